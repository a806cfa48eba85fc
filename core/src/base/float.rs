//! Reading a float from text.

/// As `str::parse`, whose table of powers would add 10 KB to the browser module.
pub fn parse_float(text: &str) -> Option<f64> {
    #[cfg(target_arch = "wasm32")]
    return lexical_parse_float::FromLexical::from_lexical(text.as_bytes()).ok();
    #[cfg(not(target_arch = "wasm32"))]
    text.parse().ok()
}
