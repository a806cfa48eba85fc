//! Attributes whose names are not in the text: those of `...map` and of `"${name}" = value`.
//!
//! They are fields, but no plain names, so that what a name means can still be told from the text.

use std::ops::Range;

use super::Expander;
use super::summary::{Class, Want};
use super::walk::{Found, Space};
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::graph::{Node, Patch, Progress, Role};
use crate::engine::{Batch, MayWait};
use crate::load::Uses;
use crate::syntax::ItemId;

impl Expander<'_> {
    /// The nodes that a spread or computed name makes: all, or the one that is wanted.
    #[inline(never)]
    pub(super) fn attributes_made_by(&mut self, spread: NodeId, want: Want) -> MayWait<Range<u32>> {
        let header = self.machine.peek(spread)?;
        if self.machine.graph[spread].first_made() == NodeId::NONE {
            self.make_attributes(spread, header).map_err(|stop| self.fail_node(spread, stop))?;
        }
        let first = self.machine.graph[spread].first_made();
        let positions = match (header, want) {
            (HeapValue::Map(map), Want::Named(_, name)) => {
                self.machine.heap.position(map, name).map_or(0..0, |at| at..at + 1)
            }
            (HeapValue::Map(map), _) => 0..map.values.len(),
            (_, Want::Named(_, name)) if self.machine.graph[first].name() != name => 0..0,
            _ => 0..1,
        };
        Ok(first.0 + positions.start as u32..first.0 + positions.end as u32)
    }

    /// A node, or for an expanded spread or computed name the attributes that it has made.
    pub fn with_attributes_made(&self, node: NodeId) -> impl Iterator<Item = NodeId> + use<> {
        let found = &self.machine.graph[node];
        let (first, count) = match (found.role, found.value) {
            (Role::Spread, _) if found.first_made() == NodeId::NONE => (0, 0),
            (Role::Spread, HeapValue::Map(map)) => (found.first_made().0, map.values.len),
            (Role::Spread, _) => (found.first_made().0, 1),
            _ => (node.0, 1),
        };
        (first..first + count).map(NodeId)
    }

    fn make_attributes(&mut self, spread: NodeId, header: HeapValue) -> MayWait<()> {
        let (env, item) = (self.machine.graph[spread].env, self.machine.graph[spread].item());
        let first = NodeId(self.machine.graph.nodes.len() as u32);
        if let HeapValue::Map(map) = header {
            self.reserve_envs(1, map.values.len())?;
            for position in 0..map.values.len() {
                let name = self.machine.heap.keys(map)[position];
                let mut node =
                    Node::named(Role::Attribute, env, item, name).done(self.machine.heap[map.values][position]);
                if self.machine.program.uses(name).any(Uses::COMPLETED) {
                    node.progress = Progress::Unset;
                }
                let node = self.machine.graph.add_node(node);
                self.machine.note_read_by(node, spread);
            }
        } else {
            let name = self.machine.evaluator().key_of(header)?;
            self.machine.graph.add_node(Node::named(Role::Attribute, env, item, name));
        }
        self.machine.graph[spread].set_first_made(first);
        Ok(())
    }

    /// Adds the dynamic attributes of a name to the `written` ones, unless they could not win against those. A spread
    /// that is the `asker` sees none from its own fragment on.
    #[inline(never)]
    pub(in crate::engine) fn add_dynamic(
        &mut self,
        scope: BlockId,
        name: Sym,
        written: &mut Found,
        skipped: Option<ItemId>,
        asker: NodeId,
    ) -> MayWait<()> {
        let want = Want::Named(Class::Dynamic, name);
        self.amend(scope, want)?;
        let is_injected =
            |&node: &NodeId| matches!(self.patch_of(self.machine.graph.env_of(node)), Some(Patch::Inject(_)));
        let may_all_win = written.nodes.is_empty() || self.is_last_wins(scope) || written.nodes.iter().any(is_injected);
        let is_own_spread = asker != NodeId::NONE
            && self.machine.graph[asker].role == Role::Spread
            && self.machine.graph.env_of(asker).scope == scope;
        let mut batch = Batch::default();
        for root in self.roots_of(Space::Scope(scope)) {
            let env = self.machine.graph[root];
            let is_in_own_fragment = || {
                let own = self.machine.graph.env_of(asker);
                own.is_top_level() || env.part == own.part
            };
            if is_own_spread && is_in_own_fragment() {
                break;
            } else if (may_all_win
                || self.machine.graph.is_in_override(&env)
                || matches!(self.patch_of(&env), Some(Patch::Set(_))))
                && let Some(found) = batch.take(self.walk(Space::Env(root), want, skipped))?
            {
                written.nodes.extend(found.nodes);
                written.failed.extend(found.failed);
            }
        }
        batch.finish()
    }
}
