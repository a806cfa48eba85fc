//! The runs of lines that an editor may fold away.

use std::ops::Range;

use crate::base::source::{SourceFile, Span, Unit};
use crate::syntax::{DirectiveKind, Directives, ExprKind, ItemKind, MacroBody, Piece, PieceKind, SuffixKind, Syntax};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FoldKind {
    Code,
    Comment,
    Imports,
}

#[derive(Debug)]
pub struct Fold {
    /// From a place in the line that stays visible to one in the last line that is hidden.
    pub range: Range<usize>,
    pub kind: FoldKind,
}

/// The folds of a normalised text, as far as it parses, in order. No two start on one line.
pub fn folds(text: String) -> Vec<Fold> {
    let syntax = Syntax::parse("", text);
    let (file, tree) = (&syntax.sources.files()[0], &syntax.tree);
    let starts_line = |span: &Span| before_in_line(file, span.start as usize).trim_start().is_empty();
    let imports = tree[syntax.body.items].iter().filter(|item| matches!(item.kind, ItemKind::Import(_)));

    let code = bracketed(&syntax).into_iter().map(|span| without_closing_line(file, span));
    let mut folds: Vec<Fold> = code.map(|range| Fold { range, kind: FoldKind::Code }).collect();
    folds.extend(runs(file, tree.comments.iter().copied().filter(starts_line), FoldKind::Comment));
    folds.extend(runs(file, imports.map(|item| item.span), FoldKind::Imports));
    folds.retain(|fold| line_of(file, fold.range.start) < line_of(file, fold.range.end));
    folds.sort_by_cached_key(|fold| (line_of(file, fold.range.start), std::cmp::Reverse(fold.range.end)));
    folds.dedup_by_key(|fold| line_of(file, fold.range.start));
    folds
}

fn line_of(file: &SourceFile, offset: usize) -> usize {
    file.position(offset, Unit::Byte).line
}

fn before_in_line(file: &SourceFile, offset: usize) -> &str {
    file.text.get(file.line_range(line_of(file, offset)).start..offset).unwrap_or("")
}

/// A line that only closes brackets stays visible, since an `else` or the next element may start on it.
fn without_closing_line(file: &SourceFile, span: Span) -> Range<usize> {
    let Range { start, end } = span.range();
    let last_line = before_in_line(file, end);
    let only_closes = last_line.chars().all(|next| next.is_whitespace() || "}])".contains(next));
    start..if only_closes { (end - last_line.len()).saturating_sub(1) } else { end }
}

/// Joins spans that stand on adjacent lines.
fn runs(file: &SourceFile, spans: impl Iterator<Item = Span>, kind: FoldKind) -> Vec<Fold> {
    let mut runs: Vec<Fold> = Vec::new();
    for range in spans.map(Span::range) {
        match runs.last_mut().filter(|run| line_of(file, range.start) <= line_of(file, run.range.end) + 1) {
            Some(run) => run.range.end = range.end,
            None => runs.push(Fold { range, kind }),
        }
    }
    runs
}

/// Everything that has a body, or brackets or quotes around it.
fn bracketed(Syntax { tree, .. }: &Syntax) -> Vec<Span> {
    let mut spans = Vec::new();
    for item in &tree.items {
        match &item.kind {
            // Each branch folds on its own, and a value by its own brackets.
            ItemKind::If(choice) => spans.extend(choice.bodies().map(|body| body.span)),
            ItemKind::Attribute { .. } | ItemKind::ComputedAttribute { .. } | ItemKind::Let { .. } => {}
            _ => spans.push(item.span),
        }
        match &item.kind {
            ItemKind::Schema(schema) => spans.extend(schema.variants.iter().map(|variant| variant.span)),
            ItemKind::Macro(definition) => match &definition.body {
                MacroBody::Directives(directives) => add_directives(directives, &mut spans),
                MacroBody::Items(_) => {}
            },
            _ => {}
        }
    }
    for expr in &tree.exprs {
        match expr.kind {
            ExprKind::Comprehension(id) => {
                spans.push(expr.span);
                add_pieces(&tree[id].pieces, &mut spans);
            }
            ExprKind::Str(_) | ExprKind::Template(_) | ExprKind::List(_) | ExprKind::Map(_) => spans.push(expr.span),
            ExprKind::Paren(_) | ExprKind::Scoped(..) | ExprKind::Query(_) => spans.push(expr.span),
            _ => {}
        }
    }
    let calls = tree.suffixes.iter().filter(|it| matches!(it.kind, SuffixKind::Call(_) | SuffixKind::Method(..)));
    spans.extend(calls.map(|call| call.span).chain(tree.decorators.iter().map(|decorator| decorator.span)));
    spans
}

fn add_directives(directives: &Directives, spans: &mut Vec<Span>) {
    for directive in &directives.list {
        spans.push(directive.span);
        if let DirectiveKind::When(_, inner) | DirectiveKind::Update(_, inner) | DirectiveKind::UpdateRows(_, inner) =
            &directive.kind
        {
            add_directives(inner, spans);
        }
    }
}

fn add_pieces(pieces: &[Piece], spans: &mut Vec<Span>) {
    for piece in pieces {
        let bodies = match &piece.kind {
            PieceKind::For(each) => vec![&each.body],
            PieceKind::If(choice) => choice.bodies().collect(),
            _ => continue,
        };
        for body in bodies {
            spans.push(body.span);
            add_pieces(&body.pieces, spans);
        }
    }
}
