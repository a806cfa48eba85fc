//! Turns a name in code that runs many times into a position.
//!
//! Where the environments between a name and its definition hold only what their text says, every other run of that
//! code finds the same node at the same offset, the same number of environments out.

use super::Resolver;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::graph::{EnvId, EnvKind, Graph, Progress, Role};
use crate::load::Uses;

/// A node, seen from an environment.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    hops: u16,
    offset: u32,
}

impl Slot {
    /// The node in it, unless an environment on the way has more in it than its text says.
    #[inline(always)]
    pub fn node_from(self, mut env: EnvId, graph: &Graph) -> Option<NodeId> {
        for _ in 0..self.hops {
            env = Some(&graph[env]).filter(|env| env.is_fixed)?.parent;
        }
        graph[env].is_fixed.then(|| NodeId(graph.first_node(env).0 + self.offset))
    }
}

/// Farther out, finding the slot costs about what looking the name up does.
const MAX_HOPS: usize = 16;

impl Resolver<'_> {
    /// The slot of `found`, which a name in the expression of `asker` has just been resolved to.
    pub(in crate::engine) fn slot_of(&self, asker: NodeId, found: NodeId) -> Option<Slot> {
        for (env, hops) in self.machine.graph.outward(self.machine.graph[asker].env).take(MAX_HOPS).zip(0..) {
            let (env, nodes) = (&self.machine.graph[env], self.machine.graph.nodes_of(env).all());
            if !env.is_fixed {
                return None;
            } else if nodes.contains(&found.0) {
                // What a loop or branch adds to its block is shared: another iteration finds this one, not its own.
                let is_own = match self.machine.graph[found] {
                    // Another instance may have overridden it.
                    node if env.kind == EnvKind::File && env.root != BlockId::ROOT => {
                        node.role == Role::Let && !self.machine.program.uses(node.name()).any(Uses::OVERRIDDEN)
                    }
                    // A variable further out wins over it, wherever no `let` on the way hides that.
                    node if node.is_attribute() && self.may_hide_variable(node.name()) => false,
                    node => {
                        matches!(env.kind, EnvKind::Block | EnvKind::File)
                            || matches!(node.role, Role::Let | Role::Variable)
                    }
                };
                return is_own.then_some(Slot { hops, offset: found.0 - nodes.start });
            }
        }
        None
    }

    fn may_hide_variable(&self, name: Sym) -> bool {
        let uses = self.machine.program.uses(name);
        uses.any(Uses::BOUND) && uses.any(Uses::LET | Uses::PARTIAL_LET)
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

    #[inline(always)]
    pub(in crate::engine) fn node_in_slot(&self, asker: NodeId, slot: Slot) -> Option<NodeId> {
        slot.node_from(self.machine.graph[asker].env, &self.machine.graph)
    }
}
