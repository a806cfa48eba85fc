//! Whose files those of a run are, since several documents may write into one folder.

use std::path::{Component, Path};

use wcl::__private::tools::real_path;

use super::record::{Files, Record};
use crate::input::Input;

/// A key in a [`Record`]: `@` and the name from `--owner`, or else the entry file's path from the output folder, or `-`.
pub struct Owner {
    pub key: String,
    /// The key that it would have without `--owner`.
    of_entry: String,
}

impl Owner {
    pub fn new(name: Option<&str>, entry: &Input, real_folder: &Path) -> Self {
        let of_entry = match entry {
            Input::File(path) if !entry.is_stream() => path_from(real_folder, path),
            _ => "-".to_owned(),
        };
        Self { key: name.map_or_else(|| of_entry.clone(), |name| format!("@{name}")), of_entry }
    }

    /// Takes out of `record` what this owner wrote before, also under an earlier key.
    pub fn take_files(&self, record: &mut Record, folder: &Path, is_planned: impl Fn(&str) -> bool) -> Files {
        let mut own = record.0.remove(&self.key).unwrap_or_default();
        record.0.retain(|key, files| {
            // An entry file that is gone, and wrote much the same files, is this one before it was renamed or moved.
            let is_gone = key.starts_with('.') && !folder.join(key).exists();
            if is_gone && files.keys().filter(|name| is_planned(name)).count() * 2 >= files.len() {
                own.append(files);
            } else if *key == self.of_entry {
                files.retain(|name, _| !is_planned(name));
            }
            !files.is_empty()
        });
        own
    }
}

/// The same from any working directory, and in any checkout that holds both. It starts with `./` or `../`.
fn path_from(real_folder: &Path, file: &Path) -> String {
    // The file's own link is not followed: in a Kubernetes ConfigMap it leads elsewhere after each update.
    let file = real_path(&Path::new(".").join(file).with_file_name("")).join(file.file_name().unwrap_or_default());
    let shared = real_folder.components().zip(file.components()).take_while(|(one, other)| one == other).count();
    let up = real_folder.components().skip(shared).map(|_| Component::ParentDir);
    let start = real_folder.components().nth(shared).is_none().then_some(Component::CurDir);
    match shared {
        // It is on another drive.
        0 => file.to_string_lossy().into_owned(),
        _ => with_slashes(start.into_iter().chain(up).chain(file.components().skip(shared))),
    }
}

/// A relative path as a record spells it on every system.
pub fn with_slashes<'a>(parts: impl Iterator<Item = Component<'a>>) -> String {
    parts.map(|part| part.as_os_str().to_string_lossy()).collect::<Vec<_>>().join("/")
}
