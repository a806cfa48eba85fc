//! The places and names of nodes and blocks, and the texts of values, for messages.

use super::Machine;
use super::eval::push_wcl;
use super::graph::Role;
use crate::base::diagnostic::quoted;
use crate::base::source::Span;
use crate::base::text::{Sym, abbreviate};
use crate::data::View;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::syntax::{BlockDecl, ItemKind, Type, TypeKind};

impl<'a> Machine<'a> {
    /// The syntax of a node whose source is a block's item.
    #[inline]
    pub fn declaration(&self, node: NodeId) -> &'a BlockDecl {
        let ItemKind::Block(block) = self.tree[self.graph[node].item()].kind else {
            unreachable!("the item is a block")
        };
        &self.tree[block]
    }

    /// A block's kind and ID in its first declaration; for the root, the start of the entry file.
    pub fn block_span(&self, block: BlockId) -> Span {
        match self.graph[block].declaration {
            NodeId::NONE => Span::default(),
            declaration => self.name_span(declaration),
        }
    }

    /// Where a node's name is written, or else the node itself.
    pub fn name_span(&self, id: NodeId) -> Span {
        let node = &self.graph[id];
        match node.role {
            Role::Inline | Role::Parameter | Role::Default | Role::Part => self.tree[node.expr()].span,
            Role::External => Span::default(),
            Role::Kind => self.block_span(self.graph.groups[node.group()].blocks[0]),
            Role::Output => self.block_span(node.block()),
            _ => match &self.tree[node.item()].kind {
                ItemKind::Attribute { name, .. } | ItemKind::Let { name, .. } => name.span,
                ItemKind::Call { name, .. } | ItemKind::Export(name) => name.span,
                &ItemKind::ComputedAttribute { name, .. } => self.tree[name].span,
                ItemKind::Table(table) => table.name.span,
                ItemKind::Validation(validation) => validation.name.span,
                ItemKind::For(each) if node.role == Role::Variable => {
                    each.index.filter(|index| index.sym == node.name()).unwrap_or(each.item).span
                }
                ItemKind::For(each) => self.tree[each.list].span,
                ItemKind::If(choice) => self.tree[choice.branches[0].0].span,
                &ItemKind::Block(block) => {
                    let block = &self.tree[block];
                    block.id.map_or(block.kind.span, |id| block.kind.span.to(id.span))
                }
                _ => self.tree[node.item()].span,
            },
        }
    }

    /// Where a node's expression is written.
    pub fn value_span(&self, id: NodeId) -> Span {
        let node = &self.graph[id];
        match node.is_item().then(|| &self.tree[node.item()].kind) {
            Some(&ItemKind::Attribute { value, .. } | &ItemKind::Let { value, .. }) => self.tree[value].span,
            Some(&ItemKind::ComputedAttribute { value, .. }) if node.role == Role::Attribute => self.tree[value].span,
            Some(&ItemKind::Spread(value)) => self.tree[value].span,
            _ => self.name_span(id),
        }
    }

    /// `service web`, or the top level.
    pub fn block_label(&self, block: BlockId) -> String {
        let kind = &self.heap[self.graph[block].kind];
        match self.graph[block].id {
            _ if block == BlockId::ROOT => "the top level".to_owned(),
            _ if self.graph[block].parent == BlockId::NONE => {
                format!("the top level of {}", self.program[self.graph[self.graph[block].env].file()].name)
            }
            Some(id) => format!("`{kind} {}`", abbreviate(&self.heap[id])),
            None => format!("`{kind}`"),
        }
    }

    /// A few words for a node.
    pub fn label(&self, id: NodeId) -> String {
        let node = &self.graph[id];
        match node.role {
            Role::For => "for".to_owned(),
            Role::If => "if".to_owned(),
            Role::Output => self.block_label(node.block()).replace('`', ""),
            Role::Part if node.definition() != NodeId::NONE => self.label(node.definition()),
            Role::Part => "expression".to_owned(),
            Role::Block | Role::Override => format!("ID of {}", &self.heap[self.declaration(id).kind.sym]),
            Role::Call | Role::Copy | Role::Remove | Role::Spread | Role::Inert => {
                abbreviate(self.sources.text(self.name_span(id)))
            }
            _ => abbreviate(&self.heap[node.name()]),
        }
    }

    /// `service#api.tls`; empty for the root.
    pub fn path_of(&self, block: BlockId) -> String {
        let blocks =
            std::iter::successors(Some(&self.graph[block]), |inner| self.graph.blocks.get(inner.parent.0 as usize));
        let mut parts: Vec<String> = Vec::new();
        for found in blocks.filter(|found| found.parent != BlockId::NONE) {
            let id = found.id.map_or(String::new(), |id| match &self.heap[id] {
                bare if !bare.is_empty() && bare.bytes().all(crate::base::text::is_id_byte) => format!("#{bare}"),
                other => format!("#{}", crate::data::json::to_json(View::Str(other))),
            });
            parts.insert(0, format!("{}{id}", &self.heap[found.kind]));
        }
        parts.join(".")
    }

    /// A member's name, after the path of its block.
    pub fn full_name(&self, node: NodeId) -> String {
        let holder =
            if self.graph[node].role == Role::Inline { self.graph.holder_of(node) } else { self.graph[node].env };
        match self.graph[holder].scope {
            scope if self.graph[scope].parent == BlockId::NONE || !self.graph[node].is_attribute() => self.label(node),
            scope => format!("{}.{}", self.path_of(scope), self.label(node)),
        }
    }

    /// The start of a value, for a message.
    pub fn preview(&self, value: HeapValue) -> String {
        let mut text = String::new();
        push_wcl(&self.heap, value, &mut text, 160);
        abbreviate(&text)
    }

    /// A type as it is written, but with only the names of the fields of one that is written in place.
    pub fn type_text(&self, ty: &Type) -> String {
        let (mut text, mut at) = (String::new(), ty.span.start);
        let records = std::cell::RefCell::new(Vec::new());
        ty.refers_to(&|inner| {
            if let TypeKind::Record(record) = inner.kind {
                records.borrow_mut().push((inner.span, record));
            }
            false
        });
        for (span, record) in records.into_inner() {
            let names: Vec<&str> =
                self.tree.fields_of(record).iter().map(|field| self.sources.text(field.name.span)).collect();
            text += &format!("{}{{ {} }}", self.sources.text(Span { start: at, end: span.start }), names.join(", "));
            at = span.end;
        }
        text + self.sources.text(Span { start: at, ..ty.span })
    }

    /// A name that may have come from a value, for a message.
    pub fn quote_name(&self, name: Sym) -> String {
        quoted(&format!("`{}`", abbreviate(&self.heap[name])), "<sensitive>")
    }
}
