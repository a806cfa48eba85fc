//! The pages that lead a newcomer through the code name every folder, and no path that is gone.

use std::fs;
use std::path::{Path, PathBuf};

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn read(path: &str) -> String {
    fs::read_to_string(repository().join(path)).unwrap()
}

/// What a page has between backticks, outside fenced code.
fn code_spans(page: &str) -> Vec<&str> {
    page.split("```").step_by(2).flat_map(|prose| prose.split('`').skip(1).step_by(2)).collect()
}

fn entries(folder: &str) -> impl Iterator<Item = fs::DirEntry> {
    fs::read_dir(repository().join(folder)).into_iter().flatten().map(Result::unwrap)
}

/// The folders in `folder`, which like them ends in `/`.
fn folders_in(folder: &str) -> Vec<String> {
    let folders = entries(folder).filter(|entry| entry.path().is_dir());
    folders.map(|entry| format!("{folder}{}/", entry.file_name().display())).collect()
}

fn folders_under(folder: &str) -> Vec<String> {
    folders_in(folder).into_iter().flat_map(|inner| folders_under(&inner).into_iter().chain([inner])).collect()
}

/// Tells the project's top-level folders from the output, caches and editors' settings that a checkout may also hold.
fn holds_source(folder: &str) -> bool {
    let is_source = |entry: fs::DirEntry| {
        entry.path().extension().is_some_and(|found| ["rs", "py", "sh", "h", "md"].iter().any(|known| found == *known))
    };
    let is_ignored = read(".gitignore").lines().any(|line| line == folder);
    let mut near = folders_in(folder).into_iter().chain([folder.to_owned()]);
    !folder.starts_with('.') && !is_ignored && near.any(|folder| entries(&folder).any(is_source))
}

#[test]
fn the_map_has_every_folder() {
    let mut folders: Vec<String> = folders_in("").into_iter().filter(|folder| holds_source(folder)).collect();
    folders.extend(["bindings/", "tools/"].into_iter().flat_map(folders_in));
    folders.extend(folders_in("tools/").iter().flat_map(|tool| folders_under(&format!("{tool}src/"))));
    folders.extend(["core/tooling/src/", "core/ide/src/"].into_iter().flat_map(folders_under));
    folders.extend(folders_under("core/src/").iter().map(|folder| folder["core/src/".len()..].to_owned()));
    assert!(
        ["docs/", "tools/cli/src/commands/", "engine/eval/"].iter().all(|known| folders.contains(&(*known).into()))
    );

    let page = read("docs/architecture.md");
    let first_cells = page.lines().filter_map(|line| line.strip_prefix("| ")?.split(" | ").next());
    let mapped: Vec<&str> = first_cells.flat_map(code_spans).collect();
    folders.retain(|folder| !mapped.contains(&folder.as_str()));
    assert_eq!(folders, [""; 0], "docs/architecture.md has no row for these folders");
}

#[test]
fn the_paths_that_the_guides_name_exist() {
    for name in ["docs/architecture.md", "CONTRIBUTING.md"] {
        let page = read(name);
        let mut paths = code_spans(&page);
        paths.retain(|text| text.contains('/') && !text.contains([' ', '"']) && !text.starts_with("//"));
        assert!(paths.len() > 20, "{name} names only {paths:?}");
        paths.retain(|path| {
            !["", "core/src", "bindings"].iter().any(|base| repository().join(base).join(path).exists())
        });
        assert_eq!(paths, [""; 0], "in {name}");
    }
}
