//! The files of a Git revision, copied to a temporary folder as an evaluation asks for them.
//!
//! So the old side of a diff is evaluated just as the new one is, links and confinement included, and a large
//! repository costs only the files that are read. Git is only asked to read.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs;
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;
use wcl::__private::bindings::Host;

use crate::failure::{Failure, Outcome};

/// Systems give up on a chain of links at about this length.
const MAX_LINKS: usize = 40;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    File,
    Link,
    Submodule,
}

pub struct Revision {
    name: String,
    /// The top folder of the work tree.
    top: PathBuf,
    /// By path in the work tree: what is there in the revision, and its object.
    entries: BTreeMap<PathBuf, (Kind, String)>,
    /// Stands for the root of the file system, so that every path keeps its place among the others.
    pub copy_path: PathBuf,
    /// Removes the copy when it is dropped.
    _copy: TempDir,
    /// The folder, in the work tree, that the evaluation names paths from.
    pub root: PathBuf,
}

fn git(folder: &Path, arguments: &[&OsStr]) -> Result<Vec<u8>, String> {
    let run = Command::new("git").arg("-C").arg(folder).args(arguments).stdin(Stdio::null()).output();
    let output = run.map_err(|error| format!("cannot run git: {error}"))?;
    let said = || String::from_utf8_lossy(&output.stderr).lines().next().unwrap_or("").replace("fatal: ", "");
    if output.status.success() { Ok(output.stdout) } else { Err(said()) }
}

fn git_text(folder: &Path, arguments: &[&str]) -> Result<String, String> {
    let bytes = git(folder, &arguments.iter().map(OsStr::new).collect::<Vec<_>>())?;
    Ok(String::from_utf8_lossy(&bytes).trim_end_matches(['\r', '\n']).to_owned())
}

/// A path without `.` and `..`, and with the links among its folders followed. It need not exist.
pub fn real_place(path: &Path) -> PathBuf {
    let path = Path::new(".").join(path);
    let existing = path
        .ancestors()
        .skip(1)
        .find_map(|folder| Some((fs::canonicalize(folder).ok()?, path.strip_prefix(folder).ok()?)));
    existing.map_or(path.clone(), |(folder, rest)| flatten(&folder.join(rest)))
}

fn flatten(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut flat, part| {
        match part {
            Component::ParentDir => drop(flat.pop()),
            _ => flat.push(part),
        }
        flat
    })
}

impl Revision {
    /// The revision `name` of the repository that holds `file`.
    pub fn open(name: &str, file: &Path) -> Outcome<Self> {
        let folder = file.ancestors().skip(1).find(|folder| folder.is_dir()).unwrap_or(file);
        let top = git_text(folder, &["rev-parse", "--show-toplevel"])
            .map_err(|why| Failure::Usage(format!("--git: {why}")))?;
        let top = fs::canonicalize(&top).map_err(|error| Failure::unreadable(top.as_ref(), &error))?;
        let unknown = |_| Failure::Usage(format!("`{name}` is not a revision of the repository in {}", top.display()));
        let tree = git_text(&top, &["rev-parse", "--verify", "--end-of-options", &format!("{name}^{{tree}}")])
            .map_err(unknown)?;
        let listing = git_text(&top, &["ls-tree", "-r", "-z", &tree]).map_err(Failure::Usage)?;
        let entry = |line: &str| {
            let (about, path) = line.split_once('\t')?;
            let kind = match about.split(' ').next()? {
                "120000" => Kind::Link,
                "160000" => Kind::Submodule,
                _ => Kind::File,
            };
            // Git itself refuses to check out other paths, but a tree can hold them.
            let is_plain = Path::new(path).components().all(|part| matches!(part, Component::Normal(_)));
            is_plain.then(|| Some((top.join(path), (kind, about.rsplit(' ').next()?.to_owned()))))?
        };
        let entries = listing.split('\0').filter_map(entry).collect();
        let no_room = |error| Failure::Refused(format!("cannot make a temporary folder: {error}"));
        let copy = tempfile::Builder::new().prefix("wcl-diff-").tempdir().map_err(no_room)?;
        let copy_path = fs::canonicalize(copy.path()).map_err(no_room)?;
        Ok(Self { name: name.to_owned(), root: top.clone(), top, entries, copy_path, _copy: copy })
    }

    pub fn covers(&self, path: &Path) -> bool {
        path.starts_with(&self.top)
    }

    /// Where a path of the work tree is in the copy.
    pub fn copy_of(&self, path: &Path) -> PathBuf {
        self.copy_path.join(path.components().filter(|part| matches!(part, Component::Normal(_))).collect::<PathBuf>())
    }

    /// Copies what the revision has at `path`, with the links on the way. Gives the path that those lead to.
    pub fn fetch(&self, path: &Path) -> Result<PathBuf, String> {
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            let Some((found, (kind, object))) = path.ancestors().find_map(|part| self.entries.get_key_value(part))
            else {
                break;
            };
            let inside = found.strip_prefix(&self.top).unwrap_or(found).to_string_lossy().replace('\\', "/");
            let copy = self.copy_of(found);
            let is_copied = copy.symlink_metadata().is_ok();
            let failed = |error: std::io::Error| format!("cannot copy {inside}: {error}");
            self.make_folder(found.parent().unwrap_or(found)).map_err(failed)?;
            match kind {
                Kind::Submodule => {
                    return Err(format!("{inside} is a submodule, whose files are not in {}", self.name));
                }
                Kind::File if is_copied => break,
                Kind::File => {
                    // With its filters and line ends, as a checkout would write it.
                    let place = format!("--path={inside}");
                    let bytes = git(&self.top, &["cat-file", "--filters", &place, object].map(OsStr::new))?;
                    fs::File::create_new(&copy)
                        .and_then(|mut file| std::io::Write::write_all(&mut file, &bytes))
                        .map_err(failed)?;
                    break;
                }
                Kind::Link => {
                    let target = flatten(&found.with_file_name(git_text(&self.top, &["cat-file", "blob", object])?));
                    if !is_copied {
                        link(&self.copy_of(&target), &copy).map_err(failed)?;
                    }
                    path = target.join(path.strip_prefix(found).unwrap_or(&path)).components().collect();
                }
            }
        }
        Ok(path)
    }

    pub fn make_folder(&self, folder: &Path) -> std::io::Result<()> {
        fs::create_dir_all(self.copy_of(folder))
    }

    /// Copies the files under a folder whose names end with `suffix`, and those in the folders that its links lead to.
    pub fn fetch_all(&self, folder: &Path, suffix: &str, is_deep: bool) -> Result<(), String> {
        let (mut pending, mut seen) = (vec![self.fetch(folder)?], Vec::new());
        while let Some(folder) = pending.pop() {
            let under = self.entries.range(folder.clone()..).take_while(|(path, _)| path.starts_with(&folder));
            for (path, (kind, _)) in under.filter(|(path, _)| is_deep || path.parent() == Some(&folder)) {
                if *kind == Kind::Link || (*kind == Kind::File && path.to_string_lossy().ends_with(suffix)) {
                    let target = self.fetch(path)?;
                    if *kind == Kind::Link && is_deep && !seen.contains(&target) {
                        seen.push(target.clone());
                        pending.push(target);
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether the revision has a file at `path`, which is then in the copy.
    pub fn has_file(&self, path: &Path) -> Outcome<bool> {
        self.fetch(path).map(|_| self.copy_of(path).is_file()).map_err(Failure::Usage)
    }
}

#[cfg(unix)]
fn link(target: &Path, at: &Path) -> std::io::Result<()> {
    std::os::unix::fs::symlink(target, at)
}

#[cfg(not(unix))]
fn link(_: &Path, _: &Path) -> std::io::Result<()> {
    Err(std::io::Error::other("it is a symbolic link"))
}

impl Host for Revision {
    fn resolve_import(&mut self, path: &str) -> Result<Option<String>, String> {
        let path = self.root.join(path);
        if !self.covers(&path) && path.exists() {
            return Err(format!("it is outside the repository, and so not in {}", self.name));
        }
        self.fetch(&path).map(|_| None)
    }

    fn prepare_glob(&mut self, folder: &str, pattern: &str) -> Result<(), String> {
        let suffix = pattern.rsplit(['*', '?']).next().unwrap_or("");
        self.fetch_all(&self.root.join(folder), suffix, pattern.contains('/') || pattern.contains("**"))
    }
}
