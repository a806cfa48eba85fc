//! Arithmetic, comparison and concatenation.

use super::Evaluator;
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::HERE;
use crate::data::heap::{HeapValue, List, MapRef};
use crate::engine::{MayWait, Stop, fault};
use crate::syntax::Operator;

/// Replaces `left` with the result for two ints. If it is no int, or a fault must be built, this gives `None`.
///
/// Writing in place spares a copy of a value that was just written in parts, which would stall the processor.
#[inline(always)]
pub(super) fn apply_to_int(operator: Operator, left: &mut HeapValue, right: i64) -> Option<()> {
    let HeapValue::Int(number) = left else { return None };
    match operator {
        Operator::Add => *number = number.checked_add(right)?,
        Operator::Subtract => *number = number.checked_sub(right)?,
        Operator::Multiply => *number = number.checked_mul(right)?,
        Operator::Divide => *number = number.checked_div(right)?,
        // The smallest int divided by -1 overflows, but its remainder is simply 0.
        Operator::Remainder if right != 0 => *number = number.wrapping_rem(right),
        Operator::Equal => *left = HeapValue::Bool(*number == right),
        Operator::NotEqual => *left = HeapValue::Bool(*number != right),
        Operator::Less => *left = HeapValue::Bool(*number < right),
        Operator::Greater => *left = HeapValue::Bool(*number > right),
        Operator::LessEqual => *left = HeapValue::Bool(*number <= right),
        Operator::GreaterEqual => *left = HeapValue::Bool(*number >= right),
        _ => return None,
    }
    Some(())
}

pub(super) fn as_float(value: HeapValue) -> Option<f64> {
    match value {
        HeapValue::Int(number) => Some(number as f64),
        HeapValue::Float(number) => Some(number),
        _ => None,
    }
}

/// A float result, which may be infinite but must be a number.
pub(super) fn float(number: f64, operation: &str) -> MayWait<HeapValue> {
    if number.is_nan() {
        Err(fault(Code::E051, format!("the result of `{operation}` is not a number")))
    } else {
        Ok(HeapValue::Float(number))
    }
}

pub(super) fn overflow(operation: &str) -> Stop {
    fault(Code::E055, format!("the result of `{operation}` does not fit a 64-bit int"))
}

pub(super) fn negate(value: HeapValue) -> MayWait<HeapValue> {
    match value {
        HeapValue::Int(number) => number.checked_neg().map(HeapValue::Int).ok_or_else(|| overflow("-")),
        HeapValue::Float(number) => Ok(HeapValue::Float(-number)),
        other => Err(fault(Code::E050, format!("`-` needs a number, but this is {}", other.a_type()))),
    }
}

impl Evaluator<'_> {
    pub(in crate::engine) fn binary(
        &mut self,
        operator: Operator,
        left: HeapValue,
        right: HeapValue,
    ) -> MayWait<HeapValue> {
        use Operator::*;
        match (operator, left, right) {
            (Equal | NotEqual, ..) => Ok(HeapValue::Bool(self.equal(left, right)? == (operator == Equal))),
            (Less | Greater | LessEqual | GreaterEqual, ..) => {
                let order = self.order(left, right)?.ok_or_else(|| mismatch(operator, left, right))?;
                Ok(HeapValue::Bool(match operator {
                    Less => order.is_lt(),
                    Greater => order.is_gt(),
                    LessEqual => order.is_le(),
                    _ => order.is_ge(),
                }))
            }
            (Matches, HeapValue::Str(text), HeapValue::Str(pattern)) => {
                self.is_match(text, pattern).map(HeapValue::Bool)
            }
            (Matches, ..) => Err(mismatch(operator, left, right)),
            (Divide | Remainder, HeapValue::Int(_), HeapValue::Int(0)) => Err(fault(
                Code::E051,
                if operator == Divide { "division by zero" } else { "remainder of a division by zero" },
            )),
            (_, mut result @ HeapValue::Int(_), HeapValue::Int(right)) => {
                apply_to_int(operator, &mut result, right).map(|()| result).ok_or_else(|| overflow(operator.text()))
            }
            (Add, HeapValue::Str(left), HeapValue::Str(right)) => {
                let (before, total) = (self.machine.heap.texts.pool.len(), left.len as usize + right.len as usize);
                self.check_room_to_join(total)?;
                let joined = self.machine.heap.join_strs(left, right);
                self.machine.spend_on_bytes(
                    (self.machine.heap.texts.pool.len() - before).max(left.len.min(right.len) as usize),
                )?;
                Ok(HeapValue::Str(joined))
            }
            (Add, HeapValue::List(left), HeapValue::List(right)) => self.join_lists(left, right).map(HeapValue::List),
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
    pub(super) fn check_room_to_join(&mut self, bytes: usize) -> MayWait<()> {
        if bytes < 1024 { Ok(()) } else { self.machine.check_room(bytes.saturating_mul(2)) }
    }

    pub(super) fn join_lists(&mut self, left: List, right: List) -> MayWait<List> {
        let before = self.machine.heap.cells.len();
        self.check_room_to_join((left.len() + right.len()).saturating_mul(size_of::<HeapValue>()))?;
        let joined = self.machine.heap.join_lists(left, right);
        self.machine.spend((self.machine.heap.cells.len() - before).max(left.len().min(right.len())))?;
        Ok(joined)
    }

    pub(in crate::engine) fn concatenate(&mut self, lists: &[List]) -> MayWait<HeapValue> {
        if let &[left, right] = lists {
            return self.join_lists(left, right).map(HeapValue::List);
        }
        self.machine.reserve_cells(lists.iter().fold(0, |total: usize, list| total.saturating_add(list.len())))?;
        let start = self.machine.heap.cells.len();
        lists.iter().for_each(|list| self.machine.heap.cells.extend_from_within(list.range()));
        Ok(HeapValue::List(self.machine.heap.list_since(start)))
    }

    pub(super) fn merge(&mut self, base: MapRef, changes: MapRef) -> MayWait<MapRef> {
        let before = self.machine.heap.bytes();
        self.check_room_to_join((base.values.len() + changes.values.len()).saturating_mul(size_of::<HeapValue>()))?;
        let merged = self.machine.heap.merge(base, changes);
        self.machine.spend(12 + changes.values.len() * 8 + (self.machine.heap.bytes() - before) / 8)?;
        Ok(merged)
    }
}

#[cold]
fn mismatch(operator: Operator, left: HeapValue, right: HeapValue) -> Stop {
    let message = format!("`{}` cannot be used on {} and {}", operator.text(), left.a_type(), right.a_type());
    let help = match (operator, left, right) {
        (_, HeapValue::Null(_), _) | (_, _, HeapValue::Null(_)) => {
            Some("a missing map key reads as null; check its spelling")
        }
        (Operator::Add, HeapValue::Str(_), _) | (Operator::Add, _, HeapValue::Str(_)) => {
            Some("build text with `\"${…}\"`, or convert with `to_string`")
        }
        (Operator::Add, HeapValue::Map(_), HeapValue::Map(_)) => Some("join maps with `merge(a, b)`"),
        (Operator::Add, HeapValue::List(_), _) => Some("to add one element, write `list + [element]`"),
        _ => None,
    };
    Problem::new(Code::E050, HERE, message).maybe_help(help.map(str::to_owned)).into()
}
