//! JSON Schema, draft 2020-12.

use wcl::__private::tools::SizedNumber;
use wcl::{Map, Value};
use wcl_tooling::{Field, Others, Record, Rules, Type};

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
        if let Some(tag) = record.tag.as_deref().filter(|_| !record.tag_values.is_empty()) {
            let cases = record.tag_values.iter().map(|(value, variants)| {
                let has_value = object([(tag, object([("const", value.as_str().into())]).into())]);
                let condition = object([("properties", has_value.into()), ("required", vec![tag.into()].into())]);
                let fields = variants.iter().map(|&variant| self.fields(&record.variants[variant].1, [].into_iter()));
                object([("if", condition.into()), ("then", any_of(fields.collect()).into())]).into()
            });
            put(&mut schema, "allOf", Some(cases.collect::<Vec<Value>>()));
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
        schema.extend(self.limited(&field.ty, &field.rules, &field.each));
        if let Type::Map(block) = &field.ty
            && field.holds_blocks
            && let Type::Record(index) = **block
        {
            // Blocks without an ID are keyed `#0`, `#1` and so on.
            let pattern = self.records[index].id_pattern.as_ref().map(|pattern| format!("{pattern}|^#[0-9]+$"));
            put(&mut schema, "propertyNames", pattern.map(|pattern| object([("pattern", pattern.into())])));
        }
        put(&mut schema, "default", field.default.clone().filter(is_finite));
        put(&mut schema, "deprecated", field.deprecation.is_some().then_some(true));
        schema
    }

    /// A type under those of the `rules` that concern it, with what it holds under `each`.
    fn limited(&self, ty: &Type, rules: &Rules, each: &Rules) -> Map {
        let plain = |name: &str| object([("type", name.into())]);
        let mut schema = match ty {
            Type::Null => return plain("null"),
            Type::Union(members) => return any_of(members.iter().map(|one| self.limited(one, rules, each)).collect()),
            Type::Any => Map::new(),
            Type::Bool => plain("boolean"),
            Type::Int => plain("integer"),
            Type::Float => plain("number"),
            Type::Sized(size) => sized(*size),
            Type::String => plain("string"),
            Type::List(_) | Type::Set(_) => plain("array"),
            Type::Map(_) => plain("object"),
            Type::Record(index) => object([("$ref", format!("#/$defs/{}", self.names[*index]).into())]),
        };
        let holders: &[(&str, &Type)] = match ty {
            Type::List(element) | Type::Set(element) => &[("items", element)],
            Type::Map(value) => &[("additionalProperties", value)],
            Type::Any if *each != Rules::default() => &[("items", ty), ("additionalProperties", ty)],
            _ => &[],
        };
        for (keyword, inner) in holders {
            let inner = self.limited(inner, each, &Rules::default());
            put(&mut schema, keyword, (!inner.is_empty()).then_some(inner));
        }
        put(&mut schema, "uniqueItems", matches!(ty, Type::Set(_)).then_some(true));
        add_bounds(&mut schema, ty, rules);
        add_value_rules(&mut schema, ty, rules);
        schema
    }
}

fn sized(size: SizedNumber) -> Map {
    /// The largest number that rounds to a finite `f32`.
    const MAX_F32: f64 = 3.4028235677973362e38;
    let (name, least, most): (&str, Value, Value) = match size.int_range() {
        Some(range) => ("integer", (*range.start()).into(), (*range.end()).into()),
        None => ("number", (-MAX_F32).into(), MAX_F32.into()),
    };
    object([("type", name.into()), ("minimum", least), ("maximum", most)])
}

fn any_of(mut schemas: Vec<Map>) -> Map {
    if schemas.len() == 1 {
        return schemas.remove(0);
    }
    object([("anyOf", Value::List(schemas.into_iter().map(Value::Map).collect()))])
}

/// JSON has no infinity, so a schema that holds one cannot be read.
fn is_finite(value: &Value) -> bool {
    match value {
        Value::Float(number) => number.is_finite(),
        Value::List(elements) => elements.iter().all(is_finite),
        Value::Map(entries) => entries.values().all(is_finite),
        _ => true,
    }
}

/// Adds a keyword; one that is there already holds too.
fn require(schema: &mut Map, keyword: &str, value: Value) {
    if !schema.contains_key(keyword) {
        schema.insert(keyword.to_owned(), value);
    } else if let Value::List(all) = schema.entry("allOf".to_owned()).or_insert(Value::List(Vec::new())) {
        all.push(object([(keyword, value)]).into());
    }
}

fn add_bounds(schema: &mut Map, ty: &Type, rules: &Rules) {
    const LENGTHS: [[&str; 3]; 3] = [
        ["string", "minLength", "maxLength"],
        ["array", "minItems", "maxItems"],
        ["object", "minProperties", "maxProperties"],
    ];
    let lengths = match ty {
        Type::String => &LENGTHS[..1],
        Type::List(_) | Type::Set(_) => &LENGTHS[1..2],
        Type::Map(_) => &LENGTHS[2..],
        Type::Any => &LENGTHS,
        _ => &[],
    };
    let number = |bound: &Value| bound.as_int().map(|int| int as f64).or(bound.as_float());
    if matches!(ty, Type::Int | Type::Float | Type::Sized(_) | Type::Any) {
        for (keyword, bound, none) in
            [("minimum", &rules.min, f64::NEG_INFINITY), ("maximum", &rules.max, f64::INFINITY)]
        {
            match bound {
                Some(Value::Float(bound)) if *bound == none => {}
                Some(Value::Float(bound)) => require(schema, keyword, bound.clamp(f64::MIN, f64::MAX).into()),
                Some(bound) => require(schema, keyword, bound.clone()),
                None => {}
            }
        }
    }
    // The bound on a length must be a count.
    let (least, most) = (rules.min.as_ref().and_then(number), rules.max.as_ref().and_then(number));
    for &[name, at_least, at_most] in lengths {
        put(schema, at_least, least.filter(|&least| least >= 0.0).map(|least| least.ceil() as i64));
        match most {
            Some(..0.0) => require(schema, "not", object([("type", name.into())]).into()),
            _ => put(schema, at_most, most.filter(|most| most.is_finite()).map(|most| most as i64)),
        }
    }
}

/// Adds `pattern` and `one_of`, which in a list concern each element, unless the list itself is one of the choices.
fn add_value_rules(schema: &mut Map, ty: &Type, rules: &Rules) {
    let add = |schema: &mut Map, ty: &Type| {
        for pattern in rules.patterns.iter().filter(|_| matches!(ty, Type::String | Type::Any | Type::Union(_))) {
            require(schema, "pattern", pattern.as_str().into());
        }
        match &rules.one_of {
            Some(choices) if choices.is_empty() => require(schema, "not", Map::new().into()),
            Some(choices) if choices.iter().all(is_finite) => require(schema, "enum", choices.clone().into()),
            _ => {}
        }
    };
    let has_list = rules.one_of.iter().flatten().any(|choice| matches!(choice, Value::List(_)));
    match ty {
        Type::List(_) | Type::Set(_) if has_list || rules.patterns.is_empty() && rules.one_of.is_none() => {}
        Type::List(element) | Type::Set(element) => {
            if let Value::Map(items) = schema.entry("items".to_owned()).or_insert(Map::new().into()) {
                add(items, element);
            }
        }
        Type::Any if rules.one_of.is_some() => {
            let (mut limited, exempt) = (Map::new(), object([("type", vec!["array".into(), "null".into()].into())]));
            add(&mut limited, ty);
            schema.extend(any_of(vec![limited, exempt]));
        }
        _ => add(schema, ty),
    }
}
