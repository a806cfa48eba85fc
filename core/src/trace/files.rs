//! Where a part of a value stands in the data file that it was read from.

use std::rc::Rc;

use super::{At, Form, Key, Source, TermId, Tracer};
use crate::base::source::{Span, normalize};
use crate::data::heap::HeapValue;
use crate::data::{DataFormat, Places, ValueStep};
use crate::engine::eval::builtins::ReadAs;
use crate::load::is_glob;

/// A file that has been added to the sources.
pub(super) struct DataFile {
    whole: Span,
    places: Option<Places>,
}

/// A place in a data file.
pub struct InFile {
    /// The part itself, or else the nearest that holds it.
    pub nearest: Span,
    /// Text that is sure to hold what makes the part. Behind a YAML alias, that is all of the file.
    pub certain: Span,
}

impl Tracer<'_, '_> {
    pub fn place_in_file(&mut self, at: &At) -> Option<InFile> {
        let Form::File(ref arguments) = *self.form(at.term) else { return None };
        let rows = self.value(at.term);
        if let Some(HeapValue::Map(row)) = at.path.first().and_then(|&key| self.step(rows, key)) {
            let column = if let Some(&Key::Name(name)) = at.path.get(1) {
                self.machine.heap().position(row, name)
            } else {
                None
            };
            if let Some((span, ..)) = self.machine.evaluator_ref().place_in_sheet(row, column) {
                return Some(InFile { nearest: span, certain: span });
            }
        }
        let (file, path) = self.data_file(at, arguments[0])?;
        let Some(places) = &file.places else { return Some(InFile { nearest: file.whole, certain: file.whole }) };
        let steps = path.iter().map(|key| match *key {
            Key::Name(name) => ValueStep::Key(&self.machine.heap()[name]),
            Key::Index(index) => ValueStep::Index(index as usize),
            Key::Gap => ValueStep::Index(usize::MAX),
        });
        let (range, is_exact) = places.find(steps);
        let rest = Span::new(
            file.whole.start as usize + range.start,
            (file.whole.start as usize).saturating_add(range.end).min(file.whole.end as usize),
        );
        let text = self.machine.sources().text(rest);
        let line = text.lines().next().unwrap_or("").trim_end();
        let nearest = Span { end: rest.start + line.len() as u32, ..rest };
        let is_alias = line.contains('*') && line.split([' ', '[', ',']).any(|word| word.starts_with('*'));
        let is_long_text =
            matches!(self.value_at(at), Some(HeapValue::Str(text)) if self.machine.heap()[text].contains('\n'));
        let certain = match () {
            _ if !is_exact || is_alias => file.whole,
            _ if is_long_text => rest,
            _ => nearest,
        };
        Some(InFile { nearest, certain })
    }

    /// The file that holds a part of a call's result, and the way to that part within it.
    fn data_file<'p>(&mut self, at: &'p At, path: TermId) -> Option<(Rc<DataFile>, &'p [Key])> {
        let (Source::Expr(_, scope), HeapValue::Str(written)) = (self.source(at.term), self.value(path)) else {
            return None;
        };
        let (mut written, mut value) = (self.machine.heap()[written].to_owned(), self.value(at.term));
        let mut inside = &at.path[..];
        if let (HeapValue::Map(by_path), true) = (value, is_glob(&written)) {
            let [Key::Name(matched), rest @ ..] = inside else { return None };
            let heap = self.machine.heap();
            (written, value, inside) = (heap[*matched].to_owned(), heap.get(by_path, *matched)?, rest);
        }
        let kept = self.machine.evaluator_ref().kept_file(scope.owner, &written, value)?;
        let key = (kept.name.clone(), kept.read_as.clone());
        if let Some(known) = self.data_files.get(&key) {
            return Some((known.clone(), inside));
        }
        let text = if kept.read_as == ReadAs::Base64 { String::new() } else { normalize(kept.text.clone()) };
        let places = match kept.read_as {
            ReadAs::Data { is_stream, yaml } => {
                DataFormat::of_file(&written).and_then(|format| Places::of(format, &text, is_stream, yaml))
            }
            _ => None,
        };
        if !self.machine.sources().has_room_for(text.len()) {
            return None;
        }
        let file = self.machine.add_source(kept.name.clone(), text);
        let whole = Span::new(file.base as usize, file.base as usize + file.text.len());
        // The path is hidden just if a secret is made from the file.
        if self.is_secret(&At::whole(path)) {
            self.secrets.hide_added_file(whole);
        }
        Some((self.data_files.entry(key).or_insert(Rc::new(DataFile { whole, places })).clone(), inside))
    }
}
