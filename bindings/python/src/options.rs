//! Keyword arguments as the core's options.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use wcl::__private::bindings::{Spelling, set_option};
use wcl::{ParseOptions, Value};

use crate::from_python::Reader;

/// An unknown name is a `TypeError`, as for any keyword argument, and a value that does not fit is a `ValueError`.
pub fn read_options(keywords: &Bound<'_, PyDict>) -> PyResult<ParseOptions> {
    let mut options = ParseOptions::default();
    for (name, object) in keywords {
        let name: &str = name.extract()?;
        let mut set = |value| set_option(&mut options, name, value, Spelling::Snake).map_err(|why| why.to_string());
        // Null changes nothing, so only the name can be wrong.
        set(Value::Null).map_err(PyTypeError::new_err)?;
        let subject = format!("the option `{name}`");
        let value = match name {
            "variables" => Reader::new(subject).read_entries(&object, variable_reader)?,
            _ => Reader::with_paths(subject).read(&object)?,
        };
        set(value).map_err(PyValueError::new_err)?;
    }
    Ok(options)
}

fn variable_reader(name: &str) -> Reader {
    Reader::new(format!("the variable `{name}`"))
}
