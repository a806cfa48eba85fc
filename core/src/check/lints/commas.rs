//! A missing comma before `-`, `[` or `(`: the line then goes on with the element before it.

use super::Linter;
use crate::base::diagnostic::{Code, Problem, Remedy};
use crate::base::source::{Span, Unit};
use crate::syntax::{ExprId, ExprKind, Operand, Operator, PieceKind, Suffix, SuffixKind};

impl Linter<'_, '_> {
    pub(super) fn check_commas(&mut self) {
        let tree = self.machine.tree;
        if !tree.operands.iter().any(|operand| self.minus_starts_line(operand))
            && !tree.suffixes.iter().any(|suffix| self.bracket_starting_line(suffix).is_some())
        {
            return;
        }
        // Only between elements and between positional arguments could a comma have been meant.
        let arguments = tree.args.iter().filter(|arg| arg.name.is_none()).map(|arg| arg.value);
        let pieces = tree.all_pieces().filter_map(|piece| match piece.kind {
            PieceKind::Element(value) | PieceKind::Spread(value) => Some((value, piece.span.start)),
            PieceKind::Let(local) => Some((local.value, piece.span.start)),
            _ => None,
        });
        for (element, start) in
            tree.elements.iter().copied().chain(arguments).map(|value| (value, tree[value].span.start)).chain(pieces)
        {
            self.check_element(element, start);
        }
    }

    fn minus_starts_line(&self, operand: &Operand) -> bool {
        operand.operator == Operator::Subtract && self.indent_before(operand.operator_span.start).is_some()
    }

    /// The offset of a suffix's `[` or `(`, if that is first on its line.
    fn bracket_starting_line(&self, suffix: &Suffix) -> Option<u32> {
        let at = match suffix.kind {
            SuffixKind::Index(_) | SuffixKind::Call(_) => suffix.span.start,
            SuffixKind::Method(name, _) => {
                let rest = self.text(Span { start: name.span.end, end: suffix.span.end });
                name.span.end + rest.find('(')? as u32
            }
            _ => return None,
        };
        self.indent_before(at).map(|_| at)
    }

    fn column_of(&self, offset: u32) -> usize {
        let file = self.machine.sources.file_of(Span { start: offset, end: offset });
        file.position((offset - file.base) as usize, Unit::Char).column
    }

    /// Looks at the parts of the element at `start` that are in no brackets of their own.
    fn check_element(&mut self, element: ExprId, start: u32) {
        let (tree, mut pending) = (self.machine.tree, vec![element]);
        while let Some(expr) = pending.pop() {
            match tree[expr].kind {
                ExprKind::Binary(first, operands) => {
                    pending.push(first);
                    for operand in &tree[operands] {
                        pending.push(operand.value);
                        if self.minus_starts_line(operand)
                            && self.looks_like_sign(operand, Span { start, ..tree[element].span })
                        {
                            self.warn_of_comma(
                                operand.operator_span.start,
                                "is subtracted from",
                                "put a space after the `-`",
                            );
                        }
                    }
                }
                ExprKind::Postfix(base, suffixes) => {
                    pending.push(base);
                    for suffix in &tree[suffixes] {
                        let Some(at) = self.bracket_starting_line(suffix).filter(|&at| !self.is_indented(at, start))
                        else {
                            continue;
                        };
                        let does =
                            if let SuffixKind::Index(_) = suffix.kind { "is an index into" } else { "is a call of" };
                        self.warn_of_comma(at, does, "join the two lines");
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
    fn is_indented(&self, at: u32, start: u32) -> bool {
        self.column_of(at) > self.column_of(start) + 1
    }

    /// `-5`, `-x` in line with the other elements, or one more `- x` in a list that is written as in YAML.
    fn looks_like_sign(&self, operand: &Operand, whole: Span) -> bool {
        let (tree, minus) = (self.machine.tree, operand.operator_span);
        let value = tree[operand.value].span;
        let is_in_line = !self.is_indented(minus.start, whole.start);
        match value.start == minus.end {
            true => is_in_line || self.text(value).starts_with(|first: char| first.is_ascii_digit()),
            false => is_in_line && self.text(whole).starts_with("- "),
        }
    }

    fn warn_of_comma(&mut self, at: u32, does: &str, otherwise: &str) {
        let problem =
            Problem::new(Code::W010, Span { start: at, end: at + 1 }, format!("this line {does} the one before it"))
                .help(format!("end the line before with a comma; or, if this is meant, {otherwise}"));
        self.warn(problem.remedy(|| Remedy::SeparateOrJoin));
    }
}
