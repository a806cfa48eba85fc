//! A compiled document.

use magnus::{Error, RArray, Ruby, Symbol};
use wcl::__private::bindings::check_value;
use wcl::{Map, Program, Value};
use wcl_operations::Target;

use crate::evaluation::Evaluation;
use crate::host::Functions;
use crate::interrupts::interruptible;
use crate::let_collector_run;
use crate::operations::ask;
use crate::options::read_variables;

/// What a `Wcl::Program` wraps.
#[magnus::wrap(class = "Wcl::Native::Compilation", free_immediately, frozen_shareable)]
pub struct Compilation(pub Program);

impl Compilation {
    pub fn run(ruby: &Ruby, this: &Self, variables: magnus::Value, host: Functions) -> Result<Evaluation, Error> {
        let_collector_run(ruby);
        let variables = match read_variables(ruby, variables)? {
            Value::Null => Map::new(),
            Value::Map(variables) => variables,
            _ => return Err(Error::new(ruby.exception_type_error(), "the variables must be a hash or a struct")),
        };
        host.serve(ruby, |host| {
            for (name, value) in &variables {
                check_value(value).map_err(|why| wcl::Error::Invalid(format!("the variable `{name}` {why}")))?;
            }
            Ok(Evaluation(this.0.run_with(variables.clone(), host, interruptible())))
        })
    }

    /// Runs the operation of this name.
    pub fn call(
        ruby: &Ruby,
        this: &Self,
        name: Symbol,
        arguments: RArray,
        host: Functions,
    ) -> Result<magnus::Value, Error> {
        ask(ruby, Target::Program(&this.0), &name.name()?, arguments, host)
    }
}
