//! Any document evaluates without a panic, to the same result twice, and can then be read in every way.
//!
//! An input is the entry's text, then other files, each after a line `--- file PATH`. Each JSON, YAML or TOML
//! file is also read on its own, so that those readers are reached whatever a mutation does to the entry.

#![no_main]

use wcl::__private::bindings::{View, read_json};
use wcl::{Document, ParseOptions, Value};

fn evaluate(entry: &str, files: &[(&str, &str)]) -> Document {
    let options = ParseOptions {
        files: files.iter().map(|&(path, text)| (path.to_owned(), text.to_owned())).collect(),
        root_dir: Some(std::env::temp_dir().join("no-such-folder/root")),
        no_default_lib_paths: true,
        max_steps: 300_000,
        max_memory: 4 << 20,
        ..ParseOptions::default()
    };
    wcl::parse(entry, options)
}

libfuzzer_sys::fuzz_target!(|input: &str| {
    let mut texts = input.split("--- file ");
    let entry = texts.next().unwrap_or_default();
    let files: Vec<(&str, &str)> = texts.filter_map(|file| file.split_once('\n')).collect();
    check(entry, &files);
    for &(path, text) in &files {
        match path.rsplit('.').next() {
            Some("json") => check(r#"a = import_data("data.json")"#, &[("data.json", text)]),
            Some("toml") => check(r#"a = import_data("data.toml")"#, &[("data.toml", text)]),
            Some("yaml" | "yml") => check(r#"a = import_data("data.yaml", stream = true)"#, &[("data.yaml", text)]),
            _ => {}
        }
    }
});

fn check(entry: &str, files: &[(&str, &str)]) {
    let (document, again) = (evaluate(entry, files), evaluate(entry, files));
    let json = document.partial_values.to_json();
    assert_eq!(json, again.partial_values.to_json());
    assert_eq!(document.diagnostics, again.diagnostics);
    document.diagnostics.iter().for_each(|diagnostic| assert!(diagnostic.to_string().contains(diagnostic.code)));
    match read_json(&json) {
        Ok(read) => assert_eq!(read, Value::from(document.partial_values.clone())),
        // Blocks with IDs take two levels each, and so can nest deeper than the reader allows.
        Err(error) => assert!(error.message.starts_with("nesting"), "{error}"),
    }
    wcl::__private::bindings::to_yaml(View::from(&*document.partial_values));
    let _ = document.checked().map(Document::blocks);
    let _ = document.query("* | has(.a) | .a");
    for name in document.partial_values.keys().take(2) {
        let _ = document.explain(name);
    }
}
