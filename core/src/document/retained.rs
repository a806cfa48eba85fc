//! What a document keeps of its evaluation, to answer questions later.

use std::sync::Arc;

use super::pipeline::run_phases;
use super::purpose::Plain;
use super::workers::Original;
use crate::base::diagnostic::Code;
use crate::base::error::Error;
use crate::base::limits::Limits;
use crate::base::source::Sources;
use crate::base::stack::with_stack;
use crate::base::watchdog::{CancelToken, StopRules, Watchdog};
use crate::data::heap::Heap;
use crate::engine::{Machine, Settings, State};
use crate::load::Program;

/// What a document keeps of its evaluation.
pub struct Retained {
    pub program: Arc<Program>,
    settings: Settings,
    pub sources: Arc<Sources>,
    /// The heap that the output tree is in. What it holds never changes.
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

/// How many times its limits a document may take when it is evaluated again without plans.
const MARGIN: u64 = 8;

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

    /// Whether plans still stand for parts of its graph.
    pub fn has_plans(&self) -> bool {
        self.state.as_ref().is_some_and(|state| state.has_plans())
    }

    /// It is not after a syntax error or at a limit.
    pub fn is_evaluated(&self) -> bool {
        self.state.is_some()
    }

    /// Evaluates the document once more, without plans, if those have left parts of its graph out or reordered it.
    #[inline(never)]
    fn complete_graph(&mut self, cancel: Option<CancelToken>) -> Result<(), Error> {
        let Some(state) = self.state.as_ref().filter(|state| state.has_left_general_way()) else { return Ok(()) };
        // It has kept its limits, against which what its plans saved has been counted, though only roughly.
        let Limits { steps, memory, iterations, .. } = self.settings.limits;
        let [steps, memory, iterations] = [steps, memory, iterations].map(|limit| limit.saturating_mul(MARGIN));
        let limits = Limits { steps, memory, iterations, ..self.settings.limits };
        let (settings, heap) = (Settings { limits, ..self.settings.clone() }, Heap::clone(&self.heap));
        let mut machine =
            Machine::new(&self.program, &settings, Arc::make_mut(&mut self.sources), heap, state.before_evaluation());
        machine.watch(Watchdog::start(StopRules::default(), cancel));
        machine.evaluate(None, &mut |machine| run_phases(machine, &mut Plain));
        if machine.is_exhausted() {
            let is_cancelled = machine.findings().iter().any(|found| found.problem.code == Code::E111.name());
            return Err(if is_cancelled { Error::Cancelled } else { unevaluated() });
        }
        let (mut heap, state) = machine.into_parts();
        heap.pin();
        (self.heap, self.state) = (Arc::new(heap), Some(Arc::new(state)));
        Ok(())
    }

    pub(super) fn original(&mut self, cancel: Option<CancelToken>) -> Result<Original, Error> {
        with_stack(|| self.complete_graph(cancel))?;
        let (program, settings) = (self.program.clone(), self.settings.clone());
        Ok(Original {
            program,
            settings,
            sources: self.sources.clone(),
            heap: self.heap.clone(),
            state: self.state.clone(),
        })
    }

    pub(super) fn bytes(&self) -> usize {
        let scratch = self.scratch.as_ref().map_or(0, |copy| copy.heap.bytes() + copy.state.bytes());
        self.loaded_bytes + self.heap.bytes() + self.state.as_deref().map_or(0, State::bytes) + scratch
    }

    pub(super) fn take_scratch(&mut self) -> Result<Scratch, Error> {
        with_stack(|| self.complete_graph(self.cancel.clone()))?;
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
