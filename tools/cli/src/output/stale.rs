//! Stale files: those that an owner wrote into an output folder before, and does not write any more.
//!
//! Two records tell them. The shared one may be committed, so it has no digest of a file that holds a secret, from which
//! that could be guessed, and no path that holds one. The local one has those files' sizes and times, and Git ignores it.

use std::collections::HashSet;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use wcl::__private::tools::{FileIdentity, abbreviate, real_path};

use super::access::Mode;
use super::lock::Lock;
use super::owner::Owner;
use super::plan::{Plan, relative_path};
use super::record::{Files, Record, digest};
use super::replace::Replacement;
use crate::failure::{Failure, Outcome};

/// With no extension, as tools that read a whole folder choose its files by theirs.
pub const SHARED_RECORD: &str = ".wcl-outputs";
const LOCAL_FOLDER: &str = ".wcl-local";
pub const LOCAL_RECORD: &str = ".wcl-local/outputs";

/// One stale file. It is a regular file in the output folder, with no link on the way to it.
pub struct StaleFile {
    /// As it is shown.
    pub path: PathBuf,
    pub real: PathBuf,
    name: String,
    pub state: State,
}

#[derive(Clone, Copy, PartialEq)]
pub enum State {
    AsWritten,
    Edited,
    /// It holds a secret, and was written on another machine.
    Unknown,
}

/// A record as it was found, split into one owner's files and the rest.
struct Split {
    found: Record,
    own: Files,
    others: Record,
}

/// What the records of an output folder say about one owner.
pub struct History<'a> {
    plan: &'a Plan,
    owner: &'a Owner,
    shared: Split,
    local: Split,
}

impl<'a> History<'a> {
    pub fn read(plan: &'a Plan, owner: &'a Owner) -> Outcome<Self> {
        let planned: HashSet<&str> = plan.files.iter().map(|file| file.name.as_str()).collect();
        let split = |found: Record| {
            let mut others = found.clone();
            Split {
                own: owner.take_files(&mut others, &plan.real_folder, |name| planned.contains(name)),
                others,
                found,
            }
        };
        let shared =
            Record::read(&plan.real_folder.join(SHARED_RECORD)).map_err(|why| unusable(plan, SHARED_RECORD, &why))?;
        // Another user's is closed to this one. Without it, no file that holds a secret is removed.
        let local = Record::read(&plan.real_folder.join(LOCAL_RECORD)).unwrap_or_default();
        Ok(Self { plan, owner, shared: split(shared), local: split(local) })
    }

    pub fn stale_files(&self) -> Outcome<Vec<StaleFile>> {
        let (shared, local) = (&self.shared, &self.local);
        let of_others = shared.others.0.values().chain(local.others.0.values()).flat_map(Files::keys);
        let mut known: HashSet<&String> = self.plan.files.iter().map(|file| &file.name).chain(of_others).collect();
        let mut stale = Vec::new();
        for name in shared.own.keys().chain(local.own.keys()).filter(|name| known.insert(name)) {
            stale.extend(self.find(name)?);
        }
        if !stale.is_empty() {
            // Where case is ignored, a name that has changed only in that is still the same file.
            let planned: HashSet<_> = self.plan.files.iter().map(|file| FileIdentity::of(&file.real)).collect();
            stale.retain(|file| !planned.contains(&FileIdentity::of(&file.real)));
        }
        Ok(stale)
    }

    /// Anyone may have edited a record, so a path in it is checked as one in a document is.
    fn find(&self, name: &str) -> Outcome<Option<StaleFile>> {
        let recorded = self.shared.own.get(name);
        let relative = relative_path(name).map_err(|(_, why)| match recorded {
            Some(_) => unusable(self.plan, SHARED_RECORD, &format!("the path `{}` {why}", abbreviate(name))),
            None => unusable(self.plan, LOCAL_RECORD, &format!("a path {why}")),
        })?;
        let real = self.plan.real_folder.join(&relative);
        let has_link = real.ancestors().take(relative.components().count()).any(Path::is_symlink);
        if has_link || !real.is_file() || !real_path(&real).starts_with(&self.plan.real_folder) {
            return Ok(None);
        }
        let is_as_written = match (recorded, self.local.own.get(name)) {
            (Some(Some(written)), _) => fs::read(&real).ok().map(|bytes| digest(&bytes) == *written),
            (_, Some(written @ Some(_))) => Some(size_and_time(&real) == *written),
            _ => None,
        };
        let state =
            is_as_written.map_or(State::Unknown, |is_same| if is_same { State::AsWritten } else { State::Edited });
        Ok(Some(StaleFile { path: self.plan.shown(&relative, recorded.is_none()), real, name: name.to_owned(), state }))
    }

    /// The shared record with the planned files and the stale ones that are `left`, unless it says that already.
    pub fn prepare_shared(&self, left: &[StaleFile], lock: &Lock<'_>) -> io::Result<Option<Replacement>> {
        let public = self.plan.files.iter().filter(|file| !file.secrecy.key);
        let files = public.map(|file| (file.name.clone(), (!file.secrecy.value).then(|| digest(file.text.as_bytes()))));
        let Some(text) = self.changed_text(&self.shared, files.collect(), left) else { return Ok(None) };
        let path = self.plan.real_folder.join(SHARED_RECORD);
        Replacement::prepare(&path, Mode::default(), lock, |sink| sink.write_all(text.as_bytes())).map(Some)
    }

    /// As [`Self::prepare_shared`], once the files are in place and so have their times.
    pub fn write_local(&self, left: &[StaleFile], lock: &Lock<'_>) -> io::Result<()> {
        let secret = self.plan.files.iter().filter(|file| file.secrecy.key || file.secrecy.value);
        let files = secret.map(|file| (file.name.clone(), size_and_time(&file.real)));
        let Some(text) = self.changed_text(&self.local, files.collect(), left) else { return Ok(()) };
        let (folder, path) = (self.plan.real_folder.join(LOCAL_FOLDER), self.plan.real_folder.join(LOCAL_RECORD));
        if folder.is_symlink() || path.is_symlink() {
            return Err(io::Error::other("it lies behind a symbolic link"));
        }
        fs::create_dir_all(&folder)?;
        match Mode::default().creating().open(folder.join(".gitignore")) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            created => io::Write::write_all(&mut created?, b"*\n")?,
        }
        Replacement::prepare(&path, Mode::PRIVATE, lock, |sink| sink.write_all(text.as_bytes()))?.commit()
    }

    fn changed_text(&self, split: &Split, mut files: Files, left: &[StaleFile]) -> Option<String> {
        files.extend(left.iter().filter_map(|file| Some((file.name.clone(), split.own.get(&file.name)?.clone()))));
        let mut record = split.others.clone();
        if !files.is_empty() {
            record.0.insert(self.owner.key.clone(), files);
        }
        (record != split.found).then(|| record.text())
    }
}

fn size_and_time(path: &Path) -> Option<String> {
    let found = path.metadata().ok()?;
    Some(format!("{} {}", found.len(), found.modified().ok()?.duration_since(UNIX_EPOCH).ok()?.as_nanos()))
}

fn unusable(plan: &Plan, record: &str, why: &str) -> Failure {
    Failure::Refused(format!(
        "cannot use {}, the record of the files that were written before: {why}\n\
         restore it, or delete it and remove any stale files by hand",
        plan.folder.join(record).display()
    ))
}
