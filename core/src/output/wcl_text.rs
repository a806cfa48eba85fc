//! Values as WCL text on one line, as `${…}` and `to_string` print them.

use std::fmt::Write;

use super::View;
use crate::text::is_name;

/// The shortest form that reads back, with a `.` or an exponent. Infinity is `1e999`.
pub fn push_float(out: &mut String, value: f64) {
    match value {
        f64::INFINITY => out.push_str("1e999"),
        f64::NEG_INFINITY => out.push_str("-1e999"),
        _ => out.push_str(ryu::Buffer::new().format(value)),
    }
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
