//! An evaluated document. Each part becomes Python objects only when it is asked for.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use wcl::__private::bindings::{Entry, block_value, evaluate, explanation_value, values_view};
use wcl::{Document, Error, Value};

use crate::errors::run_core;
use crate::host::Functions;
use crate::options::read_options;
use crate::to_python::{diagnostics_to_python, to_python};

/// What a `wcl.Document` wraps. The box keeps copies of a large struct off the stack.
#[pyclass(frozen, module = "wcl._native")]
pub struct Evaluation(Box<Document>);

impl Evaluation {
    /// Evaluates `entry`, holding the GIL only during calls of the `functions`.
    pub fn run(entry: Entry, options: &Bound<'_, PyDict>, functions: &Bound<'_, PyDict>) -> PyResult<Self> {
        let py = options.py();
        let options = read_options(options)?;
        let mut host = Functions::new(functions)?;
        let document = run_core(py, || evaluate(entry, options, &mut host).map(Box::new));
        host.finish()?;
        document.map(Self)
    }
}

#[pymethods]
impl Evaluation {
    fn values<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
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

    fn blocks<'py>(&self, py: Python<'py>, kind: Option<&str>) -> PyResult<Bound<'py, PyAny>> {
        answer(py, || {
            let blocks = kind.map_or_else(|| self.0.blocks(), |kind| self.0.blocks_of_type(kind));
            Ok(Value::List(blocks.into_iter().map(block_value).collect()))
        })
    }

    fn query<'py>(&self, py: Python<'py>, pipeline: &str) -> PyResult<Bound<'py, PyAny>> {
        answer(py, || self.0.query(pipeline))
    }

    fn explain<'py>(&self, py: Python<'py>, path: &str) -> PyResult<Bound<'py, PyAny>> {
        answer(py, || Ok(explanation_value(&self.0.explain(path)?)))
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        run_core(py, || Ok(self.0.to_json()))
    }
}

fn answer(py: Python<'_>, work: impl FnOnce() -> Result<Value, Error> + Send) -> PyResult<Bound<'_, PyAny>> {
    to_python(py, (&run_core(py, work)?).into())
}
