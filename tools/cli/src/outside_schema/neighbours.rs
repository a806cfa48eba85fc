//! Finds the files that a schema refers to, on this machine. Nothing is fetched from a network.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use jsonschema::{Retrieve, Uri};
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;

use super::dialects;
use super::files::{self, Reading};
use crate::failure::{Failure, Outcome};
use crate::input::Input;

/// The files around a schema.
#[derive(Clone)]
pub struct Neighbours {
    /// The schema's own file, as an absolute path.
    path: PathBuf,
    contents: Arc<Value>,
    reading: Reading,
    /// By address, why a file could not be read; `None` if there is none. The validator asks in no fixed order.
    failures: Arc<Mutex<BTreeMap<String, Option<Failure>>>>,
}

pub fn id_of(schema: &Value) -> Option<&str> {
    ["$id", "id"].iter().find_map(|key| schema.get(key)?.as_str())
}

/// The last two names of a URL's host. `json.example.org` and `www.example.org` serve the same files.
fn site_of(url: &str) -> Option<Vec<&str>> {
    Some(url.split_once("://")?.1.split('/').next()?.rsplit('.').take(2).collect())
}

fn decoded(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

impl Neighbours {
    pub fn of(path: PathBuf, contents: Arc<Value>, reading: Reading) -> Self {
        Self { path, contents, reading, failures: Arc::default() }
    }

    /// The address of the schema's own file.
    pub fn own_uri(&self) -> String {
        let parts = self.path.components().filter(|part| *part != std::path::Component::RootDir);
        parts.fold("file://".to_owned(), |uri, part| match part.as_os_str().to_string_lossy() {
            name if name == ".." => uri + "/..",
            name => format!("{uri}/{}", utf8_percent_encode(&name, NON_ALPHANUMERIC)),
        })
    }

    /// Fails if any file that was asked for could not be given. `name` is the schema's.
    pub fn check(&self, name: &str) -> Outcome {
        let failures = std::mem::take(&mut *self.failures.lock().unwrap_or_else(PoisonError::into_inner));
        let missing: String = failures.keys().map(|uri| format!("\n{uri}")).collect();
        match failures.into_values().flatten().next() {
            Some(failure) => Err(failure),
            None if missing.is_empty() => Ok(()),
            None => Err(Failure::Usage(format!(
                "{name} refers to other schemas, and only local files are read; download these into its folder:{missing}"
            ))),
        }
    }

    fn read(&self, path: PathBuf) -> Outcome<Option<Value>> {
        let file = Input::File(path);
        if file.is_stream() { Ok(None) } else { files::read(&file, self.reading).map(Some) }
    }

    /// The file that an absolute address stands for, if it is on this machine.
    pub fn find(&self, uri: &str) -> Outcome<Option<Value>> {
        if let Some(path) = uri.strip_prefix("file:///").map(decoded) {
            // On Windows it starts with its drive, which takes the place of the root.
            return self.read(Path::new("/").join(path.trim_start_matches(['/', '\\'])));
        } else if let Some(path) = self.beside_id(uri).filter(|path| path.is_file()) {
            return self.read(path);
        }
        let Some(path) = self.of_same_name(uri) else { return Ok(None) };
        // Many sites publish a `schema.json`, so a name alone is not enough where the file says that it is another's.
        let is_from_there = |id: &str| site_of(id) == site_of(uri);
        let is_own_site = id_of(&self.contents).is_some_and(is_from_there);
        if !is_own_site && path == self.path {
            return Ok(None);
        }
        Ok(self.read(path)?.filter(|schema| is_own_site || id_of(schema).is_none_or(is_from_there)))
    }

    /// The path that lies to the schema's file as `uri` does to its `$id`, beside which a relative `$ref` leads.
    fn beside_id(&self, uri: &str) -> Option<PathBuf> {
        let (id, mut folder) = (id_of(&self.contents)?, self.path.parent()?);
        let mut published = &id[..=id.rfind('/')?];
        while !uri.starts_with(published) {
            published = &published[..=published.trim_end_matches('/').rfind('/')?];
            folder = folder.parent().filter(|_| !published.ends_with("//"))?;
        }
        Some(folder.join(decoded(&uri[published.len()..]).trim_start_matches(['/', '\\'])))
    }

    /// The file beside the schema that a download of `uri` would be.
    fn of_same_name(&self, uri: &str) -> Option<PathBuf> {
        let name = decoded(uri.rsplit_once('/')?.1);
        let name = Path::new(&name).file_name()?.to_string_lossy();
        let paths = ["", ".json"].map(|extension| self.path.with_file_name(format!("{name}{extension}")));
        paths.into_iter().find(|path| path.is_file())
    }
}

impl Retrieve for Neighbours {
    fn retrieve(&self, uri: &Uri<String>) -> Result<Value, Box<dyn Error + Send + Sync>> {
        if jsonschema::uri::from_str(&self.own_uri()).is_ok_and(|own| own == *uri) {
            return Ok(Value::clone(&self.contents));
        }
        let failure = match self.find(uri.as_str()) {
            Ok(Some(mut schema)) => {
                dialects::to_plain(&mut schema, false, dialects::Patterns::Strict);
                return Ok(schema);
            }
            other => other.err(),
        };
        self.failures.lock().unwrap_or_else(PoisonError::into_inner).insert(uri.to_string(), failure);
        // The validator would stop at an error, and the user would learn of one missing file in each run.
        Ok(Value::Object(Default::default()))
    }
}
