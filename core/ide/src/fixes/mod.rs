//! Quick fixes: the edits that carry out a diagnostic's [`Remedy`], laid out to suit the text around them.

mod expressions;
mod fields;
mod items;
mod spelling;
#[cfg(test)]
mod tests;

use std::path::Path;

use super::{Analysis, Place, secrets_of};
use crate::base::diagnostic::{Code, Diagnostic, Remedy};
use crate::base::source::{Sources, Span};
use crate::base::text::Texts;
use crate::load::Program;
use crate::syntax::Tree;
use wcl_tooling::rewrite::splice::{Page, Splice};

/// One way to mend what a diagnostic is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// What it does, for a menu. It quotes names but no values, which may be sensitive.
    pub title: String,
    /// Each place, and the text to put there. The places do not overlap.
    pub edits: Vec<(Place, String)>,
    /// It is so likely what was meant that an editor may apply it without a menu.
    pub is_preferred: bool,
}

/// New text in place of a span.
type Edit = (Span, String);

impl Analysis {
    /// The fixes for one of this document's diagnostics, the likeliest first.
    pub fn fixes(&self, diagnostic: &Diagnostic) -> Vec<Fix> {
        self.document.with_retained(|retained| {
            let secrets = secrets_of(retained);
            let (program, sources) = (&retained.program, &retained.sources);
            let Some(file) = sources.files().iter().find(|file| file.name == diagnostic.file) else {
                return Vec::new();
            };
            let base = file.base as usize;
            let span = Span::new(base + diagnostic.range.start, base + diagnostic.range.end);
            let (tree, texts) = (&program.tree, &retained.heap.texts);
            let mut fixer = Fixer { program, tree, texts, sources, root: &self.root, span, fixes: Vec::new() };
            for remedy in diagnostic.remedies.iter() {
                fixer.carry_out(remedy);
            }
            if diagnostic.code == Code::E070.name() {
                let is_here =
                    |other: &&Diagnostic| (&other.file, &other.range) == (&diagnostic.file, &diagnostic.range);
                fixer.add_all_fields(self.diagnostics().iter().filter(is_here));
            }
            if let Some(name) = Code::named(diagnostic.code).and_then(Code::allow_name) {
                fixer.allow(name);
            }
            fixer.fixes.retain(|fix| secrets.scrub_prose(&fix.title) == fix.title);
            fixer.fixes
        })
    }
}

/// Collects the fixes of one diagnostic. A method that gives `None` found that the text does not suit its fix.
struct Fixer<'a> {
    program: &'a Program,
    tree: &'a Tree,
    texts: &'a Texts,
    sources: &'a Sources,
    root: &'a Path,
    /// The diagnostic's.
    span: Span,
    fixes: Vec<Fix>,
}

impl<'a> Fixer<'a> {
    fn carry_out(&mut self, remedy: &Remedy) -> Option<()> {
        match remedy {
            Remedy::Respell(misspelling) => self.respell(misspelling),
            Remedy::SpaceOperators => self.space_operators(),
            Remedy::Quote => self.replace("Make it a string", format!("\"{}\"", self.text(self.span))),
            Remedy::WriteOctal => self.replace_leading_zeros("Make it an octal number", "0o"),
            Remedy::DropLeadingZeros => self.replace_leading_zeros("Remove the leading zero", ""),
            Remedy::ReplaceIdentifier => self.replace_identifier(),
            Remedy::SeparateOrJoin => self.separate_or_join(),
            Remedy::DropLet => self.drop_let(),
            &Remedy::AddField(field) => self.add_field(field),
            &Remedy::AddVariant(schema) => self.add_variant(schema),
            Remedy::AddOverride => self.add_override(),
            Remedy::DropOverride => self.drop_override(),
            &Remedy::PassLet(block) => self.pass_let(block),
            Remedy::SpellOutId => {
                self.replace("Use the value of the `let`", format!("${{{}}}", self.text(self.span)));
                self.replace("Keep the word as the ID", format!("#{}", self.text(self.span)))
            }
            Remedy::SelectTable => self.replace("Select the table's rows", format!("table#{}", self.text(self.span))),
            Remedy::DeclareKind => self.declare_kind(),
            Remedy::ReplaceNull => self.replace_null(),
            &Remedy::CompareAlike { word, is_symbol } => self.compare_alike(word, is_symbol),
            &Remedy::CompareFloats(number) => self.compare_floats(number),
            Remedy::IndexOrSubtract => self.index_or_subtract(),
            Remedy::SwapArguments => self.swap_arguments(),
            &Remedy::CountFromEnd(call) => self.count_from_end(call),
            Remedy::ValidateWhole => self.validate_whole(),
            Remedy::DropRule => self.drop_rule(),
            Remedy::MergeOrList(blocks) => self.merge_or_list(blocks),
        }
    }

    /// Adds a fix, unless it would change a library other than the file that the diagnostic is in.
    fn offer(&mut self, title: impl Into<String>, edits: impl IntoIterator<Item = Edit>) -> Option<()> {
        let own = self.sources.file_of(self.span).base;
        let place = |(span, text): Edit| {
            let file = self.sources.file_of(span);
            let may_change = file.base == own || !super::is_foreign(self.program, self.sources, self.root, span);
            may_change.then(|| (Place { path: super::path_of(self.root, &file.name), range: file.local(span) }, text))
        };
        let edits = edits.into_iter().map(place).collect::<Option<_>>()?;
        self.fixes.push(Fix { title: title.into(), edits, is_preferred: false });
        Some(())
    }

    fn prefer(&mut self, title: impl Into<String>, edits: impl IntoIterator<Item = Edit>) -> Option<()> {
        self.offer(title, edits)?;
        self.fixes.last_mut().map(|fix| fix.is_preferred = true)
    }

    /// Offers `text` in place of the diagnostic's.
    fn replace(&mut self, title: &str, text: String) -> Option<()> {
        self.offer(title, [(self.span, text)])
    }

    fn text(&self, span: Span) -> &'a str {
        self.sources.text(span)
    }

    /// The file that holds `span`, and `span` as counted from its start.
    fn page(&self, span: Span) -> (Page<'a>, Span) {
        let file = self.sources.file_of(span);
        let (page, local) =
            (Page { base: file.base, text: &file.text, tree: self.tree, sources: self.sources }, file.local(span));
        (page, Span::new(local.start, local.end))
    }

    /// The edit that `make` chooses for `span` in its file.
    fn spliced(&self, span: Span, make: impl FnOnce(Page<'a>, Span) -> Splice) -> Edit {
        let (page, local) = self.page(span);
        let Splice { range, text } = make(page, local);
        (Span::new(page.base as usize + range.start, page.base as usize + range.end), text)
    }
}

fn insertion(at: u32, text: impl Into<String>) -> Edit {
    (Span { start: at, end: at }, text.into())
}
