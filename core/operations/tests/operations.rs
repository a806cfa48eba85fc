//! The table against its samples, and the cancelling of work that has begun.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use wcl::__private::bindings::{Cancel, Spelling, read_json, set_option, to_json};
use wcl::{CancelToken, Document, Error, ParseOptions, Value};
use wcl_operations::{Answer, Operation, Target};

/// It takes little memory, and with no limit on steps `ENDLESS` would run for years.
const SPIN: &str = "let n = range(0, 1000)\nlet spin = f => count(n, a => count(n, b => f(a + b) < 0) < 0)";
const ENDLESS: &str = "spin(x => spin(y => spin(z => x + y + z)))";

fn samples() -> Vec<Value> {
    read_json(include_str!("../../tests/operations.json")).unwrap().as_list().unwrap().to_vec()
}

fn call(document: &Document, name: &str, arguments: &[Value], cancel: Cancel) -> Result<String, Error> {
    ask(Target::Document(document), name, arguments, cancel)
}

fn ask(target: Target<'_>, name: &str, arguments: &[Value], cancel: Cancel) -> Result<String, Error> {
    Ok(match Operation::named(name)?.ask(target, arguments, Spelling::Snake, cancel, None)? {
        Answer::Text(text) => text,
        data => data.read(to_json),
    })
}

fn by(token: &CancelToken) -> Cancel {
    Cancel { token: Some(token.clone()), is_interrupted: None }
}

fn unlimited() -> ParseOptions {
    let mut options = ParseOptions::default();
    for limit in ["max_steps", "max_memory"] {
        set_option(&mut options, limit, i64::MAX.into(), Spelling::Snake).unwrap();
    }
    options
}

#[test]
fn every_operation_has_a_sample() {
    let mut sampled: Vec<String> =
        samples().iter().map(|sample| sample["operation"].as_str().unwrap().into()).collect();
    let mut names: Vec<&str> = Operation::all().map(|operation| operation.name).collect();
    sampled.sort_unstable();
    names.sort_unstable();
    assert_eq!(sampled, names);
}

#[test]
fn every_sample_holds_and_can_be_cancelled() {
    let cancelled = CancelToken::new();
    cancelled.cancel();
    for sample in samples() {
        let [name, source, shows, hides] =
            ["operation", "source", "shows", "hides"].map(|key| sample[key].as_str().unwrap());
        let mut options = ParseOptions::default();
        set_option(&mut options, "files", sample["files"].clone(), Spelling::Snake).unwrap();
        let (document, arguments) = (wcl::parse(source, options.clone()), sample["arguments"].as_list().unwrap());
        let new = wcl::parse(sample["new_source"].as_str().unwrap_or_default(), options.clone());
        let program = wcl::compile(source, options).unwrap();
        let target = match sample["target"].as_str() {
            Some("documents") => Target::Documents(&document, &new),
            Some("program") => Target::Program(&program),
            Some("nothing") => Target::Nothing,
            _ => Target::Document(&document),
        };
        assert!(matches!(ask(target, name, arguments, by(&cancelled)), Err(Error::Cancelled)), "{name}");
        let answer = ask(target, name, arguments, by(&CancelToken::new())).unwrap();
        assert!(answer.contains(shows) && !answer.contains(hides), "{name}: {answer}");
    }
}

#[test]
fn a_wrong_name_or_argument_is_invalid() {
    let document = wcl::parse("a = 1", ParseOptions::default());
    let refusal =
        |name, arguments: &[Value]| call(&document, name, arguments, Cancel::default()).unwrap_err().to_string();
    assert!(refusal("value", &[]).starts_with("unknown operation `value`; the operations are values, "));
    assert_eq!(refusal("query", &[]), "`query` takes the query, but got 0");
    assert_eq!(refusal("files", &[Value::Null]), "`files` takes no arguments, but got 1");
    assert_eq!(refusal("query", &[Value::Int(1)]), "the query must be a string");
    assert_eq!(refusal("inputs", &[]), "`inputs` is asked of a program");
    assert_eq!(refusal("call", &["f".into(), 1.into()]), "the arguments must be a list");
    assert!(refusal("to_format", &["yml".into(), Vec::new().into()]).starts_with("unknown format `yml`; the formats"));
    let misspelt = read_json(r#"[{"set": "a", "valeu": 1}]"#).unwrap();
    assert!(refusal("edit", &["a = 1".into(), misspelt]).starts_with("a change must be {set, value}"));
}

#[test]
fn a_token_stops_an_expression_for_which_no_other_call_waits() {
    static HAS_BEGUN: AtomicBool = AtomicBool::new(false);
    let mut options = unlimited();
    options.__tools.is_interrupted = Some(|| {
        HAS_BEGUN.store(true, Ordering::Relaxed);
        false
    });
    let document = wcl::parse(SPIN, options);
    HAS_BEGUN.store(false, Ordering::Relaxed);
    let (running, other) = (CancelToken::new(), CancelToken::new());
    thread::scope(|scope| {
        let endless = scope.spawn(|| call(&document, "evaluate", &[ENDLESS.into()], by(&running)));
        while !HAS_BEGUN.load(Ordering::Relaxed) {
            thread::sleep(Duration::from_millis(1));
        }
        let meanwhile =
            [call(&document, "blocks", &[], by(&other)), call(&document, "evaluate", &["1".into()], by(&other))];
        running.cancel();
        assert_eq!(meanwhile.map(Result::unwrap), ["[]", "1"]);
        assert!(matches!(endless.join().unwrap(), Err(Error::Cancelled)));
    });
    assert_eq!(call(&document, "evaluate", &["len(n)".into()], Cancel::default()).unwrap(), "1000");
}

/// The host is first asked after 20 ms, so only work that has begun can hear of this interrupt.
#[test]
fn an_interrupt_stops_the_writers_and_blocks_midway() {
    let interrupted = || Cancel { token: None, is_interrupted: Some(|| true) };
    // The values are shared, so they are small in memory and take long to write.
    let source = "let row = range(0, 2000)\nfor i in range(0, 10000) { sheet { cells = row } }";
    let document = wcl::parse(source, unlimited());
    for name in ["to_json", "to_yaml", "to_toml", "blocks"] {
        let outcome = call(&document, name, &[], interrupted()).map(|text| text.len());
        assert!(matches!(outcome, Err(Error::Cancelled)), "{name}: {outcome:?}");
    }
}

#[test]
fn a_token_stops_a_call_that_waits_for_the_lock() {
    let (document, token) = (wcl::parse("a = 1", ParseOptions::default()), CancelToken::new());
    let outcome = document.with_retained(|_| {
        thread::scope(|scope| {
            let waiting = scope.spawn(|| call(&document, "blocks", &[], by(&token)));
            thread::sleep(Duration::from_millis(20));
            token.cancel();
            waiting.join().unwrap()
        })
    });
    assert!(matches!(outcome, Err(Error::Cancelled)));
}
