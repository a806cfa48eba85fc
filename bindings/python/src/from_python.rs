//! Python objects as WCL values.

use std::borrow::Cow;

use pyo3::PyTypeInfo;
use pyo3::exceptions::{PyOverflowError, PyRecursionError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyMapping, PyString, PyTuple};
use wcl::__private::bindings::MAX_NESTING;
use wcl::{Map, Value};

use crate::stack::{check_stack, is_stack_used_up};

/// A list that holds another twice over, sixty times, is small in Python and endless as a copy.
const MAX_BYTES: usize = 1 << 30;

/// Copies one object, and names it in the exception if it has no WCL value.
pub struct Reader {
    subject: Cow<'static, str>,
    bytes_left: usize,
}

impl Reader {
    /// `subject` starts the messages, as in "the variable `x`".
    pub fn new(subject: impl Into<Cow<'static, str>>) -> Self {
        Self { subject: subject.into(), bytes_left: MAX_BYTES }
    }

    /// The object's value.
    pub fn read(mut self, object: &Bound<'_, PyAny>) -> PyResult<Value> {
        self.value(object, 0)
    }

    /// A mapping's entries, each read by the reader that `reader_for` gives for its key.
    pub fn read_entries(mut self, object: &Bound<'_, PyAny>, reader_for: fn(&str) -> Self) -> PyResult<Value> {
        let plain = if object.is_none() || object.is_instance_of::<PyDict>() { None } else { self.plain(object)? };
        match plain.as_ref().unwrap_or(object).cast::<PyMapping>() {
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
        } else if let Some(plain) = self.plain(object)? {
            self.value(&plain, depth)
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
            let plain = if key.is_instance_of::<PyString>() { None } else { self.plain(&key)? };
            let Some(key) = self.text(plain.as_ref().unwrap_or(&key))? else {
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
        } else {
            Ok(None)
        }
    }

    /// What stands for a dataclass, a date or the like. Its top level is of a type that needs no such step.
    fn plain<'py>(&self, object: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
        static PLAIN: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        let py = object.py();
        if is_stack_used_up() {
            return Err(self.refuse::<PyRecursionError>("nests deeper than this thread's stack allows"));
        }
        let plain = PLAIN.import(py, "wcl._values", "plain")?.call1((object, &*self.subject))?;
        Ok((!plain.is(object)).then_some(plain))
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
