//! Values that look the same and never compare equal, as their types differ: `:web` and `"web"`, or `1` and `1.0`.

use super::sightings::Sites;
use super::{Linter, in_backticks};
use crate::base::diagnostic::{Code, Problem, Remedy};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::engine::Spelling;
use crate::syntax::ExprKind;

impl Linter<'_, '_> {
    pub(super) fn spelt_alike(&mut self, span: Span, word: Sym, pair: [Spelling; 2], sites: &Sites) -> Option<Problem> {
        let forms = self.forms_around(span, sites, &|linter, kind| match kind {
            ExprKind::Symbol(found) => (found == word).then_some(0),
            ExprKind::Identifier(found) | ExprKind::Name(found) => (found == word).then_some(1),
            ExprKind::Str(text) => (linter.machine.heap()[text] == linter.machine.heap()[word]).then_some(2),
            _ => None,
        });
        // `:a == #a` hides nothing, but a string is what a newcomer writes for either.
        if forms.allow_for_both() || (pair[1] != Spelling::String && forms.own.count_ones() > 1) {
            return None;
        }
        let text = &self.machine.heap()[word];
        let [one, other] = pair.map(|spelling| match spelling {
            Spelling::Block => format!("the block {}", in_backticks(text)),
            Spelling::Identifier => format!("the identifier {}", in_backticks(&format!("#{text}"))),
            Spelling::Symbol => format!("the symbol {}", in_backticks(&format!(":{text}"))),
            Spelling::String => format!("the string {}", in_backticks(&format!("\"{text}\""))),
        });
        let problem = Problem::new(Code::W018, span, format!("{one} does not equal {other}"));
        Some(match pair {
            [Spelling::Block, _] => problem.help("compare the block's `.id` with a string, which `to_string` gives"),
            [marked, Spelling::String] => problem
                .help("compare like with like: write both in one form, or pass both through `to_string`")
                .remedy(|| Remedy::CompareAlike { word, is_symbol: marked == Spelling::Symbol }),
            _ => problem.help("compare like with like: write both in one form, or pass both through `to_string`"),
        })
    }

    pub(super) fn int_and_float(&mut self, span: Span, number: i64, sites: &Sites) -> Option<Problem> {
        let forms = self.forms_around(span, sites, &|_, kind| match kind {
            ExprKind::Int(found) => (found == number).then_some(0),
            ExprKind::Float(found) => (found == number as f64).then_some(1),
            _ => None,
        });
        // `1 == 1.0` hides nothing.
        if forms.allow_for_both() || forms.own.count_ones() > 1 {
            return None;
        }
        let (int, float) = (in_backticks(&number.to_string()), in_backticks(&format!("{number}.0")));
        let problem = Problem::new(Code::W029, span, format!("the int {int} does not equal the float {float}"))
            .help("compare like with like: write both as floats, or pass the int through `to_float`");
        Some(problem.remedy(|| Remedy::CompareFloats(number)))
    }

    /// In which forms a value is written in the comparison at `span`, and in the other tests of the same decision.
    fn forms_around(&mut self, span: Span, sites: &Sites, form_of: &dyn Fn(&Self, ExprKind) -> Option<u8>) -> Forms {
        let around = sites.conditions.get(sites.conditions.partition_point(|chain| chain.end < span.end));
        let whole = around.copied().filter(|chain| chain.contains(span)).unwrap_or(span);
        let compared = &sites.compared[sites.compared.partition_point(|expr| expr.span.start < whole.start)..];
        let mut forms = Forms::default();
        for expr in compared.iter().take_while(|expr| expr.span.start < whole.end) {
            let Some(form) = form_of(self, expr.kind) else { continue };
            *if span.contains(expr.span) { &mut forms.own } else { &mut forms.others } |= 1 << form;
        }
        self.can_afford(whole.range().len() / 8);
        forms
    }
}

/// Sets of the forms in which one value is written.
#[derive(Default)]
struct Forms {
    own: u8,
    others: u8,
}

impl Forms {
    /// As `mode == :fast || mode == "fast"` does.
    fn allow_for_both(&self) -> bool {
        self.own.count_ones() == 1 && self.others & !self.own != 0
    }
}
