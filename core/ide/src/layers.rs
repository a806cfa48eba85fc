//! The definitions that overrides have stacked on one name, and which of them wins.

use std::path::Path;

use super::Analysis;
use super::evaluated::Evaluated;
use super::index::Word;
use crate::base::source::Span;
use crate::check::{SENSITIVE, Secrets};
use crate::data::heap::NodeId;
use crate::engine::scope::Meaning;

/// A word in a loop or macro may have a stack for each expansion.
const MOST_STACKS: usize = 3;
const MOST_LAYERS: usize = 20;

/// One definition in a stack.
struct Layer {
    /// There is none for an external variable.
    definition: Option<Span>,
    value: Option<String>,
}

impl Analysis {
    /// For a word whose definition overrides or is overridden, a table of the definitions, with the winner last:
    ///
    /// ```text
    /// replicas = 2  // base.wcl:6
    /// replicas = 30 // prod.wcl:3 wins
    /// ```
    pub fn override_stacks(&self, path: &Path, offset: usize) -> Vec<String> {
        self.answer(|request| {
            let word = request.words_at(path, offset).first().copied().filter(|_| !request.index.overrides.is_empty());
            let Some(word) = word else { return Vec::new() };
            let stacks = request.evaluated(|evaluated| evaluated.stacks(&word)).unwrap_or_default();
            let (name, may_show_values) = (request.name(word.sym), !self.may_have_lost_secrets(request.retained));
            let row = |layer: &Layer| {
                let value = layer.value.as_deref().filter(|_| may_show_values).unwrap_or("…");
                let place = layer.definition.map(|span| request.line_of(span));
                (format!("{name} = {value}"), place.unwrap_or_else(|| "the external variable".to_owned()))
            };
            stacks.iter().map(|stack| table(stack.iter().map(row).collect())).collect()
        })
    }
}

fn table(rows: Vec<(String, String)>) -> String {
    let width = rows.iter().map(|(code, _)| code.chars().count()).max().unwrap_or(0);
    let lines: Vec<String> = rows.iter().map(|(code, place)| format!("{code:width$} // {place}")).collect();
    lines.join("\n") + " wins"
}

impl Evaluated<'_, '_> {
    fn stacks(&mut self, word: &Word) -> Vec<Vec<Layer>> {
        let mut stacks = Vec::new();
        for node in self.nodes_meant(word) {
            let stack = self.stack_under(self.winner_over(node), word);
            if stack.len() > 1 && !stacks.contains(&stack) {
                stacks.push(stack);
            }
            if stacks.len() == MOST_STACKS {
                break;
            }
        }
        stacks.iter().map(|stack| self.layers(stack)).collect()
    }

    /// What `winner` replaces, directly or not, and then itself.
    fn stack_under(&mut self, winner: NodeId, word: &Word) -> Vec<NodeId> {
        let mut stack: Vec<NodeId> = std::iter::successors(Some(winner), |&node| self.replaced_by_override(node, word))
            .take(MOST_LAYERS)
            .collect();
        stack.reverse();
        stack
    }

    /// The definition that an overriding attribute or `let` takes the place of.
    pub(super) fn replaced_by_override(&mut self, node: NodeId, word: &Word) -> Option<NodeId> {
        let env = self.machine.graph()[node].env;
        if self.machine.resolver_ref().is_overriding_let(node) {
            // In its own expression, its name is the `let` that it replaces.
            let replaced =
                self.machine.complete(word.span, env, |machine| machine.resolver().resolve(node, word.sym))?;
            return if let Meaning::Node(replaced) = replaced { Some(replaced) } else { None };
        }
        let is_overriding = self.machine.expander_ref().is_overriding(node);
        is_overriding
            .then(|| self.machine.complete(word.span, env, |machine| machine.expander().replaced_attribute(node)))??
    }

    fn layers(&mut self, stack: &[NodeId]) -> Vec<Layer> {
        let values: Vec<_> = stack.iter().map(|&node| self.machine.force(node)).collect();
        let mut secrets = Secrets::of(self.machine);
        let mut texts: Vec<_> =
            stack.iter().zip(values).map(|(&node, value)| self.text_of(node, value, &mut secrets)).collect();
        // An earlier or later value of a secret is as good as one.
        if stack.iter().any(|&node| secrets.taints(node)) || texts.iter().flatten().any(|text| text == SENSITIVE) {
            texts.fill(Some(SENSITIVE.to_owned()));
        }
        let (mut layers, mut variable) = (Vec::new(), None);
        for (&node, mut value) in stack.iter().zip(texts) {
            // Such a `let` holds the variable's value, and its own expression was not evaluated.
            if self.machine.graph()[node].is_overridden {
                variable = Some(Layer { definition: None, value: value.take() });
            }
            let definition = self.definition_of(node).unwrap_or_else(|| self.machine.name_span(node));
            layers.push(Layer { definition: Some(definition), value });
        }
        layers.extend(variable);
        layers
    }
}
