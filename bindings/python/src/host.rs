//! Python callables as a document's functions.

use std::collections::BTreeMap;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use wcl::__private::bindings::{DeepValue, Host};
use wcl::Value;

use crate::from_python::Reader;
use crate::interrupts::{in_python, interrupt, is_stopping};
use crate::stack::is_stack_used_up;
use crate::to_python::to_python;

/// The functions of one evaluation.
pub struct Functions(BTreeMap<String, Py<PyAny>>);

impl Functions {
    /// Takes a dict of names to callables.
    pub fn new(callables: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        callables.map_or(Ok(BTreeMap::new()), |callables| callables.extract()).map(Self)
    }
}

impl Host for Functions {
    fn function_names(&self) -> Vec<String> {
        self.0.keys().cloned().collect()
    }

    fn call(&mut self, name: &str, arguments: Vec<Value>) -> Result<Value, String> {
        let arguments = DeepValue(Value::List(arguments));
        if is_stack_used_up() {
            return Err("this thread's stack is too small to call a function".to_owned());
        }
        if !is_stopping() {
            match in_python(|py| attempt(self.0[name].bind(py), &arguments.0)) {
                Some(Ok(result)) => return result,
                Some(Err(interruption)) => interrupt(interruption),
                // Python is shutting down.
                None => {}
            }
        }
        Err("interrupted".to_owned())
    }
}

/// The inner `Err` is the function's failure. The outer one, a `KeyboardInterrupt` or the like, is meant for the
/// program and must not end as a diagnostic.
fn attempt(callable: &Bound<'_, PyAny>, arguments: &Value) -> PyResult<Result<Value, String>> {
    let py = callable.py();
    py.check_signals()?;
    let result = to_python(py, arguments.into()).and_then(|arguments| callable.call1((arguments,)));
    match result.and_then(|result| Reader::new("the result".to_owned()).read(&result)) {
        Ok(value) => Ok(Ok(value)),
        Err(error) => {
            let traceback = (error.traceback(py),);
            let is_failure = error.is_instance_of::<PyException>(py)
                && !py.import("wcl._functions")?.call_method1("passes_a_signal_handler", traceback)?.is_truthy()?;
            if is_failure { Ok(Err(error.to_string())) } else { Err(error) }
        }
    }
}
