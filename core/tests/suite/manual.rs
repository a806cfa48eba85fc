//! The manual: its WCL examples run, and its reference pages match the tables in the code.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use wcl::__private::tools::{Code, Syntax, builtins};
use wcl::ParseOptions;

use crate::conformance::{canonical, rendered};

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn pages() -> Vec<(PathBuf, String)> {
    let docs = std::fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages =
        docs.chain([repository().join("README.md")]).filter(|path| path.extension().is_some_and(|found| found == "md"));
    pages.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// A `wcl` fence evaluates, to the `json` fence right after it if there is one. After the word `wcl`, `error CODE`
/// expects that diagnostic, `file=PATH` makes it a file for later examples, and `fragment` has it only parsed.
#[test]
fn examples_evaluate_to_what_they_show() {
    let mut evaluated = 0;
    for (path, page) in pages() {
        let mut options =
            ParseOptions { root_dir: Some(repository().join("examples/config")), ..ParseOptions::default() };
        let parts: Vec<&str> = page.split("\n```").collect();
        for at in (1..parts.len()).step_by(2) {
            let (marks, body) = parts[at].split_once('\n').unwrap_or((parts[at], ""));
            let (source, place) = (format!("{body}\n"), format!("{}:\n{body}", path.display()));
            match marks.split_whitespace().collect::<Vec<_>>()[..] {
                [_, file] if file.starts_with("file=") => drop(options.files.insert(file[5..].to_owned(), source)),
                ["wcl", "fragment"] => assert!(Syntax::parse("", source).problems.is_empty(), "{place}"),
                ["wcl", ref expected @ ..] => {
                    let document = wcl::parse(&source, options.clone());
                    match expected {
                        ["error", code] => {
                            assert!(document.diagnostics.iter().any(|found| found.code == *code), "{place}")
                        }
                        _ => assert!(!document.has_errors(), "{place}\n{}", rendered(&document)),
                    }
                    let is_adjacent = parts.get(at + 1).is_some_and(|between| between.trim().is_empty());
                    if let Some(json) =
                        parts.get(at + 2).and_then(|next| next.strip_prefix("json\n")).filter(|_| is_adjacent)
                    {
                        assert_eq!(document.to_json(), canonical(json), "{place}");
                    }
                    evaluated += 1;
                }
                _ => {}
            }
        }
    }
    assert!(evaluated > 20);
}

#[test]
fn links_lead_somewhere_and_the_readme_lists_every_page() {
    let readme = std::fs::read_to_string(repository().join("README.md")).unwrap();
    for (path, page) in pages() {
        let prose: String = page.split("```").step_by(2).collect();
        for target in prose.split("](").skip(1).filter_map(|link| link.split([')', '#']).next()) {
            assert!(
                target.contains("://") || path.parent().unwrap().join(target).exists(),
                "{}: {target}",
                path.display()
            );
        }
        let name = path.file_name().unwrap().to_str().unwrap();
        assert!(name == "README.md" || readme.contains(&format!("(docs/{name})")), "the README does not list {name}");
    }
}

/// Compares what follows the marker in a page with `generated`. With `WCL_UPDATE_DOCS` set, it writes that there.
fn check_generated(page: &str, generated: &str) {
    const MARKER: &str = "<!-- Generated from the code: WCL_UPDATE_DOCS=1 cargo test -p wcl manual -->\n";
    let path = repository().join("docs").join(page);
    let text = std::fs::read_to_string(&path).unwrap();
    let (written, current) = text.split_once(MARKER).unwrap();
    if std::env::var_os("WCL_UPDATE_DOCS").is_some() {
        std::fs::write(path, [written, MARKER, generated].concat()).unwrap();
    } else {
        assert_eq!(current, generated, "docs/{page} is stale");
    }
}

#[test]
fn the_function_reference_is_current() {
    let (mut tables, mut group) = (String::new(), "");
    for builtin in builtins() {
        if builtin.group != group {
            group = builtin.group;
            write!(tables, "\n## {group}\n\n| Call | Gives |\n|---|---|\n").unwrap();
        }
        writeln!(tables, "| `{}({})` | {} |", builtin.name, builtin.params, builtin.summary).unwrap();
    }
    check_generated("functions.md", &tables);
}

#[test]
fn the_code_reference_is_current() {
    let rows: String = Code::ALL.iter().map(|code| format!("| {} | {} |\n", code.name(), code.summary())).collect();
    check_generated("diagnostics.md", &format!("\n| Code | Meaning |\n|---|---|\n{rows}"));
}

#[test]
fn every_function_and_code_has_a_case() {
    let cases = crate::cases::all();
    for builtin in builtins() {
        let call = format!("{}(", builtin.name);
        assert!(cases.iter().any(|case| case.files[0].1.contains(&call)), "no case calls {}", builtin.name);
    }
    // These need bytes, options, a host or TOML output; other tests have them.
    for code in Code::ALL.iter().map(|code| code.name()).filter(|code| !["E004", "E028", "E056", "W007"].contains(code))
    {
        assert!(
            cases.iter().flat_map(|case| &case.checks).any(|(_, codes)| codes.contains(code)),
            "no case has {code}"
        );
    }
}
