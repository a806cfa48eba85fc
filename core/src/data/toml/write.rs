//! Values as TOML 1.0, which has no null.

use toml::de::DeValue;

use crate::base::text::is_id_byte;
use crate::base::watchdog::Watchdog;
use crate::data::tags::{TIMESTAMP, split_tag};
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
    write_toml_until(root, Watchdog::default())
}

/// As [`write_toml`]. It also fails if the watchdog fires.
pub fn write_toml_until(root: MapView<'_>, watchdog: Watchdog) -> Result<Toml<'_>, Vec<ValueStep<'_>>> {
    let mut writer = TomlWriter { watchdog, ..TomlWriter::default() };
    match writer.table(root, "") {
        Ok(()) => Ok(Toml { text: writer.out, first_nulls: writer.first_nulls, further_nulls: writer.further_nulls }),
        Err(Stopped) => Err(writer.path),
    }
}

/// Writing stopped at the writer's path: for a null in a list, or by the watchdog.
struct Stopped;

#[derive(Default)]
struct TomlWriter<'a> {
    out: String,
    watchdog: Watchdog,
    path: Vec<ValueStep<'a>>,
    first_nulls: Vec<Vec<ValueStep<'a>>>,
    further_nulls: usize,
}

/// The text of `{ "!!timestamp" = "1979-05-27" }`, if TOML takes it for a date or a time.
fn as_date(value: View<'_>) -> Option<&str> {
    let (TIMESTAMP, View::Str(text)) = split_tag(value)? else { return None };
    // Without brackets, the parser cannot be made to nest.
    let is_plain = text.bytes().all(|byte| byte.is_ascii_digit() || b"-+:. TtZz".contains(&byte));
    (is_plain && matches!(DeValue::parse(text).ok()?.get_ref(), DeValue::Datetime(_))).then_some(text)
}

fn is_table(value: View<'_>) -> bool {
    matches!(value, View::Map(_)) && as_date(value).is_none()
}

fn is_list_of_tables(list: ListView<'_>) -> bool {
    !list.is_empty() && list.iter().all(is_table)
}

/// Whether this entry of the table under `header` gets a header of its own.
fn is_section(header: &str, key: &str, value: View<'_>) -> bool {
    header.len() + key.len() <= LONGEST_HEADER
        && match value {
            View::List(list) => is_list_of_tables(list),
            _ => is_table(value),
        }
}

fn push_key(out: &mut String, key: &str) {
    if !key.is_empty() && key.bytes().all(is_id_byte) { out.push_str(key) } else { push_double_quoted(out, key) }
}

impl<'a> TomlWriter<'a> {
    /// The contents of a table: its plain entries, and then its sections, as TOML demands.
    fn table(&mut self, map: MapView<'a>, header: &str) -> Result<(), Stopped> {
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

    fn section(&mut self, value: View<'a>, header: &str, [open, close]: [&str; 2]) -> Result<(), Stopped> {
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
    fn entry(&mut self, prefix: &str, key: &'a str, value: View<'a>) -> Result<bool, Stopped> {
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

    fn inline(&mut self, value: View<'a>) -> Result<(), Stopped> {
        if self.watchdog.tick() {
            return Err(Stopped);
        }
        if let Some(date) = as_date(value) {
            self.out.push_str(date);
            return Ok(());
        }
        match value {
            View::Null => return Err(Stopped),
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
