//! Slips: sound documents have none, and nothing hides one. `warnings.cases` and `slips.cases` have each sort.

use std::path::{Path, PathBuf};

use wcl::__private::tools::Code;
use wcl::{Document, ParseOptions};

use crate::conformance::rendered;
use crate::manual::repository;

/// Whether this is the code of a slip, which is any from W008 on.
pub fn is_slip(code: &str) -> bool {
    code > "W007"
}

pub fn slips(document: &Document) -> Vec<&'static str> {
    document.diagnostics.iter().map(|found| found.code).filter(|code| is_slip(code)).collect()
}

fn wcl_files(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let inside = |path: PathBuf| if path.is_dir() { wcl_files(&path) } else { vec![path] };
    paths.flat_map(inside).filter(|path| path.extension().is_some_and(|found| found == "wcl")).collect()
}

/// `ci/test cli` does the same for the benchmarks' workloads, and the manual's test for its examples.
#[test]
fn the_examples_get_none() {
    let folders = ["examples/config", "examples/scaffold", "tools/playground/examples"];
    let paths: Vec<PathBuf> = folders.iter().flat_map(|folder| wcl_files(&repository().join(folder))).collect();
    assert!(paths.len() > 10);
    for path in paths {
        for variables in [vec![], vec![("env".to_owned(), "prod".into())]] {
            let (root_dir, variables) = (Some(repository()), variables.into_iter().collect());
            let document =
                wcl::parse_file(&path, ParseOptions { root_dir, variables, ..ParseOptions::default() }).unwrap();
            assert_eq!(slips(&document), [""; 0], "{}\n{}", path.display(), rendered(&document));
        }
    }
}

#[test]
fn the_manual_gives_the_name_of_each() {
    let page = std::fs::read_to_string(repository().join("docs/warnings.md")).unwrap();
    for code in Code::ALL {
        let row = code.allow_name().map(|name| format!("#{}) | `{name}` |", code.name().to_lowercase()));
        assert!(row.is_none_or(|row| page.contains(&row)), "{}", code.name());
    }
}

/// The fewest steps in which `source` evaluates.
fn steps_needed(source: &str) -> u64 {
    let evaluates = |max_steps| {
        let document = wcl::parse(source, ParseOptions { max_steps, ..ParseOptions::default() });
        document.diagnostics.iter().all(|found| found.code != "E110")
    };
    let limits: Vec<u64> = (1..50_000).collect();
    limits[limits.partition_point(|&limit| !evaluates(limit))]
}

#[test]
fn they_take_no_steps() {
    let document = |number: &str, id: &str, word: &str, kind: &str| {
        format!(
            "n a {{}}\nx = [{number}, {id}, len(query({kind}.z))]\ny = map(range(0, 50), i => {word} == \"a\")\nif false {{ z {{}} q {{}} }}"
        )
    };
    let (sound, slipped) = (document("1644", "#a", ":b", "q"), document("0644", "#b", ":a", "m"));
    assert_eq!(slips(&wcl::parse(&sound, ParseOptions::default())), [""; 0]);
    assert_eq!(slips(&wcl::parse(&slipped, ParseOptions::default())), ["W008", "W011", "W012", "W018"]);
    assert_eq!(steps_needed(&slipped), steps_needed(&sound));
}

#[test]
fn their_number_is_bounded_after_allow() {
    let many = |name: &str| format!("{name} = [{}]\n", "0644, ".repeat(300));
    let document = wcl::parse(&format!("@allow(leading_zero)\n{}{}", many("a"), many("b")), ParseOptions::default());
    assert_eq!(slips(&document), ["W008"; 200]);
    assert!(document.diagnostics.iter().all(|found| found.line == 3));
}

#[test]
fn no_number_of_warnings_hides_an_error() {
    let lines: String = (0..300).map(|n| format!("a{n} = \"${{none}}\"\n")).collect();
    let document = wcl::parse(&format!("let none = null\n{lines}last = \"${{{{}}.x}}\""), ParseOptions::default());
    assert_eq!(slips(&document), ["W017"; 201]);
    assert_eq!(Vec::from_iter(document.errors().iter().map(|error| error.line)), [302]);
}

#[test]
fn a_document_whose_check_reaches_a_limit_fails() {
    let ids: String = (0..400).map(|n| format!("#absent-{n}, ")).collect();
    let source = format!("import? \"none.wcl\"\nfor n in range(0, 400) {{ b x${{n}} {{}} }}\na = [{ids}#\"b\"]");
    let codes = |max_steps| {
        let files = [("other.wcl".to_owned(), String::new())].into_iter().collect();
        let document = wcl::parse(&source, ParseOptions { max_steps, files, ..ParseOptions::default() });
        (Vec::from_iter(document.errors().iter().map(|error| error.code)), document.partial_values.get("b").is_some())
    };
    assert_eq!(codes(u64::MAX), (vec!["W011"], true));
    assert_eq!(codes(400_000), (vec!["E110"], true));
}

#[test]
fn questions_are_checked_as_the_document_is() {
    let source = "schema \"node\" { peer: any, cpu: float }\nnode main { peer = main, cpu = 1.0 }\n\
                  @allow(leading_zero)\nmode = 0644";
    let document = wcl::parse(source, ParseOptions::default());
    for (expression, code) in [
        ("0644", "W008"),
        ("2031-03-12", "W009"),
        ("[1\n-5]", "W010"),
        ("#mian", "W011"),
        ("query(ndoe)", "W012"),
        ("\"${{}.x}\"", "W017"),
        ("main.peer == \"main\"", "W018"),
        ("substr(\"abc\", -1)", "W020"),
        ("8000-8010", "W026"),
        ("{ \"a-1\" = 1, a = 2 }.a-1", "W027"),
        ("query(node | .pere)", "W028"),
        ("main.cpu == 1", "W029"),
    ] {
        // The second finds what the first has left behind.
        for _ in 0..2 {
            let error = document.evaluate(expression).unwrap_err().to_string();
            assert!(error.contains(&format!("error[{code}]")), "{error}");
        }
        assert_eq!(document.evaluate("mode").unwrap(), 644.into(), "after {expression}");
    }
    assert!(document.query("ndoe | .cpu").unwrap_err().to_string().contains("did you mean `node`?"));
    // A program may ask any document whether it has something.
    for pipeline in ["volume", "node | .peer == #other"] {
        assert_eq!(document.query(pipeline).unwrap(), wcl::Value::List(Vec::new()), "{pipeline}");
    }
}

#[test]
fn formatting_keeps_the_white_space_of_a_slip() {
    let source = "a=[2031-03-12+1,8000-8010,m.max-age*2,10-2]\nb=[1+k\n   -k,\n   n\n   [0]]\n";
    let tidy = "a = [2031-03-12 + 1, 8000-8010, m.max-age * 2, 10 - 2]\nb = [\n  1\n    + k\n  -k,\n  n\n  [0],\n]\n";
    assert_eq!(wcl::format(source).unwrap(), tidy);
}
