//! A diff as text for people. Changes that have the same causes stand together, above those.

use indexmap::IndexMap;

use super::align::pair_lines;
use super::report::{Change, Diff, Kind, Site};
use crate::base::diagnostic::printable;
use crate::base::text::is_name;
use crate::base::value::Value;
use crate::check::SENSITIVE;
use crate::data::View;

/// A value that is longer than this has its parts on lines of their own.
const WIDTH: usize = 80;

/// The unchanged lines that are shown around a changed one, in a string of several lines.
const CONTEXT: usize = 2;

const RED: &str = "31";
const GREEN: &str = "32";
const YELLOW: &str = "33";
const FAINT: &str = "2";

struct Page {
    text: String,
    has_color: bool,
}

impl Diff {
    /// `old_prefix` goes before the names of the old side's files, as `HEAD:` does.
    pub fn to_text(&self, old_prefix: &str, has_color: bool) -> String {
        let mut groups = IndexMap::<(&[usize], bool), Vec<&Change>>::new();
        for change in &self.changes {
            groups.entry((&change.causes, change.has_more_causes)).or_default().push(change);
        }
        let mut page = Page { text: String::new(), has_color };
        for ((causes, has_more), changes) in groups {
            changes.into_iter().for_each(|change| page.change(change));
            let sites =
                causes.iter().flat_map(|&cause| self.causes[cause].iter().zip([("was", old_prefix), ("now", "")]));
            let rows: Vec<_> =
                sites.filter_map(|(site, (word, prefix))| Some((word, columns(site.as_ref()?, prefix)))).collect();
            let width = rows.iter().map(|(_, (place, _))| place.chars().count()).max().unwrap_or(0);
            for (word, (place, text)) in rows {
                page.line(FAINT, format!("  {word} {place:width$}  {text}").trim_end());
            }
            if has_more {
                page.line(
                    FAINT,
                    if causes.is_empty() { "  the search for causes reached a limit" } else { "  and more" },
                );
            }
            page.text.push('\n');
        }
        let counts =
            Kind::ALL.map(|kind| (self.changes.iter().filter(|change| change.kind == kind).count(), kind.word()));
        let counts: Vec<String> =
            counts.iter().filter(|(count, _)| *count > 0).map(|(count, word)| format!("{count} {word}")).collect();
        if counts.is_empty() { page.text } else { page.text + &counts.join(", ") + "\n" }
    }
}

fn columns(site: &Site, prefix: &str) -> (String, String) {
    match site {
        Site::Line { file, line, text } => (format!("{prefix}{file}:{line}"), text.clone().unwrap_or_default()),
        Site::Variable { name, text } => {
            ("variable".to_owned(), text.as_ref().map_or(name.clone(), |text| format!("{name} = {text}")))
        }
    }
}

fn key_text(key: &str) -> String {
    if is_name(key) { key.to_owned() } else { View::Str(key).to_wcl() }
}

/// A value as WCL on one line, but for its masks.
fn flat(value: &Value) -> String {
    match value {
        Value::String(text) if text == SENSITIVE => text.clone(),
        Value::List(elements) => format!("[{}]", elements.iter().map(flat).collect::<Vec<_>>().join(", ")),
        Value::Map(entries) if !entries.is_empty() => {
            let entries: Vec<_> =
                entries.iter().map(|(key, value)| format!("{} = {}", key_text(key), flat(value))).collect();
            format!("{{ {} }}", entries.join(", "))
        }
        _ => View::from(value).to_wcl(),
    }
}

impl Page {
    fn line(&mut self, color: &str, text: &str) {
        let text = printable(text);
        self.text += &if self.has_color { format!("\x1b[{color}m{text}\x1b[0m\n") } else { text + "\n" };
    }

    fn change(&mut self, change: &Change) {
        let mut subject = if change.path.is_empty() { "the result".to_owned() } else { change.path.clone() };
        subject.extend(change.element.as_ref().map(|name| format!(" ({name})")));
        match &change.values {
            [Some(old), Some(new)] if change.kind == Kind::Reordered => {
                self.line(YELLOW, &format!("~ {subject}: reordered, {} -> {}", flat(old), flat(new)))
            }
            [Some(_), Some(_)] if change.is_masked => self.line(YELLOW, &format!("~ {subject}: {SENSITIVE} changed")),
            [Some(Value::String(old)), Some(Value::String(new))] if old.contains('\n') && new.contains('\n') => {
                self.line(YELLOW, &format!("~ {subject}:"));
                self.changed_lines([old, new]);
            }
            [Some(old), Some(new)] if flat(old).len().max(flat(new).len()) <= WIDTH => {
                self.line(YELLOW, &format!("~ {subject}: {} -> {}", flat(old), flat(new)))
            }
            [Some(old), Some(new)] => {
                self.line(YELLOW, &format!("~ {subject}:"));
                self.value(RED, "    - ", "", old);
                self.value(GREEN, "    + ", "", new);
            }
            [Some(old), None] => self.value(RED, "- ", &format!("{subject}: "), old),
            [None, Some(new)] => self.value(GREEN, "+ ", &format!("{subject}: "), new),
            [None, None] => {}
        }
    }

    /// A value after `head`, with `margin` before each of its lines.
    fn value(&mut self, color: &str, margin: &str, head: &str, value: &Value) {
        let (text, inner) = (flat(value), format!("{margin}  "));
        match value {
            Value::List(elements) if text.len() > WIDTH => {
                self.line(color, &format!("{margin}{head}["));
                elements.iter().for_each(|element| self.value(color, &inner, "", element));
                self.line(color, &format!("{margin}]"));
            }
            Value::Map(entries) if text.len() > WIDTH => {
                self.line(color, &format!("{margin}{head}{{"));
                entries
                    .iter()
                    .for_each(|(key, value)| self.value(color, &inner, &format!("{} = ", key_text(key)), value));
                self.line(color, &format!("{margin}}}"));
            }
            _ => self.line(color, &format!("{margin}{head}{text}")),
        }
    }

    fn changed_lines(&mut self, texts: [&str; 2]) {
        let lines = texts.map(|text| text.split('\n').collect::<Vec<_>>());
        let mut rows = pair_lines(&lines).merged();
        let is_kept = |row: &[Option<usize>; 2]| row.iter().all(Option::is_some);
        // What follows the last line break is no line.
        rows.pop_if(|row| is_kept(row) && texts[1].ends_with('\n'));
        let mut is_skipping = false;
        for (position, row) in rows.iter().enumerate() {
            let is_near =
                !rows[position.saturating_sub(CONTEXT)..rows.len().min(position + CONTEXT + 1)].iter().all(is_kept);
            match *row {
                _ if !is_near && is_skipping => {}
                _ if !is_near => self.line(FAINT, "      …"),
                [Some(old), None] => self.line(RED, &format!("    - {}", lines[0][old])),
                [None, Some(new)] => self.line(GREEN, &format!("    + {}", lines[1][new])),
                [old, _] => self.line(FAINT, format!("      {}", old.map_or("", |old| lines[0][old])).trim_end()),
            }
            is_skipping = !is_near;
        }
    }
}
