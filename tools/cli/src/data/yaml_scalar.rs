//! What a YAML scalar means, by the core schema of YAML 1.2.

use saphyr_parser::{ScalarStyle, Tag};
use wcl::Value;

/// The value of a scalar, or why it has none.
pub(super) fn resolve(text: &str, style: ScalarStyle, tag: Option<&Tag>) -> Result<Value, String> {
    let Some(tag) = tag else {
        return if style == ScalarStyle::Plain { plain(text) } else { Ok(text.into()) };
    };
    let name = core_name(tag, &["str", "timestamp", "null", "bool", "int", "float"])?;
    if matches!(name, "str" | "timestamp") {
        return Ok(text.into());
    }
    match (name, plain(text)?) {
        ("float", Value::Int(number)) => Ok(Value::Float(number as f64)),
        ("null", value @ Value::Null)
        | ("bool", value @ Value::Bool(_))
        | ("int", value @ Value::Int(_))
        | ("float", value @ Value::Float(_)) => Ok(value),
        _ => Err(format!("this is no !!{name}")),
    }
}

/// The name of one of the `known` standard tags. Dropping any other tag would change the data's meaning.
pub(super) fn core_name<'a>(tag: &'a Tag, known: &[&str]) -> Result<&'a str, String> {
    match tag.is_yaml_core_schema() {
        true if known.contains(&tag.suffix.as_str()) => Ok(&tag.suffix),
        true => Err(format!("the tag !!{} has no meaning in WCL", tag.suffix)),
        false => Err(format!("the tag {tag} has no meaning in WCL")),
    }
}

fn plain(text: &str) -> Result<Value, String> {
    Ok(match text {
        "" | "~" | "null" | "Null" | "NULL" => Value::Null,
        "true" | "True" | "TRUE" => Value::Bool(true),
        "false" | "False" | "FALSE" => Value::Bool(false),
        ".nan" | ".NaN" | ".NAN" => return Err("NaN is no WCL value".to_owned()),
        _ => number(text)?.unwrap_or_else(|| text.into()),
    })
}

fn number(text: &str) -> Result<Option<Value>, String> {
    let is_in = |digits: &str, radix| !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix));
    let integer = |digits, radix| match i64::from_str_radix(digits, radix) {
        Ok(number) => Ok(Some(Value::Int(number))),
        Err(_) => Err("an integer beyond 64 bits; quote it to keep it as a string".to_owned()),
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
                quote it for a string, start it with 0o for octal, or drop the zero"
                .to_owned());
        }
        return integer(text, 10);
    }
    if matches!(unsigned, ".inf" | ".Inf" | ".INF") {
        return Ok(Some(Value::Float(if text.starts_with('-') { f64::NEG_INFINITY } else { f64::INFINITY })));
    }
    // Apart from words such as `inf`, Rust's grammar of floats is YAML's.
    let is_numeric = unsigned.starts_with(|first: char| first.is_ascii_digit() || first == '.');
    Ok(text.parse().ok().filter(|_| is_numeric).map(Value::Float))
}
