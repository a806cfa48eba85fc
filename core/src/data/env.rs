//! Values as `NAME=value` lines.
//!
//! The format has no standard, and its readers agree on no escape. So a value is written without any: bare, in single
//! quotes or in double quotes, whichever they all take as it stands. `ci/readers/read_env.py` tries these rules on them.

use super::misfits::{Written, scalar_text};
use super::{MapView, ValueStep, View};

/// A program that reads env files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EnvReader {
    Sh,
    Node,
    PythonDotenv,
    Compose,
    /// `docker run --env-file`, which takes all the rest of a line for the value.
    Docker,
}

/// Without a `reader`, the text means the same to all but [`EnvReader::Docker`].
pub fn write_env(entries: MapView<'_>, reader: Option<EnvReader>) -> Written<'_> {
    let mut out = Written::default();
    for (key, value) in entries.iter() {
        out.at(ValueStep::Key(key.text), |out| line(out, key.text, value, reader));
    }
    out
}

fn line(out: &mut Written<'_>, name: &str, value: View<'_>, reader: Option<EnvReader>) {
    let is_name = name.starts_with(|first: char| !first.is_ascii_digit())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    match value {
        _ if !is_name => out.refuse(
            "cannot be the name of an environment variable",
            "a name has ASCII letters, digits and `_`, and no digit first",
        ),
        View::Null => out.null(),
        View::List(_) | View::Map(_) => out.refuse(
            "is a list or a map, but env output needs a flat map",
            "make it a string with `join` or `json_encode`, or choose another map with `-e`",
        ),
        View::Str(text) if text.contains('\0') => {
            out.refuse("holds U+0000, which no environment variable can", "encode it, as with `base64_encode`")
        }
        _ => match (word(&scalar_text(value), reader), reader) {
            (Some(word), _) => out.text.extend([name, "=", &word, "\n"]),
            (None, None) => out.refuse(
                "has no quoting that sh, Node, python-dotenv and Compose all read alike",
                "name the file's reader with `--env-reader`: sh, node, python-dotenv, compose or docker",
            ),
            (None, Some(_)) => out.refuse(
                "cannot be written so that this reader gets it back",
                "encode it, as with `json_encode` or `base64_encode`",
            ),
        },
    }
}

fn word(text: &str, reader: Option<EnvReader>) -> Option<String> {
    let escaped = || text.replace('\\', r"\\").replace('"', "\\\"").replace('\r', r"\r");
    match (reader, common_word(text)) {
        (Some(EnvReader::Docker), _) => (!text.contains('\n') && !text.ends_with('\r')).then(|| text.to_owned()),
        (None, common) | (_, common @ Some(_)) => common,
        (Some(EnvReader::Sh), None) => Some(format!("'{}'", text.replace('\'', r"'\''"))),
        (Some(EnvReader::Node), None) => node_word(text),
        // It has no escape for `${`, but gives the default of a variable that has no name.
        (Some(EnvReader::PythonDotenv), None) => Some(format!("\"{}\"", escaped().replace("${", "${:-$}{"))),
        (Some(EnvReader::Compose), None) => Some(format!("\"{}\"", escaped().replace('$', r"\$"))),
    }
}

fn common_word(text: &str) -> Option<String> {
    if text.contains('\r') {
        // Node drops it, and python-dotenv makes it a line feed.
        None
    } else if can_be_bare(text) {
        Some(text.to_owned())
    } else if fits_single_quotes(text) {
        Some(format!("'{text}'"))
    } else {
        fits_double_quotes(text).then(|| format!("\"{text}\""))
    }
}

/// A shell matches no patterns in an assignment, but it expands a `~` at the start and after a colon.
fn can_be_bare(text: &str) -> bool {
    let is_special = |each: char| each.is_whitespace() || each.is_control() || "\"#$&'();<>\\`|".contains(each);
    !text.contains(is_special) && !text.starts_with('~') && !text.contains(":~")
}

/// Even there, python-dotenv expands `${NAME}` and halves `\\`, and both it and Compose take `\'` for a quote.
fn fits_single_quotes(text: &str) -> bool {
    let has_variable = text.split_once("${").is_some_and(|(_, rest)| rest.contains('}'));
    !text.contains('\'') && !text.contains(r"\\") && !text.ends_with('\\') && !has_variable
}

/// A `$` or `\` may stand there only where none of the readers gives it a meaning.
fn fits_double_quotes(text: &str) -> bool {
    text.char_indices().all(|(at, each)| {
        let next = text[at + each.len_utf8()..].chars().next();
        match each {
            '"' | '`' => false,
            '$' => next.is_none_or(|next| " %'+,./:=".contains(next)),
            '\\' => next.is_some_and(|next| !"\n$'\\0abcfnrtv".contains(next)),
            _ => true,
        }
    })
}

/// Node has three kinds of quotes, and one escape: `\n` in double quotes.
fn node_word(text: &str) -> Option<String> {
    const QUOTES: [char; 3] = ['\'', '`', '"'];
    let fits = |&quote: &char| !(text.contains(quote) || quote == '"' && text.contains(r"\n"));
    let is_plain_line = !text.contains(['#', '\n']) && !text.starts_with(QUOTES) && text.trim() == text;
    match QUOTES.into_iter().find(fits) {
        _ if text.contains('\r') => None,
        Some(quote) => Some(format!("{quote}{text}{quote}")),
        None => is_plain_line.then(|| text.to_owned()),
    }
}
