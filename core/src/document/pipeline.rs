//! The phases in order.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::deny::{deny_warnings, unknown_deny_entries};
use crate::base::diagnostic::Problem;
use crate::base::error::Error;
use crate::base::host::Host;
use crate::base::limits::Limits;
use crate::base::options::{MergeConflictMode, ParseOptions};
use crate::base::source::{Sources, Span};
use crate::base::value::Map;
use crate::check::{Checker, take_diagnostics};
use crate::data::heap::{BlockId, Heap, HeapValue, MapRef};
use crate::document::{Document, Retained};
use crate::engine::graph::EnvId;
use crate::engine::{Machine, Outside, Settings, State, Words};
use crate::load::{Contents, Files, Loader, Program, Root, read_bounded};
use crate::syntax::hide_in_broken_text;

const UNNAMED: &str = "<input>";

/// What to evaluate.
#[derive(Debug)]
pub enum Entry {
    Text(String),
    /// Text in any supported encoding, as from standard input.
    Bytes(Vec<u8>),
    File(PathBuf),
    /// A text that stands in for the file at this path.
    Unsaved(PathBuf, String),
}

pub fn evaluate(
    entry: Entry,
    schemas: &[PathBuf],
    mut options: ParseOptions,
    host: &mut dyn Host,
) -> Result<Document, Error> {
    let name = options.file_name.take();
    let in_memory = |contents| Root { name: name.clone().unwrap_or_else(|| UNNAMED.to_owned()), path: None, contents };
    let mut roots = vec![match entry {
        Entry::Text(text) => in_memory(Contents::Text(text)),
        Entry::Bytes(bytes) => in_memory(Contents::Bytes(bytes)),
        Entry::Unsaved(path, text) => Root { path: Some(path), ..in_memory(Contents::Text(text)) },
        Entry::File(path) => {
            let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
            options.root_dir.get_or_insert_with(|| folder.to_owned());
            read_root(path, name, &options)?
        }
    }];
    for path in schemas {
        roots.push(read_root(path.clone(), None, &options)?);
    }
    Ok(evaluate_roots(roots, options, host))
}

pub fn evaluate_text(text: String, mut options: ParseOptions, host: &mut dyn Host) -> Document {
    let name = options.file_name.take().unwrap_or_else(|| UNNAMED.to_owned());
    evaluate_roots(vec![Root { name, path: None, contents: Contents::Text(text) }], options, host)
}

fn read_root(path: PathBuf, name: Option<String>, options: &ParseOptions) -> Result<Root, Error> {
    match read_bounded(&path, options.max_source_bytes) {
        Ok(bytes) => {
            let name = name.unwrap_or_else(|| path.display().to_string());
            Ok(Root { name, path: Some(path), contents: bytes.map_or(Contents::TooLarge, Contents::Bytes) })
        }
        Err(source) => Err(Error::Io { path, source }),
    }
}

fn evaluate_roots(roots: Vec<Root>, mut options: ParseOptions, host: &mut dyn Host) -> Document {
    let (mut heap, mut program, mut sources) = <(Heap, Program, Sources)>::default();
    let (words, mut files) = (Words::new(&mut heap), Files::new(&mut options));
    let limits = Limits::new(&options);
    let mut loader = Loader {
        program: &mut program,
        texts: &mut heap.texts,
        sources: &mut sources,
        files: &mut files,
        host,
        max_depth: options.max_import_depth,
        limits,
        room: limits.memory,
        syntax_problems: Vec::new(),
        problems: Vec::new(),
    };
    loader.load(roots);
    let Loader { mut syntax_problems, mut problems, room, .. } = loader;
    program.collect_definitions(&heap.texts, &mut problems);
    heap.pin();

    let provided = host.function_names();
    let host_functions =
        provided.iter().chain(options.functions.keys()).map(|name| heap.texts.names.intern(name)).collect();
    let last_wins = options.merge_conflict_mode == MergeConflictMode::LastWins;
    let settings = Settings { limits, last_wins, words, host_functions };
    let recovers = !syntax_problems.is_empty() && host.evaluates_broken_text();
    let is_readable = syntax_problems.is_empty() && !host.only_reads_files();
    let mut machine = Machine::new(&program, &settings, &mut sources, heap, State::default());
    machine.budget.charge(files.steps);
    machine.budget.other_bytes = (limits.memory - room) as usize;
    machine.connect(Outside { files: &mut files, host, functions: &options.functions });

    let (root, mut diagnostics) = if is_readable {
        let root = run_phases(&mut machine, std::mem::take(&mut options.variables), problems);
        (root, take_diagnostics(&mut machine))
    } else {
        if recovers {
            run_phases(&mut machine, std::mem::take(&mut options.variables), Vec::new());
        }
        std::mem::take(&mut options.variables).into_values().for_each(crate::base::value::Value::dismantle);
        let hidden = hide_in_broken_text(&mut syntax_problems, machine.sources);
        syntax_problems.sort_by_key(|problem| problem.span.start);
        (None, syntax_problems.into_iter().map(|problem| problem.locate_hiding(machine.sources, &hidden)).collect())
    };
    diagnostics.splice(..0, unknown_deny_entries(&options).map(|problem| problem.locate(machine.sources)));
    deny_warnings(&mut diagnostics, &options);
    let root = root.unwrap_or_else(|| machine.heap.map(&[], []));
    let is_whole = (is_readable || recovers) && !machine.budget.is_exhausted;
    let (mut heap, state) = machine.into_parts();
    heap.pin();
    let heap = Arc::new(heap);
    Document::new(
        heap.clone(),
        root,
        diagnostics,
        Retained::new(program, settings, sources, heap, is_whole.then_some(state)),
    )
}

/// Phases 4 to 11. Gives the output tree, unless a limit cut it short.
fn run_phases(machine: &mut Machine<'_>, variables: Map, load_problems: Vec<Problem>) -> Option<MapRef> {
    load_problems.into_iter().for_each(|problem| machine.add_finding(problem));
    let variables = machine.add_variables(variables);
    machine.instantiate_files();
    machine.seal_document();
    machine.check_assumptions();
    let output = machine.output_node(BlockId::ROOT);
    let output = machine.force(output);
    let validations = Checker::new(machine).open_validations();
    machine.evaluate_unused();
    Checker::new(machine).check_document();
    Checker::new(machine).run_validations(validations);
    machine.inspect_guarded_names();
    Checker::new(machine).warn_about_names(&variables);
    machine.place_exhaustion(Span::default(), EnvId::ENTRY);
    if let HeapValue::Map(root) = output { Some(root) } else { None }
}
