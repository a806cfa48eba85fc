//! Finds the comments, which the parser drops. One starts at each `#` after white space that is not inside a scalar.

use std::ops::Range;

use saphyr_parser::ScalarStyle;

pub(super) struct CommentSearch<'t> {
    text: &'t str,
    searched: usize,
    found: Vec<Range<usize>>,
}

impl<'t> CommentSearch<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, searched: 0, found: Vec::new() }
    }

    /// Searches up to a scalar, and passes over it. It must be told of every one that holds a `#`, in order.
    pub fn skip_scalar(&mut self, span: Range<usize>, style: ScalarStyle) {
        let written = self.text.get(span.clone()).unwrap_or_default();
        let (start, end) = match style {
            ScalarStyle::SingleQuoted | ScalarStyle::DoubleQuoted => (0, quoted_length(written.as_bytes())),
            // The line of the `|` or `>` may have a comment.
            ScalarStyle::Literal | ScalarStyle::Folded => (written.find(['\n', '\r']).unwrap_or(0), written.len()),
            ScalarStyle::Plain => (0, written.len()),
        };
        self.search_to(span.start + start);
        self.searched = self.searched.max(span.start + end);
    }

    pub fn finish(mut self) -> Vec<Range<usize>> {
        self.search_to(self.text.len());
        self.found
    }

    fn search_to(&mut self, end: usize) {
        while let Some(distance) = self.text.get(self.searched..end).and_then(|text| text.find('#')) {
            let (before, rest) = self.text.split_at(self.searched + distance);
            self.searched = before.len() + 1;
            if before.is_empty() || before.ends_with([' ', '\t', '\n', '\r']) {
                self.searched = before.len() + rest.find(['\n', '\r']).unwrap_or(rest.len());
                self.found.push(before.len()..self.searched);
            }
        }
    }
}

/// The bytes of the quoted scalar that starts `text`. The parser's span takes in a comment that follows it.
fn quoted_length(text: &[u8]) -> usize {
    let mut at = 1;
    while at < text.len() {
        match (text[0], &text[at..]) {
            (b'"', [b'\\', ..]) | (b'\'', [b'\'', b'\'', ..]) => at += 2,
            (quote, [next, ..]) if *next == quote => return at + 1,
            _ => at += 1,
        }
    }
    text.len()
}
