//! Numbers, strings, heredocs and block IDs: the tokens that the parser reads character by character.

use std::ops::Range;

use super::lexer::Token;
use super::parser::{Parsed, Parser, Reported, describe_stray};
use super::tree::{Expr, ExprId, ExprKind, Id, IdForm, IdValue, Name, Part, Suspect};
use crate::base::diagnostic::{Cause, Code, Problem};
use crate::base::float::parse_float;
use crate::base::source::Span;
use crate::base::text::is_id_byte;
use crate::syntax::masking::quoted_source;

pub const ESCAPE_IN_STRING: &str = "to keep a `${` as text, write `\\${`";
pub const ESCAPE_IN_HEREDOC: &str =
    "to keep a `${` as text, write `\\${`, or quote the marker for a raw heredoc: `<<'EOF'`";

const QUOTE_IT: &str = "if it is text, put it in double quotes";
const NOT_A_NUMBER: &str = "is not a number";

/// A text being decoded into the pool, and the parts finished before it.
struct Template {
    parts: usize,
    text_start: usize,
}

/// The header of a heredoc and the lines it owns.
struct HeredocLayout {
    strips_indent: bool,
    is_raw: bool,
    body: Range<usize>,
    end: usize,
}

impl Parser<'_> {
    /// The number at this token; `start` is where its minus is, if it has one.
    pub fn number(&mut self, start: usize) -> Parsed<ExprId> {
        let (written, negative) = (self.slice(), start < self.start);
        let span = self.span_of(start, self.end);
        let kind = match parse_number(written, negative) {
            Ok(_) if self.byte(self.end) == b'.' && self.byte(self.end + 1).is_ascii_digit() => {
                return Err(self.bad_number(start, NOT_A_NUMBER));
            }
            Ok(kind) => kind,
            Err(why) => return Err(self.bad_number(start, why)),
        };
        self.advance();
        Ok(match written.as_bytes() {
            [b'0', b'0'..=b'9' | b'_', ..] => self.add_suspect(kind, span),
            _ => self.add_expr(kind, span),
        })
    }

    /// Adds a literal that the lints will look at.
    #[inline(never)]
    pub fn add_suspect(&mut self, kind: ExprKind, span: Span) -> ExprId {
        self.tree.suspects.push(Suspect(Expr { kind, span }));
        self.add_expr(kind, span)
    }

    #[cold]
    fn bad_number(&mut self, start: usize, why: &str) -> Reported {
        let whole = if why == NOT_A_NUMBER { self.unquoted_text() } else { self.start..self.end };
        let message = format!("{} {why}", quoted_source(&self.text[whole.clone()]));
        self.resume_at(whole.end);
        self.fail_with_help(Code::E001, self.span_of(start.min(whole.start), whole.end), &message, QUOTE_IT)
    }

    /// The word around this token. A version, an address or a time is several tokens, but one slip.
    fn unquoted_text(&self) -> Range<usize> {
        let is_part = |byte: &u8| is_id_byte(*byte) || *byte == b'.';
        let before = &self.text[..self.start];
        let before =
            before[before.len() - before.bytes().rev().take_while(is_part).count()..].trim_start_matches(['.', '-']);
        let rest = &self.text[self.end..];
        let rest = &rest[..rest.bytes().take_while(|byte| is_part(byte) || b"+:".contains(byte)).count()];
        self.start - before.len()..self.end + rest.trim_end_matches(['.', '-', '+', ':']).len()
    }

    /// The name after a `.` in an expression.
    pub fn field_name(&mut self) -> Parsed<Name> {
        if matches!(self.token, Token::Int | Token::Float) && !self.follows_space() {
            return Err(self.number_as_field());
        }
        self.word("a field name after `.`")
    }

    #[cold]
    fn number_as_field(&mut self) -> Reported {
        let whole = self.unquoted_text();
        let message =
            format!("expected a field name after `.`, found a number in {}", quoted_source(&self.text[whole.clone()]));
        let help = format!("{QUOTE_IT}; an element of a list is read with `[0]`");
        self.fail_with_help(Code::E002, self.span_of(whole.start, whole.end), &message, &help)
    }

    fn begin_template(&self) -> Template {
        Template { parts: self.begin_run::<Part>(), text_start: self.texts.pool.len() }
    }

    fn flush_text(&mut self, template: &Template) {
        if self.texts.pool.len() > template.text_start {
            self.push(Part::Text(self.texts.since(template.text_start)));
        }
    }

    /// The expression of the `${…}` at `at`, and the offset after it.
    fn interpolated(&mut self, at: usize) -> Parsed<(ExprId, usize)> {
        self.resume_at(at + 2);
        let value = self.nested(Self::expression)?;
        if self.token != Token::CloseBrace {
            return Err(self.unexpected("`}` to end the `${`"));
        }
        Ok((value, self.end))
    }

    /// Adds the `${…}` at `at` to the template, and gives the offset after it.
    fn interpolation(&mut self, at: usize, template: &mut Template) -> Parsed<usize> {
        self.flush_text(template);
        let (value, end) = self.interpolated(at)?;
        self.push(Part::Value(value));
        template.text_start = self.texts.pool.len();
        Ok(end)
    }

    /// Adds `advice` to the first fault since there were `problems`: the `${` may be meant for another program.
    #[cold]
    fn advise_escape(&mut self, problems: usize, advice: &str) -> Reported {
        if let Some(problem) = self.problems.get_mut(problems).filter(|problem| problem.code != Code::E110.name())
            && problem.cause != Some(Cause::Interpolation)
        {
            problem.add_advice(advice);
            problem.cause = problem.cause.or(Some(Cause::Interpolation));
        }
        Reported
    }

    fn end_template(&mut self, template: Template, start: usize, end: usize) -> ExprId {
        let kind = if self.begin_run::<Part>() == template.parts {
            ExprKind::Str(self.texts.since(template.text_start))
        } else {
            self.flush_text(&template);
            ExprKind::Template(self.end_run(template.parts))
        };
        self.resume_at(end);
        self.add_expr(kind, self.span_of(start, end))
    }

    pub fn string(&mut self) -> Parsed<ExprId> {
        let (start, mut at) = (self.start, self.end);
        let mut template = self.begin_template();
        let (problems, brackets) = (self.problems.len(), self.open_brackets.len());
        loop {
            let rest = &self.text.as_bytes()[at..];
            let plain = rest.iter().position(|byte| matches!(byte, b'"' | b'\\' | b'$' | b'\n')).unwrap_or(rest.len());
            self.texts.pool.push_str(&self.text[at..at + plain]);
            at += plain;
            let next = match self.byte(at) {
                b'"' => return Ok(self.end_template(template, start, at + 1)),
                b'\\' => self.escape(at, start),
                b'$' if self.byte(at + 1) == b'{' => {
                    self.interpolation(at, &mut template).map_err(|_| self.advise_escape(problems, ESCAPE_IN_STRING))
                }
                b'$' => {
                    self.texts.pool.push('$');
                    Ok(at + 1)
                }
                _ => Err(self.unterminated_string(start, at)),
            };
            at = next.map_err(|_| self.leave_string(start, problems, brackets))?;
        }
    }

    #[cold]
    fn unterminated_string(&mut self, start: usize, end: usize) -> Reported {
        let written = &self.text[start..end];
        let help = match written.chars().find(|character| matches!(character, '“' | '”')) {
            Some(quote) => format!("a {} does not close a string; write `\"`", describe_stray(quote).0),
            None if written.ends_with("\\\"") => {
                "`\\\"` is a quote inside the string; end a Windows path with `\\\\`".into()
            }
            None => "close it with `\"` on this line, or use a heredoc (`<<EOF`) for several lines".into(),
        };
        self.report(
            Problem::new(Code::E003, self.span_of(start, end), "this string is never closed")
                .caused_by(Cause::UnclosedText)
                .help(help),
        )
    }

    /// After a fault inside the string at `start`, moves past the string and keeps only its first fault.
    #[cold]
    fn leave_string(&mut self, start: usize, problems: usize, brackets: usize) -> Reported {
        self.problems.truncate(problems + 1);
        self.open_brackets.truncate(brackets);
        let end = self.skip_string(start + 1);
        self.resume_at(end);
        Reported
    }

    /// The end of the string whose text starts at `at`, or of its line if it is not closed.
    pub fn skip_string(&self, mut at: usize) -> usize {
        let mut braces = 0usize;
        while at < self.text.len() {
            match self.byte(at) {
                b'\n' => break,
                b'"' if braces == 0 => return at + 1,
                b'\\' if matches!(self.byte(at + 1), b'"' | b'\\' | b'$') => at += 1,
                b'{' if braces > 0 || self.byte(at - 1) == b'$' => braces += 1,
                b'}' => braces = braces.saturating_sub(1),
                _ => {}
            }
            at += 1;
        }
        at
    }

    /// Decodes the escape at `at`, and gives the offset after it.
    #[inline(never)]
    fn escape(&mut self, at: usize, string_start: usize) -> Parsed<usize> {
        let hex = |at: usize, digits: usize| {
            let written =
                self.text.get(at + 2..at + 2 + digits).filter(|text| text.bytes().all(|b| b.is_ascii_hexdigit()));
            written.and_then(|text| u32::from_str_radix(text, 16).ok())
        };
        let decoded = match self.byte(at + 1) {
            b'n' => Some(('\n', 2)),
            b'r' => Some(('\r', 2)),
            b't' => Some(('\t', 2)),
            b'0' => Some(('\0', 2)),
            plain @ (b'\\' | b'"' | b'$') => Some((plain as char, 2)),
            b'u' => match (hex(at, 4), self.text.get(at + 6..at + 8), hex(at + 6, 4)) {
                // JSON writes astral characters as surrogate pairs.
                (Some(high @ 0xD800..0xDC00), Some("\\u"), Some(low @ 0xDC00..0xE000)) => {
                    char::from_u32(0x10000 + ((high - 0xD800) << 10) + low - 0xDC00).map(|character| (character, 12))
                }
                (code, ..) => code.and_then(char::from_u32).map(|character| (character, 6)),
            },
            b'U' => hex(at, 8).and_then(char::from_u32).map(|character| (character, 10)),
            _ => None,
        };
        if let Some((character, length)) = decoded {
            self.texts.pool.push(character);
            return Ok(at + length);
        }
        let Some(after) = self.text[at + 1..].chars().next().filter(|&after| after != '\n') else {
            return Err(self.unterminated_string(string_start, at + 1));
        };
        let help = "a backslash starts an escape; in a Windows path or a regular expression write `\\\\` for each one. \
                    The escapes are \\n \\r \\t \\0 \\\\ \\\" \\$ \\uXXXX and \\UXXXXXXXX";
        let span = self.span_of(at, at + 1 + after.len_utf8());
        Err(self.fail_with_help(
            Code::E001,
            span,
            &format!("{} is not a valid escape", quoted_source(&format!("\\{after}"))),
            help,
        ))
    }

    /// A string without interpolation, as the name of a schema or the like.
    pub fn quoted_name(&mut self, wanted: &str) -> Parsed<Name> {
        if self.token != Token::Quote {
            return Err(self.unexpected(wanted));
        }
        let string = self.string()?;
        let span = self.tree[string].span;
        match self.tree[string].kind {
            ExprKind::Str(text) => Ok(Name { sym: self.texts.intern_str(text), span }),
            _ => Err(self.fail(
                Code::E001,
                span,
                "this string cannot use `${…}`: it is read before anything is evaluated",
            )),
        }
    }

    fn heredoc_layout(&self) -> Result<HeredocLayout, Problem> {
        let mut at = self.end;
        let mut eat = |byte: u8| {
            let found = self.byte(at) == byte;
            at += usize::from(found);
            found
        };
        let (strips_indent, is_raw) = (eat(b'-'), eat(b'\''));
        let length = self.text[at..].bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
        let marker = &self.text[at..at + length];
        let is_closed = !is_raw || self.byte(at + length) == b'\'';
        let header_end = at + length + usize::from(is_raw && is_closed);
        let header = self.span_of(self.start, header_end);
        let blanks = self.text[header_end..].bytes().take_while(|byte| matches!(byte, b' ' | b'\t' | b'\r')).count();
        if marker.is_empty() || !is_closed || !matches!(self.byte(header_end + blanks), b'\n' | 0) {
            return Err(Problem::new(
                Code::E001,
                header,
                "a heredoc starts with `<<` and a word, and then a line break",
            )
            .help("write `<<EOF`, `<<-EOF`, `<<'EOF'` or `<<-'EOF'` last on the line"));
        }
        let body_start = (header_end + blanks + 1).min(self.text.len());
        let mut line_start = body_start;
        for line in self.text[body_start..].split_inclusive('\n') {
            if line.trim_ascii() == marker {
                let end = line_start + line.trim_ascii_end().len();
                return Ok(HeredocLayout { strips_indent, is_raw, body: body_start..line_start, end });
            }
            line_start += line.len();
        }
        Err(Problem::new(Code::E003, header, "this heredoc is never closed")
            .caused_by(Cause::UnclosedText)
            .help(format!("end it with {} on a line of its own", quoted_source(marker))))
    }

    /// The end of the heredoc at this token; one that is never closed takes the rest of the file.
    pub fn skip_heredoc(&self) -> usize {
        match self.heredoc_layout() {
            Ok(layout) => layout.end,
            Err(problem) if problem.code == Code::E003.name() => self.text.len(),
            Err(_) => self.end,
        }
    }

    #[inline(never)]
    pub fn heredoc(&mut self) -> Parsed<ExprId> {
        let start = self.start;
        let layout = self.heredoc_layout().map_err(|problem| self.report(problem))?;
        let brackets = self.open_brackets.len();
        match self.heredoc_values(&layout) {
            Ok(values) => Ok(self.heredoc_text(start, &layout, &values)),
            Err(reported) => {
                self.open_brackets.truncate(brackets);
                self.resume_at(layout.end);
                Err(reported)
            }
        }
    }

    /// Each `${…}` of a heredoc, and where it is. They are read first, since their lines have no say in the indent.
    fn heredoc_values(&mut self, layout: &HeredocLayout) -> Parsed<Vec<(Range<usize>, ExprId)>> {
        let (mut at, mut values, problems) = (layout.body.start, Vec::new(), self.problems.len());
        while let Some(found) = self.text[at..layout.body.end].find("${").filter(|_| !layout.is_raw) {
            let opening = at + found;
            if self.byte(opening - 1) == b'\\' {
                at = opening + 2;
                continue;
            }
            let (value, end) =
                self.interpolated(opening).map_err(|_| self.advise_escape(problems, ESCAPE_IN_HEREDOC))?;
            if end > layout.body.end {
                let span = self.span_of(opening, opening + 2);
                return Err(self.fail_with_help(
                    Code::E001,
                    span,
                    "this `${` is not closed inside its heredoc",
                    ESCAPE_IN_HEREDOC,
                ));
            }
            values.push((opening..end, value));
            at = end;
        }
        Ok(values)
    }

    #[inline(never)]
    fn heredoc_text(&mut self, start: usize, layout: &HeredocLayout, values: &[(Range<usize>, ExprId)]) -> ExprId {
        let text = self.text;
        // The text before each value and after the last, as lines, each with whether it is the start of one.
        let lines_before = |position: usize| {
            let from = position.checked_sub(1).map_or(layout.body.start, |previous| values[previous].0.end);
            let to = values.get(position).map_or(layout.body.end, |(place, _)| place.start);
            let mut lines = text[from..to].split_inclusive('\n');
            let rest_of_line = if position > 0 { lines.next() } else { None };
            rest_of_line.map(|line| (line, false)).into_iter().chain(lines.map(|line| (line, true)))
        };
        let starts = (0..=values.len()).flat_map(lines_before).filter(|&(_, is_start)| is_start).map(|(line, _)| line);
        // A value that opens its line has no indent at all.
        let has_flush_value = values.iter().any(|(place, _)| self.byte(place.start - 1) == b'\n');
        let indent = if layout.strips_indent && !has_flush_value { common_indent(starts) } else { 0 };
        let mut template = self.begin_template();
        for position in 0..=values.len() {
            for (line, is_start) in lines_before(position) {
                let line = &line[if is_start { indent_of(line).len().min(indent) } else { 0 }..];
                match layout.is_raw || !line.contains('\\') {
                    true => self.texts.pool.push_str(line),
                    false => self.texts.pool.push_str(&line.replace("\\${", "${")),
                }
            }
            if let Some(&(_, value)) = values.get(position) {
                self.flush_text(&template);
                self.push(Part::Value(value));
                template.text_start = self.texts.pool.len();
            }
        }
        self.end_template(template, start, layout.end)
    }

    /// A block ID: a word that may hold `-` and `${…}`, after an optional `#`; or `#` and a string.
    pub fn id(&mut self) -> Parsed<Id> {
        let start = self.start;
        let form = if self.token == Token::Hash { IdForm::Hash } else { IdForm::Bare };
        let first = start + usize::from(form == IdForm::Hash);
        if self.byte(first) == b'"' {
            self.resume_at(first);
            let string = self.string()?;
            return Ok(Id { span: self.span_from(start), ..self.quoted_id(string) });
        }
        let word_end = |parser: &Self, at: usize| at + parser.text[at..].bytes().take_while(|&b| is_id_byte(b)).count();
        let mut end = word_end(self, first);
        let value = if self.text[end..].starts_with("${") {
            let mut template = self.begin_template();
            self.texts.pool.push_str(&self.text[first..end]);
            while self.text[end..].starts_with("${") {
                let after = self.interpolation(end, &mut template)?;
                end = word_end(self, after);
                self.texts.pool.push_str(&self.text[after..end]);
            }
            IdValue::Interpolated(self.end_template(template, first, end))
        } else if end == first {
            return Err(self.unexpected("an ID"));
        } else {
            self.resume_at(end);
            IdValue::Literal(self.texts.names.intern(&self.text[first..end]))
        };
        Ok(Id { value, form, span: self.span_of(start, end) })
    }

    pub fn quoted_id(&mut self, string: ExprId) -> Id {
        let value = match self.tree[string].kind {
            ExprKind::Str(text) => IdValue::Literal(self.texts.intern_str(text)),
            _ => IdValue::Interpolated(string),
        };
        Id { value, form: IdForm::Quoted, span: self.tree[string].span }
    }
}

fn indent_of(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// The length of the white space that all but blank lines start with. A line without its end goes on with a value.
fn common_indent<'t>(lines: impl Iterator<Item = &'t str>) -> usize {
    let indents = lines.filter(|line| !(line.ends_with('\n') && line.trim_ascii().is_empty())).map(indent_of);
    let shared = indents.reduce(|a, b| &a[..a.bytes().zip(b.bytes()).take_while(|(x, y)| x == y).count()]);
    shared.map_or(0, str::len)
}

fn parse_number(written: &str, negative: bool) -> Result<ExprKind, &'static str> {
    if written.len() <= 18 && written.bytes().all(|byte| byte.is_ascii_digit()) {
        let value = written.bytes().fold(0, |value, digit| value * 10 + i64::from(digit - b'0'));
        return Ok(ExprKind::Int(if negative { -value } else { value }));
    }
    let without_separators;
    let mut digits = written;
    if written.bytes().any(|byte| byte == b'_') {
        without_separators = written.replace('_', "");
        digits = &without_separators;
    }
    let (radix, digits) = match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &digits[2..]),
        [b'0', b'o' | b'O', ..] => (8, &digits[2..]),
        [b'0', b'b' | b'B', ..] => (2, &digits[2..]),
        _ => (10, digits),
    };
    if !digits.is_empty() && digits.bytes().all(|byte| (byte as char).is_digit(radix)) {
        let magnitude = u64::from_str_radix(digits, radix).map(i128::from);
        let value = magnitude.ok().and_then(|value| i64::try_from(if negative { -value } else { value }).ok());
        return value.map(ExprKind::Int).ok_or("does not fit a 64-bit int");
    }
    match parse_float(digits) {
        // `1e999` is how JSON output spells infinity, so it reads back here too.
        Some(value) if radix == 10 => Ok(ExprKind::Float(if negative { -value } else { value })),
        _ => Err(NOT_A_NUMBER),
    }
}
