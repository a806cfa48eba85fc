//! Finds what a node read by running it again, so that evaluation itself need record nothing.

use super::Evaluator;
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::graph::{Progress, Role};

impl Evaluator<'_> {
    /// The nodes that a node's own expression reads, in the order that it does.
    pub fn reads_of(&mut self, node: NodeId) -> Vec<NodeId> {
        let before = self.machine.graph[node];
        let has_code = match before.role {
            Role::Variable | Role::InlineId | Role::External | Role::Call | Role::Inert | Role::Kind | Role::Output => {
                false
            }
            Role::Remove | Role::Copy => false,
            Role::Block | Role::Override => matches!(before.value, HeapValue::Str(_)),
            _ => !before.is_overridden && before.progress == Progress::Done,
        };
        if !has_code {
            return Vec::new();
        }
        let recorded = self.machine.memo.reads.replace(Default::default());
        let queries = std::mem::take(&mut self.machine.memo.eval.queries);
        (self.machine.graph[node].progress, self.machine.memo.eval.replayed) = (Progress::Unset, 0);
        self.machine.force(node);
        (self.machine.graph[node], self.machine.memo.eval.queries) = (before, queries);
        let reads = std::mem::replace(&mut self.machine.memo.reads, recorded).unwrap_or_default();
        reads.into_iter().filter(|&(reader, _)| reader == node).map(|(_, read)| read).collect()
    }
}
