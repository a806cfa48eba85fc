//! A missing comma before `-`, `[` or `(`: the line then goes on with the element before it.

use super::{Written, since};
use crate::base::source::{Span, Unit};
use crate::syntax::{ExprId, ExprKind, Operand, Operator, PieceKind, Suffix, SuffixKind};

/// What a line does to the one before it.
#[derive(Clone, Copy)]
pub enum RunOn {
    /// With the offset of what is subtracted.
    Subtracts(u32),
    Indexes,
    Calls,
}

/// A line that looks like an element of its own, but goes on with the one before.
#[derive(Clone, Copy)]
pub struct RunOnLine {
    /// The offset of its `-`, `[` or `(`.
    pub at: u32,
    /// The offset of the element that it is part of.
    pub element: u32,
    pub does: RunOn,
}

impl Written<'_> {
    pub fn run_on_lines(self) -> Vec<RunOnLine> {
        let (tree, mut found) = (self.tree, Vec::new());
        let operands = since(self.from, &tree.operands, |operand| operand.operator_span);
        let suffixes = since(self.from, &tree.suffixes, |suffix| suffix.span);
        if !operands.iter().any(|operand| self.minus_starts_line(operand))
            && !suffixes.iter().any(|suffix| self.bracket_starting_line(suffix).is_some())
        {
            return found;
        }
        // Only between elements and between positional arguments could a comma have been meant.
        let arguments = tree.args.iter().filter(|arg| arg.name.is_none()).map(|arg| arg.value);
        let pieces = tree.all_pieces().filter_map(|piece| match piece.kind {
            PieceKind::Element(value) | PieceKind::Spread(value) => Some((value, piece.span.start)),
            PieceKind::Let(local) => Some((local.value, piece.span.start)),
            _ => None,
        });
        let elements = tree.elements.iter().copied().chain(arguments).map(|value| (value, tree[value].span.start));
        for (element, start) in elements.chain(pieces).filter(|&(_, start)| start >= self.from) {
            self.search_element(element, start, &mut found);
        }
        found
    }

    fn starts_line(self, offset: u32) -> bool {
        let file = self.sources.file_of(Span { start: offset, end: offset });
        file.text[..(offset - file.base) as usize].trim_end_matches([' ', '\t']).ends_with('\n')
    }

    fn minus_starts_line(self, operand: &Operand) -> bool {
        operand.operator == Operator::Subtract && self.starts_line(operand.operator_span.start)
    }

    /// The offset of a suffix's `[` or `(`, if that is first on its line.
    fn bracket_starting_line(self, suffix: &Suffix) -> Option<u32> {
        let at = match suffix.kind {
            SuffixKind::Index(_) | SuffixKind::Call(_) => suffix.span.start,
            SuffixKind::Method(name, _) => {
                let rest = self.sources.text(Span { start: name.span.end, end: suffix.span.end });
                name.span.end + rest.find('(')? as u32
            }
            _ => return None,
        };
        self.starts_line(at).then_some(at)
    }

    fn column_of(self, offset: u32) -> usize {
        let file = self.sources.file_of(Span { start: offset, end: offset });
        file.position((offset - file.base) as usize, Unit::Char).column
    }

    /// Looks at the parts of the element at `start` that are in no brackets of their own.
    fn search_element(self, element: ExprId, start: u32, found: &mut Vec<RunOnLine>) {
        let (tree, mut pending) = (self.tree, vec![element]);
        let whole = Span { start, ..tree[element].span };
        while let Some(expr) = pending.pop() {
            match tree[expr].kind {
                ExprKind::Binary(first, operands) => {
                    pending.push(first);
                    for operand in &tree[operands] {
                        pending.push(operand.value);
                        if self.minus_starts_line(operand) && self.looks_like_sign(operand, whole) {
                            let does = RunOn::Subtracts(tree[operand.value].span.start);
                            found.push(RunOnLine { at: operand.operator_span.start, element: start, does });
                        }
                    }
                }
                ExprKind::Postfix(base, suffixes) => {
                    pending.push(base);
                    for suffix in &tree[suffixes] {
                        let at = self.bracket_starting_line(suffix).filter(|&at| !self.is_indented(at, start));
                        let does = if let SuffixKind::Index(_) = suffix.kind { RunOn::Indexes } else { RunOn::Calls };
                        found.extend(at.map(|at| RunOnLine { at, element: start, does }));
                    }
                }
                ExprKind::Not(inner)
                | ExprKind::Negate(inner)
                | ExprKind::Lambda(_, inner)
                | ExprKind::Ternary(_, inner) => pending.push(inner),
                _ => {}
            }
        }
    }

    /// Whether the line at `at` is indented as the continuation of the element at `start`.
    fn is_indented(self, at: u32, start: u32) -> bool {
        self.column_of(at) > self.column_of(start) + 1
    }

    /// `-5`, `-x` in line with the other elements, or one more `- x` in a list that is written as in YAML.
    fn looks_like_sign(self, operand: &Operand, whole: Span) -> bool {
        let (minus, value) = (operand.operator_span, self.tree[operand.value].span);
        let is_in_line = !self.is_indented(minus.start, whole.start);
        match value.start == minus.end {
            true => is_in_line || self.sources.text(value).starts_with(|first: char| first.is_ascii_digit()),
            // A comment after the first `-` counts as the space, which formatting would put there.
            false => is_in_line && ["- ", "-/*"].iter().any(|start| self.sources.text(whole).starts_with(start)),
        }
    }
}
