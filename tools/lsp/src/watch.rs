//! Asks the client to report changes on disk to documents, and to each kind of data file that they read.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use lsp_types::notification::{DidChangeWatchedFiles, Notification as _};
use serde_json::{Value, json};
use wcl::__private::tools::project::{LOCK_FILE, PROJECT_FILE};
use wcl::__private::tools::real_path;

use crate::handshake::Abilities;
use crate::workspace::Workspace;

#[derive(Default)]
pub struct Watches {
    /// Each glob that the client has been asked to watch, with its folder if that is not the workspace.
    globs: BTreeSet<(Option<PathBuf>, String)>,
    /// The paths that those cover. Remembering them saves following their links after each edit.
    covered: HashSet<PathBuf>,
}

impl Watches {
    /// The registration that watches documents and all that they have read, unless earlier ones cover that.
    pub fn cover(&mut self, workspace: &Workspace, abilities: Abilities) -> Option<Value> {
        if !abilities.watches {
            return None;
        }
        let mut globs = vec![(None, "**/*.wcl".to_owned())];
        for path in workspace.paths_looked_at().filter(|path| self.covered.insert(path.clone())) {
            // A change to what a link leads to is reported under the target's name.
            for path in [real_path(&path), path] {
                let Some(name) = pattern_for(&path) else { continue };
                // A plain glob only matches in the workspace.
                let is_outside = abilities.watches_any_folder && !workspace.holds(&path);
                globs.push(match path.parent().filter(|folder| is_outside && folder.is_dir()) {
                    Some(folder) => (Some(folder.to_owned()), name),
                    None => (None, format!("**/{name}")),
                });
            }
        }
        globs.retain(|glob| self.globs.insert(glob.clone()));
        let watchers = globs.into_iter().filter_map(|(folder, pattern)| match folder {
            Some(folder) => Some(json!({ "baseUri": workspace.uri_of(&folder)?, "pattern": pattern })),
            None => Some(json!(pattern)),
        });
        let watchers: Vec<Value> = watchers.map(|glob| json!({ "globPattern": glob })).collect();
        (!watchers.is_empty()).then(|| {
            let (id, options) = (format!("files-{}", self.globs.len()), json!({ "watchers": watchers }));
            let registration = json!({ "id": id, "method": DidChangeWatchedFiles::METHOD, "registerOptions": options });
            json!({ "registrations": [registration] })
        })
    }
}

/// One pattern for all files of an extension, so that a thousand data files do not take a thousand watchers.
fn pattern_for(path: &Path) -> Option<String> {
    // The protocol's patterns have no escapes, but `?` matches any one character.
    let literal = |text: &std::ffi::OsStr| text.to_string_lossy().replace(['*', '[', ']', '{', '}', '\\'], "?");
    Some(match path.extension().filter(|_| !path.ends_with(PROJECT_FILE) && !path.ends_with(LOCK_FILE)) {
        Some(extension) => format!("*.{}", literal(extension)),
        None => literal(path.file_name()?),
    })
}
