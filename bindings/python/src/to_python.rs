//! WCL values as Python objects.

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString};
use wcl::__private::bindings::{Key, Spelling, View, diagnostic_value};
use wcl::Diagnostic;

/// `value` as plain dicts, lists and scalars.
pub fn to_python<'py>(py: Python<'py>, value: View<'_>) -> PyResult<Bound<'py, PyAny>> {
    Builder { py, keys: Vec::new() }.build(value)
}

/// Each diagnostic as a dict.
pub fn diagnostics_to_python<'py>(py: Python<'py>, diagnostics: &[Diagnostic]) -> PyResult<Vec<Bound<'py, PyAny>>> {
    diagnostics.iter().map(|found| to_python(py, (&diagnostic_value(found, Spelling::Snake)).into())).collect()
}

struct Builder<'py> {
    py: Python<'py>,
    /// By [`Key::id`], so that a key is decoded and hashed once, however many blocks have it.
    keys: Vec<Option<Bound<'py, PyString>>>,
}

impl<'py> Builder<'py> {
    fn build(&mut self, value: View<'_>) -> PyResult<Bound<'py, PyAny>> {
        let py = self.py;
        Ok(match value {
            View::Null => py.None().into_bound(py),
            View::Bool(flag) => PyBool::new(py, flag).to_owned().into_any(),
            View::Int(number) => PyInt::new(py, number).into_any(),
            View::Float(number) => PyFloat::new(py, number).into_any(),
            View::Str(text) => PyString::new(py, text).into_any(),
            View::List(elements) => {
                let list = PyList::empty(py);
                for element in elements.iter() {
                    list.append(self.build(element)?)?;
                }
                list.into_any()
            }
            View::Map(entries) => {
                let dict = PyDict::new(py);
                for (key, entry) in entries.iter() {
                    dict.set_item(self.key(key), self.build(entry)?)?;
                }
                dict.into_any()
            }
        })
    }

    fn key(&mut self, key: Key<'_>) -> Bound<'py, PyString> {
        let Some(id) = key.id else { return PyString::new(self.py, key.text) };
        if id >= self.keys.len() {
            self.keys.resize(id + 1, None);
        }
        self.keys[id].get_or_insert_with(|| PyString::new(self.py, key.text)).clone()
    }
}
