//! Collects problems: each once, with the calls and iterations that led to it.

use foldhash::HashMap;

use super::graph::{EnvId, EnvKind, Role};
use super::{Machine, MayWait, Stop};
use crate::base::diagnostic::{Code, Problem, quoted};
use crate::base::few::Few;
use crate::base::limits::MAX_FINDINGS;
use crate::base::source::{HERE, Span};
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};

/// The calls and iterations shown under one diagnostic.
pub const MAX_TRAIL: usize = 6;

/// How the note starts that names the instance which a diagnostic is about.
pub const INSTANCE_NOTE: &str = "in the instance";

/// The steps that locating and excerpting one place of a diagnostic counts as.
const PLACE_STEPS: usize = 400;

#[derive(Debug)]
pub struct Finding {
    pub problem: Problem,
    /// The node whose value the message may quote.
    pub subject: NodeId,
    /// What it is about, if that lies inside a value. The problem is later moved to the text that made it.
    pub part: Option<Box<FaultyPart>>,
    /// Where it arose.
    pub env: EnvId,
}

impl Finding {
    pub fn new(problem: Problem, subject: NodeId, env: EnvId) -> Self {
        Self { problem, subject, part: None, env }
    }
}

impl From<Problem> for Finding {
    fn from(problem: Problem) -> Self {
        Self::new(problem, NodeId::NONE, EnvId::ENTRY)
    }
}

/// A part of the value that a node's expression gives.
#[derive(Debug)]
pub struct FaultyPart {
    pub node: NodeId,
    pub path: Vec<Step>,
    /// The fault lies in the last key of the path, and not in its value.
    pub is_key: bool,
}

/// One step into a list or map.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    Key(Sym),
    Index(u32),
}

/// One problem in a module is reported for this many of its instances.
const MOST_INSTANCES: usize = 20;

#[derive(Debug, Default)]
pub struct Report {
    pub findings: Vec<Finding>,
    /// For each problem, the instances that it has been reported for; else just the top level.
    seen: HashMap<(&'static str, Span, String), Few<BlockId>>,
    keeps_repeats: bool,
    /// How often a problem has been reported, repeats included.
    pub(super) attempts: usize,
    /// An E110 has been recorded.
    pub(super) has_reached_limit: bool,
    /// The limit that ended the evaluation, until its place is known.
    pub(super) exhaustion: Option<Problem>,
}

impl Machine<'_> {
    /// A value for a message. Whether it is sensitive is only known at the end, so it is marked.
    pub fn quote(&self, value: HeapValue) -> String {
        quoted(&self.preview(value), "<sensitive>")
    }

    pub fn report_in(&mut self, problem: Problem, env: EnvId) {
        self.report_about(problem, env, self.current());
    }

    /// Adds a problem that belongs to no node or environment.
    pub fn add_finding(&mut self, problem: Problem) {
        self.report.findings.push(problem.into());
    }

    /// From now on, a problem is recorded each time that it is reported.
    pub fn keep_repeated_findings(&mut self) {
        self.report.keeps_repeats = true;
    }

    pub fn findings(&self) -> &[Finding] {
        &self.report.findings
    }

    /// Adds findings that count against no limit.
    pub fn add_findings(&mut self, findings: Vec<Finding>) {
        self.report.findings.extend(findings);
    }

    /// After a cancellation or timeout, leaves only that error: which others were found by then is a matter of chance.
    pub fn keep_only_stop(&mut self) {
        if let Some(stop) = self.budget.watchdog.problem() {
            let placed = self.take_findings().into_iter().rfind(|found| found.problem.code == stop.code);
            self.add_finding(placed.map_or(Problem { span: Span::default(), ..stop }, |found| found.problem));
        }
    }

    pub fn take_findings(&mut self) -> Vec<Finding> {
        std::mem::take(&mut self.report.findings)
    }

    /// Reports a fault, at `span` unless it has a place of its own.
    pub(super) fn report_at(&mut self, mut problem: Problem, span: Span, env: EnvId) {
        if problem.span == HERE {
            problem.span = span;
        }
        self.report_in(problem, env);
    }

    #[cold]
    pub fn report_about(&mut self, problem: Problem, env: EnvId, subject: NodeId) {
        self.report.attempts += 1;
        if self.program.allowed.silences(&problem) {
            return;
        }
        self.planner().note_problem(&problem);
        // Building a message is work, even one that turns out to be a repeat.
        if self.spend(250 + (problem.message.len() + help_bytes(&problem)) / 4).is_err() {
            return;
        }
        if self.report.findings.len() >= MAX_FINDINGS {
            let message = format!("evaluation stopped here, after the fixed limit of {MAX_FINDINGS} diagnostics");
            self.exhaust(Problem::new(Code::E110, HERE, message));
            return self.place_exhaustion(problem.span, env);
        }
        if self.report.keeps_repeats {
            return self.record(problem, env, subject);
        }
        let instance = Some(self.graph[env].root).filter(|&root| !self.graph[root].is_aside()).unwrap_or(BlockId::ROOT);
        let seen = self.report.seen.entry((problem.code, problem.span, problem.message.clone())).or_default();
        if !seen.contains(&instance) && seen.len() < MOST_INSTANCES {
            seen.push(instance);
            self.record(problem, env, subject);
        }
    }

    /// As [`Self::report_about`], for a problem with a part of a value.
    pub(super) fn report_part(&mut self, problem: Problem, env: EnvId, subject: NodeId, part: FaultyPart) {
        let position = self.report.findings.len();
        self.report_about(problem, env, subject);
        if let Some(finding) = self.report.findings.get_mut(position).filter(|_| !part.path.is_empty()) {
            finding.part = Some(Box::new(part));
        }
    }

    /// If a limit has just been reached, reports it at this place.
    #[inline]
    pub fn place_exhaustion(&mut self, span: Span, env: EnvId) {
        if self.budget.is_exhausted
            && let Some(problem) = self.report.exhaustion.take()
        {
            self.record(Problem { span, ..problem }, env, NodeId::NONE);
        }
    }

    fn record(&mut self, mut problem: Problem, env: EnvId, subject: NodeId) {
        problem.related.extend(self.trail(env));
        self.report.has_reached_limit |= problem.code == Code::E110.name();
        // Each place will have an excerpt and its file's name.
        let texts = problem.message.len() * 3 + help_bytes(&problem);
        self.budget.other_bytes += texts + (1 + problem.related.len()) * 512;
        self.budget.charge((1 + problem.related.len()) * PLACE_STEPS);
        self.report.findings.push(Finding::new(problem, subject, env));
    }

    /// The innermost iterations and calls that led to `env`, and every instance.
    pub fn trail(&self, env: EnvId) -> impl Iterator<Item = (Span, String)> {
        let notes = self.graph.lineage(env).filter_map(|env| Some((self.graph[env].kind, self.origin_note(env)?)));
        notes
            .enumerate()
            .filter(|(position, (kind, _))| *position < MAX_TRAIL || *kind == EnvKind::File)
            .map(|(_, (_, note))| note)
    }

    /// The iteration, macro call, instance or extension that `env` is, if it is one.
    pub fn origin_note(&self, env: EnvId) -> Option<(Span, String)> {
        let found = &self.graph[env];
        match found.kind {
            EnvKind::Iteration if self.graph[found.origin].role == Role::For => {
                let variable = &self.graph[self.graph.first_node(env)];
                let number = self.graph.turn_of(env) + 1;
                let shown = match variable.value {
                    HeapValue::Block(block) => quoted(&self.block_label(block), "<sensitive>"),
                    other => self.quote(other),
                };
                let note = format!("in iteration {number}, where {} is {shown}", &self.heap[variable.name()]);
                Some((self.name_span(self.graph.first_node(env)), note))
            }
            EnvKind::File if found.origin != NodeId::NONE => {
                Some((self.name_span(found.origin), format!("{INSTANCE_NOTE} {}", self.block_label(found.scope))))
            }
            EnvKind::Block if self.graph[found.origin].role == Role::Copy && !self.graph[found.scope].is_aside() => {
                Some((self.block_span(found.scope), format!("as it applies to {}", self.block_label(found.scope))))
            }
            EnvKind::Macro | EnvKind::Application => {
                let name = self.program.macro_at(found.definition).name.sym;
                let origin = &self.tree[self.graph[found.origin].item()];
                let decorator = self.tree[origin.decorators].iter().find(|decorator| decorator.name.sym == name);
                Some(match self.graph[found.origin].role {
                    Role::Call => (origin.span, format!("in this call of the macro `{}`", &self.heap[name])),
                    _ => {
                        let span = decorator.map_or_else(|| self.name_span(found.origin), |decorator| decorator.span);
                        (span, format!("in this use of the macro `@{}`", &self.heap[name]))
                    }
                })
            }
            _ => None,
        }
    }

    /// Reports the fault of an `outcome` now, so that the work around it can go on.
    pub fn reported<T>(&mut self, outcome: MayWait<T>, span: Span, env: EnvId) -> MayWait<T> {
        let Err(Stop::Fault(problem)) = outcome else { return outcome };
        self.report_at(*problem, span, env);
        Err(Stop::Failed)
    }
}

fn help_bytes(problem: &Problem) -> usize {
    problem.help.as_ref().map_or(0, |help| help.text().len())
}
