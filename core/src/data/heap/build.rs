//! Puts the values that a reader finds straight into a heap.
//!
//! A collection's values wait on a stack until it is closed, since its cells must be one run. Records mostly have the
//! keys of the last one in the same position, so a key is first compared with that one's, and only then hashed.

use foldhash::HashMap;

use super::{Heap, HeapValue, List, MapRef, SMALL_SHAPE, ShapeId};
use crate::base::text::Sym;

/// A *site* is a hash of the way to a map. Two ways that share one only make worse guesses.
const SITES: usize = 64;

pub struct Builder<'h> {
    pub heap: &'h mut Heap,
    scratch: Scratch,
    /// That of the next value.
    site: usize,
}

/// What a builder leaves to the next one on the same heap, so that a small text needs no allocation and no hashing.
#[derive(Default)]
pub struct Scratch {
    values: Vec<HeapValue>,
    keys: Vec<Sym>,
    /// By site, the shape of the last map and the number of its keys.
    guesses: Vec<Option<(ShapeId, u32)>>,
}

/// Where its elements start on the stack.
pub struct OpenList(usize);

pub struct OpenMap {
    /// Where its keys and its values start on their stacks.
    keys: usize,
    values: usize,
    site: usize,
    /// It is dropped at the first key that differs.
    guess: Option<(ShapeId, u32)>,
    /// The key whose value comes next, if it is the guessed one and so cannot be a repeat.
    guessed_key: Option<Sym>,
    /// Only a large map that is not as guessed has them.
    positions: Option<HashMap<Sym, u32>>,
}

/// A method that takes an open collection needs the innermost one.
impl<'h> Builder<'h> {
    pub fn new(heap: &'h mut Heap) -> Self {
        Self { heap, scratch: Scratch::default(), site: 0 }
    }

    pub fn resume(heap: &'h mut Heap, scratch: Scratch) -> Self {
        Self { heap, scratch, site: 0 }
    }

    /// Forgets the collections that a fault has left open, and the room that a large text has needed.
    pub fn into_scratch(mut self) -> Scratch {
        const KEPT: usize = 1024;
        self.scratch.values.clear();
        self.scratch.values.shrink_to(KEPT);
        self.scratch.keys.clear();
        self.scratch.keys.shrink_to(KEPT);
        self.scratch
    }

    #[inline]
    pub fn open_list(&self) -> OpenList {
        OpenList(self.scratch.values.len())
    }

    #[inline]
    pub fn len_of(&self, list: &OpenList) -> usize {
        self.scratch.values.len() - list.0
    }

    /// Adds an element to the innermost list.
    #[inline]
    pub fn push(&mut self, element: HeapValue) {
        self.scratch.values.push(element);
    }

    #[inline]
    pub fn close_list(&mut self, list: OpenList) -> HeapValue {
        HeapValue::List(self.take_cells(list.0))
    }

    #[inline]
    fn take_cells(&mut self, from: usize) -> List {
        let start = self.heap.cells.len();
        self.heap.cells.extend_from_slice(&self.scratch.values[from..]);
        self.scratch.values.truncate(from);
        self.heap.list_since(start)
    }

    #[inline]
    pub fn open_map(&self) -> OpenMap {
        let Scratch { values, keys, guesses } = &self.scratch;
        let (site, guess) = (self.site, guesses.get(self.site).copied().flatten());
        OpenMap { keys: keys.len(), values: values.len(), site, guess, guessed_key: None, positions: None }
    }

    /// The key of the entry that is read next.
    #[inline]
    pub fn key(&mut self, map: &mut OpenMap, text: &str) -> Sym {
        let position = self.scratch.keys.len() - map.keys;
        let guessed = map.guess.and_then(|(shape, _)| self.heap.shape_keys(shape).get(position).copied());
        map.guessed_key = guessed.filter(|&key| self.heap.texts.names.is(key, text));
        // Where the keys are data, such as IDs, all the values are likely alike.
        self.site = (map.site * 11 + 1 + map.guessed_key.map_or(0, |_| position)) % SITES;
        map.guessed_key.unwrap_or_else(|| self.heap.texts.names.intern(text))
    }

    /// Adds an entry. If the map has the key already, it gives that entry's value instead.
    #[inline]
    pub fn add(&mut self, map: &mut OpenMap, key: Sym, value: HeapValue) -> Option<&mut HeapValue> {
        if map.guessed_key.take() != Some(key)
            && let Some(position) = self.find_or_note(map, key)
        {
            return Some(&mut self.scratch.values[map.values + position]);
        }
        self.scratch.keys.push(key);
        self.scratch.values.push(value);
        None
    }

    #[inline(never)]
    fn find_or_note(&self, map: &mut OpenMap, key: Sym) -> Option<usize> {
        map.guess = None;
        let keys = &self.scratch.keys[map.keys..];
        if keys.len() <= SMALL_SHAPE {
            return keys.iter().position(|&other| other == key);
        }
        let positions = map.positions.get_or_insert_with(|| keys.iter().copied().zip(0..).collect());
        let position = *positions.entry(key).or_insert(keys.len() as u32) as usize;
        (position < keys.len()).then_some(position)
    }

    #[inline]
    pub fn close_map(&mut self, map: OpenMap) -> HeapValue {
        let values = self.take_cells(map.values);
        let shape = match map.guess {
            Some((shape, len)) if len == values.len => shape,
            _ => self.new_guess(map.site, map.keys),
        };
        self.scratch.keys.truncate(map.keys);
        self.site = map.site;
        HeapValue::Map(MapRef { shape, values })
    }

    #[inline(never)]
    fn new_guess(&mut self, site: usize, first_key: usize) -> ShapeId {
        let keys = &self.scratch.keys[first_key..];
        let shape = self.heap.shape(keys);
        self.scratch.guesses.resize(SITES, None);
        self.scratch.guesses[site] = Some((shape, keys.len() as u32));
        shape
    }
}

impl Heap {
    /// Whether plain data has at most so many levels of lists and maps.
    pub fn nests_within(&self, value: HeapValue, levels: usize) -> bool {
        let (HeapValue::List(cells) | HeapValue::Map(MapRef { values: cells, .. })) = value else { return true };
        levels > 0 && self[cells].iter().all(|&part| self.nests_within(part, levels - 1))
    }
}
