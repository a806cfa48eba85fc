//! Which warnings `@allow` silences, and where.

use crate::base::diagnostic::{Code, Problem};
use crate::base::source::{Span, merge_spans};
use crate::base::text::Texts;
use crate::syntax::{BuiltInDecorator, Tree};

/// For each warning that is allowed anywhere, the text that is covered: in order and without overlaps.
#[derive(Debug, Default)]
pub struct Allowed(Vec<(Code, Vec<Span>)>);

impl Allowed {
    pub(super) fn new(tree: &Tree, texts: &Texts) -> Self {
        let mut covered: Vec<(&str, Span)> = Vec::new();
        for item in tree.items.iter().take_while(|_| !tree.decorators.is_empty()) {
            let args = tree.uses_of(item.decorators, BuiltInDecorator::Allow).flat_map(|allow| &tree[allow.args]);
            covered.extend(args.filter_map(|arg| Some((tree.word_of(arg.value, texts)?, item.span))));
        }
        let regions_of = |&code: &Code| {
            let spans = covered.iter().filter(|(name, _)| Some(*name) == code.allow_name()).map(|&(_, span)| span);
            Some((code, merge_spans(spans.collect()))).filter(|(_, regions)| !regions.is_empty())
        };
        Self(Code::ALL.iter().take_while(|_| !covered.is_empty()).filter_map(regions_of).collect())
    }

    pub fn silences(&self, problem: &Problem) -> bool {
        let Some((_, regions)) = self.0.iter().find(|(code, _)| code.name() == problem.code) else { return false };
        let next = regions.partition_point(|region| region.end < problem.span.end);
        regions.get(next).is_some_and(|region| region.contains(problem.span))
    }
}
