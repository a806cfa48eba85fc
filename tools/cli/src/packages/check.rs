//! `wcl pkg sync --check`

use std::collections::BTreeSet;

use wcl::__private::tools::printable;
use wcl::__private::tools::project::{LOCK_FILE, Lock, Manifest, PACKAGES_FOLDER, PROJECT_FILE};

use super::store::Store;
use super::{checksum, current_project, graph};
use crate::failure::{Failure, Outcome};
use crate::output;

/// Lists what differs between the manifests, the lock and the folder.
pub fn check() -> Outcome {
    let project = current_project()?;
    let (manifest, lock, store) = (Manifest::read(&project)?, Lock::read(&project)?, Store::of(&project)?);
    let (mut faults, mut used) = (Vec::new(), BTreeSet::new());
    graph::walk(&manifest, &mut |chain, remote| {
        let Some(locked) = lock.0.get(remote) else {
            faults.push(format!("{chain}: {remote} is not in {LOCK_FILE}"));
            return Ok(None);
        };
        used.insert(remote.clone());
        let name = remote.folder_name(&locked.commit);
        let folder = store.path(&name);
        if checksum::of_folder(&folder).is_ok_and(|found| found == locked.checksum) {
            return Ok(Some(folder));
        }
        let state = if folder.exists() { "differs from its checksum" } else { "is missing" };
        faults.push(format!("{chain}: {PACKAGES_FOLDER}/{name} {state}"));
        Ok(None)
    })?;
    // A package that could not be read may need the rest.
    if faults.is_empty() {
        let unused = lock.0.keys().filter(|remote| !used.contains(remote));
        faults.extend(unused.map(|remote| format!("{LOCK_FILE} has {remote}, which no {PROJECT_FILE} names")));
    }
    let strays = store.strays(&lock).into_iter();
    faults.extend(strays.map(|name| format!("{PACKAGES_FOLDER}/{} is not in {LOCK_FILE}", name.to_string_lossy())));
    if faults.is_empty() {
        return Ok(());
    }
    output::print(faults.iter().map(|fault| printable(fault) + "\n").collect::<String>())?;
    Err(Failure::Refused("the packages are not in step with the lock; run `wcl pkg sync`".to_owned()))
}
