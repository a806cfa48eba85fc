//! Data as a WCL document that evaluates to it.

use super::{MapView, View};
use crate::base::error::Error;
use crate::base::text::{is_id_byte, is_name};
use crate::syntax::format::format;

/// Words that start other items. As block kinds they would mislead the reader, if not the parser.
const KEYWORDS: &str =
    "let export partial import for in if else macro declare table schema decorator_schema symbol_set validation";

/// A formatted document with blocks for maps, where their keys allow it.
///
/// The top level of a document is a map, so any other value is an [`Error::Invalid`].
pub fn to_wcl_document(value: View<'_>) -> Result<String, Error> {
    let View::Map(root) = value else {
        return Err(Error::Invalid("only a map can be the top level of a WCL document".to_owned()));
    };
    let mut out = String::new();
    push_body(&mut out, root, 0);
    // Long lists and maps are left on one line, for the formatter to break. It can object only to their depth.
    format(&out).map_err(|error| match error {
        Error::Document(errors) if !errors.is_empty() => Error::Invalid(errors[0].message.clone()),
        other => other,
    })
}

/// The map, if all of its keys can be attributes of a block.
fn as_body(value: View<'_>) -> Option<MapView<'_>> {
    let View::Map(map) = value else { return None };
    map.iter().all(|(key, _)| is_name(key.text) && key.text != "_args").then_some(map)
}

/// The blocks that give `value`, as their IDs and bodies; none if it is better written as an attribute.
fn as_blocks<'a>(kind: &str, value: View<'a>) -> Vec<(Option<&'a str>, MapView<'a>)> {
    let View::Map(map) = value else { return Vec::new() };
    if map.is_empty() || !is_name(kind) || KEYWORDS.split(' ').any(|word| word == kind) {
        return Vec::new();
    }
    let identified =
        map.iter().map(|(key, entry)| Some((Some(key.text), as_body(entry).filter(|_| !key.text.is_empty())?)));
    let identified: Vec<_> = identified.collect::<Option<_>>().unwrap_or_default();
    // Entries that begin alike are taken to be things of one kind, not sections of one thing.
    let first_key = |index: usize| identified[index].1.iter().next().map(|(key, _)| key.text);
    let are_alike = identified.len() > 1 && (1..identified.len()).all(|index| first_key(index) == first_key(0));
    match as_body(value) {
        Some(body) if !are_alike => vec![(None, body)],
        _ => identified,
    }
}

fn push_body(out: &mut String, body: MapView<'_>, depth: usize) {
    let indent = "  ".repeat(depth);
    let mut follows_block = false;
    let start = out.len();
    for (key, value) in body.iter() {
        let blocks = as_blocks(key.text, value);
        if blocks.is_empty() {
            out.extend([if follows_block { "\n" } else { "" }, &indent]);
            push_attribute(out, key.text, value, &indent);
        }
        follows_block = !blocks.is_empty();
        for (id, inner) in blocks {
            out.extend([if out.len() > start { "\n" } else { "" }, &indent, key.text]);
            if let Some(id) = id {
                out.push(' ');
                push_id(out, id);
            }
            out.push_str(" {\n");
            push_body(out, inner, depth + 1);
            out.extend([&indent, "}\n"]);
        }
    }
}

fn push_id(out: &mut String, id: &str) {
    let is_bare = id.split('-').next().is_some_and(is_name)
        && id.split('-').all(|part| !part.is_empty() && part.bytes().all(is_id_byte));
    if is_bare { out.push_str(id) } else { View::Str(id).push_wcl(out) }
}

fn push_attribute(out: &mut String, key: &str, value: View<'_>, indent: &str) {
    super::push_key(out, key);
    out.push_str(" = ");
    match value {
        View::Str(text) if suits_heredoc(text) => {
            out.push_str("<<-'EOF'\n");
            text.lines().for_each(|line| match line {
                "" => out.push('\n'),
                _ => out.extend([indent, "  ", line, "\n"]),
            });
            out.extend([indent, "  EOF"]);
        }
        _ => value.push_wcl(out),
    }
    out.push('\n');
}

/// Several whole lines, which lose nothing when the indent is stripped again.
fn suits_heredoc(text: &str) -> bool {
    let is_plain = |line: &str| {
        !line.contains(char::is_control) && !line.ends_with(char::is_whitespace) && !line.trim().starts_with("EOF")
    };
    text.strip_suffix('\n').is_some_and(|lines| lines.contains('\n') && lines.split('\n').all(is_plain))
        && !text.starts_with(char::is_whitespace)
}
