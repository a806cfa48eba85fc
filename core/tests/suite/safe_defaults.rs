//! What a host gets with the default options: no files for a text, no data from errors, and no secrets in print.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use wcl::__private::bindings::panic_message;
use wcl::{Document, Error, ParseOptions};

use crate::conformance::rendered;

/// Each reads a file that exists under the tests' working directory.
const READERS: [&str; 9] = [
    r#"x = import_raw("Cargo.toml")"#,
    r#"x = import_base64("Cargo.toml")"#,
    r#"x = import_data("Cargo.toml")"#,
    r#"x = import_table("Cargo.toml", separator = "~", headers = false)"#,
    r#"import "tests/format/tidy.wcl""#,
    r#"import "tests/format/tidy*.wcl""#,
    r#"import "**/tidy.wcl""#,
    r#"import? "tests/format/tidy.wcl""#,
    r#"import? "tests/format/tidy*.wcl""#,
];

fn parse(source: &str) -> Document {
    wcl::parse(source, ParseOptions::default())
}

fn with_root(root: &str) -> ParseOptions {
    ParseOptions { root_dir: Some(root.into()), ..ParseOptions::default() }
}

fn with_library(folder: impl AsRef<Path>) -> ParseOptions {
    ParseOptions { lib_paths: vec![folder.as_ref().into()], ..ParseOptions::default() }
}

#[test]
fn text_reads_the_disk_only_under_a_named_root() {
    let file_name = Some(Path::new(env!("CARGO_MANIFEST_DIR")).join("main.wcl").display().to_string());
    let named = ParseOptions { file_name, ..ParseOptions::default() };
    for source in READERS {
        assert!(!wcl::parse(source, with_root(".")).files().is_empty(), "{source}");
        for options in [ParseOptions::default(), with_root(""), with_library("."), named.clone()] {
            let document = wcl::parse(source, options);
            let error = document.errors()[0];
            assert!(error.code == "E010" && error.message.contains("`root_dir`"), "{error}");
            assert!(document.files().is_empty(), "{source}");
        }
    }
}

#[test]
fn files_in_memory_do_not_fall_through_to_the_disk() {
    for source in READERS {
        let files = [("inner.wcl".to_owned(), source.to_owned())].into();
        let document = wcl::parse(r#"import "inner.wcl""#, ParseOptions { files, ..ParseOptions::default() });
        assert_eq!(document.files(), [Path::new("inner.wcl")], "{source}");
        // These files are all that there is, so one that is optional may be absent.
        assert_eq!(rendered(&document).contains("`root_dir`"), !source.starts_with("import?"), "{source}");
    }
}

#[test]
fn a_library_path_opens_only_itself() {
    let folder = tempfile::tempdir().unwrap();
    let library = folder.path().join("lib");
    std::fs::create_dir(&library).unwrap();
    for (name, text) in [
        ("outside.txt", "private"),
        ("lib/port.txt", "80"),
        ("lib/net.wcl", r#"port = import_raw("port.txt")"#),
        ("lib/nosy.wcl", r#"x = import_raw("../outside.txt")"#),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    assert_eq!(wcl::parse("import <net.wcl>", with_library(&library)).to_json(), r#"{"port":"80"}"#);
    assert_eq!(wcl::parse("import <nosy.wcl>", with_library(&library)).errors()[0].code, "E011");
    let from_the_top = format!("import <{}>", library.join("net.wcl").display().to_string().trim_start_matches('/'));
    assert!(wcl::parse(&from_the_top, with_library("")).has_errors());
}

#[test]
fn an_empty_root_is_the_files_folder() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("app")).unwrap();
    std::fs::write(folder.path().join("outside.txt"), "private").unwrap();
    std::fs::write(folder.path().join("app/main.wcl"), r#"x = import_raw("../outside.txt")"#).unwrap();
    assert_eq!(wcl::parse_file(folder.path().join("app/main.wcl"), with_root("")).unwrap().errors()[0].code, "E011");
}

#[test]
fn a_document_with_errors_gives_only_its_partial_values() {
    let document = parse("port = 80\nserver web { require_auth = tru }");
    assert_eq!(document.partial_values.to_json(), r#"{"port":80,"server":{"web":{}}}"#);
    assert_eq!(document.explain("port").unwrap().value, Some(80.into()));
    for outcome in [
        document.checked().map(drop),
        document.query("server").map(drop),
        document.evaluate("port").map(drop),
        document.to_toml().map(drop),
    ] {
        assert!(matches!(outcome, Err(Error::Document(errors)) if errors[0].code == "E040"));
    }
    let reads: [fn(&Document) -> usize; 7] = [
        |document| document.values.len(),
        |document| (&document.values).into_iter().count(),
        |document| wcl::Value::from(document.values.clone()).as_map().map_or(0, wcl::Map::len),
        |document| document.to_json().len(),
        |document| document.to_yaml().len(),
        |document| document.blocks().len(),
        |document| document.blocks_of_type("server").len(),
    ];
    for read in reads {
        let panic = catch_unwind(AssertUnwindSafe(|| read(&document))).unwrap_err();
        assert!(panic_message(&*panic).contains("checked()") && panic_message(&*panic).contains("E040"));
        assert!(read(&parse("let unused = 1\nserver web {}")) > 0);
    }
}

#[test]
fn printing_a_document_or_its_blocks_shows_no_value() {
    let document = parse("db main { @doc(\"hunter2\")\nlogin { @sensitive\npassword = \"hunter2\" } }");
    let printed = format!("{document:?} {:#?}", document.blocks());
    assert!(printed.contains("password") && printed.contains("doc") && !printed.contains("hunter2"), "{printed}");
}
