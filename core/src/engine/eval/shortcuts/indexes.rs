//! Finds the elements of a list that have a value, without looking at the others.

use std::sync::Arc;

use foldhash::HashMap;

use super::{LARGE, Types};
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, List, NodeId, ShapeId};
use crate::engine::MayWait;
use crate::engine::eval::Evaluator;
use crate::engine::eval::bytecode::LOOP_LOCALS;
use crate::engine::eval::vm::Cursor;

/// The fields that lead from an element to what is compared; none for the element itself.
pub type KeyPath = ShapeId;

/// A list is searched this often before it gets an index.
const PLAIN_SEARCHES: u32 = 4;
const END: u32 = u32::MAX;

#[derive(Debug)]
struct Index {
    /// The first position of each hash, and for each position the next that has its hash.
    first: HashMap<u64, u32>,
    next: Vec<u32>,
    /// Those of the keys.
    types: Types,
    /// The node that read the keys from blocks, if it did.
    reader: NodeId,
}

#[derive(Clone, Debug, Default)]
struct Entry {
    searches: u32,
    index: Option<Arc<Index>>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Indexes {
    entries: HashMap<(List, KeyPath), Entry>,
    /// Those whose lists may still be released.
    temporary: Vec<(List, KeyPath)>,
    bytes: usize,
}

/// Whether comparing it can neither fail nor take long.
fn is_scalar(value: HeapValue) -> bool {
    !(matches!(value, HeapValue::List(_) | HeapValue::Map(_) | HeapValue::Error) || value.is_function())
}

impl Evaluator<'_> {
    /// In order, the positions of the elements whose key may equal `wanted`; `None` if all have to be looked at.
    #[inline]
    fn candidates(&mut self, list: List, path: &[Sym], wanted: HeapValue) -> Option<impl Iterator<Item = u32> + use<>> {
        if list.len < LARGE || !self.machine.settings.takes_shortcuts || !is_scalar(wanted) {
            return None;
        }
        let path = self.machine.heap.shape(path);
        let index = self.index_of_list(list, path)?;
        // An explanation lists each field that was read.
        let is_explained = index.reader != NodeId::NONE && self.machine.outside.is_none();
        let mut sought = Types::default();
        sought.add(wanted);
        if is_explained || index.types.may_look_like(sought) {
            return None;
        }
        self.machine.note_read(index.reader);
        let first = index.first.get(&self.hash(wanted).ok()?).copied();
        Some(std::iter::successors(first, move |&position| {
            Some(index.next[position as usize]).filter(|&next| next != END)
        }))
    }

    /// The [`Self::candidates`], or else all positions.
    #[inline]
    pub(in crate::engine::eval) fn positions_to_search(
        &mut self,
        list: List,
        path: &[Sym],
        wanted: HeapValue,
    ) -> impl Iterator<Item = usize> + use<> {
        let (mut candidates, mut all) = (self.candidates(list, path, wanted), 0..list.len);
        std::iter::from_fn(move || candidates.as_mut().map_or_else(|| all.next(), Iterator::next))
            .map(|position| position as usize)
    }

    fn index_of_list(&mut self, list: List, path: KeyPath) -> Option<Arc<Index>> {
        let (low_water, room) = (self.machine.heap.take_low_water(), self.room_for_shortcuts());
        let indexes = &mut self.machine.memo.eval.shortcuts.indexes;
        if indexes.bytes > room {
            *indexes = Indexes::default();
        }
        self.machine.budget.charge(12 + indexes.temporary.len());
        indexes.temporary.retain(|key| {
            let is_released = key.0.start + key.0.len > low_water;
            if is_released {
                let index = indexes.entries.remove(key).and_then(|entry| entry.index);
                indexes.bytes -= ENTRY_BYTES + index.map_or(0, |_| index_bytes(key.0));
            }
            !is_released && !self.machine.heap.is_pinned(HeapValue::List(key.0))
        });
        let entry = indexes.entries.entry((list, path)).or_insert_with(|| {
            indexes.bytes += ENTRY_BYTES;
            indexes.temporary.push((list, path));
            Entry::default()
        });
        entry.searches = entry.searches.saturating_add(1);
        // Keys that were not evaluated yet may be by now, so a failed attempt is repeated, ever more rarely.
        if entry.index.is_some()
            || entry.searches < PLAIN_SEARCHES
            || !entry.searches.is_power_of_two()
            || index_bytes(list) > room
        {
            return entry.index.clone();
        }
        let index =
            Arc::new(self.machine.without_waiting(|machine| machine.evaluator().build_index(list, path)).flatten()?);
        let indexes = &mut self.machine.memo.eval.shortcuts.indexes;
        indexes.bytes += index_bytes(list);
        indexes.entries.get_mut(&(list, path))?.index = Some(index.clone());
        Some(index)
    }

    #[inline(never)]
    fn build_index(&mut self, list: List, path: KeyPath) -> MayWait<Option<Index>> {
        let path = self.machine.heap.shape_keys(path).to_vec();
        let first = HashMap::with_capacity_and_hasher(list.len(), Default::default());
        let mut index = Index { first, next: vec![END; list.len()], types: Types::default(), reader: NodeId::NONE };
        for position in (0..list.len).rev() {
            self.machine.spend(12 + path.len() * 4)?;
            let mut key = self.machine.heap[list][position as usize];
            for &name in &path {
                let next = match key {
                    // To `find`, a missing key equals nothing; it looks at each candidate for itself.
                    HeapValue::Map(map) => Some(self.machine.heap.get(map, name).unwrap_or(HeapValue::Null(None))),
                    HeapValue::Block(block) if self.machine.outside.is_some() => {
                        index.reader = self.machine.current();
                        self.machine.resolver().block_field(block, name)?
                    }
                    _ => None,
                };
                let Some(next) = next else { return Ok(None) };
                key = next;
            }
            if !is_scalar(key) {
                return Ok(None);
            }
            index.types.add(key);
            index.next[position as usize] = index.first.insert(self.hash(key)?, position).unwrap_or(END);
        }
        Ok(Some(index))
    }

    /// The first element of a list, and after it those whose key may equal `wanted`.
    pub(in crate::engine::eval) fn narrowed(&mut self, list: List, path: KeyPath, wanted: HeapValue) -> Option<List> {
        let path = if list.len >= LARGE { self.machine.heap.shape_keys(path).to_vec() } else { return None };
        let positions = self.candidates(list, &path, wanted)?.filter(|&position| position > 0);
        let start = self.machine.heap.cells.len();
        for position in [0].into_iter().chain(positions) {
            self.machine.heap.cells.push(self.machine.heap[list][position as usize]);
        }
        self.machine.budget.charge((self.machine.heap.cells.len() - start) * 2);
        Some(self.machine.heap.list_since(start))
    }

    /// In the first turn of a comprehension's loop that only keeps what equals `wanted`, drops the other turns.
    pub(in crate::engine::eval) fn narrow_loop(
        &mut self,
        path: KeyPath,
        wanted: HeapValue,
        cursor: &Cursor,
        first_local: u32,
    ) {
        let first = (cursor.base + first_local) as usize;
        if let [HeapValue::List(list), .., HeapValue::Int(0)] = self.machine.stacks.locals[first..first + LOOP_LOCALS]
            && let Some(narrowed) = self.narrowed(list, path, wanted)
        {
            self.machine.stacks.locals[first] = HeapValue::List(narrowed);
            self.machine.stacks.locals[first + 1] = HeapValue::Int(self.machine.heap.mark().to_int());
            self.machine.budget.forget_iterations(list.len - narrowed.len);
        }
    }
}

const ENTRY_BYTES: usize = 64;

fn index_bytes(list: List) -> usize {
    list.len() * 32
}
