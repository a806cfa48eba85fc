//! Warnings about text that evaluates, but nearly surely not as meant.
//!
//! They run last and off the record, so none can change a value or bring a document to a limit. Each starts from a
//! short list, such as the operators or the schemas, and searches the whole document only once it has a suspect.

mod children;
mod commas;
mod lets;
mod merges;
mod names;
mod numbers;
mod rules;
mod selectors;
mod sightings;
mod tags;
mod variable_texts;
mod variables;

use foldhash::{HashMap, HashSet};

use crate::base::diagnostic::{Problem, Severity, quoted};
use crate::base::source::{Span, merge_spans};
use crate::base::text::{Sym, abbreviate};
use crate::data::heap::NodeId;
use crate::engine::graph::{EnvId, Node, Role};
use crate::engine::scope::Meaning;
use crate::engine::{Finding, MAX_TRAIL, Machine};
use crate::syntax::{Decorator, ExprId, ExprKind, ItemKind};

/// More warnings of one code would not be read.
const MOST_OF_A_CODE: usize = 200;

pub fn warn_about_slips(machine: &mut Machine<'_>) {
    if machine.budget.is_exhausted {
        return;
    }
    let errors = machine.findings().iter().filter(|finding| finding.problem.severity == Severity::Error);
    let errors = merge_spans(errors.map(|finding| finding.problem.span).collect());
    let warnings = machine.off_the_record(|machine| {
        let (warnings, seen, counts) = Default::default();
        let mut linter = Linter { machine, errors, warnings, seen, counts };
        linter.check_numbers();
        linter.check_commas();
        linter.check_selectors();
        linter.check_variable_types();
        linter.check_hidden_lets();
        linter.check_unshared_lets();
        linter.check_sightings();
        linter.check_rules();
        linter.check_tags();
        linter.check_children();
        linter.check_merges();
        linter.warnings
    });
    machine.add_warnings(warnings);
}

struct Linter<'m, 'a> {
    machine: &'m mut Machine<'a>,
    /// Where errors have been reported, in order and without overlaps.
    errors: Vec<Span>,
    warnings: Vec<Finding>,
    seen: HashSet<(&'static str, Span)>,
    counts: HashMap<&'static str, usize>,
}

impl Linter<'_, '_> {
    /// Warns about the text alone.
    fn warn(&mut self, problem: Problem) {
        self.warn_about(problem, EnvId::ENTRY, NodeId::NONE);
    }

    /// Warns once for each place. `@allow` at any of the places that the warning shows silences it.
    fn warn_about(&mut self, mut problem: Problem, env: EnvId, subject: NodeId) {
        let machine = &*self.machine;
        problem.related.extend(machine.graph.lineage(env).filter_map(|env| machine.origin_note(env)).take(MAX_TRAIL));
        let mut places = problem.related.iter().map(|&(span, _)| span).chain([problem.span]);
        let count = self.counts.entry(problem.code).or_default();
        if *count < MOST_OF_A_CODE
            && !places.any(|span| machine.program.allowed.covers(problem.code, span))
            && self.seen.insert((problem.code, problem.span))
        {
            *count += 1;
            self.warnings.push(Finding { problem, subject });
        }
    }

    /// Counts work, and tells whether to go on.
    fn can_afford(&mut self, steps: usize) -> bool {
        self.machine.spend(steps).is_ok()
    }

    fn text(&self, span: Span) -> &str {
        self.machine.sources.text(span)
    }

    /// The text of the file from the start of the line to `offset`, if only blanks stand there.
    fn indent_before(&self, offset: u32) -> Option<&str> {
        let file = self.machine.sources.file_of(Span { start: offset, end: offset });
        let before = &file.text[..(offset - file.base) as usize];
        let line = before.trim_end_matches([' ', '\t']);
        line.ends_with('\n').then(|| &before[line.len()..])
    }

    /// The node that `name` means in `env`, if it means one.
    fn node_named(&mut self, env: EnvId, name: Sym) -> Option<NodeId> {
        if let Meaning::Node(node) = self.machine.meaning_in(env, name)? { Some(node) } else { None }
    }

    /// The expression of a `let` or an attribute, or the argument that a parameter was given.
    fn expression_of(&self, node: NodeId) -> Option<ExprId> {
        let node = &self.machine.graph[node];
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
        words.filter_map(|&word| tree.word_of(word, &self.machine.heap.texts))
    }

    /// Some nodes of the document itself, without the copies that `self` reads.
    fn nodes_where(&self, is_wanted: impl Fn(&Node) -> bool) -> Vec<NodeId> {
        let graph = &self.machine.graph;
        let nodes = graph.nodes.iter().zip((0..).map(NodeId));
        nodes
            .filter(|(node, _)| is_wanted(node) && !graph[graph[node.env].scope].is_snapshot)
            .map(|(_, id)| id)
            .collect()
    }
}

/// Text from a value in backticks, for a message. It is withheld if it turns out to be sensitive.
fn in_backticks(text: &str) -> String {
    quoted(&format!("`{}`", abbreviate(text)), "`***`")
}
