//! Looks into values as the evaluator holds them, where a block is still a block.

use std::hash::{BuildHasher, Hash};

use super::{At, Key, TermId, Tracer};
use crate::base::limits::MAX_NESTING;
use crate::base::source::Span;
use crate::data::PathStep;
use crate::data::heap::{BlockId, HeapValue, MapRef, NodeId};
use crate::engine::graph::{EnvId, Progress, Role, Stage};

/// A number that is the same for equal things, in every document and every run.
pub fn hash_of(thing: impl Hash) -> u64 {
    foldhash::quality::FixedState::default().hash_one(thing)
}

impl Tracer<'_, '_> {
    /// The attribute, table or kind that a block has under a key.
    pub fn member_of(&mut self, block: BlockId, key: Key) -> Option<NodeId> {
        let Key::Name(name) = key else { return None };
        if self.machine.graph()[block].stage != Stage::Sealed {
            // What `self` reads is sealed only on demand.
            self.machine.complete(Span::default(), EnvId::ENTRY, |machine| machine.expander().seal(block))?;
        }
        let member = self.machine.graph().member(block, name, false)?;
        if self.machine.graph()[member].role != Role::Kind {
            return Some(member);
        }
        let shown = match self.shown_kinds.get(&member) {
            Some(&known) => known,
            None if self.is_partly_hidden(member) => self.machine.add_shown_kind(member),
            None => member,
        };
        Some(*self.shown_kinds.entry(member).or_insert(shown))
    }

    fn is_partly_hidden(&self, member: NodeId) -> bool {
        let machine = &*self.machine;
        let blocks = || &machine.graph().group_of(member).blocks;
        machine.program.features.has_hidden
            && machine.graph()[member].role == Role::Kind
            && !machine.exporter_ref().is_hidden(member)
            && blocks().iter().any(|&block| machine.exporter_ref().is_hidden_block(block))
    }

    pub fn step(&mut self, value: HeapValue, key: Key) -> Option<HeapValue> {
        match (value, key) {
            (HeapValue::List(list), Key::Index(index)) => self.machine.heap()[list].get(index as usize).copied(),
            (HeapValue::Map(map), Key::Name(name)) => self.machine.heap().get(map, name),
            (HeapValue::Block(block), _) => self.member_of(block, key).map(|node| self.machine.force(node)),
            _ => None,
        }
    }

    pub fn value_at(&mut self, at: &At) -> Option<HeapValue> {
        let whole = self.value(at.term);
        at.path.iter().try_fold(whole, |value, &key| self.step(value, key))
    }

    /// The first block on the way to a part, and how many steps lead to it.
    pub fn block_on_way(&mut self, at: &At) -> Option<(BlockId, usize)> {
        let mut value = self.value(at.term);
        for taken in 0.. {
            if let HeapValue::Block(block) = value {
                return Some((block, taken));
            }
            value = self.step(value, *at.path.get(taken)?)?;
        }
        None
    }

    pub fn keys_of(&self, value: HeapValue) -> Vec<Key> {
        let graph = self.machine.graph();
        match value {
            HeapValue::List(list) => (0..list.len).map(Key::Index).collect(),
            HeapValue::Map(map) => self.machine.heap().keys(map).iter().copied().map(Key::Name).collect(),
            HeapValue::Block(block) => match graph.node(graph[block].output) {
                Some(output) if output.progress == Progress::Done => self.keys_of(output.value),
                _ => {
                    let members = graph.outputs_of(block).iter();
                    members
                        .filter(|member| !self.machine.exporter_ref().is_hidden(member.node))
                        .map(|member| Key::Name(member.name))
                        .collect()
                }
            },
            _ => Vec::new(),
        }
    }

    pub fn key_of_step(&mut self, step: &PathStep) -> Key {
        match step {
            PathStep::Name(name) | PathStep::Id(name) => Key::Name(self.machine.name(name)),
            PathStep::Index(index) => u32::try_from(*index).map_or(Key::Gap, Key::Index),
        }
    }

    /// The key or index at a position in a term.
    pub fn key_at(&mut self, term: TermId, position: usize) -> Key {
        match self.value(term) {
            HeapValue::List(_) => Key::Index(position as u32),
            HeapValue::Map(map) => Key::Name(self.machine.heap().keys(map)[position]),
            other => self.keys_of(other)[position],
        }
    }

    /// The kinds and IDs that lead to a block.
    pub fn identity(&self, block: BlockId) -> u64 {
        let (graph, heap) = (self.machine.graph(), self.machine.heap());
        let outward = std::iter::successors(Some(&graph[block]), |inner| graph.block(inner.parent));
        outward.fold(0, |inner, block| hash_of((inner, &heap[block.kind], block.id.map(|id| &heap[id]))))
    }

    /// A number that equal values share. A block with an ID counts as that ID, and a function as its name.
    pub fn fingerprint(&mut self, value: HeapValue) -> u64 {
        self.fingerprint_within(value, MAX_NESTING * 2)
    }

    fn fingerprint_within(&mut self, value: HeapValue, depth: usize) -> u64 {
        let (graph, heap) = (self.machine.graph(), self.machine.heap());
        let (cells, map) = match value {
            HeapValue::Error => return 0,
            HeapValue::Null(_) => return 1,
            HeapValue::Bool(value) => return hash_of(("bool", value)),
            HeapValue::Int(value) => return hash_of(("int", value)),
            HeapValue::Float(value) => return hash_of(("float", value.to_bits())),
            HeapValue::Str(text) => return hash_of(&heap[text]),
            HeapValue::Symbol(name) | HeapValue::Identifier(name, _) | HeapValue::HostFunction(name) => {
                return hash_of(&heap[name]);
            }
            HeapValue::Builtin(number) => return hash_of(("built-in", number)),
            HeapValue::Closure { owner, .. } => {
                return hash_of((
                    "lambda",
                    self.machine.label(owner),
                    self.machine.resolver_ref().is_overriding_let(owner),
                ));
            }
            HeapValue::Block(block) => {
                let output = graph.node(graph[block].output);
                return match output.filter(|node| graph[block].id.is_none() && node.progress == Progress::Done) {
                    Some(&output) => self.fingerprint_within(output.value, depth),
                    None => self.identity(block),
                };
            }
            HeapValue::List(list) => (list, None),
            HeapValue::Map(map) => (map.values, Some(map)),
        };
        if let Some(&known) = self.fingerprints.get(&(cells, map)) {
            return known;
        }
        let mut total = hash_of(map.is_some());
        for (position, cell) in cells.range().enumerate().take_while(|_| depth > 0) {
            let own = self.fingerprint_within(self.machine.heap().cell(cell), depth - 1);
            let key = |map: MapRef| &self.machine.heap()[self.machine.heap().keys(map)[position]];
            // The order of a map's keys does not count.
            total = map.map_or(hash_of((total, own)), |map| total.wrapping_add(hash_of((key(map), own))));
        }
        *self.fingerprints.entry((cells, map)).or_insert(total)
    }

    /// The block of which a node is a member, if it is one.
    pub fn holder(&self, node: NodeId) -> Option<BlockId> {
        let graph = self.machine.graph();
        match graph[node].role {
            Role::Output => Some(graph[node].block()),
            Role::Inline => Some(graph[graph.holder_of(node)].scope),
            _ => graph[node].is_attribute().then(|| graph.env_of(node).scope),
        }
    }
}
