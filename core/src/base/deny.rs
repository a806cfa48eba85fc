//! Which warnings count as errors: the options `strict` and `deny`.

use super::diagnostic::{Code, Diagnostic, Problem, Severity};
use super::options::ParseOptions;
use super::source::Span;
use super::text::{abbreviate, did_you_mean};

/// The entry of `deny` that stands for every warning, as `strict` does.
pub const DENY_ALL: &str = "all";

/// What `deny` may hold: any `W` code, though most are errors already. A `@warning` validation keeps the code E080.
fn deniable() -> impl Iterator<Item = &'static str> {
    let warnings = Code::ALL.iter().filter(|code| code.name().starts_with('W'));
    warnings.chain([&Code::E080]).map(|code| code.name()).chain([DENY_ALL])
}

/// Why `entry` cannot stand in `deny`, with a suggestion.
pub fn check_deny_entry(entry: &str) -> Result<(), String> {
    if deniable().any(|known| known == entry) {
        return Ok(());
    }
    let hint = did_you_mean(entry, deniable())
        .unwrap_or_else(|| format!("it must be one of {}", deniable().collect::<Vec<_>>().join(", ")).into());
    Err(format!("`{}` is not the code of a warning; {hint}", abbreviate(entry)))
}

/// An error for each unknown entry of `deny`. A Rust caller sets the field directly, so nothing has checked it before.
pub fn unknown_deny_entries(options: &ParseOptions) -> impl Iterator<Item = Problem> {
    let faults = options.deny.iter().filter_map(|entry| check_deny_entry(entry).err());
    faults.map(|why| Problem::new(Code::E050, Span::default(), format!("in the option `deny`, {why}")))
}

/// Makes errors of the warnings that `strict` or `deny` covers.
pub fn deny_warnings(diagnostics: &mut [Diagnostic], options: &ParseOptions) {
    for diagnostic in diagnostics.iter_mut().filter(|diagnostic| is_denied(diagnostic.code, options)) {
        diagnostic.severity = Severity::Error;
    }
}

pub fn is_denied(code: &str, options: &ParseOptions) -> bool {
    options.strict || options.deny.iter().any(|entry| entry == DENY_ALL || entry == code)
}
