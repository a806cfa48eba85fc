//! The words that mean something to the parser in some place. None is reserved: `table = 1` is an attribute.
//!
//! Completion offers them, and a test holds the parser, the editors' grammars and the fuzzers' dictionary to this list.

/// They start an item in any body.
pub const ITEM_WORDS: &[&str] = &["let", "for", "if", "partial", "table", "validation"];
/// They start an item at the top level of a file.
pub const TOP_LEVEL_WORDS: &[&str] =
    &["import", "export", "macro", "schema", "decorator_schema", "symbol_set", "declare"];
/// They start an item in an override, or at the top level.
pub const AMENDING_WORDS: &[&str] = &["remove"];
/// They start an expression, or a part of a list or map.
pub const EXPRESSION_WORDS: &[&str] = &["true", "false", "null", "if", "for", "query", "ref"];
/// They stand inside another form, or start a directive of an attribute macro.
const OTHER_WORDS: &[&str] = &[
    "as",
    "else",
    "in",
    "variant",
    "inject",
    "set",
    "when",
    "update",
    "inject_rows",
    "remove_rows",
    "update_rows",
    "clear_rows",
    "where",
];

pub fn keywords() -> impl Iterator<Item = &'static str> {
    [ITEM_WORDS, TOP_LEVEL_WORDS, AMENDING_WORDS, EXPRESSION_WORDS, OTHER_WORDS].into_iter().flatten().copied()
}
