//! The flags that evaluating commands share.

use crate::support::{Run, Sandbox};

const ECHO: (&str, &str) = ("main.wcl", "let x = null\nit = x");

fn value_with(sandbox: &Sandbox, flags: &[&str]) -> String {
    let output = sandbox.run(&[&["eval", "--compact", "main.wcl"], flags].concat()).success();
    output.strip_prefix("{\"it\":").and_then(|rest| rest.strip_suffix("}\n")).unwrap().to_owned()
}

#[test]
fn a_variable_is_json_or_else_a_string() {
    let sandbox = Sandbox::with(&[ECHO]);
    for json in ["8080", "-1.5", "true", "null", "\"1\"", "[1,{\"a\":2.0}]"] {
        assert_eq!(value_with(&sandbox, &["--var", &format!("x={json}")]), json);
    }
    for text in ["007", "1.2.3", "inf", "[::1]", "", "a=b", "${y}"] {
        assert_eq!(value_with(&sandbox, &["--var", &format!("x={text}")]), format!("\"{text}\""));
    }
    sandbox.run(&["eval", "main.wcl", "--var", "x=9223372036854775808"]).failure(2, "`x` holds an integer beyond");
    sandbox.run(&["eval", "main.wcl", "--var", "x"]).failure(2, "KEY=VALUE");
}

#[test]
fn variable_files_come_in_every_format_and_encoding() {
    let sandbox = Sandbox::with(&[ECHO]);
    let files = [
        ("v.json", "{\"x\":\r\n[\"é\", 1]}"),
        ("v.YML", "x:\r\n- é\r\n- 1"),
        ("v.toml", "x = ['é',\r\n1]"),
        ("v.wcl", "x = [\"é\",\r\n0 + 1]"),
        ("no-extension", "x: [é, 1]"),
    ];
    for (name, text) in files {
        let marked = format!("\u{feff}{text}");
        let utf16_le = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let utf16_be = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [text.into(), marked.into_bytes(), utf16_le, utf16_be] {
            sandbox.write(name, bytes);
            assert_eq!(value_with(&sandbox, &["--var-file", name]), "[\"é\",1]", "{name}");
        }
    }
}

#[test]
fn later_variables_win() {
    let sandbox = Sandbox::with(&[ECHO, ("a.yaml", "x: 1"), ("b.toml", "x = 2")]);
    assert_eq!(value_with(&sandbox, &["--var-file", "a.yaml", "--var-file", "b.toml"]), "2");
    assert_eq!(value_with(&sandbox, &["--var", "x=3", "--var-file", "a.yaml"]), "3");
}

#[test]
fn a_bad_variable_file_is_placed_but_not_quoted() {
    let sandbox = Sandbox::with(&[ECHO, ("v.toml", "\nx = \"secret\" y"), ("list.json", "[1]"), ("v.wcl", "x = y")]);
    sandbox.write("latin.yaml", b"x: caf\xe9");
    let with = |file| sandbox.run(&["eval", "main.wcl", "--var-file", file]);
    assert!(!with("v.toml").failure(2, "v.toml:2:").contains("secret"));
    with("list.json").failure(2, "must hold a map");
    with("v.wcl").failure(1, "--> v.wcl:1:5");
    with("latin.yaml").failure(1, "error[E004]");
    sandbox.pipe(&["eval", "-", "--var-file", "-"], "x: 1").failure(2, "only once");
}

#[test]
fn the_root_is_the_flag_or_the_working_directory_or_the_files_folder() {
    let sandbox = Sandbox::with(&[("base.wcl", "a = 1"), ("app/main.wcl", "import \"../base.wcl\""), ("other/x", "")]);
    assert_eq!(sandbox.run(&["eval", "--compact", "app/main.wcl"]).success(), "{\"a\":1}\n");
    sandbox.run(&["eval", "app/main.wcl", "--root", "app"]).failure(1, "error[E011]");
    sandbox.run(&["eval", "app/main.wcl", "--root", "absent"]).failure(2, "not a folder");
    sandbox.run(&["eval", "app/main.wcl", "--no-imports"]).failure(1, "error[E011]");
    let from_other = |arguments| Run::of(sandbox.command(arguments).current_dir(sandbox.path("other")), b"");
    from_other(&["validate", "../app/main.wcl"]).failure(1, "error[E011]");
    from_other(&["validate", "../app/main.wcl", "--root", ".."]).success();
}

#[test]
fn libraries_come_from_the_given_and_the_default_folders() {
    let sandbox = Sandbox::with(&[("data/wcl/lib/std.wcl", "a = 1"), ("main.wcl", "import <std.wcl>")]);
    let with = |flags: &[&str]| {
        let mut command = sandbox.command(&["validate", "main.wcl"]);
        Run::of(command.args(flags).env("XDG_DATA_HOME", sandbox.path("data")), b"")
    };
    with(&[]).success();
    with(&["--no-default-lib-paths"]).failure(1, "error[E015]");
    with(&["--no-default-lib-paths", "--lib-path", "data/wcl/lib"]).success();
}

#[test]
fn strict_turns_warnings_into_failure() {
    let sandbox = Sandbox::with(&[("main.wcl", "let unused = 1")]);
    let run = sandbox.run(&["eval", "main.wcl"]);
    assert_eq!((run.status, run.stdout.as_str(), run.stderr.contains("warning[W002]")), (0, "{}\n", true));
    sandbox.run(&["eval", "main.wcl", "--strict"]).failure(1, "[W002]");
}

#[test]
fn each_limit_has_a_flag() {
    let source = "import \"other.wcl\"\nmacro m() { item { n = sum(range(0, 1000)) } }\nfor i in [1, 2] { m() }";
    let sandbox = Sandbox::with(&[("main.wcl", source), ("other.wcl", "")]);
    sandbox.run(&["validate", "main.wcl"]).success();
    for limit in wcl::__private::tools::LIMIT_NAMES {
        sandbox.run(&["validate", "main.wcl", &format!("--{}=0", limit.replace('_', "-"))]).failure(1, limit);
    }
    sandbox.pipe(&["validate", "-", "--max-source-bytes", "5"], "a = 12").failure(1, "max_source_bytes");
}

#[test]
fn a_timeout_needs_a_unit_and_stops_an_endless_document() {
    let sandbox = Sandbox::with(&[(
        "a.wcl",
        "let n = range(0, 100000)\na = some(n, a => some(n, b => some(n, c => a + b + c < 0)))",
    )]);
    let run = |time| sandbox.run(&["eval", "a.wcl", "--max-steps", &u64::MAX.to_string(), "--timeout", time]);
    run("0.05s").failure(1, "error[E112]: evaluation takes longer than the limit of 50 ms");
    for time in ["50", "soon", "infs", "2h"] {
        run(time).failure(2, "as in 500ms or 2s");
    }
}
