//! What a document keeps of its evaluation, to answer questions later.

use std::sync::Arc;

use super::workers::Original;
use crate::base::error::Error;
use crate::base::source::Sources;
use crate::base::watchdog::{CancelToken, Watchdog};
use crate::data::heap::Heap;
use crate::engine::{Machine, Settings, State};
use crate::load::Program;

/// What a document keeps of its evaluation.
pub struct Retained {
    pub program: Arc<Program>,
    settings: Settings,
    pub sources: Arc<Sources>,
    /// The heap that the output tree is in. It never changes.
    pub heap: Arc<Heap>,
    /// There is none after a syntax error or at a limit.
    pub(super) state: Option<Arc<State>>,
    scratch: Option<Scratch>,
    /// The memory of the sources and their syntax.
    loaded_bytes: usize,
    /// Stops the work on a question. An editor sets one for good, and a binding for one call.
    pub cancel: Option<CancelToken>,
}

/// A copy of the evaluation to answer questions in. It is made for the first, and again once they have grown it.
pub(super) struct Scratch {
    pub heap: Heap,
    state: State,
    files: usize,
    uses: usize,
}

/// Questions that one copy serves, however little they add to it.
const MAX_USES: usize = 10_000;

pub(super) fn unevaluated() -> Error {
    Error::Invalid("the document was not evaluated: it has a syntax error, or reached a limit".to_owned())
}

impl Retained {
    pub fn new(
        program: Arc<Program>,
        settings: Settings,
        sources: Arc<Sources>,
        heap: Arc<Heap>,
        state: Option<Arc<State>>,
        loaded_bytes: usize,
    ) -> Self {
        Self { program, settings, sources, heap, state, scratch: None, loaded_bytes, cancel: None }
    }

    /// It is not after a syntax error or at a limit.
    pub fn is_evaluated(&self) -> bool {
        self.state.is_some()
    }

    pub(super) fn original(&self) -> Original {
        let (program, settings) = (self.program.clone(), self.settings.clone());
        Original {
            program,
            settings,
            sources: self.sources.clone(),
            heap: self.heap.clone(),
            state: self.state.clone(),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        let scratch = self.scratch.as_ref().map_or(0, |copy| copy.heap.bytes() + copy.state.bytes());
        self.loaded_bytes + self.heap.bytes() + self.state.as_deref().map_or(0, State::bytes) + scratch
    }

    pub(super) fn take_scratch(&mut self) -> Result<Scratch, Error> {
        let state = self.state.as_ref().ok_or_else(unevaluated)?;
        Ok(self.scratch.take().unwrap_or_else(|| Scratch {
            heap: Heap::clone(&self.heap),
            state: State::clone(state),
            files: self.sources.files().len(),
            uses: 0,
        }))
    }

    /// Runs `work` on a machine with a fresh budget, which can neither call the host nor read files.
    pub fn with_machine<T>(&mut self, work: impl FnOnce(&mut Machine<'_>) -> T) -> Result<T, Error> {
        let scratch = self.take_scratch()?;
        Ok(self.work_in(scratch, work))
    }

    /// As [`Self::with_machine`], for work on two documents at once. What it adds is not kept for later questions.
    pub fn machine(&mut self) -> Result<Machine<'_>, Error> {
        let Scratch { heap, state, .. } = self.take_scratch()?;
        Ok(self.watched_machine(heap, state))
    }

    fn watched_machine(&mut self, mut heap: Heap, state: State) -> Machine<'_> {
        heap.pin();
        let mut machine = Machine::new(&self.program, &self.settings, Arc::make_mut(&mut self.sources), heap, state);
        machine.watch(Watchdog::start(self.settings.stop_rules, self.cancel.clone()));
        machine
    }

    pub(super) fn work_in<T>(&mut self, scratch: Scratch, work: impl FnOnce(&mut Machine<'_>) -> T) -> T {
        let mut machine = self.watched_machine(scratch.heap, scratch.state);
        let result = work(&mut machine);
        let is_spoilt = machine.is_exhausted();
        let (heap, state) = machine.into_parts();
        if is_spoilt || scratch.uses >= MAX_USES || heap.bytes() > self.heap.bytes() * 2 + (1 << 20) {
            Arc::make_mut(&mut self.sources).truncate(scratch.files);
        } else {
            self.scratch = Some(Scratch { heap, state, uses: scratch.uses + 1, ..scratch });
        }
        result
    }
}
