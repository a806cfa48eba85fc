//! YAML text to values, with anchors and merge keys resolved.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};
use granit_parser::{ErrorKind, Event, Parser, ScalarStyle, StrInput};

use super::scalar::{Tagging, misplaced, resolve};
use crate::base::data_options::YamlVersion;
use crate::base::limits::MAX_NESTING;
use crate::base::text::abbreviate;
use crate::base::value::{Map, Value};
use crate::data::outline::Outline;
use crate::data::read::{FaultKind, ReadFault, Reading};
use crate::data::tags::{PLAIN_MAP, is_merged_by_others, split_tag, with_tag};
use crate::data::{ValueStep, View};

/// What the copy of a value, and of a key, counts as besides its text.
const COPY_BYTES: usize = 72;
const KEY_BYTES: usize = 24;

/// What each byte counts as, against the same budget, when the text is parsed once more.
const RESTART_COST: usize = 8;

type Read<T> = Result<T, ReadFault>;

/// The documents that are not empty.
pub fn read(text: &str, reading: &mut Reading) -> Result<Vec<Value>, ReadFault> {
    // The parser would take a NUL for the end of the text.
    if let Some(offset) = text.find('\0') {
        return Err(ReadFault::new(offset, "a NUL character"));
    }
    let (mut parsed, mut comments) = (Cow::Borrowed(text), Vec::new());
    loop {
        match read_documents(&parsed, reading) {
            // The other readers take `"a"# note`. The parser cannot go on from there, so it starts again without it.
            Err(fault)
                if fault.kind == FaultKind::UnspacedComment && text.as_bytes().get(fault.offset) == Some(&b'#') =>
            {
                let Some(left) = reading.copy_budget.checked_sub(text.len().saturating_mul(RESTART_COST)) else {
                    return Err(fault);
                };
                let length = text[fault.offset..].find(['\n', '\r']).unwrap_or(text.len() - fault.offset);
                parsed.to_mut().replace_range(fault.offset..fault.offset + length, &" ".repeat(length));
                comments.push(fault.offset..fault.offset + length);
                (reading.copy_budget, reading.outline) = (left, reading.outline.take().map(|_| Outline::default()));
            }
            result => {
                if let Some(outline) = &mut reading.outline {
                    outline.comments.extend(comments);
                    outline.comments.sort_by_key(|comment| comment.start);
                }
                return result;
            }
        }
    }
}

fn read_documents(text: &str, reading: &mut Reading) -> Read<Vec<Value>> {
    let mut options = granit_parser::options! { emit_comments: reading.outline.is_some() };
    // One level more than is allowed, so that the reader is the one to say so.
    (options.flow_nesting_limit, options.block_nesting_limit) = (MAX_NESTING + 1, MAX_NESTING + 1);
    #[cfg(not(target_arch = "wasm32"))]
    {
        options.max_buffered_comment_events = usize::MAX;
    }
    let parser = Parser::new_from_str_with_options(text, options);
    let (version, anchors, open, depth, documents) = Default::default();
    let mut reader = Reader { parser, version, anchors, open, depth, documents, reading };
    while let Some((event, offset)) = reader.next()? {
        reader.take(event, offset)?;
    }
    Ok(reader.documents)
}

/// It keeps a stack of its own, so nesting takes none of the thread's.
struct Reader<'a> {
    parser: Parser<'a, StrInput<'a>>,
    /// That of the current document.
    version: Option<YamlVersion>,
    /// The anchors whose nodes are complete.
    anchors: HashMap<usize, Value>,
    /// The collections that are being read, outermost first.
    open: Vec<(Collection, Properties)>,
    /// How many lists and maps hold the next value. Each custom tag is a map too.
    depth: usize,
    documents: Vec<Value>,
    reading: &'a mut Reading,
}

/// What stands before a node.
struct Properties {
    /// The parser numbers anchors from 1, and gives 0 for none.
    anchor: usize,
    tagging: Tagging,
}

enum Collection {
    List(Vec<Value>),
    Map(OpenMap),
}

#[derive(Default)]
struct OpenMap {
    entries: Map,
    /// The key whose value comes next, and its offset.
    key: Option<(Key, usize)>,
    /// The keys that `<<` has given, which the map's own may replace; `None` before a `<<`.
    merged: Option<HashSet<String>>,
}

enum Key {
    Text(String),
    Merge,
}

fn at(offset: usize) -> impl Fn(ReadFault) -> ReadFault {
    move |fault| ReadFault { offset, ..fault }
}

/// A scalar's text, and whether it is without quotes. The parser gives `~` for one that is left out.
fn scalar_of<'e>(event: &'e Event<'_>) -> Option<(&'e str, bool)> {
    match event.scalar()? {
        (_, ScalarStyle::Plain { implicit: true, .. }) => Some(("", true)),
        (text, style) => Some((text, matches!(style, ScalarStyle::Plain { .. }))),
    }
}

impl<'a> Reader<'a> {
    fn next(&mut self) -> Read<Option<(Event<'a>, usize)>> {
        let Some(next) = self.parser.next_event() else { return Ok(None) };
        let (event, span) = next.map_err(|error| {
            let offset = error.marker().byte_offset().unwrap_or(0);
            match error.kind() {
                ErrorKind::RecursionLimitExceeded => ReadFault::too_deep(offset),
                ErrorKind::CommentNotSeparated => ReadFault {
                    kind: FaultKind::UnspacedComment,
                    ..ReadFault::new(offset, "a comment needs a space before it")
                },
                ErrorKind::UnexpectedCharacter { .. } => {
                    ReadFault { quoting: Some(error.info()), ..ReadFault::new(offset, "unexpected character") }
                }
                _ => ReadFault::new(offset, error.info()),
            }
        })?;
        let offset = span.tag_start().unwrap_or(span.start).byte_offset().unwrap_or(0);
        #[cfg(not(target_arch = "wasm32"))]
        if let (Event::Comment { .. }, Some(outline)) = (&event, &mut self.reading.outline) {
            outline.comments.extend(span.byte_range());
        }
        match scalar_of(&event) {
            // YAML takes it for a letter, so where it was meant as a space the data would silently change shape.
            Some((text, true))
                if text.starts_with('\u{a0}') || text.contains(":\u{a0}") || text.starts_with("-\u{a0}") =>
            {
                Err(ReadFault::new(offset, "expected a plain space, or text in quotes"))
            }
            _ => Ok(Some((event, offset))),
        }
    }

    fn take(&mut self, event: Event<'a>, offset: usize) -> Read<()> {
        if self.reading.watchdog.tick() {
            return Err(ReadFault::new(offset, "the reading was stopped"));
        }
        let index = match (&event, self.open.last()) {
            (Event::DocumentStart { version, .. }, _) => {
                let stated = version.map(|stated| if stated.minor < 2 { YamlVersion::V1_1 } else { YamlVersion::V1_2 });
                self.version = stated.or(self.reading.yaml);
                return Ok(());
            }
            (Event::SequenceEnd { .. } | Event::MappingEnd { .. }, _) => return self.close(offset),
            _ if !event.is_node() => return Ok(()),
            // An empty document, as after a final `---`.
            (_, None) if scalar_of(&event) == Some(("", true)) && event.tag().is_none() => return Ok(()),
            (_, None) if !self.documents.is_empty() && !self.reading.is_stream => {
                return Err(ReadFault {
                    kind: FaultKind::SecondDocument,
                    ..ReadFault::new(offset, "a second document")
                });
            }
            (_, None) => Some(self.documents.len()),
            (_, Some((Collection::List(elements), _))) => Some(elements.len()),
            (_, Some((Collection::Map(OpenMap { key: None, .. }), _))) => {
                return self.take_key(&event, offset).map_err(at(offset));
            }
            (_, Some((Collection::Map(_), _))) => None,
        };
        if let Some(index) = index {
            Outline::enter(&mut self.reading.outline, ValueStep::Index(index), || Some(offset));
        }
        match self.start(&event).map_err(at(offset))? {
            Some(value) => self.add(value),
            None => Ok(()),
        }
    }

    /// Opens a collection, or gives the value of a scalar or an alias.
    fn start(&mut self, event: &Event<'a>) -> Read<Option<Value>> {
        if let Some(anchor) = event.alias_id() {
            return self.alias(anchor).map(Some);
        }
        let properties = Properties { anchor: event.anchor_id().unwrap_or(0), tagging: Tagging::of(event.tag())? };
        if let Tagging::Custom(tag) = &properties.tagging {
            self.descend()?;
            Outline::enter(&mut self.reading.outline, ValueStep::Key(tag), || None);
        }
        let (collection, type_tag) = match (event, scalar_of(event)) {
            (_, Some((text, is_plain))) => {
                let value = resolve(text, is_plain, &properties.tagging, self.version)?;
                return self.complete(value, properties).map(Some);
            }
            (Event::SequenceStart { .. }, _) => (Collection::List(Vec::new()), "seq"),
            _ => (Collection::Map(OpenMap::default()), "map"),
        };
        match properties.tagging {
            Tagging::Type(other) if other != type_tag => return Err(misplaced(other)),
            _ => self.descend()?,
        }
        self.open.push((collection, properties));
        Ok(None)
    }

    fn descend(&mut self) -> Read<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING { Err(ReadFault::too_deep(0)) } else { Ok(()) }
    }

    fn alias(&mut self, anchor: usize) -> Read<Value> {
        let value = self.anchors.get(&anchor).ok_or_else(|| ReadFault::new(0, "an alias inside its own anchor"))?;
        copy(value, &mut self.reading.copy_budget, self.depth)
    }

    /// Puts a node's content under its tag, and keeps a copy for its anchor.
    fn complete(&mut self, content: Value, Properties { anchor, tagging }: Properties) -> Read<Value> {
        let value = match tagging {
            Tagging::Custom(tag) => {
                self.depth -= 1;
                Outline::leave(&mut self.reading.outline);
                with_tag(&tag, content)
            }
            _ if self.reading.is_written_again && split_tag((&content).into()).is_some() => {
                with_tag(PLAIN_MAP, content)
            }
            _ => content,
        };
        if anchor > 0 {
            self.anchors.insert(anchor, copy(&value, &mut self.reading.copy_budget, self.depth)?);
        }
        Ok(value)
    }

    fn close(&mut self, offset: usize) -> Read<()> {
        let (content, properties) = match self.open.pop() {
            Some((Collection::List(elements), properties)) => (elements.into(), properties),
            Some((Collection::Map(map), properties)) => (map.entries.into(), properties),
            None => return Err(ReadFault::new(offset, "expected a value")),
        };
        self.depth -= 1;
        let value = self.complete(content, properties).map_err(at(offset))?;
        self.add(value)
    }

    /// WCL's keys are strings, so `200` or `on` is taken as it is written, in either version.
    fn take_key(&mut self, event: &Event<'a>, offset: usize) -> Read<()> {
        let no_string = || ReadFault::new(0, "a key must be a string");
        let key = match (scalar_of(event), Tagging::of(event.tag())?) {
            (Some(("<<", true)), Tagging::Untagged) | (Some(("<<", _)), Tagging::Type("merge")) => Key::Merge,
            (_, Tagging::Custom(_)) => return Err(ReadFault::new(0, "a key cannot have a tag; put it in quotes")),
            (Some((text, is_plain)), tagging) => {
                if let Some(anchor) = event.anchor_id().filter(|&anchor| anchor > 0) {
                    let value = resolve(text, is_plain, &tagging, self.version)?;
                    self.complete(value, Properties { anchor, tagging })?;
                } else if tagging != Tagging::Untagged {
                    resolve(text, is_plain, &tagging, self.version)?;
                }
                Key::Text(text.to_owned())
            }
            (None, _) => match self.alias(event.alias_id().ok_or_else(no_string)?)? {
                Value::String(key) => Key::Text(key),
                key @ (Value::Int(_) | Value::Bool(_)) => Key::Text(View::from(&key).to_wcl()),
                _ => return Err(no_string()),
            },
        };
        if let Key::Text(key) = &key {
            Outline::enter(&mut self.reading.outline, ValueStep::Key(key), || Some(offset));
        }
        if let Some((Collection::Map(map), _)) = self.open.last_mut() {
            map.key = Some((key, offset));
        }
        Ok(())
    }

    /// Puts a complete value where it belongs.
    fn add(&mut self, value: Value) -> Read<()> {
        match self.open.last_mut() {
            None => self.documents.push(value),
            Some((Collection::List(elements), _)) => elements.push(value),
            Some((Collection::Map(map), _)) => match map.key.take() {
                Some((Key::Text(key), offset)) => map.insert(key, value).map_err(at(offset))?,
                Some((Key::Merge, offset)) if is_merged_by_others((&value).into()) => {
                    return map.insert("<<".to_owned(), value).map_err(at(offset));
                }
                Some((Key::Merge, offset)) => return map.merge(value).map_err(|why| ReadFault::new(offset, why)),
                None => {}
            },
        }
        Outline::leave(&mut self.reading.outline);
        Ok(())
    }
}

impl OpenMap {
    fn insert(&mut self, key: String, value: Value) -> Read<()> {
        if self.entries.contains_key(&key) && !self.merged.as_mut().is_some_and(|merged| merged.remove(&key)) {
            let quoting = Some(format!("the key `{}` is given twice", abbreviate(&key)));
            return Err(ReadFault { quoting, ..ReadFault::new(0, "a key is given twice") });
        }
        self.entries.insert(key, value);
        Ok(())
    }

    /// Adds the keys that it lacks, so a map's own keys and earlier sources win.
    fn merge(&mut self, sources: Value) -> Result<(), &'static str> {
        if self.merged.is_some() {
            return Err("`<<` is given twice; list the maps under one, as in `<<: [*a, *b]`");
        }
        let merged = self.merged.insert(HashSet::default());
        for source in if let Value::List(sources) = sources { sources } else { vec![sources] } {
            let source = match split_tag((&source).into()) {
                Some((PLAIN_MAP, content)) => content.to_value(),
                _ => source,
            };
            let Value::Map(source) = source else { return Err("`<<` takes a map or a list of maps") };
            for (key, value) in source {
                if !self.entries.contains_key(&key) {
                    merged.insert(key.clone());
                    self.entries.insert(key, value);
                }
            }
        }
        Ok(())
    }
}

/// A clone, paid for beforehand, so that aliases of aliases cannot fill the memory or nest without end.
fn copy(value: &Value, budget: &mut usize, depth: usize) -> Result<Value, ReadFault> {
    let mut pending = vec![(value, depth)];
    while let Some((part, depth)) = pending.pop() {
        let text_bytes = match part {
            Value::List(_) | Value::Map(_) if depth >= MAX_NESTING => return Err(ReadFault::too_deep(0)),
            Value::List(elements) => {
                pending.extend(elements.iter().map(|element| (element, depth + 1)));
                0
            }
            Value::Map(entries) => {
                pending.extend(entries.values().map(|entry| (entry, depth + 1)));
                entries.keys().map(|key| KEY_BYTES + key.len()).sum()
            }
            Value::String(text) => text.len(),
            _ => 0,
        };
        *budget = budget.checked_sub(COPY_BYTES + text_bytes).ok_or_else(|| ReadFault {
            kind: FaultKind::TooManyCopies,
            ..ReadFault::new(0, "its aliases expand to far more data than the text holds")
        })?;
    }
    Ok(value.clone())
}
