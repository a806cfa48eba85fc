//! What an editor asks of a document: what a word means, where else it stands, and what may be typed at a place.
//!
//! The evaluator says what a name means wherever it has been. For text that it never expands, such as a discarded
//! branch or a macro that nothing calls, an [`Index`] of the written scopes says what the name could mean.

mod classify;
mod complete;
mod cursor;
mod describe;
mod evaluated;
mod fixes;
mod folds;
mod hints;
mod imports;
mod index;
mod layers;
mod lookup;
mod modules;
mod outline;
mod references;
mod rename;
#[cfg(test)]
mod tests;
mod types;

use std::cell::OnceCell;
use std::ops::Range;
use std::path::{Path, PathBuf};

pub use complete::prepare_completion;
pub use describe::Signature;
use evaluated::Evaluated;
pub use fixes::Fix;
pub use folds::{FoldKind, folds};
pub use hints::value_hints;
pub use imports::{current_text, imported_files, written_imports};
pub use index::DefinitionKind;
use index::{Index, Word};
pub use outline::{Symbol, outline};
pub use rename::Renamable;

use wcl::__private::layers::{base, check, data, document, engine, load, syntax};

use crate::base::diagnostic::Diagnostic;
use crate::base::error::Error;
use crate::base::host::Host;
use crate::base::options::ParseOptions;
use crate::base::source::{SourceFile, Sources, Span};
use crate::base::text::Sym;
use crate::base::watchdog::CancelToken;
use crate::check::Secrets;
use crate::document::{Document, Entry, Retained, pipeline};
use crate::load::{Program, real_path};
use crate::syntax::count_marks;

/// Some bytes of a file's normalised text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub path: PathBuf,
    pub range: Range<usize>,
}

/// An evaluated document that can be asked about its text, also if that has syntax errors.
pub struct Analysis {
    document: Document,
    root: PathBuf,
    has_syntax_errors: bool,
    /// Built for the first request, so that diagnostics do not wait for it.
    index: OnceCell<Index>,
}

#[derive(Default)]
struct EditorHost {
    only_reads_files: bool,
    met_broken_text: bool,
}

impl Host for EditorHost {
    fn evaluates_broken_text(&mut self) -> bool {
        self.met_broken_text = true;
        !self.only_reads_files
    }

    fn only_reads_files(&self) -> bool {
        self.only_reads_files
    }
}

impl Analysis {
    /// Evaluates the file at the absolute path `entry`. Unsaved texts are `options.files`, by absolute path.
    pub fn new(entry: &Path, options: ParseOptions) -> Result<Self, Error> {
        Self::with_host(entry, options, EditorHost::default())
    }

    fn with_host(entry: &Path, mut options: ParseOptions, mut host: EditorHost) -> Result<Self, Error> {
        let root = real_path(options.root_dir.as_deref().or(entry.parent()).unwrap_or(entry));
        let name = entry.display().to_string();
        let text = options.files.get(&name).cloned().map_or_else(|| Entry::File(entry.to_owned()), Entry::Text);
        (options.root_dir, options.file_name) = (Some(root.clone()), Some(name));
        options.__tools.files_follow_links = true;
        // Its questions are about blocks, which a plan does not expand.
        options.__tools.blocks_before_plans = Some(u32::MAX);
        let document = pipeline::evaluate(text, options, &mut host)?;
        Ok(Self { document, root, has_syntax_errors: host.met_broken_text, index: OnceCell::new() })
    }

    /// Lets `token` stop what later questions evaluate. Their answers are then incomplete.
    pub fn heed(&self, token: CancelToken) {
        self.document.with_retained(|retained| retained.cancel = Some(token));
    }

    /// The diagnostics that the command and the bindings give for the same document.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.document.diagnostics
    }

    /// About how much memory the evaluation takes.
    pub fn bytes(&self) -> usize {
        crate::document::memory_of(&self.document)
    }

    /// The path of a file that a diagnostic names.
    pub fn path_of(&self, name: &str) -> PathBuf {
        path_of(&self.root, name)
    }

    /// The files that were read, data files included.
    pub fn paths(&self) -> Vec<PathBuf> {
        let mut paths: Vec<PathBuf> = self.document.files().iter().map(|path| self.root.join(path)).collect();
        self.document.with_retained(|retained| {
            paths.extend(retained.sources.files().iter().map(|file| self.path_of(&file.name)));
        });
        paths
    }

    /// Every path that imports and file functions looked at, whether or not a file was there.
    pub fn paths_looked_at(&self) -> Vec<PathBuf> {
        crate::document::footprint(&self.document).paths().map(Path::to_owned).collect()
    }

    /// The normalised text of a file that was read.
    pub fn text_of(&self, path: &Path) -> Option<String> {
        self.document.with_retained(|retained| Some(files_at(&retained.sources, &self.root, path).next()?.text.clone()))
    }

    /// Whether a `@sensitive` may have been dropped with an item that does not parse. No value is safe to show then.
    fn may_have_lost_secrets(&self, retained: &Retained) -> bool {
        self.has_syntax_errors && retained.sources.files().iter().any(|file| count_marks(&file.text) > 0)
    }

    fn build_index(&self, retained: &mut Retained) -> Index {
        let (mut index, may_show_values) = (index::build(retained), !self.may_have_lost_secrets(retained));
        // The index is kept, so it must be whole even if this request is cancelled.
        let cancel = retained.cancel.take();
        // A document that reached a limit has no evaluation to draw on, and keeps the index of its text.
        let _ = retained.with_machine(|machine| {
            let mut evaluated = Evaluated::new(machine);
            index.add_evaluated_blocks(&evaluated);
            index.add_evaluated_bindings(&evaluated);
            if may_show_values {
                index.add_computed_docs(&mut evaluated);
            }
        });
        retained.cancel = cancel;
        let links = Request { retained, index: &index, root: &self.root }.links();
        index.add_shapes(retained, links);
        index
    }

    fn answer<T>(&self, work: impl FnOnce(&mut Request<'_>) -> T) -> T {
        self.document.with_retained(|retained| {
            let index = self.index.get_or_init(|| self.build_index(retained));
            work(&mut Request { retained, index, root: &self.root })
        })
    }
}

/// The secrets in all that has been evaluated so far.
fn secrets_of(retained: &mut Retained) -> Secrets {
    let found = retained.program.has_secrets.then(|| retained.with_machine(|machine| Secrets::of(machine)).ok());
    found.flatten().unwrap_or_default()
}

/// The real path of the file that diagnostics call `name`.
fn path_of(root: &Path, name: &str) -> PathBuf {
    // On Windows, the name of a file outside the root lacks the `\\?\` that real paths start with.
    let is_simplified = cfg!(windows) && Path::new(name).is_absolute() && !name.starts_with(r"\\?\");
    if is_simplified { real_path(Path::new(name)) } else { root.join(name) }
}

/// A file is read once for each module that imports it.
fn files_at<'a>(sources: &'a Sources, root: &'a Path, path: &'a Path) -> impl Iterator<Item = &'a SourceFile> {
    sources.files().iter().filter(move |file| path_of(root, &file.name) == path)
}

/// Whether this text is outside the root, or in a library, which may lie under it.
fn is_foreign(program: &Program, sources: &Sources, root: &Path, span: Span) -> bool {
    let loaded = program.files.iter().find(|loaded| loaded.body.span.contains(span));
    let is_library = loaded.and_then(|loaded| loaded.place.as_ref()).is_some_and(|place| place.jail != root);
    is_library || !root.join(&sources.file_of(span).name).starts_with(root)
}

/// One request of the editor, with the evaluation and the index that answer it.
struct Request<'a> {
    retained: &'a mut Retained,
    index: &'a Index,
    root: &'a Path,
}

impl Request<'_> {
    fn file<'a>(&'a self, path: &'a Path) -> Option<&'a SourceFile> {
        files_at(&self.retained.sources, self.root, path).next()
    }

    /// The empty span at an offset of a file, in each reading of that file.
    fn points(&self, path: &Path, offset: usize) -> Vec<Span> {
        let starts =
            files_at(&self.retained.sources, self.root, path).map(|it| it.base as usize + offset.min(it.text.len()));
        starts.map(|at| Span::new(at, at)).collect()
    }

    /// The word that holds or touches an offset, in each reading of its file.
    fn words_at(&self, path: &Path, offset: usize) -> Vec<Word> {
        let word_at = |point| self.index.words.iter().find(|word| word.span.contains(point));
        self.points(path, offset).into_iter().filter_map(word_at).copied().collect()
    }

    /// The places of some spans, each once.
    fn places(&self, spans: impl IntoIterator<Item = Span>) -> Vec<(Place, Span)> {
        let mut seen = foldhash::HashSet::default();
        spans.into_iter().map(|span| (self.place(span), span)).filter(|(place, _)| seen.insert(place.clone())).collect()
    }

    fn place(&self, span: Span) -> Place {
        let file = self.retained.sources.file_of(span);
        Place { path: path_of(self.root, &file.name), range: file.local(span) }
    }

    fn name(&self, sym: Sym) -> &str {
        &self.retained.heap[sym]
    }
}
