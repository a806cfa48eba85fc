//! Finds a line that may be a comment. CSV has none, but some programs write them, and one would pass for a row.

use super::scanner::Scanner;
use super::{extent, problem};
use crate::base::diagnostic::Problem;
use crate::base::source::SourceFile;

const MARKS: [&str; 2] = ["#", "//"];

/// A mark needs a space after it, as `#ff0000` is data; but not in a header. A mark alone is a cell, as in `#,name`.
pub(super) fn refuse(file: &SourceFile, start: usize, separator: u8, has_headers: bool) -> Result<(), Problem> {
    if !MARKS.iter().any(|mark| file.text.contains(mark)) {
        return Ok(());
    }
    let (mut scanner, mut row) = (Scanner::new(&file.text, start, &[separator]), Vec::new());
    let mut is_header = has_headers;
    // A bad quote is reported when the rows are read.
    while let Ok(true) = scanner.next_row(&mut row) {
        let first = &file.text[row[0].range.clone()];
        let starts_comment = |mark: &&str| match first.strip_prefix(mark) {
            Some(rest) if rest.trim().is_empty() => is_header && row.len() == 1,
            Some(rest) => is_header || rest.starts_with(' '),
            None => false,
        };
        if let Some(mark) = MARKS.into_iter().find(starts_comment) {
            let other = if is_header { "the header" } else { "data" };
            let message =
                format!("row {} starts with `{mark}`, so it could be a comment or {other}", scanner.row_number);
            let help =
                format!("to skip such lines, pass `comment = \"{mark}\"`; if it is {other}, pass `comment = \"\"`");
            return Err(problem(file, extent(&row), message).help(help));
        }
        is_header = false;
    }
    Ok(())
}
