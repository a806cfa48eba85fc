//! Random documents, each with one edited line: a diff must blame that line, and no other, for every change.

use proptest::prelude::*;
use proptest::sample::Index;
use wcl::{Document, ParseOptions, Value};
use wcl_tooling::diff;

use crate::properties::seeded;

/// One line of a document, as the texts that it may have.
type Line = Vec<String>;

fn line(texts: &[&str]) -> Line {
    texts.iter().map(|&text| text.to_owned()).collect()
}

/// What is asked of the services. Each is one attribute of every document.
const QUESTIONS: &[&str] = &[
    "query(service | has(.tls))",
    "query(service | !has(.tls))",
    "query(service | .tls == true)",
    "query(service | has(.probe))",
    "query(service | has(.probe.path))",
    "query(service | has(.labels.team))",
    "query(service | .probe.period > 15)",
    "query(service | .port > 8001)",
    "query(service | .port > limit)",
    "query(service | .labels.team == team)",
    "query(service | has(.tls) | .port > 8000)",
    "query(service | @internal)",
    "query(service | @tier.level == 2)",
    "query(service | has(.note))",
    "query(..probe)",
    "query(service.probe | has(.path))",
    "query(service).filter(s => has(s, \"tls\"))",
    "query(service).filter(s => has_decorator(s, \"internal\"))",
    "query(service).filter(s => len(keys(s)) > 3)",
    "[for s in query(service) { if has(s, \"probe\") { s } }]",
];

/// What is made of each answer, in place of `@`.
const USES: &[&str] = &[
    "len(@)",
    "len(@) > 1",
    "@.map(s => has(s, \"port\") ? s.port : 0)",
    "sum(@.map(s => 1))",
    "\"${len(@)} found\"",
    "count(@, s => has(s, \"labels\"))",
    "some(@, s => has(s, \"tls\"))",
    "count(@, s => len(keys(s)) > 3)",
];

fn service(name: &str, port: u32) -> Vec<Line> {
    vec![
        line(&["", "@internal"]),
        line(&["@tier(level = 1)", "@tier(level = 2)", "@tier(level = level)"]),
        line(&[&format!("service {name} {{")]),
        line(&[&format!("port = base + {port}"), &format!("port = base + {}", port + 2)]),
        line(&["", "tls = true", "tls = secure", "if secure { tls = true }", "if !secure { tls = false }"]),
        line(&["", "labels = { team = team }", "labels = { if watched { team = \"a\" } }"]),
        line(&["", "probe { period = 10 }", "if watched { probe { period = 20, if secure { path = \"/\" } } }"]),
        line(&["note = null", "note = secure ? \"safe\" : null"]),
        line(&["}"]),
    ]
}

fn lines() -> Vec<Line> {
    let head = [
        line(&["let secure = true", "let secure = false"]),
        line(&["let watched = true", "let watched = false"]),
        line(&["let extra = true", "let extra = false"]),
        line(&["let base = 8000", "let base = 8001"]),
        line(&["let limit = 8000", "let limit = 8002"]),
        line(&["let level = 1", "let level = 2"]),
        line(&["let team = \"a\"", "let team = \"b\""]),
        line(&["decorator_schema \"internal\" { target = [block] }"]),
        line(&["decorator_schema \"tier\" { target = [block], level: int }"]),
        line(&["@open schema \"service\" { note: string @optional }"]),
        line(&["@open schema \"probe\" {}"]),
    ];
    let last = [vec![line(&["if extra {"])], service("jobs", 2), vec![line(&["}"])]].concat();
    [head.to_vec(), service("web", 0), service("api", 1), last].concat()
}

fn evaluate(lines: &[&str]) -> Document {
    let document = wcl::parse(&lines.join("\n"), ParseOptions::default());
    assert!(!document.has_errors(), "{}", document.errors()[0]);
    document
}

/// The lines that a change names, on either side.
fn blamed(change: &Value) -> Vec<usize> {
    let causes = change["causes"].as_list().unwrap().iter().flat_map(|cause| cause.as_map().unwrap().values());
    let mut lines: Vec<usize> = causes.map(|site| site["line"].as_int().unwrap() as usize).collect();
    lines.sort_unstable();
    lines.dedup();
    lines
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn the_edited_line_is_the_only_cause(
        picks in proptest::collection::vec(any::<Index>(), lines().len()),
        (place, other) in any::<(Index, Index)>(),
        asked in proptest::collection::vec(any::<(Index, Index)>(), 1..6),
    ) {
        let lines = lines();
        let answer = |(number, (question, usage)): (usize, &(Index, Index))| {
            format!("answer{number} = {}", usage.get(USES).replace('@', question.get::<&str>(QUESTIONS)))
        };
        let answers: Vec<String> = asked.iter().enumerate().map(answer).collect();
        let picked = lines.iter().zip(&picks).map(|(texts, pick)| pick.get(texts));
        let old: Vec<&str> = picked.chain(&answers).map(String::as_str).collect();

        let editable: Vec<usize> = (0..lines.len()).filter(|&number| lines[number].len() > 1).collect();
        let edited = *place.get(&editable);
        let others: Vec<&String> = lines[edited].iter().filter(|&text| text != old[edited]).collect();
        let mut new = old.clone();
        new[edited] = other.get(&others).as_str();

        let changes = diff(&evaluate(&old), &evaluate(&new)).unwrap().into_value();
        for change in changes.as_list().unwrap() {
            let (path, text) = (change["path"].as_str().unwrap(), old.join("\n"));
            prop_assert_eq!(blamed(change), [edited + 1], "{} after the edit `{}` of\n{}", path, new[edited], text);
        }
    }
}
