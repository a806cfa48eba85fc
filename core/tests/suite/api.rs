//! The Rust API: options, host functions, blocks and queries.

use std::sync::Arc;

use wcl::{Document, Error, MergeConflictMode, ParseOptions, Severity, Value};

fn parse(source: &str) -> Document {
    wcl::parse(source, ParseOptions::default())
}

fn codes(document: &Document) -> Vec<&str> {
    document.diagnostics.iter().map(|diagnostic| diagnostic.code).collect()
}

fn with_function(function: impl Fn(&[Value]) -> Result<Value, String> + Send + Sync + 'static) -> ParseOptions {
    let mut options = ParseOptions::default();
    options.functions.insert("host".into(), Arc::new(function));
    options
}

#[test]
fn a_diagnostic_is_data_and_renders_with_its_places() {
    let options = ParseOptions { file_name: Some("app.wcl".into()), ..ParseOptions::default() };
    let document = wcl::parse("schema \"s\" { n: int }\nfor v in [\"é\"] {\n\ts { n = v }\n}\n", options);
    let [error] = &document.diagnostics[..] else { panic!("{:?}", document.diagnostics) };
    assert_eq!(
        (error.line, error.column, error.end_line, error.end_column, error.range.clone()),
        (3, 10, 3, 11, 49..50)
    );
    let rendered = "\
error[E071]: `n` must be of type `int`, but is the string \"é\"
 --> app.wcl:3:10
  |
3 |     s { n = v }
  |             ^
note: the field is declared here
 --> app.wcl:1:14
  |
1 | schema \"s\" { n: int }
  |              ------
note: in iteration 1, where v is \"é\"
 --> app.wcl:2:5
  |
2 | for v in [\"é\"] {
  |     -";
    assert_eq!(error.to_string(), rendered);
}

#[test]
fn partial_values_hold_whatever_did_evaluate() {
    let document = parse("a = 1\nb = 1 / 0\nc { d = b, e = 2 }");
    assert_eq!(
        (codes(&document), document.partial_values.to_json().as_str()),
        (vec!["E051"], r#"{"a":1,"c":{"e":2}}"#)
    );
}

#[test]
fn strict_makes_warnings_errors() {
    let document = wcl::parse("let a = 1", ParseOptions { strict: true, ..ParseOptions::default() });
    assert_eq!((codes(&document), document.errors()[0].severity), (vec!["W002"], Severity::Error));
}

#[test]
fn the_merge_option_lets_the_last_fragment_win() {
    let options = ParseOptions { merge_conflict_mode: MergeConflictMode::LastWins, ..ParseOptions::default() };
    assert_eq!(wcl::parse("partial a { v = 1 }\npartial a { v = 2 }", options).to_json(), r#"{"a":{"v":2}}"#);
}

#[test]
fn a_host_function_gets_plain_data_and_may_parse_again() {
    let options =
        with_function(|arguments| Ok(Value::List([arguments, &[parse("x = 6 * 7").values["x"].clone()]].concat())));
    let document = wcl::parse("v = host(:s, ref(a), 1.5)\nb a { n = 1 }", options);
    assert_eq!(document.to_json(), r#"{"v":["s",{"n":1},1.5,42],"b":{"a":{"n":1}}}"#);
}

#[test]
fn a_host_function_that_fails_or_panics_is_e056() {
    let failures = [
        (with_function(|_| Err("no vault".into())), "no vault"),
        (with_function(|_| panic!("no vault")), "no vault"),
        (with_function(|_| Ok(Value::Float(f64::NAN))), "NaN"),
    ];
    for (options, words) in failures {
        let document = wcl::parse("v = host()\nw = 1", options);
        assert_eq!((codes(&document), document.partial_values.to_json().as_str()), (vec!["E056"], r#"{"w":1}"#));
        assert!(document.diagnostics[0].message.contains(words));
    }
}

#[test]
fn a_declared_function_is_not_called_with_wrong_arguments() {
    for (call, expected) in [("host(\"k\")", vec![]), ("host(1)", vec!["E050"]), ("host()", vec!["E050"])] {
        let source = format!("declare host(key: string) -> int\nv = {call}");
        assert_eq!(codes(&wcl::parse(&source, with_function(|_| Ok(Value::Int(1))))), expected, "{call}");
    }
}

#[test]
fn a_host_function_is_called_once_however_long_its_caller_waits() {
    let calls = Arc::new(std::sync::atomic::AtomicI64::new(0));
    let options = with_function(move |_| Ok(Value::Int(calls.fetch_add(1, std::sync::atomic::Ordering::SeqCst))));
    assert_eq!(wcl::parse("v = [host(), w, host()]\nw = 1 + 1", options).to_json(), r#"{"v":[0,2,1],"w":2}"#);
}

#[test]
fn blocks_have_attributes_children_and_named_arguments() {
    let document = parse(
        "decorator_schema \"retry\" { times: int\n delay: int @default(5) }\n@retry(3)\njob a { n = 1\n step { run = :x } }\nother {}",
    );
    assert_eq!(document.blocks().iter().map(|block| block.kind.as_str()).collect::<Vec<_>>(), ["job", "other"]);
    let [job] = &document.blocks_of_type("job")[..] else { panic!() };
    assert_eq!((job.id.as_deref(), job.get("n"), job.attributes.len()), (Some("a"), Some(&Value::Int(1)), 1));
    assert_eq!(job.children[0].get("run"), Some(&"x".into()));
    assert!(job.has_decorator("retry"));
    assert_eq!(
        Vec::from_iter(job.decorators[0].args.clone()),
        [("times".into(), 3.into()), ("delay".into(), 5.into())]
    );
}

#[test]
fn queries_see_lets_and_refuse_bad_pipelines() {
    let document = parse("let _low = 1\ns a { p = 1 }\ns b { p = 2 }");
    assert_eq!(document.query("s | .p > _low | .id").unwrap(), Value::List(vec!["b".into()]));
    for (pipeline, words) in [("s |", "E002"), ("s | .p > nowhere", "E040"), ("s | .p > \"x\"", "E050")] {
        assert!(
            matches!(document.query(pipeline), Err(Error::Invalid(message)) if message.contains(words)),
            "{pipeline}"
        );
    }
}

#[test]
fn a_document_answers_many_queries_from_many_threads() {
    let document = parse("for i in range(0, 50) { s s${i} { p = i } }");
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| {
                for round in 0..1500 {
                    let found = document.query(&format!("s | .p == {} | .id", round % 50)).unwrap();
                    assert_eq!(found[0].as_str(), Some(format!("s{}", round % 50).as_str()));
                }
            });
        }
    });
}

#[test]
fn an_unreadable_entry_file_is_an_error_and_not_a_diagnostic() {
    let folder = tempfile::tempdir().unwrap();
    let missing = wcl::parse_file(folder.path().join("none.wcl"), ParseOptions::default());
    assert!(matches!(missing, Err(Error::Io { source, .. }) if source.kind() == std::io::ErrorKind::NotFound));
}

#[test]
fn the_example_configuration_gives_its_services() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/config");
    let mut options = ParseOptions::default();
    options.variables.insert("env".into(), "prod".into());
    let document = wcl::parse_file(format!("{folder}/main.wcl"), options).unwrap();
    assert_eq!(document.diagnostics, []);
    let line = |(id, service): (&String, &Value)| {
        format!("{id} {}:{}\n", service["host"].as_str().unwrap(), service["port"].as_int().unwrap())
    };
    let lines: String = document.values["service"].as_map().unwrap().iter().map(line).collect();
    assert_eq!(lines, std::fs::read_to_string(format!("{folder}/services.txt")).unwrap());
}
