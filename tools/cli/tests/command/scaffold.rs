//! `wcl scaffold` without a terminal, its page in the manual, and its example.

#![cfg(unix)]

use std::path::Path;
use std::process::Command;

use crate::support::{Run, Sandbox, WCL};

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples");

const ASKING: &str = "mkdir \"first\"\nask name \"?\" string\nask n \"?\" int default 1\nfile name content \"{n}\"";

#[test]
fn errors_come_with_their_places_and_before_any_question() {
    let sandbox = Sandbox::with(&[("t.spud", "ask a \"?\" int\nlet a = 1\nmkdir \"x\" when 2")]);
    for action in ["check", "run"] {
        let report = sandbox.run(&["scaffold", action, "t.spud"]).failure(1, "error[S011]");
        assert!(report.contains("t.spud:2:5") && report.contains("t.spud:3:16") && !report.contains("missing"));
    }
    sandbox.run(&["scaffold", "check", "t.spud", "--diagnostics", "json"]).failure(1, r#""code":"S020""#);
}

#[test]
fn bad_usage_has_status_2() {
    let sandbox = Sandbox::with(&[("t.spud", ASKING)]);
    sandbox.run(&["scaffold", "check", "absent.spud"]).failure(2, "cannot read `absent.spud`");
    sandbox.run(&["scaffold", "run", "t.spud", "--var", "name"]).failure(2, "NAME=VALUE");
    sandbox.run(&["scaffold", "run", "t.spud", "--var", "nmae=x"]).failure(2, "did you mean `name`?");
    sandbox.run(&["scaffold", "run", "t.spud", "--out", "t.spud"]).failure(2, "is not a folder");
}

#[test]
fn answers_come_from_flags_and_then_from_a_file() {
    let sandbox =
        Sandbox::with(&[("t.spud", ASKING), ("a.wcl", "name = \"f\"\nn = 2\nother = 3"), ("bad.wcl", "n = ")]);
    let run = |flags: &[&str]| sandbox.run(&[&["scaffold", "run", "t.spud", "--out", "new/out"], flags].concat());
    run(&[]).failure(1, "the answer for `name` is missing");
    run(&["--answers", "bad.wcl"]).failure(1, "bad.wcl:1:");
    assert_eq!(run(&["--answers", "a.wcl", "--dry-run"]).success(), "mkdir  first\nfile   f\n");
    assert!(!sandbox.path("new").exists());
    run(&["--answers", "a.wcl", "--var", "name=a=b"]).success();
    assert_eq!(sandbox.read("new/out/a=b"), "2");
}

#[test]
fn commands_need_consent() {
    let sandbox = Sandbox::with(&[("t.spud", "mkdir \"d\"\nrun \"echo ran >f\" in \"d\"")]);
    sandbox.pipe(&["scaffold", "run", "t.spud"], "y\n").failure(1, "--allow-run:\n  run    (in d) echo ran >f");
    sandbox.run(&["scaffold", "run", "t.spud", "--allow-run", "--dry-run"]).success();
    assert!(!sandbox.path("d").exists());
    sandbox.run(&["scaffold", "run", "t.spud", "--allow-run"]).success();
    assert_eq!(sandbox.read("d/f"), "ran\n");
}

#[test]
fn a_timeout_ends_all_that_the_command_started() {
    let sandbox = Sandbox::with(&[("t.spud", "run \"(sleep 60; echo survived) & wait\" timeout 1")]);
    // Standard output is read to its end, so a survivor would be heard.
    sandbox.run(&["scaffold", "run", "t.spud", "--allow-run"]).failure(1, "timed out after 1 s");
}

#[test]
fn the_example_makes_a_valid_service() {
    let sandbox = Sandbox::with(&[]);
    let [template, answers] = ["service.spud", "answers.wcl"].map(|name| format!("{EXAMPLES}/scaffold/{name}"));
    sandbox.run(&["scaffold", "run", &template, "--answers", &answers]).success();
    sandbox.run(&["validate", "--strict", "orders/service.wcl"]).success();
    let settings = r#"{"service":{"main":{"port":9001,"log_level":"debug","host":"127.0.0.1"}}}"#;
    assert_eq!(sandbox.run(&["eval", "--compact", "orders/service.wcl"]).success().trim(), settings);
}

#[test]
fn the_manual_is_right() {
    let sandbox = Sandbox::with(&[]);
    std::os::unix::fs::symlink(EXAMPLES, sandbox.path("examples")).unwrap();
    let fences: Vec<_> = include_str!("../../../../docs/scaffold.md").split("```").skip(1).step_by(2).collect();
    assert!(!fences.is_empty());
    for fence in fences {
        match fence.split_once('\n').unwrap() {
            ("console", session) => replay(&sandbox, session),
            ("spud", template) => check_as_commented(&sandbox, template),
            (label, template) => sandbox.write(label.strip_prefix("spud file=").unwrap(), template),
        }
    }
}

/// Runs each line that starts with `$ `, which must print the lines below it.
fn replay(sandbox: &Sandbox, session: &str) {
    let path = format!("{}:{}", Path::new(WCL).parent().unwrap().display(), std::env::var("PATH").unwrap());
    for exchange in session.strip_prefix("$ ").unwrap().split("\n$ ") {
        let (line, expected) = exchange.split_once('\n').unwrap_or((exchange, ""));
        let run = Run::of(Command::new("sh").args(["-c", line]).env("PATH", &path).current_dir(sandbox.path("")), b"");
        assert_eq!(run.success().trim_end(), expected.trim_end(), "{line}");
    }
}

/// The errors must be those of the comments `# error CODE`, each on its line.
fn check_as_commented(sandbox: &Sandbox, template: &str) {
    sandbox.write("page.spud", template);
    let report = sandbox.run(&["scaffold", "check", "page.spud"]).failure(1, "error[");
    let commented = |(line, number): (&str, usize)| Some((line.split_once("# error ")?.1[..4].to_owned(), number));
    let reported = |error: &str| {
        (error[..4].to_owned(), error.split("page.spud:").nth(1).unwrap().split(':').next().unwrap().parse().unwrap())
    };
    let expected: Vec<(String, usize)> = template.lines().zip(1..).filter_map(commented).collect();
    assert_eq!(report.split("error[").skip(1).map(reported).collect::<Vec<_>>(), expected);
}
