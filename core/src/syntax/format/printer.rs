//! The cursor that copies tokens, and places the comments and blank lines between them.
//!
//! Commas count as white space here: the source's are passed over, and new ones are written where they belong.

use super::kept::{Kept, KeptGap};
use super::layout::{Break, Op};
use crate::base::source::Span;
use crate::syntax::{Decorator, Syntax, Token, Tree, next_token};

/// What stands between two tokens when no comment does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gap {
    Tight,
    Space,
    /// This text, or a line break if the group does not fit.
    Soft(&'static str),
    Line,
}

/// A token or comment of the source, and what lies before it.
#[derive(Clone, Copy)]
pub(super) struct Ahead {
    pub token: Token,
    pub start: usize,
    end: usize,
    pub after_newline: bool,
    after_blank_line: bool,
    pub after_comma: bool,
}

impl Ahead {
    fn closes(self) -> bool {
        matches!(self.token, Token::CloseBrace | Token::CloseBracket | Token::CloseParen | Token::End)
    }
}

/// Turns one file's syntax into instructions for the printer.
pub(super) struct Printer<'a> {
    pub syntax: &'a Syntax,
    pub tree: &'a Tree,
    pub text: &'a str,
    kept: &'a Kept,
    pub ops: Vec<Op<'a>>,
    /// In source order. Decorators stand in many places, so they are written where the cursor meets them.
    pub decorators: Vec<&'a Decorator>,
    /// The source before this offset has been written.
    pub at: usize,
    /// The last token written.
    pub previous: &'a str,
    /// Whether the gap before the next token has been written.
    pub is_spaced: bool,
    /// Set in a table's cell, where nothing breaks.
    pub is_flat: bool,
    /// Where the last text block or `remove` ended.
    pub header_end: usize,
}

impl<'a> Printer<'a> {
    pub fn new(syntax: &'a Syntax, kept: &'a Kept) -> Self {
        let (tree, text) = (&syntax.tree, syntax.text());
        let mut decorators: Vec<_> = tree.decorators.iter().collect();
        decorators.sort_unstable_by_key(|decorator| decorator.span.start);
        Self {
            syntax,
            tree,
            text,
            kept,
            ops: Vec::new(),
            decorators,
            at: 0,
            previous: "",
            is_spaced: false,
            is_flat: false,
            header_end: 0,
        }
    }

    fn scan(&self, mut at: usize) -> Ahead {
        let (mut after_blank_line, mut after_comma, mut is_line_empty) = Default::default();
        // A lone CR ends a line comment, though it ends no other line.
        let mut after_newline = self.text.as_bytes().get(at) == Some(&b'\r')
            && self.tree.comments.binary_search_by_key(&at, |comment| comment.end as usize).is_ok();
        loop {
            match self.text.as_bytes().get(at) {
                Some(b'\n') => {
                    after_blank_line |= is_line_empty;
                    (after_newline, is_line_empty) = (true, true);
                }
                Some(b',') => (after_comma, is_line_empty) = (true, false),
                Some(b' ' | b'\t' | b'\r') => {}
                _ => break,
            }
            at += 1;
        }
        let (token, start, end) = next_token(self.text, at);
        Ahead { token, start, end, after_newline, after_blank_line, after_comma }
    }

    /// The next token, past any comments.
    pub fn next(&self) -> Ahead {
        let mut next = self.scan(self.at);
        while next.token == Token::Comment {
            let Ahead { after_newline, after_comma, end, .. } = next;
            next = self.scan(end);
            next.after_newline |= after_newline;
            next.after_comma |= after_comma;
        }
        next
    }

    pub fn at_comment(&self) -> bool {
        self.scan(self.at).token == Token::Comment
    }

    /// Writes a comment, after a space unless it `leads`.
    fn comment(&mut self, comment: Ahead, leads: bool) {
        let text = self.text[comment.start..comment.end].trim_ascii_end();
        if text.starts_with("/*") {
            self.ops.extend([Op::Spaces(usize::from(!leads)), Op::Text(text)]);
        } else {
            self.ops.push(Op::LineComment(text));
        }
        self.at = comment.end;
    }

    /// Writes the comments up to the next token, and `gap`. Only the first call after a token counts.
    #[inline(never)]
    pub fn gap(&mut self, gap: Gap) {
        if std::mem::replace(&mut self.is_spaced, true) {
            return;
        }
        let (next, mut ahead) = (self.next(), self.scan(self.at));
        let kept = self.kept.gap_before(next.start);
        let gap = match kept {
            Some(KeptGap::Nothing) => Gap::Tight,
            Some(KeptGap::Space) => Gap::Space,
            _ => gap,
        };
        let opens = matches!(self.previous, "" | "{" | "[" | "(");
        let parts_members = matches!(gap, Gap::Soft(_) | Gap::Line) && !self.is_flat;
        let is_aligned = parts_members || next.closes() || next.token == Token::OpenBrace || self.previous == "}";
        let line = Op::Break(if is_aligned { Break::Line } else { Break::Continuation });
        let mut separator = match gap {
            _ if ahead.token == Token::Comment && next.after_newline => line,
            Gap::Tight => Op::Spaces(0),
            Gap::Space => Op::Spaces(1),
            Gap::Soft(text) if self.is_flat => Op::Text(text),
            Gap::Soft(text) => Op::Soft(text),
            Gap::Line => line,
        };
        if self.at > 0 && (next.after_newline || next.closes() || (gap == Gap::Tight && !opens)) {
            while ahead.token == Token::Comment && !ahead.after_newline {
                self.comment(ahead, false);
                ahead = self.scan(self.at);
            }
        }
        let mut is_first = true;
        loop {
            let is_edge = (opens && is_first) || ahead.closes();
            let keeps_blank_line = ahead.after_blank_line && parts_members && !is_edge;
            self.ops.push(match kept {
                Some(KeptGap::LineUnder(anchor)) if ahead.token != Token::Comment => Op::Break(Break::Under(anchor)),
                _ if keeps_blank_line => Op::Break(Break::BlankLine),
                _ => separator,
            });
            if ahead.token != Token::Comment {
                return;
            }
            self.comment(ahead, true);
            ahead = self.scan(self.at);
            // A line comment brings its own space.
            let space =
                Op::Spaces(usize::from(ahead.token != Token::Comment || self.text[ahead.start..].starts_with("/*")));
            separator = if ahead.after_newline || ahead.closes() { line } else { space };
            is_first = false;
        }
    }

    /// Writes the comments that stand between the last token and a comma or closing bracket on its line.
    fn comments_before_comma(&mut self) {
        let (mut end, mut ahead) = (self.at, self.scan(self.at));
        while ahead.token == Token::Comment && !ahead.after_newline && !ahead.after_comma {
            (end, ahead) = (ahead.end, self.scan(ahead.end));
        }
        let stays = self.text[end..].trim_start_matches([' ', '\t']).starts_with([',', ')', ']', '}']);
        while stays && self.at < end {
            self.comment(self.scan(self.at), false);
        }
    }

    /// Writes a comma that the grammar needs, and the gap after it.
    pub fn comma(&mut self, gap: Gap) {
        self.comments_before_comma();
        self.ops.push(Op::Text(","));
        self.gap(gap);
    }

    /// Writes the comma that ends a broken list.
    pub fn trailing_comma(&mut self) {
        self.comments_before_comma();
        if !self.is_flat && !self.previous.starts_with("<<") {
            self.ops.push(Op::TrailingComma);
        }
    }

    /// Writes the gap where a comma is optional. The source's stays if its neighbours would join without it.
    #[inline(never)]
    pub fn optional_comma(&mut self, gap: Gap) {
        let next = self.next();
        let would_join = matches!(next.token, Token::OpenParen | Token::OpenBracket | Token::Minus)
            || (matches!(self.previous, "if" | "let") && !next.closes())
            || (next.token == Token::Quote && self.ends_header())
            || (self.previous == "}" && &self.text[next.start..next.end] == "else");
        if next.after_comma && would_join {
            return self.comma(if gap == Gap::Line { gap } else { Gap::Soft(" ") });
        }
        self.comments_before_comma();
        self.gap(gap);
    }

    /// Whether a text block or a `remove` has just ended, which would take a quoted kind for one more argument.
    fn ends_header(&self) -> bool {
        self.header_end == self.at
            && !matches!(self.scan(self.string_end(self.next().end)).token, Token::Assign | Token::Colon)
    }

    /// The end of the string without interpolation whose text starts at `end`.
    fn string_end(&self, mut end: usize) -> usize {
        while let Some(&byte) = self.text.as_bytes().get(end) {
            end += 1 + usize::from(byte == b'\\');
            if byte == b'"' {
                break;
            }
        }
        end
    }

    /// Writes `text` in place of the source up to `end`.
    pub fn replace(&mut self, end: usize, text: &'a str) {
        self.gap(Gap::Tight);
        if self.kept.is_anchor(end - text.len()) {
            self.ops.push(Op::Anchor((end - text.len()) as u32));
        }
        self.ops.push(Op::Text(text));
        if text.starts_with("<<") {
            self.ops.push(Op::Break(Break::Line));
        }
        (self.at, self.previous, self.is_spaced) = (end, text, false);
    }

    /// Copies a literal or an ID as it is written.
    pub fn verbatim(&mut self, span: Span) {
        self.replace(span.end as usize, &self.text[span.range()]);
    }

    /// Copies the next token, or string without interpolation.
    #[inline(never)]
    pub fn token(&mut self) {
        let Ahead { token, start, end, .. } = self.next();
        self.verbatim(Span::new(start, if token == Token::Quote { self.string_end(end) } else { end }));
    }

    /// Copies the next token, with a space after it.
    pub fn word(&mut self) {
        self.token();
        self.gap(Gap::Space);
    }

    /// Copies the next token, with a space on each side.
    pub fn infix(&mut self) {
        self.gap(Gap::Space);
        self.word();
    }

    /// Writes ` = ` for the next token, which is `=` or `:`.
    #[inline(never)]
    pub fn equals(&mut self) {
        self.gap(Gap::Space);
        self.replace(self.next().end, "=");
        self.gap(Gap::Space);
    }

    /// Copies the tokens that start before `end`, with a space only after a comma.
    #[inline(never)]
    pub fn tight(&mut self, end: u32) {
        loop {
            let next = self.next();
            if next.start >= end as usize {
                return;
            }
            if next.after_comma && !next.closes() && !self.is_spaced {
                self.comma(Gap::Space);
            } else if matches!((self.previous, next.token), (".", Token::DotDot) | ("..", Token::Dot)) {
                self.gap(Gap::Space);
            }
            self.token();
        }
    }

    /// Starts a group at the next token, so that the comments before that do not break it.
    pub fn group(&mut self) {
        self.gap(Gap::Tight);
        self.ops.push(Op::Group(0));
    }
}
