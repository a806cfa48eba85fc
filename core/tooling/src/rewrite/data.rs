//! Edits whose values are a host's data, which is never read as WCL, and several of them made as one.

use std::collections::HashSet;

use wcl::ParseOptions;

use super::plan::assignment;
use super::{Action, Edit, LineEnds, NewRow, slips_written};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::error::Error;
use crate::base::source::normalize;
use crate::base::text::{abbreviate, is_name};
use crate::base::value::{Map, Value, check_value};
use crate::data::View;
use crate::document::Document;
use crate::document::path::{PathStep, parse_path};

fn written(value: &Value) -> Result<String, Error> {
    check_value(value).map_err(|why| Error::Invalid(format!("the value {why}")))?;
    Ok(View::from(value).to_wcl())
}

impl Edit {
    /// As [`Self::set`], to a value. A word that replaces a symbol is written as a symbol.
    pub fn set_value(path: Vec<PathStep>, value: &Value) -> Result<Self, Error> {
        let word = value.as_str().filter(|text| is_name(text)).map(str::to_owned);
        Ok(Self { path, action: Action::Set(written(value)?), word })
    }

    /// Adds a block with these attributes to the block at `parent`, which is the top level if it is empty.
    pub fn add_block(parent: Vec<PathStep>, kind: &str, id: Option<&str>, values: &Map) -> Result<Self, Error> {
        let refusal =
            |text: &str, what: &str| Error::Invalid(format!("`{}` cannot be a block's {what}", abbreviate(text)));
        if !is_name(kind) {
            return Err(refusal(kind, "kind"));
        }
        let is_bare = |id: &str| is_name(&id.replace('-', "_")) && !id.starts_with('-') && !id.ends_with('-');
        let header = match id {
            Some(id) if is_bare(id) => format!("{kind} {id}"),
            Some(id) => format!("{kind} {}", View::Str(id).to_wcl()),
            None => kind.to_owned(),
        };
        let mut edit = Self { path: parent, ..Self::add(None, &header)? };
        let Action::Add(block) = &mut edit.action else { return Err(refusal(kind, "kind")) };
        if block.kind != kind || block.identity.as_ref().map(|(_, id)| id.as_str()) != id {
            return Err(refusal(id.unwrap_or(kind), "kind or ID"));
        }
        if !values.is_empty() {
            let lines = values.iter().map(|(name, value)| Ok(format!("  {}\n", assignment(name, &written(value)?))));
            block.text = format!("{header} {{\n{}}}", lines.collect::<Result<String, Error>>()?);
        }
        Ok(edit)
    }

    /// Adds a row, with these cells by column, to the table at `table`.
    pub fn add_row(table: Vec<PathStep>, cells: &Map) -> Result<Self, Error> {
        let row = NewRow::parse(&written(&Value::Map(cells.clone()))?)?;
        Ok(Self { path: table, action: Action::AddRow(row), word: None })
    }

    /// As [`Self::remove`].
    pub fn remove_at(path: Vec<PathStep>) -> Self {
        Self { path, action: Action::Remove, word: None }
    }
}

/// The `saved` text after all `edits`, with its line ends and byte-order mark. `evaluate` makes a text's document.
///
/// The text may have errors on the way. At the end, those that it did not have before are an [`Error::Document`].
pub fn apply_edits(
    saved: &str,
    edits: &[Edit],
    mut evaluate: impl FnMut(String) -> Result<Document, Error>,
) -> Result<String, Error> {
    let old = normalize(saved.to_owned());
    let (before, mut after, mut text) = (evaluate(old.clone())?, None, old.clone());
    for edit in edits {
        text = edit.apply(after.as_ref().unwrap_or(&before))?;
        after = Some(evaluate(text.clone())?);
    }
    let Some(after) = after else { return Ok(saved.to_owned()) };
    let mut errors = slips_written(&before, &after);
    if errors.is_empty() {
        errors = new_errors(&before, &after);
    }
    if !errors.is_empty() {
        return Err(Error::Document(errors));
    }
    let mark = if saved.starts_with('\u{feff}') { "\u{feff}" } else { "" };
    Ok(mark.to_owned() + &LineEnds::of(saved).restore(&old, &text))
}

/// The errors of `after` that `before` does not have.
pub fn new_errors(before: &Document, after: &Document) -> Vec<Diagnostic> {
    // A policy gives many values the same message, and tells them apart in the first note.
    let identity = |error: &Diagnostic| {
        let note = error.related.first().filter(|_| error.code == Code::E080.name());
        (error.code, error.message.clone(), note.map(|note| note.message.clone()))
    };
    let known: HashSet<_> = before.errors().into_iter().map(identity).collect();
    after.errors().into_iter().filter(|error| !known.contains(&identity(error))).cloned().collect()
}

/// Starts to edit `text`, which is evaluated with `options`.
pub fn edit(text: &str, options: ParseOptions) -> Editor {
    Editor { text: text.to_owned(), options, edits: Vec::new() }
}

/// Edits that are yet to be made. A path is one such as `service#api.port`.
#[derive(Debug)]
#[must_use = "the edits are made by `text`"]
pub struct Editor {
    text: String,
    options: ParseOptions,
    edits: Vec<Result<Edit, Error>>,
}

impl Editor {
    /// Sets an attribute, a `let`, a cell, or a part of a list or map.
    pub fn set(self, path: &str, value: impl Into<Value>) -> Self {
        self.and(parse_path(path).and_then(|path| Edit::set_value(path, &value.into())))
    }

    /// Adds a block to the block at `parent`, or to the top level.
    pub fn add(self, parent: Option<&str>, kind: &str, id: Option<&str>, values: &Map) -> Self {
        let parent = parent.map_or(Ok(Vec::new()), parse_path);
        self.and(parent.and_then(|parent| Edit::add_block(parent, kind, id, values)))
    }

    /// Adds a row to a table.
    pub fn add_row(self, table: &str, cells: &Map) -> Self {
        self.and(parse_path(table).and_then(|table| Edit::add_row(table, cells)))
    }

    /// Takes out what is at `path`.
    pub fn remove(self, path: &str) -> Self {
        self.and(Edit::remove(path))
    }

    fn and(mut self, edit: Result<Edit, Error>) -> Self {
        self.edits.push(edit);
        self
    }

    /// Makes the edits, as [`apply_edits`] does.
    pub fn text(self) -> Result<String, Error> {
        let edits: Vec<Edit> = self.edits.into_iter().collect::<Result<_, _>>()?;
        let evaluate = |text: String| Ok(wcl::parse(&text, self.options.clone()));
        crate::base::stack::with_stack(|| apply_edits(&self.text, &edits, evaluate))
    }
}
