//! Files as people save them: in an entry file, on standard input, in an import and in `import_raw`.

use wcl::__private::bindings::{Entry, NoHost, evaluate};
use wcl::{Document, ParseOptions};

use crate::conformance::rendered;

const TEXT: &str = "// Café\nname = \"Zoë 東京 🚀\"\nn a {\n\ttext = <<-END\n\t\tone\n\n\t\t  two\n\t\tEND\n}\n";
const JSON: &str = r#"{"name":"Zoë 東京 🚀","n":{"a":{"text":"one\n\n  two\n"}}}"#;

/// The bytes of `text` in UTF-8, with and without a mark, and in both orders of UTF-16 with one.
fn saved(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let utf16 = |unit: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(unit).collect();
    vec![utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), text.into(), marked.into_bytes()]
}

/// These bytes as standard input, as an entry file and as an import; then as `x = import_raw(…)`.
fn read(bytes: &[u8]) -> ([Document; 3], Document) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("saved.wcl"), bytes).unwrap();
    let options = || ParseOptions { root_dir: Some(folder.path().into()), ..ParseOptions::default() };
    let documents = [
        evaluate(Entry::Bytes(bytes.to_vec()), options(), &mut NoHost).unwrap(),
        wcl::parse_file(folder.path().join("saved.wcl"), options()).unwrap(),
        wcl::parse("import \"saved.wcl\"", options()),
    ];
    (documents, wcl::parse("x = import_raw(\"saved.wcl\")", options()))
}

#[test]
fn every_encoding_and_line_end_gives_the_same_values() {
    let windows = TEXT.replace('\n', "\r\n");
    for text in [
        TEXT,
        TEXT.trim_end(),
        &windows,
        windows.trim_end(),
        &TEXT.replace('\n', "\r"),
        &TEXT.replace('\n', "\r\r\n"),
        &TEXT.replacen('\n', "\r", 1),
        &TEXT.replacen('\n', "\r\n", 4),
    ] {
        for bytes in saved(text) {
            let (documents, raw) = read(&bytes);
            documents.iter().for_each(|document| assert_eq!(document.to_json() + &rendered(document), JSON));
            assert_eq!(raw.values["x"].as_str(), Some(text));
        }
    }
}

#[test]
fn a_function_reads_the_encoding_that_it_is_told() {
    let folder = tempfile::tempdir().unwrap();
    let files: [(&str, &[u8]); 4] = [
        ("a.csv", b"city\nGda\xF1sk\n"),
        ("a.yaml", b"city: \x93\x8C\x8B\x9E"),
        ("wide.txt", b"\x1F\x04\n\0"),
        ("marked.txt", "\u{feff}ń".as_bytes()),
    ];
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    let mut options = ParseOptions { root_dir: Some(folder.path().into()), ..ParseOptions::default() };
    options.files.insert("given.txt".into(), "ń".into());
    let evaluated = |call: &str| wcl::parse(&format!("x = {call}"), options.clone());
    for (call, text) in [
        (r#"import_table("a.csv", encoding = "windows-1250")[0].city"#, "Gdańsk"),
        (r#"import_table("a.csv", encoding = "latin1")[0].city"#, "Gdañsk"),
        (r#"import_data("a.yaml", encoding = "Shift_JIS").city"#, "東京"),
        (r#"import_raw("wide.txt", encoding = "utf-16le")"#, "П\n"),
        (r#"import_raw("marked.txt", "windows-1250")"#, "ń"),
        (r#"import_raw("given.txt", "windows-1250")"#, "ń"),
    ] {
        assert_eq!(evaluated(call).values["x"].as_str(), Some(text), "{call}");
    }
    for (call, code) in [
        (r#"import_table("a.csv")"#, "E004"),
        (r#"import_data("a.yaml")"#, "E004"),
        (r#"import_raw("wide.txt")"#, "E004"),
        (r#"import_raw("a.csv", encoding = "polish")"#, "E050"),
    ] {
        let report = rendered(&evaluated(call));
        assert!(report.contains(code) && report.contains("`encoding"), "{call}: {report}");
    }
}

#[test]
fn places_are_the_same_in_every_encoding() {
    for document in saved("a = 1\r\nb = \"é🚀\" + ghost\r\n").iter().flat_map(|bytes| read(bytes).0) {
        let error = &document.diagnostics[0];
        assert_eq!((error.code, error.line, error.column, error.end_column), ("E040", 2, 12, 17));
    }
}

#[test]
fn a_line_that_is_not_shown_keeps_its_places() {
    let undecodable = read(&["# é\n# €🚀".as_bytes(), b"\xFF"].concat()).0;
    let mut options = wcl::ParseOptions::default();
    options.files.insert("a.json".into(), "[\"é\",\"€🚀\" 1]".into());
    let broken = wcl::parse("key = 1 @sensitive\nx = import_data(\"a.json\")", options);
    let place = |document: &Document| {
        let error = &document.diagnostics[0];
        (error.line, error.column, error.range.start)
    };
    undecodable.iter().for_each(|document| assert_eq!(place(document), (2, 5, 14)));
    assert_eq!(place(&broken), (1, 11, 16));
}

#[test]
fn other_bytes_are_refused_with_their_line() {
    let files: [(&[u8], usize, &str); 6] = [
        (b"a = 1\r\nb = \"caf\xE9\"\r\n", 2, "UTF-8"),
        (b"a = \"\xCF\xF0\xE8\xE2\xE5\xF2\"", 1, "UTF-8"),
        (b"a\0=\x001\0", 1, "UTF-8"),
        (b"\0a\0=\x001", 1, "UTF-8"),
        (b"\xFF\xFE\0\0a\0\0\0", 1, "UTF-8"),
        (b"\xFF\xFEa\0\n\0b", 2, "UTF-16LE"),
    ];
    for (bytes, line, encoding) in files {
        let (documents, raw) = read(bytes);
        for document in documents.iter().chain([&raw]) {
            let [error] = &document.diagnostics[..] else { panic!("{}", rendered(document)) };
            assert_eq!((error.code, error.line), ("E004", line));
            assert!(error.message.contains(encoding), "{error}");
        }
    }
}

#[test]
fn slips_of_other_programs_are_named() {
    let slips = [
        ("a = “b”", "smart quote"),
        ("a = \"b”", "smart quote"),
        ("a =\u{a0}1", "no-break space"),
        ("a = 1\n\u{feff}b = 2", "invisible character"),
        ("a = 2 – 1", "typographic dash"),
        (r#"a = "C:\Users\me""#, "Windows path"),
        (r#"import "conf\main.wcl""#, "Windows path"),
        (r#"import "conf\new.wcl""#, "Windows path"),
        (r#"import "conf\\main.wcl""#, "Windows path"),
    ];
    for (source, cause) in slips {
        let report = rendered(&wcl::parse(source, ParseOptions::default()));
        assert!(report.contains(cause), "{source}: {report}");
    }
}
