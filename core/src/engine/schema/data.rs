//! Attributes and tables that have the name of a schema.
//!
//! `server = { port = 80 }` is output just as `server { port = 80 }` is, so `schema "server"` governs both.

use super::{Giver, Schemas};
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::MayWait;
use crate::engine::graph::{Presence, Role};
use crate::syntax::{BuiltInDecorator, ExprKind, ItemKind, Type};

impl<'a> Schemas<'a> {
    /// The schema that governs an attribute or table of its name. Below the top level, the block's own field of that
    /// name comes first, and so does a `@parent` that rules the schema out there.
    pub(in crate::engine) fn schema_named_like(&mut self, node: NodeId) -> MayWait<Option<u32>> {
        let (name, block, program) =
            (self.machine.graph[node].name(), self.machine.graph.env_of(node).scope, self.machine.program);
        // What an override sets is governed as what it amends is.
        let (graph, env) = (&self.machine.graph, self.machine.graph[node].env);
        let root = if graph.is_in_override(&graph[env]) { graph.root_of(block) } else { graph[env].root };
        let number = program[graph[root].module].schema_named.get(&name);
        let Some(&number) =
            number.filter(|_| graph[block].presence != Presence::InMap && !self.machine.sets_input(node))
        else {
            return Ok(None);
        };
        let field = self.machine.graph[block].schemas().find_map(|own| program.schemas[own as usize].any_field(name));
        if self.machine.graph[block].is_root() {
            let is_it = |ty: &Type| program.schema_of_type(ty, &self.machine.heap.texts) == Some(number);
            return Ok(field.is_none_or(|field| !field.ty.refers_to(&is_it)).then_some(number));
        } else if field.is_some() {
            return Ok(None);
        }
        let schema = &program.schemas[number as usize];
        for rule in self.machine.tree.uses_of(schema.decorators, BuiltInDecorator::Parent) {
            let kinds = self.arguments(rule, self.machine.home(schema.file, env))?.get("kinds");
            if self.names_in(kinds).iter().all(|kind| kind != &self.machine.heap[self.machine.graph[block].kind]) {
                return Ok(None);
            }
        }
        Ok(Some(number))
    }

    /// The type that an attribute's or table's value must have, if it looks like the output of a schema's blocks.
    pub fn type_as_blocks(&mut self, node: NodeId, value: HeapValue) -> MayWait<Option<&'a Type>> {
        let is_record = |value: &HeapValue| matches!(value, HeapValue::Map(_) | HeapValue::Block(_));
        if !is_record(&value) && !matches!(value, HeapValue::List(_)) {
            return Ok(None);
        }
        let Some(number) = self.schema_named_like(node)? else { return Ok(None) };
        let schema = &self.machine.program.schemas[number as usize];
        Ok(match value {
            HeapValue::List(list) => {
                self.machine.spend(list.len())?;
                self.machine.heap[list].iter().any(is_record).then_some(&schema.as_data.list)
            }
            // Where a comprehension finds nothing, there are no blocks, rather than one without fields.
            HeapValue::Map(map) if map.values.len == 0 => self.is_written_map(node).then_some(&schema.as_data.one),
            HeapValue::Map(map) => {
                self.machine.spend(map.values.len() * 2)?;
                let is_by_id = self.machine.heap[map.values].iter().all(is_record)
                    && self.machine.heap.keys(map).iter().all(|&key| schema.any_field(key).is_none());
                Some(if is_by_id { &schema.as_data.by_id } else { &schema.as_data.one })
            }
            _ => Some(&schema.as_data.one),
        })
    }

    fn is_written_map(&self, node: NodeId) -> bool {
        self.machine.graph[node].role == Role::Attribute
            && matches!(self.machine.tree[self.machine.graph[node].item()].kind, ItemKind::Attribute { value, .. }
                if matches!(self.machine.tree[value].kind, ExprKind::Map(_)))
    }

    /// An attribute's value with what the schema of its name adds.
    pub(super) fn completed_as_blocks(&mut self, node: NodeId, value: HeapValue) -> MayWait<HeapValue> {
        self.type_as_blocks(node, value)?
            .map_or(Ok(value), |ty| self.completed(value, ty, Giver::Document, self.machine.graph[node].env))
    }
}
