//! An evaluated document. Each part becomes Python objects only when it is asked for.

use std::cell::RefCell;
use std::path::PathBuf;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use wcl::__private::bindings::{DeepValue, Entry, block_value, evaluate, explanation_value, values_view, with_stack};
use wcl::{Document, Error, Value};

use crate::errors::run_core;
use crate::host::Functions;
use crate::interrupts::{CancelToken, is_interrupted, watching};
use crate::options::read_options;
use crate::to_python::{diagnostics_to_python, to_python};

type Answer<'py> = PyResult<Bound<'py, PyAny>>;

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
    fn locked<T: Send>(
        &self,
        py: Python<'_>,
        cancel: Option<&CancelToken>,
        work: impl FnOnce() -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let address = std::ptr::from_ref(self);
        if IN_USE.with_borrow(|in_use| in_use.contains(&address)) {
            return Err(PyRuntimeError::new_err("a signal handler cannot use the document whose call it interrupted"));
        }
        IN_USE.with_borrow_mut(|in_use| in_use.push(address));
        let outcome = watching(cancel, || run_core(py, work));
        IN_USE.with_borrow_mut(|in_use| in_use.retain(|other| *other != address));
        outcome?
    }

    fn answer<'py>(
        &self,
        py: Python<'py>,
        cancel: Option<&CancelToken>,
        work: impl FnOnce() -> Result<Value, Error> + Send,
    ) -> Answer<'py> {
        to_python(py, (&self.locked(py, cancel, || work().map(DeepValue))?.0).into())
    }
}

#[pymethods]
impl Evaluation {
    fn values<'py>(&self, py: Python<'py>) -> Answer<'py> {
        to_python(py, values_view(&self.0))
    }

    fn has_errors(&self) -> bool {
        self.0.has_errors()
    }

    fn raise_errors(&self, py: Python<'_>) -> PyResult<()> {
        if !self.0.has_errors() {
            return Ok(());
        }
        run_core(py, || Err(Error::Document(self.0.errors().into_iter().cloned().collect())))
    }

    fn diagnostics<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        diagnostics_to_python(py, &self.0.diagnostics)
    }

    fn files(&self) -> &[PathBuf] {
        self.0.files()
    }

    fn blocks<'py>(&self, py: Python<'py>, kind: Option<&str>) -> Answer<'py> {
        self.answer(py, None, || {
            with_stack(|| {
                let blocks = kind.map_or_else(|| self.0.blocks(), |kind| self.0.blocks_of_type(kind));
                Ok(Value::List(blocks.into_iter().map(block_value).collect()))
            })
        })
    }

    fn query<'py>(&self, py: Python<'py>, pipeline: &str, cancel: Option<&CancelToken>) -> Answer<'py> {
        self.answer(py, cancel, || self.0.query(pipeline))
    }

    fn evaluate<'py>(&self, py: Python<'py>, expression: &str, cancel: Option<&CancelToken>) -> Answer<'py> {
        self.answer(py, cancel, || self.0.evaluate(expression))
    }

    fn explain<'py>(&self, py: Python<'py>, path: &str) -> Answer<'py> {
        self.answer(py, None, || {
            let explanation = self.0.explain(path)?;
            Ok(with_stack(move || explanation_value(&explanation)))
        })
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        run_core(py, || Ok(self.0.to_json()))
    }

    fn to_yaml(&self, py: Python<'_>) -> PyResult<String> {
        run_core(py, || Ok(self.0.to_yaml()))
    }

    fn to_toml(&self, py: Python<'_>) -> PyResult<String> {
        self.locked(py, None, || self.0.to_toml())
    }
}
