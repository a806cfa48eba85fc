//! The formatter.

use crate::Error;

/// The canonical form of `source`. A text with syntax errors gives an [`Error::Document`].
pub fn format(_source: &str) -> Result<String, Error> {
    Err(Error::Invalid("the formatter is not built yet".to_owned()))
}
