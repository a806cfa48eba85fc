//! The nodes of the syntax tree, which refer to each other by small indices, and to the text by byte offsets.
//!
//! Chains (operators, suffixes, `else if`) are lists, so the tree is never deeper than the text's nesting.

pub use super::arenas::{Element, Seq, Tree};
use super::types::{Record, Type};
use crate::base::source::Span;
use crate::base::text::{Str, Sym, Texts};
use crate::syntax::BuiltInDecorator;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExprId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ItemId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BlockDeclId(pub(crate) u32);

/// A name where it is written.
#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub sym: Sym,
    pub span: Span,
}

/// Items between braces. The span includes the braces; a file's is the whole file.
#[derive(Clone, Copy, Debug)]
pub struct Body {
    pub items: Seq<Item>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    /// Without the decorators before or after it.
    pub span: Span,
    /// In source order, wherever they stand.
    pub decorators: Seq<Decorator>,
}

/// With a tag of one byte, each move of an item would be several unaligned ones.
#[derive(Clone, Debug)]
#[repr(u32)]
pub enum ItemKind {
    Attribute {
        name: Name,
        value: ExprId,
    },
    Let {
        name: Name,
        value: ExprId,
        form: LetForm,
    },
    /// `"${name}" = value`
    ComputedAttribute {
        name: ExprId,
        value: ExprId,
    },
    /// `...map`
    Spread(ExprId),
    /// `remove [name, kind#id]`
    Remove(Box<[DirectiveTarget]>),
    Export(Name),
    Import(Box<Import>),
    Block(BlockDeclId),
    For(Box<For>),
    If(Box<If>),
    Macro(Box<Macro>),
    Call {
        name: Name,
        args: Seq<Arg>,
    },
    Table(Box<Table>),
    Schema(Box<Schema>),
    DecoratorSchema(Box<Schema>),
    SymbolSet(Box<SymbolSet>),
    Validation(Box<Validation>),
    Declare(Box<Declare>),
}

impl ItemKind {
    /// For a spread or a computed name, the expression that decides which attributes it makes.
    pub fn header_of_names(&self) -> Option<ExprId> {
        match *self {
            ItemKind::ComputedAttribute { name: header, .. } | ItemKind::Spread(header) => Some(header),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LetForm {
    Plain,
    Export,
    Partial,
}

#[derive(Clone, Debug)]
pub struct Import {
    pub path: String,
    pub path_span: Span,
    pub optional: bool,
    /// Written `<path>`.
    pub library: bool,
    /// The name after `as`, which makes the file a module of its own.
    pub alias: Option<Name>,
}

#[derive(Clone, Debug)]
pub struct BlockDecl {
    pub kind: Name,
    /// Also the lone string argument that serves as the ID.
    pub id: Option<Id>,
    pub args: Seq<ExprId>,
    /// Empty for a text block.
    pub body: Body,
    pub text: Option<ExprId>,
    pub partial: bool,
    /// The [`ExprKind::Query`] of `@override query(…) { … }`. Then `kind` is the last that it selects, or `*`.
    pub query: Option<ExprId>,
}

/// A block's ID, in a declaration or a selector. The span includes a `#` or the quotes.
#[derive(Clone, Copy, Debug)]
pub struct Id {
    pub value: IdValue,
    pub form: IdForm,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum IdValue {
    Literal(Sym),
    /// An [`ExprKind::Template`].
    Interpolated(ExprId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IdForm {
    Bare,
    Hash,
    Quoted,
}

#[derive(Clone, Debug)]
pub struct For<B = Body> {
    pub item: Name,
    pub index: Option<Name>,
    pub list: ExprId,
    pub body: B,
}

#[derive(Clone, Debug)]
pub struct If<B = Body> {
    /// The `if` and each `else if`; never empty.
    pub branches: Vec<(ExprId, B)>,
    pub otherwise: Option<B>,
}

impl<B> If<B> {
    pub fn bodies(&self) -> impl Iterator<Item = &B> {
        self.branches.iter().map(|(_, body)| body).chain(&self.otherwise)
    }
}

#[derive(Clone, Debug)]
pub struct Macro {
    pub name: Name,
    pub params: Vec<Param>,
    pub body: MacroBody,
}

#[derive(Clone, Debug)]
pub enum MacroBody {
    Items(Body),
    Directives(Directives),
}

#[derive(Clone, Debug)]
pub struct Param {
    pub name: Name,
    pub ty: Option<Type>,
    pub default: Option<ExprId>,
}

/// Directives between braces, which the span includes.
#[derive(Clone, Debug)]
pub struct Directives {
    pub list: Vec<Directive>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Directive {
    pub kind: DirectiveKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum DirectiveKind {
    Inject(Body),
    Set(Body),
    Remove(Vec<DirectiveTarget>),
    When(ExprId, Directives),
    Update(DirectiveTarget, Directives),
    InjectRows(Vec<Row>),
    RemoveRows(ExprId),
    /// The condition, and directives that are all [`DirectiveKind::Set`].
    UpdateRows(ExprId, Directives),
    ClearRows,
}

/// What `remove` or `update` acts on. A table is `table#id`.
#[derive(Clone, Copy, Debug)]
pub struct DirectiveTarget {
    pub name: Name,
    pub pick: Pick,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Pick {
    /// A bare name.
    Named,
    Id(Id),
    /// `kind#*`
    All,
    Index(u32),
    /// `table[0]` before directives for rows.
    TableAt(u32),
}

#[derive(Clone, Debug)]
pub struct Table {
    pub name: Name,
    pub schema: Option<Name>,
    pub partial: bool,
    pub columns: Vec<Field>,
    pub rows: Vec<Row>,
    /// The expression after `=`, in place of columns and rows.
    pub value: Option<ExprId>,
}

#[derive(Clone, Debug)]
pub struct Row {
    /// An empty cell is `None`.
    pub cells: Vec<Option<ExprId>>,
    pub span: Span,
}

/// A schema's field, a decorator's parameter or a table's column.
#[derive(Clone, Debug)]
pub struct Field {
    pub name: Name,
    pub ty: Type,
    pub decorators: Seq<Decorator>,
}

/// A `schema` or a `decorator_schema`. The name's span includes its quotes.
#[derive(Clone, Debug)]
pub struct Schema {
    pub name: Name,
    pub fields: Vec<Field>,
    pub variants: Vec<Variant>,
    /// A decorator schema's `target = […]`, and the span of all that.
    pub targets: Option<(Vec<Name>, Span)>,
}

#[derive(Clone, Debug)]
pub struct Variant {
    pub name: Name,
    pub fields: Vec<Field>,
    pub decorators: Seq<Decorator>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct SymbolSet {
    pub name: Name,
    /// Each member, whose span includes its colon, and the text that it is output as.
    pub members: Vec<(Name, Option<Name>)>,
}

#[derive(Clone, Debug)]
pub struct Validation {
    pub name: Name,
    /// Lets, and the attributes `check`, `message` and `at`.
    pub body: Body,
}

#[derive(Clone, Debug)]
pub struct Declare {
    pub name: Name,
    pub params: Vec<Param>,
    pub result: Option<Type>,
}

#[derive(Clone, Copy, Debug)]
pub struct Decorator {
    pub name: Name,
    /// `None` for a macro, a decorator that the document declares, and an unknown one.
    pub built_in: Option<BuiltInDecorator>,
    /// It is `@sensitive`, or an unknown one that is probably meant to be. The error about that must not show the value.
    pub is_mark: bool,
    pub args: Seq<Arg>,
    /// The body of `@example { … }`.
    pub example: Option<Body>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Arg {
    pub name: Option<Name>,
    pub value: ExprId,
}

#[derive(Clone, Copy, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum ExprKind {
    Null,
    Bool(bool),
    /// A minus directly before a number is part of it.
    Int(i64),
    Float(f64),
    /// A string or heredoc without interpolation, decoded.
    Str(Str),
    /// A string, heredoc or ID with interpolation.
    Template(Seq<Part>),
    Symbol(Sym),
    /// `#name`
    Identifier(Sym),
    /// A name, or a hyphenated word.
    Name(Sym),
    List(Seq<ExprId>),
    Map(Seq<Entry>),
    /// A list or map that has a `for`, an `if` or a `...` in it.
    Comprehension(ComprehensionId),
    Paren(ExprId),
    Not(ExprId),
    Negate(ExprId),
    /// Operators of one precedence, applied from the left.
    Binary(ExprId, Seq<Operand>),
    Postfix(ExprId, Seq<Suffix>),
    /// `a ? b : c ? d : e`: the arms, and the last alternative.
    Ternary(Seq<Arm>, ExprId),
    /// `if a { b } else { c }`; the values are [`ExprKind::Scoped`].
    If(Seq<Arm>, ExprId),
    /// `{ let a = 1  result }`
    Scoped(Seq<Local>, ExprId),
    Lambda(Seq<Name>, ExprId),
    /// What a `let` with a type and no `=` has for a value. Its span is the name and the type.
    Required,
    /// `ref(x)`
    Ref(ExprId),
    /// `ref(kind#id)`; the run has one segment.
    RefKind(Seq<Segment>),
    Query(QueryId),
}

#[derive(Clone, Copy, Debug)]
pub enum Part {
    Text(Str),
    Value(ExprId),
}

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub key: Key,
    pub value: ExprId,
}

#[derive(Clone, Copy, Debug)]
pub enum Key {
    /// Bare or quoted; the span includes any quotes.
    Literal(Name),
    /// `"k${n}"`
    Template(ExprId),
    /// `[expr]`; the span includes the brackets.
    Computed(ExprId, Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ComprehensionId(pub u32);

#[derive(Clone, Debug)]
pub struct Comprehension {
    pub collection: Collection,
    pub pieces: Vec<Piece>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collection {
    List,
    Map,
}

/// What stands between the commas of a comprehension, or of a body in it.
#[derive(Clone, Debug)]
pub struct Piece {
    pub kind: PieceKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PieceKind {
    Element(ExprId),
    Entry(Entry),
    /// `...value`
    Spread(ExprId),
    /// Only in a body, where the pieces after it see it.
    Let(Local),
    For(Box<For<PieceBody>>),
    If(Box<If<PieceBody>>),
}

/// Pieces between braces, which the span includes.
#[derive(Clone, Debug)]
pub struct PieceBody {
    pub pieces: Vec<Piece>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Operand {
    pub operator: Operator,
    pub operator_span: Span,
    pub value: ExprId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Coalesce,
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    Greater,
    LessEqual,
    GreaterEqual,
    Matches,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Operator {
    pub fn text(self) -> &'static str {
        ["??", "||", "&&", "==", "!=", "<", ">", "<=", ">=", "=~", "+", "-", "*", "/", "%"][self as usize]
    }

    /// Whether its right side is evaluated only if the left does not decide.
    pub fn is_lazy(self) -> bool {
        matches!(self, Operator::Coalesce | Operator::Or | Operator::And)
    }

    /// Higher binds tighter.
    pub fn precedence(self) -> u8 {
        [1, 2, 3, 4, 4, 5, 5, 5, 5, 5, 6, 6, 7, 7, 7][self as usize]
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Suffix {
    pub kind: SuffixKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum SuffixKind {
    Field(Name),
    Index(ExprId),
    Call(Seq<Arg>),
    Method(Name, Seq<Arg>),
}

#[derive(Clone, Copy, Debug)]
pub struct Arm {
    pub condition: ExprId,
    pub value: ExprId,
}

/// A `let` inside an expression.
#[derive(Clone, Copy, Debug)]
pub struct Local {
    pub name: Name,
    pub value: ExprId,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct QueryId(pub(crate) u32);

#[derive(Clone, Debug)]
pub struct Query {
    /// Empty for `.`, the root.
    pub path: Seq<Segment>,
    pub path_span: Span,
    pub steps: Vec<QueryStep>,
}

/// One part of a selector: `kind`, `kind#id`, `*`, `..kind`, `table#id` or `table."id"`.
#[derive(Clone, Copy, Debug)]
pub struct Segment {
    /// `None` for `*`.
    pub kind: Option<Name>,
    pub id: Option<Id>,
    /// Written after `..`.
    pub deep: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct QueryStep {
    pub subject: Subject,
    pub test: Test,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Subject {
    /// `.a.b`
    Path(Seq<Name>),
    /// `@d` or `@d.arg`
    Decorator(Name, Option<Name>),
}

#[derive(Clone, Copy, Debug)]
pub enum Test {
    /// The subject alone: its values if this is the last step, else as `has`.
    Bare,
    /// `has(…)`, or `!has(…)` for `false`.
    Has(bool),
    Compare(Operator, ExprId),
}

/// A literal that may be a slip: `#name`, or an int with a leading zero. Listing these spares a search of all.
#[derive(Clone, Copy, Debug)]
pub struct Suspect(pub Expr);

impl Tree {
    /// From an entry's key to the end of its value.
    pub fn span_of_entry(&self, entry: &Entry) -> Span {
        let key = match entry.key {
            Key::Literal(name) => name.span,
            Key::Template(key) => self[key].span,
            Key::Computed(_, span) => span,
        };
        key.to(self[entry.value].span)
    }

    /// The type of a `let`, if this item is one and has one.
    pub fn type_of_let(&self, item: &ItemKind) -> Option<&Type> {
        let ItemKind::Let { value, .. } = item else { return None };
        let position = self.let_types.binary_search_by_key(&value.0, |(typed, _)| typed.0).ok()?;
        Some(&self.let_types[position].1)
    }

    /// The parameters of the lambda that has this body, if any of them has a type or a default.
    pub fn signature_of(&self, body: ExprId) -> Option<&[Param]> {
        let position = self.signatures.binary_search_by_key(&body.0, |(known, _)| known.0).ok()?;
        Some(&self.signatures[position].1)
    }

    /// An expression and all that are in it, last first. The parser adds the parts before the whole.
    pub fn exprs_in(&self, whole: ExprId) -> impl Iterator<Item = &Expr> {
        let span = self[whole].span;
        let near = self.exprs[..=whole.0 as usize].iter().rev().take_while(move |expr| expr.span.end > span.start);
        near.filter(move |expr| span.contains(expr.span))
    }

    /// The names that an expression itself looks up, not its parts. `x.f()` may call a `let f`.
    pub fn names_of(&self, expr: &Expr) -> impl Iterator<Item = Sym> + use<'_> {
        let (own, suffixes) = match expr.kind {
            ExprKind::Name(name) => (Some(name), Seq::EMPTY),
            ExprKind::Postfix(_, suffixes) => (None, suffixes),
            _ => (None, Seq::EMPTY),
        };
        let method =
            |suffix: &Suffix| if let SuffixKind::Method(name, _) = suffix.kind { Some(name.sym) } else { None };
        own.into_iter().chain(self[suffixes].iter().filter_map(method))
    }

    /// The query of an `@override query(…)`.
    pub fn query_of(&self, block: &BlockDecl) -> Option<&Query> {
        if let ExprKind::Query(query) = self[block.query?].kind { Some(&self[query]) } else { None }
    }

    /// The fields of a type that is written in place.
    pub fn fields_of(&self, record: Record) -> &[Field] {
        if let ItemKind::Schema(schema) = &self[record.schema].kind { &schema.fields } else { &[] }
    }

    /// Whether this item is `name = name`.
    pub fn passes_own_name(&self, item: &Item) -> bool {
        matches!(item.kind, ItemKind::Attribute { name, value }
            if matches!(self[value].kind, ExprKind::Name(read) if read == name.sym))
    }

    /// Whether this is a string literal without letters or digits.
    pub fn is_separator(&self, expr: ExprId, texts: &Texts) -> bool {
        matches!(self[expr].kind, ExprKind::Str(text) if text.len > 0 && !texts[text].contains(char::is_alphanumeric))
    }

    /// The text of an expression that is one word, bare or quoted.
    pub fn word_of<'t>(&self, expr: ExprId, texts: &'t Texts) -> Option<&'t str> {
        match self[expr].kind {
            ExprKind::Name(word) | ExprKind::Symbol(word) => Some(&texts[word]),
            ExprKind::Str(text) => Some(&texts[text]),
            _ => None,
        }
    }
}

impl Decorator {
    /// Whether a value can break it.
    pub fn is_rule_on_value(&self) -> bool {
        use BuiltInDecorator::*;
        matches!(self.built_in, Some(Validate | Each | Ref | SymbolSet))
    }
}
