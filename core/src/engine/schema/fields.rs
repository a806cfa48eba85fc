//! Which fields of its schemas apply to a block.

use super::{Giver, Schemas};
use crate::base::few::Few;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::graph::{EnvId, Presence, Progress, Role, Stage};
use crate::engine::{Batch, MayWait};
use crate::load::{FieldRule, SchemaRule, Uses};
use crate::syntax::{ExprKind, ItemKind, Type, TypeKind};

impl<'a> Schemas<'a> {
    /// For each of an open block's schemas whose tag names a variant, that schema and variant.
    pub fn variants_of(&mut self, block: BlockId) -> MayWait<Vec<(u32, usize)>> {
        let tagged = self.machine.graph[block]
            .schemas()
            .filter_map(|number| Some((number, self.machine.program.schemas[number as usize].tag?)));
        let (mut variants, mut batch) = (Vec::new(), Batch::default());
        for (number, tag) in tagged.collect::<Vec<_>>() {
            let schema = &self.machine.program.schemas[number as usize];
            self.machine.spend(schema.variants.len())?;
            let is_sealed = self.machine.graph[block].stage == Stage::Sealed;
            let node = if is_sealed {
                self.machine.resolver().attribute(block, tag, None)
            } else {
                self.machine.resolver().given_attribute(block, tag, None, NodeId::NONE)
            };
            let value =
                node.and_then(|node| match (node, schema.field(tag).and_then(|field| Some((field, field.default?)))) {
                    (Some(node), _) => self.machine.value(node),
                    (None, Some((field, default))) => {
                        let default = self.default_in_block(block, schema, field, default);
                        self.machine.value(default)
                    }
                    (None, None) => Ok(HeapValue::Null(None)),
                });
            variants.extend(
                batch.take(value)?.and_then(|value| self.variant_named(schema, value)).map(|variant| (number, variant)),
            );
        }
        batch.ready().map(|()| variants)
    }

    /// The fields that apply to a block with these variants.
    pub fn fields_of(&mut self, block: BlockId, variants: &[(u32, usize)]) -> Few<(&'a SchemaRule, &'a FieldRule), 16> {
        self.charge_for_schemas(block);
        let mut fields = Few::new();
        for number in self.machine.graph[block].schemas() {
            let schema = &self.machine.program.schemas[number as usize];
            schema.fields_with(variant_for(variants, number)).for_each(|field| fields.push((schema, field)));
        }
        fields
    }

    /// The field of this name among those that apply to an open block.
    pub fn field_of(&mut self, block: BlockId, name: Sym) -> MayWait<Option<(&'a SchemaRule, &'a FieldRule)>> {
        let program = self.machine.program;
        let schemas = || self.machine.graph[block].schemas().map(|number| &program.schemas[number as usize]);
        if schemas().all(|schema| schema.tag.is_none_or(|tag| tag == name)) {
            return Ok(schemas().find_map(|schema| Some((schema, schema.field(name)?))));
        }
        let in_variants = schemas().flat_map(|schema| &schema.variants).flat_map(|variant| &variant.fields);
        let depends_on_tag = { in_variants }.any(|field| field.name.sym == name);
        let variants = if depends_on_tag { self.variants_of(block)? } else { Vec::new() };
        Ok(self.fields_of(block, &variants).into_iter().find(|(_, field)| field.name.sym == name))
    }

    /// The type that an open block's schemas give what it has under a name. A block without a schema may be a map,
    /// whose type a field further out gives. With `is_input`, the name is that of an instance's input.
    #[inline(never)]
    pub fn type_under(&mut self, mut block: BlockId, mut name: Sym, mut is_input: bool) -> MayWait<Option<&'a Type>> {
        let (program, mut way) = (self.machine.program, Few::<(bool, Sym)>::new());
        let outermost = loop {
            self.machine.spend(4)?;
            let found = &self.machine.graph[block];
            if is_input {
                break program[found.module]
                    .inputs
                    .get(&name)
                    .and_then(|&item| program.tree.type_of_let(&program.tree[item].kind));
            } else if found.is_root() || found.schemas().next().is_some() {
                break self.field_of(block, name)?.map(|(_, field)| &field.ty);
            } else if found.presence != Presence::InMap && found.is_typed_list.is_none() {
                break None;
            }
            way.push((found.id.is_some(), name));
            let is_in_layer = !self.machine.graph.env_of(found.declaration).is_top_level();
            is_input =
                found.presence == Presence::InMap && is_in_layer && self.machine.has_input(found.parent, found.kind);
            (block, name) = (found.parent, found.kind);
        };
        let inner = |outer: &'a Type, (has_id, name): (bool, Sym)| {
            let own = outer.of_one_block(has_id)?;
            match (&own.kind, program.schema_of_type(own, &self.machine.heap.texts)) {
                (TypeKind::Map(Some(parts)), _) => Some(&parts.1),
                (_, schema) => Some(&program.schemas[schema? as usize].any_field(name)?.ty),
            }
        };
        Ok(outermost.and_then(|outermost| way.into_iter().rev().try_fold(outermost, inner)))
    }

    /// The value of a field's `@default`, which is evaluated in `env`.
    pub(in crate::engine) fn default_value(&mut self, field: &FieldRule, env: EnvId) -> MayWait<Option<HeapValue>> {
        let Some(default) = field.default else { return Ok(None) };
        let value = match self.machine.literal(default) {
            Some(literal) => literal,
            None => {
                let node = self.machine.default_node(default, env, field.name.sym);
                self.machine.value(node)?
            }
        };
        if field.has_float { self.completed(value, &field.ty, Giver::Document, env).map(Some) } else { Ok(Some(value)) }
    }

    /// Whether a block's attribute is null, and that means that it is absent.
    #[inline]
    pub(in crate::engine) fn is_absent(&mut self, block: BlockId, name: Sym, node: NodeId) -> MayWait<bool> {
        if !self.machine.program.uses(name).any(Uses::NULL_IS_ABSENT) || !self.may_be_null(node) {
            return Ok(false);
        }
        match self.field_of(block, name)? {
            Some((_, field)) if field.null_is_absent => Ok(matches!(self.machine.value(node)?, HeapValue::Null(_))),
            _ => Ok(false),
        }
    }

    /// Tells from the text where it can, since asking whether a field is there must not lead to a needless cycle.
    fn may_be_null(&self, node: NodeId) -> bool {
        use ExprKind::*;
        let found = &self.machine.graph[node];
        match (found.role, found.progress) {
            (Role::Attribute | Role::Inline, Progress::Done) => matches!(found.value, HeapValue::Null(_)),
            (Role::Attribute, Progress::Unset) => match self.machine.tree[found.item()].kind {
                ItemKind::Attribute { value, .. } => !matches!(
                    self.machine.tree[value].kind,
                    Template(_) | List(_) | Map(_) | Comprehension(_) | Not(_) | Query(_)
                ),
                _ => true,
            },
            _ => false,
        }
    }

    /// Counts going through a block's schemas once.
    #[inline]
    pub fn charge_for_schemas(&mut self, block: BlockId) {
        self.machine.graph[block]
            .schemas()
            .for_each(|schema| self.machine.budget.charge(self.machine.program.schemas[schema as usize].weight));
    }
}

pub fn variant_for(variants: &[(u32, usize)], schema: u32) -> Option<usize> {
    variants.iter().find(|(number, _)| *number == schema).map(|&(_, variant)| variant)
}

/// Whether this value is a null that stands for leaving the field out.
pub fn means_absent(value: HeapValue, field: &FieldRule) -> bool {
    field.null_is_absent && matches!(value, HeapValue::Null(_))
}
