//! Carries out a plan. The disk may have changed since it was made, so nothing here trusts the planner's checks.

use std::collections::HashMap;
use std::io::{self, Write};

use cap_std::ambient_authority;
use cap_std::fs::{Dir, OpenOptions};
#[cfg(unix)]
use cap_std::fs::{OpenOptionsExt, Permissions, PermissionsExt};

use crate::fault::{Error, Fault};
use crate::path::InnerPath;
use crate::plan::{Action, Plan, Step};
use crate::process;

impl Plan<'_> {
    /// Writes the files and runs the commands, for which the caller must have the user's consent.
    /// It stops at the first failure, and leaves what was done until then.
    pub fn apply(&self) -> Result<(), Error> {
        let out = std::fs::create_dir_all(&self.out)
            .and_then(|()| Dir::open_ambient_dir(&self.out, ambient_authority()))
            .map_err(|error| Error::Usage(format!("cannot create `{}`: {error}", self.out.display())))?;
        for step in &self.steps {
            self.perform(step, &out).map_err(|error| self.failure(step, error))?;
        }
        // Only now may a mode lock the owner out, and a folder's only after those of what it holds.
        let mut last_modes = HashMap::new();
        for step in &self.steps {
            match (step.mode, &step.action) {
                (Some(mode), _) => drop(last_modes.insert(&step.path, (mode, step))),
                (None, Action::Replace(_)) => drop(last_modes.remove(&step.path)),
                (None, _) => {}
            }
        }
        let mut locking: Vec<_> =
            last_modes.into_values().filter(|(mode, step)| *mode != working_mode(*mode, step)).collect();
        locking.sort_by_key(|(_, step)| std::cmp::Reverse(step.path.parents().count()));
        for (mode, step) in locking {
            refuse_links(&out, &step.path)
                .and_then(|()| set_mode(&out, &step.path, mode))
                .map_err(|error| self.failure(step, error))?;
        }
        Ok(())
    }

    fn perform(&self, step: &Step, out: &Dir) -> io::Result<()> {
        let (path, mode) = (&step.path, step.mode.map(|mode| working_mode(mode, step)));
        refuse_links(out, path)?;
        let write = |options: &OpenOptions, bytes| {
            let mut file = out.open_with(path, options)?;
            mode.map_or(Ok(()), |mode| set_mode(out, path, mode))?;
            file.write_all(bytes)
        };
        match &step.action {
            Action::File(contents) | Action::Replace(contents) => {
                // Writing into it would keep its mode, and change any file that a command has linked to it.
                if matches!(step.action, Action::Replace(_)) && out.exists(path) {
                    out.remove_file(path)?;
                }
                let mut options = OpenOptions::new();
                #[cfg(unix)]
                options.mode(mode.unwrap_or(contents.default_mode));
                write(options.write(true).create_new(true), &contents.bytes)
            }
            Action::Append(bytes) => write(OpenOptions::new().append(true), bytes),
            // A command may have made the folder meanwhile.
            Action::Folder if mode.is_none() && out.is_dir(path) => Ok(()),
            Action::Folder => out.create_dir(path).and_then(|()| mode.map_or(Ok(()), |mode| set_mode(out, path, mode))),
            Action::SetMode => mode.map_or(Ok(()), |mode| set_mode(out, path, mode)),
            Action::Run(_) if !out.is_dir(path) => Err(io::Error::other(format!("there is no folder `{path}`"))),
            Action::Run(command) => process::run(command, &self.out.join(path)),
        }
    }

    fn failure(&self, step: &Step, error: io::Error) -> Error {
        let problem = match step.action {
            Action::Run(_) => Fault::Command.at(step.span, format!("the command failed: {error}")),
            _ => Fault::Write.at(step.span, format!("cannot write `{}`: {error}", step.path)),
        };
        Error::at([problem.help(format!("what came before it is left in `{}`", self.out.display()))], self.sources)
    }
}

/// A mode that still lets the later steps write.
fn working_mode(mode: u32, step: &Step) -> u32 {
    mode | if matches!(step.action, Action::Folder | Action::SetMode) { 0o700 } else { 0o600 }
}

/// `out` itself stops a link that leads outside; this also stops one to an older file inside.
fn refuse_links(out: &Dir, path: &InnerPath) -> io::Result<()> {
    let is_link = |path: &InnerPath| out.symlink_metadata(path).is_ok_and(|found| found.is_symlink());
    match path.parents().chain([path.clone()]).find(is_link) {
        Some(link) => Err(io::Error::other(format!("`{link}` is a symbolic link"))),
        None => Ok(()),
    }
}

#[cfg(unix)]
fn set_mode(out: &Dir, path: &InnerPath, mode: u32) -> io::Result<()> {
    out.set_permissions(path, Permissions::from_mode(mode))
}

/// Other systems have no modes.
#[cfg(not(unix))]
fn set_mode(_: &Dir, _: &InnerPath, _: u32) -> io::Result<()> {
    Ok(())
}
