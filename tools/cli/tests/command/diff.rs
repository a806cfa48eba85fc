//! `wcl diff`. Which lines are named for a change is tested in the core.

use std::process::Command;

use wcl::__private::bindings::{read_json, to_json};

use crate::support::{Run, Sandbox};

fn git(sandbox: &Sandbox, arguments: &[&str]) -> String {
    let mut command = Command::new("git");
    command.current_dir(sandbox.path("")).env("GIT_CONFIG_GLOBAL", "/dev/null").env("GIT_CONFIG_NOSYSTEM", "1");
    let run = Run::of(command.args(["-c", "user.name=test", "-c", "user.email=test@example.com"]).args(arguments), b"");
    assert_eq!(run.status, 0, "{run:?}");
    run.stdout
}

fn commit(sandbox: &Sandbox) {
    git(sandbox, &["init", "--quiet"]);
    git(sandbox, &["add", "--all"]);
    git(sandbox, &["commit", "--quiet", "--message", "first"]);
}

/// The lines of the changes, without their causes.
fn changes(output: &str) -> Vec<&str> {
    output.lines().filter(|line| line.starts_with(['~', '+', '-'])).collect()
}

#[test]
fn two_files_are_compared_as_text_or_json() {
    let sandbox = Sandbox::with(&[("a.wcl", "let n = 1\nx = n + 1"), ("b.wcl", "let n = 2\nx = n + 1")]);
    let text = "~ x: 2 -> 3\n  was a.wcl:1  let n = 1\n  now b.wcl:1  let n = 2\n\n1 changed\n";
    assert_eq!(sandbox.run(&["diff", "a.wcl", "b.wcl"]).success(), text);
    let json = read_json(&sandbox.run(&["diff", "a.wcl", "b.wcl", "--format", "json"]).success()).unwrap();
    let wanted = r#"[{"change":"changed","path":"x","old":2,"new":3,"causes":[{"old":{"file":"a.wcl","line":1,"text":"let n = 1"},"new":{"file":"b.wcl","line":1,"text":"let n = 2"}}]}]"#;
    assert_eq!(to_json((&json).into()), wanted);
    assert_eq!(
        changes(&sandbox.pipe(&["diff", "-", "b.wcl", "-e", "n"], "let n = 5").success()),
        ["~ the result: 5 -> 2"]
    );
}

#[test]
fn check_fails_only_where_something_differs() {
    let sandbox = Sandbox::with(&[("a.wcl", "x = 2"), ("b.wcl", "x = 1 + 1"), ("c.wcl", "x = 3")]);
    assert_eq!(sandbox.run(&["diff", "a.wcl", "b.wcl", "--check"]).success(), "");
    assert_eq!(sandbox.run(&["diff", "a.wcl", "b.wcl", "--format", "json"]).success(), "[]\n");
    let run = sandbox.run(&["diff", "a.wcl", "c.wcl", "--check"]);
    assert_eq!((run.status, changes(&run.stdout)), (1, vec!["~ x: 2 -> 3"]));
}

#[test]
fn one_file_is_compared_under_two_sets_of_variables() {
    let sandbox = Sandbox::with(&[("a.wcl", "let env = \"dev\"\nlet n = 1\nx = env == \"prod\" ? n * 3 : n")]);
    let output =
        sandbox.run(&["diff", "a.wcl", "--var", "n=2", "--var", "env=test", "--new-var", "env=prod"]).success();
    assert_eq!(output, "~ x: 2 -> 6\n  was variable  env = \"test\"\n  now variable  env = \"prod\"\n\n1 changed\n");
    assert_eq!(changes(&sandbox.run(&["diff", "a.wcl", "--old-var", "n=7"]).success()), ["~ x: 7 -> 1"]);
}

#[test]
fn errors_and_bad_usage_print_no_diff() {
    let sandbox = Sandbox::with(&[("a.wcl", "x = 1"), ("bad.wcl", "x = ghost")]);
    sandbox.run(&["diff", "bad.wcl", "a.wcl"]).failure(1, "bad.wcl:1:5");
    sandbox.run(&["diff", "a.wcl", "bad.wcl"]).failure(1, "bad.wcl:1:5");
    assert_eq!(sandbox.run(&["diff", "bad.wcl", "bad.wcl"]).failure(1, "E040").matches("E040").count(), 1);
    sandbox.run(&["diff", "a.wcl"]).failure(2, "<NEW>");
    sandbox.run(&["diff", "a.wcl", "missing.wcl"]).failure(2, "missing.wcl");
    sandbox.run(&["diff", "a.wcl", "--old-var", "x"]).failure(2, "--old-var takes KEY=VALUE");
    sandbox.run(&["diff", "-", "--new-var", "x=1"]).failure(2, "only once");
}

#[test]
fn a_revision_gives_every_file_that_the_old_side_reads() {
    let main = "import \"../base.wcl\"\nimport \"parts/**/*.wcl\"\nimport? \"local.wcl\"\nimport <shared.wcl>\n\
                rows = import_table(\"t.csv\")[0].n\nraw = import_raw(\"note\")\ngiven = v";
    let old = [("base.wcl", "base = 1"), ("app/parts/a.wcl", "a = 1"), ("app/parts/deep/gone.wcl", "gone = 1")];
    let more = [("app/t.csv", "n\n1"), ("app/note", "one"), ("lib/shared.wcl", "shared = 1"), ("v.json", "{\"v\": 1}")];
    let sandbox = Sandbox::with(&[&old[..], &more, &[("app/main.wcl", main)]].concat());
    commit(&sandbox);
    let new = [("base.wcl", "base = 2"), ("app/parts/new.wcl", "new = 2"), ("app/local.wcl", "local = 2")];
    let more = [("app/t.csv", "n\n2"), ("app/note", "two"), ("lib/shared.wcl", "shared = 2"), ("v.json", "{\"v\": 2}")];
    new.iter().chain(&more).for_each(|(name, text)| sandbox.write(name, text));
    std::fs::remove_dir_all(sandbox.path("app/parts/deep")).unwrap();
    let status = git(&sandbox, &["status", "--porcelain", "--ignored"]);

    let output =
        sandbox.run(&["diff", "--git", "HEAD", "app/main.wcl", "--lib-path", "lib", "--var-file", "v.json"]).success();
    let wanted = [
        "~ base: 1 -> 2",
        "- gone: 1",
        "+ new: 2",
        "+ local: 2",
        "~ shared: 1 -> 2",
        "~ rows: \"1\" -> \"2\"",
        "~ raw: \"one\" -> \"two\"",
        "~ given: 1 -> 2",
    ];
    assert_eq!(changes(&output), wanted);
    assert!(output.contains("  was HEAD:base.wcl:1  base = 1\n  now base.wcl:1       base = 2\n"), "{output}");
    assert_eq!(git(&sandbox, &["status", "--porcelain", "--ignored"]), status);
}

#[test]
fn a_revision_is_read_from_any_working_directory() {
    let sandbox = Sandbox::with(&[
        ("a b/main.wcl", "import \"x.wcl\"\nimport <l.wcl>"),
        ("a b/x.wcl", "x = 1"),
        ("lib/l.wcl", "l = 1"),
    ]);
    commit(&sandbox);
    sandbox.write("a b/x.wcl", "x = 2");
    sandbox.write("lib/l.wcl", "l = 2");
    for (folder, file, library) in [("a b", "main.wcl", "../lib"), ("lib", "../a b/main.wcl", ".")] {
        let mut command = sandbox.command(&["diff", "--git", "HEAD", file, "--lib-path", library]);
        let output = Run::of(command.current_dir(sandbox.path(folder)), b"").success();
        assert_eq!(changes(&output), ["~ x: 1 -> 2", "~ l: 1 -> 2"]);
        assert!(!output.contains("wcl-diff-"), "{output}");
    }
}

#[cfg(unix)]
#[test]
fn the_links_of_a_revision_are_followed_and_confined() {
    let main = ("app/main.wcl", "import \"now/*.wcl\"\nimport? \"out.wcl\"");
    let sandbox =
        Sandbox::with(&[main, ("app/v1/x.wcl", "x = 1"), ("app/v2/x.wcl", "x = 2"), ("private.wcl", "p = 1")]);
    let link = |target: &str, name: &str| {
        let _ = std::fs::remove_file(sandbox.path(name));
        std::os::unix::fs::symlink(target, sandbox.path(name)).unwrap();
    };
    link("v1", "app/now");
    commit(&sandbox);
    link("v2", "app/now");
    let arguments = ["diff", "--git", "HEAD", "app/main.wcl", "--root", "app"];
    assert_eq!(changes(&sandbox.run(&arguments).success()), ["~ x: 1 -> 2"]);
    link("../private.wcl", "app/out.wcl");
    commit(&sandbox);
    std::fs::remove_file(sandbox.path("app/out.wcl")).unwrap();
    sandbox.run(&arguments).failure(1, "error[E011]");
}

#[test]
fn a_hook_in_a_linked_work_tree_compares_the_file_that_it_names() {
    let sandbox = Sandbox::with(&[("first/main.wcl", "n = 1"), ("first/prod/main.wcl", "n = 9")]);
    git(&sandbox, &["-C", "first", "init", "--quiet"]);
    git(&sandbox, &["-C", "first", "add", "--all"]);
    git(&sandbox, &["-C", "first", "commit", "--quiet", "--message", "first"]);
    git(&sandbox, &["-C", "first", "worktree", "add", "--quiet", "../linked"]);
    sandbox.write("linked/prod/main.wcl", "n = 1");
    let mut command = sandbox.command(&["diff", "--git", "HEAD", "prod/main.wcl"]);
    command.current_dir(sandbox.path("linked")).env("GIT_DIR", sandbox.path("first/.git/worktrees/linked"));
    assert_eq!(changes(&Run::of(command.env("GIT_INDEX_FILE", "index"), b"").success()), ["~ n: 9 -> 1"]);
}

#[test]
fn a_repository_that_only_the_environment_names_is_used() {
    let sandbox = Sandbox::with(&[("app/main.wcl", "n = 1")]);
    commit(&sandbox);
    std::fs::rename(sandbox.path(".git"), sandbox.path("store")).unwrap();
    sandbox.write("app/main.wcl", "n = 2");
    let mut command = sandbox.command(&["diff", "--git", "HEAD", "app/main.wcl"]);
    command.env("GIT_DIR", "store").env("GIT_WORK_TREE", ".");
    assert_eq!(changes(&Run::of(&mut command, b"").success()), ["~ n: 1 -> 2"]);
}

#[test]
fn a_revision_can_be_named_by_its_message() {
    let sandbox = Sandbox::with(&[("app/main.wcl", "n = 1"), ("main.wcl", "n = 2")]);
    commit(&sandbox);
    sandbox.write("main.wcl", "n = 3");
    assert_eq!(changes(&sandbox.run(&["diff", "--git", ":/first", "main.wcl"]).success()), ["~ n: 2 -> 3"]);
    sandbox.run(&["diff", "--git", "HEAD:app", "main.wcl"]).failure(2, "is not a revision");
}

#[test]
fn only_the_files_that_are_read_are_checked_out() {
    let sandbox = Sandbox::with(&[
        (".gitattributes", "*unread* filter=broken"),
        ("app/main.wcl", "import <l.wcl>\nimport \"parts/*/a*.wcl\"\nx = v"),
        ("app/parts/one/deeper/a-unread.wcl", ""),
        ("app/parts/one/a.wcl", ""),
        ("app/base.wcl", "export let base = 1"),
        ("app/vars/v.wcl", "import \"../base.wcl\"\nv = base"),
        ("app/vars/unread.wcl", ""),
        ("lib/l.wcl", "l = 1"),
        ("lib/unread.wcl", ""),
    ]);
    commit(&sandbox);
    git(&sandbox, &["config", "filter.broken.smudge", "false"]);
    git(&sandbox, &["config", "filter.broken.required", "true"]);
    sandbox.write("app/base.wcl", "export let base = 2");
    sandbox.write("lib/l.wcl", "l = 2");
    let mut command =
        sandbox.command(&["diff", "--git", "HEAD", "main.wcl", "--var-file", "vars/v.wcl", "--lib-path", "../lib"]);
    let output = Run::of(command.current_dir(sandbox.path("app")), b"").success();
    assert_eq!(changes(&output), ["~ l: 1 -> 2", "~ x: 1 -> 2"]);
}

#[test]
fn a_submodule_is_read_at_the_commit_that_the_revision_records() {
    let sandbox = Sandbox::with(&[("main.wcl", "import? \"libs/**/*.wcl\""), ("libs/team/a.wcl", "a = 1")]);
    let in_team = |arguments: &[&str]| git(&sandbox, &[&["-C", "libs/team"], arguments].concat());
    in_team(&["init", "--quiet"]);
    in_team(&["add", "--all"]);
    in_team(&["commit", "--quiet", "--message", "first"]);
    commit(&sandbox);
    let arguments = ["diff", "--git", "HEAD", "main.wcl"];
    assert_eq!(sandbox.run(&arguments).success(), "");

    sandbox.write("libs/team/a.wcl", "a = 2");
    in_team(&["commit", "--quiet", "--all", "--message", "second"]);
    assert_eq!(changes(&sandbox.run(&arguments).success()), ["~ a: 1 -> 2"]);

    std::fs::rename(sandbox.path("libs/team"), sandbox.path("moved")).unwrap();
    sandbox.run(&arguments).failure(1, "HEAD has the submodule libs/team at");
    std::fs::create_dir(sandbox.path("libs/team")).unwrap();
    assert_eq!(sandbox.run(&arguments).success(), "");
}

#[test]
fn what_a_revision_lacks_is_said() {
    let sandbox = Sandbox::with(&[("a.wcl", "x = ghost")]);
    commit(&sandbox);
    sandbox.write("a.wcl", "x = 1");
    sandbox.write("b.wcl", "x = 1");
    sandbox.run(&["diff", "--git", "HEAD", "a.wcl"]).failure(1, "HEAD:a.wcl:1:5");
    sandbox.run(&["diff", "--git", "HEAD", "b.wcl"]).failure(2, "b.wcl is not in HEAD");
    sandbox.run(&["diff", "--git", "nowhere", "a.wcl"]).failure(2, "`nowhere` is not a revision");
    sandbox.run(&["diff", "--git=--help", "a.wcl"]).failure(2, "`--help` is not a revision");
}
