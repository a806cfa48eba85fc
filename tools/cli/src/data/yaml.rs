//! YAML text to values, with anchors and merge keys resolved.

use std::collections::{HashMap, HashSet};

use saphyr_parser::{Event, Marker, Parser, ScalarStyle, StrInput};
use wcl::__private::bindings::MAX_NESTING;
use wcl::__private::tools::abbreviate;
use wcl::{Map, Value};

use super::Fault;
use super::yaml_scalar::{core_name, resolve};

/// Anchors and aliases may copy this many bytes, and [`COPIES_PER_BYTE`] more for each byte of the text.
const FREE_COPIES: usize = 64 << 20;
const COPIES_PER_BYTE: usize = 32;

pub(super) fn read(text: &str) -> Result<Value, Fault> {
    // The parser would take a NUL for the end of the text.
    if let Some(offset) = text.find('\0') {
        return Err(Fault::at_offset(text, offset, "a NUL character"));
    }
    let copy_budget = text.len().saturating_mul(COPIES_PER_BYTE).saturating_add(FREE_COPIES);
    let mut reader = Reader { parser: Parser::new_from_str(text), anchors: HashMap::new(), copy_budget };
    let mut document = None;
    loop {
        match reader.next()? {
            (Event::StreamEnd, _) => return Ok(document.unwrap_or_else(|| Map::new().into())),
            (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd, _) => {}
            // An empty document, as after a final `---`.
            (Event::Scalar(text, ScalarStyle::Plain, _, None), _) if text.is_empty() => {}
            (_, place) if document.is_some() => return Err(fault(place, "a second document; give one at a time")),
            (event, place) => document = Some(reader.node(event, place, 0)?),
        }
    }
}

fn fault(place: Marker, message: impl Into<String>) -> Fault {
    Fault { message: message.into(), line: place.line(), column: place.col() + 1 }
}

fn too_deep(place: Marker) -> Fault {
    fault(place, format!("nesting deeper than the limit of {MAX_NESTING} levels"))
}

struct Reader<'a> {
    parser: Parser<'a, StrInput<'a>>,
    /// The anchors whose nodes are complete.
    anchors: HashMap<usize, Value>,
    copy_budget: usize,
}

impl<'a> Reader<'a> {
    fn next(&mut self) -> Result<(Event<'a>, Marker), Fault> {
        match self.parser.next_event() {
            // YAML takes it for a letter, so where it was meant as a space the data would silently change shape.
            Some(Ok((Event::Scalar(text, ScalarStyle::Plain, ..), span)))
                if text.starts_with('\u{a0}') || text.contains(":\u{a0}") || text.starts_with("-\u{a0}") =>
            {
                Err(fault(span.start, "expected a plain space, or text in quotes"))
            }
            Some(Ok((event, span))) => Ok((event, span.start)),
            Some(Err(error)) => Err(fault(*error.marker(), error.info())),
            None => Ok((Event::StreamEnd, Marker::default())),
        }
    }

    /// The node that `event` starts, inside `depth` collections.
    fn node(&mut self, event: Event<'a>, place: Marker, depth: usize) -> Result<Value, Fault> {
        if let Event::SequenceStart(_, Some(tag)) | Event::MappingStart(_, Some(tag)) = &event {
            core_name(tag, &["seq", "map"]).map_err(|why| fault(place, why))?;
        }
        let (anchor, value) = match event {
            Event::Scalar(text, style, anchor, tag) => {
                (anchor, resolve(&text, style, tag.as_deref()).map_err(|why| fault(place, why))?)
            }
            Event::SequenceStart(..) | Event::MappingStart(..) if depth == MAX_NESTING => return Err(too_deep(place)),
            Event::SequenceStart(anchor, _) => (anchor, self.list(depth + 1)?),
            Event::MappingStart(anchor, _) => (anchor, self.map(depth + 1)?),
            Event::Alias(anchor) => {
                let value = self.anchors.get(&anchor).ok_or_else(|| fault(place, "an alias inside its own anchor"))?;
                return copy(value, &mut self.copy_budget, place, depth);
            }
            _ => return Err(fault(place, "expected a value")),
        };
        // The parser numbers anchors from 1.
        if anchor > 0 {
            self.anchors.insert(anchor, copy(&value, &mut self.copy_budget, place, depth)?);
        }
        Ok(value)
    }

    fn list(&mut self, depth: usize) -> Result<Value, Fault> {
        let mut elements = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd, _) => return Ok(elements.into()),
                (event, place) => elements.push(self.node(event, place, depth)?),
            }
        }
    }

    fn map(&mut self, depth: usize) -> Result<Value, Fault> {
        let (mut entries, mut merged_keys) = (Map::new(), HashSet::new());
        loop {
            let (event, key_place) = self.next()?;
            let key = match event {
                Event::MappingEnd => return Ok(entries.into()),
                Event::Scalar(text, ScalarStyle::Plain, _, None) if text == "<<" => None,
                event => Some(self.key(event, key_place, depth)?),
            };
            let (event, place) = self.next()?;
            let value = self.node(event, place, depth)?;
            match key {
                Some(key) if entries.contains_key(&key) && !merged_keys.remove(&key) => {
                    return Err(fault(key_place, format!("the key `{}` is given twice", abbreviate(&key))));
                }
                Some(key) => drop(entries.insert(key, value)),
                None => merge(value, &mut entries, &mut merged_keys)
                    .ok_or_else(|| fault(place, "`<<` takes a map or a list of maps"))?,
            }
        }
    }

    /// WCL's keys are strings, so `200` or `true` is taken as it is written.
    fn key(&mut self, event: Event<'a>, place: Marker, depth: usize) -> Result<String, Fault> {
        match event {
            Event::Scalar(text, _, 0, None) => Ok(text.into_owned()),
            event => match self.node(event, place, depth)? {
                Value::String(key) => Ok(key),
                Value::Int(key) => Ok(key.to_string()),
                _ => Err(fault(place, "a key must be a string")),
            },
        }
    }
}

/// Adds the keys that `entries` lacks, so a map's own keys and earlier sources win. `None` if a source is no map.
fn merge(sources: Value, entries: &mut Map, merged_keys: &mut HashSet<String>) -> Option<()> {
    for source in if let Value::List(sources) = sources { sources } else { vec![sources] } {
        let Value::Map(source) = source else { return None };
        for (key, value) in source {
            if !entries.contains_key(&key) {
                merged_keys.insert(key.clone());
                entries.insert(key, value);
            }
        }
    }
    Some(())
}

/// A clone, paid for beforehand, so that aliases of aliases cannot fill the memory or nest without end.
fn copy(value: &Value, budget: &mut usize, place: Marker, depth: usize) -> Result<Value, Fault> {
    let mut pending = vec![(value, depth)];
    while let Some((part, depth)) = pending.pop() {
        let text_bytes = match part {
            Value::List(_) | Value::Map(_) if depth == MAX_NESTING => return Err(too_deep(place)),
            Value::List(elements) => {
                pending.extend(elements.iter().map(|element| (element, depth + 1)));
                0
            }
            Value::Map(entries) => {
                pending.extend(entries.values().map(|entry| (entry, depth + 1)));
                entries.keys().map(|key| size_of::<String>() + key.len()).sum()
            }
            Value::String(text) => text.len(),
            _ => 0,
        };
        *budget = budget
            .checked_sub(size_of::<Value>() + text_bytes)
            .ok_or_else(|| fault(place, "its aliases expand to far more data than the file holds"))?;
    }
    Ok(value.clone())
}
