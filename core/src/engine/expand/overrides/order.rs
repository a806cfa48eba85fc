//! The order in which amendments apply, and which files they reach.

use foldhash::HashSet;

use super::layers;
use crate::data::heap::NodeId;
use crate::engine::expand::Expander;
use crate::engine::graph::EnvKind;
use crate::load::FileId;

impl Expander<'_> {
    /// A key that orders the items of one scope: by file or fragment, and within that as in the expanded text.
    pub fn order_of(&self, mut node: NodeId) -> Vec<u32> {
        // Built backwards. The nodes of one environment, and the environments of one loop, are numbered in order.
        let mut key = Vec::new();
        if self.machine.amends_map(node) {
            node = self.machine.spread_of(node);
        }
        loop {
            key.push(node.0);
            let env = self.machine.graph.env_of(node);
            if env.kind == EnvKind::File {
                key.extend([self.machine.program.features.ranks[env.file().index()], layers::PLAIN]);
                break;
            } else if env.kind == EnvKind::Block || self.machine.graph[env.parent].kind == EnvKind::Application {
                let layer = self.machine.graph[env.scope]
                    .fragments()
                    .get(env.part as usize)
                    .and_then(|found| found.layer.as_ref());
                key.push(env.stage);
                match layer {
                    Some(layer) => key.extend(layer.iter().rev().chain(&[layers::AMENDING])),
                    None => key.extend([env.part, layers::PLAIN]),
                }
                break;
            }
            key.push(self.machine.graph[node].env.0);
            node = env.origin;
        }
        key.reverse();
        key
    }

    /// Whether one file imports another, directly or not.
    pub fn imports(&mut self, importer: FileId, file: FileId) -> bool {
        let known = self.machine.memo.expand.overrides.imports.entry(importer).or_insert_with(|| {
            let mut imported = HashSet::default();
            self.machine.program.add_imports_of(importer, &mut imported);
            self.machine.budget.charge(imported.len() * 8);
            self.machine.budget.other_bytes += 64 + imported.len() * 8;
            imported
        });
        importer != file && known.contains(&file)
    }

    /// Whether a `remove` at the top level reaches an item. It leaves the files that import its own alone.
    pub(super) fn reaches(&mut self, removal: NodeId, item: NodeId) -> bool {
        !self.imports(self.machine.file_of(item), self.machine.file_of(removal))
    }
}
