//! Copies plain data from one heap to another, without a [`Value`](crate::base::value::Value) in between.

use foldhash::HashMap;

use super::{Heap, HeapValue, List, MapRef, ShapeId};
use crate::base::text::Sym;

struct Adoption<'a> {
    from: &'a Heap,
    to: &'a mut Heap,
    /// By the other heap's shape, and how many of its keys are in use.
    shapes: HashMap<(ShapeId, u32), ShapeId>,
}

impl Heap {
    /// A copy of an exported value that holds only what would be written: a symbol or an identifier is a string.
    pub fn adopt(&mut self, from: &Heap, value: HeapValue) -> HeapValue {
        Adoption { from, to: self, shapes: HashMap::default() }.value(value)
    }
}

impl Adoption<'_> {
    #[inline]
    fn value(&mut self, value: HeapValue) -> HeapValue {
        match value {
            HeapValue::Bool(_) | HeapValue::Int(_) | HeapValue::Float(_) => value,
            HeapValue::Str(text) => self.to.string(&self.from[text]),
            HeapValue::Symbol(name) | HeapValue::Identifier(name, _) => self.to.string(&self.from[name]),
            HeapValue::List(list) => HeapValue::List(self.cells(list)),
            HeapValue::Map(map) => HeapValue::Map(MapRef { shape: self.shape(map), values: self.cells(map.values) }),
            _ => HeapValue::Null(None),
        }
    }

    fn cells(&mut self, list: List) -> List {
        let copy = self.to.list(self.from[list].iter().copied());
        for cell in copy.range() {
            self.to.cells[cell] = self.value(self.to.cells[cell]);
        }
        copy
    }

    fn shape(&mut self, map: MapRef) -> ShapeId {
        let Self { from, to, shapes } = self;
        *shapes.entry((map.shape, map.values.len)).or_insert_with(|| {
            let keys: Vec<Sym> = from.keys(map).iter().map(|&key| to.texts.names.intern(&from[key])).collect();
            to.shape(&keys)
        })
    }
}
