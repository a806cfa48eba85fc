//! `wcl.lock`. Users commit it, so every later release must read it.

use std::collections::BTreeMap;
use std::path::Path;

use super::remote::Remote;
use super::toml_file::{Checked, Node, ProjectFault, TomlFile};

pub const LOCK_FILE: &str = "wcl.lock";
const VERSION: &str = "1";

/// What each Git dependency stands for, the dependencies of packages included.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lock(pub BTreeMap<Remote, LockedPackage>);

#[derive(Clone, Debug, PartialEq)]
pub struct LockedPackage {
    pub commit: String,
    pub checksum: String,
}

impl Remote {
    /// The name of a commit's folder in `wcl_packages`. Since it has the commit, a folder that is out of date is never
    /// read, and a new version can be put beside the old before the lock changes.
    pub fn folder_name(&self, commit: &str) -> String {
        format!("{}-{commit:.12}", self.stem())
    }
}

impl Lock {
    /// A project without the file has locked nothing.
    pub fn read(project: &Path) -> Result<Self, Box<ProjectFault>> {
        let (file, mut lock) = (TomlFile::read(project.join(LOCK_FILE))?, Self::default());
        let top = file.parse()?;
        match top.get("version") {
            None if top.is_empty() => return Ok(lock),
            None => return Err(file.fault(0..0, "the lock has no `version`")),
            Some(version) if &file.text[version.span()] != VERSION => {
                let message = format!("this release reads only version {VERSION} of the lock; upgrade WCL");
                return Err(file.fault(version.span(), message));
            }
            Some(_) => {}
        }
        let [_, packages] = file.fields(&top, ["version", "package"])?;
        for node in file.list(packages)? {
            let (remote, package) = read_package(&file, node)?;
            if lock.0.insert(remote.clone(), package.clone()).is_some_and(|earlier| earlier != package) {
                return Err(file.fault(node.span(), format!("{remote} is locked twice, and differently; remove one")));
            }
        }
        Ok(lock)
    }

    pub fn to_text(&self) -> String {
        let mut text = format!("# Written by `wcl pkg`. Commit it.\nversion = {VERSION}\n");
        for (remote, LockedPackage { commit, checksum }) in &self.0 {
            // A `Remote` has no control characters, and its revision nothing else to escape.
            let (url, rev) = (remote.url().replace('\\', r"\\").replace('"', r#"\""#), remote.rev());
            text += &format!("\n[[package]]\ngit = \"{url}\"\nrev = \"{rev}\"\n");
            text += &format!("commit = \"{commit}\"\nchecksum = \"{checksum}\"\n");
        }
        text
    }
}

fn read_package(file: &TomlFile, node: &Node<'_>) -> Checked<(Remote, LockedPackage)> {
    let fields = file.fields(file.table(node)?, ["git", "rev", "commit", "checksum"])?;
    let [Some(url), Some(rev), Some(commit), Some(checksum)] = fields else {
        return Err(file.fault(node.span(), "a package must have `git`, `rev`, `commit` and `checksum`"));
    };
    let digest = |node: &Node<'_>, prefix: &str, what: &str| {
        let text = file.string(node)?;
        let is_digit = |byte: u8| matches!(byte, b'0'..=b'9' | b'a'..=b'f');
        match text.strip_prefix(prefix).is_some_and(|hex| matches!(hex.len(), 40 | 64) && hex.bytes().all(is_digit)) {
            true => Ok(text.to_owned()),
            false => Err(file.fault(node.span(), format!("this is not {what}"))),
        }
    };
    let package = LockedPackage {
        commit: digest(commit, "", "the full ID of a commit")?,
        checksum: digest(checksum, "sha256:", "a SHA-256 checksum")?,
    };
    Ok((file.remote(url, rev)?, package))
}
