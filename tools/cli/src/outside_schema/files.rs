//! Reads a schema and the files that it refers to. Nothing is fetched from a network.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use jsonschema::{Retrieve, Uri, Validator};
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;

use super::to_serde;
use crate::data::Format;
use crate::failure::{Failure, Outcome};
use crate::input::Input;
use crate::text_file::TextFile;

/// It once meant the newest draft, and generated schemas such as those of Kubernetes still name it.
const ANY_DRAFT: &str = "://json-schema.org/schema";

pub fn compile(file: &Input, max_bytes: u64) -> Outcome<Validator> {
    let schema = read(file, max_bytes)?;
    let path = match file {
        Input::File(path) if !file.is_stream() => path,
        _ => Path::new("stdin"),
    };
    let path = std::path::absolute(path).map_err(|error| Failure::unreadable(path, &error))?;
    let id = ["$id", "id"].iter().find_map(|key| schema.get(key)?.as_str());
    let neighbours = Neighbours {
        folder: path.parent().unwrap_or(&path).to_owned(),
        published_in: id.and_then(|id| Some(id[..=id.rfind('/')?].to_owned())),
        max_bytes,
        failure: Arc::default(),
    };
    let failure = neighbours.failure.clone();
    let options = jsonschema::options().with_base_uri(file_uri(&path)).with_retriever(neighbours);
    options.build(&schema).map_err(|error| {
        failure.lock().ok().and_then(|mut first| first.take()).unwrap_or_else(|| {
            let place = if error.instance_path().is_empty() {
                String::new()
            } else {
                format!(" at #{}", error.instance_path())
            };
            Failure::Usage(format!("{} is not a valid JSON Schema{place}: {}", file.name(), error.masked_with("it")))
        })
    })
}

fn read(file: &Input, max_bytes: u64) -> Outcome<Value> {
    let (name, text) = (file.name(), TextFile::read_up_to(file, max_bytes)?.text);
    // Schemas have bounds such as 18446744073709551615, which no WCL value can hold.
    let mut schema = match serde_json::from_str(&text) {
        Ok(schema) => schema,
        Err(_) => {
            let format = if name.to_ascii_lowercase().ends_with(".json") { Format::Json } else { Format::Yaml };
            to_serde((&format.read(&name, &text).map_err(Failure::Usage)?).into())
        }
    };
    if let Value::Object(keywords) = &mut schema {
        let is_any_draft = |draft: &str| draft.trim_end_matches('#').ends_with(ANY_DRAFT);
        keywords.retain(|keyword, value| keyword != "$schema" || !value.as_str().is_some_and(is_any_draft));
    }
    Ok(schema)
}

fn file_uri(path: &Path) -> String {
    let parts = path.components().filter(|part| *part != std::path::Component::RootDir);
    parts.fold("file://".to_owned(), |uri, part| match part.as_os_str().to_string_lossy() {
        name if name == ".." => uri + "/..",
        name => format!("{uri}/{}", utf8_percent_encode(&name, NON_ALPHANUMERIC)),
    })
}

/// The files around a schema.
struct Neighbours {
    folder: PathBuf,
    /// The folder of the schema's `$id`. A relative `$ref` leads there, though the file lies beside the schema.
    published_in: Option<String>,
    max_bytes: u64,
    /// The library would pass on only the text of a failure, inside its own.
    failure: Arc<Mutex<Option<Failure>>>,
}

impl Neighbours {
    fn path_of(&self, uri: &str) -> Option<PathBuf> {
        let decoded = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
        if let Some(path) = uri.strip_prefix("file:///").map(decoded) {
            // On Windows it starts with its drive, which takes the place of the root.
            return Some(Path::new("/").join(path.trim_start_matches(['/', '\\'])));
        }
        let (mut published, mut folder) = (self.published_in.as_deref()?, self.folder.as_path());
        while !uri.starts_with(published) {
            published = &published[..=published.trim_end_matches('/').rfind('/')?];
            folder = folder.parent().filter(|_| !published.ends_with("//"))?;
        }
        Some(folder.join(decoded(&uri[published.len()..]).trim_start_matches(['/', '\\'])))
            .filter(|path| path.is_file())
    }
}

impl Retrieve for Neighbours {
    fn retrieve(&self, uri: &Uri<String>) -> Result<Value, Box<dyn Error + Send + Sync>> {
        let found = match self.path_of(uri.as_str()).map(Input::File) {
            Some(file) if !file.is_stream() => read(&file, self.max_bytes),
            _ => Err(Failure::Usage(format!(
                "the JSON Schema refers to {uri}, and only local files are read; download it, and refer to it by its path"
            ))),
        };
        found.map_err(|failure| {
            if let Ok(mut first) = self.failure.lock() {
                first.get_or_insert(failure);
            }
            "it cannot be read".into()
        })
    }
}
