//! Values to JSON text.

use std::io;

use crate::base::IS_BUILT_FOR_SIZE;
use crate::base::text::{Names, Str, Sym};
use crate::data::heap::{Heap, HeapValue};
use crate::data::{ListView, MapView, View, with_float_text};

/// How much text is gathered before it goes to the sink.
const CHUNK: usize = 32 * 1024;

struct JsonWriter<'a> {
    /// The text, and then room for more.
    bytes: Vec<u8>,
    length: usize,
    sink: Option<&'a mut dyn io::Write>,
    pretty: bool,
    /// By [`place_of`].
    keys: Vec<WrittenKey>,
}

/// A short key with its line break, quotes and colon, padded so that it is copied in one go.
#[derive(Clone, Copy)]
struct WrittenKey {
    /// See [`key_at`].
    of: u64,
    length: usize,
    text: [u8; KEY_BYTES],
}

const KEY_BYTES: usize = 48;
const KEYS_KEPT: usize = 128;
/// The keys of a larger map are seldom met again.
const MOST_FIELDS: usize = 32;
/// A shorter text is not worth keeping keys for.
const BYTES_BEFORE_KEEPING: usize = 1024;

/// One key may stand at several depths, as `name` does.
fn place_of(key: Sym, depth: usize) -> usize {
    (key.index() + depth * 19) % KEYS_KEPT
}

fn key_at(key: Sym, depth: usize) -> u64 {
    (depth as u64) << 32 | u64::from(key.0)
}

fn needs_escape(byte: u8) -> bool {
    (byte < 0x20) | (byte == b'"') | (byte == b'\\')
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

impl<'a> JsonWriter<'a> {
    fn new(sink: Option<&'a mut dyn io::Write>, pretty: bool) -> Self {
        Self { bytes: vec![0; 256], length: 0, sink, pretty, keys: Vec::new() }
    }

    /// Room after the text so far. A copy of fixed length into it is a few instructions, and may overshoot.
    #[inline(always)]
    fn room<const BYTES: usize>(&mut self) -> &mut [u8; BYTES] {
        self.make_room(BYTES);
        self.bytes[self.length..].first_chunk_mut().expect("there is room")
    }

    #[inline(always)]
    fn make_room(&mut self, bytes: usize) {
        #[cold]
        fn grow(buffer: &mut Vec<u8>, wanted: usize) {
            // Only what is about to be used is written, so the rest of a large buffer is not resident.
            buffer.resize(wanted + wanted.min(4096), 0);
        }
        if self.length + bytes > self.bytes.len() {
            grow(&mut self.bytes, self.length + bytes);
        }
    }

    #[inline(always)]
    fn push(&mut self, text: &str) {
        self.make_room(text.len());
        self.bytes[self.length..][..text.len()].copy_from_slice(text.as_bytes());
        self.length += text.len();
    }

    #[inline(always)]
    fn push_byte(&mut self, byte: u8) {
        *self.room() = [byte];
        self.length += 1;
    }

    #[inline(always)]
    fn value(&mut self, value: View<'_>, depth: usize) -> io::Result<()> {
        match value {
            View::Null => self.push("null"),
            View::Bool(true) => self.push("true"),
            View::Bool(false) => self.push("false"),
            View::Int(value) => self.int(value),
            View::Float(value) => with_float_text(value, |text| self.push(text)),
            View::Str(text) => self.string(text),
            View::List(list) => return self.list(list, depth),
            View::Map(map) => return self.map(map, depth),
        }
        Ok(())
    }

    fn list(&mut self, list: ListView<'_>, depth: usize) -> io::Result<()> {
        self.push_byte(b'[');
        for (index, element) in list.iter().enumerate() {
            self.separator(index, depth + 1)?;
            self.value(element, depth + 1)?;
        }
        self.close(b']', list.is_empty(), depth);
        Ok(())
    }

    #[inline(always)]
    fn map(&mut self, map: MapView<'_>, depth: usize) -> io::Result<()> {
        match map.in_its_heap().filter(|_| !IS_BUILT_FOR_SIZE) {
            Some((heap, keys, values)) if self.is_record(keys.len()) => self.record(heap, keys, values, depth),
            Some((heap, keys, values)) if !keys.is_empty() => self.entries(heap, keys, values, depth),
            _ => self.any_map(map, depth),
        }
    }

    /// Whether the keys of a map with so many are kept.
    #[inline(always)]
    fn is_record(&mut self, fields: usize) -> bool {
        #[cold]
        fn no_keys() -> Vec<WrittenKey> {
            vec![WrittenKey { of: u64::MAX, length: 0, text: [0; KEY_BYTES] }; KEYS_KEPT]
        }
        if self.keys.is_empty() && self.length > BYTES_BEFORE_KEEPING {
            self.keys = no_keys();
        }
        !self.keys.is_empty() && (1..=MOST_FIELDS).contains(&fields)
    }

    #[inline(never)]
    fn any_map(&mut self, map: MapView<'_>, depth: usize) -> io::Result<()> {
        self.push_byte(b'{');
        for index in 0..map.len() {
            let (key, entry) = map.entry(index);
            self.separator(index, depth + 1)?;
            self.key(key.text);
            self.value(entry, depth + 1)?;
        }
        self.close(b'}', map.is_empty(), depth);
        Ok(())
    }

    /// A small map that is not empty, whose keys will be met again.
    #[inline(never)]
    fn record(&mut self, heap: &Heap, keys: &[Sym], values: &[HeapValue], depth: usize) -> io::Result<()> {
        let mut separator = b'{';
        for (&key, value) in keys.iter().zip(values) {
            let known = self.keys.get(place_of(key, depth)).filter(|known| known.of == key_at(key, depth));
            match known.zip(self.bytes.get_mut(self.length..self.length + 1 + KEY_BYTES)) {
                Some((known, room)) => {
                    room[0] = separator;
                    room[1..].copy_from_slice(&known.text);
                    self.length += 1 + known.length;
                }
                None => self.keep_key(separator, heap, key, depth),
            }
            separator = b',';
            self.cell(heap, value, depth + 1)?;
        }
        self.close(b'}', false, depth);
        self.flush_if_full()
    }

    /// Any other that is not empty.
    #[inline(never)]
    fn entries(&mut self, heap: &Heap, keys: &[Sym], values: &[HeapValue], depth: usize) -> io::Result<()> {
        self.push_byte(b'{');
        for (index, (&key, value)) in keys.iter().zip(values).enumerate() {
            self.separator(index, depth + 1)?;
            self.name(&heap.texts.names, key);
            self.cell(heap, value, depth + 1)?;
        }
        self.close(b'}', false, depth);
        Ok(())
    }

    #[inline(never)]
    fn cells(&mut self, heap: &Heap, values: &[HeapValue], depth: usize) -> io::Result<()> {
        self.push_byte(b'[');
        for (index, value) in values.iter().enumerate() {
            self.separator(index, depth + 1)?;
            self.cell(heap, value, depth + 1)?;
        }
        self.close(b']', values.is_empty(), depth);
        Ok(())
    }

    #[inline(always)]
    fn cell(&mut self, heap: &Heap, value: &HeapValue, depth: usize) -> io::Result<()> {
        match *value {
            HeapValue::Str(text) if self.short_string(heap.texts.pool.as_bytes(), text) => {}
            HeapValue::Int(digit @ 0..=9) => self.push_byte(b'0' + digit as u8),
            HeapValue::Int(number) => self.int(number),
            HeapValue::List(list) => return self.cells(heap, &heap[list], depth),
            HeapValue::Map(map) if self.is_record(map.values.len()) => {
                return self.record(heap, heap.keys(map), &heap[map.values], depth);
            }
            _ => return self.other_cell(heap, value, depth),
        }
        Ok(())
    }

    #[inline(never)]
    fn other_cell(&mut self, heap: &Heap, value: &HeapValue, depth: usize) -> io::Result<()> {
        self.value(View::in_heap(heap, *value), depth)?;
        self.flush_if_full()
    }

    /// Copies a short string in one go, with whatever follows it in its `pool`, unless any of that needs an escape.
    #[inline(always)]
    fn short_string(&mut self, pool: &[u8], text: Str) -> bool {
        match text.len {
            0..=16 => self.padded_string::<16>(pool, text),
            17..=64 => self.padded_string::<64>(pool, text),
            _ => false,
        }
    }

    #[inline(always)]
    fn padded_string<const BYTES: usize>(&mut self, pool: &[u8], text: Str) -> bool {
        let (start, length) = (text.start as usize, text.len as usize);
        let places = pool.get(start..start + BYTES).zip(self.bytes.get_mut(self.length..self.length + BYTES + 2));
        // With no early exit, this is a few vector instructions.
        let is_plain = |padded: &[u8]| !padded.iter().fold(false, |any, &byte| any | needs_escape(byte));
        let Some((padded, room)) = places.filter(|(padded, _)| is_plain(padded)) else { return false };
        room[1..=BYTES].copy_from_slice(padded);
        (room[0], room[1 + length]) = (b'"', b'"');
        self.length += length + 2;
        true
    }

    #[inline(never)]
    fn int(&mut self, number: i64) {
        self.push(itoa::Buffer::new().format(number));
    }

    #[inline(always)]
    fn name(&mut self, names: &Names, key: Sym) {
        let (pool, text) = names.place_of(key);
        if !self.short_string(pool, text) {
            self.string(&names[key]);
        }
        self.colon();
    }

    #[inline]
    fn key(&mut self, text: &str) {
        self.string(text);
        self.colon();
    }

    #[inline(always)]
    fn colon(&mut self) {
        *self.room() = *b": ";
        self.length += 1 + usize::from(self.pretty);
    }

    #[inline(never)]
    fn keep_key(&mut self, separator: u8, heap: &Heap, key: Sym, depth: usize) {
        self.push_byte(separator);
        let start = self.length;
        self.new_line(depth + 1);
        self.name(&heap.texts.names, key);
        let (written, known) = (&self.bytes[start..self.length], &mut self.keys[place_of(key, depth)]);
        if let Some(room) = known.text.get_mut(..written.len()) {
            room.copy_from_slice(written);
            (known.of, known.length) = (key_at(key, depth), written.len());
        }
    }

    #[inline(always)]
    fn separator(&mut self, index: usize, depth: usize) -> io::Result<()> {
        if index > 0 {
            self.push_byte(b',');
        }
        self.new_line(depth);
        self.flush_if_full()
    }

    #[inline(always)]
    fn close(&mut self, bracket: u8, is_empty: bool, depth: usize) {
        if !is_empty {
            self.new_line(depth);
        }
        self.push_byte(bracket);
    }

    #[inline(always)]
    fn new_line(&mut self, depth: usize) {
        const INDENTED: [u8; 32] = *b"\n                               ";
        if self.pretty {
            *self.room() = INDENTED;
            self.length += (1 + depth * 2).min(INDENTED.len());
            (INDENTED.len()..1 + depth * 2).for_each(|_| self.push_byte(b' '));
        }
    }

    #[inline(always)]
    fn flush_if_full(&mut self) -> io::Result<()> {
        if self.length >= CHUNK && self.sink.is_some() { self.flush() } else { Ok(()) }
    }

    #[inline(never)]
    fn flush(&mut self) -> io::Result<()> {
        let text = &self.bytes[..std::mem::take(&mut self.length)];
        self.sink.as_mut().map_or(Ok(()), |sink| sink.write_all(text))
    }

    fn string(&mut self, text: &str) {
        self.push_byte(b'"');
        if is_plain(text.as_bytes()) {
            self.push(text)
        } else {
            self.escaped(text)
        }
        self.push_byte(b'"');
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
                    self.push_byte(b"0123456789abcdef"[usize::from(control & 0xF)]);
                }
            }
            rest = &rest[at + 1..];
        }
        self.push(rest);
    }
}

/// Writes `value` in chunks, compact or indented by two spaces, without a final line break.
pub fn write_json(value: View<'_>, pretty: bool, sink: &mut dyn io::Write) -> io::Result<()> {
    let mut writer = JsonWriter::new(Some(sink), pretty);
    writer.value(value, 0)?;
    writer.flush()
}

/// `value` as compact JSON.
pub fn to_json(value: View<'_>) -> String {
    let mut writer = JsonWriter::new(None, false);
    writer.value(value, 0).expect("only a sink can fail");
    writer.bytes.truncate(writer.length);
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
