//! Splits a text into cells. The `csv` crates accept an unclosed quote without a word, so they do not serve.

use std::borrow::Cow;
use std::ops::Range;

/// One cell as it is written.
pub(super) struct Cell<'a> {
    /// With its quotes and padding, without its separator.
    pub range: Range<usize>,
    /// What stands between the quotes, or else all of it.
    content: &'a str,
    pub is_quoted: bool,
    /// What follows it, unless it ends its row.
    pub separator: Option<u8>,
}

impl<'a> Cell<'a> {
    pub fn text(&self) -> Cow<'a, str> {
        let has_quotes = self.is_quoted && self.content.contains('"');
        if has_quotes { self.content.replace("\"\"", "\"").into() } else { self.content.into() }
    }

    pub fn is_blank(&self) -> bool {
        self.content.chars().all(is_padding)
    }
}

/// Spaces of every kind, and the invisible characters that copying and joining files leave behind.
pub(super) fn is_padding(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{feff}')
}

/// Quotes after which nobody can tell where cells end.
pub(super) enum BadQuote {
    Unclosed { opening: usize },
    TextAfter { opening: usize, closing: usize },
}

/// Reads rows one by one.
pub(super) struct Scanner<'a> {
    text: &'a str,
    at: usize,
    ends_cell: [bool; 256],
    /// What a line of comment starts with, unless it is empty.
    comment: &'a str,
    /// The number of the row last read, as a spreadsheet shows it: blank rows count, line breaks in a cell do not.
    pub row_number: usize,
}

impl<'a> Scanner<'a> {
    /// Starts at the offset `at`. The separators must be ASCII.
    pub fn new(text: &'a str, at: usize, separators: &[u8]) -> Self {
        let mut ends_cell = [false; 256];
        for &byte in separators.iter().chain(b"\n\r") {
            ends_cell[usize::from(byte)] = true;
        }
        Self { text, at, ends_cell, comment: "", row_number: 0 }
    }

    pub fn skipping(self, comment: &'a str) -> Self {
        Self { comment, ..self }
    }

    /// Puts the next row that is neither blank nor a comment in `row`; false at the end of the text.
    pub fn next_row(&mut self, row: &mut Vec<Cell<'a>>) -> Result<bool, BadQuote> {
        while self.at < self.text.len() {
            self.row_number += 1;
            let rest = &self.text[self.at..];
            if !self.comment.is_empty() && rest.starts_with(self.comment) {
                self.at += rest.find('\n').map_or(rest.len(), |end| end + 1);
                continue;
            }
            row.clear();
            while row.last().is_none_or(|last| last.separator.is_some()) {
                row.push(self.next_cell()?);
            }
            if !row.iter().all(Cell::is_blank) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn next_cell(&mut self) -> Result<Cell<'a>, BadQuote> {
        let (bytes, start) = (self.text.as_bytes(), self.at);
        let opening = self.skip_blanks(start);
        let is_quoted = bytes.get(opening) == Some(&b'"');
        let (content, end) = if is_quoted {
            let closing = self.closing_quote(opening)?;
            let end = self.skip_blanks(closing + 1);
            if bytes.get(end).is_some_and(|&byte| !self.ends_cell(byte)) {
                return Err(BadQuote::TextAfter { opening, closing });
            }
            (opening + 1..closing, end)
        } else {
            let end = opening + bytes[opening..].iter().take_while(|&&byte| !self.ends_cell(byte)).count();
            (start..end, end)
        };
        let (separator, length) = match bytes[end..] {
            [] => (None, 0),
            [b'\r', b'\n', ..] => (None, 2),
            [b'\r' | b'\n', ..] => (None, 1),
            [separator, ..] => (Some(separator), 1),
        };
        self.at = end + length;
        Ok(Cell { range: start..end, content: &self.text[content], is_quoted, separator })
    }

    fn ends_cell(&self, byte: u8) -> bool {
        self.ends_cell[usize::from(byte)]
    }

    fn skip_blanks(&self, from: usize) -> usize {
        let is_blank = |&&byte: &&u8| matches!(byte, b' ' | b'\t') && !self.ends_cell(byte);
        from + self.text.as_bytes()[from..].iter().take_while(is_blank).count()
    }

    fn closing_quote(&self, opening: usize) -> Result<usize, BadQuote> {
        let bytes = self.text.as_bytes();
        let mut at = opening + 1;
        loop {
            at += memchr::memchr(b'"', &bytes[at..]).ok_or(BadQuote::Unclosed { opening })?;
            if bytes.get(at + 1) != Some(&b'"') {
                return Ok(at);
            }
            at += 2;
        }
    }
}
