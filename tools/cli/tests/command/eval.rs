#[cfg(unix)]
use std::fs;
use std::process::Stdio;

use crate::support::Sandbox;

#[test]
fn prints_indented_or_compact_json() {
    let sandbox = Sandbox::with(&[("main.wcl", "port = 80\nhost = \"a\"")]);
    assert_eq!(sandbox.run(&["eval", "main.wcl"]).success(), "{\n  \"port\": 80,\n  \"host\": \"a\"\n}\n");
    assert_eq!(sandbox.run(&["eval", "--compact", "main.wcl"]).success(), "{\"port\":80,\"host\":\"a\"}\n");
}

#[test]
fn errors_leave_the_output_file_alone() {
    let sandbox = Sandbox::with(&[("out.json", "old")]);
    sandbox.pipe(&["eval", "-", "-o", "out.json"], "port = ]").failure(1, "error[E");
    assert_eq!(sandbox.read("out.json"), "old");
}

#[test]
fn writes_yaml() {
    let source = r#"no = "on", list = [{ a = 1e21, b = [] }, [null, "007"]], text = "one\ntwo\n", top = 1e999"#;
    let expected = "\"no\": \"on\"\nlist:\n  - a: 1.0e+21\n    b: []\n  - - null\n    - \"007\"\n\
        text: |\n  one\n  two\ntop: .inf\n";
    assert_eq!(Sandbox::with(&[]).pipe(&["eval", "-", "--format", "yaml"], source).success(), expected);
}

#[test]
fn writes_toml() {
    let source = r#"server web { rows = [{ a = 1 }, {}] }  mixed = [1, { "a b" = -1e999 }]"#;
    let expected = "mixed = [1, { \"a b\" = -inf }]\n\n[[server.web.rows]]\na = 1\n\n[[server.web.rows]]\n";
    assert_eq!(Sandbox::with(&[]).pipe(&["eval", "-", "--format", "toml"], source).success(), expected);
}

#[test]
fn toml_names_the_nulls_that_it_cannot_hold() {
    let sandbox = Sandbox::with(&[("entry.wcl", "db { a = null, b = 1 }"), ("list.wcl", "db { a = [1, null] }")]);
    let run = sandbox.run(&["eval", "entry.wcl", "--format", "toml"]);
    assert_eq!((run.status, run.stdout.as_str()), (0, "[db]\nb = 1\n"));
    assert!(run.stderr.starts_with("warning[W007]: `db.a`"), "{run:?}");
    sandbox.run(&["eval", "entry.wcl", "--format", "toml", "--strict"]).failure(1, "error[W007]");
    sandbox.run(&["eval", "list.wcl", "--format", "toml", "-o", "out.toml"]).failure(1, "`db.a[1]`");
    assert!(!sandbox.path("out.toml").exists());
}

#[test]
fn a_null_that_toml_cannot_hold_is_shown_where_it_was_made() {
    let part = "db main {\n  port = 1\n  limits = { cpu = null }\n  key = [\"s3cret\", null][1] @sensitive\n}\n";
    let many = "for n in range(0, 1005) {\n  row { a = null }\n}\n";
    let sandbox = Sandbox::with(&[("main.wcl", "import \"part.wcl\"\n"), ("part.wcl", part), ("many.wcl", many)]);
    let warnings = sandbox.run(&["eval", "main.wcl", "--format", "toml"]).stderr;
    assert!(
        warnings.contains("`db.main.limits.cpu` is left out, as TOML has no null\n --> part.wcl:3:12"),
        "{warnings}"
    );
    assert!(warnings.contains("part.wcl:4:9") && !warnings.contains("s3cret"), "{warnings}");
    let warnings = sandbox.run(&["eval", "many.wcl", "--format", "toml", "--diagnostics", "json"]).stderr;
    assert!(warnings.contains("`row[999].a` is left out, as TOML has no null; 5 more nulls are left out"));
    sandbox.pipe(&["eval", "-", "--format", "toml"], b"a = 1\nb = [null]").failure(1, "<stdin>:2:5");
}

#[test]
fn a_stray_nul_in_a_short_text_does_not_make_it_utf16() {
    Sandbox::with(&[]).pipe(&["eval", "-"], b"a = 1\0").failure(1, "control character (U+0000)");
}

#[test]
fn reads_utf16_from_standard_input() {
    let bytes: Vec<u8> = "\u{feff}name = \"Zoë\"\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(Sandbox::with(&[]).pipe(&["eval", "--compact", "-"], bytes).success(), "{\"name\":\"Zoë\"}\n");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let sandbox = Sandbox::with(&[("main.wcl", "numbers = range(0, 100000)")]);
    let mut child =
        sandbox.command(&["eval", "main.wcl"]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[cfg(unix)]
#[test]
fn the_output_file_keeps_its_mode_and_links() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let sandbox = Sandbox::with(&[("real/out.json", "old")]);
    fs::set_permissions(sandbox.path("real/out.json"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real/out.json", sandbox.path("link.json")).unwrap();
    assert_eq!(sandbox.pipe(&["eval", "-", "--compact", "-o", "link.json"], "a = 1").success(), "");
    assert_eq!(sandbox.read("real/out.json"), "{\"a\":1}\n");
    assert!(sandbox.path("link.json").is_symlink());
    assert_eq!(fs::metadata(sandbox.path("link.json")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_half_way_leaves_no_trace() {
    use crate::support::{Run, WCL};

    let sandbox = Sandbox::with(&[("main.wcl", "numbers = range(0, 100000)"), ("out/values.json", "old")]);
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", "trap '' XFSZ; ulimit -f 8; exec \"$0\" eval main.wcl -o out/values.json", WCL]);
    Run::of(shell.current_dir(sandbox.path("")), b"").failure(1, "cannot write out/values.json");
    assert_eq!(sandbox.read("out/values.json"), "old");
    assert_eq!(fs::read_dir(sandbox.path("out")).unwrap().count(), 1);
}

/// `wcl eval` has an allocator of its own, which treats an arena by its size and by how it has grown.
#[test]
fn arenas_of_every_size_keep_what_they_hold() {
    for count in [700, 2500, 6000, 14_000, 40_000] {
        let each = |text: fn(usize) -> String, between: &str| (0..count).map(text).collect::<Vec<_>>().join(between);
        let written = each(|i| format!("written w{i} {{ port = {i} }}"), "\n");
        let made = format!("for i in range(0, {count}) {{ made m${{i}} {{ host = \"h${{i * 2}}\" }} }}");
        let sandbox = Sandbox::with(&[("main.wcl", &format!("{written}\n{made}"))]);
        let written = each(|i| format!(r#""w{i}":{{"port":{i}}}"#), ",");
        let made = each(|i| format!(r#""m{i}":{{"host":"h{}"}}"#, i * 2), ",");
        let expected = format!("{{\"written\":{{{written}}},\"made\":{{{made}}}}}\n");
        assert!(sandbox.run(&["eval", "--compact", "main.wcl"]).success() == expected, "at {count} blocks");
    }
}
