//! What an operation gives.

use std::path::PathBuf;

use wcl::__private::bindings::{DeepValue, Lent, View};
use wcl::Value;

/// A result in the form that is cheapest to make. It may be dropped on any stack.
pub enum Answer<'a> {
    /// Data that the document holds.
    View(View<'a>),
    /// The result of a call, which is freed when this is dropped.
    Lent(Lent<'a>),
    /// Data that was built for the call.
    Value(DeepValue),
    /// A text in some format, which C gets as it is and not as JSON.
    Text(String),
    /// A list of paths, which need not be UTF-8.
    Paths(&'a [PathBuf]),
}

impl Answer<'_> {
    /// Lends it as data, for a host whose paths are text. The caller must have the stack for a deep value.
    pub fn read<T>(self, reader: impl FnOnce(View<'_>) -> T) -> T {
        let value = match self {
            Self::View(view) => return reader(view),
            Self::Lent(lent) => return reader(lent.view()),
            Self::Value(mut value) => std::mem::take(&mut value.0),
            Self::Text(text) => text.into(),
            Self::Paths(paths) => {
                Value::List(paths.iter().map(|path| path.to_string_lossy().into_owned().into()).collect())
            }
        };
        reader((&value).into())
    }
}

impl From<Value> for Answer<'_> {
    fn from(value: Value) -> Self {
        Self::Value(DeepValue(value))
    }
}
