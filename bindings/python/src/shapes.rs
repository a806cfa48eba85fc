//! The keys that a document's calls answer with, again and again.

use std::sync::OnceLock;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use wcl::__private::bindings::View;

use crate::to_python::to_python;

/// Keys can come from the caller's data, so only the first few sets are kept, and no large one.
const MAX_SHAPES: usize = 16;
const MAX_KEY_BYTES: usize = 16 * 1024;

struct Shape {
    keys: Vec<(Box<str>, Py<PyString>)>,
    /// Has `False` for each key. Copying it takes far less than making, hashing and inserting each.
    template: Py<PyDict>,
}

/// It holds only strings, so Python's collector need not see it.
#[derive(Default)]
pub struct Shapes([OnceLock<Box<Shape>>; MAX_SHAPES]);

impl Shapes {
    /// As [`to_python`], but quicker for a map whose keys have been seen.
    pub fn to_python<'py>(&self, py: Python<'py>, value: View<'_>) -> PyResult<Bound<'py, PyAny>> {
        let View::Map(entries) = value else { return to_python(py, value) };
        let texts = || entries.iter().map(|(key, _)| key.text);
        let mut known = self.0.iter().map_while(OnceLock::get);
        let Some(shape) = known.find(|shape| texts().eq(shape.keys.iter().map(|(text, _)| &**text))) else {
            self.learn(py, texts)?;
            return to_python(py, value);
        };
        let dict = shape.template.bind(py).copy()?;
        for ((_, key), (_, entry)) in shape.keys.iter().zip(entries.iter()) {
            if !matches!(entry, View::Bool(false)) {
                dict.set_item(key, to_python(py, entry)?)?;
            }
        }
        Ok(dict.into_any())
    }

    fn learn<'a, Texts: Iterator<Item = &'a str>>(&self, py: Python<'_>, texts: impl Fn() -> Texts) -> PyResult<()> {
        let Some(free) = self.0.iter().find(|slot| slot.get().is_none()) else { return Ok(()) };
        if texts().map(str::len).sum::<usize>() <= MAX_KEY_BYTES {
            let keys: Vec<_> = texts().map(|text| (text.into(), PyString::new(py, text).unbind())).collect();
            let template = PyDict::new(py);
            keys.iter().try_for_each(|(_, key)| template.set_item(key, false))?;
            // Another thread may have been first.
            drop(free.set(Box::new(Shape { keys, template: template.unbind() })));
        }
        Ok(())
    }
}
