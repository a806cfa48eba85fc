//! Runs every conformance case, with its files in memory. `ci/test cli` runs them from disk.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use wcl::__private::bindings::{View, read_json, to_json};
use wcl::{Diagnostic, Document, ParseOptions, Value};

use crate::cases::{self, Case};

pub fn evaluate(case: &Case) -> Document {
    wcl::parse(&case.files[0].1, options_of(case))
}

pub fn options_of(case: &Case) -> ParseOptions {
    let mut options = ParseOptions { file_name: Some("main.wcl".into()), ..ParseOptions::default() };
    options.root_dir = Some(std::env::temp_dir().join("no-such-folder/root"));
    options.no_default_lib_paths = true;
    options.files = case.files.iter().cloned().collect();
    if let Some(Value::Map(variables)) = case.check("vars").map(|text| read_json(text).unwrap()) {
        options.variables = variables;
    }
    options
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
        "json" => document.partial_values.to_json() != canonical(value),
        "says" => !report.contains(value),
        "hides" => report.contains(value),
        "vars" => false,
        _ => panic!("{}: unknown check `{key}`", case.name),
    })?;
    Some(format!(
        "{}: wanted {key} {value}\n{}{}\n{report}",
        case.name,
        case.files[0].1,
        document.partial_values.to_json()
    ))
}

#[test]
fn every_case_passes() {
    let cases = cases::all();
    let faults: Vec<String> = cases.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{} of {} cases fail:\n\n{}", faults.len(), cases.len(), faults.join("\n"));
}

#[test]
fn a_compiled_case_runs_as_it_parses() {
    let shown = |document: &Document| document.partial_values.to_json() + &rendered(document);
    for case in cases::all() {
        let (parsed, mut options) = (evaluate(&case), options_of(&case));
        let variables = std::mem::take(&mut options.variables);
        match wcl::compile(&case.files[0].1, options) {
            // The second run starts from what the first has compiled.
            Ok(program) => (0..2).for_each(|_| {
                assert_eq!(shown(&program.run(variables.clone())), shown(&parsed), "{}", case.name);
            }),
            Err(wcl::Error::Document(errors)) => {
                let is_known = |error: &Diagnostic| parsed.errors().iter().any(|own| own.code == error.code);
                assert!(errors.iter().all(is_known), "{}: {errors:?}", case.name);
                let hidden = case.checks.iter().filter(|(key, _)| key == "hides");
                hidden.for_each(|(_, text)| {
                    assert!(!errors.iter().any(|it| it.to_string().contains(text)), "{}", case.name)
                });
            }
            Err(other) => panic!("{}: {other}", case.name),
        }
    }
}

/// `tests/case_names.txt` lists every case, so that none is lost to a merge, a renamed file or a mistyped `===`.
///
/// `WCL_UPDATE_DOCS=1` adds new names to it. To remove a case, remove its line too.
#[test]
fn no_case_has_gone_missing() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/case_names.txt");
    let (cases, listed) = (cases::all(), fs::read_to_string(&path).unwrap());
    let found: BTreeSet<&str> = cases.iter().map(|case| case.name.as_str()).collect();
    assert_eq!(found.len(), cases.len(), "two cases have one name");
    let listed: BTreeSet<&str> = listed.lines().collect();
    assert_eq!(Vec::from_iter(listed.difference(&found)), [&""; 0], "these cases are missing");
    if std::env::var_os("WCL_UPDATE_DOCS").is_some() {
        fs::write(path, found.iter().flat_map(|name| [name, "\n"]).collect::<String>()).unwrap();
    } else {
        assert_eq!(Vec::from_iter(found.difference(&listed)), [&""; 0], "list these with WCL_UPDATE_DOCS=1");
    }
}
