//! The requests that `engine.ts` lists.

use std::sync::Arc;

use wcl::__private::bindings as private;
use wcl::__private::bindings::{Cancel, Spelling};
use wcl::{Document, Error, Map, ParseOptions, Value};
use wcl_operations::{Answer, Operation, Target};

use crate::held::{Held, Subject, release};
use crate::host::Callbacks;
use crate::load::Load;
use crate::{Ask, Tape, describe, diagnostics, fields};

/// A request that has been read on JavaScript's thread. Any thread can run it.
pub struct Request(Task, Cancel);

enum Task {
    Done(Value),
    Load(Box<Load>),
    Run(Arc<Held>, Map),
    Operation(&'static Operation, Vec<Arc<Held>>, Vec<Value>),
}

/// What a request has made.
pub enum Outcome {
    Data(Tape),
    Held(Held),
}

impl Request {
    /// A parse starts from `defaults`. Any other request takes from them how it is stopped.
    pub fn new(request: Tape, defaults: ParseOptions) -> Result<Self, Error> {
        let cancel = Cancel { token: defaults.cancel.clone(), is_interrupted: defaults.__tools.is_interrupted };
        let [Value::String(verb), subject, details] = fields(request.into_value()) else { unreachable!("no verb") };
        let task = match (subject, details) {
            (Value::String(source), Value::Null) => Task::Done(wcl::format(&source)?.into()),
            (Value::String(subject), settings) => Task::Load(Box::new(Load::new(&verb, subject, settings, defaults)?)),
            (Value::Int(id), _) if verb == "release" => {
                release(id);
                Task::Done(Value::Null)
            }
            (Value::Int(id), Value::String(format)) if verb == "written" => {
                let held = Held::with_id(id);
                Task::Done(private::with_stack(|| written(held.document().checked()?, &format))?)
            }
            (Value::Int(id), variables) => {
                let mut checked = ParseOptions::default();
                private::set_option(&mut checked, "variables", variables, Spelling::Camel)?;
                Task::Run(Held::with_id(id), checked.variables)
            }
            (Value::List(ids), Value::List(arguments)) => {
                let targets = ids.iter().filter_map(Value::as_int).map(Held::with_id).collect();
                Task::Operation(Operation::named(&verb)?, targets, arguments)
            }
            _ => unreachable!("no such request"),
        };
        Ok(Self(task, cancel))
    }

    /// The option `timeoutMs` that holds for it.
    pub fn timeout_ms(&self) -> Option<u64> {
        match &self.0 {
            Task::Done(_) => None,
            Task::Load(load) => load.inherited.timeout_ms,
            Task::Run(program, _) => program.inherited.timeout_ms,
            Task::Operation(_, targets, _) => targets.first()?.inherited.timeout_ms,
        }
    }

    /// Carries it out.
    pub fn run(self, ask: Ask<'_>) -> Result<Outcome, Error> {
        let Self(task, cancel) = self;
        match task {
            Task::Done(result) => Ok(Outcome::Data(result.into())),
            Task::Load(load) => load.run(ask).map(Outcome::Held),
            Task::Run(held, variables) => {
                let Subject::Program(program) = &held.subject else { unreachable!("only a program runs") };
                let host = &mut Callbacks::new(&held.inherited, ask);
                let run = || Ok(Subject::Document(Box::new(program.run_with(variables, host, cancel))));
                Held::new(&held.inherited, 0, run).map(Outcome::Held)
            }
            Task::Operation(operation, targets, arguments) => {
                let mut host = targets.first().map(|held| Callbacks::new(&held.inherited, ask));
                let host = host.as_mut().map(|host| host as _);
                let answer = operation.ask(target(&targets), &arguments, Spelling::Camel, cancel, host)?;
                Ok(Outcome::Data(answer_tape(answer)))
            }
        }
    }
}

/// The reply for this thread's JavaScript. `Err` describes the exception to throw.
pub fn conclude(outcome: Result<Outcome, Error>) -> Result<Tape, Tape> {
    match outcome {
        Ok(Outcome::Data(data)) => Ok(data),
        Ok(Outcome::Held(held)) => Ok(held.keep()),
        Err(error) => Err(describe(&error)),
    }
}

fn target(targets: &[Arc<Held>]) -> Target<'_> {
    match targets {
        [] => Target::Nothing,
        [only] => match &only.subject {
            Subject::Document(document) => Target::Document(document),
            Subject::Program(program) => Target::Program(program),
        },
        [old, new, ..] => Target::Documents(old.document(), new.document()),
    }
}

/// `[result, warnings]`.
pub(crate) fn answer_tape(answer: Answer<'_>) -> Tape {
    let warnings = diagnostics(if let Answer::Lent(lent) = &answer { &lent.warnings } else { &[] });
    private::with_stack(|| answer.read(|result| Tape::pair(result, (&warnings).into())))
}

/// For the playground: the output as the command prints it, and the writer's warnings.
fn written(document: &Document, format: &str) -> Result<Value, Error> {
    let values = private::values_view(document);
    let (text, warnings) = match format {
        "yaml" => (document.to_yaml(), Vec::new()),
        "toml" => private::to_toml(document, &Cancel::default())?,
        _ => {
            let mut json = Vec::new();
            private::write_json(values, true, &mut json).expect("writing to memory cannot fail");
            json.push(b'\n');
            (String::from_utf8(json).expect("JSON is UTF-8"), Vec::new())
        }
    };
    Ok(Value::List(vec![text.into(), diagnostics(&warnings)]))
}
