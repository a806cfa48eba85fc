//! Whether a value is of a type.

use super::{Schemas, means_absent};
use crate::base::IS_BUILT_FOR_SIZE;
use crate::base::diagnostic::{Code, Help, Problem, quoted};
use crate::base::float::exact_float;
use crate::base::limits::MAX_NESTING;
use crate::base::text::{Sym, abbreviate, is_name};
use crate::data::heap::{BlockId, HeapValue, List, MapRef, NodeId};
use crate::engine::eval::{LARGE, Question};
use crate::engine::graph::{EnvId, NONE, Role};
use crate::engine::{FaultyPart, Machine, MayWait, Step, Stop, too_deep};
use crate::load::{FieldRule, SchemaRule, Uses};
use crate::syntax::{Name, Type, TypeKind};

/// More faults of one value would not be read.
const MOST_MISMATCHES: usize = 1000;

/// Why a value is not of a type.
pub struct TypeMismatch {
    /// From the value down to the part at fault, and the same as it is written, as in `[0].port`.
    path: Vec<Step>,
    shown_path: String,
    /// The rest of a sentence about that part.
    fault: String,
    /// The key that it has and should not have.
    unknown_key: Option<Sym>,
    help: Option<Help>,
}

impl TypeMismatch {
    pub fn describe(&self, subject: &str) -> String {
        match self.shown_path.as_str() {
            "" => format!("{subject} {}", self.fault),
            path => format!("{subject}, at `{path}`, {}", self.fault),
        }
    }
}

/// One comparison of a value with a type.
#[derive(Default)]
struct Search {
    path: Vec<Step>,
    found: Vec<TypeMismatch>,
    /// How many faults there are so far.
    count: usize,
    /// How many of them to put into words. The search ends there, or at the first if none is wanted.
    most: usize,
}

impl Search {
    fn is_over(&self) -> bool {
        self.count >= self.most.max(1)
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
    /// The first reason why a value that stands in `env` is not of a type.
    #[inline]
    pub fn mismatch(&mut self, value: HeapValue, wanted: &Type, env: EnvId) -> MayWait<Option<TypeMismatch>> {
        if scalar_fits(value, &wanted.kind) == Some(true) {
            Ok(None)
        } else {
            Ok(self.search(value, wanted, env, 1)?.pop())
        }
    }

    /// All the reasons.
    #[inline]
    pub fn mismatches(&mut self, value: HeapValue, wanted: &Type, env: EnvId) -> MayWait<Vec<TypeMismatch>> {
        if scalar_fits(value, &wanted.kind) == Some(true) {
            Ok(Vec::new())
        } else {
            self.search(value, wanted, env, MOST_MISMATCHES)
        }
    }

    /// Reports each as a copy of `problem`, whose message is only the subject. `giver` is the node of the value.
    pub fn report_mismatches(&mut self, mismatches: Vec<TypeMismatch>, problem: &Problem, giver: NodeId) {
        for mut mismatch in mismatches {
            let problem = Problem { message: mismatch.describe(&problem.message), ..problem.clone() };
            mismatch.path.extend(mismatch.unknown_key.map(Step::Key));
            // The value is one cell of a table, and that is placed already.
            mismatch.path.retain(|_| {
                self.machine.graph[giver].role != Role::Table || problem.span == self.machine.value_span(giver)
            });
            let part = FaultyPart { node: giver, path: mismatch.path, is_key: mismatch.unknown_key.is_some() };
            self.machine.report_part(problem.maybe_help(mismatch.help), self.machine.graph[giver].env, giver, part);
        }
    }

    fn search(&mut self, value: HeapValue, wanted: &Type, env: EnvId, most: usize) -> MayWait<Vec<TypeMismatch>> {
        if !IS_BUILT_FOR_SIZE && self.is_short_list_of(value, wanted) {
            return Ok(Vec::new());
        }
        let question = Question::Fits(wanted.span.start, self.machine.graph[env].root, self.machine.graph.is_complete);
        let key = self.machine.evaluator_ref().key_for(question, &[value]);
        if key.is_some_and(|key| self.machine.evaluator().remembered(key).is_some()) {
            return Ok(Vec::new());
        }
        let (steps, mut search) = (self.machine.budget.steps(), Search { most, ..Search::default() });
        self.compare(value, wanted, env, 0, &mut search)?;
        if let Some(key) = key.filter(|_| search.count == 0) {
            self.machine.evaluator().remember(key, &[value], HeapValue::Null(None), steps);
        }
        Ok(search.found)
    }

    /// The quick answer for a few scalars, which counts as many steps as [`Self::compare`] would.
    #[inline]
    fn is_short_list_of(&mut self, value: HeapValue, wanted: &Type) -> bool {
        let (HeapValue::List(list), TypeKind::List(Some(element))) = (value, &wanted.kind) else { return false };
        let fits = |&cell: &HeapValue| scalar_fits(cell, &element.kind) == Some(true);
        list.len < LARGE && self.machine.heap[list].iter().all(fits) && self.machine.budget.take(3 + 3 * list.len)
    }

    pub(super) fn fits_at(&mut self, value: HeapValue, wanted: &Type, env: EnvId, depth: usize) -> MayWait<bool> {
        let mut search = Search::default();
        scalar_fits(value, &wanted.kind)
            .map_or_else(|| self.compare(value, wanted, env, depth, &mut search).map(|()| search.count == 0), Ok)
    }

    /// Counts a fault of the part that the search is at, and if it is wanted, has `words` tell it.
    #[inline(never)]
    fn note(&mut self, search: &mut Search, words: &dyn Fn(&Machine<'_>) -> String) -> MayWait<()> {
        search.count += 1;
        if search.count <= search.most {
            self.machine.spend(130 + search.path.len() * 8)?;
            let step = |step: &Step| match *step {
                Step::Key(key) => self.step_to_key(key),
                Step::Index(position) => format!("[{position}]"),
            };
            let (path, shown_path) = (search.path.clone(), search.path.iter().map(step).collect());
            search.found.push(TypeMismatch {
                path,
                shown_path,
                fault: words(&self.machine),
                unknown_key: None,
                help: None,
            });
        }
        Ok(())
    }

    /// `depth` counts unions as well as values, since both take stack.
    fn compare(
        &mut self,
        value: HeapValue,
        wanted: &Type,
        env: EnvId,
        depth: usize,
        search: &mut Search,
    ) -> MayWait<()> {
        self.machine.spend(3)?;
        if depth > MAX_NESTING * 2 {
            return Err(too_deep("values and their types"));
        }
        match (&wanted.kind, value) {
            (kind, _) if scalar_fits(value, kind) == Some(true) => Ok(()),
            (TypeKind::List(None), HeapValue::List(_))
            | (TypeKind::Map(None), HeapValue::Map(_) | HeapValue::Block(_)) => Ok(()),
            (TypeKind::List(element) | TypeKind::Set(element), HeapValue::List(list)) => {
                let before = search.count;
                for (position, cell) in (0..).zip(list.range()) {
                    let Some(element) = element.as_deref().filter(|_| !search.is_over()) else { break };
                    search.path.push(Step::Index(position));
                    self.compare(self.machine.heap.cells[cell], element, env, depth + 1, search)?;
                    search.path.pop();
                }
                if matches!(wanted.kind, TypeKind::Set(_)) && search.count == before {
                    self.find_repeat(list, search)
                } else {
                    Ok(())
                }
            }
            (TypeKind::Map(Some(parts)), HeapValue::Map(map)) => self.compare_entries(map, parts, env, depth, search),
            (TypeKind::Map(Some(parts)), HeapValue::Block(block)) => {
                let map = self.machine.evaluator().block_as_map(block)?;
                self.compare_entries(map, parts, env, depth, search)
            }
            (TypeKind::Union(members), _) => self.compare_members(value, (wanted, members), env, depth, search),
            (TypeKind::Ref(_) | TypeKind::Record(_), HeapValue::Map(map)) => {
                self.compare_fields(map, wanted, env, depth, search)
            }
            (TypeKind::Ref(_) | TypeKind::Record(_), HeapValue::Block(_) | HeapValue::Identifier(..)) => {
                match self.fields_for(value, wanted)? {
                    Some(map) => self.compare_fields(map, wanted, env, depth, search),
                    None if self.is_block_of(value, wanted, env)? => Ok(()),
                    None => self.wrong_type(value, wanted, search),
                }
            }
            _ => self.wrong_type(value, wanted, search),
        }
    }

    #[inline(never)]
    fn compare_members(
        &mut self,
        value: HeapValue,
        (union, members): (&Type, &[Type]),
        env: EnvId,
        depth: usize,
        search: &mut Search,
    ) -> MayWait<()> {
        for member in members {
            if self.fits_at(value, member, env, depth + 1)? {
                return Ok(());
            }
        }
        // Where only one member could hold such a value, its own faults say more.
        let could_hold = |member: &&Type| match value {
            HeapValue::Map(_) | HeapValue::Block(_) => {
                matches!(member.kind, TypeKind::Map(_) | TypeKind::Ref(_) | TypeKind::Record(_))
            }
            HeapValue::List(_) => member.is_list(),
            _ => false,
        };
        let mut candidates = members.iter().filter(could_hold);
        match (candidates.next(), candidates.next()) {
            (Some(only), None) if search.most > 0 && only.has_ref() => {
                self.compare(value, only, env, depth + 1, search)
            }
            _ => self.wrong_type(value, union, search),
        }
    }

    /// Whether a schema, or one that extends it, governs a block.
    fn governs(&self, schema: u32, block: BlockId) -> bool {
        self.machine.graph[block]
            .schemas()
            .any(|own| own == schema || self.machine.program.schemas[own as usize].bases.contains(&schema))
    }

    /// Whether a value is or names a block of the schema, or of the kind, that a type names.
    #[inline(never)]
    fn is_block_of(&mut self, value: HeapValue, wanted: &Type, env: EnvId) -> MayWait<bool> {
        let blocks = match value {
            HeapValue::Identifier(id, BlockId::NONE) if self.machine.graph.is_complete => {
                self.machine.resolver().everywhere_from(env, id)?
            }
            HeapValue::Identifier(id, BlockId::NONE) => {
                self.machine.graph.with_id(self.machine.graph[env].root, id).collect()
            }
            HeapValue::Block(block) | HeapValue::Identifier(_, block) => vec![block],
            _ => Vec::new(),
        };
        let schema = self.machine.program.schema_of_type(wanted, &self.machine.heap.texts);
        let is_of_kind =
            |block: BlockId| matches!(wanted.kind, TypeKind::Ref(name) if name.sym == self.machine.graph[block].kind);
        Ok(blocks
            .into_iter()
            .any(|block| is_of_kind(block) || schema.is_some_and(|schema| self.governs(schema, block))))
    }

    /// The fields of a block that stands for a map of this type: one that the type's schema does not govern, and
    /// could not have, as it is written in place or in another module.
    #[inline(never)]
    pub(super) fn fields_for(&mut self, value: HeapValue, wanted: &Type) -> MayWait<Option<MapRef>> {
        let (program, graph) = (self.machine.program, &self.machine.graph);
        let (HeapValue::Block(block) | HeapValue::Identifier(_, block)) = value else { return Ok(None) };
        let number = program.schema_of_type(wanted, &self.machine.heap.texts).filter(|_| block != BlockId::NONE);
        let Some(number) = number else { return Ok(None) };
        let (schema, found) = (&program.schemas[number as usize], &graph[block]);
        let is_foreign = program[schema.file].module != graph[graph.root_of(block)].module;
        let is_child_for_field = found.schema == NONE && program.uses(found.kind).any(Uses::BLOCK_FIELD);
        if !(schema.is_record || is_foreign || is_child_for_field) {
            return Ok(None);
        }
        self.machine.expander().open(block)?;
        if self.governs(number, block) { Ok(None) } else { self.machine.evaluator().block_as_map(block).map(Some) }
    }

    #[inline(never)]
    fn wrong_type(&mut self, value: HeapValue, wanted: &Type, search: &mut Search) -> MayWait<()> {
        self.note(search, &|machine| {
            let found = match value {
                HeapValue::Block(block) => format!("the block {}", machine.block_label(block)),
                HeapValue::Null(_) | HeapValue::List(_) | HeapValue::Map(_) => value.a_type(),
                _ if value.is_function() => value.a_type(),
                HeapValue::Int(number) if wanted.admits(TypeKind::is_float) && exact_float(number).is_none() => {
                    format!("the int {}, which a float cannot hold exactly", machine.quote(value))
                }
                _ => format!("the {} {}", value.type_name(), machine.quote(value)),
            };
            let range = if let TypeKind::Sized(size) = wanted.kind { size.int_range() } else { None };
            let range = range.map_or(String::new(), |range| format!(" ({} to {})", range.start(), range.end()));
            let written = abbreviate(&machine.type_text(wanted));
            match wanted.kind {
                // See `DataTypes`: no text spells this type.
                TypeKind::Ref(schema) if schema.span == wanted.span => {
                    format!("must fit the schema {written}, but is {found}")
                }
                _ => format!("must be of type `{written}`{range}, but is {found}"),
            }
        })
    }

    #[inline(never)]
    fn find_repeat(&mut self, list: List, search: &mut Search) -> MayWait<()> {
        let firsts = self.machine.evaluator().first_equals(list)?;
        let Some(again) = (0..firsts.len()).find(|&position| position != firsts[position] as usize) else {
            return Ok(());
        };
        self.note(search, &|machine| {
            format!("must be a set, but has {} twice", machine.quote(machine.heap[list][again]))
        })
    }

    /// `.key` or `["key"]`, for a message.
    pub(super) fn step_to_key(&self, key: Sym) -> String {
        let key = abbreviate(&self.machine.heap[key]);
        let step =
            if is_name(&key) { format!(".{key}") } else { format!("[{}]", crate::data::View::Str(&key).to_wcl()) };
        quoted(&step, "[…]")
    }

    #[inline(never)]
    fn compare_entries(
        &mut self,
        map: MapRef,
        (keys, values): &(Type, Type),
        env: EnvId,
        depth: usize,
        search: &mut Search,
    ) -> MayWait<()> {
        // Keys are text, whichever way they were spelt.
        let takes_text = matches!(
            keys.kind,
            TypeKind::String | TypeKind::Identifier | TypeKind::Symbol | TypeKind::Any | TypeKind::Union(_)
        );
        for (position, cell) in map.values.range().enumerate() {
            let key = self.machine.heap.keys(map)[position];
            let is_int = matches!(keys.kind, TypeKind::Int | TypeKind::Sized(_))
                && self.machine.heap[key]
                    .parse()
                    .is_ok_and(|key| scalar_fits(HeapValue::Int(key), &keys.kind) == Some(true));
            if search.is_over() {
                break;
            } else if !takes_text && !is_int {
                return self.note(search, &|machine| {
                    format!("must have keys of type `{}`, but has {}", machine.type_text(keys), machine.quote_name(key))
                });
            }
            search.path.push(Step::Key(key));
            self.compare(self.machine.heap.cells[cell], values, env, depth + 1, search)?;
            search.path.pop();
        }
        Ok(())
    }

    /// The schema of this name. An unknown one is reported.
    pub(in crate::engine) fn schema_by_name(&mut self, name: Name, env: EnvId) -> MayWait<u32> {
        if let Some(schema) = self.machine.program.schema_named(name, &self.machine.heap.texts) {
            return Ok(schema);
        } else if !self.machine.program.lacks_files {
            let help = self.machine.resolver().suggest_definition(|module| &module.schema_named, name);
            let message = format!("unknown schema `{}`", abbreviate(&self.machine.heap[name.sym]));
            self.machine.report_in(Problem::new(Code::E074, name.span, message).maybe_help(help), env);
        }
        Err(Stop::Failed)
    }

    /// The variant that a tag's value names.
    pub fn variant_named(&self, schema: &SchemaRule, tag: HeapValue) -> Option<usize> {
        let text = self.machine.text_of(tag)?;
        schema.variants.iter().position(|variant| &self.machine.heap[variant.name.sym] == text)
    }

    /// The variant that a map or row in `env` has, by its tag or that field's default.
    pub fn variant_of_map(&mut self, schema: &SchemaRule, map: MapRef, env: EnvId) -> MayWait<Option<usize>> {
        self.machine.spend(schema.weight)?;
        let Some(tag) = schema.tag else { return Ok(None) };
        let value = match (self.machine.heap.get(map, tag), schema.field(tag)) {
            (None, Some(field)) => self.default_value(field, self.machine.home(schema.file, env))?,
            (given, _) => given,
        };
        Ok(value.and_then(|value| self.variant_named(schema, value)))
    }

    #[inline(never)]
    fn schema_of_type(&mut self, wanted: &Type) -> MayWait<u32> {
        match wanted.kind {
            TypeKind::Ref(name) => self.schema_by_name(name, EnvId::ENTRY),
            _ => self.machine.program.schema_of_type(wanted, &self.machine.heap.texts).ok_or_else(|| {
                Problem::new(Code::E074, wanted.span, "a type can be written in place only in a file").into()
            }),
        }
    }

    #[inline(never)]
    fn compare_fields(
        &mut self,
        map: MapRef,
        wanted: &Type,
        env: EnvId,
        depth: usize,
        search: &mut Search,
    ) -> MayWait<()> {
        let schema = &self.machine.program.schemas[self.schema_of_type(wanted)? as usize];
        let home = self.machine.home(schema.file, env);
        for field in schema.fields_with(self.variant_of_map(schema, map, home)?) {
            self.machine.spend(3)?;
            match self.machine.heap.get(map, field.name.sym).filter(|&value| !means_absent(value, field)) {
                _ if search.is_over() => return Ok(()),
                None if field.is_required() => {
                    self.note_key("lacks the required field", field.name.sym, schema, search)?
                }
                None => {}
                Some(value) => {
                    let before = search.count;
                    search.path.push(Step::Key(field.name.sym));
                    self.compare(value, &field.ty, home, depth + 1, search)?;
                    if search.count == before && !field.decorators.is_empty() {
                        self.note_violations(value, field, home, search)?;
                    }
                    search.path.pop();
                }
            }
        }
        self.find_unknown_keys(map, schema, search)
    }

    #[inline(never)]
    fn find_unknown_keys(&mut self, map: MapRef, schema: &SchemaRule, search: &mut Search) -> MayWait<()> {
        self.machine.spend(map.values.len() * 2)?;
        for position in (0..map.values.len()).take_while(|_| !schema.is_open) {
            let (key, told) = (self.machine.heap.keys(map)[position], search.found.len());
            if schema.any_field(key).is_none() && !search.is_over() {
                self.note_key("has the unknown field", key, schema, search)?;
                if let Some(mismatch) = search.found.get_mut(told) {
                    let known = schema.all_fields().map(|field| field.name.sym);
                    (mismatch.unknown_key, mismatch.help) =
                        (Some(key), self.machine.resolver().suggest_among(key, known));
                }
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn note_violations(
        &mut self,
        value: HeapValue,
        field: &FieldRule,
        home: EnvId,
        search: &mut Search,
    ) -> MayWait<()> {
        for violation in self.violations(value, field.decorators, home)? {
            self.note(search, &|_| violation.fault.clone())?;
        }
        Ok(())
    }

    #[inline(never)]
    fn note_key(&mut self, fault: &str, key: Sym, schema: &SchemaRule, search: &mut Search) -> MayWait<()> {
        self.note(search, &|machine| {
            let key = if schema.any_field(key).is_some() {
                format!("`{}`", &machine.heap[key])
            } else {
                machine.quote_name(key)
            };
            match schema.is_record {
                true => format!("{fault} {key}"),
                false => format!("{fault} {key} for the schema `{}`", &machine.heap[schema.name.sym]),
            }
        })
    }
}
