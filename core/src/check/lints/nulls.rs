//! A null that is put into text. That of a key which a map lacks is an error, and any other gets a warning.

use super::sightings::Sites;
use super::{Linter, in_backticks};
use crate::base::diagnostic::{Code, Problem, Remedy};
use crate::base::source::Span;
use crate::data::heap::MissingKey;
use crate::syntax::{ExprKind, Part};

impl Linter<'_, '_> {
    pub(super) fn null_in_template(
        &mut self,
        span: Span,
        position: usize,
        missing: Option<MissingKey>,
        sites: &Sites,
    ) -> Option<Problem> {
        let tree = self.machine.tree;
        let span = match sites.templates.get(&span).and_then(|&parts| tree[parts].get(position)) {
            Some(&Part::Value(value)) if matches!(tree[value].kind, ExprKind::Null) => return None,
            Some(&Part::Value(value)) => tree[value].span,
            _ => span,
        };
        let message = format!("{} is null, and is put into the text as `null`", in_backticks(self.text(span)));
        let problem = Problem::new(Code::W017, span, message)
            .help("give another value in its place with `??`; if this is meant, pass it through `to_string`");
        Some(self.with_cause(problem, missing).remedy(|| Remedy::ReplaceNull))
    }

    pub(super) fn null_in_call(&mut self, span: Span, missing: Option<MissingKey>) -> Problem {
        let problem = Problem::new(Code::W017, span, "a null is put into the text, as `null`")
            .help("leave it out or give another value in its place; if this is meant, pass it through `to_string`");
        self.with_cause(problem, missing)
    }

    fn with_cause(&mut self, mut problem: Problem, missing: Option<MissingKey>) -> Problem {
        let Some(missing) = missing else { return problem.lowered() };
        let (key, read) =
            (in_backticks(&self.machine.heap()[missing.key]), self.machine.evaluator_ref().place_of_read(missing));
        match problem.span.contains(read) {
            true => problem.message += &format!(": the map has no key {key}"),
            false => problem = problem.related(read, format!("the null comes from here, as the map has no key {key}")),
        }
        let keys: Vec<_> =
            self.machine.heap().shape_keys(missing.shape).iter().copied().take(MOST_KEYS_COMPARED).collect();
        let suggestion = self.machine.resolver().suggest_among(missing.key, keys);
        problem.maybe_help(suggestion)
    }
}

const MOST_KEYS_COMPARED: usize = 1000;
