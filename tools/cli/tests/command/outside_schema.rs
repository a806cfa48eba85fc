//! `--json-schema`, on `eval` and `validate`.

use crate::support::Sandbox;

/// Each diagnostic as `FILE:LINE message`.
#[track_caller]
fn violations(sandbox: &Sandbox, arguments: &[&str]) -> Vec<String> {
    let stderr = sandbox.run(&[arguments, &["--diagnostics", "json"]].concat()).failure(1, "E081");
    let all = wcl::__private::bindings::read_json(&stderr).unwrap();
    let line = |found: &wcl::Value| {
        format!(
            "{}:{} {}",
            found["file"].as_str().unwrap(),
            found["line"].as_int().unwrap(),
            found["message"].as_str().unwrap()
        )
    };
    all.as_list().unwrap().iter().map(line).collect()
}

#[track_caller]
fn check(document: &str, schema: &str) -> Vec<String> {
    violations(&Sandbox::with(&[("m", document), ("s.json", schema)]), &["eval", "m", "--json-schema", "s.json"])
}

#[test]
fn a_result_that_fits_is_written_and_another_is_not() {
    let schema = ("s.json", r#"{"properties": {"n": {"type": "integer", "maximum": 18446744073709551615}}}"#);
    let sandbox = Sandbox::with(&[("good.wcl", "n = 1"), ("bad.wcl", "n = 1.5"), schema]);
    assert_eq!(sandbox.run(&["eval", "good.wcl", "--json-schema", "s.json", "--compact"]).success(), "{\"n\":1}\n");
    let stderr = sandbox.run(&["eval", "bad.wcl", "--json-schema", "s.json", "-o", "out"]).failure(1, "error[E081]");
    assert!(stderr.contains("s.json#/properties/n/type") && !sandbox.path("out").exists(), "{stderr}");
    let found = violations(&sandbox, &["validate", "bad.wcl", "good.wcl", "--json-schema", "s.json"]);
    assert_eq!(found, ["bad.wcl:1 `n` must be of type integer, but is 1.5"]);
    sandbox.run(&["eval", "good.wcl", "--json-schema", "s.json", "-o", "s.json"]).failure(1, "not overwritten");
}

#[test]
fn each_violation_is_placed_where_its_value_was_made() {
    let document = "let port = \"80\"\nlet wrap = p => {\n port = p\n extra = 1\n}\nspec {\n ports = [\n  { port = 1 },\n  wrap(port),\n  {},\n  merge({ port = 1 },\n   { port = 0 }),\n ]\n}";
    let item = r#"{"required": ["port"], "additionalProperties": false, "properties": {"port": {"type": "integer", "minimum": 1}}}"#;
    let schema = format!(
        r#"{{"properties": {{"spec": {{"required": ["name"], "properties": {{"ports": {{"items": {item}}}}}}}}}}}"#
    );
    let wanted = [
        "m:1 `spec.ports[1].port` must be of type integer, but is \"80\"",
        "m:4 `spec.ports[1].extra` is not allowed here",
        "m:6 `spec` lacks the required key `name`",
        "m:10 `spec.ports[2]` lacks the required key `port`",
        "m:12 `spec.ports[3].port` must be at least 1, but is 0",
    ];
    assert_eq!(check(document, &schema), wanted);
    let strings = r#"{"additionalProperties": {"additionalProperties": {"type": "string"}}}"#;
    assert_eq!(
        check("m = {\n\"0\" = 1\n\"a/~b\" = 1e999 }", strings).iter().map(|line| &line[..12]).collect::<Vec<_>>(),
        ["m:2 `m.0` mu", "m:3 `m[\"a/~b"]
    );
}

#[test]
fn of_several_alternatives_the_one_that_was_meant_is_reported() {
    let variant = |kind: &str, ty: &str| {
        format!(r#"{{"properties": {{"kind": {{"const": "{kind}"}}, "n": {{"type": "{ty}"}}}}}}"#)
    };
    let schema =
        format!(r#"{{"oneOf": [{{"type": "string"}}, {}, {}]}}"#, variant("a", "integer"), variant("b", "string"));
    assert_eq!(check("kind = \"b\"\nn = 1", &schema), ["m:2 `n` must be of type string, but is 1"]);
    let wanted =
        "m:1 `n` must fit one of the alternatives (it must be of type string; or it must be of type null), but is 1";
    assert_eq!(check("n = 1", r#"{"properties": {"n": {"anyOf": [{"type": "string"}, {"type": "null"}]}}}"#), [wanted]);
}

#[test]
fn every_draft_is_read_by_its_own_rules() {
    let rules = [
        ("http://json-schema.org/draft-04/schema#", r#""maximum": 1, "exclusiveMaximum": true"#),
        ("http://json-schema.org/draft-06/schema#", r#""exclusiveMaximum": 1"#),
        ("http://json-schema.org/draft-07/schema#", r#""if": true, "then": {"exclusiveMaximum": 1}"#),
        ("https://json-schema.org/draft/2019-09/schema", r##""$ref": "#/$defs/any", "exclusiveMaximum": 1"##),
        ("https://json-schema.org/draft/2020-12/schema", r#""exclusiveMaximum": 1"#),
        ("http://json-schema.org/schema#", r#""exclusiveMaximum": 1"#),
    ];
    for (draft, rule) in rules {
        let schema =
            format!(r#"{{"$schema": "{draft}", "$defs": {{"any": {{}}}}, "properties": {{"n": {{{rule}}}}}}}"#);
        assert_eq!(check("n = 1", &schema), ["m:1 `n` must be below 1, but is 1"], "{draft}");
    }
}

#[test]
fn references_lead_to_neighbouring_files_in_json_or_yaml() {
    let sandbox = Sandbox::with(&[
        ("m", "a = 1\nb = 1"),
        ("my schemas/s.yaml", "properties:\n  a: {$ref: 'sub/a.json#/$defs/a'}\n  b: {$ref: ../b.yml}\n"),
        ("my schemas/id.json", r#"{"$id": "https://example.com/v1/id.json", "$ref": "s.yaml"}"#),
        ("my schemas/sub/a.json", r#"{"$defs": {"a": {"type": "string"}}}"#),
        ("b.yml", "minimum: 2"),
    ]);
    for schema in ["my schemas/s.yaml", "my schemas/id.json", "my schemas/sub/../s.yaml"] {
        let wanted = ["m:1 `a` must be of type string, but is 1", "m:2 `b` must be at least 2, but is 1"];
        assert_eq!(violations(&sandbox, &["validate", "m", "--json-schema", schema]), wanted);
    }
    sandbox.run(&["validate", "m", "--json-schema", "my schemas/s.yaml"]).failure(1, "a.json#/$defs/a/type");
}

#[test]
fn a_schema_that_cannot_be_used_is_bad_usage() {
    for (schema, words) in [
        (r#"{"type": 7}"#, "s.json is not a valid JSON Schema at #/type"),
        (r#"{"type": "#, "s.json:1:"),
        (r#"{"$ref": "absent.json"}"#, "absent.json"),
        (r##"{"$ref": "#/absent"}"##, "/absent"),
        (r#"{"$ref": "urn:example:elsewhere"}"#, "only local files are read"),
    ] {
        Sandbox::with(&[("m", "n = 1"), ("s.json", schema)])
            .run(&["eval", "m", "--json-schema", "s.json"])
            .failure(2, words);
    }
}

#[test]
fn each_document_of_a_stream_is_checked() {
    let document = "let objects = [\n{ kind = \"A\" },\n{ kind = 2 },\n]";
    let sandbox = Sandbox::with(&[
        ("m", document),
        ("s.json", r#"{"type": "object", "properties": {"kind": {"type": "string"}}}"#),
    ]);
    let wanted = ["m:3 `[1].kind` must be of type string, but is 2"];
    assert_eq!(
        violations(&sandbox, &["eval", "m", "-e", "objects", "--format", "yaml-stream", "--json-schema", "s.json"]),
        wanted
    );
    assert_eq!(
        violations(&sandbox, &["validate", "m", "-e", "objects", "--stream", "--json-schema", "s.json"]),
        wanted
    );
    let whole = violations(&sandbox, &["eval", "m", "-e", "objects", "--json-schema", "s.json"]);
    assert_eq!(whole, ["m:1 the result must be of type object, but is a list"]);
    sandbox
        .run(&["validate", "m", "-e", "objects[0]", "--stream", "--json-schema", "s.json"])
        .failure(1, "needs a list");
}

#[test]
fn no_secret_is_shown() {
    let document = "@sensitive\nlet pw = \"hunter2\"\ndata = { a = pw, b = upper(pw), c = [pw, pw], d = \"public\", e = { [pw] = 1 } }";
    let schema = r#"{"properties": {"data": {"additionalProperties": {"maxLength": 2, "uniqueItems": true, "additionalProperties": false}}}}"#;
    let sandbox = Sandbox::with(&[("m", document), ("s.json", schema)]);
    let stderr = sandbox.run(&["eval", "m", "--json-schema", "s.json"]).failure(1, "but is \"public\"");
    assert_eq!(stderr.matches("error[E081]").count(), 5, "{stderr}");
    assert!(!stderr.to_lowercase().contains("hunter"), "{stderr}");
}

const WIDGETS: &str = "
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
spec:
  group: example.test
  names: { kind: Widget }
  versions:
    - name: v1
      schema:
        openAPIV3Schema:
          type: object
          properties:
            metadata: { type: object, properties: { name: { maxLength: 3 } } }
            spec:
              type: object
              required: [note]
              properties:
                size: { type: integer, minimum: 0, exclusiveMinimum: true }
                port: { x-kubernetes-int-or-string: true }
                note: { type: string, nullable: true }
                extra: { type: object, x-kubernetes-preserve-unknown-fields: true, properties: { a: { type: string } } }
              oneOf:
                - { required: [size], properties: { size: {} } }
                - { required: [extra] }
";

#[test]
fn a_custom_resource_is_held_to_its_definition() {
    let head = "apiVersion = \"example.test/v1\"\nkind = \"Widget\"\nmetadata { name = \"a\", labels = {} }\n";
    let sandbox = Sandbox::with(&[("crd.yaml", WIDGETS)]);
    let arguments = ["validate", "m", "--json-schema", "crd.yaml"];
    for spec in ["size = 1, port = 80, note = null", "port = \"http\", note = \"\", extra { b = 1 }"] {
        sandbox.write("m", format!("{head}status = null\nspec {{ {spec} }}"));
        sandbox.run(&arguments).success();
    }
    sandbox.write("m", format!("{head}spec {{\nsize = 0\nport = true\nszie = 1 }}"));
    let wanted = [
        "m:5 `spec.size` must be above 0, but is 0",
        "m:6 `spec.port` must be of type integer or string, but is true",
        "m:7 `spec.szie` is not allowed here",
    ];
    assert_eq!(violations(&sandbox, &arguments), wanted);
    let by_pointer = ["validate", "m", "--json-schema", "crd.yaml#/spec/versions/0/schema/openAPIV3Schema"];
    assert_eq!(violations(&sandbox, &by_pointer), wanted);

    for (document, wanted) in [
        (head.replace("Widget", "Widgit"), "m:2 `kind` must be one that crd.yaml describes, but is \"Widgit\""),
        (head.replace("v1", "v2"), "m:1 `apiVersion` must be example.test/v1, but is \"example.test/v2\""),
        ("a = 1".to_owned(), "m:1 the result needs an `apiVersion` and a `kind`, which choose its schema in crd.yaml"),
    ] {
        sandbox.write("m", document);
        assert_eq!(violations(&sandbox, &arguments), [wanted]);
    }
}

#[test]
fn a_kubernetes_openapi_file_gives_each_object_its_schema() {
    let file = r##"{"swagger": "2.0", "definitions": {
        "Pod": {
            "x-kubernetes-group-version-kind": [{"group": "", "version": "v1", "kind": "Pod"}],
            "properties": {"apiVersion": {}, "kind": {}, "port": {"type": "string", "format": "int-or-string"},
                "cpu": {"$ref": "#/definitions/io.k8s.apimachinery.pkg.api.resource.Quantity"}}},
        "io.k8s.apimachinery.pkg.api.resource.Quantity": {"type": "string"}}}"##;
    let document = "let pod = { apiVersion = \"v1\", kind = \"Pod\" }\nlet all = [{ ...pod, port = 80, cpu = 0.5 },\n{ ...pod, cpu = true }]";
    let sandbox = Sandbox::with(&[("m", document), ("api.json", file)]);
    let found = violations(&sandbox, &["validate", "m", "-e", "all", "--stream", "--json-schema", "api.json"]);
    assert_eq!(found, ["m:3 `[1].cpu` must be of type number or string, but is true"]);
    sandbox.run(&["validate", "m", "-e", "all", "--json-schema", "api.json"]).failure(1, "--stream");
}

#[test]
fn a_pointer_names_one_schema_of_an_openapi_file() {
    let file = "
openapi: 3.0.3
components:
  schemas:
    Owner: { type: object, required: [name] }
    A Pet:
      properties:
        nullable: { type: boolean }
        age: { type: integer, nullable: true, maximum: 30, exclusiveMaximum: true }
        size: { type: string, enum: [small], nullable: true }
        owner: { allOf: [{ $ref: '#/components/schemas/Owner' }], nullable: true }
        tag: { $ref: 'tags.yaml#/Tag' }
";
    let sandbox = Sandbox::with(&[
        ("api.yaml", file),
        ("tags.yaml", "Tag: { type: string, nullable: true }"),
        ("good", "age = null\nsize = null\nowner = null\ntag = null"),
        ("bad", "nullable = null\nage = 30\nowner = {}\ntag = 1"),
    ]);
    let pet = "api.yaml#/components/schemas/A Pet";
    sandbox.run(&["validate", "good", "--json-schema", pet]).success();
    let wanted = [
        "bad:1 `nullable` must be of type boolean, but is null",
        "bad:2 `age` must be below 30, but is 30",
        "bad:3 `owner` lacks the required key `name`",
        "bad:4 `tag` must be of type null or string, but is 1",
    ];
    assert_eq!(violations(&sandbox, &["validate", "bad", "--json-schema", pet]), wanted);
    sandbox.run(&["validate", "good", "--json-schema", "api.yaml"]).failure(2, "api.yaml#/components/schemas/Owner");
    let stderr =
        sandbox.run(&["validate", "good", "--json-schema", "api.yaml#/owner"]).failure(2, "nothing at #/owner");
    assert_eq!(stderr.lines().nth(1), Some("  api.yaml#/components/schemas/Owner"));
}

#[test]
fn a_file_that_constrains_nothing_is_refused() {
    for schema in [
        "{}",
        "true",
        "[1]",
        r#"{"name": "app", "version": "1.0.0", "dependencies": {"left-pad": "1"}}"#,
        r#"{"title": "All", "required": [], "properties": {"type": {"description": "Any"}}}"#,
        r##"{"$ref": "#/$defs/a", "$defs": {"a": {"allOf": [{"$ref": "#"}]}, "b": {"type": "string"}}}"##,
    ] {
        let sandbox = Sandbox::with(&[("m", "n = 1"), ("s.json", schema)]);
        sandbox.run(&["eval", "m", "--json-schema", "s.json"]).failure(2, "so any result would pass");
    }
}

#[test]
fn a_url_is_read_from_the_file_of_its_name_beside_the_schema() {
    let schema = r#"{"$id": "https://json.example.org/schema.json", "properties": {
        "a": {"$ref": "https://www.example.org/a.json"}, "b": {"$ref": "http://json.example.org/b#/$defs/b"},
        "c": {"$ref": "https://tool.test/v2/c.json"}, "d": {"$ref": "https://other.test/schema.json"}}}"#;
    let sandbox = Sandbox::with(&[("m", "a = 1\nb = 1\nc = 1"), ("schema.json", schema)]);
    let arguments = ["validate", "m", "--json-schema", "schema.json"];
    let all_missing = [
        "  http://json.example.org/b",
        "  https://other.test/schema.json",
        "  https://tool.test/v2/c.json",
        "  https://www.example.org/a.json",
    ];
    for _ in 0..8 {
        let stderr = sandbox.run(&arguments).failure(2, "download these");
        assert_eq!(stderr.lines().skip(1).collect::<Vec<_>>(), all_missing);
    }
    sandbox.write("a.json", r#"{"$id": "https://json.example.org/a.json", "minimum": 2}"#);
    sandbox.write("b.json", r#"{"$defs": {"b": {"minimum": 3}}}"#);
    sandbox.write("c.json", r#"{"$id": "https://elsewhere.test/c.json", "minimum": 4}"#);
    let stderr = sandbox.run(&arguments).failure(2, "download these");
    assert_eq!(stderr.lines().skip(1).collect::<Vec<_>>(), all_missing[1..3]);

    sandbox.write("c.json", r#"{"$id": "https://tool.test/c.json", "minimum": 4}"#);
    sandbox.write("schema.json", schema.replace("https://other.test/schema.json", "a.json"));
    assert_eq!(violations(&sandbox, &arguments).len(), 3);
}

#[test]
fn of_several_files_each_object_takes_the_schema_of_its_kind() {
    let stream = format!("kind: Namespace\n---\n{WIDGETS}\n---\n{}", WIDGETS.replace("Widget", "Gadget"));
    let pod = r#"{"x-kubernetes-group-version-kind": [{"group": "", "version": "v1", "kind": "Pod"}],
        "properties": {"name": {"pattern": "^[[:alpha:]]+$"}}}"#;
    let document = r#"let all = [
        { apiVersion = "example.test/v1", kind = "Gadget", metadata = {}, spec = { size = 0 } },
        { apiVersion = "v1", kind = "Pod", metadata = {}, name = "fits" },
        { apiVersion = "v1", kind = "Pod", name = "1" },
        { apiVersion = "v1", kind = "Job", metadata = {} },
    ]"#;
    let rule = ("rule.yaml", "required: [metadata]");
    let sandbox = Sandbox::with(&[("m", document), ("crds.yaml", &stream), ("pod.json", pod), rule]);
    let schemas = ["crds.yaml", "pod.json", "rule.yaml"].map(|file| ["--json-schema", file]).concat();
    let wanted = [
        "m:2 `[0].spec.size` must be above 0, but is 0",
        "m:4 `[2]` lacks the required key `metadata`",
        "m:4 `[2].name` must match `^[A-Za-z]+$`, but is \"1\"",
        "m:5 `[3].kind` must be one that crds.yaml or pod.json describes, but is \"Job\"",
    ];
    assert_eq!(violations(&sandbox, &[&["validate", "m", "-e", "all", "--stream"], &schemas[..]].concat()), wanted);
}
