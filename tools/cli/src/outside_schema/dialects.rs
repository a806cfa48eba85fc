//! Turns what OpenAPI and Kubernetes add to JSON Schema into plain rules, and tells a schema from a file that has none.

use jsonschema::Draft;
use serde_json::{Map, Value, json};

use super::patterns;

/// Keywords whose values are data, and those whose values map names to schemas.
const DATA: [&str; 5] = ["const", "default", "enum", "example", "examples"];
const NAMED: [&str; 7] =
    ["$defs", "definitions", "dependencies", "dependentSchemas", "patternProperties", "properties", "schemas"];

/// Keywords whose schemas describe the same value as the schema around them, or only in part.
const PARTIAL: [&str; 7] = ["allOf", "anyOf", "oneOf", "not", "if", "then", "else"];

/// Keywords that refuse some value by themselves, and those that do if one of their schemas does.
const RULES: &str = "$dynamicRef $recursiveRef const contains dependentRequired enum exclusiveMaximum \
    exclusiveMinimum format maxItems maxLength maxProperties maximum minItems minLength minProperties minimum \
    multipleOf not oneOf pattern required type uniqueItems";
const APPLICATORS: &str = "additionalItems additionalProperties allOf anyOf dependencies dependentSchemas else items \
    patternProperties prefixItems properties propertyNames then unevaluatedItems unevaluatedProperties";

const QUANTITY: &str = "io.k8s.apimachinery.pkg.api.resource.Quantity";
const QUANTITY_PATTERN: &str = r"^[+-]?(\d+\.?\d*|\.\d+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?\d+)?$";

/// The draft of a file that names none. OpenAPI before 3.1, and Kubernetes with it, follow draft 4.
pub fn implied_draft(file: &Value, is_kubernetes: bool) -> Option<Draft> {
    let is_old = file.get("swagger").is_some() || file["openapi"].as_str().is_some_and(|it| it.starts_with("3.0"));
    (is_old || is_kubernetes).then_some(Draft::Draft4)
}

/// What becomes of a file's patterns.
#[derive(Clone, Copy, PartialEq)]
pub enum Patterns {
    AsWritten,
    /// In the syntax that the validator reads.
    Strict,
}

/// Rewrites every schema in a file. With `is_kubernetes`, it is read as an API server would.
pub fn to_plain(value: &mut Value, is_kubernetes: bool, patterns: Patterns) {
    match value {
        Value::Array(elements) => elements.iter_mut().for_each(|element| to_plain(element, is_kubernetes, patterns)),
        Value::Object(schema) => {
            for (keyword, inner) in schema.iter_mut().filter(|(keyword, _)| !DATA.contains(&keyword.as_str())) {
                let is_kubernetes = is_kubernetes && !PARTIAL.contains(&keyword.as_str());
                match inner {
                    Value::Object(named) if NAMED.contains(&keyword.as_str()) => {
                        named.values_mut().for_each(|schema| to_plain(schema, is_kubernetes, patterns));
                    }
                    _ => to_plain(inner, is_kubernetes, patterns),
                }
            }
            if patterns == Patterns::Strict {
                rewrite_patterns(schema);
            }
            widen_type(schema);
            if is_kubernetes {
                as_server_reads(schema);
            }
        }
        _ => {}
    }
}

fn is_set(schema: &Map<String, Value>, keyword: &str) -> bool {
    schema.get(keyword) == Some(&Value::Bool(true))
}

fn rewrite_patterns(schema: &mut Map<String, Value>) {
    if let Some(Value::String(pattern)) = schema.get_mut("pattern") {
        *pattern = patterns::to_strict(pattern);
    }
    if let Some(Value::Object(named)) = schema.get_mut("patternProperties") {
        *named = std::mem::take(named).into_iter().map(|(key, inner)| (patterns::to_strict(&key), inner)).collect();
    }
}

fn widen_type(schema: &mut Map<String, Value>) {
    if is_set(schema, "x-kubernetes-int-or-string") || schema.get("format").is_some_and(|it| it == "int-or-string") {
        schema.insert("type".to_owned(), json!(["integer", "string"]));
    }
    if !is_set(schema, "nullable") && !is_set(schema, "x-nullable") {
        return;
    }
    for (keyword, null) in [("type", json!("null")), ("enum", Value::Null)] {
        let Some(allowed) = schema.get_mut(keyword) else { continue };
        let mut all = allowed.as_array().cloned().unwrap_or_else(|| vec![allowed.clone()]);
        all.extend((!all.contains(&null)).then_some(null));
        *allowed = all.into();
    }
    // The usual way to make a reference nullable is to wrap it in `allOf`.
    let applied: Map<_, _> =
        ["$ref", "allOf", "anyOf", "oneOf"].iter().filter_map(|it| schema.remove_entry(*it)).collect();
    if !applied.is_empty() {
        schema.insert("anyOf".to_owned(), json!([applied, { "type": "null" }]));
    }
}

/// Applies the rules that an API server adds. Above all, a schema that lists its fields refuses others.
fn as_server_reads(schema: &mut Map<String, Value>) {
    // The server's files do not give the form of a quantity, such as `cpu`, and OpenAPI 2 not that it may be a number.
    for section in ["definitions", "schemas"] {
        if let Some(quantity) = schema.get_mut(section).and_then(|named| named.get_mut(QUANTITY)) {
            *quantity = json!({ "type": ["string", "number"], "pattern": QUANTITY_PATTERN });
        }
    }
    if let Some(Value::Object(root)) = schema.get_mut("openAPIV3Schema") {
        allow_object_fields(root);
    }
    // Nulls are dropped before an object is checked, so a field that may be null may be absent.
    if let Some(Value::Array(mut required)) = schema.remove("required") {
        let field = |name: &Value| schema.get("properties")?.get(name.as_str()?);
        required.retain(|name| field(name).is_none_or(|field| field["nullable"] != true));
        schema.extend((!required.is_empty()).then(|| ("required".to_owned(), required.into())));
    }
    if is_set(schema, "x-kubernetes-embedded-resource") {
        allow_object_fields(schema);
    }
    if schema.get("properties").is_some_and(Value::is_object) && !is_set(schema, "x-kubernetes-preserve-unknown-fields")
    {
        schema.entry("additionalProperties").or_insert(false.into());
    }
}

/// Every Kubernetes object has these fields, whatever its schema lists. Of `metadata` it can only narrow the name.
fn allow_object_fields(schema: &mut Map<String, Value>) {
    let Some(Value::Object(fields)) = schema.get_mut("properties") else { return };
    for name in ["apiVersion", "kind", "metadata"] {
        if let Value::Object(field) = fields.entry(name).or_insert(json!({})) {
            field.remove("additionalProperties");
        }
    }
}

/// Whether a schema in `file` refuses any value. One that refers to another file is taken to.
pub fn constrains(file: &Value, schema: &Value) -> bool {
    let (mut pending, mut followed) = (vec![schema], Vec::new());
    while let Some(schema) = pending.pop() {
        let keywords = match schema {
            Value::Bool(false) => return true,
            Value::Object(keywords) => keywords,
            other => {
                pending.extend(other.as_array().into_iter().flatten());
                continue;
            }
        };
        for (keyword, value) in keywords.iter().filter(|(_, value)| **value != json!([])) {
            let is_in = |list: &str| list.split(' ').any(|known| known == keyword);
            match value {
                Value::String(reference) if keyword == "$ref" && !followed.contains(&reference) => {
                    followed.push(reference);
                    let Some(target) = reference.strip_prefix('#').and_then(|it| file.pointer(it)) else { return true };
                    pending.push(target);
                }
                _ if is_in(RULES) => return true,
                _ if !is_in(APPLICATORS) => {}
                // In the older drafts, a dependency may be a list of required keys.
                Value::Object(named) if keyword == "dependencies" && named.values().any(Value::is_array) => {
                    return true;
                }
                Value::Object(named) if NAMED.contains(&keyword.as_str()) => pending.extend(named.values()),
                _ => pending.push(value),
            }
        }
    }
    false
}
