//! Reads the conformance cases in `tests/cases`; `docs/architecture.md` describes their format.

use std::path::Path;

pub struct Case {
    pub name: String,
    /// Paths and texts; the first is `main.wcl`.
    pub files: Vec<(String, String)>,
    pub checks: Vec<(String, String)>,
}

impl Case {
    pub fn check(&self, key: &str) -> Option<&str> {
        self.checks.iter().find(|(name, _)| name == key).map(|(_, value)| value.as_str())
    }
}

/// The crate of the editor, in a subfolder, reads them too.
pub fn all() -> Vec<Case> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .ancestors()
        .map(|above| above.join("tests/cases"))
        .find(|it| it.is_dir())
        .unwrap();
    let mut paths: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().flat_map(|path| load(path)).collect()
}

fn load(path: &Path) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    for line in std::fs::read_to_string(path).unwrap().lines() {
        if let Some(name) = line.strip_prefix("=== ") {
            let name = format!("{}/{name}", path.file_stem().unwrap().display());
            cases.push(Case { name, files: vec![("main.wcl".to_owned(), String::new())], checks: Vec::new() });
        } else if let Some(case) = cases.last_mut() {
            if let Some(file) = line.strip_prefix("--- file ") {
                case.files.push((file.to_owned(), String::new()));
            } else if let Some(check) = line.strip_prefix("--- ") {
                let (key, value) = check.split_once(' ').unwrap_or((check, ""));
                case.checks.push((key.to_owned(), value.to_owned()));
            } else if case.checks.is_empty() || !line.is_empty() {
                case.files.last_mut().unwrap().1.extend([line, "\n"]);
            }
        }
    }
    cases
}
