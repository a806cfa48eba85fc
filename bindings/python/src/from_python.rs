//! Python objects as WCL values.

use pyo3::PyTypeInfo;
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyFloat, PyInt, PyList, PyMapping, PyString, PyTuple};
use wcl::__private::bindings::MAX_NESTING;
use wcl::{Map, Value};

use crate::stack::check_stack;

/// A list that holds another twice over, sixty times, is small in Python and endless as a copy.
const MAX_BYTES: usize = 1 << 30;

/// Copies one object, and names it in the exception if it has no WCL value.
pub struct Reader {
    subject: String,
    takes_paths: bool,
    bytes_left: usize,
}

impl Reader {
    /// `subject` starts the messages, as in "the variable `x`".
    pub fn new(subject: String) -> Self {
        Self { subject, takes_paths: false, bytes_left: MAX_BYTES }
    }

    /// A reader for which a path-like is a string.
    pub fn with_paths(subject: String) -> Self {
        Self { takes_paths: true, ..Self::new(subject) }
    }

    /// The object's value.
    pub fn read(mut self, object: &Bound<'_, PyAny>) -> PyResult<Value> {
        self.value(object, 0)
    }

    /// A mapping's entries, each read by the reader that `reader_for` gives for its key.
    pub fn read_entries(mut self, object: &Bound<'_, PyAny>, reader_for: fn(&str) -> Self) -> PyResult<Value> {
        match object.cast::<PyMapping>() {
            Ok(mapping) => self.map(mapping, |_, key, entry| reader_for(key).read(entry)),
            Err(_) => self.read(object),
        }
    }

    fn value(&mut self, object: &Bound<'_, PyAny>, depth: usize) -> PyResult<Value> {
        self.spend(size_of::<Value>())?;
        if object.is_none() {
            Ok(Value::Null)
        } else if let Ok(flag) = object.cast::<PyBool>() {
            Ok(Value::Bool(flag.is_true()))
        } else if object.is_instance_of::<PyInt>() {
            object.extract().map(Value::Int).map_err(|_| self.refuse::<PyOverflowError>("holds an int beyond 64 bits"))
        } else if let Ok(number) = object.cast::<PyFloat>() {
            Ok(Value::Float(number.value()))
        } else if let Some(text) = self.text(object)? {
            Ok(Value::String(text))
        } else if object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>() {
            let depth = self.below(depth)?;
            let mut elements = Vec::new();
            for element in object.try_iter()? {
                elements.push(self.value(&element?, depth)?);
            }
            Ok(Value::List(elements))
        } else if let Ok(mapping) = object.cast::<PyMapping>() {
            let depth = self.below(depth)?;
            self.map(mapping, |reader, _, entry| reader.value(entry, depth))
        } else {
            let found = object.get_type().name()?;
            Err(self.refuse::<PyTypeError>(&format!("holds an object of type `{found}`, which is no WCL value")))
        }
    }

    fn map(
        &mut self,
        mapping: &Bound<'_, PyMapping>,
        read_entry: impl Fn(&mut Self, &str, &Bound<'_, PyAny>) -> PyResult<Value>,
    ) -> PyResult<Value> {
        let mut entries = Map::new();
        for item in mapping.items()? {
            let (key, entry): (Bound<'_, PyAny>, Bound<'_, PyAny>) = item.extract()?;
            let Some(key) = self.text(&key)? else {
                let found = key.get_type().name()?;
                return Err(self.refuse::<PyTypeError>(&format!("has a key of type `{found}`; keys must be strings")));
            };
            if entries.contains_key(&key) {
                return Err(self.refuse::<PyValueError>(&format!("has the key {key:?} twice")));
            }
            let entry = read_entry(self, &key, &entry)?;
            entries.insert(key, entry);
        }
        Ok(Value::Map(entries))
    }

    fn text(&mut self, object: &Bound<'_, PyAny>) -> PyResult<Option<String>> {
        if let Ok(text) = object.cast::<PyString>() {
            let text = text.to_str().map_err(|_| self.refuse::<PyValueError>("holds a string with a surrogate"))?;
            self.spend(text.len())?;
            Ok(Some(text.to_owned()))
        } else if self.takes_paths && object.hasattr("__fspath__")? {
            self.text(&object.py().import("os")?.call_method1("fsdecode", (object,))?)
        } else {
            Ok(None)
        }
    }

    fn below(&self, depth: usize) -> PyResult<usize> {
        if depth == MAX_NESTING {
            let why = format!("contains itself, or nests deeper than the limit of {MAX_NESTING} levels");
            return Err(self.refuse::<PyValueError>(&why));
        }
        check_stack(depth)?;
        Ok(depth + 1)
    }

    fn spend(&mut self, bytes: usize) -> PyResult<()> {
        let left = self.bytes_left.checked_sub(bytes);
        self.bytes_left = left.ok_or_else(|| self.refuse::<PyValueError>("is larger than the limit of 1 GiB"))?;
        Ok(())
    }

    fn refuse<Exception: PyTypeInfo>(&self, why: &str) -> PyErr {
        PyErr::new::<Exception, _>(format!("{} {why}", self.subject))
    }
}
