//! Every name in a document's text, and the scopes that the text writes.

mod build;
mod build_expressions;
mod build_macros;
mod declare;

pub use build::build;

use foldhash::{HashMap, HashSet};

use crate::base::source::{Sources, Span};
use crate::base::text::Sym;
use crate::load::FileId;
use crate::syntax::{Decorator, ExprId, ItemId, Name, Seq};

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
    /// It has a [`Definition`].
    Defines,
    Name,
    /// A lambda's parameter, or a `let` inside an expression.
    Local(Span),
    Callee,
    /// `ref(word)`
    RefWord,
    /// An ID, of this kind if one is written.
    Id(Option<Sym>),
    /// A block kind, or its schema.
    Kind,
    Macro,
    Decorator,
    SymbolSet,
    /// The label of an argument of this macro or decorator.
    Label(Sym),
    Field(Access),
    /// It names some attribute, block or table, and only running the document tells which.
    Untraceable,
}

/// What a field is read from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Access {
    /// The word just before it, by position.
    pub after: Option<usize>,
    /// That word is a query's kind, which stands for its blocks and not for their map by ID.
    pub is_step: bool,
    /// The expression up to the field, and up to its end; none where they need a lambda's arguments.
    pub exprs: Option<(ExprId, ExprId)>,
}

/// Where in the document a word is looked up from.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub scope: usize,
    /// The item whose environments the word is evaluated in.
    pub item: Option<ItemId>,
    /// The definition or header that it is part of, and so does not see.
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
    pub value: Option<ExprId>,
}

impl Definition {
    pub fn bare(kind: DefinitionKind, name: Span) -> Self {
        Self { kind, item: None, start: name.start, decorators: Seq::EMPTY, ty: None, value: None }
    }
}

/// A set of names. Scopes share one where their items join, as the fragments of a partial block do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NameTable(pub u32);

impl NameTable {
    pub const DOCUMENT: Self = Self(0);
}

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

/// One definition on a name table.
#[derive(Clone, Copy, Debug)]
pub struct TableEntry {
    pub span: Span,
    /// The branch or loop body that it stands in. Outside that, it may or may not exist.
    pub guard: Option<Span>,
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

/// A block declaration, as a field reaches into it.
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
    /// By the span of the kind, and of the ID.
    pub blocks: HashMap<Span, BlockEntry>,
    /// The schemas that check each block.
    pub schemas: HashMap<NameTable, Vec<u32>>,
    /// The schemas that also check maps: a table's rows, or the values of a `ref` type.
    pub map_schemas: HashSet<Sym>,
    /// The keys that map literals write out.
    pub keys: Vec<Name>,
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
