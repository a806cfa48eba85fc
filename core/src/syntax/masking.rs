//! Keeps secrets out of syntax errors.

use crate::base::diagnostic::Problem;
use crate::base::source::{Sources, Span, merge_spans};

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
        let written = crate::base::text::abbreviate(sources.text(problem.span));
        if written.contains(|character: char| character.is_alphanumeric())
            && problem.message.contains(&format!("`{written}`"))
        {
            problem.message = problem.message.replace(&format!("`{written}`"), "`***`");
            problem.help = problem.help.take().filter(|help| !help.contains(&written.replace('-', "_")));
        }
    }
    merge_spans(hidden)
}
