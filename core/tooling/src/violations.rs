//! Places what an outside check finds wrong with a result at the text that made the value.

use crate::base::diagnostic::{Code, Diagnostic, Problem};
use crate::base::error::Error;
use crate::base::source::Unit;
use crate::base::text::abbreviate;
use crate::check::SENSITIVE;
use crate::data::heap::HeapValue;
use crate::data::{View, path_text};
use crate::document::Document;
use crate::document::path::PathStep;
use crate::trace::{At, Tracer};

/// A rule of a JSON Schema that a part of the result breaks.
#[derive(Debug)]
pub struct Violation {
    pub path: Vec<PathStep>,
    /// The rest of a sentence about that part, as in "must be at least 1". It does not quote the part.
    pub fault: String,
    pub blame: Blame,
    pub help: Option<String>,
}

/// What is wrong with a part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blame {
    /// Its value, which the message goes on to show.
    Value,
    /// What it holds or lacks.
    Contents,
    /// The key that it stands under.
    Key,
}

/// A diagnostic (E081) for each violation, in the order of the source. The document must have no errors.
pub fn report_violations(document: &Document, violations: Vec<Violation>) -> Result<Vec<Diagnostic>, Error> {
    if violations.is_empty() {
        return Ok(Vec::new());
    }
    document.with_retained(|retained| {
        let mut machine = retained.machine()?;
        let mut tracer = Tracer::for_showing(&mut machine, document.result());
        let result = document.result();
        let problems = violations.into_iter().map(|found| problem(&mut tracer, found, result)).collect();
        Ok(tracer.diagnostics(problems))
    })
}

fn problem(tracer: &mut Tracer<'_, '_>, violation: Violation, result: HeapValue) -> Problem {
    let at = At { path: violation.path.iter().map(|step| tracer.key_of_step(step)).collect(), term: tracer.result() };
    let steps = violation.path.iter().map(PathStep::as_step);
    let subject = if at.path.is_empty() { "the result".to_owned() } else { format!("`{}`", path_text(steps)) };
    let mut message = format!("{subject} {}", violation.fault);
    if violation.blame == Blame::Value {
        let value =
            at.path.iter().try_fold(result, |value, &key| tracer.step(value, key)).unwrap_or(HeapValue::Null(None));
        message += &format!(", but is {}", shown(tracer, &at, value));
    }
    let used = tracer.key_place(at.clone());
    let made = if violation.blame == Blame::Key { used } else { tracer.made_at(at.clone()) };
    let problem = Problem::new(Code::E081, made.unwrap_or_default(), message).maybe_help(violation.help);
    let line = |span| {
        let file = tracer.machine.sources().file_of(span);
        (file.base, file.position(file.local(span).start, Unit::Char).line)
    };
    match used.filter(|&used| line(used) != line(problem.span)) {
        Some(used) => problem.related(used, "it is used here"),
        None => problem,
    }
}

fn shown(tracer: &mut Tracer<'_, '_>, at: &At, value: HeapValue) -> String {
    match value {
        HeapValue::List(_) | HeapValue::Map(_) => value.a_type(),
        _ if tracer.must_mask(at, value) => SENSITIVE.to_owned(),
        _ => abbreviate(&View::in_heap(tracer.machine.heap(), value).to_wcl()),
    }
}
