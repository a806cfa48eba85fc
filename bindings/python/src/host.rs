//! Python callables as a document's functions.

use std::collections::BTreeMap;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use wcl::__private::bindings::Host;
use wcl::Value;

use crate::from_python::Reader;
use crate::to_python::to_python;

/// The functions of one evaluation.
pub struct Functions {
    callables: BTreeMap<String, Py<PyAny>>,
    /// A `KeyboardInterrupt` or the like, which is meant for the program and must not end as a diagnostic.
    interruption: Option<PyErr>,
}

impl Functions {
    /// Takes a dict of names to callables.
    pub fn new(callables: &Bound<'_, PyDict>) -> PyResult<Self> {
        Ok(Self { callables: callables.extract()?, interruption: None })
    }

    /// Raises what interrupted a function, if anything did.
    pub fn finish(self) -> PyResult<()> {
        self.interruption.map_or(Ok(()), Err)
    }
}

impl Host for Functions {
    fn function_names(&self) -> Vec<String> {
        self.callables.keys().cloned().collect()
    }

    fn call(&mut self, name: &str, arguments: Vec<Value>) -> Result<Value, String> {
        if self.interruption.is_some() {
            return Err("interrupted".to_owned());
        }
        Python::attach(|py| {
            call(self.callables[name].bind(py), arguments).map_err(|error| {
                let message = error.to_string();
                if !error.is_instance_of::<PyException>(py) {
                    self.interruption = Some(error);
                }
                message
            })
        })
    }
}

fn call(callable: &Bound<'_, PyAny>, arguments: Vec<Value>) -> PyResult<Value> {
    let arguments = to_python(callable.py(), (&Value::List(arguments)).into())?;
    Reader::new("the result".to_owned()).read(&callable.call1((arguments,))?)
}
