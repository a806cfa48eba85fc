//! Values as INI. Its dialects share no quotes or escapes, so a text is written as it is, or refused.

use foldhash::HashSet;

use super::misfits::{LONGEST_JOINED_NAME, Written, scalar_text};
use super::{MapView, ValueStep, View};

/// Each map is a section, named by the keys that lead to it, with dots between them.
pub fn write_ini(root: MapView<'_>) -> Written<'_> {
    let mut out = Written::default();
    contents(&mut out, root, "", &mut HashSet::default());
    out
}

/// Readers trim a name or value, and end it at a line break.
fn is_kept_whole(text: &str) -> bool {
    text.trim() == text && !text.contains(|each: char| each.is_control() && each != '\t')
}

/// A section's own entries, and then the sections under it.
fn contents<'a>(out: &mut Written<'a>, map: MapView<'a>, prefix: &str, taken: &mut HashSet<String>) {
    for (key, value) in map.iter().filter(|(_, value)| !matches!(value, View::Map(_))) {
        out.at(ValueStep::Key(key.text), |out| entry(out, key.text, value));
    }
    for (key, value) in map.iter() {
        if let View::Map(inner) = value {
            out.at(ValueStep::Key(key.text), |out| section(out, inner, format!("{prefix}{}", key.text), taken));
        }
    }
}

fn section<'a>(out: &mut Written<'a>, map: MapView<'a>, name: String, taken: &mut HashSet<String>) {
    if name.len() > LONGEST_JOINED_NAME {
        return out.refuse_long_name();
    } else if name.is_empty() || name.contains(['[', ']']) || !is_kept_whole(&name) {
        let help = "a name is one line, without brackets or a space at either end";
        return out.refuse("cannot be the name of an INI section", help);
    }
    let is_implied = !map.is_empty() && map.iter().all(|(_, value)| matches!(value, View::Map(_)));
    if !is_implied {
        if !taken.insert(name.clone()) {
            return out.refuse("gives the same INI section as an earlier entry", "join the two, or rename one");
        }
        let gap = if out.text.is_empty() { "" } else { "\n" };
        out.text.extend([gap, "[", &name, "]\n"]);
    }
    contents(out, map, &(name + "."), taken);
}

fn entry(out: &mut Written<'_>, key: &str, value: View<'_>) {
    let is_key = !key.is_empty() && !key.contains(['=', ':']) && !key.starts_with(['[', '#', ';']);
    match value {
        _ if !is_key || !is_kept_whole(key) => out.refuse(
            "cannot be the name of an INI entry",
            "a name is one line, without `=` or `:`, a space at either end, or `[`, `#` or `;` first",
        ),
        View::Null => out.null(),
        View::List(_) => out.refuse("is a list, and INI has none", "make it a string with `join`"),
        View::Str("") => out.text.extend([key, " =\n"]),
        View::Str(text) if !is_kept_whole(text) => out.refuse(
            "has a line break, a control character or a space at either end, which INI cannot hold",
            "use `trim`, or quote it as the file's reader expects, as with `json_encode`",
        ),
        _ => out.text.extend([key, " = ", &scalar_text(value), "\n"]),
    }
}
