//! The document's blocks, as a host sees them.

use super::Retained;
use crate::base::value::Map;
use crate::data::View;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::document::{Block, Decorator};
use crate::engine::Machine;
use crate::engine::graph::Role;

impl Retained {
    /// The top-level blocks, or those of one kind.
    pub fn blocks(&mut self, kind: Option<&str>) -> Vec<Block> {
        let blocks = self.with_machine(|machine| {
            let mut blocks = machine.graph[BlockId::ROOT].children().to_vec();
            blocks.retain(|&block| kind.is_none_or(|kind| &machine.heap[machine.graph[block].kind] == kind));
            blocks.into_iter().map(|block| machine.public_block(block)).collect()
        });
        blocks.unwrap_or_default()
    }
}

impl Machine<'_> {
    fn public_block(&mut self, block: BlockId) -> Block {
        let mut public = self.childless_block(block);
        for position in 0..self.graph[block].children().len() {
            public.children.push(self.public_block(self.graph[block].children()[position]));
        }
        *public
    }

    #[inline(never)]
    fn childless_block(&mut self, block: BlockId) -> Box<Block> {
        let (decorators, found) = (self.public_decorators(block), &self.graph[block]);
        let mut attributes = Map::new();
        if let Some(HeapValue::Map(output)) = (found.output != NodeId::NONE).then(|| self.graph[found.output].value) {
            for (&name, &value) in self.heap.keys(output).iter().zip(&self.heap[output.values]) {
                if self.graph.member(block, name, false).is_some_and(|node| self.graph[node].role != Role::Kind) {
                    attributes.insert(self.heap[name].to_owned(), View::in_heap(&self.heap, value).to_value());
                }
            }
        }
        let (kind, id) = (self.heap[found.kind].to_owned(), found.id.map(|id| self.heap[id].to_owned()));
        Box::new(Block { kind, id, attributes, children: Vec::new(), decorators })
    }

    fn public_decorators(&mut self, block: BlockId) -> Vec<Decorator> {
        let (span, env) = (self.block_span(block), self.graph[block].env);
        let mut public = Vec::new();
        for (decorator, env) in
            self.complete(span, env, |machine| machine.decorators_of_block(block)).unwrap_or_default()
        {
            let mut args = Map::new();
            for argument in self
                .complete(span, env, |machine| machine.arguments(decorator, env))
                .iter()
                .flat_map(|all| all.0.iter())
            {
                let export = |machine: &mut Self| {
                    let exported = machine.export(argument.value)?;
                    let bytes = exported.bytes.saturating_add(exported.copy_bytes);
                    machine.check_room(bytes)?;
                    machine.budget.other_bytes += bytes;
                    Ok(exported)
                };
                if let Some(exported) = self.complete(span, env, export) {
                    args.insert(argument.name.clone(), View::in_heap(&self.heap, exported.value).to_value());
                }
            }
            public.push(Decorator { name: self.heap[decorator.name.sym].to_owned(), args });
        }
        public
    }
}
