//! What a binding can ask of a document or a program, by name. CONTRIBUTING.md has the recipe for one more operation.

#![forbid(unsafe_code)]

mod answer;
mod table;
// They need the tracer and the tooling, which are too large for the browser's main module.
#[cfg(any(not(target_arch = "wasm32"), feature = "tools"))]
mod tools;

pub use answer::Answer;
use wcl::__private::bindings::{Cancel, Cancellable, Host, NoHost, Spelling, abbreviate, with_stack_and_host};
use wcl::{Document, Error, Map, Program, Value};

/// A row of the table. See [`Operation::all`].
pub struct Operation {
    pub name: &'static str,
    pub parameters: &'static [Parameter],
    pub work: Work,
    run: Run,
}

type Run = for<'a> fn(&mut Call<'a, '_>) -> Result<Answer<'a>, Error>;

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
    /// It walks all values, or looks at the disk.
    Writing,
    /// It may take the document's lock, and make the document grow.
    Evaluation,
    /// It evaluates without a lock, often for only microseconds, and may call the host's functions.
    Call,
}

/// What an operation is asked of.
#[derive(Clone, Copy)]
pub enum Target<'a> {
    Nothing,
    Document(&'a Document),
    /// An old one and a new one.
    Documents(&'a Document, &'a Document),
    Program(&'a Program),
}

/// What a row's function gets.
struct Call<'a, 'b> {
    operation: &'static Operation,
    target: Target<'a>,
    /// One for each parameter.
    arguments: &'b [Value],
    spelling: Spelling,
    cancel: Cancel,
    host: Option<&'b mut dyn Host>,
}

const fn row(name: &'static str, parameters: &'static [Parameter], work: Work, run: Run) -> Operation {
    Operation { name, parameters, work, run }
}

impl Operation {
    /// Every operation of this build: the evaluator's, and then the tools'.
    pub fn all() -> impl Iterator<Item = &'static Self> {
        #[cfg(any(not(target_arch = "wasm32"), feature = "tools"))]
        return table::OPERATIONS.iter().chain(tools::OPERATIONS);
        #[cfg(not(any(not(target_arch = "wasm32"), feature = "tools")))]
        return table::OPERATIONS.iter();
    }

    /// The operation of this name.
    pub fn named(name: &str) -> Result<&'static Self, Error> {
        Self::all().find(|operation| operation.name == name).ok_or_else(|| {
            let names: Vec<&str> = Self::all().map(|operation| operation.name).collect();
            Error::Invalid(format!("unknown operation `{}`; the operations are {}", abbreviate(name), names.join(", ")))
        })
    }

    /// As [`Self::ask`], for a document and without host functions.
    pub fn call<'a>(
        &'static self,
        document: &'a Document,
        arguments: &[Value],
        spelling: Spelling,
        cancel: Cancel,
    ) -> Result<Answer<'a>, Error> {
        self.ask(Target::Document(document), arguments, spelling, cancel, None)
    }

    /// Runs it, on any stack. The keys of the records in its answer have the given `spelling`.
    ///
    /// `host` answers the host functions, on this thread and only until this returns.
    pub fn ask<'a>(
        &'static self,
        target: Target<'a>,
        arguments: &[Value],
        spelling: Spelling,
        cancel: Cancel,
        host: Option<&mut dyn Host>,
    ) -> Result<Answer<'a>, Error> {
        if arguments.len() != self.parameters.len() {
            let subjects: Vec<&str> = self.parameters.iter().map(|parameter| parameter.subject()).collect();
            let wanted = if subjects.is_empty() { "no arguments".to_owned() } else { subjects.join(", ") };
            return Err(Error::Invalid(format!("`{}` takes {wanted}, but got {}", self.name, arguments.len())));
        }
        if cancel.is_requested() {
            return Err(Error::Cancelled);
        }
        let has_host = host.is_some();
        let run = |host: &mut dyn Host| {
            let host = has_host.then_some(host as &mut dyn Host);
            (self.run)(&mut Call { operation: self, target, arguments, spelling, cancel, host })
        };
        let mut none = NoHost;
        let host: &mut dyn Host = match host {
            Some(host) => host,
            None => &mut none,
        };
        // A call finds its stack itself.
        if matches!(self.work, Work::Lookup | Work::Call) { run(host) } else { with_stack_and_host(host, run) }
    }
}

impl<'a, 'b> Call<'a, 'b> {
    fn document(&self) -> Result<&'a Document, Error> {
        if let Target::Document(document) = self.target { Ok(document) } else { Err(self.needs("a document")) }
    }

    /// The document, for work that heeds the caller's cancelling.
    fn cancellable(&self) -> Result<Cancellable<'a>, Error> {
        Ok(Cancellable { document: self.document()?, cancel: self.cancel.clone() })
    }

    fn needs(&self, target: &str) -> Error {
        Error::Invalid(format!("`{}` is asked of {target}", self.operation.name))
    }

    fn text(&self, position: usize) -> Result<&'b str, Error> {
        self.arguments[position].as_str().ok_or_else(|| self.wrong(position, "a string"))
    }

    fn list(&self, position: usize) -> Result<&'b [Value], Error> {
        self.arguments[position].as_list().ok_or_else(|| self.wrong(position, "a list"))
    }

    fn map(&self, position: usize) -> Result<&'b Map, Error> {
        self.arguments[position].as_map().ok_or_else(|| self.wrong(position, "a map"))
    }

    fn wrong(&self, position: usize, wanted: &str) -> Error {
        Error::Invalid(format!("{} must be {wanted}", self.operation.parameters[position].subject()))
    }
}
