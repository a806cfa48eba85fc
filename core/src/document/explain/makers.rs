//! The steps that tell what put a node where it is.

use super::{Explainer, Position};
use crate::base::source::Span;
use crate::data::heap::NodeId;
use crate::document::Explanation;
use crate::engine::graph::{AppliesAs, Env, EnvId, EnvKind, Presence, Role};
use crate::syntax::{BuiltInDecorator, ItemKind};

/// The kind, label, place and expression of a step.
type Maker = (&'static str, String, Span, Option<Span>);

impl Explainer<'_, '_> {
    /// The loops, conditions, macros, fragments, templates and imports that put a node where it is.
    pub(super) fn add_makers(&mut self, id: NodeId, position: Position, children: &mut Vec<Explanation>) {
        let node = self.trace.machine.graph()[id];
        if !node.is_attribute() && !matches!(node.role, Role::Let | Role::Output | Role::Default) {
            return;
        }
        let start = if node.role == Role::Output { self.trace.machine.graph()[node.block()].env } else { node.env };
        for env in self.trace.machine.graph().lineage(start).collect::<Vec<_>>() {
            if let Some(mut step) = self.shown_envs.insert(env).then(|| self.maker(id, env)).flatten() {
                let found = self.trace.machine.graph()[env];
                let inputs = match found.kind {
                    EnvKind::Branch => self.trace.machine.evaluator().reads_of(found.origin),
                    EnvKind::Iteration => {
                        let heads = self.trace.machine.graph().nodes_of(env).heads();
                        heads.take(1).filter(|head| !self.shown.contains(head)).collect()
                    }
                    _ => Vec::new(),
                };
                self.add_nodes(&inputs, Position { depth: position.depth + 1, ..position }, &mut step.children);
                children.push(*step);
            }
        }
        if node.role == Role::Default {
            children.extend(self.schema_of_default(id));
        }
    }

    #[inline(never)]
    fn schema_of_default(&mut self, id: NodeId) -> Option<Explanation> {
        let (program, span) = (self.trace.machine.program, self.trace.machine.value_span(id));
        let schema = program.schemas.iter().find(|schema| program.tree[schema.item].span.contains(span))?;
        Some(self.step("schema", self.trace.machine.heap()[schema.name.sym].to_owned(), Some(schema.name.span)))
    }

    #[inline(never)]
    fn maker(&mut self, subject: NodeId, env: EnvId) -> Option<Box<Explanation>> {
        let (found, machine) = (self.trace.machine.graph()[env], &*self.trace.machine);
        let (kind, label, span, expression) = match found.kind {
            EnvKind::Iteration if machine.graph()[found.origin].role == Role::For => {
                let number = machine.graph().turn_of(env) + 1;
                ("loop", format!("iteration {number}"), machine.tree[machine.graph()[found.origin].item()].span, None)
            }
            EnvKind::Branch => {
                let ItemKind::If(choice) = &machine.tree[machine.graph().node(found.origin)?.item()].kind else {
                    return None;
                };
                match choice
                    .branches
                    .iter()
                    .find(|(_, body)| (body.items.start, body.items.len) == (found.items.start, found.items.len))
                    .map(|&(condition, _)| machine.tree[condition].span)
                {
                    Some(condition) => ("condition", "holds".to_owned(), condition, Some(condition)),
                    None => (
                        "condition",
                        "fails, so `else` applies".to_owned(),
                        machine.name_span(found.origin),
                        Some(machine.name_span(found.origin)),
                    ),
                }
            }
            EnvKind::Macro => {
                let (span, _) = machine.origin_note(env)?;
                let at = if machine.graph()[found.origin].role == Role::Call { "" } else { "@" };
                (
                    "macro",
                    format!("{at}{}", &machine.heap()[machine.program.macro_at(found.definition).name.sym]),
                    span,
                    Some(span),
                )
            }
            EnvKind::Block
                if machine.graph().is_in_override(&found) || machine.graph()[found.origin].role == Role::Copy =>
            {
                self.layer(&found)?
            }
            EnvKind::Block if machine.graph()[found.scope].own_fragments().len() > 1 => {
                let label = format!(
                    "{} of {} of {}",
                    found.part + 1,
                    machine.graph()[found.scope].own_fragments().len(),
                    machine.path_of(found.scope)
                );
                ("fragment", label, machine.name_span(found.origin), None)
            }
            EnvKind::File if found.origin != NodeId::NONE => {
                ("instance", machine.path_of(found.scope), machine.name_span(found.origin), None)
            }
            EnvKind::File => {
                let file = self.trace.machine.graph().file_around(env);
                let span = machine.program.first_import_of(file)?;
                ("import", machine.program[file].name.clone(), span, None)
            }
            _ => return None,
        };
        // An instance has an environment for each of its files and bodies.
        if kind == "instance" && !self.shown_instances.insert(found.scope) {
            return None;
        }
        let mut step = self.step(kind, label, Some(span));
        step.expression = expression.filter(|_| !self.trace.secrets.taints(subject)).map(|span| self.written(span));
        Some(Box::new(step))
    }

    /// Why a body is part of a block that it does not simply declare.
    fn layer(&self, body: &Env) -> Option<Maker> {
        let (machine, graph) = (&*self.trace.machine, self.trace.machine.graph());
        let (block, path, place) = (&graph[body.scope], machine.path_of(body.scope), machine.name_span(body.origin));
        let (applies_as, base) =
            (graph.fragment_of(body)?.applies_as, block.base().map(|base| machine.path_of(base.block)));
        Some(match (graph[body.origin].role, applies_as, base) {
            _ if block.presence == Presence::InMap => ("amendment", format!("of {path}"), place, None),
            (_, AppliesAs::Query, _) => {
                let query = machine.declaration(body.origin).query.map(|query| machine.tree[query].span);
                ("override", format!("of {path}"), place, query)
            }
            (Role::Copy, _, Some(base)) => {
                let own = block.declarations().filter(|&node| graph[node].role != Role::Copy);
                let extends = own.flat_map(|node| machine.decorators_on(node, BuiltInDecorator::Extends)).next();
                ("base", format!("{base} of {path}"), extends.map_or(place, |decorator| decorator.span), None)
            }
            (_, AppliesAs::Declaration, Some(base)) => ("extension", format!("{path} of {base}"), place, None),
            (_, AppliesAs::Declaration, None) if block.is_instance() => ("instance", path, place, None),
            _ => ("override", format!("of {path}"), place, None),
        })
    }
}
