//! Values as XML 1.0. A key is an element, `@name` an attribute and `#text` text; a list repeats its element.

use super::misfits::{LONGEST_JOINED_NAME, Written, scalar_text};
use super::{MapView, ValueStep, View};

const TEXT_KEY: &str = "#text";

/// `root` must have one entry, which is the root element.
pub fn write_xml(root: MapView<'_>) -> Written<'_> {
    let mut out = Written::default();
    out.text.push_str("<?xml version=\"1.0\" encoding=\"UTF-8\"?>");
    match root.iter().next() {
        Some((key, value)) if root.len() == 1 && !matches!(value, View::List(_) | View::Null) => {
            let parent = Parent { attributes: None, outer: None, depth: Some(0) };
            out.at(ValueStep::Key(key.text), |out| element(out, key.text, value, &parent));
        }
        _ => out.refuse(
            "is not one element, as an XML document must be",
            "give a map with one entry that is no list or null, as in `{ config = … }`",
        ),
    }
    out.text.push('\n');
    out
}

/// What an element takes from those around it.
struct Parent<'p, 'a> {
    attributes: Option<MapView<'a>>,
    outer: Option<&'p Parent<'p, 'a>>,
    /// How far the children are indented. Beside text they are not, as the spaces would become part of it.
    depth: Option<usize>,
}

impl Parent<'_, '_> {
    fn declares(&self, prefix: &str) -> bool {
        let maps = std::iter::successors(Some(self), |parent| parent.outer).filter_map(|parent| parent.attributes);
        prefix == "xml"
            || maps.flat_map(MapView::iter).any(|(key, value)| {
                key.text.strip_prefix("@xmlns:") == Some(prefix) && matches!(value, View::Str(uri) if !uri.is_empty())
            })
    }

    fn start_line(&self, out: &mut String) {
        if let Some(depth) = self.depth {
            out.push('\n');
            out.extend(std::iter::repeat_n("  ", depth));
        }
    }
}

fn element<'a>(out: &mut Written<'a>, name: &str, value: View<'a>, parent: &Parent<'_, 'a>) {
    match value {
        View::Null => out.null(),
        View::List(_) if matches!(out.path.last(), Some(ValueStep::Index(_))) => {
            out.refuse("is a list in a list, so XML has no name for its elements", "put it in a map, under that name")
        }
        View::List(list) => {
            for (index, each) in list.iter().enumerate() {
                out.at(ValueStep::Index(index), |out| element(out, name, each, parent));
            }
        }
        View::Map(map) => element_with_parts(out, name, map, parent),
        _ if !check_name(out, name, parent) => {}
        _ => {
            parent.start_line(&mut out.text);
            out.text.extend(["<", name, ">"]);
            text(out, value, false);
            out.text.extend(["</", name, ">"]);
        }
    }
}

fn element_with_parts<'a>(out: &mut Written<'a>, name: &str, map: MapView<'a>, parent: &Parent<'_, 'a>) {
    let has_text = map.iter().any(|(key, _)| key.text == TEXT_KEY);
    let has_prefixes = map.iter().any(|(key, _)| key.text.starts_with("@xmlns:"));
    let depth = parent.depth.filter(|_| !has_text).map(|depth| depth + 1);
    let this = Parent { attributes: has_prefixes.then_some(map), outer: Some(parent), depth };
    if !check_name(out, name, &this) {
        return;
    }
    parent.start_line(&mut out.text);
    out.text.extend(["<", name]);
    for (key, value) in map.iter() {
        let Some(attribute) = key.text.strip_prefix('@') else { continue };
        out.at(ValueStep::Key(key.text), |out| match value {
            View::Null => out.null(),
            _ if !check_name(out, attribute, &this) => {}
            _ => {
                out.text.extend([" ", attribute, "=\""]);
                text(out, value, true);
                out.text.push('"');
            }
        });
    }
    out.text.push('>');
    let empty_length = out.text.len();
    for (key, value) in map.iter().filter(|(key, _)| !key.text.starts_with('@')) {
        out.at(ValueStep::Key(key.text), |out| match key.text {
            TEXT_KEY => text(out, value, false),
            child => element(out, child, value, &this),
        });
    }
    if out.text.len() == empty_length {
        out.text.insert(empty_length - 1, '/');
    } else {
        if !has_text {
            parent.start_line(&mut out.text);
        }
        out.text.extend(["</", name, ">"]);
    }
}

/// Whether a parser that knows namespaces takes `name`. If not, that is reported.
fn check_name(out: &mut Written<'_>, name: &str, scope: &Parent<'_, '_>) -> bool {
    let is_letter = |each: char| each == '_' || each.is_alphabetic() && (each.is_ascii() || each >= 'À');
    let is_part = |part: &str| {
        part.starts_with(is_letter) && part.chars().all(|each| is_letter(each) || matches!(each, '0'..='9' | '-' | '.'))
    };
    if name.len() > LONGEST_JOINED_NAME {
        out.refuse_long_name();
    } else if !name.splitn(2, ':').all(is_part) {
        out.refuse(
            "cannot be a name in XML",
            "a name has letters, digits, `_`, `-` and `.`, with a letter or `_` first",
        );
    } else if name.split_once(':').is_some_and(|(prefix, _)| prefix != "xmlns" && !scope.declares(prefix)) {
        out.refuse("has a prefix that names no XML namespace", "add `\"@xmlns:PREFIX\" = \"URI\"` to an element above");
    } else {
        return true;
    }
    false
}

fn text(out: &mut Written<'_>, value: View<'_>, is_attribute: bool) {
    match value {
        View::Null => return out.null(),
        View::List(_) | View::Map(_) => {
            return out.refuse("is a list or a map, but stands for text in XML", "make it a string, as with `join`");
        }
        _ => {}
    }
    for each in scalar_text(value).chars() {
        match each {
            '&' => out.text.push_str("&amp;"),
            '<' => out.text.push_str("&lt;"),
            '>' => out.text.push_str("&gt;"),
            '"' if is_attribute => out.text.push_str("&quot;"),
            '\t' | '\n' if !is_attribute => out.text.push(each),
            // A parser would make these a space or a line feed.
            '\t' | '\n' | '\r' => out.text.push_str(&format!("&#{};", u32::from(each))),
            '\0'..' ' | '\u{FFFE}' | '\u{FFFF}' => {
                return out.refuse("holds a control character, which XML cannot", "encode it, as with `base64_encode`");
            }
            _ => out.text.push(each),
        }
    }
}
