//! `wcl inputs`

use wcl::__private::bindings::read_json;
use wcl::Value;

use crate::support::Sandbox;

fn listed(source: &str, flags: &[&str]) -> String {
    Sandbox::with(&[]).pipe(&[&["inputs", "-"], flags].concat(), source).success()
}

#[test]
fn lists_the_top_level_lets_that_a_variable_can_replace() {
    let main = "import \"base.wcl\"\nlet env = \"prod\"\nlet twice = n => n * 2\nif true { let extra = null }\n\
        for n in [1] { let turn = n }\napp { let inner = 1 }\nmacro m() { let own = 1 }\nm()";
    let base = "/// Where it runs.\n///\n/// Or not.\nlet env = \"dev\"\n@doc(\"Open ports.\")\nexport let ports = [\n  80, // web\n  443,\n]";
    let sandbox = Sandbox::with(&[("main.wcl", main), ("base.wcl", base)]);
    assert_eq!(
        sandbox.run(&["inputs", "main.wcl", "--strict"]).success(),
        "env: string = \"prod\"\n  Where it runs.\n\n  Or not.\nextra: any = null\nports: list = [80, 443]\n  Open ports.\n"
    );
    assert_eq!((listed("a = 1", &[]), listed("a = 1", &["--format", "json"])), ("".into(), "[]\n".into()));
}

#[test]
fn json_has_the_value_and_the_place() {
    let json = listed("\n/// Copies.\nlet n = 1 + 1 @validate(min = 1)", &["--format", "json"]);
    let expected = r#"[{"name": "n", "type": "int", "required": false, "sensitive": false, "default": 2,
        "expression": "1 + 1", "rules": ["@validate(min = 1)"], "doc": "Copies.", "file": "<stdin>", "line": 3}]"#;
    assert_eq!(read_json(&json), read_json(expected));
}

#[test]
fn a_default_is_not_the_variable_that_replaces_it() {
    let json = listed("let n = 1\nlet m = [n]", &["--format", "json", "--var", "n=5", "--var", "m=[6]"]);
    let Ok(Value::List(inputs)) = read_json(&json) else { panic!("{json}") };
    assert_eq!([&inputs[0]["default"], &inputs[1]["default"]], [&Value::Int(1), &Value::Null]);
}

#[test]
fn secrets_are_masked() {
    let source = "let part = \"hunter2\"\n@sensitive @validate(one_of = [\"hunter2!\"])\nlet key = \"${part}!\"\n\
        let copy = upper(key)\nlet again = [\"hunter2!\"]\nlet open = 1";
    assert_eq!(
        listed(source, &[]),
        "part: string = <sensitive>\nkey: string = <sensitive>\ncopy: string = <sensitive>\n\
            again: list = <sensitive>\nopen: int = 1\n"
    );
    assert!(!listed(source, &["--format", "json"]).to_lowercase().contains("hunter2"));
    assert!(!listed("@sensitive\nlet key = \"hunter2\"", &["--var", "key=x"]).contains("hunter2"));
}

#[test]
fn only_a_file_that_cannot_be_read_stops_it() {
    assert_eq!(listed("let a = missing + 1\nb = 1 / 0", &[]), "a: any = missing + 1\n");
    let sandbox = Sandbox::with(&[]);
    sandbox.pipe(&["inputs", "-"], "let a = ]").failure(1, "error[E002]");
    sandbox.pipe(&["inputs", "-"], "import \"absent.wcl\"").failure(1, "error[E010]");
    sandbox.pipe(&["inputs", "-", "--max-steps", "100"], "let a = sum(range(0, 9999))").failure(1, "max_steps");
}

#[test]
fn works_while_required_inputs_are_missing() {
    let main = "import \"base.wcl\"\nlet region = \"eu\"\nlet token: string @sensitive\n\
        let ports: list(u16) = [80] @each(min = 1)\nlet host = \"${region}.${zone}\"\nfor p in [len(token)] { a = p }";
    let sandbox = Sandbox::with(&[("main.wcl", main), ("base.wcl", "let region: string\nexport let zone: symbol")]);
    let text = "region: string (required)\ntoken: string (required, sensitive)\nports: list(u16) = [80]\n  @each(min = 1)\n\
        host: any = \"${region}.${zone}\"\nzone: symbol (required)\n";
    assert_eq!(sandbox.run(&["inputs", "main.wcl"]).success(), text);
    let json = sandbox.run(&["inputs", "main.wcl", "--format", "json", "--var", "token=hunter2"]).success();
    assert!(json.matches("\"required\": true").count() == 3 && !json.contains("hunter2"), "{json}");
}

#[test]
fn an_override_gives_the_default_and_keeps_the_rest() {
    let base = "/// The stage.\nlet env: string\nlet n: u8 = 1\nlet key = \"old\" @sensitive";
    let prod =
        "import \"base.wcl\"\n@override let env = \"prod\"\n@override let n = n * 3\n@override let key = \"hunter2\"";
    let sandbox = Sandbox::with(&[
        ("main.wcl", "import \"base.wcl\"\nimport \"prod.wcl\""),
        ("base.wcl", base),
        ("prod.wcl", prod),
    ]);
    for entry in ["prod.wcl", "main.wcl"] {
        let text = "env: string = \"prod\"\n  The stage.\nn: u8 = n * 3\nkey: string = <sensitive>\n";
        assert_eq!(sandbox.run(&["inputs", entry]).success(), text);
    }
}

#[test]
fn a_type_in_place_is_listed_field_by_field_and_a_modules_inputs_are_not() {
    let main = "import \"db.wcl\" as db\nlet main: ref(\"db.server\") = {}\nlet image: {\n  /// Where from.\n  repo: string \
        @default(\"hub\") // or a mirror\n  pull: list({ at: int @validate(min = 2), why: string @optional }) @default([])\n}\n\
        let login: { key: string @default(\"hunter2\") @sensitive @validate(one_of = [\"hunter2\"]) }\ndb one {}";
    let sandbox = Sandbox::with(&[("main.wcl", main), ("db.wcl", "let size: int = 1\nschema \"server\" {}")]);
    let wanted = "main: ref(\"db.server\") = {}\nimage: { repo, pull } = {}\n  repo: string = \"hub\"\n    Where from.\n  \
        pull: list({ at, why }) = []\n    at: int (required)\n      @validate(min = 2)\n    why: string (optional)\n\
        login: { key } = <sensitive>\n  key: string = <sensitive>\n";
    assert_eq!(sandbox.run(&["inputs", "main.wcl"]).success(), wanted);
    let json = sandbox.run(&["inputs", "main.wcl", "--format", "json"]).success();
    assert_eq!(read_json(&json).unwrap()[1]["fields"][0]["default"].as_str(), Some("hub"));
    assert!(!json.contains("hunter2"), "{json}");
}
