//! Rewrites a pattern that only JavaScript's lenient syntax allows into the strict one, which the validator reads.
//!
//! Published schemas are tested with `new RegExp(pattern)`, where `[\w-.]`, `^{{` and `\_` are all sound (ECMA-262,
//! Annex B). The validator takes no other engine, so the patterns are adapted to it.

/// The letters that mean something after a backslash, whatever follows. `\A` and `\z` can only be meant as anchors.
const ESCAPES: &str = "dDwWsSbBfnrtvcAzZ";
const CLASS_ESCAPES: [&str; 6] = [r"\d", r"\D", r"\w", r"\W", r"\s", r"\S"];

/// A pattern that matches the same texts.
pub fn to_strict(pattern: &str) -> String {
    let (mut strict, mut rest, mut is_in_class, mut previous) = (String::new(), pattern, false, "");
    while !rest.is_empty() {
        let (token, after) = rest.split_at(token_length(rest, is_in_class));
        let is_beside_class = CLASS_ESCAPES.iter().any(|class| previous == *class || after.starts_with(class));
        match (token, is_in_class) {
            ("[]", false) => strict += r"[^\s\S]",
            ("[^]", false) => strict += r"[\s\S]",
            ("[" | "[^", false) | ("]", true) => {
                is_in_class = !is_in_class;
                strict += token;
            }
            ("{" | "}" | "]", false) => strict += &format!(r"\{token}"),
            ("-", true) if is_beside_class => strict += r"\-",
            _ => strict += plain_character(token).unwrap_or(token),
        }
        (previous, rest) = (token, after);
    }
    strict
}

/// The bytes of the first token: an escape, a count such as `{1,3}`, the start of a class, or one character.
fn token_length(text: &str, is_in_class: bool) -> usize {
    let has_hex = |count: usize| text.get(2..2 + count).is_some_and(|it| it.bytes().all(|b| b.is_ascii_hexdigit()));
    let through = |end: char| text.find(end).map(|at| at + 1);
    let characters = |count: usize| text.chars().take(count).map(char::len_utf8).sum();
    let found = match text.as_bytes() {
        [b'\\', b'p' | b'P' | b'u', b'{', ..] => through('}'),
        [b'\\', b'k', b'<', ..] => through('>'),
        [b'\\', b'x', ..] if has_hex(2) => Some(4),
        [b'\\', b'u', ..] if has_hex(4) => Some(6),
        _ if is_in_class => None,
        [b'[', b'^', b']', ..] => Some(3),
        [b'[', b'^' | b']', ..] => Some(2),
        [b'{', ..] => through('}').filter(|&end| is_count(&text[1..end - 1])),
        _ => None,
    };
    found.unwrap_or_else(|| characters(if text.starts_with('\\') { 2 } else { 1 }))
}

fn is_count(text: &str) -> bool {
    let (least, most) = text.split_once(',').unwrap_or((text, ""));
    !least.is_empty() && least.bytes().chain(most.bytes()).all(|byte| byte.is_ascii_digit())
}

/// The character of a needless escape, such as `\_` or `\<`.
fn plain_character(token: &str) -> Option<&str> {
    let escaped = token.strip_prefix('\\')?;
    let character = escaped.chars().next().filter(|first| first.len_utf8() == escaped.len())?;
    let has_meaning = ESCAPES.contains(character) || character.is_ascii_digit() || character.is_ascii_punctuation();
    (!has_meaning || matches!(character, '<' | '>' | '_')).then_some(escaped)
}
