//! A host's query or expression on an evaluated document.

use super::{Document, Retained};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Error;
use crate::base::source::normalize;
use crate::base::value::Value;
use crate::check::{check_question, take_diagnostics};
use crate::data::View;
use crate::syntax::Sink;

/// As [`Document::query`], but the query's errors are an [`Error::Document`], and its warnings come with the result.
pub fn query_with_warnings(document: &Document, pipeline: &str) -> Result<(Value, Vec<Diagnostic>), Error> {
    document.ask(|retained| retained.answer(Question::Query, pipeline))
}

#[derive(Clone, Copy)]
pub(super) enum Question {
    Query,
    Expression,
}

impl Retained {
    pub(super) fn answer(&mut self, question: Question, text: &str) -> Result<(Value, Vec<Diagnostic>), Error> {
        let noun = match question {
            Question::Query => "query",
            Question::Expression => "expression",
        };
        if !self.sources.has_room_for(text.len()) {
            return Err(Error::Invalid(format!("the {noun} is too long")));
        }
        let (mut scratch, mut problems) = (self.take_scratch()?, Vec::new());
        let file = self.sources.add(format!("<{noun}>"), normalize(text.to_owned()));
        let start = file.base;
        let sink = Sink { tree: &mut self.program.tree, texts: &mut scratch.heap.texts, problems: &mut problems };
        let query = match question {
            Question::Query => sink.pipeline(file),
            Question::Expression => sink.expression(file),
        };
        self.work_in(scratch, |machine| {
            let Some(query) = query.filter(|_| problems.is_empty()) else {
                return Err(Error::Document(
                    problems.into_iter().map(|found| found.locate(machine.sources())).collect(),
                ));
            };
            let result = machine.export_at_top_level(query);
            machine.resolver().inspect_guarded_names();
            check_question(machine, start);
            match (result, take_diagnostics(machine)) {
                (_, diagnostics) if diagnostics.iter().any(Diagnostic::is_error) => Err(Error::Document(diagnostics)),
                (Some(value), warnings) => Ok((View::in_heap(machine.heap(), value).to_value(), warnings)),
                (None, _) => Err(Error::Invalid(format!("the {noun} needs a part of the document that has errors"))),
            }
        })
    }
}
