//! A document reads nothing outside its root, by any path.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use wcl::__private::bindings::{Entry, Host, evaluate};
use wcl::{Document, ParseOptions};

use crate::conformance::rendered;

/// A folder with `root` and `library` in it, and beside them `outside`, which must never be read.
struct Disk(tempfile::TempDir);

impl Disk {
    fn new() -> Self {
        let disk = Self(tempfile::tempdir().unwrap());
        disk.write("root/inner/fine.wcl", "fine = 1");
        disk.write("library/fine.wcl", "fine = 1");
        disk.write("outside/private.wcl", "leaked = 1");
        disk.write("root-too/private.wcl", "leaked = 1");
        disk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn link(&self, name: &str, target: impl AsRef<Path>) {
        symlink(target, self.path(name)).unwrap();
    }

    fn options(&self, root: &str) -> ParseOptions {
        let (root_dir, lib_paths) = (Some(self.path(root)), vec![self.path("library")]);
        ParseOptions { root_dir, lib_paths, no_default_lib_paths: true, ..ParseOptions::default() }
    }

    fn parse(&self, source: &str) -> Document {
        wcl::parse(source, self.options("root"))
    }

    fn assert_refuses(&self, source: &str, code: &str) {
        let document = self.parse(source);
        assert_eq!(document.errors().iter().map(|error| error.code).collect::<Vec<_>>(), [code], "{source}");
        assert!(!(document.partial_values.to_json() + &rendered(&document)).contains("leaked"), "{source}");
    }
}

/// Each way to read one file.
fn readers(path: &str) -> Vec<String> {
    let calls = ["import_raw", "import_table", "import_data", "import_base64"]
        .map(|function| format!("x = {function}(\"{path}\")"));
    [format!("import \"{path}\""), format!("import? \"{path}\"")].into_iter().chain(calls).collect()
}

#[test]
fn written_paths_cannot_leave() {
    let disk = Disk::new();
    let absolute = |name: &str| disk.path(name).display().to_string();
    let paths = [
        "../outside/private.wcl",
        "../outside/absent.wcl",
        "../root-too/private.wcl",
        "inner/../../outside/private.wcl",
        "absent/../../outside/private.wcl",
        "../root/inner/fine.wcl",
        "C:/private.wcl",
        &absolute("outside/private.wcl"),
        &absolute("root/inner/fine.wcl"),
    ];
    paths.into_iter().flat_map(readers).for_each(|source| disk.assert_refuses(&source, "E011"));
    readers("file:///private.wcl").iter().for_each(|source| disk.assert_refuses(source, "E013"));
}

#[test]
fn links_cannot_leave() {
    let disk = Disk::new();
    disk.link("root/file.wcl", "../outside/private.wcl");
    disk.link("root/absolute.wcl", disk.path("outside/private.wcl"));
    disk.link("root/twice.wcl", "file.wcl");
    disk.link("root/dangling.wcl", "../outside/absent.wcl");
    disk.link("root/folder", "../outside");
    disk.link("root/here", ".");
    disk.link("root/above.wcl", "here/../outside/private.wcl");
    let files = ["file.wcl", "absolute.wcl", "twice.wcl", "dangling.wcl", "above.wcl"];
    let paths = files.into_iter().chain(["folder/private.wcl", "folder/absent.wcl"]);
    paths.flat_map(readers).for_each(|source| disk.assert_refuses(&source, "E011"));
}

#[test]
fn a_chain_of_links_cannot_leave_at_any_length() {
    let disk = Disk::new();
    disk.link("root/0", "../outside/private.wcl");
    for length in 1..130 {
        disk.link(&format!("root/{length}"), (length - 1).to_string());
        let document = disk.parse(&format!("import \"{length}\""));
        assert!(document.has_errors() && document.partial_values.is_empty(), "{length}");
    }
}

/// The system opens such a path, though it cannot say what the real one is.
#[test]
fn links_that_make_a_path_too_long_cannot_leave() {
    let disk = Disk::new();
    let (long, mut short) = ("d".repeat(240), "root".to_owned());
    for _ in 0..20 {
        fs::create_dir(disk.path(&format!("{short}/{long}"))).unwrap();
        disk.link(&format!("{short}/s"), &long);
        short.push_str("/s");
    }
    disk.link(&format!("{short}/out"), disk.path("outside"));
    assert!(disk.path(&format!("{short}/out/private.wcl")).exists());
    let folder = &short["root/".len()..];
    readers(&format!("{folder}/out/private.wcl")).iter().for_each(|source| disk.assert_refuses(source, "E011"));
    disk.assert_refuses(&format!("import \"{folder}/out/*.wcl\""), "E011");
}

#[test]
fn globs_cannot_leave() {
    let disk = Disk::new();
    disk.link("root/folder", "../outside");
    disk.link("root/inner/file.wcl", "../../outside/private.wcl");
    for pattern in
        ["../outside/*.wcl", "../*/private.wcl", "*/../../outside/*.wcl", "folder/*", "f*/*", "inner/*", "**/*"]
    {
        disk.assert_refuses(&format!("import? \"{pattern}\""), "E011");
    }
}

#[test]
fn a_library_cannot_leave_its_folder() {
    let disk = Disk::new();
    disk.link("library/link.wcl", "../outside/private.wcl");
    disk.write("library/climbs.wcl", "import \"../outside/private.wcl\"");
    disk.write("library/reads.wcl", "x = import_raw(\"../root/inner/fine.wcl\")");
    for name in ["../outside/private.wcl", "link.wcl", "climbs.wcl", "reads.wcl"] {
        disk.assert_refuses(&format!("import <{name}>"), "E011");
    }
    assert_eq!(disk.parse("import <fine.wcl>").to_json(), r#"{"fine":1}"#);
}

#[test]
fn links_to_and_within_the_root_work() {
    let disk = Disk::new();
    disk.link("alias", "root");
    disk.link("root/same", disk.path("alias/inner"));
    disk.link("root/inner/circle", "..");
    for path in ["inner/fine.wcl", "same/fine.wcl", "inner/../same/fine.wcl", "**/fine.wcl"] {
        disk.write("root/main.wcl", &format!("import \"{path}\""));
        for options in [disk.options("alias"), ParseOptions::default()] {
            let document = wcl::parse_file(disk.path("alias/main.wcl"), options).unwrap();
            assert_eq!(document.to_json() + &rendered(&document), r#"{"fine":1}"#, "{path}");
        }
    }
}

#[test]
fn only_regular_files_are_read() {
    let disk = Disk::new();
    assert!(std::process::Command::new("mkfifo").arg(disk.path("root/pipe.wcl")).status().unwrap().success());
    let sources = ["pipe.wcl", "inner"].into_iter().flat_map(readers).chain(["import \"p*.wcl\"".to_owned()]);
    sources.for_each(|source| disk.assert_refuses(&source, "E010"));
    for entry in [disk.path("root/pipe.wcl"), "/dev/null".into()] {
        let refusal = wcl::parse_file(entry, ParseOptions::default()).unwrap_err();
        assert!(refusal.to_string().contains("not a regular file"), "{refusal}");
    }
}

#[test]
fn with_imports_off_nothing_is_asked_for() {
    struct Untouched;
    impl Host for Untouched {
        fn resolve_import(&mut self, path: &str) -> Result<Option<String>, String> {
            panic!("asked for {path}")
        }
    }
    let disk = Disk::new();
    let others = ["import \"**/*.wcl\"", "import <fine.wcl>"].map(str::to_owned);
    for source in ["inner/fine.wcl", "absent.wcl", "given.wcl"].into_iter().flat_map(readers).chain(others) {
        let mut options = ParseOptions { allow_imports: false, ..disk.options("root") };
        options.files.insert("given.wcl".into(), "fine = 1".into());
        let document = evaluate(Entry::Text(source.clone()), options, &mut Untouched).unwrap();
        assert_eq!(document.errors().iter().map(|error| error.code).collect::<Vec<_>>(), ["E011"], "{source}");
        assert!(document.partial_values.is_empty(), "{source}");
    }
}

/// Kubernetes keeps a ConfigMap's files in a hidden folder, and links to them through the link `..data`.
#[test]
fn a_configmap_folder_reads_like_a_plain_one() {
    let disk = Disk::new();
    let entry =
        "import \"*.wcl\"\nimport \"inner/*.wcl\"\nseen = [is_imported(\"more.wcl\"), is_imported(\"app.wcl\")]";
    disk.write("map/..2031_03/app.wcl", entry);
    disk.write("map/..2031_03/more.wcl", "note = import_raw(\"note.txt\")");
    disk.write("map/..2031_03/note.txt", "hi");
    disk.write("map/..2031_03/inner/deep.wcl", "import \"../more.wcl\"\ndeep = 1");
    disk.link("map/..data", "..2031_03");
    for name in ["app.wcl", "more.wcl", "note.txt", "inner"] {
        disk.link(&format!("map/{name}"), format!("..data/{name}"));
    }
    for path in ["map/app.wcl", "map/..data/app.wcl", "map/..2031_03/app.wcl"] {
        let document = wcl::parse_file(disk.path(path), ParseOptions::default()).unwrap();
        assert_eq!(rendered(&document), "", "{path}");
        assert_eq!(document.to_json(), r#"{"note":"hi","deep":1,"seen":[true,false]}"#, "{path}");
    }
}

#[test]
fn a_glob_skips_an_entry_that_links_to_a_file_outside() {
    let disk = Disk::new();
    disk.write("outside/entry.wcl", "import \"*.wcl\"");
    disk.link("root/inner/entry.wcl", disk.path("outside/entry.wcl"));
    let document = wcl::parse_file(disk.path("root/inner/entry.wcl"), ParseOptions::default()).unwrap();
    assert_eq!((document.to_json(), rendered(&document)), (r#"{"fine":1}"#.to_owned(), String::new()));
}
