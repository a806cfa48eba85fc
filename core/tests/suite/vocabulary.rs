//! The editors' grammars and the fuzzers' dictionary cannot import the language's words, so they are checked here.

use wcl::__private::tools::{BuiltInDecorator, TYPE_NAMES, builtins, keywords};

const GRAMMARS: [(&str, &str); 2] = [
    ("TextMate", include_str!("../../../tools/vscode/syntaxes/wcl.tmLanguage.json")),
    ("CodeMirror", include_str!("../../../tools/playground/src/language.ts")),
];
const DICTIONARY: &str = include_str!("../../../.fuzz/wcl.dict");

/// The words that `text` does not have as whole words.
fn missing<'a>(words: impl Iterator<Item = &'a str>, text: &str) -> Vec<&'a str> {
    let present: Vec<&str> = text.split(|next: char| !next.is_ascii_alphanumeric() && next != '_').collect();
    words.filter(|word| !present.contains(word)).collect()
}

#[test]
fn the_grammars_and_the_dictionary_have_every_keyword_and_type() {
    for (name, text) in GRAMMARS.into_iter().chain([("the dictionary", DICTIONARY)]) {
        assert_eq!(missing(keywords().chain(TYPE_NAMES.iter().copied()), text), [""; 0], "in {name}");
    }
}

#[test]
fn the_dictionary_has_every_function_and_decorator() {
    let functions = builtins().map(|function| format!("\"{}(", function.name));
    let decorators = BuiltInDecorator::ALL.iter().map(|decorator| format!("\"@{}", decorator.name()));
    let missing: Vec<String> = functions.chain(decorators).filter(|entry| !DICTIONARY.contains(entry)).collect();
    assert_eq!(missing, [""; 0], "in .fuzz/wcl.dict");
}

fn parser_sources() -> Vec<String> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/syntax")).unwrap();
    let sources = folder.filter_map(|entry| std::fs::read_to_string(entry.unwrap().path()).ok());
    sources.filter(|source| source.contains("impl Parser<")).collect()
}

/// The words that the parser's source asks for, as in `at_word("else")` and `("let", Token::Name) =>`.
fn words_in_parser() -> Vec<String> {
    let mut words = Vec::new();
    for source in parser_sources() {
        for parts in source.split('"').collect::<Vec<_>>().windows(3) {
            let is_word =
                !parts[1].is_empty() && parts[1].bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_');
            let is_asked = parts[0].ends_with("at_word(") || parts[0].ends_with("expect_word(");
            let is_matched = [", Token::", ", token)", " => ", " if "].iter().any(|after| parts[2].starts_with(after));
            words.extend((is_word && (is_asked || is_matched)).then(|| parts[1].to_owned()));
        }
    }
    words
}

#[test]
fn the_keywords_are_those_of_the_parser() {
    // These read as a function and as a field, and are coloured so.
    let known: Vec<&str> = keywords().chain(["has", "target"]).collect();
    let mut asked = words_in_parser();
    let sources = parser_sources().concat();
    let unknown: Vec<&str> = keywords().filter(|word| !sources.contains(&format!("\"{word}\""))).collect();
    assert_eq!(unknown, [""; 0], "the parser does not know these");
    asked.retain(|word| !known.contains(&word.as_str()) && !TYPE_NAMES.contains(&word.as_str()));
    assert_eq!(asked, [""; 0], "core/src/syntax/keywords.rs lacks these");
}
