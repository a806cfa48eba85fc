//! Functions on lists of maps, which pick rows by the value under a key.

use super::Args;
use crate::base::text::Sym;
use crate::data::heap::HeapValue;
use crate::engine::eval::Evaluator;
use crate::engine::{Batch, MayWait};

/// Whether `row` has the call's third argument under `key`.
fn is_picked(eval: &mut Evaluator<'_>, args: &Args<'_>, row: HeapValue, key: Sym) -> MayWait<bool> {
    eval.machine.spend(3)?;
    if !matches!(row, HeapValue::Map(_) | HeapValue::Block(_)) {
        return Err(args.refuse(&format!("needs rows that are maps, but one is {}", row.a_type())));
    }
    eval.entry_of(row, key)?.map_or(Ok(false), |found| eval.equal(found, args.values[2]))
}

pub(super) fn find(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (rows, key, mut batch) = (args.list(0)?, eval.key_of(args.values[1])?, Batch::default());
    for position in eval.positions_to_search(rows, Some(key), args.values[2]) {
        let row = eval.machine.heap[rows][position];
        if batch.take(is_picked(eval, args, row, key))? == Some(true) {
            eval.machine.withdraw_slip();
            return batch.finish().map(|()| row);
        }
    }
    batch.finish().map(|()| HeapValue::Null(None))
}

pub(super) fn insert_row(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (rows, row) = (args.list(0)?, eval.map_argument(args, 1)?);
    let row = eval.machine.heap.list([HeapValue::Map(row)]);
    eval.join_lists(rows, row).map(HeapValue::List)
}

/// The rows, with each one that is picked replaced by what `change` gives, if anything.
fn with_picked_changed(
    eval: &mut Evaluator<'_>,
    args: &Args<'_>,
    change: &dyn Fn(&mut Evaluator<'_>, HeapValue) -> MayWait<Option<HeapValue>>,
) -> MayWait<HeapValue> {
    let rows = args.list(0)?;
    if args.values[1].is_function() {
        return Err(args.refuse("takes a function, or a key and a value, but is given a function and a value"));
    }
    let (key, mut batch, mut changed) = (eval.key_of(args.values[1])?, Batch::default(), Vec::new());
    for cell in rows.range() {
        let row = eval.machine.heap.cells[cell];
        match batch.take(is_picked(eval, args, row, key))? {
            Some(true) => changed.extend(batch.take(change(eval, row))?.flatten()),
            _ => changed.push(row),
        }
    }
    batch.finish()?;
    eval.new_list(changed)
}

pub(super) fn remove_rows(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    with_picked_changed(eval, args, &|_, _| Ok(None))
}

pub(super) fn update_rows(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let changes = eval.map_argument(args, 3)?;
    with_picked_changed(eval, args, &|eval, row| {
        eval.machine
            .evaluator()
            .as_map(row)?
            .map(|row| eval.machine.evaluator().merge(row, changes).map(HeapValue::Map))
            .transpose()
    })
}
