//! A scratch folder that holds `template/main.spud` and `out`.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use wcl_scaffold::{Answers, Error, Given, Template};

pub struct Project(TempDir);

impl Project {
    pub fn new(template: impl AsRef<[u8]>) -> Self {
        Self(TempDir::new().unwrap()).with("template/main.spud", template)
    }

    pub fn with(self, path: &str, bytes: impl AsRef<[u8]>) -> Self {
        fs::write(self.prepared(path), bytes).unwrap();
        self
    }

    pub fn with_link(self, path: &str, target: &str) -> Self {
        std::os::unix::fs::symlink(target, self.prepared(path)).unwrap();
        self
    }

    fn prepared(&self, path: &str) -> PathBuf {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        self.path(path)
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    pub fn load(&self) -> Result<Template, Error> {
        Template::load(&self.path("template/main.spud"))
    }

    pub fn run(&self, answers: &[(&str, &str)]) -> Result<(), Error> {
        let answers: Answers = answers.iter().map(|&(name, text)| (name.into(), Given::Text(text.into()))).collect();
        self.load()?.plan(&self.path("out"), &answers, None)?.apply()
    }

    /// The listing of `out` after a run that must succeed.
    #[track_caller]
    pub fn made(&self, answers: &[(&str, &str)]) -> Vec<String> {
        if let Err(error) = self.run(answers) {
            panic!("{error}");
        }
        self.listing("out")
    }

    /// Checks that a run fails with this code and these words, and leaves the disk as it was.
    #[track_caller]
    pub fn refuses(&self, answers: &[(&str, &str)], code: &str, words: &str) {
        let before = self.listing("");
        let shown = self.run(answers).expect_err(words).to_string();
        assert!(shown.starts_with(&format!("error[{code}]")) && shown.contains(words), "{code} {words}: {shown}");
        assert_eq!(self.listing(""), before);
    }

    /// All under a folder, in order: `folder/`, `file=text` or `link@`.
    pub fn listing(&self, folder: &str) -> Vec<String> {
        let mut lines = Vec::new();
        list(&self.path(folder), "", &mut lines);
        lines.sort();
        lines
    }
}

fn list(folder: &Path, prefix: &str, lines: &mut Vec<String>) {
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (name, kind) = (format!("{prefix}{}", entry.file_name().display()), entry.file_type().unwrap());
        if kind.is_dir() {
            lines.push(format!("{name}/"));
            list(&entry.path(), &format!("{name}/"), lines);
        } else if kind.is_file() {
            lines.push(format!("{name}={}", String::from_utf8_lossy(&fs::read(entry.path()).unwrap())));
        } else {
            lines.push(format!("{name}@"));
        }
    }
}

/// Checks that validation reports just what the template's comments say: `# S010 S020` on each line at fault.
#[track_caller]
pub fn check_as_commented(template: &str) {
    let codes = |(line, number): (&str, usize)| {
        let comment = line.split_once("# S").map(|(_, rest)| format!("S{rest}")).unwrap_or_default();
        comment.split_whitespace().map(|code| (number, code.to_owned())).collect::<Vec<_>>()
    };
    let expected: Vec<_> = template.lines().zip(1..).flat_map(codes).collect();
    let found = match Project::new(template).load() {
        Ok(_) => Vec::new(),
        Err(Error::Diagnostics(all)) => all.iter().map(|found| (found.line, found.code.to_owned())).collect(),
        Err(other) => panic!("{other}"),
    };
    assert_eq!(found, expected, "{template}");
}
