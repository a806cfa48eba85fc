//! Evaluates one policy, and gathers what it objects to.

use std::mem::take;

use crate::base::data_options::DataOptions;
use crate::base::diagnostic::{Code, Diagnostic, Problem};
use crate::base::host::Host;
use crate::base::options::ParseOptions;
use crate::base::source::Span;
use crate::base::tool_options::ToolOptions;
use crate::check::{Checker, Redactor, Rule, Secrets};
use crate::data::heap::{Heap, HeapValue, NodeId};
use crate::data::{PathStep, path_text};
use crate::document::pipeline::Loaded;
use crate::document::{Document, Purpose};
use crate::engine::graph::{EnvId, EnvKind, Node, Role};
use crate::engine::{Finding, MAX_TRAIL, Machine, Step};
use crate::load::{Files, Root};
use crate::syntax::{ExprKind, ItemKind};

/// The name of a policy's input.
const INPUT: &str = "output";

/// The steps and bytes that a failure counts as, with its notes and excerpts.
const FAILURE_COST: usize = 2000;

/// The data that a policy is run on.
#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Real(&'a Heap, HeapValue),
    /// Every validation is taken to fail, since only the messages are wanted.
    Masked(&'a Heap, HeapValue),
}

/// A broken rule, or a fault of the policy itself.
pub struct Objection {
    /// It is placed in the policy.
    pub diagnostic: Diagnostic,
    pub failure: Option<Failure>,
}

pub struct Failure {
    /// The message without the validation's own.
    pub title: String,
    /// The validation's message is written out, and so holds no value.
    pub is_literal: bool,
    pub at: Option<Way>,
}

/// Where an `at` leads.
pub struct Way {
    /// The position in each list or map on the way, as far as the path exists.
    pub positions: Vec<u32>,
    /// The rest of the path, as text.
    pub missing: String,
    /// The last key is at fault, and not its value.
    pub is_key: bool,
}

impl Objection {
    pub fn plain(diagnostic: Diagnostic) -> Self {
        Self { diagnostic, failure: None }
    }

    pub fn way(&self) -> Option<&Way> {
        self.failure.as_ref()?.at.as_ref()
    }
}

pub struct Runner<'h> {
    options: ParseOptions,
    pub host: &'h mut dyn Host,
}

impl<'h> Runner<'h> {
    /// A policy has the document's limits and host functions, and nothing else that was meant for that.
    pub fn new(options: &ParseOptions, host: &'h mut dyn Host) -> Self {
        let ToolOptions { data, takes_no_shortcuts, .. } = options.__tools;
        let data = DataOptions { yaml: data.yaml, ..DataOptions::default() };
        let __tools = ToolOptions { data, takes_no_shortcuts, ..ToolOptions::default() };
        let options =
            ParseOptions { variables: Default::default(), strict: false, deny: Vec::new(), __tools, ..options.clone() };
        let options = ParseOptions { env_prefix: None, secrets_dir: None, ..options };
        Self { options, host }
    }

    pub fn run(&mut self, policy: Root, files: Files, subject: Subject<'_>) -> (Vec<Objection>, Document, Files) {
        let mut judge = Judge { subject, output: HeapValue::Error, failures: Vec::new(), objections: Vec::new() };
        let loaded = Loaded::with_files(vec![policy], files, &mut self.options, self.host);
        let (mut document, files) = loaded.run(&mut self.options, self.host, &mut judge);
        let faults = take(&mut document.diagnostics).into_iter().map(Objection::plain);
        (faults.chain(judge.objections).collect(), document, files)
    }
}

struct Judge<'a> {
    subject: Subject<'a>,
    /// The subject in the policy's own heap.
    output: HeapValue,
    failures: Vec<(Finding, Failure)>,
    objections: Vec<Objection>,
}

impl Purpose for Judge<'_> {
    fn start(&mut self, machine: &mut Machine<'_>) {
        let (Subject::Real(heap, result) | Subject::Masked(heap, result)) = self.subject;
        self.output = machine.adopt_variable(INPUT, heap, result);
    }

    fn validate(&mut self, machine: &mut Machine<'_>, validations: Vec<(NodeId, EnvId)>) {
        for (node, env) in validations {
            let mut checker = Checker::new(machine);
            let Some(rule) = checker.rule(node, env) else { continue };
            if checker.holds(&rule) == Some(false) || matches!(self.subject, Subject::Masked(..)) {
                self.add_failure(machine, &rule);
            }
        }
        self.add_mismatches(machine);
    }

    fn finish(&mut self, machine: &mut Machine<'_>) {
        refuse_unused_input(machine);
        // After a cancellation, which failures were found is a matter of chance.
        if self.failures.is_empty() || machine.is_exhausted() {
            return;
        }
        // These are the policy's own secrets.
        let secrets = Secrets::of(machine);
        let redactor = Redactor::new(machine, &secrets);
        for (finding, failure) in take(&mut self.failures) {
            self.objections.push(Objection { diagnostic: redactor.diagnostic(finding, &[]), failure: Some(failure) });
        }
    }
}

impl Judge<'_> {
    /// The type of the input is a rule too, and each part that breaks it has a path.
    fn add_mismatches(&mut self, machine: &mut Machine<'_>) {
        let mut others = Vec::new();
        for mut finding in machine.take_findings() {
            let is_input = |node: &Node| node.role == Role::Let && node.is_overridden;
            let Some(part) = finding.part.take_if(|part| is_input(&machine.graph()[part.node])) else {
                others.push(finding);
                continue;
            };
            let step = |step: &Step| match *step {
                Step::Key(name) => PathStep::Name(machine.heap()[name].to_owned()),
                Step::Index(index) => PathStep::Index(index as usize),
            };
            let at = follow(machine.heap(), self.output, &part.path.iter().map(step).collect::<Vec<_>>());
            let title = "a value does not fit a policy's type".to_owned();
            self.failures
                .push((finding, Failure { title, is_literal: false, at: Some(Way { is_key: part.is_key, ..at }) }));
        }
        machine.add_findings(others);
    }

    fn add_failure(&mut self, machine: &mut Machine<'_>, rule: &Rule) {
        let mut checker = Checker::new(machine);
        let (title, path) = (checker.title(rule), checker.path_of(rule));
        let mut finding = checker.failure(rule, title.clone());
        let (span, bytes) = (finding.problem.span, FAILURE_COST + finding.problem.message.len() * 3);
        machine.count_bytes(bytes);
        machine.complete(span, rule.env, |machine| machine.spend(bytes));

        let at = path.map(|path| follow(machine.heap(), self.output, &path));
        // A path tells which value is meant better than the turn of a loop does.
        let trail = machine.graph().lineage(rule.env);
        let trail = trail.filter(|&env| at.is_none() || machine.graph()[env].kind != EnvKind::Iteration);
        finding.problem.related.extend(trail.filter_map(|env| machine.origin_note(env)).take(MAX_TRAIL));
        let is_literal = rule.message.is_none_or(|message| {
            matches!(machine.tree[machine.graph()[message].item()].kind,
                ItemKind::Attribute { value, .. } if matches!(machine.tree[value].kind, ExprKind::Str(_)))
        });
        self.failures.push((finding, Failure { title, is_literal, at }));
    }
}

fn follow(heap: &Heap, mut value: HeapValue, path: &[PathStep]) -> Way {
    let mut positions = Vec::new();
    for step in path {
        let found = match (value, step) {
            (HeapValue::List(list), &PathStep::Index(index)) => (index < list.len()).then_some((list, index)),
            (HeapValue::Map(map), PathStep::Name(key)) => {
                heap.texts.names.get(key).and_then(|key| Some((map.values, heap.position(map, key)?)))
            }
            _ => None,
        };
        let Some((cells, position)) = found else { break };
        positions.push(position as u32);
        value = heap[cells][position];
    }
    Way { missing: path_text(path[positions.len()..].iter().map(PathStep::as_step)), positions, is_key: false }
}

/// A file that never asks for the result would pass every document.
fn refuse_unused_input(machine: &mut Machine<'_>) {
    let mut findings = machine.take_findings();
    for finding in findings.iter_mut().filter(|finding| finding.problem.code == Code::W004.name()) {
        finding.problem = Problem::new(Code::E037, Span::default(), format!("this policy has no input `{INPUT}`"))
            .help(format!("declare it with `let {INPUT}: any`; it is the result to check"));
    }
    machine.add_findings(findings);
}
