//! The documentation of an item or a field, the same for every tool that shows it.

use crate::base::text::Texts;
use crate::check::Secrets;
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::Machine;
use crate::engine::graph::EnvId;
use crate::syntax::{BuiltInDecorator, Decorator, ExprId, ExprKind, Seq, Tree};

/// The `///` comments of the item or field at `start`, then the text of each `@doc`, as paragraphs.
///
/// A computed `@doc` is evaluated in `env`. It is left out if it fails or is made from a secret.
pub fn docs_of(
    machine: &mut Machine<'_>,
    secrets: &mut Secrets,
    start: u32,
    decorators: Seq<Decorator>,
    env: EnvId,
) -> Option<String> {
    let tree = machine.tree;
    let mut texts = tree.doc_comments(machine.sources(), start, decorators);
    for argument in doc_arguments(tree, decorators) {
        texts.extend(
            written_text(tree, &machine.heap().texts, argument)
                .or_else(|| computed_text(machine, secrets, argument, env)),
        );
    }
    paragraphs(texts).map(|docs| secrets.scrub_prose(&docs))
}

/// As [`docs_of`] where nothing can be evaluated, so without any computed `@doc`.
pub fn written_docs(
    tree: &Tree,
    texts: &Texts,
    sources: &crate::base::source::Sources,
    start: u32,
    decorators: Seq<Decorator>,
) -> Option<String> {
    let written = doc_arguments(tree, decorators).filter_map(|argument| written_text(tree, texts, argument));
    paragraphs(tree.doc_comments(sources, start, decorators).into_iter().chain(written))
}

pub fn has_computed_docs(tree: &Tree, decorators: Seq<Decorator>) -> bool {
    doc_arguments(tree, decorators).any(|argument| !matches!(tree[argument].kind, ExprKind::Str(_)))
}

/// Joins the texts that are not empty, if there are any.
pub fn paragraphs(texts: impl IntoIterator<Item = String>) -> Option<String> {
    let texts: Vec<String> = texts.into_iter().filter(|text| !text.is_empty()).collect();
    (!texts.is_empty()).then(|| texts.join("\n\n"))
}

fn doc_arguments(tree: &Tree, decorators: Seq<Decorator>) -> impl Iterator<Item = ExprId> {
    tree.uses_of(decorators, BuiltInDecorator::Doc).filter_map(|doc| Some(tree[doc.args].first()?.value))
}

fn written_text(tree: &Tree, texts: &Texts, argument: ExprId) -> Option<String> {
    if let ExprKind::Str(text) = tree[argument].kind { Some(texts[text].to_owned()) } else { None }
}

fn computed_text(machine: &mut Machine<'_>, secrets: &mut Secrets, argument: ExprId, env: EnvId) -> Option<String> {
    let node = machine.part(argument, env, NodeId::NONE);
    let HeapValue::Str(text) = machine.force(node) else { return None };
    (!secrets.hides(machine, node, HeapValue::Str(text))).then(|| machine.heap()[text].to_owned())
}
