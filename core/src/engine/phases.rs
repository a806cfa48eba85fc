//! The steps of an evaluation that the pipeline starts, besides expansion.

use super::Machine;
use super::graph::{EnvId, Progress, Role};
use crate::data::heap::{HeapValue, NodeId};
use crate::syntax::ExprId;

impl Machine<'_> {
    /// Gives the result of `phases`, which evaluate the document. With `rules` it has [plans](super::plan), and then
    /// `phases` may run twice.
    pub fn evaluate<T>(&mut self, rules: Option<super::PlanRules>, phases: &mut dyn FnMut(&mut Machine<'_>) -> T) -> T {
        self.planner().evaluate(rules, phases)
    }

    /// Has the document evaluated again without plans, if it has any.
    pub fn give_up_plans(&mut self) {
        self.planner().abandon();
    }

    /// The node of an expression from outside the files, which sees what the entry file's top level sees.
    pub fn node_at_top_level(&mut self, expression: ExprId) -> NodeId {
        self.part(expression, EnvId::ENTRY, NodeId::NONE)
    }

    /// The value of such an expression, as plain data.
    pub fn export_at_top_level(&mut self, expression: ExprId) -> Option<HeapValue> {
        let node = self.node_at_top_level(expression);
        let value = self.complete(self.tree[expression].span, EnvId::ENTRY, |machine| {
            let exported = machine.value(node).and_then(|value| machine.exporter().export(value))?;
            machine.check_room(exported.bytes.saturating_add(exported.copy_bytes)).map(|()| exported.value)
        });
        self.heap.pin();
        value
    }

    /// Lets and arguments that nothing has needed are evaluated too, so that their errors are found.
    pub fn evaluate_unused(&mut self) {
        self.resolver().note_replaced_lets();
        for id in (0..self.graph.nodes.len() as u32).map(NodeId) {
            let node = &self.graph[id];
            if node.progress == Progress::Done || !matches!(node.role, Role::Let | Role::Parameter | Role::PartialLet) {
                continue;
            }
            let scope = self.graph[node.env].scope;
            let is_later_fragment =
                node.role == Role::PartialLet && self.graph.member(scope, node.name(), true) != Some(id);
            let is_spared =
                is_later_fragment || self.graph.replacements.contains_key(&id) || self.planner_ref().is_inlined(id);
            if self.graph[scope].is_checked() && !is_spared {
                self.force(id);
            }
        }
    }
}
