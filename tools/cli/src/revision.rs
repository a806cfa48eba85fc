//! The files of a Git revision, copied to a temporary folder as an evaluation asks for them.
//!
//! So the old side of a diff is evaluated just as the new one is, links and confinement included, and a large
//! repository costs only the files that are read.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use tempfile::TempDir;
use wcl::__private::bindings::{Entry, Host, evaluate};
use wcl::__private::tools::project::{PACKAGES_FOLDER, PREVIOUS_PACKAGES, PROJECT_FILE};
use wcl::__private::tools::real_path;
use wcl::{Document, ParseOptions};

use crate::failure::{Failure, Outcome};
use crate::repository::{Kind, Repository};

/// Systems give up on a chain of links at about this length.
const MAX_LINKS: usize = 40;

/// What the revision has at a path.
#[derive(Clone)]
struct Stored {
    kind: Kind,
    object: String,
    /// The revision's own, or a submodule's.
    repository: Rc<Repository>,
}

pub struct Revision {
    name: String,
    repository: Rc<Repository>,
    /// By path in the work tree. A submodule is replaced by its files when they are first needed.
    entries: BTreeMap<PathBuf, Stored>,
    /// Stands for the root of the file system, so that every path keeps its place among the others.
    pub copy_path: PathBuf,
    /// Removes the copy when it is dropped.
    _copy: TempDir,
}

/// A path without `.` and `..`, and with the links among its folders followed. It need not exist.
fn real_place(path: &Path) -> PathBuf {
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
        let file = real_place(file);
        let folder = file.ancestors().skip(1).find(|folder| folder.is_dir()).unwrap_or(&file);
        let repository = Rc::new(Repository::holding(folder).map_err(|why| Failure::Usage(format!("--git: {why}")))?);
        let tree = repository.tree_of(name).ok_or_else(|| {
            Failure::Usage(format!("`{name}` is not a revision of the repository in {}", repository.top.display()))
        })?;
        let no_room = |error| Failure::Refused(format!("cannot make a temporary folder: {error}"));
        let copy = tempfile::Builder::new().prefix("wcl-diff-").tempdir().map_err(no_room)?;
        let copy_path = real_path(copy.path());
        let mut revision = Self { name: name.to_owned(), repository, entries: BTreeMap::new(), copy_path, _copy: copy };
        revision.add_tree(revision.repository.clone(), &tree).map_err(Failure::Usage)?;
        Ok(revision)
    }

    fn add_tree(&mut self, repository: Rc<Repository>, tree: &str) -> Result<(), String> {
        for (path, kind, object) in repository.list(tree)? {
            self.entries.insert(path, Stored { kind, object, repository: repository.clone() });
        }
        Ok(())
    }

    /// The copy of the revision's file at `path`, if it has one.
    pub fn file(&mut self, path: &Path) -> Outcome<Option<PathBuf>> {
        let path = real_place(path);
        self.fetch(&path).map_err(Failure::Usage)?;
        Ok(Some(self.copy_of(&path)).filter(|copy| copy.is_file()))
    }

    /// Evaluates what [`Self::file`] gave for `path`. The options are those for the file in the work tree.
    pub fn evaluate(&mut self, path: &Path, mut options: ParseOptions) -> Outcome<Document> {
        let entry = real_place(path);
        let real_folder =
            |folder: &Path| -> PathBuf { real_place(&folder.join("file")).with_file_name("").components().collect() };
        let root = options.root_dir.as_deref().map_or_else(|| entry.with_file_name(""), real_folder);
        fs::create_dir_all(self.copy_of(&root)).map_err(|error| Failure::unreadable(&root, &error))?;
        options.root_dir = Some(self.copy_of(&root));
        for folder in &mut options.lib_paths {
            let real = real_folder(folder);
            if real.starts_with(&self.repository.top) {
                let target = self.fetch(&real).map_err(Failure::Usage)?;
                *folder = self.copy_of(&target);
            }
        }
        Ok(evaluate(Entry::File(self.copy_of(&entry)), options, self)?)
    }

    /// Where a path of the work tree is in the copy.
    fn copy_of(&self, path: &Path) -> PathBuf {
        self.copy_path.join(path.components().filter(|part| matches!(part, Component::Normal(_))).collect::<PathBuf>())
    }

    /// The reverse, for a path that is in the copy.
    fn original_of(&self, copy: &Path) -> Option<PathBuf> {
        let root = self.repository.top.ancestors().last()?;
        Some(root.join(copy.strip_prefix(&self.copy_path).ok()?))
    }

    /// Copies what the revision has at `path`, with the links on the way. Gives the path that those lead to.
    fn fetch(&mut self, path: &Path) -> Result<PathBuf, String> {
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            let Some((found, stored)) = path.ancestors().find_map(|part| self.entries.get_key_value(part)) else {
                break;
            };
            let (found, Stored { kind, object, repository }) = (found.clone(), stored.clone());
            let (copy, name) = (self.copy_of(&found), self.repository.name_of(&found));
            let is_copied = copy.symlink_metadata().is_ok();
            let failed = |error: std::io::Error| format!("cannot copy {name}: {error}");
            fs::create_dir_all(copy.parent().unwrap_or(&copy)).map_err(failed)?;
            match kind {
                Kind::Submodule => self.enter_submodule(&found, &object)?,
                Kind::File if is_copied => break,
                Kind::File => {
                    let bytes = repository.checked_out(&object, &found)?;
                    fs::File::create_new(&copy)
                        .and_then(|mut file| std::io::Write::write_all(&mut file, &bytes))
                        .map_err(failed)?;
                    break;
                }
                Kind::Link => {
                    let target = flatten(&found.with_file_name(repository.link_target(&object)?));
                    if !is_copied {
                        link(&self.copy_of(&target), &copy).map_err(failed)?;
                    }
                    path = target.join(path.strip_prefix(&found).unwrap_or(&path)).components().collect();
                }
            }
        }
        Ok(path)
    }

    /// Lists the files of a submodule's `commit`. One that is not checked out is empty, as it is on the new side.
    fn enter_submodule(&mut self, folder: &Path, commit: &str) -> Result<(), String> {
        if !fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_none()) {
            let repository = Repository::holding(folder).ok().filter(|found| found.top == folder);
            let Some((tree, repository)) = repository.and_then(|found| Some((found.tree_of(commit)?, found))) else {
                let name = self.repository.name_of(folder);
                return Err(format!("{} has the submodule {name} at {commit}, which is not in {name}", self.name));
            };
            self.add_tree(Rc::new(repository), &tree)?;
        }
        self.entries.remove(folder);
        Ok(())
    }

    /// Copies the files under a folder whose names end with `suffix`, down to `depth` folders below it.
    fn fetch_all(&mut self, folder: &Path, suffix: &str, depth: usize) -> Result<(), String> {
        let (mut pending, mut seen) = (vec![(self.fetch(folder)?, depth)], Vec::new());
        while let Some((folder, depth)) = pending.pop() {
            let under = self.entries.range(folder.clone()..).take_while(|(path, _)| path.starts_with(&folder));
            let under: Vec<_> = under.map(|(path, stored)| (path.clone(), stored.kind)).collect();
            for (path, kind) in under {
                let Some(left) = depth.checked_sub(path.iter().count().saturating_sub(folder.iter().count() + 1))
                else {
                    continue;
                };
                let may_match = kind != Kind::Submodule && path.to_string_lossy().ends_with(suffix);
                let may_lead_on = kind != Kind::File && left > 0;
                if may_match || may_lead_on {
                    let target = self.fetch(&path)?;
                    if may_lead_on && !seen.contains(&target) {
                        seen.push(target.clone());
                        pending.push((target, left - 1));
                    }
                }
            }
        }
        Ok(())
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
    fn prepare_file(&mut self, copy: &Path) -> Result<(), String> {
        let Some(path) = self.original_of(copy) else { return Ok(()) };
        if !path.starts_with(&self.repository.top) && path.exists() {
            return Err(format!("it is outside the repository, and so not in {}", self.name));
        }
        self.fetch(&path).map(drop)
    }

    fn prepare_package(&mut self, copy: &Path) -> Option<PathBuf> {
        let folder = self.original_of(copy)?;
        let target = self.fetch(&folder).ok()?;
        if self.entries.range(target.clone()..).next().is_some_and(|(path, _)| path.starts_with(&target)) {
            let _ = fs::create_dir_all(self.copy_of(&target));
            let _ = self.fetch(&target.join(PROJECT_FILE));
            return None;
        }
        // A fetched package is seldom committed, but its folder is named after its commit, so today's is the same.
        let (parent, name) = (folder.parent()?, folder.file_name()?);
        if parent.ends_with(PACKAGES_FOLDER) {
            let kept = [folder.clone(), parent.join(PREVIOUS_PACKAGES).join(name)];
            return kept.iter().find(|folder| folder.is_dir()).map(|folder| real_path(folder));
        }
        (!target.starts_with(&self.repository.top)).then(|| real_path(&target))
    }

    fn prepare_glob(&mut self, copy: &Path, pattern: &str) -> Result<(), String> {
        let Some(folder) = self.original_of(copy) else { return Ok(()) };
        let suffix = pattern.rsplit(['*', '?']).next().unwrap_or("");
        self.fetch_all(&folder, suffix, if pattern.contains("**") { usize::MAX } else { pattern.matches('/').count() })
    }
}
