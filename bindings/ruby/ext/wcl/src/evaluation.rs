//! An evaluated document. Each part becomes Ruby objects only when it is asked for.

use magnus::{Error, RArray, RHash, Ruby, Symbol, TryConvert};
use wcl::__private::bindings::{Cancel, Entry, NoHost, Spelling, evaluate};
use wcl::{Document, Value};
use wcl_operations::{Operation, Parameter, Work};

use crate::errors::{raise_failure, run_core};
use crate::from_ruby::Reader;
use crate::host::Functions;
use crate::interrupts::{is_interrupted, locked};
use crate::options::read_options;
use crate::stack::off_fiber;
use crate::to_ruby::answer_to_ruby;

/// What a `Wcl::Document` wraps.
#[magnus::wrap(class = "Wcl::Native::Evaluation", free_immediately, frozen_shareable)]
pub struct Evaluation(Document);

impl Evaluation {
    /// Evaluates what `entry` gives. Ruby's lock is kept only if there are `functions`, which need it.
    pub fn run(ruby: &Ruby, entry: impl Fn() -> Entry + Sync, options: RHash, functions: RHash) -> Result<Self, Error> {
        let_collector_run(ruby);
        let mut options = read_options(ruby, options)?;
        options.__tools.is_interrupted = Some(is_interrupted);
        if functions.is_empty() {
            return run_core(ruby, || evaluate(entry(), options.clone(), &mut NoHost)).map(Self);
        }
        let mut host = Functions::new(ruby, functions)?;
        let outcome = locked(ruby, || off_fiber(&mut host, |host| evaluate(entry(), options, host)))?;
        raise_failure(ruby, outcome).map(Self)
    }

    pub fn has_errors(&self) -> bool {
        self.0.has_errors()
    }

    /// Runs the operation of this name.
    pub fn call(ruby: &Ruby, this: &Self, name: Symbol, objects: RArray) -> Result<magnus::Value, Error> {
        let operation = raise_failure(ruby, Ok(Operation::named(&name.name()?)))?;
        let read = |(object, parameter): (magnus::Value, &Parameter)| match parameter {
            Parameter::Text(_) => String::try_convert(object).map(Value::String),
            Parameter::Data(subject) => Reader::new(ruby, (*subject).to_owned()).read(object),
        };
        let arguments: Vec<_> = objects.into_iter().zip(operation.parameters).map(read).collect::<Result<_, _>>()?;
        let cancel = Cancel { token: None, is_interrupted: Some(is_interrupted) };
        let call = || operation.call(&this.0, &arguments, Spelling::Snake, cancel.clone());
        let answer =
            if operation.work == Work::Lookup { raise_failure(ruby, Ok(call())) } else { run_core(ruby, call) };
        answer_to_ruby(ruby, answer?)
    }
}

/// Ruby counts the memory of earlier documents, but looks at the count only when it calls `malloc` itself.
fn let_collector_run(ruby: &Ruby) {
    const TOO_LONG_FOR_AN_OBJECT_SLOT: usize = 1024;
    ruby.str_buf_new(TOO_LONG_FOR_AN_OBJECT_SLOT);
}
