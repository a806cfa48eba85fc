//! Rust types from and to WCL.
#![cfg(feature = "serde")]

use std::collections::BTreeMap;
use std::fmt::Debug;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use wcl::{Error, Map, ParseOptions, Value};

#[derive(Debug, Deserialize, Serialize, PartialEq)]
struct Holder<T> {
    it: T,
}

#[derive(Debug, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
enum Check {
    Off,
    Tcp(u16),
    Range(u8, u8),
    Http { path: String },
}

#[track_caller]
fn round_trips<T: Serialize + DeserializeOwned + PartialEq + Debug>(it: T) {
    let holder = Holder { it };
    let text = wcl::to_string(&holder).unwrap();
    assert_eq!(wcl::from_str::<Holder<T>>(&text).unwrap(), holder, "{text}");
    assert_eq!(wcl::format(&text).unwrap(), text);
}

#[track_caller]
fn misfit<T: DeserializeOwned + Debug>(source: &str) -> String {
    wcl::from_str::<Holder<T>>(source).unwrap_err().to_string()
}

#[test]
fn every_shape_round_trips() {
    round_trips((true, 'é', i64::MIN, u32::MAX, -0.5, f64::INFINITY, (), Some(1), None::<u8>));
    round_trips(vec![Check::Off, Check::Tcp(80), Check::Range(1, 2), Check::Http { path: "/${x}\"\0".into() }]);
    round_trips(BTreeMap::from([(-1, "a".to_owned()), (404, "two\n  lines\n".to_owned())]));
    round_trips(BTreeMap::from([(Check::Off, BTreeMap::from([(true, 0.1f32)]))]));
    round_trips(Value::List(vec![Value::Null, 1.into(), 1.0.into(), Map::new().into()]));
}

#[test]
fn writes_blocks_and_short_floats() {
    assert_eq!(wcl::to_string(&Holder { it: Holder { it: 0.1f32 } }).unwrap(), "it {\n  it = 0.1\n}\n");
}

#[test]
fn a_misfit_names_its_path_and_not_its_value() {
    assert_eq!(misfit::<Vec<u8>>("it = [1, \"secret\"]"), "at `it[1]`: expected u8, found a string (<input>:1:10)");
    assert_eq!(misfit::<Holder<u8>>("it { other = 1 }"), "at `it`: missing field `it` (<input>:1:1)");
    assert_eq!(misfit::<i64>("it = 1.5"), "at `it`: expected i64, found a float (<input>:1:6)");
    assert_eq!(misfit::<f32>("it = 1e300"), "at `it`: expected f32, found a float that does not fit (<input>:1:6)");
    assert_eq!(misfit::<[u8; 2]>("it = [1, 2, 3]"), "at `it`: expected a list of 2, found 3 (<input>:1:6)");
    assert_eq!(misfit::<Check>("it = :secret"), "at `it`: expected one of `off`, `tcp`, `range`, `http` (<input>:1:6)");
    assert_eq!(
        misfit::<Check>("it { http { path = 1 } }"),
        "at `it.http.path`: expected a string, found an int (<input>:1:20)"
    );
    assert_eq!(
        misfit::<BTreeMap<u8, u8>>("it = { \"0.1\" = 1 }"),
        "at `it[\"0.1\"]`: expected u8, found a string (<input>:1:16)"
    );
}

#[test]
fn a_document_with_errors_gives_them() {
    let Err(Error::Document(errors)) = wcl::from_str::<Value>("it = missing") else { panic!("expected diagnostics") };
    assert_eq!(errors[0].code, "E040");
}

#[test]
fn refuses_to_write_what_wcl_cannot_hold() {
    let refusal = |result: Result<String, Error>| result.unwrap_err().to_string();
    assert_eq!(refusal(wcl::to_string(&Holder { it: [f64::NAN] })), "at `it[0]`: NaN is no WCL value");
    assert!(refusal(wcl::to_string(&Holder { it: u64::MAX })).starts_with("at `it`: an integer beyond"));
    assert!(refusal(wcl::to_string(&[1])).contains("only a map"));
    assert!(refusal(wcl::to_string(&BTreeMap::from([((1, 2), 3)]))).contains("a key must be"));
}

#[test]
fn values_serialize_and_convert() {
    let document = wcl::parse("b = [1.0]\na = :x", ParseOptions::default());
    assert_eq!(wcl::to_string(&document.values).unwrap(), "b = [1.0]\na = \"x\"\n");
    assert_eq!(wcl::from_value::<Map>(document.values.clone()).unwrap(), *document.values);
}

#[test]
fn a_very_deep_value_is_an_error_on_a_small_stack() {
    let work = || {
        let wrappers: [fn(Value) -> Value; 2] =
            [|inner| vec![inner].into(), |inner| Map::from([("a".to_owned(), inner)]).into()];
        for wrap in wrappers {
            let deep = (0..100_000).fold(Value::Null, |inner, _| wrap(inner));
            assert!(wcl::to_string(&deep).unwrap_err().to_string().contains("nesting deeper"));
            assert!(wcl::from_value::<Value>(deep).unwrap_err().to_string().contains("nesting deeper"));
        }
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_type_that_quotes_what_it_refuses_does_not_quote_a_secret() {
    #[derive(Debug, Deserialize)]
    #[serde(try_from = "String")]
    struct Picky;

    impl TryFrom<String> for Picky {
        type Error = String;

        fn try_from(text: String) -> Result<Self, String> {
            Err(format!("cannot use {text}"))
        }
    }

    let message = |source| wcl::from_str::<BTreeMap<String, Vec<Picky>>>(source).unwrap_err().to_string();
    assert_eq!(
        message("@sensitive\nlet _key = \"hunter2\"\na = [\"plain\"]"),
        "at `a[0]`: cannot use plain (<input>:3:6)"
    );
    let withheld = message("@sensitive\nlet key = \"hunter2\"\na = [upper(key)]");
    assert!(withheld.starts_with("at `a[0]`: ") && !withheld.to_lowercase().contains("hunter2"), "{withheld}");
}
