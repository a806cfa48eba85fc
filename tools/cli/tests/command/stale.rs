//! The record that `--out-dir` keeps, and the stale files that it reveals.

use std::fs;

use crate::support::{Run, Sandbox};

/// Writes a file for each of `names`, with that name as its text, from the entry file `entry`.
fn write(sandbox: &Sandbox, entry: &str, names: &[&str], flags: &[&str]) -> Run {
    sandbox.write(entry, names.iter().map(|name| format!("\"{name}\" = \"{name}\\n\"\n")).collect::<String>());
    sandbox.run(&[&["eval", entry, "--out-dir", "out"], flags].concat())
}

fn exist<const N: usize>(sandbox: &Sandbox, names: [&str; N]) -> [bool; N] {
    names.map(|name| sandbox.path("out").join(name).exists())
}

/// As it was first released. Users have committed such files, so this text must stay readable.
const RECORD_OF_VERSION_1: &str = r#"{
  "version": 1,
  "owners": {
    "../main.wcl": {
      "a": "87428fc522803d31065e7bce3cf03fe475096631e5e07bbd7a0fde60c4cf25c7",
      "b": "0263829989b6fd954f72baaf2fc64bc2e2f01d692d4de72986ea808f6e99813f"
    }
  }
}
"#;

#[test]
fn a_stale_file_fails_the_run_and_the_check_until_it_is_pruned() {
    let sandbox = Sandbox::with(&[("out/mine", ""), ("out/sub/mine", "")]);
    write(&sandbox, "main.wcl", &["a", "sub/b", "only/deep/c"], &[]).success();
    let message = write(&sandbox, "main.wcl", &["a", "new"], &[]).failure(1, "--prune");
    assert!(message.contains("deep") && !message.contains("mine"), "{message}");
    for flags in [&["--check"][..], &["--check", "--prune"]] {
        let check = write(&sandbox, "main.wcl", &["a"], flags);
        assert_eq!((check.status, check.stdout.replace('\\', "/")), (1, "out/only/deep/c\nout/sub/b\n".into()));
    }
    assert_eq!(exist(&sandbox, ["new", "sub/b"]), [false, true]);
    write(&sandbox, "main.wcl", &["a", "new"], &["--prune"]).success();
    assert_eq!(exist(&sandbox, ["a", "new", "mine", "sub/mine"]), [true; 4]);
    assert_eq!(exist(&sandbox, ["sub/b", "only"]), [false; 2]);
    write(&sandbox, "main.wcl", &["a", "new"], &["--check"]).success();
}

#[test]
fn an_edited_file_is_not_pruned() {
    let sandbox = Sandbox::with(&[]);
    write(&sandbox, "main.wcl", &["a", "edited", "checked-out"], &[]).success();
    sandbox.write("out/edited", "mine");
    sandbox.write("out/checked-out", "checked-out\r\n");
    for _ in 0..2 {
        write(&sandbox, "main.wcl", &[], &["--prune"]).failure(1, "edited (edited since it was written)");
        assert_eq!(exist(&sandbox, ["a", "edited", "checked-out"]), [false, true, false]);
    }
    fs::remove_file(sandbox.path("out/edited")).unwrap();
    write(&sandbox, "main.wcl", &[], &[]).success();
}

#[test]
fn a_kept_file_is_the_users_from_then_on() {
    let sandbox = Sandbox::with(&[]);
    write(&sandbox, "main.wcl", &["a", "b"], &[]).success();
    for flags in [&["--keep-stale", "--check"][..], &["--keep-stale"], &["--check"], &["--prune"]] {
        write(&sandbox, "main.wcl", &["a"], flags).success();
    }
    assert_eq!(exist(&sandbox, ["b"]), [true]);
}

#[test]
fn a_file_can_become_a_folder_and_the_reverse() {
    let sandbox = Sandbox::with(&[]);
    for name in ["a", "a/b/c", "a"] {
        write(&sandbox, "main.wcl", &[name], &["--prune"]).success();
        assert_eq!(sandbox.read(&format!("out/{name}")), format!("{name}\n"));
    }
}

#[test]
fn entries_share_a_folder_and_a_file_is_stale_once_none_writes_it() {
    let sandbox = Sandbox::with(&[]);
    write(&sandbox, "one/main.wcl", &["1", "both"], &[]).success();
    write(&sandbox, "two/main.wcl", &["2", "both"], &[]).success();
    write(&sandbox, "one/main.wcl", &["1"], &["--prune"]).success();
    assert_eq!(exist(&sandbox, ["1", "2", "both"]), [true; 3]);
    write(&sandbox, "two/main.wcl", &["2"], &["--prune"]).success();
    assert_eq!(exist(&sandbox, ["1", "2", "both"]), [true, true, false]);
}

#[test]
fn commands_with_one_entry_file_are_told_apart_by_their_owners() {
    let sandbox = Sandbox::with(&[]);
    write(&sandbox, "main.wcl", &["prod", "old"], &[]).success();
    write(&sandbox, "main.wcl", &["dev"], &[]).failure(1, "--owner");
    write(&sandbox, "main.wcl", &["dev"], &["--owner", "dev"]).success();
    write(&sandbox, "main.wcl", &["prod", "old"], &["--owner", "prod"]).success();
    write(&sandbox, "main.wcl", &["prod"], &["--owner", "prod", "--prune"]).success();
    assert_eq!(exist(&sandbox, ["dev", "prod", "old"]), [true, true, false]);
}

#[test]
fn a_renamed_entry_file_keeps_its_files_and_takes_no_others() {
    let sandbox = Sandbox::with(&[]);
    write(&sandbox, "old.wcl", &["a", "b"], &[]).success();
    write(&sandbox, "elsewhere.wcl", &["a", "x", "y"], &[]).success();
    ["old.wcl", "elsewhere.wcl"].iter().for_each(|name| fs::remove_file(sandbox.path(name)).unwrap());
    write(&sandbox, "new.wcl", &["a"], &["--prune"]).success();
    assert_eq!(exist(&sandbox, ["b", "x", "y"]), [false, true, true]);
}

#[test]
fn the_record_is_the_same_in_any_checkout_and_from_any_folder() {
    let sandbox = Sandbox::with(&[]);
    write(&sandbox, "main.wcl", &["b", "./a"], &[]).success();
    write(&sandbox, "main.wcl", &["b", "a"], &[]).success();
    assert_eq!(sandbox.read("out/.wcl-outputs"), RECORD_OF_VERSION_1);
    let mut command = sandbox.command(&["eval", sandbox.path("main.wcl").to_str().unwrap(), "--out-dir", "."]);
    Run::of(command.current_dir(sandbox.path("out")), b"").success();
    assert_eq!(sandbox.read("out/.wcl-outputs"), RECORD_OF_VERSION_1);
}

#[test]
fn a_record_of_version_1_is_read_however_it_was_saved() {
    for record in [RECORD_OF_VERSION_1.to_owned(), format!("\u{feff}{}", RECORD_OF_VERSION_1.replace('\n', "\r\n"))] {
        let sandbox = Sandbox::with(&[("out/.wcl-outputs", &record), ("out/a", "a\n"), ("out/b", "b\n")]);
        write(&sandbox, "main.wcl", &["a"], &["--prune"]).success();
        assert_eq!(exist(&sandbox, ["a", "b"]), [true, false]);
    }
}

#[test]
fn a_record_that_cannot_be_trusted_stops_the_run() {
    let sandbox = Sandbox::with(&[("b", "b\n")]);
    let absolute = format!("{:?}:", sandbox.path("b"));
    for (old, new, words) in [
        ("\"b\":", "\"../b\":", "has `..` in it"),
        ("\"b\":", &absolute, "is absolute"),
        ("\"version\": 1", "\"version\": 2", "needs a newer wcl"),
        ("\"version\": 1,", "", "has no version"),
        ("  \"owners\"", "<<<<<<< HEAD\n\"owners\"", "line 3"),
    ] {
        sandbox.write("out/.wcl-outputs", RECORD_OF_VERSION_1.replace(old, new));
        write(&sandbox, "main.wcl", &["a"], &["--prune"]).failure(1, words);
        assert_eq!(exist(&sandbox, ["a", "../b"]), [false, true]);
    }
    write(&sandbox, "main.wcl", &[".wcl-outputs"], &[]).failure(1, "the command's own files");
}

#[cfg(unix)]
#[test]
fn no_link_leads_a_record_out_of_the_folder() {
    let record = RECORD_OF_VERSION_1.replace("\"b\":", "\"away/b\":");
    let sandbox = Sandbox::with(&[("out/.wcl-outputs", &record), ("outside/a", "a\n"), ("outside/b", "b\n")]);
    sandbox.shell("ln -s ../outside out/away; ln -s ../outside/a out/a").success();
    write(&sandbox, "main.wcl", &[], &["--prune"]).success();
    assert_eq!(exist(&sandbox, ["a", "away/a", "away/b"]), [true; 3]);
    sandbox.shell("ln -sf ../outside/record out/.wcl-outputs").success();
    write(&sandbox, "main.wcl", &["c"], &[]).failure(1, "not a regular file");
}

#[test]
fn a_stale_file_that_is_now_a_source_is_not_pruned() {
    let sandbox = Sandbox::with(&[]);
    write(&sandbox, "main.wcl", &["a"], &[]).success();
    sandbox.write("main.wcl", "b = import_raw(\"out/a\")");
    sandbox.run(&["eval", "main.wcl", "--out-dir", "out", "--prune"]).failure(1, "one of the files that were read");
    assert_eq!(exist(&sandbox, ["a"]), [true]);
}

#[cfg(unix)]
#[test]
fn what_is_committed_does_not_depend_on_a_secret() {
    let source = r#"let pw: string @sensitive
        export let files = { a = "a", ".env" = { PW = pw }, "${upper(pw)}.txt" = "", "b.env" = { PW = pw } }"#;
    let sandbox = Sandbox::with(&[("main.wcl", source)]);
    let run = |folder: &str, secret: &str, more: &str| {
        sandbox.shell(&format!("pw={secret} wcl eval main.wcl --var-env pw --out-dir {folder} {more}"))
    };
    run("out", "hunter2", "-e files").success();
    run("other", "swordfish", "-e files").success();
    assert_eq!(sandbox.read("out/.wcl-outputs"), sandbox.read("other/.wcl-outputs"));
    let added = sandbox.shell("git init -q; git add out; git ls-files 'out/.wcl*'").success();
    assert_eq!(added, "out/.wcl-outputs\n");

    let fewer = "-e 'pick(files, [\"a\"])'";
    let listed = run("out", "hunter2", &format!("{fewer} --check")).stdout;
    assert_eq!(listed, "out/.env\nout/b.env\nout/***\n");
    sandbox.write("out/b.env", "PW=mine");
    run("out", "hunter2", &format!("{fewer} --prune")).failure(1, "b.env (edited");
    assert_eq!(exist(&sandbox, [".env", "HUNTER2.txt", "b.env"]), [false, false, true]);
    fs::remove_dir_all(sandbox.path("other/.wcl-local")).unwrap();
    run("other", "swordfish", &format!("{fewer} --prune")).failure(1, ".env (nothing here tells");
    assert!(sandbox.path("other/.env").exists());
}
