//! Values as they cross to and from JavaScript; `tape.ts` is the other end.
//!
//! A call into a JavaScript engine costs more than building a value in JavaScript does. So a whole tree crosses at
//! once, as numbers in prefix order, with its strings beside them. Nothing is printed, escaped or parsed on the way.

use wcl::__private::bindings::{Key, View, with_stack};
use wcl::Value;

/// A cell is `payload * TAGS + tag`.
pub const TAGS: usize = 8;
/// The payload is 0 for null, 1 for false and 2 for true.
pub const CONSTANT: usize = 0;
/// The next cell is an int that a double holds exactly.
pub const INT: usize = 1;
/// The next cell is a float.
pub const FLOAT: usize = 2;
/// The next two cells are the signed high half and the unsigned low half of an int.
const BIG_INT: usize = 3;
/// The payload is the length of the next string in UTF-16 units.
pub const TEXT: usize = 4;
/// The payload is the number of elements that follow.
pub const LIST: usize = 5;
/// The payload is the number of keys that follow, each before its value.
pub const MAP: usize = 6;
/// The payload counts to an earlier key among those that were written as text.
const KNOWN_KEY: usize = 7;

const MAX_SAFE_INTEGER: u64 = (1 << 53) - 1;
/// JavaScript keeps a whole text alive for the sake of one slice, so texts stay small.
const TEXT_BYTES: usize = 16 << 10;

/// A tape this short cannot nest deeply enough to strain a worker's stack.
const FEW_CELLS: usize = 32;

/// One value, flattened.
#[derive(Debug)]
pub struct Tape {
    pub cells: Vec<f64>,
    /// From JavaScript, one for each string. To JavaScript, runs of whole strings, which it slices.
    pub texts: Vec<String>,
}

impl Tape {
    /// A list of two. Only one of them may be in a document, as keys' IDs differ between documents.
    pub(crate) fn pair(first: View<'_>, second: View<'_>) -> Self {
        let mut writer = Writer::default();
        writer.cell(LIST, 2);
        writer.value(first);
        writer.value(second);
        writer.finish()
    }

    /// The value that JavaScript wrote.
    pub(crate) fn into_value(self) -> Value {
        let is_shallow = self.cells.len() <= FEW_CELLS;
        let value = || read(&mut self.cells.into_iter(), &mut self.texts.into_iter());
        if is_shallow { value() } else { with_stack(value) }.expect("a tape holds a whole value")
    }
}

fn read(cells: &mut impl Iterator<Item = f64>, texts: &mut impl Iterator<Item = String>) -> Option<Value> {
    let cell = cells.next()? as usize;
    let payload = cell / TAGS;
    Some(match cell % TAGS {
        CONSTANT if payload == 0 => Value::Null,
        CONSTANT => Value::Bool(payload == 2),
        INT => Value::Int(cells.next()? as i64),
        FLOAT => Value::Float(cells.next()?),
        BIG_INT => Value::Int(((cells.next()? as i64) << 32) | cells.next()? as i64),
        TEXT => Value::String(texts.next()?),
        LIST => Value::List((0..payload).map(|_| read(cells, texts)).collect::<Option<_>>()?),
        MAP => Value::Map((0..payload).map(|_| Some((texts.next()?, read(cells, texts)?))).collect::<Option<_>>()?),
        _ => return None,
    })
}

impl From<View<'_>> for Tape {
    fn from(view: View<'_>) -> Self {
        let mut writer = Writer::default();
        writer.value(view);
        writer.finish()
    }
}

impl From<Value> for Tape {
    fn from(value: Value) -> Self {
        View::from(&value).into()
    }
}

#[derive(Default)]
struct Writer {
    cells: Vec<f64>,
    texts: Vec<String>,
    /// The run of strings that is still growing.
    text: String,
    /// By [`Key::id`], where that key stands among those written as text.
    known_keys: Vec<Option<u32>>,
    key_count: u32,
}

impl Writer {
    fn finish(mut self) -> Tape {
        self.texts.push(self.text);
        Tape { cells: self.cells, texts: self.texts }
    }

    fn cell(&mut self, tag: usize, payload: usize) {
        self.cells.push(payload as f64 * TAGS as f64 + tag as f64);
    }

    fn value(&mut self, view: View<'_>) {
        match view {
            View::Null => self.cell(CONSTANT, 0),
            View::Bool(value) => self.cell(CONSTANT, 1 + usize::from(value)),
            View::Int(value) if value.unsigned_abs() <= MAX_SAFE_INTEGER => {
                self.cells.extend([INT as f64, value as f64]);
            }
            View::Int(value) => self.cells.extend([BIG_INT as f64, (value >> 32) as f64, f64::from(value as u32)]),
            View::Float(value) => self.cells.extend([FLOAT as f64, value]),
            View::Str(text) => self.string(text),
            View::List(list) => {
                self.cell(LIST, list.len());
                list.iter().for_each(|element| self.value(element));
            }
            View::Map(map) => {
                self.cell(MAP, map.len());
                for (key, value) in map.iter() {
                    self.key(key);
                    self.value(value);
                }
            }
        }
    }

    fn string(&mut self, string: &str) {
        self.cell(TEXT, if string.is_ascii() { string.len() } else { string.encode_utf16().count() });
        if self.text.len() + string.len() > TEXT_BYTES && !string.is_empty() {
            self.texts.push(std::mem::take(&mut self.text));
        }
        self.text.push_str(string);
    }

    fn key(&mut self, key: Key<'_>) {
        if let Some(id) = key.id {
            if self.known_keys.len() <= id {
                self.known_keys.resize(id + 1, None);
            }
            if let Some(position) = self.known_keys[id] {
                return self.cell(KNOWN_KEY, position as usize);
            }
            self.known_keys[id] = Some(self.key_count);
        }
        self.key_count += 1;
        self.string(key.text);
    }
}
