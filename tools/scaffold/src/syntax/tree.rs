//! The syntax tree.

use wcl::__private::tools::Span;

use crate::value::{Text, Type, Value};

#[derive(Clone)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

pub struct Statement {
    pub kind: StatementKind,
    /// The `when` clause, or the condition of an `if`.
    pub condition: Option<Expr>,
    /// The `as` clause of `mkdir` or `file`.
    pub alias: Option<Name>,
    /// Its first word.
    pub span: Span,
}

pub enum StatementKind {
    Ask(Ask),
    Let { name: Name, value: Expr },
    Assign { name: Name, value: Expr },
    Mkdir { path: PathExpr, source: Option<Source>, mode: Option<u32> },
    File { path: PathExpr, is_append: bool, content: Content, mode: Option<u32> },
    Copy { source: Source, path: PathExpr },
    Repeat { count: Expr, iterator: Name, body: Vec<Statement> },
    If { body: Vec<Statement> },
    Include { name: Name },
    Run { command: Expr, folder: Option<PathExpr>, timeout: Option<Expr> },
}

/// Visits each statement, and those in its body.
pub fn walk<'a>(statements: &'a [Statement], visit: &mut impl FnMut(&'a StatementKind)) {
    for statement in statements {
        visit(&statement.kind);
        if let StatementKind::Repeat { body, .. } | StatementKind::If { body } = &statement.kind {
            walk(body, visit);
        }
    }
}

pub struct Ask {
    pub name: Name,
    pub prompt: Expr,
    pub answer_type: Type,
    pub options: Vec<Expr>,
    pub default: Option<Expr>,
}

pub enum Content {
    Inline(Expr),
    From(Source),
}

/// A file or folder under the template's folder.
pub struct Source {
    pub path: PathExpr,
    pub is_verbatim: bool,
}

/// Strings and names, joined by `/`.
pub struct PathExpr {
    pub segments: Vec<Expr>,
    pub span: Span,
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub enum ExprKind {
    Int(i64),
    Bool(bool),
    /// A string without interpolation, or the text between two.
    Text(String),
    Interpolation(Vec<Expr>),
    Name(String),
    Not(Box<Expr>),
    Call(Name, Vec<Expr>),
    /// Operators of one precedence, applied from the left. It is flat, so that length is not depth.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
}

impl Expr {
    /// The value of a literal.
    pub fn constant(&self) -> Option<Value> {
        match &self.kind {
            ExprKind::Int(number) => Some(Value::Int(*number)),
            ExprKind::Bool(truth) => Some(Value::Bool(*truth)),
            ExprKind::Text(text) => Some(Text::literal(text.clone()).into()),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Operator {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Or => "or",
            Self::And => "and",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
        }
    }
}

/// The built-in functions, which take and give strings.
#[derive(Clone, Copy)]
pub enum Function {
    Lower,
    Upper,
    Trim,
    Replace,
}

impl Function {
    /// Each with its name and its number of arguments.
    pub const ALL: [(&str, Self, usize); 4] =
        [("lower", Self::Lower, 1), ("upper", Self::Upper, 1), ("trim", Self::Trim, 1), ("replace", Self::Replace, 3)];

    pub fn named(name: &str) -> Option<(Self, usize)> {
        Self::ALL.into_iter().find(|entry| entry.0 == name).map(|(_, function, arity)| (function, arity))
    }
}
