//! Whether a value is of a type.

use super::Schemas;
use super::means_absent;
use crate::base::diagnostic::{Code, Problem, quoted};
use crate::base::float::exact_float;
use crate::base::limits::MAX_NESTING;
use crate::base::source::Span;
use crate::base::text::{Sym, abbreviate, is_name};
use crate::data::heap::{HeapValue, List, MapRef};
use crate::engine::eval::Question;
use crate::engine::graph::EnvId;
use crate::engine::{MayWait, Stop, too_deep};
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
        TypeKind::Float => match value {
            HeapValue::Int(number) => exact_float(number).is_some(),
            _ => matches!(value, HeapValue::Float(_)),
        },
        TypeKind::Sized(size) => match value {
            HeapValue::Int(number) => {
                size.int_range().map_or_else(|| exact_float(number).is_some(), |range| range.contains(&number))
            }
            HeapValue::Float(number) => size.holds_float(number),
            _ => false,
        },
        TypeKind::Bool => matches!(value, HeapValue::Bool(_)),
        TypeKind::Null => matches!(value, HeapValue::Null(_)),
        TypeKind::Identifier => matches!(value, HeapValue::Identifier(..)),
        TypeKind::Symbol => matches!(value, HeapValue::Symbol(_)),
        _ => return None,
    })
}

impl Schemas<'_> {
    #[inline]
    pub fn mismatch(&mut self, value: HeapValue, wanted: &Type) -> Verdict {
        if scalar_fits(value, &wanted.kind) == Some(true) {
            Ok(None)
        } else {
            self.mismatch_unless_known(value, wanted)
        }
    }

    fn mismatch_unless_known(&mut self, value: HeapValue, wanted: &Type) -> Verdict {
        let key = self
            .machine
            .evaluator_ref()
            .key_for(Question::Fits(wanted.span.start, self.machine.graph.is_complete), &[value]);
        let Some(key) = key else { return self.mismatch_at(value, wanted, 0) };
        if self.machine.evaluator().remembered(key).is_some() {
            return Ok(None);
        }
        let steps = self.machine.budget.steps();
        let mismatch = self.mismatch_at(value, wanted, 0)?;
        if mismatch.is_none() {
            self.machine.evaluator().remember(key, &[value], HeapValue::Null(None), steps);
        }
        Ok(mismatch)
    }

    pub(super) fn fits_at(&mut self, value: HeapValue, wanted: &Type, depth: usize) -> MayWait<bool> {
        Ok(scalar_fits(value, &wanted.kind) != Some(false) && self.mismatch_at(value, wanted, depth)?.is_none())
    }

    /// `depth` counts unions as well as values, since both take stack.
    fn mismatch_at(&mut self, value: HeapValue, wanted: &Type, depth: usize) -> Verdict {
        self.machine.spend(3)?;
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
                let map = self.machine.evaluator().block_as_map(block)?;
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
        blocks.into_iter().any(|block| self.machine.graph[block].kind == kind)
    }

    fn everywhere_if_complete(&mut self, id: Sym) -> Vec<crate::data::heap::BlockId> {
        if self.machine.graph.is_complete {
            self.machine.resolver().everywhere(id)
        } else {
            self.machine.graph.with_id(crate::data::heap::BlockId::ROOT, id).collect()
        }
    }

    #[inline(never)]
    fn wrong_type(&mut self, value: HeapValue, wanted: &Type) -> Verdict {
        self.machine.spend(130)?;
        let found = match value {
            HeapValue::Block(block) => format!("the block {}", self.machine.block_label(block)),
            HeapValue::Null(_) | HeapValue::List(_) | HeapValue::Map(_) => value.a_type(),
            _ if value.is_function() => value.a_type(),
            HeapValue::Int(number) if wanted.admits(TypeKind::is_float) && exact_float(number).is_none() => {
                format!("the int {}, which a float cannot hold exactly", self.machine.quote(value))
            }
            _ => format!("the {} {}", value.type_name(), self.machine.quote(value)),
        };
        let range = if let TypeKind::Sized(size) = wanted.kind { size.int_range() } else { None };
        let range = range.map_or(String::new(), |range| format!(" ({} to {})", range.start(), range.end()));
        let written = abbreviate(self.machine.sources.text(wanted.span));
        TypeMismatch::new(match wanted.kind {
            // See `DataTypes`: no text spells this type.
            TypeKind::Ref(schema) if schema.span == wanted.span => {
                format!("must fit the schema {written}, but is {found}")
            }
            _ => format!("must be of type `{written}`{range}, but is {found}"),
        })
    }

    fn mismatch_in_list(&mut self, list: List, element: Option<&Type>, depth: usize) -> Verdict {
        let Some(element) = element else { return Ok(None) };
        for (position, cell) in list.range().enumerate() {
            if let Some(mismatch) = self.mismatch_at(self.machine.heap.cells[cell], element, depth + 1)? {
                return Ok(Some(at_position(mismatch, position)));
            }
        }
        Ok(None)
    }

    #[inline(never)]
    fn repeat_in_set(&mut self, list: List) -> Verdict {
        match self
            .machine
            .evaluator()
            .first_equals(list)?
            .into_iter()
            .enumerate()
            .find(|&(position, first)| position != first as usize)
        {
            Some((position, _)) => TypeMismatch::new(format!(
                "must be a set, but has {} twice",
                self.machine.quote(self.machine.heap[list][position])
            )),
            None => Ok(None),
        }
    }

    #[inline(never)]
    fn at_key(&self, mismatch: Box<TypeMismatch>, key: Sym) -> Box<TypeMismatch> {
        mismatch.under(&self.step_to_key(key))
    }

    /// `.key` or `["key"]`, for a message.
    pub(super) fn step_to_key(&self, key: Sym) -> String {
        let key = abbreviate(&self.machine.heap[key]);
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
            let key = self.machine.heap.keys(map)[position];
            let is_int = matches!(keys.kind, TypeKind::Int | TypeKind::Sized(_))
                && self.machine.heap[key]
                    .parse()
                    .is_ok_and(|key| scalar_fits(HeapValue::Int(key), &keys.kind) == Some(true));
            if !takes_text(&keys.kind) && !is_int {
                return self.wrong_key(key, keys);
            } else if let Some(mismatch) = self.mismatch_at(self.machine.heap.cells[cell], values, depth + 1)? {
                return Ok(Some(self.at_key(mismatch, key)));
            }
        }
        Ok(None)
    }

    #[inline(never)]
    fn wrong_key(&self, key: Sym, wanted: &Type) -> Verdict {
        TypeMismatch::new(format!(
            "must have keys of type `{}`, but has {}",
            self.machine.sources.text(wanted.span),
            self.machine.quote_name(key)
        ))
    }

    /// The schema of this name. An unknown one is reported.
    pub(in crate::engine) fn schema_by_name(&mut self, name: Sym, span: Span, env: EnvId) -> MayWait<u32> {
        if let Some(&schema) = self.machine.program.module.schema_named.get(&name) {
            return Ok(schema);
        } else if !self.machine.program.lacks_files {
            let known = self.machine.program.module.schema_named.keys().copied();
            let help = self.machine.resolver().suggest_among(name, known);
            self.machine.report_in(
                Problem::new(Code::E074, span, format!("unknown schema `{}`", abbreviate(&self.machine.heap[name])))
                    .maybe_help(help),
                env,
            );
        }
        Err(Stop::Failed)
    }

    /// The variant that a tag's value names.
    pub fn variant_named(&self, schema: &SchemaRule, tag: HeapValue) -> Option<usize> {
        let text = self.machine.text_of(tag)?;
        schema.variants.iter().position(|variant| &self.machine.heap[variant.name.sym] == text)
    }

    /// The variant that a map or row has, by its tag or that field's default.
    pub fn variant_of_map(&mut self, schema: &SchemaRule, map: MapRef) -> MayWait<Option<usize>> {
        self.machine.spend(schema.weight)?;
        let Some(tag) = schema.tag else { return Ok(None) };
        let value = match (self.machine.heap.get(map, tag), schema.field(tag)) {
            (None, Some(field)) => self.default_value(field, self.machine.graph.file_env(schema.file))?,
            (given, _) => given,
        };
        Ok(value.and_then(|value| self.variant_named(schema, value)))
    }

    fn mismatch_of_schema(&mut self, map: MapRef, name: Name, depth: usize) -> Verdict {
        let schema = &self.machine.program.schemas[self.schema_by_name(name.sym, name.span, EnvId::ENTRY)? as usize];
        let variant = self.variant_of_map(schema, map)?;
        for field in schema.fields_with(variant) {
            self.machine.spend(3)?;
            let Some(value) = self.machine.heap.get(map, field.name.sym).filter(|&value| !means_absent(value, field))
            else {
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
        self.machine.spend(map.values.len() * 2)?;
        match self.machine.heap.keys(map).iter().find(|&&key| !schema.is_open && schema.any_field(key).is_none()) {
            Some(&extra) => self.key_mismatch("has the unknown field", extra, schema),
            None => Ok(None),
        }
    }

    #[inline(never)]
    fn first_violation(&mut self, value: HeapValue, field: &crate::load::FieldRule, schema: &SchemaRule) -> Verdict {
        let violations = self.violations(value, field.decorators, self.machine.graph.file_env(schema.file))?;
        violations.into_iter().next().map_or(Ok(None), |violation| TypeMismatch::new(violation.fault))
    }

    #[inline(never)]
    fn key_mismatch(&mut self, fault: &str, key: Sym, schema: &SchemaRule) -> Verdict {
        self.machine.spend(60)?;
        TypeMismatch::new(format!(
            "{fault} {} for the schema `{}`",
            if schema.any_field(key).is_some() {
                format!("`{}`", &self.machine.heap[key])
            } else {
                self.machine.quote_name(key)
            },
            &self.machine.heap[schema.name.sym]
        ))
    }
}

#[inline(never)]
fn at_position(mismatch: Box<TypeMismatch>, position: usize) -> Box<TypeMismatch> {
    mismatch.under(&format!("[{position}]"))
}
