//! Equality, hashing and order.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::num::NonZeroU32;

use hashbrown::HashTable;

use super::Evaluator;
use super::list_order::rank_of_float;
use super::operators::as_float;
use crate::base::diagnostic::Code;
use crate::base::limits::MAX_NESTING;
use crate::base::text::widen;
use crate::data::heap::{HeapValue, List};
use crate::engine::{MayWait, fault, too_deep};

/// About how many values are searched for repeats at a time.
const SHARE_SIZE: usize = 8192;

/// How many bytes of a string its rank holds.
const RANKED_BYTES: usize = size_of::<u64>();

impl Evaluator<'_> {
    /// Deep equality. Values of different types differ, and a block equals only itself.
    #[inline]
    pub fn equal(&mut self, left: HeapValue, right: HeapValue) -> MayWait<bool> {
        self.equal_at(left, right, 0)
    }

    fn equal_at(&mut self, left: HeapValue, right: HeapValue, depth: usize) -> MayWait<bool> {
        Ok(match (left, right) {
            (HeapValue::Null(_), HeapValue::Null(_)) => true,
            (HeapValue::Bool(left), HeapValue::Bool(right)) => left == right,
            (HeapValue::Int(left), HeapValue::Int(right)) => left == right,
            (HeapValue::Float(left), HeapValue::Float(right)) => left == right,
            (HeapValue::Str(left), HeapValue::Str(right)) if left.len == right.len => {
                self.machine.spend_on_bytes(16 + left.len as usize / 4)?;
                self.machine.heap.texts.bytes_of(left) == self.machine.heap.texts.bytes_of(right)
            }
            (HeapValue::Symbol(left), HeapValue::Symbol(right))
            | (HeapValue::Identifier(left, _), HeapValue::Identifier(right, _)) => left == right,
            (HeapValue::Block(left), HeapValue::Block(right)) => left == right,
            (HeapValue::List(_), HeapValue::List(_)) | (HeapValue::Map(_), HeapValue::Map(_))
                if depth == MAX_NESTING =>
            {
                return Err(too_deep("values"));
            }
            (HeapValue::List(left), HeapValue::List(right)) => self.equal_cells(left, right, depth)?,
            (HeapValue::Map(left), HeapValue::Map(right)) if left.shape == right.shape => {
                self.equal_cells(left.values, right.values, depth)?
            }
            (HeapValue::Map(left), HeapValue::Map(right)) if left.values.len == right.values.len => {
                for position in 0..left.values.len() {
                    self.machine.spend(4)?;
                    let (key, value) =
                        (self.machine.heap.keys(left)[position], self.machine.heap[left.values][position]);
                    match self.machine.heap.get(right, key) {
                        Some(other) if self.equal_at(value, other, depth + 1)? => {}
                        _ => return Ok(false),
                    }
                }
                true
            }
            (HeapValue::Str(_), HeapValue::Str(_)) => false,
            (HeapValue::Int(_), HeapValue::Float(_))
            | (HeapValue::Float(_), HeapValue::Int(_))
            | (
                HeapValue::Str(_) | HeapValue::Symbol(_) | HeapValue::Identifier(..) | HeapValue::Block(_),
                HeapValue::Str(_) | HeapValue::Symbol(_) | HeapValue::Identifier(..) | HeapValue::Block(_),
            ) => {
                self.machine.note_if_alike(left, right);
                false
            }
            _ if left.is_function() && right.is_function() => {
                return Err(fault(Code::E050, "functions cannot be compared"));
            }
            _ => false,
        })
    }

    fn equal_cells(&mut self, left: List, right: List, depth: usize) -> MayWait<bool> {
        if left.len != right.len {
            return Ok(false);
        }
        for (left, right) in left.range().zip(right.range()) {
            self.machine.spend(3)?;
            if !self.equal_at(self.machine.heap.cells[left], self.machine.heap.cells[right], depth + 1)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A hash that equal values share.
    pub(super) fn hash(&mut self, value: HeapValue) -> MayWait<u64> {
        self.hash_at(value, 0)
    }

    fn hash_at(&mut self, value: HeapValue, depth: usize) -> MayWait<u64> {
        self.machine.spend(4)?;
        let state = self.machine.heap.hasher.clone();
        let mut hasher = state.build_hasher();
        match value {
            HeapValue::List(_) | HeapValue::Map(_) if depth == MAX_NESTING => return Err(too_deep("values")),
            HeapValue::Bool(value) => value.hash(&mut hasher),
            HeapValue::Int(value) => value.hash(&mut hasher),
            // Adding zero turns -0.0, which equals 0.0, into it.
            HeapValue::Float(value) => (value + 0.0).to_bits().hash(&mut hasher),
            HeapValue::Str(text) => {
                self.machine.spend_on_bytes(text.len as usize)?;
                hasher.write(self.machine.heap.texts.bytes_of(text));
            }
            HeapValue::Symbol(name) | HeapValue::Identifier(name, _) => name.hash(&mut hasher),
            HeapValue::Block(block) => block.hash(&mut hasher),
            HeapValue::List(list) => {
                for cell in list.range() {
                    self.hash_at(self.machine.heap.cells[cell], depth + 1)?.hash(&mut hasher);
                }
            }
            HeapValue::Map(map) => {
                let mut in_any_order = 0u64;
                for (position, cell) in map.values.range().enumerate() {
                    let entry = (
                        self.machine.heap.keys(map)[position],
                        self.hash_at(self.machine.heap.cells[cell], depth + 1)?,
                    );
                    in_any_order = in_any_order.wrapping_add(state.hash_one(entry));
                }
                in_any_order.hash(&mut hasher);
            }
            _ => {}
        }
        Ok(hasher.finish())
    }

    /// For each value, the position of the first that has its hash.
    fn first_of_each_hash(&mut self, values: List) -> MayWait<Vec<u32>> {
        // Equal values fall into one share, whose table is small enough to stay in the processor's cache.
        let mut shares = vec![Vec::new(); (values.len() / SHARE_SIZE).next_power_of_two()];
        let last_share = shares.len() - 1;
        for (cell, position) in values.range().zip(0..) {
            let hash = self.hash(self.machine.heap.cells[cell])?;
            shares[(hash >> 32) as usize & last_share].push((position, hash as u32));
        }
        let mut table: HashTable<(u32, u32)> = HashTable::with_capacity(values.len().min(SHARE_SIZE));
        let mut firsts: Vec<u32> = (0..values.len).collect();
        for share in shares {
            table.clear();
            for (position, hash) in share {
                match table.find(widen(hash), |entry| entry.1 == hash) {
                    Some(&(earlier, _)) => firsts[position as usize] = earlier,
                    None => _ = table.insert_unique(widen(hash), (position, hash), |entry| widen(entry.1)),
                }
            }
        }
        Ok(firsts)
    }

    /// For each value, the position of the first that equals it.
    pub fn first_equals(&mut self, values: List) -> MayWait<Vec<u32>> {
        self.machine.check_room(values.len().saturating_mul(24))?;
        let mut firsts = self.first_of_each_hash(values)?;
        // From a value to the next one that has its hash and yet differs.
        let mut next_unequal: Vec<Option<NonZeroU32>> = vec![None; values.len()];
        // Comparing in the list's order, not the hashes', reads memory in order too.
        for (first, position) in firsts.iter_mut().zip(0..) {
            let value = self.machine.heap[values][position as usize];
            while *first != position && !self.equal(value, self.machine.heap[values][*first as usize])? {
                let next = &mut next_unequal[*first as usize];
                *next = next.or(NonZeroU32::new(position));
                *first = next.map_or(position, NonZeroU32::get);
            }
        }
        self.machine.spend(values.len() * 4)?;
        Ok(firsts)
    }

    /// The order of two numbers or two strings; other values have none.
    pub(in crate::engine) fn order(&mut self, left: HeapValue, right: HeapValue) -> MayWait<Option<Ordering>> {
        Ok(match (left, right) {
            (HeapValue::Int(left), HeapValue::Int(right)) => Some(left.cmp(&right)),
            (HeapValue::Str(left), HeapValue::Str(right)) => {
                self.machine.spend_on_bytes(left.len.min(right.len) as usize / 4)?;
                Some(self.machine.heap[left].cmp(&self.machine.heap[right]))
            }
            _ => as_float(left).zip(as_float(right)).and_then(|(left, right)| left.partial_cmp(&right)),
        })
    }

    /// The `elements` in the order of their `keys`, which are all numbers, all strings or all lists. Equal ones keep
    /// their order.
    pub(super) fn sorted(&mut self, function: &str, elements: List, keys: List) -> MayWait<HeapValue> {
        if let Some(HeapValue::List(_)) = self.machine.heap[keys].first() {
            return self.sorted_by_lists(function, elements, keys);
        }
        let rounds = keys.len().max(2).ilog2() as usize;
        self.machine.reserve_cells(keys.len().saturating_mul(3))?;
        let all = &self.machine.heap[keys];
        let is_text = matches!(all.first(), Some(HeapValue::Str(_)));
        if let Some(odd) =
            all.iter().find(|&&key| if is_text { !matches!(key, HeapValue::Str(_)) } else { as_float(key).is_none() })
        {
            let among = if odd.type_name() == all[0].type_name() {
                String::new()
            } else {
                format!(" beside {}", all[0].a_type())
            };
            return Err(fault(
                Code::E050,
                format!("`{function}` orders numbers, strings or lists, but is given {}{among}", odd.a_type()),
            ));
        }
        let has_floats = all.iter().any(|key| matches!(key, HeapValue::Float(_)));
        let text_bytes: usize = all
            .iter()
            .map(|key| if let HeapValue::Str(text) = key { text.len as usize / 32 + 2 } else { 1 })
            .fold(0, usize::saturating_add);
        self.machine.spend(text_bytes.saturating_mul(rounds))?;

        let all = &self.machine.heap[keys];
        let text_of =
            |key: HeapValue| if let HeapValue::Str(text) = key { self.machine.heap.texts.bytes_of(text) } else { &[] };
        let first = all.first().map_or(&[][..], |&key| text_of(key));
        let shared = all.iter().fold(first.len(), |shared, &key| {
            first[..shared].iter().zip(text_of(key)).take_while(|(left, right)| left == right).count()
        });
        // Each key becomes numbers of the same order. A string's are its first bytes after those that all share, and
        // how many there are, so only longer ones that tie need their text.
        let rank = |key: HeapValue| match key {
            HeapValue::Int(number) if !has_floats => ((number as u64) ^ (1 << 63), 0),
            HeapValue::Str(_) => {
                let rest = &text_of(key)[shared..];
                let bytes = std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0));
                (u64::from_be_bytes(bytes), rest.len().min(RANKED_BYTES + 1) as u32)
            }
            _ => (rank_of_float(as_float(key).unwrap_or(0.0)), 0),
        };
        let packed = |(&key, position): (&HeapValue, u32)| {
            let (high, length) = rank(key);
            u128::from(high) << 64 | u128::from(length) << 32 | u128::from(position)
        };
        let mut ranked: Vec<u128> = all.iter().zip(0..).map(packed).collect();
        ranked.sort_unstable();
        let needs_text = |tied: &&mut [u128]| tied.len() > 1 && (tied[0] >> 32) as u32 > RANKED_BYTES as u32;
        for tied in ranked.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(needs_text) {
            tied.sort_unstable_by_key(|&entry| (text_of(all[entry as u32 as usize]), entry as u32));
        }
        let start = self.machine.heap.cells.len();
        self.machine.heap.cells.reserve(ranked.len());
        for entry in ranked {
            self.machine.heap.cells.push(self.machine.heap[elements][entry as u32 as usize]);
        }
        Ok(HeapValue::List(self.machine.heap.list_since(start)))
    }
}
