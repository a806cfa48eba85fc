//! Evaluates expressions, whose types the validator has checked.

use std::rc::Rc;

use wcl::__private::tools::{Problem, Span};

use super::{Interpreter, Outcome};
use crate::fault::Fault;
use crate::limits::Resource;
use crate::path::InnerPath;
use crate::syntax::tree::{Expr, ExprKind, Function, Name, Operator, PathExpr};
use crate::value::{Text, Value};

impl Interpreter<'_, '_> {
    pub fn value(&mut self, expr: &Expr) -> Outcome<Value> {
        self.budget.spend(Resource::Operations, 1, expr.span)?;
        Ok(match &expr.kind {
            ExprKind::Int(number) => Value::Int(*number),
            ExprKind::Bool(truth) => Value::Bool(*truth),
            ExprKind::Text(text) => {
                self.budget.spend(Resource::Bytes, text.len(), expr.span)?;
                Text::literal(text.clone()).into()
            }
            ExprKind::Name(name) => self.variable(name, expr.span)?.ok_or_else(|| unchecked(expr.span))?,
            ExprKind::Interpolation(parts) => {
                let mut joined = Text::default();
                for part in parts {
                    joined.push(&*self.text(part)?);
                }
                joined.into()
            }
            ExprKind::Not(inner) => Value::Bool(!self.holds(inner)?),
            ExprKind::Call(name, arguments) => self.call(name, arguments)?.into(),
            ExprKind::Chain(first, rest) => {
                let mut left = self.value(first)?;
                for (operator, operand) in rest {
                    if let (Operator::And, Value::Bool(false)) | (Operator::Or, Value::Bool(true)) = (operator, &left) {
                        break;
                    }
                    let right = self.value(operand)?;
                    left = self.binary(left, *operator, right, first.span.to(operand.span))?;
                }
                left
            }
        })
    }

    /// The value of a name, if it is in scope.
    pub fn variable(&self, name: &str, span: Span) -> Outcome<Option<Value>> {
        let skipped = || Fault::UnguardedAlias.at(span, format!("the statement that binds `{name}` was skipped"));
        self.scope.values.get(name).map(|value| value.clone().ok_or_else(skipped)).transpose()
    }

    pub fn holds(&mut self, condition: &Expr) -> Outcome<bool> {
        Ok(self.value(condition)? == Value::Bool(true))
    }

    pub fn int(&mut self, expr: &Expr) -> Outcome<i64> {
        if let Value::Int(number) = self.value(expr)? { Ok(number) } else { Err(unchecked(expr.span)) }
    }

    /// The caller will read the whole text, so it is paid for here.
    pub fn text(&mut self, expr: &Expr) -> Outcome<Rc<Text>> {
        let text = self.value(expr)?.into_text();
        self.budget.spend(Resource::Bytes, text.bytes(), expr.span)?;
        Ok(text)
    }

    pub fn path(&mut self, path: &PathExpr) -> Outcome<InnerPath> {
        let join = |joined: InnerPath, segment: &Expr| joined.join(&self.text(segment)?.string, segment.span);
        path.segments.iter().try_fold(InnerPath::root(), join)
    }

    fn binary(&mut self, left: Value, operator: Operator, right: Value, span: Span) -> Outcome<Value> {
        if let Value::String(text) = &right {
            self.budget.spend(Resource::Bytes, text.bytes(), span)?;
        }
        match (left, operator, right) {
            (_, Operator::And | Operator::Or, right) => Ok(right),
            (left, Operator::Equal, right) => Ok(Value::Bool(left == right)),
            (left, Operator::NotEqual, right) => Ok(Value::Bool(left != right)),
            (Value::String(mut joined), Operator::Add, right) => {
                if Rc::strong_count(&joined) > 1 {
                    self.budget.spend(Resource::Bytes, joined.bytes(), span)?;
                }
                Rc::make_mut(&mut joined).push(&right.into_text());
                Ok(Value::String(joined))
            }
            (Value::Int(left), _, Value::Int(right)) => arithmetic(left, operator, right, span),
            _ => Err(unchecked(span)),
        }
    }

    /// What is computed from data is data throughout.
    fn call(&mut self, name: &Name, arguments: &[Expr]) -> Outcome<Text> {
        let texts = arguments.iter().map(|argument| self.text(argument)).collect::<Outcome<Vec<_>>>()?;
        let strings: Vec<&str> = texts.iter().map(|text| &*text.string).collect();
        let result = match (Function::named(&name.text).map(|found| found.0), &strings[..]) {
            (Some(Function::Lower), [text]) => text.to_lowercase(),
            (Some(Function::Upper), [text]) => text.to_uppercase(),
            (Some(Function::Trim), [text]) => text.trim().into(),
            (Some(Function::Replace), &[text, "", _]) => text.into(),
            (Some(Function::Replace), [text, from, to]) => {
                self.budget.spend(Resource::Bytes, text.matches(from).count().saturating_mul(to.len()), name.span)?;
                text.replace(from, to)
            }
            _ => return Err(unchecked(name.span)),
        };
        Ok(if texts.iter().all(|text| text.data.is_empty()) { Text::literal(result) } else { Text::data(result) })
    }
}

fn arithmetic(left: i64, operator: Operator, right: i64, span: Span) -> Outcome<Value> {
    let result = match operator {
        Operator::Less => return Ok(Value::Bool(left < right)),
        Operator::LessOrEqual => return Ok(Value::Bool(left <= right)),
        Operator::Greater => return Ok(Value::Bool(left > right)),
        Operator::GreaterOrEqual => return Ok(Value::Bool(left >= right)),
        Operator::Add => left.checked_add(right),
        Operator::Subtract => left.checked_sub(right),
        Operator::Multiply => left.checked_mul(right),
        Operator::Divide if right == 0 => return Err(Fault::Number.at(span, "division by zero")),
        Operator::Divide => left.checked_div(right),
        _ => return Err(unchecked(span)),
    };
    result.map(Value::Int).ok_or_else(|| Fault::Number.at(span, "the result overflows a 64-bit int"))
}

/// For what the validator rules out.
fn unchecked(span: Span) -> Problem {
    Fault::Type.at(span, "this expression has no value")
}
