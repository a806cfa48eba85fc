//! The fix for "did you mean".

use super::Fixer;
use crate::base::diagnostic::Misspelling;
use crate::base::source::Span;
use crate::base::text::{is_id_byte, is_name};
use crate::syntax::{ExprKind, Key, SuffixKind};

impl Fixer<'_> {
    pub(super) fn respell(&mut self, Misspelling { written, meant }: &Misspelling) -> Option<()> {
        // A diagnostic about an option has no text.
        if self.span.start == self.span.end {
            return None;
        }
        let places = match self.occurrences(written, self.span) {
            here if here.is_empty() => vec![self.sole_source_of(written)?],
            here => self.without_namesakes(here),
        };
        // In `net.listener`, the module's name stays as it is.
        let module = written.rfind('.').map(|dot| &written[..=dot]);
        let word = module.and_then(|module| meant.strip_prefix(module)).unwrap_or(meant);
        let is_bare = word.bytes().all(is_id_byte) && word.split('-').next().is_some_and(is_name);
        let needs_no_escape = !meant.contains(|letter: char| letter.is_control() || "\"\\$".contains(letter));
        let is_quoted = |place: &Span| self.text(Span { start: place.end, end: place.end + 1 }) == "\"";
        (is_bare || (needs_no_escape && places.iter().all(is_quoted))).then_some(())?;
        self.prefer(format!("Change to `{meant}`"), places.into_iter().map(|place| (place, meant.clone())))
    }

    /// Where `word` stands in `region`, other than as part of a longer word.
    fn occurrences(&self, word: &str, region: Span) -> Vec<Span> {
        let (text, start) = (self.text(region), region.start as usize);
        let continues = |byte: Option<&u8>| byte.copied().is_some_and(is_id_byte);
        let is_whole =
            |&at: &usize| !continues(text.as_bytes()[..at].last()) && !continues(text.as_bytes().get(at + word.len()));
        let starts = text.match_indices(word).map(|(at, _)| at).filter(is_whole);
        starts.map(|at| Span::new(start + at, start + at + word.len())).collect()
    }

    /// In `prot.prot` only the last is the fault, and in `@dco("dco")` only the first. In a list, each is.
    fn without_namesakes(&self, mut places: Vec<Span>) -> Vec<Span> {
        if places.last().is_some_and(|last| last.end == self.span.end) {
            places.drain(..places.len() - 1);
        } else if places[0].start <= self.span.start + 1 && !self.text(self.span).starts_with('[') {
            places.truncate(1);
        }
        places
    }

    /// For a misspelt value that came from elsewhere, the one literal, key or field in the document that spells it.
    fn sole_source_of(&self, word: &str) -> Option<Span> {
        let (tree, texts) = (self.tree, self.texts);
        let literals = tree.exprs.iter().filter(|expr| match expr.kind {
            ExprKind::Str(text) => &texts[text] == word,
            ExprKind::Symbol(name) | ExprKind::Identifier(name) => &texts[name] == word,
            _ => false,
        });
        let keys =
            tree.all_entries().filter_map(|entry| if let Key::Literal(key) = entry.key { Some(key) } else { None });
        let fields = tree.suffixes.iter().filter_map(|suffix| match suffix.kind {
            SuffixKind::Field(name) => Some(name),
            _ => None,
        });
        let names = keys.chain(fields).filter(|name| &texts[name.sym] == word).map(|name| name.span);
        let spans = literals.map(|expr| expr.span).chain(names);
        let places: Vec<Span> = spans.flat_map(|span| self.occurrences(word, span)).take(2).collect();
        if let [only] = places[..] { Some(only) } else { None }
    }
}
