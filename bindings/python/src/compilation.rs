//! A compiled document.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use pyo3::{PyTraverseError, PyVisit};
use wcl::__private::bindings::{Entry, check_value};
use wcl::{Error, Map, Program, Value};
use wcl_operations::Target;

use crate::evaluation::Evaluation;
use crate::host::Functions;
use crate::interrupts::{CancelToken, stopped_by};
use crate::operations::Request;
use crate::options::{read_options, read_variables};

/// What a `wcl.Program` wraps.
#[pyclass(frozen, module = "wcl._native")]
pub struct Compilation {
    program: Program,
    functions: Option<Py<PyDict>>,
}

impl Compilation {
    pub fn new(
        entry: Entry,
        options: &Bound<'_, PyDict>,
        functions: Option<Py<PyDict>>,
        cancel: Option<&CancelToken>,
    ) -> PyResult<Self> {
        let py = options.py();
        let options = read_options(options, cancel)?;
        let mut host = Functions::new(py, functions.as_ref())?;
        Ok(Self { program: host.serve(py, cancel, |host| Program::new(entry, options, host))?, functions })
    }
}

#[pymethods]
impl Compilation {
    fn run(&self, variables: &Bound<'_, PyAny>, cancel: Option<&CancelToken>) -> PyResult<Evaluation> {
        let py = variables.py();
        let variables = match read_variables(variables)? {
            Value::Null => Map::new(),
            Value::Map(variables) => variables,
            _ => return Err(PyTypeError::new_err("the variables must be a mapping, a dataclass or a model")),
        };
        let mut host = Functions::new(py, self.functions.as_ref())?;
        let document = host.serve(py, cancel, |host| {
            for (name, value) in &variables {
                check_value(value).map_err(|why| Error::Invalid(format!("the variable `{name}` {why}")))?;
            }
            Ok(self.program.run_with(variables, host, stopped_by(cancel)))
        })?;
        Ok(Evaluation::new(document, self.functions.as_ref().map(|functions| functions.clone_ref(py)), host.failures))
    }

    /// Runs the operation of this name.
    #[pyo3(signature = (name, *arguments, cancel=None))]
    fn call<'py>(
        &self,
        name: &str,
        arguments: &Bound<'py, PyTuple>,
        cancel: Option<&CancelToken>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let host = Functions::new(arguments.py(), self.functions.as_ref())?;
        Request::new(name, arguments, cancel)?.ask(Target::Program(&self.program), host, None)
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.functions)
    }
}
