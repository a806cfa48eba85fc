//! An evaluated document. Each part becomes Python objects only when it is asked for.

use std::cell::RefCell;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use pyo3::{PyTraverseError, PyVisit};
use wcl::__private::bindings::{Entry, evaluate};
use wcl::Document;
use wcl_operations::{Target, Work};

use crate::host::{Failures, Functions};
use crate::interrupts::CancelToken;
use crate::operations::Request;
use crate::options::read_options;
use crate::shapes::Shapes;

thread_local! {
    /// The documents whose lock this thread holds. A signal handler that waited for one would wait for ever.
    static IN_USE: RefCell<Vec<*const Evaluation>> = const { RefCell::new(Vec::new()) };
}

/// What a `wcl.Document` wraps.
#[pyclass(frozen, module = "wcl._native")]
pub struct Evaluation {
    document: Document,
    functions: Option<Py<PyDict>>,
    /// The causes of its errors.
    failures: Failures,
    shapes: Shapes,
}

impl Evaluation {
    /// Evaluates `entry`, holding the GIL only during calls of the `functions` and of signal handlers.
    pub fn run(
        entry: Entry,
        options: &Bound<'_, PyDict>,
        functions: Option<Py<PyDict>>,
        cancel: Option<&CancelToken>,
    ) -> PyResult<Self> {
        let py = options.py();
        let options = read_options(options, cancel)?;
        let mut host = Functions::new(py, functions.as_ref())?;
        let document = host.serve(py, cancel, |host| evaluate(entry, options, host))?;
        Ok(Self::new(document, functions, host.failures))
    }

    pub fn new(document: Document, functions: Option<Py<PyDict>>, failures: Failures) -> Self {
        Self { document, functions, failures, shapes: Shapes::default() }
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

    fn host(&self, py: Python<'_>, work: Work) -> PyResult<Functions> {
        let mut host = Functions::new(py, self.functions.as_ref().filter(|_| work == Work::Call))?;
        // A document with errors answers with those.
        host.failures = self.failures.iter().map(|failure| failure.clone_ref(py)).collect();
        Ok(host)
    }
}

#[pymethods]
impl Evaluation {
    fn has_errors(&self) -> bool {
        self.document.has_errors()
    }

    /// Runs the operation of this name.
    #[pyo3(signature = (name, *arguments, cancel=None))]
    fn call<'py>(
        &self,
        name: &str,
        arguments: &Bound<'py, PyTuple>,
        cancel: Option<&CancelToken>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let request = Request::new(name, arguments, cancel)?;
        let work = request.work();
        let ask =
            || request.ask(Target::Document(&self.document), self.host(arguments.py(), work)?, Some(&self.shapes));
        if work == Work::Evaluation { self.locked(ask) } else { ask() }
    }

    /// What differs in `new`.
    fn diff<'py>(&self, py: Python<'py>, new: &Self, cancel: Option<&CancelToken>) -> PyResult<Bound<'py, PyAny>> {
        let request = Request::new("diff", &PyTuple::empty(py), cancel)?;
        let faulty = if self.has_errors() { self } else { new };
        let ask =
            || request.ask(Target::Documents(&self.document, &new.document), faulty.host(py, Work::Evaluation)?, None);
        self.locked(|| if std::ptr::eq(self, new) { ask() } else { new.locked(ask) })
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.functions)?;
        self.failures.iter().try_for_each(|failure| visit.call(failure))
    }
}
