//! WCL values as Python objects.

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString};
use wcl::__private::bindings::{Key, Spelling, View, diagnostic_value};
use wcl::Diagnostic;
use wcl_operations::Answer;

use crate::stack::check_stack;

/// `value` as plain dicts, lists and scalars.
pub fn to_python<'py>(py: Python<'py>, value: View<'_>) -> PyResult<Bound<'py, PyAny>> {
    Builder { py, keys: Vec::new() }.build(value, 0).map_err(|error| *error)
}

/// An operation's answer.
pub fn answer_to_python<'py>(py: Python<'py>, answer: Answer<'_>) -> PyResult<Bound<'py, PyAny>> {
    match answer {
        Answer::View(view) => to_python(py, view),
        Answer::Lent(lent) => to_python(py, lent.view()),
        Answer::Value(value) => to_python(py, (&value.0).into()),
        Answer::Text(text) => Ok(PyString::new(py, &text).into_any()),
        Answer::Paths(paths) => paths.into_pyobject(py),
    }
}

/// Each diagnostic as a dict.
pub fn diagnostics_to_python<'py>(py: Python<'py>, diagnostics: &[Diagnostic]) -> PyResult<Vec<Bound<'py, PyAny>>> {
    diagnostics.iter().map(|found| to_python(py, (&diagnostic_value(found, Spelling::Snake)).into())).collect()
}

/// The error is boxed so that the result fits in registers, and each level of a deep value takes little stack.
type Built<'py> = Result<Bound<'py, PyAny>, Box<PyErr>>;

struct Builder<'py> {
    py: Python<'py>,
    /// By [`Key::id`], so that a key is decoded and hashed once, however many blocks have it.
    keys: Vec<Option<Bound<'py, PyString>>>,
}

impl<'py> Builder<'py> {
    /// Inlined, so that a scalar costs no call but Python's.
    #[inline(always)]
    fn build(&mut self, value: View<'_>, depth: usize) -> Built<'py> {
        let py = self.py;
        match value {
            View::Null => Ok(py.None().into_bound(py)),
            View::Bool(flag) => Ok(PyBool::new(py, flag).to_owned().into_any()),
            View::Int(number) => Ok(PyInt::new(py, number).into_any()),
            View::Float(number) => Ok(PyFloat::new(py, number).into_any()),
            View::Str(text) => Ok(PyString::new(py, text).into_any()),
            View::List(elements) => self.list(elements.iter(), depth),
            View::Map(entries) => self.dict(entries.iter(), depth),
        }
    }

    #[inline(never)]
    fn list<'a>(&mut self, elements: impl Iterator<Item = View<'a>>, depth: usize) -> Built<'py> {
        check_stack(depth)?;
        let list = PyList::empty(self.py);
        for element in elements {
            list.append(self.build(element, depth + 1)?)?;
        }
        Ok(list.into_any())
    }

    #[inline(never)]
    fn dict<'a>(&mut self, entries: impl Iterator<Item = (Key<'a>, View<'a>)>, depth: usize) -> Built<'py> {
        check_stack(depth)?;
        let dict = PyDict::new(self.py);
        for (key, entry) in entries {
            let entry = self.build(entry, depth + 1)?;
            match key.id {
                Some(id) => dict.set_item(self.shared_key(id, key.text), entry)?,
                None => dict.set_item(key.text, entry)?,
            }
        }
        Ok(dict.into_any())
    }

    #[inline]
    fn shared_key(&mut self, id: usize, text: &str) -> &Bound<'py, PyString> {
        if id >= self.keys.len() {
            self.keys.resize((id + 1).next_power_of_two(), None);
        }
        self.keys[id].get_or_insert_with(|| PyString::new(self.py, text))
    }
}
