//! Finds the elements of a list that have a value, without looking at the others.

use std::sync::Arc;

use foldhash::HashMap;

use super::{LARGE, Types};
use crate::base::few::Few;
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, List, NodeId, ShapeId};
use crate::engine::MayWait;
use crate::engine::eval::Evaluator;
use crate::engine::eval::bytecode::LOOP_LOCALS;
use crate::engine::eval::vm::Cursor;

/// What the elements of a list are searched by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Search {
    /// The fields that lead from an element to its key; none for the element itself.
    pub path: ShapeId,
    /// The key is a list, which must hold what is wanted.
    pub is_membership: bool,
    /// Other conditions come first, which might fail for an element that the index rules out.
    pub is_guarded: bool,
}

/// A list and a search; for a guarded one, also the position of its instruction.
type Searched = (List, Search, u32);

/// A list is searched this often before it gets an index.
const PLAIN_SEARCHES: u32 = 4;
const END: u32 = u32::MAX;

#[derive(Debug)]
struct Index {
    /// The first link of each hash. A link has the position of an element, and the next link of its hash.
    first: HashMap<u64, u32>,
    links: Vec<(u32, u32)>,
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
    entries: HashMap<Searched, Entry>,
    /// Those whose lists may still be released.
    temporary: Vec<Searched>,
    bytes: usize,
}

/// Whether comparing it can neither fail nor take long.
fn is_scalar(value: HeapValue) -> bool {
    !(matches!(value, HeapValue::List(_) | HeapValue::Map(_) | HeapValue::Error) || value.is_function())
}

impl Evaluator<'_> {
    /// In order, the positions of the elements whose key may equal `wanted`; `None` if all have to be looked at.
    #[inline]
    fn candidates(&mut self, searched: Searched, wanted: HeapValue) -> Option<impl Iterator<Item = u32> + use<>> {
        let (list, Search { is_guarded, .. }, _) = searched;
        // The plain searches have tried the guards on every element, so if all is well these are sound.
        let is_sound = !is_guarded || (self.machine.report.attempts == 0 && self.machine.slips.last_step.is_none());
        if list.len < LARGE || !self.machine.settings.takes_shortcuts || !is_scalar(wanted) || !is_sound {
            return None;
        }
        let index = self.index_of_list(searched)?;
        // An explanation lists each field that was read, and a secret is followed through those that guards read.
        let is_explained = index.reader != NodeId::NONE
            && (self.machine.outside.is_none() || (is_guarded && self.machine.memo.reads.is_some()));
        let mut sought = Types::default();
        sought.add(wanted);
        if is_explained || index.types.may_look_like(sought) {
            return None;
        }
        self.machine.note_read(index.reader);
        let mut next = index.first.get(&self.hash(wanted).ok()?).copied().unwrap_or(END);
        Some(std::iter::from_fn(move || {
            let link = *index.links.get(next as usize)?;
            next = link.1;
            Some(link.0)
        }))
    }

    /// The [`Self::candidates`], or else all positions.
    #[inline]
    pub(in crate::engine) fn positions_to_search(
        &mut self,
        list: List,
        path: &[Sym],
        wanted: HeapValue,
    ) -> impl Iterator<Item = usize> + use<> {
        let path = (list.len >= LARGE).then(|| self.machine.heap.shape(path));
        let search = path.map(|path| Search { path, is_membership: false, is_guarded: false });
        let (mut candidates, mut all) =
            (search.and_then(|search| self.candidates((list, search, 0), wanted)), 0..list.len);
        std::iter::from_fn(move || candidates.as_mut().map_or_else(|| all.next(), Iterator::next))
            .map(|position| position as usize)
    }

    fn index_of_list(&mut self, searched: Searched) -> Option<Arc<Index>> {
        let (list, search, _) = searched;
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
                indexes.bytes -= ENTRY_BYTES + index.map_or(0, |index| index.links.len() * LINK_BYTES);
            }
            !is_released && !self.machine.heap.is_pinned(HeapValue::List(key.0))
        });
        let entry = indexes.entries.entry(searched).or_insert_with(|| {
            indexes.bytes += ENTRY_BYTES;
            indexes.temporary.push(searched);
            Entry::default()
        });
        entry.searches = entry.searches.saturating_add(1);
        // Keys that were not evaluated yet may be by now, so a failed attempt is repeated, ever more rarely.
        if entry.index.is_some()
            || entry.searches < PLAIN_SEARCHES
            || !entry.searches.is_power_of_two()
            || list.len() * LINK_BYTES > room
        {
            return entry.index.clone();
        }
        let index =
            Arc::new(self.machine.without_waiting(|machine| machine.evaluator().build_index(list, search)).flatten()?);
        let indexes = &mut self.machine.memo.eval.shortcuts.indexes;
        indexes.bytes += index.links.len() * LINK_BYTES;
        indexes.entries.get_mut(&searched)?.index = Some(index.clone());
        Some(index)
    }

    #[inline(never)]
    fn build_index(&mut self, list: List, search: Search) -> MayWait<Option<Index>> {
        let path = self.machine.heap.shape_keys(search.path).to_vec();
        let first = HashMap::with_capacity_and_hasher(list.len(), Default::default());
        let mut index =
            Index { first, links: Vec::with_capacity(list.len()), types: Types::default(), reader: NodeId::NONE };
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
            let members = match key {
                HeapValue::List(members) if search.is_membership => Few::from_slice(&self.machine.heap[members]),
                _ if search.is_membership => return Ok(None),
                key => Few::<HeapValue>::from_slice(&[key]),
            };
            self.machine.spend(members.len() * 4)?;
            for key in members {
                if !is_scalar(key) || index.links.len() * LINK_BYTES > self.room_for_shortcuts() {
                    return Ok(None);
                }
                index.types.add(key);
                let first = index.first.entry(self.hash(key)?).or_insert(END);
                if index.links.get(*first as usize).is_none_or(|link| link.0 != position) {
                    index.links.push((position, std::mem::replace(first, index.links.len() as u32)));
                }
            }
        }
        Ok(Some(index))
    }

    /// The position `current`, and after it those of the elements that may pass a search.
    pub(in crate::engine) fn turns_to_take(
        &mut self,
        list: List,
        search: Search,
        current: u32,
        wanted: HeapValue,
    ) -> Option<Vec<u32>> {
        self.turns_at((list, search, 0), current, wanted)
    }

    fn turns_at(&mut self, searched: Searched, current: u32, wanted: HeapValue) -> Option<Vec<u32>> {
        let later = self.candidates(searched, wanted)?.filter(|&position| position > current);
        let turns: Vec<u32> = [current].into_iter().chain(later).collect();
        self.machine.budget.charge(turns.len() * 2);
        Some(turns)
    }

    /// The elements of those turns, for the search that `cursor` stands at.
    pub(in crate::engine::eval) fn narrowed(
        &mut self,
        list: List,
        search: Search,
        current: u32,
        wanted: HeapValue,
        cursor: &Cursor,
    ) -> Option<List> {
        let turns = self.turns_at((list, search, if search.is_guarded { cursor.next } else { 0 }), current, wanted)?;
        let start = self.machine.heap.cells.len();
        for position in turns {
            self.machine.heap.cells.push(self.machine.heap[list][position as usize]);
        }
        Some(self.machine.heap.list_since(start))
    }

    /// In the first turn of a comprehension's loop that only keeps what equals `wanted`, drops the other turns.
    pub(in crate::engine::eval) fn narrow_loop(
        &mut self,
        search: Search,
        wanted: HeapValue,
        cursor: &Cursor,
        first_local: u32,
    ) {
        let first = (cursor.base + first_local) as usize;
        if let [HeapValue::List(list), .., HeapValue::Int(0)] = self.machine.stacks.locals[first..first + LOOP_LOCALS]
            && let Some(narrowed) = self.narrowed(list, search, 0, wanted, cursor)
        {
            self.machine.stacks.locals[first] = HeapValue::List(narrowed);
            self.machine.stacks.locals[first + 1] = HeapValue::Int(self.machine.heap.mark().to_int());
            self.machine.budget.forget_iterations(list.len - narrowed.len);
        }
    }
}

const ENTRY_BYTES: usize = 64;
const LINK_BYTES: usize = 32;
