//! Data that is read before there is a document to hold it, such as a file of variables.

use std::sync::Arc;

use super::View;
use super::heap::{Builder, Heap, HeapValue};
use super::json::{JsonError, read_json_into};
use crate::base::limits::MAX_NESTING;
use crate::base::options::ParseOptions;
use crate::base::value::{InvalidValue, Value};

/// Plain data in a heap of its own, which its parts share. It takes a fraction of a [`Value`]'s memory, and may be
/// dropped on any stack.
#[derive(Clone)]
pub struct Packed {
    pub(crate) heap: Arc<Heap>,
    pub(crate) value: HeapValue,
}

impl Packed {
    /// As [`read_json`](super::json::read_json).
    pub fn from_json(text: &str) -> Result<Self, JsonError> {
        let mut heap = Heap::default();
        let value = read_json_into(text, &mut Builder::new(&mut heap))?;
        Ok(Self { heap: Arc::new(heap), value })
    }

    pub fn view(&self) -> View<'_> {
        View::in_heap(&self.heap, self.value)
    }

    /// `None` if it is no map.
    pub fn entries(&self) -> Option<impl Iterator<Item = (&str, Self)>> {
        let HeapValue::Map(map) = self.value else { return None };
        let entries = self.heap.keys(map).iter().zip(&self.heap[map.values]);
        Some(entries.map(|(&key, &value)| (&self.heap[key], Self { heap: self.heap.clone(), value })))
    }

    /// As [`check_value`](crate::base::value::check_value). No reader gives NaN.
    pub(crate) fn check(&self) -> Result<(), InvalidValue> {
        if self.heap.nests_within(self.value, MAX_NESTING) { Ok(()) } else { Err(InvalidValue::TooDeep) }
    }

    /// Makes it the value of an external variable.
    pub fn assign_to(self, name: &str, options: &mut ParseOptions) {
        options.variables.insert(name.to_owned(), Value::Null);
        options.__tools.packed_variables.insert(name.to_owned(), Arc::new(self));
    }
}
