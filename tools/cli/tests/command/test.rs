//! `wcl test`

use crate::support::{Run, Sandbox};

const LIBRARY: &str = r#"let n: int @validate(min = 1)
twice = n * 2
validation "small" { check = n < 100, message = "too large" }
export let positive = x => x > 0 ? x : error("not positive")
schema "port" { number: int @validate(max = 65535) }
macro listen(number) { port { number = number } }"#;

/// Runs one file of tests, which knows the library as `lib`.
fn test(text: &str) -> Run {
    Sandbox::with(&[("lib.wcl", LIBRARY), ("a_test.wcl", &format!("import \"lib.wcl\" as lib\n{text}"))]).run(&["test"])
}

#[track_caller]
fn assert_passes(count: usize, text: &str) {
    assert_eq!(test(text).success().lines().last(), Some(&*format!("{count} passed, 0 failed")));
}

/// Gives standard error.
#[track_caller]
fn assert_fails(names: &[&str], text: &str) -> String {
    let run = test(text);
    let failed: Vec<&str> = run.stdout.lines().filter_map(|line| line.trim().strip_prefix("failed: ")).collect();
    assert_eq!((run.status, &failed[..]), (1, names), "{run:?}");
    run.stderr
}

const OUTSIDE: &str = "the file has errors outside its tests";

#[test]
fn validations_and_expected_errors_pass() {
    let text = r#"lib good { n = 2 }
validation "doubles" { check = good.twice == 4, message = "not doubled" }
@fails("E073")
lib bad { n = 0 }"#;
    assert_passes(2, text);
}

#[test]
fn an_error_counts_wherever_inside_its_test_it_arises() {
    for text in [
        r#"@fails("E070") lib a {}"#,
        r#"@fails("E071") lib a { n = "1" }"#,
        r#"@fails("E037") lib a { n = 1, m = 2 }"#,
        r#"@fails("E080", message = "too large") lib a { n = 100 }"#,
        r#"@fails("E073") group { lib a { n = 0 } }"#,
        r#"@fails("E073") app { lib.listen(70000) }"#,
        r#"@fails("E057") let a = lib.positive(0)"#,
        r#"@fails("E057") let a = [1, 0].map(lib.positive)"#,
        r#"@fails("E040") @hidden app { a = nowhere }"#,
        r#"@fails("E041") let a = a + 1"#,
        r#"@fails("E071") let a: ref("lib.port") = { number = 70000 }"#,
        r#"@fails("E070") @schema("lib.port") app {}"#,
        r#"@fails("E072") @schema("lib.port") app { number = 1, other = 2 }"#,
        r#"@fails("E080") app { validation "v" { check = false, message = "m" } }"#,
        r#"@fails("E040") @fails("E057") app { a = nowhere, b = error("no") }"#,
        r#"@fails("W002") let unused = 1"#,
        "@fails(\"E073\") lib a { n = 1 }\n@override lib a { n = 0 }",
    ] {
        assert_passes(1, text);
    }
}

#[test]
fn tests_that_get_the_same_error_each_get_their_own() {
    assert_passes(30, r#"for i in range(0, 30) { @fails("E080") lib "a${i}" { n = 100 } }"#);
    assert_passes(2, "@fails(\"E057\") let a = lib.positive(0)\n@fails(\"E057\") let b = lib.positive(0)");
    assert_fails(&["lib a1"], r#"for n, i in [0, 1, 0] { @fails("E073") lib "a${i}" { n = n } }"#);
}

#[test]
fn an_unrelated_error_passes_no_test() {
    let told = assert_fails(&["lib a"], r#"@fails("E073") lib a { n = 1 }"#);
    assert!(told.contains("`lib a` should fail with E073, but has no error"), "{told}");
    let told = assert_fails(&["lib a"], r#"@fails("E073") lib a { n = nowhere }"#);
    assert!(told.contains("but has other errors") && told.contains("error[E040]"), "{told}");
    assert_fails(&["app"], r#"@fails("E040") app { a = nowhere, b = error("no") }"#);
    assert_fails(&["lib a"], r#"@fails("E080", message = "too small") lib a { n = 100 }"#);
    assert_fails(&["lib a", OUTSIDE], "@fails(\"E073\") lib a { n = 1 }\nlib b { n = 0 }");
    assert_fails(&["let a", OUTSIDE], "let shared = error(\"no\")\n@fails(\"E057\") let a = shared");
    assert_fails(&["app"], "@fails(\"E073\") lib a { n = 0 }\n@fails(\"E073\") app { n = a.twice }");
    assert_fails(&[OUTSIDE], "lib a { n = 100 }\nvalidation \"v\" { check = true, message = \"m\" }");
}

#[test]
fn a_validation_passes_only_if_its_check_is_true() {
    let rule = |check: &str| format!("validation \"v\" {{ check = {check}, message = \"m\" }}");
    assert_fails(&["v"], &rule("1"));
    assert_fails(&["v"], &rule("nowhere"));
    assert_fails(&["v"], &format!("@warning {}", rule("false")));
    assert_fails(&["v"], &format!("@fails(\"E057\") let a = error(\"no\")\n{}", rule("a == 1")));
    assert_fails(&["v #2"], &format!("for n in [1, 2, 1] {{ {} }}", rule("n == 1")));
    assert_fails(&["v #3"], &format!("macro same(a, b) {{ {} }}\nsame(1, 1)\nsame(2, 2)\nsame(1, 2)", rule("a == b")));
    assert_fails(&[OUTSIDE], &format!("{}\na = ]", rule("true")));
    assert_fails(&[OUTSIDE], &format!("{}\nfor i in range(0, 3000000) {{}}", rule("true")));
}

#[test]
fn a_failed_comparison_shows_its_sides() {
    for (check, shown) in [
        (
            "{ a = 1, b = [1, 2, 3], c = 1.0 } == { b = [1, 3], c = 1, d = 4 }",
            "right:\n  - a: 1\n  - b[1]: 2\n  + d: 4\n",
        ),
        ("(true && 1 + 1 == 3) && false", "~ the value: 2 -> 3"),
        (r#""a\nb\nc" == "a\nx\nc""#, "- b\n      + x"),
        ("len([1]) > 2", "the comparison is 1 > 2"),
        ("app.web.port == [80]", "80 -> [80]"),
        ("[app.web] == [{ port = 81 }]", "~ [0].port: 80 -> 81"),
        (":a == \"a\"", "the left side is a symbol, and the right a string"),
    ] {
        let told = assert_fails(
            &["v"],
            &format!("app web {{ port = 80 }}\nvalidation \"v\" {{ check = {check}, message = \"m\" }}"),
        );
        assert!(told.contains(shown), "{told}");
    }
}

#[test]
fn no_secret_is_shown() {
    let start =
        "@sensitive let word = \"hunter2-zebra\"\ndb { host = \"h1\", url = upper(word), n = len(word) * 1001 }";
    for check in [
        "db == { host = \"h2\", url = \"x\", n = 1 }",
        "db.url == \"x\"",
        "db.n < 1",
        "[db.url] == []",
        "{ \"${word}\" = 1 } == {}",
    ] {
        let told = assert_fails(&["v"], &format!("{start}\nvalidation \"v\" {{ check = {check}, message = \"m\" }}"));
        assert!(
            told.contains("help: ") && !told.to_lowercase().contains("hunter") && !told.contains("13013"),
            "{told}"
        );
    }
    let run = test(&format!("{start}\n@fails(\"E073\") app \"${{word}}\" {{}}"));
    assert!(run.status == 1 && !format!("{run:?}").contains("hunter"), "{run:?}");
}

const PASSING: &str = "validation \"v\" { check = true, message = \"m\" }";
const FAILING: &str = "validation \"a <&\\\" \\u0001\" { check = false, message = \"]]>\" }";

#[test]
fn files_are_found_by_their_names_outside_packages() {
    let sandbox = Sandbox::with(&[
        ("a_test.wcl", PASSING),
        ("lib/b_test.wcl", &format!("\u{feff}{PASSING}\r\n")),
        ("lib/other.wcl", FAILING),
        ("wcl_packages/p/c_test.wcl", FAILING),
        (".hidden/d_test.wcl", FAILING),
        ("empty/e_test.wcl", "a = 1"),
    ]);
    assert!(sandbox.run(&["test"]).success().ends_with("\n2 passed, 0 failed\n"));
    assert!(sandbox.run(&["test", "lib", "lib/b_test.wcl"]).success().ends_with("\n1 passed, 0 failed\n"));
    assert_eq!(sandbox.run(&["test", "lib/other.wcl"]).status, 1);
    sandbox.run(&["test", "empty"]).failure(1, "no tests were found");
    sandbox.run(&["test", "missing"]).failure(2, "cannot read missing");
    sandbox.run(&["test", "--junit", "a_test.wcl"]).failure(1, "not overwritten");
}

#[test]
fn warnings_fail_only_when_denied_and_no_policy_applies() {
    let sandbox = Sandbox::with(&[
        ("wcl.toml", "[project]\npolicies = [\"rules.wcl\"]"),
        ("rules.wcl", "let output: any\nvalidation \"none\" { check = output == null, message = \"m\" }"),
        ("a_test.wcl", &format!("let unused = 1\n{PASSING}")),
    ]);
    assert_eq!((sandbox.run(&["test"]).status, sandbox.run(&["test", "--strict"]).status), (0, 1));
    sandbox.run(&["test", "--policy", "rules.wcl"]).failure(2, "make an instance");
}

#[test]
fn junit_has_every_test_and_keeps_text_as_text() {
    let sandbox = Sandbox::with(&[("a_test.wcl", &format!("{PASSING}\n{FAILING}")), ("b_test.wcl", "a = ]")]);
    assert_eq!(sandbox.run(&["test", "--junit", "out.xml"]).status, 1);
    let xml = sandbox.read("out.xml");
    for piece in [
        r#"<testsuites tests="3" failures="1" errors="1">"#,
        r#"<testsuite name="a_test.wcl" tests="2" failures="1" errors="0">"#,
        r#"<testcase name="v" classname="a_test.wcl" file="a_test.wcl"/>"#,
        "<testcase name=\"a &lt;&amp;&quot; \u{fffd}\"",
        "failed: ]]&gt;\">error[E080]",
        r#"<error type="E002""#,
    ] {
        assert!(xml.contains(piece), "no {piece} in {xml}");
    }
    assert_eq!(sandbox.run(&["test", "--junit", "-"]).stdout, xml);
}
