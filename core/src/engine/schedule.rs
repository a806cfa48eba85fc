//! The work list: evaluates each node once, when it is first needed, and finds cycles.

use super::graph::{EnvId, Node, Progress, Role};
use super::{Machine, MayWait, Stop};
use crate::base::diagnostic::{Code, Problem};
use crate::base::few::Few;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, Mark, NodeId};
use crate::engine::eval::Resume;
use crate::syntax::ExprId;

/// A node that has been started.
#[derive(Clone, Copy, Debug)]
struct Task {
    node: NodeId,
    /// The height of the queue when it started. What lies above is what it waits for.
    queued: u32,
    heap: Mark,
    resume: Resume,
}

#[derive(Debug, Default)]
pub(super) struct Schedule {
    /// Each waits, directly or not, for the next.
    tasks: Vec<Task>,
    /// Nodes that have been asked for. The last is next.
    queue: Vec<NodeId>,
    /// The node whose value its caller frees.
    unpinned: Option<NodeId>,
}

impl Schedule {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.tasks[..]) + size_of_val(&self.queue[..])
    }
}

/// The steps that starting or resuming a node counts as.
const TASK_STEPS: usize = 8;

/// The steps that recording a read, and later following it in search of secrets, counts as.
const NEW_READ_STEPS: usize = 80;

impl Machine<'_> {
    /// The node being evaluated, if any.
    pub(super) fn current(&self) -> NodeId {
        self.schedule.tasks.last().map_or(NodeId::NONE, |task| task.node)
    }

    /// The place of the nearest waiting expression whose text is not that of `root`.
    pub(super) fn readers_outside(&self, root: BlockId) -> impl Iterator<Item = Span> {
        let readers = self.schedule.tasks.iter().rev().map(|task| task.node);
        readers.filter(move |&node| self.graph.env_of(node).root != root).take(1).map(|node| self.value_span(node))
    }

    /// A node's value, or a request for it.
    #[inline]
    pub fn value(&mut self, node: NodeId) -> MayWait<HeapValue> {
        if self.memo.reads.is_some() && self.graph[node].progress == Progress::Done {
            self.note_read(node);
        }
        self.peek(node)
    }

    /// As [`Self::value`], for a header or ID that only shapes the document: its value goes into no other.
    #[inline]
    pub(super) fn peek(&mut self, node: NodeId) -> MayWait<HeapValue> {
        match &self.graph[node] {
            Node { progress: Progress::Done, value: HeapValue::Error, .. } => Err(Stop::Failed),
            Node { progress: Progress::Done, value, .. } => Ok(*value),
            _ => {
                self.schedule.queue.push(node);
                Err(Stop::Wait)
            }
        }
    }

    #[inline]
    pub(super) fn note_read(&mut self, node: NodeId) {
        if self.memo.reads.is_some() {
            self.record_read(node);
        }
    }

    #[inline(never)]
    fn record_read(&mut self, node: NodeId) {
        let stand_in = self.memo.reader_in_place_of.filter(|&(task, _)| task == self.current());
        self.note_read_by(stand_in.map_or(self.current(), |(_, reader)| reader), node);
    }

    #[inline(never)]
    pub(super) fn note_read_by(&mut self, reader: NodeId, node: NodeId) {
        let is_read = reader != NodeId::NONE && node != NodeId::NONE && reader != node;
        if let Some(reads) = self.memo.reads.as_mut().filter(|_| is_read) {
            self.budget.charge(if reads.insert((reader, node)) { NEW_READ_STEPS } else { 2 });
        }
    }

    /// Each reader and what it read, after the first `known` of those. They are recorded only in a document with secrets.
    pub fn reads_since(&self, known: usize) -> impl Iterator<Item = (NodeId, NodeId)> {
        self.memo.reads.iter().filter_map(move |reads| reads.get_range(known..)).flatten().copied()
    }

    /// The value of an expression that is not an item's own, such as a decorator's argument.
    pub fn ask(&mut self, expr: ExprId, env: EnvId) -> MayWait<HeapValue> {
        self.ask_within(expr, env, NodeId::NONE)
    }

    /// As [`Self::ask`], for a part of the `definition`, which it therefore does not see.
    pub fn ask_within(&mut self, expr: ExprId, env: EnvId, definition: NodeId) -> MayWait<HeapValue> {
        if let Some(literal) = self.literal(expr) {
            return Ok(literal);
        }
        let node = self.part(expr, env, definition);
        self.value(node)
    }

    /// The result of `work`, if it has one without waiting. What it asks for is then not evaluated for its sake.
    pub(super) fn without_waiting<T>(&mut self, work: impl FnOnce(&mut Self) -> MayWait<T>) -> Option<T> {
        let queued = self.schedule.queue.len();
        let outcome = work(self);
        self.schedule.queue.truncate(queued);
        outcome.ok()
    }

    /// The one node of `expr` in `env`. See [`Node::definition`].
    pub fn part(&mut self, expr: ExprId, env: EnvId, definition: NodeId) -> NodeId {
        *self.memo.parts.entry((expr, env)).or_insert_with(|| self.graph.add_node(Node::part(env, expr, definition)))
    }

    /// The one node of a field's default, which all blocks share.
    pub fn default_node(&mut self, default: ExprId, env: EnvId, field: Sym) -> NodeId {
        let env = self.home_of_text(self.tree[default].span, env);
        let node = Node::of_expr(Role::Default, env, default, field);
        *self.memo.parts.entry((default, env)).or_insert_with(|| self.graph.add_node(node))
    }

    /// Runs `work` to its end, evaluating whatever it waits for. Its own fault is reported at `span`.
    pub fn complete<T>(&mut self, span: Span, env: EnvId, mut work: impl FnMut(&mut Self) -> MayWait<T>) -> Option<T> {
        while !self.budget.is_exhausted {
            let outcome = work(self);
            self.place_exhaustion(span, env);
            match outcome {
                Ok(result) => return Some(result),
                Err(Stop::Wait) => self.work_off_queue(),
                Err(Stop::Failed) => break,
                Err(Stop::Fault(problem)) => {
                    self.report_at(*problem, span, env);
                    break;
                }
            }
        }
        self.schedule.queue.clear();
        None
    }

    /// As [`Self::complete`], for work on a block. Nearly always it neither waits nor fails, and needs no place.
    #[inline]
    pub fn complete_block(&mut self, block: BlockId, mut work: impl FnMut(&mut Self) -> MayWait<()>) {
        let Err(stop) = work(self) else { return };
        let declaration = self.graph[block].declaration;
        let env = if declaration == NodeId::NONE { self.graph[block].env } else { self.graph[declaration].env };
        let (span, mut first) = (self.block_span(block), Some(stop));
        self.place_exhaustion(span, env);
        self.complete(span, env, |machine| first.take().map_or_else(|| work(machine), Err));
    }

    /// Evaluates a node and all that it needs.
    pub fn force(&mut self, node: NodeId) -> HeapValue {
        if self.graph[node].progress != Progress::Done {
            self.schedule.queue.push(node);
            self.work_off_queue();
        }
        if self.graph[node].progress == Progress::Done { self.graph[node].value } else { HeapValue::Error }
    }

    /// Evaluates a node afresh by the code at `start`, which has these `locals`. Its value is not pinned.
    pub(super) fn force_from(&mut self, node: NodeId, start: u32, locals: Few<HeapValue>) {
        self.schedule.unpinned = Some(node);
        self.force_at(node, start, &locals);
    }

    /// Evaluates a node by the code at `start`, in place of its own.
    #[inline]
    pub(super) fn force_at(&mut self, node: NodeId, start: u32, locals: &[HeapValue]) -> HeapValue {
        let mut resume = self.stacks.enter(self.stacks.fresh(node), start, locals);
        let task = self.start(node, resume);
        match self.spend(TASK_STEPS).and_then(|()| self.evaluator().run(node, &mut resume)) {
            Ok(value) if !self.budget.is_exhausted => self.finish(value),
            outcome => {
                self.conclude(Task { resume, ..task }, outcome);
                self.work_off_tasks();
            }
        }
        self.graph[node].value
    }

    /// Whether the node being evaluated is a host's call or expression.
    pub(super) fn runs_routine(&self) -> bool {
        self.schedule.unpinned == Some(self.current())
    }

    fn work_off_queue(&mut self) {
        // Requests are made in document order, and the queue is taken from its end.
        self.schedule.queue.reverse();
        self.work_off_tasks();
    }

    fn work_off_tasks(&mut self) {
        while !self.budget.is_exhausted {
            let waited_for = self.schedule.tasks.last().map_or(0, |task| task.queued as usize);
            let task = if self.schedule.queue.len() > waited_for {
                let node = self.schedule.queue.pop().expect("the queue is not empty");
                match self.graph[node].progress {
                    Progress::Done => continue,
                    Progress::Running => {
                        self.break_cycle(node);
                        continue;
                    }
                    Progress::Unset => self.start(node, self.stacks.fresh(node)),
                }
            } else if let Some(&waiting) = self.schedule.tasks.last() {
                waiting
            } else {
                return;
            };
            self.step(task);
        }
        self.schedule.queue.clear();
        self.schedule.tasks.clear();
    }

    #[inline(always)]
    fn start(&mut self, node: NodeId, resume: Resume) -> Task {
        self.graph[node].progress = Progress::Running;
        let queued = self.schedule.queue.len() as u32;
        let task = Task { node, queued, heap: self.heap.mark(), resume };
        self.schedule.tasks.push(task);
        task
    }

    /// Runs the top task until it ends or waits.
    fn step(&mut self, task @ Task { node, mut resume, .. }: Task) {
        let outcome = self.spend(TASK_STEPS).and_then(|()| match self.graph[node].role {
            Role::Output if !resume.has_started() => {
                let block = self.graph[node].block();
                self.exporter().build_output(block)
            }
            Role::Kind => self.resolver().build_kind(node),
            Role::Table => self.evaluator().build_table(node),
            Role::Let | Role::PartialLet if self.graph[node].is_overridden => self.schemas().external_value(node),
            Role::PartialLet => self.expander().build_partial_let(node),
            Role::Arguments => self.expander().build_arguments(node),
            Role::Copy => self.expander().query_finds(node),
            Role::Let if !resume.has_started() && self.schemas_ref().is_input_of_module(node) => {
                self.run_input(node, &mut resume)
            }
            Role::Attribute if self.amends_map(node) => self.expander().amended_map(node),
            _ => self.evaluator().run(node, &mut resume),
        });
        match outcome {
            Ok(value) if !self.budget.is_exhausted => self.finish(value),
            _ => self.conclude(Task { resume, ..task }, outcome),
        }
    }

    /// Lets the top task wait, or ends it after a fault or at a limit.
    #[inline(never)]
    fn conclude(&mut self, task @ Task { node, queued, .. }: Task, outcome: MayWait<HeapValue>) {
        let value = match outcome {
            Ok(value) => value,
            Err(Stop::Wait) if !self.budget.is_exhausted => {
                *self.schedule.tasks.last_mut().expect("a task is running") = task;
                self.schedule.queue[queued as usize..].reverse();
                return;
            }
            Err(Stop::Fault(problem)) => {
                self.report_at(*problem, self.value_span(node), self.graph[node].env);
                HeapValue::Error
            }
            Err(_) => HeapValue::Error,
        };
        if self.budget.is_exhausted {
            self.place_exhaustion(self.value_span(node), self.graph[node].env);
        }
        self.finish(value);
    }

    #[inline(never)]
    fn run_input(&mut self, node: NodeId, resume: &mut Resume) -> MayWait<HeapValue> {
        self.schemas().input_value(node)?.map_or_else(|| self.evaluator().run(node, resume), Ok)
    }

    #[inline(always)]
    fn finish(&mut self, value: HeapValue) {
        let task = self.schedule.tasks.pop().expect("a task is running");
        self.schedule.queue.truncate(task.queued as usize);
        self.stacks.unwind(task.resume);
        if !value.holds_storage() {
            self.heap.release(task.heap)
        } else if self.schedule.unpinned != Some(task.node) {
            self.heap.pin()
        }
        let node = &mut self.graph[task.node];
        (node.value, node.progress) = (value, Progress::Done);
    }

    /// The top task needs `first`, which is waiting for it. One of them fails, and the rest follow silently.
    #[cold]
    fn break_cycle(&mut self, first: NodeId) {
        let start = self.schedule.tasks.iter().rposition(|task| task.node == first).unwrap_or(0);
        let cycle: Vec<NodeId> = self.schedule.tasks[start..].iter().map(|task| task.node).collect();
        let _ = self.spend(cycle.len() * TASK_STEPS);
        // An output can be built again without the failed value, so it is better to give up on something else.
        let is_output = |machine: &Self, node: NodeId| machine.graph[node].role == Role::Output;
        let named: Vec<NodeId> = cycle.iter().copied().filter(|&node| !is_output(self, node)).collect();
        self.report_cycle(if named.is_empty() { &cycle } else { &named });
        while !named.is_empty() && is_output(self, self.current()) {
            let output = self.current();
            self.finish(HeapValue::Error);
            self.graph[output].progress = Progress::Unset;
        }
        self.finish(HeapValue::Error);
    }

    /// Gives an E041 to each node of a cycle, in which each needs the next.
    pub(super) fn report_cycle(&mut self, cycle: &[NodeId]) {
        for (position, &node) in cycle.iter().enumerate() {
            let is_alone_or_named = cycle.len() == 1 || self.graph[node].role != Role::Kind;
            if is_alone_or_named && !self.graph[node].is_cyclic {
                self.report_in_cycle(node, cycle[position..].iter().chain(&cycle[..position]).copied(), cycle.len());
            }
        }
    }

    /// Gives `node` its E041. The `path` of `length` nodes starts with it, and its last needs it again.
    pub(super) fn report_in_cycle(&mut self, node: NodeId, path: impl Iterator<Item = NodeId>, length: usize) {
        const SHOWN: usize = 8;
        self.graph[node].is_cyclic = true;
        if self.report.has_reached_limit
            && self.graph[node].value.is_function()
            && self.spend(self.report.findings.len()).is_ok()
        {
            // Calls that nested too deep in this function only followed from the cycle.
            let text = self.value_span(node);
            self.report
                .findings
                .retain(|found| found.problem.code != Code::E110.name() || !text.contains(found.problem.span));
        }
        let mut labels: Vec<String> = path.take(SHOWN).map(|step| self.label(step)).collect();
        if length > SHOWN {
            labels.push(format!("… {} more", length - SHOWN));
        }
        let label = self.label(node);
        let (what, help) = match self.graph[node].role {
            Role::For | Role::If => {
                (format!("this `{label}`"), Some("a header cannot depend on what its own body makes"))
            }
            _ => (format!("`{label}`"), None),
        };
        let message = format!("{what} depends on itself: {} → {label}", labels.join(" → "));
        let problem = Problem::new(Code::E041, self.name_span(node), message).maybe_help(help.map(str::to_owned));
        self.report_in(problem, self.graph[node].env);
    }

    /// The node of a block's output.
    #[inline]
    pub fn output_node(&mut self, block: BlockId) -> NodeId {
        if self.graph[block].output == NodeId::NONE {
            let declaration = self.graph[block].declaration;
            let env = if declaration == NodeId::NONE { self.graph[block].env } else { self.graph[declaration].env };
            let (node, planned) = (Node::output(env, block), self.planner_ref().output_of(block));
            self.graph[block].output = self.graph.add_node(planned.map_or(node, |output| node.done(output)));
        }
        self.graph[block].output
    }
}
