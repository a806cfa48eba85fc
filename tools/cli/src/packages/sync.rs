//! `wcl pkg sync`, `update` and `add`.
//!
//! Everything is fetched first. New packages then go beside the old, and writing the lock switches to them in one step.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use wcl::__private::tools::project::{
    LOCK_FILE, Lock, LockedPackage, Manifest, PACKAGES_FOLDER, PREVIOUS_PACKAGES, Remote, check_package_name,
};
use wcl::__private::tools::real_path;

use super::fetch::Fetcher;
use super::graph::{self, Chain};
use super::store::{Staging, Store};
use super::{checksum, current_project, edit, short, tell, tree};
use crate::failure::{Failure, Outcome};
use crate::output::{self, HeldSignals, LockedFile, Mode};

/// What a sync may change in the lock, besides following the manifests.
pub enum Request {
    Keep,
    /// The dependencies of these names, or all if there are none.
    Update(Vec<String>),
    Add(String, Remote),
}

impl Request {
    pub fn add(name: String, argument: &str) -> Outcome<Self> {
        check_package_name(&name).map_err(Failure::Usage)?;
        Ok(Self::Add(name, Remote::from_argument(argument).map_err(Failure::Usage)?))
    }

    fn updates(&self, name: &str) -> bool {
        matches!(self, Self::Update(names) if names.is_empty() || names.iter().any(|given| given == name))
    }
}

pub fn sync(request: &Request) -> Outcome {
    let project = match request {
        Request::Add(..) => current_project().or_else(|missing| new_project().ok_or(missing))?,
        _ => current_project()?,
    };
    let store = Store::of(&project)?;
    output::with_turn_at(&project.join(LOCK_FILE), |lock_file| sync_alone(&project, &store, request, lock_file))
}

/// The working directory, unless it has another user's `wcl.toml`.
fn new_project() -> Option<PathBuf> {
    let is_free = Path::new(wcl::__private::tools::project::PROJECT_FILE).symlink_metadata().is_err();
    is_free.then(|| real_path(Path::new(".")))
}

fn sync_alone(project: &Path, store: &Store, request: &Request, lock_file: &LockedFile<'_>) -> Outcome {
    let (mut manifest, old) = (Manifest::read(project)?, Lock::read(project)?);
    if let Request::Add(name, remote) = request {
        edit::add_to(&mut manifest, name, remote)?;
    }
    let mut staging = Staging::new(store);
    let (signals, (new, folders, updated)) = (lock_file.signals(), Default::default());
    let mut sync = Sync { project, store, staging: &staging, signals, old: &old, new, folders, updated, fetches: 0 };
    sync.resolve(&manifest, request)?;
    let Sync { new, folders, .. } = sync;

    let unwritable = |error| Failure::Refused(format!("cannot write {PACKAGES_FOLDER}: {error}"));
    for (name, _) in folders.iter().filter(|(name, ready)| ready.path != store.path(name)) {
        if store.path(name).exists() {
            tell(&format!(
                "{PACKAGES_FOLDER}/{name} had been changed; it goes to {PACKAGES_FOLDER}/{PREVIOUS_PACKAGES}"
            ));
        }
        staging.install(name).map_err(unwritable)?;
    }
    let write_lock = || match new == old {
        true => Ok(()),
        false => lock_file.replace(Mode::default(), |sink| sink.write_all(new.to_text().as_bytes())),
    };
    match request {
        Request::Add(name, remote) => edit::write_then(project, name, remote, write_lock)?,
        _ => write_lock()?,
    }
    tell_changes(&old, &new);
    staging.finish(&new).map_err(unwritable)
}

fn tell_changes(old: &Lock, new: &Lock) {
    for (remote, LockedPackage { commit, .. }) in &new.0 {
        match old.0.get(remote) {
            None => tell(&format!("locked {remote} at {}", short(commit))),
            Some(was) if was.commit != *commit => {
                tell(&format!("updated {remote} from {} to {}", short(&was.commit), short(commit)));
            }
            Some(_) => {}
        }
    }
    old.0.keys().filter(|remote| !new.0.contains_key(remote)).for_each(|remote| tell(&format!("removed {remote}")));
}

/// A package's files, in the store or as a draft.
struct Ready {
    path: PathBuf,
    package: LockedPackage,
}

struct Sync<'a> {
    project: &'a Path,
    store: &'a Store,
    staging: &'a Staging<'a>,
    signals: &'a HeldSignals,
    old: &'a Lock,
    new: Lock,
    /// By name in the store.
    folders: BTreeMap<String, Ready>,
    /// Those for which the old lock does not count.
    updated: BTreeSet<Remote>,
    fetches: usize,
}

impl Sync<'_> {
    fn resolve(&mut self, manifest: &Manifest, request: &Request) -> Outcome {
        let mut names = BTreeSet::new();
        // A revision may be met under another name before the one that is to be updated. Then the walk starts over.
        let mut is_settled = false;
        while !std::mem::replace(&mut is_settled, true) {
            self.new.0.clear();
            graph::walk(manifest, &mut |chain, remote| {
                names.insert(chain.name().to_owned());
                if request.updates(chain.name()) && self.updated.insert(remote.clone()) {
                    is_settled &= !self.new.0.contains_key(remote);
                }
                self.provide(chain, remote).map(Some).map_err(|why| Failure::Refused(format!("{chain}: {why}")))
            })?;
        }
        let used: BTreeSet<String> =
            self.new.0.iter().map(|(remote, locked)| remote.folder_name(&locked.commit)).collect();
        self.folders.retain(|name, _| used.contains(name));
        let Request::Update(wanted) = request else { return Ok(()) };
        let unknown = wanted.iter().find(|name| !names.contains(*name));
        unknown.map_or(Ok(()), |name| Err(Failure::Usage(format!("there is no Git dependency `{name}`"))))
    }

    /// Locks `remote`, and gives the folder that has its files.
    fn provide(&mut self, chain: &Chain, remote: &Remote) -> Result<PathBuf, String> {
        let locked =
            self.new.0.get(remote).or(self.old.0.get(remote).filter(|_| !self.updated.contains(remote))).cloned();
        let name = match locked.as_ref().and_then(|locked| self.at_hand(remote, locked)) {
            Some(name) => name,
            None => self.fetch(chain, remote, locked.as_ref().map(|locked| locked.commit.as_str()))?,
        };
        let Ready { path, package } = &self.folders[&name];
        if locked.is_some_and(|locked| locked != *package) {
            let commit = short(&package.commit);
            return Err(format!(
                "the files of commit {commit} do not have the checksum in {LOCK_FILE}; \
                 if you trust them, run `wcl pkg update {}`",
                chain.name()
            ));
        }
        self.new.0.insert(remote.clone(), package.clone());
        Ok(path.clone())
    }

    /// The name of the folder, if this run or the store has one with exactly these files.
    fn at_hand(&mut self, remote: &Remote, wanted: &LockedPackage) -> Option<String> {
        let name = remote.folder_name(&wanted.commit);
        let path = self.store.path(&name);
        if !self.folders.contains_key(&name) && checksum::of_folder(&path).is_ok_and(|found| found == wanted.checksum) {
            self.folders.insert(name.clone(), Ready { path, package: wanted.clone() });
        }
        self.folders.get(&name).is_some_and(|ready| ready.package == *wanted).then_some(name)
    }

    /// Fetches the `locked` commit, or else the one that the revision names. Gives the name of its folder.
    fn fetch(&mut self, chain: &Chain, remote: &Remote, locked: Option<&str>) -> Result<String, String> {
        tell(&format!("fetching {chain} from {remote}"));
        self.fetches += 1;
        let git_dir = self.staging.area("git").map_err(|error| error.to_string())?.join(self.fetches.to_string());
        let fetcher = Fetcher::new(remote, self.project, git_dir, self.signals)?;
        let commit = choose_commit(&fetcher, chain, remote, locked)?;
        let name = remote.folder_name(&commit);
        if let Some(ready) = self.folders.get(&name) {
            let clash = || format!("commit {commit} needs the folder {name}, and so does {}", ready.package.commit);
            return if ready.package.commit == commit { Ok(name) } else { Err(clash()) };
        }
        let unpack = || {
            let path = self.staging.draft(&name)?;
            let left_out = tree::unpack(&fetcher, &commit, &path)?;
            left_out.iter().for_each(|what| tell(&format!("{chain}: left out {what}")));
            Ok((checksum::of_folder(&path)?, path))
        };
        let (checksum, path) = unpack().map_err(|error: std::io::Error| format!("cannot unpack {remote}: {error}"))?;
        let package = LockedPackage { commit, checksum };
        if self.at_hand(remote, &package).is_none() {
            self.folders.insert(name.clone(), Ready { path, package });
        }
        Ok(name)
    }
}

/// Keeps to the lock even if the revision has moved, and says so.
fn choose_commit(
    fetcher: &Fetcher<'_>,
    chain: &Chain,
    remote: &Remote,
    locked: Option<&str>,
) -> Result<String, String> {
    let today = fetcher.fetch_rev().map_err(|why| format!("cannot fetch {remote}: {why}"));
    let Some(locked) = locked.filter(|locked| today.as_deref() != Ok(locked)) else { return today };
    let (rev, update) = (remote.rev(), format!("`wcl pkg update {}` moves on", chain.name()));
    let moved = today.map(|today| format!("`{rev}` has moved from {} to {}", short(locked), short(&today)));
    if !fetcher.fetch_commit(locked) {
        return Err(format!("{}, and the locked commit cannot be fetched; {update}", moved?));
    }
    match moved {
        Ok(moved) => tell(&format!("{chain}: {moved}; the locked commit is kept, and {update}")),
        Err(_) => tell(&format!("{chain}: `{rev}` is gone; the locked commit is kept")),
    }
    Ok(locked.to_owned())
}
