//! The one way in for data files: `import_data`, the decoding functions, `convert` and variable files all come here.

use std::sync::Arc;

use super::heap::{Builder, Heap, HeapValue};
use super::outline::Outline;
use super::{Packed, dotenv, json, toml, yaml};
pub use crate::base::data_options::DataFormat;
use crate::base::data_options::YamlVersion;
use crate::base::diagnostic::Code;
use crate::base::limits::MAX_NESTING;
use crate::base::value::Value;
use crate::base::watchdog::Watchdog;

/// What a value counts as while it is read. It is fixed, so all hosts stop at the same point.
pub(super) const VALUE_BYTES: usize = 160;

/// Positions in a heap have 32 bits, and a text's escapes may be shorter than what they stand for.
pub(super) const MAX_TEXT_BYTES: usize = i32::MAX as usize;
pub(super) const TOO_LONG: &str = "a text of 2 GiB or more";

/// Aliases may copy this many bytes, and [`COPIES_PER_BYTE`] more for each byte of the text.
const FREE_COPIES: usize = 64 << 20;
const COPIES_PER_BYTE: usize = 32;

/// Why a text gave no value, and where.
#[derive(Debug)]
pub struct ReadFault {
    pub offset: usize,
    pub kind: FaultKind,
    /// It quotes nothing of the text, which may hold secrets.
    pub message: String,
    /// The message with the key or tag that is at fault, where there is one.
    pub quoting: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    Invalid,
    /// One YAML document was wanted.
    SecondDocument,
    /// The top level of a document was wanted.
    NotAMap,
    /// YAML 1.1 and 1.2 read a value differently.
    NeedsYamlVersion,
    /// A `#` in YAML directly follows a quote, a bracket or a comma.
    UnspacedComment,
    TooDeep,
    /// YAML's aliases have used up their budget.
    TooManyCopies,
}

impl FaultKind {
    pub(crate) fn code(self) -> Code {
        if matches!(self, Self::TooDeep | Self::TooManyCopies) { Code::E110 } else { Code::E001 }
    }

    /// The way out, where it is the same wherever the data is read.
    pub fn help(self) -> Option<&'static str> {
        (self == Self::NeedsYamlVersion).then_some(
            "put text in quotes, and write a bool as `true` or `false` and a number plainly; \
            or say which version (1.1 or 1.2) the text is in, with `--yaml 1.1` or the argument `yaml = \"1.1\"`",
        )
    }
}

impl ReadFault {
    pub(super) fn new(offset: usize, message: impl Into<String>) -> Self {
        Self { offset, kind: FaultKind::Invalid, message: message.into(), quoting: None }
    }

    pub(super) fn too_deep(offset: usize) -> Self {
        let message = format!("nesting deeper than the limit of {MAX_NESTING} levels");
        Self { kind: FaultKind::TooDeep, ..Self::new(offset, message) }
    }
}

/// The settings of one reading, and what it leaves besides the data.
pub(crate) struct Reading {
    /// A YAML text may hold any number of documents.
    pub is_stream: bool,
    /// The version of a YAML document without a `%YAML` line. With neither, the versions must agree.
    pub yaml: Option<YamlVersion>,
    /// The data will be written in this format again, perhaps by way of WCL. So what would come back changed goes under
    /// a [tag](super::tags): a TOML date, and a YAML map whose one key only looks like a tag.
    pub is_written_again: bool,
    /// The bytes that YAML's anchors and aliases may still copy.
    pub copy_budget: usize,
    /// Filled in if it is there.
    pub outline: Option<Outline>,
    /// When it fires, the reading ends with a fault that the caller should ignore.
    pub watchdog: Watchdog,
}

impl Reading {
    pub fn of(text: &str) -> Self {
        let copy_budget = text.len().saturating_mul(COPIES_PER_BYTE).saturating_add(FREE_COPIES);
        let watchdog = Watchdog::default();
        Self { is_stream: false, yaml: None, is_written_again: false, copy_budget, outline: None, watchdog }
    }
}

impl DataFormat {
    /// The format that the extension of a file's name stands for. `.env.production` is an env file too.
    pub fn of_file(path: &str) -> Option<Self> {
        let name = path.rsplit(['/', '\\']).next()?.to_ascii_lowercase();
        match name.rsplit_once('.')?.1 {
            "json" | "jsonc" => Some(Self::Json),
            "yaml" | "yml" => Some(Self::Yaml),
            "toml" => Some(Self::Toml),
            "env" => Some(Self::Env),
            "wcl" => None,
            _ => name.starts_with(".env.").then_some(Self::Env),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Json => "JSON",
            Self::Yaml => "YAML",
            Self::Toml => "TOML",
            Self::Env => "dotenv",
        }
    }

    /// The data of a text that holds one document.
    pub fn read(self, text: &str, yaml: Option<YamlVersion>) -> Result<Value, ReadFault> {
        self.read_packed(text, yaml).map(|data| data.view().to_value())
    }

    /// As [`Self::read`], without building a [`Value`].
    pub fn read_packed(self, text: &str, yaml: Option<YamlVersion>) -> Result<Packed, ReadFault> {
        self.read_alone(text, &mut Reading { yaml, ..Reading::of(text) }).map(|(data, _)| data)
    }

    /// As [`Self::read`], but a YAML stream of several documents gives a list of them.
    pub fn read_stream(self, text: &str, yaml: Option<YamlVersion>) -> Result<Value, ReadFault> {
        let (data, _) = self.read_alone(text, &mut Reading { yaml, is_stream: true, ..Reading::of(text) })?;
        Ok(data.view().to_value())
    }

    /// The only document and `false`, or the list of several and `true`.
    pub(super) fn read_alone(self, text: &str, reading: &mut Reading) -> Result<(Packed, bool), ReadFault> {
        let mut heap = Heap::default();
        let documents = self.read_documents(text, reading, &mut heap)?;
        let are_several = documents.len() > 1;
        let value =
            if are_several { HeapValue::List(heap.list(documents)) } else { only_document(&documents, &mut heap) };
        Ok((Packed { heap: Arc::new(heap), value }, are_several))
    }

    /// About the most memory that reading `text` takes, besides what aliases copy.
    pub(crate) fn peak_bytes(self, text: &str) -> usize {
        /// JSON goes straight to the heap. The most is taken by small maps whose keys all differ.
        const JSON_VALUE_BYTES: usize = 64;
        self.bytes_for(text, JSON_VALUE_BYTES)
    }

    /// The same for an entry file. Its values, their places and its tree are all in memory for a while.
    pub(crate) fn peak_bytes_as_tree(self, text: &str) -> usize {
        self.bytes_for(text, VALUE_BYTES).saturating_mul(2)
    }

    fn bytes_for(self, text: &str, json_value_bytes: usize) -> usize {
        let count = |starts: &[u8]| -> usize {
            starts.iter().map(|&start| memchr::memchr_iter(start, text.as_bytes()).count()).sum()
        };
        let values = match self {
            Self::Json => count(b",[{:").saturating_mul(json_value_bytes),
            // The parser holds all the tokens of a collection in brackets, up to four for one such byte.
            Self::Yaml => count(b",[{]}:?-&*!\"'\n\r").saturating_mul(VALUE_BYTES * 2),
            Self::Toml => toml::peak_bytes(text),
            Self::Env => count(b"=").saturating_mul(VALUE_BYTES),
        };
        values.saturating_add(text.len().saturating_mul(2))
    }

    /// The documents in `text`. Only YAML can have none, or several.
    pub(crate) fn read_documents(
        self,
        text: &str,
        reading: &mut Reading,
        heap: &mut Heap,
    ) -> Result<Vec<HeapValue>, ReadFault> {
        let (start, builder) = (heap.mark(), &mut Builder::new(heap));
        let documents = match self {
            _ if text.len() > MAX_TEXT_BYTES => Err(ReadFault::new(0, TOO_LONG)),
            Self::Json => json::read_commented(text, reading, builder).map(|value| vec![value]),
            Self::Yaml => yaml::read(text, reading, builder.heap),
            Self::Toml => toml::read(text, reading, builder).map(|value| vec![value]),
            Self::Env => dotenv::read(text, &mut reading.outline, builder).map(|value| vec![value]),
        };
        // The tags that were added for writing are levels too.
        let fits = |&document: &HeapValue| !reading.is_written_again || heap.nests_within(document, MAX_NESTING);
        let documents =
            documents.and_then(|all| if all.iter().all(fits) { Ok(all) } else { Err(ReadFault::too_deep(0)) });
        documents.map_err(|mut fault| {
            heap.release(start);
            fault.offset = (0..=fault.offset.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
            if let Some(cause) = self.likely_cause(text, fault.offset).filter(|_| fault.kind == FaultKind::Invalid) {
                fault.quoting.iter_mut().chain([&mut fault.message]).for_each(|told| told.extend([" (", cause, ")"]));
            }
            fault
        })
    }

    /// Names the usual slips of typing and pasting, which a parser reports only as a token out of place.
    fn likely_cause(self, text: &str, offset: usize) -> Option<&'static str> {
        let (before, rest) = text.split_at(offset);
        let mut line = before.rsplit('\n').take(1).chain(rest.split('\n').take(1));
        Some(match text.trim_start() {
            "" => "it is empty",
            start if start.starts_with("```") => "it starts with a Markdown fence",
            _ if self == Self::Json && rest.starts_with('#') => "a comment starts with `//`",
            _ if self == Self::Json && rest.starts_with("NaN") => "NaN is no WCL value",
            _ if self == Self::Json && rest.starts_with("Infinity") => "infinity is written 1e999",
            _ if rest.starts_with(['“', '”', '‘', '’']) => "this is a typographic quote",
            _ if line.any(|half| half.contains('\u{a0}')) => "this line has a no-break space",
            _ => return None,
        })
    }
}

/// The value of a text with at most one document. YAML that holds only comments is an empty map.
pub(crate) fn only_document(documents: &[HeapValue], heap: &mut Heap) -> HeapValue {
    documents.first().copied().unwrap_or_else(|| HeapValue::Map(heap.map(&[], Vec::new())))
}
