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
