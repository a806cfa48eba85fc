//! Any document evaluates without a panic, to the same result with and without plans, and can then be read in every way.
//!
//! An input is the entry's text, then other files, each after a line `--- file PATH`. Each JSON, YAML or TOML
//! file is also read on its own, so that those readers are reached whatever a mutation does to the entry.
//! The entry is also tried as a module and as a policy, since a mutation seldom keeps two files in step.

#![no_main]

use wcl::__private::bindings::{View, read_json};
use wcl::{Document, ParseOptions, Value};

/// Where the entry is when another file uses it.
const MODULE: &str = "fuzzed-module.wcl";
/// A file of this name is a policy of the entry.
const POLICY: &str = "policy.wcl";

const INSTANCE: &str = "import \"fuzzed-module.wcl\" as fuzzed\nfuzzed first {}\n";
const REPEATED_INSTANCES: &str = "import \"fuzzed-module.wcl\" as fuzzed\nfor i in [1, 2, 3] { fuzzed m${i} {} }\n";
const AMENDED_INSTANCES: &str = "import \"fuzzed-module.wcl\" as fuzzed
fuzzed first {}
@extends(first)
fuzzed second { a { b = 1 } }
@override
query(..* | has(.a)) { a = [a] }
all = walk(first)
";

fn evaluate(entry: &str, files: &[(&str, &str)], blocks_before_plans: u32) -> Document {
    let mut options = ParseOptions {
        files: files.iter().map(|&(path, text)| (path.to_owned(), text.to_owned())).collect(),
        policies: files.iter().filter(|(path, _)| *path == POLICY).map(|(path, _)| path.into()).collect(),
        root_dir: Some(std::env::temp_dir().join("no-such-folder/root")),
        no_default_lib_paths: true,
        max_steps: 300_000,
        max_memory: 4 << 20,
        ..ParseOptions::default()
    };
    options.__tools.blocks_before_plans = Some(blocks_before_plans);
    wcl::parse(entry, options)
}

libfuzzer_sys::fuzz_target!(|input: &str| {
    let mut texts = input.split("--- file ");
    let entry = texts.next().unwrap_or_default();
    let files: Vec<(&str, &str)> = texts.filter_map(|file| file.split_once('\n')).collect();
    let alone = check(entry, &files);
    check_as_module(&alone, &[&files[..], &[(MODULE, entry)]].concat());
    let alike = entry.replace('1', "2").replace("true", "false");
    check(&format!("one a {{\n{entry}\n}}\none b {{\n{alike}\n}}"), &files);
    if entry.contains("output") {
        check("a { b = [1, { c = \"d\" }] }", &[&files[..], &[(POLICY, entry)]].concat());
    }
    for &(path, text) in &files {
        match path.rsplit('.').next() {
            Some("json") => _ = check(r#"a = import_data("data.json")"#, &[("data.json", text)]),
            Some("toml") => _ = check(r#"a = import_data("data.toml")"#, &[("data.toml", text)]),
            Some("yaml" | "yml") => _ = check(r#"a = import_data("data.yaml", stream = true)"#, &[("data.yaml", text)]),
            _ => {}
        }
    }
});

/// An instance that sets nothing has the values of its module `alone`.
fn check_as_module(alone: &Document, files: &[(&str, &str)]) {
    let importer = check(INSTANCE, files);
    if !alone.has_errors() && !importer.has_errors() {
        assert_eq!(importer.to_json(), format!(r#"{{"fuzzed":{{"first":{}}}}}"#, alone.to_json()));
    }
    check(REPEATED_INSTANCES, files);
    check(AMENDED_INSTANCES, files);
}

fn check(entry: &str, files: &[(&str, &str)]) -> Document {
    let (document, general) = (evaluate(entry, files, 0), evaluate(entry, files, u32::MAX));
    let json = document.partial_values.to_json();
    // Plans count only roughly what they save, so they may get by where the general way just reaches a limit.
    let has_plans = document.with_retained(|retained| retained.has_plans());
    if !has_plans || general.with_retained(|retained| retained.is_evaluated()) {
        assert_eq!(json, general.partial_values.to_json());
        assert_eq!(document.diagnostics, general.diagnostics);
    }
    document.diagnostics.iter().for_each(|diagnostic| assert!(diagnostic.to_string().contains(diagnostic.code)));
    match read_json(&json) {
        Ok(read) => assert_eq!(read, Value::from(document.partial_values.clone())),
        // Blocks with IDs take two levels each, and so can nest deeper than the reader allows.
        Err(error) => assert!(error.message.starts_with("nesting"), "{error}"),
    }
    wcl::__private::bindings::to_yaml(View::from(&*document.partial_values));
    let _ = document.cancellable(&wcl::CancelToken::new()).blocks(None);
    let _ = document.query("* | has(.a) | .a");
    for name in document.partial_values.keys().take(2) {
        let _ = document.explain(name);
    }
    document
}
