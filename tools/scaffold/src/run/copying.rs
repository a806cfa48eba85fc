//! Reads files and folders from the template's folder, and fills in their `{name}`s.

use std::io;

use cap_std::fs::Metadata;
use wcl::__private::tools::{Problem, Span, decode};

use super::{Interpreter, Outcome};
use crate::fault::Fault;
use crate::limits::{FILE_OPERATIONS, Resource};
use crate::path::InnerPath;
use crate::plan::Contents;
use crate::syntax::tree::Source;
use crate::template::read_regular_file;

impl Interpreter<'_, '_> {
    /// Copies what a folder holds, or a single file, into the folder `target`.
    pub fn copy_into(&mut self, source: &Source, target: &InnerPath) -> Outcome<()> {
        let (path, span) = (self.path(&source.path)?, source.path.span);
        self.budget.spend(Resource::Operations, FILE_OPERATIONS, span)?;
        if self.template.folder.is_file(&path) {
            let contents = self.read_source(&path, source)?;
            return self.layout.file(target.join(path.name(), span)?, contents, None, span);
        }
        // With each folder, the modes of those on the way to it, which may be all that keeps its files private.
        let mut pending = vec![(path, target.clone(), 0o777)];
        while let Some((from, to, way_mode)) = pending.pop() {
            for (name, is_folder) in self.list(&from).map_err(|error| unreadable(&from, span, &error))? {
                let (from, to) = (from.join(&name, span)?, to.join(&name, span)?);
                self.budget.spend(Resource::Operations, FILE_OPERATIONS, span)?;
                if is_folder {
                    self.layout.folder(&to, None, span)?;
                    let metadata =
                        self.template.folder.metadata(&from).map_err(|error| unreadable(&from, span, &error))?;
                    pending.push((from, to, way_mode & mode_of(&metadata)));
                } else {
                    let mut contents = self.read_source(&from, source)?;
                    contents.keep_as_private_as(way_mode);
                    self.layout.file(to, contents, None, span)?;
                }
                self.count_steps(span)?;
            }
        }
        Ok(())
    }

    /// The names in a folder in order, and which are folders. A link is not one, so no walk goes in a circle.
    fn list(&self, folder: &InnerPath) -> io::Result<Vec<(String, bool)>> {
        let mut entries = Vec::new();
        for entry in self.template.folder.read_dir(folder)? {
            let entry = entry?;
            let name = entry.file_name().into_string();
            let name = name.map_err(|name| io::Error::other(format!("the name {name:?} is not UTF-8")))?;
            entries.push((name, entry.file_type()?.is_dir()));
        }
        entries.sort();
        Ok(entries)
    }

    /// The file at `path`, which is `source` or lies under it.
    pub fn read_source(&mut self, path: &InnerPath, source: &Source) -> Outcome<Contents> {
        let (folder, span) = (&self.template.folder, source.path.span);
        let metadata = folder.metadata(path).map_err(|error| unreadable(path, span, &error))?;
        if metadata.is_dir() && folder.symlink_metadata(path).is_ok_and(|found| found.is_symlink()) {
            return Err(unreadable(path, span, &io::Error::other("it is a symbolic link to a folder")));
        }
        self.budget.spend(Resource::Bytes, metadata.len().try_into().unwrap_or(usize::MAX), span)?;
        let bytes = read_regular_file(folder, path.as_ref()).map_err(|error| unreadable(path, span, &error))?;
        let bytes = if source.is_verbatim { bytes } else { self.fill_in(bytes, span)? };
        let mode = mode_of(&metadata);
        let mut contents = Contents { bytes, default_mode: if mode & 0o100 == 0 { 0o666 } else { 0o777 } };
        contents.keep_as_private_as(mode);
        Ok(contents)
    }

    /// Text keeps its encoding and line ends; anything else is left alone.
    fn fill_in(&mut self, bytes: Vec<u8>, span: Span) -> Outcome<Vec<u8>> {
        let Ok((text, encoding)) = decode(bytes.clone()) else { return Ok(bytes) };
        if text.contains('\0') {
            return Ok(bytes);
        }
        let mut pieces = text.split('{');
        let mut before = pieces.next().unwrap_or_default();
        let mut filled = before.to_owned();
        for piece in pieces {
            // `${name}` belongs to a shell, or to WCL.
            let (inside, rest) = piece.split_once('}').filter(|_| !before.ends_with('$')).unwrap_or_default();
            before = piece;
            if inside.starts_with('!') && self.scope.values.contains_key(inside.trim_start_matches('!')) {
                filled.extend(["{", &piece[1..]]);
            } else if let Some(value) = self.variable(inside, span)?.map(|value| value.into_text()) {
                self.budget.spend(Resource::Bytes, value.string.len(), span)?;
                filled.extend([&value.string, rest]);
            } else {
                filled.extend(["{", piece]);
            }
        }
        Ok(encoding.encode(&filled))
    }
}

#[cfg(unix)]
fn mode_of(metadata: &Metadata) -> u32 {
    cap_std::fs::MetadataExt::mode(metadata)
}

#[cfg(not(unix))]
fn mode_of(_: &Metadata) -> u32 {
    0o666
}

fn unreadable(path: &InnerPath, span: Span, error: &io::Error) -> Problem {
    Fault::Source.at(span, format!("cannot read `{path}` in the template's folder: {error}"))
}
