//! The bytes that an edit changes, chosen to suit the layout around them.

use std::ops::Range;

use crate::base::source::{Sources, Span};
use crate::syntax::{Token, Tree, next_token};

/// New text in place of a range.
pub struct Splice {
    pub range: Range<usize>,
    pub text: String,
}

/// A file's text. The spans that its methods take count from the start of that text.
#[derive(Clone, Copy)]
pub struct Page<'a> {
    /// Where the text starts among the sources.
    pub base: u32,
    pub text: &'a str,
    pub tree: &'a Tree,
    pub sources: &'a Sources,
}

const BLANKS: [char; 2] = [' ', '\t'];

impl<'a> Page<'a> {
    fn line_start(self, at: usize) -> usize {
        self.text[..at].rfind('\n').map_or(0, |newline| newline + 1)
    }

    pub fn indent(self, at: usize) -> &'a str {
        let line = &self.text[self.line_start(at)..];
        &line[..line.len() - line.trim_start_matches(BLANKS).len()]
    }

    /// Where the blanks before `at` start.
    fn before_blanks(self, at: usize) -> usize {
        self.text[..at].trim_end_matches(BLANKS).len()
    }

    pub fn after_blanks(self, at: usize) -> usize {
        self.text.len() - self.text[at..].trim_start_matches(BLANKS).len()
    }

    pub fn starts_line(self, at: usize) -> bool {
        let start = self.before_blanks(at);
        start == 0 || self.text[..start].ends_with('\n')
    }

    /// The end of the line, if only comments follow `at` on it.
    pub fn line_end(self, mut at: usize) -> Option<usize> {
        loop {
            at = self.after_blanks(at);
            if at == self.text.len() || self.text[at..].starts_with('\n') {
                return Some(at);
            }
            let (Token::Comment, _, end) = next_token(self.text, at) else { return None };
            at = end;
        }
    }

    /// The end of the comma that follows `at`, if one does.
    pub fn comma_after(self, mut at: usize) -> Option<usize> {
        loop {
            match next_token(self.text, at) {
                (Token::Comment, _, end) => at = end,
                (token, _, end) => return (token == Token::Comma).then_some(end),
            }
        }
    }

    /// Puts `text` in place of `range`. A heredoc's last line is kept to itself.
    fn splice(self, range: Range<usize>, mut text: String) -> Splice {
        let rest = self.text[range.end..].split('\n').next().unwrap_or("");
        if text.contains('\n')
            && text.ends_with(|last: char| last.is_alphanumeric() || last == '_')
            && !rest.trim().is_empty()
        {
            text.push('\n');
        }
        Splice { range, text }
    }

    /// Replaces an expression.
    pub fn replace(self, old: Span, value: &str) -> Splice {
        // In `a="x"b=2`, only the quote kept the tokens apart.
        let joins = self.text[old.end as usize..].starts_with(|next: char| next.is_alphanumeric() || next == '_');
        self.splice(old.range(), format!("{value}{}", if joins { " " } else { "" }))
    }

    /// Adds `member` after `anchor`, on a line of its own if that has one; `apart` leaves a blank line between.
    pub fn insert_after(self, anchor: Span, member: &str, apart: bool) -> Splice {
        let (start, end) = (anchor.start as usize, anchor.end as usize);
        let comma = self.comma_after(end);
        let Some(at) = self.line_end(comma.unwrap_or(end)) else {
            let is_heredoc = self.line_end(end).is_some();
            return match comma.filter(|_| is_heredoc) {
                Some(comma) => self.splice(comma..comma, format!(" {member},")),
                None => self.splice(end..end, format!(", {member}")),
            };
        };
        let opens_here = self.text[self.line_start(start)..start].contains('{');
        let (blank, deeper) = (if apart { "\n" } else { "" }, if opens_here { "  " } else { "" });
        let comma = if comma.is_some() && !member.contains('\n') { "," } else { "" };
        self.splice(at..at, format!("{blank}\n{}{deeper}{member}{comma}", self.indent(start)))
    }

    /// Adds an element after the last of a list. Unlike members, elements need their commas.
    pub fn insert_element_after(self, last: Span, element: &str) -> Splice {
        let (start, end) = (last.start as usize, last.end as usize);
        match self.comma_after(end) {
            Some(_) => self.insert_after(last, element, false),
            None if self.starts_line(start) && self.line_end(end) == Some(end) => {
                self.splice(end..end, format!(",\n{}{element}", self.indent(start)))
            }
            None => self.splice(end..end, format!(", {element}")),
        }
    }

    /// Adds a line after `last`, or without that before the brace that ends `item`.
    pub fn insert_last_line(self, item: Span, last: Option<Span>, line: &str) -> Splice {
        let own_line = last.filter(|last| self.starts_line(last.start as usize));
        match own_line.and_then(|last| Some((self.line_end(last.end as usize)?, self.indent(last.start as usize)))) {
            Some((end, indent)) => Splice { range: end..end, text: format!("\n{indent}{line}") },
            None => self.insert_first(Some(item), line),
        }
    }

    /// Adds the first member between `braces`, or with none to the file.
    pub fn insert_first(self, braces: Option<Span>, member: &str) -> Splice {
        let Some(braces) = braces else {
            let gap = if self.text.is_empty() || self.text.ends_with('\n') { "" } else { "\n" };
            return self.splice(self.text.len()..self.text.len(), format!("{gap}{member}\n"));
        };
        let (closer, indent) = (braces.end as usize - 1, self.indent(braces.start as usize));
        self.splice(self.text[..closer].trim_ascii_end().len()..closer, format!("\n{indent}  {member}\n{indent}"))
    }

    /// Takes out a member with its comma. If it has its lines to itself they go too, as do its `///` comments.
    pub fn remove(self, member: Span) -> Splice {
        let (start, comma) = (member.start as usize, self.comma_after(member.end as usize));
        let end = comma.unwrap_or(member.end as usize);
        let range = match self.line_end(end) {
            Some(line_end) if self.starts_line(start) => self.whole_lines(start, line_end),
            None if comma.is_some() || self.starts_line(start) => start..self.after_blanks(end),
            _ if comma.is_some() => self.before_blanks(start)..end,
            _ => {
                let before = &self.text[..self.before_blanks(start)];
                before.strip_suffix(',').unwrap_or(before).len()..end
            }
        };
        Splice { range, text: String::new() }
    }

    fn whole_lines(self, first: usize, line_end: usize) -> Range<usize> {
        let docs = self.tree.doc_lines_above(self.sources, self.base + first as u32);
        let start = self.line_start(docs.first().map_or(first, |line| (line.start - self.base) as usize));
        let end = (line_end + 1).min(self.text.len());
        // One of the blank lines around it goes too, unless it still parts two groups.
        let (before, after) = (&self.text[..start], &self.text[end..]);
        let is_last = after.is_empty() || after.trim_start_matches(BLANKS).starts_with(['}', ']']);
        if before.ends_with("\n\n") && (is_last || after.starts_with('\n')) {
            start - 1..end
        } else if after.starts_with('\n') && (before.is_empty() || before.ends_with("{\n")) {
            start..end + 1
        } else {
            start..end
        }
    }
}
