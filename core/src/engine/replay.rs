//! Finds what a node read by running it again, so that evaluation itself need record nothing.

use crate::data::heap::{HeapValue, NodeId};
use crate::engine::Machine;
use crate::engine::graph::{Progress, Role};

impl Machine<'_> {
    /// The nodes that a node's own expression reads, in the order that it does.
    pub fn reads_of(&mut self, node: NodeId) -> Vec<NodeId> {
        let before = self.graph[node];
        let has_code = match before.role {
            Role::Variable | Role::InlineId | Role::External | Role::Call | Role::Inert | Role::Kind | Role::Output => {
                false
            }
            Role::Remove => false,
            Role::Block | Role::Override => matches!(before.value, HeapValue::Str(_)),
            _ => !before.is_overridden && before.progress == Progress::Done,
        };
        if !has_code {
            return Vec::new();
        }
        let recorded = self.memo.reads.replace(Default::default());
        let queries = std::mem::take(&mut self.memo.eval.queries);
        (self.graph[node].progress, self.memo.eval.replayed) = (Progress::Unset, 0);
        self.force(node);
        (self.graph[node], self.memo.eval.queries) = (before, queries);
        let reads = std::mem::replace(&mut self.memo.reads, recorded).unwrap_or_default();
        reads.into_iter().filter(|&(reader, _)| reader == node).map(|(_, read)| read).collect()
    }
}
