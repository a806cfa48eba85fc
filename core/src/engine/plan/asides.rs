//! The blocks that stand aside for an exemplar: the copies that queries and `self` read, and those that amend maps. A
//! plan guards their shapes as it does the exemplar's own.

use super::draft::Draft;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::eval::{Op, Source};
use crate::engine::expand::AmendedMap;
use crate::engine::graph::{Presence, Role};
use crate::load::Uses;
use crate::syntax::Type;

impl Draft<'_, '_> {
    /// Evaluates the exemplar, and gives the blocks from the `first` on that stand aside for it and are not yet `known`.
    pub(super) fn new_asides(&mut self, first: u32, known: &[BlockId]) -> Option<Vec<BlockId>> {
        let output = self.machine.output_node(self.exemplar);
        (!self.machine.force(output).is_error()).then_some(())?;
        let graph = &self.machine.graph;
        let is_aside = |block: BlockId| graph[block].presence == Presence::InMap || graph.original_of(block) != block;
        let later = (first..graph.blocks.len() as u32).map(BlockId);
        Some(later.filter(|&block| is_aside(block) && self.is_inner_block(block) && !known.contains(&block)).collect())
    }

    /// Nothing is checked in a copy.
    pub(super) fn is_in_copy(&self, node: NodeId) -> bool {
        !self.machine.graph[self.machine.graph[self.holder(node)].scope].is_checked()
    }

    /// Whether all that shapes a block is guarded.
    pub(super) fn is_guarded(&self, block: BlockId) -> bool {
        block < self.end_of_blocks && self.is_inner_block(block)
    }

    /// That of an attribute which stands for blocks that amend a map.
    pub(super) fn source_of_amendment(&mut self, node: NodeId, constant: Source) -> Option<Source> {
        let AmendedMap::Whole(block) = self.ask(|machine| machine.expander().blocks_of_amendment(node))? else {
            return None;
        };
        (self.is_guarded(block) && self.machine.graph[block].schemas().next().is_none()).then_some(())?;
        let members = self.ask(|machine| machine.evaluator().members_of(block))?;
        let sources: Vec<Source> = members.iter().map(|member| self.source(member.node)).collect::<Option<_>>()?;
        if sources.iter().all(|source| source.local().is_none()) {
            return Some(constant);
        }
        let map = self.map_of(&Vec::from_iter(members.iter().map(|member| member.name)), sources);
        if !self.machine.program.uses(self.machine.graph[node].name()).any(Uses::COMPLETED) {
            return Some(map);
        }
        self.push(map);
        self.emit(Op::Owner(node));
        self.emit(Op::Complete);
        Some(self.bound())
    }

    /// That of the spread which such a block starts with: the map so far.
    pub(super) fn source_of_amended(&mut self, spread: NodeId, constant: Source) -> Option<Source> {
        let earlier = self.machine.expander_ref().map_source_of(spread)?.node;
        if earlier == NodeId::NONE {
            return Some(constant);
        }
        let block = &self.machine.graph[self.machine.graph.env_of(spread).scope];
        let (scope, name) = (block.parent, block.kind);
        let is_own = self.is_inner(earlier) || self.machine.graph[earlier].role == Role::Default;
        let Source::Local(local) = self.source(Some(earlier).filter(|_| is_own)?)? else { return Some(constant) };
        // A type may add to the map, and takes the defaults that it has computed out again.
        let ty = self.ask(|machine| machine.schemas().type_under(scope, name, false))?;
        let is_as_given = !ty.is_some_and(Type::completes_values) && !self.machine.has_input(scope, name);
        (is_as_given && matches!(self.machine.graph[earlier].value, HeapValue::Map(_))).then_some(Source::Local(local))
    }
}
