//! `wcl.toml`

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;

use super::remote::Remote;
use super::toml_file::{Checked, Node, ProjectFault, TomlFile};
use crate::base::text::{abbreviate, is_id_byte};
use crate::load::glob::files_matching;
use crate::load::library_name;
use crate::load::paths::{climbs_out, familiar, real_path_within};

pub const PROJECT_FILE: &str = "wcl.toml";

/// The `wcl.toml` of a project or a package.
#[derive(Clone, Debug, Default)]
pub struct Manifest {
    pub folder: PathBuf,
    entries: Vec<Setting>,
    policies: Vec<Setting>,
    pub dependencies: IndexMap<String, Dependency>,
    file: TomlFile,
}

/// A string, and its place in the file.
#[derive(Clone, Debug)]
struct Setting {
    text: String,
    range: Range<usize>,
}

#[derive(Clone, Debug)]
pub struct Dependency {
    pub source: Source,
    /// The place of its name.
    pub range: Range<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    Git(Remote),
    /// A folder, from that of the manifest.
    Path(String),
}

pub fn check_package_name(name: &str) -> Result<(), String> {
    match name.starts_with(|first: char| first.is_ascii_alphanumeric()) && name.bytes().all(is_id_byte) {
        true => Ok(()),
        false => Err(format!(
            "`{}` cannot name a package: start with a letter or digit, and use only those, `_` and `-`",
            abbreviate(name)
        )),
    }
}

impl Manifest {
    /// A folder without the file has no settings and no dependencies.
    pub fn read(folder: &Path) -> Result<Self, Box<ProjectFault>> {
        let file = TomlFile::read(folder.join(PROJECT_FILE))?;
        let mut manifest = Self { folder: folder.to_owned(), ..Self::default() };
        manifest.fill(&file)?;
        Ok(Self { file, ..manifest })
    }

    fn fill(&mut self, file: &TomlFile) -> Checked<()> {
        let top = file.parse()?;
        let [project, dependencies] = file.fields(&top, ["project", "dependencies"])?;
        if let Some(project) = project {
            let [entries, policies] = file.fields(file.table(project)?, ["entries", "policies"])?;
            (self.entries, self.policies) = (settings(file, entries)?, settings(file, policies)?);
        }
        for (name, value) in dependencies.map(|node| file.table(node)).transpose()?.into_iter().flatten() {
            check_package_name(name.get_ref()).map_err(|why| file.fault(name.span(), why))?;
            let dependency = Dependency { source: source(file, name.span(), value)?, range: name.span() };
            self.dependencies.insert(name.get_ref().to_string(), dependency);
        }
        Ok(())
    }

    fn fault(&self, range: &Range<usize>, message: String) -> Box<ProjectFault> {
        self.file.fault(range.clone(), message)
    }

    /// Its `policies`, for the option of that name. Unlike a host, it may not name any file at all.
    pub(super) fn policy_paths(&self) -> Checked<Vec<PathBuf>> {
        let path = |Setting { text, range }: &Setting| {
            if library_name(Path::new(text)).is_some() {
                return Ok(PathBuf::from(text));
            }
            let path = self.folder.join(text);
            let is_inside =
                !climbs_out(&self.folder, text, &self.folder) && real_path_within(&path, &self.folder).is_some();
            let message = "a policy is a file in the project, or one of a dependency, as in `<security/policy.wcl>`";
            if is_inside { Ok(familiar(&path).to_owned()) } else { Err(self.fault(range, message.to_owned())) }
        };
        self.policies.iter().map(path).collect()
    }

    /// The files that `entries` names, in sorted order. An entry that names none is a fault.
    pub fn entry_files(&self) -> Result<BTreeSet<PathBuf>, Box<ProjectFault>> {
        let mut files = BTreeSet::new();
        for Setting { text, range } in &self.entries {
            if climbs_out(&self.folder, text, &self.folder) {
                return Err(self.fault(range, format!("`{}` leads outside the project", abbreviate(text))));
            }
            let found = files_matching(&self.folder, text);
            if found.is_empty() {
                return Err(self.fault(range, format!("no file matches `{}`", abbreviate(text))));
            }
            files.extend(found);
        }
        Ok(files)
    }
}

fn settings(file: &TomlFile, list: Option<&Node<'_>>) -> Checked<Vec<Setting>> {
    file.list(list)?
        .iter()
        .map(|node| Ok(Setting { text: file.string(node)?.to_owned(), range: node.span() }))
        .collect()
}

fn source(file: &TomlFile, name: Range<usize>, value: &Node<'_>) -> Checked<Source> {
    let misshapen =
        || file.fault(name.clone(), r#"a dependency is `{ git = "URL", rev = "TAG" }` or `{ path = "FOLDER" }`"#);
    match file.fields(value.get_ref().as_table().ok_or_else(misshapen)?, ["git", "rev", "path"])? {
        [Some(url), Some(rev), None] => file.remote(url, rev).map(Source::Git),
        [None, None, Some(path)] => Ok(Source::Path(file.string(path)?.to_owned())),
        _ => Err(misshapen()),
    }
}

impl TomlFile {
    pub(super) fn remote(&self, url: &Node<'_>, rev: &Node<'_>) -> Checked<Remote> {
        Remote::new(self.string(url)?, self.string(rev)?).map_err(|why| {
            // The line is shown, so a password in it is blotted out.
            let mut blotted = self.clone();
            let written = &self.text[url.span()];
            if let Some((start, end)) = written.find("://").zip(written.rfind('@')).filter(|(start, end)| start < end) {
                let user = url.span().start + start + 3..url.span().start + end;
                blotted.text.replace_range(user.clone(), &"*".repeat(user.len()));
            }
            blotted.fault(url.span().start.min(rev.span().start)..url.span().end.max(rev.span().end), why)
        })
    }
}
