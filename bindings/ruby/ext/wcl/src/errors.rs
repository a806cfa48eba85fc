//! The core's failures as Ruby exceptions.

use std::thread;

use magnus::prelude::*;
use magnus::{Error, ExceptionClass, Ruby};
use wcl::__private::bindings::panic_message;

use crate::gvl::without_gvl;
use crate::to_ruby::diagnostics_to_ruby;

/// Runs `work` while other Ruby threads go on.
pub fn run_core<T: Send>(ruby: &Ruby, work: impl FnOnce() -> Result<T, wcl::Error> + Send) -> Result<T, Error> {
    raise_failure(ruby, without_gvl(ruby, work)?)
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
            let class: ExceptionClass = ruby.define_module("Wcl")?.const_get("Error")?;
            class.new_instance((error.to_string(), diagnostics_to_ruby(ruby, errors)?))?.into()
        }
        _ => Error::new(ruby.exception_arg_error(), error.to_string()),
    })
}
