//! Takes a heap back to an earlier moment, so that work which is done again costs the steps and memory of a first time.

use super::{Heap, Mark};

/// What a heap held at one moment.
#[derive(Debug)]
pub struct Checkpoint {
    mark: Mark,
    names: usize,
    /// By shape, as a large one grows in place.
    key_counts: Vec<usize>,
    shape_bytes: usize,
}

impl Heap {
    pub fn checkpoint(&self) -> Checkpoint {
        let key_counts = self.shapes.iter().map(|shape| shape.keys.len()).collect();
        Checkpoint { mark: self.mark(), names: self.texts.names.count(), key_counts, shape_bytes: self.shape_bytes }
    }

    /// Frees all that was made since, pinned or not. No value, name or shape in use may be among that.
    #[cold]
    pub fn rewind(&mut self, Checkpoint { mark, names, key_counts, shape_bytes }: Checkpoint) {
        self.floor = mark;
        self.release(mark);
        (self.text_slack, self.cell_slack, self.long_names, self.last_shape) = Default::default();
        self.texts.names.truncate(names);
        self.shapes.truncate(key_counts.len());
        self.small_shapes.retain(|shape| (shape.0 as usize) < key_counts.len());
        self.typed_shapes.retain(|_, shape| (shape.0 as usize) < key_counts.len());
        for (shape, count) in self.shapes.iter_mut().zip(key_counts) {
            shape.keys.truncate(count);
            shape.index.take();
        }
        self.shape_bytes = shape_bytes;
    }
}
