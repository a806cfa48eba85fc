//! What a run will do, decided in full before anything is written.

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
    #[cfg_attr(not(unix), expect(dead_code))]
    pub is_executable: bool,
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
