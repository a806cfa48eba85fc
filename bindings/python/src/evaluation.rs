//! An evaluated document. Each part becomes Python objects only when it is asked for.

use std::cell::RefCell;

use pyo3::exceptions::{PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple};
use wcl::__private::bindings::{Cancel, Entry, Spelling, evaluate};
use wcl::{Document, Value};
use wcl_operations::{Operation, Parameter, Work};

use crate::errors::{exception, run_core};
use crate::from_python::Reader;
use crate::host::Functions;
use crate::interrupts::{CancelToken, is_interrupted, watching};
use crate::options::read_options;
use crate::to_python::answer_to_python;

thread_local! {
    /// The documents whose lock this thread holds. A signal handler that waited for one would wait for ever.
    static IN_USE: RefCell<Vec<*const Evaluation>> = const { RefCell::new(Vec::new()) };
}

/// What a `wcl.Document` wraps.
#[pyclass(frozen, module = "wcl._native")]
pub struct Evaluation(Document);

impl Evaluation {
    /// Evaluates `entry`, holding the GIL only during calls of the `functions` and of signal handlers.
    pub fn run(
        entry: Entry,
        options: &Bound<'_, PyDict>,
        functions: Option<&Bound<'_, PyDict>>,
        cancel: Option<&CancelToken>,
    ) -> PyResult<Self> {
        let py = options.py();
        let mut options = read_options(options)?;
        options.cancel = cancel.map(|token| token.0.clone());
        options.__tools.is_interrupted = Some(is_interrupted);
        let mut host = Functions::new(functions)?;
        watching(cancel, || run_core(py, || evaluate(entry, options, &mut host)))?.map(Self)
    }

    /// Runs `work`, which takes the document's lock.
    fn locked<T>(&self, work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
        let address = std::ptr::from_ref(self);
        if IN_USE.with_borrow(|in_use| in_use.contains(&address)) {
            return Err(PyRuntimeError::new_err("a signal handler cannot use the document whose call it interrupted"));
        }
        IN_USE.with_borrow_mut(|in_use| in_use.push(address));
        let outcome = work();
        IN_USE.with_borrow_mut(|in_use| in_use.retain(|other| *other != address));
        outcome
    }
}

#[pymethods]
impl Evaluation {
    fn has_errors(&self) -> bool {
        self.0.has_errors()
    }

    /// Runs the operation of this name.
    #[pyo3(signature = (name, *arguments, cancel=None))]
    fn call<'py>(
        &self,
        name: &str,
        arguments: &Bound<'py, PyTuple>,
        cancel: Option<&CancelToken>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = arguments.py();
        let operation = Operation::named(name).map_err(|why| PyValueError::new_err(why.to_string()))?;
        let read = |(object, parameter): (Bound<'py, PyAny>, &Parameter)| match parameter {
            Parameter::Text(subject) if !object.is_instance_of::<PyString>() => {
                Err(PyTypeError::new_err(format!("{subject} must be a str, not {}", object.get_type().name()?)))
            }
            Parameter::Text(_) => object.extract().map(Value::String),
            Parameter::Data(subject) => Reader::new((*subject).to_owned()).read(&object),
        };
        let arguments: Vec<Value> = arguments.iter().zip(operation.parameters).map(read).collect::<PyResult<_>>()?;
        let stop = Cancel { token: cancel.map(|token| token.0.clone()), is_interrupted: Some(is_interrupted) };
        let call = || operation.call(&self.0, &arguments, Spelling::Snake, stop.clone());
        let detached = || watching(cancel, || run_core(py, call))?;
        let answer = match operation.work {
            Work::Lookup => call().or_else(|error| Err(exception(py, &error)?)),
            Work::Writing | Work::Call => detached(),
            Work::Evaluation => self.locked(detached),
        };
        answer_to_python(py, answer?)
    }
}
