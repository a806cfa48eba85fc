//! Data formats and added functions, where a case cannot say it: the stack, the limits, and the host's names.

use std::sync::Arc;

use wcl::{Document, ParseOptions, Value};

fn codes(document: &Document) -> Vec<&str> {
    document.diagnostics.iter().map(|diagnostic| diagnostic.code).collect()
}

fn with_file(name: &str, text: String) -> ParseOptions {
    let mut options = ParseOptions::default();
    options.files.insert(name.to_owned(), text);
    options
}

#[test]
fn data_nesting_fits_a_small_stack() {
    let nested = |open: &str, close: &str, depth: usize| format!("{}1{}", open.repeat(depth), close.repeat(depth));
    let check = || {
        for (depth, wanted) in [(195, &[][..]), (201, &["E110"]), (100_000, &["E110"])] {
            let texts = [
                ("d.json", nested("[", "]", depth)),
                ("d.json", nested("{\"a\":", "}", depth)),
                ("d.yaml", nested("- ", "", depth)),
                ("d.yaml", (0..depth.min(300)).map(|level| format!("{}a:\n", " ".repeat(level))).collect()),
                ("d.toml", format!("a = {}", nested("{ a.a.a = ", "}", depth / 3))),
            ];
            for (name, text) in texts {
                let source = format!("let d = import_data(\"{name}\")\nx = deep_merge({{ d = d }}, {{ d = d }}).d");
                assert_eq!(codes(&wcl::parse(&source, with_file(name, text))), wanted, "{name} at {depth}");
            }
        }
    };
    let builder = std::thread::Builder::new().stack_size(496 * 1024);
    std::thread::scope(|scope| builder.spawn_scoped(scope, check).unwrap().join().unwrap());
}

#[test]
fn reading_data_counts_against_the_limits() {
    let list = format!("[{}]", "1,".repeat(20_000));
    let aliases = format!("a: &a {}\nb: [{}]", "x".repeat(10_000), "*a,".repeat(300));
    for (name, text) in
        [("d.json", list.clone()), ("d.yaml", list.clone()), ("d.toml", format!("a = {list}")), ("d.yaml", aliases)]
    {
        let (source, options) = (format!("x = len(import_data(\"{name}\"))"), with_file(name, text));
        assert_eq!(codes(&wcl::parse(&source, options.clone())), [""; 0]);
        let few_steps = ParseOptions { max_steps: 300_000, ..options.clone() };
        let little_memory = ParseOptions { max_memory: 1 << 20, ..options };
        for (options, limit) in [(few_steps, "steps"), (little_memory, "memory")] {
            let document = wcl::parse(&source, options);
            assert_eq!(codes(&document), ["E110"], "{name}");
            assert!(document.diagnostics[0].message.contains(limit), "{name}: {}", document.diagnostics[0].message);
        }
    }
}

/// Work that grew with the square of 5,000 would take far more steps than this allows.
#[test]
fn functions_on_collections_are_linear() {
    let calls = [
        "deep_merge(m, m, m)",
        "from_entries(entries(m))",
        "pick(m, keys(m))",
        "omit(m, keys(m))",
        "map(keys(m), k => pick(m, [k]))",
        "map(keys(m), k => get(m, [k, \"n\"], 0))",
        "map(r, n => len(slice(r, n)))",
        "group_by(r, n => \"${n % 2}\")",
        "flat_map(r, n => [n])",
        "update_rows(query(app), \"n\", 1, { n = 2 })",
        "deep_merge(app, app)",
    ];
    for call in calls {
        let source = format!(
            "x = len({call})\nlet r = range(0, 5000)\nlet m = map_values(index_by(r, to_string), n => {{ n = n }})\n\
             for i in r {{ app \"a${{i}}\" {{ n = len(m) }} }}"
        );
        let document = wcl::parse(&source, ParseOptions { max_steps: 8_000_000, ..ParseOptions::default() });
        assert_eq!(codes(&document), [""; 0], "{call}");
    }
}

#[test]
fn a_host_function_wins_over_an_added_built_in() {
    let mut options = ParseOptions::default();
    for name in ["get", "error", "import_data"] {
        options.functions.insert(name.into(), Arc::new(move |_: &[Value]| Ok(name.into())));
    }
    let document = wcl::parse("x = [get(1), map([1], error), \"a\".import_data()]", options);
    assert_eq!(document.to_json(), r#"{"x":["get",["error"],"import_data"]}"#);
}

#[test]
fn an_entry_is_read_by_its_extension() {
    let folder = tempfile::tempdir().unwrap();
    let parse_file = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        wcl::parse_file(folder.path().join(name), ParseOptions::default()).unwrap()
    };
    for (name, text) in [
        ("d.yaml", "a: 8000-8010"),
        ("d.JSON", r#"{"a": "8000-8010"}"#),
        ("d.toml", "a = '8000-8010'"),
        (".env", "a=8000-8010"),
    ] {
        assert_eq!(parse_file(name, text).to_json(), r#"{"a":"8000-8010"}"#);
    }
    for (name, text, code) in
        [("d.json", "[1]", "E001"), ("d.yaml", "a: 1\n---\nb: 2", "E001"), ("d.ini", "a=1", "E002")]
    {
        assert_eq!(codes(&parse_file(name, text)), [code], "{name}");
    }
    let named = |limit| ParseOptions { file_name: Some("d.yaml".into()), max_memory: limit, ..ParseOptions::default() };
    let list = format!("a: [{}]", "1,".repeat(20_000));
    assert_eq!([1 << 30, 1 << 20].map(|limit| codes(&wcl::parse(&list, named(limit))).concat()), ["", "E110"]);
}

#[test]
fn data_files_are_refused_where_imports_are() {
    for function in ["import_data", "import_base64"] {
        let options = ParseOptions { allow_imports: false, ..with_file("d.json", "1".to_owned()) };
        assert_eq!(codes(&wcl::parse(&format!("x = {function}(\"d.json\")"), options)), ["E011"]);
    }
}
