//! The table against its samples, and the cancelling of work that has begun.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use wcl::__private::bindings::{Cancel, Spelling, read_json, set_option, to_json};
use wcl::{CancelToken, Document, Error, ParseOptions, Value};
use wcl_operations::{Answer, OPERATIONS, Operation};

/// It takes little memory, and with no limit on steps `ENDLESS` would run for years.
const SPIN: &str = "let n = range(0, 1000)\nlet spin = f => count(n, a => count(n, b => f(a + b) < 0) < 0)";
const ENDLESS: &str = "spin(x => spin(y => spin(z => x + y + z)))";

fn samples() -> Vec<Value> {
    read_json(include_str!("../../tests/operations.json")).unwrap().as_list().unwrap().to_vec()
}

fn call(document: &Document, name: &str, arguments: &[Value], cancel: Cancel) -> Result<String, Error> {
    Ok(match Operation::named(name)?.call(document, arguments, Spelling::Snake, cancel)? {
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
    let sampled: Vec<Value> = samples().iter().map(|sample| sample["operation"].clone()).collect();
    assert_eq!(sampled, OPERATIONS.iter().map(|operation| operation.name.into()).collect::<Vec<Value>>());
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
        let (document, arguments) = (wcl::parse(source, options), sample["arguments"].as_list().unwrap());
        assert!(matches!(call(&document, name, arguments, by(&cancelled)), Err(Error::Cancelled)), "{name}");
        let answer = call(&document, name, arguments, by(&CancelToken::new())).unwrap();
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
}

#[test]
fn a_token_stops_an_expression_and_a_call_that_waits_for_it() {
    static HAS_BEGUN: AtomicBool = AtomicBool::new(false);
    let mut options = unlimited();
    options.__tools.is_interrupted = Some(|| {
        HAS_BEGUN.store(true, Ordering::Relaxed);
        false
    });
    let document = wcl::parse(SPIN, options);
    HAS_BEGUN.store(false, Ordering::Relaxed);
    let (running, waiting) = (CancelToken::new(), CancelToken::new());
    thread::scope(|scope| {
        let endless = scope.spawn(|| call(&document, "evaluate", &[ENDLESS.into()], by(&running)));
        while !HAS_BEGUN.load(Ordering::Relaxed) {
            thread::sleep(Duration::from_millis(1));
        }
        let behind = scope.spawn(|| call(&document, "blocks", &[], by(&waiting)));
        thread::sleep(Duration::from_millis(20));
        waiting.cancel();
        let behind = behind.join().unwrap();
        running.cancel();
        assert!(matches!((behind, endless.join().unwrap()), (Err(Error::Cancelled), Err(Error::Cancelled))));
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
