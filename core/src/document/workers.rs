//! Calls, expressions and queries on an evaluated document, from any number of threads.
//!
//! Each runs on a *worker*, a copy of the evaluation that one thread has to itself. A worker keeps what it has
//! compiled, and frees a call's values when the caller has read them. Once it has grown all the same, it is dropped;
//! so the cost of the next copy is in proportion to the work that grew it.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use indexmap::IndexMap;
use regex_automata::util::pool::{Pool, PoolGuard};

use super::Document;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::error::Error;
use crate::base::few::Few;
use crate::base::host::{Host, NoHost};
use crate::base::limits::MAX_NESTING;
use crate::base::options::HostFunction;
use crate::base::source::{Sources, normalize};
use crate::base::stack::with_stack_and_host;
use crate::base::text::{Sym, abbreviate, did_you_mean, is_name};
use crate::base::value::{Map, Value, check_value};
use crate::base::watchdog::{Cancel, StopRules, Watchdog};
use crate::check::{check_question, take_diagnostics_hiding};
use crate::data::View;
use crate::data::heap::{Builder, Heap, HeapValue, List, Mark, NodeId, Scratch};
use crate::data::json::read_json_into;
use crate::engine::eval::{Routine, RoutineBody};
use crate::engine::graph::{EnvId, Role};
use crate::engine::scope::Meaning;
use crate::engine::{Callbacks, Machine, Settings, State};
use crate::load::{FileId, Program};
use crate::syntax::{ExprId, Sink};

/// What a host asks of a document.
#[derive(Clone, Copy)]
pub enum Question<'q> {
    Query(&'q str),
    /// With the values of some names.
    Expression(&'q str, &'q Map),
    /// The name of an exported function, and its arguments.
    Call(&'q str, &'q [Value]),
}

/// A question whose values are still JSON text.
#[derive(Clone, Copy)]
pub enum JsonQuestion<'q> {
    /// The name of an exported function, and the array of its arguments.
    Call(&'q str, &'q str),
    /// `[name, arguments]`
    WholeCall(&'q str),
    /// `[expression, variables]`
    WholeExpression(&'q str),
}

/// The evaluation that workers are copied from. It never changes.
pub(super) struct Original {
    pub program: Arc<Program>,
    pub settings: Settings,
    pub sources: Arc<Sources>,
    pub heap: Arc<Heap>,
    /// There is none after a syntax error or at a limit.
    pub state: Option<Arc<State>>,
}

type NoWorker = fn() -> Option<Worker>;

pub(super) struct Workers {
    functions: Box<IndexMap<String, HostFunction>>,
    /// Made for the first question, so that a document which gets none shares its syntax with nothing.
    started: OnceLock<Box<Started>>,
}

struct Started {
    original: Original,
    /// It gives a thread back the worker that it had, and never makes it wait.
    pool: Pool<Option<Worker>, NoWorker>,
    /// The sum of the workers' sizes.
    total_bytes: Arc<AtomicUsize>,
}

struct Worker {
    /// It becomes a copy with the first text to parse. A call needs none.
    program: Arc<Program>,
    sources: Sources,
    /// Only while a machine has them are there none.
    parts: Option<(Heap, State)>,
    /// By a function's name or an expression's text; there is one for each way to give it values.
    routines: HashMap<String, Vec<(Signature, Routine)>>,
    scratch: Scratch,
    /// About what the texts that it has parsed take.
    parsed_bytes: usize,
    /// Beyond this size it is dropped.
    most_bytes: usize,
    /// Its part of `total_bytes`.
    counted_bytes: usize,
    total_bytes: Arc<AtomicUsize>,
}

enum Signature {
    Query,
    Expression(Vec<String>),
    Call(usize),
}

#[derive(Clone, Copy)]
enum Values<'q> {
    Of(Question<'q>),
    InHeap(List),
}

/// One use of a routine.
struct Run<'q> {
    routine: Routine,
    values: Values<'q>,
    noun: &'static str,
    /// Where its text starts among the sources, if it has just been parsed, and otherwise their end.
    text_start: u32,
    is_new_text: bool,
}

type Answer = Result<(HeapValue, Vec<Diagnostic>), Error>;

/// An answer that is still in its worker's heap. Other calls use other workers until it is dropped.
pub struct Lent<'a> {
    worker: PoolGuard<'a, Option<Worker>, NoWorker>,
    value: HeapValue,
    /// The height of the heap before the call.
    start: Mark,
    pub warnings: Vec<Diagnostic>,
}

impl Lent<'_> {
    pub fn view(&self) -> View<'_> {
        let parts = self.worker.as_ref().and_then(|worker| worker.parts.as_ref());
        View::in_heap(&parts.expect("a worker that has answered is whole").0, self.value)
    }
}

impl Drop for Lent<'_> {
    fn drop(&mut self) {
        self.worker.take_if(|worker| {
            let Some((heap, state)) = &mut worker.parts else { return true };
            heap.release(self.start);
            let bytes = heap.bytes() + state.bytes() + worker.parsed_bytes;
            worker.count_as(bytes);
            bytes > worker.most_bytes
        });
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.count_as(0);
    }
}

impl<'q> Question<'q> {
    fn text(self) -> &'q str {
        let (Self::Query(text) | Self::Expression(text, _) | Self::Call(text, _)) = self;
        text
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Query(_) => "query",
            Self::Expression(..) => "expression",
            Self::Call(..) => "call",
        }
    }

    fn values(self) -> impl Iterator<Item = &'q Value> {
        let (listed, named) = match self {
            Self::Query(_) => (&[][..], None),
            Self::Expression(_, variables) => (&[][..], Some(variables)),
            Self::Call(_, arguments) => (arguments, None),
        };
        listed.iter().chain(named.into_iter().flat_map(Map::values))
    }

    fn check_values(self) -> Result<(), Error> {
        self.values().enumerate().try_for_each(|(position, value)| {
            check_value(value).map_err(|why| {
                let named =
                    if let Self::Expression(_, variables) = self { variables.get_index(position) } else { None };
                Error::Invalid(match named {
                    Some((name, _)) => format!("the variable `{}` {why}", abbreviate(name)),
                    None => format!("argument {} {why}", position + 1),
                })
            })
        })
    }

    fn signature(self) -> Signature {
        match self {
            Self::Query(_) => Signature::Query,
            Self::Expression(_, variables) => Signature::Expression(variables.keys().cloned().collect()),
            Self::Call(_, arguments) => Signature::Call(arguments.len()),
        }
    }

    fn has_signature(self, signature: &Signature) -> bool {
        match (self, signature) {
            (Self::Query(_), Signature::Query) => true,
            (Self::Expression(_, variables), Signature::Expression(names)) => variables.keys().eq(names),
            (Self::Call(_, arguments), &Signature::Call(count)) => arguments.len() == count,
            _ => false,
        }
    }
}

impl Workers {
    pub fn new(functions: IndexMap<String, HostFunction>) -> Self {
        Self { functions: Box::new(functions), started: OnceLock::new() }
    }

    /// About how many bytes the workers hold.
    pub fn bytes(&self) -> usize {
        self.started.get().map_or(0, |started| started.total_bytes.load(Ordering::Relaxed))
    }
}

impl Document {
    #[cold]
    fn start_workers(&self, cancel: &Cancel) -> Result<&Started, Error> {
        let original = self.with_retained(|retained| retained.original(cancel.token.clone()))?;
        let started = Started { original, pool: Pool::new(|| None), total_bytes: Arc::default() };
        Ok(self.workers.started.get_or_init(|| Box::new(started)))
    }

    /// Answers on any stack. Faults of the question are an [`Error::Document`]. A query calls no host function.
    pub(super) fn answer(
        &self,
        question: Question<'_>,
        host: Option<&mut dyn Host>,
        cancel: &Cancel,
    ) -> Result<Lent<'_>, Error> {
        let Workers { functions, started } = &self.workers;
        let has_host = (host.is_some() || !functions.is_empty()) && !matches!(question, Question::Query(_));
        let Started { original, pool, total_bytes } = match started.get() {
            Some(started) => &**started,
            None => self.start_workers(cancel)?,
        };
        let worker = pool.get();
        let mut lent = Lent { worker, value: HeapValue::Error, start: Mark::default(), warnings: Vec::new() };
        with_stack_and_host(host.unwrap_or(&mut NoHost), |host| {
            question.check_values()?;
            let worker = match &mut *lent.worker {
                Some(worker) => worker,
                none => none.insert(Worker::new(original, total_bytes.clone())?),
            };
            let callbacks = has_host.then_some(Callbacks { host, functions });
            let answer = worker.answer(question, &original.settings, callbacks, cancel, &mut lent.start);
            answer.map(|answer| (lent.value, lent.warnings) = answer)
        })?;
        Ok(lent)
    }

    /// As [`Self::answer`], if this thread's worker has the routine and the values have no fault.
    pub(super) fn answer_json(
        &self,
        question: JsonQuestion<'_>,
        host: Option<&mut dyn Host>,
        cancel: &Cancel,
    ) -> Option<Result<Lent<'_>, Error>> {
        let Workers { functions, started } = &self.workers;
        let has_host = host.is_some() || !functions.is_empty();
        let Started { original, pool, .. } = &**started.get()?;
        let mut lent =
            Lent { worker: pool.get(), value: HeapValue::Error, start: Mark::default(), warnings: Vec::new() };
        let answer = with_stack_and_host(host.unwrap_or(&mut NoHost), |host| {
            let worker = lent.worker.as_mut()?;
            let run = worker.read(question, &mut lent.start)?;
            let (heap, state) = worker.parts.take()?;
            let mut machine = Machine::new(&worker.program, &original.settings, &mut worker.sources, heap, state);
            machine.watch(watchdog(&original.settings, cancel));
            let (answer, is_sound) = run.on(&mut machine, has_host.then_some(Callbacks { host, functions }));
            if is_sound {
                worker.parts = Some(machine.into_parts());
            }
            Some(answer)
        })?;
        Some(answer.map(|answer| {
            (lent.value, lent.warnings) = answer;
            lent
        }))
    }
}

impl Worker {
    fn new(original: &Original, total_bytes: Arc<AtomicUsize>) -> Result<Self, Error> {
        const SPARE_BYTES: usize = 1 << 20;
        let state = original.state.as_ref().ok_or_else(super::retained::unevaluated)?;
        Ok(Self {
            program: original.program.clone(),
            sources: Sources::clone(&original.sources),
            parts: Some((Heap::clone(&original.heap), state.unshared_copy())),
            routines: HashMap::default(),
            scratch: Scratch::default(),
            parsed_bytes: 0,
            most_bytes: (original.heap.bytes() + state.bytes()) * 2 + SPARE_BYTES,
            counted_bytes: 0,
            total_bytes,
        })
    }

    /// Threads share the total, so it is written only when a worker's size changes.
    fn count_as(&mut self, bytes: usize) {
        if bytes != self.counted_bytes {
            self.total_bytes.fetch_add(bytes.wrapping_sub(self.counted_bytes), Ordering::Relaxed);
            self.counted_bytes = bytes;
        }
    }

    /// The value and the warnings. A worker that is left without its parts must not be used again.
    fn answer(
        &mut self,
        question: Question<'_>,
        settings: &Settings,
        callbacks: Option<Callbacks<'_>>,
        cancel: &Cancel,
        start: &mut Mark,
    ) -> Answer {
        let ways = self.routines.get(question.text()).into_iter().flatten();
        let known = { ways }.find(|(signature, _)| question.has_signature(signature)).map(|&(_, routine)| routine);
        let text_start = self.sources.next_base() as u32;
        let parsed = if known.is_none() { self.parse(question)? } else { None };
        let (mut heap, state) = self.parts.take().expect("a worker in the pool is whole");
        heap.pin();
        *start = heap.mark();
        let mut machine = Machine::new(&self.program, settings, &mut self.sources, heap, state);
        machine.watch(watchdog(settings, cancel));

        let routine = match (known, parsed) {
            (Some(routine), _) => Ok(routine),
            (_, Some((expr, names))) => Ok(machine.evaluator().compile_routine(RoutineBody::Expression(expr, &names))),
            _ => exported_function(&mut machine, question.text()).map(|function| {
                machine.evaluator().compile_routine(RoutineBody::Call(function, question.values().count() as u32))
            }),
        };
        let (answer, is_sound) = match routine {
            Ok(routine) => {
                let is_new_text = known.is_none() && !matches!(question, Question::Call(..));
                let callbacks = callbacks.map(|lent| Callbacks { host: lent.host, functions: lent.functions });
                let run = Run { routine, values: Values::Of(question), noun: question.noun(), text_start, is_new_text };
                let (answer, is_sound) = run.on(&mut machine, callbacks);
                // A text with faults is checked again each time.
                if known.is_none() && (!is_new_text || answer.as_ref().is_ok_and(|(_, warnings)| warnings.is_empty())) {
                    self.routines.entry(question.text().to_owned()).or_default().push((question.signature(), routine));
                }
                (answer, is_sound)
            }
            Err(error) => (Err(error), !machine.is_exhausted()),
        };
        if is_sound {
            self.parts = Some(machine.into_parts());
        }
        answer
    }

    /// Puts the values in the heap, above `start`, and finds the routine that takes them.
    fn read(&mut self, question: JsonQuestion<'_>, start: &mut Mark) -> Option<Run<'static>> {
        let (JsonQuestion::Call(_, json) | JsonQuestion::WholeCall(json) | JsonQuestion::WholeExpression(json)) =
            question;
        let heap = &mut self.parts.as_mut()?.0;
        heap.pin();
        *start = heap.mark();
        // Its positions in the heap must not wrap round.
        u32::try_from(heap.bytes().saturating_add(json.len())).ok()?;
        let mut builder = Builder::resume(heap, std::mem::take(&mut self.scratch));
        let whole = read_json_into(json, &mut builder);
        self.scratch = builder.into_scratch();
        let (text, given) = match (question, whole.ok()?) {
            (JsonQuestion::Call(name, _), arguments) => (name, arguments),
            (_, HeapValue::List(pair)) => match heap[pair] {
                [HeapValue::Str(text), given] => (&heap[text], given),
                _ => return None,
            },
            _ => return None,
        };
        let is_expression = matches!(question, JsonQuestion::WholeExpression(_));
        let (routine, values, noun) =
            self.routines.get(text)?.iter().find_map(|(signature, routine)| match (signature, given) {
                (&Signature::Call(count), HeapValue::List(values)) if !is_expression && values.len() == count => {
                    Some((*routine, values, "call"))
                }
                (Signature::Expression(names), HeapValue::Map(map)) if is_expression => {
                    let keys = heap.keys(map).iter().map(|&key| &heap[key]);
                    keys.eq(names).then_some((*routine, map.values, "expression"))
                }
                _ => None,
            })?;
        // Each level takes two brackets.
        (json.len() / 2 <= MAX_NESTING || heap.nests_within(given, MAX_NESTING + 1)).then(|| {
            let (values, text_start) = (Values::InHeap(values), self.sources.next_base() as u32);
            Run { routine, values, noun, text_start, is_new_text: false }
        })
    }

    /// The syntax of a query or expression, and the names of its variables.
    fn parse(&mut self, question: Question<'_>) -> Result<Option<(ExprId, Vec<Sym>)>, Error> {
        let (text, noun, mut problems) = (question.text(), question.noun(), Vec::new());
        let texts = &mut self.parts.as_mut().expect("a worker in the pool is whole").0.texts;
        let mut names = Vec::new();
        match question {
            Question::Call(..) => return Ok(None),
            Question::Query(_) => {}
            Question::Expression(_, variables) => {
                if let Some(name) = variables.keys().find(|name| !is_name(name)) {
                    return Err(Error::Invalid(format!("`{}` cannot be a variable's name", abbreviate(name))));
                }
                names.extend(variables.keys().map(|name| texts.names.intern(name)));
            }
        }
        if !self.sources.has_room_for(text.len()) {
            return Err(Error::Invalid(format!("the {noun} is too long")));
        }
        self.parsed_bytes += 512 + (text.len() + names.len() * 4) * 32;
        let file = self.sources.add(format!("<{noun}>"), normalize(text.to_owned()));
        let sink = Sink { tree: &mut Arc::make_mut(&mut self.program).tree, texts, problems: &mut problems };
        let parsed = if let Question::Query(_) = question { sink.pipeline(file) } else { sink.expression(file) };
        match parsed.filter(|_| problems.is_empty()) {
            Some(expr) => Ok(Some((expr, names))),
            None => Err(Error::Document(problems.into_iter().map(|found| found.locate(&self.sources)).collect())),
        }
    }
}

fn watchdog(settings: &Settings, cancel: &Cancel) -> Watchdog {
    let is_interrupted = cancel.is_interrupted.or(settings.stop_rules.is_interrupted);
    Watchdog::start(StopRules { is_interrupted, ..settings.stop_rules }, cancel.token.clone())
}

impl Run<'_> {
    /// The value and the warnings, and whether the machine's parts can be used again.
    fn on<'a>(self, machine: &mut Machine<'a>, callbacks: Option<Callbacks<'a>>) -> (Answer, bool) {
        let Self { routine, values, noun, text_start, is_new_text } = self;
        let has_values = match values {
            Values::Of(question) => question.values().next().is_some(),
            Values::InHeap(list) => !list.is_empty(),
        };
        let values = |heap: &mut Heap| match values {
            Values::Of(question) => question.values().map(|value| heap.import(value)).collect(),
            Values::InHeap(list) => Few::from_slice(&heap[list]),
        };
        let mut is_sound = true;
        let (value, diagnostics) = machine.run_routine(routine, values, callbacks, |machine, value, has_met_slips| {
            if is_new_text {
                machine.resolver().inspect_guarded_names();
            }
            if is_new_text || has_met_slips {
                check_question(machine, text_start);
            }
            // Any other node that has failed would fail the next call too, and without a word.
            is_sound = machine.findings().iter().all(|finding| finding.subject == routine.node);
            let secret_holder = (has_values && may_be_given_secrets(machine)).then_some(routine.node);
            (value, take_diagnostics_hiding(machine, secret_holder))
        });
        let answer = match value {
            _ if diagnostics.iter().any(|found| found.code == Code::E111.name()) => Err(Error::Cancelled),
            _ if diagnostics.iter().any(Diagnostic::is_error) => Err(Error::Document(diagnostics)),
            Some(value) => return (Ok((value, diagnostics)), true),
            None => Err(Error::Invalid(format!("the {noun} needs a part of the document that has errors"))),
        };
        (answer, is_sound && !machine.is_exhausted())
    }
}

/// Whether no diagnostic may quote the host's values, since a schema's sensitive field may be among them.
fn may_be_given_secrets(machine: &Machine<'_>) -> bool {
    machine.program.has_secrets
        && !machine.findings().is_empty()
        && machine.program.all_rules().any(|rule| rule.all_fields().any(|field| field.is_sensitive))
}

/// The `let` that the entry file, or one that it imports, exports under this name.
fn exported_function(machine: &mut Machine<'_>, name: &str) -> Result<NodeId, Error> {
    let program = machine.program;
    let is_exported = |&name: &Sym| {
        program[FileId::ENTRY].exports.iter().any(|export| export.0 == name)
            || program.definer_of(FileId::ENTRY, name).is_some()
    };
    let Some(sym) = machine.heap().texts.names.get(name).filter(is_exported) else {
        let exported = program.files.iter().flat_map(|file| &file.exports).map(|export| export.0).filter(is_exported);
        let hint = match did_you_mean(name, exported.map(|other| &machine.heap()[other])) {
            Some(hint) => hint.to_string(),
            None => "only a function in an `export let` can be called".to_owned(),
        };
        return Err(Error::Invalid(format!("the document exports no `{}`; {hint}", abbreviate(name))));
    };
    match machine.resolver().meaning_in(EnvId::ENTRY, sym) {
        Some(Meaning::Node(node)) if machine.graph()[node].role == Role::Let && machine.force(node).is_function() => {
            Ok(node)
        }
        _ => Err(Error::Invalid(format!("`{name}` is exported, but is no function"))),
    }
}
