//! The phases in order.

use std::mem::take;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use crate::base::deny::{deny_warnings, is_denied, unknown_deny_entries};
use crate::base::diagnostic::{Code, Problem};
use crate::base::error::Error;
use crate::base::host::{Host, NoHost};
use crate::base::limits::Limits;
use crate::base::options::{MergeConflictMode, ParseOptions};
use crate::base::source::{Sources, Span};
use crate::base::stack::{with_stack, with_stack_and_host};
use crate::check::{Checker, take_diagnostics, warn_about_slips};
use crate::data::heap::{BlockId, Heap, HeapValue, MapRef};
use crate::document::early_reads::read_files_for_calls;
use crate::document::policies::apply_policies;
use crate::document::purpose::{Plain, Purpose};
use crate::document::workers::Workers;
use crate::document::{Document, Retained, Values, surroundings};
use crate::engine::graph::EnvId;
use crate::engine::{Machine, Outside, PlanRules, Settings, State, Variables, Words, read_variable_texts};
use crate::load::project::choose_root;
use crate::load::{Contents, Files, Footprint, Loader, Program, Root, library_name, read_bounded, watchable_path};
use crate::syntax::hide_in_broken_text;
use crate::trace::place_faulty_parts;

const UNNAMED: &str = "<input>";
/// For fewer blocks, plans save less than a second evaluation costs when there is a fault or a query.
const BLOCKS_BEFORE_PLANS: u32 = 64;

/// What to evaluate.
#[derive(Clone, Debug)]
pub enum Entry {
    Text(String),
    /// Text in any supported encoding, as from standard input.
    Bytes(Vec<u8>),
    File(PathBuf),
    /// A text that stands in for the file at this path.
    Unsaved(PathBuf, String),
}

pub fn evaluate(entry: Entry, options: ParseOptions, host: &mut dyn Host) -> Result<Document, Error> {
    with_stack_and_host(host, |host| evaluate_here(entry, options, host, &mut Plain))
}

/// As [`evaluate`], for a tool that takes part in the phases.
pub fn evaluate_for(
    entry: Entry,
    options: ParseOptions,
    purpose: &mut (dyn Purpose + Send),
) -> Result<Document, Error> {
    with_stack(|| evaluate_here(entry, options, &mut NoHost, purpose))
}

fn evaluate_here(
    entry: Entry,
    mut options: ParseOptions,
    host: &mut dyn Host,
    purpose: &mut dyn Purpose,
) -> Result<Document, Error> {
    Ok(load_entry(entry, &mut options, host, None)?.evaluate(options, host, purpose))
}

/// Phases 1 to 3. They use up some of the options, so `kept` gets a copy with which to load another text.
pub(super) fn load_entry(
    entry: Entry,
    options: &mut ParseOptions,
    host: &mut dyn Host,
    kept: Option<&mut Option<ParseOptions>>,
) -> Result<Loaded, Error> {
    let name = options.file_name.take();
    let in_memory =
        |contents| Root { name: name.clone().unwrap_or_else(|| UNNAMED.to_owned()), path: None, place: None, contents };
    let named = if let Entry::File(path) = &entry { Some(path) } else { None };
    let named_paths = named.into_iter().map(|path| watchable_path(path)).collect();
    let mut entry_footprint = Footprint::default();
    named.into_iter().for_each(|path| entry_footprint.add_file(&watchable_path(path)));
    let roots = vec![match entry {
        Entry::Text(text) => in_memory(Contents::Text(text)),
        Entry::Bytes(bytes) => in_memory(Contents::Bytes(bytes)),
        Entry::Unsaved(path, text) => Root { path: Some(path), ..in_memory(Contents::Text(text)) },
        Entry::File(path) => {
            let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
            choose_root(options, folder, || Some(folder.to_owned()));
            read_root(path, name, options)?
        }
    }];
    kept.into_iter().for_each(|kept| *kept = Some(options.clone()));
    let loaded = Loaded { entry_footprint, ..Loaded::new(roots, named_paths, options, host) };
    if loaded.syntax_problems.is_empty() {
        read_variable_texts(options, &loaded.program, &loaded.heap.texts)?;
    }
    Ok(loaded)
}

pub fn evaluate_text(text: String, mut options: ParseOptions) -> Document {
    let name = options.file_name.take().unwrap_or_else(|| UNNAMED.to_owned());
    let roots = vec![Root { name, path: None, place: None, contents: Contents::Text(text) }];
    with_stack(|| Loaded::new(roots, Vec::new(), &mut options, &mut NoHost).evaluate(options, &mut NoHost, &mut Plain))
}

fn read_root(path: PathBuf, name: Option<String>, options: &ParseOptions) -> Result<Root, Error> {
    match read_bounded(&path, options.max_source_bytes) {
        Ok(bytes) => {
            let name = name.unwrap_or_else(|| path.display().to_string());
            Ok(Root {
                name,
                path: Some(path),
                place: None,
                contents: bytes.map_or(Contents::TooLarge, Contents::Bytes),
            })
        }
        Err(source) => Err(Error::Io { path, source }),
    }
}

/// A document after phases 1 to 3.
pub(super) struct Loaded {
    pub heap: Heap,
    pub words: Words,
    pub program: Arc<Program>,
    /// What has been compiled already.
    pub state: State,
    pub sources: Sources,
    pub files: Files,
    /// The entry file as it was before it was read.
    pub entry_footprint: Footprint,
    /// What is left of the memory limit.
    pub room: u64,
    /// With any of these, nothing is evaluated.
    pub syntax_problems: Vec<Problem>,
    pub problems: Vec<Problem>,
}

impl Loaded {
    fn new(mut roots: Vec<Root>, named_paths: Vec<PathBuf>, options: &mut ParseOptions, host: &mut dyn Host) -> Self {
        let (mut files, mut refusals) = (Files::new(options), Vec::new());
        files.read_paths.extend(named_paths);
        let troubles = files.open_project(&roots[0], &mut options.policies, host);
        for path in take(&mut options.schemas) {
            match files.read_named(&path, host) {
                // A path has the entry's root, as if that imported it.
                Ok(root) => roots.push(Root { place: root.place.filter(|_| library_name(&path).is_some()), ..root }),
                Err(refusal) => refusals.push(refusal.of_option("schemas")),
            }
        }
        let mut loaded = Self::with_files(roots, files, options, host);
        loaded.syntax_problems.extend(refusals);
        loaded.problems.extend(troubles.problems(&mut loaded.files, &mut loaded.sources));
        loaded
    }

    pub(super) fn with_files(
        roots: Vec<Root>,
        mut files: Files,
        options: &mut ParseOptions,
        host: &mut dyn Host,
    ) -> Self {
        let (mut heap, mut program, mut sources) = <(Heap, Program, Sources)>::default();
        let words = Words::new(&mut heap);
        let limits = Limits::new(options);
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
        let mut data = options.__tools.data;
        data.takes_any_entry &= options.__tools.expression.is_none();
        loader.load(roots, data);
        if let Some(text) = options.__tools.expression.take() {
            loader.load_expression(text);
        }
        let Loader { syntax_problems, mut problems, room, .. } = loader;
        program.tree.release_spare();
        program.collect_definitions(&heap.texts, &mut problems);
        program.has_secrets |= options.secrets_dir.is_some();
        heap.pin();
        let (program, (state, entry_footprint)) = (Arc::new(program), Default::default());
        Self { heap, words, program, state, sources, files, entry_footprint, room, syntax_problems, problems }
    }

    pub fn evaluate(self, mut options: ParseOptions, host: &mut dyn Host, purpose: &mut dyn Purpose) -> Document {
        let (mut document, files) = self.run(&mut options, host, purpose);
        let files = apply_policies(&mut document, files, &options, host);
        Document { footprint: files.footprint, files: files.read_paths.into_iter().collect(), ..document }
    }

    pub fn settings(&mut self, options: &ParseOptions, host: &dyn Host) -> Settings {
        let (heap, words) = (&mut self.heap, self.words);
        let (provided, limits) = (host.function_names(), Limits::new(options));
        let host_functions =
            provided.iter().chain(options.functions.keys()).map(|name| heap.texts.names.intern(name)).collect();
        let last_wins = options.merge_conflict_mode == MergeConflictMode::LastWins;
        let (stop_rules, takes_shortcuts) = (options.stop_rules(), !options.__tools.takes_no_shortcuts);
        let refuses_stray_variables = options.__tools.refuses_stray_variables;
        Settings { limits, stop_rules, last_wins, words, host_functions, takes_shortcuts, refuses_stray_variables }
    }

    /// The document still lacks the record of its files, since policies go on to read more.
    pub fn run(
        mut self,
        options: &mut ParseOptions,
        host: &mut dyn Host,
        purpose: &mut dyn Purpose,
    ) -> (Document, Files) {
        let settings = self.settings(options, host);
        let Self { heap, program, state, mut sources, mut files, room, mut syntax_problems, mut problems, .. } = self;
        surroundings::add_variables(options, &program, &heap.texts, &mut files, &mut problems);
        let stop = files.watchdog.problem();
        if let Some(stop) = &stop {
            let placed = syntax_problems.iter().find(|found| found.code == stop.code).map(|found| found.span);
            syntax_problems = vec![Problem { span: placed.unwrap_or_default(), ..stop.clone() }];
        }
        let recovers = !syntax_problems.is_empty() && stop.is_none() && host.evaluates_broken_text();
        let is_readable = syntax_problems.is_empty() && !host.only_reads_files();
        let variables = Variables::take_from(options);
        let loaded_bytes = (settings.limits.memory - room) as usize;
        let needs_graph = purpose.needs_graph() || !options.policies.is_empty();
        let general_blocks = options.__tools.blocks_before_plans.unwrap_or(BLOCKS_BEFORE_PLANS);
        let plans = (general_blocks < u32::MAX && settings.takes_shortcuts && !needs_graph).then_some(PlanRules {
            general_blocks,
            check_block: |machine, block| Checker::new(machine).check_sealed(block),
        });
        let mut machine = Machine::new(&program, &settings, &mut sources, heap, state);
        machine.charge(files.steps);
        machine.count_bytes(loaded_bytes);
        machine.connect(Outside { files: &mut files, host, functions: &options.functions });

        let (results, mut diagnostics) = if is_readable {
            problems.into_iter().for_each(|problem| machine.add_finding(problem));
            machine.add_variables(variables);
            (machine.evaluate(plans, &mut |machine| run_phases(machine, purpose)), take_diagnostics(&mut machine))
        } else {
            match recovers {
                true => {
                    machine.add_variables(variables);
                    run_phases(&mut machine, purpose);
                }
                false => variables.dismantle(),
            }
            let hidden =
                hide_in_broken_text(&mut syntax_problems, machine.sources(), machine.tree, &machine.heap().texts);
            syntax_problems.sort_by_key(|problem| problem.span.start);
            let located = syntax_problems.into_iter().map(|problem| problem.locate_hiding(machine.sources(), &hidden));
            (Results::default(), located.collect())
        };
        diagnostics.splice(..0, unknown_deny_entries(options).map(|problem| problem.locate(machine.sources())));
        deny_warnings(&mut diagnostics, options);
        let root = results.root.unwrap_or_else(|| machine.add_map(&[], []));
        let is_whole = (is_readable || recovers) && !machine.is_exhausted();
        let (mut heap, state) = machine.into_parts();
        heap.pin();
        let heap = Arc::new(heap);
        let partial_values = Values::new(heap.clone(), root);
        let (sources, state) = (Arc::new(sources), is_whole.then(|| Arc::new(state)));
        let document = Document {
            values: partial_values.unless_errors(&diagnostics),
            partial_values,
            diagnostics,
            expression_value: results.expression_value,
            footprint: Default::default(),
            entry_footprint: self.entry_footprint,
            is_yaml_stream: program.is_yaml_stream,
            files: Vec::new(),
            refuses_toml_nulls: is_denied(Code::W007.name(), options),
            retained: Box::new(Mutex::new(Retained::new(program, settings, sources, heap, state, loaded_bytes))),
            workers: Workers::new(options.functions.clone()),
        };
        (document, files)
    }
}

#[derive(Default)]
pub(super) struct Results {
    /// The output tree, unless a limit cut it short.
    root: Option<MapRef>,
    expression_value: Option<HeapValue>,
}

/// Phases 4 to 11.
pub(super) fn run_phases(machine: &mut Machine<'_>, purpose: &mut dyn Purpose) -> Results {
    purpose.start(machine);
    machine.expander().instantiate_files();
    machine.expander().seal_document();
    machine.resolver().check_assumptions();
    let output = machine.output_node(BlockId::ROOT);
    let root = if let HeapValue::Map(root) = machine.force(output) { Some(root) } else { None };
    let expression = machine.program.expression;
    let expression_value =
        expression.map(|chosen| machine.export_at_top_level(chosen).unwrap_or(HeapValue::Null(None)));
    let validations = Checker::new(machine).open_validations();
    machine.evaluate_unused();
    Checker::new(machine).check_document();
    purpose.validate(machine, validations);
    machine.resolver().inspect_guarded_names();
    Checker::new(machine).warn_about_names();
    machine.place_exhaustion(Span::default(), EnvId::ENTRY);
    warn_about_slips(machine);
    place_faulty_parts(machine);
    read_files_for_calls(machine);
    purpose.finish(machine);
    Results { root, expression_value }
}
