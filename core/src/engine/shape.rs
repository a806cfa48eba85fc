//! What is output, and in which shape: `@hidden` and `@list`.

use super::expand::Want;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::expand::Class;
use crate::engine::graph::{Group, Node, Role};
use crate::engine::{Batch, Machine, MayWait};
use crate::load::Uses;
use crate::syntax::{BuiltInDecorator, Decorator, ExprKind, ItemId};

impl<'a> Machine<'a> {
    /// The first result of `read` among the uses of a built-in on an open block's declarations, then on its schemas.
    #[inline]
    fn find_on_block<T>(
        &self,
        block: BlockId,
        wanted: BuiltInDecorator,
        read: impl Fn(&'a Decorator) -> Option<T>,
    ) -> Option<T> {
        let (tree, found) = (self.tree, &self.graph[block]);
        let on_item = |item: ItemId| tree.uses_of(tree[item].decorators, wanted).find_map(&read);
        let on_schema = |schema: u32| on_item(self.program.schemas[schema as usize].item);
        found
            .declarations()
            .find_map(|node| on_item(self.graph[node].item()))
            .or_else(|| found.schemas().find_map(on_schema))
    }

    fn is_on_block(&self, block: BlockId, wanted: BuiltInDecorator) -> bool {
        self.find_on_block(block, wanted, Some).is_some()
    }

    /// Whether a sealed block is kept out of the output.
    pub fn is_hidden_block(&self, block: BlockId) -> bool {
        self.program.features.has_hidden && self.is_on_block(block, BuiltInDecorator::Hidden)
    }

    /// Whether a sealed block's member is kept out of the output; a kind is, if all its blocks are.
    #[inline]
    pub fn is_hidden(&self, member: NodeId) -> bool {
        let is_marked = |node: NodeId| {
            self.graph[node].is_item() && self.decorators_on(node, BuiltInDecorator::Hidden).next().is_some()
        };
        match self.graph[member].role {
            _ if !self.program.features.has_hidden => false,
            Role::Kind => {
                self.graph.groups[self.graph[member].group()].blocks.iter().all(|&block| self.is_hidden_block(block))
            }
            _ if self.graph.replaced.is_empty() && self.graph.partials.is_empty() => is_marked(member),
            _ => {
                self.graph.with_replaced(member).any(is_marked)
                    || self.graph.partials.get(&member).is_some_and(|parts| parts.iter().copied().any(is_marked))
            }
        }
    }

    /// Makes sure that all the decorators of these blocks are known.
    pub(super) fn open_all(&mut self, blocks: &[BlockId]) -> MayWait<()> {
        let mut batch = Batch::default();
        self.spend(blocks.len() * 4)?;
        // Any override that has `@list` or `@hidden` answers to any name.
        let want = Want::Named(Class::Let, self.settings.words.root);
        for &block in blocks {
            batch.take(self.open(block).and_then(|()| self.amend(block, want)))?;
        }
        batch.ready()
    }

    /// Whether `@list` makes a list of these blocks, which are all those of one kind in one scope.
    #[inline]
    pub(super) fn is_list(&mut self, blocks: &[BlockId]) -> MayWait<bool> {
        let Some(&first) = blocks.first().filter(|_| self.program.features.has_lists) else { return Ok(false) };
        if !self.program.uses(self.graph[first].kind).any(Uses::LISTED) && !self.program.features.has_list_schemas {
            return Ok(false);
        }
        self.open_all(blocks)?;
        Ok(self.has_list(blocks))
    }

    fn has_list(&self, blocks: &[BlockId]) -> bool {
        self.program.features.has_lists && blocks.iter().any(|&block| self.is_on_block(block, BuiltInDecorator::List))
    }

    /// The blocks of a kind's node that are output, and their shape. They have been opened.
    pub fn output_group(&self, kind: NodeId) -> Group {
        let mut group = self.graph.groups[self.graph[kind].group()].clone();
        group.is_list = self.has_list(&group.blocks);
        group.blocks.retain(|&mut block| !self.is_hidden_block(block));
        group
    }

    /// The key that an open block's own `@list(id = "key")`, or its schema's, names.
    fn list_key(&mut self, block: BlockId) -> Option<Sym> {
        let key = |list: &Decorator| match self.tree[self.tree[list.args].first()?.value].kind {
            ExprKind::Str(key) => Some(key),
            _ => None,
        };
        let key = self.find_on_block(block, BuiltInDecorator::List, key)?;
        Some(self.heap.texts.intern_str(key))
    }

    /// The key under which an open block has its ID as a field, if it has one.
    #[inline]
    pub fn key_of_id(&mut self, block: BlockId) -> Option<Sym> {
        if self.program.features.has_lists && self.graph[block].id.is_some() { self.list_key(block) } else { None }
    }

    /// The member that holds a block's ID under this key.
    pub(super) fn id_node(&mut self, block: BlockId, key: Sym) -> NodeId {
        if let Some(&known) = self.memo.id_nodes.get(&block) {
            return known;
        }
        let (id, declaration) = (self.id_of(block), self.graph[block].declaration);
        let node = Node::named(Role::InlineId, self.graph[block].env, self.graph[declaration].item(), key);
        let node = self.graph.add_node(node.done(id));
        self.heap.pin();
        self.note_read_by(node, declaration);
        self.memo.id_nodes.insert(block, node);
        node
    }

    /// The member for a block's ID, if `name` is the key that a sibling's `@list(id = "key")` gives to its whole kind.
    pub fn id_node_from_sibling(&mut self, block: BlockId, name: Sym) -> Option<NodeId> {
        let found = &self.graph[block];
        let kind = found.id.and_then(|_| self.graph.member(found.parent, found.kind, false))?;
        let has_key =
            self.graph[kind].role == Role::Kind && self.key_of_id(block).is_none() && self.key_of_kind(kind)? == name;
        has_key.then(|| self.id_node(block, name))
    }

    fn key_of_kind(&mut self, kind: NodeId) -> Option<Sym> {
        let all = self.graph.groups[self.graph[kind].group()].blocks.clone();
        all.into_iter().find_map(|block| self.list_key(block))
    }

    /// One block's `@list(id = "key")` speaks for its whole kind: this puts the others' IDs into their `outputs`.
    pub(super) fn add_ids_to_outputs(
        &mut self,
        kind: NodeId,
        blocks: &[BlockId],
        outputs: &mut [HeapValue],
    ) -> MayWait<()> {
        let Some(key) = self.key_of_kind(kind) else { return Ok(()) };
        for (&block, output) in blocks.iter().zip(outputs) {
            if let (HeapValue::Map(own), Some(_), None) = (*output, self.graph[block].id, self.key_of_id(block)) {
                let id = self.id_of(block);
                let first = self.heap.map(&[key], [id]);
                *output = HeapValue::Map(self.merge(first, own)?);
            }
        }
        Ok(())
    }
}
