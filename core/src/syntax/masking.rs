//! Keeps secrets out of syntax errors.

use crate::base::diagnostic::{Help, Problem, quoted, reveal};
use crate::base::source::{Sources, Span, merge_spans};
use crate::base::text::abbreviate;

/// With syntax errors, nothing is known of what is sensitive. If anything is, this takes every value off the lines
/// that the problems point at, and gives the text to mask.
pub fn hide_in_broken_text(problems: &mut [Problem], sources: &Sources) -> Vec<Span> {
    if !sources.files().iter().any(|file| file.text.contains("@sensitive")) {
        return Vec::new();
    }
    let after_name = |span: Span| {
        let file = sources.file_of(span);
        let line = file.line_range(file.position(file.local(span).start, crate::base::source::Unit::Byte).line);
        let text = &file.text.as_bytes()[line.clone()];
        let name =
            text.iter().take(200).take_while(|byte| byte.is_ascii_alphanumeric() || b"_ \t".contains(byte)).count();
        let is_assignment = text[name..].starts_with(b"= ") && text[..name].ends_with(b" ");
        Span::new(
            file.base as usize + line.start + if is_assignment { name + 2 } else { 0 },
            file.base as usize + line.end,
        )
    };
    let mut hidden = Vec::new();
    for problem in problems {
        hidden.extend(problem.related.iter().map(|&(span, _)| span).chain([problem.span]).map(after_name));
        problem.message = reveal(&problem.message, |_| true);
        if let Some(Help::Advice(advice)) = &mut problem.help {
            *advice = reveal(advice, |_| true);
        }
    }
    merge_spans(hidden)
}

/// Source text in backticks, for a syntax error. Anything but punctuation may be part of a secret.
pub(super) fn quoted_source(text: &str) -> String {
    let shown = format!("`{}`", abbreviate(text));
    if text.contains(char::is_alphanumeric) { quoted(&shown, "`***`") } else { shown }
}
