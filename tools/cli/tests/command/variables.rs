//! Variables that are given as text, and secrets in variables.
#![cfg(unix)]

use crate::support::Sandbox;

const ECHO: (&str, &str) = ("main.wcl", "it = x");
const SECRET: (&str, &str) = ("main.wcl", "@sensitive\nlet password = \"x\"\nn = len(password)");

fn value_with(sandbox: &Sandbox, flags: &str) -> String {
    sandbox.shell(&format!("x=1.10 Y=true EMPTY= wcl eval main.wcl --compact -e it {flags}")).success().trim().into()
}

#[test]
fn strings_and_the_environment_are_not_read_as_json() {
    let sandbox = Sandbox::with(&[ECHO]);
    assert_eq!(value_with(&sandbox, "--var-string x=12e4567"), "\"12e4567\"");
    assert_eq!(value_with(&sandbox, "--var-string 'x=\"a=b\"'"), r#""\"a=b\"""#);
    assert_eq!(value_with(&sandbox, "--var-env x"), "\"1.10\"");
    assert_eq!(value_with(&sandbox, "--var-env x=Y"), "\"true\"");
    assert_eq!(value_with(&sandbox, "--var-env x=EMPTY"), "\"\"");
    sandbox.shell("unset Y; wcl eval main.wcl --var-env x=Y").failure(2, "`Y` for `x` is not set");
    sandbox.shell("x=$'\\xff' wcl eval main.wcl --var-env x").failure(2, "not valid UTF-8");
    sandbox.run(&["eval", "main.wcl", "--var-env", "x="]).failure(2, "KEY=VARIABLE");
    sandbox.run(&["eval", "main.wcl", "--var-string", "x"]).failure(2, "--var-string takes KEY=VALUE");
}

#[test]
fn the_last_assignment_wins_whatever_its_flag() {
    let sandbox = Sandbox::with(&[ECHO, ("v.json", "{\"x\": 0}")]);
    let flags = [("--var x=1", "1"), ("--var-string x=2", "\"2\""), ("--var-env x=Y", "\"true\"")];
    for (first, _) in flags {
        for (last, value) in flags {
            assert_eq!(value_with(&sandbox, &format!("{first} {last} --var-file v.json")), value);
        }
    }
}

#[test]
fn only_1e999_is_infinity() {
    let sandbox = Sandbox::with(&[ECHO]);
    assert_eq!(value_with(&sandbox, "--var x=1e999"), "1e999");
    assert_eq!(value_with(&sandbox, "--var x=[-1e999]"), "[-1e999]");
    for text in ["12e4567", "-1e400", "[1, 2e999]"] {
        assert!(
            sandbox.run(&["eval", "main.wcl", &format!("--var=x={text}")]).failure(2, text).contains("--var-string")
        );
    }
    for (name, text) in [("v.json", "{\"x\": 12e4567}"), ("v.yaml", "x: 12e4567"), ("v.toml", "x = 12e4567")] {
        sandbox.write(name, text);
        sandbox.run(&["eval", "main.wcl", "--var-file", name]).failure(2, &format!("{name}:1:"));
    }
}

#[test]
fn a_faulty_variable_file_shows_no_secret() {
    let sandbox = Sandbox::with(&[SECRET]);
    let files: [(&str, &[&[u8]]); 4] = [
        (
            "v.wcl",
            &[b"password = \"hunter2", b"password = hunter2", b"password = \"a${hunter2}\"", b"password: hunter2"],
        ),
        ("v.json", &[b"{\"password\": hunter2}", b"{\"password\": \"hunter2", b"{\"password\": \"hunter2\xff\"}"]),
        (
            "v.yaml",
            &[b"password: *hunter2", b"password: !!int hunter2", b"password: \"hunter2", b"password: !hunter2!a b"],
        ),
        ("v.toml", &[b"password = hunter2", b"password = \"hunter2", b"password = 'a' hunter2", b"hunter2"]),
    ];
    for (name, texts) in files {
        for text in texts {
            sandbox.write(name, text);
            for style in ["text", "json"] {
                let run = sandbox.run(&["eval", "main.wcl", "--var-file", name, "--diagnostics", style]);
                assert!(run.status > 0 && run.stderr.contains(&format!("{name}:1:")), "{run:?}");
                assert!(!run.stderr.contains("hunter2"), "{run:?}");
            }
        }
    }
}

#[test]
fn a_faulty_assignment_shows_no_secret() {
    let sandbox = Sandbox::with(&[("main.wcl", "@sensitive\nlet password = null\nn = len(password)")]);
    for (flags, secret) in [
        ("--var password=12e4567", "12e4567"),
        ("--var password=12345678901234567890", "1234567"),
        ("--var password:hunter2", "hunter2"),
        ("--var password hunter2", "hunter2"),
        ("--var-string password=my hunter2", "hunter2"),
        ("--var-env password=hunter2", "hunter2"),
    ] {
        assert!(!sandbox.shell(&format!("wcl eval main.wcl {flags}")).failure(2, "error").contains(secret), "{flags}");
    }
}

#[test]
fn where_nothing_decides_a_number_must_read_back() {
    let sandbox = Sandbox::with(&[("main.wcl", "a = 1\nlet x = null\nit = x"), ("bare.wcl", "it = x")]);
    let with = |file, text: &str| sandbox.run(&["validate", file, &format!("--var=x={text}")]);
    for (text, number) in [("1.10", "1.1"), ("1e3", "1000.0"), ("-0", "0"), ("1e-400", "0.0")] {
        let words =
            format!("error[W014]: the variable `x` is given as `{text}`, which is read as the number {number}\n");
        assert!(with("main.wcl", text).failure(1, &words).contains("main.wcl:2:5"));
        with("bare.wcl", text).failure(1, "--var-string");
    }
    for text in ["1.1", "2.0", "10", " 10", "007", "1e999", "[1.10]", "\"1.10\"", "1.10.0"] {
        with("main.wcl", text).success();
    }
    for source in [
        "let x = 1\nit = x",
        "let x: any\nit = x",
        "let x: union(float, string)\nit = x",
        "app { let x = \"a\"\n own = x }\nit = x",
    ] {
        sandbox.write("main.wcl", source);
        with("main.wcl", "1.10").failure(1, "error[W014]");
        with("main.wcl", "1").success();
    }
    sandbox.write("main.wcl", "@allow(variable_text)\nlet x = null\nit = x");
    with("main.wcl", "1.10").success();
    for source in ["@sensitive\nlet x = null\nit = x", "let x = null\n@sensitive\nit = \"${x}\"", "@sensitive\nit = x"]
    {
        sandbox.write("main.wcl", source);
        assert!(!with("main.wcl", "4321.10").failure(1, "W014").contains("4321"), "{source}");
    }
}

#[test]
fn a_default_decides_how_text_is_read() {
    let sandbox = Sandbox::with(&[]);
    let with_default = |default: &str| {
        sandbox.write("main.wcl", format!("let _d = {{ tag = \"a\" }}\nlet x = {default}\nit = x"));
    };
    for default in ["\"latest\"", "\"v${1}\"", "lower(\"A\")", "_d.tag", "true ? \"a\" : \"b\"", ":dev"] {
        with_default(default);
        for text in ["1.10", "123", "12e4567", "true", "null", "[1]"] {
            assert_eq!(value_with(&sandbox, &format!("--var 'x={text}' --strict")), format!("\"{text}\""), "{default}");
        }
    }
    for (default, flags, value) in [
        ("\"a\"", "--var 'x=\"b\"'", "\"b\""),
        ("0.5", "--var x=1", "1.0"),
        ("0.5", "--var x=0.50", "0.5"),
        ("0.5", "--var-env x", "1.1"),
        ("false", "--var-env x=Y", "true"),
        ("1", "--var x=1.5", "1.5"),
    ] {
        with_default(default);
        assert_eq!(value_with(&sandbox, flags), value);
    }
    with_default("[1]");
    assert_eq!(sandbox.shell("x='[2, 3]' wcl eval main.wcl --compact -e it --var-env x").success().trim(), "[2,3]");
    with_default("1");
    sandbox.shell("x=1.10 wcl eval main.wcl --var-env x").failure(1, "error[W014]");
    for flags in ["--var x=many", "--var-env x", "--var-string x=1"] {
        sandbox.shell(&format!("x= wcl eval main.wcl {flags}")).failure(1, "error[W013]");
    }
}

#[test]
fn an_unused_variable_that_looks_like_a_mistake_is_an_error() {
    let main = "let debug = false\nlet db_port = 1\napp { replicas = 1, on = debug, port = db_port }";
    let sandbox = Sandbox::with(&[("main.wcl", main), ("v.yaml", "debgu: true")]);
    let run = |flags: &str| sandbox.shell(&format!("DEBUG=1 wcl eval main.wcl {flags}"));
    for flags in ["--var debgu=true", "--var-string debu=a", "--var-env DEBUG", "--var-file v.yaml"] {
        assert!(run(flags).failure(1, "error[W031]").contains("`debug`"));
    }
    run("--var db-port=2").failure(1, "`db_port`");
    run("--var replicas=2").failure(1, "error[W030]");
    for flags in ["--var db_host=a", "--var region=eu", "--var debug=true --var debugs=1"] {
        let run = run(flags);
        assert!(run.status == 0 && run.stderr.contains("warning[W004]"), "{run:?}");
    }
}

#[test]
fn set_keeps_a_string_that_would_not_read_back_as_a_number() {
    let sandbox = Sandbox::with(&[]);
    for (before, path, value, after) in [
        ("tag = \"1.9\"", "tag", "1.10", "tag = \"1.10\""),
        ("a { tags = [\"1\"] }", "a.tags[0]", "007", "a { tags = [\"007\"] }"),
        ("let tag: string\nx = tag", "tag", "1e3", "let tag: string = \"1e3\"\nx = tag"),
        ("table t {\n  v: string\n  | \"1.90\" |\n}", "t[0].v", "1.10", "table t {\n  v: string\n  | \"1.10\" |\n}"),
        ("ratio = 0.5", "ratio", "1.10", "ratio = 1.10"),
        ("port = \"80\"", "port", "80", "port = 80"),
    ] {
        assert_eq!(sandbox.pipe(&["set", "-", path, value], before).success().trim_end(), after);
    }
}

#[test]
fn a_type_decides_how_text_is_read() {
    let sandbox = Sandbox::with(&[("main.wcl", "let x: string\nit = x")]);
    for text in ["1.10", "12e4567", "12345678901234567890", "true", "null", "[1, 2]", " 1"] {
        assert_eq!(value_with(&sandbox, &format!("--var 'x={text}' --deny all")), format!("\"{text}\""));
    }
    assert_eq!(value_with(&sandbox, "--var-env x"), "\"1.10\"");
    sandbox.write("main.wcl", "let x: float\nit = x");
    assert_eq!(value_with(&sandbox, "--var-env x"), "1.1");
    assert_eq!(value_with(&sandbox, "--var x=0.50"), "0.5");
    sandbox.run(&["eval", "main.wcl", "--var", "x=12e4567"]).failure(2, "12e4567");
    sandbox.run(&["eval", "main.wcl", "--var-string", "x=1.5"]).failure(1, "error[E071]");
    sandbox.write("main.wcl", "let x: float @sensitive\nit = x");
    for secret in ["hunter2", "12e4567"] {
        let text = sandbox.shell(&format!("x={secret} wcl eval main.wcl --var-env x")).failure(1, "error[E071]");
        assert!(!text.contains(secret), "{text}");
    }
}
