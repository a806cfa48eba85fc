//! `eval --out-dir` and `--check`

use std::fs;

use crate::support::{Run, Sandbox};

fn write(sandbox: &Sandbox, files: &str, flags: &[&str]) -> Run {
    sandbox.run(&[&["eval", "-", "-e", files, "--out-dir", "out"], flags].concat())
}

#[test]
fn a_string_is_written_as_it_is_and_the_rest_by_extension() {
    let sandbox = Sandbox::with(&[("out/other", "kept")]);
    let files = r#"{
        "a/b/c.json" = [1], "./d.yml" = { k = 1 }, "e.toml" = { k = 1 }, ".env" = { K = "a b" }
        "f.wcl" = { k = { n = 1 } }, "g.json" = "not json", "run" = "", "n.yaml" = null
    }"#;
    assert_eq!(write(&sandbox, files, &["--compact"]).success(), "");
    for (name, text) in [
        ("a/b/c.json", "[1]\n"),
        ("d.yml", "k: 1\n"),
        ("e.toml", "k = 1\n"),
        (".env", "K='a b'\n"),
        ("f.wcl", "k {\n  n = 1\n}\n"),
        ("g.json", "not json"),
        ("run", ""),
        ("n.yaml", "null\n"),
        ("other", "kept"),
    ] {
        assert_eq!(sandbox.read(&format!("out/{name}")), text);
    }
}

#[test]
fn one_bad_entry_stops_them_all() {
    let sandbox = Sandbox::with(&[]);
    let long_name = format!("\"new/{}\" = \"\"", "n".repeat(300));
    for (entry, words) in [
        (r#""../x" = """#, "error[E011]"),
        (r#""a/../../x" = """#, "error[E011]"),
        (&format!("\"{}\" = \"\"", sandbox.path("x").display()), "is absolute"),
        (r#""" = """#, "does not end in a file's name"),
        (r#""b/" = """#, "does not end in a file's name"),
        (r#""b/." = """#, "does not end in a file's name"),
        (r#""b\u0000" = """#, "control character"),
        (r#""a//./ok" = """#, "names the same file as `a/ok`"),
        (r#""a" = """#, "is a folder on the way to `a/ok`"),
        (r#""a/ok/x" = """#, "in place of the file `a/ok`"),
        (r#""x.txt" = 1"#, "end the path in .json"),
        (r#""x.toml" = { k = [null] }"#, "`[\"x.toml\"].k[0]`"),
        (r#""x.toml" = { k = null }"#, "error[W007]"),
        (&long_name, "cannot write out/new/"),
    ] {
        write(&sandbox, &format!("{{ \"a/ok\" = \"1\", {entry} }}"), &["--strict"]).failure(1, words);
        assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 0, "{entry}");
    }
    write(&sandbox, "[1]", &[]).failure(1, "needs a map from path to content");
}

#[test]
fn what_is_in_the_way_stops_them_all() {
    let sandbox = Sandbox::with(&[("out/a", "old"), ("out/folder/x", ""), ("out/file", ""), ("out/data.txt", "in")]);
    for (entry, words) in [
        ("folder = \"\"", "cannot write out/folder"),
        ("\"file/x\" = \"\"", "cannot write out/file/x"),
        ("\"data.txt\" = import_raw(\"out/data.txt\") + \"!\"", "is not overwritten"),
    ] {
        write(&sandbox, &format!("{{ a = \"new\", {entry} }}"), &[]).failure(1, words);
        assert_eq!(sandbox.read("out/a"), "old");
    }
    let through_nothing = ["eval", "-", "--out-dir", "absent/../out"];
    sandbox.pipe(&through_nothing, "a = import_raw(\"out/a\") + \"!\"").failure(1, "is not overwritten");
    sandbox.run(&["eval", "-", "--out-dir", "out/file"]).failure(1, "not a folder");
}

#[cfg(unix)]
#[test]
fn links_may_not_lead_out_of_the_folder() {
    let sandbox = Sandbox::with(&[("real/sub/f", "old"), ("outside/f", "old")]);
    let links = "ln -s real out; cd real; ln -s ../outside away; ln -s ../outside/f f; ln -s ../outside/new dangling
        ln -s sub near; ln sub/f hard; ln -s circle circle; mkfifo pipe";
    sandbox.shell(links).success();
    for path in ["away/f", "away/deeper/f", "f", "dangling", "dangling/f"] {
        write(&sandbox, &format!("{{ \"{path}\" = \"new\" }}"), &[]).failure(1, "through a symbolic link");
    }
    for files in [r#"{ "sub/g" = "1", "near/g" = "2" }"#, r#"{ "sub/f" = "1", hard = "2" }"#] {
        write(&sandbox, files, &[]).failure(1, "names the same file");
    }
    write(&sandbox, "{ circle = \"\" }", &[]).failure(1, "too many symbolic links");
    sandbox.shell("cd real; ln -s ../outside/new l0; for n in {1..60}; do ln -s l$((n - 1)) l$n; done").success();
    write(&sandbox, "{ l60 = \"\" }", &[]).failure(1, "too many symbolic links");
    write(&sandbox, "{ pipe = \"\" }", &[]).failure(1, "not a regular file");
    assert_eq!(sandbox.shell("ls outside; cat outside/f").success(), "f\nold");
    write(&sandbox, r#"{ "near/f" = "new" }"#, &[]).success();
    assert_eq!(sandbox.read("real/sub/f"), "new");
    sandbox.pipe(&["eval", "-", "--out-dir", "out/away/../made"], "f = \"beside\"").success();
    assert_eq!(sandbox.read("made/f"), "beside");
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_late_takes_the_others_back() {
    let sandbox = Sandbox::with(&[("out/renamed", "old"), ("out/linked", "old"), ("out/big.json", "old")]);
    let files = r#"{ renamed = "new", "sub/fresh" = "new", linked = "newer", "big.json" = range(0, 100000) }"#;
    let script =
        format!("ln out/linked out/big.json .; trap '' XFSZ; ulimit -f 8; wcl eval - -e '{files}' --out-dir out");
    sandbox.shell(&script).failure(1, "cannot write out/big.json");
    assert_eq!(sandbox.shell("ls -A out; cat out/*").success(), "big.json\nlinked\nrenamed\noldoldold");
}

#[test]
fn an_unchanged_file_is_not_touched() {
    let sandbox = Sandbox::with(&[("out/same", "1"), ("out/other", "1")]);
    let long_ago = std::time::UNIX_EPOCH + std::time::Duration::from_secs(1_000_000_000);
    fs::File::options().write(true).open(sandbox.path("out/same")).unwrap().set_modified(long_ago).unwrap();
    write(&sandbox, r#"{ same = "1", other = "2" }"#, &[]).success();
    assert_eq!(fs::metadata(sandbox.path("out/same")).unwrap().modified().unwrap(), long_ago);
    assert_eq!(sandbox.read("out/other"), "2");
}

#[test]
fn check_lists_what_differs_and_writes_nothing() {
    let sandbox = Sandbox::with(&[("out/same", "1"), ("out/other", "1"), ("o.yaml", "a: 1\n")]);
    let outcome = |run: Run| (run.status, run.stdout + &run.stderr);
    let files = r#"{ same = "1", other = "2", "sub/new" = "" }"#;
    assert_eq!(outcome(write(&sandbox, files, &["--check"])), (1, "out/other\nout/sub/new\n".into()));
    assert_eq!(write(&sandbox, r#"{ same = "1" }"#, &["--check"]).success(), "");
    assert_eq!((sandbox.read("out/other"), sandbox.path("out/sub").exists()), ("1".into(), false));

    let check = |source, path| sandbox.pipe(&["eval", "-", "--check", "-o", path], source);
    assert_eq!(check("a = 1", "o.yaml").success(), "");
    assert_eq!(outcome(check("a = 2", "o.yaml")), (1, "o.yaml\n".into()));
    assert_eq!(outcome(check("a = 1", "o.json")), (1, "o.json\n".into()));
    assert_eq!((sandbox.read("o.yaml"), sandbox.path("o.json").exists()), ("a: 1\n".into(), false));
    check("a = 1", "-").failure(2, "needs a file");
}

#[test]
fn flags_that_make_no_sense_together_are_bad_usage() {
    let sandbox = Sandbox::with(&[]);
    sandbox.run(&["eval", "-", "--check"]).failure(2, "--out-dir");
    write(&sandbox, "{}", &["-o", "x"]).failure(2, "cannot be used with");
    write(&sandbox, "{}", &["--format", "yaml"]).failure(2, "cannot be used with");
}
