//! Places what a format cannot hold in the value of `-e` at the text that made it, which may be in any file.

use crate::base::diagnostic::Diagnostic;
use crate::base::error::Error;
use crate::data::ValueStep;
use crate::document::{Document, PartProblem, ResultWriter, locate_in_output};
use crate::trace::{At, Key, Tracer};

/// A writer for the document's result.
pub fn result_writer(document: &Document) -> ResultWriter<'_> {
    ResultWriter::new(document, if document.has_expression() { locate_in_expression } else { locate_in_output })
}

fn locate_in_expression(document: &Document, problems: Vec<PartProblem<'_>>) -> Result<Vec<Diagnostic>, Error> {
    document.with_retained(|retained| {
        let mut machine = retained.machine()?;
        let mut tracer = Tracer::for_showing(&mut machine, document.result());
        let expression = tracer.machine.program.expression.map(|expression| tracer.machine.tree[expression].span);
        let mut placed = Vec::new();
        for (mut problem, path) in problems {
            let key = |step: &ValueStep<'_>| match *step {
                ValueStep::Key(name) => Key::Name(tracer.machine.name(name)),
                ValueStep::Index(index) => Key::Index(index as u32),
            };
            let at = At { path: path.iter().map(key).collect(), term: tracer.result() };
            let key_place = if path.is_empty() { None } else { tracer.key_place(at) };
            problem.span = key_place.or(expression).unwrap_or_default();
            placed.push(problem);
        }
        Ok(tracer.diagnostics(placed))
    })
}
