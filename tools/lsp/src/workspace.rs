//! The open buffers, the entry files that they are checked through, and the evaluations of those.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lsp_types::{Location, TextDocumentContentChangeEvent, TextDocumentItem, Uri};
use wcl::__private::tools::project::choose_root;
use wcl::__private::tools::{Unit, normalize, real_path};
use wcl::{CancelToken, ParseOptions};
use wcl_ide::{Analysis, Place, imported_files, written_imports};

use crate::buffers::{Buffer, Buffers};
use crate::client_paths::ClientPaths;
use crate::diagnostics::{self, Finding};
use crate::evaluations::{Evaluations, Kept};
use crate::help::CodeLink;
use crate::importers::Importers;
use crate::text::{Lines, apply_change};
use crate::{discovery, uri};

/// All its paths are real ones, with links followed, as the core follows them in imports.
pub struct Workspace {
    folders: Vec<PathBuf>,
    client_paths: ClientPaths,
    pub options: ParseOptions,
    pub code_link: CodeLink,
    pub unit: Unit,
    pub buffers: Buffers,
    /// Stops the work in hand. An evaluation that it has stopped is not kept.
    pub cancel: CancelToken,
    importers: Option<Importers>,
    evaluations: Evaluations,
}

impl Workspace {
    pub fn new(unit: Unit) -> Self {
        let (folders, client_paths, options, code_link, buffers, cancel, evaluations) = Default::default();
        Self { folders, client_paths, options, code_link, unit, buffers, cancel, importers: None, evaluations }
    }

    pub fn change_folders(&mut self, removed: &[Uri], added: &[Uri]) {
        for real in removed.iter().filter_map(uri::to_path).map(|written| real_path(&written)) {
            self.folders.retain(|folder| *folder != real);
            self.client_paths.remove_folder(&real);
        }
        for written in added.iter().filter_map(uri::to_path) {
            self.folders.push(real_path(&written));
            self.client_paths.add_folder(&written);
        }
        self.reload();
    }

    pub fn holds(&self, path: &Path) -> bool {
        self.folders.iter().any(|folder| path.starts_with(folder))
    }

    /// Where relative settings start, and where buffers that are no files count as being.
    pub fn home(&self) -> PathBuf {
        self.folders.first().cloned().or_else(|| std::env::current_dir().ok()).unwrap_or_default()
    }

    pub fn path_of(&self, uri: &Uri) -> PathBuf {
        let on_disk = || uri::to_path(uri).map(|written| real_path(&written));
        self.buffers.path_of(uri).cloned().or_else(on_disk).unwrap_or_else(|| self.home().join(uri::stand_in_name(uri)))
    }

    /// An open file keeps the spelling that the client gave it.
    pub fn uri_of(&self, path: &Path) -> Option<Uri> {
        let open = self.buffers.front(path).map(|buffer| buffer.uri.clone());
        open.or_else(|| uri::from_path(&self.client_paths.of(path)))
    }

    /// The text of an open file, as the core reads it.
    pub fn source_of(&self, path: &Path) -> Option<String> {
        Some(normalize(self.buffers.front(path)?.text.clone()))
    }

    /// The path and lines of an open file.
    pub fn lines_of(&self, uri: &Uri) -> Option<(PathBuf, Lines)> {
        let path = self.path_of(uri);
        let lines = Lines::of_buffer(&self.buffers.front(&path)?.text, self.unit);
        Some((path, lines))
    }

    /// Forgets all that was read from the disk.
    pub fn reload(&mut self) {
        (self.importers, self.evaluations) = (None, Evaluations::default());
    }

    /// Whether an evaluation that reads this file serves another open one.
    fn bears_on_others(&self, path: &Path) -> bool {
        self.evaluations
            .files_beside(path)
            .any(|files| self.buffers.paths().any(|other| other != path && files.contains(other)))
    }

    /// This, [`Self::close`] and [`Self::change`] tell whether another open file may now evaluate differently.
    pub fn open(&mut self, TextDocumentItem { uri, version, text, .. }: TextDocumentItem) -> bool {
        let path = self.path_of(&uri);
        let bears_on_others = self.bears_on_others(&path);
        uri::to_path(&uri).into_iter().for_each(|written| self.client_paths.add(&written));
        self.buffers.insert(path, Buffer { uri, version, text });
        self.reload();
        bears_on_others
    }

    pub fn close(&mut self, uri: &Uri) -> bool {
        let bears_on_others = self.buffers.remove(uri).is_some_and(|(path, _)| self.bears_on_others(&path));
        self.reload();
        bears_on_others
    }

    /// The buffer that was edited last is the one that importers see.
    pub fn change(&mut self, uri: &Uri, version: i32, changes: Vec<TextDocumentContentChangeEvent>) -> bool {
        let Some(path) = self.buffers.path_of(uri).cloned() else { return false };
        let bears_on_others = self.bears_on_others(&path);
        self.bring_forward(uri);
        let Some(buffer) = self.buffers.front_mut(&path) else { return false };
        let imports = written_imports(&buffer.text);
        changes.into_iter().for_each(|change| apply_change(&mut buffer.text, change, self.unit));
        buffer.version = version;
        self.forget(&path, &imports);
        bears_on_others
    }

    /// Makes the buffer of this URI stand for its file. If another did, this gives that one's URI.
    pub fn bring_forward(&mut self, uri: &Uri) -> Option<Uri> {
        let displaced = self.buffers.front(self.buffers.path_of(uri)?).filter(|front| front.uri != *uri)?;
        let (displaced, old_text) = (displaced.uri.clone(), displaced.text.clone());
        let (path, buffer) = self.buffers.remove(uri)?;
        let differs = buffer.text != old_text;
        self.buffers.insert(path.clone(), buffer);
        if differs {
            self.forget(&path, &written_imports(&old_text));
        }
        Some(displaced)
    }

    /// Forgets what was made from an open file's earlier text, which had `old_imports`.
    fn forget(&mut self, path: &Path, old_imports: &[String]) {
        if self.buffers.front(path).is_none_or(|buffer| written_imports(&buffer.text) != old_imports) {
            self.importers = None;
        }
        self.evaluations.forget(path);
    }

    /// The options, with the buffers standing in for their files.
    pub fn options_with_buffers(&self) -> ParseOptions {
        let files = self.buffers.fronts().map(|(path, buffer)| (path.display().to_string(), buffer.text.clone()));
        ParseOptions { files: files.collect(), ..self.options.clone() }
    }

    /// The open files, and those on the disk that belong to the workspace.
    pub fn wcl_files(&self) -> BTreeSet<PathBuf> {
        let mut files = discovery::wcl_files(&self.folders, self.buffers.paths());
        files.extend(self.buffers.paths().cloned());
        files
    }

    /// Unless it is set, the root is what the command has when it runs in the workspace folder.
    fn set_root(&self, options: &mut ParseOptions, entry: &Path) {
        let (folder, around) =
            (entry.parent().unwrap_or(entry), self.folders.iter().filter(|top| entry.starts_with(top)));
        options.root_dir.clone_from(&self.options.root_dir);
        choose_root(options, folder, || around.max().cloned());
    }

    fn find_importers(&self) -> Importers {
        let mut options = self.options_with_buffers();
        Importers::new(self.wcl_files().into_iter().map(|path| {
            self.set_root(&mut options, &path);
            let imported = BTreeSet::from_iter(imported_files(&path, &options));
            (path, imported)
        }))
    }

    fn importers(&mut self) -> &mut Importers {
        let importers = self.importers.take().unwrap_or_else(|| self.find_importers());
        self.importers.insert(importers)
    }

    /// Evaluates `entry` as it would be with other texts in some files.
    pub fn analyse(&self, entry: &Path, replaced: &BTreeMap<PathBuf, String>) -> Option<Analysis> {
        let cancel = Some(self.cancel.clone());
        let mut options = ParseOptions { cancel, ..self.options_with_buffers() };
        self.set_root(&mut options, entry);
        options.files.extend(replaced.iter().map(|(path, text)| (path.display().to_string(), text.clone())));
        let analysis = Analysis::new(entry, options).ok().filter(|_| !self.cancel.is_cancelled())?;
        analysis.heed(self.cancel.clone());
        Some(analysis)
    }

    /// The first entry that `path` is checked through, without evaluating it.
    pub fn first_entry_of(&mut self, path: &Path) -> PathBuf {
        self.importers().entries_of(path).swap_remove(0)
    }

    /// The entries that `path` is checked through.
    pub fn entries_of(&mut self, path: &Path) -> Vec<PathBuf> {
        let mut entries = self.importers().entries_of(path);
        // A module that has no instance is checked only as far as it is read, so it is also a document of its own.
        let held = self.held(&entries);
        let unchecked = held.iter().map(|analysis| Some(analysis.unchecked_modules(path)).filter(|it| !it.is_empty()));
        entries.extend(BTreeSet::from_iter(unchecked.collect::<Option<Vec<_>>>().unwrap_or_default().concat()));
        entries
    }

    /// All the documents that read `path`, also those that are none of the project's `entries`, such as its tests.
    pub fn readers_of(&mut self, path: &Path) -> BTreeSet<PathBuf> {
        self.importers().entries_of(path).into_iter().chain(self.importers().outermost(path)).collect()
    }

    /// The documents that `path` is checked through, as many as are held in memory.
    pub fn analyses_of(&mut self, path: &Path) -> Vec<Rc<Analysis>> {
        let entries = self.entries_of(path);
        self.held(&entries)
    }

    fn held(&mut self, entries: &[PathBuf]) -> Vec<Rc<Analysis>> {
        let mut held = Vec::new();
        for entry in entries {
            if held.is_empty() || self.evaluations.has_room() || self.is_held(entry) {
                held.extend(self.evaluate(entry, true));
            }
        }
        held
    }

    pub fn is_held(&self, entry: &Path) -> bool {
        matches!(self.evaluations.get(entry), Some(Kept::Whole(_)))
    }

    /// The evaluation of an entry. It is made again if there was no room to hold it.
    pub fn analysis_of(&mut self, entry: &Path) -> Option<Rc<Analysis>> {
        self.evaluate(entry, self.evaluations.has_room())
    }

    fn evaluate(&mut self, entry: &Path, should_hold: bool) -> Option<Rc<Analysis>> {
        if let Some(Kept::Whole(analysis)) = self.evaluations.get(entry) {
            analysis.heed(self.cancel.clone());
            return Some(analysis.clone());
        }
        let analysis = Rc::new(self.analyse(entry, &BTreeMap::new())?);
        let kept = match should_hold {
            true => Kept::Whole(analysis.clone()),
            false => Kept::Findings(diagnostics::findings(&analysis, &mut Locator::new(self))),
        };
        self.evaluations.insert(entry.to_owned(), &analysis, kept);
        Some(analysis)
    }

    pub fn findings_of(&mut self, entry: &Path) -> Vec<Finding> {
        if self.evaluations.get(entry).is_none() {
            self.analysis_of(entry);
        }
        match self.evaluations.get(entry) {
            Some(Kept::Whole(analysis)) => diagnostics::findings(analysis, &mut Locator::new(self)),
            Some(Kept::Findings(findings)) => findings.clone(),
            None => Vec::new(),
        }
    }

    /// The paths that the evaluated documents read, or looked for and missed.
    pub fn paths_looked_at(&self) -> impl Iterator<Item = PathBuf> {
        let entries = self.evaluations.entries().filter(|entry| self.buffers.front(entry).is_none());
        self.evaluations.paths_looked_at().chain(entries).cloned()
    }
}

/// Turns places into locations, reading each file's lines once.
pub struct Locator<'a> {
    pub workspace: &'a Workspace,
    files: BTreeMap<PathBuf, Lines>,
}

impl<'a> Locator<'a> {
    pub fn new(workspace: &'a Workspace) -> Self {
        Self { workspace, files: BTreeMap::new() }
    }

    pub fn range(&mut self, analysis: &Analysis, Place { path, range }: &Place) -> lsp_types::Range {
        let Workspace { buffers, unit, .. } = self.workspace;
        let lines = self.files.entry(path.clone()).or_insert_with(|| match buffers.front(path) {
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
        let (path, lines) = workspace.lines_of(&at.text_document.uri)?;
        Some(Self { offset: lines.offset(at.position), path, lines })
    }
}
