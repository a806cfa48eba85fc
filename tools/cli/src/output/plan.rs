//! The files that `--out-dir` is to write: one for each entry of a map, with its path checked.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fs;
use std::path::{Component, Path, PathBuf};

use wcl::__private::bindings::View;
use wcl::__private::tools::{Code, FileIdentity, ResultWriter, ValueStep, abbreviate, real_path, result_view};
use wcl::Document;
use wcl_tooling::{EntrySecrecy, secrecy_of_entries};

use super::format::{Format, Style};
use super::lock::OWN_PREFIX;
use super::owner::with_slashes;
use crate::failure::{Failure, Outcome};
use crate::stream;

/// No system opens a longer path.
const MAX_PATH_BYTES: usize = 4096;

/// All that a result asks for.
pub struct Plan {
    /// As it was typed.
    pub folder: PathBuf,
    /// The same without links or `..`.
    pub real_folder: PathBuf,
    pub files: Vec<PlannedFile>,
}

/// A file that the result asks for.
pub struct PlannedFile {
    /// As it is shown.
    pub path: PathBuf,
    /// Without links or `..`. Only this one is checked and written.
    pub real: PathBuf,
    /// The part of `real` below the folder, as a record spells it.
    pub name: String,
    pub text: String,
    pub secrecy: EntrySecrecy,
}

impl Plan {
    /// The files of the document's result. Faults of their paths and contents go to `writer`.
    pub fn new<'a>(
        folder: &Path,
        document: &'a Document,
        style: Style,
        writer: &mut ResultWriter<'a>,
    ) -> Outcome<Self> {
        let mut plan = Self { folder: folder.to_owned(), real_folder: real_folder(folder), files: Vec::new() };
        if plan.real_folder.exists() && !plan.real_folder.is_dir() {
            return Err(Failure::Refused(format!("cannot write into {}: it is not a folder", folder.display())));
        }
        let result = result_view(document);
        let View::Map(entries) = result else {
            writer.report_type("--out-dir needs a map from path to content", result, "choose one with `-e`", &[]);
            return Ok(plan);
        };
        let mut claims = Claims { folder: plan.real_folder.clone(), ..Claims::default() };
        let secrecies = secrecy_of_entries(document).into_iter().chain(std::iter::repeat(EntrySecrecy::default()));
        for ((key, content), secrecy) in entries.iter().zip(secrecies) {
            let at = [ValueStep::Key(key.text)];
            let ((real, name), relative) =
                match relative_path(key.text).and_then(|path| Ok((claims.add(key.text, &path)?, path))) {
                    Ok(paths) => paths,
                    Err((code, why)) => {
                        writer.report(code, format!("the path `{}` {why}", abbreviate(key.text)), None, &at);
                        continue;
                    }
                };
            match Format::for_file(&relative, content) {
                Some(format) => {
                    let text = writer.write(content, format.for_core(style), &at);
                    plan.files.push(PlannedFile {
                        path: plan.shown(&relative, secrecy.key),
                        real,
                        name,
                        text,
                        secrecy,
                    });
                }
                None => Format::report_unknown(content, "make the content a string", &at, writer),
            }
        }
        Ok(plan)
    }

    /// How a path in the folder is shown.
    pub fn shown(&self, relative: &Path, is_secret: bool) -> PathBuf {
        self.folder.join(if is_secret { Path::new("***") } else { relative })
    }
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

pub fn relative_path(key: &str) -> Result<PathBuf, PathFault> {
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
    } else if path.iter().any(|name| name.to_string_lossy().to_ascii_lowercase().starts_with(OWN_PREFIX)) {
        fault(Code::E050, &format!("has a name that starts with `{OWN_PREFIX}`, as the command's own files do"))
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
    /// Takes the place of one entry, and gives its real path and its name in a record.
    fn add(&mut self, key: &'a str, relative: &Path) -> Result<(PathBuf, String), PathFault> {
        let real = real_path(&self.folder.join(relative));
        let Ok(inside) = real.strip_prefix(&self.folder) else {
            return Err((Code::E011, "leads outside the output folder, through a symbolic link".to_owned()));
        };
        if real.ancestors().any(Path::is_symlink) {
            return Err((Code::E011, "leads through too many symbolic links".to_owned()));
        }
        let name = with_slashes(inside.components());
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
        Ok((real, name))
    }
}
