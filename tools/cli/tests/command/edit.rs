//! `wcl set`, `wcl add` and `wcl remove`

use crate::support::Sandbox;

#[test]
fn edits_build_on_each_other_and_keep_the_rest_of_the_file() {
    let sandbox =
        Sandbox::with(&[("d/a.wcl", "\u{feff}import   \"b.wcl\" // odd\r\n"), ("d/b.wcl", "export let base = 80")]);
    let edits: [&[&str]; 5] = [
        &["add", "d/a.wcl", "service api"],
        &["set", "d/a.wcl", "service#api.offset", "-1"],
        &["add", "d/a.wcl", "tls", "--in", "service#api"],
        &["set", "d/a.wcl", "service#api.tls.port", "base + 1"],
        &["remove", "d/a.wcl", "service#api.offset"],
    ];
    edits.iter().for_each(|edit| assert_eq!(sandbox.run(edit).success(), ""));
    let wanted = "\u{feff}import   \"b.wcl\" // odd\n\nservice api {\n  tls {\n    port = base + 1\n  }\n}\n";
    assert_eq!(sandbox.read("d/a.wcl"), wanted.replace('\n', "\r\n"));
}

#[test]
fn standard_input_is_edited_to_standard_output_with_the_variables_given() {
    let edited =
        Sandbox::with(&[]).pipe(&["set", "-", "a", "3", "--var", "on=false"], "if on { a = 1 } else { a = 2 }");
    assert_eq!(edited.success(), "if on { a = 1 } else { a = 3 }");
}

#[test]
fn a_refusal_or_bad_usage_leaves_the_file() {
    let source = "for i in [1] { s n${i} { port = i } }";
    let sandbox = Sandbox::with(&[("a.wcl", source), ("broken.wcl", "a = [")]);
    sandbox.run(&["set", "a.wcl", "s#n1.port", "2"]).failure(1, "made by the loop at a.wcl:1:1; edit a.wcl:1:26");
    sandbox.run(&["remove", "a.wcl", "ghost"]).failure(1, "has nothing at `ghost`");
    sandbox.run(&["set", "a.wcl", "a..b", "2"]).failure(2, "is not a path");
    sandbox.run(&["set", "a.wcl", "a", "two words"]).failure(2, "a string needs its quotes");
    sandbox.run(&["add", "missing.wcl", "s a"]).failure(2, "cannot read missing.wcl");
    sandbox.run(&["add", "broken.wcl", "s a"]).failure(1, "error[E002]");
    assert_eq!([sandbox.read("a.wcl"), sandbox.read("broken.wcl")], [source, "a = ["]);
}

#[test]
fn errors_that_an_edit_brings_are_warnings_unless_strict() {
    let sandbox = Sandbox::with(&[("a.wcl", "host = \"a\"\nold = ghost\n")]);
    sandbox.run(&["set", "a.wcl", "host", "localhost", "--strict"]).failure(1, "error[E040]");
    assert_eq!(sandbox.read("a.wcl"), "host = \"a\"\nold = ghost\n");
    let stderr = sandbox.run(&["set", "a.wcl", "host", "localhost"]).failure(0, "warning[E040]");
    assert!(!stderr.contains("ghost"), "{stderr}");
    assert_eq!(sandbox.read("a.wcl"), "host = localhost\nold = ghost\n");
}
