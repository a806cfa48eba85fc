//! `--out-dir`: brings a folder in line with a plan. All files are checked and prepared before any is changed.

use std::collections::HashSet;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::access::Mode;
use super::lock::Lock;
use super::owner::Owner;
use super::plan::{Plan, PlannedFile};
use super::replace::Replacement;
use super::signals::HeldSignals;
use super::stale::{History, LOCAL_RECORD, SHARED_RECORD, StaleFile, State};
use super::{holds, unwritable};
use crate::failure::{Failure, Outcome};
use crate::files_read;

/// How many stale files a message names.
const MOST_NAMED: usize = 20;

/// What becomes of stale files.
#[derive(Clone, Copy, PartialEq)]
pub enum OnStale {
    Fail,
    Prune,
    /// They are left, and dropped from the record.
    Keep,
}

/// The files that are missing, hold something else or are stale, as they are shown.
pub fn differing(plan: &Plan, owner: &Owner, on_stale: OnStale) -> Outcome<Vec<PathBuf>> {
    refuse_inputs(plan)?;
    let stale = stale_files(&History::read(plan, owner)?, on_stale)?;
    let changed = changed(plan, &Obstacles::new(plan, &stale))?;
    Ok(changed.iter().map(|file| file.path.clone()).chain(stale.iter().map(|file| file.path.clone())).collect())
}

/// Writes all the files, or none.
pub fn write(plan: &Plan, owner: &Owner, on_stale: OnStale) -> Outcome {
    refuse_inputs(plan)?;
    let (signals, mut new_folders) = (HeldSignals::start(), NewFolders::default());
    let lock = new_folders.make(&plan.real_folder).and_then(|()| Lock::on_folder(&plan.real_folder, &signals));
    let lock = lock.map_err(|error| unwritable(&plan.folder, &error))?;
    let history = History::read(plan, owner)?;
    let stale = stale_files(&history, on_stale)?;
    if on_stale == OnStale::Fail && !stale.is_empty() {
        let advice = "--prune removes stale files, and --keep-stale leaves them for good\n\
            if another command writes them from the same entry file, give each command its own --owner NAME";
        return Err(stale_failure("nothing was written, as the result no longer has these files", &stale, advice));
    }
    let (pruned, left): (Vec<_>, Vec<_>) = stale.into_iter().partition(|file| file.state == State::AsWritten);
    files_read::refuse_to_overwrite(pruned.iter().map(|file| file.real.as_path()))?;
    let obstacles = Obstacles::new(plan, &pruned);
    let changed = changed(plan, &obstacles)?;
    let record_failure = |name: &str, error: io::Error| unwritable(&plan.folder.join(name), &error);
    let record = history.prepare_shared(&left, &lock).map_err(|error| record_failure(SHARED_RECORD, error))?;
    pruned.iter().filter(|file| obstacles.stale.contains(&*file.real)).try_for_each(|file| remove(file, plan))?;
    let prepared = prepare(&changed, &lock, &mut new_folders)?;

    // From here on a signal waits until all is done.
    commit(prepared)?;
    pruned.iter().filter(|file| !obstacles.stale.contains(&*file.real)).try_for_each(|file| remove(file, plan))?;
    record.map_or(Ok(()), |mut record| record.commit()).map_err(|error| record_failure(SHARED_RECORD, error))?;
    history.write_local(&left, &lock).map_err(|error| record_failure(LOCAL_RECORD, error))?;
    match left.is_empty() {
        true => Ok(()),
        false => Err(stale_failure(
            "the output was written, but these stale files were not removed",
            &left,
            "delete them by hand, or leave them for good with --keep-stale",
        )),
    }
}

fn refuse_inputs(plan: &Plan) -> Outcome {
    files_read::refuse_to_overwrite(plan.files.iter().map(|file| file.real.as_path()))
}

fn stale_files(history: &History<'_>, on_stale: OnStale) -> Outcome<Vec<StaleFile>> {
    if on_stale == OnStale::Keep { Ok(Vec::new()) } else { history.stale_files() }
}

fn stale_failure(what: &str, files: &[StaleFile], advice: &str) -> Failure {
    let line = |file: &StaleFile| {
        let note = match file.state {
            State::AsWritten => "",
            State::Edited => " (edited since it was written)",
            State::Unknown => " (nothing here tells whether it was edited)",
        };
        format!("  {}{note}\n", file.path.display())
    };
    let mut lines: String = files.iter().take(MOST_NAMED).map(line).collect();
    if files.len() > MOST_NAMED {
        lines += &format!("  and {} more, which --check lists\n", files.len() - MOST_NAMED);
    }
    Failure::Refused(format!("{what}:\n{lines}{advice}"))
}

/// Stale files that must go first, since `a` has become `a/b` or the reverse, and the planned files that they block.
struct Obstacles<'a> {
    stale: HashSet<&'a Path>,
    blocked: HashSet<&'a Path>,
}

impl<'a> Obstacles<'a> {
    fn new(plan: &'a Plan, stale: &'a [StaleFile]) -> Self {
        let stale: HashSet<&Path> = stale.iter().map(|file| file.real.as_path()).collect();
        let planned: HashSet<&Path> =
            plan.files.iter().take_while(|_| !stale.is_empty()).map(|file| &*file.real).collect();
        let above = |path: &'a Path, among: &HashSet<&Path>| path.ancestors().find(|folder| among.contains(folder));
        let under_stale = planned.iter().filter_map(|&file| Some((above(file, &stale)?, file)));
        let under_planned = stale.iter().filter_map(|&file| Some((file, above(file, &planned)?)));
        let (stale, blocked) = under_stale.chain(under_planned).unzip();
        Self { stale, blocked }
    }
}

/// Those files that are missing or hold something else.
fn changed<'a>(plan: &'a Plan, obstacles: &Obstacles<'_>) -> Outcome<Vec<&'a PlannedFile>> {
    let mut changed = Vec::new();
    for file in &plan.files {
        let is_current = || holds(&file.real, file.text.as_bytes()).map_err(|error| unwritable(&file.path, &error));
        if obstacles.blocked.contains(&*file.real) || !is_current()? {
            changed.push(file);
        }
    }
    Ok(changed)
}

/// Also removes the folders that this leaves empty.
fn remove(file: &StaleFile, plan: &Plan) -> Outcome {
    fs::remove_file(&file.real)
        .map_err(|error| Failure::Refused(format!("cannot remove {}: {error}", file.path.display())))?;
    let _ = file.real.ancestors().skip(1).take_while(|folder| *folder != plan.real_folder).try_for_each(fs::remove_dir);
    Ok(())
}

/// The folders that a run has made. Those that stay empty, as after a failure, are removed again.
#[derive(Default)]
struct NewFolders(Vec<PathBuf>);

impl NewFolders {
    fn make(&mut self, folder: &Path) -> io::Result<()> {
        let missing: Vec<&Path> = folder.ancestors().take_while(|folder| !folder.exists()).collect();
        for folder in missing.into_iter().rev() {
            match fs::create_dir(folder) {
                // Another run has just made it.
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                made => self.0.push(made.map(|()| folder.to_owned())?),
            }
        }
        Ok(())
    }
}

impl Drop for NewFolders {
    fn drop(&mut self) {
        self.0.iter().rev().for_each(|folder| drop(fs::remove_dir(folder)));
    }
}

type Prepared<'a> = Vec<(&'a Path, Replacement)>;

fn prepare<'a>(files: &[&'a PlannedFile], lock: &Lock<'_>, new_folders: &mut NewFolders) -> Outcome<Prepared<'a>> {
    let mut prepare = |file: &PlannedFile| {
        file.real.parent().map_or(Ok(()), |folder| new_folders.make(folder))?;
        let mode = if file.secrecy.value { Mode::PRIVATE } else { Mode::default() };
        let replacement = Replacement::prepare(&file.real, mode, lock, |sink| sink.write_all(file.text.as_bytes()))?;
        lock.signals.check().map(|()| replacement)
    };
    files.iter().map(|file| Ok((&*file.path, prepare(file).map_err(|error| unwritable(&file.path, &error))?))).collect()
}

fn commit(mut prepared: Prepared<'_>) -> Outcome {
    // What can still run out of room can also be undone, so that goes first. A rename over a file needs no room.
    prepared.sort_by_key(|(_, replacement)| !replacement.can_be_undone());
    for position in 0..prepared.len() {
        if let Err(error) = prepared[position].1.commit() {
            prepared[..position].iter().for_each(|(_, replacement)| replacement.undo());
            return Err(unwritable(prepared[position].0, &error));
        }
    }
    Ok(())
}
