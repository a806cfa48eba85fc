//! From text to tokens. Strings and their interpolations nest, so two lexers take turns.

use logos::Logos;
use wcl::__private::tools::{Problem, SourceFile, Span};

use crate::fault::Fault;

pub const BRACE_HELP: &str =
    "in a string, `{` starts an expression; for text with braces or quotes, copy a file with `from`";

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t]+")]
#[logos(skip r"\\[ \t]*\n")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
pub enum Token {
    /// A name or a keyword: most keywords are such only in their place.
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Word,
    #[regex("[0-9][A-Za-z0-9_.]*")]
    Number,
    #[regex(r"[=!<>]=|[-+*/=<>(),]")]
    Symbol,
    #[token("\n")]
    LineEnd,
    #[token("\"")]
    OpenQuote,
    #[token("}")]
    CloseBrace,
    CloseQuote,
    OpenBrace,
    Text,
    Unknown,
    FileEnd,
}

#[derive(Logos)]
enum InString {
    #[regex(r#"[^"{]+"#)]
    Text,
    #[token("{")]
    OpenBrace,
    #[token("\"")]
    CloseQuote,
}

/// All tokens, ending with [`Token::FileEnd`]. Quotes and braces are balanced, and hold no [`Token::LineEnd`].
pub fn tokenize(file: &SourceFile) -> Result<Vec<(Token, Span)>, Problem> {
    let span = |start: usize, end: usize| Span::new(file.base as usize + start, file.base as usize + end);
    let mut tokens = Vec::new();
    let mut open: Vec<(Token, Span)> = Vec::new();
    let mut lexer = Token::lexer(&file.text);
    loop {
        let inside = open.last().map(|&(token, _)| token);
        let next = if inside == Some(Token::OpenQuote) {
            let mut in_string = lexer.morph();
            let next = in_string.next().map(|found| match found {
                Ok(InString::OpenBrace) => Token::OpenBrace,
                Ok(InString::CloseQuote) => Token::CloseQuote,
                Ok(InString::Text) | Err(()) => Token::Text,
            });
            lexer = in_string.morph();
            next
        } else {
            lexer.next().map(|found| found.unwrap_or(Token::Unknown))
        };
        let Some(token) = next else { break };
        let found = (token, span(lexer.span().start, lexer.span().end));
        match token {
            Token::OpenQuote | Token::OpenBrace => open.push(found),
            Token::CloseQuote | Token::CloseBrace => drop(open.pop()),
            Token::LineEnd if inside.is_some() => break,
            _ => {}
        }
        tokens.push(found);
    }
    match open[..] {
        [] => {}
        [(_, quote)] => return Err(Fault::Syntax.at(quote, "this string is never closed")),
        [_, (_, brace), ..] => return Err(Fault::Syntax.at(brace, "this `{` is never closed").help(BRACE_HELP)),
    }
    tokens.push((Token::FileEnd, span(file.text.len(), file.text.len())));
    Ok(tokens)
}
