//! What the Node and browser bindings share on the Rust side: it answers the requests that `engine.ts` lists.

mod held;
mod host;
mod load;
mod meter;
mod quick;
mod request;
mod tape;

use std::io::ErrorKind;
use std::time::Duration;

use wcl::__private::bindings as private;
use wcl::__private::bindings::Spelling;
use wcl::{Diagnostic, Error, Map, ParseOptions, Value};

pub use held::release;
pub use quick::{QuickCall, QuickReply};
pub use request::{Outcome, Request, conclude};
pub use tape::Tape;

/// Puts a question to the JavaScript callbacks of an evaluation.
pub type Ask<'a> = &'a mut dyn FnMut(Tape) -> Result<Tape, String>;

/// What a binding lends the core.
#[derive(Clone, Copy)]
pub struct Platform {
    /// Whether the JavaScript that made the request is being terminated.
    pub is_interrupted: Option<fn() -> bool>,
    /// For a system that has no clock of its own.
    pub clock: Option<fn() -> Duration>,
}

impl Platform {
    /// What the options of a parse start from.
    pub fn options(self) -> ParseOptions {
        let mut options = ParseOptions::default();
        (options.__tools.is_interrupted, options.__tools.clock) = (self.is_interrupted, self.clock);
        options
    }
}

/// Carries out a request. `Err` describes the exception to throw.
pub fn answer(request: Tape, platform: Platform, ask: Ask<'_>) -> Result<Tape, Tape> {
    conclude(Request::new(request, platform.options()).and_then(|request| request.run(ask)))
}

/// The elements of a list whose length the protocol fixes.
fn fields<const N: usize>(list: Value) -> [Value; N] {
    let mut elements = if let Value::List(elements) = list { elements } else { Vec::new() }.into_iter();
    std::array::from_fn(|_| elements.next().unwrap_or_default())
}

fn diagnostics(diagnostics: &[Diagnostic]) -> Value {
    Value::List(diagnostics.iter().map(|found| private::diagnostic_value(found, Spelling::Camel)).collect())
}

/// A `Failure` of `engine.ts`.
fn describe(error: &Error) -> Tape {
    let mut failure = Map::new();
    let mut set = |name: &str, value: Value| failure.insert(name.to_owned(), value);
    set("message", error.to_string().into());
    match error {
        Error::Document(errors) => {
            set("diagnostics", diagnostics(errors));
        }
        Error::Io { path, source } => {
            set("path", path.to_string_lossy().into_owned().into());
            set("code", system_code(source.kind()).into());
        }
        _ => {}
    }
    Value::Map(failure).into()
}

/// The `code` that Node's own file functions give.
fn system_code(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::NotFound => "ENOENT",
        ErrorKind::PermissionDenied => "EACCES",
        ErrorKind::IsADirectory => "EISDIR",
        ErrorKind::NotADirectory => "ENOTDIR",
        ErrorKind::InvalidInput => "EINVAL",
        _ => "EIO",
    }
}
