//! The core's failures as Ruby exceptions.

use std::thread;

use magnus::prelude::*;
use magnus::{Error, ExceptionClass, Ruby};
use wcl::__private::bindings::{NoHost, panic_message};

use crate::interrupts::unlocked;
use crate::stack::off_fiber;
use crate::to_ruby::{diagnostics_to_ruby, gem_class};

/// Runs `work` while other Ruby threads go on. After a harmless interrupt it is run again.
pub fn run_core<T: Send>(ruby: &Ruby, work: impl Fn() -> Result<T, wcl::Error> + Sync) -> Result<T, Error> {
    raise_failure(ruby, unlocked(ruby, || off_fiber(&mut NoHost, |_| work()))?)
}

/// A panic becomes a `RuntimeError`; magnus would make it a `fatal`, which cannot be rescued.
pub fn raise_failure<T>(ruby: &Ruby, outcome: thread::Result<Result<T, wcl::Error>>) -> Result<T, Error> {
    match outcome {
        Ok(Ok(result)) => Ok(result),
        Ok(Err(error)) => Err(exception(ruby, &error)?),
        Err(panic) => {
            Err(Error::new(ruby.exception_runtime_error(), format!("a bug in WCL: {}", panic_message(&*panic))))
        }
    }
}

fn exception(ruby: &Ruby, error: &wcl::Error) -> Result<Error, Error> {
    Ok(match error {
        wcl::Error::Io { path, source } => match source.raw_os_error().filter(|_| cfg!(unix)) {
            // Given a number, `SystemCallError` picks its subclass.
            Some(number) => ruby.exception_system_call_error().new_instance((path.as_path(), number))?.into(),
            None => Error::new(ruby.exception_io_error(), error.to_string()),
        },
        wcl::Error::Document(errors) => {
            let class: ExceptionClass = gem_class(ruby, "Error")?;
            class.new_instance((error.to_string(), diagnostics_to_ruby(ruby, errors)?))?.into()
        }
        _ => Error::new(ruby.exception_arg_error(), error.to_string()),
    })
}
