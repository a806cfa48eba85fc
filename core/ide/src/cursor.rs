//! What is open at an offset, read from the tokens before it, as the item being typed seldom parses.

use crate::syntax::{Token, next_token};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Opener<'a> {
    /// With the first word of its line.
    Brace(&'a str),
    /// The brace of a type that is written in place.
    Record,
    Bracket,
    Paren(Option<Call<'a>>),
    Interpolation,
    Quote,
    /// Its tag, and whether it may interpolate.
    Heredoc(&'a str, bool),
}

/// A call whose `)` is still to come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Call<'a> {
    pub name: &'a str,
    /// The `lib.net` of `lib.net.f(`, which may name a module.
    pub path: &'a str,
    pub is_decorator: bool,
    pub starts_item: bool,
    /// The last token of `x` in `x.f(…)`.
    pub receiver: Option<&'a str>,
    /// Of the current argument; in `x.f(…)`, `x` is the first.
    pub position: usize,
    pub label: Option<&'a str>,
}

pub struct Cursor<'a> {
    text: &'a str,
    open: Vec<Opener<'a>>,
    /// The last three tokens and their texts, the latest first.
    recent: [(Token, &'a str); 3],
    /// The first token of the line, and how many it has had.
    line: (&'a str, usize),
    is_in_comment: bool,
    /// Where the latest run of names and dots starts, the token before it, and whether it starts its line.
    path: (usize, Token, bool),
    /// It is after the `:` of `let name:`, and nothing but a type has followed.
    is_in_type_of_let: bool,
}

impl<'a> Cursor<'a> {
    pub fn at(text: &'a str, offset: usize) -> Self {
        let text = text.get(..offset).unwrap_or(text);
        let mut cursor = Self {
            text,
            open: Vec::new(),
            recent: [(Token::End, ""); 3],
            line: ("", 0),
            path: (0, Token::End, false),
            is_in_comment: false,
            is_in_type_of_let: false,
        };
        let mut at = 0;
        while at < text.len() {
            at = match cursor.open.last() {
                Some(&opener @ (Opener::Quote | Opener::Heredoc(..))) => cursor.read_text(opener, at),
                _ => cursor.read_token(at),
            };
        }
        cursor
    }

    /// Reads a little of a string or heredoc.
    fn read_text(&mut self, opener: Opener<'_>, at: usize) -> usize {
        match (&self.text.as_bytes()[at..], opener) {
            ([b'\\', b'"' | b'\\', ..], Opener::Quote) | ([b'\\', b'$', ..], _) => return at + 2,
            ([b'$', b'{', ..], Opener::Quote | Opener::Heredoc(_, true)) => {
                self.open.push(Opener::Interpolation);
                return at + 2;
            }
            ([b'"' | b'\n', ..], Opener::Quote) => drop(self.open.pop()),
            ([b'\n', ..], Opener::Heredoc(tag, _)) => {
                let line = self.text[at + 1..].split('\n').next().unwrap_or("");
                if line.trim() == tag {
                    self.open.pop();
                    return at + 1 + line.len();
                }
            }
            _ => {}
        }
        at + 1
    }

    fn read_token(&mut self, at: usize) -> usize {
        let (token, start, end) = next_token(self.text, at);
        let written = &self.text[start..end];
        if self.text[at..start].contains('\n') || self.line.1 == 0 {
            self.line = (written, 0);
        }
        self.line.1 += 1;
        let [(last, last_text), (before_last, _), (_, third_last_text)] = self.recent;
        if token == Token::Name && last != Token::Dot {
            self.path = (start, last, self.line.1 == 1);
        }
        let (wants_type, path) = (token == Token::OpenBrace && self.wants_type(), self.path);
        match (token, self.open.last_mut()) {
            (Token::End, _) => return end,
            (Token::Comment | Token::Unknown, _) => {
                // A `#` at the very end starts an identifier as likely as a comment.
                let is_open = if written.starts_with("/*") { token == Token::Unknown } else { token == Token::Comment };
                self.is_in_comment = is_open && end == self.text.len() && written != "#";
                return end;
            }
            (Token::OpenBrace, _) if wants_type => self.open.push(Opener::Record),
            (Token::OpenBrace, _) => self.open.push(Opener::Brace(self.line.0)),
            (Token::OpenBracket, _) => self.open.push(Opener::Bracket),
            (Token::Interpolation, _) => self.open.push(Opener::Interpolation),
            (Token::Quote, _) => self.open.push(Opener::Quote),
            (Token::OpenParen, _) => self.open.push(Opener::Paren((last == Token::Name).then_some(Call {
                name: last_text,
                path: self.text[path.0..start].rsplit_once('.').map_or("", |(path, _)| path),
                is_decorator: path.1 == Token::At,
                starts_item: path.2,
                receiver: (before_last == Token::Dot).then_some(third_last_text),
                position: usize::from(before_last == Token::Dot),
                label: None,
            }))),
            (Token::Heredoc, _) => {
                let header = self.text[end..].split('\n').next().unwrap_or("");
                self.open.push(Opener::Heredoc(header.trim().trim_matches(['-', '\'']), !header.contains('\'')));
            }
            (Token::CloseBrace, _) => {
                while self.open.pop().is_some_and(|opener| matches!(opener, Opener::Bracket | Opener::Paren(_))) {}
            }
            (Token::CloseBracket, Some(Opener::Bracket)) | (Token::CloseParen, Some(Opener::Paren(_))) => {
                self.open.pop();
            }
            (Token::Comma, Some(Opener::Paren(Some(call)))) => (call.position, call.label) = (call.position + 1, None),
            (Token::Assign, Some(Opener::Paren(Some(call)))) => call.label = Some(last_text),
            _ => {}
        }
        self.is_in_type_of_let = match token {
            Token::Colon => last == Token::Name && self.recent[1].1 == "let",
            Token::OpenParen | Token::Comma => {
                self.is_in_type_of_let && matches!(self.open.last(), Some(Opener::Paren(_)))
            }
            Token::Name => self.is_in_type_of_let && !matches!(last, Token::Name | Token::CloseParen),
            Token::CloseParen | Token::Quote => self.is_in_type_of_let,
            _ => false,
        };
        self.recent = [(token, written), self.recent[0], self.recent[1]];
        end
    }

    /// Whether it is in a comment, or in the text of a string.
    pub fn is_in_prose(&self) -> bool {
        self.is_in_comment || matches!(self.open.last(), Some(Opener::Quote | Opener::Heredoc(..)))
    }

    /// Whether it is in a string that names a schema, a kind, a symbol set or a block.
    pub fn is_in_quoted_name(&self) -> bool {
        let outside = self.open.iter().rev().skip(1).find(|opener| **opener != Opener::Bracket);
        let Some(Opener::Paren(Some(call))) = outside.filter(|_| self.open.last() == Some(&Opener::Quote)) else {
            return false;
        };
        match call.is_decorator {
            true => matches!(call.name, "schema" | "extends" | "symbol_set" | "ref" | "child" | "children" | "parent"),
            false => matches!(call.name, "ref" | "has_schema"),
        }
    }

    /// Whether the type of a field, column, parameter or `let` comes next.
    pub fn wants_type(&self) -> bool {
        let declares_fields = |opener: &Opener<'_>| {
            matches!(opener, Opener::Record | Opener::Brace("schema" | "decorator_schema" | "variant" | "table"))
        };
        match self.open.last() {
            _ if self.is_in_type_of_let => matches!(self.recent[0].0, Token::Colon | Token::OpenParen | Token::Comma),
            Some(Opener::Paren(Some(call))) if matches!(call.name, "list" | "set" | "map" | "union") => {
                matches!(self.recent[0].0, Token::OpenParen | Token::Comma)
                    && self.open.iter().any(declares_fields)
                    && self.open.iter().all(|opener| !matches!(opener, Opener::Paren(Some(call)) if call.is_decorator))
            }
            // A lambda's parameter.
            Some(Opener::Paren(None)) if self.recent[0].0 == Token::Colon && self.recent[1].0 == Token::Name => {
                matches!(self.recent[2].0, Token::OpenParen | Token::Comma)
            }
            Some(opener) if self.recent[0].0 == Token::Colon && self.recent[1].0 == Token::Name => {
                (declares_fields(opener) && self.line.0 != "|") || matches!(self.line.0, "macro" | "declare")
            }
            _ => false,
        }
    }

    /// The innermost call.
    pub fn call(&self) -> Option<Call<'a>> {
        self.open.iter().rev().find_map(|opener| if let Opener::Paren(call) = opener { *call } else { None })
    }

    /// What would close each open thing, from the innermost outward.
    pub fn closers(&self) -> impl Iterator<Item = &'static str> {
        self.open.iter().rev().map(|opener| match opener {
            Opener::Brace(_) | Opener::Record | Opener::Interpolation => "}",
            Opener::Bracket => "]",
            Opener::Paren(_) => ")",
            Opener::Quote => "\"",
            Opener::Heredoc(..) => "",
        })
    }
}
