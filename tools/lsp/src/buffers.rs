//! The texts that the client has open.
//!
//! One file can be open under several URIs, as through a link, each with a text of its own. One of those buffers is
//! *in front*, and stands for the file in evaluations; the others are its *twins*.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lsp_types::Uri;

pub struct Buffer {
    pub uri: Uri,
    pub version: i32,
    pub text: String,
}

/// By real path. No list is empty, and the last of each is in front.
#[derive(Default)]
pub struct Buffers(BTreeMap<PathBuf, Vec<Buffer>>);

impl Buffers {
    pub fn front(&self, path: &Path) -> Option<&Buffer> {
        self.0.get(path)?.last()
    }

    pub fn front_mut(&mut self, path: &Path) -> Option<&mut Buffer> {
        self.0.get_mut(path)?.last_mut()
    }

    pub fn fronts(&self) -> impl Iterator<Item = (&PathBuf, &Buffer)> {
        self.0.iter().filter_map(|(path, buffers)| Some((path, buffers.last()?)))
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.keys()
    }

    pub fn twins(&self) -> impl Iterator<Item = (&PathBuf, &Buffer)> {
        self.0.iter().flat_map(|(path, buffers)| buffers.iter().rev().skip(1).map(move |twin| (path, twin)))
    }

    pub fn path_of(&self, uri: &Uri) -> Option<&PathBuf> {
        self.0.iter().find(|(_, buffers)| buffers.iter().any(|buffer| buffer.uri == *uri)).map(|(path, _)| path)
    }

    /// Puts a buffer in front, in place of any with its URI.
    pub fn insert(&mut self, path: PathBuf, buffer: Buffer) {
        self.remove(&buffer.uri);
        self.0.entry(path).or_default().push(buffer);
    }

    pub fn remove(&mut self, uri: &Uri) -> Option<(PathBuf, Buffer)> {
        let path = self.path_of(uri)?.clone();
        let buffers = self.0.get_mut(&path)?;
        let buffer = buffers.remove(buffers.iter().position(|buffer| buffer.uri == *uri)?);
        if buffers.is_empty() {
            self.0.remove(&path);
        }
        Some((path, buffer))
    }
}
