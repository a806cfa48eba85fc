//! Bytes to text, for every file that is read, and back again for those that are rewritten.
//!
//! Nothing is guessed. A file is in the encoding of its byte-order mark, else in the one that is named, else UTF-8.

use crate::base::diagnostic::{Code, Problem};
use crate::base::source::{Sources, Span, blanked, normalize};
use crate::data::DataFormat;

/// How a file was saved, where no encoding was named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    MarkedUtf8,
    MarkedUtf16Le,
    MarkedUtf16Be,
}

impl Encoding {
    pub fn encode(self, text: &str) -> Vec<u8> {
        let utf16 = || "\u{feff}".encode_utf16().chain(text.encode_utf16());
        match self {
            Self::Utf8 => text.into(),
            Self::MarkedUtf8 => ["\u{feff}", text].concat().into(),
            Self::MarkedUtf16Le => utf16().flat_map(u16::to_le_bytes).collect(),
            Self::MarkedUtf16Be => utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

/// Bytes that are not text in the encoding that they were read in.
#[derive(Debug)]
pub struct Undecodable {
    /// The text up to the first bad byte.
    readable: String,
    encoding: &'static str,
    takes_argument: bool,
}

impl Undecodable {
    /// The diagnostic E004. It adds the readable part to `sources`, to have a place to point at.
    pub fn problem(self, name: &str, sources: &mut Sources) -> Problem {
        let line = self.readable.matches('\n').count() + 1;
        // Only the line's length is kept: nothing has been parsed, so nothing is known of what is sensitive.
        let blank = blanked(&normalize(self.readable));
        let file = sources.add(name.to_owned(), blank);
        let end = file.base as usize + file.text.len();
        let help = if self.takes_argument {
            "save the file as UTF-8 text, or name the encoding that it has, as in `encoding = \"windows-1250\"`"
        } else if DataFormat::of_file(name).is_some() {
            "save the file as UTF-8, or read it in a document, as in `import_data(path, encoding = \"windows-1250\")`"
        } else {
            "save the file as UTF-8"
        };
        Problem::new(Code::E004, Span::new(end, end), format!("line {line} is not {} text", self.encoding)).help(help)
    }
}

/// The text without its byte-order mark, with line ends as they are.
pub fn decode(bytes: Vec<u8>) -> Result<(String, Encoding), Undecodable> {
    let (text, encoding) = platform::decode(bytes, None)?;
    // UTF-16 without a mark can be valid UTF-8. A string in a document may hold a NUL, but none starts with one.
    refuse_nul(&text, 2).map(|()| (text, encoding))
}

/// As [`decode`], for the functions that take the argument `encoding`. `None` if that names no encoding.
pub fn decode_as(bytes: Vec<u8>, name: Option<&str>) -> Option<Result<String, Undecodable>> {
    let named = match name {
        Some(name) => Some(platform::encoding_named(name)?),
        None => None,
    };
    let decoded = platform::decode(bytes, named)
        .and_then(|(text, _)| refuse_nul(&text, if name.is_some() { 0 } else { usize::MAX }).map(|()| text));
    Some(decoded.map_err(|fault| Undecodable { takes_argument: true, ..fault }))
}

fn refuse_nul(text: &str, within: usize) -> Result<(), Undecodable> {
    match memchr::memchr(0, &text.as_bytes()[..text.len().min(within)]) {
        Some(at) => Err(Undecodable { readable: text[..at].to_owned(), encoding: "UTF-8", takes_argument: false }),
        None => Ok(()),
    }
}

#[cfg(not(target_arch = "wasm32"))]
mod platform {
    use std::borrow::Cow;

    use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

    use super::{Encoding, Undecodable};

    type Named = &'static encoding_rs::Encoding;

    pub fn encoding_named(name: &str) -> Option<Named> {
        encoding_rs::Encoding::for_label_no_replacement(name.as_bytes())
    }

    pub fn decode(bytes: Vec<u8>, named: Option<Named>) -> Result<(String, Encoding), Undecodable> {
        let (text, used, has_errors) = named.unwrap_or(UTF_8).decode(&bytes);
        if has_errors {
            let readable = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default().to_owned();
            return Err(Undecodable { readable, encoding: used.name(), takes_argument: false });
        }
        let saved = match used {
            _ if used == UTF_16LE => Encoding::MarkedUtf16Le,
            _ if used == UTF_16BE => Encoding::MarkedUtf16Be,
            _ if text.len() < bytes.len() => Encoding::MarkedUtf8,
            _ => Encoding::Utf8,
        };
        Ok(match text {
            // A large file is not copied.
            Cow::Borrowed(same) if same.len() == bytes.len() => {
                (String::from_utf8(bytes).expect("these bytes have just been read as text"), saved)
            }
            text => (text.into_owned(), saved),
        })
    }
}

/// A browser has no disk, and its host gives every file as text, so the module need not carry the code pages' tables.
#[cfg(target_arch = "wasm32")]
mod platform {
    use super::{Encoding, Undecodable};

    pub fn encoding_named(_: &str) -> Option<std::convert::Infallible> {
        None
    }

    pub fn decode(bytes: Vec<u8>, _: Option<std::convert::Infallible>) -> Result<(String, Encoding), Undecodable> {
        let fault = |_| Undecodable { readable: String::new(), encoding: "UTF-8", takes_argument: false };
        String::from_utf8(bytes).map(|text| (text, Encoding::Utf8)).map_err(fault)
    }
}
