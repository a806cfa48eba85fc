//! What keeps ordinary patterns from taking quadratic time: indexes of lists that are searched again and again,
//! what does not depend on its loop, remembered results of calls and type checks, and a `reduce`
//! that updates its map in place. [`ids`] saves a task for each block of a loop.
//!
//! None of them may change a value, its order, a diagnostic or an explanation. Most start only once the plain way has
//! been taken a few times, and wherever one is not sure it leaves the work to the plain way. A test compares the two.

mod ids;
mod indexes;
mod invariants;
mod results;
mod searches;
mod totals;
mod types;

use super::Evaluator;
pub use invariants::Site;
pub use results::{Key, Question};
pub use searches::Search;
use types::Types;

/// Below this many elements, the plain way is as quick.
pub const LARGE: u32 = 32;

#[derive(Clone, Debug, Default)]
pub struct Shortcuts {
    indexes: indexes::Indexes,
    invariants: invariants::Invariants,
    results: results::Results,
}

impl Evaluator<'_> {
    /// The memory that the indexes, and the remembered results, may each take.
    fn room_for_shortcuts(&self) -> usize {
        (self.machine.settings.limits.memory / 16) as usize
    }
}
