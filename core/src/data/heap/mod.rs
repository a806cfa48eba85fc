//! The flat arenas that values point into.

mod adopt;
mod build;
mod rewind;
mod slack;
mod value;

use crate::base::few::Few;
use crate::syntax::ItemId;
use std::hash::BuildHasher;
use std::ops::{Index, Range};
use std::sync::OnceLock;

use foldhash::HashMap;
use hashbrown::HashTable;

pub use build::{Builder, OpenList, OpenMap, Scratch};
use slack::{GROWABLE, Join, Slack};
pub use value::{BlockId, HeapValue, List, MapRef, MissingKey, NodeId, ShapeId};

use crate::base::text::{Str, Sym, Texts};
use crate::base::value::Value;

/// Above this many keys, a shape has an index, and is not worth sharing.
const SMALL_SHAPE: usize = 16;

#[derive(Clone, Debug)]
struct Shape {
    keys: Vec<Sym>,
    /// The low bytes of its first keys, which are all compared at once.
    low_bytes: [u8; SMALL_SHAPE],
    /// In a box, as most shapes have none.
    index: OnceLock<Box<HashMap<Sym, u32>>>,
    ty: Option<Box<MapType>>,
}

impl Shape {
    fn new(keys: Vec<Sym>, ty: Option<Box<MapType>>) -> Self {
        let low_bytes = std::array::from_fn(|position| keys.get(position).map_or(0, |key| key.0 as u8));
        Self { keys, low_bytes, index: OnceLock::new(), ty }
    }
}

/// What a map knows once a schema has completed it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct MapType {
    /// The schema, or the table that has the columns.
    pub schema: ItemId,
    /// The keys whose values are defaults that were computed from the others.
    pub computed: Vec<Sym>,
    /// How many keys it had. A map that has grown since is a plain one.
    pub len: u32,
}

/// The heights of the arenas.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    text: u32,
    cells: u32,
}

impl Mark {
    /// As one number, so that a mark can be kept among values.
    pub fn to_int(self) -> i64 {
        i64::from(self.text) << 32 | i64::from(self.cells)
    }

    pub fn from_int(number: i64) -> Self {
        Self { text: (number >> 32) as u32, cells: number as u32 }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Heap {
    pub texts: Texts,
    pub(crate) cells: Vec<HeapValue>,
    shapes: Vec<Shape>,
    small_shapes: HashTable<ShapeId>,
    typed_shapes: HashMap<(ShapeId, MapType), ShapeId>,
    /// Neighbours usually have the same keys.
    last_shape: Option<ShapeId>,
    pub hasher: foldhash::fast::RandomState,
    shape_bytes: usize,
    /// Nothing below this is ever released.
    floor: Mark,
    /// The lowest that the cells have been released to since [`Self::take_low_water`].
    low_water: u32,
    text_slack: Slack,
    cell_slack: Slack,
    /// Joined runs that have no room, and so may still be released.
    joined_texts: Vec<Range<u32>>,
    joined_cells: Vec<Range<u32>>,
    /// The long names that have been copied to the pool.
    long_names: HashMap<Sym, Str>,
}

impl Heap {
    pub fn bytes(&self) -> usize {
        let joins = (self.joined_texts.len() + self.joined_cells.len()) * 48;
        self.texts.pool.len()
            + self.texts.names.bytes()
            + self.cells.len() * size_of::<HeapValue>()
            + self.shape_bytes
            + joins
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark { text: self.texts.pool.len() as u32, cells: self.cells.len() as u32 }
    }

    /// Keeps all that exists now. Whoever stores a value for later calls this.
    #[inline]
    pub fn pin(&mut self) {
        self.floor = self.mark();
    }

    /// Frees what was made since `mark` and not pinned. No value in use may point there.
    #[inline(always)]
    pub fn release(&mut self, mark: Mark) {
        if self.texts.pool.len() as u32 > mark.text || self.cells.len() as u32 > mark.cells {
            self.release_above(mark.text.max(self.floor.text), mark.cells.max(self.floor.cells));
        }
    }

    #[inline(never)]
    fn release_above(&mut self, text: u32, cells: u32) {
        self.texts.pool.truncate(text as usize);
        self.cells.truncate(cells as usize);
        self.low_water = self.low_water.min(cells);
        self.text_slack.forget_from(text, &mut self.joined_texts);
        self.cell_slack.forget_from(cells, &mut self.joined_cells);
    }

    /// Cells below this have not been released since the last call.
    pub fn take_low_water(&mut self) -> u32 {
        std::mem::replace(&mut self.low_water, u32::MAX)
    }

    /// Whether a value can never be released, so that its handle always means the same value.
    pub fn is_pinned(&self, value: HeapValue) -> bool {
        match value {
            HeapValue::Str(text) => text.start + text.len <= self.floor.text,
            HeapValue::List(cells) | HeapValue::Map(MapRef { values: cells, .. }) => {
                cells.start + cells.len <= self.floor.cells
            }
            _ => !value.holds_storage(),
        }
    }

    /// What [`Self::pin`] would keep from being released.
    pub fn unpinned_bytes(&self) -> usize {
        let Mark { text, cells } = self.mark();
        text.saturating_sub(self.floor.text) as usize
            + cells.saturating_sub(self.floor.cells) as usize * size_of::<HeapValue>()
    }

    /// Gives back the memory of an arena that has been mostly released, as another may now grow in its place.
    pub fn trim(&mut self) {
        const SPARE_BYTES: usize = 64 << 20;
        if self.texts.pool.capacity() / 2 > self.texts.pool.len() + SPARE_BYTES {
            self.texts.pool.shrink_to_fit();
        }
        if self.cells.capacity() / 2 > self.cells.len() + SPARE_BYTES / size_of::<HeapValue>() {
            self.cells.shrink_to_fit();
        }
    }

    /// Makes room for so many `times` the growth since `mark` and for more `cells`, if an arena is about to be full.
    /// It is then copied once, where doubling would copy it again and again.
    pub fn expect_growth(&mut self, mark: Mark, times: usize, cells: usize, most_bytes: u64) {
        let wanted = |length: usize, capacity: usize, before: u32, more: usize| {
            let grown = length.saturating_sub(before as usize);
            let rest = grown.saturating_mul(times + times / 16).saturating_add(more + 1024).max(length / 4);
            let fits = (rest as u64) < most_bytes.min(1 << 28) / size_of::<HeapValue>() as u64;
            if capacity - length < grown * times.min(2) && fits { rest } else { 0 }
        };
        self.cells.reserve_exact(wanted(self.cells.len(), self.cells.capacity(), mark.cells, cells));
        self.texts.pool.reserve_exact(wanted(self.texts.pool.len(), self.texts.pool.capacity(), mark.text, 0));
    }

    /// A name as a string. A long one is copied only once, so asking for it costs no more than for a short one.
    #[inline]
    pub fn str_of_name(&mut self, name: Sym) -> Str {
        if self[name].len() <= GROWABLE as usize {
            return self.texts.str_of_name(name);
        }
        let text = *self.long_names.entry(name).or_insert_with(|| self.texts.str_of_name(name));
        self.floor.text = self.floor.text.max(text.start + text.len);
        text
    }

    pub fn string(&mut self, text: &str) -> HeapValue {
        HeapValue::Str(self.texts.add(text))
    }

    /// The cells pushed from `start` on.
    #[inline]
    pub fn list_since(&self, start: usize) -> List {
        let len = (self.cells.len() - start) as u32;
        // An empty list holds no cell that would keep the arena from shrinking below its start.
        List { start: if len == 0 { 0 } else { start as u32 }, len }
    }

    pub fn list(&mut self, elements: impl IntoIterator<Item = HeapValue>) -> List {
        let start = self.cells.len();
        self.cells.extend(elements);
        self.list_since(start)
    }

    pub fn copy_list(&mut self, list: List) -> List {
        let start = self.cells.len();
        self.cells.extend_from_within(list.range());
        self.list_since(start)
    }

    /// The start of a list that nothing else holds. The rest is freed if nothing lies above it.
    pub fn shorten(&mut self, list: List, len: u32) -> List {
        if list.len > 0 && list.range().end == self.cells.len() {
            self.release(Mark { cells: list.start + len, ..self.mark() });
        }
        if len == 0 { List::default() } else { List { len, ..list } }
    }

    pub fn join_lists(&mut self, left: List, right: List) -> List {
        let len = left.len + right.len;
        if left.len == 0 || right.len == 0 {
            return if left.len == 0 { right } else { left };
        }
        let bounds = |list: List| list.start..list.start + list.len;
        match self.cell_slack.plan(bounds(left), bounds(right), self.cells.len()) {
            Join::Append(at) => {
                self.cells.copy_within(right.range(), at as usize);
                self.pin();
                List { start: left.start, len }
            }
            Join::Prepend(at) => {
                self.cells.copy_within(left.range(), at as usize);
                self.pin();
                List { start: at, len }
            }
            Join::Copy(before, after) => {
                let start = self.cells.len() + before as usize;
                self.cells.resize(start, HeapValue::Null(None));
                self.cells.extend_from_within(left.range());
                self.cells.extend_from_within(right.range());
                self.cells.resize(self.cells.len() + after as usize, HeapValue::Null(None));
                let joined = List { start: start as u32, len };
                if before + after > 0 {
                    self.pin();
                } else if left.len.max(right.len) >= GROWABLE {
                    self.joined_cells.push(bounds(joined));
                }
                joined
            }
        }
    }

    pub fn join_strs(&mut self, left: Str, right: Str) -> Str {
        let len = left.len + right.len;
        if left.len == 0 || right.len == 0 {
            return if left.len == 0 { right } else { left };
        }
        let bounds = |text: Str| text.start..text.start + text.len;
        let pool = &mut self.texts.pool;
        let top = pool.len();
        let mut overwrite = |at: u32, text: Str| {
            let copy = pool[text.range()].to_owned();
            pool.replace_range(Str { start: at, len: text.len }.range(), &copy);
        };
        match self.text_slack.plan(bounds(left), bounds(right), top) {
            Join::Append(at) => {
                overwrite(at, right);
                Str { start: left.start, len }
            }
            Join::Prepend(at) => {
                overwrite(at, left);
                Str { start: at, len }
            }
            Join::Copy(before, after) => {
                pool.extend(std::iter::repeat_n(' ', before as usize));
                let joined = Str { start: pool.len() as u32, len };
                pool.extend_from_within(left.range());
                pool.extend_from_within(right.range());
                pool.extend(std::iter::repeat_n(' ', after as usize));
                if before + after > 0 {
                    self.pin();
                } else if left.len.max(right.len) >= GROWABLE {
                    self.joined_texts.push(bounds(joined));
                }
                joined
            }
        }
    }

    /// The layout of these keys.
    pub fn shape(&mut self, keys: &[Sym]) -> ShapeId {
        let new = ShapeId(self.shapes.len() as u32);
        if keys.len() <= SMALL_SHAPE {
            if let Some(last) = self.last_shape.filter(|&last| self.shape_keys(last).iter().eq(keys)) {
                return last;
            }
            let (shapes, hasher) = (&self.shapes, &self.hasher);
            let keys_of = |shape: &ShapeId| &shapes[shape.0 as usize].keys[..];
            let hash = hasher.hash_one(keys);
            if let Some(&shared) = self.small_shapes.find(hash, |shape| keys_of(shape) == keys) {
                self.last_shape = Some(shared);
                return shared;
            }
            self.small_shapes.insert_unique(hash, new, |shape| hasher.hash_one(keys_of(shape)));
        }
        self.shape_bytes += size_of::<Shape>() + keys.len() * 16;
        self.shapes.push(Shape::new(keys.to_vec(), None));
        new
    }

    /// The same map, knowing its type.
    pub fn typed(&mut self, map: MapRef, schema: ItemId, computed: Vec<Sym>) -> MapRef {
        let (key, new) =
            ((map.shape, MapType { schema, computed, len: map.values.len }), ShapeId(self.shapes.len() as u32));
        let shape = self.typed_shapes.get(&key).copied().unwrap_or_else(|| {
            self.shape_bytes += size_of::<Shape>() * 3 + map.values.len() * 16;
            let (keys, ty) = (self.keys(map).to_vec(), Some(Box::new(key.1.clone())));
            self.shapes.push(Shape::new(keys, ty));
            *self.typed_shapes.entry(key).or_insert(new)
        });
        MapRef { shape, ..map }
    }

    pub fn type_of(&self, map: MapRef) -> Option<&MapType> {
        self.shapes[map.shape.0 as usize].ty.as_deref().filter(|ty| ty.len == map.values.len)
    }

    pub fn shape_keys(&self, shape: ShapeId) -> &[Sym] {
        &self.shapes[shape.0 as usize].keys
    }

    /// A map of keys that all differ.
    pub fn map(&mut self, keys: &[Sym], values: impl IntoIterator<Item = HeapValue>) -> MapRef {
        MapRef { shape: self.shape(keys), values: self.list(values) }
    }

    /// An element of a list or map, by a position in its [`List::range`].
    #[inline]
    pub fn cell(&self, position: usize) -> HeapValue {
        self.cells[position]
    }

    pub fn keys(&self, map: MapRef) -> &[Sym] {
        &self.shape_keys(map.shape)[..map.values.len()]
    }

    #[inline]
    pub fn position(&self, map: MapRef, key: Sym) -> Option<usize> {
        const ONES: u128 = u128::from_ne_bytes([1; SMALL_SHAPE]);
        let shape = &self.shapes[map.shape.0 as usize];
        let differences = u128::from_le_bytes(shape.low_bytes) ^ (ONES * u128::from(key.0 as u8));
        // The lowest bit that this sets is in the first byte that is zero.
        let first = (differences.wrapping_sub(ONES) & !differences & (ONES * 0x80)).trailing_zeros() as usize / 8;
        match shape.keys.get(first) {
            Some(&found) if found == key && first < map.values.len() => Some(first),
            _ if first >= map.values.len() && map.values.len() <= SMALL_SHAPE => None,
            _ => self.position_by_search(map, key),
        }
    }

    #[inline(never)]
    fn position_by_search(&self, map: MapRef, key: Sym) -> Option<usize> {
        if map.values.len() <= SMALL_SHAPE {
            return self.keys(map).iter().position(|&other| other == key);
        }
        let shape = &self.shapes[map.shape.0 as usize];
        let index = shape.index.get_or_init(|| Box::new(shape.keys.iter().copied().zip(0..).collect()));
        index.get(&key).filter(|&&position| position < map.values.len).map(|&position| position as usize)
    }

    pub fn get(&self, map: MapRef, key: Sym) -> Option<HeapValue> {
        self.position(map, key).map(|position| self[map.values][position])
    }

    /// `base` with the entries of `changes`, which win. Adding new keys to a large map does not copy it.
    pub fn merge(&mut self, base: MapRef, changes: MapRef) -> MapRef {
        let changed: Few<Sym, 16> = self.keys(changes).into();
        let positions: Few<Option<usize>, 16> = changed.iter().map(|&key| self.position(base, key)).collect();
        let shape = &mut self.shapes[base.shape.0 as usize];
        let is_newest_of_its_shape = shape.keys.len() > SMALL_SHAPE && shape.keys.len() == base.values.len();
        if is_newest_of_its_shape && positions.iter().all(Option::is_none) {
            if let Some(index) = shape.index.get_mut() {
                index.extend(changed.iter().copied().zip(base.values.len..));
            }
            shape.keys.extend(&changed);
            self.shape_bytes += changed.len() * 16;
            return MapRef { shape: base.shape, values: self.join_lists(base.values, changes.values) };
        }
        let start = self.cells.len();
        self.copy_list(base.values);
        let mut added = Few::<Sym, 16>::new();
        for ((key, position), source) in changed.into_iter().zip(positions).zip(changes.values.range()) {
            match position {
                Some(position) => self.cells[start + position] = self.cells[source],
                None => {
                    added.push(key);
                    self.cells.push(self.cells[source]);
                }
            }
        }
        let shape = if added.is_empty() {
            base.shape
        } else {
            added.insert_from_slice(0, self.keys(base));
            self.shape(&added)
        };
        MapRef { shape, values: self.list_since(start) }
    }

    /// As [`Self::merge`], but overwrites the values of `base`, whose cells nothing else may hold. Neither does
    /// anything else hold those of the result.
    pub fn merge_in_place(&mut self, base: MapRef, changes: MapRef) -> MapRef {
        let (mut keys, mut values) = (Vec::new(), Vec::new());
        for (position, cell) in changes.values.range().enumerate() {
            let (key, value) = (self.keys(changes)[position], self.cells[cell]);
            match self.position(base, key) {
                Some(position) => self.cells[base.values.start as usize + position] = value,
                None => {
                    keys.push(key);
                    values.push(value);
                }
            }
        }
        if keys.is_empty() {
            return base;
        }
        let shape = if keys.len() == changes.values.len() { changes.shape } else { self.shape(&keys) };
        let added = MapRef { shape, values: self.list(values) };
        self.merge(base, added)
    }

    /// Copies in a host's value, whose depth has been checked.
    pub fn import(&mut self, value: &Value) -> HeapValue {
        match value {
            Value::Null => HeapValue::Null(None),
            Value::Bool(value) => HeapValue::Bool(*value),
            Value::Int(value) => HeapValue::Int(*value),
            Value::Float(value) => HeapValue::Float(*value),
            Value::String(text) => self.string(text),
            Value::List(elements) => {
                let elements: Vec<HeapValue> = elements.iter().map(|element| self.import(element)).collect();
                HeapValue::List(self.list(elements))
            }
            Value::Map(entries) => {
                let keys: Vec<Sym> = entries.keys().map(|key| self.texts.names.intern(key)).collect();
                let values: Vec<HeapValue> = entries.values().map(|entry| self.import(entry)).collect();
                HeapValue::Map(self.map(&keys, values))
            }
        }
    }
}

impl Index<List> for Heap {
    type Output = [HeapValue];

    #[inline]
    fn index(&self, list: List) -> &[HeapValue] {
        &self.cells[list.range()]
    }
}

impl Index<Str> for Heap {
    type Output = str;

    #[inline]
    fn index(&self, text: Str) -> &str {
        &self.texts[text]
    }
}

impl Index<Sym> for Heap {
    type Output = str;

    #[inline]
    fn index(&self, name: Sym) -> &str {
        &self.texts[name]
    }
}

/// The position of the first key that repeats an earlier one.
pub fn first_repeat(keys: &[Sym]) -> Option<usize> {
    if keys.len() <= SMALL_SHAPE {
        return (1..keys.len()).find(|&position| keys[..position].contains(&keys[position]));
    }
    let mut seen = foldhash::HashSet::default();
    keys.iter().position(|&key| !seen.insert(key))
}
