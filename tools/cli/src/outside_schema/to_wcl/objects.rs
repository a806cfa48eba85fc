//! Objects: a map if the source lists no fields, and otherwise a record.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use serde_json::Value;

use super::convert::{ALTERNATIVES, Converter, Site, unsupported};
use super::library::{Address, Dialect, Part};
use super::model::{Field, Form, Record, Rules, Type};
use super::names::Title;
use super::rules;
use crate::failure::{Failure, Outcome};

/// Schemas can be combined in more ways than anyone means.
const MAX_RECORDS: usize = 100_000;

const KEEPS_UNKNOWN: &str = "x-kubernetes-preserve-unknown-fields";
const SHAPING: &str = "properties required additionalProperties patternProperties unevaluatedProperties \
    minProperties maxProperties x-kubernetes-preserve-unknown-fields x-kubernetes-embedded-resource";

fn fields_of<'f>(part: Part<'f>) -> impl Iterator<Item = (&'f str, Part<'f>)> {
    let fields = part.schema["properties"].as_object().into_iter().flatten();
    fields.map(move |(name, schema)| (name.as_str(), part.inner(schema)))
}

fn has_fields(parts: &[Part<'_>]) -> bool {
    parts.iter().any(|&part| fields_of(part).next().is_some())
}

/// The indexes in [`ALTERNATIVES`] of the keywords of which no branch has been chosen.
fn undecided(part: Part<'_>) -> impl Iterator<Item = usize> {
    (0..2).filter(move |&keyword| !part.chosen[keyword] && part.schema[ALTERNATIVES[keyword]].is_array())
}

/// A part and a keyword whose branches should become a union. Those of an object with fields do not, as each would
/// repeat all the fields, and a union cannot be written as a block.
pub fn alternatives_to_split(parts: &[Part<'_>]) -> Option<(usize, usize)> {
    let all = parts.iter().enumerate().flat_map(|(at, &part)| undecided(part).map(move |keyword| (at, keyword)));
    all.into_iter().find(|&(at, keyword)| {
        let branches = parts[at].all_under(ALTERNATIVES[keyword]);
        !has_fields(parts) || branches.filter(|branch| branch.schema["type"] != "null").count() < 2
    })
}

/// The parts that make a record what it is. The others only describe it, or lead to these.
fn shaping(parts: &[Part<'_>]) -> Vec<(Address, [bool; 2])> {
    let shapes = |part: &&Part<'_>| {
        SHAPING.split(' ').any(|keyword| part.schema.get(keyword).is_some())
            || undecided(**part).next().is_some()
            || !unsupported(&[**part]).is_empty()
    };
    let mut key: Vec<_> = parts.iter().filter(shapes).map(|part| (part.address(), part.chosen)).collect();
    // With nothing else to go by, as for an empty object, it is the schema that the references led to.
    key.extend(parts.last().filter(|_| key.is_empty()).map(|part| (part.address(), part.chosen)));
    key
}

/// The schemas for keys that `part` does not list.
fn other_keys(part: Part<'_>) -> impl Iterator<Item = Part<'_>> {
    let rest = ["additionalProperties", "unevaluatedProperties"].into_iter().filter_map(move |it| part.under(it));
    part.all_under("patternProperties").chain(rest).filter(|other| *other.schema != false)
}

fn refuses_other_keys(part: Part<'_>) -> bool {
    let refuses = ["additionalProperties", "unevaluatedProperties"].iter().any(|it| part.schema[it] == false);
    refuses && other_keys(part).next().is_none()
}

fn allows_other_keys(part: Part<'_>) -> bool {
    part.schema[KEEPS_UNKNOWN] == true || other_keys(part).next().is_some()
}

fn text_of(parts: &[Part<'_>], keyword: &str) -> Option<String> {
    parts.iter().find_map(|part| part.schema[keyword].as_str()).map(str::to_owned)
}

/// The API server gives most fields the zero of their Go type as a default, which means nothing.
fn is_zero(value: &Value) -> bool {
    matches!(value.to_string().as_str(), "{}" | "\"\"" | "0" | "false")
}

impl<'f> Converter<'f> {
    pub(super) fn object_of(&mut self, parts: &[Part<'f>], site: &mut Site) -> Outcome<(Form, Rules)> {
        let is_open = parts.iter().any(|&part| allows_other_keys(part));
        // A custom resource drops every key that its schema does not allow.
        let is_empty = parts.iter().any(|&part| {
            refuses_other_keys(part) || (!is_open && self.library.dialect(part) == Dialect::CustomResource)
        });
        if has_fields(parts) || is_empty || (!is_open && has_fields(&self.conditional(parts)?)) {
            return Ok((Form::Record(self.record_of(parts, site)?), Rules::default()));
        }
        for keyword in ["required", "patternProperties"] {
            let is_used = parts.iter().any(|part| part.all_under(keyword).next().is_some());
            site.gaps.extend(is_used.then(|| format!("the keys of a map, in `{keyword}`")));
        }
        let others: Vec<Part<'f>> = parts.iter().flat_map(|&part| other_keys(part)).collect();
        let mut values = Type::default();
        if parts.iter().any(|part| part.schema.get("patternProperties").is_some()) {
            for other in others {
                values.widen(self.type_of(vec![other], site)?);
            }
        } else {
            values = self.type_of(others, site)?;
        }
        let mut rules = rules::length_rules(parts, "Properties");
        rules.max = if values.0.is_empty() { Some(0.into()) } else { rules.max };
        Ok((Form::Map(values), rules))
    }

    /// The index of the record that `parts` describe, which is queued if it is new.
    pub(super) fn record_of(&mut self, parts: &[Part<'f>], site: &Site) -> Outcome<usize> {
        let key = shaping(parts);
        if let Some(&index) = self.known.get(&key) {
            return Ok(index);
        } else if self.records.len() == MAX_RECORDS {
            return Err(Failure::Refused(format!("the schemas combine into more than {MAX_RECORDS} kinds of object")));
        }
        let (title, parts) = match self.definition_among(parts, &key)? {
            Some(definition) => definition,
            None => (Title::of_field(&site.owner, &site.field), parts.to_vec()),
        };
        self.records.push(Record { title, doc: text_of(&parts, "description"), ..Record::default() });
        self.queue.push(parts);
        self.known.insert(key, self.records.len() - 1);
        Ok(self.records.len() - 1)
    }

    /// The innermost named schema to which the other parts add nothing, with its own parts.
    fn definition_among(
        &mut self,
        parts: &[Part<'f>],
        key: &[(Address, [bool; 2])],
    ) -> Outcome<Option<(Title, Vec<Part<'f>>)>> {
        for &part in parts.iter().rev() {
            let Some(title) = self.library.titles.get(&part.address()).cloned() else { continue };
            // The one object among a schema's alternatives, as beside null, has that schema's name.
            let branches = (0..2).filter(|&it| part.chosen[it]).flat_map(|it| part.all_under(ALTERNATIVES[it]));
            let may_be_object = |branch: &Part<'f>| branch.schema["type"].as_str().is_none_or(|name| name == "object");
            let objects: Vec<Part<'f>> = branches.filter(may_be_object).collect();
            let own = self
                .library
                .flatten([part].into_iter().chain(objects.iter().copied().filter(|_| objects.len() == 1)))?;
            if shaping(&own) == key {
                return Ok(Some((title, own)));
            }
        }
        Ok(None)
    }

    /// The schemas that apply to an object only sometimes, at any depth.
    fn conditional(&mut self, parts: &[Part<'f>]) -> Outcome<Vec<Part<'f>>> {
        let mut seen: HashSet<Address> = parts.iter().map(|part| part.address()).collect();
        let (mut all, mut next) = (parts.to_vec(), 0);
        while let Some(&part) = all.get(next) {
            let branches = undecided(part).flat_map(|keyword| part.all_under(ALTERNATIVES[keyword]));
            let dependent = ["dependencies", "dependentSchemas"].into_iter().flat_map(|it| part.all_under(it));
            let outcomes = ["then", "else"].into_iter().filter_map(|it| part.under(it));
            let added = self.library.flatten(branches.chain(dependent).chain(outcomes))?;
            all.extend(added.into_iter().filter(|added| seen.insert(added.address())));
            next += 1;
        }
        Ok(all.split_off(parts.len()))
    }

    /// Gives every record its fields, which may queue more.
    pub fn finish(mut self) -> Outcome<Vec<Record>> {
        let mut index = 0;
        while let Some(parts) = self.queue.get(index).cloned() {
            self.fill(index, &parts)?;
            index += 1;
        }
        self.bind_kinds();
        Ok(self.records)
    }

    fn fill(&mut self, index: usize, parts: &[Part<'f>]) -> Outcome {
        let owner = &self.records[index].title.name.clone();
        let conditional = self.conditional(parts)?;
        let required = parts.iter().flat_map(|part| part.all_under("required"));
        let required: BTreeSet<&str> = required.filter_map(|name| name.schema.as_str()).collect();
        // For each field, the schemas that always apply to it, and those that sometimes do.
        let mut schemas: BTreeMap<&str, [Vec<Part<'f>>; 2]> =
            required.iter().map(|&it| (it, Default::default())).collect();
        for (group, parts) in [parts, &conditional].into_iter().enumerate() {
            let fields = parts.iter().flat_map(|&part| fields_of(part));
            fields.for_each(|(name, schema)| schemas.entry(name).or_default()[group].push(schema));
        }
        let is_open = parts.iter().chain(&conditional).any(|&part| allows_other_keys(part))
            && !parts.iter().any(|&part| refuses_other_keys(part));
        let (mut fields, mut gaps) = (Vec::new(), unsupported(parts));
        for (name, [always, sometimes]) in schemas {
            let field = self.field_of(always, sometimes, required.contains(name), Site::new(owner, name))?;
            gaps.extend((field.ty.0.is_empty() && is_open).then(|| "a field that must be absent".to_owned()));
            fields.extend((!field.ty.0.is_empty()).then_some(field));
        }
        let is_rule = |other: Part<'f>| other.schema.as_object().is_some_and(|keywords| !keywords.is_empty());
        let has_typed_keys =
            |&part: &Part<'f>| other_keys(part).any(is_rule) || part.under("patternProperties").is_some();
        let lost = [
            (is_open && parts.iter().any(has_typed_keys), "the rules for the keys that an object does not list"),
            (parts.iter().any(|&part| undecided(part).next().is_some()), "an object's `anyOf` or `oneOf`"),
            (rules::length_rules(parts, "Properties") != Rules::default(), "the number of an object's fields"),
        ];
        gaps.extend(lost.into_iter().filter(|(is_lost, _)| *is_lost).map(|(_, gap)| gap.to_owned()));
        let record = &mut self.records[index];
        (record.fields, record.is_open, record.gaps) = (fields, is_open, gaps);
        Ok(())
    }

    fn field_of(
        &mut self,
        always: Vec<Part<'f>>,
        sometimes: Vec<Part<'f>>,
        is_required: bool,
        mut site: Site,
    ) -> Outcome<Field> {
        let parts = self.library.flatten(if always.is_empty() { &sometimes } else { &always }.iter().copied())?;
        let mut ty = Type::default();
        if !always.is_empty() || sometimes.is_empty() {
            ty = self.type_of(always, &mut site)?;
            // A branch may list more fields of an object, which must not be refused.
            if !sometimes.is_empty() && self.adds_fields(&ty, &sometimes)? {
                site.gaps.insert("an object whose fields depend on a condition".to_owned());
                ty = Form::Any.into();
            }
        } else {
            for schema in sometimes {
                ty.widen(self.type_of(vec![schema], &mut site)?);
            }
        }
        let is_set = |keyword: &str| parts.iter().any(|part| part.schema[keyword] == true);
        let with_default =
            parts.iter().find_map(|&part| Some((part.schema.get("default")?, self.library.dialect(part))));
        let with_default =
            with_default.filter(|(value, dialect)| *dialect != Dialect::KubernetesApi || !is_zero(value));
        // An API server fills in its defaults before it asks for what is required.
        let is_filled_in = is_set("readOnly") || with_default.is_some_and(|(_, dialect)| dialect != Dialect::Plain);
        Ok(Field {
            name: site.field,
            ty,
            doc: text_of(&parts, "description"),
            default: with_default.map(|(value, _)| value.clone()),
            is_required: is_required && !is_filled_in,
            is_deprecated: is_set("deprecated"),
            gaps: site.gaps,
        })
    }

    /// Whether `schemas` list a field that the records in `ty` lack.
    fn adds_fields(&mut self, ty: &Type, schemas: &[Part<'f>]) -> Outcome<bool> {
        let mut parts = self.library.flatten(schemas.iter().copied())?;
        parts.extend(self.library.flatten(parts.iter().filter_map(|part| part.under("items")))?);
        let records = ty.records();
        let own = records.iter().flat_map(|&index| &self.queue[index]).flat_map(|&part| fields_of(part));
        let own: HashSet<&str> = own.map(|(name, _)| name).collect();
        Ok(!records.is_empty() && parts.into_iter().flat_map(fields_of).any(|(name, _)| !own.contains(name)))
    }

    /// Fixes the `apiVersion` and `kind` of each Kubernetes object. They are required, unless it is also a part of
    /// another, as a PersistentVolumeClaim is of a StatefulSet.
    fn bind_kinds(&mut self) {
        let fields = self.records.iter().flat_map(|record| &record.fields).filter(|field| field.name != "items");
        let embedded: HashSet<usize> = fields.flat_map(|field| field.ty.records()).collect();
        for (index, (record, parts)) in self.records.iter_mut().zip(&self.queue).enumerate() {
            let Some(resource) = parts.first().and_then(|it| self.library.kinds.get(&it.address())) else {
                continue;
            };
            for field in &mut record.fields {
                let value = match field.name.as_str() {
                    "apiVersion" => &resource.api_version,
                    "kind" => &resource.kind,
                    _ => continue,
                };
                (field.ty, field.is_required) = (Form::String.into(), !embedded.contains(&index));
                field.ty.0[0].rules.one_of = Some(vec![value.as_str().into()]);
                // The source says the same of them in every kind, at length.
                field.doc = None;
            }
        }
    }
}
