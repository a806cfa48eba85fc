//! The warnings about slips: sound documents get none, and they never make anything fail. `warnings.cases` has each.

use std::path::{Path, PathBuf};

use wcl::__private::tools::Code;
use wcl::{Document, ParseOptions};

use crate::conformance::rendered;
use crate::manual::repository;

/// Whether this is the code of a warning from W008 on.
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
    let evaluates = |max_steps| !wcl::parse(source, ParseOptions { max_steps, ..ParseOptions::default() }).has_errors();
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
fn questions_about_a_document_do_not_meet_them() {
    let document = wcl::parse("n a { peer = a, url = \"${{}.x}\" }", ParseOptions::default());
    assert_eq!(slips(&document), ["W017"]);
    for pipeline in ["nothing", "n | .peer == \"a\"", "n | .url == \"${{}.y}!\"", "n | .peer == #b", "n | .url == 0644"]
    {
        assert_eq!(document.query(pipeline).unwrap(), wcl::Value::List(Vec::new()), "{pipeline}");
    }
    assert_eq!(document.explain("n#a.url").unwrap().value, Some("null".into()));
}
