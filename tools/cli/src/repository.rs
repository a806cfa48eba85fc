//! Asks the user's `git` about one repository. Git is only asked to read.

use std::fs;
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};

/// What a tree has at a path.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    File,
    Link,
    Submodule,
}

pub struct Repository {
    /// The top folder of the work tree.
    pub top: PathBuf,
    git_dir: PathBuf,
    local_variables: Vec<String>,
}

fn output(command: &mut Command) -> Result<Vec<u8>, String> {
    let output = command.stdin(Stdio::null()).output().map_err(|error| format!("cannot run git: {error}"))?;
    let said = || String::from_utf8_lossy(&output.stderr).lines().next().unwrap_or("").replace("fatal: ", "");
    if output.status.success() { Ok(output.stdout) } else { Err(said()) }
}

fn text(command: &mut Command) -> Result<String, String> {
    Ok(String::from_utf8_lossy(&output(command)?).trim_end_matches(['\r', '\n']).to_owned())
}

/// The environment variables that name a repository or a part of one. A hook inherits those of its own.
pub fn local_variables() -> Result<Vec<String>, String> {
    let listed = text(Command::new("git").args(["rev-parse", "--local-env-vars"]))?;
    // Settings such as `safe.directory` are meant for every repository.
    Ok(listed.lines().filter(|name| !name.starts_with("GIT_CONFIG")).map(str::to_owned).collect())
}

pub fn git_in(folder: &Path, without_variables: &[String]) -> Command {
    let mut command = Command::new("git");
    command.current_dir(folder);
    for variable in without_variables {
        command.env_remove(variable);
    }
    command
}

impl Repository {
    /// The repository whose work tree has `folder`. Only if Git finds none from there does `GIT_DIR` count.
    pub fn holding(folder: &Path) -> Result<Self, String> {
        let local_variables = local_variables()?;
        let locate = |mut git: Command| {
            let found = text(git.args(["rev-parse", "--show-toplevel", "--absolute-git-dir"]))?;
            let (top, git_dir) = found.split_once('\n').ok_or("git names no work tree")?;
            let top = fs::canonicalize(top).map_err(|error| format!("cannot read {top}: {error}"))?;
            Ok::<_, String>((top, PathBuf::from(git_dir)))
        };
        let (top, git_dir) = locate(git_in(folder, &local_variables))
            .or_else(|why| locate(Command::new("git")).ok().filter(|(top, _)| folder.starts_with(top)).ok_or(why))?;
        Ok(Self { top, git_dir, local_variables })
    }

    fn git(&self) -> Command {
        let mut command = git_in(&self.top, &self.local_variables);
        command.env("GIT_DIR", &self.git_dir).env("GIT_WORK_TREE", ".");
        command
    }

    /// The tree of a revision, if there is one.
    pub fn tree_of(&self, revision: &str) -> Option<String> {
        let resolve = |name: &str| text(self.git().args(["rev-parse", "--verify", "--end-of-options", name])).ok();
        // In `:/text`, a suffix would be taken for more of the text.
        let revision = if revision.starts_with(":/") { resolve(revision)? } else { revision.to_owned() };
        resolve(&format!("{revision}^{{tree}}"))
    }

    /// Everything in a tree: its path in the work tree, its kind and its object.
    pub fn list(&self, tree: &str) -> Result<Vec<(PathBuf, Kind, String)>, String> {
        let entry = |line: &str| {
            let (about, path) = line.split_once('\t')?;
            let kind = match about.split(' ').next()? {
                "120000" => Kind::Link,
                "160000" => Kind::Submodule,
                _ => Kind::File,
            };
            // Git itself refuses to check out other paths, but a tree can hold them.
            let is_plain = Path::new(path).components().all(|part| matches!(part, Component::Normal(_)));
            is_plain.then_some((self.top.join(path), kind, about.rsplit(' ').next()?.to_owned()))
        };
        Ok(text(self.git().args(["ls-tree", "-r", "-z", tree]))?.split('\0').filter_map(entry).collect())
    }

    /// A path of the work tree as Git names it.
    pub fn name_of(&self, path: &Path) -> String {
        path.strip_prefix(&self.top).unwrap_or(path).to_string_lossy().replace('\\', "/")
    }

    /// A file's bytes, with its filters and line ends, as a checkout would write them at `path`.
    pub fn checked_out(&self, object: &str, path: &Path) -> Result<Vec<u8>, String> {
        output(self.git().args(["cat-file", "--filters", &format!("--path={}", self.name_of(path)), object]))
    }

    pub fn link_target(&self, object: &str) -> Result<String, String> {
        text(self.git().args(["cat-file", "blob", object]))
    }
}
