//! The expanded document: nodes, the environments that hold them, and blocks.
//!
//! A body is never copied. Each use of it is an [`Env`], with one [`Node`] for each of its items.

mod block;
mod env;
mod node;
mod questions;

use crate::syntax::ItemId;
use std::ops::{Index, IndexMut};

use foldhash::HashMap;

pub use block::{
    AppliesAs, Base, Block, Extra, Fragment, Group, MapSource, Member, Patch, Presence, Script, Selector, Snapshot,
    Stage, Which,
};
use env::EnvEntry;
pub use env::{Env, EnvId, EnvKind, EnvNodes};
pub use node::{Node, Progress, Role};

use crate::base::spare::release_spare;
use crate::base::text::Sym;
use crate::base::tool_options::VariableText;
use crate::data::heap::{BlockId, NodeId};

pub const NONE: u32 = u32::MAX;

/// Above this many members, a block's are also in a hash table.
const FEW_MEMBERS: usize = 16;

#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub(super) nodes: Vec<Node>,
    envs: Vec<EnvEntry>,
    shared_envs: Vec<Env>,
    /// The environment of each file: in the document, or in its module as that is read through its name.
    pub(super) file_envs: Vec<EnvId>,
    pub(super) blocks: Vec<Block>,
    pub(super) members: Vec<Member>,
    pub(super) children: Vec<BlockId>,
    pub(super) groups: Vec<Group>,
    /// By symbol: the top level's output member, and its latest block of that ID. Most lookups end here.
    top_level: Vec<(NodeId, BlockId)>,
    /// By block, name and whether it is a `let`.
    member_index: HashMap<(BlockId, Sym, bool), NodeId>,
    /// The latest block of each ID in each other scope; the others follow by `namesake`.
    ids: HashMap<(BlockId, Sym), BlockId>,
    /// Partial blocks without an ID, by scope and kind.
    pub(super) anonymous: HashMap<(BlockId, Sym), BlockId>,
    /// All declarations of a partial table or `partial let`, under the first.
    pub(super) partials: HashMap<NodeId, Vec<NodeId>>,
    pub(super) externals: HashMap<Sym, NodeId>,
    /// The variables that were given as text. Their nodes have the value that holds where no `let` decides.
    pub(super) external_texts: HashMap<Sym, VariableText>,
    /// The `update` directives that parents aim at a block declaration.
    pub(super) updates: HashMap<NodeId, Vec<Script>>,
    /// What each overriding attribute or `let` that counts has replaced.
    pub(super) replaced: HashMap<NodeId, Vec<NodeId>>,
    /// The other way round.
    pub(super) replacements: HashMap<NodeId, NodeId>,
    /// The members that can be read as fields, but are no plain names.
    pub(super) unnamed: foldhash::HashSet<NodeId>,
    /// For each loop that has left out turns, the positions of the elements that have one.
    pub(super) joined_turns: HashMap<NodeId, Vec<u32>>,
    /// Those of the others that a tool has asked for since, in the order of their environments.
    pub(super) late_turns: Vec<(EnvId, u32)>,
    /// The sealed blocks in which something has failed.
    pub(super) incomplete: Vec<BlockId>,
    /// Some blocks have waited for a plan, and so were not sealed in the usual order.
    pub(super) has_late_blocks: bool,
    /// A plan stands for blocks that are written out, so some text that counts has no nodes.
    pub(super) has_planned_text: bool,
    /// Every block of the document is sealed, or has a plan, or waits for one.
    pub(super) is_complete: bool,
}

impl Graph {
    pub(super) fn bytes(&self) -> usize {
        // What spreads make is in two hash tables as well.
        let members = self.members.len() * 16 + self.unnamed.len() * 32;
        let blocks = self.blocks.len() * (size_of::<Block>() + 56) + self.groups.len() * (size_of::<Group>() + 64);
        let envs = size_of_val(&self.envs[..]) + size_of_val(&self.shared_envs[..]);
        size_of_val(&self.nodes[..]) + envs + members + blocks
    }

    /// Makes room for so many more of each, so that the arenas are not copied as they grow.
    pub(super) fn reserve_for(&mut self, nodes: usize, turns: usize, envs: usize, blocks: usize, members: usize) {
        // A little more, for the loops of an everyday file.
        self.nodes.reserve(nodes + 224);
        self.envs.reserve(turns + envs + 64);
        self.shared_envs.reserve(envs + 32);
        self.blocks.reserve(blocks + 32);
        self.members.reserve(members + 192);
    }

    /// The graph as it was when the variables had been given, whose nodes are the first.
    pub(super) fn with_variables_only(&self) -> Self {
        let nodes = self.nodes.iter().take_while(|node| node.role == Role::External).copied().collect();
        Self {
            nodes,
            externals: self.externals.clone(),
            external_texts: self.external_texts.clone(),
            ..Self::default()
        }
    }

    /// For when every block is sealed. Only nodes are still added in numbers.
    pub(super) fn release_spare(&mut self) {
        release_spare(&mut self.envs);
        release_spare(&mut self.shared_envs);
        release_spare(&mut self.blocks);
        release_spare(&mut self.members);
        release_spare(&mut self.groups);
    }

    #[inline]
    pub(super) fn add_node(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// The ID that the next environment will have, for its head nodes.
    pub(super) fn next_env(&self) -> EnvId {
        EnvId(self.envs.len() as u32)
    }

    /// Adds an environment whose nodes start at `first`.
    #[inline]
    pub(super) fn push_env(&mut self, env: Env, first: usize) {
        self.envs.push(EnvEntry { first: first as u32, shared: self.shared_envs.len() as u32 });
        self.shared_envs.push(env);
    }

    /// Adds an environment that differs from `model` only in its nodes.
    #[inline]
    pub(super) fn push_env_like(&mut self, model: EnvId, first: usize) {
        self.envs.push(EnvEntry { first: first as u32, ..self.envs[model.0 as usize] });
    }

    /// Only a block's environment changes after it is added, and it shares nothing.
    pub(super) fn fix_env(&mut self, env: EnvId) {
        self.shared_envs[self.envs[env.0 as usize].shared as usize].is_fixed = true;
    }

    #[inline]
    pub(super) fn first_node(&self, env: EnvId) -> NodeId {
        NodeId(self.envs[env.0 as usize].first)
    }

    /// The nearest environment, from `env` outward, that has loop variables or parameters; or [`EnvId::NONE`].
    #[inline]
    pub(super) fn binder_of(&self, env: EnvId) -> EnvId {
        let found = &self[env];
        if found.heads > 0 && found.kind != EnvKind::Block { env } else { found.outer_binder }
    }

    /// The block itself, unless it is a copy for `self` or for a query.
    pub(super) fn original_of(&self, mut block: BlockId) -> BlockId {
        loop {
            let before_query = self[block].base().filter(|base| base.before.is_some()).map(|base| base.block);
            let Some(original) = self[block].snapshot().map(|snapshot| snapshot.original).or(before_query) else {
                return block;
            };
            block = original;
        }
    }

    /// What a declaration has in common with each [`Role::Copy`] of it, and with no other.
    pub(super) fn text_of(&self, declaration: NodeId) -> (EnvId, ItemId) {
        (self[declaration].env, self[declaration].item())
    }

    /// A member of a sealed block.
    #[inline(always)]
    pub fn member(&self, block: BlockId, name: Sym, is_let: bool) -> Option<NodeId> {
        if block == BlockId::ROOT && !is_let {
            return self.top_level.get(name.index()).map(|entry| entry.0).filter(|&node| node != NodeId::NONE);
        }
        let range = if is_let { self[block].let_members() } else { self[block].output_members() };
        if range.len() > FEW_MEMBERS {
            return self.member_index.get(&(block, name, is_let)).copied();
        }
        self.members[range].iter().find(|member| member.name == name).map(|member| member.node)
    }

    fn top_level_mut(&mut self, name: Sym) -> &mut (NodeId, BlockId) {
        if name.index() >= self.top_level.len() {
            self.top_level.resize(name.index() + 64, (NodeId::NONE, BlockId::NONE));
        }
        &mut self.top_level[name.index()]
    }

    /// Makes the members of a block that has just been sealed quick to find.
    pub(super) fn index_members(&mut self, block: BlockId) {
        for (range, is_let) in [(self[block].let_members(), true), (self[block].output_members(), false)] {
            if block == BlockId::ROOT && !is_let {
                for position in range {
                    let Member { name, node } = self.members[position];
                    self.top_level_mut(name).0 = node;
                }
            } else if range.len() > FEW_MEMBERS {
                self.member_index
                    .extend(self.members[range].iter().map(|member| ((block, member.name, is_let), member.node)));
            }
        }
    }

    /// The latest block of this ID in this scope, or [`BlockId::NONE`].
    pub(super) fn latest_with_id(&mut self, scope: BlockId, id: Sym) -> &mut BlockId {
        if scope == BlockId::ROOT {
            &mut self.top_level_mut(id).1
        } else {
            self.ids.entry((scope, id)).or_insert(BlockId::NONE)
        }
    }

    /// The blocks that have been declared with this ID in this scope.
    pub fn with_id(&self, scope: BlockId, id: Sym) -> impl Iterator<Item = BlockId> {
        let next = |&block: &BlockId| Some(self[block].namesake).filter(|&next| next != BlockId::NONE);
        let latest = match scope {
            BlockId::ROOT => self.top_level.get(id.index()).map(|entry| entry.1),
            _ => self.ids.get(&(scope, id)).copied(),
        };
        std::iter::successors(latest.filter(|&block| block != BlockId::NONE), next)
    }
}

macro_rules! arenas {
    ($($id:ty => $arena:ident: $element:ty,)*) => {$(
        impl Index<$id> for Graph {
            type Output = $element;
            #[inline]
            fn index(&self, id: $id) -> &$element { &self.$arena[id.0 as usize] }
        }

        impl IndexMut<$id> for Graph {
            #[inline]
            fn index_mut(&mut self, id: $id) -> &mut $element { &mut self.$arena[id.0 as usize] }
        }
    )*};
}

arenas! { NodeId => nodes: Node, BlockId => blocks: Block, }

impl Index<EnvId> for Graph {
    type Output = Env;

    #[inline]
    fn index(&self, env: EnvId) -> &Env {
        &self.shared_envs[self.envs[env.0 as usize].shared as usize]
    }
}
