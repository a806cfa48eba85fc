//! Values as YAML that readers of both 1.1 and 1.2 take the same way.

use std::fmt::Write;

use crate::data::{View, push_float};

/// Readers look no further than 1024 characters for a key's `:`.
const LONGEST_IMPLICIT_KEY: usize = 1000;

/// Words that some version reads as a bool or null.
const RESERVED: [&str; 9] = ["y", "n", "yes", "no", "on", "off", "true", "false", "null"];

/// `value` as a YAML document in block style, with a final line break.
pub fn to_yaml(value: View<'_>) -> String {
    let mut out = String::new();
    push_node(&mut out, value, 0);
    out
}

/// Starts where `out` ends, and finishes its last line. Further lines are indented by `depth` levels.
fn push_node(out: &mut String, value: View<'_>, depth: usize) {
    match value {
        View::List(list) if !list.is_empty() => {
            for (index, element) in list.iter().enumerate() {
                push_indent(out, if index == 0 { 0 } else { depth });
                out.push_str("- ");
                push_node(out, element, depth + 1);
            }
        }
        View::Map(map) if !map.is_empty() => {
            for (index, (key, entry)) in map.iter().enumerate() {
                push_indent(out, if index == 0 { 0 } else { depth });
                push_key(out, key.text, depth);
                if has_entries(entry) {
                    out.push('\n');
                    push_indent(out, depth + 1);
                } else {
                    out.push(' ');
                }
                push_node(out, entry, depth + 1);
            }
        }
        View::Str(text) if depth > 0 && suits_literal_block(text) => push_literal_block(out, text, depth),
        _ => {
            push_scalar(out, value);
            out.push('\n');
        }
    }
}

fn has_entries(value: View<'_>) -> bool {
    match value {
        View::List(list) => !list.is_empty(),
        View::Map(map) => !map.is_empty(),
        _ => false,
    }
}

fn push_indent(out: &mut String, depth: usize) {
    (0..depth).for_each(|_| out.push_str("  "));
}

fn push_key(out: &mut String, key: &str, depth: usize) {
    let start = out.len();
    push_string(out, key);
    if out.len() - start > LONGEST_IMPLICIT_KEY {
        out.insert_str(start, "? ");
        out.push('\n');
        push_indent(out, depth);
    }
    out.push(':');
}

fn push_scalar(out: &mut String, value: View<'_>) {
    match value {
        View::Str(text) => push_string(out, text),
        View::Float(f64::INFINITY) => out.push_str(".inf"),
        View::Float(f64::NEG_INFINITY) => out.push_str("-.inf"),
        View::Float(number) => {
            let start = out.len();
            push_float(out, number);
            // YAML 1.1 takes `1e21` for a string: it wants a point, and a sign on the exponent.
            if let Some(at) = out[start..].find('e').map(|at| start + at) {
                if !out[at..].contains('-') {
                    out.insert(at + 1, '+');
                }
                if !out[start..at].contains('.') {
                    out.insert_str(at, ".0");
                }
            }
        }
        // Null, bools, ints and empty collections are spelt as in WCL.
        _ => value.push_wcl(out),
    }
}

/// Characters that YAML forbids, or that 1.1 takes for line breaks.
fn needs_escape(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

/// Numbers, dates and indicators never start with a letter or `/`, so only a few such texts are unsafe.
fn is_safe_unquoted(text: &str) -> bool {
    let is_bare_exponent = text.strip_prefix(['e', 'E']).is_some_and(|rest| {
        !rest.is_empty() && rest.bytes().all(|byte| byte.is_ascii_digit() || byte == b'+' || byte == b'-')
    });
    text.trim_start_matches('_').starts_with(|first: char| first.is_alphabetic() || first == '/')
        && !text.ends_with(|last: char| last == ':' || last.is_whitespace())
        && !text.contains(needs_escape)
        && !text.split(':').skip(1).any(|after| after.starts_with(char::is_whitespace))
        && !text.contains(" #")
        && !is_bare_exponent
        && !RESERVED.iter().any(|word| word.eq_ignore_ascii_case(text))
}

fn push_string(out: &mut String, text: &str) {
    if is_safe_unquoted(text) { out.push_str(text) } else { push_double_quoted(out, text) }
}

/// A quoted string whose escapes YAML and TOML share.
pub fn push_double_quoted(out: &mut String, text: &str) {
    out.push('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => out.extend(['\\', character]),
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            _ if needs_escape(character) => drop(write!(out, "\\u{:04X}", character as u32)),
            _ => out.push(character),
        }
    }
    out.push('"');
}

/// Several lines, with no white space that a block's indentation or an editor would swallow.
fn suits_literal_block(text: &str) -> bool {
    text.trim_end_matches('\n').contains('\n')
        && !text.starts_with(char::is_whitespace)
        && !text.ends_with("\n\n")
        && text.split('\n').all(|line| !line.contains(needs_escape) && !line.ends_with(char::is_whitespace))
}

fn push_literal_block(out: &mut String, text: &str, depth: usize) {
    out.push_str(if text.ends_with('\n') { "|\n" } else { "|-\n" });
    for line in text.lines() {
        push_indent(out, if line.is_empty() { 0 } else { depth });
        out.push_str(line);
        out.push('\n');
    }
}
