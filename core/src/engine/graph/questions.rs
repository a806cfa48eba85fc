//! All that code outside the engine can ask of the graph, besides the record of one node, environment or block.

use super::{Block, Env, EnvId, EnvNodes, Graph, Group, Member, Node};
use crate::base::text::Sym;
use crate::base::tool_options::VariableText;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::graph::Fragment;
use crate::load::{FileId, ModuleId};

impl Graph {
    /// The position in its list of the element that a loop's environment is for.
    pub fn turn_of(&self, env: EnvId) -> u32 {
        if let Ok(late) = self.late_turns.binary_search_by_key(&env.0, |(late, _)| late.0) {
            return self.late_turns[late].1;
        }
        let header = self[env].origin;
        // The trial of a join counts as its first turn.
        let number = env.0.saturating_sub(self[header].first_env().0);
        self.joined_turns.get(&header).map_or(number, |turns| turns[number as usize])
    }

    /// Nodes that are added meanwhile are not among them.
    pub fn node_ids(&self) -> impl ExactSizeIterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub fn nodes(&self) -> impl ExactSizeIterator<Item = (&Node, NodeId)> {
        self.nodes.iter().zip(self.node_ids())
    }

    /// There is none for [`NodeId::NONE`].
    pub fn node(&self, node: NodeId) -> Option<&Node> {
        self.nodes.get(node.0 as usize)
    }

    pub fn block_ids(&self) -> impl ExactSizeIterator<Item = BlockId> + use<> {
        (0..self.blocks.len() as u32).map(BlockId)
    }

    pub fn blocks(&self) -> impl ExactSizeIterator<Item = &Block> {
        self.blocks.iter()
    }

    /// There is none for [`BlockId::NONE`].
    pub fn block(&self, block: BlockId) -> Option<&Block> {
        self.blocks.get(block.0 as usize)
    }

    pub fn envs(&self) -> impl Iterator<Item = (&Env, EnvId)> {
        (0..self.envs.len() as u32).map(|env| (&self[EnvId(env)], EnvId(env)))
    }

    #[inline]
    pub fn nodes_of(&self, env: EnvId) -> EnvNodes {
        EnvNodes { first: self.first_node(env), heads: self[env].heads, items: self[env].items.len }
    }

    pub fn env_of(&self, node: NodeId) -> &Env {
        &self[self[node].env]
    }

    /// The environment that has `node` among its own. A parameter's differs from the one it is evaluated in.
    pub fn holder_of(&self, node: NodeId) -> EnvId {
        EnvId(self.envs.partition_point(|env| env.first <= node.0) as u32 - 1)
    }

    /// The environment of a file's top level. For a module's file, it is the one that is read through the name.
    #[inline]
    pub fn file_env(&self, file: FileId) -> EnvId {
        self.file_envs[file.index()]
    }

    /// The file whose text an environment's body is in.
    #[inline]
    pub fn file_around(&self, env: EnvId) -> FileId {
        self[self.outward(env).last().unwrap_or(env)].file()
    }

    /// `env`, then the environment of the loop, call or declaration that made it, and so on up to a file.
    pub fn lineage(&self, env: EnvId) -> impl Iterator<Item = EnvId> {
        let maker = |&env: &EnvId| {
            Some(self[env].origin).filter(|&origin| origin != NodeId::NONE).map(|origin| self[origin].env)
        };
        std::iter::successors(Some(env), maker)
    }

    /// `env` and those around it in the text.
    pub fn outward(&self, env: EnvId) -> impl Iterator<Item = EnvId> {
        std::iter::successors(Some(env), |&env| Some(self[env].parent).filter(|&parent| parent != EnvId::NONE))
    }

    /// `block` and those that it is in.
    pub fn upward(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        std::iter::successors(Some(block), |&inner| Some(self[inner].parent).filter(|&parent| parent != BlockId::NONE))
    }

    /// The module whose text an environment is of.
    #[inline]
    pub fn module_of(&self, env: EnvId) -> ModuleId {
        self[self[env].root].module
    }

    /// The top level of the text that declares a block, or that it is the top level of.
    pub fn root_of(&self, block: BlockId) -> BlockId {
        if self[block].is_root() { block } else { self.env_of(self[block].declaration).root }
    }

    /// The fragment that an environment is in, unless it is at the top level or in a plain block.
    pub fn fragment_of(&self, env: &Env) -> Option<&Fragment> {
        self[env.scope].fragments().get(env.part as usize)
    }

    /// Whether the items of this environment amend the block that they join.
    pub fn is_in_override(&self, env: &Env) -> bool {
        self.fragment_of(env).is_some_and(|fragment| fragment.layer.is_some())
    }

    /// A sealed block's children, in document order.
    #[inline]
    pub fn children_of(&self, block: BlockId) -> &[BlockId] {
        &self.children[self[block].children.start as usize..self[block].children.end as usize]
    }

    /// A sealed block's members that are no lets.
    pub fn outputs_of(&self, block: BlockId) -> &[Member] {
        &self.members[self[block].output_members()]
    }

    /// The members of all sealed blocks. [`Block::output_members`] gives positions among them.
    pub fn all_members(&self) -> &[Member] {
        &self.members
    }

    /// Whether a member can be read as a field, but is no plain name.
    pub fn is_unnamed(&self, member: NodeId) -> bool {
        self.unnamed.contains(&member)
    }

    /// The blocks that a node of the role `Kind` stands for.
    pub fn group_of(&self, kind: NodeId) -> &Group {
        &self.groups[self[kind].group()]
    }

    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    pub fn has_late_blocks(&self) -> bool {
        self.has_late_blocks
    }

    /// Whether some text has no nodes only because a plan stands for it.
    pub fn has_planned_text(&self) -> bool {
        self.has_planned_text
    }

    /// All declarations of a table or a `let`: more than one if it is partial.
    pub fn declarations_of(&self, node: NodeId) -> Vec<NodeId> {
        self.partials.get(&node).cloned().unwrap_or_else(|| vec![node])
    }

    /// What an overriding attribute or `let` has replaced.
    pub fn replaced_by(&self, node: NodeId) -> &[NodeId] {
        self.replaced.get(&node).map_or(&[], Vec::as_slice)
    }

    /// The override that counts in place of an attribute or `let`.
    pub fn replacement_of(&self, node: NodeId) -> Option<NodeId> {
        self.replacements.get(&node).copied()
    }

    /// `node`, and what it has replaced: their `@hidden` and `@sensitive` hold for it too.
    pub fn with_replaced(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        [node].into_iter().chain(self.replaced_by(node).iter().copied())
    }

    /// The node of an external variable.
    pub fn variable(&self, name: Sym) -> Option<NodeId> {
        self.externals.get(&name).copied()
    }

    pub fn variables(&self) -> impl ExactSizeIterator<Item = (Sym, NodeId)> {
        self.externals.iter().map(|(&name, &node)| (name, node))
    }

    /// An external variable as it was typed, if it was given as text.
    pub fn variable_text(&self, name: Sym) -> Option<&VariableText> {
        self.external_texts.get(&name)
    }
}
