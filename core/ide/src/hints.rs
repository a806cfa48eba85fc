//! The computed values that an editor shows after the expressions that make them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use super::evaluated::Evaluated;
use super::{Analysis, files_at};
use crate::base::source::{Sources, Span};
use crate::check::{SENSITIVE, Secrets};
use crate::data::heap::NodeId;
use crate::syntax::{ExprId, ExprKind, ItemId, ItemKind, Key, Tree};

/// How many different values one hint lists.
const MOST_VALUES: usize = 3;

/// A text to show at an offset, such as `= 8081`.
#[derive(Debug, PartialEq, Eq)]
pub struct ValueHint {
    pub offset: usize,
    pub label: String,
}

/// What an attribute or `let` came to, in each turn of a loop and in each document.
#[derive(Default)]
struct Outcomes {
    values: Vec<String>,
    /// The value is the expression's own somewhere, and not that of an override or an external variable.
    counts: bool,
    /// The text does not already tell the value.
    is_news: bool,
}

/// The hints in a range of a file, from all the documents that the file is part of.
pub fn value_hints<'a>(
    analyses: impl IntoIterator<Item = &'a Analysis>,
    path: &Path,
    range: &Range<usize>,
) -> Vec<ValueHint> {
    let mut found = BTreeMap::new();
    for analysis in analyses {
        analysis.add_outcomes(path, range, &mut found);
    }
    found.into_iter().filter_map(|(offset, outcomes)| Some(ValueHint { offset, label: outcomes.label()? })).collect()
}

impl Outcomes {
    fn label(mut self) -> Option<String> {
        if !self.is_news || self.values.is_empty() {
            return None;
        }
        // What is secret in one document may be computed from the same text in another.
        if self.values.iter().any(|value| value == SENSITIVE) {
            self.values = vec![SENSITIVE.to_owned()];
        } else if self.values.len() > MOST_VALUES {
            self.values.splice(MOST_VALUES.., ["…".to_owned()]);
        }
        Some(format!("{} {}", if self.counts { "=" } else { "overridden:" }, self.values.join(" | ")))
    }
}

impl Analysis {
    fn add_outcomes(&self, path: &Path, range: &Range<usize>, found: &mut BTreeMap<usize, Outcomes>) {
        self.document.with_retained(|retained| {
            let files = files_at(&retained.sources, &self.root, path).filter(|_| !self.may_have_lost_secrets(retained));
            let readings: Vec<_> = files.map(|file| (file.base as usize, range.end.min(file.text.len()))).collect();
            let offset_of = |at: usize| {
                readings
                    .iter()
                    .find(|&&(base, end)| (base + range.start..=base + end).contains(&at))
                    .map(|it| at - it.0)
            };
            if readings.is_empty() {
                return;
            }
            // A document that reached a limit has no values.
            let _ = retained.with_machine(|machine| {
                let tree = machine.tree;
                let mut evaluated = Evaluated::new(machine);
                let assignments = tree.items.iter().zip((0..).map(ItemId)).filter_map(|(item, id)| match item.kind {
                    ItemKind::Attribute { value, .. } | ItemKind::Let { value, .. } => Some((id, value)),
                    _ => None,
                });
                let shown = assignments
                    .filter_map(|(item, value)| Some((item, value, offset_of(tree[value].span.end as usize)?)));
                let nodes: Vec<_> =
                    shown.map(|(item, value, at)| (value, at, evaluated.nodes_that_count(item))).collect();
                // Secrets are traced through what has been evaluated, so this comes after all the forcing.
                let mut secrets = Secrets::of(evaluated.machine);
                for (value, offset, nodes) in nodes {
                    let outcomes = found.entry(offset).or_default();
                    evaluated.add_values(value, &nodes, &mut secrets, outcomes);
                }
            });
        });
    }
}

impl Evaluated<'_, '_> {
    /// Each node of an item, paired with the node whose value counts in its place. That one is evaluated.
    fn nodes_that_count(&mut self, item: ItemId) -> Vec<(NodeId, NodeId)> {
        let pairs: Vec<_> = self.nodes_of(item).iter().map(|&node| (node, self.winner_over(node))).collect();
        for &(_, winner) in &pairs {
            self.machine.force(winner);
        }
        pairs
    }

    fn add_values(&mut self, expr: ExprId, nodes: &[(NodeId, NodeId)], secrets: &mut Secrets, outcomes: &mut Outcomes) {
        let tree = self.machine.tree;
        let is_plain = is_literal(tree, expr) || is_spelt_out(tree, self.machine.sources(), expr);
        for &(node, winner) in nodes {
            let (span, env) = (tree[expr].span, self.machine.graph()[node].env);
            let is_set =
                self.machine.complete(span, env, |machine| machine.schemas().setter_for(node)).flatten().is_some();
            let counts = node == winner && !self.machine.graph()[node].is_overridden && !is_set;
            let value = self.machine.force(winner);
            let Some(text) = self.text_of(winner, value, secrets) else { continue };
            outcomes.counts |= counts;
            outcomes.is_news |= !(counts && is_plain);
            if !outcomes.values.contains(&text) && (outcomes.values.len() <= MOST_VALUES || text == SENSITIVE) {
                outcomes.values.push(text);
            }
        }
    }
}

/// Whether an expression computes nothing.
fn is_literal(tree: &Tree, expr: ExprId) -> bool {
    match tree[expr].kind {
        ExprKind::Null | ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Float(_) => true,
        ExprKind::Str(_) | ExprKind::Symbol(_) | ExprKind::Identifier(_) => true,
        ExprKind::List(elements) => tree[elements].iter().all(|&element| is_literal(tree, element)),
        ExprKind::Map(entries) => {
            tree[entries].iter().all(|entry| matches!(entry.key, Key::Literal(_)) && is_literal(tree, entry.value))
        }
        _ => false,
    }
}

/// Whether it is a list, map or text of several lines, which says more than the start of its value would.
fn is_spelt_out(tree: &Tree, sources: &Sources, expr: ExprId) -> bool {
    let is_long = |span: Span| sources.text(span).contains('\n');
    matches!(tree[expr].kind, ExprKind::List(_) | ExprKind::Map(_) | ExprKind::Template(_)) && is_long(tree[expr].span)
}
