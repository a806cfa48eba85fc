//! Query results as CSV that is safe to open in a spreadsheet.

use std::collections::HashSet;

use wcl::__private::bindings::to_json;
use wcl::{Map, Value};

/// A header and a row for each result. Maps spread over a column for each key; anything else is the column `value`.
pub fn table(results: &[Value]) -> String {
    let mut out = String::new();
    match results.iter().map(Value::as_map).collect::<Option<Vec<&Map>>>() {
        Some(rows) if rows.is_empty() => {}
        Some(rows) => {
            let mut seen = HashSet::new();
            let columns: Vec<&String> =
                rows.iter().flat_map(|row| row.keys()).filter(|key| seen.insert(*key)).collect();
            push_row(&mut out, columns.iter().map(|column| as_text(column)));
            for row in rows {
                push_row(&mut out, columns.iter().map(|column| row.get(*column).map(cell).unwrap_or_default()));
            }
        }
        None => {
            out.push_str("value\n");
            results.iter().for_each(|result| push_row(&mut out, [cell(result)].into_iter()));
        }
    }
    out
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => as_text(text),
        _ => to_json(value.into()),
    }
}

/// Puts `'` before what a spreadsheet would run as a formula.
fn as_text(text: &str) -> String {
    let is_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if is_formula { format!("'{text}") } else { text.to_owned() }
}

fn push_row(out: &mut String, cells: impl ExactSizeIterator<Item = String>) {
    let is_alone = cells.len() == 1;
    for (index, cell) in cells.enumerate() {
        out.push_str(if index == 0 { "" } else { "," });
        // Some spreadsheets also split at `;` and tabs, and readers skip a blank line.
        if cell.contains([',', ';', '\t', '"', '\n', '\r']) || (is_alone && cell.is_empty()) {
            out.extend(["\"", &cell.replace('"', "\"\""), "\""]);
        } else {
            out.push_str(&cell);
        }
    }
    out.push('\n');
}
