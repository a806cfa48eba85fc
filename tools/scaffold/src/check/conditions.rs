//! The normal form by which an alias's condition is compared with those that guard its use.

use crate::syntax::tree::{Expr, ExprKind, Operator};

/// A name, and which assignment to it is in force: a condition says nothing once its variables have changed.
type Variable<'a> = (&'a str, usize);

#[derive(Clone, Copy, PartialEq)]
enum Term<'a> {
    /// `b == true` or `b == false`, however written. Any other variable counts as the first.
    Is(Variable<'a>, bool),
    Int(i64),
    Bool(bool),
    Text(&'a str),
    Interpolation(usize),
    Not,
    Call(&'a str, usize),
    Binary(Operator),
}

/// A condition's tree in postfix order, in which brackets leave no trace.
#[derive(Clone, PartialEq)]
pub struct NormalForm<'a>(Vec<Term<'a>>);

impl<'a> NormalForm<'a> {
    /// `revision` tells which assignment to a name is in force.
    pub fn of(condition: &'a Expr, revision: &impl Fn(&str) -> usize) -> Self {
        let mut form = Self(Vec::new());
        form.push(condition, revision);
        form
    }

    /// Whether the two are the same but for assignments made between them.
    pub fn is_written_like(&self, other: &Self) -> bool {
        let timeless = |&term| if let Term::Is((name, _), truth) = term { Term::Is((name, 0), truth) } else { term };
        self.0.iter().map(timeless).eq(other.0.iter().map(timeless))
    }

    fn push(&mut self, expr: &'a Expr, revision: &impl Fn(&str) -> usize) {
        let is = |name, truth| Term::Is((name, revision(name)), truth);
        let term = match &expr.kind {
            ExprKind::Int(number) => Term::Int(*number),
            ExprKind::Bool(truth) => Term::Bool(*truth),
            ExprKind::Text(text) => Term::Text(text),
            ExprKind::Name(name) => is(name, true),
            ExprKind::Not(inner) => match negated_name(expr) {
                Some((name, truth)) => is(name, truth),
                None => {
                    self.push(inner, revision);
                    Term::Not
                }
            },
            ExprKind::Interpolation(parts) => {
                parts.iter().for_each(|part| self.push(part, revision));
                Term::Interpolation(parts.len())
            }
            ExprKind::Call(function, arguments) => {
                arguments.iter().for_each(|argument| self.push(argument, revision));
                Term::Call(&function.text, arguments.len())
            }
            ExprKind::Chain(first, rest) => {
                let compared = compared_name(first, &rest[0]);
                match compared {
                    Some((name, truth)) => self.0.push(is(name, truth)),
                    None => self.push(first, revision),
                }
                for (operator, operand) in &rest[usize::from(compared.is_some())..] {
                    self.push(operand, revision);
                    self.0.push(Term::Binary(*operator));
                }
                return;
            }
        };
        self.0.push(term);
    }
}

/// `b`, `not b`, `not not b` and so on, with the value of `b` that makes it true.
fn negated_name(expr: &Expr) -> Option<(&str, bool)> {
    match &expr.kind {
        ExprKind::Name(name) => Some((name, true)),
        ExprKind::Not(inner) => negated_name(inner).map(|(name, truth)| (name, !truth)),
        _ => None,
    }
}

/// Likewise `b == true`, `b == false` and `b != true`. If `b` is no bool, that is a type error of its own.
fn compared_name<'a>(left: &'a Expr, (operator, right): &(Operator, Expr)) -> Option<(&'a str, bool)> {
    match (&left.kind, operator, &right.kind) {
        (ExprKind::Name(name), Operator::Equal, ExprKind::Bool(truth)) => Some((name, *truth)),
        (ExprKind::Name(name), Operator::NotEqual, ExprKind::Bool(true)) => Some((name, false)),
        _ => None,
    }
}
