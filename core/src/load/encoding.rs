//! Bytes to text, for every file that is read, and back again for those that are rewritten.

use crate::base::diagnostic::{Code, Problem};
use crate::base::source::{Sources, Span, normalize};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charset {
    Utf8,
    Utf16Le,
    Utf16Be,
}

/// How a file was saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    pub charset: Charset,
    pub has_mark: bool,
}

impl Encoding {
    pub fn encode(self, text: &str) -> Vec<u8> {
        let text = if self.has_mark { format!("\u{feff}{text}") } else { text.to_owned() };
        match self.charset {
            Charset::Utf8 => text.into_bytes(),
            Charset::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Charset::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

/// Bytes that are neither UTF-8 nor UTF-16.
#[derive(Debug)]
pub struct Undecodable {
    /// The text up to the first bad byte.
    pub readable: String,
    pub likely_encoding: &'static str,
}

impl Undecodable {
    /// The diagnostic E004. It adds the readable part to `sources`, to have a place to point at.
    pub fn problem(self, name: &str, sources: &mut Sources) -> Problem {
        let line = self.readable.matches('\n').count() + 1;
        // Only the line's length is kept: nothing has been parsed, so nothing is known of what is sensitive.
        let blank = normalize(self.readable).chars().map(|found| if found == '\n' { found } else { ' ' }).collect();
        let file = sources.add(name.to_owned(), blank);
        let end = file.base as usize + file.text.len();
        let message = format!("line {line} is not UTF-8 or UTF-16; the file is probably {}", self.likely_encoding);
        Problem::new(Code::E004, Span::new(end, end), message).help("save the file as UTF-8")
    }
}

/// The text without its byte-order mark, with line ends as they are.
pub fn decode(mut bytes: Vec<u8>) -> Result<(String, Encoding), Undecodable> {
    let (charset, mark) = match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] | [1..=0x7F, 0, 0, 0, ..] | [0, 0, 0, 1..=0x7F, ..] => {
            return Err(Undecodable { readable: String::new(), likely_encoding: "UTF-32" });
        }
        [0xEF, 0xBB, 0xBF, ..] => (Charset::Utf8, 3),
        [0xFF, 0xFE, ..] => (Charset::Utf16Le, 2),
        [0xFE, 0xFF, ..] => (Charset::Utf16Be, 2),
        _ => (unmarked_charset(&bytes), 0),
    };
    bytes.drain(..mark);
    let text = match charset {
        Charset::Utf8 => String::from_utf8(bytes).map_err(|error| {
            let (bytes, valid) = (error.as_bytes(), error.utf8_error().valid_up_to());
            Undecodable { readable: String::from_utf8_lossy(&bytes[..valid]).into(), likely_encoding: guess(bytes) }
        })?,
        Charset::Utf16Le => decode_utf16(&bytes, u16::from_le_bytes)?,
        Charset::Utf16Be => decode_utf16(&bytes, u16::from_be_bytes)?,
    };
    Ok((text, Encoding { charset, has_mark: mark > 0 }))
}

/// Text has no NULs, except as the high halves of UTF-16's spaces, line breaks and other ASCII.
fn unmarked_charset(bytes: &[u8]) -> Charset {
    let sample = &bytes[..bytes.len().min(4096)];
    if !bytes.len().is_multiple_of(2) || memchr::memchr(0, sample).is_none() {
        return Charset::Utf8;
    }
    // A document starts in ASCII, however little of it the rest has.
    match sample {
        [1..=0x7F, 0, 1..=0x7F, 0, 1..=0x7F, 0, ..] => return Charset::Utf16Le,
        [0, 1..=0x7F, 0, 1..=0x7F, 0, 1..=0x7F, ..] => return Charset::Utf16Be,
        _ => {}
    }
    let zeros = |offset: usize| sample.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    // One NUL in a short text is a stray one.
    match even.max(odd) * 16 >= sample.len().max(32) {
        true if odd > even * 4 => Charset::Utf16Le,
        true if even > odd * 4 => Charset::Utf16Be,
        _ => Charset::Utf8,
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Undecodable> {
    let (pairs, rest) = bytes.as_chunks();
    let mut readable = String::with_capacity(pairs.len());
    let is_whole =
        char::decode_utf16(pairs.iter().map(|&pair| unit(pair))).all(|found| found.map(|c| readable.push(c)).is_ok());
    if is_whole && rest.is_empty() {
        Ok(readable)
    } else {
        Err(Undecodable { readable, likely_encoding: "damaged UTF-16" })
    }
}

/// In Western text, bytes above ASCII stand alone among letters; in other scripts they come in runs.
fn guess(bytes: &[u8]) -> &'static str {
    let high = bytes.iter().filter(|byte| !byte.is_ascii()).count();
    let in_runs = bytes.windows(2).filter(|pair| !pair[0].is_ascii() && !pair[1].is_ascii()).count();
    if bytes.contains(&0) {
        "binary data"
    } else if in_runs * 2 < high {
        "Windows-1252 (Latin-1)"
    } else {
        "in a legacy code page, such as Windows-1251, Shift JIS or GBK"
    }
}
