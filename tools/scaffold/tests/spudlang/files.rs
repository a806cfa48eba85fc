//! `mkdir`, `file` and `copy`.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use crate::support::Project;

#[test]
fn parents_are_made_and_files_appended_to() {
    let template = r#"mkdir "a/b/" as b
        mkdir "./a"
        file b/"c"/"log" content "1" as log
        file log append content "2"
        file "a/b/c/log" append from "more""#;
    let project = Project::new(template).with("template/more", " in {b}");
    assert_eq!(project.made(&[]), ["a/", "a/b/", "a/b/c/", "a/b/c/log=12 in a/b"]);
}

#[test]
fn copied_text_has_its_names_replaced_once() {
    let template = r#"ask name "?" string
        let n = 2
        mkdir "filled" from "tree"
        mkdir "kept" as kept
        copy "tree" into kept verbatim
        copy "tree/.sub/t" into ".""#;
    let project = Project::new(template).with("template/tree/.sub/t", "{ {{name}} {n}{ n } {other} {}{\r\n");
    let (filled, kept) = ("t={ {{n}} 2{ n } {other} {}{\r\n", "kept/.sub/t={ {{name}} {n}{ n } {other} {}{\r\n");
    let expected = ["filled/", "filled/.sub/", &format!("filled/.sub/{filled}"), "kept/", "kept/.sub/", kept, filled];
    assert_eq!(project.made(&[("name", "{n}")]), expected);
}

#[test]
fn a_shells_variable_and_an_escaped_placeholder_are_not_replaced() {
    let text = "${n} ${n:-{n}} $ {n} {n}${n}{n} {!n} {!!n} ${!n} {!other} {!}";
    let project = Project::new("let n = 2\nfile \"f\" from \"f\"").with("template/f", text);
    assert_eq!(project.made(&[]), ["f=${n} ${n:-2} $ 2 2${n}2 {n} {!n} ${!n} {!other} {!}"]);
}

#[test]
fn binary_files_and_encodings_are_kept() {
    let cases: [(&[u8], &[u8]); 4] = [
        (b"\x89PNG{n}", b"\x89PNG{n}"),
        (b"{n}\0 and text", b"{n}\0 and text"),
        (b"\xEF\xBB\xBF{n}", b"\xEF\xBB\xBF2"),
        (b"\xFF\xFE{\0n\0}\0", b"\xFF\xFE2\0"),
    ];
    for (source, expected) in cases {
        let project = Project::new("let n = 2\nfile \"f\" from \"f\"").with("template/f", source);
        project.run(&[]).unwrap();
        assert_eq!(fs::read(project.path("out/f")).unwrap(), expected);
    }
}

#[test]
fn modes_are_masked_and_do_not_hinder_the_run() {
    let template = r#"file "d/tool" content "" mode 4755
        mkdir "d" mode 0550
        file "d/fixed" content "a" mode 0400
        file "d/fixed" append content "b"
        file "d/script" from "script""#;
    let project = Project::new(template).with("template/script", "");
    fs::set_permissions(project.path("template/script"), Permissions::from_mode(0o700)).unwrap();
    assert_eq!(project.made(&[]), ["d/", "d/fixed=ab", "d/script=", "d/tool="]);
    let mode = |path| project.path(path).metadata().unwrap().permissions().mode() & 0o7777;
    assert_eq!(["out/d/tool", "out/d", "out/d/fixed"].map(mode), [0o755, 0o550, 0o400]);
    assert_eq!(mode("out/d/script") & 0o100, 0o100);
    fs::set_permissions(project.path("out/d"), Permissions::from_mode(0o700)).unwrap();
}

#[test]
fn a_later_file_or_copy_replaces_what_the_run_planned() {
    let template = r#"mkdir "d" from "base" as d
        file d/"a" append content "+"
        copy "layer" into d
        file "d/./c" content "own"
        file d/"c" append content "+"
        include more"#;
    let project = Project::new(template).with("template/more.spud", r#"file "d/sub/e" content "included""#);
    let files = ["base/a", "base/b", "base/c", "base/sub/e", "layer/a", "layer/sub/e"];
    let project = files.iter().fold(project, |project, name| project.with(&format!("template/{name}"), name));
    assert_eq!(project.made(&[]), ["d/", "d/a=layer/a", "d/b=base/b", "d/c=own+", "d/sub/", "d/sub/e=included"]);
}

#[test]
fn a_replaced_file_keeps_nothing_of_the_earlier_one() {
    let template = r#"file "f" content "a longer text" mode 0500
        file "gone" content "1"
        run "cp f seen; rm gone; ln -f old linked"
        file "f" content "B"
        file "gone" content "2""#;
    let project = Project::new(format!("file \"linked\" content \"1\"\n{template}\nfile \"linked\" content \"2\""));
    let project = project.with("out/old", "mine");
    assert_eq!(project.made(&[]), ["f=B", "gone=2", "linked=2", "old=mine", "seen=a longer text"]);
    assert_eq!(project.path("out/f").metadata().unwrap().permissions().mode() & 0o700, 0o600);
}

#[test]
fn nothing_that_was_there_is_overwritten() {
    let project = |last: &str| {
        Project::new(format!("file \"new\" content \"\"\n{last}")).with("out/old/f", "mine").with("template/tree/f", "")
    };
    for (last, words) in [
        (r#"file "old/f" content """#, "`old/f` already exists"),
        (r#"file "old" content """#, "`old` already exists"),
        (r#"mkdir "old/f/g""#, "`old/f` already exists"),
        (r#"mkdir "old" from "tree""#, "`old/f` already exists"),
        (r#"mkdir "old" mode 0777"#, "its mode stays"),
        (r#"file "old/f" append content """#, "a file made earlier"),
        (r#"copy "tree" into "old""#, "a folder made earlier"),
        (r#"mkdir "new/x""#, "`new` is made both as a file and as a folder"),
        ("mkdir \"d\"\nfile \"d\" content \"\"", "`d` is made both as a file and as a folder"),
    ] {
        project(last).refuses(&[], "S051", words);
    }
    assert_eq!(
        project("mkdir \"old\"\nfile \"old/g\" content \"\"").made(&[]),
        ["new=", "old/", "old/f=mine", "old/g="]
    );
}

#[test]
fn a_skipped_alias_in_copied_text_is_an_error() {
    let project = Project::new("mkdir \"a\" as a when false\nfile \"f\" from \"f\"").with("template/f", "{a}");
    project.refuses(&[], "S013", "was skipped");
}
