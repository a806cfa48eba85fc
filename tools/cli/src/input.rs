//! The files that a command is given.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf, is_separator};
use std::sync::atomic::{AtomicBool, Ordering};

use wcl::__private::bindings::Entry;
use wcl::__private::tools::project::{PACKAGES_FOLDER, choose_root};
use wcl::__private::tools::{evaluate_for_command, library_name, other_format};
use wcl::{Document, ParseOptions};

use crate::failure::{Failure, Outcome};
use crate::text_file::TextFile;
use crate::{files_read, stream};

/// A file argument, where `-` is standard input.
#[derive(Clone, Debug)]
pub enum Input {
    Stdin,
    File(PathBuf),
}

impl From<OsString> for Input {
    fn from(argument: OsString) -> Self {
        if argument == "-" { Input::Stdin } else { Input::File(argument.into()) }
    }
}

impl Input {
    /// Its name in messages: the path as it was typed, without a leading `./`.
    pub fn name(&self) -> String {
        match self {
            Input::Stdin => "<stdin>".to_owned(),
            Input::File(path) => {
                let typed = path.to_string_lossy();
                let rest = typed.strip_prefix('.').filter(|rest| rest.starts_with(is_separator));
                rest.map_or(&*typed, |rest| rest.trim_start_matches(is_separator)).to_owned()
            }
        }
    }

    /// Refuses a file whose name says that it is not WCL, for the commands that work on a text and not on its values.
    pub fn require_wcl(&self) -> Outcome {
        let name = self.name();
        let Some(format) = other_format(&name) else { return Ok(()) };
        Err(Failure::Refused(format!("{name} is {format} by its name, and this command works only on WCL")))
    }

    /// Whether it is standard input, a pipe or the like, which can be read only once and never rewritten.
    pub fn is_stream(&self) -> bool {
        match self {
            Input::Stdin => true,
            Input::File(path) => stream::is_stream(path),
        }
    }

    /// Its path. Standard input has one too, as it may be redirected from a file.
    fn path(&self) -> &Path {
        match self {
            Input::Stdin => Path::new("/dev/stdin"),
            Input::File(path) => path,
        }
    }

    /// Its bytes, up to one more than `limit`, so that an endless input ends and the caller can tell.
    pub fn read_bytes(&self, limit: u64) -> Outcome<Vec<u8>> {
        static IS_STDIN_SPENT: AtomicBool = AtomicBool::new(false);
        let (mut bytes, limit) = (Vec::new(), limit.saturating_add(1));
        files_read::add(self.path());
        let read = match self {
            Input::Stdin if IS_STDIN_SPENT.swap(true, Ordering::Relaxed) => {
                return Err(Failure::Usage("standard input (-) can be read only once".to_owned()));
            }
            Input::Stdin => io::stdin().take(limit).read_to_end(&mut bytes),
            Input::File(path) => File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes)),
        };
        read.map_err(|error| Failure::unreadable(self.name().as_ref(), &error))?;
        Ok(bytes)
    }

    /// Adds this file's name to `options`, and its root unless they have one.
    pub fn locate(&self, mut options: ParseOptions) -> ParseOptions {
        options.file_name = Some(self.name());
        if let Input::File(path) = self {
            // Like standard input, `<(…)` is in no folder, so its imports start in the working directory.
            let path = Path::new(".").join(if stream::is_descriptor(path) { Path::new("-") } else { path });
            let folder = path.parent().unwrap_or(&path);
            choose_root(&mut options, folder, || root_for_folder(folder));
        }
        options
    }

    /// Evaluates it. The document's diagnostics are the caller's to report.
    pub fn evaluate(&self, options: ParseOptions) -> Outcome<Document> {
        self.evaluate_entry(self.entry(&options)?, options)
    }

    /// What the core is to read. A stream is used up by this.
    pub fn entry(&self, options: &ParseOptions) -> Outcome<Entry> {
        Ok(match self {
            Input::Stdin => Entry::Bytes(self.read_bytes(options.max_source_bytes)?),
            // The core opens only regular files, since waiting for a pipe could block a host for ever.
            Input::File(path) if self.is_stream() => {
                Entry::Unsaved(path.clone(), TextFile::read_up_to(self, options.max_source_bytes)?.text)
            }
            Input::File(path) => {
                files_read::add(path);
                Entry::File(path.clone())
            }
        })
    }

    /// As [`Self::evaluate`], with what [`Self::entry`] gave.
    pub fn evaluate_entry(&self, entry: Entry, options: ParseOptions) -> Outcome<Document> {
        let document = evaluate_for_command(entry, self.locate(options))?;
        files_read::add_imports_of(&document);
        Ok(document)
    }
}

/// Makes a wrong argument, and not a fault of each document, of a policy or schema file that is missing.
pub fn require_files(paths: &[PathBuf]) -> Outcome {
    paths.iter().filter(|path| library_name(path).is_none()).try_for_each(|path| {
        files_read::add(path);
        fs::metadata(path).map(drop).map_err(|error| Failure::unreadable(path, &error))
    })
}

/// Windows's shells leave `*` and `?` to each program. A pattern that matches nothing stays, and is then not found.
#[cfg(windows)]
pub fn expand_wildcards(inputs: &[Input]) -> Vec<Input> {
    let options = glob::MatchOptions { case_sensitive: false, require_literal_leading_dot: true, ..Default::default() };
    let matches = |input: &Input| {
        let Input::File(path) = input else { return None };
        let pattern = path.to_str().filter(|text| text.trim_start_matches(r"\\?\").contains(['*', '?']))?;
        // A name there may hold brackets, and they mean nothing.
        let found = glob::glob_with(&pattern.replace('[', "[[]"), options).ok()?;
        let found: Vec<Input> =
            found.map(|path| Input::File(path.unwrap_or_else(|error| error.path().into()))).collect();
        (!found.is_empty()).then_some(found)
    };
    inputs.iter().flat_map(|input| matches(input).unwrap_or_else(|| vec![input.clone()])).collect()
}

#[cfg(not(windows))]
pub fn expand_wildcards(inputs: &[Input]) -> Vec<Input> {
    inputs.to_vec()
}

/// The root for the files in `folder`, outside a project: the working directory if it lies under that, else the folder.
pub fn root_for_folder(folder: &Path) -> Option<PathBuf> {
    let here = fs::canonicalize(".").ok().filter(|here| lies_under(folder, here));
    here.or_else(|| fs::canonicalize(folder).ok())
}

/// Whether `path` is in `folder` or below, once links are followed.
pub fn lies_under(path: &Path, folder: &Path) -> bool {
    matches!((fs::canonicalize(path), fs::canonicalize(folder)), (Ok(path), Ok(folder)) if path.starts_with(&folder))
}

/// The `.wcl` files under a folder, in sorted order. Hidden entries, packages and links to folders are left out.
pub fn wcl_files_under(folder: &Path) -> Outcome<Vec<PathBuf>> {
    let (mut files, mut folders) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(folder) = folders.pop() {
        let unreadable = |error| Failure::unreadable(&folder, &error);
        for entry in fs::read_dir(&folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            let path = entry.path();
            if entry.file_name().as_encoded_bytes().starts_with(b".") || entry.file_name() == PACKAGES_FOLDER {
                continue;
            }
            if entry.file_type().map_err(unreadable)?.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "wcl") && path.is_file() {
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}
