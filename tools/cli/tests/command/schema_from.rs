//! `wcl schema --from`

use serde_json::{Value, json};

use crate::support::Sandbox;

fn crd(kind: &str, group: &str, versions: &[&str], spec: &Value) -> Value {
    let schema = json!({ "openAPIV3Schema": { "type": "object", "properties": { "spec": spec } } });
    let versions: Vec<_> =
        versions.iter().map(|name| json!({ "name": name, "served": true, "schema": schema })).collect();
    json!({
        "apiVersion": "apiextensions.k8s.io/v1",
        "kind": "CustomResourceDefinition",
        "spec": { "group": group, "names": { "kind": kind }, "versions": versions },
    })
}

fn sized() -> Value {
    json!({ "type": "object", "properties": { "size": { "type": "integer" } } })
}

/// Writes `types.wcl`, which must be formatted and valid, and gives the warnings.
#[track_caller]
fn generate(sandbox: &Sandbox, source: &str, files: &[&str]) -> String {
    let run = sandbox.run(&[&["schema", "--from", source, "-o", "types.wcl"], files].concat());
    assert_eq!(run.status, 0, "{}", run.stderr);
    sandbox.run(&["fmt", "--check", "types.wcl"]).success();
    assert_eq!(sandbox.run(&["eval", "types.wcl", "--strict"]).success(), "{}\n");
    run.stderr
}

fn schema_names(sandbox: &Sandbox) -> Vec<String> {
    let text = sandbox.read("types.wcl");
    text.lines().filter_map(|line| Some(line.strip_prefix("schema \"")?.split('"').next()?.to_owned())).collect()
}

/// The schema `name` must give each good value back unchanged, and refuse each bad one.
#[track_caller]
fn assert_verdicts(sandbox: &Sandbox, name: &str, good: &[Value], bad: &[Value]) {
    let run = |value: &Value| {
        let literal = value.to_string().replace("${", "\\${");
        sandbox.write("m.wcl", format!("import \"types.wcl\" as t\nlet v: ref(\"t.{name}\") = {literal}\nx = v"));
        sandbox.run(&["eval", "m.wcl"])
    };
    for value in good {
        let run = run(value);
        assert_eq!(run.status, 0, "{value}\n{}{}", run.stderr, sandbox.read("types.wcl"));
        assert_eq!(&serde_json::from_str::<Value>(&run.stdout).unwrap()["x"], value);
    }
    for value in bad {
        let run = run(value);
        assert!(run.stderr.contains("error[E07"), "{value} passes\n{}{}", run.stderr, sandbox.read("types.wcl"));
    }
}

#[test]
fn types_from_a_crd() {
    let document = "import \"types.wcl\" as types\n@schema(\"types.Widget\")\nmanifest a {
  apiVersion = \"example.test/v1\"\n  kind = \"Widget\"\n  metadata { name = \"a\" }\n  spec { szie = 1 }\n}";
    let definition = crd("Widget", "example.test", &["v1"], &sized()).to_string();
    let sandbox = Sandbox::with(&[("main.wcl", document), ("crd.json", &definition)]);
    assert_eq!(generate(&sandbox, "crd", &["crd.json"]), "");
    let stderr = sandbox.run(&["eval", "main.wcl"]).failure(1, "error[E072]");
    assert!(stderr.contains("`size`") && stderr.matches("error[").count() == 1, "{stderr}");
    sandbox.write("main.wcl", document.replace("szie", "size"));
    let output = sandbox.run(&["eval", "main.wcl", "-e", "manifest.a", "--compact"]).success();
    assert_eq!(
        output.trim(),
        r#"{"apiVersion":"example.test/v1","kind":"Widget","metadata":{"name":"a"},"spec":{"size":1}}"#
    );
}

#[test]
fn a_custom_resource_has_what_the_server_adds() {
    let spec = json!({ "type": "object", "required": ["mode", "inner"], "properties": {
        "mode": { "type": "string", "default": "safe" },
        "inner": sized(),
        "child": { "type": "object", "x-kubernetes-embedded-resource": true, "x-kubernetes-preserve-unknown-fields": true },
    } });
    let sandbox = Sandbox::with(&[("crd.json", &crd("Widget", "example.test", &["v1"], &spec).to_string())]);
    generate(&sandbox, "crd", &["crd.json"]);
    assert!(sandbox.read("types.wcl").contains("/// Default: \"safe\""));
    let with = |key: &str, value: Value| {
        let mut object = json!({ "apiVersion": "example.test/v1", "kind": "Widget" });
        object[key] = value;
        object
    };
    let child = |child: Value| with("spec", json!({ "inner": {}, "child": child }));
    let good = [
        with("metadata", json!({ "labels": { "a": "b" } })),
        child(json!({ "apiVersion": "v1", "kind": "Pod", "x": 1 })),
    ];
    let bad = [
        with("kind", json!("Gadget")),
        with("apiVersion", json!("v1")),
        json!({ "kind": "Widget" }),
        with("metadata", json!({ "lables": {} })),
        with("metadata", json!({ "labels": { "a": 1 } })),
        with("spec", json!({})),
        child(json!({ "x": 1 })),
    ];
    assert_verdicts(&sandbox, "Widget", &good, &bad);
}

/// Each row has a field's schema, values that fit, values that do not, and words of the gap that is listed.
const FIELDS: &str = r##"[
  [{"type": "integer", "format": "int32"}, [1], [1.5, "1", 3000000000], ""],
  [{"type": "integer", "exclusiveMinimum": 0, "maximum": 18446744073709551615}, [1], [0], ""],
  [{"type": "integer", "maximum": 3, "exclusiveMaximum": true}, [2], [3], ""],
  [{"type": "number", "minimum": 0.5}, [1, 1.5], [0, "1"], ""],
  [{"type": "number", "exclusiveMinimum": 0}, [0.1], [-1], "`exclusiveMinimum`"],
  [{"type": "integer", "multipleOf": 2}, [2], [true], "`multipleOf`"],
  [{"type": "string", "nullable": true, "enum": ["a", "${b}"]}, ["a", "${b}", null], ["c"], ""],
  [{"enum": [1, "a", true]}, [1, "a", true], [2, false, "b"], ""],
  [{"oneOf": [{"const": "a"}, {"const": "b"}, {"type": "boolean"}]}, ["b", false], ["c"], ""],
  [{"type": "string", "minLength": 2, "pattern": "^[\\w-.]+\\u0041$"}, ["a-A"], ["A", "a A"], ""],
  [{"type": "string", "pattern": "^(?!x)"}, ["a"], [1], "RE2"],
  [{"x-kubernetes-int-or-string": true, "pattern": "%$"}, [1, "5%"], ["5", 1.5], ""],
  [{"type": ["integer", "string"], "minimum": 5}, [5, "a"], [true], "one alternative"],
  [{"anyOf": [{"type": "string", "pattern": "^a"}, {"items": {"type": "string"}}]}, ["a", ["b"]], [[1]], "one alternative"],
  [{"items": {"enum": ["a", "b"]}, "uniqueItems": true, "minItems": 1}, [["a", "b"]], [[], ["c"], ["a", "a"]], ""],
  [{"items": {"items": {"type": "integer", "minimum": 1}}}, [[[1]]], [[1]], "nested"],
  [{"prefixItems": [{"type": "string"}], "items": {"type": "integer"}}, [["a", 1]], [1], "`prefixItems`"],
  [{"additionalProperties": {"type": "integer", "maximum": 1}}, [{"a": 1}], [{"a": 2}, {"a": "b"}], ""],
  [{"patternProperties": {"^a": {"type": "integer"}}}, [{"a": 1}], [{"a": "b"}], "`patternProperties`"],
  [{"additionalProperties": {"type": "string", "enum": [1]}}, [{}], [{"a": 1}], ""],
  [{"type": "object"}, [{"a": [1]}], [[]], ""],
  [{"type": "object", "additionalProperties": false}, [{}], [{"a": 1}], ""],
  [{"properties": {"a": true, "b": false}}, [{}, {"a": [1]}], [{"b": 1}, {"c": 1}], ""],
  [{"properties": {"a": {"type": "integer"}}, "additionalProperties": true}, [{"b": 1}], [{"a": "x"}], ""],
  [{"properties": {"a": {}}, "patternProperties": {"^x-": {}}, "additionalProperties": false}, [{"x-b": 1}], [1], "keys"],
  [{"allOf": [{"$ref": "#/$defs/Node"}, {"required": ["b"], "properties": {"b": {"type": "integer"}}}]},
    [{"name": "a", "b": 1}], [{"name": "a"}, {"b": 1}, {"name": "a", "b": 1, "c": 1}], ""],
  [{"allOf": [{"$ref": "#/$defs/Node"}], "nullable": true}, [null, {"name": "a"}], [{}], ""],
  [{"$ref": "#node"}, [{"name": "a", "next": [{"name": "b", "next": []}]}], [{"name": "a", "next": [{"nam": "b"}]}], ""],
  [{"$ref": "#/$defs/Tree"}, [1, [1, [2]]], ["a"], "holds itself"],
  [{"$ref": "#/$defs/Either"}, [1, {"name": "a"}], ["a", {}], ""],
  [{"$ref": "#/$defs/Maybe"}, [null, {"name": "a", "b": 1}], [{"b": 1}], ""],
  [{"$ref": "#/$defs/Loop"}, [1], [], ""],
  [{"oneOf": [{"$ref": "#/$defs/Node"}, {"properties": {"b": {}}}]}, [{"name": "a"}, {"b": 1}], [{"name": "a", "b": 1}], ""],
  [{"properties": {"a": {}}, "oneOf": [{"properties": {"b": {"type": "integer"}}}, {"required": ["a"]}]},
    [{"b": 1}, {"a": 1}], [{"b": "x"}, {"c": 1}], "`oneOf`"],
  [{"properties": {"a": {}}, "if": {"required": ["a"]}, "then": {"properties": {"b": {}}}}, [{"a": 1, "b": 1}], [{"c": 1}], "`if`"],
  [{"properties": {"a": {"properties": {"x": {}}}}, "if": {}, "then": {"properties": {"a": {"properties": {"y": {}}}}}},
    [{"a": {"x": 1, "y": 1}}], [{"b": 1}], "depend on a condition"]
]"##;

#[test]
fn each_rule_is_kept_or_listed() {
    let definitions = json!({
        "Node": { "$anchor": "node", "required": ["name"], "properties": {
            "name": { "type": "string" }, "next": { "items": { "$ref": "#/$defs/Node" } } } },
        "Tree": { "anyOf": [{ "type": "integer" }, { "items": { "$ref": "#/$defs/Tree" } }] },
        "Either": { "anyOf": [{ "type": "integer" }, { "$ref": "#/$defs/Node" }] },
        "Maybe": { "nullable": true, "allOf": [{ "$ref": "#/$defs/Node" }], "properties": { "b": {} } },
        "Loop": { "$ref": "#/$defs/Loop" },
    });
    let rows: Vec<(Value, Vec<Value>, Vec<Value>, String)> = serde_json::from_str(FIELDS).unwrap();
    for (field, good, bad, gap) in rows {
        let schema = json!({ "properties": { "f": field }, "required": ["f"], "$defs": definitions });
        let sandbox = Sandbox::with(&[("config.schema.json", &schema.to_string())]);
        let warnings = generate(&sandbox, "json-schema", &["config.schema.json"]);
        assert!(warnings.contains(&gap) && warnings.is_empty() == gap.is_empty(), "{field}\n{warnings}");
        let wrapped = |values: Vec<Value>| values.into_iter().map(|value| json!({ "f": value })).collect::<Vec<_>>();
        assert_verdicts(&sandbox, "Config", &wrapped(good), &[wrapped(bad), vec![json!({})]].concat());
    }
}

#[test]
fn the_text_of_the_source_stays_text() {
    let text = "\"}\nx = 1\r y = ${z} */ \\ \u{2028}\u{202e}\0";
    let keys = [text, "max-age", "if", "variant", "true", "null", "schema", "id", "self", "", "1", "é", "$ref", "a.b"];
    let field = json!({ "description": text, "default": text, "enum": [text] });
    let fields: serde_json::Map<_, _> = keys.iter().map(|key| (key.to_string(), field.clone())).collect();
    let schema =
        json!({ "title": "Odd", "description": text, "properties": fields, "$defs": { text: sized(), "_9": sized() } });
    let sandbox = Sandbox::with(&[("s.json", &schema.to_string())]);
    generate(&sandbox, "json-schema", &["s.json"]);
    assert_eq!(schema_names(&sandbox), ["Odd", "Schema9", "x_1_y_z"]);
    let all: Value = keys.iter().map(|key| (*key, text)).collect();
    assert_verdicts(&sandbox, "Odd", &[all, json!({})], &[json!({ "if": "x" })]);
}

#[test]
fn names_are_qualified_only_where_they_clash() {
    let stream = [("Widget", "a.test", &["v1", "v2"][..]), ("Gadget", "a.test", &["v1"]), ("Part", "a.test", &["v1"])];
    let stream =
        stream.map(|(kind, group, versions)| format!("---\n{}\n", crd(kind, group, versions, &sized()))).concat();
    let other = json!({ "kind": "List", "items": [crd("Part", "b.test", &["v1"], &sized()), crd("Gadget", "a.test", &["v1"], &sized())] });
    let sandbox = Sandbox::with(&[("b.json", &other.to_string())]);
    sandbox.write("a.yaml", format!("\u{feff}kind: Namespace\n{stream}").replace('\n', "\r\n"));
    generate(&sandbox, "crd", &["a.yaml", "b.json"]);
    assert_eq!(schema_names(&sandbox), ["Gadget", "ObjectMeta", "Part_a", "Part_b", "Widget_v1", "Widget_v2"]);
    assert_eq!(sandbox.run(&["schema", "--from", "crd", "b.json", "a.yaml"]).success(), sandbox.read("types.wcl"));
}

#[test]
fn a_definition_with_alternatives_keeps_its_name() {
    let object = |field: &str| json!({ "properties": { field: {} }, "required": [field] });
    let schema = json!({ "$defs": {
        "Pet": { "oneOf": [object("barks"), object("purrs")] },
        "Build": { "anyOf": [{ "type": "string" }, object("context")] },
    } });
    let sandbox = Sandbox::with(&[("s.json", &schema.to_string())]);
    generate(&sandbox, "json-schema", &["s.json"]);
    assert_verdicts(&sandbox, "Pet", &[json!({ "barks": 1 }), json!({ "purrs": 1 })], &[json!({ "bark": 1 })]);
    assert_verdicts(&sandbox, "Build", &[json!({ "context": 1 })], &[json!({})]);
}

#[test]
fn references_lead_into_other_files() {
    let api = "openapi: 3.0.3\ncomponents:\n  schemas:\n    Unused: { properties: { a: {} } }
    Pet: { properties: { owner: { $ref: 'parts/people.yaml#/definitions/Owner' } } }";
    let people = "definitions:\n  Owner: { properties: { home: { $ref: home.json }, pet: { $ref: '../api.yaml#/components/schemas/Pet' } } }";
    let sandbox =
        Sandbox::with(&[("api.yaml", api), ("parts/people.yaml", people), ("parts/home.json", &sized().to_string())]);
    generate(&sandbox, "openapi", &["api.yaml#/components/schemas/Pet"]);
    assert_eq!(schema_names(&sandbox), ["Home", "Owner", "Pet"]);
    let pet = |size: Value| json!({ "owner": { "pet": { "owner": { "home": { "size": size } } } } });
    assert_verdicts(&sandbox, "Pet", &[pet(json!(1))], &[pet(json!("1"))]);
}

#[test]
fn long_chains_and_doubling_types_end() {
    let to = |name: &str, n: usize| json!({ "$ref": format!("#/$defs/{name}{}", n + 1) });
    let chain = (0..3000).map(|n| (format!("A{n}"), json!({ "properties": { "next": to("A", n) } })));
    let doubling = (0..60).map(|n| {
        (format!("B{n}"), json!({ "anyOf": [{ "items": to("B", n) }, { "additionalProperties": to("B", n) }] }))
    });
    let ends = ["A3000", "B60"].map(|name| (name.to_owned(), json!({ "type": "string" })));
    let schema =
        json!({ "properties": { "b": to("B", 0) }, "$defs": chain.chain(doubling).chain(ends).collect::<Value>() });
    let sandbox = Sandbox::with(&[("s.json", &schema.to_string())]);
    assert!(generate(&sandbox, "json-schema", &["s.json"]).contains("very large type"));
    assert_eq!(schema_names(&sandbox).len(), 3001);
}

#[test]
fn a_file_that_cannot_be_used_is_named_and_nothing_is_written() {
    let definition = crd("Widget", "example.test", &["v1"], &json!({ "x-kubernetes-validations": [] })).to_string();
    let sandbox = Sandbox::with(&[("crd.json", &definition), ("types.wcl", "old")]);
    let from =
        |source: &str, more: &[&str]| sandbox.run(&[&["schema", "--from", source, "-o", "types.wcl"], more].concat());
    for (text, words) in [
        ("a: [", "s.yaml:"),
        ("type: string", "s.yaml describes no object"),
        ("", "s.yaml describes no object"),
        ("[1]", "s.yaml is not a JSON Schema"),
        ("properties: { a: { $ref: '#/none' } }", "`#/none`, where there is no schema"),
        ("properties: { a: { $ref: 'none.json' } }", "none.json"),
        ("properties: { a: { $ref: 'https://example.test/a.json' } }", "only local files are read"),
    ] {
        sandbox.write("s.yaml", text);
        from("json-schema", &["s.yaml"]).failure(2, words);
    }
    from("crd", &["crd.json", "s.yaml"]).failure(2, "s.yaml has no CustomResourceDefinition");
    from("openapi", &["crd.json"]).failure(2, "read it with `--from crd`");
    from("crd", &["crd.json", "--to", "go"]).failure(2, "cannot be used with");
    from("crd", &["crd.json", "--strict"]).failure(1, "error: the schemas do not check `x-kubernetes-validations`");
    assert_eq!(sandbox.read("types.wcl"), "old");
    sandbox.run(&["schema", "--from", "crd", "crd.json", "-o", "crd.json"]).failure(1, "not overwritten");
    sandbox.run(&["schema", "--to", "go", "types.wcl", "types.wcl"]).failure(2, "one document");
    let warnings: Value = serde_json::from_str(&from("crd", &["crd.json", "--diagnostics", "json"]).stderr).unwrap();
    assert_eq!(warnings[0]["severity"], "warning");
}
