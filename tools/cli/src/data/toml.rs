//! TOML text to values. Dates and times become the strings that were written.

use toml::Spanned;
use toml::de::{DeTable, DeValue};
use wcl::Value;

use super::Fault;

pub(super) fn read(text: &str) -> Result<Value, Fault> {
    let root = DeTable::parse(text)
        .map_err(|error| Fault::at_offset(text, error.span().map_or(0, |span| span.start), error.message()))?;
    table(text, root.get_ref())
}

fn table(text: &str, entries: &DeTable<'_>) -> Result<Value, Fault> {
    let entries = entries.iter().map(|(key, entry)| Ok((key.get_ref().to_string(), value(text, entry)?)));
    entries.collect::<Result<_, _>>().map(Value::Map)
}

/// The parser has limited the nesting.
fn value(text: &str, node: &Spanned<DeValue<'_>>) -> Result<Value, Fault> {
    let fault = |message| Fault::at_offset(text, node.span().start, message);
    match node.get_ref() {
        DeValue::String(string) => Ok(string.as_ref().into()),
        DeValue::Boolean(flag) => Ok((*flag).into()),
        DeValue::Datetime(_) => Ok(text[node.span()].into()),
        DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix())
            .map(Value::Int)
            .map_err(|_| fault("an integer beyond 64 bits")),
        DeValue::Float(number) => {
            let number = number.as_str().parse().ok().filter(|number: &f64| !number.is_nan());
            number.map(Value::Float).ok_or_else(|| fault("NaN is no WCL value"))
        }
        DeValue::Array(elements) => {
            elements.iter().map(|element| value(text, element)).collect::<Result<_, _>>().map(Value::List)
        }
        DeValue::Table(entries) => table(text, entries),
    }
}
