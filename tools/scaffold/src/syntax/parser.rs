//! The parser's place in the tokens, and its messages.

use wcl::__private::tools::{Problem, SourceFile, Span, abbreviate};

use super::lexer::{Token, tokenize};
use super::tree::{Name, Statement};
use crate::fault::Fault;
use crate::limits::MAX_NESTING;

/// The words that cannot be names, since they may stand where a name does.
const RESERVED: [&str; 8] = ["and", "as", "default", "false", "not", "or", "true", "when"];

pub type Parsed<T> = Result<T, Problem>;

/// A file's statements, or a problem for each line that is wrong.
pub fn parse(file: &SourceFile) -> Result<Vec<Statement>, Vec<Problem>> {
    let tokens = tokenize(file).map_err(|problem| vec![problem])?;
    let mut parser = Parser { file, tokens, at: 0, depth: 0, problems: Vec::new(), is_abandoned: false };
    let statements = parser.block(None);
    if parser.problems.is_empty() { Ok(statements) } else { Err(parser.problems) }
}

pub struct Parser<'a> {
    file: &'a SourceFile,
    tokens: Vec<(Token, Span)>,
    at: usize,
    depth: usize,
    pub problems: Vec<Problem>,
    /// Set when nesting is too deep, after which blocks cannot be matched with their ends.
    pub is_abandoned: bool,
}

impl<'a> Parser<'a> {
    pub fn token(&self) -> Token {
        self.tokens[self.at].0
    }

    pub fn span(&self) -> Span {
        self.tokens[self.at].1
    }

    pub fn text(&self) -> &'a str {
        &self.file.text[self.file.local(self.span())]
    }

    /// From `start` to the end of the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at - 1].1)
    }

    pub fn advance(&mut self) {
        self.at += usize::from(self.token() != Token::FileEnd);
    }

    /// Whether the token `ahead` of the current one is this word or symbol.
    pub fn sees(&self, ahead: usize, text: &str) -> bool {
        self.tokens.get(self.at + ahead).is_some_and(|&(token, span)| {
            matches!(token, Token::Word | Token::Symbol) && &self.file.text[self.file.local(span)] == text
        })
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.sees(0, text);
        self.at += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// What follows `keyword`, if that comes next.
    pub fn clause<T>(&mut self, keyword: &str, parse: fn(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        self.eat(keyword).then(|| parse(self)).transpose()
    }

    pub fn is_at_line_end(&self) -> bool {
        matches!(self.token(), Token::LineEnd | Token::FileEnd)
    }

    pub fn is_at_name(&self) -> bool {
        self.token() == Token::Word && !RESERVED.contains(&self.text())
    }

    pub fn name(&mut self) -> Parsed<Name> {
        if !self.is_at_name() {
            let help = (self.token() == Token::Word).then(|| format!("`{}` is a reserved word", self.text()));
            return Err(self.expected("a name").maybe_help(help));
        }
        let name = Name { text: self.text().to_owned(), span: self.span() };
        self.advance();
        Ok(name)
    }

    /// Parses one level deeper.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            self.is_abandoned = true;
            return Err(Fault::Limit.at(self.span(), format!("nesting exceeds the limit of {MAX_NESTING} levels")));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    pub fn expected(&self, what: &str) -> Problem {
        let found = match self.token() {
            Token::LineEnd => "the end of the line".into(),
            Token::FileEnd => "the end of the file".into(),
            Token::OpenQuote => "a string".into(),
            _ => format!("`{}`", abbreviate(self.text())),
        };
        let help = match self.text() {
            "“" | "”" | "„" | "‘" | "’" | "'" => Some("strings take straight double quotes"),
            "\u{a0}" | "\u{202f}" => Some("this is a no-break space; type an ordinary one"),
            "\\" => Some("`\\` continues a line only at its end; strings have no escapes, and paths use `/`"),
            "&" | "|" | "!" => Some("the logical operators are `and`, `or` and `not`"),
            "=" => Some("to compare, write `==`"),
            _ => None,
        };
        Fault::Syntax.at(self.span(), format!("expected {what}, found {found}")).maybe_help(help.map(str::to_owned))
    }
}
