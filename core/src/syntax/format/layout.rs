//! Line breaking: a flat list of instructions becomes text in two linear passes.

use foldhash::HashMap;
use unicode_width::UnicodeWidthStr;

/// Lines are broken to stay within this many columns, where they can be.
pub(super) const LINE_WIDTH: usize = 100;

const INDENT: usize = 2;

/// One instruction to the printer.
#[derive(Clone, Copy)]
pub(super) enum Op<'a> {
    Text(&'a str),
    /// Ends its line, and takes no part in deciding what fits.
    LineComment(&'a str),
    /// Left out at the start of a line.
    Spaces(usize),
    /// This text if the group fits on its line, else a line break.
    Soft(&'static str),
    /// A comma if the group is broken.
    TrailingComma,
    /// Ends the line, unless it is empty, and breaks every group around it.
    Break(Break),
    /// Starts a run whose soft breaks are taken all or none. [`measure`] fills in the room that it needs.
    Group(usize),
    EndGroup,
    Indent,
    Dedent,
    /// Remembers the column under this number, for [`Break::Under`].
    Anchor(u32),
}

/// What follows a line break.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Break {
    Line,
    BlankLine,
    /// One line that is indented further, as it goes on with the one before.
    Continuation,
    /// One line that starts in the column of this [`Op::Anchor`].
    Under(u32),
}

pub(super) fn width(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.width() }
}

/// Gives each group its width on one line, with the text after it up to the next chance to break.
fn measure(ops: &mut [Op<'_>]) {
    // Places are distances from the end.
    let (mut place, mut next_break, mut forced) = (1, 1, 0);
    let mut open = Vec::new();
    for op in ops.iter_mut().rev() {
        match op {
            Op::Text(text) => match text.split_once('\n') {
                None => place += width(text),
                Some((first, _)) => (next_break, place, forced) = (place, place + width(first), forced + 1),
            },
            Op::Spaces(count) => place += *count,
            Op::Soft(flat) => (next_break, place) = (place + flat.len(), place + flat.len()),
            Op::TrailingComma => next_break = next_break.saturating_sub(1),
            Op::Break(_) => (next_break, forced) = (place, forced + 1),
            Op::EndGroup => open.push((next_break, forced)),
            Op::Group(room) => {
                *room = open.pop().filter(|end| end.1 == forced).map_or(LINE_WIDTH + 1, |end| place - end.0);
            }
            Op::LineComment(_) | Op::Indent | Op::Dedent | Op::Anchor(_) => {}
        }
    }
}

#[derive(Default)]
struct Page {
    text: String,
    indent: usize,
    /// `None` while the line is empty: its indentation waits for its first text.
    column: Option<usize>,
    is_continuation: bool,
    anchors: HashMap<u32, usize>,
}

impl Page {
    fn column(&self) -> usize {
        self.column.unwrap_or(self.indent + INDENT * usize::from(self.is_continuation))
    }

    fn pad(&mut self, count: usize) {
        self.text.extend(std::iter::repeat_n(' ', count));
    }

    fn write(&mut self, text: &str) {
        let column = self.column();
        if self.column.is_none() {
            self.pad(column);
        }
        self.text.push_str(text);
        self.column = Some(text.rsplit_once('\n').map_or_else(|| column + width(text), |(_, last)| width(last)));
    }

    fn end_line(&mut self, next: Break) {
        if self.column.take().is_some() {
            self.text.push('\n');
        }
        if next == Break::BlankLine {
            self.text.push('\n');
        }
        self.is_continuation = next == Break::Continuation;
        if let Break::Under(anchor) = next {
            self.column = self.anchors.get(&anchor).copied();
            self.pad(self.column.unwrap_or(0));
        }
    }
}

/// The text that `ops` describe.
pub(super) fn print(mut ops: Vec<Op<'_>>) -> String {
    measure(&mut ops);
    let mut page = Page::default();
    // How many open groups lie in one that fits.
    let mut flat = 0;
    for op in ops {
        match op {
            Op::Text(text) => page.write(text),
            Op::LineComment(text) => {
                page.pad(usize::from(page.column.is_some()));
                page.write(text);
            }
            Op::Spaces(count) => {
                if let Some(column) = page.column {
                    page.pad(count);
                    page.column = Some(column + count);
                }
            }
            Op::Soft(text) if flat > 0 => page.write(text),
            Op::Soft(_) => page.end_line(Break::Line),
            Op::TrailingComma if flat > 0 => {}
            Op::TrailingComma => page.write(","),
            Op::Break(next) => page.end_line(next),
            Op::Group(room) => flat += usize::from(flat > 0 || page.column() + room <= LINE_WIDTH),
            Op::EndGroup => flat -= usize::from(flat > 0),
            Op::Anchor(anchor) => drop(page.anchors.insert(anchor, page.column())),
            Op::Indent => page.indent += INDENT,
            Op::Dedent => page.indent -= INDENT,
        }
    }
    page.text
}
