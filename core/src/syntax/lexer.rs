//! Tokens. Strings, heredocs and IDs only start here: the parser reads on, since they may hold expressions.

use logos::Logos;

use crate::base::text::bytes_of_names;

/// Those without a pattern are the commonest, which [`next_token`] reads itself.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Name,
    /// Takes trailing letters too, so that `10s` is one bad number and not a number and a name.
    #[regex("[0-9][0-9A-Za-z_]*")]
    Int,
    #[regex(r"[0-9][0-9_]*\.[0-9][0-9A-Za-z_]*")]
    #[regex(r"[0-9][0-9_]*(\.[0-9][0-9_]*)?[eE][+-][0-9][0-9A-Za-z_]*")]
    Float,
    #[token("//", rest_of_line)]
    #[token("/*", block_comment)]
    Comment,
    /// Before white space it starts a comment; [`next_token`] tells.
    #[token("#")]
    Hash,
    Quote,
    #[token("<<")]
    Heredoc,
    #[token("${")]
    Interpolation,
    OpenBrace,
    CloseBrace,
    OpenBracket,
    CloseBracket,
    OpenParen,
    CloseParen,
    Comma,
    #[token(".")]
    Dot,
    #[token("..")]
    DotDot,
    #[token("...")]
    Ellipsis,
    #[token("??")]
    Coalesce,
    #[token(":")]
    Colon,
    #[token("?")]
    Question,
    At,
    #[token("=")]
    Assign,
    #[token("=>")]
    FatArrow,
    #[token("->")]
    Arrow,
    #[token("|")]
    Pipe,
    #[token("!")]
    Bang,
    #[token("||")]
    Or,
    #[token("&&")]
    And,
    #[token("==")]
    Equal,
    #[token("!=")]
    NotEqual,
    #[token("<")]
    Less,
    #[token(">")]
    Greater,
    #[token("<=")]
    LessEqual,
    #[token(">=")]
    GreaterEqual,
    #[token("=~")]
    Matches,
    Plus,
    #[token("-")]
    Minus,
    Star,
    #[token("/")]
    Slash,
    Percent,
    /// A character that starts no token, or a comment that never closes.
    Unknown,
    End,
}

/// An editor shows a lone CR as a line end, so what follows one must not be lost in a comment.
fn rest_of_line(lexer: &mut logos::Lexer<'_, Token>) {
    let rest = lexer.remainder();
    lexer.bump(memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len()));
}

fn block_comment(lexer: &mut logos::Lexer<'_, Token>) -> bool {
    let rest = lexer.remainder().as_bytes();
    let (mut depth, mut at) = (1, 0);
    while depth > 0 && at < rest.len() {
        match rest[at..] {
            [b'/', b'*', ..] => (depth, at) = (depth + 1, at + 2),
            [b'*', b'/', ..] => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    lexer.bump(at);
    depth == 0
}

/// The first token or comment of `text` at or after `from`, with its start and end.
#[inline(always)]
pub fn next_token(text: &str, mut from: usize) -> (Token, usize, usize) {
    while let Some(b' ' | b'\n' | b'\t' | b'\r') = text.as_bytes().get(from) {
        from += 1;
    }
    let token = match text.as_bytes()[from..] {
        [b'A'..=b'Z' | b'a'..=b'z' | b'_', ref rest @ ..] => {
            let length = rest.iter().position(|&byte| !IS_NAME_BYTE[usize::from(byte)]).unwrap_or(rest.len());
            return (Token::Name, from, from + 1 + length);
        }
        [b'=', b' ', ..] => Token::Assign,
        [b'"', ..] => Token::Quote,
        [b'{', ..] => Token::OpenBrace,
        [b'}', ..] => Token::CloseBrace,
        [b'[', ..] => Token::OpenBracket,
        [b']', ..] => Token::CloseBracket,
        [b'(', ..] => Token::OpenParen,
        [b')', ..] => Token::CloseParen,
        [b',', ..] => Token::Comma,
        [b'@', ..] => Token::At,
        [b'+', ..] => Token::Plus,
        [b'*', ..] => Token::Star,
        [b'%', ..] => Token::Percent,
        _ => return token_by_pattern(text, from),
    };
    (token, from, from + 1)
}

const IS_NAME_BYTE: [bool; 256] = bytes_of_names(None);

#[inline(never)]
fn token_by_pattern(text: &str, from: usize) -> (Token, usize, usize) {
    let mut lexer = Token::lexer(&text[from..]);
    let token = match lexer.next() {
        None => return (Token::End, text.len(), text.len()),
        Some(Ok(Token::Hash)) if lexer.remainder().bytes().next().is_none_or(|next| next.is_ascii_whitespace()) => {
            rest_of_line(&mut lexer);
            Token::Comment
        }
        Some(token) => token.unwrap_or(Token::Unknown),
    };
    let range = lexer.span();
    (token, from + range.start, from + range.end)
}
