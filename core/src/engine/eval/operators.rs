//! Arithmetic, comparison and concatenation.

use crate::base::diagnostic::{Code, Problem};
use crate::base::source::HERE;
use crate::data::heap::{List, MapRef, Val};
use crate::engine::{Machine, Res, Stop, fault};
use crate::syntax::Operator;

/// Replaces `left` with the result for two ints. If it is no int, or a fault must be built, this gives `None`.
///
/// Writing in place spares a copy of a value that was just written in parts, which would stall the processor.
#[inline(always)]
pub(super) fn apply_to_int(operator: Operator, left: &mut Val, right: i64) -> Option<()> {
    let Val::Int(number) = left else { return None };
    match operator {
        Operator::Add => *number = number.checked_add(right)?,
        Operator::Subtract => *number = number.checked_sub(right)?,
        Operator::Multiply => *number = number.checked_mul(right)?,
        Operator::Divide => *number = number.checked_div(right)?,
        // The smallest int divided by -1 overflows, but its remainder is simply 0.
        Operator::Remainder if right != 0 => *number = number.wrapping_rem(right),
        Operator::Equal => *left = Val::Bool(*number == right),
        Operator::NotEqual => *left = Val::Bool(*number != right),
        Operator::Less => *left = Val::Bool(*number < right),
        Operator::Greater => *left = Val::Bool(*number > right),
        Operator::LessEqual => *left = Val::Bool(*number <= right),
        Operator::GreaterEqual => *left = Val::Bool(*number >= right),
        _ => return None,
    }
    Some(())
}

pub(super) fn as_float(value: Val) -> Option<f64> {
    match value {
        Val::Int(number) => Some(number as f64),
        Val::Float(number) => Some(number),
        _ => None,
    }
}

/// A float result, which may be infinite but must be a number.
pub(super) fn float(number: f64, operation: &str) -> Res<Val> {
    if number.is_nan() {
        Err(fault(Code::E051, format!("the result of `{operation}` is not a number")))
    } else {
        Ok(Val::Float(number))
    }
}

pub(super) fn overflow(operation: &str) -> Stop {
    fault(Code::E055, format!("the result of `{operation}` does not fit a 64-bit int"))
}

pub(super) fn negate(value: Val) -> Res<Val> {
    match value {
        Val::Int(number) => number.checked_neg().map(Val::Int).ok_or_else(|| overflow("-")),
        Val::Float(number) => Ok(Val::Float(-number)),
        other => Err(fault(Code::E050, format!("`-` needs a number, but this is {}", other.a_type()))),
    }
}

impl Machine<'_> {
    pub(super) fn binary(&mut self, operator: Operator, left: Val, right: Val) -> Res<Val> {
        use Operator::*;
        match (operator, left, right) {
            (Equal | NotEqual, ..) => Ok(Val::Bool(self.equal(left, right)? == (operator == Equal))),
            (Less | Greater | LessEqual | GreaterEqual, ..) => {
                let order = self.order(left, right)?.ok_or_else(|| mismatch(operator, left, right))?;
                Ok(Val::Bool(match operator {
                    Less => order.is_lt(),
                    Greater => order.is_gt(),
                    LessEqual => order.is_le(),
                    _ => order.is_ge(),
                }))
            }
            (Matches, Val::Str(text), Val::Str(pattern)) => self.is_match(text, pattern).map(Val::Bool),
            (Matches, ..) => Err(mismatch(operator, left, right)),
            (Divide | Remainder, Val::Int(_), Val::Int(0)) => Err(fault(
                Code::E051,
                if operator == Divide { "division by zero" } else { "remainder of a division by zero" },
            )),
            (_, mut result @ Val::Int(_), Val::Int(right)) => {
                apply_to_int(operator, &mut result, right).map(|()| result).ok_or_else(|| overflow(operator.text()))
            }
            (Add, Val::Str(left), Val::Str(right)) => {
                let (before, total) = (self.heap.texts.pool.len(), left.len as usize + right.len as usize);
                self.check_room_to_join(total)?;
                let joined = self.heap.join_strs(left, right);
                self.spend_on_bytes((self.heap.texts.pool.len() - before).max(left.len.min(right.len) as usize))?;
                Ok(Val::Str(joined))
            }
            (Add, Val::List(left), Val::List(right)) => self.join_lists(left, right).map(Val::List),
            _ => match (operator, as_float(left), as_float(right)) {
                (Add, Some(left), Some(right)) => float(left + right, "+"),
                (Subtract, Some(left), Some(right)) => float(left - right, "-"),
                (Multiply, Some(left), Some(right)) => float(left * right, "*"),
                (Divide, Some(left), Some(right)) => float(left / right, "/"),
                _ => Err(mismatch(operator, left, right)),
            },
        }
    }

    /// A join may take room for later growth on both sides.
    fn check_room_to_join(&mut self, bytes: usize) -> Res<()> {
        if bytes < 1024 { Ok(()) } else { self.check_room(bytes.saturating_mul(2)) }
    }

    pub fn join_lists(&mut self, left: List, right: List) -> Res<List> {
        let before = self.heap.cells.len();
        self.check_room_to_join((left.len() + right.len()).saturating_mul(size_of::<Val>()))?;
        let joined = self.heap.join_lists(left, right);
        self.spend((self.heap.cells.len() - before).max(left.len().min(right.len())))?;
        Ok(joined)
    }

    pub fn concatenate(&mut self, lists: &[List]) -> Res<Val> {
        if let &[left, right] = lists {
            return self.join_lists(left, right).map(Val::List);
        }
        self.reserve_cells(lists.iter().fold(0, |total: usize, list| total.saturating_add(list.len())))?;
        let start = self.heap.cells.len();
        lists.iter().for_each(|list| self.heap.cells.extend_from_within(list.range()));
        Ok(Val::List(self.heap.list_since(start)))
    }

    pub fn merge(&mut self, base: MapRef, changes: MapRef) -> Res<MapRef> {
        let before = self.heap.bytes();
        self.check_room_to_join((base.values.len() + changes.values.len()).saturating_mul(size_of::<Val>()))?;
        let merged = self.heap.merge(base, changes);
        self.spend(12 + changes.values.len() * 8 + (self.heap.bytes() - before) / 8)?;
        Ok(merged)
    }
}

#[cold]
fn mismatch(operator: Operator, left: Val, right: Val) -> Stop {
    let message = format!("`{}` cannot be used on {} and {}", operator.text(), left.a_type(), right.a_type());
    let help = match (operator, left, right) {
        (_, Val::Null, _) | (_, _, Val::Null) => Some("a missing map key reads as null; check its spelling"),
        (Operator::Add, Val::Str(_), _) | (Operator::Add, _, Val::Str(_)) => {
            Some("build text with `\"${…}\"`, or convert with `to_string`")
        }
        (Operator::Add, Val::Map(_), Val::Map(_)) => Some("join maps with `merge(a, b)`"),
        (Operator::Add, Val::List(_), _) => Some("to add one element, write `list + [element]`"),
        _ => None,
    };
    Problem::new(Code::E050, HERE, message).maybe_help(help.map(str::to_owned)).into()
}
