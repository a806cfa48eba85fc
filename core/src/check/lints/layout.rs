//! Slips in how numbers and lines are written: `0644`, `2031-03-12`, `8000-8010`, and a missing comma.

use super::{Linter, in_backticks};
use crate::base::diagnostic::{Code, Problem, Remedy};
use crate::base::source::{Span, merge_spans};
use crate::syntax::layout_slips::{Joined, RunOn, RunOnLine, Written, since};
use crate::syntax::{Expr, ExprKind, Suspect};

impl Linter<'_, '_> {
    fn written(&self) -> Written<'_> {
        Written { tree: self.machine.tree, sources: self.machine.sources(), from: self.from }
    }

    pub(super) fn check_commas(&mut self) {
        for RunOnLine { at, does, .. } in self.written().run_on_lines() {
            let (does, otherwise) = match does {
                RunOn::Subtracts(_) => ("is subtracted from", "put a space after the `-`"),
                RunOn::Indexes => ("is an index into", "join the two lines"),
                RunOn::Calls => ("is a call of", "join the two lines"),
            };
            let problem = Problem::new(
                Code::W010,
                Span { start: at, end: at + 1 },
                format!("this line {does} the one before it"),
            )
            .help(format!("end the line before with a comma; or, if this is meant, {otherwise}"));
            self.warn(problem.remedy(|| Remedy::SeparateOrJoin));
        }
    }

    pub(super) fn check_numbers(&mut self) {
        let joined = self.written().joined_numbers();
        for &(span, sort) in &joined {
            let (code, what) = match sort {
                Joined::Date => (Code::W009, "a date"),
                Joined::Other => (Code::W026, "text"),
            };
            let (written, quoted) = (in_backticks(self.text(span)), in_backticks(&format!("\"{}\"", self.text(span))));
            let problem = Problem::new(code, span, format!("{written} is arithmetic, not {what}"))
                .help(format!("for {what}, write {quoted}; for arithmetic, put spaces around the operators"));
            self.warn(problem.remedy(|| Remedy::Quote).remedy(|| Remedy::SpaceOperators));
        }
        let joined = merge_spans(joined.into_iter().map(|(span, _)| span).collect());
        for &Suspect(Expr { kind, span }) in since(self.from, &self.machine.tree.suspects, |suspect| suspect.0.span) {
            if let ExprKind::Int(value) = kind
                && !span.is_within(&joined)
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
}
