//! A block amends, and an attribute replaces: what happens where a layer gives one in the place of the other.
//!
//! The blocks of one layer that amend a map become one overriding attribute. For its value, the map is spread into a
//! block of its own, to which they apply as overrides. All the children of that block amend maps in turn.

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;

use super::Expander;
use super::overrides::layers;
use super::summary::{Class, Want};
use super::walk::Space;
use crate::base::diagnostic::{Code, Problem};
use crate::base::few::Few;
use crate::base::limits::MAX_NESTING;
use crate::base::source::HERE;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, MapRef, NodeId};
use crate::engine::graph::{Env, EnvKind, Fragment, MapSource, NONE, Node, Presence, Role, Stage};
use crate::engine::schema::Giver;
use crate::engine::{Batch, MayWait, Stop, too_deep};
use crate::load::Uses;
use crate::syntax::Type;

#[derive(Clone, Debug, Default)]
pub(super) struct MapMemo {
    /// By scope and name, the attributes that stand for blocks, in the order of their layers.
    attributes: HashMap<(BlockId, Sym), Vec<NodeId>>,
    /// The declarations that each of them stands for.
    declarations: HashMap<NodeId, Few<NodeId>>,
    /// The block in which each first declaration amends its map.
    blocks: HashMap<NodeId, BlockId>,
}

/// How the blocks of one attribute are put together.
#[derive(Clone, Debug)]
pub enum AmendedMap {
    Whole(BlockId),
    /// The node of the map, if there was one, and a block for each of its keys that is amended.
    ByKey(Option<NodeId>, Vec<BlockId>),
    List(Vec<BlockId>),
}

impl Expander<'_> {
    /// The attributes in a scope's layers that replace its children of this kind. The blocks of the kind that amend
    /// a map are then no longer among those children.
    pub(super) fn attributes_in_place_of(&mut self, scope: BlockId, kind: Sym) -> MayWait<Vec<NodeId>> {
        if !self.machine.program.uses(kind).any(Uses::MAP_OR_BLOCK) {
            return Ok(Vec::new());
        }
        self.map_amendments(scope, kind)?;
        let mut attributes = self.plain_attributes(scope, kind, false)?;
        attributes.retain(|&node| !self.machine.sets_input(node));
        Ok(attributes)
    }

    /// The attributes that stand for the blocks of this name which amend a map.
    #[inline]
    pub(in crate::engine) fn map_amendments(&mut self, scope: BlockId, name: Sym) -> MayWait<Vec<NodeId>> {
        let program = self.machine.program;
        let is_possible = program.features.amends_maps && program.uses(name).any(Uses::MAP_OR_BLOCK);
        if is_possible { self.find_map_amendments(scope, name) } else { Ok(Vec::new()) }
    }

    #[inline(never)]
    fn find_map_amendments(&mut self, scope: BlockId, name: Sym) -> MayWait<Vec<NodeId>> {
        if let Some(known) = self.machine.memo.expand.maps.attributes.get(&(scope, name)) {
            return Ok(known.clone());
        }
        self.amend(scope, Want::Named(Class::Kind, name))?;
        let (mut layers, mut has_children) = (Vec::<Few<NodeId>>::new(), false);
        if self.machine.graph[scope].is_root() && self.machine.program.uses(name).any(Uses::OVERRIDDEN) {
            let mut named = self.overrides_of_kind(scope, name)?;
            named.retain(|&node| self.machine.graph.env_of(node).is_top_level());
            named.sort_by_cached_key(|&node| self.order_of(node));
            layers.extend(named.into_iter().map(|node| smallvec::smallvec![node]));
        }
        if self.machine.graph[scope].has_overrides() {
            let blocks = self.walk(Space::Scope(scope), Want::Named(Class::Kind, name), None)?.nodes;
            let env = |node: &NodeId| self.machine.graph.env_of(*node);
            let (amending, own): (Vec<NodeId>, Vec<NodeId>) =
                blocks.into_iter().partition(|node| self.machine.graph.is_in_override(env(node)));
            layers.extend(amending.chunk_by(|one, other| env(one).part == env(other).part).map(Few::from));
            has_children = !own.is_empty();
        }
        if layers.is_empty() && !self.is_provisional() {
            return Ok(Vec::new());
        }
        let is_in_map = self.machine.graph[scope].presence == Presence::InMap;
        let is_input = self.machine.has_input(scope, name);
        let mut candidates = Vec::new();
        let mut has_default = false;
        if !layers.is_empty() && !is_in_map {
            candidates = self.plain_attributes(scope, name, !has_children && !is_input)?;
            let field = self.machine.schemas().field_of(scope, name)?;
            has_default = field.is_some_and(|(_, field)| field.has_written_default() && !field.ty.is_list());
        }
        self.machine.spend(layers.len().saturating_mul(40 + candidates.len()))?;

        // From here on nothing waits.
        candidates.retain(|&node| !self.machine.sets_input(node));
        let may_be_removed = self.machine.graph[scope].is_root()
            || self.machine.program.uses(name).any(Uses::REMOVED)
            || self.machine.graph[scope].fragments().iter().any(|fragment| !fragment.patches.is_empty());
        let (mut attributes, mut follows_amendment) = (Vec::new(), false);
        for declarations in layers {
            let Node { env, .. } = self.machine.graph[declarations[0]];
            let sets_input = is_input && !self.machine.graph[env].is_top_level();
            self.machine.spend(8)?;
            let follows_attribute = (follows_amendment && !may_be_removed)
                || self.choose_amended(scope, name, &candidates, Some(declarations[0])).is_some();
            if !(is_in_map || sets_input || follows_attribute || (has_default && !has_children)) {
                has_children = true;
                continue;
            }
            let attribute = Node::named(Role::Attribute, env, self.machine.graph[declarations[0]].item(), name);
            let attribute = self.machine.graph.add_node(attribute);
            declarations.iter().for_each(|&node| self.machine.graph[node].is_overridden = true);
            self.machine.memo.expand.maps.declarations.insert(attribute, declarations);
            candidates.extend((!sets_input).then_some(attribute));
            follows_amendment |= !sets_input;
            attributes.push(attribute);
        }
        self.machine.budget.other_bytes += 64 + attributes.len() * 64;
        self.machine.memo.expand.maps.attributes.insert((scope, name), attributes.clone());
        Ok(attributes)
    }

    /// Puts the attributes that stand for blocks among the `nodes` of a scope that is being sealed.
    pub(super) fn add_map_amendments(&mut self, scope: BlockId, nodes: &mut Vec<NodeId>) -> MayWait<()> {
        let (mut batch, mut names, mut by_declaration) = (Batch::default(), HashSet::default(), IndexMap::new());
        for &node in nodes.iter() {
            let name = match &self.machine.graph[node] {
                found if found.role == Role::Block => self.machine.declaration(node).kind.sym,
                found if found.is_attribute() => found.name(),
                _ => continue,
            };
            if self.machine.program.uses(name).any(Uses::MAP_OR_BLOCK) && names.insert(name) {
                let attributes = batch.take(self.map_amendments(scope, name))?.unwrap_or_default();
                by_declaration
                    .extend(attributes.into_iter().map(|attribute| (self.machine.spread_of(attribute), attribute)));
            }
        }
        batch.ready()?;
        nodes.iter_mut().for_each(|node| *node = by_declaration.swap_remove(node).unwrap_or(*node));
        nodes.extend(by_declaration.into_values());
        Ok(())
    }

    /// The value of an attribute that stands for blocks.
    #[inline(never)]
    pub(in crate::engine) fn amended_map(&mut self, node: NodeId) -> MayWait<HeapValue> {
        let value = match self.blocks_of_amendment(node)? {
            AmendedMap::Whole(block) => HeapValue::Map(self.machine.evaluator().block_as_map(block)?),
            AmendedMap::List(blocks) => {
                let maps = self.as_maps(&blocks)?;
                HeapValue::List(self.machine.heap.list(maps))
            }
            AmendedMap::ByKey(earlier, blocks) => {
                let keys: Vec<Sym> = blocks.iter().filter_map(|&block| self.machine.graph[block].id).collect();
                let (maps, earlier) =
                    (self.as_maps(&blocks)?, earlier.map(|earlier| self.machine.value(earlier)).transpose()?);
                let earlier = self.map_to_amend(earlier, node)?;
                self.machine.reserve_cells(earlier.values.len() + maps.len() * 2)?;
                let changes = self.machine.heap.map(&keys, maps);
                HeapValue::Map(self.machine.heap.merge(earlier, changes))
            }
        };
        let is_completed = self.machine.program.uses(self.machine.graph[node].name()).any(Uses::COMPLETED);
        if is_completed { self.machine.schemas().complete_node(node, value) } else { Ok(value) }
    }

    fn as_maps(&mut self, blocks: &[BlockId]) -> MayWait<Vec<HeapValue>> {
        let (mut batch, mut maps) = (Batch::default(), Vec::new());
        for &block in blocks {
            maps.extend(batch.take(self.machine.evaluator().block_as_map(block))?.map(HeapValue::Map));
        }
        batch.finish().map(|()| maps)
    }

    /// The blocks that make the value of such an attribute.
    pub fn blocks_of_amendment(&mut self, node: NodeId) -> MayWait<AmendedMap> {
        let (env, name) = (self.machine.graph[node].env, self.machine.graph[node].name());
        let (scope, sets_input) = (self.machine.graph[env].scope, self.machine.sets_input(node));
        let (mut batch, mut by_id) = (Batch::default(), IndexMap::<Option<Sym>, Few<NodeId>>::new());
        let declarations = self.machine.memo.expand.maps.declarations[&node].clone();
        for &declaration in &declarations {
            let id = self.declared_id(declaration).map_err(|stop| self.fail_node(declaration, stop));
            batch.take(id)?.into_iter().for_each(|id| by_id.entry(id).or_default().push(declaration));
        }
        batch.finish()?;
        let ty = self.machine.schemas().type_under(scope, name, sets_input)?;
        let earlier = self.replaced_attribute(node)?;
        let value = earlier.map(|earlier| self.machine.value(earlier)).transpose()?;
        let is_default = earlier.is_none_or(|earlier| match self.machine.graph[earlier].role {
            Role::Default | Role::Part => true,
            _ => self.map_source_of(earlier).is_some_and(|source| source.is_default),
        });
        let is_new = matches!(value, None | Some(HeapValue::Null(_)));
        let are_several = declarations.len() > 1 || self.machine.graph[env].is_repeated;
        if ty.map_or(is_new && are_several && by_id.len() == 1 && by_id.contains_key(&None), Type::is_list) {
            if !is_default && matches!(value, Some(HeapValue::List(list)) if !list.is_empty()) {
                return Err(self.not_a_map(node, "a list"));
            }
            let (source, empty) = (MapSource { node: NodeId::NONE, is_default }, self.map_to_amend(None, node)?);
            let blocks = declarations.iter().map(|&only| self.block_for_map(&[only], None, empty, source));
            return blocks.collect::<MayWait<_>>().map(AmendedMap::List);
        }
        let value = match (value, ty) {
            (None | Some(HeapValue::Null(_)), _) if by_id.contains_key(&None) => {
                Some(HeapValue::Map(self.map_to_amend(None, node)?))
            }
            _ => value,
        };
        let value = value.zip(ty).map_or(Ok(value), |(value, ty)| {
            self.machine.schemas().completed(value, ty, Giver::Document, env).map(Some)
        })?;
        let (map, source) =
            (self.map_to_amend(value, node)?, MapSource { node: earlier.unwrap_or(NodeId::NONE), is_default });
        match by_id.get(&None) {
            Some(all) if by_id.len() == 1 => {
                let map = self.without_computed(map, ty.and_then(|ty| ty.of_one_block(false)))?;
                self.block_for_map(all, None, map, source).map(AmendedMap::Whole)
            }
            Some(_) => {
                let name = self.machine.label(node);
                let problem = Problem::new(Code::E031, HERE, format!("`{name}` is amended both as a whole and by ID"));
                Err(problem
                    .help(format!("put all in one block, writing `{name} {{ key {{ … }} }}` for `{name} key {{ … }}`"))
                    .into())
            }
            None => {
                let blocks = by_id.iter().map(|(&id, declarations)| {
                    let inner = self.map_to_amend(id.and_then(|id| self.machine.heap.get(map, id)), declarations[0])?;
                    let inner = self.without_computed(inner, ty.and_then(|ty| ty.of_one_block(true)))?;
                    self.block_for_map(declarations, id, inner, source)
                });
                Ok(AmendedMap::ByKey(earlier, blocks.collect::<MayWait<_>>()?))
            }
        }
    }

    /// A default that was computed from other keys is computed again once they have changed. Where no type governs the
    /// map, nothing would do that, so it stays like any other value.
    fn without_computed(&mut self, map: MapRef, ty: Option<&Type>) -> MayWait<MapRef> {
        let is_governed =
            ty.is_some_and(|ty| self.machine.program.schema_of_type(ty, &self.machine.heap.texts).is_some());
        let computed = self.machine.heap.type_of(map).filter(|_| is_governed).map_or(&[][..], |ty| &ty.computed);
        let changes: Vec<_> = computed.iter().map(|&key| (key, None)).collect();
        if changes.is_empty() { Ok(map) } else { self.machine.schemas().changed_map(map, &changes) }
    }

    /// Where an attribute comes from, if it is an entry of a map that is being amended, or the spread of that map.
    pub fn map_source_of(&self, node: NodeId) -> Option<MapSource> {
        let env = self.machine.graph.env_of(node);
        self.machine.graph[env.scope].extra.as_ref()?.map_source.filter(|_| env.part == 0)
    }

    fn map_to_amend(&mut self, value: Option<HeapValue>, amender: NodeId) -> MayWait<MapRef> {
        let value = value.filter(|value| !matches!(value, HeapValue::Null(_)));
        match (value, value.map_or(Ok(None), |value| self.machine.evaluator().as_block(amender, value))?) {
            (None, _) => Ok(self.machine.heap.map(&[], [])),
            (Some(HeapValue::Map(map)), _) => Ok(map),
            (_, Some(block)) => self.machine.evaluator().block_as_map(block),
            (Some(other), _) => Err(self.not_a_map(amender, &other.a_type())),
        }
    }

    #[cold]
    fn not_a_map(&self, amender: NodeId, found: &str) -> Stop {
        let name = &self.machine.heap[self.machine.declaration(amender).kind.sym];
        Problem::new(
            Code::E031,
            self.machine.name_span(amender),
            format!("a block amends a map, but this `{name}` is {found}"),
        )
        .help(format!("replace it with `{name} = …`, in which `{name}` is the value so far"))
        .into()
    }

    /// The open block in which these declarations amend `map`.
    fn block_for_map(
        &mut self,
        declarations: &[NodeId],
        id: Option<Sym>,
        map: MapRef,
        source: MapSource,
    ) -> MayWait<BlockId> {
        let first = declarations[0];
        let block = match self.machine.memo.expand.maps.blocks.get(&first) {
            Some(&known) => known,
            None => self.add_block_for_map(first, id, map, source)?,
        };
        if self.machine.graph[block].stage == Stage::Declared {
            let own = declarations.iter().zip(0..);
            let fragments = own
                .map(|(&node, position)| Fragment::of(self.copy_for(node, block), Some(layers::own(position))))
                .collect();
            self.open_with(block, fragments)?;
        }
        Ok(block)
    }

    fn add_block_for_map(
        &mut self,
        first: NodeId,
        id: Option<Sym>,
        map: MapRef,
        source: MapSource,
    ) -> MayWait<BlockId> {
        let (scope, syntax) = (self.machine.graph.env_of(first).scope, self.machine.declaration(first));
        if self.machine.graph[scope].depth as usize >= MAX_NESTING {
            return Err(too_deep("blocks"));
        }
        self.machine.heap.pin();
        self.reserve_envs(1, 8)?;

        let block = self.add_block(syntax.kind.sym, id, scope, first);
        (self.machine.graph[block].presence, self.machine.graph[block].schema) = (Presence::InMap, NONE);
        let items = self.machine.program.features.map_template.expect("a document that amends maps has the template");
        let env =
            Env { scope: block, part: 0, stage: 0, is_repeated: false, ..self.inner_env(EnvKind::Block, first, items) };
        let env = self.add_env(env, self.machine.graph.nodes.len());
        let spread = self.machine.graph.first_node(env);
        self.machine.graph[spread] = self.machine.graph[spread].done(HeapValue::Map(map));
        self.machine.note_read_by(spread, source.node);
        let extra = self.machine.graph[block].extra_mut();
        extra.fragments.push(Fragment { env, ..Fragment::of(first, None) });
        extra.map_source = Some(source);
        self.machine.memo.expand.maps.blocks.insert(first, block);
        Ok(block)
    }
}
