//! Every name in a document's text, and the scopes that the text writes.
//!
//! Each occurrence of a name is a [`Word`]. Those that define something have a [`Definition`] and an entry in the
//! [`NameTable`] of their scope. A definition is identified by the span of its name.

mod build;
mod build_expressions;
mod build_macros;
mod declare;
mod overrides;
mod probes;
mod refine;

pub use build::build;
pub use probes::Probe;

use foldhash::{HashMap, HashSet};

use crate::base::source::{Sources, Span};
use crate::base::text::Sym;
use crate::load::FileId;
use crate::syntax::{Decorator, ExprId, ItemId, Name, Seq, Type, TypeKind};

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
    /// `ref(word)`
    RefWord,
    /// The ID in `ref("id")` or `ref(kind#id)`, and that kind.
    RefId(Option<Sym>),
    /// Any other ID, and its kind if one is written.
    Id(Option<Sym>),
    /// A block kind, or its schema.
    Kind,
    Macro,
    Decorator,
    SymbolSet,
    /// The label of an argument of this macro or decorator.
    Label(Sym),
    Field(Access),
    /// The `debug` of `remove [debug]`, outside a macro's directives: an attribute, a table or a kind.
    Removed,
    /// It may name an attribute, block or table, as the string in `has(x, "port")` does, but nothing tells which.
    Untraceable,
}

/// What a field is read from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Access {
    /// The `b` before the `c` of `a.b.c`, as a position in [`Index::words`].
    pub after: Option<usize>,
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
    pub ty: Option<Span>,
    /// The `s` of the type `ref("s")`.
    pub schema: Option<Sym>,
    pub value: Option<ExprId>,
}

impl Definition {
    pub fn bare(kind: DefinitionKind, name: Span) -> Self {
        Self { kind, item: None, start: name.start, decorators: Seq::EMPTY, ty: None, schema: None, value: None }
    }

    pub fn with_type(self, ty: Option<&Type>) -> Self {
        let schema = ty.and_then(|ty| if let TypeKind::Ref(name) = ty.kind { Some(name.sym) } else { None });
        Self { ty: ty.map(|ty| ty.span), schema, ..self }
    }
}

/// Identifies a table of names in [`Index::tables`]. The fragments of a partial block share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NameTable(pub u32);

impl NameTable {
    pub const DOCUMENT: Self = Self(0);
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
    pub members: NameTable,
}

#[derive(Debug, Default)]
pub struct Index {
    pub words: Vec<Word>,
    pub definitions: HashMap<Span, Definition>,
    /// The scope of each file has that file's number.
    pub scopes: Vec<Scope>,
    pub tables: HashMap<(NameTable, Class, Sym), Vec<TableEntry>>,
    /// Each declaration is here under the span of its kind, and under that of its ID.
    pub blocks: HashMap<Span, BlockEntry>,
    /// The schemas that check each block.
    pub schemas: HashMap<NameTable, Vec<u32>>,
    /// The schemas that also check maps: a table's rows, or the values of a `ref` type.
    pub map_schemas: HashSet<Sym>,
    /// The keys that map literals write out.
    pub keys: Vec<Name>,
    /// The names that are used as built-in decorators. A `decorator_schema` of such a name has no effect.
    pub built_in_decorators: HashSet<Sym>,
    /// For each let, parameter and loop variable that was evaluated, whether it ever held a function.
    pub holds_function: HashMap<Span, bool>,
    /// How to get the values of each local that is in no lambda.
    pub local_probes: HashMap<Span, Probe>,
    /// The text of the items that have `@override`, in order.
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

    pub fn kind_of(&self, definition: Span) -> Option<DefinitionKind> {
        self.definitions.get(&definition).map(|found| found.kind)
    }
}
