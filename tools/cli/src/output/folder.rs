//! `--out-dir`: a file for each entry of a map. All are checked and prepared before any is changed.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fs;
use std::path::{Component, Path, PathBuf};

use wcl::__private::bindings::View;
use wcl::__private::tools::{Code, FileIdentity, OutputFormat, ResultWriter, ValueStep, abbreviate, real_path};

use super::replace::Replacement;
use super::{Format, holds, unwritable};
use crate::failure::{Failure, Outcome};
use crate::{files_read, stream};

/// No system opens a longer path.
const MAX_PATH_BYTES: usize = 4096;

/// A file that the result asks for.
pub struct PlannedFile {
    /// The folder as it was typed, and the entry's key.
    pub path: PathBuf,
    /// The same without links or `..`. Only this one is checked and written.
    real: PathBuf,
    text: String,
}

/// The files of `result`. Faults of its paths and contents go to `writer`.
pub fn plan<'a>(
    folder: &Path,
    result: View<'a>,
    is_compact: bool,
    writer: &mut ResultWriter<'a>,
) -> Outcome<Vec<PlannedFile>> {
    let real_folder = real_folder(folder);
    if real_folder.exists() && !real_folder.is_dir() {
        return Err(Failure::Refused(format!("cannot write into {}: it is not a folder", folder.display())));
    }
    let View::Map(entries) = result else {
        writer.report_type("--out-dir needs a map from path to content", result, "choose one with `-e`", &[]);
        return Ok(Vec::new());
    };
    let mut claims = Claims { folder: real_folder, ..Claims::default() };
    let mut files = Vec::new();
    for (key, content) in entries.iter() {
        let at = [ValueStep::Key(key.text)];
        let (real, relative) = match relative_path(key.text).and_then(|path| Ok((claims.add(key.text, &path)?, path))) {
            Ok(paths) => paths,
            Err((code, why)) => {
                writer.report(code, format!("the path `{}` {why}", abbreviate(key.text)), None, &at);
                continue;
            }
        };
        let format = match content {
            View::Str(_) => Some(OutputFormat::Text),
            _ => Format::of_file(&relative).map(|format| format.for_core(is_compact)),
        };
        match format {
            Some(format) => {
                files.push(PlannedFile { path: folder.join(relative), real, text: writer.write(content, format, &at) });
            }
            None => {
                let help = format!("make the content a string, or end the path in {}", Format::EXTENSIONS);
                writer.report_type("a file of no known format needs a string", content, &help, &at);
            }
        }
    }
    Ok(files)
}

/// The system resolves the part that exists, since `..` after a link does not just drop the link's name.
fn real_folder(folder: &Path) -> PathBuf {
    let folder = Path::new(".").join(folder);
    let resolved = |start: &Path| Some(fs::canonicalize(start).ok()?.join(folder.strip_prefix(start).ok()?));
    real_path(&folder.ancestors().find_map(resolved).unwrap_or_else(|| folder.clone()))
}

/// What is wrong with a path: the code, and the words that follow the path in the message.
type PathFault = (Code, String);

/// Whether programs on Windows would take `name` for a device, for a stream inside another file, or for a shorter name.
fn is_misread_by_windows(name: &OsStr) -> bool {
    let text = name.to_string_lossy();
    text.contains(':') || text.ends_with(['.', ' ']) || stream::is_windows_device(name.as_ref())
}

fn relative_path(key: &str) -> Result<PathBuf, PathFault> {
    let fault = |code, why: &str| Err((code, why.to_owned()));
    let mut path = PathBuf::new();
    for part in Path::new(key).components() {
        match part {
            Component::Normal(name) => path.push(name),
            Component::CurDir => {}
            Component::ParentDir => return fault(Code::E011, "has `..` in it, but must stay inside the output folder"),
            Component::RootDir | Component::Prefix(_) => {
                return fault(Code::E011, "is absolute, but must be relative to the output folder");
            }
        }
    }
    if matches!(key.rsplit(std::path::is_separator).next(), Some("" | ".")) {
        fault(Code::E050, "does not end in a file's name")
    } else if key.contains(char::is_control) {
        fault(Code::E050, "has a control character in it")
    } else if cfg!(windows) && path.iter().any(is_misread_by_windows) {
        fault(Code::E050, "has a name that Windows does not allow")
    } else if key.len() > MAX_PATH_BYTES {
        fault(Code::E110, &format!("is longer than the fixed limit of {MAX_PATH_BYTES} bytes"))
    } else {
        Ok(path)
    }
}

/// The places that earlier entries have taken, each with that entry's key. Paths have their links followed.
#[derive(Default)]
struct Claims<'a> {
    folder: PathBuf,
    files: HashMap<PathBuf, &'a str>,
    subfolders: HashMap<PathBuf, &'a str>,
    /// For files that exist, since two names may be hard links to one.
    identities: HashMap<FileIdentity, &'a str>,
}

impl<'a> Claims<'a> {
    /// Takes the place of one entry, and gives its real path.
    fn add(&mut self, key: &'a str, relative: &Path) -> Result<PathBuf, PathFault> {
        let real = real_path(&self.folder.join(relative));
        let Ok(inside) = real.strip_prefix(&self.folder) else {
            return Err((Code::E011, "leads outside the output folder, through a symbolic link".to_owned()));
        };
        if real.ancestors().any(Path::is_symlink) {
            return Err((Code::E011, "leads through too many symbolic links".to_owned()));
        }
        // The usual file systems of these ignore case.
        let ignores_case = cfg!(any(windows, target_os = "macos"));
        let inside = if ignores_case { inside.to_string_lossy().to_lowercase().into() } else { inside.to_owned() };
        let identity = FileIdentity::of(&real);
        let collision = |how: &str, other: &str| Err((Code::E031, format!("{how} `{}`", abbreviate(other))));
        if let Some(other) = self.files.get(&inside).or_else(|| self.identities.get(identity.as_ref()?)) {
            return collision("names the same file as", other);
        } else if let Some(other) = self.subfolders.get(&inside) {
            return collision("names a file, but is a folder on the way to", other);
        } else if let Some(other) = inside.ancestors().find_map(|folder| self.files.get(folder)) {
            return collision("needs a folder in place of the file", other);
        }
        self.subfolders.extend(inside.ancestors().skip(1).map(|folder| (folder.to_owned(), key)));
        self.identities.extend(identity.map(|identity| (identity, key)));
        self.files.insert(inside, key);
        Ok(real)
    }
}

/// Those files that are missing or hold something else. It fails if any of them is an input.
pub fn changed(files: Vec<PlannedFile>) -> Outcome<Vec<PlannedFile>> {
    files_read::refuse_to_overwrite(files.iter().map(|file| file.real.as_path()))?;
    let mut changed = Vec::new();
    for file in files {
        if !holds(&file.real, file.text.as_bytes()).map_err(|error| unwritable(&file.path, &error))? {
            changed.push(file);
        }
    }
    Ok(changed)
}

/// Writes all the files, or none.
pub fn write(files: &[PlannedFile]) -> Outcome {
    let mut new_folders = Vec::new();
    let written = prepare(files, &mut new_folders).and_then(commit);
    if written.is_err() {
        new_folders.iter().rev().for_each(|folder| drop(fs::remove_dir(folder)));
    }
    written
}

fn prepare<'a>(files: &'a [PlannedFile], new_folders: &mut Vec<PathBuf>) -> Outcome<Vec<(&'a Path, Replacement)>> {
    let mut prepared = Vec::new();
    for PlannedFile { path, real, text } in files {
        let failure = |error| unwritable(path, &error);
        let missing: Vec<&Path> = real.ancestors().skip(1).take_while(|folder| !folder.exists()).collect();
        for folder in missing.into_iter().rev() {
            fs::create_dir(folder).map_err(failure)?;
            new_folders.push(folder.to_owned());
        }
        let replacement = Replacement::prepare(real, |sink| sink.write_all(text.as_bytes())).map_err(failure)?;
        prepared.push((path.as_path(), replacement));
    }
    Ok(prepared)
}

fn commit(mut prepared: Vec<(&Path, Replacement)>) -> Outcome {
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
