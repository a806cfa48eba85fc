//! Which syntax errors can be shown as they are, in a document that has something `@sensitive`.
//!
//! A broken item is not in the tree, so this goes by its words. Whatever is in doubt is not public.

use foldhash::HashSet;

use super::masking::means_sensitive;
use super::{Decorator, ExprKind, Item, ItemKind, Key, Seq, Tree};
use crate::base::source::{Sources, Span, Unit, merge_spans};
use crate::base::text::{Sym, Texts};

/// The whole lines of the broken attributes and lets that cannot hold a secret, in order. `marks` is how often the
/// files say `@sensitive`.
pub(super) fn public_lines(tree: &Tree, texts: &Texts, sources: &Sources, marks: usize) -> Vec<Span> {
    let Some(names) = sensitive_names(tree, marks) else { return Vec::new() };
    let is_sensitive =
        |word: &str| means_sensitive(word) || texts.names.get(word).is_some_and(|name| names.contains(&name));
    let broken = merge_spans(tree.broken_items.clone());
    let lines = merge_spans(broken.iter().map(|&item| whole_lines(item, sources)).collect());
    // What follows a broken secret may be more of it, and what it is made from is not known.
    let words = |&span: &Span| sources.text(span).split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    if lines.iter().flat_map(words).any(is_sensitive) {
        return Vec::new();
    }
    let secrets = sensitive_regions(tree, &names);
    let macros = tree.items.iter().filter(|item| matches!(item.kind, ItemKind::Macro(_))).map(|item| item.span);
    let macros = merge_spans(macros.collect());
    let may_read_let = tree.exprs.iter().any(|expr| {
        matches!(expr.kind, ExprKind::Name(name) if !names.contains(&name)) && expr.span.is_within(&secrets)
    });
    let is_public = |item: &Span| {
        let text = sources.text(*item);
        let (is_let, text) = text.strip_prefix("let ").map_or((false, text), |rest| (true, rest));
        let is_assignment = text
            .trim_start_matches(|letter: char| letter.is_ascii_alphanumeric() || "_.".contains(letter))
            .starts_with(" = ");
        // A decorator with no item after it belongs to the one before.
        let file = sources.file_of(*item);
        let is_marked_later = file.text[file.local(*item).end..].trim_start().starts_with('@');
        let is_in_doubt = (is_let && may_read_let) || is_marked_later || item.touches(&macros);
        is_assignment && !is_in_doubt
    };
    let private =
        merge_spans(broken.iter().copied().filter(|item| !is_public(item)).chain(secrets.iter().copied()).collect());
    lines.into_iter().filter(|lines| !lines.touches(&private)).collect()
}

fn whole_lines(span: Span, sources: &Sources) -> Span {
    let file = sources.file_of(span);
    let line_at = |offset: usize| file.line_range(file.position(offset, Unit::Byte).line);
    let (base, range) = (file.base as usize, file.local(span));
    Span::new(base + line_at(range.start).start, base + line_at(range.end).end)
}

/// The name or kind that an item defines.
fn name_of(tree: &Tree, item: &Item) -> Option<Sym> {
    match &item.kind {
        ItemKind::Attribute { name, .. } | ItemKind::Let { name, .. } => Some(name.sym),
        ItemKind::Table(table) => Some(table.name.sym),
        ItemKind::Schema(schema) => Some(schema.name.sym),
        &ItemKind::Block(block) => Some(tree[block].kind.sym),
        _ => None,
    }
}

/// The names of the items and fields that are sensitive; none if one of the `marks` was lost with a broken item.
fn sensitive_names(tree: &Tree, marks: usize) -> Option<HashSet<Sym>> {
    let count = |decorators: Seq<Decorator>| tree[decorators].iter().filter(|decorator| decorator.is_mark).count();
    let (mut names, mut found) = (HashSet::default(), 0);
    for item in &tree.items {
        let on_item = count(item.decorators);
        names.extend(name_of(tree, item).filter(|_| on_item > 0));
        found += on_item;
        for field in item.fields() {
            let on_field = count(field.decorators);
            names.extend((on_item + on_field > 0).then_some(field.name.sym));
            found += on_field;
        }
    }
    (found == marks).then_some(names)
}

/// The text that has parsed and may hold a secret, in order.
fn sensitive_regions(tree: &Tree, names: &HashSet<Sym>) -> Vec<Span> {
    let may_hold = |item: &&Item| {
        tree.has_mark(item.decorators)
            || name_of(tree, item).is_some_and(|name| names.contains(&name))
            || item.fields().any(|field| names.contains(&field.name.sym))
            // These can fill a sensitive field without naming it.
            || matches!(item.kind, ItemKind::Table(_))
            || item.kind.header_of_names().is_some()
    };
    let entries = tree.all_entries().filter(|entry| matches!(entry.key, Key::Literal(key) if names.contains(&key.sym)));
    let headers = tree.blocks.iter().flat_map(|block| tree[block.args].iter().chain(&block.text));
    let values = entries.map(|entry| &entry.value).chain(headers).map(|&value| tree[value].span);
    merge_spans(tree.items.iter().filter(may_hold).map(|item| item.span).chain(values).collect())
}
