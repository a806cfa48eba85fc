//! The core's failures as Python exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use wcl::__private::bindings::{host_failure_of, panic_message};
use wcl::Error;

use crate::host::Failures;
use crate::interrupts::CancelledError;
use crate::to_python::diagnostics_to_python;

/// Runs `work` while other Python threads go on. A panic becomes an exception that `except Exception` catches.
pub fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    py.detach(|| catch_unwind(AssertUnwindSafe(work)))
        .map_err(|panic| PyRuntimeError::new_err(format!("a bug in WCL: {}", panic_message(&*panic))))
}

/// Its cause is the first of the `failures` that the error reports.
pub fn exception(py: Python<'_>, error: &Error, failures: &Failures) -> PyResult<PyErr> {
    Ok(match error {
        Error::Io { path, source } => match source.raw_os_error().filter(|_| cfg!(unix)) {
            // Given a number, `OSError` picks its subclass.
            Some(number) => {
                let reason = py.import("os")?.call_method1("strerror", (number,))?;
                PyOSError::new_err((number, reason.unbind(), path.clone().into_os_string()))
            }
            None => std::io::Error::new(source.kind(), error.to_string()).into(),
        },
        Error::Document(errors) => {
            let cause = errors.iter().find_map(|found| failures.get(host_failure_of(found)? as usize));
            let arguments = (error.to_string(), diagnostics_to_python(py, errors)?, cause);
            PyErr::from_value(py.import("wcl._diagnostics")?.call_method1("error_from", arguments)?)
        }
        Error::Cancelled => CancelledError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    })
}
