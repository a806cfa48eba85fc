//! Asks the client to report changes on disk to documents, and to each kind of data file that they read.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lsp_server::{Message, Request};
use lsp_types::notification::{DidChangeWatchedFiles, Notification as _};
use lsp_types::request::{RegisterCapability, Request as _};
use serde_json::json;

/// The glob patterns that the client has been asked to watch.
#[derive(Default)]
pub struct Watches(BTreeSet<String>);

impl Watches {
    /// The request to watch documents and these paths, unless earlier requests cover them all.
    pub fn cover(&mut self, paths: impl Iterator<Item = PathBuf>) -> Option<Message> {
        let patterns = paths.filter_map(|path| pattern_for(&path)).chain(["**/*.wcl".to_owned()]);
        let new = patterns.filter(|pattern| self.0.insert(pattern.clone()));
        let watchers: Vec<_> = new.map(|pattern| json!({ "globPattern": pattern })).collect();
        if watchers.is_empty() {
            return None;
        }
        let (id, options) = (format!("files-{}", self.0.len()), json!({ "watchers": watchers }));
        let registration = json!({ "id": id, "method": DidChangeWatchedFiles::METHOD, "registerOptions": options });
        let params = json!({ "registrations": [registration] });
        Some(Request::new(id.into(), RegisterCapability::METHOD.to_owned(), params).into())
    }
}

/// One pattern for all files of an extension, so that a thousand data files do not take a thousand watchers.
fn pattern_for(path: &Path) -> Option<String> {
    // The protocol's patterns have no escapes, but `?` matches any one character.
    let literal = |text: &std::ffi::OsStr| text.to_string_lossy().replace(['*', '[', ']', '{', '}', '\\'], "?");
    Some(match path.extension() {
        Some(extension) => format!("**/*.{}", literal(extension)),
        None => format!("**/{}", literal(path.file_name()?)),
    })
}
