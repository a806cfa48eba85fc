//! Data as a WCL document that evaluates to it.

use foldhash::HashSet;

use super::comments::Comments;
use super::outline::{Outline, PartId};
use super::read::{DataFormat, ReadFault, Reading};
use super::tags::split_tag;
use super::{ListView, MapView, ValueStep, View, push_key};
use crate::base::data_options::YamlVersion;
use crate::base::error::Error;
use crate::base::text::{is_id_byte, is_name};
use crate::base::value::Value;
use crate::syntax::format::format;

/// Words that start other items. As block kinds they would mislead the reader, if not the parser.
const KEYWORDS: &str =
    "let export partial import for in if else macro declare table schema decorator_schema symbol_set validation";

/// A formatted document with blocks for maps, where their keys allow it.
///
/// The top level of a document is a map, so any other value is an [`Error::Invalid`].
pub fn to_wcl_document(value: View<'_>) -> Result<String, Error> {
    let mut writer = WclWriter { out: String::new(), comments: &Comments::default() };
    writer.top_level(Item { value, part: None })?;
    writer.finish()
}

/// A data file that has been read with its comments.
pub struct CommentedData {
    /// For a stream of several documents, their list.
    value: Value,
    is_stream: bool,
    comments: Comments,
}

impl CommentedData {
    pub fn read(
        format: DataFormat,
        text: &str,
        allows_stream: bool,
        yaml: Option<YamlVersion>,
    ) -> Result<Self, ReadFault> {
        let outline = Some(Outline::default());
        let mut reading =
            Reading { is_stream: allows_stream, yaml, is_written_again: true, outline, ..Reading::of(text) };
        let (data, is_stream) = format.read_alone(text, &mut reading)?;
        let value = data.view().to_value();
        Ok(Self { value, is_stream, comments: Comments::new(text, reading.outline.unwrap_or_default()) })
    }

    pub fn is_map(&self) -> bool {
        self.value.as_map().is_some()
    }

    /// As [`to_wcl_document`], with the comments. With a name to go `under`, the data may be any value.
    pub fn to_wcl(&self, under: Option<&str>) -> Result<String, Error> {
        let mut writer = WclWriter { out: String::new(), comments: &self.comments };
        let root = Item { value: (&self.value).into(), part: self.comments.document(0) };
        match (under, root.value) {
            (None, _) => writer.top_level(root)?,
            (Some(name), View::List(documents)) if self.is_stream => {
                let item = |(number, value)| (None, Item { value, part: self.comments.document(number) });
                writer.out.extend([name, " = "]);
                writer.on_lines(["[", "]"], None, documents.iter().enumerate().map(item).collect(), 0);
            }
            (Some(name), _) => writer.body(vec![(name, root)], 0),
        }
        writer.finish()
    }
}

/// A value, and the part of a data file that it was read from.
#[derive(Clone, Copy)]
struct Item<'a> {
    value: View<'a>,
    part: Option<PartId>,
}

struct WclWriter<'a> {
    out: String,
    comments: &'a Comments,
}

/// A name, or names and numbers joined by `-`.
fn is_word(text: &str) -> bool {
    text.split('-').next().is_some_and(is_name)
        && text.split('-').all(|part| !part.is_empty() && part.bytes().all(is_id_byte))
}

/// The map, if all of its keys suit the attributes of a block.
pub(super) fn as_body(value: View<'_>) -> Option<MapView<'_>> {
    let View::Map(map) = value else { return None };
    map.iter().all(|(key, _)| is_word(key.text) && key.text != "_args").then_some(map)
}

/// How the entry of a block's body is best written.
pub(super) enum Form<'a> {
    Attribute,
    Block(MapView<'a>),
    /// A block for each entry of the map, with the entry's key for an ID.
    Blocks(MapView<'a>),
}

pub(super) fn form_of<'a>(kind: &str, value: View<'a>) -> Form<'a> {
    let View::Map(map) = value else { return Form::Attribute };
    if map.is_empty() || split_tag(value).is_some() || !is_word(kind) || KEYWORDS.split(' ').any(|word| word == kind) {
        return Form::Attribute;
    }
    let bodies: Option<Vec<MapView<'_>>> =
        map.iter().map(|(key, entry)| as_body(entry).filter(|_| !key.text.is_empty())).collect();
    // Entries that begin alike are taken to be things of one kind, not sections of one thing.
    let first_key = |body: &MapView<'a>| body.iter().next().map(|(key, _)| key.text);
    let are_alike =
        |bodies: &[MapView<'a>]| bodies.len() > 1 && bodies.iter().all(|it| first_key(it) == first_key(&bodies[0]));
    match (as_body(value), bodies) {
        (Some(_), Some(bodies)) if are_alike(&bodies) => Form::Blocks(map),
        (Some(_), _) => Form::Block(map),
        (None, Some(_)) => Form::Blocks(map),
        (None, None) => Form::Attribute,
    }
}

impl<'a> WclWriter<'a> {
    fn top_level(&mut self, root: Item<'a>) -> Result<(), Error> {
        let View::Map(map) = root.value else {
            return Err(Error::Invalid("only a map can be the top level of a WCL document".to_owned()));
        };
        self.comments_above(root.part, true, 0);
        self.body(self.entries(map, root.part), 0);
        Ok(())
    }

    /// Long lists and maps are left on one line, for the formatter to break. It can object only to their depth.
    fn finish(mut self) -> Result<String, Error> {
        self.out.push('\n');
        self.comments.closing.iter().for_each(|line| self.out.extend([line, "\n"]));
        format(&self.out).map_err(|error| match error {
            Error::Document(errors) if !errors.is_empty() => Error::Invalid(errors[0].message.clone()),
            other => other,
        })
    }

    fn entries(&self, map: MapView<'a>, holder: Option<PartId>) -> Vec<(&'a str, Item<'a>)> {
        let item = |key, value| Item { value, part: self.comments.part(holder, ValueStep::Key(key)) };
        map.iter().map(|(key, value)| (key.text, item(key.text, value))).collect()
    }

    fn elements(&self, list: ListView<'a>, holder: Option<PartId>) -> Vec<(Option<&'a str>, Item<'a>)> {
        let item = |(index, value)| (None, Item { value, part: self.comments.part(holder, ValueStep::Index(index)) });
        list.iter().enumerate().map(item).collect()
    }

    /// What a list or map holds, with the keys if it has any.
    fn contents(&self, item: Item<'a>) -> Vec<(Option<&'a str>, Item<'a>)> {
        match item.value {
            View::List(list) => self.elements(list, item.part),
            View::Map(map) => self.entries(map, item.part).into_iter().map(|(key, entry)| (Some(key), entry)).collect(),
            _ => Vec::new(),
        }
    }

    fn indent(&mut self, depth: usize) {
        (0..depth).for_each(|_| self.out.push_str("  "));
    }

    /// Writes the comments above a part; `with_beside`, also the one that cannot stand beside it.
    fn comments_above(&mut self, part: Option<PartId>, with_beside: bool, depth: usize) {
        let Some(attached) = self.comments.of(part) else { return };
        for line in attached.above.iter().chain(attached.beside.iter().filter(|_| with_beside)) {
            self.indent(depth);
            self.out.extend([line, "\n"]);
        }
    }

    fn end_line(&mut self, part: Option<PartId>) {
        if let Some(comment) = self.comments.of(part).and_then(|attached| attached.beside.as_ref()) {
            self.out.extend([" ", comment]);
        }
        self.out.push('\n');
    }

    fn body(&mut self, entries: Vec<(&'a str, Item<'a>)>, depth: usize) {
        let mut follows_block = false;
        for (position, (key, item)) in entries.into_iter().enumerate() {
            let form = form_of(key, item.value);
            let is_block = !matches!(form, Form::Attribute);
            self.out.push_str(if follows_block || (is_block && position > 0) { "\n" } else { "" });
            follows_block = is_block;
            match form {
                Form::Attribute => self.line(Some(key), item, depth),
                Form::Block(body) => self.block(key, None, body, item.part, depth),
                Form::Blocks(bodies) => {
                    self.comments_above(item.part, true, depth);
                    for (position, (id, entry)) in self.entries(bodies, item.part).into_iter().enumerate() {
                        self.out.push_str(if position > 0 { "\n" } else { "" });
                        as_body(entry.value)
                            .into_iter()
                            .for_each(|body| self.block(key, Some(id), body, entry.part, depth));
                    }
                }
            }
        }
    }

    fn block(&mut self, kind: &str, id: Option<&str>, body: MapView<'a>, part: Option<PartId>, depth: usize) {
        self.comments_above(part, false, depth);
        self.indent(depth);
        push_key(&mut self.out, kind);
        if let Some(id) = id {
            self.out.push(' ');
            if is_word(id) { self.out.push_str(id) } else { View::Str(id).push_wcl(&mut self.out) }
        }
        self.out.push_str(" {");
        self.end_line(part);
        self.body(self.entries(body, part), depth + 1);
        self.indent(depth);
        self.out.push_str("}\n");
    }

    /// An attribute or an entry, or without a key an element, on lines of its own.
    fn line(&mut self, key: Option<&str>, item: Item<'a>, depth: usize) {
        let heredoc = heredoc_text(item.value);
        self.comments_above(item.part, heredoc.is_some(), depth);
        self.indent(depth);
        if let Some(key) = key {
            push_key(&mut self.out, key);
            self.out.push_str(" = ");
        }
        let comma = if key.is_none() { "," } else { "" };
        if let Some(text) = heredoc {
            self.heredoc(text, depth + 1);
            self.out.push_str(if key.is_none() { ",\n" } else { "" });
        } else if self.needs_lines(item) {
            let closing = if matches!(item.value, View::List(_)) { ["[", "]"] } else { ["{", "}"] };
            self.on_lines([closing[0], &[closing[1], comma].concat()], item.part, self.contents(item), depth);
        } else {
            item.value.push_wcl(&mut self.out);
            self.out.push_str(comma);
            self.end_line(item.part);
        }
    }

    /// Whether there is a comment or a heredoc inside this value.
    fn needs_lines(&self, item: Item<'a>) -> bool {
        self.contents(item).into_iter().any(|(_, inner)| {
            self.comments.of(inner.part).is_some() || heredoc_text(inner.value).is_some() || self.needs_lines(inner)
        })
    }

    fn on_lines(
        &mut self,
        brackets: [&str; 2],
        part: Option<PartId>,
        contents: Vec<(Option<&str>, Item<'a>)>,
        depth: usize,
    ) {
        self.out.push_str(brackets[0]);
        self.end_line(part);
        contents.into_iter().for_each(|(key, inner)| self.line(key, inner, depth + 1));
        self.indent(depth);
        self.out.extend([brackets[1], "\n"]);
    }

    fn heredoc(&mut self, text: &str, depth: usize) {
        let lines: HashSet<&str> = text.lines().map(str::trim).collect();
        let mut markers = ["EOF".to_owned()].into_iter().chain((2..).map(|number| format!("EOF{number}")));
        let marker = markers.find(|marker| !lines.contains(marker.as_str())).unwrap_or_default();
        self.out.extend(["<<-'", &marker, "'\n"]);
        for line in text.lines().chain([marker.as_str()]) {
            self.indent(if line.is_empty() { 0 } else { depth });
            self.out.extend([line, "\n"]);
        }
    }
}

/// A string of several whole lines, which lose nothing when the indent is stripped again or an editor trims their ends.
fn heredoc_text(value: View<'_>) -> Option<&str> {
    let View::Str(text) = value else { return None };
    let is_plain = |line: &str| {
        !line.contains(|found: char| found.is_control() && found != '\t') && !line.ends_with(char::is_whitespace)
    };
    let lines = text.strip_suffix('\n').filter(|lines| lines.contains('\n'))?;
    let has_flush_line = lines.split('\n').any(|line| line.starts_with(|first: char| !first.is_whitespace()));
    (has_flush_line && lines.split('\n').all(is_plain)).then_some(text)
}
