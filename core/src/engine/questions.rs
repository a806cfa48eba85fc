//! How checks and tools see the machine's state. They can read the graph and the heap, and add values of their own.

use super::Machine;
use super::graph::{Graph, Node};
use crate::base::source::{SourceFile, Sources};
use crate::base::text::Sym;
use crate::base::watchdog::Watchdog;
use crate::data::heap::{Heap, HeapValue, List, MapRef, NodeId};

impl Machine<'_> {
    #[inline]
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    #[inline]
    pub fn heap(&self) -> &Heap {
        &self.heap
    }

    #[inline]
    pub fn sources(&self) -> &Sources {
        self.sources
    }

    /// Numbers a data file's text after the other sources, so that a span can lie in it.
    pub fn add_source(&mut self, name: String, text: String) -> &SourceFile {
        self.sources.add(name, text)
    }

    /// The name with this text, whether or not the document has it.
    pub fn name(&mut self, text: &str) -> Sym {
        self.heap.texts.names.intern(text)
    }

    pub fn add_string(&mut self, name: Sym) -> HeapValue {
        let text = self.heap.str_of_name(name);
        self.heap.pin();
        HeapValue::Str(text)
    }

    pub fn add_list(&mut self, elements: impl IntoIterator<Item = HeapValue>) -> List {
        let list = self.heap.list(elements);
        self.heap.pin();
        list
    }

    pub fn add_map(&mut self, keys: &[Sym], values: impl IntoIterator<Item = HeapValue>) -> MapRef {
        let map = self.heap.map(keys, values);
        self.heap.pin();
        map
    }

    /// A node for a kind as it is output, where it has other positions and perhaps another shape than an expression sees.
    pub fn add_shown_kind(&mut self, kind: NodeId) -> NodeId {
        let (found, group) = (self.graph[kind], self.exporter_ref().output_group(kind));
        let blocks: Vec<HeapValue> = group.blocks.iter().copied().map(HeapValue::Block).collect();
        let value = self.resolver().shape_group(&group, &blocks);
        self.heap.pin();
        self.graph.groups.push(group);
        self.graph.add_node(Node::kind(found.env, self.graph.groups.len() - 1, found.name()).done(value))
    }

    /// Whether a limit has been reached, after which nothing is evaluated.
    #[inline]
    pub fn is_exhausted(&self) -> bool {
        self.budget.is_exhausted
    }

    /// Counts work that cannot stop; the next [`Self::spend`] looks at the limit.
    #[inline]
    pub fn charge(&mut self, steps: usize) {
        self.budget.charge(steps);
    }

    /// Counts memory that is held outside the machine.
    pub fn count_bytes(&mut self, bytes: usize) {
        self.budget.other_bytes += bytes;
    }

    pub fn watch(&mut self, watchdog: Watchdog) {
        self.budget.watchdog = watchdog;
    }
}
