//! The operation `locate`, with which a host cites a value that does not fit its type.

use wcl::__private::bindings::{is_sensitive, locate};
use wcl::{Error, Value};

use crate::Call;

/// `{file, line, column}`, with `sensitive` if the value holds a secret; or null if the document was not evaluated.
pub fn location(call: &Call<'_, '_>) -> Result<Value, Error> {
    let (document, path) = (call.document()?, call.path(0)?);
    let Some(place) = locate(document, &path) else { return Ok(Value::Null) };
    let number = |count: usize| Value::Int(count as i64);
    let fields = [("file", place.file.into()), ("line", number(place.line)), ("column", number(place.column))];
    let fields = fields.into_iter().chain(is_sensitive(document, &path).then_some(("sensitive", true.into())));
    Ok(Value::Map(fields.map(|(name, value)| (name.to_owned(), value)).collect()))
}
