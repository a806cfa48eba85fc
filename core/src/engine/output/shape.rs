//! What is output, and in which shape: `@hidden` and `@list`.

use super::Exporter;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::expand::{Class, Want};
use crate::engine::graph::{Group, Node, Role};
use crate::engine::{Batch, MayWait, Stop};
use crate::load::Uses;
use crate::syntax::{BuiltInDecorator, Decorator, ExprKind};

impl<'a> Exporter<'a> {
    /// The first result of `read` among the uses of a built-in on an open block's declarations, then on its schemas.
    #[inline]
    fn find_on_block<T>(
        &self,
        block: BlockId,
        wanted: BuiltInDecorator,
        read: impl Fn(&'a Decorator) -> Option<T>,
    ) -> Option<T> {
        let (tree, found) = (self.machine.tree, &self.machine.graph[block]);
        let among = |decorators| tree.uses_of(decorators, wanted).find_map(&read);
        let on_schema = |schema: u32| among(self.machine.program.schemas[schema as usize].decorators);
        let is_inherited = |node: NodeId| {
            wanted == BuiltInDecorator::Hidden
                && self.machine.graph[node].role == Role::Copy
                && self.machine.declaration(node).query.is_none()
        };
        found
            .declarations()
            .find_map(|node| among(tree[self.machine.graph[node].item()].decorators).filter(|_| !is_inherited(node)))
            .or_else(|| found.schemas().find_map(on_schema))
    }

    fn is_on_block(&self, block: BlockId, wanted: BuiltInDecorator) -> bool {
        self.find_on_block(block, wanted, Some).is_some()
    }

    /// Whether a sealed block is kept out of the output.
    pub fn is_hidden_block(&self, block: BlockId) -> bool {
        self.machine.program.features.has_hidden && self.is_on_block(block, BuiltInDecorator::Hidden)
    }

    /// Whether a sealed block's member is kept out of the output; a kind is, if all its blocks are.
    #[inline]
    pub fn is_hidden(&self, member: NodeId) -> bool {
        let is_marked = |node: NodeId| {
            self.machine.graph[node].is_item()
                && self.machine.decorators_on(node, BuiltInDecorator::Hidden).next().is_some()
        };
        match self.machine.graph[member].role {
            _ if !self.machine.program.features.has_hidden => false,
            Role::Kind => self.machine.graph.groups[self.machine.graph[member].group()]
                .blocks
                .iter()
                .all(|&block| self.is_hidden_block(block)),
            _ if self.machine.graph.replaced.is_empty() && self.machine.graph.partials.is_empty() => is_marked(member),
            _ => {
                self.machine.graph.with_replaced(member).any(is_marked)
                    || self
                        .machine
                        .graph
                        .partials
                        .get(&member)
                        .is_some_and(|parts| parts.iter().copied().any(is_marked))
            }
        }
    }

    /// Makes sure that all the decorators of these blocks are known.
    pub(in crate::engine) fn open_all(&mut self, blocks: &[BlockId]) -> MayWait<()> {
        let mut batch = Batch::default();
        self.machine.spend(blocks.len() * 4)?;
        // Any override that has `@list` or `@hidden` answers to any name.
        let want = Want::Named(Class::Let, self.machine.settings.words.root);
        for &block in blocks {
            if self.machine.planner_ref().is_planned(block) {
                continue;
            }
            batch
                .take(self.machine.expander().open(block).and_then(|()| self.machine.expander().amend(block, want)))?;
        }
        batch.ready()
    }

    /// Whether `@list` makes a list of these blocks, which are all those of one kind in one scope.
    #[inline]
    pub(in crate::engine) fn is_list(&mut self, blocks: &[BlockId]) -> MayWait<bool> {
        let Some(&first) = blocks.first() else { return Ok(false) };
        if let Some(is_list) = self.machine.graph[first].is_typed_list {
            return Ok(is_list);
        } else if !self.machine.program.uses(self.machine.graph[first].kind).any(Uses::LISTED)
            && !self.machine.program.features.has_list_schemas
        {
            return Ok(false);
        }
        self.open_all(blocks)?;
        Ok(self.has_list(blocks))
    }

    fn has_list(&self, blocks: &[BlockId]) -> bool {
        let is_listed = || {
            self.machine.program.features.has_lists
                && blocks.iter().any(|&block| self.is_on_block(block, BuiltInDecorator::List))
        };
        blocks.first().and_then(|&first| self.machine.graph[first].is_typed_list).unwrap_or_else(is_listed)
    }

    /// The blocks of a kind's node that are output, and their shape. They have been opened.
    pub fn output_group(&self, kind: NodeId) -> Group {
        let mut group = self.machine.graph.groups[self.machine.graph[kind].group()].clone();
        group.is_list = self.has_list(&group.blocks);
        group.blocks.retain(|&mut block| !self.is_hidden_block(block));
        group
    }

    /// The key that an open block's own `@list(id = "key")`, or its schema's, names.
    fn list_key(&mut self, block: BlockId) -> Option<Sym> {
        let key = |list: &Decorator| match self.machine.tree[self.machine.tree[list.args].first()?.value].kind {
            ExprKind::Str(key) => Some(key),
            _ => None,
        };
        let key = self.find_on_block(block, BuiltInDecorator::List, key)?;
        Some(self.machine.heap.texts.intern_str(key))
    }

    /// The key under which an open block has its ID as a field, if it has one. See [`Self::find_key_of_siblings`].
    #[inline]
    pub fn key_of_id(&mut self, block: BlockId) -> Option<Sym> {
        let found = &self.machine.graph[block];
        let kind =
            (self.machine.program.features.has_lists && found.id.is_some()).then_some((found.parent, found.kind))?;
        self.list_key(block).or_else(|| *self.machine.memo.output.list_keys.get(&kind)?)
    }

    /// Whether a sibling's `@list(id = "key")` may speak for this block.
    #[inline]
    pub(in crate::engine) fn may_take_key_of_sibling(&self, block: BlockId) -> bool {
        let found = &self.machine.graph[block];
        self.machine.program.uses(found.kind).any(Uses::KEYED) && found.id.is_some() && !found.is_aside()
    }

    /// One block's `@list(id = "key")` speaks for all of its kind in its scope. This makes that key known.
    #[inline(never)]
    pub(in crate::engine) fn find_key_of_siblings(&mut self, block: BlockId) -> MayWait<()> {
        let (parent, kind) = (self.machine.graph[block].parent, self.machine.graph[block].kind);
        if self.list_key(block).is_some() || self.machine.memo.output.list_keys.contains_key(&(parent, kind)) {
            return Ok(());
        }
        let siblings = match self.machine.resolver().children(parent, Want::Named(Class::Kind, kind), None) {
            Err(Stop::Failed) => Vec::new(),
            siblings => siblings?,
        };
        self.open_all(&siblings)?;
        let key = siblings.into_iter().find_map(|sibling| self.list_key(sibling));
        self.machine.memo.output.list_keys.insert((parent, kind), key);
        Ok(())
    }

    /// The member that holds a block's ID under this key.
    pub(in crate::engine) fn id_node(&mut self, block: BlockId, key: Sym) -> NodeId {
        if let Some(&known) = self.machine.memo.output.id_nodes.get(&block) {
            return known;
        }
        let (id, declaration) = (self.machine.resolver().id_of(block), self.machine.graph[block].declaration);
        let node =
            Node::named(Role::InlineId, self.machine.graph[block].env, self.machine.graph[declaration].item(), key);
        let node = self.machine.graph.add_node(node.done(id));
        self.machine.heap.pin();
        self.machine.note_read_by(node, declaration);
        self.machine.memo.output.id_nodes.insert(block, node);
        node
    }
}
