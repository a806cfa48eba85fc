//! The one reader of doc comments: the `///` lines that stand directly above an item.

use super::tree::{Decorator, Seq, Tree};
use crate::base::source::{Sources, Span};

const MARK: &str = "///";

impl Tree {
    /// The `///` comments directly above the text at `start`, from the top down. Each has a line to itself, and so
    /// does the start of that text. A blank line or another kind of comment ends them.
    pub fn doc_lines_above(&self, sources: &Sources, start: u32) -> &[Span] {
        let file = sources.file_of(Span { start, end: start });
        // Where the line before ends, if only indentation precedes `at` on its own line.
        let previous_line_end = |at: u32| {
            let before = file.text[..(at - file.base) as usize].trim_end_matches([' ', '\t']);
            before.strip_suffix('\n').map(|before| file.base + before.len() as u32)
        };
        let starts_line =
            |at: u32| previous_line_end(at).is_some() || file.text[..(at - file.base) as usize].trim_start().is_empty();
        let earlier = &self.comments[..self.comments.partition_point(|comment| comment.start < start)];
        let (mut below, mut count) = (start, 0);
        for &comment in earlier.iter().rev() {
            let is_adjacent = previous_line_end(below) == Some(comment.end);
            if !(is_adjacent && sources.text(comment).starts_with(MARK) && starts_line(comment.start)) {
                break;
            }
            (below, count) = (comment.start, count + 1);
        }
        &earlier[earlier.len() - count..]
    }

    /// The text of the doc comments of the item or field at `start`. They may stand above any of its leading
    /// decorators too, and each such group of lines is a paragraph.
    pub fn doc_comments(&self, sources: &Sources, start: u32, decorators: Seq<Decorator>) -> Vec<String> {
        let text_of = |&line: &Span| {
            let text = sources.text(line)[MARK.len()..].trim_end();
            text.strip_prefix(' ').unwrap_or(text)
        };
        let leading = self[decorators].iter().map(|decorator| decorator.span.start).filter(|&at| at < start);
        let groups = leading.chain([start]).map(|at| self.doc_lines_above(sources, at));
        groups.map(|lines| lines.iter().map(text_of).collect::<Vec<_>>().join("\n")).collect()
    }
}
