//! Lets `reduce(rows, {}, (total, row) => merge(total, …))` update its map in place.
//!
//! The compiler marks such a `merge` where the lambda can keep no hold on its total (see `compile/shortcuts.rs`). The
//! first one makes a copy, which then belongs to this `reduce` alone.

use super::LARGE;
use crate::data::heap::{HeapValue, MapRef};
use crate::engine::{Machine, MayWait};

impl Machine<'_> {
    /// `total` with the `changes`, as the result of the lambda that is running.
    pub(in crate::engine::eval) fn merge_into_total(&mut self, mut total: MapRef, changes: MapRef) -> MayWait<MapRef> {
        let owned = self.stacks.owned_total().filter(|_| total.values.len >= LARGE).copied();
        let Some(owned) = owned else { return self.merge(total, changes) };
        if owned != total.values {
            self.reserve_cells(total.values.len())?;
            total.values = self.heap.copy_list(total.values);
        }
        let before = self.heap.bytes();
        self.check_room_to_join((total.values.len() + changes.values.len()).saturating_mul(size_of::<HeapValue>()))?;
        let merged = self.heap.merge_in_place(total, changes);
        self.stacks.owned_total().into_iter().for_each(|owned| *owned = merged.values);
        self.spend(12 + changes.values.len() * 8 + (self.heap.bytes() - before) / 8).map(|()| merged)
    }

    /// Whether this is a map that a `reduce` may yet update in place.
    pub(in crate::engine::eval) fn is_running_total(&self, value: HeapValue) -> bool {
        matches!(value, HeapValue::Map(map) if map.values.len > 0 && self.stacks.iterations.iter().any(|running| running.owned_total == map.values))
    }
}
