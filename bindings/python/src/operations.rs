//! The core's table of operations, with Python's arguments and results.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};
use wcl::__private::bindings::Spelling;
use wcl::Value;
use wcl_operations::{Answer, Operation, Parameter, Target, Work};

use crate::errors::exception;
use crate::from_python::Reader;
use crate::host::Functions;
use crate::interrupts::{CancelToken, stopped_by};
use crate::shapes::Shapes;
use crate::to_python::answer_to_python;

/// An operation with its arguments.
pub struct Request<'a, 'py> {
    py: Python<'py>,
    operation: &'static Operation,
    arguments: Vec<Value>,
    cancel: Option<&'a CancelToken>,
}

impl<'a, 'py> Request<'a, 'py> {
    pub fn new(name: &str, objects: &Bound<'py, PyTuple>, cancel: Option<&'a CancelToken>) -> PyResult<Self> {
        let operation = Operation::named(name).map_err(|why| PyValueError::new_err(why.to_string()))?;
        let read = |(object, parameter): (Bound<'py, PyAny>, &Parameter)| match parameter {
            Parameter::Text(subject) if !object.is_instance_of::<PyString>() => {
                Err(PyTypeError::new_err(format!("{subject} must be a str, not {}", object.get_type().name()?)))
            }
            Parameter::Text(_) => object.extract().map(Value::String),
            Parameter::Data(subject) => Reader::new(*subject).read(&object),
        };
        let arguments = objects.iter().zip(operation.parameters).map(read).collect::<PyResult<_>>()?;
        Ok(Self { py: objects.py(), operation, arguments, cancel })
    }

    pub fn work(&self) -> Work {
        self.operation.work
    }

    /// The answer. Other threads run meanwhile, unless it is only looked up.
    pub fn ask(&self, target: Target<'_>, mut host: Functions, shapes: Option<&Shapes>) -> PyResult<Bound<'py, PyAny>> {
        let Self { py, operation, ref arguments, cancel } = *self;
        let ask =
            |host: &mut Functions| operation.ask(target, arguments, Spelling::Snake, stopped_by(cancel), host.if_any());
        let answer = match operation.work {
            Work::Lookup => ask(&mut host).or_else(|error| Err(exception(py, &error, &host.failures)?)),
            _ => host.serve(py, cancel, ask),
        };
        match (answer?, shapes) {
            (Answer::Lent(lent), Some(shapes)) => shapes.to_python(py, lent.view()),
            (answer, _) => answer_to_python(py, answer),
        }
    }
}
