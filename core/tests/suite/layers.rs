//! The core's layers, as docs/architecture.md describes them.

use std::fs;
use std::path::Path;

/// Each may import only from those before it.
const LAYERS: [&str; 9] = ["base", "syntax", "data", "load", "engine", "check", "document", "tooling", "api"];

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
        let mut imported = line.split("crate::").skip(1).map(|rest| rest.split([':', ';']).next().unwrap());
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
        ("tooling/dump.rs", "impl<'a> crate::engine::Machine<'a> {"),
    ] {
        assert_eq!(breaches(path, line), [line]);
    }
    assert!(breaches("engine/mod.rs", "use crate::load::Program;\nimpl Machine<'_> {").is_empty());
}
