//! The type of values that no schema describes.

use indexmap::IndexMap;

use super::model::{Field, Record, Type};
use crate::base::text::{Sym, is_name};
use crate::check::Secrets;
use crate::data::View;
use crate::data::heap::{Heap, HeapValue, MapRef};

/// Maps with more keys than this between them are taken to be keyed by data.
const MAX_FIELDS: usize = 100;

/// The type that takes all `values`. Records that it needs are added to `records`, and named after `name`.
pub(super) fn infer(
    heap: &Heap,
    secrets: &Secrets,
    values: &[HeapValue],
    name: &str,
    records: &mut Vec<Record>,
) -> Type {
    let (mut types, mut elements, mut maps) = (Vec::new(), None::<Vec<HeapValue>>, Vec::new());
    for &value in values {
        match value {
            HeapValue::List(list) => elements.get_or_insert_default().extend(&heap[list]),
            HeapValue::Map(map) => maps.push(map),
            HeapValue::Null(_) => types.push(Type::Null),
            HeapValue::Bool(_) => types.push(Type::Bool),
            HeapValue::Int(_) => types.push(Type::Int),
            HeapValue::Float(_) => types.push(Type::Float),
            _ if value.is_error() => types.push(Type::Any),
            _ => types.push(Type::String),
        }
    }
    if let Some(elements) = elements {
        types.push(Type::List(Box::new(infer(heap, secrets, &elements, &format!("{name} item"), records))));
    }
    if !maps.is_empty() {
        types.push(infer_maps(heap, secrets, &maps, name, records));
    }
    // Null alone says nothing about what might stand in its place.
    Some(Type::union(types)).filter(|ty| *ty != Type::Null).unwrap_or(Type::Any)
}

/// Whether a value, or a part of it, has a secret's text in it.
pub(super) fn repeats_a_secret(heap: &Heap, secrets: &Secrets, value: HeapValue) -> bool {
    match value {
        HeapValue::List(list) => heap[list].iter().any(|&part| repeats_a_secret(heap, secrets, part)),
        HeapValue::Map(map) => heap[map.values].iter().any(|&part| repeats_a_secret(heap, secrets, part)),
        _ => !value.is_error() && secrets.is_in_value(View::in_heap(heap, value)),
    }
}

/// A record if the keys are public names and their values differ in type, else a map.
fn infer_maps(heap: &Heap, secrets: &Secrets, maps: &[MapRef], name: &str, records: &mut Vec<Record>) -> Type {
    let mut by_key = IndexMap::<Sym, Vec<HeapValue>, foldhash::fast::RandomState>::default();
    for &map in maps {
        heap.keys(map)
            .iter()
            .zip(&heap[map.values])
            .for_each(|(&key, &value)| by_key.entry(key).or_default().push(value));
    }
    let values: Vec<HeapValue> = by_key.values().flatten().copied().collect();
    let is_uniform = values.windows(2).all(|pair| pair[0].type_name() == pair[1].type_name());
    let is_field_name = |&key: &Sym| is_name(&heap[key]) && !secrets.hides_name(&heap[key]);
    if is_uniform || by_key.len() > MAX_FIELDS || !by_key.keys().all(is_field_name) {
        return Type::Map(Box::new(infer(heap, secrets, &values, &format!("{name} value"), records)));
    }
    let index = records.len();
    records.push(Record { name: name.to_owned(), ..Record::default() });
    for (&key, values) in &by_key {
        let ty = infer(heap, secrets, values, &format!("{name} {}", &heap[key]), records);
        let is_sensitive = values.iter().any(|&value| repeats_a_secret(heap, secrets, value));
        records[index].fields.push(Field { is_sensitive, ..Field::new(&heap[key], ty, values.len() == maps.len()) });
    }
    Type::Record(index)
}
