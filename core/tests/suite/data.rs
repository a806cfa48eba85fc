//! Data formats and added functions, where a case cannot say it: the stack, the limits, and the host's names.

use std::sync::Arc;

use wcl::__private::bindings::{Packed, Spelling, set_option, set_packed_option, to_json, to_yaml};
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

/// Records at two levels whose keys are mostly, but not always, those of the record before.
fn nearly_regular_records() -> Value {
    let record = |number: i64, width: i64, value: &dyn Fn(i64) -> Value| -> Value {
        let mut keys: Vec<i64> = (0..width).collect();
        match number % 11 {
            3 => drop(keys.pop()),
            5 => keys.push(width),
            7 => keys.reverse(),
            9 => keys.clear(),
            _ => {}
        }
        Value::Map(keys.into_iter().map(|key| (format!("k{key}"), value(key))).collect())
    };
    let inner = |number: i64, key: i64| record(number + key, 2, &|leaf| format!("{number} \"é\" {key}\t{leaf}").into());
    let outer = |number: i64| record(number, if number < 30 { 3 } else { 20 }, &|key| inner(number, key));
    Value::List((0..60).map(outer).collect())
}

#[test]
fn a_record_has_its_own_keys_whatever_those_before_it_have() {
    let data = Value::Map([("rows".to_owned(), nearly_regular_records())].into());
    let written = wcl::parse(
        "let d = null\nrows = d.rows",
        ParseOptions { variables: [("d".to_owned(), data.clone())].into(), ..Default::default() },
    );
    let texts = [
        ("d.json", to_json((&data).into())),
        ("d.yaml", to_yaml((&data).into())),
        ("d.toml", written.to_toml().unwrap()),
    ];
    for (name, text) in texts {
        let document = wcl::parse(&format!("rows = import_data(\"{name}\").rows"), with_file(name, text));
        assert_eq!(document.checked().unwrap().values.to_json(), to_json((&data).into()), "{name}");
    }
}

#[test]
fn a_repeated_key_is_found_after_keys_that_were_expected() {
    for width in [2, 16, 17, 40] {
        let entries: String = (0..width).map(|key| format!("\"k{key}\": {key}, ")).collect();
        for (name, repeated) in [("d.json", 0), ("d.json", width - 1), ("d.yaml", 0), ("d.yaml", width - 1)] {
            let text = format!("[{{{entries}\"z\": 0}},\n{{{entries}\"z\": 0}},\n{{{entries}\n\"k{repeated}\": 0}}]");
            let document = wcl::parse(&format!("x = import_data(\"{name}\")"), with_file(name, text));
            let found = document.errors()[0];
            assert!(found.message.contains("is given twice"), "{}", found.message);
            assert_eq!((found.line, found.column), (4, 1), "{name} with {width} keys");
        }
    }
}

#[test]
fn adding_to_a_wide_record_leaves_its_neighbour_as_it_was() {
    let record = format!("{{{}}}", (0..20).map(|key| format!("\"k{key}\": 0, ")).collect::<String>());
    let source = "let d = import_data(\"d.json\")\nlet first = { ...d[0], a = 1 }\nlet second = { ...d[1], b = 2 }\n\
        x = [keys(first)[20], keys(second)[20], len(d[1]), has(d[1], \"a\"), has(second, \"a\")]";
    let document = wcl::parse(source, with_file("d.json", format!("[{record}, {record}]")));
    assert_eq!(document.checked().unwrap().values.to_json(), r#"{"x":["a","b",20,false,false]}"#);
}

#[test]
fn a_later_variable_replaces_one_that_was_read_from_text() {
    let mut options = ParseOptions::default();
    let given = Packed::from_json(r#"{"a": [1], "b": {"c": 2}, "d": 3}"#).unwrap();
    set_packed_option(&mut options, "variables", &given).unwrap();
    set_option(&mut options, "variables", Value::Map([("d".to_owned(), Value::Null)].into()), Spelling::Snake).unwrap();
    let program = wcl::compile("let a = null\nlet b = null\nlet d = null\nx = [a, b, d]", options).unwrap();
    let run = |variables| program.run(variables).checked().unwrap().values.to_json();
    assert_eq!(run([].into()), r#"{"x":[[1],{"c":2},null]}"#);
    assert_eq!(run([("a".to_owned(), Value::Null)].into()), r#"{"x":[null,{"c":2},null]}"#);
}
