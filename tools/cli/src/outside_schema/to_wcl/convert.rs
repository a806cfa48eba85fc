//! From the schemas that a value must fit to its type. Objects with fields are queued, and left to `objects`.

use std::collections::HashMap;

use serde_json::Value;

use super::library::{Address, Dialect, Library, Part};
use super::model::{Form, Gaps, Member, Record, Rules, Type};
use super::names::Title;
use super::objects;
use super::rules::{self, KnownPatterns};
use crate::failure::Outcome;

pub const ALTERNATIVES: [&str; 2] = ["anyOf", "oneOf"];

/// JSON's types, in the order in which a union lists them.
const JSON_TYPES: [&str; 7] = ["boolean", "integer", "number", "string", "array", "object", "null"];

/// The rules that WCL has nothing like.
const UNSUPPORTED: &str = "$dynamicRef $recursiveRef contains dependencies dependentRequired dependentSchemas if \
    multipleOf not prefixItems propertyNames x-kubernetes-list-map-keys x-kubernetes-validations";

/// Only a record has a name, so all else is copied to where it is used. These bound the copy in one field.
const MAX_DEPTH: usize = 24;
const MAX_TYPES: usize = 2000;

pub struct Converter<'f> {
    pub(super) library: Library<'f>,
    pub(super) records: Vec<Record>,
    /// Each record's index, by the parts that shape it.
    pub(super) known: HashMap<Vec<(Address, [bool; 2])>, usize>,
    /// The parts of each record, which gets its fields later, so that no chain of references is a chain of calls.
    pub(super) queue: Vec<Vec<Part<'f>>>,
    patterns: KnownPatterns,
}

/// The state of the conversion of one field.
#[derive(Default)]
pub struct Site {
    /// The record's name, and the field's.
    pub owner: String,
    pub field: String,
    pub gaps: Gaps,
    /// The schemas that are being converted, outermost first.
    open: Vec<Vec<Address>>,
    converted: usize,
}

impl Site {
    pub fn new(owner: &str, field: &str) -> Self {
        Self { owner: owner.to_owned(), field: field.to_owned(), ..Self::default() }
    }

    fn leave_open(&mut self, gap: &str) -> Type {
        self.gaps.insert(gap.to_owned());
        Form::Any.into()
    }
}

pub fn unsupported(parts: &[Part<'_>]) -> Gaps {
    let is_used = |keyword: &&str| parts.iter().any(|part| part.schema.get(keyword).is_some());
    UNSUPPORTED.split(' ').filter(is_used).map(|keyword| format!("`{keyword}`")).collect()
}

fn has_type(value: &Value, name: &str) -> bool {
    let is_whole = value.as_f64().is_some_and(|number| number.fract() == 0.0);
    name == match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) if is_whole && name == "integer" => "integer",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    }
}

/// The types that all of `parts` allow; if none names any, those that their keywords are about. `None` is any.
pub fn json_types(parts: &[Part<'_>], choices: Option<&[Value]>) -> Option<Vec<&'static str>> {
    let is_known = |name: &Value| JSON_TYPES.iter().any(|known| name == known);
    let named = parts.iter().map(|part| &part.schema["type"]);
    let named = named.map(|names| names.as_array().map_or(std::slice::from_ref(names), Vec::as_slice));
    let named: Vec<&[Value]> = named.filter(|names| names.iter().all(is_known)).collect();
    let has = |keywords: &str| keywords.split(' ').any(|it| parts.iter().any(|part| part.schema.get(it).is_some()));
    let is_allowed = |name: &&str| {
        let is_named = |names: &&[Value]| names.iter().any(|it| it == name || (*name == "integer" && it == "number"));
        let is_implied = match *name {
            "object" => has("properties additionalProperties patternProperties"),
            _ => *name == "array" && has("items prefixItems"),
        };
        named.iter().all(is_named)
            && choices.map_or(!named.is_empty() || is_implied, |all| all.iter().any(|choice| has_type(choice, name)))
    };
    let mut allowed: Vec<&str> = JSON_TYPES.into_iter().filter(is_allowed).collect();
    if allowed.contains(&"integer") && allowed.contains(&"number") {
        let are_whole = choices.is_some_and(|all| all.iter().all(|it| !it.is_f64()));
        allowed.retain(|name| *name != if are_whole && named.is_empty() { "number" } else { "integer" });
    }
    (!allowed.is_empty() || !named.is_empty() || choices.is_some()).then_some(allowed)
}

impl<'f> Converter<'f> {
    pub fn new(library: Library<'f>) -> Self {
        Self { library, records: Vec::new(), known: HashMap::new(), queue: Vec::new(), patterns: Default::default() }
    }

    /// Queues the objects that a given file offers, and tells whether there are any.
    pub fn add_file(&mut self, index: usize) -> Outcome<bool> {
        let mut has_objects = false;
        for offered in self.library.offered(index)? {
            let parts = self.library.flatten([offered])?;
            let title: Title = self.library.titles.get(&parts[0].address()).cloned().unwrap_or_default();
            let mut site = Site::new(&title.name, "item");
            let ty = self.type_of(parts.clone(), &mut site)?;
            // A block can be held only to a schema, so a choice between objects gets one with the fields of them all.
            let is_choice = ty.0.iter().filter(|member| matches!(member.form, Form::Record(_))).count() > 1;
            if is_choice {
                self.record_of(&parts, &site)?;
            }
            has_objects |= !ty.records().is_empty();
        }
        Ok(has_objects)
    }

    /// The type of a value that must fit all of `schemas`.
    pub(super) fn type_of(&mut self, schemas: Vec<Part<'f>>, site: &mut Site) -> Outcome<Type> {
        let parts = self.library.flatten(schemas)?;
        let key: Vec<Address> = parts.iter().map(|part| part.address()).collect();
        site.converted += 1;
        if parts.iter().any(|part| *part.schema == false) {
            return Ok(Type::default());
        } else if site.open.len() == MAX_DEPTH || site.converted > MAX_TYPES {
            return Ok(site.leave_open("the depths of a very large type"));
        } else if site.open.contains(&key) && !parts.is_empty() {
            return Ok(site.leave_open("a type that holds itself, but not in a field"));
        }
        site.open.push(key);
        let ty = match objects::alternatives_to_split(&parts) {
            Some((at, keyword)) => self.union_of(parts, at, keyword, site),
            None => self.type_without_alternatives(&parts, site),
        };
        site.open.pop();
        ty
    }

    /// The union of the types that `parts` have with each branch of the `anyOf` or `oneOf` of one of them.
    fn union_of(&mut self, mut parts: Vec<Part<'f>>, at: usize, keyword: usize, site: &mut Site) -> Outcome<Type> {
        parts[at].chosen[keyword] = true;
        let mut union = Type::default();
        for branch in parts[at].all_under(ALTERNATIVES[keyword]) {
            union.widen(self.type_of([&parts[..], &[branch]].concat(), site)?);
        }
        Ok(union)
    }

    fn type_without_alternatives(&mut self, parts: &[Part<'f>], site: &mut Site) -> Outcome<Type> {
        let choices = rules::choices_of(parts);
        let Some(names) = json_types(parts, choices.as_deref()) else {
            let keywords = parts.iter().filter_map(|part| part.schema.as_object()).flat_map(|all| all.keys());
            let is_rule = |it: &&String| {
                ["min", "max", "exclusive", "pattern", "required"].iter().any(|start| it.starts_with(start))
            };
            site.gaps.extend(keywords.filter(is_rule).map(|_| "the rules of a value without a `type`".to_owned()));
            site.gaps.extend(unsupported(parts));
            return Ok(Form::Any.into());
        };
        let mut members = Vec::new();
        for name in names.into_iter() {
            let mut member = self.member_of(name, parts, site)?;
            if !matches!(member.form, Form::Record(_) | Form::Null) {
                site.gaps.extend(unsupported(parts));
            }
            match choices.as_ref().filter(|_| name != "null") {
                Some(_) if matches!(name, "array" | "object") => drop(site.leave_open("an `enum` of lists or maps")),
                Some(all) => member.rules.one_of = Some(all.iter().filter(|it| has_type(it, name)).cloned().collect()),
                None => {}
            }
            members.push(member);
        }
        Ok(Type(members))
    }

    fn member_of(&mut self, json_type: &str, parts: &[Part<'f>], site: &mut Site) -> Outcome<Member> {
        let format = parts.iter().find_map(|part| part.schema["format"].as_str());
        let has = |keyword: &str, value: Value| parts.iter().any(|part| part.schema[keyword] == value);
        let (form, rules) = match json_type {
            "null" => (Form::Null, Rules::default()),
            "boolean" => (Form::Bool, Rules::default()),
            "number" => (Form::Number, rules::number_rules(parts, false, &mut site.gaps)),
            "integer" => (Form::Int(int_type(format)), rules::number_rules(parts, true, &mut site.gaps)),
            "string" => {
                let is_rule = format.is_some_and(|it| !matches!(it, "int-or-string" | "password" | "int32" | "int64"));
                site.gaps.extend(is_rule.then(|| "the `format` of a string".to_owned()));
                let pattern = self.patterns.pattern_of(parts, &self.library, &mut site.gaps);
                (Form::String, Rules { pattern, ..rules::length_rules(parts, "Length") })
            }
            "array" => {
                let items: Vec<Part<'f>> = parts.iter().filter_map(|part| part.under("items")).collect();
                let is_tuple =
                    |part: &Part<'f>| part.schema["items"].is_array() || part.schema["prefixItems"].is_array();
                let element = match parts.iter().any(is_tuple) {
                    true => site.leave_open("`prefixItems`"),
                    false => self.type_of(items, site)?,
                };
                // Of the server's own types, some that are marked as sets may repeat an element.
                let is_custom = parts.iter().any(|&part| self.library.dialect(part) == Dialect::CustomResource);
                let is_set =
                    has("uniqueItems", true.into()) || (is_custom && has("x-kubernetes-list-type", "set".into()));
                let mut rules = rules::length_rules(parts, "Items");
                rules.max = if element.0.is_empty() { Some(0.into()) } else { rules.max };
                (if is_set { Form::Set(element) } else { Form::List(element) }, rules)
            }
            _ => self.object_of(parts, site)?,
        };
        Ok(Member { form, rules })
    }
}

fn int_type(format: Option<&str>) -> &'static str {
    match format.unwrap_or("") {
        "int8" => "i8",
        "int16" => "i16",
        "int32" => "i32",
        "uint8" => "u8",
        "uint16" => "u16",
        "uint32" => "u32",
        "uint64" => "u64",
        _ => "int",
    }
}
