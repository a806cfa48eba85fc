//! YAML text to values, with anchors and merge keys resolved.

use foldhash::{HashMap, HashSet};
use saphyr_parser::{Event, Marker, Parser, ScalarStyle, StrInput, Tag};

use super::comments::CommentSearch;
use super::offsets::Offsets;
use super::scalar::{resolve, standard_name};
use crate::base::limits::MAX_NESTING;
use crate::base::text::abbreviate;
use crate::base::value::{Map, Value};
use crate::data::ValueStep;
use crate::data::outline::Outline;
use crate::data::read::{FaultKind, ReadFault, Reading};

/// What the copy of a value, and of a key, counts as besides its text.
const COPY_BYTES: usize = 72;
const KEY_BYTES: usize = 24;

type Read<T> = Result<T, ReadFault>;

/// The documents that are not empty.
pub fn read(text: &str, reading: &mut Reading) -> Result<Vec<Value>, ReadFault> {
    // The parser would take a NUL for the end of the text.
    if let Some(offset) = text.find('\0') {
        return Err(ReadFault::new(offset, "a NUL character"));
    }
    let (parser, offsets) = (Parser::new_from_str(text), Offsets::new(text));
    let (anchors, open, documents) = Default::default();
    let mut reader = Reader { parser, offsets, comments: CommentSearch::new(text), anchors, open, documents, reading };
    loop {
        match reader.next()? {
            (Event::StreamEnd, _) => break,
            (event, place) => reader.take(event, place)?,
        }
    }
    if let Some(outline) = &mut reader.reading.outline {
        outline.comments = reader.comments.finish();
    }
    Ok(reader.documents)
}

/// It keeps a stack of its own, so nesting takes none of the thread's.
struct Reader<'a> {
    parser: Parser<'a, StrInput<'a>>,
    offsets: Offsets<'a>,
    comments: CommentSearch<'a>,
    /// The anchors whose nodes are complete.
    anchors: HashMap<usize, Value>,
    /// The collections that are being read, outermost first, with their anchors.
    open: Vec<(Collection, usize)>,
    documents: Vec<Value>,
    reading: &'a mut Reading,
}

enum Collection {
    List(Vec<Value>),
    Map(OpenMap),
}

#[derive(Default)]
struct OpenMap {
    entries: Map,
    /// The key whose value comes next.
    key: Option<(Key, Marker)>,
    /// The keys that `<<` has given, which the map's own may replace; `None` before a `<<`.
    merged: Option<HashSet<String>>,
}

enum Key {
    Text(String),
    Merge,
}

impl<'a> Reader<'a> {
    fn fault(&mut self, place: Marker, message: &str) -> ReadFault {
        ReadFault::new(self.offsets.of(place), message)
    }

    fn placed(&mut self, fault: ReadFault, place: Marker) -> ReadFault {
        ReadFault { offset: self.offsets.of(place), ..fault }
    }

    fn next(&mut self) -> Read<(Event<'a>, Marker)> {
        let (event, span) = match self.parser.next_event() {
            Some(Ok(found)) => found,
            Some(Err(error)) => {
                // One of the parser's messages ends with a character of the text.
                let message = error.info().split(": `").next().unwrap_or_default();
                let quoting = Some(error.info().to_owned()).filter(|whole| whole != message);
                return Err(ReadFault { quoting, ..self.fault(*error.marker(), message) });
            }
            None => return Ok((Event::StreamEnd, Marker::default())),
        };
        match event {
            // YAML takes it for a letter, so where it was meant as a space the data would silently change shape.
            Event::Scalar(ref text, ScalarStyle::Plain, ..)
                if text.starts_with('\u{a0}') || text.contains(":\u{a0}") || text.starts_with("-\u{a0}") =>
            {
                return Err(self.fault(span.start, "expected a plain space, or text in quotes"));
            }
            Event::Scalar(ref text, style, ..) if self.reading.outline.is_some() && text.contains('#') => {
                self.comments.skip_scalar(self.offsets.of(span.start)..self.offsets.of(span.end), style)
            }
            _ => {}
        }
        Ok((event, span.start))
    }

    fn take(&mut self, event: Event<'a>, place: Marker) -> Read<()> {
        if self.reading.watchdog.tick() {
            return Err(self.fault(place, "the reading was stopped"));
        }
        let index = match (&event, self.open.last()) {
            (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd, _) => return Ok(()),
            (Event::SequenceEnd | Event::MappingEnd, _) => return self.close(place),
            // An empty document, as after a final `---`.
            (Event::Scalar(text, ScalarStyle::Plain, _, None), None) if text.is_empty() => return Ok(()),
            (_, None) if !self.documents.is_empty() && !self.reading.is_stream => {
                return Err(ReadFault { kind: FaultKind::SecondDocument, ..self.fault(place, "a second document") });
            }
            (_, None) => Some(self.documents.len()),
            (_, Some((Collection::List(elements), _))) => Some(elements.len()),
            (_, Some((Collection::Map(OpenMap { key: None, .. }), _))) => return self.take_key(event, place),
            (_, Some((Collection::Map(_), _))) => None,
        };
        if let Some(index) = index {
            Outline::enter(&mut self.reading.outline, ValueStep::Index(index), || Some(self.offsets.of(place)));
        }
        let (collection, kind, anchor, tag) = match event {
            Event::SequenceStart(anchor, tag) => (Collection::List(Vec::new()), "seq", anchor, tag),
            Event::MappingStart(anchor, tag) => (Collection::Map(OpenMap::default()), "map", anchor, tag),
            event => return self.leaf(event, place).and_then(|value| self.add(value)),
        };
        if self.open.len() == MAX_NESTING {
            return Err(ReadFault::too_deep(self.offsets.of(place)));
        } else if let Some(tag) = tag {
            standard_name(&tag, &[kind]).map_err(|fault| self.placed(fault, place))?;
        }
        self.open.push((collection, anchor));
        Ok(())
    }

    /// The value of a scalar or an alias.
    fn leaf(&mut self, event: Event<'a>, place: Marker) -> Read<Value> {
        let value = match event {
            Event::Scalar(text, style, anchor, tag) => {
                resolve(&text, style, tag.as_deref()).and_then(|value| self.keep(anchor, value))
            }
            Event::Alias(anchor) => match self.anchors.get(&anchor) {
                Some(value) => copy(value, &mut self.reading.copy_budget, self.open.len()),
                None => Err(ReadFault::new(0, "an alias inside its own anchor")),
            },
            _ => Err(ReadFault::new(0, "expected a value")),
        };
        value.map_err(|fault| self.placed(fault, place))
    }

    /// The parser numbers anchors from 1, and gives 0 for none.
    fn keep(&mut self, anchor: usize, value: Value) -> Read<Value> {
        if anchor > 0 {
            self.anchors.insert(anchor, copy(&value, &mut self.reading.copy_budget, self.open.len())?);
        }
        Ok(value)
    }

    fn close(&mut self, place: Marker) -> Read<()> {
        let value = match self.open.pop() {
            Some((Collection::List(elements), anchor)) => self.keep(anchor, elements.into()),
            Some((Collection::Map(map), anchor)) => self.keep(anchor, map.entries.into()),
            None => Err(ReadFault::new(0, "expected a value")),
        };
        value.map_err(|fault| self.placed(fault, place)).and_then(|value| self.add(value))
    }

    /// WCL's keys are strings, so `200` or `true` is taken as it is written.
    fn take_key(&mut self, event: Event<'a>, place: Marker) -> Read<()> {
        const NO_STRING: &str = "a key must be a string";
        let is_merge_tag = |tag: &Tag| matches!(standard_name(tag, &["merge"]), Ok(Some(_)));
        let key = match event {
            Event::Scalar(text, ScalarStyle::Plain, _, None) if text == "<<" => Key::Merge,
            Event::Scalar(text, _, _, Some(tag)) if text == "<<" && is_merge_tag(&tag) => Key::Merge,
            Event::Scalar(text, _, 0, None) => Key::Text(text.into_owned()),
            Event::SequenceStart(..) | Event::MappingStart(..) => return Err(self.fault(place, NO_STRING)),
            event => match self.leaf(event, place)? {
                Value::String(key) => Key::Text(key),
                Value::Int(key) => Key::Text(key.to_string()),
                _ => return Err(self.fault(place, NO_STRING)),
            },
        };
        if let Key::Text(key) = &key {
            Outline::enter(&mut self.reading.outline, ValueStep::Key(key), || Some(self.offsets.of(place)));
        }
        if let Some((Collection::Map(map), _)) = self.open.last_mut() {
            map.key = Some((key, place));
        }
        Ok(())
    }

    /// Puts a complete value where it belongs.
    fn add(&mut self, value: Value) -> Read<()> {
        match self.open.last_mut() {
            None => self.documents.push(value),
            Some((Collection::List(elements), _)) => elements.push(value),
            Some((Collection::Map(map), _)) => match map.key.take() {
                Some((Key::Text(key), place)) => map.insert(key, value).map_err(|fault| self.placed(fault, place))?,
                Some((Key::Merge, place)) => return map.merge(value).map_err(|why| self.fault(place, why)),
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
            Value::List(_) | Value::Map(_) if depth == MAX_NESTING => return Err(ReadFault::too_deep(0)),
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
