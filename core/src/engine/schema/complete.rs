//! What a type does to a value: an int under `float` becomes a float, a map under `ref("s")` gets that schema's
//! defaults, and a host's string may become a symbol.

use super::Schemas;
use super::{means_absent, scalar_fits};
use crate::base::float::exact_float;
use crate::base::limits::MAX_NESTING;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, List, MapRef, NodeId};
use crate::engine::eval::Question;
use crate::engine::graph::{Block, Progress, Role};
use crate::engine::{MayWait, too_deep};
use crate::load::{FieldRule, SchemaRule, Uses};
use crate::syntax::{Type, TypeKind};

/// Where a value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Giver {
    Document,
    /// A host has no symbols or identifiers, so its strings stand for those too.
    Host,
}

impl<'a> Schemas<'a> {
    /// What a typed `let`, or an attribute or default under a schema, has for the `value` of its expression.
    pub(in crate::engine) fn complete_node(&mut self, node: NodeId, value: HeapValue) -> MayWait<HeapValue> {
        let found = self.machine.graph[node];
        let rule = match found.role {
            Role::Let => return self.typed_value(node, value),
            // Finding the field may need the block's tag, which may be made from this value.
            _ if matches!(value, HeapValue::Float(_) | HeapValue::Str(_) | HeapValue::Bool(_)) => return Ok(value),
            Role::Default => {
                self.machine.spend(self.machine.program.all_rules().map(|rule| rule.weight).sum())?;
                let mut fields = self.machine.program.all_rules().flat_map(SchemaRule::all_fields);
                let field = fields.find(|field| field.default == Some(found.expr()));
                return field.map_or(Ok(value), |field| self.completed(value, &field.ty, Giver::Document));
            }
            Role::Inline => {
                self.field_of(self.machine.graph[self.machine.graph.holder_of(node)].scope, found.name())?
            }
            _ => self.field_of(self.machine.graph[found.env].scope, found.name())?,
        };
        let value = match found.role {
            Role::Attribute => self.completed_as_blocks(node, value)?,
            _ => value,
        };
        match rule {
            Some((schema, field)) if means_absent(value, field) => {
                Ok(self.default_value(field, self.machine.graph.file_env(schema.file))?.unwrap_or(value))
            }
            Some((_, field)) => self.completed(value, &field.ty, Giver::Document),
            None if found.role == Role::Attribute => {
                match self.type_from_parent(self.machine.graph[found.env].scope)? {
                    Some(ty) => self.completed(value, ty, Giver::Document),
                    None => Ok(value),
                }
            }
            None => Ok(value),
        }
    }

    /// The type of a block's attributes, if the block is the value of a field such as `limits: map(string, float)`.
    fn type_from_parent(&mut self, block: BlockId) -> MayWait<Option<&'a Type>> {
        let Block { parent, kind, id, .. } = self.machine.graph[block];
        if parent == BlockId::NONE || !self.machine.program.uses(kind).any(Uses::COMPLETED) {
            return Ok(None);
        }
        let values_of = |ty: &'a Type| if let TypeKind::Map(Some(parts)) = &ty.kind { Some(&parts.1) } else { None };
        let whole = self.field_of(parent, kind)?.filter(|(_, field)| field.has_float).map(|(_, field)| &field.ty);
        let own = whole.and_then(|whole| match &whole.kind {
            TypeKind::List(element) | TypeKind::Set(element) => element.as_deref(),
            _ if id.is_some() => values_of(whole),
            _ => Some(whole),
        });
        Ok(own.and_then(values_of))
    }

    /// `value` with what its type adds. A part that is not of the type is left as it is, for the check to report.
    #[inline]
    pub(in crate::engine) fn completed(&mut self, value: HeapValue, ty: &Type, giver: Giver) -> MayWait<HeapValue> {
        let key = self
            .machine
            .evaluator_ref()
            .key_for(Question::Completion(ty.span.start), &[value])
            .filter(|_| giver == Giver::Document);
        if let Some(known) = key.and_then(|key| self.machine.evaluator().remembered(key)) {
            return Ok(known);
        }
        let steps = self.machine.budget.steps();
        let completed = self.completion(value, ty, giver, 0)?.unwrap_or(value);
        key.into_iter().for_each(|key| self.machine.evaluator().remember(key, &[value], completed, steps));
        Ok(completed)
    }

    /// The replacement for `value`, if it needs one.
    fn completion(&mut self, value: HeapValue, ty: &Type, giver: Giver, depth: usize) -> MayWait<Option<HeapValue>> {
        if giver == Giver::Document && !ty.completes_values() {
            return Ok(None);
        } else if depth > MAX_NESTING * 2 {
            return Err(too_deep("values and their types"));
        }
        self.machine.spend(4)?;
        Ok(match (&ty.kind, value) {
            (kind, HeapValue::Int(number)) if kind.is_float() => exact_float(number).map(HeapValue::Float),
            (TypeKind::Symbol, HeapValue::Str(text)) => Some(HeapValue::Symbol(self.machine.intern(text)?)),
            (TypeKind::Identifier, HeapValue::Str(text)) => {
                Some(HeapValue::Identifier(self.machine.intern(text)?, BlockId::NONE))
            }
            (TypeKind::List(Some(element)) | TypeKind::Set(Some(element)), HeapValue::List(list)) => {
                self.complete_cells(list, element, giver, depth)?.map(HeapValue::List)
            }
            (TypeKind::Map(Some(parts)), HeapValue::Map(map)) => self
                .complete_cells(map.values, &parts.1, giver, depth)?
                .map(|values| HeapValue::Map(MapRef { values, ..map })),
            (TypeKind::Map(Some(parts)), HeapValue::Block(block)) if parts.1.has_float() => {
                let map = self.machine.evaluator().block_as_map(block)?;
                self.completion(HeapValue::Map(map), ty, giver, depth + 1)?
            }
            (TypeKind::Union(members), HeapValue::Int(_)) if keeps_int(value, members) => None,
            (TypeKind::Union(members), _) => self.complete_union(value, members, giver, depth)?,
            (TypeKind::Ref(schema), HeapValue::Map(map)) => self.complete_map(map, schema.sym, giver, depth)?,
            _ => None,
        })
    }

    fn complete_cells(&mut self, cells: List, ty: &Type, giver: Giver, depth: usize) -> MayWait<Option<List>> {
        let mut copy = None;
        for (position, cell) in cells.range().enumerate() {
            let Some(completed) = self.completion(self.machine.heap.cells[cell], ty, giver, depth + 1)? else {
                continue;
            };
            if copy.is_none() {
                self.machine.reserve_cells(cells.len())?;
            }
            let copy = *copy.get_or_insert_with(|| self.machine.heap.copy_list(cells));
            self.machine.heap.cells[copy.start as usize + position] = completed;
        }
        Ok(copy)
    }

    /// The first member that the value fits decides; failing that, the first that a host's value can be made to fit.
    #[inline(never)]
    fn complete_union(
        &mut self,
        value: HeapValue,
        members: &[Type],
        giver: Giver,
        depth: usize,
    ) -> MayWait<Option<HeapValue>> {
        for member in members {
            if self.fits_at(value, member, depth + 1)? {
                return self.completion(value, member, giver, depth + 1);
            }
        }
        for member in members.iter().filter(|_| giver == Giver::Host) {
            if let Some(completed) = self.completion(value, member, giver, depth + 1)?
                && self.fits_at(completed, member, depth + 1)?
            {
                return Ok(Some(completed));
            }
        }
        Ok(None)
    }

    #[inline(never)]
    fn complete_map(&mut self, map: MapRef, schema: Sym, giver: Giver, depth: usize) -> MayWait<Option<HeapValue>> {
        let Some(&number) = self.machine.program.module.schema_named.get(&schema) else { return Ok(None) };
        let schema = &self.machine.program.schemas[number as usize];
        // A field's new value, or `None` to take it out.
        let mut changes: Vec<(Sym, Option<HeapValue>)> = Vec::new();
        for field in schema.fields_with(self.variant_of_map(schema, map)?) {
            let change = match self.machine.heap.get(map, field.name.sym) {
                Some(value) if !means_absent(value, field) => {
                    self.completion(value, &field.ty, giver, depth + 1)?.map(Some)
                }
                given => Some(self.default_in_map(schema, field)?).filter(|default| default.or(given).is_some()),
            };
            changes.extend(change.map(|change| (field.name.sym, change)));
        }
        if changes.is_empty() { Ok(None) } else { self.changed_map(map, &changes).map(Some) }
    }

    /// A default that holds a map of its own schema would have no end, so it is not put into itself.
    #[inline(never)]
    fn default_in_map(&mut self, schema: &SchemaRule, field: &FieldRule) -> MayWait<Option<HeapValue>> {
        let env = self.machine.graph.file_env(schema.file);
        let node = field
            .default
            .filter(|_| field.has_ref)
            .map(|default| self.machine.default_node(default, env, field.name.sym));
        match node {
            Some(node) if self.machine.graph[node].progress == Progress::Running => Ok(None),
            _ => self.default_value(field, env),
        }
    }

    #[inline(never)]
    fn changed_map(&mut self, map: MapRef, changes: &[(Sym, Option<HeapValue>)]) -> MayWait<HeapValue> {
        self.machine.reserve_cells((map.values.len() + changes.len()) * 2)?;
        let keys = self.machine.heap.keys(map).iter().copied();
        let mut entries: Vec<(Sym, Option<HeapValue>)> =
            keys.zip(self.machine.heap[map.values].iter().copied().map(Some)).collect();
        for &change in changes {
            match self.machine.heap.position(map, change.0) {
                Some(position) => entries[position] = change,
                None => entries.push(change),
            }
        }
        let (keys, values): (Vec<Sym>, Vec<HeapValue>) =
            entries.into_iter().filter_map(|(key, value)| Some((key, value?))).unzip();
        Ok(HeapValue::Map(self.machine.heap.map(&keys, values)))
    }
}

/// Whether a member of a union takes this int as it is.
fn keeps_int(value: HeapValue, members: &[Type]) -> bool {
    members.iter().any(|member| match &member.kind {
        TypeKind::Union(inner) => keeps_int(value, inner),
        kind => !kind.is_float() && scalar_fits(value, kind) == Some(true),
    })
}
