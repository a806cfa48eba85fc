//! Reads one thing from a block, whether or not it is sealed: blocks are read field by field.

use super::Meaning;
use super::resolve::Lookup;
use crate::base::few::Few;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::expand::{Class, Space, Want};
use crate::engine::graph::{EnvId, Group, Role, Stage};
use crate::engine::{Batch, Machine, MayWait, Stop};
use crate::load::{FieldRule, SchemaRule, Uses};
use crate::syntax::ItemId;

impl Machine<'_> {
    /// The attribute, table or default of this name in an open block.
    #[inline]
    pub fn attribute(&mut self, scope: BlockId, name: Sym, skipped: Option<ItemId>) -> MayWait<Option<NodeId>> {
        if self.graph[scope].stage != Stage::Sealed {
            return self.attribute_before_seal(scope, name, skipped, NodeId::NONE);
        }
        match self.graph.member(scope, name, false) {
            Some(node) => Ok((self.graph[node].role != Role::Kind).then_some(node)),
            None => self.refuse_if_incomplete(scope, Want::Named(Class::Attribute, name)).map(|()| None),
        }
    }

    /// As [`Self::attribute`], for a plain name: it means no attribute whose name is not in the text.
    #[inline]
    pub(super) fn named_attribute(&mut self, scope: BlockId, lookup: &Lookup) -> MayWait<Option<NodeId>> {
        if self.graph[scope].stage != Stage::Sealed {
            return self.attribute_before_seal(scope, lookup.name, lookup.skipped, lookup.asker);
        }
        let found = self.attribute(scope, lookup.name, None)?;
        Ok(found.filter(|node| self.graph.unnamed.is_empty() || !self.graph.unnamed.contains(node)))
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
        } else if self.key_of_id(scope) == Some(name) && (asker == NodeId::NONE || self.may_have_default(scope, name)) {
            return Ok(Some(self.id_node(scope, name)));
        }
        self.default_of(scope, name)
    }

    fn may_have_default(&mut self, scope: BlockId, name: Sym) -> bool {
        let schemas = self.graph[scope].schemas().map(|schema| &self.program.schemas[schema as usize]);
        let mut fields = schemas
            .filter(|schema| schema.has_defaults)
            .inspect(|schema| self.budget.charge(schema.weight))
            .flat_map(SchemaRule::all_fields);
        fields.any(|field| field.name.sym == name && field.default.is_some())
    }

    /// The default that an open block's schemas have for a field.
    pub fn default_of(&mut self, scope: BlockId, name: Sym) -> MayWait<Option<NodeId>> {
        if !self.may_have_default(scope, name) {
            return Ok(None);
        }
        let is_default = |field: &FieldRule| field.name.sym == name && field.default.is_some();
        let schemas = self.graph[scope].schemas().map(|schema| &self.program.schemas[schema as usize]);
        let depends_on_tag =
            schemas.flat_map(|schema| &schema.variants).any(|variant| variant.fields.iter().any(is_default));
        let variants = if depends_on_tag { self.variants_of(scope)? } else { Vec::new() };
        let default = self.fields_of(scope, &variants).into_iter().find(|(_, field)| is_default(field));
        Ok(default.and_then(|(schema, field)| Some(self.default_node(field.default?, EnvId(schema.file.0), name))))
    }

    /// As [`Self::attribute_before_seal`], without defaults.
    pub fn given_attribute(
        &mut self,
        scope: BlockId,
        name: Sym,
        skipped: Option<ItemId>,
        asker: NodeId,
    ) -> MayWait<Option<NodeId>> {
        let mut found = self.walk(Space::Scope(scope), Want::Named(Class::Attribute, name), skipped)?;
        if self.program.features.has_dynamic_names
            && (asker == NodeId::NONE || !found.nodes.is_empty() || self.may_have_default(scope, name))
        {
            self.add_dynamic(scope, name, &mut found, skipped, asker)?;
        }
        if found.nodes.is_empty() {
            return found.first();
        }
        Ok(self.choose(scope, name, &found.nodes).map(|choice| choice.winner))
    }

    /// What the output holds under a block kind.
    pub fn kind_in(&mut self, space: Space, kind: Sym, skipped: Option<ItemId>) -> MayWait<Option<Meaning>> {
        let want = Want::Named(Class::Kind, kind);
        if let Space::Scope(scope) = space
            && self.graph[scope].stage == Stage::Sealed
        {
            self.refuse_if_incomplete(scope, want)?;
            return Ok(self
                .graph
                .member(scope, kind, false)
                .filter(|&node| self.graph[node].role == Role::Kind)
                .map(Meaning::Node));
        }
        if let Some(&known) = self.memo.scope.kinds.get(&(space, kind)) {
            return Ok(Some(Meaning::Value(known)));
        }
        let nodes = self.walk(space, want, skipped)?.whole()?;
        let mut batch = Batch::default();
        let blocks = self.declare_all(&nodes, &mut batch)?;
        batch.finish()?;
        if blocks.is_empty() {
            return Ok(None);
        }
        let is_repeated = nodes.iter().any(|&node| self.graph.env_of(node).is_repeated && !self.is_amending(node));
        let is_list = self.is_list(&blocks)?;
        let values: Vec<HeapValue> = blocks.iter().map(|&block| HeapValue::Block(block)).collect();
        self.reserve_cells(values.len() * 2)?;
        let value = self.shape_group(&Group { blocks: blocks.into(), is_repeated, is_list }, &values);
        if self.is_walk_kept(space, want) {
            self.heap.pin();
            self.memo.scope.kinds.insert((space, kind), value);
        }
        Ok(Some(Meaning::Value(value)))
    }

    #[inline(never)]
    pub fn build_kind(&mut self, node: NodeId) -> MayWait<HeapValue> {
        let mut group = self.graph.groups[self.graph[node].group()].clone();
        group.is_list = self.is_list(&group.blocks)?;
        let values: Few<HeapValue> = group.blocks.iter().map(|&block| HeapValue::Block(block)).collect();
        Ok(self.shape_group(&group, &values))
    }

    /// Arranges one value for each block of a group as the output does: by ID, alone, or as a list.
    pub fn shape_group(&mut self, group: &Group, values: &[HeapValue]) -> HeapValue {
        if group.is_list || group.blocks.iter().all(|&block| self.graph[block].id.is_none()) {
            return match values {
                &[only] if !group.is_repeated && !group.is_list => only,
                _ => HeapValue::List(self.heap.list(values.iter().copied())),
            };
        }
        let mut next = 0;
        let mut keys: Few<Sym> = Few::with_capacity(values.len());
        for &block in &group.blocks {
            let found = &self.graph[block];
            keys.push(found.id.unwrap_or_else(|| {
                // A quoted ID may itself be `#0`; no block is lost to it.
                loop {
                    let key = self.heap.texts.names.intern(&format!("#{next}"));
                    next += 1;
                    if !self.graph.with_id(found.parent, key).any(|other| self.graph[other].kind == found.kind) {
                        return key;
                    }
                }
            }));
        }
        HeapValue::Map(self.heap.map(&keys, values.iter().copied()))
    }

    /// An attribute, table or child kind of a block.
    pub fn own_field(&mut self, block: BlockId, name: Sym) -> MayWait<Option<Meaning>> {
        self.open(block)?;
        self.seal_if_plain(block);
        // A child is found without evaluating any spread.
        let is_kind = self.program.uses(name).any(Uses::KIND);
        if is_kind
            && self.program.features.has_dynamic_names
            && let Some(children) = self.kind_in(Space::Scope(block), name, None)?
        {
            return Ok(Some(children));
        }
        if let Some(node) = self.attribute(block, name, None)? {
            return Ok((!self.is_absent(block, name, node)?).then_some(Meaning::Node(node)));
        }
        if is_kind { self.kind_in(Space::Scope(block), name, None) } else { Ok(None) }
    }

    /// As [`Self::own_field`], but only what one declaration gives: no default, and nothing of other fragments.
    pub fn field_of_fragment(&mut self, block: BlockId, declaration: NodeId, name: Sym) -> MayWait<Option<Meaning>> {
        self.open(block)?;
        let part = self.graph[block].declarations().position(|other| other == declaration).unwrap_or(0);
        self.spend(part / 8)?;
        let space = Space::Fragment(block, part as u32);
        let attributes = self.walk(space, Want::Named(Class::Attribute, name), None)?.whole()?;
        match self.choose(block, name, &attributes) {
            Some(choice) => Ok(Some(Meaning::Node(choice.winner))),
            None => self.kind_in(space, name, None),
        }
    }

    #[inline]
    pub fn value_of(&mut self, meaning: Meaning) -> MayWait<HeapValue> {
        match meaning {
            Meaning::Node(node) => self.value(node),
            Meaning::Value(value) => Ok(value),
        }
    }

    /// A block's field, `id` and `kind` included.
    pub fn block_field(&mut self, block: BlockId, name: Sym) -> MayWait<Option<HeapValue>> {
        if let Some(meaning) = self.own_field(block, name)? {
            return self.value_of(meaning).map(Some);
        }
        let found = &self.graph[block];
        Ok(match name {
            _ if name == self.settings.words.id => Some(self.id_of(block)),
            _ if name == self.settings.words.kind => Some(HeapValue::Str(self.heap.str_of_name(found.kind))),
            _ if self.is_uncertain(block) => return Err(Stop::Failed),
            _ => None,
        })
    }

    /// A block's ID as a string, or null.
    pub fn id_of(&mut self, block: BlockId) -> HeapValue {
        self.note_read(self.graph[block].declaration);
        self.graph[block].id.map_or(HeapValue::Null, |id| HeapValue::Str(self.heap.str_of_name(id)))
    }

    /// Whether an unknown or misused macro may have kept something out of this block.
    pub fn is_uncertain(&self, block: BlockId) -> bool {
        let is_call = |&node: &NodeId| self.graph[node].role == Role::Call;
        self.graph[block].extra.as_ref().is_some_and(|extra| extra.is_uncertain || extra.failed.iter().any(is_call))
    }

    /// A block's children that may be wanted, in document order; the caller picks from them.
    pub fn children(&mut self, block: BlockId, want: Want, skipped: Option<ItemId>) -> MayWait<Vec<BlockId>> {
        self.open(block)?;
        if self.graph[block].stage == Stage::Sealed {
            self.refuse_if_incomplete(block, want)?;
            let children = match want {
                Want::Named(Class::Kind, kind) => {
                    match self.graph.member(block, kind, false).map(|node| self.graph[node]) {
                        Some(node) if node.role == Role::Kind => self.graph.groups[node.group()].blocks.to_vec(),
                        _ => Vec::new(),
                    }
                }
                _ => self.graph.children_of(block).to_vec(),
            };
            return self.spend(children.len()).map(|()| children);
        }
        let nodes = self.walk(Space::Scope(block), want, skipped)?.whole()?;
        let mut batch = Batch::default();
        let blocks = self.declare_all(&nodes, &mut batch)?;
        batch.finish().map(|()| blocks)
    }

    /// As [`Self::children`], at any depth.
    pub fn descendants(&mut self, top: BlockId, want: Want, skipped: Option<ItemId>) -> MayWait<Vec<BlockId>> {
        let (mut found, mut pending, mut batch) = (Vec::new(), vec![top], Batch::default());
        while let Some(block) = pending.pop() {
            self.spend(4)?;
            found.extend((block != top).then_some(block));
            let children = self.children(block, want, skipped);
            pending.extend(batch.take(children)?.into_iter().flatten().rev());
        }
        batch.finish().map(|()| found)
    }
}
