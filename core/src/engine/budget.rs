//! The limits of one evaluation. Work is counted, so every host stops at the same point unless it asks for a timeout.

use super::{Machine, MayWait, Stop};
use crate::base::diagnostic::{Code, Problem};
use crate::base::limits::{MAX_NESTING, out_of_memory, out_of_steps, over_limit};
use crate::base::source::HERE;
use crate::base::watchdog::Watchdog;

/// Steps between two looks at the memory in use.
const CHECK_EVERY: u64 = 4096;

/// Bytes that are copied or scanned in the time of one step.
const BYTES_PER_STEP: usize = 8;

#[derive(Clone, Debug, Default)]
pub struct Budget {
    steps: u64,
    next_check: u64,
    iterations: u64,
    /// Memory in use that neither the heap nor the graph counts.
    pub other_bytes: usize,
    /// A limit has been reached. Nothing more is evaluated or reported.
    pub is_exhausted: bool,
    pub watchdog: Watchdog,
}

impl Budget {
    /// Counts work, unless it is time to look at the limits: then nothing is counted, and this gives `false`.
    #[inline(always)]
    pub fn take(&mut self, steps: u32) -> bool {
        let after = self.steps.saturating_add(steps.into());
        self.steps = if after < self.next_check { after } else { return false };
        true
    }

    /// Counts work that cannot stop; the next [`Machine::spend`] looks at the limit.
    #[inline]
    pub fn charge(&mut self, steps: usize) {
        self.steps = self.steps.saturating_add(steps as u64);
    }

    /// Lets no more work be done.
    pub fn halt(&mut self) {
        (self.is_exhausted, self.next_check) = (true, 0);
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Takes back the turns that a loop turns out not to need.
    pub fn forget_iterations(&mut self, count: u32) {
        self.iterations -= u64::from(count);
    }
}

impl Machine<'_> {
    /// Counts work; a step is about one simple instruction.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> MayWait<()> {
        self.budget.charge(steps);
        if self.budget.steps < self.budget.next_check { Ok(()) } else { self.check_budget() }
    }

    #[inline]
    pub(super) fn spend_on_bytes(&mut self, bytes: usize) -> MayWait<()> {
        self.spend(bytes / BYTES_PER_STEP)
    }

    #[inline(never)]
    fn check_budget(&mut self) -> MayWait<()> {
        let limit = self.settings.limits.steps;
        if self.budget.is_exhausted {
            return Err(Stop::Failed);
        } else if self.budget.steps > limit {
            return Err(self.exhaust(out_of_steps(limit)));
        }
        self.heed_watchdog()?;
        self.budget.next_check = (self.budget.steps + CHECK_EVERY).min(limit.saturating_add(1));
        self.heap.trim();
        self.check_room(0)
    }

    /// Ends the evaluation if it has been cancelled or has timed out.
    pub(super) fn heed_watchdog(&mut self) -> MayWait<()> {
        let problem = self.budget.watchdog.must_stop().then(|| self.budget.watchdog.problem());
        problem.flatten().map_or(Ok(()), |problem| Err(self.exhaust(problem)))
    }

    /// Makes sure of room for `bytes` that are about to be written, and counts the work.
    #[inline]
    pub fn reserve(&mut self, bytes: usize) -> MayWait<()> {
        if bytes >= 1024 {
            self.check_room(bytes)?;
        }
        self.spend_on_bytes(bytes)
    }

    pub fn reserve_cells(&mut self, cells: usize) -> MayWait<()> {
        self.reserve(cells.saturating_mul(size_of::<crate::data::heap::HeapValue>()))
    }

    pub(super) fn count_iterations(&mut self, count: u32) -> MayWait<()> {
        let limit = self.settings.limits.iterations;
        self.budget.iterations += u64::from(count);
        if self.budget.iterations > limit {
            let message = format!("loops run more than the limit of {limit} times");
            return Err(self.exhaust(over_limit(Code::E028, &message, "max_iterations")));
        }
        Ok(())
    }

    /// The bytes that are still free.
    pub(super) fn room(&self) -> u64 {
        let arenas = [self.heap.bytes(), self.graph.bytes(), self.stacks.bytes(), self.code.bytes()];
        let reads = self.memo.reads.as_ref().map_or(0, |reads| reads.len());
        let others = [self.memo.parts.len() * 32, reads * 64, self.schedule.bytes(), self.budget.other_bytes];
        let used: u64 = arenas.into_iter().chain(others).map(|bytes| bytes as u64).sum();
        self.settings.limits.memory.saturating_sub(used)
    }

    pub fn check_room(&mut self, bytes: usize) -> MayWait<()> {
        if (bytes as u64) < self.room() { Ok(()) } else { Err(self.out_of_memory()) }
    }

    pub(super) fn out_of_memory(&mut self) -> Stop {
        self.exhaust(out_of_memory(self.settings.limits.memory))
    }

    /// Ends the evaluation at a limit.
    #[cold]
    pub(super) fn exhaust(&mut self, limit: Problem) -> Stop {
        if !self.budget.is_exhausted {
            self.report.exhaustion = Some(limit);
        }
        self.budget.halt();
        Stop::Failed
    }
}

/// The fault of going one level deeper into `what` than is allowed.
#[cold]
pub fn too_deep(what: &str) -> Stop {
    Problem::new(Code::E110, HERE, format!("{what} nest deeper than the limit of {MAX_NESTING} levels"))
        .help("the nesting limit is fixed; it keeps evaluation within a small stack")
        .into()
}
