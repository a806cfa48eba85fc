//! Runaway documents end at a limit that names its option. `ci/test limits` tries the defaults; here they are lowered.

use wcl::{Document, ParseOptions};

use crate::conformance::rendered;
use crate::nesting::numbered;

fn with_steps(max_steps: u64) -> ParseOptions {
    ParseOptions { max_steps, ..ParseOptions::default() }
}

fn with_memory(max_memory: u64) -> ParseOptions {
    ParseOptions { max_memory, ..ParseOptions::default() }
}

fn assert_ends_at(document: &Document, code: &str, option: &str, source: &str) {
    let names_option = |help: &String| help.contains(&format!("`{option}`"));
    let found =
        document.errors().into_iter().filter(|it| it.code == code && it.help.as_ref().is_some_and(names_option));
    assert_eq!(found.count(), 1, "{source:.200}\n{:.2000}", rendered(document));
}

/// A document that evaluates `test` a billion times.
fn busy(test: &str, definitions: &str) -> String {
    format!("{definitions}\nlet r = range(0, 1000)\nx = map(r, a => count(r, b => count(r, c => {test}) > 0))")
}

#[test]
fn busy_documents_run_out_of_steps() {
    let doubled = "let v = reduce(range(0, 60), (v, _) => [v, v], 1)\n";
    let sources = [
        busy("a + b > c", ""),
        busy("\"${a}-${b}\" =~ \"${c}\"", ""),
        busy("ref(b7).v > c", "for i in range(0, 100) { n b${i} { v = i } }"),
        busy("len(query(n | .v > c)) > 0", "for i in range(0, 100) { n b${i} { v = i } }"),
        format!("{doubled}x = v == v"),
        format!("{doubled}x = len(distinct([v]))"),
        numbered(60, "let f¶ = a => f§(a) + f§(a)\n") + "let f0 = a => 1\nx = f60(0)",
        numbered(60, "let f¶ = a => f§(a) + f§(a)\n") + "let f0 = a => 1 / a\nx = f60(0)",
        numbered(60, "macro m¶() { m§()\n m§() }\n") + "macro m0() {}\nm60()",
        "schema \"s\" { v: union(ref(\"s\"), ref(\"s\")) }\ns { v = reduce(range(0, 60), (v, _) => { v = v }, 1) }"
            .into(),
        numbered(5000, "import? \"absent-§.wcl\"\n"),
    ];
    for source in sources {
        let options = ParseOptions { root_dir: Some(env!("CARGO_TARGET_TMPDIR").into()), ..with_steps(2_000_000) };
        assert_ends_at(&wcl::parse(&source, options), "E110", "max_steps", &source);
    }
}

/// Each of these would take only a few steps a turn if the length of its text were not counted.
#[test]
fn long_text_costs_steps_each_time_that_it_is_used() {
    let fields = numbered(2000, "f§: int @optional\n");
    let repeated = |item: &str, definitions: &str| format!("{definitions}\nfor i in range(0, 2000) {{ {item} }}");
    let sources = [
        repeated("n {}", &format!("schema \"n\" {{ {fields} z: int @default(1) }}")),
        repeated(
            "n { t = \"z\" }",
            &format!("@tagged(\"t\") schema \"n\" {{ t: string\n{} }}", numbered(2000, "variant \"v§\" {}\n")),
        ),
        repeated(&format!("{} n {{}}", "@doc(\"a\")\n".repeat(2000)), ""),
        repeated(&format!("n {} {{}}", "1 ".repeat(2000)), ""),
        repeated("@m() n {}", &format!("macro @m() {{ remove [{}] }}", numbered(2000, "a§, "))),
        repeated("n {}", "@children(map(range(0, 2000), to_string)) schema \"n\" {}"),
    ];
    for source in sources {
        assert_ends_at(&wcl::parse(&source, with_steps(3_000_000)), "E110", "max_steps", &source);
    }
}

#[test]
fn growing_documents_run_out_of_memory() {
    let doubled = |start: &str, next: &str| format!("x = reduce(range(0, 60), (v, _) => {next}, {start})");
    let sources = [
        doubled("\"a\"", "v + v"),
        doubled("\"a\"", "\"${v}${v}\""),
        doubled("\"aa\"", "replace(v, \"a\", v)"),
        doubled("\"aa\"", "regex_replace(v, \"a+\", \"$0$0\")"),
        doubled("\"a\"", "join([v, v], v)"),
        doubled("\"\\\"\"", "json_encode(v)"),
        doubled("\"a\"", "base64_encode(v)"),
        doubled("[1]", "v + v"),
        doubled("[1]", "flatten([v, v, v])"),
        doubled("1", "[v, v]"),
        doubled("1", "{ a = v, b = v }"),
        "x = len(range(0, 9223372036854775807))".into(),
        "x = len(range(-9223372036854775808, 9223372036854775807))".into(),
        numbered(60, "n b¶ { l = ref(b§), r = ref(b§) }\n") + "n b0 {}",
        numbered(60, "macro m¶() { m§()\n m§() }\n") + "macro m0() { n {} }\nm60()",
        // It fits as a list of small cells, but not as a host's copy of it.
        "x = range(0, 100000)".into(),
        // The text fits, but not its syntax tree.
        format!("if false {{ x = [{}] }}", "1,".repeat(200_000)),
    ];
    for source in sources {
        assert_ends_at(&wcl::parse(&source, with_memory(4 << 20)), "E110", "max_memory", &source);
    }
}

#[test]
fn what_a_function_leaves_behind_is_freed() {
    let source = "x = count(range(0, 2000), i => len(range(0, 2000) + [i]) > 0)";
    assert_eq!(wcl::parse(source, with_memory(1 << 20)).to_json(), r#"{"x":2000}"#);
}

#[test]
fn each_other_limit_allows_its_number_and_no_more() {
    type Limit = fn(&mut ParseOptions) -> &mut u64;
    let limits: [(&str, &str, Limit, u64, &str); 5] = [
        ("max_import_depth", "E014", |options| &mut options.max_import_depth, 2, "import \"a.wcl\""),
        ("max_macro_depth", "E022", |options| &mut options.max_macro_depth, 2, "macro a() { b() }\nmacro b() {}\na()"),
        ("max_loop_depth", "E029", |options| &mut options.max_loop_depth, 2, "for _ in [1] { if true {} }"),
        ("max_iterations", "E028", |options| &mut options.max_iterations, 6, "for _ in [1, 2] { for _ in [1, 2] {} }"),
        ("max_source_bytes", "E110", |options| &mut options.max_source_bytes, 5, "a = 1"),
    ];
    for (option, code, limit, enough, source) in limits {
        let mut options = ParseOptions::default();
        options.files.extend([("a.wcl".into(), "import \"b.wcl\"".into()), ("b.wcl".into(), String::new())]);
        *limit(&mut options) = enough;
        assert_eq!(rendered(&wcl::parse(source, options.clone())), "");
        *limit(&mut options) -= 1;
        assert_ends_at(&wcl::parse(source, options), code, option, source);
    }
}

#[test]
fn a_query_has_the_limits_of_its_document() {
    let document = wcl::parse("n a { v = 1 }", with_memory(1 << 20));
    assert!(document.query("n | .v == len(range(0, 1000000))").unwrap_err().to_string().contains("max_memory"));
    assert_eq!(document.query("n | .v").unwrap(), vec![1.into()].into());
}

#[test]
fn huge_patterns_are_refused() {
    for pattern in ["a".repeat(70_000), "a{1000}".repeat(9000), r"\\pL{1000}".into(), "(a?)".repeat(8000)] {
        let document = wcl::parse(&format!("x = regex_capture(\"a\", \"{pattern}\")"), ParseOptions::default());
        let report = rendered(&document);
        assert!(report.starts_with("error[E110]") && report.contains("fixed limit"), "{report}");
    }
}

#[test]
fn fifty_thousand_errors_are_all_reported() {
    let lines = [
        ("a§ = ghost§ ", "E040"),
        ("a§ = = 1\n", "E002"),
        ("n b§ { v = ref(ghost§) }\n", "E053"),
        ("macro m§() {}\nghost§()\n", "E020"),
        ("let _s§ = \"secret-§\" @sensitive\na§ = to_int(_s§)\n", "E050"),
    ];
    for (line, code) in lines {
        let document = wcl::parse(&numbered(50_000, line), ParseOptions::default());
        assert_eq!(document.diagnostics.len(), 50_000, "{line}");
        assert!(document.diagnostics.iter().all(|error| error.code == code), "{line}");
    }
}

#[test]
fn an_error_in_a_huge_line_is_short() {
    let document = wcl::parse(&format!("x = \"{}\" + ghost", "é".repeat(5_000_000)), ParseOptions::default());
    assert_eq!(document.diagnostics[0].column, 5_000_010);
    assert!(rendered(&document).len() < 1000);
    let document = wcl::parse(&format!("{}()", "m".repeat(10_000_000)), ParseOptions::default());
    assert!(document.has_errors() && rendered(&document).len() < 10_000);
}

#[test]
fn many_conditions_can_read_one_nested_block() {
    let source = numbered(5000, "n b§ { if ref(db).is_on { v = 1 } }\n") + "g { n db { is_on = true } }";
    let document = wcl::parse(&source, with_steps(50_000_000));
    assert_eq!(rendered(&document), "");
    assert_eq!(document.values["n"]["b4999"]["v"], 1.into());
}
