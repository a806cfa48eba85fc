//! Keeps secrets out of what is shown of a text that has not been evaluated.

use foldhash::{HashMap, HashSet};

use super::public_lines::public_lines;
use super::{BuiltInDecorator, Decorator, ExprKind, Item, ItemKind, Key, Syntax, Tree};
use crate::base::diagnostic::{Help, Problem, quoted, reveal};
use crate::base::source::{Sources, Span, merge_spans};
use crate::base::text::{Sym, Texts, abbreviate};

/// Whether a decorator's name is `sensitive`, a misspelling of that, or what other tools call it.
pub(super) fn means_sensitive(name: &str) -> bool {
    const SYNONYMS: [&str; 7] = ["secret", "secrets", "secure", "redact", "redacted", "masked", "confidential"];
    const RIGHT: &str = "sensitive";
    // Each foreign letter takes an edit, and counting them is far quicker than the distance.
    let foreign = || {
        name.bytes()
            .filter(|letter| !matches!(letter.to_ascii_lowercase(), b's' | b'e' | b'n' | b'i' | b't' | b'v'))
            .count()
    };
    let is_close = || {
        name.len().abs_diff(RIGHT.len()) <= 2
            && foreign() <= 3
            && strsim::osa_distance(&name.to_lowercase(), RIGHT) <= 3
    };
    SYNONYMS.iter().any(|synonym| name.eq_ignore_ascii_case(synonym)) || is_close()
}

/// How often a text, which may not parse, says `@sensitive` or seems to mean it.
pub fn count_marks(text: &str) -> usize {
    let names = text.split('@').skip(1).filter_map(|rest| rest.trim_start().split(|next| !is_name_part(next)).next());
    names.filter(|name| means_sensitive(name)).count()
}

fn is_name_part(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// With syntax errors, little is known of what is sensitive. If anything is, this takes every value off the lines that
/// the problems point at, unless those are plainly public, and gives the text to mask.
pub fn hide_in_broken_text(problems: &mut [Problem], sources: &Sources, tree: &Tree, texts: &Texts) -> Vec<Span> {
    let marks: usize = sources.files().iter().map(|file| count_marks(&file.text)).sum();
    if marks == 0 {
        return Vec::new();
    }
    let public = public_lines(tree, texts, sources, marks);
    let after_name = |span: Span| {
        let file = sources.file_of(span);
        let line = file.line_range(file.position(file.local(span).start, crate::base::source::Unit::Byte).line);
        let text = &file.text.as_bytes()[line.clone()];
        let name =
            text.iter().take(200).take_while(|byte| byte.is_ascii_alphanumeric() || b"_ \t".contains(byte)).count();
        let is_assignment = text[name..].starts_with(b"= ") && text[..name].ends_with(b" ");
        Span::new(
            file.base as usize + line.start + if is_assignment { name + 2 } else { 0 },
            file.base as usize + line.end,
        )
    };
    let mut hidden = Vec::new();
    for problem in problems.iter_mut().filter(|problem| !problem.related.is_empty() || !problem.span.is_within(&public))
    {
        hidden.extend(problem.related.iter().map(|&(span, _)| span).chain([problem.span]).map(after_name));
        problem.message = reveal(&problem.message, |_| true);
        if let Some(Help::Advice(advice)) = &mut problem.help {
            *advice = reveal(advice, |_| true);
        }
    }
    merge_spans(hidden)
}

/// Source text in backticks, for a syntax error. Anything but punctuation may be part of a secret.
pub(super) fn quoted_source(text: &str) -> String {
    let shown = format!("`{}`", abbreviate(text));
    if text.contains(char::is_alphanumeric) { quoted(&shown, "`***`") } else { shown }
}

/// What follows the value at `span` on its line and may be more of a secret without quotes, as `@ss` does in `p@ss`.
///
/// After a value that is `in_doubt`, that is all up to what plainly starts something else.
pub fn overflow_of(span: Span, in_doubt: bool, sources: &Sources) -> Span {
    /// No secret that is typed on one line is longer.
    const LONGEST: usize = 4096;
    let file = sources.file_of(span);
    let rest = &file.text.as_bytes()[file.local(span).end..];
    let is_decorator = |name: &[u8]| {
        let length = name.iter().take(32).take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_').count();
        std::str::from_utf8(&name[..length])
            .is_ok_and(|name| BuiltInDecorator::named(name).is_some() || means_sensitive(name))
    };
    let ends_at = |&at: &usize| match &rest[at..] {
        [] | [b'\n', ..] | [b',', b' ' | b'\n', ..] | [b' ', b'}', ..] => true,
        [b' ', b'@', name @ ..] | [b'@', name @ ..] if is_decorator(name) => true,
        [b' ' | b'\t', ..] => !in_doubt,
        [b',' | b'}', ..] => !in_doubt && at == 0,
        _ => false,
    };
    Span { start: span.end, end: span.end + (0..LONGEST).find(ends_at).unwrap_or(LONGEST) as u32 }
}

impl Syntax {
    /// The values that this one file shows to be sensitive, with those of the lets that they name.
    pub fn sensitive_values(&self) -> Vec<Span> {
        let tree = &self.tree;
        let is_marked = |decorators| tree.has_mark(decorators);
        let (mut names, mut schemas, mut pending) = (HashSet::default(), HashSet::default(), Vec::new());
        for item in &tree.items {
            for field in item.fields().filter(|field| is_marked(item.decorators) || is_marked(field.decorators)) {
                names.insert(field.name.sym);
                pending.extend(tree[field.decorators].iter().map(|decorator| decorator.span));
                match &item.kind {
                    ItemKind::Schema(schema) | ItemKind::DecoratorSchema(schema) => _ = schemas.insert(schema.name.sym),
                    _ => pending.push(item.span),
                }
            }
        }
        let mut lets = HashMap::<Sym, Vec<Span>>::default();
        for item in &tree.items {
            let is_secret = match &item.kind {
                ItemKind::Attribute { name, .. } => names.contains(&name.sym),
                ItemKind::Table(table) => table.columns.is_empty() && !schemas.is_empty(),
                &ItemKind::Block(block) if schemas.contains(&tree[block].kind.sym) => {
                    pending
                        .extend(tree[tree[block].args].iter().chain(&tree[block].text).map(|&value| tree[value].span));
                    false
                }
                ItemKind::Let { name, .. } => {
                    lets.entry(name.sym).or_default().push(item.span);
                    false
                }
                _ => false,
            };
            pending.extend((is_secret || is_marked(item.decorators)).then_some(item.span));
        }
        let keyed =
            tree.all_entries().filter(|entry| matches!(entry.key, Key::Literal(key) if names.contains(&key.sym)));
        pending.extend(keyed.map(|entry| tree[entry.value].span));
        pending
            .extend(tree.decorators.iter().filter(|found| schemas.contains(&found.name.sym)).map(|found| found.span));
        let mut exprs: Vec<_> = tree.exprs.iter().take_while(|_| !pending.is_empty()).collect();
        exprs.sort_by_key(|expr| expr.span);
        // An ID may be the value of a field.
        let fills_by_id = |item: &&Item| {
            let is_first = |inline: &Decorator| {
                tree[inline.args].first().is_some_and(|position| matches!(tree[position.value].kind, ExprKind::Int(0)))
            };
            let mut secret = item.fields().filter(|field| is_marked(item.decorators) || is_marked(field.decorators));
            secret.any(|field| tree.uses_of(field.decorators, BuiltInDecorator::Inline).any(is_first))
        };
        let kinds = tree.items.iter().filter(fills_by_id).filter_map(|item| match &item.kind {
            ItemKind::Schema(schema) => Some(schema.name.sym),
            _ => None,
        });
        let kinds: HashSet<Sym> = kinds.collect();
        let ids = tree.blocks.iter().filter(|block| kinds.contains(&block.kind.sym)).filter_map(|block| block.id);
        let (mut hidden, mut pending) = (Vec::from_iter(ids.map(|id| id.span)), merge_spans(pending));
        while let Some(region) = pending.pop() {
            let inside = &exprs[exprs.partition_point(|expr| expr.span.start < region.start)..];
            for expr in inside.iter().take_while(|expr| expr.span.start < region.end) {
                let is_name = matches!(expr.kind, ExprKind::Name(_));
                hidden.push(if expr.span.end == region.end {
                    expr.span.to(overflow_of(expr.span, is_name, &self.sources))
                } else {
                    expr.span
                });
                if let ExprKind::Name(name) = expr.kind {
                    pending.extend(lets.remove(&name).into_iter().flatten());
                }
            }
        }
        hidden
    }
}
