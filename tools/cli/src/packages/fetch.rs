//! Fetches with the user's `git`, and so with their credentials, into a bare repository that is thrown away.
//!
//! Nothing is checked out, so no hook, filter or submodule of a package can run.

use std::fs::{self, File};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use wcl::__private::tools::project::Remote;

use crate::output::HeldSignals;
use crate::repository::{git_in, local_variables};

/// A wait in the system's own call would not end on a signal that is held back.
const PAUSE: Duration = Duration::from_millis(2);

pub struct Fetcher<'a> {
    remote: &'a Remote,
    /// Where a relative URL starts.
    project: &'a Path,
    git_dir: PathBuf,
    local_variables: Vec<String>,
    pub signals: &'a HeldSignals,
}

impl<'a> Fetcher<'a> {
    /// `git_dir` is a new folder.
    pub fn new(
        remote: &'a Remote,
        project: &'a Path,
        git_dir: PathBuf,
        signals: &'a HeldSignals,
    ) -> Result<Self, String> {
        let fetcher = Self { remote, project, git_dir, local_variables: local_variables()?, signals };
        // The user's default is for their own new repositories. This one must match the one that it fetches from.
        let mut init = fetcher.git();
        fetcher.run(init.env("GIT_DEFAULT_HASH", "sha1").args(["init", "--quiet", "--bare", "--template="]), false)?;
        Ok(fetcher)
    }

    pub fn git(&self) -> Command {
        let mut git = git_in(self.project, &self.local_variables);
        // Git for Windows does not take the `\\?\` that a real path starts with.
        git.env("GIT_DIR", self.git_dir.strip_prefix(self.project).unwrap_or(&self.git_dir));
        git.args(["-c", "gc.auto=0", "-c", "maintenance.auto=false"]).stdin(Stdio::null());
        git
    }

    /// The commit that the revision names today.
    pub fn fetch_rev(&self) -> Result<String, String> {
        let rev = self.remote.rev();
        match self.fetch_one(rev) {
            Err(why) if rev.len() >= 7 && rev.bytes().all(|byte| byte.is_ascii_hexdigit()) => {
                self.search_history(rev).ok_or(why)
            }
            fetched => fetched,
        }
    }

    /// Whether the repository still has this commit.
    pub fn fetch_commit(&self, commit: &str) -> bool {
        self.fetch_one(commit).ok().or_else(|| self.search_history(commit)).is_some_and(|found| found == commit)
    }

    fn fetch_one(&self, name: &str) -> Result<String, String> {
        // Git's "dumb" HTTP protocol cannot leave history out, which only its message tells.
        self.fetch("--depth=1", &[name]).or_else(|why| match why.contains("shallow") {
            true => self.fetch("--no-tags", &[name]),
            false => Err(why),
        })?;
        self.commit_of("FETCH_HEAD").ok_or_else(|| format!("`{name}` is not a commit"))
    }

    /// A server gives no commit by a short ID, and may give none by a full one.
    fn search_history(&self, id: &str) -> Option<String> {
        let depth = if self.git_dir.join("shallow").exists() { "--unshallow" } else { "--no-tags" };
        self.fetch(depth, &["+refs/heads/*:refs/all/heads/*", "+refs/tags/*:refs/all/tags/*"]).ok()?;
        self.commit_of(id)
    }

    fn commit_of(&self, name: &str) -> Option<String> {
        let mut git = self.git();
        let output =
            git.args(["rev-parse", "--verify", "--end-of-options", &format!("{name}^{{commit}}")]).output().ok()?;
        output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
    }

    fn fetch(&self, depth: &str, names: &[&str]) -> Result<(), String> {
        let (mut git, shows_progress) = (self.git(), io::stderr().is_terminal());
        git.args(["fetch", "--no-tags", "--no-recurse-submodules", depth]);
        git.arg(if shows_progress { "--progress" } else { "--quiet" });
        self.run(git.arg("--").arg(self.remote.url()).args(names), shows_progress)
    }

    /// Git's messages go through a file: a pipe could be held open by a program that Git started, such as `ssh`.
    fn run(&self, git: &mut Command, shows_progress: bool) -> Result<(), String> {
        let log = self.git_dir.with_extension("log");
        let failed = |error: io::Error| format!("cannot run git: {error}");
        self.signals.check().map_err(|error| error.to_string())?;
        let sink = File::create(&log).map_err(failed)?;
        let mut progress = File::open(&log).map_err(failed)?;
        let mut child = git.stdout(Stdio::null()).stderr(sink).spawn().map_err(failed)?;
        let status = loop {
            let status = child.try_wait().map_err(failed)?;
            if shows_progress {
                let _ = io::copy(&mut progress, &mut io::stderr());
            }
            if let Err(error) = self.signals.check() {
                let _ = child.kill().and_then(|()| child.wait());
                return Err(error.to_string());
            }
            match status {
                Some(status) => break status,
                None => std::thread::sleep(PAUSE),
            }
        };
        if status.success() {
            return Ok(());
        }
        let said = String::from_utf8_lossy(&fs::read(&log).map_err(failed)?).replace("fatal: ", "");
        let lines = said.lines().take_while(|line| !line.is_empty()).filter_map(|line| line.rsplit('\r').next());
        Err(Some(lines.collect::<Vec<_>>().join("; "))
            .filter(|said| !said.is_empty())
            .unwrap_or(format!("git: {status}")))
    }
}
