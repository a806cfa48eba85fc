//! What a YAML scalar means, by the core schema of YAML 1.2.

use saphyr_parser::{ScalarStyle, Tag};

use crate::base::float::parse_float;
use crate::base::text::abbreviate;
use crate::base::value::Value;
use crate::data::read::ReadFault;

/// The value of a scalar, or a fault that has yet to get its place.
#[inline(never)]
pub(super) fn resolve(text: &str, style: ScalarStyle, tag: Option<&Tag>) -> Result<Value, ReadFault> {
    let plain = || plain(text).map_err(|why| ReadFault::new(0, why));
    let Some(tag) = tag else {
        return if style == ScalarStyle::Plain { plain() } else { Ok(text.into()) };
    };
    let name = match standard_name(tag, &["str", "timestamp", "null", "bool", "int", "float"])? {
        None | Some("str" | "timestamp") => return Ok(text.into()),
        Some(name) => name,
    };
    match (name, plain()?) {
        ("float", Value::Int(number)) => Ok(Value::Float(number as f64)),
        ("null", value @ Value::Null)
        | ("bool", value @ Value::Bool(_))
        | ("int", value @ Value::Int(_))
        | ("float", value @ Value::Float(_)) => Ok(value),
        _ => Err(ReadFault::new(0, format!("this is no !!{name}"))),
    }
}

/// The name of one of the `known` standard tags; `None` for the tag `!`, which makes a scalar a string and leaves a
/// collection as it is. Dropping any other tag would change the data's meaning.
pub(super) fn standard_name<'k>(tag: &Tag, known: &[&'k str]) -> Result<Option<&'k str>, ReadFault> {
    let whole = [tag.handle.as_str(), &tag.suffix].concat();
    let name = whole.strip_prefix("tag:yaml.org,2002:");
    match known.iter().find(|&&known| Some(known) == name) {
        None if whole != "!" => {
            let written = name.map_or_else(|| whole.clone(), |name| format!("!!{name}"));
            let quoting = Some(format!("the tag {} has no meaning here in WCL", abbreviate(&written)));
            Err(ReadFault {
                quoting,
                ..ReadFault::new(0, "a tag that has no meaning in WCL; quote text that starts with `!`")
            })
        }
        found => Ok(found.copied()),
    }
}

fn plain(text: &str) -> Result<Value, &'static str> {
    Ok(match text {
        "" | "~" | "null" | "Null" | "NULL" => Value::Null,
        "true" | "True" | "TRUE" => Value::Bool(true),
        "false" | "False" | "FALSE" => Value::Bool(false),
        ".nan" | ".NaN" | ".NAN" => return Err("NaN is no WCL value"),
        _ => number(text)?.unwrap_or_else(|| text.into()),
    })
}

fn number(text: &str) -> Result<Option<Value>, &'static str> {
    let is_in = |digits: &str, radix| !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix));
    let integer = |digits, radix| match i64::from_str_radix(digits, radix) {
        Ok(number) => Ok(Some(Value::Int(number))),
        Err(_) => Err("an integer beyond 64 bits; quote it to keep it as a string"),
    };
    for (prefix, radix) in [("0x", 16), ("0o", 8)] {
        if let Some(digits) = text.strip_prefix(prefix).filter(|digits| is_in(digits, radix)) {
            return integer(digits, radix);
        }
    }
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    if is_in(unsigned, 10) {
        // `0644` is 420 in YAML 1.1 and 644 in 1.2. Up to 7 they agree.
        if unsigned.starts_with('0') && !unsigned.parse::<u8>().is_ok_and(|number| number < 8) {
            return Err("YAML 1.1 and 1.2 disagree on a number with a leading zero; \
                quote it for a string, start it with 0o for octal, or drop the zero");
        }
        return integer(text, 10);
    }
    if matches!(unsigned, ".inf" | ".Inf" | ".INF") {
        return Ok(Some(Value::Float(if text.starts_with('-') { f64::NEG_INFINITY } else { f64::INFINITY })));
    }
    // Apart from words such as `inf`, Rust's grammar of floats is YAML's.
    let is_numeric = unsigned.starts_with(|first: char| first.is_ascii_digit() || first == '.');
    match parse_float(text).filter(|_| is_numeric) {
        // A short hash such as `12e4567` looks like this.
        Some(number) if number.is_infinite() => {
            Err("a number too large for a float; quote it for a string, or write `.inf` for infinity")
        }
        number => Ok(number.map(Value::Float)),
    }
}
