//! Making a float of text, or of an int.

/// As `str::parse`, whose table of powers would add 10 KB to the browser module.
pub fn parse_float(text: &str) -> Option<f64> {
    #[cfg(target_arch = "wasm32")]
    return lexical_parse_float::FromLexical::from_lexical(text.as_bytes()).ok();
    #[cfg(not(target_arch = "wasm32"))]
    text.parse().ok()
}

/// The float of the same value, if there is one. Beyond 2^53, most ints have none.
pub fn exact_float(number: i64) -> Option<f64> {
    let float = number as f64;
    (float as i128 == i128::from(number)).then_some(float)
}
