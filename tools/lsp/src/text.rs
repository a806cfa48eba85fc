//! Between the protocol's positions and byte offsets.

use std::ops::Range;

use lsp_types::TextDocumentContentChangeEvent;
use wcl::__private::tools::{Position, SourceFile, Sources, Unit, normalize};

/// A text's lines as the protocol counts them, with columns in the unit that was agreed on.
pub struct Lines {
    sources: Sources,
    unit: Unit,
    /// The width of a byte-order mark that the editor counts and the core has dropped.
    mark: usize,
}

impl Lines {
    /// For offsets into `text` as it is.
    pub fn new(text: String, unit: Unit) -> Self {
        let mut sources = Sources::default();
        // To the protocol, a carriage return on its own ends a line too.
        let text = match text.contains('\r') {
            true => text.split("\r\n").map(|part| part.replace('\r', "\n")).collect::<Vec<_>>().join("\r\n"),
            false => text,
        };
        sources.add(String::new(), text);
        Self { sources, unit, mark: 0 }
    }

    /// For offsets into the core's form of an editor's `text`.
    pub fn of_buffer(text: &str, unit: Unit) -> Self {
        let mark = usize::from(text.starts_with('\u{feff}')) * if unit == Unit::Byte { 3 } else { 1 };
        Self { mark, ..Self::new(normalize(text.to_owned()), unit) }
    }

    fn file(&self) -> &SourceFile {
        &self.sources.files()[0]
    }

    fn shift(&self, line: usize) -> usize {
        if line == 0 { self.mark } else { 0 }
    }

    pub fn offset(&self, position: lsp_types::Position) -> usize {
        let line = position.line as usize;
        let column = (position.character as usize).saturating_sub(self.shift(line));
        self.file().offset(Position { line, column }, self.unit)
    }

    pub fn bytes(&self, range: lsp_types::Range) -> Range<usize> {
        self.offset(range.start)..self.offset(range.end)
    }

    pub fn range(&self, bytes: &Range<usize>) -> lsp_types::Range {
        let [start, end] = [bytes.start, bytes.end].map(|offset| {
            let Position { line, column } = self.file().position(offset, self.unit);
            lsp_types::Position::new(line as u32, (column + self.shift(line)) as u32)
        });
        lsp_types::Range { start, end }
    }
}

/// `new`, whose lines end in `\n`, with the line ends that the first line of `old` has.
pub fn with_line_ends_of(old: &str, new: &str) -> String {
    let uses_crlf = old.split_inclusive('\n').next().is_some_and(|line| line.ends_with("\r\n"));
    if uses_crlf { new.replace('\n', "\r\n") } else { new.to_owned() }
}

/// A position beyond its line or the text counts as that end.
pub fn apply_change(text: &mut String, change: TextDocumentContentChangeEvent, unit: Unit) {
    let Some(range) = change.range else { return *text = change.text };
    let lines = Lines::new(text.clone(), unit);
    let (start, end) = (lines.offset(range.start), lines.offset(range.end));
    text.replace_range(start.min(end)..start.max(end), &change.text);
}
