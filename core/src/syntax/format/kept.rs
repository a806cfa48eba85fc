//! The white space that gives a mistake away. Tidying it would turn an error into a wrong value, so it is kept.

use foldhash::{HashMap, HashSet};

use crate::base::source::{Span, merge_spans};
use crate::syntax::layout_slips::{RunOn, Written, hyphenated_field};
use crate::syntax::{SuffixKind, Syntax, next_token};

/// What must stand before a token.
#[derive(Clone, Copy)]
pub(super) enum KeptGap {
    Nothing,
    Space,
    /// A line break, and the indent that puts it under the token at this offset.
    LineUnder(u32),
}

#[derive(Default)]
pub(super) struct Kept {
    /// Text such as `8000-8010` and the `max-age` of `m.max-age`: in order and without overlaps.
    words: Vec<Span>,
    gaps: HashMap<u32, KeptGap>,
    anchors: HashSet<u32>,
    /// How many there are of each sort, by which to tell that formatting has neither lost nor made one.
    pub counts: [usize; 3],
}

impl Kept {
    pub fn of(syntax: &Syntax) -> Self {
        let written = Written { tree: &syntax.tree, sources: &syntax.sources, from: 0 };
        let (numbers, lines) = (written.joined_numbers(), written.run_on_lines());
        let fields = syntax.tree.suffixes.iter().filter_map(|suffix| match suffix.kind {
            SuffixKind::Field(name) => hyphenated_field(&syntax.sources, name.span),
            _ => None,
        });
        let mut words: Vec<Span> = fields.collect();
        let counts = [words.len(), numbers.len(), lines.len()];
        words.extend(numbers.into_iter().map(|(span, _)| span));
        let mut kept = Self { words: merge_spans(words), counts, ..Self::default() };
        for line in lines {
            kept.anchors.insert(line.element);
            kept.gaps.insert(line.at, KeptGap::LineUnder(line.element));
            match line.does {
                RunOn::Subtracts(value) if value == line.at + 1 => drop(kept.gaps.insert(value, KeptGap::Nothing)),
                // A list as YAML writes it is told by the space after its first `-`.
                RunOn::Subtracts(_) => {
                    let (_, second, _) = next_token(syntax.text(), line.element as usize + 1);
                    kept.gaps.insert(second as u32, KeptGap::Space);
                }
                RunOn::Indexes | RunOn::Calls => {}
            }
        }
        kept
    }

    pub fn gap_before(&self, token: usize) -> Option<KeptGap> {
        let is_in_word = token > 0 && Span::new(token - 1, token + 1).is_within(&self.words);
        if is_in_word { Some(KeptGap::Nothing) } else { self.gaps.get(&(token as u32)).copied() }
    }

    /// Whether a line has to start under this token.
    pub fn is_anchor(&self, token: usize) -> bool {
        self.anchors.contains(&(token as u32))
    }
}
