//! Ruby callables as a document's functions.

use magnus::prelude::*;
use magnus::{Error, RArray, RHash, RString, Ruby};
use wcl::__private::bindings::{DeepValue, Host};
use wcl::Value;

use crate::from_ruby::{Reader, bytes_of};
use crate::interrupts::in_ruby;
use crate::to_ruby::arguments_to_ruby;

/// The functions of one evaluation. It must stay on the stack, where Ruby's collector finds its objects.
pub struct Functions<'a> {
    ruby: &'a Ruby,
    names: Vec<String>,
    /// In the order of `names`.
    callables: RArray,
}

impl<'a> Functions<'a> {
    /// Takes a hash of names to callables.
    pub fn new(ruby: &'a Ruby, callables: RHash) -> Result<Self, Error> {
        let names = callables.funcall("keys", ())?;
        Ok(Self { ruby, names, callables: callables.funcall("values", ())? })
    }

    /// The inner `Err` is the function's failure. The outer one, an `exit`, `throw`, signal or the like, is meant for
    /// the program and must not end as a diagnostic.
    fn attempt(&self, position: usize, arguments: &Value) -> Result<Result<Value, String>, Error> {
        let ruby = self.ruby;
        let callable: magnus::Value = self.callables.entry(position as isize)?;
        let result = arguments_to_ruby(ruby, arguments).and_then(|arguments| callable.funcall("call", (arguments,)));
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
        let arguments = DeepValue(Value::List(arguments));
        in_ruby(|| self.attempt(position, &arguments.0)).unwrap_or_else(|| Err("interrupted".to_owned()))
    }
}

/// The exception's class and message.
fn describe(error: &Error) -> Result<String, Error> {
    let magnus::error::ErrorType::Exception(exception) = error.error_type() else { return Ok(error.to_string()) };
    let message: RString = exception.funcall("message", ())?;
    Ok(format!("{}: {}", exception.class(), String::from_utf8_lossy(&bytes_of(message))))
}
