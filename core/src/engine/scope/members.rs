//! Reads one thing from a block, whether or not it is sealed: blocks are read field by field.

use super::resolve::Lookup;
use super::{Meaning, Resolver};
use crate::base::few::Few;
use crate::base::text::{Str, Sym};
use crate::data::heap::{BlockId, HeapValue, List, MapRef, NodeId};
use crate::engine::expand::{Class, Space, Want};
use crate::engine::graph::{Fragment, Group, Node, Progress, Role, Stage};
use crate::engine::{Batch, MayWait, Stop};
use crate::load::{FieldRule, SchemaRule, Uses};
use crate::syntax::ItemId;

impl Resolver<'_> {
    /// The attribute, table or default of this name in an open block.
    #[inline]
    pub(in crate::engine) fn attribute(
        &mut self,
        scope: BlockId,
        name: Sym,
        skipped: Option<ItemId>,
    ) -> MayWait<Option<NodeId>> {
        if self.machine.graph[scope].stage != Stage::Sealed {
            return self.attribute_before_seal(scope, name, skipped, NodeId::NONE);
        }
        match self.machine.graph.member(scope, name, false) {
            Some(node) => Ok((self.machine.graph[node].role != Role::Kind).then_some(node)),
            None => {
                self.machine.expander().refuse_if_incomplete(scope, Want::Named(Class::Attribute, name)).map(|()| None)
            }
        }
    }

    /// As [`Self::attribute`], for a plain name: it means no attribute whose name is not in the text.
    #[inline(always)]
    pub(super) fn named_attribute(&mut self, scope: BlockId, lookup: &Lookup) -> MayWait<Option<NodeId>> {
        if self.machine.graph[scope].stage != Stage::Sealed {
            return self.attribute_before_seal(scope, lookup.name, lookup.skipped, lookup.asker);
        }
        let found = self.attribute(scope, lookup.name, None)?;
        Ok(found.filter(|node| self.machine.graph.unnamed.is_empty() || !self.machine.graph.unnamed.contains(node)))
    }

    /// With an `asker`, this is a plain name in its expression; with [`NodeId::NONE`], a field.
    #[inline(never)]
    fn attribute_before_seal(
        &mut self,
        scope: BlockId,
        name: Sym,
        skipped: Option<ItemId>,
        asker: NodeId,
    ) -> MayWait<Option<NodeId>> {
        if let Some(given) = self.given_attribute(scope, name, skipped, asker)? {
            return Ok(Some(given));
        }
        let is_key = |&key: &Str| self.machine.heap[key] == self.machine.heap[name];
        if self.machine.exporter_ref().may_take_key_of_sibling(scope)
            && self.machine.program.features.list_keys.iter().any(is_key)
            && (asker == NodeId::NONE || self.may_have_default(scope, name))
        {
            self.machine.exporter().find_key_of_siblings(scope)?;
        }
        if self.machine.exporter().key_of_id(scope) == Some(name)
            && (asker == NodeId::NONE || self.may_have_default(scope, name))
        {
            return Ok(Some(self.machine.exporter().id_node(scope, name)));
        }
        self.default_of(scope, name)
    }

    pub(super) fn may_have_default(&mut self, scope: BlockId, name: Sym) -> bool {
        let schemas = self.machine.graph[scope].schemas().map(|schema| &self.machine.program.schemas[schema as usize]);
        let mut fields = schemas
            .filter(|schema| schema.has_defaults)
            .inspect(|schema| self.machine.budget.charge(schema.weight))
            .flat_map(SchemaRule::all_fields);
        fields.any(|field| field.name.sym == name && field.default.is_some())
    }

    /// The default that an open block's schemas have for a field.
    pub fn default_of(&mut self, scope: BlockId, name: Sym) -> MayWait<Option<NodeId>> {
        if !self.may_have_default(scope, name) {
            return Ok(None);
        }
        let is_default = |field: &FieldRule| field.name.sym == name && field.default.is_some();
        let schemas = self.machine.graph[scope].schemas().map(|schema| &self.machine.program.schemas[schema as usize]);
        let depends_on_tag =
            schemas.flat_map(|schema| &schema.variants).any(|variant| variant.fields.iter().any(is_default));
        let variants = if depends_on_tag { self.machine.schemas().variants_of(scope)? } else { Vec::new() };
        let default =
            self.machine.schemas().fields_of(scope, &variants).into_iter().find(|(_, field)| is_default(field));
        Ok(default.and_then(|(schema, field)| {
            Some(self.machine.schemas().default_in_block(scope, schema, field, field.default?))
        }))
    }

    /// As [`Self::attribute_before_seal`], without defaults.
    pub(in crate::engine) fn given_attribute(
        &mut self,
        scope: BlockId,
        name: Sym,
        skipped: Option<ItemId>,
        asker: NodeId,
    ) -> MayWait<Option<NodeId>> {
        let mut found =
            self.machine.expander().walk(Space::Scope(scope), Want::Named(Class::Attribute, name), skipped)?;
        if self.machine.program.features.has_dynamic_names
            && (asker == NodeId::NONE || !found.nodes.is_empty() || self.may_have_default(scope, name))
        {
            self.machine.expander().add_dynamic(scope, name, &mut found, skipped, asker)?;
        }
        if self.machine.program.features.amends_maps
            && (asker == NodeId::NONE || !found.nodes.is_empty() || self.may_have_default(scope, name))
        {
            found.nodes.extend(self.machine.expander().map_amendments(scope, name)?);
        }
        if found.nodes.is_empty() {
            return found.first();
        }
        Ok(self.machine.expander().choose(scope, name, &found.nodes).map(|choice| choice.winner))
    }

    /// What the output holds under a block kind.
    pub(super) fn kind_in(&mut self, space: Space, kind: Sym, skipped: Option<ItemId>) -> MayWait<Option<Meaning>> {
        let want = Want::Named(Class::Kind, kind);
        if let Space::Scope(scope) = space
            && self.machine.graph[scope].stage == Stage::Sealed
        {
            self.machine.expander().refuse_if_incomplete(scope, want)?;
            return Ok(self
                .machine
                .graph
                .member(scope, kind, false)
                .filter(|&node| self.machine.graph[node].role == Role::Kind)
                .map(Meaning::Node));
        }
        if let Some(&known) = self.machine.memo.scope.kinds.get(&(space, kind)) {
            return Ok(Some(Meaning::Value(known)));
        }
        let nodes = self.machine.expander().walk(space, want, skipped)?.whole()?;
        let mut batch = Batch::default();
        let blocks = self.machine.expander().declare_all(&nodes, &mut batch)?;
        batch.finish()?;
        if blocks.is_empty() {
            return Ok(None);
        }
        let is_repeated = nodes
            .iter()
            .any(|&node| self.machine.graph.env_of(node).is_repeated && !self.machine.expander_ref().is_amending(node));
        let is_list = self.machine.exporter().is_list(&blocks)?;
        let values: Vec<HeapValue> = blocks.iter().map(|&block| HeapValue::Block(block)).collect();
        self.machine.reserve_cells(values.len() * 2)?;
        let value = self.shape_group(&Group { blocks: blocks.into(), is_repeated, is_list }, &values);
        if self.machine.expander_ref().is_walk_kept(space, want) {
            self.machine.heap.pin();
            self.machine.memo.scope.kinds.insert((space, kind), value);
        }
        Ok(Some(Meaning::Value(value)))
    }

    #[inline(never)]
    pub(in crate::engine) fn build_kind(&mut self, node: NodeId) -> MayWait<HeapValue> {
        let mut group = self.machine.graph.groups[self.machine.graph[node].group()].clone();
        group.is_list = self.machine.exporter().is_list(&group.blocks)?;
        let values: Few<HeapValue> = group.blocks.iter().map(|&block| HeapValue::Block(block)).collect();
        Ok(self.shape_group(&group, &values))
    }

    /// Arranges one value for each block of a group as the output does: by ID, alone, or as a list.
    pub(in crate::engine) fn shape_group(&mut self, group: &Group, values: &[HeapValue]) -> HeapValue {
        let values = self.machine.heap.list(values.iter().copied());
        self.shape_cells(group, values)
    }

    /// As [`Self::shape_group`], for values that have just been put on the heap.
    pub(in crate::engine) fn shape_cells(&mut self, group: &Group, values: List) -> HeapValue {
        if group.is_list || group.blocks.iter().all(|&block| self.machine.graph[block].id.is_none()) {
            return match self.machine.heap[values] {
                [only] if !group.is_repeated && !group.is_list => {
                    self.machine.heap.shorten(values, 0);
                    only
                }
                _ => HeapValue::List(values),
            };
        }
        let mut next = 0;
        let mut keys: Few<Sym> = Few::with_capacity(values.len());
        for &block in &group.blocks {
            let found = &self.machine.graph[block];
            keys.push(found.id.unwrap_or_else(|| {
                // A quoted ID may itself be `#0`; no block is lost to it.
                loop {
                    let key = self.machine.heap.texts.names.intern(&format!("#{next}"));
                    next += 1;
                    if !self
                        .machine
                        .graph
                        .with_id(found.parent, key)
                        .any(|other| self.machine.graph[other].kind == found.kind)
                    {
                        return key;
                    }
                }
            }));
        }
        HeapValue::Map(MapRef { shape: self.machine.heap.shape(&keys), values })
    }

    /// An attribute, table or child kind of a block.
    pub fn own_field(&mut self, block: BlockId, name: Sym) -> MayWait<Option<Meaning>> {
        if let Some(known) = self.machine.planner_ref().field_in_output(block, name) {
            return Ok(known);
        } else if let Some(known) = self.machine.planner().field_in_text(block, name)? {
            return Ok(known);
        }
        self.machine.expander().open(block)?;
        self.machine.expander().seal_if_plain(block);
        // A child is found without evaluating any spread.
        let is_kind = self.machine.program.uses(name).any(Uses::KIND);
        if is_kind
            && self.machine.program.features.has_dynamic_names
            && let Some(children) = self.kind_in(Space::Scope(block), name, None)?
        {
            return Ok(Some(children));
        }
        if let Some(node) = self.attribute(block, name, None)? {
            return Ok((!self.machine.schemas().is_absent(block, name, node)?).then_some(Meaning::Node(node)));
        }
        match if is_kind { self.kind_in(Space::Scope(block), name, None)? } else { None } {
            None if self.machine.graph[block].is_root() => Ok(self.unseen_field(block, name)?.map(Meaning::Node)),
            children => Ok(children),
        }
    }

    /// What `self.has` and `self.attr` find in a `snapshot`. That is no default, and nothing of another partial block.
    pub(in crate::engine) fn field_of_fragment(
        &mut self,
        snapshot: BlockId,
        declaration: NodeId,
        name: Sym,
    ) -> MayWait<Option<Meaning>> {
        self.machine.expander().open(snapshot)?;
        if self.machine.expander_ref().is_in_layered_snapshot(snapshot) {
            let attribute = self.given_attribute(snapshot, name, None, NodeId::NONE)?;
            return attribute.map_or_else(
                || self.kind_in(Space::Scope(snapshot), name, None),
                |node| Ok(Some(Meaning::Node(node))),
            );
        }
        let graph = &self.machine.graph;
        let is_own = |fragment: &Fragment| graph.text_of(fragment.declaration) == graph.text_of(declaration);
        let Some(part) = graph[snapshot].fragments().iter().position(is_own) else { return Ok(None) };
        self.machine.spend(part / 8)?;
        let space = Space::Fragment(snapshot, part as u32);
        let attributes = self.machine.expander().walk(space, Want::Named(Class::Attribute, name), None)?.whole()?;
        match self.machine.expander().choose(snapshot, name, &attributes) {
            Some(choice) => Ok(Some(Meaning::Node(choice.winner))),
            None => self.kind_in(space, name, None),
        }
    }

    #[inline]
    pub(in crate::engine) fn value_of(&mut self, meaning: Meaning) -> MayWait<HeapValue> {
        match meaning {
            Meaning::Node(node) => self.machine.value(node),
            Meaning::Value(value) => Ok(value),
        }
    }

    /// As [`Self::block_field`], where that takes nothing but a look: for an attribute that has a value other than null.
    #[inline(never)]
    pub(in crate::engine) fn ready_field(&mut self, block: BlockId, name: Sym) -> Option<HeapValue> {
        let graph = &self.machine.graph;
        if name == self.machine.settings.words.id && !self.machine.program.features.has_field_named_id {
            return (graph[block].id.is_some() && !graph[block].is_root()).then(|| self.id_of(block));
        }
        if graph[block].stage != Stage::Sealed {
            let Meaning::Value(value) = self.machine.planner_ref().field_in_output(block, name)?? else { return None };
            return Some(value);
        }
        let node = graph.member(block, name, false)?;
        let Node { role: Role::Attribute, progress: Progress::Done, value, .. } = graph[node] else { return None };
        (!matches!(value, HeapValue::Null(_) | HeapValue::Error)).then_some(())?;
        self.machine.note_read(node);
        Some(value)
    }

    /// A block's field, `id` and `kind` included.
    pub(in crate::engine) fn block_field(&mut self, block: BlockId, name: Sym) -> MayWait<Option<HeapValue>> {
        if let Some(meaning) = self.own_field(block, name)? {
            return self.value_of(meaning).map(Some);
        }
        let found = &self.machine.graph[block];
        Ok(match name {
            _ if name == self.machine.settings.words.id => Some(self.id_of(block)),
            _ if name == self.machine.settings.words.kind => {
                Some(HeapValue::Str(self.machine.heap.str_of_name(found.kind)))
            }
            _ if self.is_uncertain(block) => return Err(Stop::Failed),
            _ => None,
        })
    }

    /// A block's ID as a string, or null.
    pub fn id_of(&mut self, block: BlockId) -> HeapValue {
        self.machine.note_read(self.machine.graph[block].declaration);
        self.machine.graph[block]
            .id
            .map_or(HeapValue::Null(None), |id| HeapValue::Str(self.machine.heap.str_of_name(id)))
    }

    /// Whether an unknown or misused macro may have kept something out of this block.
    pub fn is_uncertain(&self, block: BlockId) -> bool {
        let is_call = |&node: &NodeId| self.machine.graph[node].role == Role::Call;
        self.machine.graph[block]
            .extra
            .as_ref()
            .is_some_and(|extra| extra.is_uncertain || extra.failed.iter().any(is_call))
    }

    /// A block's children that may be wanted, in document order; the caller picks from them.
    pub fn children(&mut self, block: BlockId, want: Want, skipped: Option<ItemId>) -> MayWait<Vec<BlockId>> {
        if let Want::Named(Class::Kind | Class::DeepKind, kind) = want
            && self.machine.planner_ref().lacks_kind(block, kind)
        {
            return Ok(Vec::new());
        }
        self.machine.expander().open(block)?;
        if self.machine.graph[block].stage == Stage::Sealed {
            self.machine.expander().refuse_if_incomplete(block, want)?;
            let children = match want {
                Want::Named(Class::Kind, kind) => {
                    match self.machine.graph.member(block, kind, false).map(|node| self.machine.graph[node]) {
                        Some(node) if node.role == Role::Kind => {
                            self.machine.graph.groups[node.group()].blocks.to_vec()
                        }
                        _ => Vec::new(),
                    }
                }
                _ => self.machine.graph.children_of(block).to_vec(),
            };
            return self.machine.spend(children.len()).map(|()| children);
        }
        let nodes = self.machine.expander().walk(Space::Scope(block), want, skipped)?.whole()?;
        let mut batch = Batch::default();
        let blocks = self.machine.expander().declare_all(&nodes, &mut batch)?;
        batch.finish().map(|()| blocks)
    }

    /// As [`Self::children`], at any depth.
    pub(in crate::engine) fn descendants(
        &mut self,
        top: BlockId,
        want: Want,
        skipped: Option<ItemId>,
    ) -> MayWait<Vec<BlockId>> {
        let (mut found, mut pending, mut batch) = (Vec::new(), vec![top], Batch::default());
        while let Some(block) = pending.pop() {
            self.machine.spend(4)?;
            found.extend((block != top).then_some(block));
            let children = self.children(block, want, skipped);
            pending.extend(batch.take(children)?.into_iter().flatten().rev());
        }
        batch.finish().map(|()| found)
    }
}
