//! The rules that decorators put on one value: `@validate`, `@ref` and `@symbol_set`.

use std::sync::Arc;

use foldhash::HashMap;

use super::Schemas;
use super::arguments::Arguments;
use crate::base::diagnostic::{Code, Help, Problem};
use crate::base::few::Few;
use crate::base::source::Span;
use crate::base::text::{Sym, did_you_mean};
use crate::data::heap::{BlockId, HeapValue, MapRef, NodeId};
use crate::engine::expand::{Class, Want};
use crate::engine::graph::{EnvId, Member, Role};
use crate::engine::{MayWait, Stop};
use crate::load::FieldRule;
use crate::syntax::{BuiltInDecorator, Decorator, ItemKind, Name, Seq};

/// The memory that a [`Violation`] takes; one long list can give millions.
const VIOLATION_BYTES: usize = 256;

/// A rule that a value breaks.
pub struct Violation {
    code: Code,
    /// The rest of a sentence about the value.
    pub fault: String,
    rule: Span,
    help: Option<Help>,
}

impl Violation {
    pub fn problem(self, subject: &str, span: Span) -> Problem {
        Problem::new(self.code, span, format!("{subject} {}", self.fault))
            .related(self.rule, "the rule")
            .maybe_help(self.help)
    }
}

impl Schemas<'_> {
    /// All the rules among these decorators that a value breaks. Null, where a type allows it, breaks none.
    pub fn violations(&mut self, value: HeapValue, decorators: Seq<Decorator>, env: EnvId) -> MayWait<Vec<Violation>> {
        let mut found = Vec::new();
        self.machine.spend(decorators.len())?;
        for decorator in self.machine.tree[decorators].iter().filter(|_| !matches!(value, HeapValue::Null(_))) {
            let check = match decorator.built_in {
                Some(BuiltInDecorator::Validate) => Self::check_validate,
                Some(BuiltInDecorator::Each) => Self::check_each,
                Some(BuiltInDecorator::Ref) => Self::check_reference,
                Some(BuiltInDecorator::SymbolSet) => Self::check_symbol,
                _ => continue,
            };
            self.machine.spend(12)?;
            let arguments = self.arguments(decorator, env)?;
            check(self, value, &arguments, (decorator.span, env), &mut found)
                .map_err(|stop| stop.at(decorator.span))?;
        }
        Ok(found)
    }

    /// A list's elements, or the value alone.
    fn each_of(&mut self, value: HeapValue) -> MayWait<Few<HeapValue>> {
        let HeapValue::List(list) = value else { return Ok(smallvec::smallvec![value]) };
        self.machine.spend(list.len() * 4).map(|()| self.machine.heap[list].into())
    }

    fn check_validate(
        &mut self,
        value: HeapValue,
        arguments: &Arguments,
        (rule, _): (Span, EnvId),
        found: &mut Vec<Violation>,
    ) -> MayWait<()> {
        for argument in arguments.0.iter() {
            let fault = match (argument.name.as_str(), argument.value) {
                ("min", bound) => self.beyond_bound(value, bound, std::cmp::Ordering::Less, "least")?,
                ("max", bound) => self.beyond_bound(value, bound, std::cmp::Ordering::Greater, "most")?,
                ("pattern", HeapValue::Str(pattern)) => self.unmatched(value, pattern)?,
                ("one_of", HeapValue::List(allowed)) => self.not_among(value, allowed)?,
                _ => None,
            };
            let Some(fault) = fault else { continue };
            let custom = arguments.get("custom_msg").and_then(|message| self.machine.text_of(message));
            found.push(match custom {
                Some(custom) => Violation {
                    code: Code::E073,
                    fault: format!("is not valid: {custom}"),
                    rule,
                    help: Some(format!("it {fault}").into()),
                },
                None => Violation { code: Code::E073, fault, rule, help: None },
            });
        }
        Ok(())
    }

    /// `@each`: the rules of `@validate`, for a list's elements or a map's values.
    fn check_each(
        &mut self,
        value: HeapValue,
        arguments: &Arguments,
        (rule, _): (Span, EnvId),
        found: &mut Vec<Violation>,
    ) -> MayWait<()> {
        let (map, cells) = match value {
            HeapValue::List(list) => (None, list),
            HeapValue::Map(map) => (Some(map), map.values),
            HeapValue::Block(block) => {
                self.machine.evaluator().block_as_map(block).map(|map| (Some(map), map.values))?
            }
            _ => return Ok(()),
        };
        for (position, cell) in cells.range().enumerate() {
            self.machine.spend(4 + arguments.0.len())?;
            let (element, before) = (self.machine.heap.cells[cell], found.len());
            if !matches!(element, HeapValue::Null(_)) {
                self.check_validate(element, arguments, (rule, EnvId::NONE), found)?;
            }
            for violation in &mut found[before..] {
                let step =
                    map.map_or(format!("[{position}]"), |map| self.step_to_key(self.machine.heap.keys(map)[position]));
                violation.fault = format!("at `{step}` {}", violation.fault);
                self.machine.budget.other_bytes += VIOLATION_BYTES;
            }
        }
        Ok(())
    }

    /// A bound is on a number, or on the length of a string, list or map.
    fn beyond_bound(
        &mut self,
        value: HeapValue,
        bound: HeapValue,
        beyond: std::cmp::Ordering,
        word: &str,
    ) -> MayWait<Option<String>> {
        let length = match value {
            HeapValue::Str(text) => {
                Some(self.machine.spend_on_bytes(text.len as usize).map(|()| self.machine.heap[text].chars().count())?)
            }
            HeapValue::List(list) | HeapValue::Map(MapRef { values: list, .. }) => Some(list.len()),
            _ => None,
        };
        let measured = length.map_or(value, |length| HeapValue::Int(length as i64));
        if self.machine.evaluator().order(measured, bound)? != Some(beyond) {
            return Ok(None);
        }
        let (bound, measured) = (self.machine.quote(bound), self.machine.quote(measured));
        Ok(Some(match length {
            Some(_) => format!("must have a length of at {word} {bound}, but has {measured}"),
            None => format!("must be at {word} {bound}, but is {measured}"),
        }))
    }

    fn unmatched(&mut self, value: HeapValue, pattern: crate::base::text::Str) -> MayWait<Option<String>> {
        for element in self.each_of(value)? {
            let text = match element {
                HeapValue::Str(text) => text,
                HeapValue::Symbol(name) | HeapValue::Identifier(name, _) => self.machine.heap.str_of_name(name),
                _ => continue,
            };
            if !self.machine.evaluator().is_match(text, pattern)? {
                return Ok(Some(format!(
                    "must match {}, but is {}",
                    self.machine.preview(HeapValue::Str(pattern)),
                    self.machine.quote(element)
                )));
            }
        }
        Ok(None)
    }

    fn not_among(&mut self, value: HeapValue, allowed: crate::data::heap::List) -> MayWait<Option<String>> {
        let is_allowed = |schemas: &mut Self, value: HeapValue| {
            for position in schemas.machine.evaluator().positions_to_search(allowed, None, value) {
                schemas.machine.spend(2)?;
                let other = schemas.machine.heap[allowed][position];
                if schemas.machine.evaluator().equal(value, other)?
                    || schemas.machine.evaluator().order(value, other)? == Some(std::cmp::Ordering::Equal)
                {
                    return Ok::<_, Stop>(true);
                }
            }
            Ok(false)
        };
        if is_allowed(self, value)? {
            return Ok(None);
        }
        for element in self.each_of(value)? {
            if !is_allowed(self, element)? {
                return Ok(Some(format!(
                    "must be one of {}, but is {}",
                    self.machine.quote(HeapValue::List(allowed)),
                    self.machine.quote(element)
                )));
            }
        }
        Ok(None)
    }

    fn check_reference(
        &mut self,
        value: HeapValue,
        arguments: &Arguments,
        (rule, env): (Span, EnvId),
        found: &mut Vec<Violation>,
    ) -> MayWait<()> {
        // While the document is being expanded, the target may be yet to come.
        let Some(kind) =
            arguments.get("kind").filter(|_| self.machine.graph.is_complete && !self.machine.program.lacks_files)
        else {
            return Ok(());
        };
        let kind = self.machine.evaluator().key_of(kind)?;
        for element in self.each_of(value)? {
            let blocks = match element {
                HeapValue::Block(block) => vec![block],
                HeapValue::Str(_) | HeapValue::Identifier(..) | HeapValue::Symbol(_) => self
                    .machine
                    .evaluator()
                    .key_of(element)
                    .and_then(|id| self.machine.resolver().everywhere_from(env, id))?,
                _ => Vec::new(),
            };
            if blocks.iter().all(|&block| self.machine.graph[block].kind != kind) {
                self.machine.expander().refuse_if_incomplete(BlockId::ROOT, Want::Named(Class::DeepKind, kind))?;
                self.machine.spend(200)?;
                let may_suggest = self.machine.resolver().may_suggest();
                let others =
                    self.machine.graph.blocks.iter().take_while(|_| may_suggest).filter(|block| block.kind == kind);
                let help = did_you_mean(
                    self.machine.text_of(element).unwrap_or(""),
                    others.filter_map(|block| Some(&self.machine.heap[block.id?])).take(5000),
                );
                let fault = format!(
                    "must be the ID of a `{}` block, but none is {}",
                    &self.machine.heap[kind],
                    self.machine.quote(element)
                );
                self.machine.budget.other_bytes += VIOLATION_BYTES;
                found.push(Violation { code: Code::E074, fault, rule, help });
            }
        }
        Ok(())
    }

    /// Each member of a set, with the text that it is output as. An unknown set is reported; `all` has none.
    pub fn symbol_set(&mut self, arguments: &Arguments, rule: Span) -> MayWait<Option<Arc<HashMap<Sym, Sym>>>> {
        let Some(name) = arguments.get("name") else { return Ok(None) };
        let name = self.machine.evaluator().key_of(name)?;
        let written = Name { sym: name, span: rule };
        if let Some(item) = self.machine.program.symbol_set_named(written, &self.machine.heap.texts)
            && let ItemKind::SymbolSet(set) = &self.machine.tree[item].kind
        {
            let members =
                || set.members.iter().map(|(member, text)| (member.sym, text.unwrap_or(*member).sym)).collect();
            return Ok(Some(
                self.machine.memo.schema.symbol_texts.entry(item).or_insert_with(|| Arc::new(members())).clone(),
            ));
        } else if &self.machine.heap[name] != "all" && !self.machine.program.lacks_files {
            let help = self.machine.resolver().suggest_definition(|module| &module.symbol_sets, written);
            self.machine.report_in(
                Problem::new(Code::E101, rule, format!("unknown symbol set `{}`", &self.machine.heap[name]))
                    .maybe_help(help),
                EnvId::ENTRY,
            );
        }
        Ok(None)
    }

    fn check_symbol(
        &mut self,
        value: HeapValue,
        arguments: &Arguments,
        (rule, _): (Span, EnvId),
        found: &mut Vec<Violation>,
    ) -> MayWait<()> {
        let Some(members) = self.symbol_set(arguments, rule)? else { return Ok(()) };
        for element in self.each_of(value)? {
            let name = self.machine.text_of(element).and_then(|text| self.machine.heap.texts.names.get(text));
            if !name.is_some_and(|name| members.contains_key(&name)) {
                let mut names: Vec<Sym> = members.keys().copied().take(1000).collect();
                self.machine.spend(200 + names.len() * 30)?;
                names.sort_by_key(|&name| &self.machine.heap[name]);
                let listed: Vec<&str> = names.iter().take(12).map(|&name| &self.machine.heap[name]).collect();
                let help = format!(
                    "the set has :{}{}",
                    listed.join(", :"),
                    if names.len() > listed.len() { ", …" } else { "" }
                );
                let set = arguments.get("name").and_then(|set| self.machine.text_of(set)).unwrap_or("");
                let fault = format!("must be in the symbol set `{set}`, but is {}", self.machine.quote(element));
                self.machine.budget.other_bytes += VIOLATION_BYTES + help.len();
                found.push(Violation { code: Code::E100, fault, rule, help: Some(help.into()) });
            }
        }
        Ok(())
    }

    /// A member's value as it is output: a symbol becomes the text that its set gives it.
    #[inline]
    pub(in crate::engine) fn as_written_by_schema(
        &mut self,
        block: BlockId,
        member: Member,
        value: HeapValue,
    ) -> MayWait<HeapValue> {
        if !self.machine.program.features.has_symbol_sets {
            return Ok(value);
        } else if self.machine.graph[member.node].role == Role::Table {
            return self.rows_as_written(member.node, value);
        } else if self.machine.graph[block]
            .schemas()
            .all(|schema| !self.machine.program.schemas[schema as usize].has_symbol_sets)
        {
            return Ok(value);
        }
        let variants = self.variants_of(block)?;
        self.charge_for_schemas(block);
        match self.fields_of(block, &variants).into_iter().find(|(_, field)| field.name.sym == member.name) {
            Some((schema, field)) => {
                self.symbols_as_written(value, field, self.machine.home(schema.file, self.machine.graph[block].env))
            }
            None => Ok(value),
        }
    }

    fn rows_as_written(&mut self, node: NodeId, value: HeapValue) -> MayWait<HeapValue> {
        let table = self
            .machine
            .evaluator_ref()
            .rows_of(node)
            .and_then(|table| Some((self.machine.evaluator_ref().rule_of(table.layout?), table)));
        let Some((rule, table)) = table.filter(|(rule, _)| rule.has_symbol_sets) else { return Ok(value) };
        let mut rows = Vec::with_capacity(table.rows.len());
        for &row in &table.rows {
            self.machine.reserve_cells(row.values.len() + 2)?;
            let values = self.machine.heap.copy_list(row.values);
            for (position, cell) in values.range().enumerate() {
                if let Some(field) = rule.any_field(self.machine.heap.keys(row)[position]) {
                    self.machine.heap.cells[cell] = self.symbols_as_written(
                        self.machine.heap.cells[cell],
                        field,
                        self.machine.evaluator_ref().env_of_rule(&table, node),
                    )?;
                }
            }
            rows.push(HeapValue::Map(MapRef { values, ..row }));
        }
        Ok(HeapValue::List(self.machine.heap.list(rows)))
    }

    /// Whether no symbol set gives the value of a field another text.
    pub(in crate::engine) fn is_written_as_it_is(
        &mut self,
        value: HeapValue,
        field: &FieldRule,
        env: EnvId,
    ) -> MayWait<bool> {
        if !field.has_symbol_set {
            return Ok(true);
        }
        let written = self.symbols_as_written(value, field, env)?;
        Ok(!matches!(value, HeapValue::List(_)) && self.machine.evaluator().equal(written, value)?)
    }

    fn symbols_as_written(&mut self, value: HeapValue, field: &FieldRule, env: EnvId) -> MayWait<HeapValue> {
        let decorator = self.machine.tree[field.decorators]
            .iter()
            .find(|decorator| decorator.built_in == Some(BuiltInDecorator::SymbolSet));
        let Some(decorator) = decorator else { return Ok(value) };
        let arguments = self.arguments(decorator, env)?;
        let Some(texts) = self.symbol_set(&arguments, decorator.span)? else { return Ok(value) };
        let written = |value: HeapValue| {
            if let HeapValue::Symbol(name) = value {
                HeapValue::Symbol(*texts.get(&name).unwrap_or(&name))
            } else {
                value
            }
        };
        match value {
            HeapValue::List(_) => self
                .each_of(value)
                .map(|elements| HeapValue::List(self.machine.heap.list(elements.into_iter().map(written)))),
            _ => Ok(written(value)),
        }
    }
}
