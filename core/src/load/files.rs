//! The only door to the outside: in-memory files, the host's resolver and the disk, confined to a root.

use std::ffi::OsString;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};
use indexmap::{IndexMap, IndexSet};

use super::footprint::Footprint;
use super::glob::Search;
use super::paths::{
    HAS_DISK, absolute, canonical, climbs_out, default_library_folders, familiar, flatten, flatten_onto, is_under,
    is_windows_syntax, real_path, real_path_within, slashed, under,
};
use super::project::{PackageId, Packages};
use crate::base::diagnostic::{Code, quoted};
use crate::base::host::Host;
use crate::base::options::ParseOptions;
use crate::base::text::abbreviate;
use crate::base::tool_options::RootOrigin;
use crate::base::watchdog::Watchdog;

/// No system opens a longer path.
const MAX_PATH_BYTES: usize = 4096;

/// The steps that looking for a file in one place counts as.
pub(super) const LOOK_STEPS: usize = 3000;

pub(super) const NAME_A_ROOT: &str =
    "set the option `root_dir` to a folder that the text may read, or give the file in the option `files`";

/// Where a file is. Both paths are absolute, without `..` or links.
#[derive(Clone, Debug)]
pub struct Place {
    pub path: PathBuf,
    /// The folder that its imports cannot leave: the root, its package, or the library folder that held it.
    pub jail: PathBuf,
    /// Whether its imports may come from the disk. They may only if the caller named that folder, or a file in it.
    pub reads_disk: bool,
    /// Whose dependencies it can import. A library has none.
    pub(super) package: Option<PackageId>,
}

impl Place {
    /// Whether naming a root would let it read more.
    pub fn is_kept_from_disk(&self) -> bool {
        HAS_DISK && !self.reads_disk
    }
}

/// A file that was found, and its text if it is not on disk.
pub struct Located {
    pub place: Place,
    /// The path that led to it, before links were followed.
    pub sought: PathBuf,
    text: Option<String>,
    /// Its length on disk, if that has just been seen.
    length: Option<u64>,
}

impl Located {
    pub fn is_on_disk(&self) -> bool {
        self.text.is_none()
    }
}

/// Why a path gave no file.
#[derive(Debug)]
pub struct Refusal {
    pub code: Code,
    pub message: String,
    pub help: Option<String>,
    /// Nothing is there, which `import?` forgives.
    pub is_absence: bool,
}

impl Refusal {
    pub fn new(code: Code, message: String) -> Self {
        Self { code, message, help: None, is_absence: false }
    }

    pub(super) fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn leaves_root(written: &str) -> Self {
        Self::new(Code::E011, format!("{} leads outside the root folder", quoted_path(written)))
            .help("move the file under the root, or choose another root with `root_dir` (`--root`)")
    }

    fn lacks_root(written: &str) -> Self {
        let message =
            format!("{} is not looked for: text reads no files unless `root_dir` is set", quoted_path(written));
        Self::new(Code::E010, message).help(NAME_A_ROOT)
    }

    pub fn too_large(name: &str, limit: u64) -> Self {
        Self::new(Code::E110, format!("{} is larger than the limit of {limit} bytes", quoted_path(name)))
            .help("raise `max_source_bytes` (`--max-source-bytes`)")
    }
}

#[derive(Clone, Debug)]
pub struct Files {
    pub(super) root_option: Option<PathBuf>,
    /// Worked out on first use, so that a document without imports makes no system call.
    root: Option<PathBuf>,
    pub(super) root_origin: RootOrigin,
    pub(super) packages: Packages,
    pub(super) memory: IndexMap<PathBuf, String>,
    given_memory: IndexMap<String, String>,
    memory_follows_links: bool,
    is_allowed: bool,
    lib_paths: Vec<PathBuf>,
    uses_default_lib_paths: bool,
    pub max_bytes: u64,
    pub keeps_data_files: bool,
    /// The work of finding files so far.
    pub steps: usize,
    max_steps: u64,
    /// The real path of each regular file that was found on disk, so that the next importer makes no system call.
    /// Flat paths have one spelling, and that is far quicker to hash than their parts.
    on_disk: HashMap<OsString, PathBuf>,
    real_folders: HashMap<OsString, PathBuf>,
    pub(super) empty_searches: HashSet<Search>,
    pub footprint: Footprint,
    /// What [`crate::Document::files`] gives.
    pub read_paths: IndexSet<PathBuf>,
    pub watchdog: Watchdog,
}

impl Files {
    /// Takes the options that concern files.
    pub fn new(options: &mut ParseOptions) -> Self {
        Self {
            root_option: options.root_dir.take().filter(|root| is_named(root)),
            root: None,
            root_origin: std::mem::take(&mut options.__tools.root_origin),
            packages: Packages::default(),
            memory: IndexMap::new(),
            given_memory: std::mem::take(&mut options.files),
            memory_follows_links: options.__tools.files_follow_links,
            is_allowed: options.allow_imports,
            lib_paths: options.lib_paths.drain(..).filter(|folder| is_named(folder)).collect(),
            uses_default_lib_paths: !options.no_default_lib_paths,
            max_bytes: options.max_source_bytes,
            keeps_data_files: options.__tools.keeps_data_files || !options.policies.is_empty(),
            steps: 0,
            max_steps: options.max_steps,
            on_disk: HashMap::default(),
            real_folders: HashMap::default(),
            empty_searches: HashSet::default(),
            footprint: Footprint::default(),
            read_paths: IndexSet::new(),
            watchdog: Watchdog::start(options.stop_rules(), options.cancel.take()),
        }
    }

    pub(super) fn charge(&mut self, steps: usize) {
        self.steps = self.steps.saturating_add(steps);
    }

    /// Charges for work that is yet to be done, and tells whether the limit allows it.
    pub(super) fn can_afford(&mut self, steps: usize) -> bool {
        self.charge(steps);
        self.steps as u64 <= self.max_steps && !self.watchdog.must_stop()
    }

    /// Records that the result depends on what is at `path`.
    pub fn note(&mut self, path: &Path) {
        if HAS_DISK {
            self.footprint.add_file(path);
        }
    }

    pub fn is_allowed(&self) -> bool {
        self.is_allowed
    }

    /// Whether the caller named a root on disk, as `parse_file` does with its file's folder.
    pub(super) fn has_root_on_disk(&self) -> bool {
        HAS_DISK && self.root_option.is_some()
    }

    /// The place of a file that the host named.
    fn place_under_root(&mut self, path: PathBuf) -> Place {
        Place {
            path,
            jail: self.root().to_owned(),
            reads_disk: self.has_root_on_disk(),
            package: Some(PackageId::PROJECT),
        }
    }

    pub fn root(&mut self) -> &Path {
        self.root.get_or_insert_with(|| {
            let given = self.root_option.as_deref().unwrap_or(Path::new("."));
            let (root, as_given) = (real_path(given), absolute(given));
            for (path, text) in std::mem::take(&mut self.given_memory) {
                let path = Path::new(&path);
                self.memory.insert(flatten(&root.join(path.strip_prefix(&as_given).unwrap_or(path))), text);
            }
            root
        })
    }

    /// Where an entry file on disk is.
    pub fn place_of_file(&mut self, path: &Path) -> Place {
        let folder = real_path(path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new(".")));
        self.place_under_root(folder.join(path.file_name().unwrap_or_default()))
    }

    /// Where an entry given as text counts as being.
    pub fn place_of_text(&mut self, name: &str) -> Place {
        if Path::new(name).is_absolute() {
            return self.place_of_file(Path::new(name));
        }
        let path = flatten(&self.root().join(name));
        self.place_under_root(path)
    }

    /// A file's name in diagnostics: its path under the root, or in full for a library.
    pub fn name_of(&mut self, place: &Place) -> String {
        self.name_of_path(&place.path)
    }

    pub(super) fn name_of_path(&mut self, path: &Path) -> String {
        under(self.root(), path).map_or_else(|| familiar(path).display().to_string(), slashed)
    }

    pub fn check_written(&self, written: &str) -> Result<(), Refusal> {
        let refuse = |code: Code, why: &str| Refusal::new(code, format!("{} {why}", quoted_path(written)));
        if !self.is_allowed {
            return Err(refuse(Code::E011, "cannot be read, as imports are switched off"));
        }
        if written.len() > MAX_PATH_BYTES {
            let why = format!("is longer than the fixed limit of {MAX_PATH_BYTES} bytes for a path");
            return Err(refuse(Code::E110, &why));
        }
        let is_scheme =
            |scheme: &str| scheme.len() > 1 && scheme.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'+');
        if written.split_once("://").is_some_and(|(scheme, _)| is_scheme(scheme)) {
            return Err(refuse(Code::E013, "is a URL, and only local files are read")
                .help("download it to a folder under the root"));
        }
        if matches!(written.as_bytes(), [b'/' | b'\\', ..] | [_, b':', b'/' | b'\\', ..]) {
            return Err(refuse(Code::E011, "is an absolute path")
                .help("write it relative to this file or to the root, with `/` between its parts"));
        }
        Ok(())
    }

    /// Refuses a search that has nowhere to look. Not even `import?` forgives that, since the file may well exist.
    pub(super) fn check_has_source(&self, written: &str, from: &Place, host: &dyn Host) -> Result<(), Refusal> {
        let has_source = !from.is_kept_from_disk() || !self.memory.is_empty() || host.resolves_imports();
        if has_source { Ok(()) } else { Err(Refusal::lacks_root(written)) }
    }

    /// What `written` can mean: beside the file at `from`, then under its root. Those outside the root are left out.
    pub fn candidates(written: &str, from: &Place) -> Result<Vec<PathBuf>, Refusal> {
        if is_windows_syntax(written) {
            return Ok(Vec::new());
        }
        let folders = [from.path.parent().unwrap_or(&from.jail), &from.jail];
        let inside = |folder: &&Path| !climbs_out(folder, written, &from.jail);
        let mut paths: Vec<PathBuf> =
            folders.into_iter().filter(inside).map(|folder| flatten_onto(folder, Path::new(written))).collect();
        paths.dedup_by(|one, other| one.as_os_str() == other.as_os_str());
        if paths.is_empty() { Err(Refusal::leaves_root(written)) } else { Ok(paths) }
    }

    pub fn find(&mut self, written: &str, from: &Place, host: &mut dyn Host) -> Result<Located, Refusal> {
        self.check_written(written)?;
        let candidates = Self::candidates(written, from)?;
        let help = match written.contains('\\') || written.contains(char::is_control) {
            true => "this looks like a Windows path: write `/` between its parts, not a backslash",
            false if from.is_kept_from_disk() => NAME_A_ROOT,
            false => "a path is tried beside the file that names it, then under the root",
        };
        self.check_has_source(written, from, host).map_err(|refusal| refusal.help(help))?;
        for path in candidates {
            if let Some(found) = self.look_at(path, from, written, host)? {
                return Ok(found);
            }
        }
        let refusal = Refusal::new(Code::E010, format!("the file {} is not found", quoted_path(written))).help(help);
        Err(Refusal { is_absence: true, ..refusal })
    }

    pub fn find_library(&mut self, written: &str, from: &Place, host: &mut dyn Host) -> Result<Located, Refusal> {
        self.check_written(written)?;
        if let Some(found) = self.find_in_package(written, from, host) {
            return found;
        }
        let mut folders = self.lib_paths.clone();
        if self.uses_default_lib_paths && self.has_root_on_disk() {
            folders.extend(default_library_folders());
        }
        if climbs_out(Path::new("/library"), written, Path::new("/library")) {
            return Err(Refusal::new(Code::E011, format!("{} leads outside the library folder", quoted_path(written))));
        }
        for folder in folders.iter().filter(|_| !is_windows_syntax(written)) {
            let jail = real_path(folder);
            let library = Place { path: jail.clone(), jail, reads_disk: HAS_DISK, package: None };
            if let Some(found) = self.look_at(flatten(&library.jail.join(written)), &library, written, host)? {
                return Ok(found);
            }
        }
        let help = self.dependency_help(written, from);
        Err(Refusal::new(Code::E015, format!("the library {} is not found", quoted_path(written)))
            .help(help.as_deref().unwrap_or("add the folder that holds it to `lib_paths` (`--lib-path`)")))
    }

    /// The file at `path`, if there is one. It gets the bounds of `from`.
    pub(super) fn look_at(
        &mut self,
        path: PathBuf,
        from: &Place,
        written: &str,
        host: &mut dyn Host,
    ) -> Result<Option<Located>, Refusal> {
        let (jail, reads_disk) = (from.jail.as_path(), from.reads_disk);
        let located = |found, text, length| {
            let place = Place { path: found, jail: jail.to_owned(), reads_disk, package: from.package };
            Ok(Some(Located { place, sought: path.clone(), text, length }))
        };
        let under_root = under(self.root(), &path).map(slashed);
        self.charge(LOOK_STEPS + written.len() * 8 + self.memory.get(&path).map_or(0, |text| text.len() / 8));
        if let Some(text) = self.memory.get(&path) {
            return located(path.clone(), Some(text.clone()), None);
        }
        let resolved = under_root.map_or(Ok(None), |relative| host.resolve_import(&relative));
        let failed = |why| Refusal::new(Code::E010, format!("the host could not give {}: {why}", quoted_path(written)));
        if let Some(text) = resolved.map_err(failed)? {
            return located(path.clone(), Some(text), None);
        }
        if !HAS_DISK || !reads_disk {
            return Ok(None);
        }
        if let Some(real) = self.on_disk.get(path.as_os_str()).filter(|real| is_under(jail, real)) {
            return located(real.clone(), None, None);
        }
        host.prepare_file(&path).map_err(failed)?;
        if let Some((real, found)) = self.plain_file(&path).filter(|(real, _)| is_under(jail, real)) {
            self.footprint.add_found(&path, &found);
            self.on_disk.insert(path.clone().into(), real.clone());
            return located(real, None, Some(found.len()));
        }
        self.note(&path);
        // A missing file behind a link is refused too, so that a document cannot probe for what exists outside.
        let real = real_path_within(&path, jail).ok_or_else(|| Refusal::leaves_root(written))?;
        match fs::metadata(&real) {
            Ok(metadata) if metadata.is_file() => {
                self.on_disk.insert(path.clone().into(), real.clone());
                located(real, None, Some(metadata.len()))
            }
            Ok(metadata) => {
                let what = if metadata.is_dir() { "a folder" } else { "a pipe, socket or device" };
                Err(Refusal::new(Code::E010, format!("{} is {what}, not a regular file", quoted_path(written))))
            }
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => Err(unreadable(written, &error)),
            Err(_) => Ok(None),
        }
    }

    /// The real path and metadata of a regular file that is no link. Its folder's links are followed once for all files
    /// in it.
    fn plain_file(&mut self, path: &Path) -> Option<(PathBuf, fs::Metadata)> {
        // Elsewhere the disk may spell the name in another case, which only `canonicalize` tells.
        if !cfg!(target_os = "linux") {
            return None;
        }
        let found = fs::symlink_metadata(path).ok().filter(fs::Metadata::is_file)?;
        let (folder, name) = (path.parent()?, path.file_name()?);
        if !self.real_folders.contains_key(folder.as_os_str()) {
            self.real_folders.insert(folder.into(), canonical(folder)?);
        }
        let real = self.real_folders[folder.as_os_str()].join(name);
        (real.as_os_str().len() < MAX_PATH_BYTES).then_some((real, found))
    }

    pub fn read(&mut self, mut file: Located, name: &str) -> Result<Vec<u8>, Refusal> {
        if self.memory_follows_links && file.text.is_none() {
            file.text = self.memory.get(&file.place.path).cloned();
        }
        self.read_paths.insert(if file.text.is_some() { name.into() } else { familiar(&file.sought).into() });
        let bytes = match file.text {
            Some(text) => (text.len() as u64 <= self.max_bytes).then(|| text.into_bytes()),
            None => {
                let (path, length) = (&file.place.path, file.length.filter(|&length| length <= self.max_bytes));
                match length.and_then(|length| read_at_once(path, length)) {
                    None => read_bounded(path, self.max_bytes).map_err(|error| unreadable(name, &error))?,
                    bytes => bytes,
                }
            }
        };
        bytes.ok_or_else(|| Refusal::too_large(name, self.max_bytes))
    }
}

/// An empty path, as from an environment variable that is not set, names no folder.
pub fn is_named(folder: &Path) -> bool {
    !folder.as_os_str().is_empty()
}

pub(super) fn unreadable(name: &str, error: &io::Error) -> Refusal {
    Refusal::new(Code::E010, format!("{} cannot be read: {error}", quoted_path(name)))
}

/// The path of `import_raw` and the like is a value, and so may be sensitive.
fn quoted_path(path: &str) -> String {
    quoted(&format!("`{}`", abbreviate(path)), "<sensitive>")
}

/// The bytes of what was seen to be a regular file of this length, if one system call gives just so many.
#[cfg(unix)]
fn read_at_once(path: &Path, length: u64) -> Option<Vec<u8>> {
    use std::os::unix::fs::OpenOptionsExt;
    // A pipe may have taken its place since. That must neither block nor pass for an empty file.
    let length = usize::try_from(length).ok().filter(|length| (1..1 << 20).contains(length))?;
    let mut file = fs::File::options().read(true).custom_flags(libc::O_NONBLOCK).open(path).ok()?;
    let mut bytes = vec![0; length + 1];
    file.read(&mut bytes).ok().filter(|&count| count == length)?;
    bytes.truncate(length);
    Some(bytes)
}

#[cfg(not(unix))]
fn read_at_once(_: &Path, _: u64) -> Option<Vec<u8>> {
    None
}

/// The bytes of a regular file, or `None` if there are more than `limit`.
pub fn read_bounded(path: &Path, limit: u64) -> io::Result<Option<Vec<u8>>> {
    // Opening a pipe would block, so this looks first.
    let metadata = fs::metadata(path)?;
    if metadata.is_dir() {
        return Err(io::ErrorKind::IsADirectory.into());
    } else if !metadata.is_file() {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "it is a pipe, socket or device, not a regular file"));
    } else if metadata.len() > limit {
        return Ok(None);
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
    fs::File::open(path)?.take(limit.saturating_add(1)).read_to_end(&mut bytes)?;
    Ok((bytes.len() as u64 <= limit).then_some(bytes))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::base::host::NoHost;

    #[test]
    fn a_file_that_changes_once_it_is_found_is_read_as_it_is_then() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.wcl");
        let read_after = |change: &dyn Fn()| {
            fs::write(&path, "a = 10").unwrap();
            let root_dir = Some(folder.path().into());
            let mut files = Files::new(&mut ParseOptions { root_dir, max_source_bytes: 10, ..Default::default() });
            let from = files.place_of_text("main.wcl");
            let found = files.find("a.wcl", &from, &mut NoHost).unwrap();
            change();
            files.read(found, "a.wcl").map_err(|refusal| refusal.code)
        };
        for text in ["a = 10", "a = 1", "a = 1000", ""] {
            assert_eq!(read_after(&|| fs::write(&path, text).unwrap()), Ok(text.into()));
        }
        assert_eq!(read_after(&|| fs::write(&path, "a = 1000000").unwrap()), Err(Code::E110));
        let put_pipe = || {
            fs::remove_file(&path).unwrap();
            assert!(std::process::Command::new("mkfifo").arg(&path).status().unwrap().success());
        };
        assert_eq!(read_after(&put_pipe), Err(Code::E010));
    }
}
