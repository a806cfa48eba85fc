//! Small facts about nodes and values, which every part of the engine needs and none owns.

use super::graph::Role;
use super::{Machine, MayWait};
use crate::base::source::Span;
use crate::base::text::{Str, Sym};
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::graph::{EnvId, EnvKind};
use crate::load::{FileId, ModuleId, Uses};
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
        self.graph.env_of(node).file()
    }

    /// The top level of `file` as the text of `env` sees it: in its own instance, or else through the module's name.
    #[inline]
    pub(super) fn top_level_for(&self, file: FileId, env: EnvId) -> EnvId {
        self.top_level_in(file, self.graph[env].root).unwrap_or(self.graph.file_env(file))
    }

    /// The top level of `file` in `root`, if that is of the file's module.
    #[inline]
    pub(super) fn top_level_in(&self, file: FileId, root: BlockId) -> Option<EnvId> {
        let (loaded, found) = (&self.program[file], &self.graph[root]);
        (found.module == loaded.module && found.env != EnvId::NONE).then(|| EnvId(found.env.0 + loaded.position))
    }

    /// Where the expressions of a schema in `file` are evaluated, for what stands in `env`. That is the nearest
    /// instance of the schema's module, since an importer's text may stand in one.
    #[inline]
    pub fn home(&self, file: FileId, env: EnvId) -> EnvId {
        if self.program[file].module == ModuleId::ENTRY {
            self.graph.file_env(file)
        } else {
            self.home_in_module(file, env)
        }
    }

    #[inline(never)]
    fn home_in_module(&self, file: FileId, env: EnvId) -> EnvId {
        let around = self.graph.upward(self.graph[env].scope).map(|block| self.graph.root_of(block));
        let found = [self.graph[env].root].into_iter().chain(around).find_map(|root| self.top_level_in(file, root));
        found.unwrap_or(self.graph.file_env(file))
    }

    /// `home`, unless it is that of a schema which has inherited the text at `span` from another file.
    #[inline]
    pub(super) fn home_of_text(&self, span: Span, home: EnvId) -> EnvId {
        let may_be_inherited = self.program.features.has_schema_bases && self.graph[home].kind == EnvKind::File;
        if may_be_inherited { self.home(self.program.file_of_text(span), home) } else { home }
    }

    /// Whether this attribute stands in the body of an instance, and names an input of its module.
    #[inline]
    pub fn sets_input(&self, node: NodeId) -> bool {
        self.program.features.has_templates && {
            let (found, env) = (&self.graph[node], self.graph.env_of(node));
            matches!(found.role, Role::Attribute | Role::Table)
                && !env.is_top_level()
                && self.has_input(env.scope, found.name())
        }
    }

    #[inline]
    pub(super) fn has_input(&self, block: BlockId, name: Sym) -> bool {
        let found = &self.graph[block];
        found.is_root() && self.program.uses(name).any(Uses::TYPED) && {
            let inputs = &self.program[found.module].inputs;
            if inputs.len() <= 16 { inputs.keys().any(|&input| input == name) } else { inputs.contains_key(&name) }
        }
    }

    /// Whether this attribute stands for blocks that amend a map. Its item is the first of them.
    #[inline]
    pub fn amends_map(&self, node: NodeId) -> bool {
        self.program.features.amends_maps
            && self.graph[node].role == Role::Attribute
            && matches!(self.tree[self.graph[node].item()].kind, ItemKind::Block(_))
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

    /// The node of the spread, computed name or block that made an attribute.
    pub fn spread_of(&self, attribute: NodeId) -> NodeId {
        let (graph, env) = (&self.graph, self.graph[attribute].env);
        NodeId(graph.nodes_of(env).items().start + graph[attribute].item().0 - graph[env].items.start)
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
