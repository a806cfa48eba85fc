//! Which comparisons an index may skip: only those that can give no diagnostic.

use crate::base::few::Few;
use crate::data::heap::{HeapValue, MapRef};
use crate::engine::MayWait;
use crate::engine::eval::Evaluator;

/// The types among some values, as far as comparing them can give a diagnostic.
#[derive(Clone, Copy, Debug, Default)]
pub struct Types(u8);

/// Strings, symbols, identifiers and blocks.
const WORDS: u8 = 0b1111;
const NUMBERS: u8 = 0b11_0000;
const FUNCTION: u8 = 0b100_0000;

impl Types {
    /// Adds the type of a value, without looking into a list or map.
    pub fn add(&mut self, value: HeapValue) {
        self.0 |= match value {
            HeapValue::Str(_) => 1,
            HeapValue::Symbol(_) => 2,
            HeapValue::Identifier(..) => 4,
            HeapValue::Block(_) => 8,
            HeapValue::Int(_) => 16,
            HeapValue::Float(_) => 32,
            _ if value.is_function() => FUNCTION,
            _ => 0,
        }
    }

    pub fn has_function(self) -> bool {
        self.0 & FUNCTION != 0
    }

    /// Whether one of these could look like one of the others, and be of another type.
    pub fn may_look_like(self, others: Self) -> bool {
        let differ = |family: u8| {
            self.0 & family != 0 && others.0 & family != 0 && ((self.0 | others.0) & family).count_ones() > 1
        };
        differ(WORDS) || differ(NUMBERS)
    }
}

impl Evaluator<'_> {
    /// The types of some values, and of all that is in them.
    pub(in crate::engine::eval) fn types_in(&mut self, values: &[HeapValue]) -> MayWait<Types> {
        let (mut types, mut pending) = (Types::default(), Few::<HeapValue>::from_slice(values));
        while let Some(value) = pending.pop() {
            types.add(value);
            if let HeapValue::List(cells) | HeapValue::Map(MapRef { values: cells, .. }) = value {
                self.machine.spend(cells.len())?;
                pending.extend_from_slice(&self.machine.heap[cells]);
            }
        }
        Ok(types)
    }
}
