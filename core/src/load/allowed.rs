//! Which warnings `@allow` silences, and where.

use crate::base::diagnostic::{Code, Problem};
use crate::base::source::{Span, merge_spans};
use crate::base::text::Texts;
use crate::syntax::{BuiltInDecorator, Decorator, Item, Seq, Tree};

/// For each warning that is allowed anywhere, the text that is covered: in order and without overlaps.
#[derive(Clone, Debug, Default)]
pub struct Allowed(Vec<(Code, Vec<Span>)>);

impl Allowed {
    pub(super) fn new(tree: &Tree, texts: &Texts) -> Self {
        if tree.decorators.iter().all(|decorator| decorator.built_in != Some(BuiltInDecorator::Allow)) {
            return Self::default();
        }
        let mut covered: Vec<(Code, Span)> = Vec::new();
        for (span, decorators) in tree.items.iter().flat_map(decorated_parts) {
            let args = tree.uses_of(decorators, BuiltInDecorator::Allow).flat_map(|allow| &tree[allow.args]);
            let whole = tree.with_decorators(span, decorators);
            covered.extend(args.filter_map(|arg| Some((Code::allowed_as(tree.word_of(arg.value, texts)?)?, whole))));
        }
        let regions_of = |&code: &Code| {
            let spans = covered.iter().filter(|&&(allowed, _)| allowed == code).map(|&(_, span)| span);
            Some((code, merge_spans(spans.collect()))).filter(|(_, regions)| !regions.is_empty())
        };
        Self(Code::ALL.iter().filter_map(regions_of).collect())
    }

    pub fn silences(&self, problem: &Problem) -> bool {
        self.covers(problem.code, problem.span)
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|(_, spans)| spans.is_empty())
    }

    /// Whether the warning of this code is allowed at `span`.
    pub fn covers(&self, code: &str, span: Span) -> bool {
        self.0.iter().any(|(allowed, regions)| allowed.name() == code && span.is_within(regions))
    }
}

/// An item, and the fields, columns and variants in it, each with its decorators.
fn decorated_parts(item: &Item) -> impl Iterator<Item = (Span, Seq<Decorator>)> {
    [(item.span, item.decorators)]
        .into_iter()
        .chain(item.variants().iter().map(|variant| (variant.span, variant.decorators)))
        .chain(item.fields().map(|field| (field.name.span.to(field.ty.span), field.decorators)))
}
