//! Values as YAML that readers of both 1.1 and 1.2 take the same way.

use std::fmt::Write;
use std::io;

use crate::data::tags::{PLAIN_MAP, is_merged_by_others, split_tag};
use crate::data::{ListView, MapView, View, push_float};

/// Readers look no further than 1024 characters for a key's `:`.
const LONGEST_IMPLICIT_KEY: usize = 1000;

/// Words that some version reads as a bool or null.
const RESERVED: [&str; 9] = ["y", "n", "yes", "no", "on", "off", "true", "false", "null"];

/// How much text is gathered before it goes to the sink.
const CHUNK: usize = 32 * 1024;

struct YamlWriter<'a> {
    out: String,
    sink: Option<&'a mut dyn io::Write>,
    /// By the end of a key's number: the last such key that needed no quotes.
    plain_keys: [u32; KEYS_KEPT],
}

const KEYS_KEPT: usize = 256;

/// `value` as a YAML document in block style, with a final line break.
pub fn to_yaml(value: View<'_>) -> String {
    YamlWriter::gather(|writer| writer.node(value, 0))
}

/// Each element as a document, after a `---` line, as `kubectl apply` takes it. An empty list gives no text.
pub fn to_yaml_stream(documents: ListView<'_>) -> String {
    YamlWriter::gather(|writer| writer.stream(documents))
}

/// Writes the text of [`to_yaml`] in chunks.
pub fn write_yaml(value: View<'_>, sink: &mut dyn io::Write) -> io::Result<()> {
    let mut writer = YamlWriter { out: String::new(), sink: Some(sink), plain_keys: [u32::MAX; KEYS_KEPT] };
    writer.node(value, 0).and_then(|()| writer.flush())
}

/// Writes the text of [`to_yaml_stream`] in chunks.
pub fn write_yaml_stream(documents: ListView<'_>, sink: &mut dyn io::Write) -> io::Result<()> {
    let mut writer = YamlWriter { out: String::new(), sink: Some(sink), plain_keys: [u32::MAX; KEYS_KEPT] };
    writer.stream(documents).and_then(|()| writer.flush())
}

impl YamlWriter<'_> {
    fn gather(write: impl FnOnce(&mut Self) -> io::Result<()>) -> String {
        let mut writer = Self { out: String::new(), sink: None, plain_keys: [u32::MAX; KEYS_KEPT] };
        write(&mut writer).expect("only a sink can fail");
        writer.out
    }

    fn stream(&mut self, documents: ListView<'_>) -> io::Result<()> {
        documents.iter().try_for_each(|document| {
            self.out.push_str("---\n");
            self.node(document, 0)
        })
    }

    /// Starts where the text ends, and finishes its last line. Further lines are indented by `depth` levels.
    fn node(&mut self, value: View<'_>, depth: usize) -> io::Result<()> {
        let value = self.tag_of(value).map_or(value, |(tag, content)| self.tag(tag, content, depth));
        self.content(value, depth)
    }

    /// As [`Self::node`], for what follows any tag.
    fn content(&mut self, value: View<'_>, depth: usize) -> io::Result<()> {
        match value {
            View::List(list) if !list.is_empty() => {
                for (index, element) in list.iter().enumerate() {
                    self.start_entry(index, depth)?;
                    self.out.push_str("- ");
                    match has_entries(element) {
                        true => self.node(element, depth + 1)?,
                        false => push_leaf(&mut self.out, element, depth + 1),
                    }
                }
            }
            View::Map(map) if !map.is_empty() => {
                let parts = map.in_its_heap();
                for index in 0..map.len() {
                    self.start_entry(index, depth)?;
                    let entry = match parts {
                        Some((heap, keys, values)) if self.is_known_plain(keys[index].index()) => {
                            self.out.push_str(&heap[keys[index]]);
                            View::in_heap(heap, values[index])
                        }
                        _ => self.key_of(map, index, depth),
                    };
                    if !has_entries(entry) {
                        self.out.push_str(": ");
                        push_leaf(&mut self.out, entry, depth + 1);
                        continue;
                    }
                    let tagged = self.tag_of(entry);
                    if tagged.is_some_and(|(tag, _)| tag != PLAIN_MAP) {
                        self.out.push_str(": ");
                    } else {
                        self.out.push_str(":\n");
                        push_indent(&mut self.out, depth + 1);
                    }
                    let content = tagged.map_or(entry, |(tag, content)| self.tag(tag, content, depth + 1));
                    self.content(content, depth + 1)?;
                }
            }
            _ => push_leaf(&mut self.out, value, depth),
        }
        Ok(())
    }

    /// Writes the key of an entry, and gives its value.
    #[inline(never)]
    fn key_of<'v>(&mut self, map: MapView<'v>, index: usize, depth: usize) -> View<'v> {
        let (key, entry) = map.entry(index);
        if let Some(number) = key.id.filter(|_| key.text.len() <= LONGEST_IMPLICIT_KEY && is_plainly_safe(key.text)) {
            self.plain_keys[number % KEYS_KEPT] = number as u32;
        }
        match key.text {
            "<<" if is_merged_by_others(entry) => self.out.push_str("<<"),
            key => push_key(&mut self.out, key, depth),
        }
        entry
    }

    #[inline(always)]
    fn is_known_plain(&self, key: usize) -> bool {
        self.plain_keys[key % KEYS_KEPT] == key as u32
    }

    /// As [`split_tag`]. A key that needs no quotes is no tag.
    #[inline(always)]
    fn tag_of<'v>(&self, value: View<'v>) -> Option<(&'v str, View<'v>)> {
        let View::Map(map) = value else { return None };
        let is_plain = || map.in_its_heap().is_some_and(|(_, keys, _)| self.is_known_plain(keys[0].index()));
        if map.len() != 1 || is_plain() { None } else { split_tag(value) }
    }

    /// Writes a tag, up to where its content starts.
    #[cold]
    fn tag<'v>(&mut self, tag: &str, content: View<'v>, depth: usize) -> View<'v> {
        if tag != PLAIN_MAP {
            self.out.extend([tag, if has_entries(content) { "\n" } else { " " }]);
            push_indent(&mut self.out, if has_entries(content) { depth } else { 0 });
        }
        content
    }

    #[inline(always)]
    fn start_entry(&mut self, index: usize, depth: usize) -> io::Result<()> {
        if index > 0 {
            push_indent(&mut self.out, depth);
        }
        if self.out.len() >= CHUNK { self.flush() } else { Ok(()) }
    }

    #[inline(never)]
    fn flush(&mut self) -> io::Result<()> {
        if let Some(sink) = &mut self.sink {
            sink.write_all(self.out.as_bytes())?;
            self.out.clear();
        }
        Ok(())
    }
}

/// A value without entries, to the end of its last line.
fn push_leaf(out: &mut String, value: View<'_>, depth: usize) {
    match value {
        View::Str(text) if is_plainly_safe(text) => out.push_str(text),
        View::Str(text) if depth > 0 && suits_literal_block(text) => return push_literal_block(out, text, depth),
        View::Int(number) => out.push_str(itoa::Buffer::new().format(number)),
        _ => push_scalar(out, value),
    }
    out.push('\n');
}

fn has_entries(value: View<'_>) -> bool {
    match value {
        View::List(list) => !list.is_empty(),
        View::Map(map) => !map.is_empty(),
        _ => false,
    }
}

#[inline(always)]
fn push_indent(out: &mut String, depth: usize) {
    // A copy of fixed length is one instruction; it is then cut to size.
    let end = out.len() + depth * 2;
    while out.len() < end {
        out.push_str("                ");
    }
    out.truncate(end);
}

fn push_key(out: &mut String, key: &str, depth: usize) {
    let start = out.len();
    if is_plainly_safe(key) {
        out.push_str(key)
    } else {
        push_string(out, key)
    }
    if out.len() - start > LONGEST_IMPLICIT_KEY {
        out.insert_str(start, "? ");
        out.push('\n');
        push_indent(out, depth);
    }
}

pub(super) fn push_scalar(out: &mut String, value: View<'_>) {
    match value {
        View::Str(text) => push_string(out, text),
        View::Float(f64::INFINITY) => out.push_str(".inf"),
        View::Float(f64::NEG_INFINITY) => out.push_str("-.inf"),
        View::Float(number) => {
            let start = out.len();
            push_float(out, number);
            // YAML 1.1 takes `1e21` for a string: it wants a point, and a sign on the exponent.
            if let Some(at) = out.as_bytes()[start..].iter().position(|&byte| byte == b'e').map(|at| start + at) {
                if !out[at..].contains('-') {
                    out.insert(at + 1, '+');
                }
                if !out[start..at].contains('.') {
                    out.insert_str(at, ".0");
                }
            }
        }
        // Null, bools and empty collections are spelt as in WCL.
        _ => value.push_wcl(out),
    }
}

/// Characters that YAML forbids, or that 1.1 takes for line breaks.
fn needs_escape(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

/// For each byte, whether it is ASCII that means nothing to YAML once a string has begun.
const IS_HARMLESS: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], b' ');
    while byte <= b'~' {
        table[byte as usize] = byte != b':' && byte != b'#';
        byte += 1;
    }
    table
};

/// A quick test that most texts pass, and only those that are [`is_safe_unquoted`].
#[inline]
fn is_plainly_safe(text: &str) -> bool {
    let bytes = text.as_bytes();
    let starts_well = match bytes {
        [] | [.., b' ' | b':'] | [b'e' | b'E', b'0'..=b'9' | b'+' | b'-', ..] => false,
        [b'y' | b'n' | b'o' | b't' | b'f' | b'Y' | b'N' | b'O' | b'T' | b'F', ..] => {
            bytes.len() > 5 || !is_reserved(text)
        }
        [first, ..] => first.is_ascii_alphabetic() || *first == b'/',
    };
    let is_harmless = |(at, &byte): (usize, &u8)| {
        IS_HARMLESS[usize::from(byte)] || (byte == b':' && bytes.get(at + 1) != Some(&b' '))
    };
    starts_well
        && (bytes.iter().all(|&byte| IS_HARMLESS[usize::from(byte)]) || bytes.iter().enumerate().all(is_harmless))
}

fn is_reserved(text: &str) -> bool {
    RESERVED.iter().any(|word| word.eq_ignore_ascii_case(text))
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
        && !is_reserved(text)
}

fn push_string(out: &mut String, text: &str) {
    if is_safe_unquoted(text) { out.push_str(text) } else { push_double_quoted(out, text) }
}

/// A quoted string whose escapes YAML and TOML share.
pub fn push_double_quoted(out: &mut String, text: &str) {
    out.push('"');
    let plain = text.bytes().take_while(|byte| matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\')).count();
    out.push_str(&text[..plain]);
    for character in text[plain..].chars() {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::value::Value;

    #[test]
    fn the_quick_test_passes_only_safe_texts() {
        let pieces =
            ["", "a", "e", "E", "1", "-", "/", "_", " ", ":", "#", "\n", "\t", "\u{7f}", "é", "\u{a0}", "No", "false"];
        for a in pieces {
            for text in pieces.iter().flat_map(|b| pieces.map(|c| format!("{a}{b}{c}"))) {
                for text in [format!("{text}x"), text] {
                    assert!(!is_plainly_safe(&text) || is_safe_unquoted(&text), "{text:?}");
                }
            }
        }
        assert!(is_plainly_safe("https://example.com:80/a b"));
    }

    #[test]
    fn chunks_make_up_the_same_text() {
        let row = |number| Value::List(vec![Value::Int(number), Value::Float(1e21), "a\nb".into()]);
        let rows = Value::List((0..5000).map(row).collect());
        let View::List(list) = View::from(&rows) else { unreachable!() };
        let (mut document, mut stream) = (Vec::new(), Vec::new());
        write_yaml(View::List(list), &mut document).unwrap();
        write_yaml_stream(list, &mut stream).unwrap();
        assert!(document.len() > CHUNK * 2);
        assert_eq!(document, to_yaml(View::List(list)).as_bytes());
        assert_eq!(stream, to_yaml_stream(list).as_bytes());
    }
}
