//! What a run will do, decided in full before anything is written.

use std::collections::HashSet;
use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use wcl::__private::tools::{Sources, Span, printable};

use crate::path::InnerPath;

/// The folders, files and commands of a run, in order. `Display` lists them.
pub struct Plan<'a> {
    pub(crate) sources: &'a Sources,
    pub(crate) out: PathBuf,
    pub(crate) steps: Vec<Step>,
}

pub(crate) struct Step {
    pub action: Action,
    /// What is written, or where a command runs.
    pub path: InnerPath,
    pub mode: Option<u32>,
    pub span: Span,
}

pub(crate) enum Action {
    Folder,
    /// Gives a mode to a folder that an earlier step has made.
    SetMode,
    File(Contents),
    /// Takes the place of a file that an earlier step has made. Commands between the two see the earlier one.
    Replace(Contents),
    Append(Vec<u8>),
    Run(Command),
}

pub(crate) struct Contents {
    pub bytes: Vec<u8>,
    /// The mode for a statement that names none, before the umask is applied.
    pub default_mode: u32,
}

impl Contents {
    /// Takes their rights from the group and from others, unless they may read a source of this mode.
    pub fn keep_as_private_as(&mut self, source_mode: u32) {
        self.default_mode &= modes_within_readers_of(source_mode);
    }
}

/// A mask with all rights for the owner, and for each other class of users that may read a file of this mode.
pub fn modes_within_readers_of(mode: u32) -> u32 {
    0o700 | (((mode & 0o044) >> 2) * 0o7)
}

pub(crate) struct Command {
    /// What `sh` parses. It holds no data, only references to `variables`.
    pub script: String,
    pub variables: Vec<(String, String)>,
    /// The same command with its data in quotes, for people to read.
    pub shown: String,
    pub timeout: Duration,
}

impl Plan<'_> {
    /// Makes the files in which one of these texts stands private to their owner, unless a statement names their mode.
    pub fn keep_private(&mut self, secrets: &[String]) {
        let holds_secret = |step: &&Step| match &step.action {
            Action::File(Contents { bytes, .. }) | Action::Replace(Contents { bytes, .. }) | Action::Append(bytes) => {
                let mut sought = secrets.iter().filter(|secret| !secret.is_empty());
                sought.any(|secret| String::from_utf8_lossy(bytes).contains(secret))
            }
            _ => false,
        };
        let private: HashSet<InnerPath> =
            self.steps.iter().filter(holds_secret).map(|step| step.path.clone()).collect();
        for step in self.steps.iter_mut().filter(|step| private.contains(&step.path)) {
            if let Action::File(contents) | Action::Replace(contents) = &mut step.action {
                contents.keep_as_private_as(0o600);
            }
        }
    }

    /// The steps that run a command, as the user should see them before agreeing.
    pub fn commands(&self) -> Vec<String> {
        self.steps.iter().filter(|step| matches!(step.action, Action::Run(_))).map(Step::to_string).collect()
    }
}

impl fmt::Display for Plan<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.steps.iter().try_for_each(|step| writeln!(out, "{step}"))
    }
}

impl fmt::Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = &self.path;
        let line = match &self.action {
            Action::Folder => format!("mkdir  {path}"),
            Action::SetMode => format!("chmod  {path}"),
            Action::File(_) => format!("file   {path}"),
            Action::Replace(_) => format!("file   {path} (replaces the earlier one)"),
            Action::Append(_) => format!("append {path}"),
            Action::Run(command) if path.is_root() => format!("run    {}", command.shown),
            Action::Run(command) => format!("run    (in {path}) {}", command.shown),
        };
        out.write_str(&printable(&line))?;
        self.mode.map_or(Ok(()), |mode| write!(out, " (mode {mode:04o})"))
    }
}
