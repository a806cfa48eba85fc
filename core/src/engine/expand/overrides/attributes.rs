//! Which attribute of a name counts once overrides have replaced it and `remove`s have removed it.

use super::finding::Removal;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::MayWait;
use crate::engine::eval::LARGE;
use crate::engine::expand::conflicts::Choice;
use crate::engine::expand::{Class, Expander, Space, Want};
use crate::engine::graph::{AppliesAs, Patch, Role, Stage};
use crate::syntax::BuiltInDecorator;

/// The steps that applying one override to one name counts as.
const LAYER_STEPS: usize = 24;

impl Expander<'_> {
    /// Whether this attribute or table replaces others: it stands in an override, or has `@override` at the top level.
    #[inline]
    pub fn is_overriding(&self, node: NodeId) -> bool {
        let (found, env) = (&self.machine.graph[node], self.machine.graph.env_of(node));
        match () {
            _ if !self.machine.program.features.has_amendments || !found.is_attribute() => false,
            _ if found.role == Role::Inline => {
                self.machine.graph.is_in_override(&self.machine.graph[self.machine.graph.holder_of(node)])
            }
            _ if env.is_top_level() => self.machine.decorators_on(node, BuiltInDecorator::Override).next().is_some(),
            _ => self.machine.graph.is_in_override(env),
        }
    }

    /// As [`Self::choose`]; with `before`, as things stand just before that overriding attribute.
    #[inline(never)]
    pub(in crate::engine::expand) fn choose_amended(
        &mut self,
        scope: BlockId,
        name: Sym,
        candidates: &[NodeId],
        before: Option<NodeId>,
    ) -> Option<Choice> {
        self.apply_layers(scope, name, candidates, before, &mut |_, _| {})
    }

    /// `note` is told of each layer, and of the attribute that counts just before it.
    fn apply_layers(
        &mut self,
        scope: BlockId,
        name: Sym,
        candidates: &[NodeId],
        before: Option<NodeId>,
        note: &mut dyn FnMut(u32, Option<NodeId>),
    ) -> Option<Choice> {
        let mut removals = self.removals_of(scope, name, Some(&[]));
        removals.retain(|removal| removal.selector.names_attribute(name));
        if scope == BlockId::ROOT {
            return self.choose_at_top_level(scope, name, candidates, &removals, before);
        }
        let is_root = self.machine.graph[scope].is_root();
        let is_in_layer =
            |&&node: &&NodeId| self.is_overriding(node) && !self.machine.graph.env_of(node).is_top_level();
        let (mut overriding, own): (Vec<NodeId>, Vec<NodeId>) = candidates.iter().partition(is_in_layer);
        overriding.sort_by_key(|&node| (self.part_of(node), self.machine.graph.env_of(node).stage));
        let mut choice = if is_root {
            let is_top_level = |node: &NodeId| self.machine.graph.env_of(*node).is_top_level();
            let at_top_level: Vec<Removal> =
                removals.iter().copied().filter(|removal| is_top_level(&removal.node)).collect();
            match before.filter(is_top_level) {
                Some(before) => return self.choose_at_top_level(scope, name, &own, &at_top_level, Some(before)),
                None => self.choose_at_top_level(scope, name, &own, &at_top_level, None),
            }
        } else {
            self.choose_unamended(scope, name, &own)
        };
        let parts = self.machine.graph[scope].parts_in_order();
        self.machine.budget.charge(parts.len().saturating_mul(LAYER_STEPS + removals.len() / 2));
        for part in parts.into_iter().skip(self.machine.graph[scope].own_fragments().len()) {
            for &removal in &removals {
                if let Some(removed) = choice.take_if(|_| self.part_of(removal.node) == part) {
                    self.note_removed(removal, removed.winner);
                }
            }
            choice.take_if(|_| {
                self.machine.graph[scope].fragments()[part as usize]
                    .patches
                    .iter()
                    .any(|patch| patch.removes_attribute(name))
            });
            note(part, choice.map(|choice| choice.winner));
            if before.is_some_and(|before| self.part_of(before) == part) {
                break;
            }
            let from_here = &overriding[overriding.partition_point(|&node| self.part_of(node) < part)..];
            let layer = &from_here[..from_here.iter().take_while(|&&node| self.part_of(node) == part).count()];
            choice = match (choice, self.choose_in_part(scope, name, layer)) {
                (Some(old), Some(new))
                    if !matches!(self.patch_of(self.machine.graph.env_of(new.winner)), Some(Patch::Inject(_))) =>
                {
                    self.check_not_set_twice(scope, old.winner, new.winner);
                    Some(Choice { winner: new.winner, ..old })
                }
                (old, new) => old.or(new),
            };
        }
        choice
    }

    /// The partial declarations of an instance or extension are layers, but are no more ordered than any others.
    fn check_not_set_twice(&mut self, scope: BlockId, old: NodeId, new: NodeId) {
        let graph = &self.machine.graph;
        let is_own = |node: NodeId| {
            let fragment =
                graph.fragment_of(graph.env_of(node)).filter(|found| found.applies_as == AppliesAs::Declaration);
            fragment.is_some_and(|found| graph[found.declaration].role == Role::Block)
                && !self.machine.is_from_spread(node)
                && !self.machine.amends_map(node)
        };
        if is_own(new) && is_own(old) && !self.is_last_wins(scope) {
            self.report_repeat(
                old,
                new,
                Some("to let the later fragment win, add `@merge_strategy(\"last_wins\")` to one"),
            );
        }
    }

    fn choose_at_top_level(
        &mut self,
        scope: BlockId,
        name: Sym,
        candidates: &[NodeId],
        removals: &[Removal],
        before: Option<NodeId>,
    ) -> Option<Choice> {
        let mut live = candidates.to_vec();
        self.machine.budget.charge(live.len().saturating_mul(live.len() + removals.len()));
        if let Some(before) = before {
            let is_earlier = |expander: &Self, node| {
                expander.is_overriding(node) && expander.order_of(node) < expander.order_of(before)
            };
            live.retain(|&node| {
                is_earlier(self, node) || self.imports(self.machine.file_of(before), self.machine.file_of(node))
            });
        }
        live.retain(|&node| {
            let removal = removals.iter().find(|removal| self.reaches(removal.node, node));
            removal.inspect(|&&removal| self.note_removed(removal, node)).is_none()
        });
        let overriding: Vec<NodeId> = live.iter().copied().filter(|&node| self.is_overriding(node)).collect();
        let Some(&last) = overriding.iter().max_by_key(|&&node| self.order_of(node)) else {
            return self.choose_unamended(scope, name, &live);
        };
        let place = live[0];
        live.retain(|&node| {
            let is_replaced = overriding
                .iter()
                .any(|&other| other == node || self.imports(self.machine.file_of(other), self.machine.file_of(node)));
            node == last || !is_replaced
        });
        self.choose_unamended(scope, name, &live)
            .map(|choice| if choice.winner == last { Choice { place, ..choice } } else { choice })
    }

    /// All the attributes of a name in a scope, whether or not they count.
    pub fn all_attributes(&mut self, scope: BlockId, name: Sym) -> MayWait<Vec<NodeId>> {
        let attributes = self.plain_attributes(scope, name, true)?;
        Ok([attributes, self.map_amendments(scope, name)?].concat())
    }

    /// Those of them that are no blocks.
    pub(in crate::engine::expand) fn plain_attributes(
        &mut self,
        scope: BlockId,
        name: Sym,
        with_dynamic: bool,
    ) -> MayWait<Vec<NodeId>> {
        let written = self.walk(Space::Scope(scope), Want::Named(Class::Attribute, name), None)?.whole()?;
        let mut dynamic = Default::default();
        if with_dynamic && self.machine.program.features.has_dynamic_names {
            self.add_dynamic(scope, name, &mut dynamic, None, NodeId::NONE)?;
        }
        Ok([written, dynamic.whole()?].concat())
    }

    /// The attribute that sets an input of an open instance.
    pub(in crate::engine) fn setter_of(&mut self, instance: BlockId, name: Sym) -> MayWait<Option<NodeId>> {
        if self.machine.graph[instance].stage == Stage::Sealed {
            let setter =
                self.machine.graph.member(instance, name, true).filter(|&node| self.machine.graph[node].is_attribute());
            return if setter.is_some() {
                Ok(setter)
            } else {
                self.refuse_if_incomplete(instance, Want::Named(Class::Attribute, name)).map(|()| None)
            };
        }
        self.amend(instance, Want::Named(Class::Attribute, name))?;
        let mut setters = self.walk(Space::Layers(instance), Want::Named(Class::Attribute, name), None)?.whole()?;
        if self.machine.program.features.has_dynamic_names {
            self.amend(instance, Want::Named(Class::Dynamic, name))?;
            setters.extend(self.walk(Space::Layers(instance), Want::Named(Class::Dynamic, name), None)?.whole()?);
        }
        setters.extend(self.map_amendments(instance, name)?.into_iter().filter(|&node| self.machine.sets_input(node)));
        Ok(self.choose_amended(instance, name, &setters, None).map(|choice| choice.winner))
    }

    /// The attribute, table or default that an overriding one replaces.
    #[inline(never)]
    pub fn replaced_attribute(&mut self, node: NodeId) -> MayWait<Option<NodeId>> {
        match self.earlier_attribute(node)? {
            Some(earlier) => Ok(Some(earlier)),
            None => {
                let (scope, name) = (self.machine.graph.env_of(node).scope, self.machine.graph[node].name());
                match self.machine.sets_input(node) {
                    true => self.machine.schemas().default_of_input(scope, name),
                    false => self.machine.resolver().default_of(scope, name),
                }
            }
        }
    }

    /// As [`Self::replaced_attribute`], without defaults.
    pub(in crate::engine) fn earlier_attribute(&mut self, node: NodeId) -> MayWait<Option<NodeId>> {
        let (scope, name) = (self.machine.graph.env_of(node).scope, self.machine.graph[node].name());
        let (key, part) = ((scope, name, self.machine.sets_input(node)), self.part_of(node) as usize);
        let found = &self.machine.graph[scope];
        // With many layers, going through them for each would take quadratic time.
        let has_many = found.stage == Stage::Sealed
            && found.fragments().len() >= LARGE as usize
            && self.machine.settings.takes_shortcuts
            && found.fragments().get(part).is_some_and(|own| own.layer.is_some());
        if let Some(earlier) = self.machine.memo.expand.overrides.earlier.get(&key).filter(|_| has_many) {
            return Ok(earlier[part]);
        }
        let mut candidates = self.all_attributes(scope, name)?;
        candidates.retain(|&other| self.machine.sets_input(other) == key.2);
        if has_many {
            let mut earlier = vec![None; self.machine.graph[scope].fragments().len()];
            self.apply_layers(scope, name, &candidates, None, &mut |part, winner| earlier[part as usize] = winner);
            self.machine.budget.other_bytes += size_of_val(&earlier[..]);
            return Ok(self.machine.memo.expand.overrides.earlier.entry(key).or_insert(earlier)[part]);
        }
        Ok(self.choose_amended(scope, name, &candidates, Some(node)).map(|choice| choice.winner))
    }

    pub(in crate::engine::expand) fn note_replaced(&mut self, winner: NodeId, candidates: &[NodeId]) {
        if self.is_overriding(winner) && !self.is_partial_table(winner) {
            let replaced: Vec<NodeId> = candidates.iter().copied().filter(|&node| node != winner).collect();
            self.machine.budget.other_bytes += 64 + replaced.len() * 16;
            self.machine.graph.replacements.extend(replaced.iter().map(|&node| (node, winner)));
            self.machine.graph.replaced.insert(winner, replaced);
        }
    }

    /// The fragment that a node is in. A block's argument is evaluated outside the block, but is in it all the same.
    fn part_of(&self, node: NodeId) -> u32 {
        match self.machine.graph[node].role {
            Role::Inline => self.machine.graph[self.machine.graph.holder_of(node)].part,
            _ => self.machine.graph.env_of(node).part,
        }
    }
}
