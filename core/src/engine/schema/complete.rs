//! What a type adds to a value: a map under `ref("s")` gets that schema's defaults, and a host's string may become a
//! symbol.

use super::means_absent;
use crate::base::limits::MAX_NESTING;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, List, MapRef, NodeId};
use crate::engine::eval::Question;
use crate::engine::graph::{EnvId, Progress, Role};
use crate::engine::{Machine, MayWait, too_deep};
use crate::load::{FieldRule, SchemaRule};
use crate::syntax::{Type, TypeKind};

/// Where a value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Giver {
    Document,
    /// A host has no symbols or identifiers, so its strings stand for those too.
    Host,
}

impl Machine<'_> {
    /// What a typed `let`, or an attribute or default under a schema, has for the `value` of its expression.
    pub fn complete_node(&mut self, node: NodeId, value: HeapValue) -> MayWait<HeapValue> {
        let found = self.graph[node];
        let rule = match found.role {
            Role::Let => return self.typed_value(node, value),
            Role::Default => {
                self.spend(self.program.all_rules().map(|rule| rule.weight).sum())?;
                let mut fields = self.program.all_rules().flat_map(SchemaRule::all_fields);
                let field = fields.find(|field| field.default == Some(found.expr()));
                return field.map_or(Ok(value), |field| self.completed(value, &field.ty, Giver::Document));
            }
            Role::Inline => self.field_of(self.graph[self.graph.holder_of(node)].scope, found.name())?,
            _ => self.field_of(self.graph[found.env].scope, found.name())?,
        };
        match rule {
            Some((schema, field)) if means_absent(value, field) => {
                Ok(self.default_value(field, EnvId(schema.file.0))?.unwrap_or(value))
            }
            Some((_, field)) => self.completed(value, &field.ty, Giver::Document),
            None => Ok(value),
        }
    }

    /// `value` with what its type adds. A part that is not of the type is left as it is, for the check to report.
    #[inline]
    pub fn completed(&mut self, value: HeapValue, ty: &Type, giver: Giver) -> MayWait<HeapValue> {
        let key = self.key_for(Question::Completion(ty.span.start), &[value]).filter(|_| giver == Giver::Document);
        if let Some(known) = key.and_then(|key| self.remembered(key)) {
            return Ok(known);
        }
        let steps = self.budget.steps();
        let completed = self.completion(value, ty, giver, 0)?.unwrap_or(value);
        key.into_iter().for_each(|key| self.remember(key, &[value], completed, steps));
        Ok(completed)
    }

    /// The replacement for `value`, if it needs one.
    fn completion(&mut self, value: HeapValue, ty: &Type, giver: Giver, depth: usize) -> MayWait<Option<HeapValue>> {
        if giver == Giver::Document && !ty.has_ref() {
            return Ok(None);
        } else if depth > MAX_NESTING * 2 {
            return Err(too_deep("values and their types"));
        }
        self.spend(4)?;
        Ok(match (&ty.kind, value) {
            (TypeKind::Symbol, HeapValue::Str(text)) => Some(HeapValue::Symbol(self.intern(text)?)),
            (TypeKind::Identifier, HeapValue::Str(text)) => {
                Some(HeapValue::Identifier(self.intern(text)?, BlockId::NONE))
            }
            (TypeKind::List(Some(element)) | TypeKind::Set(Some(element)), HeapValue::List(list)) => {
                self.complete_cells(list, element, giver, depth)?.map(HeapValue::List)
            }
            (TypeKind::Map(Some(parts)), HeapValue::Map(map)) => self
                .complete_cells(map.values, &parts.1, giver, depth)?
                .map(|values| HeapValue::Map(MapRef { values, ..map })),
            (TypeKind::Union(members), _) => self.complete_union(value, members, giver, depth)?,
            (TypeKind::Ref(schema), HeapValue::Map(map)) => self.complete_map(map, schema.sym, giver, depth)?,
            _ => None,
        })
    }

    fn complete_cells(&mut self, cells: List, ty: &Type, giver: Giver, depth: usize) -> MayWait<Option<List>> {
        let mut copy = None;
        for (position, cell) in cells.range().enumerate() {
            let Some(completed) = self.completion(self.heap.cells[cell], ty, giver, depth + 1)? else { continue };
            if copy.is_none() {
                self.reserve_cells(cells.len())?;
            }
            let copy = *copy.get_or_insert_with(|| self.heap.copy_list(cells));
            self.heap.cells[copy.start as usize + position] = completed;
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
        let Some(&number) = self.program.schema_named.get(&schema) else { return Ok(None) };
        let schema = &self.program.schemas[number as usize];
        // A field's new value, or `None` to take it out.
        let mut changes: Vec<(Sym, Option<HeapValue>)> = Vec::new();
        for field in schema.fields_with(self.variant_of_map(schema, map)?) {
            let change = match self.heap.get(map, field.name.sym) {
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
        let env = EnvId(schema.file.0);
        let node =
            field.default.filter(|_| field.has_ref).map(|default| self.default_node(default, env, field.name.sym));
        match node {
            Some(node) if self.graph[node].progress == Progress::Running => Ok(None),
            _ => self.default_value(field, env),
        }
    }

    #[inline(never)]
    fn changed_map(&mut self, map: MapRef, changes: &[(Sym, Option<HeapValue>)]) -> MayWait<HeapValue> {
        self.reserve_cells((map.values.len() + changes.len()) * 2)?;
        let keys = self.heap.keys(map).iter().copied();
        let mut entries: Vec<(Sym, Option<HeapValue>)> =
            keys.zip(self.heap[map.values].iter().copied().map(Some)).collect();
        for &change in changes {
            match self.heap.position(map, change.0) {
                Some(position) => entries[position] = change,
                None => entries.push(change),
            }
        }
        let (keys, values): (Vec<Sym>, Vec<HeapValue>) =
            entries.into_iter().filter_map(|(key, value)| Some((key, value?))).unzip();
        Ok(HeapValue::Map(self.heap.map(&keys, values)))
    }
}
