//! Functions on lists of maps, which pick rows by the value under a key.

use super::Args;
use crate::base::text::Sym;
use crate::data::heap::HeapValue;
use crate::engine::{Batch, Machine, MayWait};

/// Whether `row` has the call's third argument under `key`.
fn is_picked(machine: &mut Machine<'_>, args: &Args<'_>, row: HeapValue, key: Sym) -> MayWait<bool> {
    machine.spend(3)?;
    if !matches!(row, HeapValue::Map(_) | HeapValue::Block(_)) {
        return Err(args.refuse(&format!("needs rows that are maps, but one is {}", row.a_type())));
    }
    machine.entry_of(row, key)?.map_or(Ok(false), |found| machine.equal(found, args.values[2]))
}

pub(super) fn find(machine: &mut Machine<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (rows, key, mut batch) = (args.list(0)?, machine.key_of(args.values[1])?, Batch::default());
    for position in machine.positions_to_search(rows, &[key], args.values[2]) {
        let row = machine.heap[rows][position];
        if batch.take(is_picked(machine, args, row, key))? == Some(true) {
            return batch.finish().map(|()| row);
        }
    }
    batch.finish().map(|()| HeapValue::Null)
}

pub(super) fn insert_row(machine: &mut Machine<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (rows, row) = (args.list(0)?, machine.map_argument(args, 1)?);
    let row = machine.heap.list([HeapValue::Map(row)]);
    machine.join_lists(rows, row).map(HeapValue::List)
}

/// The rows, with each one that is picked replaced by what `change` gives, if anything.
fn with_picked_changed(
    machine: &mut Machine<'_>,
    args: &Args<'_>,
    change: &dyn Fn(&mut Machine<'_>, HeapValue) -> MayWait<Option<HeapValue>>,
) -> MayWait<HeapValue> {
    let rows = args.list(0)?;
    if args.values[1].is_function() {
        return Err(args.refuse("takes a function, or a key and a value, but is given a function and a value"));
    }
    let (key, mut batch, mut changed) = (machine.key_of(args.values[1])?, Batch::default(), Vec::new());
    for cell in rows.range() {
        let row = machine.heap.cells[cell];
        match batch.take(is_picked(machine, args, row, key))? {
            Some(true) => changed.extend(batch.take(change(machine, row))?.flatten()),
            _ => changed.push(row),
        }
    }
    batch.finish()?;
    machine.new_list(changed)
}

pub(super) fn remove_rows(machine: &mut Machine<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    with_picked_changed(machine, args, &|_, _| Ok(None))
}

pub(super) fn update_rows(machine: &mut Machine<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let changes = machine.map_argument(args, 3)?;
    with_picked_changed(machine, args, &|machine, row| {
        machine.as_map(row)?.map(|row| machine.merge(row, changes).map(HeapValue::Map)).transpose()
    })
}
