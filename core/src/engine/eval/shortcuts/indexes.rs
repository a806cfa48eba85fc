//! Indexes of the lists that are searched again and again. Each covers the start of its list, and grows with it.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::invariants::Key;
use super::{LARGE, Types};
use crate::base::few::Few;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, List, MapRef, NodeId};
use crate::engine::eval::Evaluator;

/// A list is searched this often before it gets an index.
const PLAIN_SEARCHES: u32 = 4;
/// An index that leaves out most of its list is tried again only once in this many searches.
const RETRY_PERIOD: u32 = 13;
const ENTRY_BYTES: usize = 192;

/// The keys that one comparison has met.
#[derive(Clone, Copy, Debug)]
pub(super) struct Keys {
    /// The position of its instruction.
    pub test: u32,
    /// No element before this one has any.
    pub first: u32,
    pub types: Types,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Index {
    /// The first link of each hash. A link has the position of an element, and the next link, in no order.
    heads: HashMap<u64, u32>,
    links: Vec<(u32, u32)>,
    pub keys: Vec<Keys>,
    /// For each element that it covers, whether it has all of its keys; and the positions of those for which it has not.
    pub is_known: Vec<bool>,
    pub unknown: Vec<u32>,
    /// The node that read other nodes to find the keys, if it did.
    pub reader: Option<NodeId>,
    /// The hashes of the sought values that have a narrower index.
    pub common: HashSet<u64>,
}

impl Index {
    pub fn bytes(&self) -> usize {
        self.heads.len() * 24
            + self.links.len() * 8
            + self.is_known.len()
            + self.unknown.len() * 4
            + self.common.len() * 16
    }

    pub fn add(&mut self, hash: u64, position: u32) {
        let new = self.links.len() as u32;
        let head = *self.heads.entry(hash).or_insert(new);
        let next = self.links.get_mut(head as usize).map_or(u32::MAX, |head| std::mem::replace(&mut head.1, new));
        self.links.push((position, next));
    }

    /// The positions with this hash, starting with the one that was added first.
    pub fn positions(&self, hash: u64) -> impl Iterator<Item = u32> {
        let head = self.heads.get(&hash).map(|&head| &self.links[head as usize]);
        std::iter::successors(head, |link| self.links.get(link.1 as usize)).map(|link| link.0)
    }

    /// Has a narrower index cover at least the elements before `position`. Its `test` seeks the value of this `hash`.
    pub fn start_from(&mut self, wider: &Index, test: u32, hash: u64, position: u32) {
        if self.is_known.is_empty() && wider.keys.iter().all(|keys| keys.test == test) {
            (self.is_known, self.reader) = (wider.is_known.clone(), wider.reader);
            self.unknown = wider.unknown.iter().copied().chain(wider.positions(hash)).collect();
            self.unknown.sort_unstable();
            self.unknown.dedup();
            self.unknown.iter().for_each(|&position| self.is_known[position as usize] = false);
        }
        self.unknown.extend(self.is_known.len() as u32..position);
        self.is_known.resize(self.is_known.len().max(position as usize), false);
    }

    pub fn keys_of(&mut self, test: u32) -> &mut Keys {
        let known = self.keys.iter().position(|keys| keys.test == test).unwrap_or_else(|| {
            self.keys.push(Keys { test, first: u32::MAX, types: Types::default() });
            self.keys.len() - 1
        });
        &mut self.keys[known]
    }
}

/// The elements that may equal a value, among those that an index covers.
pub struct Candidates(Arc<Index>, u64);

impl Candidates {
    pub fn is_complete(&self, list: List) -> bool {
        self.0.is_known.len() == list.len()
    }

    /// The position of the first, or else that of the first element which is not covered.
    pub fn first(&self) -> usize {
        self.0.positions(self.1).next().map_or(self.0.is_known.len(), |position| position as usize)
    }

    pub fn all(&self) -> Vec<u32> {
        let mut all: Vec<u32> = self.0.positions(self.1).collect();
        all.sort_unstable();
        all
    }
}

#[derive(Clone, Debug, Default)]
struct Entry {
    searches: u32,
    /// The longest that the list has been.
    len: u32,
    bytes: usize,
    /// Absent while a search has it.
    index: Option<Arc<Index>>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Indexes {
    entries: HashMap<Key, Entry>,
    /// Those whose lists may still be released.
    temporary: Vec<(Key, List)>,
    bytes: usize,
}

impl Evaluator<'_> {
    /// Lends out the index of a list, if it is worth using. `key` tells the search, and gets the list added to it.
    #[inline(never)]
    pub(super) fn take_index(&mut self, key: &mut Key, list: List) -> Option<Arc<Index>> {
        let (low_water, room) = (self.machine.heap.take_low_water(), self.room_for_shortcuts());
        let indexes = &mut self.machine.memo.eval.shortcuts.indexes;
        if indexes.bytes > room {
            *indexes = Indexes::default();
        }
        self.machine.budget.charge(12 + indexes.temporary.len());
        let is_pinned = |list: List| self.machine.heap.is_pinned(HeapValue::List(list));
        indexes.temporary.retain(|(key, list)| {
            let is_released = list.start + list.len > low_water;
            if is_released {
                indexes.bytes -= indexes.entries.remove(key).map_or(0, |entry| ENTRY_BYTES + entry.bytes);
            }
            !is_released && !is_pinned(*list)
        });
        key.2.push((0, list.start, 0));
        let entry = indexes.entries.entry(key.clone()).or_default();
        indexes.bytes += if entry.len == 0 { ENTRY_BYTES } else { 0 };
        if list.len > entry.len && !is_pinned(list) {
            indexes.temporary.push((key.clone(), list));
        }
        (entry.len, entry.searches) = (entry.len.max(list.len), entry.searches.saturating_add(1));
        if entry.searches == PLAIN_SEARCHES {
            entry.index = Some(Arc::default());
        }
        let index = entry.index.take_if(|index| {
            // An explanation lists each node that was read.
            (index.reader.is_none() || self.machine.outside.is_some())
                && (index.unknown.len() * 2 <= list.len()
                    || !index.common.is_empty()
                    || entry.searches.is_multiple_of(RETRY_PERIOD))
        })?;
        self.machine.note_read(index.reader.unwrap_or(NodeId::NONE));
        Some(index)
    }

    pub(super) fn return_index(&mut self, key: &Key, index: Arc<Index>) {
        let indexes = &mut self.machine.memo.eval.shortcuts.indexes;
        if let Some(entry) = indexes.entries.get_mut(key).filter(|entry| entry.len as usize >= index.is_known.len()) {
            indexes.bytes = indexes.bytes + index.bytes() - entry.bytes;
            (entry.bytes, entry.index) = (index.bytes(), Some(index));
        }
    }

    /// The hash of a value whose comparison can neither fail nor take long. Its types are added to `types`.
    pub(super) fn hash_of_key(&mut self, value: HeapValue, types: &mut Types) -> Option<u64> {
        types.add(value);
        match value {
            HeapValue::Error => None,
            HeapValue::Str(text) => {
                self.machine.budget.charge(4 + text.len as usize / 16);
                Some(self.machine.heap.hasher.hash_one(&self.machine.heap[text]))
            }
            HeapValue::List(cells) | HeapValue::Map(MapRef { values: cells, .. }) => {
                for &part in (cells.len < LARGE).then(|| &self.machine.heap[cells])? {
                    (!matches!(part, HeapValue::List(_) | HeapValue::Map(_)) && !part.is_function()).then_some(())?;
                    types.add(part);
                }
                self.hash(value).ok()
            }
            _ => self.hash(value).ok().filter(|_| !value.is_function()),
        }
    }

    /// The positions in which to seek the first element that is `wanted`, or has that in this field.
    #[inline]
    pub(in crate::engine) fn positions_to_search(
        &mut self,
        list: List,
        field: Option<Sym>,
        wanted: HeapValue,
    ) -> Range<usize> {
        let found = (list.len >= LARGE).then(|| self.candidates(list, field, wanted)).flatten();
        found.map_or(0, |found| found.first())..list.len()
    }

    /// `None` if there is no index yet, or if a comparison that it would skip could give a diagnostic.
    #[inline(never)]
    pub(in crate::engine::eval) fn candidates(
        &mut self,
        list: List,
        field: Option<Sym>,
        wanted: HeapValue,
    ) -> Option<Candidates> {
        self.machine.settings.takes_shortcuts.then_some(())?;
        let mut sought = Types::default();
        let hash = self.hash_of_key(wanted, &mut sought)?;
        let mut key = (u32::MAX, BlockId(field.map_or(u32::MAX, |name| name.0)), Few::new());
        let mut index = self.take_index(&mut key, list)?;
        if index.is_known.len() < list.len() {
            self.cover(Arc::make_mut(&mut index), list, field);
        }
        let is_sound = index.keys.iter().all(|keys| !keys.types.may_look_like(sought));
        self.return_index(&key, index.clone());
        is_sound.then_some(Candidates(index, hash))
    }

    /// Adds elements until one has no key that is ready and can be hashed.
    fn cover(&mut self, index: &mut Index, list: List, field: Option<Sym>) -> Option<()> {
        while index.is_known.len() < list.len() && index.bytes() * 2 < self.room_for_shortcuts() {
            self.machine.spend(12).ok()?;
            let key = match (self.machine.heap[list][index.is_known.len()], field) {
                // That is a gap in a query's column.
                (HeapValue::Error, None) => HeapValue::Null(None),
                (element, None) => element,
                // A missing key equals nothing, and the search looks at each candidate for itself.
                (HeapValue::Map(map), Some(name)) => self.machine.heap.get(map, name).unwrap_or(HeapValue::Null(None)),
                (HeapValue::Block(block), Some(name)) if self.machine.outside.is_some() => {
                    let found = self.machine.without_waiting(|machine| machine.resolver().block_field(block, name))?;
                    index.reader = Some(self.machine.current());
                    found.unwrap_or(HeapValue::Null(None))
                }
                _ => return None,
            };
            let hash = self.hash_of_key(key, &mut index.keys_of(0).types)?;
            index.add(hash, index.is_known.len() as u32);
            index.is_known.push(true);
        }
        Some(())
    }
}
