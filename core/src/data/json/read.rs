//! JSON text to values, by RFC 8259's grammar exactly.

use crate::base::limits::MAX_NESTING;
use crate::base::value::{Map, Value};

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
    let mut reader = Reader { text, at: 0, unrepresentable: None };
    let value = reader.value(0)?;
    reader.skip_space();
    if reader.at < text.len() {
        return Err(reader.fault("unexpected text after the value"));
    }
    reader.unrepresentable.map_or(Ok(value), Err)
}

struct Reader<'a> {
    text: &'a str,
    at: usize,
    /// Held back until the whole text is known to be JSON.
    unrepresentable: Option<JsonError>,
}

impl Reader<'_> {
    fn fault(&self, message: &'static str) -> JsonError {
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
        self.skip_while(|byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r'));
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
        while !self.eat_token("]") {
            if !elements.is_empty() && !self.eat(",") {
                return Err(self.fault("expected `,` or `]`"));
            }
            elements.push(self.value(depth + 1)?);
        }
        Ok(Value::List(elements))
    }

    fn map(&mut self, depth: usize) -> Result<Value, JsonError> {
        self.at += 1;
        let mut entries = Map::new();
        while !self.eat_token("}") {
            if !entries.is_empty() && !self.eat(",") {
                return Err(self.fault("expected `,` or `}`"));
            }
            self.skip_space();
            let (offset, key) = (self.at, self.string()?);
            if !self.eat_token(":") {
                return Err(self.fault("expected `:`"));
            }
            if entries.insert(key, self.value(depth + 1)?).is_some() {
                self.cannot_represent("a key that is given twice", offset);
            }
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
            return written.parse().map(Value::Float).map_err(|_| self.fault("expected a number"));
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
