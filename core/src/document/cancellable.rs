//! The calls on a document that may take long, for a caller that can stop them.

use std::sync::{MutexGuard, PoisonError, TryLockError};
use std::time::Duration;
use std::{io, thread};

use super::path::PathStep;
use super::{
    Block, Document, Explanation, JsonQuestion, Lent, OutputFormat, Question, ResultWriter, Retained, locate_in_output,
    to_toml,
};
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::error::Error;
use crate::base::host::Host;
use crate::base::stack::with_stack;
use crate::base::value::{Map, Value};
use crate::base::watchdog::{Cancel, Watchdog};
use crate::data::json::write_json;
use crate::data::{ValueStep, View, write_yaml};

/// Its methods are those of [`Document`], but refuse one with errors and may fail with [`Error::Cancelled`].
pub struct Cancellable<'a> {
    #[doc(hidden)]
    pub document: &'a Document,
    #[doc(hidden)]
    pub cancel: Cancel,
}

impl<'a> Cancellable<'a> {
    /// The top-level blocks, or those of one kind.
    pub fn blocks(&self, kind: Option<&str>) -> Result<Vec<Block>, Error> {
        self.document.checked()?;
        self.ask(|retained| {
            let watchdog = self.cancel.watchdog();
            let blocks = retained.blocks(kind, &watchdog);
            if watchdog.has_fired() { Err(Error::Cancelled) } else { blocks }
        })
    }

    /// As [`Document::query`].
    pub fn query(&self, pipeline: &str) -> Result<Value, Error> {
        self.document.checked()?;
        self.answer(Question::Query(pipeline)).map_err(as_fault_of_argument)
    }

    /// As [`Document::evaluate`].
    pub fn evaluate(&self, expression: &str) -> Result<Value, Error> {
        self.document.checked()?;
        self.evaluate_with(expression, &Map::new()).map_err(as_fault_of_argument)
    }

    /// As [`Document::evaluate_with`].
    pub fn evaluate_with(&self, expression: &str, variables: &Map) -> Result<Value, Error> {
        self.answer(Question::Expression(expression, variables))
    }

    /// As [`Document::call`].
    pub fn call(&self, name: &str, arguments: &[Value]) -> Result<Value, Error> {
        self.answer(Question::Call(name, arguments))
    }

    /// The answer where it was made, for a host that builds values of its own. `host` answers the host functions.
    #[doc(hidden)]
    pub fn lend(&self, question: Question<'_>, host: Option<&mut dyn Host>) -> Result<Lent<'a>, Error> {
        self.document.checked()?.answer(question, host, &self.cancel)
    }

    /// As [`Self::lend`], reading the values straight into the heap. It is a shortcut for a sound question that has been
    /// asked before. `None` says that nothing was run, and that the caller must read the values and ask with them.
    #[doc(hidden)]
    pub fn lend_for_json(
        &self,
        question: JsonQuestion<'_>,
        host: Option<&mut dyn Host>,
    ) -> Option<Result<Lent<'a>, Error>> {
        self.document.checked().ok().filter(|_| !self.cancel.is_requested())?.answer_json(question, host, &self.cancel)
    }

    /// The value at `path` in any format. What that cannot hold is an [`Error::Document`], as for TOML.
    #[doc(hidden)]
    pub fn write_as(&self, format: OutputFormat, path: &[PathStep]) -> Result<String, Error> {
        let (mut value, mut steps) = (self.document.checked()?.values.view(), Vec::new());
        for step in path {
            let found = match (value, step) {
                (View::List(list), &PathStep::Index(at)) => list.iter().nth(at).map(|it| (ValueStep::Index(at), it)),
                (View::Map(map), PathStep::Name(name) | PathStep::Id(name)) => {
                    map.iter().find(|(key, _)| key.text == name).map(|(key, it)| (ValueStep::Key(key.text), it))
                }
                _ => None,
            };
            let (taken, inner) = found.ok_or_else(|| Error::Invalid(format!("the values have nothing at {step}")))?;
            steps.push(taken);
            value = inner;
        }
        with_stack(|| {
            let mut writer = ResultWriter::new(self.document, locate_in_output);
            let text = writer.write(value, format, &steps);
            if self.cancel.is_requested() { Err(Error::Cancelled) } else { self.unless_denied(text, writer.finish()?) }
        })
    }

    /// It also works on a document with errors.
    pub fn explain(&self, path: &str) -> Result<Explanation, Error> {
        self.ask(|retained| retained.explain(path))
    }

    /// As [`Document::to_json`].
    pub fn to_json(&self) -> Result<String, Error> {
        self.write(|values, sink| write_json(values, false, sink))
    }

    /// As [`Document::to_yaml`].
    pub fn to_yaml(&self) -> Result<String, Error> {
        self.write(write_yaml)
    }

    /// As [`Document::to_toml`].
    pub fn to_toml(&self) -> Result<String, Error> {
        let (text, left_out) = to_toml(self.document.checked()?, &self.cancel)?;
        self.unless_denied(text, left_out)
    }

    fn unless_denied(&self, text: String, mut left_out: Vec<Diagnostic>) -> Result<String, Error> {
        if left_out.is_empty() || !self.document.refuses_toml_nulls {
            return Ok(text);
        }
        left_out.iter_mut().for_each(|warning| warning.severity = Severity::Error);
        Err(Error::Document(left_out))
    }

    fn answer(&self, question: Question<'_>) -> Result<Value, Error> {
        let lent = self.lend(question, None)?;
        let view = lent.view();
        Ok(with_stack(|| view.to_value()))
    }

    /// Runs `work` on machines that watch the token.
    fn ask<T: Send>(&self, work: impl FnOnce(&mut Retained) -> Result<T, Error> + Send) -> Result<T, Error> {
        let Some(token) = &self.cancel.token else { return self.document.ask(work) };
        with_stack(|| {
            let mut watched = Watched(self.lock()?);
            watched.0.cancel = Some(token.clone());
            let result = work(&mut watched.0);
            // Work that was stopped may give a part for the whole.
            if token.is_cancelled() { Err(Error::Cancelled) } else { result }
        })
    }

    /// Another thread's work may take long, and nothing can wake a thread that blocks on a mutex.
    fn lock(&self) -> Result<MutexGuard<'_, Retained>, Error> {
        const LONGEST_PAUSE: Duration = Duration::from_millis(1);
        let mut pause = Duration::from_micros(10);
        loop {
            match self.document.retained.try_lock() {
                Ok(retained) => return Ok(retained),
                Err(TryLockError::Poisoned(poisoned)) => return Ok(PoisonError::into_inner(poisoned)),
                Err(TryLockError::WouldBlock) if self.cancel.is_requested() => return Err(Error::Cancelled),
                Err(TryLockError::WouldBlock) => thread::sleep(pause),
            }
            pause = LONGEST_PAUSE.min(pause * 2);
        }
    }

    fn write(&self, writer: fn(View<'_>, &mut dyn io::Write) -> io::Result<()>) -> Result<String, Error> {
        let values = self.document.checked()?.values.view();
        with_stack(|| {
            let mut sink = WatchedText { bytes: Vec::new(), watchdog: self.cancel.watchdog() };
            writer(values, &mut sink).map_err(|_| Error::Cancelled)?;
            Ok(String::from_utf8(sink.bytes).expect("the writers write whole characters"))
        })
    }
}

/// For the faults of a query or an expression, which are not those of the document.
fn as_fault_of_argument(error: Error) -> Error {
    if let Error::Document(_) = error { Error::Invalid(error.to_string()) } else { error }
}

/// Takes the token away when dropped, so that even after a panic it stops no later call.
struct Watched<'a>(MutexGuard<'a, Retained>);

impl Drop for Watched<'_> {
    fn drop(&mut self) {
        self.0.cancel = None;
    }
}

/// Gathers a writer's chunks, and refuses the next once the watchdog fires.
struct WatchedText {
    bytes: Vec<u8>,
    watchdog: Watchdog,
}

impl io::Write for WatchedText {
    fn write(&mut self, chunk: &[u8]) -> io::Result<usize> {
        if self.watchdog.must_stop() { Err(io::ErrorKind::Other.into()) } else { self.bytes.write(chunk) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
