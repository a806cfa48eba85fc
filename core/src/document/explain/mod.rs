//! Where a value came from.
//!
//! Evaluation records nothing for this. Each node on the way is run once more, now noting what it reads; all of that
//! already has its value, so only the node's own expression is repeated.

mod makers;
mod parts;

use foldhash::{HashMap, HashSet};

use super::Retained;
use super::path::{PathStep, parse_path};
use crate::base::error::Error;
use crate::base::source::{Span, Unit};
use crate::data::View;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::document::Explanation;
use crate::document::path::{dead_end, follow_path, value_at};
use crate::engine::Machine;
use crate::engine::expand::{Class, Space, Want};
use crate::engine::graph::{EnvId, Role};
use crate::engine::schema::default_of_let;
use crate::syntax::{ExprId, ItemKind};
use crate::trace::{At, Tracer};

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
            let (shown, shown_envs, shown_instances, narrowed) = Default::default();
            let mut explainer =
                Explainer { trace: Tracer::new(machine), shown, shown_envs, shown_instances, narrowed, steps: 0 };
            explainer.root(path.trim(), &steps).map_err(|error| explainer.trace.secrets.scrub_error(error))
        })?
    }
}

struct Explainer<'m, 'a> {
    trace: Tracer<'m, 'a>,
    shown: HashSet<NodeId>,
    shown_envs: HashSet<EnvId>,
    shown_instances: HashSet<BlockId>,
    /// For a node of which only one part is asked about, what gives that part.
    narrowed: HashMap<NodeId, Vec<NodeId>>,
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
        let target = follow_path(self.trace.machine, steps);
        if let Some(error) = dead_end(self.trace.machine, &target) {
            return Err(error);
        }
        let node = target.node.unwrap_or_else(|| self.trace.machine.output_node(target.block));
        self.trace.machine.force(node);
        let place = self.narrow_to(node, target.rest);
        let mut whole = self.node(node, Position { depth: 0, is_secret: false });
        // What the output holds is what is asked about: a symbol may be written as other text there.
        let output = self.trace.machine.graph()[target.block].output;
        let as_output = match (self.trace.machine.graph().node(output).map(|output| output.value), target.node) {
            (Some(HeapValue::Map(map)), Some(node))
                if !matches!(self.trace.machine.graph()[node].role, Role::Let | Role::PartialLet | Role::External) =>
            {
                self.trace.machine.heap().get(map, self.trace.machine.graph()[node].name())
            }
            _ => None,
        };
        let value = as_output.or_else(|| self.plain(self.trace.machine.graph()[node].value, usize::MAX));
        whole.sensitive |= self.hides(node, self.trace.machine.graph()[node].value, value);
        let value = value.filter(|_| !whole.sensitive);
        if target.rest.is_empty() {
            whole.value = value.map(|value| View::in_heap(self.trace.machine.heap(), value).to_value());
            return Ok(whole);
        }
        let part = value.map(|value| value_at(self.trace.machine, value, target.rest)).transpose()?;
        let mut step = match (self.trace.machine.evaluator_ref().rows_of(node), target.rest) {
            (Some(table), [PathStep::Index(row), rest @ ..]) if *row < table.rows.len() => {
                let column = rest.first().and_then(|step| {
                    if let PathStep::Name(name) = step { self.trace.machine.heap().texts.names.get(name) } else { None }
                });
                self.step(
                    "cell",
                    path.to_owned(),
                    Some(self.trace.machine.evaluator_ref().cell_place(&table, *row, column).span),
                )
            }
            _ => self.step("part", path.to_owned(), place),
        };
        (step.value, step.sensitive) =
            (part.map(|part| View::in_heap(self.trace.machine.heap(), part).to_value()), whole.sensitive);
        step.children.push(whole);
        Ok(step)
    }

    /// A value as plain data, unless it is a function, has failed, or is larger than `limit`.
    fn plain(&mut self, value: HeapValue, limit: usize) -> Option<HeapValue> {
        let exported =
            self.trace.machine.complete(Span::default(), EnvId::ENTRY, |machine| machine.exporter().export(value));
        exported.filter(|exported| !value.is_error() && exported.bytes <= limit).map(|exported| exported.value)
    }

    /// `held` may have blocks in it, which `plain` has as maps.
    fn hides(&mut self, node: NodeId, held: HeapValue, plain: Option<HeapValue>) -> bool {
        [held].into_iter().chain(plain).any(|value| self.trace.secrets.hides(self.trace.machine, node, value))
    }

    fn step(&mut self, kind: &'static str, label: String, place: Option<Span>) -> Explanation {
        self.steps += 1;
        let mut step = Explanation { kind, label: self.trace.secrets.scrub(&label), ..Explanation::default() };
        if let Some(span) = place {
            let file = self.trace.machine.sources().file_of(span);
            let start = file.position(file.local(span).start, Unit::Char);
            (step.file, step.line, step.column) = (Some(file.name.clone()), start.line + 1, start.column + 1);
        }
        step
    }

    fn written(&self, span: Span) -> String {
        let file = self.trace.machine.sources().file_of(span);
        let range = file.local(span);
        let end = (0..=range.end.min(range.start + MAX_EXPRESSION_BYTES))
            .rfind(|&end| file.text.is_char_boundary(end))
            .unwrap_or(0);
        self.trace.secrets.source(file, range.start..end) + if end < range.end { "…" } else { "" }
    }

    /// Where a node's expression is. A block that amends a map has none, nor has a default that a type implies.
    fn written_value(&self, id: NodeId) -> Option<Span> {
        let (machine, node) = (&*self.trace.machine, self.trace.machine.graph()[id]);
        let is_implied = match node.role {
            Role::Let => default_of_let(machine.tree, node.item()).is_none_or(|default| self.is_implied(default)),
            Role::Default | Role::Part => self.is_implied(node.expr()),
            _ => machine.amends_map(id),
        };
        (!is_implied).then(|| machine.value_span(id))
    }

    fn is_implied(&self, default: ExprId) -> bool {
        let tree = self.trace.machine.tree;
        self.trace.machine.program.schemas.iter().any(|schema| tree[schema.item].span == tree[default].span)
    }

    /// Whether this is the `self` of a computed default.
    fn is_self(&self, id: NodeId) -> bool {
        let node = self.trace.machine.graph()[id];
        node.role == Role::Variable && matches!(self.trace.machine.tree[node.item()].kind, ItemKind::Schema(_))
    }

    fn is_default_of_input(&self, part: NodeId) -> bool {
        let (graph, tree) = (self.trace.machine.graph(), self.trace.machine.tree);
        let input = graph.node(graph[part].definition()).filter(|input| input.role == Role::Let);
        input.is_some_and(|input| default_of_let(tree, input.item()) == Some(graph[part].expr()))
    }

    /// A step for a node, without its children.
    #[inline(never)]
    fn describe(&mut self, id: NodeId, is_secret: bool) -> Box<Explanation> {
        let is_input = self.trace.machine.schemas().is_input_of_module(id);
        let is_set = is_input && self.trace.setter_for(id).is_some();
        let (node, machine) = (self.trace.machine.graph()[id], &*self.trace.machine);
        let (kind, label) = match node.role {
            Role::Let if is_input => ("input", machine.label(id)),
            Role::Variable if self.is_self(id) => ("map", machine.label(id)),
            Role::Part if self.is_default_of_input(id) => ("default", machine.label(id)),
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
            Role::Variable if self.is_self(id) => None,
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
            _ if !has_expression || node.is_overridden || is_set => None,
            _ => self.written_value(id),
        };
        let mut step = self.step(kind, label, place);
        step.expression = expression.map(|span| self.written(span));
        let value =
            if node.role == Role::Block { self.trace.machine.resolver().id_of(node.block()) } else { node.value };
        let plain = self.plain(value, MAX_VALUE_BYTES);
        // What is too large to show is too large to search at each step.
        step.sensitive = is_secret || self.hides(id, plain.map_or(HeapValue::Null(None), |_| value), plain);
        if let (HeapValue::Block(block), None) = (node.value, &step.expression) {
            step.expression = Some(self.trace.secrets.scrub(&self.trace.machine.path_of(block)));
        }
        step.value =
            plain.filter(|_| !step.sensitive).map(|value| View::in_heap(self.trace.machine.heap(), value).to_value());
        // A public attribute's text is not hidden, but here it would give part of a secret away.
        if is_secret && !self.trace.secrets.taints(id) {
            step.expression = None;
        }
        Box::new(step)
    }

    fn node(&mut self, id: NodeId, position: Position) -> Explanation {
        self.trace.machine.force(id);
        let mut step = self.describe(id, position.is_secret);
        let role = self.trace.machine.graph()[id].role;
        let is_whole = matches!(role, Role::Output | Role::Kind);
        let below = Position {
            depth: position.depth + 1,
            is_secret: position.is_secret || (self.trace.secrets.marks(id) && !is_whole),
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
        if let Some(givers) = self.narrowed.remove(&id) {
            return givers;
        } else if self.trace.machine.amends_map(id) {
            let whole = At::whole(self.trace.node(id));
            return self.givers_of_parts(&whole);
        }
        let (node, graph) = (self.trace.machine.graph()[id], self.trace.machine.graph());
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
                .map(|block| self.trace.machine.output_node(block))
                .collect(),
            _ => {
                let mut reads = self.trace.machine.evaluator().reads_of(id);
                reads.retain(|&read| {
                    let found = self.trace.machine.graph()[read];
                    let is_own_block = self.is_self(read) && matches!(found.value, HeapValue::Block(_));
                    found.role != Role::Kind && read != id && !is_own_block
                });
                reads.into_iter().filter_map(|read| self.past_amendments(read)).collect()
            }
        }
    }

    /// Definitions that lost to this one, and the other parts of a partial one.
    #[inline(never)]
    fn add_overridden(&mut self, id: NodeId, position: Position, children: &mut Vec<Explanation>) {
        let node = self.trace.machine.graph()[id];
        let (scope, class) = (
            self.trace.machine.graph()[node.env].scope,
            if node.role == Role::PartialLet { Class::PartialLet } else { Class::Attribute },
        );
        let others = match node.role {
            _ if self.trace.machine.amends_map(id) => Vec::new(),
            Role::Let if self.trace.setter_for(id).is_some() => Vec::from_iter(self.written_value(id).map(|_| id)),
            _ if !node.is_overridden && !self.trace.machine.graph().replaced_by(id).is_empty() => {
                // Those that were read have been shown, with their values.
                self.trace
                    .machine
                    .graph()
                    .replaced_by(id)
                    .iter()
                    .copied()
                    .filter(|other| !self.shown.contains(other))
                    .collect()
            }
            _ if !node.is_overridden && self.trace.machine.graph().replacement_of(id).is_some() => Vec::new(),
            Role::Let if node.is_overridden => vec![id],
            Role::Attribute | Role::Table | Role::PartialLet => {
                let walk = |machine: &mut Machine<'_>| {
                    machine.expander().walk(Space::Scope(scope), Want::Named(class, node.name()), None)
                };
                self.trace.machine.complete(Span::default(), node.env, walk).unwrap_or_default().nodes
            }
            _ => Vec::new(),
        };
        let is_joined = (node.role == Role::PartialLet && !node.is_overridden)
            || self.trace.machine.expander_ref().is_partial_table(id);
        let is_other = |&other: &NodeId| other != id || is_joined || node.role == Role::Let || node.is_overridden;
        for other in others.into_iter().filter(is_other).take(MAX_CHILDREN) {
            let (place, written) = match self.trace.machine.expander_ref().map_source_of(other) {
                Some(_) => self.place_of_key(other),
                None => (Some(self.trace.machine.name_span(other)), self.written_value(other)),
            };
            let mut step =
                self.step(if is_joined { "fragment" } else { "overridden" }, self.trace.machine.label(other), place);
            let is_shown = self.trace.machine.graph()[other].role != Role::Table && !position.is_secret;
            step.expression = written.filter(|_| is_shown).map(|span| self.written(span));
            children.push(step);
        }
    }
}
