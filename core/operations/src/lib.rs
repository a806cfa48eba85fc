//! What a binding can ask of a document, by name. CONTRIBUTING.md has the recipe for one more operation.

#![forbid(unsafe_code)]

mod answer;
// It needs the tracer, which is too large for the browser's module.
#[cfg(not(target_arch = "wasm32"))]
mod location;
mod table;

pub use answer::Answer;
pub use table::OPERATIONS;
use wcl::__private::bindings::{Cancel, Cancellable, Spelling, abbreviate, with_stack};
use wcl::{Document, Error, Value};

/// A row of [`OPERATIONS`].
pub struct Operation {
    pub name: &'static str,
    pub parameters: &'static [Parameter],
    pub work: Work,
    run: for<'a> fn(&Call<'a, '_>) -> Result<Answer<'a>, Error>,
}

/// What an argument must be, with the words by which an error names it.
#[derive(Clone, Copy, Debug)]
pub enum Parameter {
    Text(&'static str),
    Data(&'static str),
}

impl Parameter {
    /// Such as "the query".
    pub fn subject(self) -> &'static str {
        let (Self::Text(subject) | Self::Data(subject)) = self;
        subject
    }
}

/// What an operation costs, so that a binding can spare the cheap ones its precautions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    /// It hands over what is there, and needs little stack.
    Lookup,
    /// It walks all values.
    Writing,
    /// It takes the document's lock, and may make the document grow.
    Evaluation,
}

/// What a row's function gets.
struct Call<'a, 'b> {
    operation: &'static Operation,
    target: Cancellable<'a>,
    /// One for each parameter.
    arguments: &'b [Value],
    spelling: Spelling,
}

impl Operation {
    /// The operation of this name.
    pub fn named(name: &str) -> Result<&'static Self, Error> {
        OPERATIONS.iter().find(|operation| operation.name == name).ok_or_else(|| {
            let names: Vec<&str> = OPERATIONS.iter().map(|operation| operation.name).collect();
            Error::Invalid(format!("unknown operation `{}`; the operations are {}", abbreviate(name), names.join(", ")))
        })
    }

    /// Runs it, on any stack. The keys of the records in its answer have the given `spelling`.
    pub fn call<'a>(
        &'static self,
        document: &'a Document,
        arguments: &[Value],
        spelling: Spelling,
        cancel: Cancel,
    ) -> Result<Answer<'a>, Error> {
        if arguments.len() != self.parameters.len() {
            let subjects: Vec<&str> = self.parameters.iter().map(|parameter| parameter.subject()).collect();
            let wanted = if subjects.is_empty() { "no arguments".to_owned() } else { subjects.join(", ") };
            return Err(Error::Invalid(format!("`{}` takes {wanted}, but got {}", self.name, arguments.len())));
        }
        if cancel.is_requested() {
            return Err(Error::Cancelled);
        }
        let call = Call { operation: self, target: Cancellable { document, cancel }, arguments, spelling };
        if self.work == Work::Lookup { (self.run)(&call) } else { with_stack(|| (self.run)(&call)) }
    }
}

impl<'a> Call<'a, '_> {
    fn document(&self) -> &'a Document {
        self.target.document
    }

    fn text(&self, position: usize) -> Result<&str, Error> {
        self.arguments[position].as_str().ok_or_else(|| self.wrong(position, "a string"))
    }

    fn wrong(&self, position: usize, wanted: &str) -> Error {
        Error::Invalid(format!("{} must be {wanted}", self.operation.parameters[position].subject()))
    }
}
