//! The operation `locate`, with which a host cites a value that does not fit its type.

use wcl::__private::bindings::{PathStep, is_sensitive, locate};
use wcl::{Error, Value};

use crate::Call;

/// `{file, line, column}`, with `sensitive` if the value holds a secret; or null if the document was not evaluated.
pub fn location(call: &Call<'_, '_>) -> Result<Value, Error> {
    let path = steps(&call.arguments[0]).ok_or_else(|| call.wrong(0, "a JSON array of keys and indexes"))?;
    let Some(place) = locate(call.document(), &path) else { return Ok(Value::Null) };
    let number = |count: usize| Value::Int(count as i64);
    let fields = [("file", place.file.into()), ("line", number(place.line)), ("column", number(place.column))];
    let fields = fields.into_iter().chain(is_sensitive(call.document(), &path).then_some(("sensitive", true.into())));
    Ok(Value::Map(fields.map(|(name, value)| (name.to_owned(), value)).collect()))
}

fn steps(path: &Value) -> Option<Vec<PathStep>> {
    let step = |step: &Value| match step {
        Value::String(key) => Some(PathStep::Name(key.clone())),
        Value::Int(index) => usize::try_from(*index).ok().map(PathStep::Index),
        _ => None,
    };
    path.as_list()?.iter().map(step).collect()
}
