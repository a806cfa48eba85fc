//! Joins what schemas declare with what the survey saw.

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;

use super::declared::{text, wildcard_expression};
use super::given::STAND_IN_TEXT;
use super::infer::infer;
use super::model::{Field, Others, Record, Type};
use super::prune::reachable;
use super::survey::{Seen, Survey};
use crate::base::error::Error;
use crate::base::text::Sym;
use crate::base::value::{Map, Value};
use crate::data::View;
use crate::data::heap::HeapValue;
use crate::docs::docs_of;
use crate::engine::graph::EnvId;
use crate::load::{ModuleId, SchemaRule};
use crate::syntax::{BuiltInDecorator, TypeKind};

/// The strings of a list argument.
fn kinds(arguments: &Map) -> impl Iterator<Item = String> {
    arguments.get("kinds").and_then(Value::as_list).into_iter().flatten().filter_map(Value::as_str).map(str::to_owned)
}

/// Adds the records that a type names.
fn add_records(ty: &Type, found: &mut HashSet<usize>) {
    match ty {
        Type::Record(index) => drop(found.insert(*index)),
        Type::List(inner) | Type::Set(inner) | Type::Map(inner) => add_records(inner, found),
        Type::Union(members) => members.iter().for_each(|member| add_records(member, found)),
        _ => {}
    }
}

impl<'a> Survey<'_, 'a> {
    pub(super) fn into_records(mut self) -> Result<Vec<Record>, Error> {
        let mut records = vec![Record::default(); self.drafts.len()];
        for draft in 0..self.drafts.len() {
            records[draft] = self.record(draft, &mut records);
        }
        self.add_children(&mut records);
        let inputs = self.add_inputs(&mut records);
        let program = self.machine.program;
        match self.machine.is_exhausted() {
            true => Err(Error::Invalid("describing the document's types reached a limit".to_owned())),
            false if program.features.has_hidden || program.has_modules() || !program.tree.let_types.is_empty() => {
                Ok(reachable(records, inputs))
            }
            false => Ok(records),
        }
    }

    fn record(&mut self, draft: usize, records: &mut Vec<Record>) -> Record {
        let (program, maps) = (self.machine.program, self.drafts[draft].maps);
        let mut keys = std::mem::take(&mut self.drafts[draft].keys);
        let mut record = Record { name: self.drafts[draft].name.clone(), ..Record::default() };
        let shared = self.drafts[draft].more_schemas.iter().filter(|&(_, &count)| count == maps);
        let shared = shared
            .map(|(&number, _)| &program.schemas[number as usize])
            .map(|rule| (rule, self.machine.graph().file_env(rule.file)));
        let rules: Vec<_> = self.drafts[draft].rule.into_iter().chain(shared).collect();
        let hidden = self.drafts[draft].hidden.iter().copied();
        let always_hidden: HashSet<Sym> = hidden.filter(|name| !keys.contains_key(name)).collect();
        let mut declared = always_hidden.clone();
        for &(schema, env) in &rules {
            for rule in schema.fields.iter().filter(|rule| declared.insert(rule.name.sym)) {
                let mut field = self.declared_field(rule, schema, env);
                let seen = keys.get(&rule.name.sym);
                // A default is not put into a map that is part of that very default.
                field.is_required &= seen.map_or(0, |seen| seen.count) == maps;
                seen.into_iter().for_each(|seen| self.widen(&mut field, seen, rule.has_symbol_set));
                record.fields.push(field);
            }
        }
        if let Some(&(schema, env)) = rules.first() {
            self.describe_schema(&mut record, draft, schema, env);
            for variant in &schema.variants {
                let mut fields = Vec::new();
                for rule in variant.fields.iter().filter(|rule| !always_hidden.contains(&rule.name.sym)) {
                    let mut field = self.declared_field(rule, schema, env);
                    field.is_required &=
                        (rule.is_required() || !rule.has_ref) && !self.drafts[draft].hidden.contains(&rule.name.sym);
                    if let Some(common) = record.fields.iter_mut().find(|common| common.name == field.name) {
                        let ty = Type::union([common.ty.clone(), field.ty.clone()]);
                        *common = Field {
                            doc: common.doc.take(),
                            is_sensitive: common.is_sensitive || field.is_sensitive,
                            ..Field::new(&field.name, ty, common.is_required && field.is_required)
                        };
                    }
                    declared.insert(rule.name.sym);
                    fields.push(field);
                }
                record.variants.push((self.machine.heap()[variant.name.sym].to_owned(), fields));
            }
            record.tag_values = self.tag_values(&record, draft, schema, env);
        }
        keys.retain(|&key, _| !declared.contains(&key) && !self.secrets.hides_name(&self.machine.heap()[key]));
        keys.retain(|&key, _| self.stood_in.is_empty() || !self.machine.heap()[key].contains(STAND_IN_TEXT));
        for (key, seen) in keys {
            let is_required = (rules.is_empty() || draft < program.modules.len() || seen.is_id)
                && seen.count == maps
                && !seen.is_conditional;
            let key = self.machine.heap()[key].to_owned();
            record.fields.push(self.seen_field(draft, &key, seen, is_required, records));
        }
        let id_key = self.on_schema(draft, BuiltInDecorator::List).and_then(|list| text(&list, "id"));
        if let Some(key) = id_key.filter(|key| record.fields.iter().all(|field| field.name != *key)) {
            record.fields.insert(0, Field::new(&key, Type::String, false));
        }
        record
    }

    fn tag_values(
        &mut self,
        record: &Record,
        draft: usize,
        schema: &SchemaRule,
        env: EnvId,
    ) -> Vec<(String, Vec<usize>)> {
        let rule = schema.tag.and_then(|tag| schema.field(tag));
        let symbols = rule.and_then(|rule| self.symbols(rule, env));
        let tag = record.fields.iter().find(|field| Some(&field.name) == record.tag.as_ref());
        let is_output =
            |value: &Value| tag.and_then(|tag| tag.rules.one_of.as_ref()).is_none_or(|all| all.contains(value));
        // A string, and a symbol in a map, is output as it is.
        let is_always_mapped = symbols.is_some()
            && self.drafts[draft].blocks == self.drafts[draft].maps
            && rule.is_some_and(|rule| matches!(rule.ty.kind, TypeKind::Symbol));
        let names = record.variants.iter().filter(|_| !is_always_mapped).map(|(name, _)| Value::from(name.as_str()));
        let mut meanings = IndexMap::<String, Vec<Option<usize>>>::new();
        for (name, output) in symbols.into_iter().flatten().chain(names.map(|name| (name.clone(), name))) {
            let variant = record.variants.iter().position(|(variant, _)| name.as_str() == Some(variant));
            let Some(output) = output.as_str().filter(|_| is_output(&output)) else { continue };
            let known = meanings.entry(output.to_owned()).or_default();
            known.extend((!known.contains(&variant)).then_some(variant));
        }
        // A value that may also stand for no variant at all asks for nothing.
        meanings
            .into_iter()
            .filter_map(|(value, variants)| Some((value, variants.into_iter().collect::<Option<_>>()?)))
            .collect()
    }

    /// The arguments of a decorator on a record's schema, if it has that.
    fn on_schema(&mut self, draft: usize, decorator: BuiltInDecorator) -> Option<Map> {
        let (schema, env) = self.drafts[draft].rule?;
        self.arguments(schema.decorators, decorator, env).into_iter().next()
    }

    /// Whether `@hidden` keeps a kind out of a record, by its schema or on its blocks there.
    fn hides(&mut self, parent: usize, kind: &str) -> bool {
        let name = self.machine.heap().texts.names.get(kind);
        name.is_some_and(|name| self.drafts[parent].hidden.contains(&name))
            || self
                .draft_named(parent, kind)
                .is_some_and(|draft| self.on_schema(draft, BuiltInDecorator::Hidden).is_some())
    }

    pub(super) fn describe_schema(&mut self, record: &mut Record, draft: usize, schema: &SchemaRule, env: EnvId) {
        let item = &self.machine.tree[schema.item];
        record.doc = docs_of(self.machine, &mut self.secrets, item.span.start, item.decorators, env);
        record.tag = schema.tag.map(|tag| self.machine.heap()[tag].to_owned());
        let pattern = self
            .arguments(item.decorators, BuiltInDecorator::IdPattern, env)
            .first()
            .and_then(|found| text(found, "pattern"));
        record.id_pattern = pattern.map(|pattern| wildcard_expression(&pattern));
        let has_only_maps = self.drafts[draft].blocks == 0 && self.drafts[draft].maps > 0;
        record.others = match schema.is_open {
            true => Others::Anything,
            false if has_only_maps => Others::Nothing,
            false => Others::Blocks,
        };
    }

    /// Makes room in a declared field for what the output holds there.
    fn widen(&self, field: &mut Field, seen: &Seen, has_symbol_set: bool) {
        field.is_sensitive |= seen.is_sensitive;
        if !seen.shapes.is_empty() {
            field.ty =
                Type::union(seen.shapes.iter().cloned().chain((!seen.values.is_empty()).then(|| field.ty.clone())));
        }
        // In a map that fits a schema, a symbol is output by its name and not as its text.
        let (heap, Some(allowed)) = (self.machine.heap(), field.rules.one_of.as_mut().filter(|_| has_symbol_set))
        else {
            return;
        };
        for value in &seen.values {
            let elements = if let HeapValue::List(list) = value { &heap[*list] } else { std::slice::from_ref(value) };
            let names = elements.iter().filter_map(|&element| self.machine.text_of(element));
            for name in names.filter(|name| !self.secrets.is_in_value(View::Str(name))) {
                if allowed.iter().all(|other| other.as_str() != Some(name)) {
                    allowed.push(name.into());
                }
            }
        }
    }

    fn seen_field(
        &mut self,
        draft: usize,
        key: &str,
        mut seen: Seen,
        is_required: bool,
        records: &mut Vec<Record>,
    ) -> Field {
        let name = self.name_under(draft, key);
        // An empty list or map says nothing against the type that others under this key have.
        seen.values.retain(|value| {
            !seen.shapes.iter().any(|shape| match (shape, value) {
                (Type::List(_), HeapValue::List(list)) => list.is_empty(),
                (Type::Map(_), HeapValue::Map(map)) => map.values.is_empty(),
                _ => false,
            })
        });
        let inferred =
            (!seen.values.is_empty()).then(|| infer(self.machine.heap(), &self.secrets, &seen.values, &name, records));
        let mut field = Field::new(key, Type::union(seen.shapes.into_iter().chain(inferred)), is_required);
        field.is_sensitive = seen.is_sensitive;
        match seen.definition.map(|node| self.machine.graph()[node]) {
            Some(node) => {
                let item = &self.machine.tree[node.item()];
                field.doc = docs_of(self.machine, &mut self.secrets, item.span.start, item.decorators, node.env);
            }
            None => field.holds_blocks = seen.values.is_empty(),
        }
        field
    }

    /// For each record, the kinds that containment rules put in it, with the arguments of their `@child`.
    fn declared_children(&mut self, records: &mut [Record]) -> Vec<IndexMap<String, Map>> {
        let mut children = vec![IndexMap::<String, Map>::new(); self.drafts.len()];
        let mut parents = Vec::new();
        for (draft, own) in children.iter_mut().enumerate() {
            let Some((schema, env)) = self.drafts[draft].rule else { continue };
            let decorators = schema.decorators;
            let lists = self.arguments(decorators, BuiltInDecorator::Children, env);
            own.extend(lists.iter().flat_map(kinds).map(|kind| (kind, Map::new())));
            own.extend(
                self.arguments(decorators, BuiltInDecorator::Child, env)
                    .into_iter()
                    .filter_map(|limits| Some((text(&limits, "kind")?, limits))),
            );
            let is_limited = !lists.is_empty() || !own.is_empty();
            // What only some variants hold has no bounds in the type that all share.
            for variant in &schema.variants {
                let lists = self.arguments(variant.decorators, BuiltInDecorator::Children, env);
                let single = self.arguments(variant.decorators, BuiltInDecorator::Child, env);
                let named = lists.iter().flat_map(kinds).chain(single.iter().filter_map(|limits| text(limits, "kind")));
                own.extend(named.map(|kind| (kind, Map::new())));
                let holders = self.arguments(variant.decorators, BuiltInDecorator::Parent, env);
                parents.extend(holders.iter().flat_map(kinds).map(|parent| (parent, draft)));
            }
            let count = own.len();
            // Tables have names of their own.
            own.retain(|kind, _| kind != "table" && !kind.starts_with("table:"));
            if is_limited && own.len() == count && records[draft].others == Others::Blocks {
                records[draft].others = Others::Nothing;
            }
            parents.extend(
                self.arguments(decorators, BuiltInDecorator::Parent, env)
                    .iter()
                    .flat_map(kinds)
                    .map(|parent| (parent, draft)),
            );
        }
        for (parent, draft) in parents {
            let top_level = (parent == "_root").then_some(self.drafts[draft].module.index());
            if let Some(parent) = top_level.or_else(|| self.draft_named(draft, &parent))
                && let Some((schema, _)) = self.drafts[draft].rule
                && records[parent].others != Others::Nothing
            {
                children[parent].entry(self.machine.heap()[schema.name.sym].to_owned()).or_default();
            }
        }
        children
    }

    /// The schema of this name in the module of the draft `near`.
    fn draft_named(&self, near: usize, schema: &str) -> Option<usize> {
        let name = self.machine.heap().texts.names.get(schema)?;
        self.machine.program[self.drafts[near].module]
            .schema_named
            .get(&name)
            .map(|&number| self.draft_of_schema(number))
    }

    /// Adds the kinds that are allowed but absent, and the limits on all. A schema that nothing uses goes at the top.
    fn add_children(&mut self, records: &mut [Record]) {
        let mut children = self.declared_children(records);
        let kinds = children.iter().enumerate().flat_map(|(parent, own)| own.keys().map(move |kind| (parent, kind)));
        let mut used: HashSet<usize> = kinds.filter_map(|(parent, kind)| self.draft_named(parent, kind)).collect();
        used.extend(0..self.machine.program.modules.len());
        let mut shapes = HashMap::<usize, Vec<Type>>::default();
        for (parent, record) in records.iter().enumerate() {
            for field in record.fields.iter().chain(record.variants.iter().flat_map(|(_, fields)| fields)) {
                add_records(&field.ty, &mut used);
                // Without a schema, blocks of one kind in two places need have nothing in common.
                if let Some(draft) = field.holds_blocks.then(|| self.draft_named(parent, &field.name)).flatten() {
                    shapes.entry(draft).or_default().push(field.ty.clone());
                }
            }
        }
        let named = self.drafts.iter().flat_map(|draft| draft.more_schemas.keys());
        used.extend(named.map(|&number| self.draft_of_schema(number)));
        // A schema may also serve blocks that are not output, or an input.
        let (program, graph) = (self.machine.program, self.machine.graph());
        let applied: HashSet<u32> = graph.blocks().flat_map(|block| block.schemas()).collect();
        for (schema, number) in program.schemas.iter().zip(0..) {
            let is_named =
                |ty: &crate::syntax::Type| program.schema_of_type(ty, &self.machine.heap().texts) == Some(number);
            let is_own = program[schema.file].module == ModuleId::ENTRY && !schema.is_record;
            if !is_own
                || applied.contains(&number)
                || program.tree.let_types.iter().any(|(_, ty)| ty.refers_to(&is_named))
            {
                used.insert(self.draft_of_schema(number));
            }
        }
        for (index, draft) in self.drafts.iter().enumerate().skip(1) {
            if draft.maps == 0 && !used.contains(&index) && records[0].others != Others::Nothing {
                children[0].entry(draft.name.clone()).or_default();
            }
        }
        for (parent, own) in children.into_iter().enumerate() {
            for (kind, mut limits) in own.into_iter().filter(|(kind, _)| kind != "table" && !kind.starts_with("table:"))
            {
                let place = records[parent].fields.iter().position(|field| field.name == kind);
                if self.hides(parent, &kind) {
                    // The limits count hidden blocks too, so they say nothing of the output.
                    continue;
                }
                let place = place.unwrap_or_else(|| {
                    let draft = self.draft_named(parent, &kind);
                    let ty = draft
                        .and_then(|draft| shapes.get(&draft))
                        .map_or_else(|| self.unseen_shapes(&kind, draft, records), |seen| Type::union(seen.clone()));
                    records[parent].fields.push(Field { holds_blocks: true, ..Field::new(&kind, ty, false) });
                    records[parent].fields.len() - 1
                });
                let (field, draft) = (&mut records[parent].fields[place], &self.drafts[parent]);
                if field.holds_blocks {
                    (field.rules.min, field.rules.max) = (limits.swap_remove("min"), limits.swap_remove("max"));
                    field.is_required |=
                        field.rules.min.as_ref().and_then(Value::as_int) > Some(0) && draft.blocks == draft.maps;
                }
            }
        }
    }

    /// The shapes that a kind may take, when the output has none of its blocks.
    fn unseen_shapes(&mut self, kind: &str, draft: Option<usize>, records: &[Record]) -> Type {
        let block = draft.map_or(Type::Map(Box::new(Type::Any)), Type::Record);
        if draft.is_some_and(|draft| self.on_schema(draft, BuiltInDecorator::List).is_some()) {
            return Type::List(Box::new(block));
        }
        let written = self.machine.tree.blocks.iter().filter(|written| &self.machine.heap()[written.kind.sym] == kind);
        let has_ids = written.map(|written| written.id.is_some()).reduce(|a, b| a && b);
        let by_id = Type::Map(Box::new(block.clone()));
        match has_ids.unwrap_or(draft.is_some_and(|draft| records[draft].id_pattern.is_some())) {
            true => by_id,
            false => Type::union([by_id, block.clone(), Type::List(Box::new(block))]),
        }
    }
}
