//! What a value without quotes or a tag is in each version of YAML. A date is the text that was written, in both.

use crate::base::data_options::YamlVersion;
use crate::base::float::parse_float;
use crate::base::value::Value;

/// `None` for a string. The error says why WCL cannot hold the value.
pub(super) type Meaning = Result<Option<Value>, &'static str>;

pub(super) fn meaning(text: &str, version: YamlVersion) -> Meaning {
    let is_old = version == YamlVersion::V1_1;
    Ok(Some(match text {
        "" | "~" | "null" | "Null" | "NULL" => Value::Null,
        "true" | "True" | "TRUE" => Value::Bool(true),
        "false" | "False" | "FALSE" => Value::Bool(false),
        "y" | "Y" | "yes" | "Yes" | "YES" | "on" | "On" | "ON" if is_old => Value::Bool(true),
        "n" | "N" | "no" | "No" | "NO" | "off" | "Off" | "OFF" if is_old => Value::Bool(false),
        ".nan" | ".NaN" | ".NAN" => return Err("NaN is no WCL value"),
        _ => return number(text, is_old),
    }))
}

fn number(text: &str, is_old: bool) -> Meaning {
    let (is_negative, unsigned) = (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text));
    let found = match unsigned {
        _ if !unsigned.starts_with(|first: char| first.is_ascii_digit() || first == '.') => None,
        ".inf" | ".Inf" | ".INF" => return Ok(Some(if is_negative { -f64::INFINITY } else { f64::INFINITY }.into())),
        _ if is_old => number_in_1_1(unsigned),
        _ => number_in_1_2(unsigned, unsigned.len() < text.len()),
    };
    match found {
        None => Ok(None),
        Some(Magnitude::Int(size)) => match i64::try_from(if is_negative { -size } else { size }) {
            Ok(number) => Ok(Some(number.into())),
            Err(_) => Err("an integer beyond 64 bits; quote it to keep it as a string"),
        },
        // A short hash such as `12e4567` looks like this.
        Some(Magnitude::Float(size)) if size.is_infinite() => {
            Err("a number too large for a float; quote it for a string, or write `.inf` for infinity")
        }
        Some(Magnitude::Float(size)) => Ok(Some(if is_negative { -size } else { size }.into())),
    }
}

/// A number without its sign.
enum Magnitude {
    Int(i128),
    Float(f64),
}

/// One that is too large for any WCL value stays so.
fn digits(text: &str, radix: u32) -> Option<i128> {
    let add = |total: i128, digit: char| Some(shifted(total, radix, digit.to_digit(radix)?.into()));
    text.chars().try_fold(0, add).filter(|_| !text.is_empty())
}

fn shifted(total: i128, radix: u32, digit: i128) -> i128 {
    (total * i128::from(radix) + digit).min(u64::MAX.into())
}

fn number_in_1_2(text: &str, is_signed: bool) -> Option<Magnitude> {
    match text.split_at_checked(2) {
        Some(("0x", rest)) if !is_signed => digits(rest, 16).map(Magnitude::Int),
        Some(("0o", rest)) if !is_signed => digits(rest, 8).map(Magnitude::Int),
        // Apart from words such as `inf`, Rust's grammar of floats is YAML's.
        _ => digits(text, 10).map(Magnitude::Int).or_else(|| parse_float(text).map(Magnitude::Float)),
    }
}

fn number_in_1_1(written: &str) -> Option<Magnitude> {
    let bare = |text: &str| text.replace('_', "");
    let (whole, fraction) = written.split_once('.').map_or((written, None), |(whole, rest)| (whole, Some(rest)));
    if whole.contains(':') {
        let whole = base_60(whole).filter(|_| fraction.is_some() || !whole.starts_with('0'))?;
        let Some(fraction) = fraction.map(bare) else { return Some(Magnitude::Int(whole)) };
        let is_decimal = fraction.bytes().all(|byte| byte.is_ascii_digit());
        return parse_float(&format!("{whole}.{fraction}")).filter(|_| is_decimal).map(Magnitude::Float);
    }
    let Some(fraction) = fraction else {
        let size = match written.split_at_checked(2) {
            Some(("0x", rest)) => digits(&bare(rest), 16),
            Some(("0b", rest)) => digits(&bare(rest), 2),
            _ => digits(&bare(written), if written.starts_with('0') { 8 } else { 10 }),
        };
        return size.map(Magnitude::Int);
    };
    // A float needs its point, and a sign on any exponent.
    let exponent = fraction.split_once(['e', 'E']).map(|(_, exponent)| exponent);
    let is_float = exponent.is_none_or(|exponent| exponent.starts_with(['-', '+']) && !exponent.contains('_'));
    parse_float(&bare(written)).filter(|_| is_float && !written.starts_with("._")).map(Magnitude::Float)
}

/// `1:30` is 90.
fn base_60(text: &str) -> Option<i128> {
    let mut groups = text.split(':');
    let first = digits(&groups.next()?.replace('_', ""), 10)?;
    let sixtieths = |group: &str| digits(group, 10).filter(|&digit| group.len() <= 2 && digit < 60);
    groups.try_fold(first, |total, group| Some(shifted(total, 60, sixtieths(group)?)))
}
