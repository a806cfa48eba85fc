//! The one index of all blocks by ID.
//!
//! While the document is still being expanded, a search of all of it would visit every block for every ID. So the index
//! also keeps the few places that could still make more blocks, and a search looks only at those.

use foldhash::HashMap;
use indexmap::IndexMap;

use super::Resolver;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::MayWait;
use crate::engine::expand::{Reach, Space, Want};
use crate::engine::graph::{EnvId, Progress, Role, Stage};
use crate::syntax::{ItemId, ItemKind};

/// The whole document is searched this often before the index is used for that.
const PLAIN_SEARCHES: u32 = 8;

#[derive(Clone, Debug, Default)]
pub(super) struct IdIndex {
    by_id: HashMap<Sym, Vec<BlockId>>,
    /// How many of the graph's blocks are in `by_id`, and how many have had their bodies searched for `pending`.
    indexed: usize,
    searched: usize,
    /// By item: the declarations, loops, conditions and calls that may make blocks, and have yet to.
    pending: IndexMap<ItemId, Vec<NodeId>, foldhash::fast::RandomState>,
    searches: u32,
}

impl Resolver<'_> {
    /// All blocks of this ID that have been declared; once the document is complete, all that there are.
    pub fn everywhere(&mut self, id: Sym) -> Vec<BlockId> {
        if self.machine.graph.is_complete {
            self.machine.planner().note_search_by_id(id);
        }
        let index = &mut self.machine.memo.scope.ids;
        for (block, number) in self.machine.graph.blocks[index.indexed..].iter().zip(index.indexed as u32..) {
            if let Some(id) = block.id.filter(|_| !block.is_aside()) {
                index.by_id.entry(id).or_default().push(BlockId(number));
            }
        }
        index.indexed = self.machine.graph.blocks.len();
        let blocks = index.by_id.get(&id).cloned().unwrap_or_default();
        let _ = self.machine.spend(blocks.len());
        blocks
    }

    /// As [`Self::everywhere`], as far as the text of `env` sees. A module's macros put its blocks anywhere in the
    /// document, so only an instance sees less.
    pub(in crate::engine) fn everywhere_from(&mut self, env: EnvId, id: Sym) -> MayWait<Vec<BlockId>> {
        let root = self.machine.graph[env].root;
        if !self.machine.graph[root].is_instance() {
            return Ok(self.everywhere(id));
        }
        let first = self.machine.graph.first_node(env);
        self.machine.planner().note_search_from(first);
        let mut blocks = self.descendants(root, Want::Id(id, Reach::Anything, true), None)?;
        blocks.retain(|&block| self.machine.graph[block].id == Some(id));
        Ok(blocks)
    }

    /// The blocks of this ID that a search of the unfinished document would find. `None` leaves the work to that
    /// search: it would have to wait, or something has failed.
    pub(super) fn indexed_with_id(&mut self, id: Sym, reach: Reach, skipped: Option<ItemId>) -> Option<Vec<BlockId>> {
        let index = &mut self.machine.memo.scope.ids;
        index.searches = index.searches.saturating_add(1);
        if index.searches <= PLAIN_SEARCHES
            || !self.machine.settings.takes_shortcuts
            || !self.machine.graph.incomplete.is_empty()
        {
            return None;
        }
        let want = Want::Id(id, reach, true);
        self.machine.without_waiting(|machine| machine.resolver().declare_possible(want, skipped))?;
        let mut blocks = self.everywhere(id);
        blocks.retain(|&block| self.is_reached(block, want, skipped));
        Some(blocks)
    }

    /// Declares every block that could have the wanted ID, or hold one that has.
    fn declare_possible(&mut self, want: Want, skipped: Option<ItemId>) -> MayWait<()> {
        loop {
            while self.machine.memo.scope.ids.searched < self.machine.graph.blocks.len() {
                self.add_pending_of(BlockId(self.machine.memo.scope.ids.searched as u32))?;
                self.machine.memo.scope.ids.searched += 1;
            }
            let mut position = 0;
            while let Some((&item, _)) = self.machine.memo.scope.ids.pending.get_index(position) {
                self.machine.spend(4)?;
                let is_declaration = matches!(self.machine.tree[item].kind, ItemKind::Block(_));
                if skipped != Some(item) && (is_declaration || self.machine.expander().item_may_give(item, want, true))
                {
                    self.take_in_pending(position, want)?;
                }
                position += 1;
            }
            let index = &mut self.machine.memo.scope.ids;
            index.pending.retain(|_, nodes| !nodes.is_empty());
            if index.searched == self.machine.graph.blocks.len() {
                return Ok(());
            }
        }
    }

    fn add_pending_of(&mut self, block: BlockId) -> MayWait<()> {
        self.machine.spend(4)?;
        if self.machine.graph[block].is_aside() || self.machine.graph[block].stage == Stage::Sealed {
            return Ok(());
        }
        self.machine.expander().open(block)?;
        self.machine.expander().amend(block, Want::Everything)?;
        let expander = self.machine.expander_ref();
        let envs: Vec<EnvId> = match self.machine.graph[block].is_root() {
            true => expander.file_envs_of(block).chain(expander.roots_of(Space::Layers(block))).collect(),
            false => expander.roots_of(Space::Scope(block)),
        };
        envs.into_iter().for_each(|env| self.add_pending_in(env));
        Ok(())
    }

    fn add_pending_in(&mut self, env: EnvId) {
        self.machine.budget.charge(self.machine.graph[env].items.len() * 4);
        for node in self.machine.graph.nodes_of(env).items().map(NodeId) {
            if matches!(self.machine.graph[node].role, Role::Block | Role::For | Role::If | Role::Call)
                && self.machine.expander().may_give(node, Want::Blocks)
            {
                self.machine.memo.scope.ids.pending.entry(self.machine.graph[node].item()).or_default().push(node);
            }
        }
    }

    /// Declares or expands the pending nodes of one item. Those that it passes over, or does not get to, stay.
    fn take_in_pending(&mut self, position: usize, want: Want) -> MayWait<()> {
        let (mut passed_over, mut outcome) = (Vec::new(), Ok(()));
        while let Some(node) = self.machine.memo.scope.ids.pending[position].pop() {
            self.machine.budget.charge(8);
            if self.machine.graph[self.machine.graph.env_of(node).scope].stage == Stage::Sealed {
                continue;
            }
            let is_due =
                self.machine.graph[node].progress != Progress::Running && self.machine.expander().may_give(node, want);
            outcome = match self.machine.graph[node].role {
                _ if !is_due => Ok(()),
                Role::Block => self.machine.expander().declare(node).map(drop),
                _ => self
                    .machine
                    .expander()
                    .expand(node)
                    .map(|envs| envs.for_each(|env| self.add_pending_in(EnvId(env)))),
            };
            passed_over.extend((!is_due || outcome.is_err()).then_some(node));
            if outcome.is_err() {
                break;
            }
        }
        self.machine.memo.scope.ids.pending[position].append(&mut passed_over);
        outcome
    }

    /// Whether a search would come to this block: it enters only what could hold the ID, and is neither skipped nor busy.
    fn is_reached(&mut self, block: BlockId, want: Want, skipped: Option<ItemId>) -> bool {
        let mut node = self.machine.graph[block].declaration;
        while node != NodeId::NONE {
            let env = *self.machine.graph.env_of(node);
            let is_passed_over = skipped == Some(self.machine.graph[node].item())
                || self.machine.graph[node].progress == Progress::Running;
            if self.machine.graph[env.scope].stage != Stage::Sealed
                && (is_passed_over || !self.machine.expander().may_give(node, want))
            {
                return false;
            }
            node = env.origin;
        }
        true
    }
}
