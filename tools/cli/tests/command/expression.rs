//! `eval -e`

use crate::support::{Run, Sandbox};

fn value_of(sandbox: &Sandbox, expression: &str, flags: &[&str]) -> Run {
    sandbox.run(&[&["eval", "main.wcl", "--compact", "-e", expression], flags].concat())
}

#[test]
fn sees_what_the_entry_file_sees() {
    let sandbox = Sandbox::with(&[
        ("main.wcl", "import \"base.wcl\"\nlet _n = 2\napp web { port = 80 }\napp db { port = 5432 }"),
        ("base.wcl", "export let region = \"eu\"\nlet _private = 1"),
        ("note.txt", "hi"),
    ]);
    for (expression, json) in [
        ("app.web", "{\"port\":80}"),
        ("app", "{\"web\":{\"port\":80},\"db\":{\"port\":5432}}"),
        ("-_n", "-2"),
        ("\n{ r = region } // note\n", "{\"r\":\"eu\"}"),
        ("map(query(app | .port), port => port + _n)", "[82,5434]"),
        ("import_raw(\"note.txt\")", "\"hi\""),
        (":blue", "\"blue\""),
    ] {
        assert_eq!(value_of(&sandbox, expression, &[]).success(), format!("{json}\n"));
    }
    value_of(&sandbox, "_private", &[]).failure(1, "error[E040]");
    value_of(&sandbox, "import_raw(\"note.txt\")", &["--no-imports"]).failure(1, "error[E011]");
    value_of(&sandbox, "import_raw(\"../note.txt\")", &[]).failure(1, "error[E011]");
}

#[test]
fn a_name_that_it_mentions_is_used() {
    let sandbox = Sandbox::with(&[("main.wcl", "let a = 1\nlet b = 2")]);
    assert_eq!(value_of(&sandbox, "a + b + c", &["--strict", "--var", "c=4"]).success(), "7\n");
    value_of(&sandbox, "a", &["--strict"]).failure(1, "unused variable `b`");
    assert_eq!(sandbox.pipe(&["eval", "-", "-e", "a"], "let a = 1").success(), "1\n");
}

#[test]
fn its_faults_have_a_place() {
    let sandbox = Sandbox::with(&[("main.wcl", "port = 80")]);
    for (expression, code, column) in [
        ("port +", "E002", 7),
        ("port port", "E002", 6),
        ("", "E002", 1),
        ("1 + prot", "E040", 5),
        ("true ? 1 : prot", "E040", 12),
        ("x => x", "E050", 1),
    ] {
        let text = value_of(&sandbox, expression, &[]).failure(1, &format!("--> <expression>:1:{column}\n"));
        assert!(text.starts_with(&format!("error[{code}]")), "{text}");
    }
}

#[test]
fn the_rest_of_the_document_is_still_checked() {
    value_of(&Sandbox::with(&[("main.wcl", "a = 1\nb = 1 / 0")]), "a", &[]).failure(1, "error[E051]");
}

#[test]
fn limits_and_secrets_apply() {
    let sandbox = Sandbox::with(&[("main.wcl", "@sensitive\nlet key = \"hunter2\"\nn = len(key)")]);
    value_of(&sandbox, "sum(range(0, 100000))", &["--max-steps", "20000"]).failure(1, "max_steps");
    value_of(&sandbox, "range(0, 100000)", &["--max-memory", "2000000"]).failure(1, "max_memory");
    value_of(&sandbox, &"[".repeat(5000), &[]).failure(1, "error[E110]");
    let leaks = [
        value_of(&sandbox, "to_int(key)", &[]).failure(1, "error[E050]"),
        value_of(&sandbox, "{ \"${key}!\" = 1 }", &["--format", "env"]).failure(1, "error[E050]"),
        value_of(&sandbox, "{ \"../${key}\" = \"\" }", &["--out-dir", "out"]).failure(1, "error[E011]"),
    ];
    assert!(!leaks.concat().contains("hunter2"), "{leaks:?}");
}

#[test]
fn what_a_format_cannot_hold_is_shown_where_it_was_made() {
    let base = "export let db = {\n  host = \"h\"\n  port = null\n}";
    let main = "import \"base.wcl\"\nlet _files = {\n  ok = \"\"\n  \"../up\" = \"\"\n}";
    let sandbox = Sandbox::with(&[("main.wcl", main), ("base.wcl", base)]);
    value_of(&sandbox, "{ main = db }", &["--format", "toml", "--strict"]).failure(1, "--> base.wcl:3:");
    value_of(&sandbox, "_files", &["--out-dir", "out"]).failure(1, "--> main.wcl:4:3");
    value_of(&sandbox, "db", &["--format", "text"]).failure(1, "--> <expression>:1:1");
}

#[test]
fn names_what_is_hidden_and_sees_overrides() {
    let base =
        "let env = \"dev\"\n@hidden\napp web {\n  stage = env\n  note = 1 @hidden\n  @list\n  port { n = 80 }\n}";
    let main = "import \"base.wcl\"\n@override let env = \"prod\"\n@override app web { copies = 2 }";
    let sandbox = Sandbox::with(&[("main.wcl", main), ("base.wcl", base)]);
    assert_eq!(sandbox.run(&["eval", "main.wcl"]).success(), "{}\n");
    assert_eq!(value_of(&sandbox, "[env, app.web.note]", &[]).success(), "[\"prod\",1]\n");
    let web = r#"{"stage":"prod","port":[{"n":80}],"copies":2}"#;
    assert_eq!(value_of(&sandbox, "app", &[]).success(), format!("{{\"web\":{web}}}\n"));
}
