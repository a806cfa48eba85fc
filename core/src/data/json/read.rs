//! JSON text to values, by RFC 8259's grammar exactly. Files that people write may add comments and trailing commas.

use crate::base::float::parse_float;
use crate::base::limits::MAX_NESTING;
use crate::base::value::{Map, Value};
use crate::base::watchdog::Watchdog;
use crate::data::outline::Outline;
use crate::data::read::{ReadFault, Reading};
use crate::data::{ValueStep, is_spelt_infinity};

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
    let watchdog = &Watchdog::default();
    Reader { text, at: 0, is_commented: false, outline: &mut None, watchdog, unrepresentable: None }.document(0)
}

/// A data file, which may have comments and trailing commas.
pub fn read_commented(text: &str, reading: &mut Reading) -> Result<Value, ReadFault> {
    let Reading { outline, watchdog, .. } = reading;
    let mut reader = Reader { text, at: 0, is_commented: true, outline, watchdog, unrepresentable: None };
    reader.document(MAX_DEPTH - MAX_NESTING).map_err(|error| match error.is_too_deep {
        true => ReadFault::too_deep(error.offset),
        false => ReadFault::new(error.offset, error.message),
    })
}

struct Reader<'a> {
    text: &'a str,
    at: usize,
    is_commented: bool,
    outline: &'a mut Option<Outline>,
    watchdog: &'a Watchdog,
    /// Held back until the whole text is known to be JSON.
    unrepresentable: Option<JsonError>,
}

impl Reader<'_> {
    fn document(&mut self, depth: usize) -> Result<Value, JsonError> {
        let value = self.element(0, depth)?;
        self.skip_space();
        if self.at < self.text.len() {
            return Err(self.fault("unexpected text after the value"));
        }
        self.unrepresentable.take().map_or(Ok(value), Err)
    }

    fn fault(&self, message: &'static str) -> JsonError {
        let is_open_comment = self.is_commented && self.text.as_bytes()[self.at..].starts_with(b"/*");
        let message = if is_open_comment { "a comment that is never closed" } else { message };
        JsonError { message, offset: self.at, is_unrepresentable: false, is_too_deep: false }
    }

    fn cannot_represent(&mut self, message: &'static str, offset: usize) {
        self.unrepresentable.get_or_insert(JsonError { message, offset, is_unrepresentable: true, is_too_deep: false });
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) -> usize {
        let count = self.text.as_bytes()[self.at..].iter().take_while(|&&byte| wanted(byte)).count();
        self.at += count;
        count
    }

    fn skip_space(&mut self) {
        loop {
            self.skip_while(|byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r'));
            if !self.is_commented || !self.skip_comment() {
                return;
            }
        }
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

    /// Takes the `,` before an entry that is not the first, or else the `closing` bracket; tells if an entry follows.
    fn has_next(&mut self, is_first: bool, closing: &str, otherwise: &'static str) -> Result<bool, JsonError> {
        if self.watchdog.tick() {
            return Err(self.fault("the reading was stopped"));
        } else if self.eat_token(closing) {
            return Ok(false);
        } else if !is_first && !self.eat(",") {
            return Err(self.fault(otherwise));
        }
        Ok(!(self.is_commented && self.eat_token(closing)))
    }

    fn element(&mut self, index: usize, depth: usize) -> Result<Value, JsonError> {
        self.skip_space();
        Outline::enter(self.outline, ValueStep::Index(index), || Some(self.at));
        self.value(depth).inspect(|_| Outline::leave(self.outline))
    }

    fn eat(&mut self, expected: &str) -> bool {
        let found = self.text.as_bytes()[self.at..].starts_with(expected.as_bytes());
        self.at += if found { expected.len() } else { 0 };
        found
    }

    fn eat_token(&mut self, expected: &str) -> bool {
        self.skip_space();
        self.eat(expected)
    }

    fn value(&mut self, depth: usize) -> Result<Value, JsonError> {
        self.skip_space();
        match self.text.as_bytes().get(self.at) {
            Some(b'[' | b'{') if depth == MAX_DEPTH => Err(JsonError {
                is_unrepresentable: true,
                is_too_deep: true,
                ..self.fault("nesting deeper than the limit of 200 levels")
            }),
            Some(b'[') => self.list(depth),
            Some(b'{') => self.map(depth),
            Some(b'"') => self.string().map(Value::String),
            Some(b'-' | b'0'..=b'9') => self.number(),
            _ if self.eat("true") => Ok(Value::Bool(true)),
            _ if self.eat("false") => Ok(Value::Bool(false)),
            _ if self.eat("null") => Ok(Value::Null),
            _ => Err(self.fault("expected a value")),
        }
    }

    fn list(&mut self, depth: usize) -> Result<Value, JsonError> {
        self.at += 1;
        let mut elements = Vec::new();
        while self.has_next(elements.is_empty(), "]", "expected `,` or `]`")? {
            elements.push(self.element(elements.len(), depth + 1)?);
        }
        Ok(Value::List(elements))
    }

    fn map(&mut self, depth: usize) -> Result<Value, JsonError> {
        self.at += 1;
        let mut entries = Map::new();
        while self.has_next(entries.is_empty(), "}", "expected `,` or `}`")? {
            self.skip_space();
            let (offset, key) = (self.at, self.string()?);
            if !self.eat_token(":") {
                return Err(self.fault("expected `:`"));
            }
            Outline::enter(self.outline, ValueStep::Key(&key), || Some(offset));
            if entries.insert(key, self.value(depth + 1)?).is_some() {
                self.cannot_represent("a key that is given twice", offset);
            }
            Outline::leave(self.outline);
        }
        Ok(Value::Map(entries))
    }

    fn digits(&mut self) -> Result<(), JsonError> {
        if self.skip_while(|byte| byte.is_ascii_digit()) == 0 { Err(self.fault("expected a digit")) } else { Ok(()) }
    }

    #[inline(never)]
    fn number(&mut self) -> Result<Value, JsonError> {
        let start = self.at;
        self.eat("-");
        if !self.eat("0") {
            self.digits()?;
        }
        let integer_end = self.at;
        if self.eat(".") {
            self.digits()?;
        }
        if self.eat("e") || self.eat("E") {
            let _ = self.eat("+") || self.eat("-");
            self.digits()?;
        }
        let written = &self.text[start..self.at];
        if self.at > integer_end {
            let number = parse_float(written).ok_or_else(|| self.fault("expected a number"))?;
            if number.is_infinite() && !is_spelt_infinity(written) {
                self.cannot_represent("a number too large for a float (only 1e999 stands for infinity)", start);
            }
            return Ok(Value::Float(number));
        }
        Ok(written.parse().map(Value::Int).unwrap_or_else(|_| {
            self.cannot_represent("an integer beyond 64 bits", start);
            Value::Null
        }))
    }

    #[inline(never)]
    fn string(&mut self) -> Result<String, JsonError> {
        if !self.eat("\"") {
            return Err(self.fault("expected a string"));
        }
        let mut decoded = String::new();
        loop {
            let start = self.at;
            self.skip_while(|byte| byte >= 0x20 && byte != b'"' && byte != b'\\');
            decoded.push_str(&self.text[start..self.at]);
            if self.eat("\"") {
                return Ok(decoded);
            }
            if !self.eat("\\") {
                return Err(self.fault("an unclosed string, or a control character in one"));
            }
            let simple = b"\"\\/bfnrt".iter().position(|known| Some(known) == self.text.as_bytes().get(self.at));
            decoded.push(match simple {
                Some(position) => {
                    self.at += 1;
                    b"\"\\/\x08\x0c\n\r\t"[position] as char
                }
                None => self.unicode_escape()?,
            });
        }
    }

    fn code_unit(&mut self) -> Result<u16, JsonError> {
        let digits = self.text.get(self.at..self.at + 5).and_then(|escape| escape.strip_prefix('u'));
        let digits = digits.filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
        let unit = digits.and_then(|digits| u16::from_str_radix(digits, 16).ok());
        unit.inspect(|_| self.at += 5).ok_or_else(|| self.fault("an invalid escape"))
    }

    fn unicode_escape(&mut self) -> Result<char, JsonError> {
        let (offset, first) = (self.at, self.code_unit()?);
        let is_pair = (0xD800..0xDC00).contains(&first) && self.text[self.at..].starts_with("\\u") && self.eat("\\");
        let second = if is_pair { Some(self.code_unit()?) } else { None };
        let decoded = char::decode_utf16([first].into_iter().chain(second)).next().and_then(Result::ok);
        Ok(decoded.unwrap_or_else(|| {
            self.cannot_represent("half of a surrogate pair", offset);
            char::REPLACEMENT_CHARACTER
        }))
    }
}
