//! Where a part of the output was made, for a host that finds fault with it.

use std::fmt;

use crate::base::source::Unit;
use crate::document::Document;
use crate::document::path::PathStep;
use crate::trace::{At, Tracer};

/// A place in a file, counted as in a diagnostic.
#[derive(Debug)]
pub struct Location {
    pub file: String,
    pub line: usize,
    pub column: usize,
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// The text that made the value at `path`, or the longest part of the path that leads to one.
///
/// There is none if the document was not evaluated.
pub fn locate(document: &Document, path: &[PathStep]) -> Option<Location> {
    document.ask(|retained| {
        let mut machine = retained.machine().ok()?;
        let mut tracer = Tracer::new(&mut machine);
        let (mut value, mut keys) = (document.result(), Vec::new());
        for step in path {
            let key = tracer.key_of_step(step);
            let Some(inner) = tracer.step(value, key) else { break };
            value = inner;
            keys.push(key);
        }
        let at = At::new(tracer.result(), &keys);
        let span = tracer.made_at(at).unwrap_or_default();
        let file = tracer.machine.sources().file_of(span);
        let position = file.position(file.local(span).start, Unit::Char);
        Some(Location { file: file.name.clone(), line: position.line + 1, column: position.column + 1 })
    })
}
