//! Reads a plan off its exemplar: which nodes differ from block to block, and in which order to work those out.
//!
//! A function here that gives `None` has met something that no plan can stand for.

use foldhash::HashMap;

use super::steps::Step;
use super::{Declarations, Plan, Saving};
use crate::base::few::Few;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, MapRef, NodeId};
use crate::engine::eval::{Line, Op, Source};
use crate::engine::graph::{EnvId, EnvKind, Progress, Role, Stage};
use crate::engine::{Machine, MayWait};
use crate::load::Uses;
use crate::syntax::{ExprId, ItemKind};

/// A larger block is rather made of planned ones.
const MOST_NODES: usize = 2000;
/// How long a chain of names may be. Following it takes stack.
const MOST_DEPTH: usize = 32;

pub(super) struct Draft<'m, 'a> {
    pub machine: &'m mut Machine<'a>,
    pub exemplar: BlockId,
    pub declarations: Declarations,
    pub lines: Vec<Line>,
    locals: u32,
    /// A node has `None` while its own sources are sought.
    sources: HashMap<NodeId, Option<Source>>,
    depth: usize,
    /// The exemplar's loops, conditions and spreads; and how many of them are among the nodes whose sources are sought.
    pub headers: Vec<NodeId>,
    pub open_headers: usize,
    saved: Saving,
    /// See [`Step::Read`].
    pub reads: HashMap<(usize, Sym, bool), Source>,
    /// Some name means a kind, an ID or a built-in, which the ID of a descendant could hide.
    pub reads_ids: bool,
    pub has_varying_ids: bool,
    pub has_refs: bool,
    /// Any block from this one on was made too late for its nodes to be guarded.
    pub end_of_blocks: BlockId,
}

impl<'m, 'a> Draft<'m, 'a> {
    /// Seals and evaluates a declared block with all that is in it, and gives the plan for the blocks of its shape.
    pub fn plan(machine: &'m mut Machine<'a>, exemplar: BlockId) -> Option<Plan> {
        let (first_env, first_node) = (machine.graph.next_env(), machine.graph.nodes.len() as u32);
        let (declarations, (lines, sources, reads, saved, headers)) =
            (machine.memo.plan.run.declarations.clone(), Default::default());
        let (locals, depth, open_headers, reads_ids, has_varying_ids, has_refs) = Default::default();
        let mut draft = Self {
            machine,
            exemplar,
            declarations,
            lines,
            locals,
            sources,
            depth,
            headers,
            open_headers,
            saved,
            reads,
            reads_ids,
            has_varying_ids,
            has_refs,
            end_of_blocks: BlockId::NONE,
        };
        let written = (0..draft.declarations.len()).filter(|&position| draft.is_written(position));
        let texts: Vec<Span> = written
            .map(|position| draft.machine.tree[draft.machine.graph[draft.declarations[position]].item()].span)
            .collect();
        let (blocks, asides) = draft.seal_all()?;
        // Where a file lacks a `let`, an ID of its name comes before that of the entry file.
        let is_let = |id: Sym| draft.machine.program.uses(id).any(Uses::LET);
        (texts.is_empty() || !blocks[1..].iter().filter_map(|&block| draft.machine.graph[block].id).any(is_let))
            .then_some(())?;
        let nodes = draft.nodes_since(first_env, first_node)?;
        draft.headers = nodes.iter().copied().filter(|&node| draft.is_header(node)).collect();
        blocks.iter().try_for_each(|&block| draft.allows_block(block))?;
        nodes.iter().try_for_each(|&node| draft.allows_node(node))?;

        let output = draft.machine.output_node(exemplar);
        let HeapValue::Map(output) = draft.machine.force(output) else { return None };
        let check_block = draft.machine.memo.plan.rules?.check_block;
        for &block in &blocks {
            // The first time, the arguments of rules are evaluated too.
            check_block(draft.machine, block);
            draft.saved.count(draft.machine, |machine| check_block(machine, block));
        }
        // What shapes the block comes first, so that a plan which does not fit is soon left.
        draft.guard_bases(&blocks)?;
        draft.guard_queries(first_node)?;
        nodes.iter().try_for_each(|&node| draft.guard(node))?;
        blocks.iter().try_for_each(|&block| draft.check_members(block))?;
        nodes.iter().try_for_each(|&node| if draft.is_in_copy(node) { Some(()) } else { draft.check_node(node) })?;
        draft.step(Step::End);
        draft.build(exemplar)?;
        let may_hide_names = draft.has_varying_ids && draft.reads_ids;
        (!may_hide_names && !draft.machine.budget.is_exhausted).then_some(())?;
        draft.machine.graph.has_planned_text |= !texts.is_empty();
        draft.machine.memo.plan.written_exemplars.extend(texts);
        let id_givers = draft.id_givers(blocks.iter().chain(&asides));
        Some(Plan { id_givers, ..draft.finish(output, &blocks, &nodes) })
    }

    /// The exemplar and its descendants; and the blocks that stand aside for those. It stops short if they are too many.
    fn seal_all(&mut self) -> Option<(Vec<BlockId>, Vec<BlockId>)> {
        let (mut blocks, mut next, first) = (vec![self.exemplar], 0, self.machine.graph.blocks.len() as u32);
        while let Some(&block) = blocks.get(next) {
            let mut unsaved = Saving::default();
            // The general way reads a copy without sealing it.
            let saved = if self.machine.graph[block].is_checked() { &mut self.saved } else { &mut unsaved };
            self.machine
                .complete_block(block, |machine| saved.count(machine, |machine| machine.expander().seal(block)));
            blocks.extend(self.machine.graph.children_of(block));
            (self.machine.graph[block].stage == Stage::Sealed && blocks.len() < MOST_NODES / 2).then_some(())?;
            next += 1;
            if next == blocks.len() {
                blocks.extend(self.new_asides(first, &blocks)?);
            }
        }
        self.end_of_blocks = BlockId(self.machine.graph.blocks.len() as u32);
        Some(blocks.into_iter().partition(|&block| !self.machine.graph[block].is_aside()))
    }

    /// The exemplar's nodes, in the order that they were made. Those of its validations are added.
    fn nodes_since(&mut self, mut env: EnvId, first_node: u32) -> Option<Vec<NodeId>> {
        let mut nodes = Vec::new();
        while env != self.machine.graph.next_env() {
            let own = if self.is_inner_env(env) { self.machine.graph.nodes_of(env).all() } else { 0..0 };
            for node in own.map(NodeId) {
                nodes.push(node);
                if self.machine.graph[node].role == Role::Inert
                    && !self.is_in_copy(node)
                    && let ItemKind::Validation(validation) = &self.machine.tree[self.machine.graph[node].item()].kind
                {
                    self.machine.planner().asker_at(0);
                    self.ask(|machine| machine.expander().open_validation(node, validation.body.items))?;
                }
            }
            (nodes.len() < MOST_NODES).then_some(())?;
            env.0 += 1;
        }
        // The conditions of directives, and the like.
        let later = (first_node..self.machine.graph.nodes.len() as u32).map(NodeId);
        let is_loose = |node: NodeId| self.machine.graph[node].role == Role::Part || self.machine.amends_map(node);
        nodes.extend(later.filter(|&node| is_loose(node) && self.is_inner(node)));
        nodes.sort();
        Some(nodes)
    }

    /// Whether a block is the exemplar, a copy of it, or inside those.
    pub fn is_inner_block(&self, block: BlockId) -> bool {
        let graph = &self.machine.graph;
        block != BlockId::NONE && graph.upward(block).any(|outer| graph.original_of(outer) == self.exemplar)
    }

    /// The arguments of a macro count with the block that it is applied to.
    pub fn is_inner_env(&self, env: EnvId) -> bool {
        let (graph, found) = (&self.machine.graph, &self.machine.graph[env]);
        self.is_inner_block(if found.kind == EnvKind::Application { graph[found.origin].block() } else { found.scope })
    }

    /// The environment that has a node. An argument is evaluated in another.
    pub fn holder(&self, node: NodeId) -> EnvId {
        match self.machine.graph[node].role {
            Role::Parameter | Role::Inline => self.machine.graph.holder_of(node),
            _ => self.machine.graph[node].env,
        }
    }

    /// The block that a computed default is for.
    pub fn owner_of_default(&self, node: NodeId) -> Option<BlockId> {
        let (graph, env) = (&self.machine.graph, self.machine.graph[node].env);
        (graph[node].role == Role::Default && graph[env].kind == EnvKind::Branch).then_some(())?;
        if let HeapValue::Block(block) = graph[graph.first_node(env)].value { Some(block) } else { None }
    }

    pub fn is_inner(&self, node: NodeId) -> bool {
        self.owner_of_default(node)
            .map_or_else(|| self.is_inner_env(self.holder(node)), |block| self.is_inner_block(block))
    }

    fn is_header(&self, node: NodeId) -> bool {
        matches!(self.machine.graph[node].role, Role::For | Role::If | Role::Spread)
    }

    pub fn emit(&mut self, op: Op) {
        self.lines.push(Line::Op(op));
    }

    pub fn push(&mut self, source: Source) {
        self.lines.push(Line::Push(source));
    }

    pub fn step(&mut self, step: Step) {
        self.machine.memo.plan.steps.push(step);
        let end = self.machine.memo.plan.steps.len() as u32;
        match self.lines.last_mut() {
            Some(Line::Op(Op::Steps(_, last))) => *last = end,
            _ => self.emit(Op::Steps(end - 1, end)),
        }
    }

    /// The local that the last line has added.
    pub fn added(&mut self) -> Source {
        self.locals += 1;
        Source::Local(self.locals - 1)
    }

    /// Makes a local of the value on top of the stack.
    pub fn bound(&mut self) -> Source {
        self.emit(Op::Bind);
        self.added()
    }

    /// Adds the lines for a map of these values.
    pub fn map_of(&mut self, keys: &[Sym], sources: Vec<Source>) -> Source {
        sources.into_iter().for_each(|source| self.push(source));
        let shape = self.machine.heap.shape(keys);
        self.emit(Op::Map(shape, keys.len() as u32));
        self.bound()
    }

    /// A node's value in the exemplar, for every block.
    pub fn constant(&mut self, node: NodeId) -> Option<Source> {
        Some(self.machine.force(node)).filter(|value| !value.is_error()).map(Source::Constant)
    }

    /// Where the plan has the value of one of the exemplar's nodes. The first time, this adds the lines for it.
    pub fn source(&mut self, node: NodeId) -> Option<Source> {
        if let Some(&known) = self.sources.get(&node) {
            return known;
        }
        (self.depth < MOST_DEPTH).then_some(())?;
        self.sources.insert(node, None);
        self.depth += 1;
        // It exists only where the loops and conditions around it do what they have done here.
        let graph = &self.machine.graph;
        let around = graph.lineage(self.holder(node)).map(|env| graph[env].origin);
        let headers = around.take_while(|&origin| origin != NodeId::NONE && self.is_inner(origin));
        let header = { headers }.find(|&origin| matches!(graph[origin].role, Role::For | Role::If));
        header.map_or(Some(()), |header| self.guard(header))?;
        self.open_headers += usize::from(self.is_header(node));
        let source = self.new_source(node)?;
        self.open_headers -= usize::from(self.is_header(node));
        self.depth -= 1;
        self.sources.insert(node, Some(source));
        if let (Source::Local(local), true) = (source, self.shapes_block(node)) {
            self.step(Step::Shapes { local, like: self.machine.graph[node].value });
        }
        Some(source)
    }

    fn new_source(&mut self, node: NodeId) -> Option<Source> {
        let (constant, found) = (self.constant(node)?, self.machine.graph[node]);
        // The node whose value this one passes on, and what it does to that.
        let (from, ops): (NodeId, Few<Op>) = match found.role {
            Role::Variable if node == self.machine.graph.first_node(found.env) => {
                let turn = self.machine.graph.turn_of(found.env) as i32;
                (self.machine.graph[found.env].origin, smallvec::smallvec![Op::Int(turn), Op::Index])
            }
            Role::Variable => return Some(constant),
            Role::InlineId => return self.source_of_id(node),
            Role::Block if self.blank_id_of(node).is_some() => {
                self.step(Step::InnerId { position: self.blank_id_of(node)? });
                return Some(self.added());
            }
            Role::Let if found.is_overridden => return Some(constant),
            Role::Let => match self.ask(|machine| machine.schemas().setter_for(node))? {
                Some(setter) => (setter, smallvec::smallvec![Op::Owner(node), Op::Complete]),
                None => return self.source_of_code(node, constant),
            },
            Role::Attribute if self.machine.amends_map(node) => return self.source_of_amendment(node, constant),
            Role::Spread if self.machine.expander_ref().map_source_of(node).is_some() => {
                return self.source_of_amended(node, constant);
            }
            Role::Attribute if self.machine.is_from_spread(node) => {
                let ops = [Op::Field(found.name()), Op::Owner(node), Op::Complete];
                let count = if self.machine.program.uses(found.name()).any(Uses::COMPLETED) { 3 } else { 1 };
                (self.machine.spread_of(node), ops[..count].into())
            }
            Role::Default if self.owner_of_default(node).is_none() => return Some(constant),
            Role::Kind | Role::Table | Role::Arguments | Role::PartialLet => return None,
            _ => return self.source_of_code(node, constant),
        };
        let from @ Source::Local(_) = self.source(from)? else { return Some(constant) };
        self.push(from);
        ops.into_iter().for_each(|op| self.emit(op));
        Some(self.bound())
    }

    fn source_of_code(&mut self, node: NodeId, constant: Source) -> Option<Source> {
        let (names, has_blanks) = (self.sources_of_names(node)?, !self.blanks_in(node).is_empty());
        // In a form, each `ref` is a blank.
        let refs_from = if has_blanks { None } else { self.start_of_refs(node)? };
        let is_constant = |(.., source): &(Sym, bool, Source)| matches!(source, Source::Constant(_));
        Some(match names[..] {
            _ if !has_blanks && refs_from.is_none() && names.iter().all(is_constant) => {
                self.count_cost_of(node);
                constant
            }
            [(.., only)] if self.machine.evaluator().is_one_name(node) => only,
            _ => {
                self.lines.push(Line::Code { node, locals: self.locals, names, has_blanks, refs_from });
                self.bound()
            }
        })
    }

    /// The positions of the blanks in a node's expression.
    pub fn blanks_in(&self, node: NodeId) -> Vec<usize> {
        let (tree, found) = (self.machine.tree, &self.machine.graph[node]);
        let wholes: Few<ExprId> = match found.is_item().then(|| &tree[found.item()].kind) {
            None => smallvec::smallvec![found.expr()],
            Some(&ItemKind::Attribute { value, .. } | &ItemKind::Let { value, .. }) => smallvec::smallvec![value],
            Some(ItemKind::For(each)) => smallvec::smallvec![each.list],
            Some(ItemKind::If(choice)) => choice.branches.iter().map(|&(condition, _)| condition).collect(),
            Some(_) => Few::new(),
        };
        let blanks = &self.machine.memo.plan.forms.blanks;
        let is_inside = |blank: ExprId| wholes.iter().any(|&whole| tree[whole].span.contains(tree[blank].span));
        (0..blanks.len()).filter(|&position| is_inside(blanks[position].expr)).collect()
    }

    /// Whether the declaration at this position stands for others of its form, which may be in other files.
    pub fn is_written(&self, declaration: usize) -> bool {
        self.machine.graph.env_of(self.declarations[declaration]).is_used_once()
    }

    /// Evaluates a constant node again, now that all it reads is known, to see what it would cost in each block.
    fn count_cost_of(&mut self, node: NodeId) {
        let done = self.machine.graph[node];
        self.machine.graph[node].progress = Progress::Unset;
        self.saved.count(self.machine, |machine| machine.force(node));
        self.machine.graph[node] = done;
    }

    /// The result of work on the exemplar. That has been evaluated, so it does not fail.
    pub fn ask<T>(&mut self, mut work: impl FnMut(&mut Machine<'a>) -> MayWait<T>) -> Option<T> {
        let mut result = None;
        let work: &mut dyn FnMut(&mut Machine<'a>) -> MayWait<()> =
            &mut |machine| work(machine).map(|found| result = Some(found));
        self.machine.complete(Span::default(), EnvId::ENTRY, work);
        result
    }

    fn finish(self, output: MapRef, blocks: &[BlockId], nodes: &[NodeId]) -> Plan {
        let graph = &self.machine.graph;
        let mut kinds = Vec::new();
        for kind in blocks[1..].iter().map(|&block| graph[block].kind) {
            kinds.extend((!kinds.contains(&kind)).then_some(kind));
        }
        let is_turn =
            |&&node: &&NodeId| graph[node].role == Role::Variable && graph.first_node(graph[node].env) == node;
        let turns = nodes.iter().filter(is_turn).count() as u32;
        let written = graph[self.exemplar].output_bytes as usize;
        let decorated = nodes.iter().map(|&node| &graph[node]).filter(|node| node.is_item());
        let decorators = decorated.flat_map(|node| &self.machine.tree[self.machine.tree[node.item()].decorators]);
        // This is an estimate for checking the decorators, and for the output.
        let checks = decorators.map(|found| 60 + found.args.len()).sum::<usize>() + written / 16;
        let saving = Saving { steps: self.saved.steps + nodes.len() * 8 + checks, turns, ..self.saved };
        let start = self.machine.evaluator().compile_plan(&self.lines);
        Plan { start, next: None, exemplar: self.exemplar, output, kinds, id_givers: Vec::new(), saving }
    }
}
