//! A cell's text as the type that a schema asks for. An error holds a help line where the cause is known.

use crate::base::float::parse_float;
use std::borrow::Cow;
use std::num::IntErrorKind;

use super::scanner::is_padding;

const EMPTY: &str = "the cell is empty; fill it in, or make the field `@optional` or give it a `@default`";
const THOUSANDS: &str = "write the number without thousands separators";

/// What stands before the fraction in a file's numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Decimal {
    #[default]
    Point,
    /// A point then separates thousands.
    Comma,
    /// Nothing says, and semicolons separate the cells, as they do where people write a decimal comma.
    InDoubt,
}

/// Decimal digits, with an optional sign.
pub fn cell_int(text: &str, decimal: Decimal) -> Result<i64, Option<&'static str>> {
    let text = plain_number(text, decimal)?;
    text.parse::<i64>().map_err(|error| match error.kind() {
        IntErrorKind::PosOverflow | IntErrorKind::NegOverflow => Some("the number is out of range for a 64-bit int"),
        _ if cell_float(&text, Decimal::Point).is_ok() => {
            Some("an int has no point, thousands separator or exponent; for fractions, make the field a `float`")
        }
        _ => why_not_a_number(&text),
    })
}

/// A finite number, with a decimal point and an exponent if it needs them.
pub fn cell_float(text: &str, decimal: Decimal) -> Result<f64, Option<&'static str>> {
    let text = plain_number(text, decimal)?;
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

/// Without padding, and with a decimal point, and a hyphen for a typographic minus sign.
fn plain_number(text: &str, decimal: Decimal) -> Result<Cow<'_, str>, &'static str> {
    let text = text.trim_matches(is_padding);
    let text: Cow<'_, str> = text.strip_prefix('−').map_or(text.into(), |rest| format!("-{rest}").into());
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(&text);
    match decimal {
        Decimal::InDoubt if unsigned.matches('.').count() == 1 && has_thousands(unsigned) => {
            Err("in a file with semicolons, the point could be a decimal point or separate thousands; \
            say which, with `decimal = \".\"` or `decimal = \",\"`")
        }
        Decimal::Point | Decimal::InDoubt => Ok(text),
        Decimal::Comma => match unsigned.split_once(',').unwrap_or((unsigned, "")) {
            (whole, fraction) if fraction.contains(['.', ',']) || whole.contains('.') && !has_thousands(whole) => {
                Err("with `decimal = \",\"`, a number has one comma at most, and points only between thousands")
            }
            _ => Ok(text.replace('.', "").replace(',', ".").into()),
        },
    }
}

/// Whether points split these digits as they do in `1.200` and `12.345.678`.
fn has_thousands(text: &str) -> bool {
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let Some((first, rest)) = text.split_once('.') else { return false };
    (1..=3).contains(&first.len())
        && is_digits(first)
        && !first.starts_with('0')
        && rest.split('.').all(|group| group.len() == 3 && is_digits(group))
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
        Some(3) if !is_grouped => {
            "the comma could be a decimal comma or a thousands separator; write 1.234 or 1234, or for a decimal comma pass `decimal = \",\"`"
        }
        Some(3) if whole.contains(',') => THOUSANDS,
        Some(_) if is_grouped => {
            "write a decimal point for the decimal comma, and no thousands separators; or pass `decimal = \",\"`"
        }
        Some(_) => "write a decimal point for the decimal comma, or pass `decimal = \",\"`",
        None => THOUSANDS,
    })
}
