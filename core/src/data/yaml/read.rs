//! YAML text to values, with anchors and merge keys resolved.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};
use granit_parser::{ErrorKind, Event, Parser, ScalarStyle, StrInput};

use super::scalar::{Tagging, misplaced, resolve};
use crate::base::data_options::YamlVersion;
use crate::base::limits::MAX_NESTING;
use crate::base::text::{Sym, abbreviate};
use crate::data::heap::{Builder, Heap, HeapValue, OpenList, OpenMap};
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
pub fn read(text: &str, reading: &mut Reading, heap: &mut Heap) -> Read<Vec<HeapValue>> {
    // The parser would take a NUL for the end of the text.
    if let Some(offset) = text.find('\0') {
        return Err(ReadFault::new(offset, "a NUL character"));
    }
    let (mut parsed, mut comments, start) = (Cow::Borrowed(text), Vec::new(), heap.mark());
    loop {
        match read_documents(&parsed, reading, heap) {
            // The other readers take `"a"# note`. The parser cannot go on from there, so it starts again without it.
            Err(fault)
                if fault.kind == FaultKind::UnspacedComment && text.as_bytes().get(fault.offset) == Some(&b'#') =>
            {
                let Some(left) = reading.copy_budget.checked_sub(text.len().saturating_mul(RESTART_COST)) else {
                    return Err(fault);
                };
                let length = text[fault.offset..].find(['\n', '\r']).unwrap_or(text.len() - fault.offset);
                parsed.to_mut().replace_range(fault.offset..fault.offset + length, &" ".repeat(length));
                heap.release(start);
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

fn read_documents(text: &str, reading: &mut Reading, heap: &mut Heap) -> Read<Vec<HeapValue>> {
    let mut options = granit_parser::options! { emit_comments: reading.outline.is_some() };
    // One level more than is allowed, so that the reader is the one to say so.
    (options.flow_nesting_limit, options.block_nesting_limit) = (MAX_NESTING + 1, MAX_NESTING + 1);
    #[cfg(not(target_arch = "wasm32"))]
    {
        options.max_buffered_comment_events = usize::MAX;
    }
    let parser = Parser::new_from_str_with_options(text, options);
    let (version, anchors, open, depth, documents) = Default::default();
    let mut reader = Reader { parser, builder: Builder::new(heap), version, anchors, open, depth, documents, reading };
    while let Some((event, offset)) = reader.next()? {
        reader.take(event, offset)?;
    }
    Ok(reader.documents)
}

/// It keeps a stack of its own, so nesting takes none of the thread's.
struct Reader<'a> {
    parser: Parser<'a, StrInput<'a>>,
    builder: Builder<'a>,
    /// That of the current document.
    version: Option<YamlVersion>,
    /// The anchors whose nodes are complete.
    anchors: HashMap<usize, HeapValue>,
    /// The collections that are being read, outermost first.
    open: Vec<(Collection, Properties)>,
    /// How many lists and maps hold the next value. Each custom tag is a map too.
    depth: usize,
    documents: Vec<HeapValue>,
    reading: &'a mut Reading,
}

/// What stands before a node.
struct Properties {
    /// The parser numbers anchors from 1, and gives 0 for none.
    anchor: usize,
    tagging: Tagging,
}

enum Collection {
    List(OpenList),
    Map(Mapping),
}

struct Mapping {
    entries: OpenMap,
    /// The key whose value comes next, and its offset.
    key: Option<(Key, usize)>,
    /// The keys that `<<` has given, which the map's own may replace; `None` before a `<<`.
    merged: Option<HashSet<Sym>>,
}

enum Key {
    Text(Sym),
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
            (_, Some((Collection::List(elements), _))) => Some(self.builder.len_of(elements)),
            (_, Some((Collection::Map(Mapping { key: None, .. }), _))) => {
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
    fn start(&mut self, event: &Event<'a>) -> Read<Option<HeapValue>> {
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
                let value = self.scalar(text, is_plain, &properties.tagging)?;
                return self.complete(value, properties).map(Some);
            }
            (Event::SequenceStart { .. }, _) => (Collection::List(self.builder.open_list()), "seq"),
            _ => (Collection::Map(Mapping { entries: self.builder.open_map(), key: None, merged: None }), "map"),
        };
        match properties.tagging {
            Tagging::Type(other) if other != type_tag => return Err(misplaced(other)),
            _ => self.descend()?,
        }
        self.open.push((collection, properties));
        Ok(None)
    }

    fn scalar(&mut self, text: &str, is_plain: bool, tagging: &Tagging) -> Read<HeapValue> {
        Ok(match resolve(text, is_plain, tagging, self.version)? {
            Some(value) => self.builder.heap.import(&value),
            None => self.builder.heap.string(text),
        })
    }

    fn descend(&mut self) -> Read<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING { Err(ReadFault::too_deep(0)) } else { Ok(()) }
    }

    fn alias(&mut self, anchor: usize) -> Read<HeapValue> {
        let &value = self.anchors.get(&anchor).ok_or_else(|| ReadFault::new(0, "an alias inside its own anchor"))?;
        pay_for_copy(self.builder.heap, value, &mut self.reading.copy_budget, self.depth).map(|()| value)
    }

    /// Puts a node's content under its tag, and keeps it for its anchor.
    fn complete(&mut self, content: HeapValue, Properties { anchor, tagging }: Properties) -> Read<HeapValue> {
        let heap = &mut *self.builder.heap;
        let value = match tagging {
            Tagging::Custom(tag) => {
                self.depth -= 1;
                Outline::leave(&mut self.reading.outline);
                with_tag(heap, &tag, content)
            }
            _ if self.reading.is_written_again && split_tag(View::in_heap(heap, content)).is_some() => {
                with_tag(heap, PLAIN_MAP, content)
            }
            _ => content,
        };
        if anchor > 0 {
            pay_for_copy(heap, value, &mut self.reading.copy_budget, self.depth)?;
            self.anchors.insert(anchor, value);
        }
        Ok(value)
    }

    fn close(&mut self, offset: usize) -> Read<()> {
        let (content, properties) = match self.open.pop() {
            Some((Collection::List(elements), properties)) => (self.builder.close_list(elements), properties),
            Some((Collection::Map(map), properties)) => (self.builder.close_map(map.entries), properties),
            None => return Err(ReadFault::new(offset, "expected a value")),
        };
        self.depth -= 1;
        let value = self.complete(content, properties).map_err(at(offset))?;
        self.add(value)
    }

    /// WCL's keys are strings, so `200` or `on` is taken as it is written, in either version.
    fn take_key(&mut self, event: &Event<'a>, offset: usize) -> Read<()> {
        let no_string = || ReadFault::new(0, "a key must be a string");
        let text = match (scalar_of(event), Tagging::of(event.tag())?) {
            (Some(("<<", true)), Tagging::Untagged) | (Some(("<<", _)), Tagging::Type("merge")) => None,
            (_, Tagging::Custom(_)) => return Err(ReadFault::new(0, "a key cannot have a tag; put it in quotes")),
            (Some((text, is_plain)), tagging) => {
                if let Some(anchor) = event.anchor_id().filter(|&anchor| anchor > 0) {
                    let value = self.scalar(text, is_plain, &tagging)?;
                    self.complete(value, Properties { anchor, tagging })?;
                } else if tagging != Tagging::Untagged {
                    resolve(text, is_plain, &tagging, self.version)?;
                }
                Some(Cow::Borrowed(text))
            }
            (None, _) => {
                let value = self.alias(event.alias_id().ok_or_else(no_string)?)?;
                Some(Cow::Owned(match View::in_heap(self.builder.heap, value) {
                    View::Str(key) => key.to_owned(),
                    key @ (View::Int(_) | View::Bool(_)) => key.to_wcl(),
                    _ => return Err(no_string()),
                }))
            }
        };
        if let Some(text) = &text {
            Outline::enter(&mut self.reading.outline, ValueStep::Key(text), || Some(offset));
        }
        if let Some((Collection::Map(map), _)) = self.open.last_mut() {
            let key = text.map_or(Key::Merge, |text| Key::Text(self.builder.key(&mut map.entries, &text)));
            map.key = Some((key, offset));
        }
        Ok(())
    }

    /// Puts a complete value where it belongs.
    fn add(&mut self, value: HeapValue) -> Read<()> {
        let builder = &mut self.builder;
        match self.open.last_mut() {
            None => self.documents.push(value),
            Some((Collection::List(_), _)) => builder.push(value),
            Some((Collection::Map(map), _)) => match map.key.take() {
                Some((Key::Text(key), offset)) => map.insert(builder, key, value).map_err(at(offset))?,
                Some((Key::Merge, offset)) if is_merged_by_others(View::in_heap(builder.heap, value)) => {
                    let key = builder.key(&mut map.entries, "<<");
                    return map.insert(builder, key, value).map_err(at(offset));
                }
                Some((Key::Merge, offset)) => {
                    return map.merge(builder, value).map_err(|why| ReadFault::new(offset, why));
                }
                None => {}
            },
        }
        Outline::leave(&mut self.reading.outline);
        Ok(())
    }
}

impl Mapping {
    fn insert(&mut self, builder: &mut Builder<'_>, key: Sym, value: HeapValue) -> Read<()> {
        match builder.add(&mut self.entries, key, value) {
            None => {}
            Some(earlier) if self.merged.as_mut().is_some_and(|merged| merged.remove(&key)) => *earlier = value,
            Some(_) => {
                let quoting = Some(format!("the key `{}` is given twice", abbreviate(&builder.heap[key])));
                return Err(ReadFault { quoting, ..ReadFault::new(0, "a key is given twice") });
            }
        }
        Ok(())
    }

    /// Adds the keys that it lacks, so a map's own keys and earlier sources win.
    fn merge(&mut self, builder: &mut Builder<'_>, sources: HeapValue) -> Result<(), &'static str> {
        if self.merged.is_some() {
            return Err("`<<` is given twice; list the maps under one, as in `<<: [*a, *b]`");
        }
        let merged = self.merged.insert(HashSet::default());
        for source in if let HeapValue::List(list) = sources { builder.heap[list].to_vec() } else { vec![sources] } {
            let source = match (source, split_tag(View::in_heap(builder.heap, source))) {
                (HeapValue::Map(tagged), Some((PLAIN_MAP, _))) => builder.heap[tagged.values][0],
                _ => source,
            };
            let HeapValue::Map(source) = source else { return Err("`<<` takes a map or a list of maps") };
            for position in 0..source.values.len() {
                let (key, value) = (builder.heap.keys(source)[position], builder.heap[source.values][position]);
                if builder.add(&mut self.entries, key, value).is_none() {
                    merged.insert(key);
                }
            }
        }
        Ok(())
    }
}

/// An alias shares its value, but whoever walks the data meets a copy. So aliases of aliases must not grow or nest
/// without end.
fn pay_for_copy(heap: &Heap, value: HeapValue, budget: &mut usize, depth: usize) -> Read<()> {
    let mut pending = vec![(value, depth)];
    while let Some((part, depth)) = pending.pop() {
        let (parts, text_bytes) = match part {
            HeapValue::List(_) | HeapValue::Map(_) if depth >= MAX_NESTING => return Err(ReadFault::too_deep(0)),
            HeapValue::List(elements) => (&heap[elements], 0),
            HeapValue::Map(map) => {
                (&heap[map.values], heap.keys(map).iter().map(|&key| KEY_BYTES + heap[key].len()).sum())
            }
            HeapValue::Str(text) => (&[][..], text.len as usize),
            _ => (&[][..], 0),
        };
        pending.extend(parts.iter().map(|&part| (part, depth + 1)));
        *budget = budget.checked_sub(COPY_BYTES + text_bytes).ok_or_else(|| ReadFault {
            kind: FaultKind::TooManyCopies,
            ..ReadFault::new(0, "its aliases expand to far more data than the text holds")
        })?;
    }
    Ok(())
}
