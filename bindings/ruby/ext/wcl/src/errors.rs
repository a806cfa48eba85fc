//! The core's failures as Ruby exceptions.

use std::thread;

use magnus::prelude::*;
use magnus::{Error, Exception, ExceptionClass, RArray, Ruby, Value};
use wcl::__private::bindings::{host_failure_of, panic_message};

use crate::to_ruby::{diagnostics_to_ruby, gem_class};

/// A panic becomes a `RuntimeError`; magnus would make it a `fatal`, which cannot be rescued.
///
/// The cause is the first of the `failures` that the error reports.
pub fn raise_failure<T>(
    ruby: &Ruby,
    outcome: thread::Result<Result<T, wcl::Error>>,
    failures: RArray,
) -> Result<T, Error> {
    match outcome {
        Ok(Ok(result)) => Ok(result),
        Ok(Err(error)) => Err(exception(ruby, &error, failures)?),
        Err(panic) => {
            Err(Error::new(ruby.exception_runtime_error(), format!("a bug in WCL: {}", panic_message(&*panic))))
        }
    }
}

fn exception(ruby: &Ruby, error: &wcl::Error, failures: RArray) -> Result<Error, Error> {
    Ok(match error {
        wcl::Error::Io { path, source } => match source.raw_os_error().filter(|_| cfg!(unix)) {
            // Given a number, `SystemCallError` picks its subclass.
            Some(number) => ruby.exception_system_call_error().new_instance((path.as_path(), number))?.into(),
            None => Error::new(ruby.exception_io_error(), error.to_string()),
        },
        wcl::Error::Document(errors) => {
            let class: ExceptionClass = gem_class(ruby, "Error")?;
            let number = errors.iter().find_map(host_failure_of);
            let cause: Option<Value> = number.map_or(Ok(None), |number| failures.entry(number as isize))?;
            let arguments = (error.to_string(), diagnostics_to_ruby(ruby, errors)?, cause);
            class.funcall::<_, _, Exception>("caused_by", arguments)?.into()
        }
        _ => Error::new(ruby.exception_arg_error(), error.to_string()),
    })
}
