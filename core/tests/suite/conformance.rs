//! Runs every conformance case, with its files in memory. `ci/test cli` runs them from disk.

use std::collections::BTreeSet;

use wcl::__private::bindings::{View, read_json, to_json};
use wcl::{Document, ParseOptions, Value};

use crate::cases::{self, Case};

pub fn evaluate(case: &Case) -> Document {
    let mut options = ParseOptions { file_name: Some("main.wcl".into()), ..ParseOptions::default() };
    options.root_dir = Some(std::env::temp_dir().join("no-such-folder/root"));
    options.no_default_lib_paths = true;
    options.files = case.files.iter().cloned().collect();
    if let Some(Value::Map(variables)) = case.check("vars").map(|text| read_json(text).unwrap()) {
        options.variables = variables;
    }
    wcl::parse(&case.files[0].1, options)
}

pub fn rendered(document: &Document) -> String {
    document.diagnostics.iter().map(|diagnostic| format!("{diagnostic}\n")).collect()
}

pub fn canonical(json: &str) -> String {
    to_json(View::from(&read_json(json).unwrap()))
}

fn fault(case: &Case) -> Option<String> {
    let document = evaluate(case);
    let codes = |errors: bool| -> BTreeSet<&str> {
        document.diagnostics.iter().filter(|found| found.is_error() == errors).map(|found| found.code).collect()
    };
    let report = rendered(&document);
    let wanted_errors = ("errors".to_owned(), case.check("errors").unwrap_or("").to_owned());
    let (key, value) = [&wanted_errors].into_iter().chain(&case.checks).find(|(key, value)| match key.as_str() {
        "errors" | "warnings" => codes(key == "errors") != value.split_whitespace().collect(),
        "json" => document.to_json() != canonical(value),
        "says" => !report.contains(value),
        "hides" => report.contains(value),
        "vars" => false,
        _ => panic!("{}: unknown check `{key}`", case.name),
    })?;
    Some(format!("{}: wanted {key} {value}\n{}{}\n{report}", case.name, case.files[0].1, document.to_json()))
}

#[test]
fn every_case_passes() {
    let cases = cases::all();
    let faults: Vec<String> = cases.iter().filter_map(fault).collect();
    assert!(cases.len() > 900);
    assert!(faults.is_empty(), "{} of {} cases fail:\n\n{}", faults.len(), cases.len(), faults.join("\n"));
}
