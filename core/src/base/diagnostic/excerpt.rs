//! The piece of source shown under a diagnostic.

use std::ops::Range;

use crate::base::source::{SourceFile, Span};

/// Bytes kept on each side of the start of the marked text, so that a huge line stays readable.
const BEFORE: usize = 80;
const AFTER: usize = 120;

/// One line, clipped and masked, in the parts before, under and after the marker.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Excerpt {
    pub before: String,
    pub marked: String,
    pub after: String,
}

impl Excerpt {
    pub fn new(file: &SourceFile, line: usize, marked: Range<usize>, hidden: &[Span]) -> Self {
        let line = file.line_range(line);
        let boundary = |mut at: usize| {
            while !file.text.is_char_boundary(at) {
                at -= 1;
            }
            at
        };
        let start = boundary(marked.start.min(line.end));
        let first = boundary(start.saturating_sub(BEFORE).max(line.start));
        let last = boundary((start + AFTER).min(line.end));
        let end = boundary(marked.end.clamp(start, last));
        let ellipsis = |clipped: bool| if clipped { "…" } else { "" };
        Self {
            before: ellipsis(first > line.start).to_owned() + &masked(file, first..start, hidden),
            marked: masked(file, start..end, hidden),
            after: masked(file, end..last, hidden) + ellipsis(last < line.end),
        }
    }
}

/// The text of `range`, with `***` for each hidden run.
pub fn masked(file: &SourceFile, range: Range<usize>, hidden: &[Span]) -> String {
    let mut shown = String::new();
    let mut masking = false;
    for (at, character) in file.text[range.clone()].char_indices() {
        let offset = file.base + (range.start + at) as u32;
        let next = hidden.partition_point(|span| span.end <= offset);
        let is_hidden = hidden.get(next).is_some_and(|span| span.start <= offset);
        match (is_hidden, masking) {
            (true, true) => {}
            (true, false) => shown.push_str("***"),
            (false, _) => shown.push(character),
        }
        masking = is_hidden;
    }
    shown
}
