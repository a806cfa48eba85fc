//! Which comparisons an index may skip: only those that can give no diagnostic.

use crate::data::heap::HeapValue;

/// The types among some values, as far as comparing them can give a diagnostic.
#[derive(Clone, Copy, Debug, Default)]
pub struct Types(u8);

/// Strings, symbols, identifiers and blocks.
const WORDS: u8 = 0b1111;
const NUMBERS: u8 = 0b11_0000;
const OTHER: u8 = 0b100_0000;
/// The keys of a map, among which it is an error to seek anything but a word.
const KEYS: u8 = 0b1000_0000;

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
            _ => OTHER,
        }
    }

    pub fn add_keys(&mut self) {
        self.0 |= KEYS | 1;
    }

    /// Whether one of these could look like one of the others, and be of another type; or be no key.
    pub fn may_look_like(self, others: Self) -> bool {
        let differ = |family: u8| {
            self.0 & family != 0 && others.0 & family != 0 && ((self.0 | others.0) & family).count_ones() > 1
        };
        let both = self.0 | others.0;
        differ(WORDS) || differ(NUMBERS) || (both & KEYS != 0 && both & (NUMBERS | OTHER) != 0)
    }
}
