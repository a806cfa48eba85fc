//! A `let` that seems to be written for an override, whose `port = port + 1` reads the value that it replaces instead.

use foldhash::HashMap;

use super::Linter;
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::NodeId;
use crate::engine::graph::{EnvId, Role};
use crate::engine::scope::Meaning;
use crate::load::Uses;
use crate::syntax::{ExprKind, ItemKind, LetForm};

impl Linter<'_, '_> {
    /// W015. Only if nothing else mentions the `let`, for then it cannot be there for anything else.
    pub(super) fn check_lets_behind_overrides(&mut self) {
        let (machine, tree) = (&*self.machine, self.machine.tree);
        if !machine.program.features.has_amendments {
            return;
        }
        let mut readers = self.nodes_where(|node| {
            node.role == Role::Attribute
                && matches!(
                    tree[node.item()].kind,
                    ItemKind::Attribute { .. } | ItemKind::ComputedAttribute { .. } | ItemKind::Spread(_)
                )
                && machine.program.uses(node.name()).any(Uses::LET)
                && !tree.passes_own_name(&tree[node.item()])
        });
        readers.retain(|&node| {
            machine.expander_ref().is_overriding(node)
                && !machine.graph().env_of(node).is_top_level()
                && !machine.sets_input(node)
        });
        // For each name, the mentions of it that no such attribute has been found to hold.
        let mut others: HashMap<Sym, Vec<Span>> =
            readers.iter().map(|&node| (machine.graph()[node].name(), Vec::new())).collect();
        for expr in tree.exprs.iter().take_while(|_| !readers.is_empty()) {
            if let ExprKind::Name(name) = expr.kind {
                others.entry(name).and_modify(|spans| spans.push(expr.span));
            }
        }
        let mut suspects = Vec::new();
        for node in readers {
            let (name, text) = (self.machine.graph()[node].name(), self.machine.value_span(node));
            let spans = others.entry(name).or_default();
            if !self.can_afford(spans.len()) {
                return;
            }
            suspects.extend(spans.iter().find(|&&span| text.contains(span)).map(|&span| (node, span)));
            spans.retain(|&span| !text.contains(span));
        }
        for (node, span) in suspects {
            if others[&self.machine.graph()[node].name()].is_empty() {
                self.check_let_behind(node, span);
            }
        }
    }

    fn check_let_behind(&mut self, reader: NodeId, span: Span) -> Option<()> {
        let (graph, found) = (self.machine.graph(), self.machine.graph()[reader]);
        let body = graph[graph[found.env].scope].fragments()[graph[found.env].part as usize].env;
        let hidden = self.node_named(graph[body].parent, found.name())?;
        let item =
            self.machine.graph()[hidden].is_item().then(|| &self.machine.tree[self.machine.graph()[hidden].item()])?;
        let replaced =
            self.machine.complete(span, found.env, |machine| machine.expander().replaced_attribute(reader))??;
        let is_read = self.machine.evaluator().mentions(reader).iter().any(|mention| mention.span == span)
            && self
                .machine
                .complete(span, EnvId::ENTRY, |machine| machine.resolver().find_name(reader, found.name()))?
                .is_some_and(|meaning| matches!(meaning, Meaning::Node(node) if node == replaced));
        if is_read && matches!(item.kind, ItemKind::Let { form: LetForm::Plain, .. }) {
            let name = &self.machine.heap()[found.name()];
            let message = format!("`{name}` is the value that the override replaces here, and not the `let`");
            let problem = Problem::new(Code::W015, span, message)
                .related(self.machine.name_span(hidden), "nothing reads this")
                .help("to read the `let` here, rename it; else remove it");
            self.warn_about(problem, found.env, reader);
        }
        Some(())
    }
}
