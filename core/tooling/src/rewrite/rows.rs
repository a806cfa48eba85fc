//! Edits to a table's rows and cells.

use std::ops::Range;

use super::plan::{Plan, Planner};
use super::splice::Splice;
use super::{Action, lone_item};
use crate::base::error::Error;
use crate::base::source::Span;
use crate::base::text::{abbreviate, count, did_you_mean};
use crate::data::heap::{HeapValue, NodeId};
use crate::document::path::PathStep;
use crate::syntax::{ExprId, ExprKind, ItemKind, Key, Row, Token, next_token};

/// A row as it is given: its cells in order, or by their columns.
#[derive(Debug)]
pub(super) enum NewRow {
    Cells(Vec<String>),
    /// With its own text.
    Map(Vec<(String, String)>, String),
}

impl NewRow {
    /// Reads `| "a" | 1 |` or `{ name = "a", n = 1 }`. The error does not quote it, as it may hold a secret.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let invalid = |why: &str| {
            Error::Invalid(format!("the value is not a row such as '| \"a\" | 1 |' or '{{ n = 1 }}': {why}"))
        };
        let item = if text.starts_with('|') { format!("table t {{\n{text}\n}}") } else { format!("x = {text}") };
        let syntax = lone_item(item).map_err(|why| invalid(&why))?;
        let tree = &syntax.tree;
        let text_of = |expr: ExprId| syntax.text()[tree[expr].span.range()].to_owned();
        match tree[syntax.body.items][0].kind {
            ItemKind::Table(ref table) if table.rows.len() == 1 => {
                Ok(Self::Cells(table.rows[0].cells.iter().map(|cell| cell.map(text_of).unwrap_or_default()).collect()))
            }
            ItemKind::Attribute { value, .. } => {
                let ExprKind::Map(entries) = tree[value].kind else { return Err(invalid("it is no plain map")) };
                let cells = tree[entries].iter().map(|entry| match entry.key {
                    Key::Literal(name) => Ok((syntax.texts[name.sym].to_owned(), text_of(entry.value))),
                    _ => Err(invalid("it has a computed key")),
                });
                Ok(Self::Map(cells.collect::<Result<_, _>>()?, text.to_owned()))
            }
            _ => Err(invalid("it is several rows")),
        }
    }
}

/// A cell's text between its bars, as wide as `old` if it fits there.
fn padded(value: &str, old: &str) -> String {
    let width = if old.contains('\n') { 0 } else { old.chars().count() };
    match value {
        "" => " ".repeat(width.max(1)),
        _ => format!("{:width$}", format!(" {value} ")),
    }
}

impl<'a> Planner<'_, 'a> {
    /// Sets or removes the row, the cell or the part of a cell that `steps` lead to.
    pub(super) fn edit_rows(&mut self, table: NodeId, index: usize, steps: &[PathStep], action: &Action) -> Plan {
        let (fragment, row) = self.written_row(table, index)?;
        self.own_item(fragment)?;
        let cells = self.cell_ranges(row);
        let (column, rest) = match (steps, action) {
            ([], Action::Set(text) | Action::SetRow(text)) => {
                let text = self.row_text(table, fragment, &NewRow::parse(text)?, &cells)?;
                return Ok(vec![Splice { range: row.span.range(), text }]);
            }
            ([], _) => return Ok(vec![self.page().remove(row.span)]),
            ([PathStep::Name(name), rest @ ..], _) => (self.column(table, fragment, name)?, rest),
            ([step, ..], _) => return Err(self.refusal(table, &format!("has rows with no {step}"), row.span)),
        };
        let (Some(&cell), Some(range)) = (row.cells.get(column), cells.get(column)) else {
            return Err(self.refusal(table, "has too few cells in this row", row.span));
        };
        if self.is_updated_by_macro(table, fragment, index, column, row) {
            return Err(self.refusal(table, "has this cell changed by a macro", row.span));
        }
        let value = match (cell, rest, action) {
            (Some(cell), [_, ..], _) => return self.edit_expression(fragment, cell, rest, action),
            (_, [], Action::Set(value)) => value,
            (Some(_), [], _) => "",
            (None, ..) => return Err(self.refusal(table, "has nothing written in this cell", row.span)),
        };
        let old = &self.page().text[range.clone()];
        let text = padded(value, old);
        if !matches!(NewRow::parse(&format!("|{text}|")), Ok(NewRow::Cells(cells)) if cells.len() == 1) {
            return Err(self.refusal(
                table,
                "cannot hold this value in a cell; put it in brackets or a `let`",
                row.span,
            ));
        }
        // A comment in the cell stays.
        Ok(vec![match cell.map(|cell| self.machine.tree[cell].span) {
            Some(span) if old.trim().len() > span.range().len() => self.page().replace(span, value),
            _ => Splice { range: range.clone(), text },
        }])
    }

    /// Adds a row after the last that the entry file has.
    pub(super) fn append_row(&mut self, table: NodeId, new: &NewRow) -> Plan {
        let fragment = self.fragments(table).into_iter().rfind(|&node| self.own_item(node).is_ok()).unwrap_or(table);
        let (item, syntax, tree) =
            (self.own_item(fragment)?, self.machine.evaluator_ref().table_syntax(fragment), self.machine.tree);
        if let Some(value) = syntax.value {
            let (ExprKind::List(rows), NewRow::Map(_, text)) = (tree[value].kind, new) else {
                return Err(self.refusal(
                    table,
                    "is computed; only a written list takes a new row, as a map",
                    tree[value].span,
                ));
            };
            return Ok(vec![match tree[rows].last() {
                Some(&last) => self.page().insert_element_after(tree[last].span, text),
                None => self.page().insert_first(Some(tree[value].span), text),
            }]);
        }
        let model = syntax.rows.last().map(|row| self.cell_ranges(row)).unwrap_or_default();
        let text = self.row_text(table, fragment, new, &model)?;
        Ok(vec![self.page().insert_last_line(item.span, syntax.rows.last().map(|row| row.span), &text)])
    }

    /// The row at an index of the table's value, and the fragment that it is written in.
    fn written_row(&self, table: NodeId, index: usize) -> Result<(NodeId, &'a Row), Error> {
        let fragments = self.fragments(table);
        let mut rows = fragments
            .iter()
            .flat_map(|&node| self.machine.evaluator_ref().table_syntax(node).rows.iter().map(move |row| (node, row)));
        let lacks = |total| {
            self.refusal(
                table,
                &format!("has {}, and none at [{index}]", count(total, "row")),
                self.machine.name_span(table),
            )
        };
        // A table with errors has no value, so its rows are taken as they stand.
        let Some(built) = self.machine.evaluator_ref().rows_of(table).filter(|built| !built.has_failed) else {
            return rows.clone().nth(index).ok_or_else(|| lacks(rows.count()));
        };
        if index >= built.rows.len() {
            return Err(lacks(built.rows.len()));
        }
        let place = self.machine.evaluator_ref().cell_place(&built, index, None).span;
        let reason = if built.is_written(index) { "has this row from a macro" } else { "has this row from a value" };
        rows.find(|(_, row)| row.span == place).ok_or_else(|| self.refusal(table, reason, place))
    }

    fn columns(&self, table: NodeId, fragment: NodeId) -> Vec<&str> {
        let (machine, syntax) = (&*self.machine, self.machine.evaluator_ref().table_syntax(fragment));
        let named = syntax.schema.and_then(|name| machine.program.schema_named(name, &machine.heap().texts));
        let own = named.map(|schema| &machine.program.schemas[schema as usize]);
        let own = own.or(machine
            .program
            .table_columns
            .get(&machine.graph()[fragment].item())
            .filter(|_| !syntax.columns.is_empty()));
        let built = machine.evaluator_ref().rows_of(table);
        let names = match own.or_else(|| Some(machine.evaluator_ref().rule_of(built.as_ref()?.layout?))) {
            Some(rule) => rule.fields.iter().map(|field| field.name.sym).collect(),
            None => {
                built.and_then(|built| Some(machine.heap().keys(*built.rows.first()?).to_vec())).unwrap_or_default()
            }
        };
        names.into_iter().map(|name| &machine.heap()[name]).collect()
    }

    fn column(&self, table: NodeId, fragment: NodeId, name: &str) -> Result<usize, Error> {
        let columns = self.columns(table, fragment);
        columns.iter().position(|&column| column == name).ok_or_else(|| {
            let hint = did_you_mean(name, columns.iter().copied()).map_or(String::new(), |hint| format!("; {hint}"));
            Error::Invalid(format!("`{}` has no column `{}`{hint}", self.machine.label(table), abbreviate(name)))
        })
    }

    /// Whether the table has another value in a cell than is written there.
    fn is_updated_by_macro(&mut self, table: NodeId, fragment: NodeId, index: usize, column: usize, row: &Row) -> bool {
        let name = self.machine.heap().texts.names.get(self.columns(table, fragment)[column]);
        let built = self.machine.evaluator_ref().rows_of(table).filter(|built| !built.has_failed);
        let value = built.zip(name).and_then(|(built, name)| self.machine.heap().get(built.rows[index], name));
        let (Some(value), Some(cell), env) = (value, row.cells[column], self.machine.graph()[fragment].env) else {
            return false;
        };
        let is_equal = self.machine.complete(Span::default(), env, |machine| {
            let written = machine.ask_within(cell, env, table)?;
            let is_plain = |value: HeapValue| !value.holds_storage() || machine.text_of(value).is_some();
            // A schema adds its defaults to a map.
            if is_plain(written) || is_plain(value) { machine.evaluator().equal(written, value) } else { Ok(true) }
        });
        is_equal == Some(false)
    }

    /// What lies between the bars of each cell.
    fn cell_ranges(&self, row: &Row) -> Vec<Range<usize>> {
        let mut start = row.span.start as usize + 1;
        let text = self.page().text;
        let range = |cell: &Option<ExprId>| {
            let mut at = cell.map_or(start, |cell| self.machine.tree[cell].span.end as usize);
            let bar = loop {
                match next_token(text, at) {
                    (Token::Comment, _, end) => at = end,
                    (_, bar, _) => break bar,
                }
            };
            std::mem::replace(&mut start, bar + 1)..bar
        };
        row.cells.iter().map(range).collect()
    }

    /// A row whose cells are as wide as those of `model`.
    fn row_text(&self, table: NodeId, fragment: NodeId, new: &NewRow, model: &[Range<usize>]) -> Result<String, Error> {
        let mut values = vec![""; self.columns(table, fragment).len()];
        match new {
            NewRow::Cells(cells) if cells.len() == values.len() => values = cells.iter().map(String::as_str).collect(),
            NewRow::Cells(cells) => {
                let (name, wanted, given) =
                    (self.machine.label(table), count(values.len(), "column"), count(cells.len(), "cell"));
                return Err(Error::Invalid(format!("`{name}` has {wanted}, but the row has {given}")));
            }
            NewRow::Map(cells, _) => {
                for (name, value) in cells {
                    values[self.column(table, fragment, name)?] = value;
                }
            }
        }
        let old = |column: usize| model.get(column).map_or("", |range| &self.page().text[range.clone()]);
        let text = values
            .iter()
            .enumerate()
            .fold("|".to_owned(), |text, (column, value)| text + &padded(value, old(column)) + "|");
        match NewRow::parse(&text) {
            Ok(NewRow::Cells(cells)) if cells.len() == values.len() => Ok(text),
            _ => Err(Error::Invalid(
                "one of the values cannot stand in a cell; put it in brackets or a `let`".to_owned(),
            )),
        }
    }
}
