//! Snapshots: the copies through which `self` reads a block as it was before an attribute macro.

use foldhash::HashMap;

use super::Expander;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::graph::{Block, Env, EnvId, Fragment, Presence, Snapshot};
use crate::syntax::ItemId;

/// The original, the text of the declaration unless all can share the snapshot, and how many of its macros that has.
type Key = (BlockId, Option<(EnvId, ItemId)>, u32);

#[derive(Clone, Debug, Default)]
pub(super) struct Snapshots {
    known: HashMap<Key, BlockId>,
    /// Those of the declarations that have both a layer and a macro.
    layers: HashMap<NodeId, Vec<u32>>,
}

impl Snapshots {
    pub fn note_layer(&mut self, fragment: &Fragment) {
        if let Some(layer) = &fragment.layer {
            self.layers.insert(fragment.declaration, layer.to_vec());
        }
    }
}

impl Expander<'_> {
    /// The block that an attribute macro is applied to, as it was before that macro.
    pub(in crate::engine) fn snapshot(&mut self, application: EnvId) -> BlockId {
        let (graph, tree) = (&self.machine.graph, self.machine.tree);
        let Env { origin: declaration, stage: macros, .. } = graph[application];
        // In a copy, the macro must do what it does in the block itself.
        let original = graph.original_of(graph[declaration].block());
        let layer = self.machine.memo.expand.snapshots.layers.get(&declaration);
        let layer = layer.filter(|_| graph[original].presence != Presence::InMap).map(|layer| Box::from(&layer[..]));
        // Before their first macros all of a block's own fragments look alike, and can share one.
        let mut earlier = tree[tree[graph[declaration].item()].decorators][..macros as usize].iter();
        let is_shared = layer.is_none()
            && earlier
                .all(|decorator| self.machine.program.macro_named(decorator.name, &self.machine.heap.texts).is_none());
        let key = if is_shared { (original, None, 0) } else { (original, Some(graph.text_of(declaration)), macros) };
        if let Some(&known) = self.machine.memo.expand.snapshots.known.get(&key) {
            return known;
        }
        let Block { kind, id, parent, module, schema, .. } = graph[original];
        let first = if layer.is_some() { graph[original].declaration } else { declaration };
        let block = self.add_block(kind, id, parent, first);
        let copy = &mut self.machine.graph[block];
        (copy.presence, copy.module, copy.schema) = (Presence::BeforeMacro, module, schema);
        copy.extra_mut().snapshot = Some(Box::new(Snapshot { original, declaration, macros: key.2, layer }));
        self.machine.memo.expand.snapshots.known.insert(key, block);
        block
    }

    /// How many of a declaration's macros count in a block, if not all.
    pub(super) fn macros_in_snapshot(&self, block: BlockId, declaration: NodeId) -> Option<u32> {
        let (graph, snapshot) = (&self.machine.graph, self.machine.graph[block].snapshot()?);
        let is_own = graph.text_of(declaration) == graph.text_of(snapshot.declaration);
        if is_own { Some(snapshot.macros) } else { snapshot.layer.is_none().then_some(0) }
    }

    /// Whether a block is a snapshot from before this fragment.
    pub(super) fn is_after_snapshot(&self, block: BlockId, fragment: &Fragment) -> bool {
        self.machine.graph[block]
            .snapshot()
            .is_some_and(|snapshot| snapshot.layer.is_some() && fragment.layer > snapshot.layer)
    }

    /// Whether a block is, or is in, the snapshot for a macro on an override. Only those take overrides.
    pub(in crate::engine) fn is_in_layered_snapshot(&self, block: BlockId) -> bool {
        let graph = &self.machine.graph;
        graph.upward(block).find_map(|outer| graph[outer].snapshot()).is_some_and(|snapshot| snapshot.layer.is_some())
    }
}
