//! Random variants of a chart that is used twice and amended by production, under `diff`, `explain` and the edits.

use proptest::prelude::*;
use proptest::sample::Index;
use wcl::{Document, ParseOptions, Value};
use wcl_tooling::{Edit, diff};

use crate::properties::seeded;

/// `«a¦b»` marks the texts that a line may have. No secret may be shown by any tool.
const FILES: [(&str, &str); 4] = [
    (
        "prod",
        r#"import "base"
let live = «true¦false»
let least = «2¦9»
@override
chart front {
  «¦replicas = replicas + 3¦if live { replicas = 7 }»
  «¦image { repo = "mirror" }¦if live { image { tag = "live" } }»
  «¦env { C = "3" }¦env { remove [A] }¦if live { env { A = "${A}!" } }»
  «¦keys { token = "hunter2-c" }¦keys { size = 3 }»
  «¦manifest web { spec { labels { zone = "a" } } }¦manifest web { remove [probe] }»
}
«¦@override app base { limits { cpu = 8 } }¦@override app web { env { deep { y = 5 } } }»
@override
query(..containers | «has(.image)¦.copies >= least¦has(.debug)») {
  image = "«a¦b».test/${image}"
}"#,
    ),
    (
        "base",
        r#"import "chart" as chart
import "names" as names
let big = «true¦false»
@sensitive let passed = "hunter2-«a¦b»"
chart front {
  name = "front«¦-end»"
  replicas = «2¦3»
  «¦password = "hunter2-d"¦note = passed¦env { P = passed }»
  «¦image { tag = "2" }¦image = { tag = "3" }»
  «¦hosts b { n = 2 }¦hosts a { n = 3 }¦if big { hosts c { n = 4 } }»
  «¦ports { port = 443 }¦for p in big ? [1, 2] : [1] { ports { port = p } }»
}
chart back {
  name = "back"
  «¦if big { replicas = 5 }¦if big { image { repo = "big" } }»
}
@hidden app base {
  n = «1¦2»
  summary = "${n} «copies¦replicas»"
  limits { cpu = «1¦2», memory = 2 }
  env = { A = "«1¦one»", B = "2", deep = { x = 1, y = 2 } }
}
@hidden app other { n = 6, summary = "other", env = { A = "0", deep = {} } }
@extends(«base¦other¦big ? base : other»)
app web {
  «¦n = 3¦if big { n = n + 10 }»
  «¦env { B = "3" }¦env { deep { x = 4 } }»
}
@extends(web)
app api { «¦own = 1¦remove [summary]» }
link = front.url
shared = { size = names.standard.size, found = names.found }"#,
    ),
    (
        "chart",
        r#"import "names" as names
schema "probe" {
  port: int @default(«80¦90»)
  admin: int @default(self.port + «1¦2»)
}
let name: string
let replicas: int = «1¦4»
let image: {
  repo: string @default("«hub¦quay»")
  tag: string @default("«1¦0»")
  full: string @default("${self.repo}«:¦@»${self.tag}")
}
let hosts: map(string, {
  n: int
  up: bool @default(«true¦false»)
}) = { a = { n = 1 } }
let ports: list({
  port: int
  protocol: string @default("«TCP¦UDP»")
}) = [{ port = 80 }]
let env: map = { A = "«1¦one»" }
@sensitive let password: string = "hunter2-e"
let keys: { token: string @default("hunter2-f") @sensitive, size: int @default(1), both: string @default("${self.token}${self.size}") }
let note: string = ""
export let url = "«http¦https»://${name}"
manifest web {
  title = names.full(name, suffix = "«web¦www»")
  spec {
    labels = { app = name, tier = names.tier }
    containers main { image = image.full, copies = replicas, env = env, ports = ports, hosts = hosts }
    containers side { picture = image, auth = "u:${password}", keys = keys, note = note }
  }
  probe {}
}
«¦if replicas > 2 { manifest budget { least = 1 } }»"#,
    ),
    (
        "names",
        r#"export let tier = "«gold¦free»"
export let full = (name: string, suffix: string = "x",
  between = "«-¦_»") => "${name}${between}${suffix}"
plan small { size = «1¦2» }
«¦plan large { size = 3 }»
export let standard = ref(small)
export let found = len(query(plan))"#,
    ),
];

struct Line {
    file: &'static str,
    number: usize,
    texts: Vec<String>,
}

fn lines() -> Vec<Line> {
    let line = |file, (text, number): (&str, usize)| {
        let texts = match text.split(['«', '»']).collect::<Vec<_>>()[..] {
            [before, choices, after] => choices.split('¦').map(|choice| [before, choice, after].concat()).collect(),
            _ => vec![text.to_owned()],
        };
        Line { file, number, texts }
    };
    FILES.into_iter().flat_map(|(file, text)| text.lines().zip(1..).map(move |each| line(file, each))).collect()
}

fn variants() -> impl Strategy<Value = Vec<String>> {
    let pick =
        |picks: Vec<Index>| lines().iter().zip(picks).map(|(line, pick)| pick.get(&line.texts).clone()).collect();
    proptest::collection::vec(any::<Index>(), lines().len()).prop_map(pick)
}

fn text_of(variant: &[String], file: &str) -> String {
    lines().iter().zip(variant).filter(|(line, _)| line.file == file).map(|(_, text)| format!("{text}\n")).collect()
}

fn evaluate(variant: &[String], entry: &str, text: &str) -> Document {
    let mut options = ParseOptions { file_name: Some(entry.to_owned()), ..ParseOptions::default() };
    let others = FILES.into_iter().filter(|&(file, _)| file != entry);
    options.files = others.map(|(file, _)| (file.to_owned(), text_of(variant, file))).collect();
    wcl::parse(text, options)
}

fn valid(variant: &[String], entry: &str) -> Document {
    let document = evaluate(variant, entry, &text_of(variant, entry));
    assert!(!document.has_errors(), "{}", document.errors()[0]);
    document
}

/// Each scalar with its path.
fn scalars(document: &Document) -> Vec<(String, Value)> {
    let (mut pending, mut found) = (vec![(String::new(), Value::Map((*document.values).clone()))], Vec::new());
    while let Some((path, value)) = pending.pop() {
        match value {
            Value::Map(map) => pending.extend(map.into_iter().map(|(key, inner)| (format!("{path}.{key}"), inner))),
            Value::List(list) => {
                pending.extend(list.into_iter().zip(0..).map(|(inner, at)| (format!("{path}[{at}]"), inner)))
            }
            scalar => found.push((path[1..].to_owned(), scalar)),
        }
    }
    found
}

proptest! {
    #![proptest_config(seeded(400))]

    /// Where a line gives a new definition, that which it replaces is named too.
    #[test]
    fn diff_blames_the_edited_line(old in variants(), (place, other) in any::<(Index, Index)>()) {
        let lines = lines();
        let edited = *place.get(&(0..lines.len()).filter(|&at| lines[at].texts.len() > 1).collect::<Vec<_>>());
        let Line { file, number, texts } = &lines[edited];
        let mut new = old.clone();
        new[edited] = (*other.get(&texts.iter().filter(|&text| *text != old[edited]).collect::<Vec<_>>())).clone();

        let found = diff(&valid(&old, "prod"), &valid(&new, "prod")).unwrap();
        let (report, wanted) = (found.to_text("", false), format!("{file}:{number}"));
        prop_assert!(!report.contains("hunter2"), "{}", report);
        for change in found.into_value().as_list().unwrap() {
            let sites = change["causes"].as_list().unwrap().iter().flat_map(|cause| cause.as_map().unwrap().values());
            let blamed: Vec<String> =
                sites.map(|site| format!("{}:{}", site["file"].as_str().unwrap(), site["line"].as_int().unwrap())).collect();
            let replaces = texts.iter().any(|text| text.trim().is_empty() || text.contains("app api"));
            let is_right = blamed.contains(&wanted) && (replaces || blamed.iter().all(|line| *line == wanted));
            prop_assert!(is_right, "{:?} after {}: `{}` -> `{}`\n{}", change["path"], wanted, old[edited], new[edited], report);
        }
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn explain_has_a_place_for_each_value_and_shows_no_secret(variant in variants()) {
        let document = valid(&variant, "prod");
        let inputs = ["image.full", "keys.token", "keys.both", "keys", "env", "note", "password"];
        let paths = scalars(&document).into_iter().map(|(path, _)| path);
        for path in paths.chain(inputs.map(|input| format!("chart.front.{input}"))) {
            let tree = document.explain(&path).unwrap();
            let text = format!("{tree}\n{tree:?}");
            // The first line of the entry stands for text that nobody wrote.
            prop_assert!(tree.line > 0 && !text.contains("hunter2") && !text.contains("prod:1:1)"), "{}", tree);
        }
    }

    #[test]
    fn an_edit_changes_only_its_own_value(variant in variants(), entry in prop_oneof![Just("prod"), Just("base")]) {
        let document = valid(&variant, entry);
        let before = scalars(&document);
        // Nothing else reads these.
        let is_free = |path: &str| path.starts_with("chart.") || (path.starts_with("app.api") && !path.ends_with(".n"));
        for (path, old) in before.iter().filter(|(path, _)| is_free(path)) {
            let (text, new) = if old.as_int().is_some() { ("77", Value::Int(77)) } else { ("\"new\"", "new".into()) };
            for (edit, wanted) in [(Edit::set(path, text), Some(&new)), (Edit::remove(path), None)] {
                let edited = match edit.unwrap().apply(&document) {
                    Ok(edited) => edited,
                    Err(refusal) => {
                        let is_default = wanted.is_none() && path.contains(".probe.");
                        prop_assert!(path.contains('[') || is_default, "{}: {}", path, refusal);
                        continue;
                    }
                };
                let after = evaluate(&variant, entry, &edited);
                prop_assert!(!after.has_errors(), "{}\n{}\n{}", path, after.errors()[0], edited);
                let after = scalars(&after);
                let found = after.iter().find(|(other, _)| other == path).map(|(_, value)| value);
                prop_assert_eq!(found, wanted, "{}\n{}", path, edited);
                let follows = |other: &str| [(".port", ".admin"), (".copies", ".image"), (".image", ".image")]
                    .iter().any(|(read, reader)| path.strip_suffix(read).is_some_and(|block| other == format!("{block}{reader}")));
                let moved = before.iter().find(|each| each.0 != *path && !follows(&each.0) && !after.contains(each));
                prop_assert_eq!(moved, None, "{}\n{}", path, edited);
            }
        }
    }
}
