//! Equality, hashing and order.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};

use hashbrown::HashTable;

use super::operators::as_float;
use crate::diagnostic::Code;
use crate::heap::{List, Val};
use crate::machine::{Machine, Res, fault, too_deep};
use crate::options::MAX_NESTING;
use crate::text::widen;

impl Machine<'_> {
    /// Deep equality. Values of different types differ, and a block equals only itself.
    #[inline]
    pub fn equal(&mut self, left: Val, right: Val) -> Res<bool> {
        self.equal_at(left, right, 0)
    }

    fn equal_at(&mut self, left: Val, right: Val, depth: usize) -> Res<bool> {
        Ok(match (left, right) {
            (Val::Null, Val::Null) => true,
            (Val::Bool(left), Val::Bool(right)) => left == right,
            (Val::Int(left), Val::Int(right)) => left == right,
            (Val::Float(left), Val::Float(right)) => left == right,
            (Val::Str(left), Val::Str(right)) if left.len == right.len => {
                self.spend_on_bytes(16 + left.len as usize / 4)?;
                self.heap[left] == self.heap[right]
            }
            (Val::Symbol(left), Val::Symbol(right)) | (Val::Identifier(left, _), Val::Identifier(right, _)) => {
                left == right
            }
            (Val::Block(left), Val::Block(right)) => left == right,
            (Val::List(_), Val::List(_)) | (Val::Map(_), Val::Map(_)) if depth == MAX_NESTING => {
                return Err(too_deep("values"));
            }
            (Val::List(left), Val::List(right)) => self.equal_cells(left, right, depth)?,
            (Val::Map(left), Val::Map(right)) if left.shape == right.shape => {
                self.equal_cells(left.values, right.values, depth)?
            }
            (Val::Map(left), Val::Map(right)) if left.values.len == right.values.len => {
                for position in 0..left.values.len() {
                    self.spend(4)?;
                    let (key, value) = (self.heap.keys(left)[position], self.heap[left.values][position]);
                    match self.heap.get(right, key) {
                        Some(other) if self.equal_at(value, other, depth + 1)? => {}
                        _ => return Ok(false),
                    }
                }
                true
            }
            _ if left.is_function() && right.is_function() => {
                return Err(fault(Code::E050, "functions cannot be compared"));
            }
            _ => false,
        })
    }

    fn equal_cells(&mut self, left: List, right: List, depth: usize) -> Res<bool> {
        if left.len != right.len {
            return Ok(false);
        }
        for (left, right) in left.range().zip(right.range()) {
            self.spend(3)?;
            if !self.equal_at(self.heap.cells[left], self.heap.cells[right], depth + 1)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A hash that equal values share.
    pub fn hash(&mut self, value: Val) -> Res<u64> {
        self.hash_at(value, 0)
    }

    fn hash_at(&mut self, value: Val, depth: usize) -> Res<u64> {
        self.spend(4)?;
        let state = self.heap.hasher.clone();
        let mut hasher = state.build_hasher();
        match value {
            Val::List(_) | Val::Map(_) if depth == MAX_NESTING => return Err(too_deep("values")),
            Val::Bool(value) => value.hash(&mut hasher),
            Val::Int(value) => value.hash(&mut hasher),
            // Adding zero turns -0.0, which equals 0.0, into it.
            Val::Float(value) => (value + 0.0).to_bits().hash(&mut hasher),
            Val::Str(text) => {
                self.spend_on_bytes(text.len as usize)?;
                self.heap[text].hash(&mut hasher);
            }
            Val::Symbol(name) | Val::Identifier(name, _) => name.hash(&mut hasher),
            Val::Block(block) => block.hash(&mut hasher),
            Val::List(list) => {
                for cell in list.range() {
                    self.hash_at(self.heap.cells[cell], depth + 1)?.hash(&mut hasher);
                }
            }
            Val::Map(map) => {
                let mut in_any_order = 0u64;
                for (position, cell) in map.values.range().enumerate() {
                    let entry = (self.heap.keys(map)[position], self.hash_at(self.heap.cells[cell], depth + 1)?);
                    in_any_order = in_any_order.wrapping_add(state.hash_one(entry));
                }
                in_any_order.hash(&mut hasher);
            }
            _ => {}
        }
        Ok(hasher.finish())
    }

    /// For each value, the position of the first that equals it.
    pub fn first_equals(&mut self, values: List) -> Res<Vec<u32>> {
        self.check_room(values.len().saturating_mul(24))?;
        let mut table: HashTable<(u32, u32)> = HashTable::with_capacity(values.len());
        let mut firsts = Vec::with_capacity(values.len());
        for (cell, position) in values.range().zip(0..) {
            let value = self.heap.cells[cell];
            let hash = self.hash(value)? as u32;
            let mut first = position;
            for &(earlier, other_hash) in table.iter_hash(widen(hash)) {
                if other_hash == hash && self.equal(value, self.heap[values][earlier as usize])? {
                    first = earlier;
                    break;
                }
            }
            if first == position {
                table.insert_unique(widen(hash), (position, hash), |entry| widen(entry.1));
            }
            firsts.push(first);
        }
        self.spend(values.len() * 4)?;
        Ok(firsts)
    }

    /// The order of two numbers or two strings; other values have none.
    pub fn order(&mut self, left: Val, right: Val) -> Res<Option<Ordering>> {
        Ok(match (left, right) {
            (Val::Int(left), Val::Int(right)) => Some(left.cmp(&right)),
            (Val::Str(left), Val::Str(right)) => {
                self.spend_on_bytes(left.len.min(right.len) as usize / 4)?;
                Some(self.heap[left].cmp(&self.heap[right]))
            }
            _ => as_float(left).zip(as_float(right)).and_then(|(left, right)| left.partial_cmp(&right)),
        })
    }

    /// The `elements` in the order of their `keys`, which are all numbers or all strings. Equal ones keep their order.
    pub(super) fn sorted(&mut self, function: &str, elements: List, keys: List) -> Res<Val> {
        let rounds = keys.len().max(2).ilog2() as usize;
        self.reserve_cells(keys.len().saturating_mul(3))?;
        let all = &self.heap[keys];
        let is_text = matches!(all.first(), Some(Val::Str(_)));
        if let Some(odd) =
            all.iter().find(|&&key| if is_text { !matches!(key, Val::Str(_)) } else { as_float(key).is_none() })
        {
            let among = if odd.type_name() == all[0].type_name() {
                String::new()
            } else {
                format!(" beside {}", all[0].a_type())
            };
            return Err(fault(
                Code::E050,
                format!("`{function}` orders numbers or strings, but is given {}{among}", odd.a_type()),
            ));
        }
        let has_floats = all.iter().any(|key| matches!(key, Val::Float(_)));
        let text_bytes: usize = all
            .iter()
            .map(|key| if let Val::Str(text) = key { text.len as usize / 32 + 2 } else { 1 })
            .fold(0, usize::saturating_add);
        self.spend(text_bytes.saturating_mul(rounds))?;

        // Each key becomes a number of the same order; for a string, that of its first bytes.
        let all = &self.heap[keys];
        let rank = |key: Val| match key {
            Val::Int(number) if !has_floats => (number as u64) ^ (1 << 63),
            Val::Str(text) => (0..8)
                .fold(0, |rank, at| rank << 8 | u64::from(self.heap[text].as_bytes().get(at).copied().unwrap_or(0))),
            _ => {
                let bits = (as_float(key).unwrap_or(0.0) + 0.0).to_bits();
                if bits >> 63 == 1 { !bits } else { bits | 1 << 63 }
            }
        };
        let mut ranked: Vec<(u64, u32)> = all.iter().map(|&key| rank(key)).zip(0..).collect();
        ranked.sort_unstable();
        let text_at = |position: u32| if let Val::Str(text) = all[position as usize] { &self.heap[text] } else { "" };
        for tied in ranked.chunk_by_mut(|a, b| a.0 == b.0).filter(|tied| is_text && tied.len() > 1) {
            tied.sort_unstable_by_key(|&(_, position)| (text_at(position), position));
        }
        let start = self.heap.cells.len();
        self.heap.cells.reserve(ranked.len());
        for (_, position) in ranked {
            self.heap.cells.push(self.heap[elements][position as usize]);
        }
        Ok(Val::List(self.heap.list_since(start)))
    }
}
