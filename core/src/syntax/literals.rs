//! Numbers, strings, heredocs and block IDs: the tokens that the parser reads character by character.

use super::lexer::Token;
use super::parser::{Parsed, Parser, Reported, describe_stray};
use super::tree::{ExprId, ExprKind, Id, IdForm, IdValue, Name, Part};
use crate::base::diagnostic::{Cause, Code, Problem};
use crate::base::text::{abbreviate, is_id_byte};
use crate::syntax::masking::quoted_source;

/// A text being decoded into the pool, and the parts finished before it.
struct Template {
    parts: usize,
    text_start: usize,
}

/// The header of a heredoc and the lines it owns.
struct HeredocLayout {
    strips_indent: bool,
    is_raw: bool,
    body: std::ops::Range<usize>,
    end: usize,
}

impl Parser<'_> {
    /// The number at this token; `start` is where its minus is, if it has one.
    pub fn number(&mut self, start: usize) -> Parsed<ExprId> {
        let (written, negative) = (self.slice(), start < self.start);
        let span = self.span_of(start, self.end);
        let kind = match parse_number(written, negative) {
            Ok(_) if self.byte(self.end) == b'.' && self.byte(self.end + 1).is_ascii_digit() => Err("is not a number"),
            kind => kind,
        };
        self.advance();
        match kind {
            Ok(kind) => Ok(self.add_expr(kind, span)),
            Err(why) => Err(self.bad_number(written, why, span)),
        }
    }

    #[cold]
    fn bad_number(&mut self, written: &str, why: &str, span: crate::base::source::Span) -> Reported {
        let message = format!("{} {why}", quoted_source(written));
        self.fail_with_help(Code::E001, span, &message, "if it is text, put it in double quotes")
    }

    fn begin_template(&self) -> Template {
        Template { parts: self.begin_run::<Part>(), text_start: self.texts.pool.len() }
    }

    fn flush_text(&mut self, template: &Template) {
        if self.texts.pool.len() > template.text_start {
            self.push(Part::Text(self.texts.since(template.text_start)));
        }
    }

    /// Reads the `${…}` at `at`, and gives the offset after it.
    fn interpolation(&mut self, at: usize, template: &mut Template) -> Parsed<usize> {
        self.flush_text(template);
        self.resume_at(at + 2);
        let value = self.nested(Self::expression)?;
        if self.token != Token::CloseBrace {
            return Err(self.unexpected("`}` to end the `${`"));
        }
        self.push(Part::Value(value));
        template.text_start = self.texts.pool.len();
        Ok(self.end)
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
                b'$' if self.byte(at + 1) == b'{' => self.interpolation(at, &mut template),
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
            .help(format!("end it with `{}` on a line of its own", abbreviate(marker))))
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
        let mut template = self.begin_template();
        if let Err(reported) = self.heredoc_body(&layout, &mut template) {
            self.open_brackets.truncate(brackets);
            self.resume_at(layout.end);
            return Err(reported);
        }
        Ok(self.end_template(template, start, layout.end))
    }

    fn heredoc_body(&mut self, layout: &HeredocLayout, template: &mut Template) -> Parsed<()> {
        let indent = if layout.strips_indent { common_indent(&self.text[layout.body.clone()]) } else { 0 };
        let mut at = layout.body.start;
        while at < layout.body.end {
            if self.byte(at - 1) == b'\n' {
                at += self.text[at..].bytes().take(indent).take_while(|byte| matches!(byte, b' ' | b'\t')).count();
            }
            let rest = &self.text[at..];
            if !layout.is_raw && rest.starts_with("\\${") {
                self.texts.pool.push_str("${");
                at += 3;
            } else if !layout.is_raw && rest.starts_with("${") {
                let opening = self.span_of(at, at + 2);
                at = self.interpolation(at, template)?;
                if at > layout.body.end {
                    return Err(self.fail(Code::E001, opening, "this `${` is not closed inside its heredoc"));
                }
            } else {
                let length = match rest.find(['\n', '\\', '$']) {
                    Some(0) => 1,
                    found => found.unwrap_or(rest.len()),
                };
                self.texts.pool.push_str(&rest[..length]);
                at += length;
            }
        }
        Ok(())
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

/// The length of the white space that all non-blank lines start with.
fn common_indent(body: &str) -> usize {
    let indents = body.lines().filter(|line| !line.trim_ascii().is_empty());
    let indents = indents.map(|line| &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]);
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
    match digits.parse::<f64>() {
        // `1e999` is how JSON output spells infinity, so it reads back here too.
        Ok(value) if radix == 10 => Ok(ExprKind::Float(if negative { -value } else { value })),
        _ => Err("is not a number"),
    }
}
