//! `wcl._native`, on which the Python package is built. Its types are in `python/wcl/_native.pyi`.

#![forbid(unsafe_code)]

mod compilation;
mod errors;
mod evaluation;
mod from_python;
mod host;
mod interrupts;
mod operations;
mod options;
mod shapes;
mod stack;
mod to_python;

#[pyo3::pymodule]
mod _native {
    use std::path::PathBuf;

    use pyo3::prelude::*;
    use pyo3::types::{PyDict, PyTuple};
    use wcl::__private::bindings::{DeepValue, Entry};
    use wcl_operations::Target;

    #[pymodule_export]
    use crate::compilation::Compilation;
    #[pymodule_export]
    use crate::evaluation::Evaluation;
    use crate::from_python::Reader;
    use crate::host::Functions;
    #[pymodule_export]
    use crate::interrupts::{CancelToken, CancelledError};
    use crate::operations::Request;
    use crate::to_python::to_python;

    #[pymodule_export]
    const VERSION: &str = wcl::__private::bindings::VERSION;

    #[pyfunction]
    fn parse(
        source: String,
        options: &Bound<'_, PyDict>,
        functions: Option<Py<PyDict>>,
        cancel: Option<&CancelToken>,
    ) -> PyResult<Evaluation> {
        Evaluation::run(Entry::Text(source), options, functions, cancel)
    }

    #[pyfunction]
    fn parse_file(
        path: PathBuf,
        options: &Bound<'_, PyDict>,
        functions: Option<Py<PyDict>>,
        cancel: Option<&CancelToken>,
    ) -> PyResult<Evaluation> {
        Evaluation::run(Entry::File(path), options, functions, cancel)
    }

    #[pyfunction]
    fn compile(
        source: String,
        options: &Bound<'_, PyDict>,
        functions: Option<Py<PyDict>>,
        cancel: Option<&CancelToken>,
    ) -> PyResult<Compilation> {
        Compilation::new(Entry::Text(source), options, functions, cancel)
    }

    #[pyfunction]
    fn compile_file(
        path: PathBuf,
        options: &Bound<'_, PyDict>,
        functions: Option<Py<PyDict>>,
        cancel: Option<&CancelToken>,
    ) -> PyResult<Compilation> {
        Compilation::new(Entry::File(path), options, functions, cancel)
    }

    #[pyfunction]
    fn format(py: Python<'_>, source: &str) -> PyResult<String> {
        Functions::default().serve(py, None, |_| wcl::format(source))
    }

    #[pyfunction]
    fn dumps<'py>(data: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        Request::new("dumps", &PyTuple::new(data.py(), [data])?, None)?.ask(Target::Nothing, Functions::default(), None)
    }

    /// A copy made of dicts, lists and scalars. `subject` names it in an exception.
    #[pyfunction]
    fn snapshot<'py>(value: &Bound<'py, PyAny>, subject: String) -> PyResult<Bound<'py, PyAny>> {
        to_python(value.py(), (&DeepValue(Reader::new(subject).read(value)?).0).into())
    }

    /// The bytes left on this thread's stack, where the system tells.
    #[pyfunction]
    fn remaining_stack() -> Option<usize> {
        stacker::remaining_stack()
    }
}
