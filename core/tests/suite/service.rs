//! What a running service needs of a document: stopping it, its files, and reading it in other forms.

use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::{fs, thread};

use serde::Deserialize;
use wcl::__private::bindings::memory_of;
use wcl::{CancelToken, Document, Error, HostFunction, ParseOptions, Value};

/// An expression that takes 10^15 turns, and no memory.
const ENDLESS: &str = "some([range(0, 100000)], n => some(n, a => some(n, b => some(n, c => a + b + c < 0))))";

fn unlimited() -> ParseOptions {
    ParseOptions { max_steps: u64::MAX, ..ParseOptions::default() }
}

fn codes(document: &Document) -> Vec<&str> {
    document.diagnostics.iter().map(|found| found.code).collect()
}

fn with_function(name: &str, function: HostFunction, mut options: ParseOptions) -> ParseOptions {
    options.functions.insert(name.into(), function);
    options
}

#[test]
fn another_thread_cancels_an_endless_document() {
    let (token, (tell, started)) = (CancelToken::new(), mpsc::channel());
    let start = Arc::new(move |_: &[Value]| Ok(Value::Bool(tell.send(()).is_ok())));
    let options = with_function("start", start, ParseOptions { cancel: Some(token.clone()), ..unlimited() });
    let worker = thread::spawn(|| wcl::parse(&format!("let unused = 1\na = start()\nb = {ENDLESS}"), options));
    started.recv().unwrap();
    token.cancel();
    assert_eq!(codes(&worker.join().unwrap()), ["E111"]);
}

#[test]
fn a_timeout_is_reported_alone_where_the_work_was() {
    let document =
        wcl::parse(&format!("a = missing\nb = {ENDLESS}"), ParseOptions { timeout_ms: Some(20), ..unlimited() });
    assert_eq!(codes(&document), ["E112"]);
    assert!(document.diagnostics[0].message.contains("20 ms"), "{:?}", document.diagnostics);
}

#[test]
fn a_cancelled_token_stops_a_document_before_its_syntax_is_judged() {
    let token = CancelToken::new();
    token.cancel();
    for source in ["", "a = 1", "a = ", &"a = 1\n".repeat(50_000), "import \"missing.wcl\""] {
        let document = wcl::parse(source, ParseOptions { cancel: Some(token.clone()), ..unlimited() });
        assert_eq!((codes(&document), document.partial_values.len()), (vec!["E111"], 0));
    }
}

#[test]
fn no_host_function_is_called_after_a_cancellation() {
    let token = CancelToken::new();
    let own = token.clone();
    let stop = Arc::new(move |_: &[Value]| {
        assert!(!own.is_cancelled());
        own.cancel();
        Ok(Value::Null)
    });
    let options = with_function("stop", stop, ParseOptions { cancel: Some(token), ..unlimited() });
    let document = wcl::parse("a = 1\nb = [stop(1), stop(2)]", options);
    assert_eq!((codes(&document), document.diagnostics[0].line), (vec!["E111"], 2));
}

#[test]
fn each_question_has_the_timeout_afresh_and_no_token() {
    let token = CancelToken::new();
    let document =
        wcl::parse("a = 1", ParseOptions { timeout_ms: Some(1000), cancel: Some(token.clone()), ..unlimited() });
    token.cancel();
    assert!(document.evaluate(ENDLESS).unwrap_err().to_string().contains("E112"));
    assert_eq!(document.evaluate("a + 1").unwrap(), Value::Int(2));
}

#[test]
fn a_hosts_signal_is_asked_about_on_the_calling_thread() {
    for stack_bytes in [64 << 10, 8 << 20] {
        let parse = || {
            let mut options = unlimited();
            options.__tools.is_interrupted = Some(|| thread::current().name() == Some("caller"));
            wcl::parse(&format!("a = {ENDLESS}"), options)
        };
        let caller = thread::Builder::new().name("caller".into()).stack_size(stack_bytes).spawn(parse);
        assert_eq!(codes(&caller.unwrap().join().unwrap()), ["E111"]);
    }
}

#[test]
fn the_deepest_document_works_on_a_tiny_stack() {
    let source = format!("{}a = 1{}", "b {".repeat(190), "}".repeat(190));
    let work = move || {
        let document = wcl::parse(&source, ParseOptions::default());
        assert_eq!((codes(&document), document.values.len(), document.blocks().len()), (vec![], 1, 1));
        assert!(document.to_json().contains("\"a\":1") && document.to_yaml().contains("a: 1"));
        assert!(document.to_toml().unwrap().contains("a = 1") && wcl::format(&source).unwrap().contains("a = 1"));
        assert_eq!(document.evaluate("b").unwrap(), document.decode::<Value>().unwrap()["b"]);
    };
    thread::Builder::new().stack_size(128 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn files_lists_what_was_read_even_with_errors() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path().canonicalize().unwrap();
    let main = "import \"net.wcl\"\nimport? \"absent.wcl\"\nimport \"given.wcl\"\n\
        a = [import_raw(\"key.txt\"), import_data(\"a.json\"), import_table(\"a.csv\"), import_raw(\"key.txt\")]\nb = missing";
    let files =
        [("main.wcl", main), ("net.wcl", ""), ("key.txt", "k"), ("a.json", "1"), ("a.csv", "a\n1"), ("other.wcl", "")];
    files.iter().for_each(|(name, text)| fs::write(root.join(name), text).unwrap());
    let options = ParseOptions { files: [("given.wcl".into(), String::new())].into(), ..ParseOptions::default() };
    let document = wcl::parse_file(root.join("..").join(root.file_name().unwrap()).join("main.wcl"), options).unwrap();
    let mut expected: Vec<PathBuf> = files[..5].iter().map(|(name, _)| root.join(name)).collect();
    expected.insert(2, "given.wcl".into());
    assert_eq!((codes(&document), document.files()), (vec!["E040"], &expected[..]));
    assert!(wcl::parse("a = 1", ParseOptions::default()).files().is_empty());
}

#[test]
fn an_expression_sees_lets_blocks_and_hidden_values() {
    let document = wcl::parse("let base = 80\n@hidden\nstep = 2\nservice web { port = base }", ParseOptions::default());
    assert_eq!(document.evaluate("[for n in [1] { service.web.port + base + step * n }]").unwrap()[0], Value::Int(162));
    for (expression, code) in [("1 +", "E002"), ("1 2", "E002"), ("bas", "E040"), ("import_raw(\"a\")", "E011")] {
        let Err(Error::Invalid(message)) = document.evaluate(expression) else { panic!("{expression} is accepted") };
        assert!(message.contains(code) && message.contains("<expression>"), "{message}");
    }
}

#[test]
fn toml_leaves_out_a_null_unless_that_is_denied() {
    let parse = |source, strict| wcl::parse(source, ParseOptions { strict, ..ParseOptions::default() });
    assert_eq!(parse("a = null\nb = 1", false).to_yaml(), "a: null\nb: 1\n");
    assert_eq!(parse("a = null\nb = 1", false).to_toml().unwrap(), "b = 1\n");
    for (source, strict, code) in [("b = 1\na = null", true, "W007"), ("b = 1\na = [null]", false, "E050")] {
        let Err(Error::Document(errors)) = parse(source, strict).to_toml() else { panic!("{source} is written") };
        assert_eq!((errors[0].code, errors[0].line, errors[0].is_error()), (code, 2, true));
    }
}

#[test]
fn a_value_that_does_not_fit_is_cited_where_it_was_made() {
    #[derive(Debug, Deserialize)]
    struct Config {
        web: Server,
    }
    #[derive(Debug, Deserialize)]
    struct Server {
        ports: Vec<u16>,
    }
    let decode = |source| {
        let files = [("net.wcl".into(), "export let ports = [\n  80,\n  70000,\n]".into())].into();
        wcl::parse(source, ParseOptions { files, ..ParseOptions::default() }).decode::<Config>()
    };
    assert_eq!(decode("web { ports = [80] }").unwrap().web.ports, [80]);
    for (source, message) in [
        (
            "import \"net.wcl\"\nweb { ports = ports }",
            "at `web.ports[1]`: expected u16, found an int that does not fit (net.wcl:3:3)",
        ),
        ("a = 1\nweb { }", "at `web`: missing field `ports` (<input>:2:1)"),
        ("a = 1", "missing field `web` (<input>:1:1)"),
    ] {
        assert_eq!(decode(source).unwrap_err().to_string(), message);
    }
}

#[test]
fn memory_follows_the_size_and_the_copy_for_questions() {
    let document = wcl::parse("a = range(0, 100000)", ParseOptions::default());
    let before = memory_of(&document);
    document.evaluate("1").unwrap();
    assert!((1_600_000..4_000_000).contains(&before) && memory_of(&document) > before + 1_600_000, "{before}");
}
