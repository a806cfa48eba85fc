//! What a type does to a value: an int under `float` becomes a float, a map under `ref("s")` gets that schema's
//! defaults, and a host's string may become a symbol.

use super::{Schemas, means_absent, scalar_fits};
use crate::base::few::Few;
use crate::base::float::exact_float;
use crate::base::limits::MAX_NESTING;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, List, MapRef, NodeId};
use crate::engine::eval::Question;
use crate::engine::graph::{EnvId, Progress, Role};
use crate::engine::{Batch, MayWait, too_deep};
use crate::load::{FieldRule, SchemaRule};
use crate::syntax::{Type, TypeKind};

/// Where a value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Giver {
    Document,
    /// A host has no symbols or identifiers, so its strings stand for those too. Its whole floats stand for ints.
    Host,
}

#[derive(Clone, Copy)]
struct Completing {
    giver: Giver,
    /// Where the value stands, which says in which instance of their module the schemas are.
    env: EnvId,
    /// The value is one of several records that a union allows, so a reader may ask it for the fields of another.
    is_one_of_several: bool,
}

impl Schemas<'_> {
    /// What a typed `let`, or an attribute or default under a schema, has for the `value` of its expression.
    pub(in crate::engine) fn complete_node(&mut self, node: NodeId, value: HeapValue) -> MayWait<HeapValue> {
        let found = self.machine.graph[node];
        let block = match found.role {
            Role::Let => return self.typed_value(node, value, node),
            // Finding the field may need the block's tag, which may be made from this value.
            _ if matches!(value, HeapValue::Float(_) | HeapValue::Str(_) | HeapValue::Bool(_)) => return Ok(value),
            Role::Default => {
                let ty = self.machine.program.default_types.get(&found.expr());
                return ty.map_or(Ok(value), |ty| self.completed(value, ty, Giver::Document, found.env));
            }
            // The input does that.
            _ if self.machine.sets_input(node) => return Ok(value),
            Role::Inline => self.machine.graph[self.machine.graph.holder_of(node)].scope,
            _ => self.machine.graph[found.env].scope,
        };
        let (rule, env) = (self.field_of(block, found.name())?, self.machine.graph[block].env);
        let value = match found.role {
            Role::Attribute => self.completed_as_blocks(node, value)?,
            _ => value,
        };
        let is_in_typed_map = found.role == Role::Attribute && self.machine.graph[block].is_typed_list.is_some();
        let (value, ty) = match rule {
            Some((schema, field @ &FieldRule { default: Some(default), .. })) if means_absent(value, field) => {
                let default = self.default_in_block(block, schema, field, default);
                (self.machine.value(default)?, Some(&field.ty))
            }
            Some((_, field)) => (value, Some(&field.ty)),
            None if is_in_typed_map => (value, self.type_under(block, found.name(), false)?),
            None => (value, None),
        };
        ty.map_or(Ok(value), |ty| self.completed(value, ty, Giver::Document, env))
    }

    /// `value` with what its type adds. A part that is not of the type is left as it is, for the check to report.
    #[inline]
    pub(in crate::engine) fn completed(
        &mut self,
        value: HeapValue,
        ty: &Type,
        giver: Giver,
        env: EnvId,
    ) -> MayWait<HeapValue> {
        let key = self
            .machine
            .evaluator_ref()
            .key_for(Question::Completion(ty.span.start, self.machine.graph[env].root), &[value])
            .filter(|_| giver == Giver::Document);
        if let Some(known) = key.and_then(|key| self.machine.evaluator().remembered(key)) {
            return Ok(known);
        }
        let steps = self.machine.budget.steps();
        let completed =
            self.completion(value, ty, Completing { giver, env, is_one_of_several: false }, 0)?.unwrap_or(value);
        key.into_iter().for_each(|key| self.machine.evaluator().remember(key, &[value], completed, steps));
        Ok(completed)
    }

    /// The replacement for `value`, if it needs one.
    fn completion(&mut self, value: HeapValue, ty: &Type, how: Completing, depth: usize) -> MayWait<Option<HeapValue>> {
        if how.giver == Giver::Document && !ty.completes_values() {
            return Ok(None);
        } else if depth > MAX_NESTING * 2 {
            return Err(too_deep("values and their types"));
        }
        self.machine.spend(4)?;
        Ok(match (&ty.kind, value) {
            (kind, HeapValue::Int(number)) if kind.is_float() => exact_float(number).map(HeapValue::Float),
            (kind, HeapValue::Float(number)) if how.giver == Giver::Host && scalar_fits(value, kind) == Some(false) => {
                // Beyond 2^53 a float may have lost digits of the int that was meant.
                let is_whole = number as i64 as f64 == number && number.abs() <= (1u64 << 53) as f64;
                Some(HeapValue::Int(number as i64)).filter(|&int| is_whole && scalar_fits(int, kind) == Some(true))
            }
            (TypeKind::Symbol, HeapValue::Str(text)) => Some(HeapValue::Symbol(self.machine.intern(text)?)),
            (TypeKind::Identifier, HeapValue::Str(text)) => {
                Some(HeapValue::Identifier(self.machine.intern(text)?, BlockId::NONE))
            }
            (TypeKind::List(Some(element)) | TypeKind::Set(Some(element)), HeapValue::List(list)) => {
                self.complete_cells(list, element, how, depth)?.map(HeapValue::List)
            }
            (TypeKind::Map(Some(parts)), HeapValue::Map(map)) => self
                .complete_cells(map.values, &parts.1, how, depth)?
                .map(|values| HeapValue::Map(MapRef { values, ..map })),
            (TypeKind::Map(Some(parts)), HeapValue::Block(block)) if parts.1.has_float() => {
                let map = self.machine.evaluator().block_as_map(block)?;
                self.completion(HeapValue::Map(map), ty, how, depth + 1)?
            }
            (TypeKind::Union(members), HeapValue::Int(_)) if keeps_int(value, members) => None,
            (TypeKind::Union(members), _) => {
                let is_one_of_several = how.is_one_of_several || matches!(ty.without_null().kind, TypeKind::Union(_));
                self.complete_union(value, members, Completing { is_one_of_several, ..how }, depth)?
            }
            (TypeKind::Ref(_) | TypeKind::Record(_), HeapValue::Map(map)) => self.complete_map(map, ty, how, depth)?,
            (TypeKind::Ref(_) | TypeKind::Record(_), HeapValue::Block(_) | HeapValue::Identifier(..)) => {
                self.fields_for(value, ty)?.map_or(Ok(None), |map| self.complete_map(map, ty, how, depth))?
            }
            _ => None,
        })
    }

    fn complete_cells(&mut self, cells: List, ty: &Type, how: Completing, depth: usize) -> MayWait<Option<List>> {
        let (mut copy, mut batch) = (None, Batch::default());
        for (position, cell) in cells.range().enumerate() {
            let Some(completed) =
                batch.take(self.completion(self.machine.heap.cells[cell], ty, how, depth + 1))?.flatten()
            else {
                continue;
            };
            if copy.is_none() {
                self.machine.reserve_cells(cells.len())?;
            }
            let copy = *copy.get_or_insert_with(|| self.machine.heap.copy_list(cells));
            self.machine.heap.cells[copy.start as usize + position] = completed;
        }
        batch.finish().map(|()| copy)
    }

    /// The first member that the value fits decides; failing that, the first that a host's value can be made to fit.
    #[inline(never)]
    fn complete_union(
        &mut self,
        value: HeapValue,
        members: &[Type],
        how: Completing,
        depth: usize,
    ) -> MayWait<Option<HeapValue>> {
        for member in members {
            if self.fits_at(value, member, how.env, depth + 1)? {
                return self.completion(value, member, how, depth + 1);
            }
        }
        for member in members.iter().filter(|_| how.giver == Giver::Host) {
            if let Some(completed) = self.completion(value, member, how, depth + 1)?
                && self.fits_at(completed, member, how.env, depth + 1)?
            {
                return Ok(Some(completed));
            }
        }
        Ok(None)
    }

    #[inline(never)]
    fn complete_map(&mut self, map: MapRef, ty: &Type, how: Completing, depth: usize) -> MayWait<Option<HeapValue>> {
        let Some(number) = self.machine.program.schema_of_type(ty, &self.machine.heap.texts) else { return Ok(None) };
        let schema = &self.machine.program.schemas[number as usize];
        let inner = Completing { env: self.machine.home(schema.file, how.env), ..how };
        // A field's new value, or `None` to take it out.
        let (mut changes, mut computed, mut is_sound) =
            (Vec::<(Sym, Option<HeapValue>)>::with_capacity(schema.fields.len().min(16)), Vec::new(), true);
        for field in schema.fields_with(self.variant_of_map(schema, map, inner.env)?) {
            let change = match self.machine.heap.get(map, field.name.sym) {
                Some(value) if !means_absent(value, field) => {
                    is_sound &= how.giver == Giver::Host || scalar_fits(value, &field.ty.kind) != Some(false);
                    self.completion(value, &field.ty, inner, depth + 1)?.map(Some)
                }
                given if field.is_computed => {
                    computed.push(field);
                    given.map(|_| None)
                }
                given => {
                    is_sound &= !field.is_required();
                    Some(self.default_in_map(field, inner.env)?).filter(|default| default.or(given).is_some())
                }
            };
            changes.extend(change.map(|change| (field.name.sym, change)));
        }
        // The check reports what is wrong with the map. A default that read that would only fail as well.
        computed.retain(|_| is_sound);
        self.finish_map(map, &changes, schema, computed, inner).map(Some)
    }

    #[inline(never)]
    fn finish_map(
        &mut self,
        given: MapRef,
        changes: &[(Sym, Option<HeapValue>)],
        schema: &SchemaRule,
        computed: Vec<&FieldRule>,
        how: Completing,
    ) -> MayWait<HeapValue> {
        let mut keys = self.machine.heap.type_of(given).map_or(Vec::new(), |ty| ty.computed.clone());
        keys.extend(computed.iter().map(|field| field.name.sym));
        let map = if changes.is_empty() { given } else { self.changed_map(given, changes)? };
        let map = if computed.is_empty() { map } else { self.with_computed(map, schema, computed, how.env)? };
        let is_known = self.machine.heap.type_of(map).is_some_and(|ty| ty.schema == schema.item);
        Ok(HeapValue::Map(if how.is_one_of_several || is_known {
            map
        } else {
            self.machine.heap.typed(map, schema.item, keys)
        }))
    }

    /// A default that holds a map of its own schema would have no end, so it is not put into itself.
    #[inline(never)]
    fn default_in_map(&mut self, field: &FieldRule, env: EnvId) -> MayWait<Option<HeapValue>> {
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
    pub(in crate::engine) fn changed_map(
        &mut self,
        map: MapRef,
        changes: &[(Sym, Option<HeapValue>)],
    ) -> MayWait<MapRef> {
        self.machine.reserve_cells((map.values.len() + changes.len()) * 2)?;
        let (heap, mut keys) = (&mut self.machine.heap, Few::<Sym, 24>::new());
        let start = heap.cells.len();
        keys.extend_from_slice(heap.keys(map));
        heap.copy_list(map.values);
        let mut removed = Few::<usize>::new();
        for &(key, change) in changes {
            match (heap.position(map, key), change) {
                (Some(position), Some(value)) => heap.cells[start + position] = value,
                (Some(position), None) => removed.push(position),
                (None, Some(value)) => {
                    keys.push(key);
                    heap.cells.push(value);
                }
                (None, None) => {}
            }
        }
        removed.sort_unstable();
        for &position in removed.iter().rev() {
            keys.remove(position);
            heap.cells.remove(start + position);
        }
        self.machine.budget.charge(removed.len() * keys.len() / 8);
        Ok(MapRef { shape: self.machine.heap.shape(&keys), values: self.machine.heap.list_since(start) })
    }
}

/// Whether a member of a union takes this int as it is.
fn keeps_int(value: HeapValue, members: &[Type]) -> bool {
    members.iter().any(|member| match &member.kind {
        TypeKind::Union(inner) => keeps_int(value, inner),
        kind => !kind.is_float() && scalar_fits(value, kind) == Some(true),
    })
}
