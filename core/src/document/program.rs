//! A document that has been read and compiled once, to be evaluated many times.

use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock};

use super::pipeline::{Loaded, load_entry};
use super::purpose::Plain;
use super::{Document, Entry};
use crate::base::diagnostic::{Problem, Severity};
use crate::base::error::Error;
use crate::base::host::{Host, NoHost};
use crate::base::options::ParseOptions;
use crate::base::source::Sources;
use crate::base::stack::with_stack_and_host;
use crate::base::value::Map;
use crate::base::watchdog::{Cancel, CancelToken, Watchdog};
use crate::data::Packed;
use crate::data::heap::Heap;
use crate::engine::{Machine, State, Words};
use crate::load::{self, Files, Footprint};

/// Reads, parses and compiles `source` and its imports. Faults in their text are an [`Error::Document`].
///
/// ```
/// let program = wcl::compile("let n: int\ndouble = n * 2", Default::default())?;
/// let document = program.run([("n".to_owned(), 21.into())].into());
/// assert_eq!(document.checked()?.values["double"].as_int(), Some(42));
/// # Ok::<(), wcl::Error>(())
/// ```
pub fn compile(source: &str, options: ParseOptions) -> Result<Program, Error> {
    Program::new(Entry::Text(source.to_owned()), options, &mut NoHost)
}

/// As [`compile`], for a file.
pub fn compile_file(path: impl AsRef<Path>, options: ParseOptions) -> Result<Program, Error> {
    Program::new(Entry::File(path.as_ref().to_owned()), options, &mut NoHost)
}

/// A compiled document. Any number of threads can run it at once.
pub struct Program {
    /// Those that it was compiled with.
    given_options: ParseOptions,
    /// What loading has left of them.
    options: ParseOptions,
    /// The entry, if it is a file.
    path: Option<PathBuf>,
    syntax: Arc<load::Program>,
    sources: Sources,
    heap: Heap,
    words: Words,
    /// The bytecode, and the regular expressions that runs have compiled so far.
    state: RwLock<Arc<State>>,
    warnings: Vec<Problem>,
    room: u64,
    files: Files,
    entry_footprint: Footprint,
}

impl Program {
    /// As [`compile`]. `host` is asked for imports, and for the names of its functions.
    #[doc(hidden)]
    pub fn new(entry: Entry, options: ParseOptions, host: &mut dyn Host) -> Result<Self, Error> {
        with_stack_and_host(host, |host| Self::new_here(entry, options, host))
    }

    fn new_here(entry: Entry, mut options: ParseOptions, host: &mut dyn Host) -> Result<Self, Error> {
        let path = if let Entry::File(path) | Entry::Unsaved(path, _) = &entry { Some(path.clone()) } else { None };
        let mut kept = None;
        let mut loaded = load_entry(entry, &mut options, host, Some(&mut kept))?;
        let is_error = |problem: &Problem| problem.severity == Severity::Error;
        if loaded.syntax_problems.is_empty() && loaded.problems.iter().any(is_error) {
            loaded.syntax_problems = loaded.problems.extract_if(.., |problem| is_error(problem)).collect();
        }
        if !loaded.syntax_problems.is_empty() || loaded.files.watchdog.has_fired() {
            return Err(Error::Document(loaded.evaluate(options, host, &mut Plain).diagnostics));
        }
        let settings = loaded.settings(&options, host);
        let Loaded { heap, words, program: syntax, mut sources, files, room, problems, entry_footprint, .. } = loaded;
        let mut machine = Machine::new(&syntax, &settings, &mut sources, heap, State::default());
        machine.evaluator().compile_items();
        let is_whole = !machine.is_exhausted();
        let (heap, state) = machine.into_parts();
        Ok(Self {
            given_options: kept.unwrap_or_default(),
            options,
            path,
            syntax,
            sources,
            heap,
            words,
            // At a limit, each run compiles for itself and reports it.
            state: RwLock::new(Arc::new(if is_whole { state.into_code() } else { State::default() })),
            warnings: problems,
            room,
            files,
            entry_footprint,
        })
    }

    /// Evaluates it. The `variables` win over those in the options. Faults are the document's diagnostics.
    pub fn run(&self, variables: Map) -> Document {
        self.run_with(variables, &mut NoHost, Cancel::default())
    }

    /// As [`Self::run`]. Once `token` is cancelled, the evaluation ends with E111.
    pub fn run_cancellable(&self, variables: Map, token: &CancelToken) -> Document {
        self.run_with(variables, &mut NoHost, Cancel { token: Some(token.clone()), is_interrupted: None })
    }

    /// As [`Self::run`]. `host` must have the functions that it had at compilation.
    #[doc(hidden)]
    pub fn run_with(&self, variables: Map, host: &mut dyn Host, cancel: Cancel) -> Document {
        let mut options = stopped_by(&self.options, cancel);
        variables.keys().for_each(|name| _ = options.__tools.variable_texts.shift_remove(name));
        match options.variables.is_empty() {
            true => options.variables = variables,
            false => variables.into_iter().for_each(|(name, value)| options.set_variable(name, value)),
        }
        self.evaluate(options, host)
    }

    /// As [`Self::run_with`], for variables that were read from a text.
    #[doc(hidden)]
    pub fn run_packed<'a>(
        &self,
        variables: impl Iterator<Item = (&'a str, Packed)>,
        host: &mut dyn Host,
        cancel: Cancel,
    ) -> Document {
        let mut options = stopped_by(&self.options, cancel);
        for (name, data) in variables {
            options.__tools.variable_texts.shift_remove(name);
            data.assign_to(name, &mut options);
        }
        self.evaluate(options, host)
    }

    /// An evaluation without any input, which shows what the inputs are. Each required one is an error in it.
    #[doc(hidden)]
    pub fn run_bare(&self, host: &mut dyn Host, cancel: Cancel) -> Document {
        let mut options = stopped_by(&self.options, cancel);
        (options.env_prefix, options.secrets_dir, options.strict) = (None, None, false);
        options.variables.clear();
        options.deny.clear();
        options.policies.clear();
        options.__tools.variable_texts.clear();
        self.evaluate(options, host)
    }

    /// Evaluates another text in the entry's place, with the same options.
    #[doc(hidden)]
    pub fn run_text(&self, text: String, host: &mut dyn Host, cancel: Cancel) -> Result<Document, Error> {
        let mut options = stopped_by(&self.given_options, cancel);
        options.file_name = Some(self.sources.files()[0].name.clone());
        let entry = match &self.path {
            Some(path) => Entry::Unsaved(path.clone(), text),
            None => Entry::Text(text),
        };
        super::pipeline::evaluate(entry, options, host)
    }

    /// Whether a file that was read or sought for it has changed, so that compiling again could give another program.
    pub fn has_changed(&self) -> bool {
        self.entry_footprint.has_changed() || self.files.footprint.has_changed()
    }

    /// About how many bytes it holds.
    #[doc(hidden)]
    pub fn memory(&self) -> usize {
        let loaded = crate::base::limits::Limits::new(&self.options).memory - self.room;
        loaded as usize + self.heap.bytes() + self.start().bytes()
    }

    fn start(&self) -> Arc<State> {
        self.state.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn evaluate(&self, mut options: ParseOptions, host: &mut dyn Host) -> Document {
        let start = self.start();
        let document = with_stack_and_host(host, |host| {
            let mut files = self.files.clone();
            files.watchdog = Watchdog::start(options.stop_rules(), options.cancel.take());
            let loaded = Loaded {
                heap: self.heap.clone(),
                words: self.words,
                program: self.syntax.clone(),
                state: State::clone(&start),
                sources: self.sources.clone(),
                files,
                entry_footprint: self.entry_footprint.clone(),
                room: self.room,
                syntax_problems: Vec::new(),
                problems: self.warnings.clone(),
            };
            loaded.evaluate(options, host, &mut Plain)
        });
        if let Some(richer) = document.with_retained(|retained| start.with_regexes_of(retained.state.as_ref()?)) {
            *self.state.write().unwrap_or_else(PoisonError::into_inner) = Arc::new(richer);
        }
        document
    }
}

fn stopped_by(options: &ParseOptions, cancel: Cancel) -> ParseOptions {
    let mut options = ParseOptions { cancel: cancel.token, ..options.clone() };
    options.__tools.is_interrupted = cancel.is_interrupted.or(options.__tools.is_interrupted);
    options
}

impl std::fmt::Debug for Program {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Program").field("options", &self.options).finish_non_exhaustive()
    }
}
