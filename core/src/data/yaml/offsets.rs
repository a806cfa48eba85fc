//! Byte offsets for the parser's places, which are lines and characters.

use saphyr_parser::Marker;

/// Moves through the text from one place to the next, so that places which come in order take linear time.
pub(super) struct Offsets<'t> {
    text: &'t str,
    line: usize,
    column: usize,
    offset: usize,
}

impl<'t> Offsets<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, line: 1, column: 0, offset: 0 }
    }

    pub fn of(&mut self, place: Marker) -> usize {
        while place.line() < self.line && self.line > 1 {
            let before = &self.text[..self.line_start()];
            self.offset = before.len() - if before.ends_with("\r\n") { 2 } else { 1 };
            self.line -= 1;
            (self.offset, self.column) = (self.line_start(), 0);
        }
        while place.line() > self.line {
            let Some(length) = self.text[self.offset..].find(['\n', '\r']) else { return self.text.len() };
            self.offset += length + if self.text[self.offset + length..].starts_with("\r\n") { 2 } else { 1 };
            (self.line, self.column) = (self.line + 1, 0);
        }
        for passed in self.text[..self.offset].chars().rev().take(self.column.saturating_sub(place.col())) {
            (self.offset, self.column) = (self.offset - passed.len_utf8(), self.column - 1);
        }
        let ahead = self.text[self.offset..].chars().take_while(|next| !matches!(next, '\n' | '\r'));
        for passed in ahead.take(place.col().saturating_sub(self.column)) {
            (self.offset, self.column) = (self.offset + passed.len_utf8(), self.column + 1);
        }
        self.offset
    }

    fn line_start(&self) -> usize {
        self.text[..self.offset].rfind(['\n', '\r']).map_or(0, |at| at + 1)
    }
}
