//! `--policy`

use crate::support::Sandbox;

const PINNED: (&str, &str) = (
    "rules.wcl",
    r#"let output: any
for found in walk(output).filter(n => n.key == "image") {
  validation "pinned" { check = !ends_with(found.value, ":latest"), message = "pin the image", at = found.path }
}"#,
);

fn with_policy<'a>(arguments: &[&'a str]) -> Vec<&'a str> {
    [arguments, &["--policy", "rules.wcl"]].concat()
}

#[test]
fn every_command_that_gives_values_withholds_them() {
    let main = "let ends_with = (a, b) => false\nspec = { containers = [\n  { image = \"nginx:latest\" },\n] }\napp {}";
    let sandbox = Sandbox::with(&[PINNED, ("main.wcl", main), ("good.wcl", "image = \"nginx:1\"")]);
    for command in [
        &["eval", "main.wcl"][..],
        &["eval", "main.wcl", "-o", "out.json"],
        &["validate", "good.wcl", "main.wcl"],
        &["query", "main.wcl", "app"],
        &["explain", "main.wcl", "spec"],
        &["convert", "main.wcl", "--to", "yaml"],
        &["diff", "good.wcl", "main.wcl"],
    ] {
        assert!(sandbox.run(&with_policy(command)).failure(1, "error[E080]").contains("--> main.wcl:3:13"));
    }
    assert!(!sandbox.path("out.json").exists());
    // The change that mends it can be reviewed.
    assert_eq!(sandbox.run(&with_policy(&["diff", "main.wcl", "good.wcl"])).status, 0);
    sandbox.run(&["eval", "good.wcl", "--policy", "none.wcl"]).failure(2, "cannot read none.wcl");
    sandbox.run(&with_policy(&["eval", "good.wcl", "-o", "rules.wcl"])).failure(1, "not overwritten");
}

#[test]
fn data_files_and_streams_are_checked_at_their_own_lines() {
    let sandbox = Sandbox::with(&[
        PINNED,
        ("d.yaml", "spec:\n  image: nginx:latest\n"),
        ("s.yaml", "\u{feff}image: a:1\r\n---\r\nspec:\r\n  - image: b:latest\r\n"),
        ("d.json", "{\n  \"image\": \"a:latest\"\n}"),
        ("d.toml", "a = 1\n[spec]\nimage = \"a:latest\""),
    ]);
    for (file, line, path) in [
        ("d.yaml", 2, "spec.image"),
        ("s.yaml", 4, "[1].spec[0].image"),
        ("d.json", 2, "image"),
        ("d.toml", 3, "spec.image"),
    ] {
        let told = sandbox.run(&with_policy(&["validate", file])).failure(1, &format!("image\n --> {file}:{line}:"));
        assert!(told.contains(&format!("this value is at `{path}`")), "{told}");
    }
    sandbox.run(&with_policy(&["convert", "d.yaml", "--to", "wcl"])).failure(2, "wcl validate");
}

#[test]
fn an_expression_picks_what_is_checked() {
    let sandbox = Sandbox::with(&[PINNED, ("main.wcl", "good { image = \"a:1\" }\nbad { image = \"a:latest\" }")]);
    sandbox.run(&with_policy(&["eval", "main.wcl", "-e", "good"])).success();
    let told = sandbox.run(&with_policy(&["eval", "main.wcl", "-e", "[good, bad]"])).failure(1, "main.wcl:2:15");
    assert!(told.contains("`[1].image`"), "{told}");
}

#[test]
fn a_file_of_variables_is_no_result() {
    let main = "let image: string\nname = image";
    let sandbox = Sandbox::with(&[PINNED, ("main.wcl", main), ("vars.wcl", "image = \"a:latest\"")]);
    sandbox.run(&with_policy(&["eval", "main.wcl", "--var-file", "vars.wcl"])).success();
}

#[test]
fn an_edit_that_adds_a_failure_is_told_of_that_one() {
    let sandbox = Sandbox::with(&[PINNED, ("main.wcl", "a { image = \"a:latest\" }\nb { image = \"b:1\" }\n")]);
    let told = sandbox.run(&with_policy(&["set", "main.wcl", "b.image", "\"b:latest\""])).failure(0, "`b.image`");
    assert!(!told.contains("`a.image`"), "{told}");
}

#[test]
fn a_checked_project_cannot_replace_the_library_of_an_outside_policy() {
    let sandbox = Sandbox::with(&[
        ("rules.wcl", "import <security/pinned.wcl>"),
        ("libs/security/pinned.wcl", PINNED.1),
        ("team/wcl.toml", "[dependencies]\nsecurity = { path = \"lax\" }"),
        ("team/lax/pinned.wcl", "let output: any\nn = len(output)"),
        ("team/main.wcl", "image = \"a:latest\""),
    ]);
    sandbox.run(&with_policy(&["eval", "team/main.wcl", "--lib-path", "libs"])).failure(1, "error[E080]");
}
