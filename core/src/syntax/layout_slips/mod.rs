//! The mistakes that only white space gives away: `2031-03-12`, `m.max-age`, and a line that lacks the comma before it.
//!
//! The lints report them and the formatter must keep that white space, so both find them here.

mod lines;
mod numbers;

pub use lines::{RunOn, RunOnLine};
pub use numbers::Joined;

use super::Tree;
use crate::base::source::{Sources, Span};
use crate::base::text::is_id_byte;

/// The parsed text from some offset on.
#[derive(Clone, Copy)]
pub struct Written<'a> {
    pub tree: &'a Tree,
    pub sources: &'a Sources,
    /// The start of a file.
    pub from: u32,
}

/// The nodes of an arena that belong to the file that starts at `from`, or to a later one.
pub fn since<T>(from: u32, nodes: &[T], span_of: impl Fn(&T) -> Span) -> &[T] {
    &nodes[nodes.partition_point(|node| span_of(node).start < from)..]
}

/// For the field `max` of `m.max-age`, the span of `max-age`.
pub fn hyphenated_field(sources: &Sources, field: Span) -> Option<Span> {
    let file = sources.file_of(field);
    let rest = Some(&file.text[file.local(field).end..]).filter(|rest| rest.starts_with('-'))?;
    let length = rest[..rest.bytes().take_while(|&byte| is_id_byte(byte)).count()].trim_end_matches('-').len();
    (length > 0).then(|| Span { end: field.end + length as u32, ..field })
}
