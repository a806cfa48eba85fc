//! Whether a value is of a type.

use super::means_absent;
use crate::base::diagnostic::{Code, Problem, quoted};
use crate::base::limits::MAX_NESTING;
use crate::base::source::Span;
use crate::base::text::{Sym, abbreviate, is_name};
use crate::data::heap::{HeapValue, List, MapRef};
use crate::engine::eval::Question;
use crate::engine::graph::EnvId;
use crate::engine::{Machine, MayWait, Stop, too_deep};
use crate::load::SchemaRule;
use crate::syntax::{Name, Type, TypeKind};

/// Why a value is not of a type.
pub struct TypeMismatch {
    /// From the value down to the part at fault, as in `[0].port`.
    path: String,
    /// The rest of a sentence about that part.
    fault: String,
}

type Verdict = MayWait<Option<Box<TypeMismatch>>>;

impl TypeMismatch {
    fn new(fault: String) -> Verdict {
        Ok(Some(Box::new(Self { path: String::new(), fault })))
    }

    fn under(mut self: Box<Self>, step: &str) -> Box<Self> {
        self.path.insert_str(0, step);
        self
    }

    pub fn describe(&self, subject: &str) -> String {
        if self.path.is_empty() {
            format!("{subject} {}", self.fault)
        } else {
            format!("{subject}, at `{}`, {}", self.path, self.fault)
        }
    }
}

/// The answer, for a type that has no parts.
#[inline]
pub fn scalar_fits(value: HeapValue, wanted: &TypeKind) -> Option<bool> {
    Some(match wanted {
        TypeKind::Any => true,
        TypeKind::String => matches!(value, HeapValue::Str(_)),
        TypeKind::Int => matches!(value, HeapValue::Int(_)),
        TypeKind::Float => matches!(value, HeapValue::Float(_) | HeapValue::Int(_)),
        TypeKind::Sized(size) => match value {
            HeapValue::Int(number) => size.int_range().is_none_or(|range| range.contains(&number)),
            HeapValue::Float(number) => size.holds_float(number),
            _ => false,
        },
        TypeKind::Bool => matches!(value, HeapValue::Bool(_)),
        TypeKind::Null => matches!(value, HeapValue::Null),
        TypeKind::Identifier => matches!(value, HeapValue::Identifier(..)),
        TypeKind::Symbol => matches!(value, HeapValue::Symbol(_)),
        _ => return None,
    })
}

impl Machine<'_> {
    #[inline]
    pub fn mismatch(&mut self, value: HeapValue, wanted: &Type) -> Verdict {
        if scalar_fits(value, &wanted.kind) == Some(true) {
            Ok(None)
        } else {
            self.mismatch_unless_known(value, wanted)
        }
    }

    fn mismatch_unless_known(&mut self, value: HeapValue, wanted: &Type) -> Verdict {
        let key = self.key_for(Question::Fits(wanted.span.start, self.graph.is_complete), &[value]);
        let Some(key) = key else { return self.mismatch_at(value, wanted, 0) };
        if self.remembered(key).is_some() {
            return Ok(None);
        }
        let steps = self.budget.steps();
        let mismatch = self.mismatch_at(value, wanted, 0)?;
        if mismatch.is_none() {
            self.remember(key, &[value], HeapValue::Null, steps);
        }
        Ok(mismatch)
    }

    pub fn fits_at(&mut self, value: HeapValue, wanted: &Type, depth: usize) -> MayWait<bool> {
        Ok(scalar_fits(value, &wanted.kind) != Some(false) && self.mismatch_at(value, wanted, depth)?.is_none())
    }

    /// `depth` counts unions as well as values, since both take stack.
    fn mismatch_at(&mut self, value: HeapValue, wanted: &Type, depth: usize) -> Verdict {
        self.spend(3)?;
        if depth > MAX_NESTING * 2 {
            return Err(too_deep("values and their types"));
        }
        match (&wanted.kind, value) {
            (kind, _) if scalar_fits(value, kind) == Some(true) => Ok(None),
            (TypeKind::List(element), HeapValue::List(list)) => self.mismatch_in_list(list, element.as_deref(), depth),
            (TypeKind::Set(element), HeapValue::List(list)) => {
                match self.mismatch_in_list(list, element.as_deref(), depth)? {
                    None => self.repeat_in_set(list),
                    mismatch => Ok(mismatch),
                }
            }
            (TypeKind::Map(None), HeapValue::Map(_) | HeapValue::Block(_)) => Ok(None),
            (TypeKind::Map(Some(parts)), HeapValue::Map(map)) => self.mismatch_in_map(map, parts, depth),
            (TypeKind::Map(Some(parts)), HeapValue::Block(block)) => {
                let map = self.block_as_map(block)?;
                self.mismatch_in_map(map, parts, depth)
            }
            (TypeKind::Union(members), _) => {
                for member in members {
                    if self.fits_at(value, member, depth + 1)? {
                        return Ok(None);
                    }
                }
                self.wrong_type(value, wanted)
            }
            (&TypeKind::Ref(schema), HeapValue::Map(map)) => self.mismatch_of_schema(map, schema, depth),
            (TypeKind::Ref(schema), HeapValue::Block(_) | HeapValue::Identifier(..))
                if self.is_of_kind(value, schema.sym) =>
            {
                Ok(None)
            }
            _ => self.wrong_type(value, wanted),
        }
    }

    fn is_of_kind(&mut self, value: HeapValue, kind: Sym) -> bool {
        let blocks = match value {
            HeapValue::Identifier(id, crate::data::heap::BlockId::NONE) => self.everywhere_if_complete(id),
            HeapValue::Block(block) | HeapValue::Identifier(_, block) => vec![block],
            _ => Vec::new(),
        };
        blocks.into_iter().any(|block| self.graph[block].kind == kind)
    }

    fn everywhere_if_complete(&mut self, id: Sym) -> Vec<crate::data::heap::BlockId> {
        if self.graph.is_complete {
            self.everywhere(id)
        } else {
            self.graph.with_id(crate::data::heap::BlockId::ROOT, id).collect()
        }
    }

    #[inline(never)]
    fn wrong_type(&mut self, value: HeapValue, wanted: &Type) -> Verdict {
        self.spend(130)?;
        let found = match value {
            HeapValue::Block(block) => format!("the block {}", self.block_label(block)),
            HeapValue::Null | HeapValue::List(_) | HeapValue::Map(_) => value.a_type(),
            _ if value.is_function() => value.a_type(),
            _ => format!("the {} {}", value.type_name(), self.quote(value)),
        };
        let range = if let TypeKind::Sized(size) = wanted.kind { size.int_range() } else { None };
        let range = range.map_or(String::new(), |range| format!(" ({} to {})", range.start(), range.end()));
        TypeMismatch::new(format!(
            "must be of type `{}`{range}, but is {found}",
            abbreviate(self.sources.text(wanted.span))
        ))
    }

    fn mismatch_in_list(&mut self, list: List, element: Option<&Type>, depth: usize) -> Verdict {
        let Some(element) = element else { return Ok(None) };
        for (position, cell) in list.range().enumerate() {
            if let Some(mismatch) = self.mismatch_at(self.heap.cells[cell], element, depth + 1)? {
                return Ok(Some(at_position(mismatch, position)));
            }
        }
        Ok(None)
    }

    #[inline(never)]
    fn repeat_in_set(&mut self, list: List) -> Verdict {
        match self.first_equals(list)?.into_iter().enumerate().find(|&(position, first)| position != first as usize) {
            Some((position, _)) => {
                TypeMismatch::new(format!("must be a set, but has {} twice", self.quote(self.heap[list][position])))
            }
            None => Ok(None),
        }
    }

    #[inline(never)]
    fn at_key(&self, mismatch: Box<TypeMismatch>, key: Sym) -> Box<TypeMismatch> {
        mismatch.under(&self.step_to_key(key))
    }

    /// `.key` or `["key"]`, for a message.
    pub(super) fn step_to_key(&self, key: Sym) -> String {
        let key = abbreviate(&self.heap[key]);
        let step =
            if is_name(&key) { format!(".{key}") } else { format!("[{}]", crate::data::View::Str(&key).to_wcl()) };
        quoted(&step, "[…]")
    }

    fn mismatch_in_map(&mut self, map: MapRef, (keys, values): &(Type, Type), depth: usize) -> Verdict {
        // Keys are text, whichever way they were spelt.
        let takes_text = |kind: &TypeKind| {
            matches!(
                kind,
                TypeKind::String | TypeKind::Identifier | TypeKind::Symbol | TypeKind::Any | TypeKind::Union(_)
            )
        };
        for (position, cell) in map.values.range().enumerate() {
            let key = self.heap.keys(map)[position];
            let is_int = matches!(keys.kind, TypeKind::Int | TypeKind::Sized(_))
                && self.heap[key].parse().is_ok_and(|key| scalar_fits(HeapValue::Int(key), &keys.kind) == Some(true));
            if !takes_text(&keys.kind) && !is_int {
                return self.wrong_key(key, keys);
            } else if let Some(mismatch) = self.mismatch_at(self.heap.cells[cell], values, depth + 1)? {
                return Ok(Some(self.at_key(mismatch, key)));
            }
        }
        Ok(None)
    }

    #[inline(never)]
    fn wrong_key(&self, key: Sym, wanted: &Type) -> Verdict {
        TypeMismatch::new(format!(
            "must have keys of type `{}`, but has {}",
            self.sources.text(wanted.span),
            self.quote_name(key)
        ))
    }

    /// The schema of this name. An unknown one is reported.
    pub fn schema_by_name(&mut self, name: Sym, span: Span, env: EnvId) -> MayWait<u32> {
        if let Some(&schema) = self.program.schema_named.get(&name) {
            return Ok(schema);
        } else if !self.program.lacks_files {
            let help = self.suggest_among(name, self.program.schema_named.keys().copied());
            self.report_in(
                Problem::new(Code::E074, span, format!("unknown schema `{}`", abbreviate(&self.heap[name])))
                    .maybe_help(help),
                env,
            );
        }
        Err(Stop::Failed)
    }

    /// The variant that a tag's value names.
    pub fn variant_named(&self, schema: &SchemaRule, tag: HeapValue) -> Option<usize> {
        let text = self.text_of(tag)?;
        schema.variants.iter().position(|variant| &self.heap[variant.name.sym] == text)
    }

    /// The text of a string, symbol or identifier.
    pub fn text_of(&self, value: HeapValue) -> Option<&str> {
        match value {
            HeapValue::Str(text) => Some(&self.heap[text]),
            HeapValue::Symbol(name) | HeapValue::Identifier(name, _) => Some(&self.heap[name]),
            _ => None,
        }
    }

    /// The variant that a map or row has, by its tag or that field's default.
    pub fn variant_of_map(&mut self, schema: &SchemaRule, map: MapRef) -> MayWait<Option<usize>> {
        self.spend(schema.weight)?;
        let Some(tag) = schema.tag else { return Ok(None) };
        let value = match (self.heap.get(map, tag), schema.field(tag)) {
            (None, Some(field)) => self.default_value(field, EnvId(schema.file.0))?,
            (given, _) => given,
        };
        Ok(value.and_then(|value| self.variant_named(schema, value)))
    }

    fn mismatch_of_schema(&mut self, map: MapRef, name: Name, depth: usize) -> Verdict {
        let schema = &self.program.schemas[self.schema_by_name(name.sym, name.span, EnvId::ENTRY)? as usize];
        let variant = self.variant_of_map(schema, map)?;
        for field in schema.fields_with(variant) {
            self.spend(3)?;
            let Some(value) = self.heap.get(map, field.name.sym).filter(|&value| !means_absent(value, field)) else {
                if field.is_required() {
                    return self.key_mismatch("lacks the required field", field.name.sym, schema);
                }
                continue;
            };
            let mismatch = match self.mismatch_at(value, &field.ty, depth + 1)? {
                None => self.first_violation(value, field, schema)?,
                mismatch => mismatch,
            };
            if let Some(mismatch) = mismatch {
                return Ok(Some(self.at_key(mismatch, field.name.sym)));
            }
        }
        self.spend(map.values.len() * 2)?;
        match self.heap.keys(map).iter().find(|&&key| !schema.is_open && schema.any_field(key).is_none()) {
            Some(&extra) => self.key_mismatch("has the unknown field", extra, schema),
            None => Ok(None),
        }
    }

    #[inline(never)]
    fn first_violation(&mut self, value: HeapValue, field: &crate::load::FieldRule, schema: &SchemaRule) -> Verdict {
        let violations = self.violations(value, field.decorators, EnvId(schema.file.0))?;
        violations.into_iter().next().map_or(Ok(None), |violation| TypeMismatch::new(violation.fault))
    }

    #[inline(never)]
    fn key_mismatch(&mut self, fault: &str, key: Sym, schema: &SchemaRule) -> Verdict {
        self.spend(60)?;
        TypeMismatch::new(format!(
            "{fault} {} for the schema `{}`",
            if schema.any_field(key).is_some() { format!("`{}`", &self.heap[key]) } else { self.quote_name(key) },
            &self.heap[schema.name.sym]
        ))
    }
}

#[inline(never)]
fn at_position(mismatch: Box<TypeMismatch>, position: usize) -> Box<TypeMismatch> {
    mismatch.under(&format!("[{position}]"))
}
