//! `wcl fmt`

use crate::support::Sandbox;

const UNTIDY: &str = "server web{port:80} // why\n";
const TIDY: &str = "server web {\n  port = 80\n} // why\n";

#[test]
fn prints_the_canonical_form_and_leaves_the_file() {
    let sandbox = Sandbox::with(&[("a.wcl", UNTIDY)]);
    assert_eq!(sandbox.run(&["fmt", "a.wcl"]).success(), TIDY);
    assert_eq!(sandbox.read("a.wcl"), UNTIDY);
    assert_eq!(sandbox.pipe(&["fmt", "-"], UNTIDY).success(), TIDY);
}

#[test]
fn checks_and_rewrites_the_files_under_a_folder() {
    let sandbox = Sandbox::with(&[("d/a.wcl", TIDY), ("d/e/b.wcl", UNTIDY), ("d/notes.txt", UNTIDY)]);
    let check = sandbox.run(&["fmt", "--check", "d"]);
    assert_eq!((check.status, check.stdout.as_str()), (1, "d/e/b.wcl\n"));
    assert_eq!(sandbox.run(&["fmt", "--write", "d"]).success(), "");
    assert_eq!([sandbox.read("d/e/b.wcl"), sandbox.read("d/notes.txt")], [TIDY, UNTIDY]);
    assert_eq!(sandbox.run(&["fmt", "--check", "d"]).success(), "");
}

#[test]
fn a_file_with_syntax_errors_is_left_and_the_others_are_done() {
    let sandbox = Sandbox::with(&[("a.wcl", "a   = [1\n"), ("b.wcl", UNTIDY)]);
    sandbox.run(&["fmt", "a.wcl", "b.wcl"]).failure(1, "a.wcl:1:");
    sandbox.run(&["fmt", "--write", "a.wcl", "b.wcl"]).failure(1, "error[E002]");
    assert_eq!([sandbox.read("a.wcl"), sandbox.read("b.wcl")], ["a   = [1\n", TIDY]);
}

#[test]
fn keeps_the_encoding_and_line_ends() {
    let saved = |text: &str| -> Vec<u8> {
        format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    let sandbox = Sandbox::with(&[]);
    sandbox.write("a.wcl", saved(UNTIDY));
    sandbox.run(&["fmt", "--write", "a.wcl"]).success();
    assert_eq!(std::fs::read(sandbox.path("a.wcl")).unwrap(), saved(TIDY));
    sandbox.run(&["fmt", "--check", "a.wcl"]).success();
}

#[test]
fn bad_usage_is_status_2() {
    let sandbox = Sandbox::with(&[("a.wcl", TIDY)]);
    sandbox.run(&["fmt", "missing.wcl"]).failure(2, "cannot read missing.wcl");
    sandbox.run(&["fmt", "--write", "--check", "a.wcl"]).failure(2, "cannot be used with");
}
