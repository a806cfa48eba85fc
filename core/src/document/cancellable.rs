//! The calls on a document that may take long, for a caller that can stop them.

use std::sync::{MutexGuard, PoisonError, TryLockError};
use std::time::Duration;
use std::{io, thread};

use super::query::Question;
use super::{Block, Document, Explanation, Retained, to_toml};
use crate::base::diagnostic::Severity;
use crate::base::error::Error;
use crate::base::stack::with_stack;
use crate::base::value::Value;
use crate::base::watchdog::{Cancel, Watchdog};
use crate::data::json::write_json;
use crate::data::{View, write_yaml};

/// Its methods are those of [`Document`], but refuse one with errors and may fail with [`Error::Cancelled`].
pub struct Cancellable<'a> {
    pub document: &'a Document,
    pub cancel: Cancel,
}

impl Cancellable<'_> {
    /// The top-level blocks, or those of one kind.
    pub fn blocks(&self, kind: Option<&str>) -> Result<Vec<Block>, Error> {
        self.document.checked()?;
        self.ask(|retained| {
            let watchdog = self.cancel.watchdog();
            let blocks = retained.blocks(kind, &watchdog);
            if watchdog.has_fired() { Err(Error::Cancelled) } else { Ok(blocks) }
        })
    }

    pub fn query(&self, pipeline: &str) -> Result<Value, Error> {
        self.answer(Question::Query, pipeline)
    }

    pub fn evaluate(&self, expression: &str) -> Result<Value, Error> {
        self.answer(Question::Expression, expression)
    }

    /// It also works on a document with errors.
    pub fn explain(&self, path: &str) -> Result<Explanation, Error> {
        self.ask(|retained| retained.explain(path))
    }

    pub fn to_json(&self) -> Result<String, Error> {
        self.write(|values, sink| write_json(values, false, sink))
    }

    pub fn to_yaml(&self) -> Result<String, Error> {
        self.write(write_yaml)
    }

    pub fn to_toml(&self) -> Result<String, Error> {
        let (text, mut left_out) = to_toml(self.document.checked()?, &self.cancel)?;
        if left_out.is_empty() || !self.document.refuses_toml_nulls {
            return Ok(text);
        }
        left_out.iter_mut().for_each(|warning| warning.severity = Severity::Error);
        Err(Error::Document(left_out))
    }

    fn answer(&self, question: Question, text: &str) -> Result<Value, Error> {
        self.document.checked()?;
        match self.ask(|retained| retained.answer(question, text)) {
            Ok((found, _)) => Ok(found),
            // These are faults of the argument, not of the document.
            Err(errors @ Error::Document(_)) => Err(Error::Invalid(errors.to_string())),
            Err(other) => Err(other),
        }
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

    /// Another thread's query may never end, and nothing can wake a thread that blocks on a mutex.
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
