//! `@override query(…) { … }`.
//!
//! The query never runs as a whole, since it would have to see the blocks that it changes. Each block of its last kind
//! asks instead whether it is found: its path is compared with the selector, and the steps read a copy of it that has
//! only the earlier layers.

use super::finding::Sought;
use super::layers;
use crate::base::few::Few;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::expand::{Expander, Want};
use crate::engine::graph::{AppliesAs, Base, Block, Fragment, Presence, Progress, Stage};
use crate::engine::{Batch, MayWait};
use crate::load::Uses;

impl Expander<'_> {
    /// Makes a fragment of each query that finds this block and could change what is wanted from it.
    #[inline(never)]
    pub(super) fn attach_queries(&mut self, block: BlockId, want: Want, before: Option<&[u32]>) -> MayWait<()> {
        let (program, kind) = (self.machine.program, self.machine.graph[block].kind);
        if !(program.uses(kind).any(Uses::QUERIED) || program.features.queries_any_kind) || before == Some(&[]) {
            return Ok(());
        }
        let path: Few<BlockId, 8> = self.machine.graph.upward(block).collect();
        let of_copy = path.iter().zip(0..).find_map(|(&outer, levels)| {
            let found = &self.machine.graph[outer];
            let of_snapshot = || Some(layers::after(found.snapshot()?.layer.as_deref()?));
            Some(layers::lifted(&found.base().and_then(|base| base.before.clone()).or_else(of_snapshot)?, levels))
        });
        let before = before.into_iter().chain(of_copy.as_deref()).min();
        let mut batch = Batch::default();
        for depth in 1..path.len() {
            let (scope, below) = (path[depth], &path[..depth]);
            batch.take(self.find_amendments(scope, Sought::Queries { kind, want }))?;
            for query in batch.take(self.queries_to_try(scope, below, want, before))?.unwrap_or_default() {
                batch.take(self.attach_if_found(query, below, before))?;
            }
        }
        batch.ready()
    }

    /// `path` has the block, and then those around it below the scope of the query.
    pub(super) fn attach_if_found(&mut self, query: NodeId, path: &[BlockId], before: Option<&[u32]>) -> MayWait<()> {
        let (block, known) = (path[0], self.machine.memo.expand.copies.get(&(query, path[0])).copied());
        if known.is_some_and(|copy| self.machine.graph[copy].is_overridden) {
            return Ok(());
        }
        let order = self.order_of(query);
        let layer = layers::lifted(&order, path.len() as u32 - 1);
        if before.is_some_and(|before| *layer >= *before) {
            return Ok(());
        }
        let is_selected =
            known.is_some() || (self.selects(query, path)? && self.were_there_before(query, &order, path));
        let copy = self.copy_for(query, block);
        let has_steps =
            self.machine.tree.query_of(self.machine.declaration(query)).is_some_and(|found| !found.steps.is_empty());
        if known.is_none() && is_selected && has_steps {
            self.add_copy_before(block, copy, layer.clone());
            self.machine.graph[copy].progress = Progress::Unset;
        }
        if is_selected && matches!(self.machine.peek(copy)?, HeapValue::Bool(true)) {
            self.attach(block, Fragment { applies_as: AppliesAs::Query, ..Fragment::of(copy, Some(layer)) })?;
        }
        // The question is settled.
        self.machine.graph[copy].is_overridden = true;
        Ok(())
    }

    pub(super) fn selects(&mut self, query: NodeId, path: &[BlockId]) -> MayWait<bool> {
        let Some(written) = self.machine.tree.query_of(self.machine.declaration(query)) else { return Ok(false) };
        // For each number of blocks from the outermost on, whether the segments so far can end there.
        let mut ends: Few<bool, 16> = (0..=path.len()).map(|taken| taken == 0).collect();
        for segment in &self.machine.tree[written.path] {
            self.machine.spend(path.len() * 2)?;
            let id = segment.id.map(|id| self.id_in_selector(id, self.machine.graph[query].env)).transpose()?;
            let mut may_start = std::mem::take(&mut ends[0]);
            for (&block, end) in path.iter().rev().zip(&mut ends[1..]) {
                let found = &self.machine.graph[block];
                let fits =
                    segment.kind.is_none_or(|kind| kind.sym == found.kind) && id.is_none_or(|id| found.id == Some(id));
                may_start = std::mem::replace(end, may_start && fits) || (may_start && segment.deep);
            }
        }
        Ok(ends[path.len()])
    }

    /// Whether neither the query itself nor a later override has added one of these blocks.
    fn were_there_before(&self, query: NodeId, order: &[u32], path: &[BlockId]) -> bool {
        path.iter().rev().zip(0..).all(|(&block, levels)| {
            let declaration = self.machine.graph[block].declaration;
            let env = self.machine.graph.env_of(declaration);
            !self.machine.graph.is_in_override(env)
                || (levels == 0 && env.part == self.machine.graph.env_of(query).part)
                || *self.order_of(declaration) < *layers::lifted(order, levels)
        })
    }

    fn add_copy_before(&mut self, block: BlockId, query: NodeId, layer: Box<[u32]>) {
        let Block { kind, id, parent, declaration, module, schema, .. } = self.machine.graph[block];
        let named = self.machine.graph[block].extra.as_ref().map_or(Vec::new(), |extra| extra.named_schemas.clone());
        let copy = self.add_block(kind, id, parent, declaration);
        let found = &mut self.machine.graph[copy];
        (found.presence, found.module, found.schema) = (Presence::BeforeQuery, module, schema);
        found.extra_mut().named_schemas = named;
        found.extra_mut().base = Some(Box::new(Base { block, seen: 0, before: Some(layer) }));
        self.machine.memo.expand.before_queries.insert(query, copy);
    }

    /// The [`Role::Copy`] by which a query has tested a sealed block. If an index has left that test out, it is made
    /// now, so that a tool can ask why the block is not found.
    pub fn test_of(&mut self, query: NodeId, block: BlockId) -> Option<NodeId> {
        let (graph, sought) =
            (&self.machine.graph, Sought::Queries { kind: self.machine.graph[block].kind, want: Want::Everything });
        let (item, env) = (graph[query].item(), graph[query].env);
        let path: Few<BlockId, 8> = graph.upward(block).take_while(|&outer| outer != graph[env].scope).collect();
        let is_below = path.last().is_some_and(|&outermost| graph[outermost].parent == graph[env].scope);
        if is_below
            && graph[block].stage == Stage::Sealed
            && self.uses_of_query_index() > 0
            && self.may_hold(item, sought)
        {
            let span = self.machine.name_span(query);
            self.machine.complete(span, env, |machine| machine.expander().attach_if_found(query, &path, None));
        }
        self.machine.memo.expand.copies.get(&(query, block)).copied()
    }

    /// The queries that have been found in a scope.
    pub(in crate::engine) fn queries_in(&self, scope: BlockId) -> &[NodeId] {
        self.machine.memo.expand.overrides.scopes.get(&scope).map_or(&[], |known| &known.queries)
    }

    /// The copy of its block that the steps of a query's [`Role::Copy`] read.
    pub fn block_before_query(&self, node: NodeId) -> Option<BlockId> {
        self.machine.memo.expand.before_queries.get(&node).copied()
    }

    /// The value of a query's [`Role::Copy`]: whether its block passes the steps.
    #[inline(never)]
    pub(in crate::engine) fn query_finds(&mut self, node: NodeId) -> MayWait<HeapValue> {
        match self.block_before_query(node).zip(self.machine.tree.query_of(self.machine.declaration(node))) {
            Some((copy, query)) => self.machine.evaluator().passes_steps(copy, &query.steps, node).map(HeapValue::Bool),
            None => Ok(HeapValue::Bool(true)),
        }
    }
}
