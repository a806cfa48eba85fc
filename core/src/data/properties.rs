//! Values as Java's properties. The text is ASCII, so it means the same whether it is read as Latin-1 or as UTF-8.

use foldhash::HashSet;

use super::misfits::{LONGEST_JOINED_NAME, Written, scalar_text};
use super::{MapView, ValueStep, View};

/// A line for each string, number and bool, named by its path as Spring does it: `server.ports[0]`.
pub fn write_properties(root: MapView<'_>) -> Written<'_> {
    let mut out = Written::default();
    entries(&mut out, root, "", &mut HashSet::default());
    out
}

fn entries<'a>(out: &mut Written<'a>, map: MapView<'a>, prefix: &str, taken: &mut HashSet<String>) {
    for (key, value) in map.iter() {
        out.at(ValueStep::Key(key.text), |out| part(out, value, format!("{prefix}{}", key.text), taken));
    }
}

fn part<'a>(out: &mut Written<'a>, value: View<'a>, name: String, taken: &mut HashSet<String>) {
    match value {
        _ if name.len() > LONGEST_JOINED_NAME => out.refuse_long_name(),
        View::Null => out.null(),
        View::Map(map) if !map.is_empty() => entries(out, map, &(name + "."), taken),
        View::List(list) if !list.is_empty() => {
            for (index, element) in list.iter().enumerate() {
                out.at(ValueStep::Index(index), |out| part(out, element, format!("{name}[{index}]"), taken));
            }
        }
        _ if taken.contains(&name) => {
            out.refuse("gives the same property as an earlier entry", "remove or rename one of the two")
        }
        _ => {
            push_escaped(&mut out.text, &name, |_, each| " =:#!".contains(each));
            out.text.push('=');
            if !matches!(value, View::Map(_) | View::List(_)) {
                push_escaped(&mut out.text, &scalar_text(value), |at, each| at == 0 && each == ' ');
            }
            out.text.push('\n');
            taken.insert(name);
        }
    }
}

fn push_escaped(out: &mut String, text: &str, is_special: fn(usize, char) -> bool) {
    for (at, each) in text.char_indices() {
        match each {
            '\n' => out.push_str(r"\n"),
            '\r' => out.push_str(r"\r"),
            '\t' => out.push_str(r"\t"),
            _ if each == '\\' || is_special(at, each) => out.extend(['\\', each]),
            ' '..='~' => out.push(each),
            _ => out.extend(each.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04X}"))),
        }
    }
}
