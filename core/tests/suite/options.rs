//! The options. `tests/options.json` has a sample of each, which the command and every binding run too.

use std::collections::BTreeSet;
use std::sync::Arc;

use wcl::__private::bindings::{Spelling, read_json, set_option};
use wcl::__private::tools::{Code, deny_warnings, option_names};
use wcl::{Document, ParseOptions, Value};

use crate::conformance::rendered;

fn samples() -> Vec<Value> {
    read_json(include_str!("../options.json")).unwrap().as_list().unwrap().to_vec()
}

/// The values and diagnostics of a sample's document, with its options but for the one that is `left_out`.
fn report(sample: &Value, left_out: Option<&str>) -> String {
    let Value::Map(given) = &sample["options"] else { panic!("the options are no map") };
    let mut options = ParseOptions::default();
    for (name, value) in given.iter().filter(|(name, _)| Some(name.as_str()) != left_out) {
        if name == "functions" {
            options.functions.insert("echo".into(), Arc::new(|arguments| Ok(Value::List(arguments.to_vec()))));
        } else {
            set_option(&mut options, name, value.clone(), Spelling::Snake).unwrap();
        }
    }
    let document = wcl::parse(sample["source"].as_str().unwrap(), options);
    document.partial_values.to_json() + &rendered(&document)
}

#[test]
fn the_fields_the_names_and_the_samples_are_the_same_options() {
    // The pattern has no `..`, so a new field does not compile until it is listed. A token is no data.
    macro_rules! fields {
        ($($field:ident)*) => {{
            let ParseOptions { $($field: _,)* cancel: _, __tools: _, __non_exhaustive: () } = ParseOptions::default();
            BTreeSet::from([$(stringify!($field)),*])
        }};
    }
    let fields = fields!(
        variables functions root_dir files allow_imports lib_paths no_default_lib_paths merge_conflict_mode strict deny
        file_name max_import_depth max_macro_depth max_loop_depth max_iterations max_steps max_memory max_source_bytes
        timeout_ms schemas policies env_prefix secrets_dir
    );
    assert_eq!(fields, option_names().collect());
    let samples = samples();
    let mut sampled: Vec<&str> = samples.iter().map(|sample| sample["option"].as_str().unwrap()).collect();
    sampled.sort_unstable();
    assert_eq!(sampled, Vec::from_iter(fields));
}

#[test]
fn each_sample_shows_its_text_only_with_its_option() {
    for sample in samples() {
        let (option, shows) = (sample["option"].as_str().unwrap(), sample["shows"].as_str().unwrap());
        let (with, without) = (report(&sample, None), report(&sample, Some(option)));
        assert!(with.contains(shows), "with {option}: {with}");
        // This sample's library is in /usr/share, which is a default folder only on Unix and unless this is set.
        let finds_no_library = cfg!(not(unix)) || std::env::var_os("XDG_DATA_DIRS").is_some();
        if option != "no_default_lib_paths" || !finds_no_library {
            assert!(!without.contains(shows), "without {option}: {without}");
        }
    }
}

/// It has the warnings W001, W002 and E080.
const WARNED: &str = "let spare = 0\nlet n = 1\nb { let n = 2\n v = n }\n@warning\nvalidation \"v\" { check = false\n message = \"no\" }";

fn denying(codes: &[&str]) -> ParseOptions {
    ParseOptions { deny: codes.iter().map(|code| code.to_string()).collect(), ..ParseOptions::default() }
}

fn error_codes(document: &Document) -> BTreeSet<&'static str> {
    document.errors().iter().map(|error| error.code).collect()
}

#[test]
fn deny_makes_errors_of_the_warnings_that_it_names() {
    for named in [&[][..], &["W001"], &["W002", "E080"]] {
        assert_eq!(error_codes(&wcl::parse(WARNED, denying(named))), named.iter().copied().collect());
    }
    for options in [denying(&["all"]), ParseOptions { strict: true, ..denying(&["W001"]) }] {
        assert_eq!(error_codes(&wcl::parse(WARNED, options)), ["W001", "W002", "E080"].into());
    }
    assert!(!wcl::parse("@allow(unused)\nlet n = 1", denying(&["all"])).has_errors());
}

#[test]
fn deny_and_strict_cover_every_warning() {
    let warning = wcl::parse("let n = 1", ParseOptions::default()).diagnostics.remove(0);
    let is_error_under = |options: &ParseOptions, code| {
        let mut found = [warning.clone()];
        found[0].code = code;
        deny_warnings(&mut found, options);
        found[0].is_error()
    };
    let strict = ParseOptions { strict: true, ..ParseOptions::default() };
    for code in Code::ALL.iter().map(|code| code.name()).filter(|code| code.starts_with('W')) {
        let mut options = ParseOptions::default();
        set_option(&mut options, "deny", Value::List(vec![code.into()]), Spelling::Snake).unwrap();
        assert!(is_error_under(&options, code) && is_error_under(&denying(&["all"]), code), "{code}");
        assert!(is_error_under(&strict, code) && !is_error_under(&ParseOptions::default(), code), "{code}");
    }
}

#[test]
fn an_unknown_code_in_deny_is_refused() {
    for (json, says) in [
        (r#"["w002"]"#, "did you mean `W002`?"),
        (r#"["ALL"]"#, "did you mean `all`?"),
        (r#"["E001"]"#, "`E001` is not the code of a warning"),
        (r#"["unused"]"#, "one of W001, W002"),
        (r#""W002""#, "must be a list of warning codes, or \"all\""),
        ("[2]", "must be a list"),
    ] {
        let refusal = set_option(&mut ParseOptions::default(), "deny", read_json(json).unwrap(), Spelling::Snake);
        assert!(refusal.unwrap_err().to_string().contains(says), "{json}");
    }
    // Set directly, it is an error of the document, even of one that is never evaluated.
    for (source, max_source_bytes) in [("", 9), ("a = ", 9), ("a = 1", 0)] {
        let document = wcl::parse(source, ParseOptions { max_source_bytes, ..denying(&["w002"]) });
        assert!(document.errors()[0].message.contains("did you mean `W002`?"), "{}", rendered(&document));
    }
}

/// The command refuses these, so this cannot be a case.
#[test]
fn a_host_may_pass_variables_that_are_not_wanted() {
    let mut options = ParseOptions::default();
    options.variables.extend([("debgu".into(), Value::Bool(true)), ("name".into(), "b".into())]);
    let document = wcl::parse("let debug = false\napp { name = \"a\", on = debug }", options);
    assert_eq!(document.diagnostics.iter().map(|found| found.code).collect::<Vec<_>>(), ["W004", "W004"]);
    assert_eq!(document.to_json(), r#"{"app":{"name":"a","on":false}}"#);
}
