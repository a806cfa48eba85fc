//! A document's result, which is the value of the command's `-e` or else the output tree, and where its parts were made.

use super::path::{PathStep, follow_path};
use crate::base::diagnostic::{Diagnostic, Problem};
use crate::base::error::Error;
use crate::base::source::Span;
use crate::check::take_diagnostics;
use crate::data::heap::HeapValue;
use crate::data::{ValueStep, View};
use crate::document::Document;
use crate::engine::Machine;
use crate::engine::graph::Role;

impl Document {
    #[doc(hidden)]
    pub fn has_expression(&self) -> bool {
        self.expression_value.is_some()
    }

    /// The value of the expression that the options gave, or else the output tree. A failed expression gives null.
    #[doc(hidden)]
    pub fn result(&self) -> HeapValue {
        self.expression_value.unwrap_or(HeapValue::Map(self.values.root))
    }
}

/// A document's result, for writing.
pub fn result_view(document: &Document) -> View<'_> {
    View::in_heap(&document.values.heap, document.result())
}

/// Whether the result is the list of the documents in a YAML entry.
pub fn is_yaml_stream(document: &Document) -> bool {
    document.is_yaml_stream
}

/// A problem without a place, and the path to the part of the result that it is about.
pub type PartProblem<'a> = (Problem, Vec<ValueStep<'a>>);

/// Places each problem at the attribute or block of the output tree that holds its part, and takes secrets out of it.
pub fn locate_in_output(document: &Document, problems: Vec<PartProblem<'_>>) -> Result<Vec<Diagnostic>, Error> {
    document.with_retained(|retained| {
        retained.with_machine(|machine| {
            for (problem, path) in problems {
                let problem = Problem { span: maker_of(machine, &path), ..problem };
                machine.add_finding(problem);
            }
            take_diagnostics(machine)
        })
    })
}

/// The expression whose value is, or holds, what the result has at `path`.
fn maker_of(machine: &mut Machine<'_>, path: &[ValueStep<'_>]) -> Span {
    let step = |step: &ValueStep<'_>| match *step {
        ValueStep::Key(key) => PathStep::Name(key.to_owned()),
        ValueStep::Index(position) => PathStep::Index(position),
    };
    let steps: Vec<PathStep> = path.iter().map(step).collect();
    let target = follow_path(machine, &steps);
    match target.node.filter(|&node| machine.graph()[node].role != Role::Kind) {
        Some(node) => machine.value_span(node),
        None => machine.block_span(target.block),
    }
}
