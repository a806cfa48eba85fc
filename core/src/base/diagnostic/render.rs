//! Diagnostics as text for people.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::excerpt::Excerpt;
use super::{Diagnostic, Severity};

/// Text that is safe on a terminal: control and direction characters cannot move the cursor or reorder a line.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\t' => shown.push_str("    "),
            '\n' => shown.push_str("\n  "),
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => shown.push('\u{fffd}'),
            _ if character.is_control() => shown.push('\u{fffd}'),
            _ => shown.push(character),
        }
    }
    shown
}

struct Painter {
    out: String,
    color: bool,
    gutter: usize,
}

const BLUE: &str = "1;34";

impl Painter {
    fn paint(&self, style: &str, text: &str) -> String {
        if self.color { format!("\x1b[{style}m{text}\x1b[0m") } else { text.to_owned() }
    }

    fn place(&mut self, file: &str, line: usize, column: usize, excerpt: &Excerpt, style: &str, marker: &str) {
        let pad = " ".repeat(self.gutter);
        let _ = write!(self.out, "\n{pad}{} {}:{line}:{column}", self.paint(BLUE, "-->"), printable(file));
        if *excerpt == Excerpt::default() {
            return;
        }
        let [before, marked, after] = [&excerpt.before, &excerpt.marked, &excerpt.after].map(|part| printable(part));
        let bar = self.paint(BLUE, "|");
        let number = self.paint(BLUE, &format!("{line:>0$}", self.gutter));
        let markers = self.paint(style, &marker.repeat(marked.width().max(1)));
        let indent = " ".repeat(before.width());
        let _ =
            write!(self.out, "\n{pad} {bar}\n{number} {bar} {before}{marked}{after}\n{pad} {bar} {indent}{markers}");
    }
}

/// The message, place, excerpt, related places and help, without a final line break.
pub fn render(diagnostic: &Diagnostic, color: bool) -> String {
    let Diagnostic { severity, code, message, file, line, column, excerpt, related, help, .. } = diagnostic;
    let highest_line = related.iter().map(|place| place.line).fold(*line, usize::max);
    let mut painter = Painter { out: String::new(), color, gutter: highest_line.to_string().len() };
    let style = if *severity == Severity::Error { "1;31" } else { "1;33" };
    let title = painter.paint(style, &format!("{severity}[{code}]"));
    painter.out = format!("{title}: {}", painter.paint("1", &printable(message)));
    painter.place(file, *line, *column, excerpt, style, "^");
    for place in related {
        let _ = write!(painter.out, "\n{}: {}", painter.paint("1;32", "note"), printable(&place.message));
        painter.place(&place.file, place.line, place.column, &place.excerpt, BLUE, "-");
    }
    if let Some(help) = help {
        let _ = write!(painter.out, "\n{}: {}", painter.paint("1;36", "help"), printable(help));
    }
    painter.out
}
