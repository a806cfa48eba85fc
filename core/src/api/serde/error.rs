//! Data that does not fit a type, and the path to it.

use std::fmt::{self, Display};

use serde::de::{Expected, Unexpected};

use crate::api::sensitive::is_sensitive;
use crate::base::error::Error;
use crate::base::limits::MAX_NESTING;
use crate::data::{ValueStep, path_text};
use crate::document::Document;
use crate::document::locate;
use crate::document::path::PathStep;

/// An error that learns its path on the way out. It names the type of a wrong value, never the value, which may be
/// sensitive.
#[derive(Debug)]
pub struct ConversionError {
    message: String,
    /// The message is that of the caller's own type, and so may quote the value.
    is_foreign: bool,
    /// Innermost first.
    path: Vec<PathStep>,
}

impl ConversionError {
    pub fn new(message: impl Display) -> Self {
        Self { message: message.to_string(), is_foreign: false, path: Vec::new() }
    }

    pub fn too_deep() -> Self {
        Self::new(format_args!("nesting deeper than the limit of {MAX_NESTING} levels"))
    }

    /// The error, with the place in `document` that made the value.
    pub fn citing(mut self, document: &Document) -> Error {
        let path: Vec<PathStep> = self.path.iter().rev().cloned().collect();
        if self.is_foreign && is_sensitive(document, &path) {
            self.message = "its type refuses it; the reason is withheld, as it may show a sensitive value".to_owned();
        }
        match locate(document, &path) {
            Some(place) => Error::Invalid(format!("{self} ({place})")),
            None => self.into(),
        }
    }

    pub fn under_key(mut self, key: &str) -> Self {
        self.path.push(PathStep::Name(key.to_owned()));
        self
    }

    pub fn under_index(mut self, index: usize) -> Self {
        self.path.push(PathStep::Index(index));
        self
    }
}

impl Display for ConversionError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps = self.path.iter().rev().map(|step| match step {
            PathStep::Name(key) | PathStep::Id(key) => ValueStep::Key(key),
            PathStep::Index(index) => ValueStep::Index(*index),
        });
        if !self.path.is_empty() {
            write!(out, "at `{}`: ", path_text(steps))?;
        }
        out.write_str(&self.message)
    }
}

impl std::error::Error for ConversionError {}

impl From<ConversionError> for Error {
    fn from(error: ConversionError) -> Self {
        Error::Invalid(error.to_string())
    }
}

impl serde::ser::Error for ConversionError {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(message)
    }
}

impl serde::de::Error for ConversionError {
    fn custom<T: Display>(message: T) -> Self {
        Self { is_foreign: true, ..Self::new(message) }
    }

    fn missing_field(field: &'static str) -> Self {
        Self::new(format_args!("missing field `{field}`"))
    }

    fn invalid_length(length: usize, expected: &dyn Expected) -> Self {
        Self::new(format_args!("invalid length {length}, expected {expected}"))
    }

    fn unknown_field(field: &str, expected: &'static [&'static str]) -> Self {
        Self::new(serde::de::value::Error::unknown_field(field, expected))
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::new(format_args!("expected {expected}, found {}", type_of(found)))
    }

    fn invalid_value(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::new(format_args!("expected {expected}, found {} that does not fit", type_of(found)))
    }

    fn unknown_variant(_: &str, expected: &'static [&'static str]) -> Self {
        Self::new(format_args!("expected one of `{}`", expected.join("`, `")))
    }
}

fn type_of(found: Unexpected<'_>) -> &'static str {
    match found {
        Unexpected::Unit => "null",
        Unexpected::Bool(_) => "a bool",
        Unexpected::Signed(_) | Unexpected::Unsigned(_) => "an int",
        Unexpected::Float(_) => "a float",
        Unexpected::Str(_) | Unexpected::Char(_) => "a string",
        Unexpected::Seq => "a list",
        Unexpected::Map => "a map",
        _ => "another value",
    }
}
