//! The document's blocks, as a host sees them.

use super::Retained;
use crate::base::error::Error;
use crate::base::value::Map;
use crate::base::watchdog::Watchdog;
use crate::data::View;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::document::{Block, Decorator};
use crate::engine::Machine;
use crate::engine::graph::Role;

impl Retained {
    /// The top-level blocks, or those of one kind. If the watchdog fires, they are incomplete.
    pub fn blocks(&mut self, kind: Option<&str>, watchdog: &Watchdog) -> Result<Vec<Block>, Error> {
        self.with_machine(|machine| {
            let mut blocks = machine.graph().children_of(BlockId::ROOT).to_vec();
            blocks.retain(|&block| kind.is_none_or(|kind| &machine.heap()[machine.graph()[block].kind] == kind));
            blocks
                .into_iter()
                .take_while(|_| !must_stop(watchdog))
                .map(|block| public_block(machine, block, watchdog))
                .collect()
        })
    }
}

fn must_stop(watchdog: &Watchdog) -> bool {
    watchdog.tick() || watchdog.has_fired()
}

fn public_block(machine: &mut Machine<'_>, block: BlockId, watchdog: &Watchdog) -> Block {
    let mut public = childless_block(machine, block);
    for position in (0..machine.graph().children_of(block).len()).take_while(|_| !must_stop(watchdog)) {
        public.children.push(public_block(machine, machine.graph().children_of(block)[position], watchdog));
    }
    *public
}

#[inline(never)]
fn childless_block(machine: &mut Machine<'_>, block: BlockId) -> Box<Block> {
    let (decorators, found) = (public_decorators(machine, block), &machine.graph()[block]);
    let mut attributes = Map::new();
    if let Some(HeapValue::Map(output)) = (found.output != NodeId::NONE).then(|| machine.graph()[found.output].value) {
        for (&name, &value) in machine.heap().keys(output).iter().zip(&machine.heap()[output.values]) {
            if machine.graph().member(block, name, false).is_some_and(|node| machine.graph()[node].role != Role::Kind) {
                attributes.insert(machine.heap()[name].to_owned(), View::in_heap(machine.heap(), value).to_value());
            }
        }
    }
    let (kind, id) = (machine.heap()[found.kind].to_owned(), found.id.map(|id| machine.heap()[id].to_owned()));
    Box::new(Block { kind, id, attributes, children: Vec::new(), decorators })
}

fn public_decorators(machine: &mut Machine<'_>, block: BlockId) -> Vec<Decorator> {
    let (span, env) = (machine.block_span(block), machine.graph()[block].env);
    let mut public = Vec::new();
    for (decorator, env) in
        machine.complete(span, env, |machine| machine.schemas().decorators_of_block(block)).unwrap_or_default()
    {
        let mut args = Map::new();
        for argument in machine
            .complete(span, env, |machine| machine.schemas().arguments(decorator, env))
            .iter()
            .flat_map(|all| all.0.iter())
        {
            let export = |machine: &mut Machine<'_>| {
                let exported = machine.exporter().export(argument.value)?;
                let bytes = exported.bytes.saturating_add(exported.copy_bytes);
                machine.check_room(bytes)?;
                machine.count_bytes(bytes);
                Ok(exported)
            };
            if let Some(exported) = machine.complete(span, env, export) {
                args.insert(argument.name.clone(), View::in_heap(machine.heap(), exported.value).to_value());
            }
        }
        public.push(Decorator { name: machine.heap()[decorator.name.sym].to_owned(), args });
    }
    public
}
