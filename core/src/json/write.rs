//! Values to JSON text.

use std::io;

use crate::output::{View, push_float};

/// How much text is gathered before it goes to the sink.
const CHUNK: usize = 32 * 1024;

struct Writer<'a> {
    text: String,
    sink: Option<&'a mut dyn io::Write>,
    pretty: bool,
}

impl Writer<'_> {
    fn value(&mut self, value: View<'_>, depth: usize) -> io::Result<()> {
        match value {
            View::Null => self.text.push_str("null"),
            View::Bool(value) => self.text.push_str(if value { "true" } else { "false" }),
            View::Int(value) => self.text.push_str(itoa::Buffer::new().format(value)),
            View::Float(value) => push_float(&mut self.text, value),
            View::Str(text) => self.string(text),
            View::List(list) => {
                self.text.push('[');
                for (index, element) in list.iter().enumerate() {
                    self.separator(index, depth + 1)?;
                    self.value(element, depth + 1)?;
                }
                self.close(']', list.is_empty(), depth);
            }
            View::Map(map) => {
                self.text.push('{');
                for (index, (key, entry)) in map.iter().enumerate() {
                    self.separator(index, depth + 1)?;
                    self.string(key.text);
                    self.text.push(':');
                    if self.pretty {
                        self.text.push(' ');
                    }
                    self.value(entry, depth + 1)?;
                }
                self.close('}', map.is_empty(), depth);
            }
        }
        Ok(())
    }

    #[inline]
    fn separator(&mut self, index: usize, depth: usize) -> io::Result<()> {
        if index > 0 {
            self.text.push(',');
        }
        self.new_line(depth);
        if self.text.len() >= CHUNK { self.flush() } else { Ok(()) }
    }

    fn close(&mut self, bracket: char, is_empty: bool, depth: usize) {
        if !is_empty {
            self.new_line(depth);
        }
        self.text.push(bracket);
    }

    #[inline]
    fn new_line(&mut self, depth: usize) {
        if self.pretty {
            self.text.push('\n');
            (0..depth).for_each(|_| self.text.push_str("  "));
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        if let Some(sink) = &mut self.sink {
            sink.write_all(self.text.as_bytes())?;
            self.text.clear();
        }
        Ok(())
    }

    fn string(&mut self, mut rest: &str) {
        self.text.push('"');
        while let Some(at) = rest.bytes().position(|byte| byte < 0x20 || byte == b'"' || byte == b'\\') {
            self.text.push_str(&rest[..at]);
            match rest.as_bytes()[at] {
                b'"' => self.text.push_str("\\\""),
                b'\\' => self.text.push_str("\\\\"),
                b'\n' => self.text.push_str("\\n"),
                b'\r' => self.text.push_str("\\r"),
                b'\t' => self.text.push_str("\\t"),
                0x08 => self.text.push_str("\\b"),
                0x0C => self.text.push_str("\\f"),
                control => {
                    self.text.push_str(if control < 0x10 { "\\u000" } else { "\\u001" });
                    self.text.push(b"0123456789abcdef"[usize::from(control & 0xF)] as char);
                }
            }
            rest = &rest[at + 1..];
        }
        self.text.push_str(rest);
        self.text.push('"');
    }
}

/// Writes `value` in chunks, compact or indented by two spaces, without a final line break.
pub fn write_json(value: View<'_>, pretty: bool, sink: &mut dyn io::Write) -> io::Result<()> {
    let mut writer = Writer { text: String::new(), sink: Some(sink), pretty };
    writer.value(value, 0)?;
    writer.flush()
}

/// `value` as compact JSON.
pub fn to_json(value: View<'_>) -> String {
    let mut writer = Writer { text: String::new(), sink: None, pretty: false };
    writer.value(value, 0).expect("only a sink can fail");
    writer.text
}
