//! Any document evaluates without a panic, to the same result twice, and can then be read in every way.
//!
//! An input is the entry's text, then other files, each after a line `--- file PATH`.

#![no_main]

use wcl::__private::bindings::{View, read_json};
use wcl::{Document, ParseOptions, Value};

fn evaluate(input: &str) -> Document {
    let mut texts = input.split("--- file ");
    let entry = texts.next().unwrap_or_default();
    let files = texts.filter_map(|file| file.split_once('\n')).map(|(path, text)| (path.to_owned(), text.to_owned()));
    let options = ParseOptions {
        files: files.collect(),
        root_dir: Some(std::env::temp_dir().join("no-such-folder/root")),
        no_default_lib_paths: true,
        max_steps: 300_000,
        max_memory: 4 << 20,
        ..ParseOptions::default()
    };
    wcl::parse(entry, options)
}

libfuzzer_sys::fuzz_target!(|input: &str| {
    let (document, again) = (evaluate(input), evaluate(input));
    let json = document.to_json();
    assert_eq!(json, again.to_json());
    assert_eq!(document.diagnostics, again.diagnostics);
    document.diagnostics.iter().for_each(|diagnostic| assert!(diagnostic.to_string().contains(diagnostic.code)));
    match read_json(&json) {
        Ok(read) => assert_eq!(read, Value::from(document.values.clone())),
        // Blocks with IDs take two levels each, and so can nest deeper than the reader allows.
        Err(error) => assert!(error.message.starts_with("nesting"), "{error}"),
    }
    wcl::__private::bindings::to_yaml(View::from(&*document.values));
    document.blocks();
    let _ = document.query("* | has(.a) | .a");
    for name in document.values.keys().take(2) {
        let _ = document.explain(name);
    }
});
