//! Numbers that were meant as something else: `0644` and `2031-03-12`.

use super::{Linter, in_backticks};
use crate::base::diagnostic::{Code, Problem, Remedy};
use crate::base::source::{Span, merge_spans};
use crate::syntax::{Expr, ExprKind, Operand, Operator, Suspect, Tree, is_date};

impl Linter<'_, '_> {
    pub(super) fn check_numbers(&mut self) {
        let dates = self.find_dates();
        for &date in &dates {
            let written = self.text(date);
            let problem =
                Problem::new(Code::W009, date, format!("{} is arithmetic, not a date", in_backticks(written))).help(
                    format!(
                        "for a date, write {}; for arithmetic, put spaces around the operators",
                        in_backticks(&format!("\"{written}\""))
                    ),
                );
            self.warn(problem.remedy(|| Remedy::Quote).remedy(|| Remedy::SpaceOperators));
        }
        for &Suspect(Expr { kind, span }) in &self.machine.tree.suspects {
            if let ExprKind::Int(value) = kind
                && !span.is_within(&dates)
            {
                self.check_leading_zero(value, span);
            }
        }
    }

    fn check_leading_zero(&mut self, value: i64, span: Span) {
        let written = self.text(span);
        let (sign, digits) = written.split_at(usize::from(written.starts_with('-')));
        // Two digits, as in an hour or a month, can mean only one number; so can zeros alone.
        if value == 0 || digits.len() <= 2 || !digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'_') {
            return;
        }
        let (decimal, text) = (in_backticks(&value.to_string()), in_backticks(&format!("\"{written}\"")));
        let octal = match digits.contains(['8', '9']) {
            true => String::new(),
            false => format!(
                "for octal, write {}; ",
                in_backticks(&format!("{sign}0o{}", digits.trim_start_matches(['0', '_'])))
            ),
        };
        let problem =
            Problem::new(Code::W008, span, format!("{} is the decimal number {decimal}", in_backticks(written)))
                .help(format!("{octal}to keep the zero, write {text}; else leave it out"));
        let problem = if octal.is_empty() { problem } else { problem.remedy(|| Remedy::WriteOctal) };
        self.warn(problem.remedy(|| Remedy::Quote).remedy(|| Remedy::DropLeadingZeros));
    }

    /// In order and without overlaps.
    fn find_dates(&self) -> Vec<Span> {
        let tree = self.machine.tree;
        if !tree.operands.iter().any(|operand| joins_number(tree, operand) && self.follows_digit(operand)) {
            return Vec::new();
        }
        let date_in = |expr: &Expr| {
            let ExprKind::Binary(first, operands) = expr.kind else { return None };
            let ExprKind::Int(0..) = tree[first].kind else { return None };
            // Four parts are enough to tell that it is no date.
            let joined = tree[operands].iter().take(3).take_while(|operand| joins_number(tree, operand));
            let span = tree[first].span.to(tree[joined.last()?.value].span);
            is_date(self.text(span)).then_some(span)
        };
        merge_spans(tree.exprs.iter().filter_map(date_in).collect())
    }

    fn follows_digit(&self, operand: &Operand) -> bool {
        let start = operand.operator_span.start;
        self.text(Span { start: start - 1, end: start }).starts_with(|last: char| last.is_ascii_digit())
    }
}

/// Whether this is a `-` or `/` with an int directly after it.
fn joins_number(tree: &Tree, operand: &Operand) -> bool {
    matches!(operand.operator, Operator::Subtract | Operator::Divide)
        && matches!(tree[operand.value], Expr { kind: ExprKind::Int(_), span } if span.start == operand.operator_span.end)
}
