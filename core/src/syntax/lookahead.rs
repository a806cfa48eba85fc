//! Decisions that the parser can only make by looking some way ahead. Nothing here moves it.

use super::lexer::Token;
use super::parser::Parser;

/// Text that is broken could otherwise be searched to its end again and again.
const MAX_TOKENS: usize = 20_000;

/// A token, its start and its end. A string is one token.
type Lexeme = (Token, usize, usize);

impl Parser<'_> {
    /// The tokens from `offset` to the bracket that closes around it. Of a pair of brackets, only the two are given.
    pub fn outer_tokens(&self, mut offset: usize) -> impl Iterator<Item = Lexeme> {
        let mut depth = 0isize;
        let all = std::iter::from_fn(move || {
            let (token, start, end) = self.token_at(offset);
            offset = if token == Token::Quote { self.skip_string(end) } else { end };
            if depth < 0 || token == Token::End {
                return None;
            }
            let before = depth;
            match token {
                Token::OpenBrace | Token::OpenBracket | Token::OpenParen | Token::Interpolation => depth += 1,
                Token::CloseBrace | Token::CloseBracket | Token::CloseParen => depth -= 1,
                _ => {}
            }
            Some((before.min(depth) <= 0).then_some((token, start, offset)))
        });
        all.take(MAX_TOKENS).flatten()
    }

    /// Whether this `{` after `=>` surely opens a map, and not lets and a result.
    #[inline(never)]
    pub fn at_map_body(&self) -> bool {
        let (mut offset, mut is_under_if) = (self.end, false);
        for _ in 0..crate::base::limits::MAX_NESTING {
            let (token, start, end) = self.token_at(offset);
            let is_key = |end: usize| matches!(self.token_at(end).0, Token::Assign | Token::Colon);
            return match (token, &self.text[start..end]) {
                (Token::CloseBrace | Token::Ellipsis, _) => true,
                (Token::Name, _) if is_key(self.hyphenated_end(end)) => true,
                (Token::Name, "for") => self.token_at(end).0 == Token::Name,
                (Token::Name, "if") => {
                    let Some(body) = self.body_after_condition(end) else { return false };
                    (offset, is_under_if) = (body, true);
                    continue;
                }
                (Token::Name, "let") if is_under_if => self.has_entry(offset),
                (Token::Quote, _) => is_key(self.skip_string(end)),
                (Token::OpenBracket, _) if is_under_if => {
                    self.outer_tokens(end).last().is_some_and(|last| is_key(last.2))
                }
                _ => false,
            };
        }
        false
    }

    /// Whether the first directive after this `{`, under any `when`s, is one for rows.
    pub fn at_row_directives(&self) -> bool {
        let mut offset = Some(self.end);
        while let Some((_, start, end)) = offset.map(|offset| self.token_at(offset)) {
            match &self.text[start..end] {
                "when" => offset = self.body_after_condition(end),
                word => return matches!(word, "inject_rows" | "remove_rows" | "update_rows" | "clear_rows"),
            }
        }
        false
    }

    /// The offset inside the first `{` that follows an operand, and so is no map in the condition.
    fn body_after_condition(&self, offset: usize) -> Option<usize> {
        use Token::*;
        let mut follows_operand = false;
        self.outer_tokens(offset).find_map(|(token, _, end)| {
            let is_body = token == OpenBrace && follows_operand;
            follows_operand = matches!(token, Name | Int | Float | Quote | CloseBrace | CloseBracket | CloseParen);
            is_body.then_some(end)
        })
    }

    /// Whether a body has a `...`, or an `=` that is not that of a `let`.
    fn has_entry(&self, offset: usize) -> bool {
        let mut is_in_let = false;
        self.outer_tokens(offset).any(|(token, start, end)| match token {
            Token::Assign => !std::mem::take(&mut is_in_let),
            _ => {
                is_in_let |= &self.text[start..end] == "let";
                token == Token::Ellipsis
            }
        })
    }
}
