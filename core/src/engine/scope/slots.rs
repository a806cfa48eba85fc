//! Turns a name in code that runs many times into a position.
//!
//! Where the environments between a name and its definition hold only what their text says, every other run of that
//! code finds the same node at the same offset, the same number of environments out.

use super::Resolver;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::graph::{EnvId, EnvKind, Progress, Role};
use crate::load::Uses;

/// A node, seen from an environment.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    hops: u16,
    offset: u32,
}

/// Farther out, finding the slot costs about what looking the name up does.
const MAX_HOPS: usize = 16;

impl Resolver<'_> {
    /// The slot of `found`, which a name in the expression of `asker` has just been resolved to.
    pub(in crate::engine) fn slot_of(&self, asker: NodeId, found: NodeId) -> Option<Slot> {
        for (env, hops) in self.machine.graph.outward(self.machine.graph[asker].env).take(MAX_HOPS).zip(0..) {
            let env = &self.machine.graph[env];
            if !env.is_fixed {
                return None;
            } else if (env.first..env.item_nodes().end).contains(&found.0) {
                // What a loop or branch adds to its block is shared: another iteration finds this one, not its own.
                let is_own = match self.machine.graph[found] {
                    // Another instance may have overridden it.
                    node if env.kind == EnvKind::File && env.root != BlockId::ROOT => {
                        node.role == Role::Let && !self.machine.program.uses(node.name()).any(Uses::OVERRIDDEN)
                    }
                    node => {
                        matches!(env.kind, EnvKind::Block | EnvKind::File)
                            || matches!(node.role, Role::Let | Role::Variable)
                    }
                };
                return is_own.then_some(Slot { hops, offset: found.0 - env.first });
            }
        }
        None
    }

    /// The loop variable or parameter that a name means, if that has its value and no `let` anywhere could hide it.
    /// Nothing else can, so this needs no fixed environments.
    #[inline(always)]
    pub(in crate::engine) fn ready_variable(&mut self, asker: NodeId, name: Sym) -> Option<NodeId> {
        if self.machine.program.uses(name).any(Uses::LET | Uses::PARTIAL_LET) {
            return None;
        }
        let (head, _) = self.nearest_head(self.machine.graph[asker].env, name)?;
        let found = &self.machine.graph[head];
        (head != asker && found.progress == Progress::Done && !found.value.is_error()).then_some(head)
    }

    /// The node in a slot, unless an environment on the way has more in it than its text says.
    #[inline(always)]
    pub(in crate::engine) fn node_in_slot(&self, asker: NodeId, Slot { hops, offset }: Slot) -> Option<NodeId> {
        let mut id: EnvId = self.machine.graph[asker].env;
        for _ in 0..hops {
            id = Some(&self.machine.graph[id]).filter(|env| env.is_fixed)?.parent;
        }
        Some(&self.machine.graph[id]).filter(|env| env.is_fixed).map(|env| NodeId(env.first + offset))
    }
}
