//! Where a value came from.
//!
//! Evaluation records nothing for this. Each node on the way is run once more, now noting what it reads; all of that
//! already has its value, so only the node's own expression is repeated.

use foldhash::HashSet;

use super::Retained;
use super::path::{PathStep, parse_path};
use crate::base::error::Error;
use crate::base::source::{Span, Unit};
use crate::check::Secrets;
use crate::data::View;
use crate::data::heap::{HeapValue, NodeId};
use crate::document::Explanation;
use crate::document::path::{dead_end, follow_path, value_at};
use crate::engine::Machine;
use crate::engine::expand::{Class, Space, Want};
use crate::engine::graph::{EnvId, EnvKind, Role};
use crate::syntax::ItemKind;

// Beyond these, the tree says that there is more: nobody reads a chain of 100,000 steps.
const MAX_DEPTH: usize = 40;
const MAX_STEPS: usize = 1000;
const MAX_CHILDREN: usize = 50;
const MAX_VALUE_BYTES: usize = 16 * 1024;
const MAX_EXPRESSION_BYTES: usize = 2000;

impl Retained {
    pub fn explain(&mut self, path: &str) -> Result<Explanation, Error> {
        let steps = parse_path(path)?;
        self.with_machine(|machine| {
            let secrets = Secrets::of(machine);
            let mut explainer =
                Explainer { machine, secrets, shown: HashSet::default(), shown_envs: HashSet::default(), steps: 0 };
            explainer.root(path.trim(), &steps).map_err(|error| explainer.secrets.scrub_error(error))
        })?
    }
}

struct Explainer<'m, 'a> {
    machine: &'m mut Machine<'a>,
    secrets: Secrets,
    shown: HashSet<NodeId>,
    shown_envs: HashSet<EnvId>,
    steps: usize,
}

/// Where in the tree a step is.
#[derive(Clone, Copy)]
struct Position {
    depth: usize,
    /// It is part of a sensitive value.
    is_secret: bool,
}

impl Explainer<'_, '_> {
    fn root(&mut self, path: &str, steps: &[PathStep]) -> Result<Explanation, Error> {
        let target = follow_path(self.machine, steps);
        if let Some(error) = dead_end(self.machine, &target) {
            return Err(error);
        }
        let node = target.node.unwrap_or_else(|| self.machine.output_node(target.block));
        self.machine.force(node);
        let mut whole = self.node(node, Position { depth: 0, is_secret: false });
        // What the output holds is what is asked about: a symbol may be written as other text there.
        let output = self.machine.graph()[target.block].output;
        let as_output = match (self.machine.graph().node(output).map(|output| output.value), target.node) {
            (Some(HeapValue::Map(map)), Some(node))
                if !matches!(self.machine.graph()[node].role, Role::Let | Role::PartialLet | Role::External) =>
            {
                self.machine.heap().get(map, self.machine.graph()[node].name())
            }
            _ => None,
        };
        let value = as_output.or_else(|| self.plain(self.machine.graph()[node].value, usize::MAX));
        whole.sensitive |= self.hides(node, self.machine.graph()[node].value, value);
        let value = value.filter(|_| !whole.sensitive);
        if target.rest.is_empty() {
            whole.value = value.map(|value| View::in_heap(self.machine.heap(), value).to_value());
            return Ok(whole);
        }
        let part = value.map(|value| value_at(self.machine, value, target.rest)).transpose()?;
        let mut step = match (self.machine.evaluator_ref().rows_of(node), target.rest) {
            (Some(table), [PathStep::Index(row), rest @ ..]) if *row < table.rows.len() => {
                let column = rest.first().and_then(|step| {
                    if let PathStep::Name(name) = step { self.machine.heap().texts.names.get(name) } else { None }
                });
                self.step(
                    "cell",
                    path.to_owned(),
                    Some(self.machine.evaluator_ref().cell_place(&table, *row, column).span),
                )
            }
            _ => self.step("part", path.to_owned(), None),
        };
        (step.value, step.sensitive) =
            (part.map(|part| View::in_heap(self.machine.heap(), part).to_value()), whole.sensitive);
        step.children.push(whole);
        Ok(step)
    }

    /// A value as plain data, unless it is a function, has failed, or is larger than `limit`.
    fn plain(&mut self, value: HeapValue, limit: usize) -> Option<HeapValue> {
        let exported = self.machine.complete(Span::default(), EnvId::ENTRY, |machine| machine.exporter().export(value));
        exported.filter(|exported| !value.is_error() && exported.bytes <= limit).map(|exported| exported.value)
    }

    /// `held` may have blocks in it, which `plain` has as maps.
    fn hides(&mut self, node: NodeId, held: HeapValue, plain: Option<HeapValue>) -> bool {
        [held].into_iter().chain(plain).any(|value| self.secrets.hides(self.machine, node, value))
    }

    fn step(&mut self, kind: &'static str, label: String, place: Option<Span>) -> Explanation {
        self.steps += 1;
        let mut step = Explanation { kind, label: self.secrets.scrub(&label), ..Explanation::default() };
        if let Some(span) = place {
            let file = self.machine.sources().file_of(span);
            let start = file.position(file.local(span).start, Unit::Char);
            (step.file, step.line, step.column) = (Some(file.name.clone()), start.line + 1, start.column + 1);
        }
        step
    }

    fn written(&self, span: Span) -> String {
        let file = self.machine.sources().file_of(span);
        let range = file.local(span);
        let end = (0..=range.end.min(range.start + MAX_EXPRESSION_BYTES))
            .rfind(|&end| file.text.is_char_boundary(end))
            .unwrap_or(0);
        self.secrets.source(file, range.start..end) + if end < range.end { "…" } else { "" }
    }

    /// A step for a node, without its children.
    #[inline(never)]
    fn describe(&mut self, id: NodeId, is_secret: bool) -> Box<Explanation> {
        let (node, machine) = (self.machine.graph()[id], &*self.machine);
        let (kind, label) = match node.role {
            Role::Attribute | Role::Inline | Role::InlineId | Role::Arguments => ("attribute", machine.full_name(id)),
            Role::Table => ("table", machine.full_name(id)),
            Role::Let | Role::PartialLet => ("let", machine.label(id)),
            Role::External => ("variable", machine.label(id)),
            Role::Variable => ("loop variable", machine.label(id)),
            Role::Parameter => ("argument", machine.label(id)),
            Role::Default => ("default", machine.label(id)),
            Role::Part => ("expression", format!("in {}", machine.label(id))),
            Role::For => ("list", "of the loop".to_owned()),
            Role::If | Role::Call | Role::Copy | Role::Remove | Role::Inert => ("condition", machine.label(id)),
            Role::Spread => ("spread", machine.label(id)),
            Role::Block | Role::Override => ("id", format!("of {}", &machine.heap()[machine.declaration(id).kind.sym])),
            Role::Kind => ("blocks", machine.label(id)),
            Role::Output => ("block", machine.path_of(node.block())),
        };
        let place = match node.role {
            Role::External => None,
            Role::Part | Role::For => Some(machine.value_span(id)),
            _ => Some(machine.name_span(id)),
        };
        let has_expression = !matches!(
            node.role,
            Role::External | Role::Variable | Role::Kind | Role::Output | Role::InlineId | Role::Arguments
        );
        let expression = match node.role {
            Role::Table => machine.evaluator_ref().table_syntax(id).value.map(|value| machine.tree[value].span),
            Role::PartialLet => None,
            _ => (has_expression && !node.is_overridden).then(|| machine.value_span(id)),
        };
        let mut step = self.step(kind, label, place);
        step.expression = expression.map(|span| self.written(span));
        let value = if node.role == Role::Block { self.machine.resolver().id_of(node.block()) } else { node.value };
        let plain = self.plain(value, MAX_VALUE_BYTES);
        // What is too large to show is too large to search at each step.
        step.sensitive = is_secret || self.hides(id, plain.map_or(HeapValue::Null(None), |_| value), plain);
        if let (HeapValue::Block(block), None) = (node.value, &step.expression) {
            step.expression = Some(self.secrets.scrub(&self.machine.path_of(block)));
        }
        step.value =
            plain.filter(|_| !step.sensitive).map(|value| View::in_heap(self.machine.heap(), value).to_value());
        // A public attribute's text is not hidden, but here it would give part of a secret away.
        if is_secret && !self.secrets.taints(id) {
            step.expression = None;
        }
        Box::new(step)
    }

    fn node(&mut self, id: NodeId, position: Position) -> Explanation {
        let mut step = self.describe(id, position.is_secret);
        let role = self.machine.graph()[id].role;
        let is_whole = matches!(role, Role::Output | Role::Kind);
        let below = Position {
            depth: position.depth + 1,
            is_secret: position.is_secret || (self.secrets.marks(id) && !is_whole),
        };
        if !self.shown.insert(id) {
            step.label.push_str(" (as above)");
        } else if position.depth >= MAX_DEPTH || self.steps >= MAX_STEPS {
            step.children.push(self.step("more", "steps are left out; explain this name to go on".to_owned(), None));
        } else {
            let sources = self.sources_of(id);
            self.add_nodes(&sources, below, &mut step.children);
            self.add_overridden(id, below, &mut step.children);
            self.add_makers(id, below, &mut step.children);
        }
        *step
    }

    fn add_nodes(&mut self, nodes: &[NodeId], position: Position, children: &mut Vec<Explanation>) {
        for &node in nodes.iter().take(MAX_CHILDREN) {
            children.push(self.node(node, position));
        }
        if nodes.len() > MAX_CHILDREN {
            children.push(self.step("more", format!("({} values are left out)", nodes.len() - MAX_CHILDREN), None));
        }
    }

    /// What a node's value is made from.
    #[inline(never)]
    fn sources_of(&mut self, id: NodeId) -> Vec<NodeId> {
        let (node, graph) = (self.machine.graph()[id], self.machine.graph());
        match node.role {
            Role::Let | Role::PartialLet if node.is_overridden => graph.variable(node.name()).into_iter().collect(),
            Role::Variable => Some(graph[node.env].origin)
                .filter(|&origin| graph.node(origin).is_some_and(|origin| origin.role == Role::For))
                .into_iter()
                .collect(),
            Role::Output => graph.outputs_of(node.block()).iter().map(|member| member.node).collect(),
            Role::Kind => graph.groups()[node.group()]
                .blocks
                .clone()
                .into_iter()
                .map(|block| self.machine.output_node(block))
                .collect(),
            _ => {
                let mut reads = self.machine.evaluator().reads_of(id);
                reads.retain(|&read| !matches!(self.machine.graph()[read].role, Role::Kind) && read != id);
                reads
            }
        }
    }

    /// Definitions that lost to this one, and the other parts of a partial one.
    #[inline(never)]
    fn add_overridden(&mut self, id: NodeId, position: Position, children: &mut Vec<Explanation>) {
        let node = self.machine.graph()[id];
        let (scope, class) = (
            self.machine.graph()[node.env].scope,
            if node.role == Role::PartialLet { Class::PartialLet } else { Class::Attribute },
        );
        let others = match node.role {
            _ if !node.is_overridden && !self.machine.graph().replaced_by(id).is_empty() => {
                // Those that were read have been shown, with their values.
                self.machine
                    .graph()
                    .replaced_by(id)
                    .iter()
                    .copied()
                    .filter(|other| !self.shown.contains(other))
                    .collect()
            }
            _ if !node.is_overridden && self.machine.graph().replacement_of(id).is_some() => Vec::new(),
            Role::Let if node.is_overridden => vec![id],
            Role::Attribute | Role::Table | Role::PartialLet => {
                let walk = |machine: &mut Machine<'_>| {
                    machine.expander().walk(Space::Scope(scope), Want::Named(class, node.name()), None)
                };
                self.machine.complete(Span::default(), node.env, walk).unwrap_or_default().nodes
            }
            _ => Vec::new(),
        };
        let is_joined =
            (node.role == Role::PartialLet && !node.is_overridden) || self.machine.expander_ref().is_partial_table(id);
        for other in
            others.into_iter().filter(|&other| other != id || is_joined || node.is_overridden).take(MAX_CHILDREN)
        {
            let kind = if is_joined { "fragment" } else { "overridden" };
            let mut step = self.step(kind, self.machine.label(other), Some(self.machine.name_span(other)));
            let is_shown = self.machine.graph()[other].role != Role::Table && !position.is_secret;
            step.expression = is_shown.then(|| self.written(self.machine.value_span(other)));
            children.push(step);
        }
    }

    /// The loops, conditions, macros, fragments and imports that put a node where it is.
    fn add_makers(&mut self, id: NodeId, position: Position, children: &mut Vec<Explanation>) {
        let node = self.machine.graph()[id];
        if !node.is_attribute() && !matches!(node.role, Role::Let | Role::Output | Role::Default) {
            return;
        }
        let start = if node.role == Role::Output { self.machine.graph()[node.block()].env } else { node.env };
        for env in self.machine.graph().lineage(start).collect::<Vec<_>>() {
            if let Some(mut step) = self.shown_envs.insert(env).then(|| self.maker(id, env)).flatten() {
                let found = self.machine.graph()[env];
                let inputs = match found.kind {
                    EnvKind::Branch => self.machine.evaluator().reads_of(found.origin),
                    EnvKind::Iteration => {
                        found.head_nodes().take(1).filter(|head| !self.shown.contains(head)).collect()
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
        let (program, span) = (self.machine.program, self.machine.value_span(id));
        let schema = program.schemas.iter().find(|schema| program.tree[schema.item].span.contains(span))?;
        Some(self.step("schema", self.machine.heap()[schema.name.sym].to_owned(), Some(schema.name.span)))
    }

    #[inline(never)]
    fn maker(&mut self, subject: NodeId, env: EnvId) -> Option<Box<Explanation>> {
        let (found, machine) = (self.machine.graph()[env], &*self.machine);
        let (kind, label, span, expression) = match found.kind {
            EnvKind::Iteration if machine.graph()[found.origin].role == Role::For => {
                let number = env.0 - machine.graph()[found.origin].first_env().0 + 1;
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
            EnvKind::Block if machine.graph().is_in_override(&found) => {
                ("override", format!("of {}", machine.path_of(found.scope)), machine.name_span(found.origin), None)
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
                let file = self.machine.graph().file_around(env);
                let span = machine.program.first_import_of(file)?;
                ("import", machine.program[file].name.clone(), span, None)
            }
            _ => return None,
        };
        let mut step = self.step(kind, label, Some(span));
        step.expression = expression.filter(|_| !self.secrets.taints(subject)).map(|span| self.written(span));
        Some(Box::new(step))
    }
}
