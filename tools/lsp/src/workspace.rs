//! The open buffers, the entry files that they are checked through, and the evaluations of those.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lsp_types::{Location, TextDocumentContentChangeEvent, Uri};
use wcl::__private::tools::{Analysis, Place, Unit, imported_files, written_imports};
use wcl::ParseOptions;

use crate::text::{Lines, apply_change};
use crate::{discovery, uri};

pub struct Buffer {
    pub uri: Uri,
    pub version: i32,
    pub text: String,
}

/// An entry file, evaluated.
pub struct Project {
    pub entry: PathBuf,
    pub analysis: Analysis,
    /// The files that it read.
    pub paths: BTreeSet<PathBuf>,
}

pub struct Workspace {
    pub folders: Vec<PathBuf>,
    pub options: ParseOptions,
    pub unit: Unit,
    pub buffers: BTreeMap<PathBuf, Buffer>,
    /// For each file that imports others, all that it imports, directly or not.
    imports: Option<BTreeMap<PathBuf, BTreeSet<PathBuf>>>,
    projects: BTreeMap<PathBuf, Rc<Project>>,
}

impl Workspace {
    pub fn new(folders: Vec<PathBuf>, unit: Unit) -> Self {
        let (options, buffers, projects) = Default::default();
        Self { folders, options, unit, buffers, imports: None, projects }
    }

    /// Where relative settings start, and where buffers that are no files count as being.
    pub fn home(&self) -> PathBuf {
        self.folders.first().cloned().or_else(|| std::env::current_dir().ok()).unwrap_or_default()
    }

    pub fn path_of(&self, uri: &Uri) -> PathBuf {
        let open = self.buffers.iter().find(|(_, buffer)| buffer.uri == *uri).map(|(path, _)| path.clone());
        open.or_else(|| uri::to_path(uri)).unwrap_or_else(|| self.home().join(uri::stand_in_name(uri)))
    }

    /// An open file keeps the spelling that the client gave it.
    pub fn uri_of(&self, path: &Path) -> Option<Uri> {
        self.buffers.get(path).map(|buffer| buffer.uri.clone()).or_else(|| uri::from_path(path))
    }

    /// Forgets all that was read from the disk.
    pub fn reload(&mut self) {
        self.imports = None;
        self.projects.clear();
    }

    pub fn open(&mut self, buffer: Buffer) {
        self.buffers.insert(self.path_of(&buffer.uri), buffer);
        self.reload();
    }

    pub fn close(&mut self, uri: &Uri) {
        self.buffers.remove(&self.path_of(uri));
        self.reload();
    }

    pub fn change(&mut self, uri: &Uri, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        let path = self.path_of(uri);
        let Some(buffer) = self.buffers.get_mut(&path) else { return };
        let imports = written_imports(&buffer.text);
        changes.into_iter().for_each(|change| apply_change(&mut buffer.text, change, self.unit));
        buffer.version = version;
        if imports != written_imports(&buffer.text) {
            self.imports = None;
        }
        self.projects.retain(|_, project| !project.paths.contains(&path));
    }

    /// The options, with the buffers and then the `replaced` texts standing in for their files.
    fn options_with(&self, replaced: &BTreeMap<PathBuf, String>) -> ParseOptions {
        let texts = self.buffers.iter().map(|(path, buffer)| (path, &buffer.text)).chain(replaced);
        let files = texts.map(|(path, text)| (path.display().to_string(), text.clone())).collect();
        ParseOptions { files, ..self.options.clone() }
    }

    /// Unless it is set, the root is what the command has when it runs in the workspace folder.
    fn root_for(&self, entry: &Path) -> Option<PathBuf> {
        let around = self.folders.iter().filter(|folder| entry.starts_with(folder));
        self.options.root_dir.as_ref().or(around.max()).cloned()
    }

    fn find_imports(&self) -> BTreeMap<PathBuf, BTreeSet<PathBuf>> {
        let mut files = discovery::wcl_files(&self.folders, self.buffers.keys());
        files.extend(self.buffers.keys().cloned());
        let mut options = self.options_with(&BTreeMap::new());
        let imports = files.into_iter().map(|path| {
            options.root_dir = self.root_for(&path);
            (BTreeSet::from_iter(imported_files(&path, &options)), path)
        });
        imports.filter(|(imported, _)| !imported.is_empty()).map(|(imported, path)| (path, imported)).collect()
    }

    /// The files that import `path` and that nothing imports; without any, the file itself.
    fn entries_of(&mut self, path: &Path) -> Vec<PathBuf> {
        let imports = self.imports.take().unwrap_or_else(|| self.find_imports());
        let importers = |path: &Path| imports.iter().filter(|(_, imported)| imported.contains(path)).count();
        let entries = imports.iter().filter(|(entry, imported)| imported.contains(path) && importers(entry) == 0);
        let entries: Vec<PathBuf> = entries.map(|(entry, _)| entry.clone()).collect();
        self.imports = Some(imports);
        if entries.is_empty() { vec![path.to_owned()] } else { entries }
    }

    /// Evaluates `entry` as it would be with other texts in some files.
    pub fn analyse(&self, entry: &Path, replaced: &BTreeMap<PathBuf, String>) -> Option<Analysis> {
        Analysis::new(entry, ParseOptions { root_dir: self.root_for(entry), ..self.options_with(replaced) }).ok()
    }

    /// The first entry that `path` is checked through, without evaluating it.
    pub fn first_entry_of(&mut self, path: &Path) -> PathBuf {
        self.entries_of(path).swap_remove(0)
    }

    /// The documents that `path` is part of.
    pub fn projects_of(&mut self, path: &Path) -> Vec<Rc<Project>> {
        let entries = self.entries_of(path);
        entries.into_iter().filter_map(|entry| self.project(entry)).collect()
    }

    /// The paths that the evaluated documents read, or looked for and missed.
    pub fn paths_looked_at(&self) -> impl Iterator<Item = PathBuf> {
        self.projects.values().flat_map(|project| project.analysis.paths_looked_at())
    }

    fn project(&mut self, entry: PathBuf) -> Option<Rc<Project>> {
        if !self.projects.contains_key(&entry) {
            let analysis = self.analyse(&entry, &BTreeMap::new())?;
            let project = Project { entry: entry.clone(), paths: analysis.paths().into_iter().collect(), analysis };
            self.projects.insert(entry.clone(), Rc::new(project));
        }
        self.projects.get(&entry).cloned()
    }
}

/// Turns places into locations, reading each file's lines once.
pub struct Locator<'a> {
    workspace: &'a Workspace,
    files: BTreeMap<PathBuf, Lines>,
}

impl<'a> Locator<'a> {
    pub fn new(workspace: &'a Workspace) -> Self {
        Self { workspace, files: BTreeMap::new() }
    }

    pub fn range(&mut self, analysis: &Analysis, Place { path, range }: &Place) -> lsp_types::Range {
        let Workspace { buffers, unit, .. } = self.workspace;
        let lines = self.files.entry(path.clone()).or_insert_with(|| match buffers.get(path) {
            Some(buffer) => Lines::of_buffer(&buffer.text, *unit),
            None => Lines::new(analysis.text_of(path).unwrap_or_default(), *unit),
        });
        lines.range(range)
    }

    pub fn locate(&mut self, analysis: &Analysis, place: &Place) -> Option<Location> {
        Some(Location { uri: self.workspace.uri_of(&place.path)?, range: self.range(analysis, place) })
    }
}

/// The place in an open buffer that a request is about.
pub struct Target {
    pub path: PathBuf,
    pub offset: usize,
    pub lines: Lines,
}

impl Target {
    pub fn of(workspace: &Workspace, at: &lsp_types::TextDocumentPositionParams) -> Option<Self> {
        let path = workspace.path_of(&at.text_document.uri);
        let lines = Lines::of_buffer(&workspace.buffers.get(&path)?.text, workspace.unit);
        Some(Self { offset: lines.offset(at.position), path, lines })
    }
}
