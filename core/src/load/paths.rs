//! Paths: their spelling, the links in them, and what differs between systems.

use std::fs;
use std::path::{Component, Path, PathBuf};

use crate::base::few::Few;

/// A browser has no disk, and asking for one panics.
pub const HAS_DISK: bool = !cfg!(target_arch = "wasm32");

/// Where `import <name>` looks after the option `lib_paths`: the user's data folder, then the system's.
pub(super) fn default_library_folders() -> impl Iterator<Item = PathBuf> {
    let variable = |name: &str| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let data: Vec<PathBuf> = if cfg!(windows) {
        ["APPDATA", "ProgramData"].into_iter().filter_map(variable).collect()
    } else {
        let home = variable("XDG_DATA_HOME").or_else(|| Some(variable("HOME")?.join(".local/share")));
        let shared = variable("XDG_DATA_DIRS").unwrap_or_else(|| "/usr/local/share:/usr/share".into());
        home.into_iter().chain(std::env::split_paths(&shared)).collect()
    };
    data.into_iter().filter(|folder| folder.is_absolute()).map(|folder| folder.join("wcl").join("lib"))
}

/// Whether this is Windows, and it would read a separator, a drive or a stream where other systems read a name.
/// No file has such a name there, so the path is not found, as it would not be elsewhere.
pub(super) fn is_windows_syntax(written: &str) -> bool {
    cfg!(windows) && written.contains(['\\', ':'])
}

/// A real path as people and other programs write it: on Windows, without `\\?\` where that changes nothing.
pub(super) fn familiar(path: &Path) -> &Path {
    #[cfg(windows)]
    let path = dunce::simplified(path);
    path
}

/// What follows `top` in `path`. As `strip_prefix`, which is ten times as slow since it takes both apart.
pub(super) fn under<'a>(top: &Path, path: &'a Path) -> Option<&'a Path> {
    #[cfg(unix)]
    {
        use std::os::unix::ffi::OsStrExt;
        if let Some([b'/', rest @ ..]) = path.as_os_str().as_bytes().strip_prefix(top.as_os_str().as_bytes())
            && !top.as_os_str().is_empty()
            && is_plain(rest)
        {
            return Some(Path::new(std::ffi::OsStr::from_bytes(rest)));
        }
    }
    path.strip_prefix(top).ok()
}

pub(super) fn is_under(top: &Path, path: &Path) -> bool {
    under(top, path).is_some()
}

/// Whether this is Unix, and the path is only names, none of them hidden, with one `/` between each two.
fn is_plain(path: &[u8]) -> bool {
    let step = |last, &byte| (last != b'/' || !matches!(byte, b'/' | b'.')).then_some(byte);
    cfg!(unix) && path.iter().try_fold(b'/', step).is_some_and(|last| last != b'/')
}

pub(super) fn slashed(path: &Path) -> String {
    if is_plain(path.as_os_str().as_encoded_bytes()) {
        return path.to_string_lossy().into_owned();
    }
    path.iter().map(|part| part.to_string_lossy()).collect::<Few<_>>().join("/")
}

/// Whether `written`, read from `folder`, is outside `jail` at any step; coming back in would reveal the jail's name.
pub(super) fn climbs_out(folder: &Path, written: &str, jail: &Path) -> bool {
    let Some(inside) = under(jail, folder) else {
        return !flatten(&folder.join(written)).starts_with(jail);
    };
    let step = |depth: usize, part| match part {
        Component::Normal(_) => Some(depth + 1),
        Component::CurDir => Some(depth),
        Component::ParentDir => depth.checked_sub(1),
        Component::RootDir | Component::Prefix(_) => None,
    };
    Path::new(written).components().try_fold(inside.iter().count(), step).is_none()
}

/// Removes `.` and `..` without looking at the disk.
pub(super) fn flatten(path: &Path) -> PathBuf {
    flatten_onto(Path::new(""), path)
}

/// Where `path` leads from `folder`, which is flat already.
pub(super) fn flatten_onto(folder: &Path, path: &Path) -> PathBuf {
    let mut flat = PathBuf::with_capacity(folder.as_os_str().len() + 1 + path.as_os_str().len());
    flat.push(folder);
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir => drop(flat.pop()),
            _ => flat.push(part),
        }
    }
    flat
}

pub(super) fn absolute(path: &Path) -> PathBuf {
    let known = if HAS_DISK { std::path::absolute(path).ok() } else { None };
    flatten(&known.unwrap_or_else(|| Path::new("/").join(path)))
}

/// An absolute path without `..`. Links stay where they can, so that a watcher notices when one is pointed elsewhere.
pub fn watchable_path(path: &Path) -> PathBuf {
    match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) if folder.components().any(|part| part == Component::ParentDir) => {
            familiar(&real_path(folder)).join(name)
        }
        _ => absolute(path),
    }
}

pub(super) fn canonical(path: &Path) -> Option<PathBuf> {
    HAS_DISK.then(|| fs::canonicalize(path).ok()).flatten()
}

/// The real path, if that is known to be inside `jail`.
pub(super) fn real_path_within(path: &Path, jail: &Path) -> Option<PathBuf> {
    // The system opens some paths that it cannot spell out: those that links make too long, or the end of a long chain.
    let missing = || Some(real_part(path)).filter(|real| !HAS_DISK || !real.exists());
    canonical(path).or_else(missing).filter(|real| real.starts_with(jail))
}

/// The absolute path with links followed, as far as it exists.
pub fn real_path(path: &Path) -> PathBuf {
    canonical(path).unwrap_or_else(|| real_part(path))
}

fn real_part(path: &Path) -> PathBuf {
    let mut path = absolute(path);
    // Each round follows one dangling link; the bound ends a circle of them.
    for _ in 0..if HAS_DISK { 40 } else { 0 } {
        let mut existing = path.ancestors().last().unwrap_or(&path).to_owned();
        let mut parts = path.strip_prefix(&existing).unwrap_or(&path).iter();
        let dangling = parts.by_ref().find(|part| {
            !fs::exists(existing.join(part)).unwrap_or(false) || {
                existing.push(part);
                false
            }
        });
        let folder = fs::canonicalize(&existing).unwrap_or(existing);
        let next = folder.join(dangling.unwrap_or_default());
        match fs::read_link(&next) {
            Ok(target) => path = flatten(&folder.join(target).join(parts.as_path())),
            Err(_) => return flatten(&next.join(parts.as_path())),
        }
    }
    path
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shortcuts_agree_with_taking_paths_apart() {
        let mut paths = vec![String::new()];
        for shorter in 0..364 {
            paths.extend(["/", ".", "a"].map(|last| format!("{}{last}", paths[shorter])));
        }
        for path in paths.iter().map(Path::new) {
            let parts: Vec<_> = path.iter().map(|part| part.to_string_lossy()).collect();
            assert_eq!(slashed(path), parts.join("/"));
            for top in paths[..121].iter().map(Path::new) {
                let expected = path.strip_prefix(top).ok();
                assert_eq!(under(top, path).map(Path::as_os_str), expected.map(Path::as_os_str), "{top:?} {path:?}");
            }
        }
    }
}
