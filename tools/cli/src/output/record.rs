//! The file in which `--out-dir` lists what it has written. Users commit it, so every later release must read it.

use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use wcl::__private::tools::decode;

const VERSION: u64 = 1;

/// By each file's path in the folder, with `/`: what tells whether it has been edited, if anything may.
pub type Files = BTreeMap<String, Option<String>>;

/// The files of each owner.
#[derive(Clone, Default, PartialEq)]
pub struct Record(pub BTreeMap<String, Files>);

impl Record {
    /// A missing file is an empty record. The error says why one that is there cannot be used.
    pub fn read(path: &Path) -> Result<Self, String> {
        match path.symlink_metadata() {
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => Ok(Self::default()),
            // A link could lead out of the folder.
            Ok(found) if !found.is_file() => Err("it is not a regular file".to_owned()),
            _ => {
                let bytes = fs::read(path).map_err(|error| error.to_string())?;
                Self::parse(&decode(bytes).map_err(|_| "it is not text")?.0)
            }
        }
    }

    fn parse(text: &str) -> Result<Self, String> {
        let mut record: BTreeMap<String, Value> = serde_json::from_str(text).map_err(|error| error.to_string())?;
        match record.get("version").and_then(Value::as_u64) {
            Some(VERSION) => {}
            Some(version) if version > VERSION => return Err(format!("its version, {version}, needs a newer wcl")),
            _ => return Err("it has no version".to_owned()),
        }
        serde_json::from_value(record.remove("owners").unwrap_or_default()).map(Self).map_err(|error| error.to_string())
    }

    /// JSON with a line for each file, in an order that depends on nothing else.
    pub fn text(&self) -> String {
        let owners = format!("{:#}", json!(self.0)).replace('\n', "\n  ");
        format!("{{\n  \"version\": {VERSION},\n  \"owners\": {owners}\n}}\n")
    }
}

/// SHA-256 in hexadecimal. Carriage returns before line feeds do not count, since Git may add them in a checkout.
pub fn digest(bytes: &[u8]) -> String {
    let mut hasher = Sha256::new();
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        match line.strip_suffix(b"\r\n") {
            Some(text) => [text, b"\n"].iter().for_each(|part| hasher.update(part)),
            None => hasher.update(line),
        }
    }
    hasher
        .finalize()
        .iter()
        .flat_map(|byte| [byte >> 4, byte & 15])
        .flat_map(|half| char::from_digit(half.into(), 16))
        .collect()
}
