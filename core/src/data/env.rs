//! Values as `NAME=value` lines, which a POSIX shell reads back as the same text.

use super::View;

/// Why an entry has no line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EnvFault {
    /// A shell would take the line for a command.
    BadName,
    Null,
    Collection,
    /// No environment variable can hold this character.
    NulCharacter,
}

/// One entry as a line, with its line break.
pub fn env_line(name: &str, value: View<'_>) -> Result<String, EnvFault> {
    let is_name = name.starts_with(|first: char| !first.is_ascii_digit())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    let word = match value {
        _ if !is_name => return Err(EnvFault::BadName),
        View::Null => return Err(EnvFault::Null),
        View::List(_) | View::Map(_) => return Err(EnvFault::Collection),
        View::Str(text) if text.contains('\0') => return Err(EnvFault::NulCharacter),
        View::Str(text) => quoted(text),
        View::Bool(_) | View::Int(_) | View::Float(_) => value.to_wcl(),
    };
    Ok(format!("{name}={word}\n"))
}

/// One pair of quotes at most, as readers of `.env` files do not know the shell's `'it'\''s'`.
fn quoted(text: &str) -> String {
    if text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-./:,@%+".contains(&byte)) {
        return text.to_owned();
    }
    if !text.contains(['\'', '\\']) {
        return format!("'{text}'");
    }
    let mut word = String::from('"');
    for character in text.chars() {
        word.extend(matches!(character, '"' | '\\' | '$' | '`').then_some('\\'));
        word.push(character);
    }
    word + "\""
}
