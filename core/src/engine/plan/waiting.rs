//! Which blocks wait for a plan.

use foldhash::HashMap;

use super::{PLANS_BLOCKS, Planner};
use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::graph::{NONE, Stage};
use crate::load::Uses;
use crate::syntax::{BuiltInDecorator, Expr, ExprId, ExprKind, Item, ItemKind};

/// Blocks that are written out wait once so many of their kind have had one form.
const ALIKE_BLOCKS: u32 = 16;
/// If that has not happened after so many more, their forms are no longer looked at.
const MOST_TRIES: u32 = 512;

/// What becomes of the next block of one declaration, or of the next that is written out with one kind.
#[derive(Clone, Copy, Debug)]
enum Verdict {
    /// So many have been met.
    Open(u32),
    Waits,
    IsExpanded,
}

#[derive(Debug, Default)]
pub(super) struct Waiting {
    pub blocks: Vec<BlockId>,
    /// By [`Planner::peers_of`].
    verdicts: HashMap<(bool, u32), Verdict>,
    /// The peers of the last block that has waited.
    latest: Option<(bool, u32)>,
    /// By form, how many blocks have had it while their kind's verdict was open.
    alike: Vec<u32>,
    /// A block that has waited may have descendants with IDs.
    hides_ids: bool,
    /// See [`Planner::may_ref_inner_block`].
    refs_inner_block: Option<bool>,
}

impl Planner<'_> {
    /// Whether a block that is due to be sealed is left for [`Self::fill_waiting`] instead.
    #[inline]
    pub(in crate::engine) fn keeps_waiting(&mut self, block: BlockId) -> bool {
        let (graph, Some(rules)) = (&self.machine.graph, self.machine.memo.plan.rules.filter(|_| PLANS_BLOCKS)) else {
            return false;
        };
        // Which queries reach a block further down depends on all that is around it.
        let is_out_of_sight = self.machine.program.features.has_query_overrides && graph[block].parent != BlockId::ROOT;
        if graph[block].stage != Stage::Declared || graph[block].declaration == NodeId::NONE || is_out_of_sight {
            return false;
        }
        let peers @ (is_written, _) = self.peers_of(block);
        if is_written && self.machine.tree.blocks.len() <= rules.general_blocks as usize {
            return false;
        }
        let waits =
            self.machine.memo.plan.waiting.latest == Some(peers) || self.is_to_wait(block, peers, rules.general_blocks);
        if waits {
            // The text of a further declaration has not been searched for IDs.
            let hides_ids = self.machine.memo.plan.waiting.hides_ids
                || self.machine.graph[block].extra.is_some()
                || (is_written && self.may_have_children(block));
            let waiting = &mut self.machine.memo.plan.waiting;
            (waiting.hides_ids, waiting.latest) = (hides_ids, Some(peers));
            waiting.blocks.push(block);
        }
        waits
    }

    #[inline(never)]
    fn is_to_wait(&mut self, block: BlockId, peers @ (is_written, _): (bool, u32), general_blocks: u32) -> bool {
        let verdict = self.machine.memo.plan.waiting.verdicts.entry(peers).or_insert(Verdict::Open(0));
        match *verdict {
            Verdict::Open(count) => {
                *verdict = Verdict::Open(count + 1);
                let is_due = count >= general_blocks || (count == 0 && !is_written && self.may_follow_waiting());
                is_due && self.admits(block, count.saturating_sub(general_blocks), general_blocks)
            }
            Verdict::Waits => true,
            Verdict::IsExpanded => false,
        }
    }

    /// Whether a block is written out; and then its kind, or else its item.
    #[inline]
    fn peers_of(&self, block: BlockId) -> (bool, u32) {
        let (graph, found) = (&self.machine.graph, &self.machine.graph[block]);
        let is_written = graph.env_of(found.declaration).is_used_once();
        (is_written, if is_written { found.kind.0 } else { graph[found.declaration].item().0 })
    }

    /// Decides whether a block, and all further ones like it, wait. So many `tries` have left that open.
    #[inline(never)]
    fn admits(&mut self, block: BlockId, tries: u32, general_blocks: u32) -> bool {
        let (declaration, peers @ (is_written, _)) = (self.machine.graph[block].declaration, self.peers_of(block));
        let item = self.machine.graph[declaration].item();
        let is_common = !is_written
            || (!self.is_plain_data(block) && self.count_form(declaration) > general_blocks.min(ALIKE_BLOCKS));
        if !is_common && tries < MOST_TRIES {
            return false;
        }
        let hides_ids = is_common && self.machine.expander().may_hold_ids(item);
        let are_ids_sought = hides_ids
            && (self.has_decorator(|found| found.built_in == Some(BuiltInDecorator::Ref))
                || (is_written && self.may_ref_inner_block()));
        let waits = is_common && !are_ids_sought && self.leave_general_way();
        let (memo, verdict) = (&mut self.machine.memo.plan, if waits { Verdict::Waits } else { Verdict::IsExpanded });
        memo.waiting.verdicts.insert(peers, verdict);
        memo.waiting.hides_ids |= waits && hides_ids;
        waits
    }

    /// Whether a loop's blocks wait from the first on. Their headers then read earlier ones without opening them.
    fn may_follow_waiting(&mut self) -> bool {
        !self.machine.memo.plan.waiting.blocks.is_empty() && !self.may_ref_inner_block()
    }

    /// Whether a `ref` may look for a block inside another, for which the evaluation would have to start over.
    fn may_ref_inner_block(&mut self) -> bool {
        let (program, tree, texts) = (self.machine.program, self.machine.tree, &self.machine.heap.texts);
        let may_be_inner = |target: ExprId| match tree.word_of(target, texts).map(|word| texts.names.get(word)) {
            Some(Some(id)) => !program.uses(id).any(Uses::ID) || program.may_be_inner_id(id),
            _ => true,
        };
        let seeks_inner = |expr: &Expr| matches!(expr.kind, ExprKind::Ref(target) if may_be_inner(target));
        *self.machine.memo.plan.waiting.refs_inner_block.get_or_insert_with(|| tree.exprs.iter().any(seeks_inner))
    }

    /// How many declarations have had this one's form, now that it has too.
    fn count_form(&mut self, declaration: NodeId) -> u32 {
        self.machine.memo.plan.forms.clear_blanks();
        let Some(form) = self.form_of(declaration) else { return 0 };
        let alike = &mut self.machine.memo.plan.waiting.alike;
        alike.resize(alike.len().max(form as usize + 1), 0);
        alike[form as usize] += 1;
        alike[form as usize]
    }

    /// Whether a block has no rules, and just attributes that are literals or read other blocks. A plan is no quicker.
    fn is_plain_data(&self, block: BlockId) -> bool {
        let (tree, found) = (self.machine.tree, &self.machine.graph[block]);
        let is_literal = |&expr: &ExprId| self.machine.literal(expr).is_some();
        let names_block =
            |expr: &Expr| matches!(expr.kind, ExprKind::Name(name) if self.machine.program.uses(name).any(Uses::ID));
        let is_data = |item: &Item| match item.kind {
            ItemKind::Attribute { value, .. } => match tree[value].kind {
                ExprKind::List(elements) => tree[elements].iter().all(is_literal),
                _ => is_literal(&value) || tree.exprs_in(value).any(names_block),
            },
            _ => false,
        };
        found.schema == NONE
            && found.extra.is_none()
            && !found.is_root()
            && !self.machine.program.uses(found.kind).any(Uses::OVERRIDDEN)
            && tree[self.machine.graph[found.declaration].item()].decorators.is_empty()
            && tree[self.machine.declaration(found.declaration).body.items].iter().all(is_data)
    }

    fn may_have_children(&self, block: BlockId) -> bool {
        let (tree, declaration) = (self.machine.tree, self.machine.graph[block].declaration);
        let mut items = tree[self.machine.declaration(declaration).body.items].iter();
        self.machine.program.features.has_amendments
            || !tree[self.machine.graph[declaration].item()].decorators.is_empty()
            || items.any(|item| !matches!(item.kind, ItemKind::Attribute { .. } | ItemKind::Let { .. }))
    }

    /// Whether a block inside one that has waited may have this ID.
    pub(super) fn may_hide_id(&self, id: Sym) -> bool {
        self.machine.memo.plan.waiting.hides_ids && self.machine.program.may_be_inner_id(id)
    }
}
