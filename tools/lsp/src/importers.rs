//! Which files import a file, and which of those it is checked through.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use wcl::__private::tools::project::find_project;

use crate::discovery;

pub struct Importers {
    /// For each file that is imported, all that import it, directly or not, in order.
    by_file: HashMap<PathBuf, Vec<PathBuf>>,
    /// The `entries` of each project that was asked about.
    declared: HashMap<Option<PathBuf>, BTreeSet<PathBuf>>,
}

impl Importers {
    /// Takes each file, in order, with all that it imports.
    pub fn new(imports: impl Iterator<Item = (PathBuf, BTreeSet<PathBuf>)>) -> Self {
        let mut by_file = HashMap::<PathBuf, Vec<PathBuf>>::new();
        for (importer, imported) in imports {
            imported.into_iter().for_each(|file| by_file.entry(file).or_default().push(importer.clone()));
        }
        Self { by_file, declared: HashMap::new() }
    }

    /// The files that import `path` and that nothing imports; else the file itself.
    pub fn outermost(&self, path: &Path) -> Vec<PathBuf> {
        let importers = self.by_file.get(path).into_iter().flatten();
        let found: Vec<PathBuf> = importers.filter(|importer| !self.by_file.contains_key(*importer)).cloned().collect();
        if found.is_empty() { vec![path.to_owned()] } else { found }
    }

    /// The project's `entries` that are or import `path`; else its outermost importers.
    pub fn entries_of(&mut self, path: &Path) -> Vec<PathBuf> {
        let project = self.declared.entry(path.parent().and_then(find_project));
        let declared = project.or_insert_with_key(|folder| discovery::declared_entries(folder.as_deref()));
        let readers = self.by_file.get(path).into_iter().flatten().map(PathBuf::as_path).chain([path]);
        let found: BTreeSet<&Path> = readers.filter(|reader| declared.contains(*reader)).collect();
        if found.is_empty() { self.outermost(path) } else { found.into_iter().map(Path::to_owned).collect() }
    }
}
