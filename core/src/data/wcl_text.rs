//! Values as WCL text on one line, as `${…}` and `to_string` print them.

use std::fmt::Write;

use super::View;
use crate::base::text::is_name;

/// The shortest form that reads back, with a `.` or an exponent. Infinity is `1e999`.
pub fn push_float(out: &mut String, value: f64) {
    with_float_text(value, |text| out.push_str(text));
}

/// Gives `write` that form, in one or more pieces.
pub fn with_float_text(value: f64, mut write: impl FnMut(&str)) {
    // Most floats that people write have a few decimals. With at most 15 digits, no other such number reads back the same.
    let thousandths = (value * 1000.0 + 0.5) as u64;
    if thousandths < 1_000_000_000_000_000 && (thousandths as f64 / 1000.0).to_bits() == value.to_bits() {
        write(itoa::Buffer::new().format(thousandths / 1000));
        write(".");
        let mut buffer = itoa::Buffer::new();
        let decimals = buffer.format(1000 + thousandths % 1000);
        return write(&decimals[1..decimals.trim_end_matches('0').len().max(2)]);
    }
    match value {
        f64::INFINITY => write("1e999"),
        f64::NEG_INFINITY => write("-1e999"),
        _ => write(ryu::Buffer::new().format(value)),
    }
}

/// Whether a number is written as JSON output spells infinity. Any other that overflows, such as the short hash
/// `12e4567`, was not meant as one.
pub fn is_spelt_infinity(written: &str) -> bool {
    let parts = written.trim_start_matches(['-', '+']).split_once(['e', 'E']);
    matches!(parts, Some(("1" | "1.0", "999" | "+999")))
}

pub fn push_key(out: &mut String, key: &str) {
    if is_name(key) { out.push_str(key) } else { push_quoted(out, key) }
}

pub fn push_quoted(out: &mut String, text: &str) {
    out.push('"');
    for (at, character) in text.char_indices() {
        match character {
            '"' => out.push_str("\\\""),
            '\\' => out.push_str("\\\\"),
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            '$' if text[at..].starts_with("${") => out.push_str("\\$"),
            _ if character.is_control() => drop(write!(out, "\\u{:04x}", character as u32)),
            _ => out.push(character),
        }
    }
    out.push('"');
}

impl View<'_> {
    /// An expression that evaluates to this value.
    pub fn to_wcl(self) -> String {
        let mut out = String::new();
        self.push_wcl(&mut out);
        out
    }

    pub(crate) fn push_wcl(self, out: &mut String) {
        match self {
            View::Null => out.push_str("null"),
            View::Bool(value) => out.push_str(if value { "true" } else { "false" }),
            View::Int(value) => out.push_str(itoa::Buffer::new().format(value)),
            View::Float(value) => push_float(out, value),
            View::Str(text) => push_quoted(out, text),
            View::List(list) => {
                out.push('[');
                for (index, element) in list.iter().enumerate() {
                    out.push_str(if index == 0 { "" } else { ", " });
                    element.push_wcl(out);
                }
                out.push(']');
            }
            View::Map(map) if map.is_empty() => out.push_str("{}"),
            View::Map(map) => {
                for (index, (key, value)) in map.iter().enumerate() {
                    out.push_str(if index == 0 { "{ " } else { ", " });
                    push_key(out, key.text);
                    out.push_str(" = ");
                    value.push_wcl(out);
                }
                out.push_str(" }");
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_short_way_prints_floats_as_the_general_one_does() {
        let near_the_bound = (999_999_999_990_000..1_000_000_000_010_000i64).map(|n| n as f64 / 1000.0);
        let small = (-20_000..200_000).flat_map(|n| [f64::from(n) / 1000.0, f64::from(n) / 7.0, f64::from(n) * 0.1]);
        for value in small.chain(near_the_bound).chain([-0.0, 1e-7, 1e300]) {
            let mut text = String::new();
            super::push_float(&mut text, value);
            assert_eq!(text, ryu::Buffer::new().format(value));
        }
    }
}
