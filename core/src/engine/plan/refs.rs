//! A `ref` in a plan. It finds only blocks around the running one, so the plan misses if one inside may have the ID.

use super::Planner;
use super::draft::Draft;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::eval::Sought;
use crate::engine::expand::{Reach, Want};
use crate::engine::{MayWait, Stop};
use crate::load::Uses;
use crate::syntax::{ItemId, ItemKind};

impl Draft<'_, '_> {
    /// The position of the declaration that the `ref`s in a node's code look from, if there are any.
    pub(super) fn start_of_refs(&mut self, node: NodeId) -> Option<Option<u32>> {
        let refs = self.machine.evaluator().refs_in(node);
        if refs.is_empty() {
            return Some(None);
        }
        let (graph, program) = (&self.machine.graph, self.machine.program);
        // `ref(word)` reads a variable of that name before it looks for a block.
        let is_id = |sought: &Sought| match *sought {
            Sought::Word(word) => !program.uses(word).any(Uses::BOUND) && graph.variable(word).is_none(),
            Sought::Operand(_) => true,
        };
        let is_plain = refs.iter().all(is_id) && self.machine.memo.plan.forms.ids.is_empty();
        self.has_refs = true;
        self.way_out(node).filter(|_| is_plain).map(|declaration| Some(declaration as u32))
    }

    /// See [`Plan::id_givers`](super::Plan::id_givers).
    pub(super) fn id_givers<'b>(&mut self, blocks: impl Iterator<Item = &'b BlockId>) -> Vec<ItemId> {
        let mut givers = Vec::new();
        for &block in blocks.filter(|_| self.has_refs) {
            let found = &self.machine.graph[block];
            let fragments = found.fragments().iter().map(|fragment| fragment.declaration);
            for declaration in Vec::from_iter(fragments.chain([found.declaration])) {
                let item = self.machine.graph[declaration].item();
                let has_id = self.is_inner_env(self.machine.graph[declaration].env)
                    && self.machine.declaration(declaration).id.is_some();
                if !givers.contains(&item) && (has_id || self.machine.expander().may_hold_ids(item)) {
                    givers.push(item);
                }
            }
        }
        givers
    }
}

impl Planner<'_> {
    /// It fails silently where the general way might find something else, and so the plan does not fit.
    #[inline(never)]
    pub(in crate::engine) fn ref_around(
        &mut self,
        declaration: usize,
        sought: Sought,
        operand: HeapValue,
    ) -> MayWait<HeapValue> {
        let (id, kind) = match (sought, operand) {
            (Sought::Word(word), _) => (word, None),
            (Sought::Operand(kind), HeapValue::Str(text)) => (self.machine.intern(text)?, kind),
            (Sought::Operand(kind), HeapValue::Identifier(id, BlockId::NONE)) => (id, kind),
            (_, HeapValue::Identifier(_, block) | HeapValue::Block(block)) => return Ok(HeapValue::Block(block)),
            _ => return Err(Stop::Failed),
        };
        if self.may_be_inside(id) {
            return Err(Stop::Failed);
        }
        let asker = self.asker_at(declaration);
        self.machine.resolver().nearest_block(asker, id, kind)?.map(HeapValue::Block).ok_or(Stop::Failed)
    }

    fn may_be_inside(&mut self, id: Sym) -> bool {
        let (plan, tree) = (self.running_plan(), self.machine.tree);
        let (graph, exemplar) = (&self.machine.graph, self.machine.memo.plan.plans[plan].exemplar);
        let own = graph[graph[exemplar].declaration].item();
        (0..self.machine.memo.plan.plans[plan].id_givers.len()).any(|position| {
            let (item, expander) = (self.machine.memo.plan.plans[plan].id_givers[position], self.machine.expander());
            let ItemKind::Block(block) = tree[item].kind else { return true };
            (item != own && expander.may_have_id(&tree[block], id, Reach::Anything))
                || expander.item_may_give(item, Want::Id(id, Reach::Anything, false), true)
        })
    }
}
