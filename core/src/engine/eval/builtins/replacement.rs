//! The `to` of `regex_replace`. The library's own reading takes `$1x` for a name, and drops a group that is not there.

use std::ops::Range;

use crate::base::diagnostic::{Code, Problem};
use crate::base::source::HERE;
use crate::base::text::abbreviate;
use crate::engine::MayWait;
use crate::engine::eval::regexes::Pattern;

/// Some bytes of the replacement as they are, and the group that follows them.
pub(super) struct Piece {
    pub text: Range<usize>,
    pub group: Option<usize>,
}

/// The number or name that `text` starts with, bare or in braces, and the bytes that it takes.
fn reference(text: &str) -> Option<(&str, usize)> {
    let (inner, is_braced) = text.strip_prefix('{').map_or((text, false), |inner| (inner, true));
    let is_number = !is_braced && inner.starts_with(|first: char| first.is_ascii_digit());
    let belongs =
        |next: char| if is_number { next.is_ascii_digit() } else { next.is_ascii_alphanumeric() || next == '_' };
    let (name, rest) = inner.split_at(inner.find(|next| !belongs(next)).unwrap_or(inner.len()));
    let is_whole = !name.is_empty() && (!is_braced || rest.starts_with('}'));
    is_whole.then_some((name, name.len() + if is_braced { 2 } else { 0 }))
}

fn group_named(pattern: &Pattern, name: &str) -> MayWait<usize> {
    let numbered = name.parse().ok().filter(|&number| number <= pattern.captures);
    numbered.or_else(|| pattern.group_named(name)).ok_or_else(|| {
        Problem::new(Code::E050, HERE, format!("the pattern has no group `{}` to put in", abbreviate(name)))
            .help("write `$$` for a dollar sign, and `\\${1}0` or `\\${name}s` for a group before other text")
            .into()
    })
}

pub(super) fn pieces(replacement: &str, pattern: &Pattern) -> MayWait<Vec<Piece>> {
    let (mut pieces, mut start, mut at) = (Vec::new(), 0, 0);
    while let Some(dollar) = replacement[at..].find('$').map(|offset| at + offset) {
        at = dollar + 1;
        if replacement[at..].starts_with('$') {
            pieces.push(Piece { text: start..at, group: None });
            (start, at) = (at + 1, at + 1);
        } else if let Some((name, length)) = reference(&replacement[at..]) {
            pieces.push(Piece { text: start..dollar, group: Some(group_named(pattern, name)?) });
            (start, at) = (at + length, at + length);
        }
    }
    pieces.push(Piece { text: start..replacement.len(), group: None });
    Ok(pieces)
}
