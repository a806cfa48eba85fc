//! JSON Schema, draft 2020-12.

use wcl::__private::tools::{Field, Others, Record, Type};
use wcl::{Map, Value};

use super::text::type_names;

fn object<const N: usize>(entries: [(&str, Value); N]) -> Map {
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

fn put(schema: &mut Map, keyword: &str, value: Option<impl Into<Value>>) {
    schema.extend(value.map(|value| (keyword.to_owned(), value.into())));
}

struct Generator<'a> {
    records: &'a [Record],
    names: Vec<String>,
}

pub fn generate(records: &[Record]) -> Value {
    let generator = Generator { records, names: type_names(records, "") };
    let mut schema = object([("$schema", "https://json-schema.org/draft/2020-12/schema".into())]);
    schema.extend(generator.record(&records[0]));
    let others = generator.names.iter().zip(records).skip(1);
    let definitions: Map = others.map(|(name, record)| (name.clone(), generator.record(record).into())).collect();
    put(&mut schema, "$defs", (!definitions.is_empty()).then_some(definitions));
    schema.into()
}

impl Generator<'_> {
    fn record(&self, record: &Record) -> Map {
        let mut schema = Map::new();
        put(&mut schema, "description", record.doc.clone());
        put(&mut schema, "type", Some("object"));
        let tolerated = record.variants.iter().flat_map(|(_, fields)| fields).map(|field| field.name.as_str());
        schema.extend(self.fields(&record.fields, tolerated));
        let others: Option<Value> = match record.others {
            Others::Anything => None,
            Others::Blocks => {
                let block = object([("type", "object".into())]);
                Some(object([("type", vec!["object".into(), "array".into()].into()), ("items", block.into())]).into())
            }
            Others::Nothing => Some(false.into()),
        };
        put(&mut schema, "additionalProperties", others);
        if let Some(tag) = record.tag.as_deref().filter(|_| !record.variants.is_empty()) {
            let variants = record.variants.iter().map(|(name, fields)| {
                let is_named = object([(tag, object([("const", name.as_str().into())]).into())]);
                let condition = object([("properties", is_named.into()), ("required", vec![tag.into()].into())]);
                object([("if", condition.into()), ("then", self.fields(fields, [].into_iter()).into())]).into()
            });
            put(&mut schema, "allOf", Some(variants.collect::<Vec<Value>>()));
        }
        schema
    }

    /// The keywords for `fields`. The `tolerated` keys may hold anything.
    fn fields<'a>(&self, fields: &[Field], tolerated: impl Iterator<Item = &'a str>) -> Map {
        let mut properties: Map = fields.iter().map(|field| (field.name.clone(), self.field(field).into())).collect();
        for name in tolerated {
            properties.entry(name.to_owned()).or_insert(true.into());
        }
        let required = fields.iter().filter(|field| field.is_required);
        let required: Vec<Value> = required.map(|field| field.name.as_str().into()).collect();
        let mut schema = object([("properties", properties.into())]);
        put(&mut schema, "required", (!required.is_empty()).then_some(required));
        schema
    }

    fn field(&self, field: &Field) -> Map {
        let mut schema = Map::new();
        put(&mut schema, "description", field.doc.clone());
        schema.extend(any_of(field.ty.members().iter().map(|ty| self.limited(ty, field)).collect()));
        put(&mut schema, "default", field.default.clone());
        put(&mut schema, "deprecated", field.deprecation.is_some().then_some(true));
        schema
    }

    /// One of a field's types, under those of its rules that concern that type.
    fn limited(&self, ty: &Type, field: &Field) -> Map {
        let mut schema = self.ty(ty);
        let (number, string, array, map) = (
            ["minimum", "maximum"],
            ["minLength", "maxLength"],
            ["minItems", "maxItems"],
            ["minProperties", "maxProperties"],
        );
        let bounds: &[[&str; 2]] = match ty {
            Type::Null => return schema,
            Type::Int | Type::Float => &[number],
            Type::String => &[string],
            Type::List(_) | Type::Set(_) => &[array],
            Type::Map(_) => &[map],
            Type::Any => &[number, string, array, map],
            _ => &[],
        };
        for keywords in bounds {
            // The bound on a length must be a count.
            let suits = |bound: &Value| *keywords == number || bound.as_int() >= Some(0);
            put(&mut schema, keywords[0], field.min.clone().filter(suits));
            put(&mut schema, keywords[1], field.max.clone().filter(suits));
        }
        add_value_rules(&mut schema, ty, field);
        if let Type::Map(block) = ty
            && field.holds_blocks
            && let Type::Record(index) = **block
        {
            // Blocks without an ID are keyed `#0`, `#1` and so on.
            let pattern = self.records[index].id_pattern.as_ref().map(|pattern| format!("{pattern}|^#[0-9]+$"));
            put(&mut schema, "propertyNames", pattern.map(|pattern| object([("pattern", pattern.into())])));
        }
        schema
    }

    fn ty(&self, ty: &Type) -> Map {
        let plain = |name: &str| object([("type", name.into())]);
        let holding = |name: &str, keyword: &str, inner: &Type| {
            let mut schema = plain(name);
            put(&mut schema, keyword, (*inner != Type::Any).then(|| self.ty(inner)));
            put(&mut schema, "uniqueItems", matches!(ty, Type::Set(_)).then_some(true));
            schema
        };
        match ty {
            Type::Any => Map::new(),
            Type::Null => plain("null"),
            Type::Bool => plain("boolean"),
            Type::Int => plain("integer"),
            Type::Float => plain("number"),
            Type::String => plain("string"),
            Type::List(element) | Type::Set(element) => holding("array", "items", element),
            Type::Map(value) => holding("object", "additionalProperties", value),
            Type::Record(index) => object([("$ref", format!("#/$defs/{}", self.names[*index]).into())]),
            Type::Union(members) => any_of(members.iter().map(|member| self.ty(member)).collect()),
        }
    }
}

fn any_of(mut schemas: Vec<Map>) -> Map {
    if schemas.len() == 1 {
        return schemas.remove(0);
    }
    object([("anyOf", Value::List(schemas.into_iter().map(Value::Map).collect()))])
}

/// Adds `pattern` and `one_of`, which in a list concern each element, unless the list itself is one of the choices.
fn add_value_rules(schema: &mut Map, ty: &Type, field: &Field) {
    let rules = |ty: &Type| {
        let mut rules = Map::new();
        put(
            &mut rules,
            "pattern",
            field.pattern.clone().filter(|_| matches!(ty, Type::String | Type::Any | Type::Union(_))),
        );
        put(&mut rules, "enum", field.one_of.clone());
        rules
    };
    let has_list = field.one_of.iter().flatten().any(|choice| matches!(choice, Value::List(_)));
    match ty {
        Type::List(_) | Type::Set(_) if has_list => {}
        Type::List(element) | Type::Set(element) if !rules(element).is_empty() => {
            if let Value::Map(items) = schema.entry("items".to_owned()).or_insert(Map::new().into()) {
                items.extend(rules(element));
            }
        }
        Type::Any if field.one_of.is_some() => {
            let exempt = object([("type", vec!["array".into(), "null".into()].into())]);
            schema.extend(any_of(vec![rules(ty), exempt]));
        }
        _ => schema.extend(rules(ty)),
    }
}
