//! A cell's text as the type that a schema asks for. An error holds a help line where the cause is known.

use crate::base::float::parse_float;
use std::borrow::Cow;
use std::num::IntErrorKind;

use super::scanner::is_padding;

const EMPTY: &str = "the cell is empty; fill it in, or make the field `@optional` or give it a `@default`";
const THOUSANDS: &str = "write the number without thousands separators";

/// Decimal digits, with an optional sign.
pub fn cell_int(text: &str) -> Result<i64, Option<&'static str>> {
    let text = plain_number(text);
    text.parse::<i64>().map_err(|error| match error.kind() {
        IntErrorKind::PosOverflow | IntErrorKind::NegOverflow => Some("the number is out of range for a 64-bit int"),
        _ if cell_float(&text).is_ok() => {
            Some("an int has no point, thousands separator or exponent; for fractions, make the field a `float`")
        }
        _ => why_not_a_number(&text),
    })
}

/// A finite number, with a decimal point and an exponent if it needs them.
pub fn cell_float(text: &str) -> Result<f64, Option<&'static str>> {
    let text = plain_number(text);
    match parse_float(&text) {
        Some(number) if number.is_finite() => Ok(number),
        Some(_) if text.contains(|found: char| found.is_ascii_digit()) => {
            Err(Some("the number is out of range for a float"))
        }
        _ => Err(why_not_a_number(&text)),
    }
}

/// `true` or `false`, in any case.
pub fn cell_bool(text: &str) -> Result<bool, Option<&'static str>> {
    match text.trim_matches(is_padding) {
        word if word.eq_ignore_ascii_case("true") => Ok(true),
        word if word.eq_ignore_ascii_case("false") => Ok(false),
        "" => Err(Some(EMPTY)),
        _ => Err(Some("write `true` or `false`, in any case")),
    }
}

/// Without padding, and with a hyphen for a typographic minus sign.
fn plain_number(text: &str) -> Cow<'_, str> {
    let text = text.trim_matches(is_padding);
    text.strip_prefix('−').map_or(text.into(), |rest| format!("-{rest}").into())
}

fn why_not_a_number(text: &str) -> Option<&'static str> {
    let is_digit = |found: char| found.is_ascii_digit();
    let is_grouping = |found: char| matches!(found, ',' | '.' | '\'' | '’' | '_') || is_padding(found);
    let is_unsigned = |text: &str| text.starts_with(is_digit) && text.chars().all(|c| is_digit(c) || is_grouping(c));
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    Some(match text {
        "" => EMPTY,
        _ if text.starts_with(['#', '=']) => "the cell holds a spreadsheet's formula or error, not a value",
        _ if !text.contains(is_digit) => return None,
        _ if text.ends_with('%') => "write the number without a percent sign, as a fraction if one is meant",
        _ if text.contains(|found| matches!(found, '$' | '¢'..='¥' | '₠'..='⃀')) => {
            "write the number without a currency sign"
        }
        _ if bracketed.or(text.strip_suffix('-')).is_some_and(is_unsigned) => {
            "write a negative number with `-` before it"
        }
        _ if is_unsigned(unsigned) => return why_not_digits(unsigned),
        _ if unsigned.starts_with(is_digit) && text.ends_with(char::is_alphabetic) => "write the number without a unit",
        _ => return None,
    })
}

/// For digits with marks between them.
fn why_not_digits(text: &str) -> Option<&'static str> {
    let is_mark = |found: char| !found.is_ascii_digit();
    let (whole, last) = text.split_at(text.rfind(is_mark)?);
    let is_grouped = whole.contains(is_mark);
    if !whole.split(is_mark).skip(1).all(|group| matches!(group.len(), 2 | 3)) {
        return None;
    }
    Some(match last.strip_prefix(',').map(str::len) {
        Some(3) if !is_grouped => "the comma could be a decimal comma or a thousands separator; write 1.234 or 1234",
        Some(3) if whole.contains(',') => THOUSANDS,
        Some(_) if is_grouped => "write a decimal point for the decimal comma, and no thousands separators",
        Some(_) => "write a decimal point for the decimal comma",
        None => THOUSANDS,
    })
}
