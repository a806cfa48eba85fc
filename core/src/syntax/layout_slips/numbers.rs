//! Numbers that are joined by `-` or `/` without spaces, and so are arithmetic, but are written as text is.

use super::{Written, since};
use crate::base::float::parse_float;
use crate::base::source::Span;
use crate::syntax::{Expr, ExprKind, Operand, Operator};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Joined {
    Date,
    /// A range, a version, a phone number or the like.
    Other,
}

impl Written<'_> {
    /// In source order.
    pub fn joined_numbers(self) -> Vec<(Span, Joined)> {
        let operands = since(self.from, &self.tree.operands, |operand| operand.operator_span);
        if !operands.iter().any(|operand| self.joins_numbers(operand)) {
            return Vec::new();
        }
        let exprs = since(self.from, &self.tree.exprs, |expr| expr.span);
        let mut found: Vec<_> = exprs.iter().filter_map(|expr| self.joined_in(expr)).collect();
        found.sort_by_key(|&(span, _)| span);
        found
    }

    fn joined_in(self, expr: &Expr) -> Option<(Span, Joined)> {
        let ExprKind::Binary(first, operands) = expr.kind else { return None };
        let ExprKind::Int(0..) = self.tree[first].kind else {
            let is_float = matches!(self.tree[first].kind, ExprKind::Float(_));
            return (is_float && is_no_subtraction(self.sources.text(expr.span))).then_some((expr.span, Joined::Other));
        };
        let joined = self.tree[operands].iter().take_while(|operand| self.joins_numbers(operand));
        let span = self.tree[first].span.to(self.tree[joined.last()?.value].span);
        match self.sources.text(span) {
            text if is_date(text) => Some((span, Joined::Date)),
            text => (span == expr.span && is_no_subtraction(text)).then_some((span, Joined::Other)),
        }
    }

    /// Whether this is a `-` or `/` with a digit directly before it and a number directly after.
    fn joins_numbers(self, &Operand { operator, operator_span, value }: &Operand) -> bool {
        let follows_digit = || {
            let file = self.sources.file_of(operator_span);
            file.text[..file.local(operator_span).start].ends_with(|last: char| last.is_ascii_digit())
        };
        matches!(operator, Operator::Subtract | Operator::Divide)
            && matches!(self.tree[value].kind, ExprKind::Int(_) | ExprKind::Float(_))
            && self.tree[value].span.start == operator_span.end
            && follows_digit()
    }
}

/// Whether this is numbers and hyphens that nobody would write to subtract. `65536-1` and `2.5-0.5` may well be meant.
fn is_no_subtraction(text: &str) -> bool {
    if !text.bytes().all(|byte| byte.is_ascii_digit() || b"-._".contains(&byte)) {
        return false;
    }
    let parts: Vec<&str> = text.split('-').collect();
    let numbers: Option<Vec<f64>> = parts.iter().map(|part| parse_float(&part.replace('_', ""))).collect();
    let Some([first, rest @ ..]) = numbers.as_deref() else { return false };
    let is_padded = |part: &&str| matches!(part.as_bytes(), [b'0', b'0'..=b'9', ..]);
    let is_year = (2001.0..2048.0).contains(first) || (1900.0..2000.0).contains(first);
    // A range goes up. A version, `2.4-1`, has a fraction only before its hyphen.
    *first <= rest.iter().sum()
        || parts.iter().any(is_padded)
        || (parts[0].contains('.') && !parts[1..].iter().any(|part| part.contains('.')))
        || match parts[1..] {
            // A month, or a season such as `2030-31`.
            [end] => is_year && end.len() == 2 && (rest[0] <= 12.0 || rest[0] == (first + 1.0) % 100.0),
            // A date that does not exist.
            [month, day] => is_year && month.len() == 2 && day.len() == 2,
            _ => false,
        }
}

/// A year, month and day in one of the usual orders, or a year and a month such as `03`.
fn is_date(text: &str) -> bool {
    if text.len() > "0000-00-00".len() || !text.starts_with(|first: char| first.is_ascii_digit()) {
        return false;
    }
    let parts: Vec<&str> = text.split(['-', '/']).collect();
    let is_in =
        |part: &str, most: u32| part.len() <= 2 && part.parse().is_ok_and(|number| (1..=most).contains(&number));
    let has_zero = parts.iter().any(|part| part.starts_with('0'));
    // The less the other parts look like a date, the more the year must: `2048/8/2` is a division.
    let years = match () {
        _ if has_zero || text == "9999-12-31" => 0..=9999,
        _ if parts.iter().all(|part| part.len() >= 2) => 1900..=2199,
        _ => 2001..=2047,
    };
    let is_year = |part: &str| part.len() == 4 && part.parse().is_ok_and(|year: u32| years.contains(&year));
    match parts[..] {
        [year, month] => has_zero && is_year(year) && is_in(month, 12),
        [year, month, day] if is_year(year) => is_in(month, 12) && is_in(day, 31),
        [first, second, year] => {
            is_year(year) && is_in(first, 31) && is_in(second, 31) && (is_in(first, 12) || is_in(second, 12))
        }
        _ => false,
    }
}
