//! One borrowed form for the evaluator's values and for a [`Value`], so each writer and binding has one converter.

use crate::base::text::Sym;
use crate::base::value::{Map, Value};
use crate::data::heap::{Heap, HeapValue, MapRef};

/// A value of the output tree. The tree is at most about twice [`MAX_NESTING`](crate::base::limits::MAX_NESTING) deep,
/// as a block with an ID takes two levels.
#[derive(Clone, Copy)]
pub enum View<'a> {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Str(&'a str),
    List(ListView<'a>),
    Map(MapView<'a>),
}

#[derive(Clone, Copy)]
pub struct ListView<'a>(Elements<'a>);

#[derive(Clone, Copy)]
enum Elements<'a> {
    Heap(&'a Heap, &'a [HeapValue]),
    Owned(&'a [Value]),
}

#[derive(Clone, Copy)]
pub struct MapView<'a>(Entries<'a>);

#[derive(Clone, Copy)]
enum Entries<'a> {
    Heap(&'a Heap, MapRef),
    Owned(&'a Map),
}

/// A map's key.
#[derive(Clone, Copy, Debug)]
pub struct Key<'a> {
    pub text: &'a str,
    /// A small number that equal keys of one document share, for caching host strings. Keys of a [`Value`] have none.
    pub id: Option<usize>,
}

impl<'a> View<'a> {
    /// `value` must be plain data: exported, with no blocks or functions in it.
    #[inline(always)]
    pub fn in_heap(heap: &'a Heap, value: HeapValue) -> Self {
        match value {
            HeapValue::Bool(value) => View::Bool(value),
            HeapValue::Int(value) => View::Int(value),
            HeapValue::Float(value) => View::Float(value),
            HeapValue::Str(text) => View::Str(&heap[text]),
            HeapValue::Symbol(name) | HeapValue::Identifier(name, _) => View::Str(&heap[name]),
            HeapValue::List(list) => View::List(ListView(Elements::Heap(heap, &heap[list]))),
            HeapValue::Map(map) => View::Map(MapView::in_heap(heap, map)),
            _ => View::Null,
        }
    }

    pub fn to_value(self) -> Value {
        match self {
            View::Null => Value::Null,
            View::Bool(value) => Value::Bool(value),
            View::Int(value) => Value::Int(value),
            View::Float(value) => Value::Float(value),
            View::Str(text) => Value::String(text.to_owned()),
            View::List(list) => Value::List(list.iter().map(View::to_value).collect()),
            View::Map(map) => Value::Map(map.to_map()),
        }
    }
}

impl<'a> From<&'a Value> for View<'a> {
    fn from(value: &'a Value) -> Self {
        match value {
            Value::Null => View::Null,
            Value::Bool(value) => View::Bool(*value),
            Value::Int(value) => View::Int(*value),
            Value::Float(value) => View::Float(*value),
            Value::String(text) => View::Str(text),
            Value::List(elements) => View::List(ListView(Elements::Owned(elements))),
            Value::Map(entries) => entries.into(),
        }
    }
}

impl<'a> From<&'a Map> for View<'a> {
    fn from(entries: &'a Map) -> Self {
        View::Map(MapView(Entries::Owned(entries)))
    }
}

impl<'a> ListView<'a> {
    #[inline]
    pub fn iter(self) -> impl ExactSizeIterator<Item = View<'a>> {
        (0..self.len()).map(move |index| match self.0 {
            Elements::Heap(heap, cells) => View::in_heap(heap, cells[index]),
            Elements::Owned(values) => View::from(&values[index]),
        })
    }

    #[inline]
    pub fn len(self) -> usize {
        match self.0 {
            Elements::Heap(_, cells) => cells.len(),
            Elements::Owned(values) => values.len(),
        }
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }
}

impl<'a> MapView<'a> {
    pub fn in_heap(heap: &'a Heap, map: MapRef) -> Self {
        Self(Entries::Heap(heap, map))
    }

    #[inline]
    pub fn iter(self) -> impl ExactSizeIterator<Item = (Key<'a>, View<'a>)> {
        (0..self.len()).map(move |index| self.entry(index))
    }

    #[inline(always)]
    pub(crate) fn entry(self, index: usize) -> (Key<'a>, View<'a>) {
        match self.0 {
            Entries::Heap(heap, map) => {
                let (key, value) = (heap.shape_keys(map.shape)[index], heap.cells[map.values.start as usize + index]);
                (Key { text: &heap[key], id: Some(key.index()) }, View::in_heap(heap, value))
            }
            Entries::Owned(entries) => {
                let (text, value) = entries.get_index(index).expect("the index is below the length");
                (Key { text, id: None }, View::from(value))
            }
        }
    }

    /// The keys and values of a map that is in a heap, for a writer to go through without a view of each.
    #[inline]
    pub(crate) fn in_its_heap(self) -> Option<(&'a Heap, &'a [Sym], &'a [HeapValue])> {
        let Entries::Heap(heap, map) = self.0 else { return None };
        Some((heap, heap.keys(map), &heap[map.values]))
    }

    #[inline]
    pub fn len(self) -> usize {
        match self.0 {
            Entries::Heap(_, map) => map.values.len(),
            Entries::Owned(entries) => entries.len(),
        }
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    pub fn to_map(self) -> Map {
        // Inlined, or by `collect`, hashing would take twice the stack at each level of the recursion.
        #[inline(never)]
        fn insert(map: &mut Map, key: &str, value: Value) {
            map.insert(key.to_owned(), value);
        }
        let mut map = Map::with_capacity(self.len());
        for (key, value) in self.iter() {
            insert(&mut map, key.text, value.to_value());
        }
        map
    }
}
