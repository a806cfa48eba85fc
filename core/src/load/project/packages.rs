//! Resolves `import <package/file>` through the manifest of the importing file's own package.

use std::path::{Path, PathBuf};

use foldhash::HashMap;

use super::lock::{LOCK_FILE, Lock};
use super::manifest::{Manifest, PROJECT_FILE, Source};
use super::remote::Remote;
use super::root::is_trusted;
use super::toml_file::ProjectFault;
use crate::base::diagnostic::Code;
use crate::base::host::Host;
use crate::base::text::{abbreviate, nearest};
use crate::load::files::{Files, LOOK_STEPS, Located, Place, Refusal};
use crate::load::paths::{HAS_DISK, climbs_out, familiar, flatten, is_windows_syntax, real_path, real_path_within};

/// Where `wcl pkg sync` puts a project's packages.
pub const PACKAGES_FOLDER: &str = "wcl_packages";
/// The folder in that one for what the last change took out. `wcl diff --git` reads an earlier version there.
pub const PREVIOUS_PACKAGES: &str = ".previous";

const SYNC: &str = "run `wcl pkg sync`";

/// The project, or a package that one of its imports has led to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PackageId(u32);

impl PackageId {
    pub const PROJECT: Self = Self(0);
}

#[derive(Clone, Debug)]
struct Package {
    manifest: Manifest,
    /// What its path dependencies cannot leave: the checkout that holds it, or the root that the caller gave.
    bound: Option<PathBuf>,
}

/// Those that have been opened. There are none outside a project.
#[derive(Clone, Debug, Default)]
pub struct Packages {
    opened: Vec<Package>,
    by_folder: HashMap<(PathBuf, Option<PathBuf>), PackageId>,
    by_name: HashMap<(u32, String), PackageId>,
    lock: Option<Lock>,
}

impl Packages {
    pub(super) fn of_project(manifest: Manifest, bound: Option<PathBuf>) -> Self {
        Self { opened: vec![Package { manifest, bound }], ..Self::default() }
    }
}

/// The real folder of a path dependency of the manifest in `from`, or why it may not be used.
pub fn path_dependency_folder(from: &Path, written: &str, bound: Option<&Path>) -> Result<PathBuf, String> {
    let (path, shown) = (flatten(&from.join(written)), abbreviate(written));
    let folder = match bound {
        None => real_path(&path),
        Some(bound) => real_path_within(&path, bound)
            .filter(|_| !climbs_out(from, written, bound))
            .ok_or_else(|| format!("the path `{shown}` leads outside {}", familiar(bound).display()))?,
    };
    // Otherwise `path = "/"` would let the project's own files read everything.
    if from.starts_with(&folder) && is_trusted(&folder.join(PROJECT_FILE)) != Some(true) {
        return Err(format!("the folder `{shown}` holds this project, and has no {PROJECT_FILE} to make it a package"));
    }
    Ok(folder)
}

impl Files {
    /// Records that the result depends on a `wcl.toml` or `wcl.lock`, before it is read.
    fn depend_on(&mut self, file: &Path, host: &mut dyn Host) {
        let _ = host.prepare_file(file);
        self.note(file);
        if let Ok(found) = file.metadata() {
            self.charge(LOOK_STEPS + found.len().min(1 << 20) as usize * 8);
            self.read_paths.insert(familiar(file).into());
        }
    }

    pub(super) fn read_manifest(&mut self, folder: &Path, host: &mut dyn Host) -> Result<Manifest, Box<ProjectFault>> {
        self.depend_on(&folder.join(PROJECT_FILE), host);
        Manifest::read(folder)
    }

    /// The file, if `written` starts with the name of a dependency. A package has no other libraries.
    pub(in crate::load) fn find_in_package(
        &mut self,
        written: &str,
        from: &Place,
        host: &mut dyn Host,
    ) -> Option<Result<Located, Refusal>> {
        let importer = from.package.filter(|_| HAS_DISK)?;
        let (name, file) = written.split_once('/').unwrap_or((written, ""));
        if self.packages.opened.get(importer.0 as usize)?.manifest.dependencies.contains_key(name) {
            return Some(self.package(importer, name, host).and_then(|id| self.file_of(id, file, written, host)));
        }
        (importer != PackageId::PROJECT).then(|| {
            let refusal = Refusal::new(Code::E015, format!("this package has no dependency `{}`", abbreviate(name)));
            let help = self.dependency_help(written, from);
            Err(refusal.help(help.unwrap_or_else(|| format!("a package sees only what its own {PROJECT_FILE} names"))))
        })
    }

    /// The help for a library that is not found, where a dependency may be meant.
    pub(in crate::load) fn dependency_help(&self, written: &str, from: &Place) -> Option<String> {
        let importer = from.package.filter(|_| HAS_DISK)?;
        let (name, file) = written.split_once('/')?;
        let names = self.packages.opened.get(importer.0 as usize)?.manifest.dependencies.keys();
        match nearest(name, names.map(String::as_str)) {
            Some(meant) => Some(format!("did you mean `<{meant}/{}>`?", abbreviate(file))),
            None => (importer == PackageId::PROJECT)
                .then(|| format!("add the package with `wcl pkg add {} URL@REV`", abbreviate(name))),
        }
    }

    fn file_of(&mut self, id: PackageId, file: &str, written: &str, host: &mut dyn Host) -> Result<Located, Refusal> {
        let jail = self.packages.opened[id.0 as usize].manifest.folder.clone();
        let shown = abbreviate(written);
        if climbs_out(&jail, file, &jail) {
            return Err(Refusal::new(Code::E011, format!("`{shown}` leads outside its package")));
        }
        // A path dependency may be any folder, and a syntax error quotes its line.
        if !file.ends_with(".wcl") {
            let refusal = Refusal::new(Code::E015, format!("`{shown}` does not name a `.wcl` file of the package"));
            return Err(refusal.help("write the package, `/` and the file, as in `<platform/app.wcl>`"));
        }
        let package = Place { path: jail.clone(), jail, reads_disk: true, package: Some(id) };
        let path = flatten(&package.jail.join(file));
        let found = if is_windows_syntax(file) { None } else { self.look_at(path, &package, written, host)? };
        found.ok_or_else(|| {
            let folder = self.name_of_path(&package.jail);
            Refusal::new(Code::E015, format!("the library `{shown}` is not found"))
                .help(format!("the package's files are in {folder}"))
        })
    }

    /// The package that `importer` calls `name`.
    fn package(&mut self, importer: PackageId, name: &str, host: &mut dyn Host) -> Result<PackageId, Refusal> {
        let key = (importer.0, name.to_owned());
        if let Some(&id) = self.packages.by_name.get(&key) {
            return Ok(id);
        }
        self.charge(LOOK_STEPS * 4);
        let Package { manifest, bound } = &self.packages.opened[importer.0 as usize];
        let place = match manifest.dependencies[name].source.clone() {
            Source::Git(remote) => self.checkout(name, &remote, host).map(|folder| (folder.clone(), Some(folder)))?,
            Source::Path(written) => {
                let refuse = |code, why| Refusal::new(code, format!("the package `{name}` cannot be read: {why}"));
                let prepared = host.prepare_package(&flatten(&manifest.folder.join(&written)));
                let folder = path_dependency_folder(&manifest.folder, &written, bound.as_deref())
                    .map_err(|why| refuse(Code::E011, why))?;
                let (folder, bound) = (prepared.filter(|_| bound.is_none()).unwrap_or(folder), bound.clone());
                if !folder.is_dir() {
                    self.note(&folder);
                    return Err(refuse(Code::E015, format!("there is no folder `{}`", abbreviate(&written))));
                }
                (folder, bound)
            }
        };
        if !self.packages.by_folder.contains_key(&place) {
            let manifest = self.read_manifest(&place.0, host).map_err(|fault| fault.refusal())?;
            self.packages.by_folder.insert(place.clone(), PackageId(self.packages.opened.len() as u32));
            self.packages.opened.push(Package { manifest, bound: place.1.clone() });
        }
        let id = self.packages.by_folder[&place];
        self.packages.by_name.insert(key, id);
        Ok(id)
    }

    /// The folder of the commit that the project's lock has for `remote`.
    fn checkout(&mut self, name: &str, remote: &Remote, host: &mut dyn Host) -> Result<PathBuf, Refusal> {
        let project = self.packages.opened[0].manifest.folder.clone();
        if self.packages.lock.is_none() {
            self.depend_on(&project.join(LOCK_FILE), host);
            self.packages.lock = Some(Lock::read(&project).map_err(|fault| fault.refusal())?);
        }
        let missing = |why: &str| {
            Refusal::new(Code::E015, format!("the package `{name}` at `{}` is not in {why}", remote.rev())).help(SYNC)
        };
        let locked =
            self.packages.lock.as_ref().and_then(|lock| lock.0.get(remote)).ok_or_else(|| missing(LOCK_FILE))?;
        let folder = project.join(PACKAGES_FOLDER).join(remote.folder_name(&locked.commit));
        self.note(&folder);
        let folder = match host.prepare_package(&folder) {
            Some(elsewhere) => elsewhere,
            None => real_path_within(&folder, &project).ok_or_else(|| Refusal::leaves_root(PACKAGES_FOLDER))?,
        };
        if folder.is_dir() { Ok(folder) } else { Err(missing(PACKAGES_FOLDER)) }
    }
}
