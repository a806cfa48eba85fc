//! Types and values.

use std::fmt;
use std::ops::Range;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    String,
    Int,
    Bool,
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::String => "a string",
            Self::Int => "an int",
            Self::Bool => "a bool",
        })
    }
}

/// A string that remembers which of its parts are data, so that no shell reads those as syntax.
#[derive(Clone, Debug, Default)]
pub struct Text {
    pub string: String,
    /// What came from answers, paths, ints and bools, in order. An empty answer has a range too.
    pub data: Vec<Range<usize>>,
}

impl Text {
    /// The template's own words.
    pub fn literal(string: String) -> Self {
        Self { string, data: Vec::new() }
    }

    pub fn data(string: String) -> Self {
        let whole = 0..string.len();
        Self { string, data: vec![whole] }
    }

    pub fn push(&mut self, other: &Text) {
        let shift = self.string.len();
        self.data.extend(other.data.iter().map(|range| range.start + shift..range.end + shift));
        self.string.push_str(&other.string);
    }

    /// The memory that a copy takes.
    pub fn bytes(&self) -> usize {
        self.string.len() + size_of_val(&self.data[..])
    }
}

impl PartialEq for Text {
    fn eq(&self, other: &Self) -> bool {
        self.string == other.string
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    String(Rc<Text>),
    Int(i64),
    Bool(bool),
}

impl Value {
    /// The value as it is interpolated.
    pub fn into_text(self) -> Rc<Text> {
        match self {
            Self::String(text) => text,
            other => Text::data(other.to_string()).into(),
        }
    }
}

impl From<Text> for Value {
    fn from(text: Text) -> Self {
        Self::String(text.into())
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::String(text) => text.string.fmt(out),
            Self::Int(number) => number.fmt(out),
            Self::Bool(truth) => truth.fmt(out),
        }
    }
}
