//! What the first row says of the table: its width and the names of its columns.

use std::ops::Range;

use hashbrown::HashMap;

use super::scanner::{Cell, is_padding};
use super::{Dialect, cell_count, extent, problem, separator};
use crate::base::diagnostic::Problem;
use crate::base::source::SourceFile;
use crate::base::text::{Names, Sym, abbreviate};

/// How far below a title the real header is looked for.
const MAX_TITLE_ROWS: usize = 10;

/// The first row that is not blank.
pub(super) struct Header<'a> {
    file: &'a SourceFile,
    row_number: usize,
    range: Range<usize>,
    /// The texts of its cells without padding, if it is a row of names.
    written: Vec<String>,
    /// For each place in a row, its column. A place without a name is left out, and must stay empty.
    pub columns: Vec<Option<Sym>>,
    /// Whether a space follows each separator, which makes such spaces layout rather than data.
    pub is_spaced: bool,
}

impl<'a> Header<'a> {
    pub fn new(
        file: &'a SourceFile,
        row: &[Cell<'_>],
        row_number: usize,
        dialect: &Dialect,
        names: &mut Names,
    ) -> Result<Self, Problem> {
        let name_of = |cell: &Cell<'_>| cell.text().trim_matches(is_padding).to_owned();
        let written = if dialect.has_headers { row.iter().map(name_of).collect() } else { Vec::new() };
        let is_spaced = dialect.has_headers
            && row[1..].iter().all(|cell| cell.range.is_empty() || file.text[cell.range.clone()].starts_with(' '))
            && row[1..].iter().any(|cell| !cell.is_blank());
        let mut header = Self { file, row_number, range: extent(row), written, columns: Vec::new(), is_spaced };
        header.columns = match &dialect.columns {
            Some(given) => header.given_columns(given, row.len(), names)?,
            None if dialect.has_headers => header.written_columns(row, dialect, names)?,
            None => (0..row.len()).map(|place| Some(names.intern(itoa::Buffer::new().format(place)))).collect(),
        };
        Ok(header)
    }

    fn given_columns(&self, given: &[String], width: usize, names: &mut Names) -> Result<Vec<Option<Sym>>, Problem> {
        let mut columns: Vec<_> = intern_given(self.file, given, names)?.into_iter().map(Some).collect();
        if self.written.get(given.len()..).is_some_and(|rest| !rest.is_empty() && rest.iter().all(String::is_empty)) {
            columns.resize(width, None);
        }
        if columns.len() == width {
            return Ok(columns);
        }
        let message = format!("row {} has {}, but `columns` names {}", self.row_number, cell_count(width), given.len());
        Err(problem(self.file, self.range.clone(), message))
    }

    fn written_columns(
        &self,
        row: &[Cell<'_>],
        dialect: &Dialect,
        names: &mut Names,
    ) -> Result<Vec<Option<Sym>>, Problem> {
        let number = self.row_number;
        if dialect.separator.is_none() && row.len() == 1 && !row[0].is_quoted && self.written[0].contains('|') {
            let message = format!("row {number} seems to be separated by `|`, which is not detected");
            return Err(problem(self.file, self.range.clone(), message).help("pass `separator = \"|\"`"));
        }
        let columns: Vec<_> = self.written.iter().map(|name| (!name.is_empty()).then(|| names.intern(name))).collect();
        let Some((first, second)) = first_repeat(&columns) else { return Ok(columns) };
        let message =
            format!("the header in row {number} gives columns {} and {} the same name", first + 1, second + 1);
        Err(problem(self.file, row[second].range.clone(), message)
            .related(super::span(self.file, row[first].range.clone()), "first used here")
            .help("rename one, or name all with `columns = […]`; if the row is data, pass `headers = false`"))
    }

    /// What is wrong with a row of data.
    pub fn check(&self, row: &[Cell<'_>], number: usize, separator: u8) -> Result<(), RowFault> {
        let width = self.columns.len();
        let unnamed = || row.iter().zip(&self.columns).position(|(cell, name)| name.is_none() && !cell.is_blank());
        let is_lone = || self.written.iter().filter(|name| !name.is_empty()).count() == 1;
        if row.len() == width && unnamed().is_none() {
            let same = |(cell, name): (&Cell<'_>, &String)| cell.text().trim_matches(is_padding) == name;
            if self.written.len() < 2 || !row.iter().zip(&self.written).all(same) {
                return Ok(());
            }
            let repeat = problem(self.file, extent(row), format!("row {number} repeats the header"));
            return Err(RowFault::Row(repeat.help("remove the row")));
        }
        let separator = separator::name(separator);
        if number <= self.row_number + MAX_TITLE_ROWS && row.len() >= width && is_lone() {
            let message = format!(
                "row {} looks like a title above the header: it names one column, but row {number} has {}",
                self.row_number,
                cell_count(row.len())
            );
            let help = format!(
                "remove the rows above the header; if it is the header, name every column, and put quotes round a cell that holds {separator}"
            );
            return Err(RowFault::Header(problem(self.file, self.range.clone(), message).help(help)));
        }
        if let Some(place) = unnamed().filter(|_| row.len() == width) {
            let message = format!(
                "row {number} has a value in column {}, which has no name in row {}",
                place + 1,
                self.row_number
            );
            let help = "name the column, or remove any title above the header";
            return Err(RowFault::Header(problem(self.file, row[place].range.clone(), message).help(help)));
        }
        let first = if self.written.is_empty() { "row" } else { "the header in row" };
        let message =
            format!("row {number} has {}, but {first} {} has {width}", cell_count(row.len()), self.row_number);
        let help = if row.len() < width {
            format!("end each empty cell with {separator} too, and remove any title or note")
        } else if row.windows(2).any(may_be_one_number) {
            "if a number has a decimal comma or a thousands separator, write it as 1234.5; put quotes round text that holds `,`".into()
        } else {
            format!("put quotes round a cell that holds {separator}, and remove any title above the header")
        };
        Err(RowFault::Row(problem(self.file, extent(row), message).help(help)))
    }
}

/// Why a row does not fit its header.
pub(super) enum RowFault {
    Row(Problem),
    /// The header is at fault, so the other rows have nothing to add.
    Header(Problem),
}

/// The symbols of the `columns` argument.
pub(super) fn intern_given(file: &SourceFile, given: &[String], names: &mut Names) -> Result<Vec<Sym>, Problem> {
    let columns: Vec<_> = given.iter().map(|name| Some(names.intern(name))).collect();
    match first_repeat(&columns) {
        Some((place, _)) => Err(problem(file, 0..0, format!("`columns` names `{}` twice", abbreviate(&given[place])))),
        None => Ok(columns.into_iter().flatten().collect()),
    }
}

/// The first two places that have one name.
fn first_repeat(columns: &[Option<Sym>]) -> Option<(usize, usize)> {
    let mut seen = HashMap::with_hasher(foldhash::fast::RandomState::default());
    columns.iter().enumerate().find_map(|(place, name)| Some((seen.insert((*name)?, place)?, place)))
}

fn may_be_one_number(pair: &[Cell<'_>]) -> bool {
    let is_digit = |found: char| found.is_ascii_digit();
    pair[0].separator == Some(b',') && pair[0].text().ends_with(is_digit) && pair[1].text().starts_with(is_digit)
}
