//! Which character separates a file's cells.

use super::scanner::Scanner;
use super::{extent, problem};
use crate::base::diagnostic::Problem;
use crate::base::source::SourceFile;

const DETECTED: [u8; 3] = *b",;\t";

/// The separator, and the offset of the first row.
pub(super) fn choose(file: &SourceFile, given: Option<u8>, comment: &str) -> Result<(u8, usize), Problem> {
    match (declared(&file.text), given) {
        (_, Some(given)) if !can_separate(given) => {
            Err(problem(file, 0..0, "a separator must be an ASCII character other than a quote or a line break".into()))
        }
        (Some((declared, _)), Some(given)) if declared != given => {
            let message = format!("the file declares {} as its separator, not {}", name(declared), name(given));
            Err(problem(file, 0..5, message).help("leave out the `separator` argument"))
        }
        (Some(declared), _) => Ok(declared),
        (None, Some(given)) => Ok((given, 0)),
        (None, None) => Ok((detect(file, comment)?, 0)),
    }
}

/// A separator as messages show it.
pub(super) fn name(separator: u8) -> String {
    if separator == b'\t' { "a tab".into() } else { format!("`{}`", char::from(separator)) }
}

fn can_separate(byte: u8) -> bool {
    byte.is_ascii() && !matches!(byte, b'"' | b'\n' | b'\r')
}

/// Excel's first line `sep=;`, and its length.
fn declared(text: &str) -> Option<(u8, usize)> {
    let (keyword, rest) = text.as_bytes().split_at_checked(4)?;
    match *rest {
        _ if !keyword.eq_ignore_ascii_case(b"sep=") => None,
        [separator] | [separator, b'\n' | b'\r', ..] if can_separate(separator) => Some((separator, text.len().min(6))),
        _ => None,
    }
}

/// The one candidate that stands outside quotes in every row. Where there is none, the likeliest, so that reading
/// goes on to report the row at fault.
fn detect(file: &SourceFile, comment: &str) -> Result<u8, Problem> {
    let mut scanner = Scanner::new(&file.text, 0, &DETECTED).skipping(comment);
    let mut row = Vec::new();
    let mut candidates = DETECTED.to_vec();
    let mut first_row = None;
    loop {
        match scanner.next_row(&mut row) {
            Ok(true) => {}
            Ok(false) => break,
            Err(_) if first_row.is_none() => return Ok(most_widespread(file)),
            // What is a bad quote to one candidate may be plain text to another, so nothing more can be ruled out.
            Err(_) => break,
        }
        first_row.get_or_insert((scanner.row_number, extent(&row)));
        let likeliest = candidates[0];
        candidates.retain(|&candidate| row.iter().any(|cell| cell.separator == Some(candidate)));
        match candidates[..] {
            [] if first_row.as_ref().is_some_and(|(number, _)| *number < scanner.row_number) => return Ok(likeliest),
            [] => return Ok(most_widespread(file)),
            [only] => return Ok(only),
            _ => {}
        }
    }
    let Some((number, range)) = first_row else { return Ok(b',') };
    let (one, other) = (name(candidates[0]), name(candidates[1]));
    let message = format!("row {number} and those after it could be separated by {one} or by {other}");
    Err(problem(file, range, message).help("say which, as in `separator = \";\"`"))
}

/// For a first row that tells nothing, as a title or a lone column: what at least half the lines hold, or a comma.
fn most_widespread(file: &SourceFile) -> u8 {
    let lines = || file.text.split(['\n', '\r']).filter(|line| !line.is_empty()).take(100);
    let count = |separator: &u8| lines().filter(|line| line.as_bytes().contains(separator)).count();
    DETECTED.into_iter().rev().max_by_key(count).filter(|best| count(best) * 2 >= lines().count()).unwrap_or(b',')
}
