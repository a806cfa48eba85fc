//! Values to JSON text.

use std::io;

use crate::data::{View, with_float_text};

/// How much text is gathered before it goes to the sink.
const CHUNK: usize = 32 * 1024;

struct JsonWriter<'a> {
    bytes: Vec<u8>,
    sink: Option<&'a mut dyn io::Write>,
    pretty: bool,
    /// By the end of a key's number: that number, and how the key was last written.
    keys: Vec<(usize, WrittenKey)>,
}

/// A short key with its quotes and colon, padded so that it is copied in one go; the last byte is its length.
type WrittenKey = [u8; 32];

const KEYS_KEPT: usize = 64;
/// The keys of a larger map are seldom met again.
const MOST_FIELDS: usize = 32;
/// A shorter text is not worth keeping keys for.
const BYTES_BEFORE_KEEPING: usize = 512;

fn needs_escape(byte: u8) -> bool {
    byte < 0x20 || byte == b'"' || byte == b'\\'
}

/// Whether no byte needs an escape. It looks at eight at a time.
#[inline(always)]
fn is_plain(text: &[u8]) -> bool {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    let has_byte_below = |word: u64, bound: u64| word.wrapping_sub(ONES * bound) & !word & (ONES * 0x80);
    let is_plain_word = |word: u64| {
        has_byte_below(word, 0x20) | has_byte_below(word ^ (ONES * 0x22), 1) | has_byte_below(word ^ (ONES * 0x5C), 1)
            == 0
    };
    match (text.last_chunk::<8>(), text.first_chunk::<4>().zip(text.last_chunk::<4>())) {
        (Some(last), _) => {
            text.as_chunks::<8>().0.iter().chain([last]).all(|&word| is_plain_word(u64::from_ne_bytes(word)))
        }
        (None, Some((&first, &last))) => {
            is_plain_word(u64::from(u32::from_ne_bytes(first)) << 32 | u64::from(u32::from_ne_bytes(last)))
        }
        (None, None) => !text.iter().copied().any(needs_escape),
    }
}

/// A copy of fixed length is one instruction; it is then cut to size.
#[inline(always)]
fn push_start(bytes: &mut Vec<u8>, padded: &[u8; 32], length: usize) {
    let end = bytes.len() + length;
    bytes.extend_from_slice(padded);
    bytes.truncate(end);
}

impl JsonWriter<'_> {
    #[inline(always)]
    fn push(&mut self, text: &str) {
        self.bytes.extend_from_slice(text.as_bytes());
    }

    #[inline(always)]
    fn value(&mut self, value: View<'_>, depth: usize) -> io::Result<()> {
        match value {
            View::Null => self.push("null"),
            View::Bool(true) => self.push("true"),
            View::Bool(false) => self.push("false"),
            View::Int(value) => self.push(itoa::Buffer::new().format(value)),
            View::Float(value) => with_float_text(value, |text| self.push(text)),
            View::Str(text) => self.string(text),
            View::List(list) => return self.list(list, depth),
            View::Map(map) => return self.map(map, depth),
        }
        Ok(())
    }

    fn list(&mut self, list: crate::data::ListView<'_>, depth: usize) -> io::Result<()> {
        self.push("[");
        for (index, element) in list.iter().enumerate() {
            self.separator(index, depth + 1)?;
            self.value(element, depth + 1)?;
        }
        self.close(b']', list.is_empty(), depth);
        Ok(())
    }

    fn map(&mut self, map: crate::data::MapView<'_>, depth: usize) -> io::Result<()> {
        self.push("{");
        if self.keys.is_empty() && self.bytes.len() > BYTES_BEFORE_KEEPING {
            self.keys = vec![(usize::MAX, WrittenKey::default()); KEYS_KEPT];
        }
        let parts = map.in_its_heap().filter(|_| map.len() <= MOST_FIELDS && !self.keys.is_empty());
        for index in 0..map.len() {
            self.separator(index, depth + 1)?;
            let entry = match parts {
                Some((heap, keys, values)) => {
                    match self.keys[keys[index].index() % KEYS_KEPT] {
                        (number, ref written) if number == keys[index].index() => {
                            push_start(&mut self.bytes, written, written[written.len() - 1].into())
                        }
                        _ => self.keep_key(keys[index].index(), &heap[keys[index]]),
                    }
                    View::in_heap(heap, values[index])
                }
                None => self.key_of(map, index),
            };
            self.value(entry, depth + 1)?;
        }
        self.close(b'}', map.is_empty(), depth);
        Ok(())
    }

    /// Writes the key of an entry, and gives its value.
    #[inline(never)]
    fn key_of<'v>(&mut self, map: crate::data::MapView<'v>, index: usize) -> View<'v> {
        let (key, entry) = map.entry(index);
        self.key(key.text);
        entry
    }

    #[inline]
    fn key(&mut self, text: &str) {
        self.open_string(text);
        if self.pretty { self.push("\": ") } else { self.push("\":") }
    }

    #[inline(never)]
    fn keep_key(&mut self, number: usize, text: &str) {
        let (start, mut written) = (self.bytes.len(), WrittenKey::default());
        self.key(text);
        let (length, [room @ .., last]) = (self.bytes.len() - start, &mut written);
        if let Some(room) = room.get_mut(..length) {
            room.copy_from_slice(&self.bytes[start..]);
            *last = length as u8;
            self.keys[number % KEYS_KEPT] = (number, written);
        }
    }

    #[inline(always)]
    fn separator(&mut self, index: usize, depth: usize) -> io::Result<()> {
        if index > 0 {
            self.bytes.push(b',');
        }
        self.new_line(depth);
        if self.bytes.len() >= CHUNK { self.flush() } else { Ok(()) }
    }

    fn close(&mut self, bracket: u8, is_empty: bool, depth: usize) {
        if !is_empty {
            self.new_line(depth);
        }
        self.bytes.push(bracket);
    }

    #[inline(always)]
    fn new_line(&mut self, depth: usize) {
        if self.pretty {
            const INDENTED: [u8; 32] = *b"\n                               ";
            push_start(&mut self.bytes, &INDENTED, (1 + depth * 2).min(INDENTED.len()));
            if 1 + depth * 2 > INDENTED.len() {
                self.bytes.resize(self.bytes.len() + 1 + depth * 2 - INDENTED.len(), b' ');
            }
        }
    }

    #[inline(never)]
    fn flush(&mut self) -> io::Result<()> {
        if let Some(sink) = &mut self.sink {
            sink.write_all(&self.bytes)?;
            self.bytes.clear();
        }
        Ok(())
    }

    fn string(&mut self, text: &str) {
        self.open_string(text);
        self.bytes.push(b'"');
    }

    /// All of a string but its closing quote.
    #[inline(always)]
    fn open_string(&mut self, text: &str) {
        self.bytes.push(b'"');
        if is_plain(text.as_bytes()) { self.push(text) } else { self.escaped(text) }
    }

    #[inline(never)]
    fn escaped(&mut self, mut rest: &str) {
        while let Some(at) = rest.bytes().position(needs_escape) {
            self.push(&rest[..at]);
            match rest.as_bytes()[at] {
                b'"' => self.push("\\\""),
                b'\\' => self.push("\\\\"),
                b'\n' => self.push("\\n"),
                b'\r' => self.push("\\r"),
                b'\t' => self.push("\\t"),
                0x08 => self.push("\\b"),
                0x0C => self.push("\\f"),
                control => {
                    self.push(if control < 0x10 { "\\u000" } else { "\\u001" });
                    self.bytes.push(b"0123456789abcdef"[usize::from(control & 0xF)]);
                }
            }
            rest = &rest[at + 1..];
        }
        self.push(rest);
    }
}

/// Writes `value` in chunks, compact or indented by two spaces, without a final line break.
pub fn write_json(value: View<'_>, pretty: bool, sink: &mut dyn io::Write) -> io::Result<()> {
    let mut writer = JsonWriter { bytes: Vec::new(), sink: Some(sink), pretty, keys: Vec::new() };
    writer.value(value, 0)?;
    writer.flush()
}

/// `value` as compact JSON.
pub fn to_json(value: View<'_>) -> String {
    let mut writer = JsonWriter { bytes: Vec::with_capacity(128), sink: None, pretty: false, keys: Vec::new() };
    writer.value(value, 0).expect("only a sink can fail");
    String::from_utf8(writer.bytes).expect("only whole characters are written")
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_quick_scan_agrees_with_the_slow_one_at_every_position() {
        for (length, byte) in (1..20).flat_map(|length| (0..=255).map(move |byte| (length, byte))) {
            for position in 0..length {
                let mut text = vec![b'a'; length];
                text[position] = byte;
                assert_eq!(super::is_plain(&text), !super::needs_escape(byte), "{text:?}");
            }
        }
    }
}
