//! Small facts about nodes and values, which every part of the engine needs and none owns.

use super::graph::Role;
use super::{Machine, MayWait};
use crate::base::text::{Str, Sym};
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::load::FileId;
use crate::syntax::{BuiltInDecorator, Decorator, ExprId, ExprKind, ItemKind};

impl<'a> Machine<'a> {
    /// The value of an expression that is a single literal.
    #[inline]
    pub fn literal(&self, expr: ExprId) -> Option<HeapValue> {
        Some(match self.tree[expr].kind {
            ExprKind::Null => HeapValue::Null(None),
            ExprKind::Bool(value) => HeapValue::Bool(value),
            ExprKind::Int(value) => HeapValue::Int(value),
            ExprKind::Float(value) => HeapValue::Float(value),
            ExprKind::Str(text) => HeapValue::Str(text),
            ExprKind::Symbol(name) => HeapValue::Symbol(name),
            ExprKind::Identifier(name) => HeapValue::Identifier(name, BlockId::NONE),
            _ => return None,
        })
    }

    /// The text of a string, symbol or identifier.
    pub fn text_of(&self, value: HeapValue) -> Option<&str> {
        match value {
            HeapValue::Str(text) => Some(&self.heap[text]),
            HeapValue::Symbol(name) | HeapValue::Identifier(name, _) => Some(&self.heap[name]),
            _ => None,
        }
    }

    /// The file of a node at the top level; for what a macro made, that of the call.
    pub fn file_of(&self, node: NodeId) -> FileId {
        FileId(self.graph.env_of(node).part)
    }

    pub fn is_dynamic(&self, node: NodeId) -> bool {
        self.program.features.has_dynamic_names
            && self.graph[node].role == Role::Attribute
            && self.tree[self.graph[node].item()].kind.header_of_names().is_some()
    }

    /// Whether a `...` made this attribute. Then it gives way to one that is written.
    pub fn is_from_spread(&self, node: NodeId) -> bool {
        self.is_dynamic(node) && matches!(self.tree[self.graph[node].item()].kind, ItemKind::Spread(_))
    }

    /// The node of the spread or computed name that made an attribute.
    pub fn spread_of(&self, attribute: NodeId) -> NodeId {
        let env = self.graph.env_of(attribute);
        NodeId(env.item_nodes().start + self.graph[attribute].item().0 - env.items.start)
    }

    pub(super) fn intern(&mut self, text: Str) -> MayWait<Sym> {
        self.reserve(text.len as usize + 48)?;
        let (known, name) = (self.heap.texts.names.count(), self.heap.texts.intern_str(text));
        // A large table is far from the processor, and has to be rebuilt as it grows.
        self.budget.charge(if name.index() >= known { 60 } else { 0 });
        Ok(name)
    }

    /// The uses of a built-in decorator on a node's item.
    pub fn decorators_on(
        &self,
        node: NodeId,
        wanted: BuiltInDecorator,
    ) -> impl Iterator<Item = &'a Decorator> + use<'a> {
        self.tree.uses_of(self.tree[self.graph[node].item()].decorators, wanted)
    }
}
