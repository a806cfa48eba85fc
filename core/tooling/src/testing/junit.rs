//! Test results as JUnit XML, which CI services read.

use super::TestFile;
use crate::base::diagnostic::Diagnostic;
use crate::base::value::{Map, Value};
use crate::data::{View, write_xml};

/// A suite for each file. The errors that belong to no test are one more case, with an `error`.
pub fn junit(files: &[TestFile]) -> String {
    let mut totals = [0; 3];
    let mut suite = |file: &TestFile| {
        let mut cases: Vec<Value> =
            file.tests.iter().map(|test| case(file, &test.name, "failure", &test.faults)).collect();
        cases.extend(file.is_broken().then(|| case(file, "(the file)", "error", &file.diagnostics)));
        let counts =
            [cases.len(), file.tests.iter().filter(|test| !test.has_passed()).count(), file.is_broken().into()];
        totals.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
        element([("@name", text(&file.name))].into_iter().chain(counted(counts)).chain([("testcase", cases.into())]))
    };
    let suites: Vec<Value> = files.iter().map(&mut suite).collect();
    let root = element([("testsuites", element(counted(totals).chain([("testsuite", suites.into())])))]);
    let View::Map(root) = View::from(&root) else { unreachable!("an element is a map") };
    write_xml(root).text
}

fn case(file: &TestFile, name: &str, kind: &'static str, diagnostics: &[Diagnostic]) -> Value {
    let errors: Vec<&Diagnostic> = diagnostics.iter().filter(|found| found.is_error()).collect();
    let fault = errors.first().map(|first| {
        let all = errors.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n\n");
        (kind, element([("@type", text(first.code)), ("@message", text(&first.message)), ("#text", text(&all))]))
    });
    element(
        [("@name", text(name)), ("@classname", text(&file.name)), ("@file", text(&file.name))].into_iter().chain(fault),
    )
}

fn counted(counts: [usize; 3]) -> impl Iterator<Item = (&'static str, Value)> {
    ["@tests", "@failures", "@errors"].into_iter().zip(counts.map(|count| Value::Int(count as i64)))
}

fn element(parts: impl IntoIterator<Item = (&'static str, Value)>) -> Value {
    Value::Map(parts.into_iter().map(|(name, value)| (name.to_owned(), value)).collect::<Map>())
}

/// XML has no way to write these characters.
fn text(text: &str) -> Value {
    text.replace(|each| matches!(each, '\0'..' ' | '\u{FFFE}' | '\u{FFFF}') && each != '\n', "\u{FFFD}").into()
}
