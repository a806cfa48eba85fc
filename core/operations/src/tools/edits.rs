//! The operation `edit`, whose changes are data.

use wcl::__private::bindings::PathStep;
use wcl::__private::tools::parse_path;
use wcl::{Error, Map, Value};
use wcl_tooling::rewrite::{Edit, apply_edits};

use super::steps;
use crate::Call;

const FORMS: &str = "a change must be {set, value}, {add, id, in, values}, {add_row, values} or {remove}";

/// The text after the changes. It stands in for the program's entry, whose options it is checked with.
pub fn edited(call: &mut Call<'_, '_>) -> Result<String, Error> {
    let (text, edits) = (call.text(0)?, call.list(1)?.iter().map(read_change).collect::<Result<Vec<_>, _>>()?);
    apply_edits(text, &edits, |text| call.evaluate(|program, host, cancel| program.run_text(text, host, cancel)))
}

fn read_change(change: &Value) -> Result<Edit, Error> {
    let (malformed, none) = (|| Error::Invalid(FORMS.to_owned()), Map::new());
    let fields = change.as_map().ok_or_else(malformed)?;
    let is_form = |verb: &str, others: &[&str]| {
        fields.contains_key(verb) && fields.keys().all(|name| name == verb || others.contains(&name.as_str()))
    };
    let values = || match &change["values"] {
        Value::Null => Ok(&none),
        given => given.as_map().ok_or_else(|| Error::Invalid("the values to add must be a map".to_owned())),
    };
    if is_form("set", &["value"]) {
        Edit::set_value(path(&change["set"])?, change.get("value").ok_or_else(malformed)?)
    } else if is_form("add", &["id", "in", "values"]) {
        let parent = if change["in"] == Value::Null { Vec::new() } else { path(&change["in"])? };
        let (kind, id) = match (&change["add"], &change["id"]) {
            (Value::String(kind), id @ (Value::String(_) | Value::Null)) => (kind, id.as_str()),
            _ => return Err(Error::Invalid("a block's kind and ID must be strings".to_owned())),
        };
        Edit::add_block(parent, kind, id, values()?)
    } else if is_form("add_row", &["values"]) {
        Edit::add_row(path(&change["add_row"])?, values()?)
    } else if is_form("remove", &[]) {
        Ok(Edit::remove_at(path(&change["remove"])?))
    } else {
        Err(malformed())
    }
}

/// In a list of keys and indexes, a key may hold any text.
fn path(given: &Value) -> Result<Vec<PathStep>, Error> {
    match given {
        Value::String(text) => parse_path(text),
        listed => steps(listed).filter(|steps| !steps.is_empty()).ok_or_else(|| {
            Error::Invalid("a path must be a text such as `service#api.port`, or a list of keys and indexes".to_owned())
        }),
    }
}
