//! Tokens. Strings, heredocs and IDs only start here: the parser reads on, since they may hold expressions.

use logos::Logos;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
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
    #[token("\"")]
    Quote,
    #[token("<<")]
    Heredoc,
    #[token("${")]
    Interpolation,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token(",")]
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
    #[token("@")]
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
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("%")]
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
