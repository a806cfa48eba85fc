//! The types of expressions. `None` stands for one that an error has left unknown.

use wcl::__private::tools::{Span, abbreviate};

use super::Checker;
use crate::fault::Fault;
use crate::syntax::tree::{Expr, ExprKind, Function, Name, Operator, PathExpr};
use crate::value::Type;

/// An operand's type and place.
type Typed = (Option<Type>, Span);

impl Checker<'_> {
    /// `role` starts the message, as in "a condition".
    pub fn expect(&mut self, expr: &Expr, wanted: Type, role: &str) {
        let found = self.type_of(expr);
        self.require((found, expr.span), wanted, role);
    }

    pub fn require(&mut self, (found, span): Typed, wanted: Type, role: &str) {
        if let Some(found) = found.filter(|&found| found != wanted) {
            let help = (wanted == Type::String).then(|| "a string can hold any value, as in \"{value}\"".to_owned());
            self.problems
                .push(Fault::Type.at(span, format!("{role} must be {wanted}, but this is {found}")).maybe_help(help));
        }
    }

    pub fn path(&mut self, path: &PathExpr) {
        path.segments.iter().for_each(|segment| self.expect(segment, Type::String, "a segment of a path"));
    }

    pub fn type_of(&mut self, expr: &Expr) -> Option<Type> {
        match &expr.kind {
            ExprKind::Int(_) => Some(Type::Int),
            ExprKind::Bool(_) => Some(Type::Bool),
            ExprKind::Text(_) => Some(Type::String),
            ExprKind::Name(name) => self.read(name, expr.span),
            ExprKind::Interpolation(parts) => {
                for part in parts {
                    self.type_of(part);
                }
                Some(Type::String)
            }
            ExprKind::Not(inner) => {
                self.expect(inner, Type::Bool, "the operand of `not`");
                Some(Type::Bool)
            }
            ExprKind::Call(name, arguments) => self.call(name, arguments),
            ExprKind::Chain(first, rest) => {
                let mut left = (self.type_of(first), first.span);
                for (operator, operand) in rest {
                    let right = (self.type_of(operand), operand.span);
                    left = (self.binary(left, *operator, right), first.span.to(operand.span));
                }
                left.0
            }
        }
    }

    fn call(&mut self, name: &Name, arguments: &[Expr]) -> Option<Type> {
        let Some((_, arity)) = Function::named(&name.text) else {
            let help = format!("the functions are `{}`", Function::ALL.map(|entry| entry.0).join("`, `"));
            self.problems.push(
                Fault::UnknownName.at(name.span, format!("`{}` is not a function", abbreviate(&name.text))).help(help),
            );
            for argument in arguments {
                self.type_of(argument);
            }
            return None;
        };
        if arguments.len() != arity {
            let plural = if arity == 1 { "" } else { "s" };
            let message = format!("`{}` takes {arity} argument{plural}, not {}", name.text, arguments.len());
            self.problems.push(Fault::Type.at(name.span, message));
        }
        let role = format!("an argument of `{}`", name.text);
        arguments.iter().for_each(|argument| self.expect(argument, Type::String, &role));
        Some(Type::String)
    }

    fn binary(&mut self, left: Typed, operator: Operator, right: Typed) -> Option<Type> {
        use Operator::*;
        let (operands, result) = match operator {
            Or | And => (Type::Bool, Type::Bool),
            Less | LessOrEqual | Greater | GreaterOrEqual => (Type::Int, Type::Bool),
            Subtract | Multiply | Divide => (Type::Int, Type::Int),
            Add => return self.sum(left.0?, right.0?, left.1.to(right.1)),
            Equal | NotEqual => {
                if let Some((one, other)) = left.0.zip(right.0).filter(|(one, other)| one != other) {
                    let message = format!("`{}` cannot compare {one} with {other}", operator.symbol());
                    self.problems.push(Fault::Type.at(left.1.to(right.1), message));
                }
                return Some(Type::Bool);
            }
        };
        let role = format!("an operand of `{}`", operator.symbol());
        self.require(left, operands, &role);
        self.require(right, operands, &role);
        Some(result)
    }

    fn sum(&mut self, left: Type, right: Type, span: Span) -> Option<Type> {
        if let (Type::Int, Type::Int) | (Type::String, Type::String | Type::Int) = (left, right) {
            return Some(left);
        }
        let problem = Fault::Type.at(span, format!("`+` cannot add {right} to {left}"));
        self.problems.push(problem.help("to join values as text, write \"{a}{b}\""));
        None
    }
}
