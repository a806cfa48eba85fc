//! Setting and removing what a block has under a name, or a key inside that. The text of a base, a module or a query
//! serves other blocks too, so it is amended and never edited.

use super::Action;
use super::layers::{Nested, Rival, kind_word};
use super::plan::{Plan, Planner, assignment};
use crate::base::error::Error;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::document::path::{PathStep, value_at};
use crate::engine::expand::AmendedMap;
use crate::engine::graph::{AppliesAs, EnvId, EnvKind, Presence, Role};
use crate::engine::{Machine, MayWait};
use crate::syntax::TypeKind;
use crate::trace::Tracer;

/// A name in a block, and the steps into its value.
#[derive(Clone, Copy)]
pub(super) struct Slot<'p> {
    pub block: BlockId,
    pub name: &'p str,
    /// The definition that counts, if there is one. For an input, that is the attribute which sets it.
    pub winner: Option<NodeId>,
    /// What has the value: the winner, or the input's `let`.
    pub holder: Option<NodeId>,
    pub steps: &'p [PathStep],
}

impl<'a> Planner<'_, 'a> {
    fn ask<T>(&mut self, question: impl FnMut(&mut Machine<'a>) -> MayWait<T>) -> Option<T> {
        self.machine.complete(Span::default(), EnvId::ENTRY, question)
    }

    pub(super) fn is_input(&self, block: BlockId, name: Sym) -> bool {
        let found = &self.machine.graph()[block];
        found.is_instance() && self.machine.program[found.module].inputs.contains_key(&name)
    }

    /// Why a node's text also serves other blocks than its own, if it is that of a base, a module or a query.
    pub(super) fn sharing(&self, node: NodeId) -> Option<String> {
        let graph = self.machine.graph();
        let of_copy = |copy: NodeId| {
            let block = graph.node(copy).filter(|copy| copy.role == Role::Copy).map(|copy| &graph[copy.block()])?;
            match block.base() {
                _ if self.machine.declaration(copy).query.is_some() => {
                    Some("is set by an `@override query`".to_owned())
                }
                base => Some(format!("is inherited from {}", self.machine.block_label(base?.block))),
            }
        };
        of_copy(node).or_else(|| {
            graph.lineage(graph[node].env).map(|env| &graph[env]).find_map(|env| match env.kind {
                EnvKind::File if env.origin != NodeId::NONE => {
                    Some(format!("comes from the module of {}", self.machine.block_label(env.scope)))
                }
                _ => of_copy(env.origin),
            })
        })
    }

    /// Whether a block is, or lies in, an instance or extension; or a query has added it.
    pub(super) fn has_template(&self, block: BlockId) -> bool {
        let graph = self.machine.graph();
        graph.upward(block).take_while(|&outer| outer != BlockId::ROOT).any(|outer| {
            graph[outer].is_instance()
                || graph[outer].base().is_some()
                || self.sharing(graph[outer].declaration).is_some()
        })
    }

    /// Sets or removes what a path has led to.
    pub(super) fn edit_member(&mut self, block: BlockId, node: NodeId, steps: &[PathStep], action: &Action) -> Plan {
        let sym = self.machine.graph()[node].name();
        let name = &self.machine.heap()[sym].to_owned();
        let mut slot = Slot { block, name, winner: Some(node), holder: Some(node), steps };
        if self.is_input(block, sym) {
            let setter = self.machine.graph().member(block, sym, true).filter(|&found| self.machine.sets_input(found));
            // The module may also output something under that name.
            if setter.is_some() || !matches!(action, Action::Remove) || self.machine.graph()[node].role == Role::Let {
                slot.winner = setter;
                slot.holder = self.ask(|machine| machine.resolver().unseen_field(block, sym)).flatten();
            }
        }
        self.edit_slot(slot, action)
    }

    fn edit_slot(&mut self, slot: Slot<'_>, action: &Action) -> Plan {
        match (slot.winner, slot.steps, action) {
            (Some(node), [_, ..], _) if self.machine.amends_map(node) => self.edit_amended(node, slot, action),
            (Some(node), ..) if self.machine.expander_ref().map_source_of(node).is_some() => {
                self.edit_before_amendment(node, slot, action).or_else(|_| self.write_over(slot, action))
            }
            (Some(node), [], Action::Remove) => self.remove_member(node, slot),
            (Some(node), [], Action::Set(value)) if self.machine.amends_map(node) && self.own_item(node).is_ok() => {
                let blocks = self.texts_of(node);
                self.replace_all(blocks, &assignment(slot.name, value))
            }
            (Some(node), ..) if self.own_item(node).is_ok() || !self.can_be_overridden(node) => {
                self.edit_value(node, slot.steps, action)
            }
            _ => self.write_over(slot, action),
        }
    }

    fn can_be_overridden(&self, node: NodeId) -> bool {
        matches!(self.machine.graph()[node].role, Role::Attribute | Role::Default)
    }

    /// Goes on in the block that amends the map which `node` stands for.
    fn edit_amended(&mut self, node: NodeId, slot: Slot<'_>, action: &Action) -> Plan {
        let found = match (self.ask(|machine| machine.expander().blocks_of_amendment(node)), slot.steps) {
            (Some(AmendedMap::Whole(block)), steps) => Some((block, steps)),
            (Some(AmendedMap::List(blocks)), [PathStep::Index(position), rest @ ..]) => {
                self.list_elements.extend(&blocks);
                blocks.get(*position).map(|&block| (block, rest))
            }
            (Some(AmendedMap::ByKey(earlier, blocks)), [PathStep::Name(key) | PathStep::Id(key), rest @ ..]) => {
                let id = self.machine.heap().texts.names.get(key);
                let block = blocks.into_iter().find(|&block| self.machine.graph()[block].id == id);
                let is_there = |own: &mut Self, earlier| own.value_in(earlier, &slot.steps[..1]).is_some();
                match (block, earlier) {
                    (Some(block), _) => Some((block, rest)),
                    (None, Some(earlier)) if self.is_edited_in_place(earlier) && is_there(self, earlier) => {
                        return self.edit_slot(Slot { winner: Some(earlier), ..slot }, action);
                    }
                    (None, _) => None,
                }
            }
            _ => None,
        };
        match (found, action) {
            (Some((block, [PathStep::Name(name) | PathStep::Id(name), steps @ ..])), _) => {
                self.ask(|machine| machine.expander().seal(block));
                let sym = self.machine.heap().texts.names.get(name);
                let winner = sym.and_then(|name| self.machine.graph().member(block, name, false));
                self.edit_slot(Slot { block, name, winner, holder: winner, steps }, action)
            }
            (Some((block, [])), Action::Remove) if self.list_elements.contains(&block) => {
                self.remove_all(self.machine.graph()[block].declarations().collect())
            }
            _ => self.write_over(slot, action),
        }
    }

    /// Whether an attribute that blocks amend is this block's own, so that a key which it still gives is edited there.
    fn is_edited_in_place(&self, earlier: NodeId) -> bool {
        let is_entry = self.machine.expander_ref().map_source_of(earlier).is_some();
        self.machine.graph()[earlier].role == Role::Attribute && (is_entry || self.own_item(earlier).is_ok())
    }

    /// Edits a key that an amendment has left as it was, where it is written.
    fn edit_before_amendment(&mut self, entry: NodeId, slot: Slot<'_>, action: &Action) -> Plan {
        let source = self.machine.expander_ref().map_source_of(entry).map(|source| source.node);
        let Some(earlier) = source.filter(|&node| node != NodeId::NONE && self.is_edited_in_place(node)) else {
            return Err(self.lacks(slot));
        };
        let (graph, heap) = (self.machine.graph(), self.machine.heap());
        let keys = graph[slot.block].id.map(|id| &heap[id]).into_iter().chain([slot.name]);
        let steps: Vec<PathStep> = keys.map(|key| PathStep::Name(key.to_owned())).chain(slot.steps.to_vec()).collect();
        let (block, name) = (graph.env_of(earlier).scope, &heap[graph[earlier].name()].to_owned());
        self.edit_slot(Slot { block, name, winner: Some(earlier), holder: Some(earlier), steps: &steps }, action)
    }

    fn value_in(&mut self, holder: NodeId, steps: &[PathStep]) -> Option<HeapValue> {
        let whole = self.machine.force(holder);
        value_at(self.machine, whole, steps).ok()
    }

    fn lacks(&self, slot: Slot<'_>) -> Error {
        let steps: Vec<String> = slot.steps.iter().map(PathStep::to_string).collect();
        let inside = if steps.is_empty() { String::new() } else { format!(", {}", steps.join(", ")) };
        Error::Invalid(format!("{} sets nothing at `{}`{inside}", self.machine.block_label(slot.block), slot.name))
    }

    /// Writes a new attribute or `remove` that wins, inside a block for each map on the way.
    fn write_over(&mut self, slot: Slot<'_>, action: &Action) -> Plan {
        let graph = self.machine.graph();
        let written = slot.winner.filter(|&node| graph[node].role == Role::Attribute);
        let is_shared = self.has_template(slot.block) || written.is_some_and(|node| self.sharing(node).is_some());
        let is_input = slot.holder.is_some_and(|node| graph[node].role == Role::Let);
        let refusal = slot.winner.and_then(|node| self.own_item(node).err()).unwrap_or_else(|| self.lacks(slot));
        let mut words = vec![slot.name];
        for (taken, step) in slot.steps.iter().enumerate() {
            match (step, slot.holder.and_then(|holder| self.value_in(holder, &slot.steps[..taken]))) {
                (PathStep::Name(key) | PathStep::Id(key), Some(HeapValue::Map(_))) => words.push(key),
                // Its type has the last word.
                (PathStep::Name(key), None | Some(HeapValue::Null(_) | HeapValue::Error)) if is_input => {
                    words.push(key)
                }
                (_, Some(HeapValue::List(_))) if is_shared => {
                    let list = words[taken];
                    return Err(Error::Invalid(format!(
                        "an override cannot amend a part of the list `{list}`; set all of it"
                    )));
                }
                (_, None | Some(HeapValue::Map(_))) => return Err(self.lacks(slot)),
                _ => return Err(refusal),
            }
        }
        let last = words.pop().expect("there is the name");
        let item = match action {
            Action::Set(value) if written.is_none() && words.is_empty() => {
                return self.add_attribute(slot.block, last, value);
            }
            Action::Set(value) => assignment(last, value),
            _ if slot.holder.and_then(|holder| self.value_in(holder, slot.steps)).is_none() => {
                return Err(self.lacks(slot));
            }
            _ if self.is_defaulted(slot) => return Err(self.lacks(slot)),
            _ if !is_shared && self.machine.graph()[slot.block].presence != Presence::InMap => return Err(refusal),
            _ => format!("remove [{}]", kind_word(last)),
        };
        let headers: Vec<String> = words.into_iter().rev().map(kind_word).collect();
        let new = Nested { is_attribute: matches!(action, Action::Set(_)), headers, item };
        let is_beside_spread =
            new.is_attribute && new.headers.is_empty() && written.is_some_and(|node| self.machine.is_from_spread(node));
        if (is_beside_spread && self.has_only_own_spread(slot)) || self.is_left_out(slot) {
            return self.add_item(slot.block, &new, None);
        }
        let rival = written.and_then(|node| self.rival(node, is_beside_spread));
        self.amend(slot.block, new, rival, is_shared, || refusal)
    }

    /// Whether the winner comes from a spread in the one body of its block.
    fn has_only_own_spread(&self, slot: Slot<'_>) -> bool {
        self.machine.graph()[slot.block].fragments().len() <= 1
            && slot.winner.is_some_and(|node| self.own_item(self.machine.spread_of(node)).is_ok())
    }

    /// Whether a field has its value only from the defaults of a type in place, so that a child block can give it.
    fn is_left_out(&mut self, slot: Slot<'_>) -> bool {
        let Some(node) = slot.winner.filter(|&node| self.machine.graph()[node].role == Role::Default) else {
            return false;
        };
        let name = self.machine.graph()[node].name();
        let field = self.ask(|machine| machine.schemas().field_of(slot.block, name)).flatten();
        field.is_some_and(|(_, field)| !field.has_written_default()) && self.own_declaration(slot.block).is_some()
    }

    /// Whether what is asked for is a default that a type would put back if it were removed.
    fn is_defaulted(&mut self, slot: Slot<'_>) -> bool {
        match (slot.winner, slot.steps) {
            (Some(entry), []) => {
                let source = self.machine.expander_ref().map_source_of(entry).filter(|source| source.is_default);
                let spread = source.map(|_| self.machine.spread_of(entry));
                let ty = spread.and_then(|spread| Tracer::new(self.machine).type_of_amended(spread));
                ty.is_some_and(|ty| matches!(ty.kind, TypeKind::Ref(_) | TypeKind::Record(_)))
            }
            (None, []) => true,
            (winner, [outer @ .., _]) => {
                let map = slot.holder.and_then(|holder| self.value_in(holder, outer));
                winner.is_none_or(|node| self.machine.graph()[node].role == Role::Default)
                    && matches!(map, Some(HeapValue::Map(map)) if self.machine.heap().type_of(map).is_some())
            }
        }
    }

    /// The items of a definition: for an attribute that stands for blocks, those blocks.
    fn texts_of(&mut self, node: NodeId) -> Vec<NodeId> {
        let amended =
            self.machine.amends_map(node).then(|| self.ask(|machine| machine.expander().blocks_of_amendment(node)));
        let blocks = match amended.flatten() {
            None => return vec![node],
            Some(AmendedMap::Whole(block)) => vec![block],
            Some(AmendedMap::ByKey(_, blocks) | AmendedMap::List(blocks)) => blocks,
        };
        blocks.into_iter().flat_map(|block| self.machine.graph()[block].declarations()).collect()
    }

    /// Takes out a member's definitions. What would then show through is removed by a `remove`.
    fn remove_member(&mut self, node: NodeId, slot: Slot<'_>) -> Plan {
        let (mut own, mut stays) = (Vec::new(), false);
        for definition in self.definitions(slot.block, node) {
            if self.machine.expander_ref().map_source_of(definition).is_some() {
                stays |= !self.is_defaulted(Slot { winner: Some(definition), ..slot });
            } else if self.sharing(definition).is_some() && self.machine.graph()[definition].is_attribute() {
                stays = true;
            } else {
                own.extend(self.texts_of(definition));
            }
        }
        if !stays {
            return self.remove_all(own);
        } else if self.own_item(node).is_err() {
            return self.write_over(slot, &Action::Remove);
        }
        own.retain(|&other| self.own_item(other).is_ok());
        self.replace_all(own, &format!("remove [{}]", kind_word(slot.name)))
    }

    /// Takes out the declarations of a block. One that a template gives is removed by a `remove`.
    pub(super) fn remove_block(&self, block: BlockId) -> Plan {
        let (graph, found) = (self.machine.graph(), &self.machine.graph()[block]);
        if self.sharing(found.declaration).is_none() {
            return self.remove_all(found.declarations().filter(|&node| graph[node].role != Role::Copy).collect());
        }
        let (text, named) = (self.removal_of(block), found.fragments().iter());
        let last =
            named.filter(|fragment| fragment.applies_as != AppliesAs::Query).max_by_key(|fragment| &fragment.layer);
        match last.filter(|last| self.own_item(last.declaration).is_ok()) {
            Some(last) => self.replace_all(vec![last.declaration], &text),
            None => {
                let rival = Rival::of(last, 1, false).or_else(|| self.rival(found.declaration, false));
                let refusal = || self.own_item(found.declaration).expect_err("its text is shared");
                self.amend(found.parent, Nested::alone(text, false), rival, true, refusal)
            }
        }
    }
}
