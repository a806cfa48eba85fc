//! The way from the root of a value to one of its parts, for messages.

use super::View;
use crate::base::text::{abbreviate, is_id_byte};

/// One step into a map or a list.
#[derive(Clone, Copy, Debug)]
pub enum ValueStep<'a> {
    Key(&'a str),
    Index(usize),
}

/// One step of a path that a user wrote.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PathStep {
    /// `.name`, `."any text"` or `["any text"]`: a field, a kind, a map's key, or an ID after its kind.
    Name(String),
    /// `#id` or `#"any text"`
    Id(String),
    /// `[0]`
    Index(usize),
}

impl PathStep {
    pub fn as_step(&self) -> ValueStep<'_> {
        match self {
            Self::Name(name) | Self::Id(name) => ValueStep::Key(name),
            Self::Index(index) => ValueStep::Index(*index),
        }
    }
}

/// As in `server.web.ports[0]` or `labels["a.b"]`.
pub fn path_text<'a>(steps: impl IntoIterator<Item = ValueStep<'a>>) -> String {
    let mut path = String::new();
    for step in steps {
        path += &match step {
            ValueStep::Index(index) => format!("[{index}]"),
            ValueStep::Key(key) if key.is_empty() || !key.bytes().all(is_id_byte) => {
                format!("[{}]", View::Str(&abbreviate(key)).to_wcl())
            }
            ValueStep::Key(key) if path.is_empty() => abbreviate(key),
            ValueStep::Key(key) => format!(".{}", abbreviate(key)),
        };
    }
    path
}
