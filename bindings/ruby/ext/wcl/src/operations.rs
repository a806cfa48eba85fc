//! The core's table of operations, with Ruby's arguments and results.

use magnus::{Error, RArray, Ruby, TryConvert};
use wcl::__private::bindings::{Host, Spelling};
use wcl::Value;
use wcl_operations::{Operation, Parameter, Target, Work};

use crate::errors::raise_failure;
use crate::from_ruby::Reader;
use crate::host::Functions;
use crate::interrupts::interruptible;
use crate::to_ruby::answer_to_ruby;

/// Runs the operation of this name.
pub fn ask(
    ruby: &Ruby,
    target: Target<'_>,
    name: &str,
    objects: RArray,
    host: Functions,
) -> Result<magnus::Value, Error> {
    let operation = raise_failure(ruby, Ok(Operation::named(name)), host.failures)?;
    let read = |(object, parameter): (magnus::Value, &Parameter)| match parameter {
        Parameter::Text(_) => String::try_convert(object).map(Value::String),
        Parameter::Data(subject) => Reader::new(ruby, (*subject).to_owned()).read(object),
    };
    let arguments: Vec<_> = objects.into_iter().zip(operation.parameters).map(read).collect::<Result<_, _>>()?;
    let ask = |host: Option<&mut dyn Host>| operation.ask(target, &arguments, Spelling::Snake, interruptible(), host);
    let answer = match operation.work {
        Work::Lookup => raise_failure(ruby, Ok(ask(None)), host.failures),
        _ => {
            let has_functions = !host.is_empty();
            host.serve(ruby, |host| ask(has_functions.then_some(host)))
        }
    };
    answer_to_ruby(ruby, answer?)
}
