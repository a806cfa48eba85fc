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
            _ => strict += plain_character(token).or(posix_class(token)).unwrap_or(token),
        }
        (previous, rest) = (token, after);
    }
    strict
}

/// The same in RE2's syntax, which is WCL's. What that lacks, such as a lookahead, stays as it is.
pub fn to_re2(pattern: &str) -> String {
    let strict = to_strict(pattern);
    let (mut re2, mut rest) = (String::new(), strict.as_str());
    while !rest.is_empty() {
        let (token, after) = rest.split_at(token_length(rest, true));
        match token.strip_prefix(r"\u").filter(|digits| !digits.is_empty()) {
            Some(digits) => re2 += &format!(r"\x{{{}}}", digits.trim_matches(['{', '}'])),
            None => re2 += token,
        }
        rest = after;
    }
    re2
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
        [b'[', b':', ..] if is_in_class => through(']').filter(|&end| posix_class(&text[..end]).is_some()),
        _ if is_in_class => None,
        [b'[', b'^', b']', ..] => Some(3),
        [b'[', b'^' | b']', ..] => Some(2),
        [b'{', ..] => through('}').filter(|&end| is_count(&text[1..end - 1])),
        _ => None,
    };
    found.unwrap_or_else(|| characters(if text.starts_with('\\') { 2 } else { 1 }))
}

/// The ranges of a class such as `[:alpha:]`. JavaScript has none, but Kubernetes' patterns may.
fn posix_class(token: &str) -> Option<&'static str> {
    Some(match token.strip_prefix("[:")?.strip_suffix(":]")? {
        "alnum" => "0-9A-Za-z",
        "alpha" => "A-Za-z",
        "ascii" => r"\x00-\x7f",
        "blank" => r"\t ",
        "cntrl" => r"\x00-\x1f\x7f",
        "digit" => "0-9",
        "graph" => r"\x21-\x7e",
        "lower" => "a-z",
        "print" => r"\x20-\x7e",
        "punct" => r"\x21-\x2f\x3a-\x40\x5b-\x60\x7b-\x7e",
        "space" => r"\t-\r ",
        "upper" => "A-Z",
        "word" => "0-9A-Za-z_",
        "xdigit" => "0-9A-Fa-f",
        _ => return None,
    })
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
