//! The output folder as it will be, which each new step is checked against.

use std::collections::HashMap;
use std::io::ErrorKind;
use std::path::Path;

use wcl::__private::tools::{Problem, Span};

use super::Outcome;
use crate::fault::Fault;
use crate::path::InnerPath;
use crate::plan::{Action, Command, Contents, Step};

#[derive(Clone, Copy, PartialEq)]
enum Entry {
    /// A folder that was there before the run.
    OldFolder,
    Folder,
    File,
}

pub struct Layout<'a> {
    out: &'a Path,
    /// What statements have named so far, and the first to do so.
    entries: HashMap<InnerPath, (Entry, Span)>,
    has_commands: bool,
    pub steps: Vec<Step>,
}

impl<'a> Layout<'a> {
    pub fn new(out: &'a Path) -> Self {
        let entries = HashMap::from([(InnerPath::root(), (Entry::OldFolder, Span::default()))]);
        Self { out, entries, has_commands: false, steps: Vec::new() }
    }

    /// Makes a folder and its parents, unless they are there.
    pub fn folder(&mut self, path: &InnerPath, mode: Option<u32>, span: Span) -> Outcome<()> {
        self.parents(path, span)?;
        self.one_folder(path.clone(), mode, span)
    }

    fn parents(&mut self, path: &InnerPath, span: Span) -> Outcome<()> {
        if path.parents().last().is_some_and(|parent| self.is_folder(&parent)) {
            return Ok(());
        }
        path.parents().try_for_each(|parent| self.one_folder(parent, None, span))
    }

    fn one_folder(&mut self, path: InnerPath, mode: Option<u32>, span: Span) -> Outcome<()> {
        let entry = match self.entries.get(&path) {
            Some(&(entry, _)) => Some(entry),
            None => self.on_disk(&path, span)?,
        };
        match (entry, mode) {
            (Some(Entry::File), _) => return Err(self.taken(&path, span)),
            (Some(Entry::OldFolder), Some(_)) => {
                return Err(
                    Fault::Conflict.at(span, format!("`{path}` is not made by this run, so its mode stays as it is"))
                );
            }
            (Some(_), None) => {}
            (Some(Entry::Folder), Some(_)) => {
                self.steps.push(Step { action: Action::SetMode, path: path.clone(), mode, span })
            }
            (None, _) => self.steps.push(Step { action: Action::Folder, path: path.clone(), mode, span }),
        }
        self.entries.entry(path).or_insert((entry.unwrap_or(Entry::Folder), span));
        Ok(())
    }

    /// Makes a file, or replaces one that this run has planned.
    pub fn file(&mut self, path: InnerPath, contents: Contents, mode: Option<u32>, span: Span) -> Outcome<()> {
        self.parents(&path, span)?;
        let action = match self.entries.get(&path) {
            Some((Entry::File, _)) => Action::Replace(contents),
            None if self.on_disk(&path, span)?.is_none() => Action::File(contents),
            _ => return Err(self.taken(&path, span)),
        };
        self.entries.insert(path.clone(), (Entry::File, span));
        self.steps.push(Step { action, path, mode, span });
        Ok(())
    }

    pub fn append(&mut self, path: InnerPath, more: Contents, mode: Option<u32>, span: Span) -> Outcome<()> {
        if !matches!(self.entries.get(&path), Some((Entry::File, _))) {
            return Err(Fault::Conflict
                .at(span, format!("`append` needs a file made earlier in this run, and `{path}` is not one")));
        }
        if more.default_mode & 0o044 != 0o044 {
            let file = self.steps.iter_mut().rev().find_map(|step| match &mut step.action {
                Action::File(contents) | Action::Replace(contents) if step.path == path => Some(contents),
                _ => None,
            });
            file.into_iter().for_each(|contents| contents.keep_as_private_as(more.default_mode));
        }
        self.steps.push(Step { action: Action::Append(more.bytes), path, mode, span });
        Ok(())
    }

    pub fn command(&mut self, command: Command, path: InnerPath, span: Span) -> Outcome<()> {
        for folder in path.parents().chain([path.clone()]).filter(|folder| !self.is_folder(folder)) {
            // What is nowhere yet may be made by an earlier command.
            if !self.on_disk(&folder, span)?.map_or(self.has_commands, |entry| entry == Entry::OldFolder) {
                return Err(Fault::Conflict.at(span, format!("there is no folder `{path}` to run the command in")));
            }
        }
        self.has_commands = true;
        self.steps.push(Step { action: Action::Run(command), path, mode: None, span });
        Ok(())
    }

    /// Whether this is the output folder, or one that a statement has made or named.
    pub fn is_folder(&self, path: &InnerPath) -> bool {
        matches!(self.entries.get(path), Some((Entry::Folder | Entry::OldFolder, _)))
    }

    /// What is there now. The path's parents must have been looked at first.
    fn on_disk(&self, path: &InnerPath, span: Span) -> Outcome<Option<Entry>> {
        match self.out.join(path).symlink_metadata() {
            Ok(found) if found.is_symlink() => {
                Err(Fault::Path
                    .at(span, format!("`{path}` is a symbolic link, which may lead out of the output folder")))
            }
            Ok(found) => Ok(Some(if found.is_dir() { Entry::OldFolder } else { Entry::File })),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => Err(Fault::Write.at(span, format!("cannot look at `{path}`: {error}"))),
        }
    }

    fn taken(&self, path: &InnerPath, span: Span) -> Problem {
        match self.entries.get(path) {
            Some(&(Entry::File | Entry::Folder, first)) => Fault::Conflict
                .at(span, format!("`{path}` is made both as a file and as a folder"))
                .related(first, "it is first made here"),
            _ => Fault::Conflict
                .at(span, format!("`{path}` already exists in `{}`", self.out.display()))
                .help("what was there before the run is never overwritten; remove it, or choose another output folder"),
        }
    }
}
