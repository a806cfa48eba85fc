//! Keyword arguments as the core's options.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use wcl::__private::bindings::{Spelling, set_option};
use wcl::{ParseOptions, Value};

use crate::from_python::Reader;
use crate::interrupts::{CancelToken, is_interrupted};

/// An unknown name is a `TypeError`, as for any keyword argument, and a value that does not fit is a `ValueError`.
pub fn read_options(keywords: &Bound<'_, PyDict>, cancel: Option<&CancelToken>) -> PyResult<ParseOptions> {
    let mut options = ParseOptions::default();
    for (name, object) in keywords {
        let name: &str = name.extract()?;
        let mut set = |value| set_option(&mut options, name, value, Spelling::Snake).map_err(|why| why.to_string());
        // Null changes nothing, so only the name can be wrong.
        set(Value::Null).map_err(PyTypeError::new_err)?;
        let value = match name {
            "variables" => read_variables(&object)?,
            _ => Reader::new(format!("the option `{name}`")).read(&object)?,
        };
        set(value).map_err(PyValueError::new_err)?;
    }
    options.cancel = cancel.map(|token| token.0.clone());
    options.__tools.is_interrupted = Some(is_interrupted);
    Ok(options)
}

/// An exception names the variable that has no value.
pub fn read_variables(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    Reader::new("the option `variables`").read_entries(object, |name| Reader::new(format!("the variable `{name}`")))
}
