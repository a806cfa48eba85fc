//! Finds the files that the options name: policies and schemas. The host chose them, so they may lie outside the root.

use std::path::{Path, PathBuf};

use super::files::{Files, Located, Place, Refusal, read_bounded, unreadable};
use super::imports::{Contents, Root};
use super::paths::{HAS_DISK, flatten, real_path, watchable_path};
use crate::base::diagnostic::{Code, Problem};
use crate::base::host::Host;
use crate::base::source::Span;

/// The `name` of `<name>`.
pub fn library_name(path: &Path) -> Option<&str> {
    path.to_str()?.strip_prefix('<')?.strip_suffix('>')
}

impl Refusal {
    /// An option has no place in the text, so this is at the start of the entry.
    pub fn of_option(self, option: &str) -> Problem {
        Self { message: format!("in the option `{option}`, {}", self.message), ..self }.at(Span::default())
    }
}

impl Files {
    /// Reads `<name>` as an import would, and a path from the host's own files or else from the disk.
    pub fn read_named(&mut self, path: &Path, host: &mut dyn Host) -> Result<Root, Refusal> {
        let found = match library_name(path) {
            Some(name) => {
                let project = self.place_of_text("");
                Some(self.find_library(name, &project, host)?)
            }
            None => self.find_in_host(path, host)?,
        };
        let Some(found) = found else { return self.read_from_disk(path) };
        let (place, name) = (found.place.clone(), self.name_of(&found.place));
        let contents = Contents::Bytes(self.read(found, &name)?);
        Ok(Root { name, path: Some(place.path.clone()), place: Some(place), contents })
    }

    fn find_in_host(&mut self, path: &Path, host: &mut dyn Host) -> Result<Option<Located>, Refusal> {
        let (written, under_root) = (path.to_string_lossy(), flatten(&self.root().join(path)));
        // An editor knows its unsaved texts by their real paths.
        let sought = Some(real_path(path)).filter(|real| self.memory.contains_key(real)).unwrap_or(under_root);
        let place = self.place_of_named(&sought);
        let mut found = self.look_at(sought, &Place { reads_disk: false, ..place.clone() }, &written, host)?;
        found.iter_mut().for_each(|found| found.place.reads_disk = place.reads_disk);
        Ok(found)
    }

    fn read_from_disk(&mut self, path: &Path) -> Result<Root, Refusal> {
        let written = path.display().to_string();
        if !HAS_DISK {
            return Err(Refusal::new(Code::E010, format!("`{written}` is not in the option `files`")));
        }
        self.note(path);
        self.read_paths.insert(watchable_path(path));
        let bytes = read_bounded(path, self.max_bytes).map_err(|error| unreadable(&written, &error))?;
        let mut place = self.place_of_named(path);
        if !place.reads_disk {
            // The caller named no root, so the working directory is none.
            place = Place { jail: folder_of(&place.path), reads_disk: true, ..place };
        }
        let name = if path.is_absolute() { self.name_of(&place) } else { written };
        let contents = bytes.map_or(Contents::TooLarge, Contents::Bytes);
        Ok(Root { name, path: Some(path.to_owned()), place: Some(place), contents })
    }

    /// The imports of a file outside the root cannot leave its own folder, and the checked project's packages
    /// do not stand in for its libraries.
    fn place_of_named(&mut self, path: &Path) -> Place {
        let place = self.place_of_file(path);
        if place.path.starts_with(&place.jail) {
            place
        } else {
            Place { jail: folder_of(&place.path), package: None, ..place }
        }
    }
}

fn folder_of(file: &Path) -> PathBuf {
    file.parent().unwrap_or(file).to_owned()
}
