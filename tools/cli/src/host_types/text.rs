//! Names, comments and string literals that are safe in generated code, whatever a document holds.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use wcl_tooling::Record;

/// Hands out names that differ from each other and from the reserved ones.
pub struct Namer {
    taken: HashSet<String>,
    repeats: HashMap<String, usize>,
}

impl Namer {
    /// `reserved` holds words with spaces between them.
    pub fn new(reserved: &str) -> Self {
        Self { taken: reserved.split(' ').map(str::to_owned).collect(), repeats: HashMap::new() }
    }

    /// `wanted`, with `_` after it if that is taken, then `2` and so on.
    pub fn claim(&mut self, wanted: &str) -> String {
        let repeats = self.repeats.entry(wanted.to_owned()).or_default();
        loop {
            let name = match std::mem::replace(repeats, *repeats + 1) {
                0 => wanted.to_owned(),
                1 => format!("{wanted}_"),
                count => format!("{wanted}{count}"),
            };
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}

/// The name of each record.
pub fn type_names(records: &[Record], reserved: &str) -> Vec<String> {
    let mut namer = Namer::new(reserved);
    records.iter().map(|record| namer.claim(&pascal_case(&record.name))).collect()
}

/// The runs of ASCII letters and digits in `name`; the first starts with a letter.
fn words(name: &str) -> Vec<&str> {
    let mut words: Vec<_> = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    if !words.first().is_some_and(|first| first.starts_with(char::is_alphabetic)) {
        words.insert(0, "x");
    }
    words
}

pub fn pascal_case(name: &str) -> String {
    words(name).into_iter().map(|word| word[..1].to_ascii_uppercase() + &word[1..]).collect()
}

pub fn snake_case(name: &str) -> String {
    let (mut snake, mut previous) = (String::new(), '_');
    for character in words(name).join("_").chars() {
        if character.is_uppercase() && previous.is_lowercase() {
            snake.push('_');
        }
        snake.push(character.to_ascii_lowercase());
        previous = character;
    }
    snake
}

/// Whether a character is unseen, or could end a line or turn its direction.
pub fn is_hidden(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

/// The lines of `text` that say something, with single spaces in place of all that is blank or hidden.
pub fn comment_lines(text: Option<&str>) -> Vec<String> {
    let tidy = |line: &str| line.replace(is_hidden, " ").split_whitespace().collect::<Vec<_>>().join(" ");
    text.unwrap_or("").lines().map(tidy).filter(|line| !line.is_empty()).collect()
}

/// A string literal of Python, TypeScript and C#.
pub fn quoted(text: &str) -> String {
    let mut literal = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => literal.extend(['\\', character]),
            _ if is_hidden(character) => drop(write!(literal, "\\u{:04x}", character as u32)),
            _ => literal.push(character),
        }
    }
    literal + "\""
}
