//! Sorting by lists, element by element. Each list is written as a string of the same order, and those are sorted.

use std::fmt::Write;

use super::Evaluator;
use super::operators::as_float;
use crate::base::diagnostic::Code;
use crate::base::limits::MAX_NESTING;
use crate::data::heap::{HeapValue, List};
use crate::engine::{MayWait, Stop, fault, too_deep};

/// Ends a string or a list, so that it comes before a longer one that starts alike.
const END: char = '\0';

/// A value starts with the byte of its type's position here, from 1.
const TYPES: [&str; 3] = ["a number", "a string", "a list"];

/// Stands before a string's own characters up to this one, so that none reads as an end or a type.
const ESCAPE: char = '\x04';

#[cold]
fn unordered(function: &str, given: &str) -> Stop {
    fault(Code::E050, format!("`{function}` orders numbers, strings or lists, but is given {given}"))
}

impl Evaluator<'_> {
    fn push_sort_key(&mut self, function: &str, value: HeapValue, key: &mut String, depth: usize) -> MayWait<()> {
        self.machine.spend(20)?;
        self.machine.check_room(key.len().saturating_mul(3))?;
        match (value, as_float(value)) {
            (_, Some(float)) => {
                // An int beyond 2^53 is told from its neighbours by how far it is from its float: at most 512.
                let rest = if let HeapValue::Int(int) = value { i128::from(int) - float as i128 } else { 0 };
                _ = write!(key, "\x01{:016x}{:03x}", rank_of_float(float), (rest + 512) as u64);
                return Ok(());
            }
            (HeapValue::Str(text), _) => {
                self.machine.reserve((text.len as usize).saturating_mul(8))?;
                key.push('\x02');
                for next in self.machine.heap[text].chars() {
                    if next <= ESCAPE { key.extend([ESCAPE, (b'0' + next as u8) as char]) } else { key.push(next) }
                }
            }
            (HeapValue::List(_), _) if depth == MAX_NESTING => return Err(too_deep("values")),
            (HeapValue::List(list), _) => {
                key.push('\x03');
                for cell in list.range() {
                    self.push_sort_key(function, self.machine.heap.cells[cell], key, depth + 1)?;
                }
            }
            _ => return Err(unordered(function, &value.a_type())),
        }
        key.push(END);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn sorted_by_lists(&mut self, function: &str, elements: List, lists: List) -> MayWait<HeapValue> {
        self.machine.reserve_cells(lists.len().saturating_mul(4))?;
        let (mut key, mut texts) = (String::new(), Vec::with_capacity(lists.len()));
        for cell in lists.range() {
            key.clear();
            self.push_sort_key(function, self.machine.heap.cells[cell], &mut key, 0)?;
            texts.push(self.machine.heap.texts.add(&key));
        }
        let keys = self.machine.heap.list(texts.iter().copied().map(HeapValue::Str));
        let positions = self.machine.heap.list((0..lists.len.into()).map(HeapValue::Int));
        let HeapValue::List(sorted) = self.sorted(function, positions, keys)? else { return Err(Stop::Failed) };
        let (heap, mut before) = (&mut self.machine.heap, None);
        for cell in sorted.range() {
            let HeapValue::Int(position) = heap.cells[cell] else { continue };
            // If the order of any two lists hangs on their elements' types, so does that of two neighbours.
            let text = texts[position as usize];
            let pairs = heap[before.replace(text).unwrap_or(text)].bytes().zip(heap[text].bytes());
            if let Some((left @ 1..=3, right @ 1..=3)) = pairs.into_iter().find(|(left, right)| left != right) {
                let [left, right] = [left, right].map(|byte| TYPES[usize::from(byte) - 1]);
                return Err(unordered(function, &format!("{right} beside {left}")));
            }
            heap.cells[cell] = heap[elements][position as usize];
        }
        Ok(HeapValue::List(sorted))
    }
}

/// A number that has the order of the float. Both zeros get the same.
#[inline]
pub(super) fn rank_of_float(float: f64) -> u64 {
    let bits = (float + 0.0).to_bits();
    if bits >> 63 == 1 { !bits } else { bits | 1 << 63 }
}
