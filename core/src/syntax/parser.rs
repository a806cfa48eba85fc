//! The parser's cursor, its errors and its recovery. The grammar is in the sibling modules.

use super::lexer::{Token, next_token};
use super::tree::{Element, Expr, ExprId, ExprKind, Name, Seq, Tree};
use crate::base::diagnostic::{Cause, Code, Problem};
use crate::base::limits::MAX_NESTING;
use crate::base::source::Span;
use crate::base::text::{Sym, Texts, abbreviate, is_id_byte};
use crate::base::watchdog::Watchdog;
use crate::syntax::masking::quoted_source;

/// The fault has been reported; the caller gives up on this item.
pub(super) struct Reported;

pub(super) type Parsed<T> = Result<T, Reported>;

/// Operators of rising precedence recurse without nesting in the text, so they get a wider bound.
const MAX_FRAMES: usize = MAX_NESTING * 5 / 2;

const TOKENS_PER_LOOK: usize = 1 << 14;

const RECENT_WORDS: usize = 64;

const MAX_PROBLEMS: usize = 100_000;

pub(super) struct Parser<'a> {
    pub text: &'a str,
    base: usize,
    pub tree: &'a mut Tree,
    pub texts: &'a mut Texts,
    pub problems: &'a mut Vec<Problem>,
    /// Runs under construction. Nested runs finish first, so each arena here is a stack.
    open_runs: Tree,
    pub token: Token,
    pub start: usize,
    pub end: usize,
    pub previous_end: usize,
    /// Brackets consumed and not yet closed, which recovery has to skip.
    pub open_brackets: Vec<Token>,
    nesting: usize,
    frames: usize,
    /// How many more tokens there is memory for.
    pub tokens_left: usize,
    pub watchdog: Watchdog,
    /// Set once nesting is too deep or memory short: the rest of the file is not read.
    abandoned: bool,
    /// Whether a `[` after white space may start the next key of a map, as commas are optional there.
    pub in_map_value: bool,
    /// Such a key, found while looking for an index.
    pub next_key: Option<(ExprId, Span)>,
    /// The short words that were met last, each as the number that its bytes make.
    recent_words: Box<[(u128, Sym); RECENT_WORDS]>,
}

impl<'a> Parser<'a> {
    pub fn new(
        text: &'a str,
        base: usize,
        tree: &'a mut Tree,
        texts: &'a mut Texts,
        problems: &'a mut Vec<Problem>,
    ) -> Self {
        // Room that is never written costs nothing, while an arena that grows is copied.
        let expected = text.len().min(8 << 20) / 12;
        tree.items.reserve(expected);
        tree.exprs.reserve(expected * 3 / 2);
        tree.blocks.reserve(expected / 3);
        texts.pool.reserve(expected * 4);
        let mut parser = Self {
            text,
            base,
            tree,
            texts,
            problems,
            open_runs: Tree::default(),
            token: Token::End,
            start: 0,
            end: 0,
            previous_end: 0,
            open_brackets: Vec::new(),
            nesting: 0,
            frames: 0,
            tokens_left: usize::MAX,
            watchdog: Watchdog::default(),
            abandoned: false,
            in_map_value: false,
            next_key: None,
            recent_words: Box::new([(0, Sym(0)); RECENT_WORDS]),
        };
        parser.resume_at(0);
        parser
    }

    /// Takes the text before `offset` as consumed, and reads the token after it.
    #[inline(never)]
    pub fn resume_at(&mut self, offset: usize) {
        self.previous_end = offset;
        (self.token, self.start, self.end) = next_token(self.text, offset);
        if self.tokens_left % TOKENS_PER_LOOK > 1 && self.token != Token::Comment && !self.abandoned {
            self.tokens_left -= 1;
        } else {
            self.read_with_care(offset);
        }
    }

    /// As [`Self::resume_at`], where there may be comments to keep, or it may be time to stop.
    #[inline(never)]
    fn read_with_care(&mut self, offset: usize) {
        self.end = if self.abandoned { self.text.len() } else { offset };
        loop {
            (self.token, self.start, self.end) = next_token(self.text, self.end);
            match self.tokens_left.checked_sub(1) {
                Some(left) if left % TOKENS_PER_LOOK == 0 && self.watchdog.must_stop() => self.tokens_left = 0,
                Some(left) => self.tokens_left = left,
                None => (self.abandoned, self.token, self.end) = (true, Token::End, self.start),
            }
            if self.token != Token::Comment {
                return;
            }
            let comment = self.span();
            if self.tree.comments.last().is_none_or(|last| last.end <= comment.start) {
                self.tree.comments.push(comment);
            }
        }
    }

    #[inline]
    pub fn advance(&mut self) {
        self.resume_at(self.end);
    }

    /// The first token at or after `offset`, without moving.
    #[inline(never)]
    pub fn token_at(&self, mut offset: usize) -> (Token, usize, usize) {
        loop {
            match next_token(self.text, offset) {
                (Token::Comment, _, end) => offset = end,
                found => return found,
            }
        }
    }

    pub fn peek(&self) -> Token {
        self.token_at(self.end).0
    }

    pub fn byte(&self, offset: usize) -> u8 {
        self.text.as_bytes().get(offset).copied().unwrap_or(0)
    }

    pub fn slice(&self) -> &'a str {
        &self.text[self.start..self.end]
    }

    pub fn span_of(&self, start: usize, end: usize) -> Span {
        Span::new(self.base + start, self.base + end)
    }

    pub fn span(&self) -> Span {
        self.span_of(self.start, self.end)
    }

    /// From `start` to the end of what has been consumed.
    pub fn span_from(&self, start: usize) -> Span {
        self.span_of(start, self.previous_end.max(start))
    }

    pub fn follows_space(&self) -> bool {
        self.start > self.previous_end
    }

    pub fn starts_line(&self) -> bool {
        self.previous_end == 0 || self.text.as_bytes()[self.previous_end..self.start].contains(&b'\n')
    }

    pub fn at_word(&self, word: &str) -> bool {
        self.token == Token::Name && self.slice() == word
    }

    #[inline]
    pub fn eat(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, token: Token, wanted: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    pub fn expect_word(&mut self, word: &str) -> Parsed<()> {
        if self.at_word(word) { self.expect(Token::Name, word) } else { Err(self.unexpected(&format!("`{word}`"))) }
    }

    pub fn open(&mut self, token: Token, wanted: &str) -> Parsed<()> {
        self.expect(token, wanted)?;
        self.open_brackets.push(token);
        Ok(())
    }

    pub fn close(&mut self, token: Token, wanted: &str) -> Parsed<()> {
        self.expect(token, wanted)?;
        self.open_brackets.pop();
        Ok(())
    }

    /// Comma-separated elements and the `closer` after them; a trailing comma is allowed.
    #[inline(always)]
    pub fn separated(&mut self, closer: Token, mut element: impl FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        while self.token != closer {
            element(self)?;
            if !self.eat(Token::Comma) {
                break;
            }
        }
        self.close(closer, if closer == Token::CloseParen { "`,` or `)`" } else { "`,` or `]`" })
    }

    /// Consumes the text from this token's start to `end` as a name.
    pub fn take_name(&mut self, end: usize) -> Name {
        let name = Name { sym: self.intern_word(end), span: self.span_of(self.start, end) };
        self.resume_at(end);
        name
    }

    /// The symbol of the word from this token's start to `end`. A text repeats few words, and most are short.
    #[inline(always)]
    pub fn intern_word(&mut self, end: usize) -> Sym {
        let (Some(&padded), length @ 1..=16) = (self.text.as_bytes()[self.start..].first_chunk(), end - self.start)
        else {
            return self.texts.names.intern(&self.text[self.start..end]);
        };
        let word = u128::from_le_bytes(padded) & (u128::MAX >> (128 - 8 * length));
        let hash = (word as u64 ^ (word >> 64) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let recent = &mut self.recent_words[(hash >> 58) as usize % RECENT_WORDS];
        if recent.0 != word {
            *recent = (word, self.texts.names.intern(&self.text[self.start..end]));
        }
        recent.1
    }

    /// Any word, as after a `.` or a `@`.
    #[inline]
    pub fn word(&mut self, wanted: &str) -> Parsed<Name> {
        if self.token == Token::Name { Ok(self.take_name(self.end)) } else { Err(self.unexpected(wanted)) }
    }

    /// A name that is being defined.
    #[inline]
    pub fn name(&mut self, wanted: &str) -> Parsed<Name> {
        if self.token == Token::Name
            && (self.byte(self.end) == b'-' || matches!(self.slice(), "true" | "false" | "null"))
        {
            self.check_name()?;
        }
        self.word(wanted)
    }

    /// A name that may be in quotes, as an attribute's or a block kind may.
    pub fn any_name(&mut self, wanted: &str) -> Parsed<Name> {
        if self.token == Token::Quote { self.quoted_name(wanted) } else { self.name(wanted) }
    }

    #[cold]
    fn check_name(&mut self) -> Parsed<()> {
        let end = self.hyphenated_end(self.end);
        let word = abbreviate(&self.text[self.start..end]);
        let span = self.span_of(self.start, end);
        if end > self.end {
            let help = format!("write {}; or put it in double quotes", quoted_source(&word.replace('-', "_")));
            return Err(self.report(
                Problem::new(Code::E001, span, format!("the name {} holds a `-`", quoted_source(&word))).help(help),
            ));
        }
        if matches!(self.slice(), "true" | "false" | "null") {
            return Err(self.fail(Code::E001, span, &format!("`{word}` is reserved and cannot be a name")));
        }
        Ok(())
    }

    /// Where a word that has been read up to `end` stops, if hyphens may join its parts.
    pub fn hyphenated_end(&self, end: usize) -> usize {
        if self.byte(end) != b'-' {
            return end;
        }
        let rest = &self.text[end..];
        let length = rest.bytes().take_while(|&byte| is_id_byte(byte)).count();
        end + rest[..length].trim_end_matches('-').len()
    }

    #[inline]
    pub fn add_expr(&mut self, kind: ExprKind, span: Span) -> ExprId {
        self.tree.exprs.push(Expr { kind, span });
        ExprId(self.tree.exprs.len() as u32 - 1)
    }

    pub fn begin_run<T: Element>(&self) -> usize {
        T::arena(&self.open_runs).len()
    }

    #[inline]
    pub fn push<T: Element>(&mut self, element: T) {
        T::arena_mut(&mut self.open_runs).push(element);
    }

    pub fn open_run<T: Element>(&mut self, mark: usize) -> &mut [T] {
        &mut T::arena_mut(&mut self.open_runs)[mark..]
    }

    /// Takes an open run out without storing it in the tree.
    pub fn drain<T: Element>(&mut self, mark: usize) -> Vec<T> {
        T::arena_mut(&mut self.open_runs).split_off(mark)
    }

    pub fn end_run<T: Element>(&mut self, mark: usize) -> Seq<T> {
        let (open, arena) = (T::arena_mut(&mut self.open_runs), T::arena_mut(self.tree));
        let run = Seq::new(arena.len(), open.len() - mark);
        match run.len {
            0 => {}
            1 => arena.extend(open.pop()),
            _ => arena.extend(open.drain(mark..)),
        }
        run
    }

    /// Parses something that lies one level deeper in the text.
    #[inline(always)]
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.nesting += 1;
        let in_map_value = std::mem::take(&mut self.in_map_value);
        let parsed = self.framed(parse);
        self.in_map_value = in_map_value;
        self.nesting -= 1;
        parsed
    }

    /// Parses something that takes stack, whether or not it nests in the text.
    #[inline(always)]
    pub fn framed<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting > MAX_NESTING || self.frames >= MAX_FRAMES {
            return Err(self.too_deep());
        }
        self.frames += 1;
        let parsed = parse(self);
        self.frames -= 1;
        parsed
    }

    #[cold]
    fn too_deep(&mut self) -> Reported {
        let message = format!("the text nests deeper than the limit of {MAX_NESTING} levels");
        self.report(
            Problem::new(Code::E110, self.span(), message)
                .help("the nesting limit is fixed; name inner parts with `let`"),
        );
        self.abandoned = true;
        self.resume_at(self.text.len());
        Reported
    }

    #[cold]
    pub fn report(&mut self, problem: Problem) -> Reported {
        // A second fault at one place only follows from the first.
        let is_repeat = self.problems.last().is_some_and(|last| last.span.start == problem.span.start);
        if !self.abandoned && !is_repeat {
            self.problems.push(problem);
        }
        self.abandoned |= self.problems.len() >= MAX_PROBLEMS;
        Reported
    }

    #[cold]
    pub fn fail(&mut self, code: Code, span: Span, message: &str) -> Reported {
        self.report(Problem::new(code, span, message))
    }

    #[cold]
    pub fn fail_with_help(&mut self, code: Code, span: Span, message: &str, help: &str) -> Reported {
        self.report(Problem::new(code, span, message).help(help))
    }

    #[cold]
    pub fn unexpected(&mut self, wanted: &str) -> Reported {
        let found = match self.token {
            Token::Unknown => return self.unknown_character(),
            Token::End => "the end of the text".to_owned(),
            Token::Quote => "a string".to_owned(),
            _ => quoted_source(self.slice()),
        };
        let span = if self.token == Token::End { self.span_from(self.previous_end) } else { self.span() };
        let help = (self.token == Token::Hash).then(|| "a `#` comment needs a space after the `#`".to_owned());
        self.report(Problem::new(Code::E002, span, format!("expected {wanted}, found {found}")).maybe_help(help))
    }

    fn unknown_character(&mut self) -> Reported {
        if self.slice().starts_with("/*") {
            let span = self.span_of(self.start, self.start + 2);
            let problem = Problem::new(Code::E001, span, "this comment is never closed");
            return self.report(problem.help("each `/*` needs its `*/`").caused_by(Cause::UnclosedText));
        }
        let character = self.slice().chars().next().unwrap_or(' ');
        let (what, help) = describe_stray(character);
        let problem = Problem::new(Code::E001, self.span(), format!("unexpected {what}"));
        self.report(problem.maybe_help(help.map(str::to_owned)))
    }

    /// Skips to where the next item probably starts. `brackets` were open when the failed one began at `from`.
    pub fn recover(&mut self, brackets: usize, from: usize) {
        self.next_key = None;
        let mut open = self.open_brackets.split_off(brackets.min(self.open_brackets.len()));
        let mut braces = open.iter().filter(|&&bracket| bracket == Token::OpenBrace).count();
        loop {
            let is_fresh_line = self.start > from && self.starts_line();
            match self.token {
                Token::End => return,
                Token::CloseBrace if braces == 0 && self.start > from => return,
                Token::Name | Token::At | Token::Pipe | Token::Ellipsis if is_fresh_line && open.is_empty() => return,
                // An unclosed `(` or `[` would otherwise swallow the rest of the file.
                Token::Name if is_fresh_line && braces == 0 && self.dedents_to(from) => return,
                Token::OpenBrace | Token::Interpolation => {
                    braces += 1;
                    open.push(Token::OpenBrace);
                }
                Token::OpenBracket | Token::OpenParen => open.push(self.token),
                Token::CloseBrace => {
                    braces = braces.saturating_sub(1);
                    while open.pop().is_some_and(|bracket| bracket != Token::OpenBrace) {}
                }
                Token::CloseBracket | Token::CloseParen if open.last() != Some(&Token::OpenBrace) => drop(open.pop()),
                Token::Quote => self.end = self.skip_string(self.end),
                Token::Heredoc => self.end = self.skip_heredoc(),
                _ => {}
            }
            self.advance();
        }
    }

    /// Whether this token is indented no further than the line that holds `offset`.
    fn dedents_to(&self, offset: usize) -> bool {
        let indent = |at: usize| {
            self.text.as_bytes()[..at].iter().rev().take(256).take_while(|byte| matches!(byte, b' ' | b'\t')).count()
        };
        indent(self.start) <= indent(offset)
    }
}

/// What to call a character that starts no token, and its usual cure.
pub(super) fn describe_stray(character: char) -> (String, Option<&'static str>) {
    let named = |name: &str| format!("{name} (U+{:04X})", character as u32);
    match character {
        '“' | '”' | '„' | '‘' | '’' | '«' | '»' => {
            (named(&format!("smart quote {character}")), Some("write strings between straight double quotes: \"…\""))
        }
        '\u{a0}' | '\u{202f}' | '\u{2007}' => (named("no-break space"), Some("replace it with an ordinary space")),
        '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => (named("invisible character"), Some("delete it")),
        '–' | '—' | '−' => (named(&format!("typographic dash {character}")), Some("write a plain `-`")),
        '\'' => ("single quote".to_owned(), Some("write strings between double quotes")),
        ';' => ("`;`".to_owned(), Some("items need no `;` after them")),
        '\\' => ("backslash".to_owned(), Some("write a path as a string, with `/` or `\\\\` between its parts")),
        _ if character.is_whitespace() => (named("kind of space"), Some("replace it with an ordinary space")),
        _ if character.is_control() => (named("control character"), None),
        _ if character.is_alphabetic() => (
            format!("character {}", quoted_source(&character.to_string())),
            Some("names hold only ASCII letters, digits and `_`; quote other text, as in `\"é\"`"),
        ),
        _ => (format!("character {}", quoted_source(&character.to_string())), None),
    }
}
