//! The one evaluator. [`Machine`] schedules the work and counts it. Each subfolder is a part with state of its own.
//!
//! Nothing here recurses on the document's dependencies. Work that needs a node without a value says so and stops
//! with [`Stop::Wait`]; the scheduler evaluates that node from its work list and then runs the work again. So such
//! work must be safe to repeat, and should ask for all that it can before it stops.

mod budget;
mod describe;
pub mod eval;
pub mod expand;
mod facts;
pub mod graph;
pub mod output;
mod parts;
mod phases;
mod plan;
mod questions;
mod report;
mod reuse;
mod samples;
mod schedule;
pub mod schema;
pub mod scope;
mod slips;
mod variables;

use crate::base::cache::Cache;
use foldhash::{HashMap, HashSet};
use indexmap::{IndexMap, IndexSet};

use budget::{Budget, too_deep};
use graph::{EnvId, Graph};
pub use plan::PlanRules;
pub use report::MAX_TRAIL;
use report::Report;
pub use report::{FaultyPart, Finding, INSTANCE_NOTE, Step};
pub use reuse::Callbacks;
pub use samples::Sampler;
pub use schema::takes_text;
pub use slips::{Sighting, Slip, Spelling};
pub use variables::{Variables, read_variable_texts};

use crate::base::diagnostic::{Code, Problem};
use crate::base::host::Host;
use crate::base::limits::Limits;
use crate::base::options::HostFunction;
use crate::base::source::{HERE, Sources, Span};
use crate::base::text::Sym;
use crate::base::watchdog::StopRules;
use crate::data::heap::{Heap, NodeId};
use crate::engine::eval::{Bytecode, EvalMemo, Stacks};
use crate::engine::expand::ExpandMemo;
use crate::engine::schema::SchemaMemo;
use crate::engine::scope::ScopeMemo;
use crate::load::{Files, Program};
use crate::syntax::{ExprId, Tree};

/// Why a piece of work has no result.
#[derive(Debug)]
pub enum Stop {
    /// It needs the nodes that it has asked for.
    Wait,
    /// What went wrong has been reported.
    Failed,
    /// Something is wrong. Without a place of its own, it gets that of the expression being evaluated.
    Fault(Box<Problem>),
}

pub type MayWait<T> = Result<T, Stop>;

impl Stop {
    /// Gives a fault without a place this one.
    pub fn at(self, span: Span) -> Self {
        match self {
            Stop::Fault(problem) if problem.span == HERE => Problem { span, ..*problem }.into(),
            other => other,
        }
    }
}

impl From<Problem> for Stop {
    #[cold]
    fn from(problem: Problem) -> Self {
        Stop::Fault(Box::new(problem))
    }
}

#[cold]
pub fn fault(code: Code, message: impl Into<String>) -> Stop {
    Problem::new(code, HERE, message).into()
}

/// Gathers the outcomes of independent pieces of work, so that all their needs are met in one round.
#[derive(Default)]
pub struct Batch {
    is_waiting: bool,
    pub has_failed: bool,
}

impl Batch {
    /// The result, if there is one yet. Only a [`Stop::Fault`] is passed on.
    #[inline]
    pub fn take<T>(&mut self, outcome: MayWait<T>) -> MayWait<Option<T>> {
        match outcome {
            Ok(value) => return Ok(Some(value)),
            Err(Stop::Wait) => self.is_waiting = true,
            Err(Stop::Failed) => self.has_failed = true,
            Err(fault) => return Err(fault),
        }
        Ok(None)
    }

    /// Stops if any piece waits.
    pub fn ready(&self) -> MayWait<()> {
        if self.is_waiting { Err(Stop::Wait) } else { Ok(()) }
    }

    /// Stops if any piece waits or has failed.
    pub fn finish(&self) -> MayWait<()> {
        self.ready()?;
        if self.has_failed { Err(Stop::Failed) } else { Ok(()) }
    }
}

/// Names that the language itself gives a meaning.
#[derive(Clone, Copy, Debug)]
pub struct Words {
    pub id: Sym,
    pub kind: Sym,
    pub args: Sym,
    pub content: Sym,
    pub root: Sym,
}

impl Words {
    pub fn new(heap: &mut Heap) -> Self {
        let [id, kind, args, content, root] =
            ["id", "kind", "_args", "content", "_root"].map(|word| heap.texts.names.intern(word));
        Self { id, kind, args, content, root }
    }
}

/// Results kept so that work is done once, by the phase that they belong to. The large ones are boxed, since each call
/// of a host moves the whole into a machine and back.
#[derive(Clone, Debug, Default)]
struct Memo {
    /// The node of each expression that has been asked for on its own.
    parts: HashMap<(ExprId, EnvId), NodeId>,
    expand: Box<ExpandMemo>,
    scope: Box<ScopeMemo>,
    eval: Box<EvalMemo>,
    schema: Box<SchemaMemo>,
    output: output::OutputMemo,
    plan: Cache<Box<plan::PlanMemo>>,
    /// Who read whom. It is recorded only if the document has secrets, and while explaining.
    reads: Option<IndexSet<(NodeId, NodeId), foldhash::fast::RandomState>>,
    /// A running node, and the one that is given its reads for now.
    reader_in_place_of: Option<(NodeId, NodeId)>,
}

/// The options that evaluation reads.
#[derive(Clone, Debug)]
pub struct Settings {
    pub limits: Limits,
    pub stop_rules: StopRules,
    pub last_wins: bool,
    /// Whether to use indexes and remembered results; see `eval/shortcuts`.
    pub takes_shortcuts: bool,
    /// See [`ToolOptions::refuses_stray_variables`](crate::base::tool_options::ToolOptions).
    pub refuses_stray_variables: bool,
    pub words: Words,
    pub host_functions: HashSet<Sym>,
}

/// What lies outside the document. It is there only until the document has been evaluated.
pub struct Outside<'a> {
    pub files: &'a mut Files,
    pub host: &'a mut dyn Host,
    pub functions: &'a IndexMap<String, HostFunction>,
}

/// What evaluation builds, besides the heap.
#[derive(Clone, Debug, Default)]
pub struct State {
    graph: Graph,
    code: Bytecode,
    memo: Memo,
}

impl State {
    pub fn bytes(&self) -> usize {
        self.graph.bytes() + self.code.bytes()
    }
}

pub struct Machine<'a> {
    pub program: &'a Program,
    pub tree: &'a Tree,
    pub settings: &'a Settings,
    sources: &'a mut Sources,
    outside: Option<Outside<'a>>,
    /// Lent for one call on a document that has been evaluated.
    callbacks: Option<Callbacks<'a>>,
    heap: Heap,
    graph: Graph,
    code: Bytecode,
    memo: Memo,
    stacks: Stacks,
    budget: Budget,
    report: Report,
    slips: slips::Slips,
    schedule: schedule::Schedule,
}

impl<'a> Machine<'a> {
    pub fn new(
        program: &'a Program,
        settings: &'a Settings,
        sources: &'a mut Sources,
        heap: Heap,
        state: State,
    ) -> Self {
        let State { graph, code, memo } = state;
        let (stacks, budget, report, slips, schedule) = Default::default();
        let tree = &program.tree;
        Self {
            program,
            tree,
            settings,
            sources,
            outside: None,
            callbacks: None,
            heap,
            graph,
            code,
            memo,
            stacks,
            budget,
            report,
            slips,
            schedule,
        }
    }

    /// Lets the evaluation that follows read files and call the host.
    pub fn connect(&mut self, outside: Outside<'a>) {
        self.budget.watchdog = outside.files.watchdog.clone();
        self.outside = Some(outside);
        self.memo.reads = self.program.has_secrets.then(Default::default);
    }

    /// Whether the document itself is being evaluated, as opposed to a question about it.
    fn is_evaluating(&self) -> bool {
        self.outside.is_some() || self.planner_ref().is_repeating()
    }

    /// Runs `work` without reading files or calling the host.
    pub fn without_outside<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outside = self.outside.take();
        let result = work(self);
        self.outside = outside;
        result
    }

    /// Forgets all but the variables and the first `findings`, and goes on from this `budget`.
    fn start_over(&mut self, budget: Budget, findings: usize) {
        let mut findings: Vec<Finding> = self.report.findings.drain(..findings).collect();
        let reads = self.memo.reads.as_ref().map(|_| Default::default());
        (self.graph, self.memo, self.budget) =
            (self.graph.with_variables_only(), Memo { reads, ..Memo::default() }, budget);
        (self.code, self.stacks, self.report, self.slips, self.schedule) = Default::default();
        self.report.findings.append(&mut findings);
    }

    pub fn into_parts(self) -> (Heap, State) {
        (self.heap, State { graph: self.graph, code: self.code, memo: self.memo })
    }
}
