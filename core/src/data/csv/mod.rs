//! The CSV reader behind `import_table`. What could be read in two ways is refused, with its row and cause.

mod comments;
mod convert;
mod header;
mod scanner;
mod separator;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub use convert::{Decimal, cell_bool, cell_float, cell_int};
use header::{Header, RowFault};
use scanner::{BadQuote, Cell, Scanner};

use crate::base::diagnostic::{Code, Problem};
use crate::base::source::{SourceFile, Span};
use crate::base::text::{Str, Sym, Texts};
use crate::base::watchdog::Watchdog;

/// After so many bad rows of one file, more would tell nothing new.
const MAX_PROBLEMS: usize = 20;

/// How a file is laid out.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Dialect {
    /// Without one, a comma, semicolon or tab is detected.
    pub separator: Option<u8>,
    pub has_headers: bool,
    /// Names that replace the header's. With neither, the columns are `"0"`, `"1"` and so on.
    pub columns: Option<Vec<String>>,
    /// What a line of comment starts with; empty if the file has none. Without it, a line that may be one is refused.
    pub comment: Option<String>,
    pub decimal: Option<Decimal>,
}

/// A file's data, without its header and blank rows.
#[derive(Debug, Default)]
pub struct Sheet {
    pub columns: Vec<Sym>,
    /// Row by row.
    pub cells: Vec<Str>,
    pub decimal: Decimal,
    separator: u8,
    /// Each cell's offset in its file.
    cell_starts: Vec<u32>,
    row_numbers: Vec<u32>,
}

impl Sheet {
    pub fn rows(&self) -> usize {
        self.row_numbers.len()
    }

    /// Where a cell is written, and its row's number as a spreadsheet shows it.
    pub fn locate(&self, file: &SourceFile, row: usize, column: usize) -> (Span, usize) {
        let start = self.cell_starts[row * self.columns.len() + column] as usize;
        let cell = Scanner::new(&file.text, start, &[self.separator]).next_cell();
        (span(file, cell.map_or(start..start, |cell| cell.range)), self.row_numbers[row] as usize)
    }

    fn push_row(&mut self, row: &[Cell<'_>], number: usize, header: &Header<'_>, texts: &mut Texts) {
        self.row_numbers.push(number as u32);
        for (cell, _) in row.iter().zip(&header.columns).filter(|(_, name)| name.is_some()) {
            let text = cell.text();
            self.cells.push(texts.add(if header.is_spaced && !cell.is_quoted {
                text.trim_matches(' ')
            } else {
                &text
            }));
            self.cell_starts.push(cell.range.start as u32);
        }
    }
}

/// Reads a normalised text. No message quotes a cell, which may be sensitive.
/// If the watchdog fires, the sheet is incomplete.
pub fn read(
    file: &SourceFile,
    dialect: &Dialect,
    texts: &mut Texts,
    watchdog: &Watchdog,
) -> Result<Sheet, Vec<Problem>> {
    let mut problems = Vec::new();
    match read_rows(file, dialect, texts, watchdog, &mut problems) {
        Ok(sheet) if problems.is_empty() => return Ok(sheet),
        Ok(_) => {}
        Err(last) => problems.push(last),
    }
    Err(problems)
}

/// A bad row goes to `problems`; the error is what stopped the reading.
fn read_rows(
    file: &SourceFile,
    dialect: &Dialect,
    texts: &mut Texts,
    watchdog: &Watchdog,
    problems: &mut Vec<Problem>,
) -> Result<Sheet, Problem> {
    let comment = dialect.comment.as_deref().unwrap_or_default();
    let (separator, start) = separator::choose(file, dialect.separator, comment)?;
    if dialect.comment.is_none() {
        comments::refuse(file, start, separator, dialect.has_headers)?;
    }
    let decimal = dialect.decimal.unwrap_or(if separator == b';' { Decimal::InDoubt } else { Decimal::Point });
    let mut sheet = Sheet { separator, decimal, ..Sheet::default() };
    let mut scanner = Scanner::new(&file.text, start, &[separator]).skipping(comment);
    let mut row = Vec::new();
    let mut next_row = |row: &mut _| match scanner.next_row(row) {
        Ok(is_found) => Ok(is_found.then_some(scanner.row_number)),
        Err(quote) => Err(quote_problem(file, quote, scanner.row_number)),
    };
    let Some(number) = next_row(&mut row)? else {
        sheet.columns = header::intern_given(file, dialect.columns.as_deref().unwrap_or(&[]), &mut texts.names)?;
        return Ok(sheet);
    };
    let header = Header::new(file, &row, number, dialect, &mut texts.names)?;
    sheet.columns = header.columns.iter().flatten().copied().collect();
    if !dialect.has_headers {
        sheet.push_row(&row, number, &header, texts);
    }
    while !watchdog.tick()
        && let Some(number) = next_row(&mut row)?
    {
        match header.check(&row, number, separator) {
            Ok(()) => sheet.push_row(&row, number, &header, texts),
            Err(RowFault::Row(problem)) if problems.len() + 1 < MAX_PROBLEMS => problems.push(problem),
            Err(RowFault::Row(mut problem)) => {
                problem.message.push_str("; the rows after it were not checked");
                return Err(problem);
            }
            Err(RowFault::Header(problem)) => return Err(problem),
        }
    }
    Ok(sheet)
}

fn quote_problem(file: &SourceFile, quote: BadQuote, row_number: usize) -> Problem {
    let found = match quote {
        BadQuote::Unclosed { opening } => {
            problem(file, opening..opening + 1, format!("a quote in row {row_number} is never closed"))
        }
        BadQuote::TextAfter { opening, closing } => problem(
            file,
            opening..opening + 1,
            format!("a quoted cell in row {row_number} goes on after its closing quote"),
        )
        .related(span(file, closing..closing + 1), "this quote closes it"),
    };
    found.help("put quotes round the whole cell, and write each quote inside it twice")
}

fn span(file: &SourceFile, range: Range<usize>) -> Span {
    Span::new(file.base as usize + range.start, file.base as usize + range.end)
}

fn problem(file: &SourceFile, range: Range<usize>, message: String) -> Problem {
    Problem::new(Code::E001, span(file, range), message)
}

/// The bytes of a row, without its line break.
fn extent(row: &[Cell<'_>]) -> Range<usize> {
    row[0].range.start..row[row.len() - 1].range.end
}

fn cell_count(count: usize) -> String {
    format!("{count} cell{}", if count == 1 { "" } else { "s" })
}
