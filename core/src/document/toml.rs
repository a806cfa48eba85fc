//! A document as TOML, with each null that it cannot hold reported where it was made.

use super::path::PathStep;
use crate::base::diagnostic::{Code, Diagnostic, Problem};
use crate::base::error::Error;
use crate::base::source::Span;
use crate::check::take_diagnostics;
use crate::data;
use crate::data::{View, path_text, write_toml};
use crate::document::Document;
use crate::document::path::follow_path;
use crate::engine::Machine;
use crate::engine::graph::Role;

/// The values as TOML, and a warning (W007) for each null entry that was left out.
///
/// A null in a list is an [`Error::Document`].
pub fn to_toml(document: &Document) -> Result<(String, Vec<Diagnostic>), Error> {
    let View::Map(root) = document.values.view() else { unreachable!("the output is a map") };
    let problem = |code, message: String| Problem::new(code, Span::default(), message);
    let written = match write_toml(root) {
        Ok(written) => written,
        Err(path) => {
            let message = format!("TOML cannot hold the null at `{}`, as it is in a list", path_text(path.clone()));
            let problem = problem(Code::E050, message).help("filter the nulls out, or write JSON or YAML");
            return Err(Error::Document(locate(document, vec![(problem, path)])?));
        }
    };
    let last = written.first_nulls.len().saturating_sub(1);
    let warnings = written.first_nulls.into_iter().enumerate().map(|(position, path)| {
        let mut message = format!("`{}` is left out, as TOML has no null", path_text(path.iter().copied()));
        if position == last && written.further_nulls > 0 {
            message += &format!("; {} more nulls are left out", written.further_nulls);
        }
        (problem(Code::W007, message), path)
    });
    Ok((written.text, locate(document, warnings.collect())?))
}

fn locate(document: &Document, problems: Vec<(Problem, Vec<data::ValueStep<'_>>)>) -> Result<Vec<Diagnostic>, Error> {
    if problems.is_empty() {
        return Ok(Vec::new());
    }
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

/// The expression whose value is, or holds, what the output has at `path`.
fn maker_of(machine: &mut Machine<'_>, path: &[data::ValueStep<'_>]) -> Span {
    let step = |step: &data::ValueStep<'_>| match *step {
        data::ValueStep::Key(key) => PathStep::Name(key.to_owned()),
        data::ValueStep::Index(position) => PathStep::Index(position),
    };
    let steps: Vec<PathStep> = path.iter().map(step).collect();
    let target = follow_path(machine, &steps);
    match target.node.filter(|&node| machine.graph[node].role != Role::Kind) {
        Some(node) => machine.value_span(node),
        None => machine.block_span(target.block),
    }
}
