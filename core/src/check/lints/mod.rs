//! Finds *slips*: text that is legal, but nearly surely not what was meant.
//!
//! The lints run last and off the record, so none can change a value. Each starts from a short list, such as the
//! operators or the schemas, and searches the whole document only once it has a suspect. Most slips are errors, so a
//! lint must pass every document that can be read as sound.

mod children;
mod comparisons;
mod horizon;
mod layout;
mod lets;
mod merges;
mod names;
mod nulls;
mod overridden_names;
mod rules;
mod selectors;
mod sheets;
mod sightings;
mod spelling;
mod steps;
mod stray_variables;
mod tags;
mod variables;

use foldhash::{HashMap, HashSet};

use self::horizon::Horizon;
use crate::base::diagnostic::{Code, Problem, Severity, quoted};
use crate::base::source::{Span, merge_spans};
use crate::base::text::{Sym, abbreviate};
use crate::data::heap::NodeId;
use crate::engine::graph::{EnvId, Node, Role};
use crate::engine::scope::Meaning;
use crate::engine::{Finding, MAX_TRAIL, Machine};
use crate::syntax::{Decorator, ExprId, ExprKind, ItemKind};

/// More findings of one code and severity would not be read.
const MOST_OF_A_CODE: usize = 200;

pub fn warn_about_slips(machine: &mut Machine<'_>) {
    lint(machine, 0, |linter| {
        linter.check_variable_values();
        linter.check_stray_variables();
        linter.check_hidden_lets();
        linter.check_lets_behind_overrides();
        linter.check_unshared_lets();
        linter.check_rules();
        linter.check_tags();
        linter.check_children();
        linter.check_merges();
    });
}

/// Checks a host's query or expression, whose text starts at `from`, once it has been evaluated.
pub fn check_question(machine: &mut Machine<'_>, from: u32) {
    lint(machine, from, |_| {});
}

/// Runs the lints for expressions, and then the `others`.
fn lint(machine: &mut Machine<'_>, from: u32, others: impl FnOnce(&mut Linter<'_, '_>)) {
    if machine.is_exhausted() {
        return;
    }
    let errors = machine.findings().iter().filter(|finding| finding.problem.severity == Severity::Error);
    let errors = merge_spans(errors.map(|finding| finding.problem.span).collect());
    let (findings, limit) = machine.off_the_record(|machine| {
        let (findings, seen, counts) = Default::default();
        let mut linter = Linter { machine, from, horizon: Horizon::of_document(), errors, findings, seen, counts };
        linter.check_numbers();
        linter.check_commas();
        linter.check_selectors();
        linter.check_steps();
        linter.check_sightings();
        others(&mut linter);
        linter.findings
    });
    machine.add_findings(findings);
    // A document that could not be checked to the end must not pass as sound.
    limit.into_iter().for_each(|limit| machine.add_finding(limit));
}

struct Linter<'m, 'a> {
    machine: &'m mut Machine<'a>,
    /// Where the text to check starts. What is before it has been checked.
    from: u32,
    horizon: Horizon,
    /// Where errors have been reported, in order and without overlaps.
    errors: Vec<Span>,
    findings: Vec<Finding>,
    seen: HashSet<(&'static str, Severity, Span)>,
    counts: HashMap<(&'static str, Severity), usize>,
}

impl Linter<'_, '_> {
    /// Reports a slip of the text alone.
    fn warn(&mut self, problem: Problem) {
        self.warn_about(problem, EnvId::ENTRY, NodeId::NONE);
    }

    /// Reports once for each place. `@allow` at any of the places that the problem shows silences it.
    fn warn_about(&mut self, mut problem: Problem, env: EnvId, subject: NodeId) {
        let machine = &*self.machine;
        let trail: Vec<_> = machine.graph().lineage(env).filter_map(|env| machine.origin_note(env)).collect();
        let mut places = problem.related.iter().chain(&trail).map(|&(span, _)| span).chain([problem.span]);
        let count = self.counts.entry((problem.code, problem.severity)).or_default();
        if *count < MOST_OF_A_CODE
            && !places.any(|span| machine.program.allowed.covers(problem.code, span))
            && self.seen.insert((problem.code, problem.severity, problem.span))
        {
            *count += 1;
            problem.related.extend(trail.into_iter().take(MAX_TRAIL));
            self.findings.push(Finding::new(problem, subject, env));
        }
    }

    fn has_reported(&self, code: Code, span: Span) -> bool {
        self.seen.contains(&(code.name(), code.severity(), span))
    }

    /// Whether no more errors of this code will be reported, so that none need be sought.
    fn has_enough(&self, code: Code) -> bool {
        self.counts.get(&(code.name(), Severity::Error)) == Some(&MOST_OF_A_CODE)
    }

    /// Counts work, and tells whether to go on.
    fn can_afford(&mut self, steps: usize) -> bool {
        self.machine.spend(steps).is_ok()
    }

    /// For a lint that takes text without nodes for text that does not count.
    fn need_nodes_of_all_text(&mut self) {
        if self.machine.graph().has_planned_text() {
            self.machine.give_up_plans();
        }
    }

    fn text(&self, span: Span) -> &str {
        self.machine.sources().text(span)
    }

    /// The node that `name` means in `env`, if it means one.
    fn node_named(&mut self, env: EnvId, name: Sym) -> Option<NodeId> {
        if let Meaning::Node(node) = self.machine.resolver().meaning_in(env, name)? { Some(node) } else { None }
    }

    /// `expr`, or if that is a name the expression which defines it, and so on; and where its names are looked up.
    fn behind_names(&mut self, mut expr: ExprId, mut env: EnvId) -> (ExprId, EnvId) {
        /// Names may stand for each other in a circle.
        const MAX_ALIASES: usize = 64;
        for _ in 0..MAX_ALIASES {
            (expr, env) = match self.machine.tree[expr].kind {
                ExprKind::Paren(inner) => (inner, env),
                ExprKind::Name(name) => {
                    let node = self.node_named(env, name).filter(|&node| !self.machine.graph()[node].is_overridden);
                    match node.and_then(|node| Some((self.expression_of(node)?, self.machine.graph()[node].env))) {
                        Some(definition) => definition,
                        None => break,
                    }
                }
                _ => break,
            };
        }
        (expr, env)
    }

    /// The expression of a `let` or an attribute, or the argument that a parameter was given.
    fn expression_of(&self, node: NodeId) -> Option<ExprId> {
        let node = &self.machine.graph()[node];
        if node.role == Role::Parameter {
            return Some(node.expr());
        }
        match node.is_item().then(|| &self.machine.tree[node.item()].kind)? {
            &ItemKind::Let { value, .. } | &ItemKind::Attribute { value, .. } => Some(value),
            _ => None,
        }
    }

    /// The words that are written as the arguments of these decorators, or in lists that are.
    fn words_in<'d>(&'d self, decorators: impl Iterator<Item = &'d Decorator>) -> impl Iterator<Item = &'d str> {
        let tree = self.machine.tree;
        let words = decorators.flat_map(|decorator| &tree[decorator.args]).flat_map(|arg| match tree[arg.value].kind {
            ExprKind::List(elements) => &tree[elements],
            _ => std::slice::from_ref(&arg.value),
        });
        words.filter_map(|&word| tree.word_of(word, &self.machine.heap().texts))
    }

    /// Some nodes of the document itself, without the copies that `self` reads.
    fn nodes_where(&self, is_wanted: impl Fn(&Node) -> bool) -> Vec<NodeId> {
        let graph = self.machine.graph();
        let nodes = graph.nodes();
        nodes
            .filter(|(node, _)| is_wanted(node) && !graph[graph[node.env].scope].is_aside())
            .map(|(_, id)| id)
            .collect()
    }
}

/// Text from a value in backticks, for a message. It is withheld if it turns out to be sensitive.
fn in_backticks(text: &str) -> String {
    quoted(&format!("`{}`", abbreviate(text)), "`***`")
}
