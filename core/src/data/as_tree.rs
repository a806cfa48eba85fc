//! A data file as a syntax tree whose spans are in the file's own text, so that it can be a document's entry.
//!
//! It has the blocks and attributes that `convert` would write.

use std::ops::Range;

use super::outline::{Outline, PartId};
use super::read::{DataFormat, FaultKind, ReadFault, Reading};
use super::wcl_document::{Form, as_body, form_of};
use super::{MapView, Places, ValueStep, View};
use crate::base::source::{SourceFile, Span};
use crate::base::text::Texts;
use crate::syntax::{
    BlockDecl, BlockDeclId, Body, Element, Entry, Expr, ExprId, ExprKind, Id, IdForm, IdValue, Item, ItemKind, Key,
    Name, Seq, Tree,
};

/// What a data file adds to a program.
pub(crate) struct DataEntry {
    /// A map's entries.
    pub body: Body,
    /// Data that is no map. For a stream of several documents, it is their list.
    pub other: Option<ExprId>,
    pub is_stream: bool,
}

/// Without [`Reading::is_stream`], the data must be a map.
pub(crate) fn read_as_tree(
    format: DataFormat,
    file: &SourceFile,
    reading: &mut Reading,
    tree: &mut Tree,
    texts: &mut Texts,
) -> Result<DataEntry, ReadFault> {
    reading.outline = Some(Outline::default());
    let (data, is_stream) = format.read_alone(&file.text, reading)?;
    let places = Places::new(reading.outline.take().unwrap_or_default(), is_stream);
    let mut builder = Builder { file, places, tree, texts };
    let whole = builder.span(0..file.text.len());
    let all_documents = Place { part: Holder::File, key: whole, span: whole };
    let root = if is_stream { all_documents } else { builder.place(all_documents, ValueStep::Index(0)) };
    let (items, other) = match data.view() {
        View::Map(map) => (builder.body(map, root).items, None),
        other if reading.is_stream => (Seq::EMPTY, Some(builder.expression(other, root))),
        _ => {
            let fault = ReadFault::new((root.span.start - file.base) as usize, "its top level is not a map");
            return Err(ReadFault { kind: FaultKind::NotAMap, ..fault });
        }
    };
    Ok(DataEntry { body: Body { items, span: whole }, other, is_stream })
}

#[derive(Clone, Copy)]
enum Holder {
    File,
    Part(PartId),
    /// A copy that an alias or `<<` made. All in it has the place of what holds it.
    Unwritten,
}

#[derive(Clone, Copy)]
struct Place {
    part: Holder,
    key: Span,
    /// From after the key to the next part, so for a collection only its opening.
    span: Span,
}

struct Builder<'a> {
    file: &'a SourceFile,
    places: Places,
    tree: &'a mut Tree,
    texts: &'a mut Texts,
}

fn union(one: Span, other: Span) -> Span {
    Span { start: one.start.min(other.start), end: one.end.max(other.end) }
}

impl Builder<'_> {
    fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.file.base as usize + range.start, self.file.base as usize + range.end)
    }

    #[inline(never)]
    fn place(&self, holder: Place, step: ValueStep<'_>) -> Place {
        let part = |step| match holder.part {
            Holder::File => self.places.part(None, step),
            Holder::Part(id) => self.places.part(Some(id), step),
            Holder::Unwritten => None,
        };
        let Some((id, offset)) = part(step) else { return Place { part: Holder::Unwritten, ..holder } };
        let Some(start) = offset else { return Place { part: Holder::Part(id), ..holder } };
        let (text, end) = (&self.file.text, self.places.end_of(start, &self.file.text));
        let own = &text[start..end];
        let key_length = match step {
            ValueStep::Key(key) if own.starts_with(key) => key.len(),
            ValueStep::Key(_) if own.starts_with(['"', '\'']) => own[1..].find(&own[..1]).map_or(0, |at| at + 2),
            _ => 0,
        };
        let after_key = own[key_length..].trim_start().strip_prefix([':', '=']).filter(|_| key_length > 0);
        let value = after_key.map(str::trim_start).filter(|value| !value.is_empty()).unwrap_or(own);
        Place {
            part: Holder::Part(id),
            key: self.span(start..start + key_length),
            span: self.span(end - value.len()..end),
        }
    }

    fn run<T: Element>(&mut self, elements: Vec<T>) -> Seq<T> {
        let arena = T::arena_mut(self.tree);
        let run = Seq::new(arena.len(), elements.len());
        arena.extend(elements);
        run
    }

    fn name(&mut self, key: &str, place: Place) -> Name {
        Name { sym: self.texts.names.intern(key), span: place.key }
    }

    fn body(&mut self, map: MapView<'_>, holder: Place) -> Body {
        let mut items = Vec::new();
        for (key, value) in map.iter() {
            let place = self.place(holder, ValueStep::Key(key.text));
            match form_of(key.text, value) {
                Form::Attribute => {
                    let (name, value) = (self.name(key.text, place), self.expression(value, place));
                    let span = union(name.span, self.tree[value].span);
                    items.push(Item { kind: ItemKind::Attribute { name, value }, span, decorators: Seq::EMPTY });
                }
                Form::Block(body) => items.push(self.block(key.text, None, body, place)),
                Form::Blocks(bodies) => {
                    for (id, entry) in bodies.iter() {
                        let place = self.place(place, ValueStep::Key(id.text));
                        items.extend(as_body(entry).map(|body| self.block(key.text, Some(id.text), body, place)));
                    }
                }
            }
        }
        let span = items.iter().map(|item| item.span).fold(holder.span, union);
        Body { items: self.run(items), span }
    }

    #[inline(never)]
    fn block(&mut self, kind: &str, id: Option<&str>, body: MapView<'_>, place: Place) -> Item {
        let (kind, body) = (self.name(kind, place), self.body(body, place));
        let id = id.map(|id| IdValue::Literal(self.texts.names.intern(id)));
        let id = id.map(|value| Id { value, form: IdForm::Quoted, span: place.key });
        self.tree.blocks.push(BlockDecl { kind, id, args: Seq::EMPTY, body, text: None, partial: false, query: None });
        let kind = ItemKind::Block(BlockDeclId(self.tree.blocks.len() as u32 - 1));
        Item { kind, span: union(place.key, body.span), decorators: Seq::EMPTY }
    }

    fn expression(&mut self, value: View<'_>, place: Place) -> ExprId {
        let mut span = place.span;
        let kind = match value {
            View::Null => ExprKind::Null,
            View::Bool(flag) => ExprKind::Bool(flag),
            View::Int(number) => ExprKind::Int(number),
            View::Float(number) => ExprKind::Float(number),
            View::Str(text) => ExprKind::Str(self.texts.add(text)),
            View::List(list) => {
                let mut elements = Vec::with_capacity(list.len());
                for (index, element) in list.iter().enumerate() {
                    let element = self.expression(element, self.place(place, ValueStep::Index(index)));
                    span = union(span, self.tree[element].span);
                    elements.push(element);
                }
                ExprKind::List(self.run(elements))
            }
            View::Map(map) => {
                let mut entries = Vec::with_capacity(map.len());
                for (key, entry) in map.iter() {
                    let place = self.place(place, ValueStep::Key(key.text));
                    let (key, value) = (Key::Literal(self.name(key.text, place)), self.expression(entry, place));
                    span = union(span, self.tree[value].span);
                    entries.push(Entry { key, value });
                }
                ExprKind::Map(self.run(entries))
            }
        };
        self.tree.exprs.push(Expr { kind, span });
        ExprId(self.tree.exprs.len() as u32 - 1)
    }
}
