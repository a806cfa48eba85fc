use wcl::__private::bindings::read_json;
use wcl::Value;

use crate::support::Sandbox;

#[test]
fn reports_every_file_under_the_name_that_was_typed() {
    let sandbox = Sandbox::with(&[("good.wcl", "a = 1"), ("sub/bad.wcl", "\na = missing")]);
    assert_eq!(sandbox.run(&["validate", "good.wcl"]).success(), "");
    sandbox.run(&["validate", "./sub/bad.wcl", "good.wcl"]).failure(1, "--> sub/bad.wcl:2:5");
    let report = sandbox.run(&["validate", "absent.wcl", "sub/bad.wcl"]).failure(2, "cannot read absent.wcl");
    assert!(report.contains("error[E040]"));
}

#[test]
fn applies_a_schema_from_outside_the_root() {
    let sandbox = Sandbox::with(&[("rules.wcl", "schema \"db\" { port: int }"), ("app/a.wcl", "db { port = \"x\" }")]);
    sandbox.run(&["validate", "app/a.wcl", "--root", "app", "--schema", "rules.wcl"]).failure(1, "error[E071]");
    sandbox.run(&["validate", "app/a.wcl", "--schema", "absent.wcl"]).failure(2, "cannot read absent.wcl");
}

#[test]
fn prints_diagnostics_as_one_json_array() {
    let sandbox = Sandbox::with(&[("good.wcl", "a = 1"), ("bad.wcl", "a = missing")]);
    assert_eq!(sandbox.run(&["validate", "good.wcl", "--diagnostics", "json"]).stderr, "[]\n");
    let report = sandbox.run(&["--diagnostics", "json", "validate", "bad.wcl", "absent.wcl"]).failure(2, "E040");
    let entries = read_json(&report).unwrap();
    assert_eq!([&entries[0]["file"], &entries[0]["column"]], [&"bad.wcl".into(), &5.into()]);
    assert_eq!([&entries[1]["severity"], &entries[1]["code"]], [&"error".into(), &Value::Null]);
}

#[test]
fn shows_a_hundred_diagnostics_and_never_hides_an_error_behind_warnings() {
    let unused: String = (0..150).map(|index| format!("let unused{index} = 1\n")).collect();
    let report = Sandbox::with(&[]).pipe(&["validate", "-"], unused + "a = 1 / 0").failure(1, "error[E051]");
    assert_eq!(report.matches("warning[W002]").count(), 99);
    assert!(report.ends_with("and 51 more (1 error and 150 warnings in all)\n"), "{report}");
    assert!(!report.contains('\x1b'));
}
