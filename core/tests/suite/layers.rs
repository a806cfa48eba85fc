//! The core's layers, as docs/architecture.md describes them.

use std::fs;
use std::path::Path;

/// Each may import only from those before it.
const LAYERS: [&str; 9] = ["base", "syntax", "data", "load", "engine", "check", "trace", "document", "api"];

/// Each Rust file under `folder`, by its path from `core/src`.
fn sources(folder: &str) -> Vec<(String, String)> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder)).unwrap();
    let mut found = Vec::new();
    for entry in entries.map(Result::unwrap) {
        let path = format!("{folder}/{}", entry.file_name().to_str().unwrap());
        if entry.path().is_dir() {
            found.extend(sources(&path));
        } else if path.ends_with(".rs") {
            found.push((path, fs::read_to_string(entry.path()).unwrap()));
        }
    }
    found
}

/// The lines of a file that break a rule.
fn breaches<'a>(path: &str, text: &'a str) -> Vec<&'a str> {
    let layer = path.split('/').next().unwrap();
    let allowed = &LAYERS[..=LAYERS.iter().position(|&known| known == layer).unwrap()];
    let module_depth = path.trim_end_matches("/mod.rs").split('/').count();
    let breaks_a_rule = |line: &&str| {
        // What the crate's root re-exports is refused too, since its path would not show the layer.
        let mut imported = line.split("crate::").skip(1).map(|rest| rest.split([':', ';', ')']).next().unwrap());
        let leaves_by_super = !line.starts_with(' ') && line.contains(&"super::".repeat(module_depth));
        let header = line.split('{').next().unwrap();
        let implements_machine = header.starts_with("impl")
            && header.split([' ', ':']).any(|word| word == "Machine" || word.starts_with("Machine<"));
        imported.any(|first| !allowed.contains(&first)) || leaves_by_super || (implements_machine && layer != "engine")
    };
    text.lines().filter(|line| !line.trim_start().starts_with("//")).filter(breaks_a_rule).collect()
}

#[test]
fn layers_import_only_from_those_before_them_and_only_the_engine_implements_the_machine() {
    for (path, text) in LAYERS.into_iter().flat_map(sources) {
        assert_eq!(breaches(&path, &text), [""; 0], "in core/src/{path}");
    }
}

#[test]
fn every_module_is_in_a_layer() {
    for (path, _) in sources(".") {
        let first = path.split('/').nth(1).unwrap();
        assert!(first == "lib.rs" || LAYERS.contains(&first), "{path}");
    }
}

#[test]
fn each_kind_of_breach_is_found() {
    for (path, line) in [
        ("syntax/items.rs", "use crate::engine::Machine;"),
        ("base/text.rs", "    let tree = crate::syntax::Tree::default();"),
        ("data/view.rs", "use crate::Document;"),
        ("data/view.rs", "use crate::{base::text, load};"),
        ("data/mod.rs", "use super::engine;"),
        ("data/json/read.rs", "use super::super::super::engine;"),
        ("check/mod.rs", "impl Machine<'_> {"),
        ("trace/mod.rs", "impl<'a> crate::engine::Machine<'a> {"),
    ] {
        assert_eq!(breaches(path, line), [line]);
    }
    assert!(breaches("engine/mod.rs", "use crate::load::Program;\nimpl Machine<'_> {").is_empty());
}

/// The types that the engine consists of, each with the folder that may implement it.
const PARTS: [(&str, &str); 6] = [
    ("Expander", "expand"),
    ("Resolver", "scope"),
    ("Evaluator", "eval"),
    ("Schemas", "schema"),
    ("Exporter", "output"),
    ("Planner", "plan"),
];

/// The lines inside the engine's top-level blocks that start with `keyword` and name the type, with their files.
fn lines_inside(keyword: &str, type_name: &str) -> Vec<(String, String)> {
    let mut found = Vec::new();
    for (path, text) in sources("engine") {
        let mut is_inside = false;
        for line in text.lines() {
            if line.starts_with(' ') && is_inside {
                found.push((path.clone(), line.to_owned()));
            } else if !line.is_empty() && !line.starts_with(' ') {
                let words: Vec<&str> = line.split([' ', '<', '>']).collect();
                is_inside = words.contains(&keyword) && words.contains(&type_name) && !words.contains(&"for");
            }
        }
    }
    assert!(!found.is_empty(), "there is no `{keyword} {type_name}`");
    found
}

fn methods_of(type_name: &str) -> Vec<(String, String)> {
    let is_method = |line: &str| !line.starts_with("     ") && !line.starts_with("    /") && line.contains("fn ");
    lines_inside("impl", type_name).into_iter().filter(|(_, line)| is_method(line)).collect()
}

#[test]
fn the_machine_is_small_and_each_part_stays_in_its_folder() {
    let own = methods_of("Machine");
    assert!(own.len() < 200, "Machine has {} methods", own.len());
    own.iter().for_each(|(path, _)| assert_eq!(path.matches('/').count(), 1, "{path} implements Machine"));
    for (part, folder) in PARTS {
        for (path, _) in methods_of(part) {
            assert!(path.starts_with(&format!("engine/{folder}/")), "{path} implements {part}");
        }
    }
}

#[test]
fn the_state_of_the_engine_is_private() {
    let public_fields = |type_name: &str| -> Vec<String> {
        let lines = lines_inside("struct", type_name);
        lines
            .iter()
            .filter_map(|(_, line)| Some(line.strip_prefix("    pub ")?.split(':').next()?.to_owned()))
            .collect()
    };
    // These are the machine's input, which it only borrows.
    assert_eq!(public_fields("Machine"), ["program", "tree", "settings"]);
    let memos = ["Memo", "ExpandMemo", "ScopeMemo", "EvalMemo", "SchemaMemo", "OutputMemo", "PlanMemo"];
    for holder in ["Graph", "State"].into_iter().chain(memos).chain(PARTS.map(|(part, _)| part)) {
        assert_eq!(public_fields(holder), [""; 0], "in {holder}");
    }
    let changes = |(_, line): &(String, String)| line.starts_with("    pub fn") && line.contains("&mut self");
    assert_eq!(methods_of("Graph").into_iter().find(changes), None);
}

/// Before you raise the number, see whether a question that is there already has the answer.
#[test]
fn later_layers_have_a_bounded_list_of_questions() {
    let methods = PARTS.map(|(part, _)| part).into_iter().chain(["Machine"]).flat_map(methods_of);
    let questions = methods.filter(|(_, line)| line.starts_with("    pub fn")).count();
    assert!(questions <= 182, "there are {questions}");
}
