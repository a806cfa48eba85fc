//! JSON text to heap values, by RFC 8259's grammar exactly. Files that people write may add comments and trailing commas.

use std::borrow::Cow;

use crate::base::float::parse_float;
use crate::base::limits::MAX_NESTING;
use crate::base::value::Value;
use crate::base::watchdog::Watchdog;
use crate::data::heap::{Builder, Heap, HeapValue};
use crate::data::outline::Outline;
use crate::data::read::{MAX_TEXT_BYTES, ReadFault, Reading, TOO_LONG};
use crate::data::{ValueStep, View, is_spelt_infinity};

/// Room for a request's own levels around a variable that nests to the limit.
const MAX_DEPTH: usize = MAX_NESTING + 4;

/// Why a text gave no value.
#[derive(Debug, PartialEq, Eq)]
pub struct JsonError {
    pub message: &'static str,
    pub offset: usize,
    /// The text is JSON, but holds something that WCL cannot represent faithfully.
    pub is_unrepresentable: bool,
    pub is_too_deep: bool,
}

impl std::fmt::Display for JsonError {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} at byte {}", self.message, self.offset)
    }
}

pub fn read_json(text: &str) -> Result<Value, JsonError> {
    let heap = &mut Heap::default();
    read_json_into(text, &mut Builder::new(heap)).map(|value| View::in_heap(heap, value).to_value())
}

/// The value may nest a few levels deeper than a WCL value can.
pub fn read_json_into(text: &str, builder: &mut Builder<'_>) -> Result<HeapValue, JsonError> {
    let (outline, watchdog) = (&mut None, &Watchdog::default());
    Reader { text, at: 0, is_commented: false, builder, outline, watchdog, unrepresentable: None }.document(0)
}

/// A data file, which may have comments and trailing commas.
pub fn read_commented(text: &str, reading: &mut Reading, builder: &mut Builder<'_>) -> Result<HeapValue, ReadFault> {
    let Reading { outline, watchdog, .. } = reading;
    let mut reader = Reader { text, at: 0, is_commented: true, builder, outline, watchdog, unrepresentable: None };
    reader.document(MAX_DEPTH - MAX_NESTING).map_err(|error| match error.is_too_deep {
        true => ReadFault::too_deep(error.offset),
        false => ReadFault::new(error.offset, error.message),
    })
}

struct Reader<'a, 'h> {
    text: &'a str,
    at: usize,
    is_commented: bool,
    builder: &'a mut Builder<'h>,
    outline: &'a mut Option<Outline>,
    watchdog: &'a Watchdog,
    /// Held back until the whole text is known to be JSON.
    unrepresentable: Option<JsonError>,
}

/// How many bytes at the start stand for themselves in a string. It looks at eight at once.
#[inline]
fn plain_length(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 255;
    // The high bit of the first byte below `limit` is the lowest that is set.
    let below = |word: u64, limit: u64| word.wrapping_sub(ONES * limit) & !word & (ONES * 0x80);
    let mut length = 0;
    while let Some(&chunk) = bytes[length..].first_chunk() {
        let word = u64::from_le_bytes(chunk);
        let is = |byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
        let ends = below(word, 0x20) | is(b'"') | is(b'\\');
        if ends != 0 {
            return length + ends.trailing_zeros() as usize / 8;
        }
        length += 8;
    }
    length + bytes[length..].iter().take_while(|&&byte| byte >= 0x20 && byte != b'"' && byte != b'\\').count()
}

impl<'a> Reader<'a, '_> {
    fn document(&mut self, depth: usize) -> Result<HeapValue, JsonError> {
        if self.text.len() > MAX_TEXT_BYTES {
            return Err(JsonError { is_unrepresentable: true, ..self.fault(TOO_LONG) });
        }
        let value = self.element(0, depth)?;
        if self.next_token().is_some() {
            return Err(self.fault("unexpected text after the value"));
        }
        self.unrepresentable.take().map_or(Ok(value), Err)
    }

    #[cold]
    fn fault(&self, message: &'static str) -> JsonError {
        let is_open_comment = self.is_commented && self.text.as_bytes()[self.at..].starts_with(b"/*");
        let message = if is_open_comment { "a comment that is never closed" } else { message };
        JsonError { message, offset: self.at, is_unrepresentable: false, is_too_deep: false }
    }

    fn cannot_represent(&mut self, message: &'static str, offset: usize) {
        self.unrepresentable.get_or_insert(JsonError { message, offset, is_unrepresentable: true, is_too_deep: false });
    }

    #[inline]
    fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    /// Skips white space and comments, and gives the byte after them.
    #[inline]
    fn next_token(&mut self) -> Option<u8> {
        let (bytes, mut at) = (self.text.as_bytes(), self.at);
        while bytes.get(at).is_some_and(|&byte| byte == b' ' || matches!(byte, b'\t' | b'\n' | b'\r')) {
            at += 1;
        }
        self.at = at;
        match self.peek() {
            Some(b'/') => self.token_after_comments(),
            next => next,
        }
    }

    #[cold]
    fn token_after_comments(&mut self) -> Option<u8> {
        while self.is_commented && self.skip_comment() {
            self.at = self.text.len() - self.text[self.at..].trim_start_matches([' ', '\t', '\n', '\r']).len();
        }
        self.peek()
    }

    fn skip_comment(&mut self) -> bool {
        let rest = &self.text[self.at..];
        let length = match rest.as_bytes() {
            [b'/', b'/', ..] => rest.find(['\n', '\r']).or(Some(rest.len())),
            [b'/', b'*', ..] => rest[2..].find("*/").map(|inner| inner + 4),
            _ => None,
        };
        let Some(length) = length else { return false };
        self.outline.iter_mut().for_each(|outline| outline.comments.push(self.at..self.at + length));
        self.at += length;
        true
    }

    /// Takes the `,` before an entry that is not the first, or else the `closing` bracket. Tells if an entry follows, and
    /// stops at its start.
    #[inline]
    fn has_next(&mut self, is_first: bool, closing: u8, otherwise: &'static str) -> Result<bool, JsonError> {
        if self.watchdog.tick() {
            return Err(self.fault("the reading was stopped"));
        }
        let is_closed = match self.next_token() {
            next if next == Some(closing) => true,
            _ if is_first => false,
            Some(b',') => {
                self.at += 1;
                self.next_token() == Some(closing) && self.is_commented
            }
            _ => return Err(self.fault(otherwise)),
        };
        self.at += usize::from(is_closed);
        Ok(!is_closed)
    }

    #[inline]
    fn element(&mut self, index: usize, depth: usize) -> Result<HeapValue, JsonError> {
        let first = self.next_token();
        Outline::enter(self.outline, ValueStep::Index(index), || Some(self.at));
        self.value(first, depth).inspect(|_| Outline::leave(self.outline))
    }

    #[inline]
    fn eat(&mut self, expected: u8) -> bool {
        let found = self.peek() == Some(expected);
        self.at += usize::from(found);
        found
    }

    #[inline]
    fn eat_word(&mut self, expected: &str) -> bool {
        let found = self.text.as_bytes()[self.at..].starts_with(expected.as_bytes());
        self.at += if found { expected.len() } else { 0 };
        found
    }

    /// The value that starts here, with the byte `first`.
    #[inline]
    fn value(&mut self, first: Option<u8>, depth: usize) -> Result<HeapValue, JsonError> {
        match first {
            Some(b'"') => self.string().map(|text| self.builder.heap.string(&text)),
            Some(b'[' | b'{') if depth == MAX_DEPTH => Err(JsonError {
                is_unrepresentable: true,
                is_too_deep: true,
                ..self.fault("nesting deeper than the limit of 200 levels")
            }),
            Some(b'[') => self.list(depth),
            Some(b'{') => self.map(depth),
            Some(b'-' | b'0'..=b'9') => self.number(),
            _ if self.eat_word("true") => Ok(HeapValue::Bool(true)),
            _ if self.eat_word("false") => Ok(HeapValue::Bool(false)),
            _ if self.eat_word("null") => Ok(HeapValue::Null(None)),
            _ => Err(self.fault("expected a value")),
        }
    }

    #[inline(never)]
    fn list(&mut self, depth: usize) -> Result<HeapValue, JsonError> {
        self.at += 1;
        let (list, mut index) = (self.builder.open_list(), 0);
        while self.has_next(index == 0, b']', "expected `,` or `]`")? {
            let element = self.element(index, depth + 1)?;
            self.builder.push(element);
            index += 1;
        }
        Ok(self.builder.close_list(list))
    }

    #[inline(never)]
    fn map(&mut self, depth: usize) -> Result<HeapValue, JsonError> {
        self.at += 1;
        let (mut map, mut is_first) = (self.builder.open_map(), true);
        while self.has_next(std::mem::take(&mut is_first), b'}', "expected `,` or `}`")? {
            if self.peek() != Some(b'"') {
                return Err(self.fault("expected a string"));
            }
            let (offset, text) = (self.at, self.string()?);
            if self.next_token() != Some(b':') {
                return Err(self.fault("expected `:`"));
            }
            self.at += 1;
            Outline::enter(self.outline, ValueStep::Key(&text), || Some(offset));
            let (key, first) = (self.builder.key(&mut map, &text), self.next_token());
            let value = self.value(first, depth + 1)?;
            if self.builder.add(&mut map, key, value).is_some() {
                self.cannot_represent("a key that is given twice", offset);
            }
            Outline::leave(self.outline);
        }
        Ok(self.builder.close_map(map))
    }

    #[inline]
    fn digits(&mut self) -> Result<(), JsonError> {
        let count = self.text.as_bytes()[self.at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.at += count;
        if count == 0 { Err(self.fault("expected a digit")) } else { Ok(()) }
    }

    #[inline(never)]
    fn number(&mut self) -> Result<HeapValue, JsonError> {
        let start = self.at;
        self.eat(b'-');
        if !self.eat(b'0') {
            self.digits()?;
        }
        if !matches!(self.peek(), Some(b'.' | b'e' | b'E')) {
            return Ok(HeapValue::Int(self.text[start..self.at].parse().unwrap_or_else(|_| {
                self.cannot_represent("an integer beyond 64 bits", start);
                0
            })));
        }
        if self.eat(b'.') {
            self.digits()?;
        }
        if self.eat(b'e') || self.eat(b'E') {
            let _ = self.eat(b'+') || self.eat(b'-');
            self.digits()?;
        }
        let written = &self.text[start..self.at];
        let number = parse_float(written).ok_or_else(|| self.fault("expected a number"))?;
        if number.is_infinite() && !is_spelt_infinity(written) {
            self.cannot_represent("a number too large for a float (only 1e999 stands for infinity)", start);
        }
        Ok(HeapValue::Float(number))
    }

    /// The text up to a string's end, or to its next escape.
    #[inline]
    fn plain_text(&mut self) -> &'a str {
        let start = self.at;
        self.at += plain_length(&self.text.as_bytes()[start..]);
        &self.text[start..self.at]
    }

    /// The string whose quote is here.
    #[inline]
    fn string(&mut self) -> Result<Cow<'a, str>, JsonError> {
        self.at += 1;
        let start = self.plain_text();
        if self.eat(b'"') { Ok(Cow::Borrowed(start)) } else { self.with_escapes(start).map(Cow::Owned) }
    }

    #[inline(never)]
    fn with_escapes(&mut self, start: &str) -> Result<String, JsonError> {
        let mut decoded = start.to_owned();
        while !self.eat(b'"') {
            if !self.eat(b'\\') {
                return Err(self.fault("an unclosed string, or a control character in one"));
            }
            let simple = b"\"\\/bfnrt".iter().position(|&known| Some(known) == self.peek());
            decoded.push(match simple {
                Some(position) => {
                    self.at += 1;
                    b"\"\\/\x08\x0c\n\r\t"[position] as char
                }
                None => self.unicode_escape()?,
            });
            decoded.push_str(self.plain_text());
        }
        Ok(decoded)
    }

    fn code_unit(&mut self) -> Result<u16, JsonError> {
        let digits = self.text.get(self.at..self.at + 5).and_then(|escape| escape.strip_prefix('u'));
        let digits = digits.filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
        let unit = digits.and_then(|digits| u16::from_str_radix(digits, 16).ok());
        unit.inspect(|_| self.at += 5).ok_or_else(|| self.fault("an invalid escape"))
    }

    fn unicode_escape(&mut self) -> Result<char, JsonError> {
        let (offset, first) = (self.at, self.code_unit()?);
        let is_pair = (0xD800..0xDC00).contains(&first) && self.text[self.at..].starts_with("\\u") && self.eat(b'\\');
        let second = if is_pair { Some(self.code_unit()?) } else { None };
        let decoded = char::decode_utf16([first].into_iter().chain(second)).next().and_then(Result::ok);
        Ok(decoded.unwrap_or_else(|| {
            self.cannot_represent("half of a surrogate pair", offset);
            char::REPLACEMENT_CHARACTER
        }))
    }
}
