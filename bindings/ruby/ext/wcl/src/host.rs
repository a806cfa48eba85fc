//! Ruby callables as a document's functions.

use magnus::error::ErrorType;
use magnus::prelude::*;
use magnus::{Error, RArray, RHash, RString, Ruby, TryConvert};
use wcl::__private::bindings::{DeepValue, Host, NoHost};
use wcl::Value;

use crate::errors::raise_failure;
use crate::from_ruby::{Reader, bytes_of};
use crate::interrupts::{in_ruby, locked, unlocked};
use crate::stack::off_fiber;
use crate::to_ruby::arguments_to_ruby;

/// A document can fail in every round of a loop.
const MAX_FAILURES: usize = 100;

/// The functions of one call into the core. It must stay on the stack, where Ruby's collector finds its objects.
#[derive(Clone, Copy)]
pub struct Functions {
    callables: RHash,
    /// What they raised, by the number that a diagnostic has for it.
    pub failures: RArray,
}

/// Takes a pair: a hash of names to callables, and an array for their failures.
impl TryConvert for Functions {
    fn try_convert(pair: magnus::Value) -> Result<Self, Error> {
        TryConvert::try_convert(pair).map(|(callables, failures)| Self { callables, failures })
    }
}

impl Functions {
    pub fn none(ruby: &Ruby) -> Self {
        Self { callables: ruby.hash_new(), failures: ruby.ary_new() }
    }

    pub fn is_empty(self) -> bool {
        self.callables.is_empty()
    }

    /// Runs `work`. Ruby's lock is kept only if there are functions; without it, `work` may be run again.
    pub fn serve<T: Send>(
        self,
        ruby: &Ruby,
        work: impl Fn(&mut dyn Host) -> Result<T, wcl::Error> + Sync,
    ) -> Result<T, Error> {
        let outcome = if self.is_empty() {
            unlocked(ruby, || off_fiber(&mut NoHost, &work))?
        } else {
            let names = self.callables.funcall("keys", ())?;
            let mut caller = Caller { ruby, functions: self, names, latest_failure: None };
            locked(ruby, || off_fiber(&mut caller, &work))?
        };
        raise_failure(ruby, outcome, self.failures)
    }
}

struct Caller<'a> {
    ruby: &'a Ruby,
    functions: Functions,
    names: Vec<String>,
    latest_failure: Option<u32>,
}

impl Caller<'_> {
    /// The inner `Err` is the function's failure. The outer one, an `exit`, `throw`, signal or the like, is meant for
    /// the program and must not end as a diagnostic.
    fn attempt(&mut self, name: &str, arguments: &Value) -> Result<Result<Value, String>, Error> {
        let (ruby, Functions { callables, failures }) = (self.ruby, self.functions);
        let callable: magnus::Value = callables.fetch(name)?;
        let result = arguments_to_ruby(ruby, arguments).and_then(|arguments| callable.funcall("call", (arguments,)));
        let error = match result.and_then(|result| Reader::new(ruby, "the result".to_owned()).read(result)) {
            Ok(value) => return Ok(Ok(value)),
            Err(error) => error,
        };
        let classes =
            [ruby.exception_standard_error(), ruby.exception_script_error(), ruby.exception_sys_stack_error()];
        if !classes.into_iter().any(|class| error.is_kind_of(class)) {
            return Err(error);
        }
        let ErrorType::Exception(exception) = error.error_type() else { return Ok(Err(error.to_string())) };
        let message: RString = exception.funcall("message", ())?;
        if failures.len() < MAX_FAILURES {
            self.latest_failure = Some(failures.len() as u32);
            failures.push(*exception)?;
        }
        Ok(Err(format!("{}: {}", exception.class(), String::from_utf8_lossy(&bytes_of(message)))))
    }
}

impl Host for Caller<'_> {
    fn function_names(&self) -> Vec<String> {
        self.names.clone()
    }

    fn call(&mut self, name: &str, arguments: Vec<Value>) -> Result<Value, String> {
        let arguments = DeepValue(Value::List(arguments));
        in_ruby(|| self.attempt(name, &arguments.0)).unwrap_or_else(|| Err("interrupted".to_owned()))
    }

    fn take_failure(&mut self) -> Option<u32> {
        self.latest_failure.take()
    }
}
