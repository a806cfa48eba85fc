//! The checksum of a package's folder. Locks hold it, so what goes into it may never change.

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::Path;

use sha2::{Digest, Sha256};

/// SHA-256 over each file's path, a zero byte and the SHA-256 of its bytes, in the order of the paths' bytes.
///
/// It fails if the folder is missing, or holds anything but files and folders.
pub fn of_folder(top: &Path) -> io::Result<String> {
    let (mut files, mut pending) = (BTreeMap::new(), vec![(top.to_owned(), String::new())]);
    while let Some((path, name)) = pending.pop() {
        let found = path.symlink_metadata()?;
        if found.is_file() {
            files.insert(name, Sha256::digest(fs::read(&path)?));
        } else if found.is_dir() {
            for entry in fs::read_dir(&path)? {
                let (entry, separator) = (entry?, if name.is_empty() { "" } else { "/" });
                pending.push((entry.path(), format!("{name}{separator}{}", entry.file_name().to_string_lossy())));
            }
        } else {
            return Err(io::Error::other("it is neither a file nor a folder"));
        }
    }
    let mut hasher = Sha256::new();
    for (name, digest) in files {
        [name.as_bytes(), &[0], &digest].iter().for_each(|part| hasher.update(part));
    }
    Ok(hasher.finalize().iter().fold("sha256:".to_owned(), |text, byte| text + &format!("{byte:02x}")))
}
