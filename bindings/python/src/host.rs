//! Python callables as a document's functions.

use std::collections::BTreeMap;

use pyo3::exceptions::{PyBaseException, PyException};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use wcl::__private::bindings::{DeepValue, Host};
use wcl::{Error, Value};

use crate::errors::{detached, exception};
use crate::from_python::Reader;
use crate::interrupts::{CancelToken, in_python, interrupt, is_stopping, watching};
use crate::stack::is_stack_used_up;
use crate::to_python::to_python;

/// Each keeps its traceback's frames alive, and a document can fail in every round of a loop.
const MAX_FAILURES: usize = 100;

/// What the functions raised, by the number that a diagnostic has for it.
pub type Failures = Vec<Py<PyBaseException>>;

/// The functions of one call into the core.
#[derive(Default)]
pub struct Functions {
    callables: BTreeMap<String, Py<PyAny>>,
    pub failures: Failures,
    latest_failure: Option<u32>,
}

impl Functions {
    /// Takes a dict of names to callables.
    pub fn new(py: Python<'_>, callables: Option<&Py<PyDict>>) -> PyResult<Self> {
        let callables = callables.map_or(Ok(BTreeMap::new()), |callables| callables.bind(py).extract())?;
        Ok(Self { callables, ..Self::default() })
    }

    /// The core is quicker without a host.
    pub fn if_any(&mut self) -> Option<&mut dyn Host> {
        if self.callables.is_empty() { None } else { Some(self) }
    }

    /// Runs `work` without the GIL, and raises what interrupted it, or else its error.
    pub fn serve<T: Send>(
        &mut self,
        py: Python<'_>,
        cancel: Option<&CancelToken>,
        work: impl FnOnce(&mut Self) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let outcome = watching(cancel, || detached(py, || work(self)))??;
        outcome.or_else(|error| Err(exception(py, &error, &self.failures)?))
    }

    /// The inner `Err` is the function's failure. The outer one, a `KeyboardInterrupt` or the like, is meant for the
    /// program and must not end as a diagnostic.
    fn attempt(&mut self, py: Python<'_>, name: &str, arguments: &Value) -> PyResult<Result<Value, String>> {
        py.check_signals()?;
        let callable = self.callables[name].bind(py);
        let result = to_python(py, arguments.into()).and_then(|arguments| callable.call1((arguments,)));
        let error = match result.and_then(|result| Reader::new("the result").read(&result)) {
            Ok(value) => return Ok(Ok(value)),
            Err(error) => error,
        };
        let traceback = (error.traceback(py),);
        if !error.is_instance_of::<PyException>(py)
            || py.import("wcl._functions")?.call_method1("passes_a_signal_handler", traceback)?.is_truthy()?
        {
            return Err(error);
        }
        let message = error.to_string();
        if self.failures.len() < MAX_FAILURES {
            self.latest_failure = Some(self.failures.len() as u32);
            self.failures.push(error.into_value(py));
        }
        Ok(Err(message))
    }
}

impl Host for Functions {
    fn function_names(&self) -> Vec<String> {
        self.callables.keys().cloned().collect()
    }

    fn call(&mut self, name: &str, arguments: Vec<Value>) -> Result<Value, String> {
        let arguments = DeepValue(Value::List(arguments));
        if is_stack_used_up() {
            return Err("this thread's stack is too small to call a function".to_owned());
        }
        if !is_stopping() {
            match in_python(|py| self.attempt(py, name, &arguments.0)) {
                Some(Ok(result)) => return result,
                Some(Err(interruption)) => interrupt(interruption),
                // Python is shutting down.
                None => {}
            }
        }
        Err("interrupted".to_owned())
    }

    fn take_failure(&mut self) -> Option<u32> {
        self.latest_failure.take()
    }
}
