//! Ruby callables as a document's functions.

use magnus::prelude::*;
use magnus::{Error, RArray, RHash, RString, Ruby};
use wcl::__private::bindings::Host;
use wcl::Value;

use crate::from_ruby::{Reader, bytes_of};
use crate::to_ruby::arguments_to_ruby;

/// The functions of one evaluation. It must stay on the stack, where Ruby's collector finds its objects.
pub struct Functions<'a> {
    ruby: &'a Ruby,
    names: Vec<String>,
    /// In the order of `names`.
    callables: RArray,
    /// An `exit`, `throw`, signal or the like, which is meant for the program and must not end as a diagnostic.
    interruption: Option<Error>,
}

impl<'a> Functions<'a> {
    /// Takes a hash of names to callables.
    pub fn new(ruby: &'a Ruby, callables: RHash) -> Result<Self, Error> {
        let names = callables.funcall("keys", ())?;
        Ok(Self { ruby, names, callables: callables.funcall("values", ())?, interruption: None })
    }

    /// Resumes what interrupted a function, if anything did.
    pub fn finish(self) -> Result<(), Error> {
        self.interruption.map_or(Ok(()), Err)
    }

    /// The inner `Err` is the function's failure, the outer one an interruption.
    fn attempt(&self, position: usize, arguments: Vec<Value>) -> Result<Result<Value, String>, Error> {
        let ruby = self.ruby;
        let callable: magnus::Value = self.callables.entry(position as isize)?;
        let result = callable.funcall("call", (arguments_to_ruby(ruby, arguments)?,));
        match result.and_then(|result| Reader::new(ruby, "the result".to_owned()).read(result)) {
            Ok(value) => Ok(Ok(value)),
            Err(error) => {
                let failures =
                    [ruby.exception_standard_error(), ruby.exception_script_error(), ruby.exception_sys_stack_error()];
                if !failures.into_iter().any(|class| error.is_kind_of(class)) {
                    return Err(error);
                }
                describe(&error).map(Err)
            }
        }
    }
}

impl Host for Functions<'_> {
    fn function_names(&self) -> Vec<String> {
        self.names.clone()
    }

    fn call(&mut self, name: &str, arguments: Vec<Value>) -> Result<Value, String> {
        let position = self.names.iter().position(|known| known == name).expect("the core calls only listed names");
        // No Ruby code may run between an interruption and its resumption.
        if self.interruption.is_none() {
            match self.attempt(position, arguments) {
                Ok(result) => return result,
                Err(interruption) => self.interruption = Some(interruption),
            }
        }
        Err("interrupted".to_owned())
    }
}

/// The exception's class and message.
fn describe(error: &Error) -> Result<String, Error> {
    let magnus::error::ErrorType::Exception(exception) = error.error_type() else { return Ok(error.to_string()) };
    let message: RString = exception.funcall("message", ())?;
    Ok(format!("{}: {}", exception.class(), String::from_utf8_lossy(&bytes_of(message))))
}
