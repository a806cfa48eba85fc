//! The types of a document's inputs, and values that stand in for those that are missing.

use foldhash::HashMap;

use super::infer::infer;
use super::model::{Field, Others, Record, Rules, Type};
use super::prune::each_index;
use super::survey::Survey;
use crate::base::source::Span;
use crate::base::value::{Map, Value};
use crate::data::heap::NodeId;
use crate::docs::docs_of;
use crate::engine::schema::default_of_let;
use crate::inputs::top_level_lets;
use crate::syntax::BuiltInDecorator;

/// Unlike any text of a document, which would be masked along with it where it stands in for a secret.
pub(super) const STAND_IN_TEXT: &str = "unset-input";

/// Records can hold each other in ever more ways, so a stand-in has at most this many parts.
const MAX_PARTS: usize = 10_000;
const MAX_DEPTH: usize = 32;

impl Survey<'_, '_> {
    /// Adds the record of the inputs, if there are any, and after it those that it holds. Gives its index.
    pub(super) fn add_inputs(&mut self, records: &mut Vec<Record>) -> Option<usize> {
        let (lets, first) = (top_level_lets(self.machine), records.len());
        if lets.is_empty() {
            return None;
        }
        records.push(Record { name: "inputs".to_owned(), others: Others::Nothing, ..Record::default() });
        records[first].fields = lets.values().map(|lets| self.input_field(lets, records)).collect();
        // A schema's record in the output requires what has a default, so an input has a record of its own.
        let (mut own, mut next) = (HashMap::<usize, usize>::default(), first);
        while next < records.len() {
            let mut record = std::mem::take(&mut records[next]);
            for field in record.fields.iter_mut().chain(record.variants.iter_mut().flat_map(|(_, fields)| fields)) {
                each_index(&mut field.ty, &mut |index| {
                    if *index < self.drafts.len() {
                        *index = *own.entry(*index).or_insert_with(|| {
                            records.push(self.input_record(*index));
                            records.len() - 1
                        });
                    }
                });
            }
            records[next] = Record { is_input: true, ..record };
            next += 1;
        }
        Some(first)
    }

    /// The first of the `lets` gives the default. Any of them may give the type, rules and docs.
    fn input_field(&mut self, lets: &[NodeId], records: &mut Vec<Record>) -> Field {
        let (tree, first) = (self.machine.tree, self.machine.graph()[lets[0]]);
        let name = self.machine.heap()[first.name()].to_owned();
        let is_sensitive = lets.iter().any(|&id| self.secrets.taints(id));
        let ty = match self.type_of_lets(lets) {
            Some(declared) => declared,
            None => self.type_of_default(lets[0], &format!("inputs {name}"), is_sensitive, records),
        };
        let mut field = Field { is_sensitive, ..Field::new(&name, ty, default_of_let(tree, first.item()).is_none()) };
        for &id in lets {
            let node = self.machine.graph()[id];
            let item = &tree[node.item()];
            let doc = docs_of(self.machine, &mut self.secrets, item.span.start, item.decorators, node.env);
            field.doc = field.doc.or(doc);
            // The choices of a secret would give it away.
            if !is_sensitive && field.rules == Rules::default() && field.each == Rules::default() {
                field.rules = self.rules(item.decorators, BuiltInDecorator::Validate, node.env);
                field.each = self.rules(item.decorators, BuiltInDecorator::Each, node.env);
            }
        }
        field
    }

    pub(super) fn type_of_lets(&self, lets: &[NodeId]) -> Option<Type> {
        let (tree, graph) = (self.machine.tree, self.machine.graph());
        lets.iter().find_map(|&id| tree.type_of_let(&tree[graph[id].item()].kind)).map(|ty| self.declared_type(ty))
    }

    fn type_of_default(&mut self, id: NodeId, name: &str, is_sensitive: bool, records: &mut Vec<Record>) -> Type {
        let node = self.machine.graph()[id];
        let value = Some(node.value).filter(|value| !value.is_error()).and_then(|value| {
            self.machine.complete(Span::default(), node.env, |machine| machine.exporter().export(value))
        });
        match value {
            // A secret's keys are secret too.
            Some(plain) if !is_sensitive || !matches!(plain.value.type_name(), "list" | "map") => {
                infer(self.machine.heap(), &self.secrets, &[plain.value], name, records)
            }
            _ => Type::Any,
        }
    }

    fn input_record(&mut self, draft: usize) -> Record {
        let mut record = Record { name: format!("{} input", self.drafts[draft].name), ..Record::default() };
        let Some((schema, env)) = self.drafts[draft].rule else { return record };
        self.describe_schema(&mut record, draft, schema, env);
        record.others = if schema.is_open { Others::Anything } else { Others::Nothing };
        let field = |survey: &mut Self, rule| {
            let mut field = survey.declared_field(rule, schema, env);
            field.is_required = rule.is_required() && rule.default.is_none();
            if rule.has_symbol_set {
                // A symbol is given by its name, whatever text it is output as.
                field.rules.one_of = survey.symbols(rule, env).map(|all| all.into_iter().map(|it| it.0).collect());
                field.default = None;
            }
            field
        };
        record.fields = schema.fields.iter().map(|rule| field(self, rule)).collect();
        for variant in &schema.variants {
            let fields = variant.fields.iter().map(|rule| field(self, rule)).collect();
            record.variants.push((self.machine.heap()[variant.name.sym].to_owned(), fields));
        }
        record
    }
}

/// A value of the field's type, with as many parts as that can have, so that whatever reads it evaluates.
pub(super) fn stand_in(field: &Field, records: &[Record]) -> Value {
    StandIn { records, open: Vec::new(), parts: 0 }.value(&field.ty, &field.rules, &field.each)
}

struct StandIn<'a> {
    records: &'a [Record],
    /// The records around the value that is being made.
    open: Vec<usize>,
    parts: usize,
}

impl StandIn<'_> {
    fn value(&mut self, ty: &Type, rules: &Rules, each: &Rules) -> Value {
        self.parts += 1;
        let (none, choice) = (Rules::default(), rules.one_of.as_ref().and_then(|choices| choices.first()));
        match ty {
            _ if self.ends(ty) => Value::Null,
            Type::List(element) | Type::Set(element) if self.ends(element) => Value::List(Vec::new()),
            Type::Map(element) if self.ends(element) => Map::new().into(),
            Type::List(element) | Type::Set(element) => {
                let chosen = Rules { one_of: rules.one_of.clone().or(each.one_of.clone()), ..each.clone() };
                Value::List(vec![self.value(element, &chosen, &none)])
            }
            Type::Map(element) => Map::from([(STAND_IN_TEXT.to_owned(), self.value(element, each, &none))]).into(),
            _ if choice.is_some() => choice.cloned().unwrap_or(Value::Null),
            Type::Any | Type::Null => Value::Null,
            Type::Bool => true.into(),
            Type::Int | Type::Float | Type::Sized(_) => {
                let least = rules.min.as_ref().filter(|&least| *least != Value::Int(0));
                least.or(rules.max.as_ref()).cloned().unwrap_or(Value::Int(1))
            }
            Type::String => STAND_IN_TEXT.into(),
            Type::Union(members) => {
                let member = members.iter().find(|member| **member != Type::Null && !self.ends(member));
                member.map_or(Value::Null, |member| self.value(member, rules, each))
            }
            &Type::Record(index) => self.record(index),
        }
    }

    fn ends(&self, ty: &Type) -> bool {
        matches!(ty, Type::Record(index)
            if self.open.contains(index) || self.open.len() == MAX_DEPTH || self.parts > MAX_PARTS)
    }

    fn record(&mut self, index: usize) -> Value {
        let (record, mut entries) = (&self.records[index], Map::new());
        let variant = record.tag.as_ref().zip(record.variants.first());
        self.open.push(index);
        for field in record.fields.iter().chain(variant.into_iter().flat_map(|(_, (_, fields))| fields)) {
            if field.default.is_none() && !self.ends(&field.ty) {
                entries.insert(field.name.clone(), self.value(&field.ty, &field.rules, &field.each));
            }
        }
        self.open.pop();
        entries.extend(variant.map(|(tag, (name, _))| (tag.clone(), name.as_str().into())));
        entries.into()
    }
}
