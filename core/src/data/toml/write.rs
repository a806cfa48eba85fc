//! Values as TOML 1.0, which has no null.

use crate::base::text::is_id_byte;
use crate::data::yaml::push_double_quoted;
use crate::data::{ListView, MapView, ValueStep, View};

/// Each header repeats its parent's, so tables under a longer one go inline, which keeps the output linear in size.
const LONGEST_HEADER: usize = 200;

/// How many nulls are named one by one.
const NAMED_NULLS: usize = 1000;

/// A TOML document, and the null entries that were left out of it.
pub struct Toml<'a> {
    pub text: String,
    pub first_nulls: Vec<Vec<ValueStep<'a>>>,
    pub further_nulls: usize,
}

/// It fails with the path of a null in a list.
pub fn write_toml(root: MapView<'_>) -> Result<Toml<'_>, Vec<ValueStep<'_>>> {
    let mut writer = TomlWriter::default();
    match writer.table(root, "") {
        Ok(()) => Ok(Toml { text: writer.out, first_nulls: writer.first_nulls, further_nulls: writer.further_nulls }),
        Err(NullInList) => Err(writer.path),
    }
}

/// Writing stopped, with the writer's path at the null.
struct NullInList;

#[derive(Default)]
struct TomlWriter<'a> {
    out: String,
    path: Vec<ValueStep<'a>>,
    first_nulls: Vec<Vec<ValueStep<'a>>>,
    further_nulls: usize,
}

fn is_list_of_maps(list: ListView<'_>) -> bool {
    !list.is_empty() && list.iter().all(|element| matches!(element, View::Map(_)))
}

/// Whether this entry of the table under `header` gets a header of its own.
fn is_section(header: &str, key: &str, value: View<'_>) -> bool {
    header.len() + key.len() <= LONGEST_HEADER
        && match value {
            View::Map(_) => true,
            View::List(list) => is_list_of_maps(list),
            _ => false,
        }
}

fn push_key(out: &mut String, key: &str) {
    if !key.is_empty() && key.bytes().all(is_id_byte) { out.push_str(key) } else { push_double_quoted(out, key) }
}

impl<'a> TomlWriter<'a> {
    /// The contents of a table: its plain entries, and then its sections, as TOML demands.
    fn table(&mut self, map: MapView<'a>, header: &str) -> Result<(), NullInList> {
        for (key, value) in map.iter().filter(|(key, value)| !is_section(header, key.text, *value)) {
            if self.entry("", key.text, value)? {
                self.out.push('\n');
            }
        }
        for (key, value) in map.iter().filter(|(key, value)| is_section(header, key.text, *value)) {
            let mut inner = if header.is_empty() { String::new() } else { format!("{header}.") };
            push_key(&mut inner, key.text);
            self.path.push(ValueStep::Key(key.text));
            self.section(value, &inner, ["[", "]\n"])?;
            self.path.pop();
        }
        Ok(())
    }

    fn section(&mut self, value: View<'a>, header: &str, [open, close]: [&str; 2]) -> Result<(), NullInList> {
        if let View::List(list) = value {
            for (index, element) in list.iter().enumerate() {
                self.path.push(ValueStep::Index(index));
                self.section(element, header, ["[[", "]]\n"])?;
                self.path.pop();
            }
        } else if let View::Map(map) = value {
            let is_implied =
                open == "[" && !map.is_empty() && map.iter().all(|(key, entry)| is_section(header, key.text, entry));
            if !is_implied {
                let gap = if self.out.is_empty() { "" } else { "\n" };
                self.out.extend([gap, open, header, close]);
            }
            self.table(map, header)?;
        }
        Ok(())
    }

    /// Writes `key = value` after `prefix`, and tells whether it did: a null is noted instead.
    fn entry(&mut self, prefix: &str, key: &'a str, value: View<'a>) -> Result<bool, NullInList> {
        self.path.push(ValueStep::Key(key));
        let is_written = !matches!(value, View::Null);
        if is_written {
            self.out.push_str(prefix);
            push_key(&mut self.out, key);
            self.out.push_str(" = ");
            self.inline(value)?;
        } else if self.first_nulls.len() < NAMED_NULLS {
            self.first_nulls.push(self.path.clone());
        } else {
            self.further_nulls += 1;
        }
        self.path.pop();
        Ok(is_written)
    }

    fn inline(&mut self, value: View<'a>) -> Result<(), NullInList> {
        match value {
            View::Null => return Err(NullInList),
            View::Str(text) => push_double_quoted(&mut self.out, text),
            View::Float(f64::INFINITY) => self.out.push_str("inf"),
            View::Float(f64::NEG_INFINITY) => self.out.push_str("-inf"),
            View::Bool(_) | View::Int(_) | View::Float(_) => value.push_wcl(&mut self.out),
            View::List(list) => {
                self.out.push('[');
                for (index, element) in list.iter().enumerate() {
                    self.out.push_str(if index == 0 { "" } else { ", " });
                    self.path.push(ValueStep::Index(index));
                    self.inline(element)?;
                    self.path.pop();
                }
                self.out.push(']');
            }
            View::Map(map) => {
                let mut is_open = false;
                for (key, entry) in map.iter() {
                    is_open |= self.entry(if is_open { ", " } else { "{ " }, key.text, entry)?;
                }
                self.out.push_str(if is_open { " }" } else { "{}" });
            }
        }
        Ok(())
    }
}
