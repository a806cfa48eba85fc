//! Source texts, and the one place where byte offsets become lines and columns.

use std::ops::Range;
use std::sync::OnceLock;

/// A range of bytes. All files of one [`Sources`] share one offset space, so a span also names its file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

/// The span of a fault whose place the caller knows better.
pub const HERE: Span = Span { start: u32::MAX, end: u32::MAX };

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn contains(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }

    /// Whether one of `regions`, which are in order and do not overlap, holds all of this span.
    pub fn is_within(self, regions: &[Span]) -> bool {
        regions.get(regions.partition_point(|region| region.end < self.end)).is_some_and(|region| region.contains(self))
    }

    /// Whether this span shares a byte with one of `regions`, which are in order and do not overlap.
    pub fn touches(self, regions: &[Span]) -> bool {
        regions
            .get(regions.partition_point(|region| region.end <= self.start))
            .is_some_and(|region| region.start < self.end)
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Byte,
    Char,
    Utf16,
}

impl Unit {
    fn width_of_byte(self, byte: u8) -> usize {
        match (self, byte) {
            (Unit::Byte, _) => 1,
            (_, 0x80..=0xBF) => 0,
            (Unit::Utf16, 0xF0..) => 2,
            _ => 1,
        }
    }

    fn count(self, bytes: &[u8]) -> usize {
        bytes.iter().map(|&byte| self.width_of_byte(byte)).sum()
    }
}

/// A line and a column, both from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

/// Bytes between checkpoints, which keep columns cheap on a very long line.
const STRIDE: usize = 1024;

#[derive(Clone, Debug)]
struct LineIndex {
    starts: Vec<u32>,
    /// Characters and UTF-16 units before each multiple of [`STRIDE`].
    checkpoints: Vec<(u32, u32)>,
}

/// One text and its name. Its methods take offsets from the start of this file.
#[derive(Clone, Debug)]
pub struct SourceFile {
    pub name: String,
    pub text: String,
    /// Where this file starts in the shared offset space.
    pub base: u32,
    index: OnceLock<LineIndex>,
}

impl SourceFile {
    fn index(&self) -> &LineIndex {
        self.index.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let starts = [0].into_iter().chain(memchr::memchr_iter(b'\n', bytes).map(|at| at as u32 + 1)).collect();
            let mut total = (0, 0);
            let mut checkpoints = vec![total];
            for chunk in bytes.chunks(STRIDE) {
                total = (total.0 + Unit::Char.count(chunk) as u32, total.1 + Unit::Utf16.count(chunk) as u32);
                checkpoints.push(total);
            }
            LineIndex { starts, checkpoints }
        })
    }

    fn units_before(&self, offset: usize, unit: Unit) -> usize {
        let (chars, utf16) = self.index().checkpoints[offset / STRIDE];
        let rest = &self.text.as_bytes()[offset - offset % STRIDE..offset];
        match unit {
            Unit::Byte => offset,
            Unit::Char => chars as usize + unit.count(rest),
            Unit::Utf16 => utf16 as usize + unit.count(rest),
        }
    }

    /// The part of this file that `span` covers.
    pub fn local(&self, span: Span) -> Range<usize> {
        let clamp = |offset: u32| (offset.saturating_sub(self.base) as usize).min(self.text.len());
        clamp(span.start)..clamp(span.end.max(span.start))
    }

    pub fn position(&self, offset: usize, unit: Unit) -> Position {
        let offset = offset.min(self.text.len());
        let starts = &self.index().starts;
        let line = starts.partition_point(|&start| start as usize <= offset) - 1;
        Position { line, column: self.units_before(offset, unit) - self.units_before(starts[line] as usize, unit) }
    }

    /// The offset of a position; one past the end of its line or file is moved back to that end.
    pub fn offset(&self, position: Position, unit: Unit) -> usize {
        let line = self.line_range(position.line);
        let mut column = 0;
        for (at, character) in self.text[line.clone()].char_indices() {
            if column >= position.column {
                return line.start + at;
            }
            column += unit.count(character.encode_utf8(&mut [0; 4]).as_bytes());
        }
        line.end
    }

    /// The bytes of a line, without its line break.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let starts = &self.index().starts;
        let start = starts.get(line).map_or(self.text.len(), |&start| start as usize);
        let end = starts.get(line.saturating_add(1)).map_or(self.text.len(), |&next| next as usize - 1);
        start..end - usize::from(self.text[start..end].ends_with('\r'))
    }
}

/// The texts of one evaluation.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
}

impl Sources {
    /// The offset that the next file will start at. The gap gives each file's end an offset of its own.
    pub fn next_base(&self) -> usize {
        self.files.last().map_or(0, |last| last.base as usize + last.text.len() + 1)
    }

    /// Whether a text of this size still fits the 32-bit offset space.
    pub fn has_room_for(&self, bytes: usize) -> bool {
        self.next_base().saturating_add(bytes) < i32::MAX as usize
    }

    pub fn add(&mut self, name: String, text: String) -> &SourceFile {
        let base = self.next_base() as u32;
        self.files.push(SourceFile { name, text, base, index: OnceLock::new() });
        &self.files[self.files.len() - 1]
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    /// Forgets all but the first `count` files.
    pub(crate) fn truncate(&mut self, count: usize) {
        self.files.truncate(count);
    }

    /// The file that holds `span`. There must be at least one file.
    pub fn file_of(&self, span: Span) -> &SourceFile {
        &self.files[self.files.partition_point(|file| file.base <= span.start) - 1]
    }

    pub fn text(&self, span: Span) -> &str {
        let file = self.file_of(span);
        file.text.get(file.local(span)).unwrap_or("")
    }
}

/// Source text as the language reads it: no byte-order mark, and LF for CRLF, or for CR if that ends every line.
pub fn normalize(mut text: String) -> String {
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    match memchr::memchr(b'\r', text.as_bytes()) {
        None => text,
        // Some editors on a Mac still end lines with CR alone.
        Some(_) if !text.contains('\n') => text.replace('\r', "\n"),
        // A file that was converted twice has several CRs before each LF.
        Some(_) => (text.split_inclusive('\n'))
            .flat_map(|line| line.strip_suffix('\n').map_or([line, ""], |line| [line.trim_end_matches('\r'), "\n"]))
            .collect(),
    }
}

/// Blanks in place of a text that may not be shown. Each line is as long as before, in bytes, characters and UTF-16.
pub fn blanked(text: &str) -> String {
    const BLANK_OF_LENGTH: [&str; 4] = [" ", "\u{a0}", "\u{2002}", "\u{e0020}"];
    let blank_line = |line: &str| {
        // Sorted by length, since the places of the long characters would tell something of the text.
        let count = |length| line.chars().filter(|found| found.len_utf8() == length).count();
        BLANK_OF_LENGTH.iter().map(|blank| blank.repeat(count(blank.len()))).collect::<String>()
    };
    text.split('\n').map(blank_line).collect::<Vec<_>>().join("\n")
}

/// The same bytes as `spans`, in order and without overlaps.
pub fn merge_spans(mut spans: Vec<Span>) -> Vec<Span> {
    spans.sort();
    spans.dedup_by(|later, earlier| {
        let overlaps = later.start <= earlier.end;
        if overlaps {
            earlier.end = earlier.end.max(later.end);
        }
        overlaps
    });
    spans
}
