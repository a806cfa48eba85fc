//! `walk`: everything inside a value, with the way to it.

use foldhash::HashMap;

use super::Args;
use crate::base::limits::MAX_NESTING;
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, List, MapRef, ShapeId};
use crate::engine::eval::Evaluator;
use crate::engine::{Batch, MayWait, too_deep};

/// The cells that an entry takes besides its path: three fields, gathered and then copied, and its place in the list.
const ENTRY_CELLS: usize = 7;

/// A list or map whose parts are being visited.
struct Level {
    path: List,
    /// `None` for a list.
    shape: Option<ShapeId>,
    parts: List,
    next: u32,
}

impl Level {
    fn of(eval: &mut Evaluator<'_>, value: HeapValue, path: List) -> MayWait<Option<Self>> {
        Ok(match value {
            HeapValue::List(parts) => Some(Self { path, shape: None, parts, next: 0 }),
            _ => eval.as_map(value)?.map(|map| Self { path, shape: Some(map.shape), parts: map.values, next: 0 }),
        })
    }
}

pub(super) fn walk(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let whole = eval.as_block(args.owner, args.values[0])?.map_or(args.values[0], HeapValue::Block);
    let mut levels = Vec::from_iter(Level::of(eval, whole, List::default())?);
    let (mut batch, mut fields, mut key_texts) = (Batch::default(), Vec::new(), HashMap::<Sym, _>::default());
    while let Some(level) = levels.last_mut() {
        if level.next == level.parts.len {
            levels.pop();
            continue;
        }
        let (heap, position, above) = (&mut eval.machine.heap, level.next as usize, level.path);
        level.next += 1;
        let value = heap[level.parts][position];
        let key = match level.shape.map(|shape| heap.shape_keys(shape)[position]) {
            Some(name) => HeapValue::Str(*key_texts.entry(name).or_insert_with(|| heap.str_of_name(name))),
            None => HeapValue::Int(position as i64),
        };
        // A first part's path goes on from its holder's, in the same cells.
        let is_on_top = !above.is_empty() && above.range().end == heap.cells.len();
        let copied = if is_on_top { 0 } else { heap.copy_list(above).len() };
        heap.cells.push(key);
        let path = heap.list_since(heap.cells.len() - above.len() - 1);
        if fields.len() == fields.capacity() {
            eval.machine.check_room(size_of_val(&fields[..]) * 2)?;
        }
        fields.push([HeapValue::List(path), key, value]);
        eval.machine.spend(ENTRY_CELLS + copied)?;
        levels.extend(batch.take(Level::of(eval, value, path))?.flatten());
        if levels.len() > MAX_NESTING {
            return Err(too_deep("values"));
        }
    }
    batch.finish()?;
    eval.machine.check_room(fields.len().saturating_mul(ENTRY_CELLS * size_of::<HeapValue>()))?;
    let heap = &mut eval.machine.heap;
    let names = ["path", "key", "value"].map(|word| heap.texts.names.intern(word));
    let (shape, first) = (heap.shape(&names), heap.cells.len() as u32);
    heap.cells.extend_from_slice(fields.as_flattened());
    let entry = |number: u32| HeapValue::Map(MapRef { shape, values: List { start: first + number * 3, len: 3 } });
    Ok(HeapValue::List(heap.list((0..fields.len() as u32).map(entry))))
}
