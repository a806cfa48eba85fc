//! The manual: its WCL examples run, and its reference pages match the tables in the code.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use wcl::__private::tools::{Code, Syntax, builtins};
use wcl::ParseOptions;

use crate::conformance::{canonical, rendered};
use crate::warnings::{is_slip, slips};

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// The manual's pages, and those at the top of the repository, such as the README.
fn pages() -> Vec<(PathBuf, String)> {
    let folders = [repository().join("docs"), repository()];
    let paths = folders.iter().flat_map(|folder| std::fs::read_dir(folder).unwrap()).map(|entry| entry.unwrap().path());
    let pages = paths.filter(|path| path.extension().is_some_and(|found| found == "md"));
    pages.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// A `wcl` fence evaluates, to the `json` fence right after it if there is one. After the word `wcl`, `error CODE`
/// or `warning CODE` expects that diagnostic, `file=PATH` makes it a file for later examples, and `fragment` has it only parsed.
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
                    if let [_, code] = expected {
                        assert!(document.diagnostics.iter().any(|found| found.code == *code), "{place}");
                    }
                    let may_fail = matches!(expected, ["error", _]);
                    assert!(may_fail || !document.has_errors(), "{place}\n{}", rendered(&document));
                    let shown: Vec<&str> = expected.iter().skip(1).copied().filter(|code| is_slip(code)).collect();
                    assert_eq!(slips(&document), shown, "{place}\n{}", rendered(&document));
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

/// A page without its fenced code.
fn prose(page: &str) -> String {
    page.split("```").step_by(2).collect()
}

/// The anchors of a page's headings, as GitHub makes them: lower case, `-` for a space, and `-1` after a repeat.
fn anchors(page: &str) -> Vec<String> {
    let mut anchors = Vec::new();
    for line in prose(page).lines().filter(|line| line.starts_with('#')) {
        let Some(heading) = line.trim_start_matches('#').strip_prefix(' ') else { continue };
        let mut plain = heading.trim().to_lowercase().replace(' ', "-");
        plain.retain(|letter| letter.is_alphanumeric() || matches!(letter, '-' | '_'));
        let mut candidates = [plain.clone()].into_iter().chain((1..).map(|repeat| format!("{plain}-{repeat}")));
        anchors.push(candidates.find(|anchor| !anchors.contains(anchor)).unwrap());
    }
    anchors
}

/// The links of the page at `path` that lead to no file, or to no heading in it.
fn broken_links(path: &Path, page: &str) -> Vec<String> {
    let leads_somewhere = |link: &str| {
        let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
        let target = if file.is_empty() { path.to_owned() } else { path.with_file_name(file) };
        match anchor {
            "" => target.exists(),
            _ => std::fs::read_to_string(target).is_ok_and(|text| anchors(&text).iter().any(|found| found == anchor)),
        }
    };
    let prose = prose(page);
    let links = prose.split("](").skip(1).filter_map(|rest| rest.split(')').next());
    links.filter(|link| !link.contains("://") && !leads_somewhere(link)).map(str::to_owned).collect()
}

#[test]
fn links_lead_to_files_and_headings() {
    for (path, page) in pages() {
        assert_eq!(broken_links(&path, &page), [""; 0], "in {}", path.display());
    }
}

#[test]
fn a_missing_file_or_heading_is_found() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.md");
    let page = "# `set`, add_on\n## Use\n## Use\n```sh\n# note\n```\n\
                [.](#set-add_on) [.](a.md#use-1) [.](a.md) [.](#note) [.](a.md#use-2) [.](b.md)";
    std::fs::write(&path, page).unwrap();
    assert_eq!(broken_links(&path, page), ["#note", "a.md#use-2", "b.md"]);
}

#[test]
fn the_readme_lists_every_page() {
    let readme = std::fs::read_to_string(repository().join("README.md")).unwrap();
    for (path, _) in pages().iter().filter(|(path, _)| path.starts_with(repository().join("docs"))) {
        let name = path.file_name().unwrap().display();
        assert!(readme.contains(&format!("(docs/{name})")), "the README does not list {name}");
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
    let row = |code: &Code| {
        let (name, anchor) = (code.name(), code.name().to_lowercase());
        format!("| [{name}](codes.md#{anchor}) | {} | {} |\n", code.severity(), code.summary())
    };
    let rows: String = Code::ALL.iter().map(row).collect();
    check_generated("diagnostics.md", &format!("\n| Code | Severity | Meaning |\n|---|---|---|\n{rows}"));
}

/// Whether `source` calls the function of exactly this name.
fn calls(source: &str, name: &str) -> bool {
    let continues_name = |letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '@');
    source.match_indices(&format!("{name}(")).any(|(at, _)| !source[..at].ends_with(continues_name))
}

#[test]
fn a_longer_name_or_a_decorator_is_no_call() {
    assert!(calls("a = regex_split(split(b))", "split"));
    assert!(!calls("@split(1) a = regex_split(b)", "split"));
}

#[test]
fn every_function_and_code_has_a_case() {
    let cases = crate::cases::all();
    for builtin in builtins() {
        assert!(cases.iter().any(|case| calls(&case.files[0].1, builtin.name)), "no case calls {}", builtin.name);
    }
    // These need bytes, a disk, options, a host, a JSON Schema, TOML output or `--var`; other tests have them.
    for code in Code::ALL
        .iter()
        .map(|code| code.name())
        .filter(|code| !["E004", "E017", "E028", "E056", "E081", "E111", "E112", "W007", "W014", "W031"].contains(code))
    {
        assert!(
            cases.iter().flat_map(|case| &case.checks).any(|(_, codes)| codes.contains(code)),
            "no case has {code}"
        );
    }
}
