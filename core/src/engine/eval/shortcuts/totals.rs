//! Lets `reduce(rows, {}, (total, row) => merge(total, …))` update its map in place.
//!
//! The compiler marks such a `merge` where the lambda can keep no hold on its total (see `compile/shortcuts.rs`). The
//! first one makes a copy, which then belongs to this `reduce` alone.

use super::LARGE;
use crate::data::heap::{HeapValue, MapRef};
use crate::engine::MayWait;
use crate::engine::eval::Evaluator;

impl Evaluator<'_> {
    /// `total` with the `changes`, as the result of the lambda that is running.
    pub(in crate::engine::eval) fn merge_into_total(&mut self, mut total: MapRef, changes: MapRef) -> MayWait<MapRef> {
        let owned = self.machine.stacks.owned_total().filter(|_| total.values.len >= LARGE).copied();
        let Some(owned) = owned else { return self.merge(total, changes) };
        if owned != total.values {
            self.machine.reserve_cells(total.values.len())?;
            total.values = self.machine.heap.copy_list(total.values);
        }
        let before = self.machine.heap.bytes();
        self.check_room_to_join((total.values.len() + changes.values.len()).saturating_mul(size_of::<HeapValue>()))?;
        let merged = self.machine.heap.merge_in_place(total, changes);
        self.machine.stacks.owned_total().into_iter().for_each(|owned| *owned = merged.values);
        self.machine.spend(12 + changes.values.len() * 8 + (self.machine.heap.bytes() - before) / 8).map(|()| merged)
    }

    /// Whether this is a map that a `reduce` may yet update in place.
    pub(in crate::engine::eval) fn is_running_total(&self, value: HeapValue) -> bool {
        matches!(value, HeapValue::Map(map) if map.values.len > 0 && self.machine.stacks.iterations.iter().any(|running| running.owned_total == map.values))
    }
}
