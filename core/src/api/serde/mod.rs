//! Typed Rust data from and to WCL, through serde.

mod de;
mod error;
mod ser;
mod value;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::base::error::Error;
use crate::base::options::ParseOptions;
use crate::base::stack::with_stack_here;
use crate::base::value::Value;
use crate::data::to_wcl_document;
use crate::document::{Document, parse};

/// Evaluates `source` with the default options, so without files, and reads its values as a `T`.
///
/// Errors in the document are an [`Error::Document`]. Data that does not fit is an [`Error::Invalid`] with its path
/// and line.
///
/// ```
/// #[derive(serde::Deserialize)]
/// struct Config {
///     port: u16,
/// }
///
/// assert_eq!(wcl::from_str::<Config>("port = 8000 + 80")?.port, 8080);
/// # Ok::<(), wcl::Error>(())
/// ```
pub fn from_str<T: DeserializeOwned>(source: &str) -> Result<T, Error> {
    parse(source, ParseOptions::default()).decode()
}

impl Document {
    /// Reads the values as a `T`, and fails as [`from_str`] does.
    pub fn decode<T: DeserializeOwned>(&self) -> Result<T, Error> {
        let values = self.checked()?.values.view();
        with_stack_here(|| de::read(values)).map_err(|error| error.citing(self))
    }
}

/// Reads a [`Value`], or a document's [`Values`](crate::document::Values), as a `T`.
///
/// Data that does not fit is an [`Error::Invalid`] with its path.
pub fn from_value<T: DeserializeOwned>(value: impl Into<Value>) -> Result<T, Error> {
    let value = value.into();
    let read = with_stack_here(|| de::read((&value).into()));
    value.dismantle();
    Ok(read?)
}

/// A formatted document that evaluates to `value`, which must be a struct or a map.
pub fn to_string<T: Serialize + ?Sized>(value: &T) -> Result<String, Error> {
    with_stack_here(|| to_wcl_document((&ser::to_value(value)?).into()))
}

/// Runs the examples of the manual's Rust page as doc tests.
#[cfg(doctest)]
#[doc = include_str!("../../../../docs/rust.md")]
struct Manual;
