//! The documents and programs that JavaScript knows by their IDs.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::sync::Arc;

use wcl::__private::bindings::memory_of;
use wcl::{Document, Error, Program, Value};

use crate::{Tape, meter};

thread_local! {
    /// A request takes a share of what it needs, since a callback may add to these or free them.
    static HELD: RefCell<HashMap<i64, Arc<Held>>> = RefCell::default();
    static LAST_ID: Cell<i64> = const { Cell::new(0) };
}

pub enum Subject {
    Document(Box<Document>),
    Program(Box<Program>),
}

/// What later requests need to know of the options.
#[derive(Clone)]
pub struct Inherited {
    pub function_names: Vec<String>,
    pub resolves_imports: bool,
    pub timeout_ms: Option<u64>,
}

pub struct Held {
    pub(crate) subject: Subject,
    pub(crate) inherited: Inherited,
    bytes: usize,
}

impl Held {
    /// Makes one, and measures it. `source_bytes` are taken over by `make`, which the meter does not see.
    pub(crate) fn new(
        inherited: &Inherited,
        source_bytes: usize,
        make: impl FnOnce() -> Result<Subject, Error>,
    ) -> Result<Self, Error> {
        let (subject, metered) = meter::measure(make);
        let subject = subject?;
        // Nor does it see the thread that the core moves to from a small stack.
        let estimate = match &subject {
            Subject::Document(document) => memory_of(document),
            Subject::Program(program) => program.memory(),
        };
        Ok(Self { subject, inherited: inherited.clone(), bytes: estimate.max(metered + source_bytes) })
    }

    pub(crate) fn with_id(id: i64) -> Arc<Self> {
        HELD.with_borrow(|held| held[&id].clone())
    }

    pub(crate) fn document(&self) -> &Document {
        let Subject::Document(document) = &self.subject else { unreachable!("the request is for a document") };
        document
    }

    /// Gives it to this thread's JavaScript, as a `Summary` of `engine.ts`.
    pub(crate) fn keep(self) -> Tape {
        let id = LAST_ID.get() + 1;
        LAST_ID.set(id);
        let (has_errors, has_diagnostics) = match &self.subject {
            Subject::Document(document) => (document.has_errors(), !document.diagnostics.is_empty()),
            Subject::Program(_) => (false, false),
        };
        let summary = vec![id.into(), has_errors.into(), Value::Int(self.bytes as i64), has_diagnostics.into()];
        HELD.with_borrow_mut(|held| held.insert(id, Arc::new(self)));
        Value::List(summary).into()
    }
}

/// Frees a document or program, once no request uses it.
pub fn release(id: i64) {
    HELD.with_borrow_mut(|held| held.remove(&id));
}
