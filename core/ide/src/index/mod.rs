//! Every name in a document's text, and the scopes that the text writes.
//!
//! Each occurrence of a name is a [`Word`]. Those that define something have a [`Definition`] and an entry in the
//! [`NameTable`] of their scope. A definition is identified by the span of its name.

mod build;
mod build_expressions;
mod build_macros;
mod build_names;
mod declare;
mod overrides;
mod probes;
mod refine;
mod shapes;

pub use build::build;
pub use probes::Probe;
pub use shapes::Links;

use foldhash::{HashMap, HashSet};

use crate::base::source::{Sources, Span};
use crate::base::text::Sym;
use crate::load::{FileId, ModuleId};
use crate::syntax::{Arg, Decorator, ExprId, ItemId, Name, Seq, Type};

/// What kind of thing a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefinitionKind {
    Let,
    /// A loop variable.
    Variable,
    Parameter,
    Attribute,
    Table,
    /// A block, by its ID.
    Block,
    Kind,
    /// The name after `as`.
    Module,
    Macro,
    /// An attribute macro, a decorator schema or a built-in decorator.
    Decorator,
    Function,
    Schema,
    /// Of a schema or a decorator schema.
    Field,
    Column,
    SymbolSet,
    Validation,
    Keyword,
    Type,
}

/// A name where it is written, without any quotes or `#`.
#[derive(Clone, Copy, Debug)]
pub struct Word {
    pub span: Span,
    pub sym: Sym,
    pub usage: Usage,
    pub site: Site,
    /// The module that it looks into: its own, or for the last word of `net.listener`, that of `net`.
    pub module: ModuleId,
}

/// All of a [`Word`] but its name.
#[derive(Clone, Copy, Debug)]
pub struct Mention {
    pub span: Span,
    pub usage: Usage,
    pub site: Site,
    pub module: ModuleId,
}

impl From<Word> for Mention {
    fn from(Word { span, usage, site, module, .. }: Word) -> Self {
        Self { span, usage, site, module }
    }
}

/// The span of a name without its quotes or `#`.
pub fn bare_span(sources: &Sources, written: Span) -> Span {
    let Span { start, end } = written;
    match sources.text(written).as_bytes() {
        [b'"', .., b'"'] => Span { start: start + 1, end: end - 1 },
        [b'#', ..] => Span { start: start + 1, end },
        _ => written,
    }
}

/// How a word gets its meaning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Usage {
    /// It is the name in a [`Definition`].
    Defines,
    /// A plain name in an expression.
    Name,
    /// A name that an expression binds: a lambda's parameter, a `let`, or the variable of a `for` in a list or map.
    Local(Span),
    /// The `f` of `f(…)`, or of `x.f(…)`. It holds the probe of that `x`, if there is one.
    Callee(Option<Probe>),
    /// `self` in an attribute macro.
    SelfBlock,
    /// The `id` of `self.id`, and the like.
    SelfMember,
    /// `self` in a default, and the schema whose fields it has.
    SelfFields(ItemId),
    /// `ref(word)`
    RefWord,
    /// The ID in `ref("id")` or `ref(kind#id)`, and that kind.
    RefId(Option<Sym>),
    /// Any other ID, and its kind if one is written.
    Id(Option<Sym>),
    /// A block kind in a selector or a rule.
    Kind,
    Schema,
    /// The `net` of `net.listener(80)`, `@net.harden` or `"net.database"`.
    Module,
    Macro,
    Decorator,
    SymbolSet,
    /// The label of an argument, and the position in [`Index::words`] of what is called, if that has a name.
    Label(Option<usize>),
    /// A key of this map, which a schema checks.
    Key(ExprId),
    Field(Access),
    /// The `debug` of `remove [debug]`, outside a macro's directives: an attribute, a table or a kind.
    Removed,
    /// It may name an attribute, block or table, as the string in `has(x, "port")` does, but nothing tells which.
    Untraceable,
}

/// Where a value comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Origin {
    /// A position in [`Index::words`].
    pub word: usize,
    /// 0 for the value of that word, 1 for an element of it, and so on.
    pub depth: u8,
}

impl Origin {
    pub fn of(word: usize) -> Self {
        Self { word, depth: 0 }
    }

    pub fn element(self) -> Self {
        Self { depth: self.depth.saturating_add(1), ..self }
    }
}

/// A call that has a list or a map written among its arguments.
#[derive(Clone, Copy, Debug)]
pub struct Call {
    /// A position in [`Index::words`].
    pub callee: usize,
    pub args: Seq<Arg>,
    /// The position of the parameter that takes the first of them.
    pub first: usize,
}

/// What a field is read from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Access {
    /// The `b` before the `c` of `a.b.c`.
    pub after: Option<Origin>,
    /// The field is a step of a query, as in `query(server | .port)`. There `server` stands for each block, where in
    /// `server.web` it stands for the map of them by ID.
    pub is_step: bool,
    /// For the `c` of `a.b.c`, the probes of `a.b` and of `a.b.c`. There are none for a chain that uses a local of a
    /// lambda.
    pub probes: Option<(Probe, Probe)>,
}

/// Where in the document a word is looked up from.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub scope: usize,
    /// The item whose environments the word is evaluated in.
    pub item: Option<ItemId>,
    /// The item that the word is part of. Lookups skip it: the right side of `port = port` means another `port`.
    pub excluded: Option<Span>,
}

#[derive(Clone, Copy, Debug)]
pub struct Definition {
    pub kind: DefinitionKind,
    pub item: Option<ItemId>,
    /// Where the text starts that a doc comment would stand before.
    pub start: u32,
    pub decorators: Seq<Decorator>,
    pub value: Option<ExprId>,
}

impl Definition {
    pub fn bare(kind: DefinitionKind, name: Span) -> Self {
        Self { kind, item: None, start: name.start, decorators: Seq::EMPTY, value: None }
    }
}

/// Identifies a table of names in [`Index::tables`]. The fragments of a partial block share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NameTable(pub u32);

impl NameTable {
    /// That of the attributes and blocks at a module's top level.
    pub fn of_module(module: ModuleId) -> Self {
        Self(module.0)
    }
}

/// One name can be several of these in one table. A lookup tries them in a fixed order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    /// A loop variable, a parameter or a row's column.
    Bound,
    Let,
    PartialLet,
    Attribute,
    Id,
    Kind,
}

/// One definition in a name table.
#[derive(Clone, Copy, Debug)]
pub struct TableEntry {
    pub span: Span,
    /// The branch or loop body that it stands in. Outside that, it may or may not exist.
    pub guard: Option<Span>,
    /// It is written elsewhere, and the evaluator put it in a block that this table stands for.
    pub is_merged_in: bool,
}

impl TableEntry {
    /// Whether it exists whenever the text at `place` is evaluated.
    pub fn is_certain_at(&self, place: Span) -> bool {
        self.guard.is_none_or(|guard| guard.contains(place))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScopeKind {
    File(FileId),
    Block,
    /// A macro's body, or an `inject` or `set`.
    Macro,
    /// A loop's body, a validation, a row, or the parameters of an attribute macro.
    Private,
    /// Inside an expression.
    Local,
}

#[derive(Clone, Copy, Debug)]
pub struct Scope {
    pub kind: ScopeKind,
    pub span: Span,
    pub parent: Option<usize>,
    /// Its lets and bound names.
    pub own: NameTable,
    /// Where its attributes, tables and blocks go.
    pub members: NameTable,
}

/// A block declaration, with the table that its fields are looked up in.
#[derive(Clone, Copy, Debug)]
pub struct BlockEntry {
    pub kind: Sym,
    pub id: Option<(Sym, Span)>,
    /// It has an ID, which may be computed.
    pub has_id: bool,
    pub members: NameTable,
}

#[derive(Debug, Default)]
pub struct Index {
    pub words: Vec<Word>,
    pub definitions: HashMap<Span, Definition>,
    /// Each module's definitions, in order.
    pub definitions_by_name: HashMap<(ModuleId, Sym), Vec<Span>>,
    /// The strings that stand for a name which the document has nowhere else, as while one is typed.
    pub unknown_names: Vec<Mention>,
    /// The written type of each definition that has one.
    pub types: HashMap<Span, Type>,
    /// For a let, loop variable or lambda's parameter, where its value comes from, if a word tells.
    pub origins: HashMap<Span, Origin>,
    /// The field, input or module's name that each attribute, key or block's kind gives a value for.
    pub declared: HashMap<Span, Vec<Span>>,
    /// What each attribute, kind or ID amends in a module or in another block.
    pub amended: HashMap<Span, Vec<Span>>,
    /// The blocks, by the span of their kind, that are the value of a typed field or an input, or amend a map. The
    /// schema of their kind has nothing to do with them.
    pub governed_kinds: HashSet<Span>,
    /// The schemas that check each map that is written out.
    pub map_types: HashMap<ExprId, Vec<u32>>,
    /// The module that each name after an `as` stands for.
    pub aliases: HashMap<Span, ModuleId>,
    /// What may stand in the place of each definition: the attributes and blocks that amend it, or for the name of a
    /// module, the kinds of its instances.
    pub stand_ins: HashMap<Span, Vec<Span>>,
    /// The module of each body that is an instance, or amends one.
    pub instances: HashMap<NameTable, ModuleId>,
    /// The module whose text has each table.
    table_modules: Vec<ModuleId>,
    /// For each module, those that it imports, directly or not, in order.
    imports: Vec<Vec<ModuleId>>,
    /// The tables that stand for a block which was evaluated.
    pub evaluated_tables: HashSet<NameTable>,
    /// The table of each extension or query's body, and the word that tells what it amends.
    pub bases: Vec<(NameTable, usize)>,
    pub calls: Vec<Call>,
    /// Until the shapes are added: each value, and the definition whose type it has.
    typed_values: Vec<(ExprId, Span)>,
    /// Until then too: each block whose kind has a schema, its table and that schema, parents first.
    declarations: Vec<(Span, NameTable, u32)>,
    /// The scope of each file has that file's number.
    pub scopes: Vec<Scope>,
    pub tables: HashMap<(NameTable, Class, Sym), Vec<TableEntry>>,
    /// Each declaration is here under the span of its kind, and under that of its ID.
    pub blocks: HashMap<Span, BlockEntry>,
    /// The schemas that check each block.
    pub schemas: HashMap<NameTable, Vec<u32>>,
    /// The schemas that also check maps: a table's rows, or the values of a `ref` type.
    pub map_schemas: HashSet<u32>,
    /// The keys that map literals write out, unless a type tells what they are.
    pub keys: Vec<Name>,
    /// The names that are used as built-in decorators. A `decorator_schema` of such a name has no effect.
    pub built_in_decorators: HashSet<Sym>,
    /// For each let, parameter and loop variable that was evaluated, whether it ever held a function.
    pub holds_function: HashMap<Span, bool>,
    /// How to get the values of each local that is in no lambda.
    pub local_probes: HashMap<Span, Probe>,
    /// The text of the items that have `@override`, and the bodies of instances and extensions, in order.
    pub overrides: Vec<Span>,
    /// The table that the declarations of a partial or overridden block share, by the table of the scope around them,
    /// their kind and their ID.
    pub shared_tables: HashMap<(NameTable, Sym, Option<Sym>), NameTable>,
    /// The docs of the definitions that have a computed `@doc`.
    pub computed_docs: HashMap<Span, String>,
}

impl Index {
    /// `scope` and those around it.
    pub fn outward(&self, scope: usize) -> impl Iterator<Item = &Scope> {
        std::iter::successors(Some(&self.scopes[scope]), |scope| Some(&self.scopes[scope.parent?]))
    }

    pub fn entries(&self, table: NameTable, class: Class, name: Sym) -> &[TableEntry] {
        self.tables.get(&(table, class, name)).map_or(&[], Vec::as_slice)
    }

    /// The innermost scope whose text holds `point`.
    pub fn scope_at(&self, point: Span) -> usize {
        self.scopes.iter().rposition(|scope| scope.span.contains(point)).unwrap_or(0)
    }

    pub fn module_of(&self, table: NameTable) -> ModuleId {
        self.table_modules[table.0 as usize]
    }

    pub fn imported_modules(&self, module: ModuleId) -> &[ModuleId] {
        &self.imports[module.index()]
    }

    /// Whether `module` is `other`, or imports it.
    pub fn reaches(&self, module: ModuleId, other: ModuleId) -> bool {
        module == other || self.imported_modules(module).binary_search_by_key(&other.0, |it| it.0).is_ok()
    }

    pub fn kind_of(&self, definition: Span) -> Option<DefinitionKind> {
        self.definitions.get(&definition).map(|found| found.kind)
    }
}
