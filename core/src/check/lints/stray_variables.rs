//! External variables that have no effect: an attribute hides them, they are misspelt, or nothing wants them.

use foldhash::{HashMap, HashSet};

use super::Linter;
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::Span;
use crate::base::text::{Sym, abbreviate, did_you_mean};
use crate::data::heap::{BlockId, NodeId};
use crate::engine::Finding;
use crate::engine::graph::{EnvId, Node, Role};
use crate::engine::scope::Meaning;
use crate::load::Uses;
use crate::syntax::{ExprKind, ItemKind, Name};

impl Linter<'_, '_> {
    pub(super) fn check_stray_variables(&mut self) {
        let (tree, program) = (self.machine.tree, self.machine.program);
        let mut idle = self.variables();
        idle.retain(|&(name, _)| self.machine.resolver_ref().reader_of_variable(name).is_none());
        if idle.is_empty() || program.lacks_files {
            return;
        }
        // A `let` in a branch that is not taken counts: another run would replace it.
        let lets = tree.items.iter().filter_map(|item| match item.kind {
            ItemKind::Let { name, .. } if program.macro_around(item.span).is_none() && self.is_judged(item.span) => {
                Some(name)
            }
            _ => None,
        });
        let (replaced, open): (Vec<Name>, Vec<Name>) =
            lets.partition(|name| self.machine.graph().variable(name.sym).is_some());
        let replaced: HashSet<Sym> = replaced.into_iter().map(|name| name.sym).collect();
        idle.retain(|(name, _)| !replaced.contains(name));
        if idle.is_empty() {
            return;
        }
        let mut mentions: HashMap<Sym, Vec<Span>> = idle.iter().map(|&(name, _)| (name, Vec::new())).collect();
        for expr in &tree.exprs {
            if let ExprKind::Name(name) = expr.kind
                && self.is_judged(expr.span)
            {
                mentions.entry(name).and_modify(|spans| spans.push(expr.span));
            }
        }
        for (name, _) in idle {
            if self.can_afford(open.len() * 16) {
                self.check_idle_variable(name, &mentions[&name], &open);
            }
        }
    }

    /// `open` has the lets that no variable replaces.
    fn check_idle_variable(&mut self, name: Sym, mentions: &[Span], open: &[Name]) {
        let (is_strict, written) =
            (self.machine.settings.refuses_stray_variables, abbreviate(&self.machine.heap()[name]));
        let attribute = match self.attribute_at_top_level(name, mentions) {
            Some(attribute) => Some(attribute),
            None if mentions.is_empty() => is_strict.then(|| self.any_attribute(name)).flatten(),
            None => {
                let Some(meant) = self.meanings_of(name, mentions) else { return };
                meant.into_iter().find(|&node| self.machine.graph()[node].is_attribute())
            }
        };
        let is_near = |other: &&Name| is_nearly(&self.machine.heap()[name], &self.machine.heap()[other.sym]);
        let near = open.iter().take_while(|_| is_strict && attribute.is_none()).find(is_near);
        let problem = if let Some(attribute) = attribute {
            let message = format!("the variable `{written}` has no effect, since this attribute hides it");
            Problem::new(Code::W030, self.machine.name_span(attribute), message).help(format!(
                "a variable replaces only a `let`: write `let {written} = …` for the default, and `{written} = {written}` here"
            ))
        } else if let Some(near) = near {
            let meant = &self.machine.heap()[near.sym];
            Problem::new(
                Code::W031,
                near.span,
                format!("the variable `{written}` is not used, and is nearly `{meant}`"),
            )
            .help(format!("to replace this `let`, name the variable `{meant}`"))
        } else {
            return self.warn_of_unused_variable(name, open);
        };
        // Several variables may be about one place.
        self.seen.remove(&(problem.code, problem.severity, problem.span));
        self.warn(problem);
    }

    fn warn_of_unused_variable(&mut self, name: Sym, open: &[Name]) {
        let may_suggest = self.machine.resolver().may_suggest();
        let heap = self.machine.heap();
        let help = did_you_mean(&heap[name], open.iter().take_while(|_| may_suggest).map(|other| &heap[other.sym]));
        let problem =
            Problem::new(Code::W004, Span::default(), format!("the external variable `{}` is not used", &heap[name]))
                .help("a variable replaces the lets of its name outside macros, and never an attribute")
                .maybe_help(help);
        self.findings.push(Finding::from(problem));
    }

    /// The top level's attribute of this name. It hides the variable from all but `name = name`.
    fn attribute_at_top_level(&mut self, name: Sym, mentions: &[Span]) -> Option<NodeId> {
        let (graph, tree) = (self.machine.graph(), self.machine.tree);
        let node = graph.member(BlockId::ROOT, name, false)?;
        let mut namesakes = tree
            .items
            .iter()
            .filter(|item| matches!(item.kind, ItemKind::Attribute { name: own, .. } if own.sym == name));
        let is_written = graph[node].is_attribute() && !graph.is_unnamed(node);
        (is_written && !namesakes.any(|item| mentions.iter().any(|&span| item.span.contains(span)))).then_some(node)
    }

    fn any_attribute(&mut self, name: Sym) -> Option<NodeId> {
        if !self.machine.program.uses(name).any(Uses::ATTRIBUTE)
            || !self.can_afford(self.machine.graph().node_ids().len() / 8)
        {
            return None;
        }
        self.nodes_where(|node| {
            node.role == Role::Attribute && node.name() == name && self.machine.graph()[node.env].root == BlockId::ROOT
        })
        .first()
        .copied()
    }

    /// What these mentions of `name` mean. `None` if one of them is in text that was not evaluated, or reads a schema's
    /// default, which W015 is about.
    fn meanings_of(&mut self, name: Sym, mentions: &[Span]) -> Option<Vec<NodeId>> {
        self.need_nodes_of_all_text();
        let tree = self.machine.tree;
        let mut starts: Vec<u32> = mentions.iter().map(|span| span.start).collect();
        starts.sort();
        let may_read = |node: &Node| {
            let span = match node.role {
                Role::Inline | Role::Parameter | Role::Part | Role::Default => tree[node.expr()].span,
                _ if node.is_item() => tree[node.item()].span,
                _ => return false,
            };
            starts.get(starts.partition_point(|&start| start < span.start)).is_some_and(|&start| start < span.end)
        };
        let (mut meant, mut seen) = (Vec::new(), HashSet::default());
        self.can_afford(self.machine.graph().node_ids().len()).then_some(())?;
        for reader in self.nodes_where(may_read) {
            for mention in self.machine.evaluator().mentions(reader) {
                if mention.name == name
                    && starts.binary_search(&mention.span.start).is_ok()
                    && seen.insert(mention.span)
                {
                    match self
                        .machine
                        .complete(mention.span, EnvId::ENTRY, |machine| machine.resolver().find_name(reader, name))?
                    {
                        Some(Meaning::Node(node)) if self.machine.graph()[node].role == Role::Default => return None,
                        Some(Meaning::Node(node)) if !mention.is_callee => meant.push(node),
                        _ => {}
                    }
                }
            }
        }
        (seen.len() == mentions.len()).then_some(meant)
    }
}

/// Whether two names differ in no more than case, `_` or `-`, and one letter. `db_host` is not nearly `db_port`.
fn is_nearly(given: &str, known: &str) -> bool {
    let [given, known] = [given, known].map(|name| name.replace(['_', '-'], "").to_ascii_lowercase());
    given == known || ((3..=64).contains(&given.len().max(known.len())) && strsim::osa_distance(&given, &known) == 1)
}
