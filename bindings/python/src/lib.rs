//! `wcl._native`, on which the Python package is built. Its types are in `python/wcl/_native.pyi`.

#![forbid(unsafe_code)]

mod errors;
mod evaluation;
mod from_python;
mod host;
mod interrupts;
mod options;
mod stack;
mod to_python;

#[pyo3::pymodule]
mod _native {
    use std::path::PathBuf;

    use pyo3::prelude::*;
    use pyo3::types::PyDict;
    use wcl::__private::bindings::Entry;

    use crate::errors::run_core;
    #[pymodule_export]
    use crate::evaluation::Evaluation;
    #[pymodule_export]
    use crate::interrupts::{CancelToken, CancelledError};

    #[pymodule_export]
    const VERSION: &str = wcl::__private::bindings::VERSION;

    #[pyfunction]
    fn parse(
        source: String,
        options: &Bound<'_, PyDict>,
        functions: Option<&Bound<'_, PyDict>>,
        cancel: Option<&CancelToken>,
    ) -> PyResult<Evaluation> {
        Evaluation::run(Entry::Text(source), options, functions, cancel)
    }

    #[pyfunction]
    fn parse_file(
        path: PathBuf,
        options: &Bound<'_, PyDict>,
        functions: Option<&Bound<'_, PyDict>>,
        cancel: Option<&CancelToken>,
    ) -> PyResult<Evaluation> {
        Evaluation::run(Entry::File(path), options, functions, cancel)
    }

    #[pyfunction]
    fn format(py: Python<'_>, source: &str) -> PyResult<String> {
        run_core(py, || wcl::format(source))
    }

    /// The bytes left on this thread's stack, where the system tells.
    #[pyfunction]
    fn remaining_stack() -> Option<usize> {
        stacker::remaining_stack()
    }
}
