//! Variables that are given as text, and secrets in variables.

use crate::support::Sandbox;

const ECHO: (&str, &str) = ("main.wcl", "it = x");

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
fn a_number_that_does_not_read_back_gets_a_warning() {
    let sandbox = Sandbox::with(&[("main.wcl", "a = 1\nlet x = null\nit = x"), ("bare.wcl", "it = x")]);
    let with = |file, text: &str, flags: &[&str]| {
        sandbox.run(&[&["validate", file, &format!("--var=x={text}")], flags].concat())
    };
    for (text, number) in [("1.10", "1.1"), ("1e3", "1000.0"), ("-0", "0"), ("1e-400", "0.0")] {
        let words =
            format!("warning[W014]: the variable `x` is given as `{text}`, which is read as the number {number}\n");
        assert!(with("main.wcl", text, &["--strict"]).failure(0, &words).contains("main.wcl:2:5"));
        with("bare.wcl", text, &["--deny", "W014"]).failure(1, "error[W014]");
    }
    for text in ["1.1", "2.0", "10", " 10", "007", "1e999", "[1.10]", "\"1.10\"", "1.10.0"] {
        with("main.wcl", text, &[]).success();
    }
    sandbox.write("main.wcl", "@allow(variable_text)\nlet x = null\nit = x");
    with("main.wcl", "1.10", &["--deny", "all"]).success();
    for source in ["@sensitive\nlet x = null\nit = x", "let x = null\n@sensitive\nit = \"${x}\"", "@sensitive\nit = x"]
    {
        sandbox.write("main.wcl", source);
        assert!(!with("main.wcl", "4321.10", &[]).failure(0, "W014").contains("4321"), "{source}");
    }
}
