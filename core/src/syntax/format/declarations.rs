//! The layout of tables, schemas, symbol sets and parameters.

use super::layout::{LINE_WIDTH, Op, width};
use super::printer::{Gap, Printer};
use crate::syntax::{Field, Name, Param, Row, Schema, SymbolSet, Table, Token, Type, TypeKind};

/// A table's cell, waiting for the width of its column.
struct Cell {
    column: usize,
    width: usize,
    /// The index of the instruction that pads it.
    padding: usize,
}

impl Printer<'_> {
    /// Writes the keyword, name and parameters of a macro or declared function.
    #[inline(never)]
    pub fn signature(&mut self, name: Name, params: &[Param]) {
        self.word();
        self.tight(name.span.end);
        if self.next().token != Token::OpenParen {
            return;
        }
        self.parameters(params);
    }

    #[inline(never)]
    pub fn parameters(&mut self, params: &[Param]) {
        self.list(params.len(), &|printer, index| {
            printer.token();
            if let Some(ty) = &params[index].ty {
                printer.word();
                printer.ty(ty);
            }
            if let Some(default) = params[index].default {
                printer.equals();
                printer.expression(default);
            }
        });
    }

    /// Writes a type on one line, but for the fields of those that are written in place.
    pub fn ty(&mut self, ty: &Type) {
        match &ty.kind {
            &TypeKind::Record(record) => {
                self.tight(ty.span.start);
                return self.record(self.tree.fields_of(record));
            }
            TypeKind::List(Some(element)) | TypeKind::Set(Some(element)) => self.ty(element),
            TypeKind::Map(Some(parts)) => [&parts.0, &parts.1].into_iter().for_each(|part| self.ty(part)),
            TypeKind::Union(members) => members.iter().for_each(|member| self.ty(member)),
            _ => {}
        }
        self.tight(ty.span.end);
    }

    /// Writes the fields of a type in place as a map's entries are, unless a decorator needs a line of its own.
    #[inline(never)]
    fn record(&mut self, fields: &[Field]) {
        if self.next().after_comma && !self.is_spaced {
            self.comma(Gap::Space);
        }
        let has_loose_decorator = |field: &Field| {
            let mut end = field.ty.span.end;
            self.tree[field.decorators].iter().any(|decorator| {
                let between = std::mem::replace(&mut end, decorator.span.end) as usize..decorator.span.start as usize;
                self.text.get(between).is_none_or(|between| between.contains(['\n', '\r', ',']))
            })
        };
        match fields.iter().any(has_loose_decorator) {
            true => self.inner_braces(fields.len(), &mut |printer, index| printer.field(&fields[index])),
            false => self.map(fields.len(), &|printer, index| printer.field(&fields[index])),
        }
    }

    fn field(&mut self, field: &Field) {
        self.token();
        self.word();
        self.ty(&field.ty);
        self.trailing_decorators();
    }

    #[inline(never)]
    pub fn schema(&mut self, schema: &Schema) {
        self.word();
        self.token();
        let (mut fields, mut variants) = (schema.fields.iter().peekable(), schema.variants.iter());
        let count = fields.len() + variants.len() + usize::from(schema.targets.is_some());
        self.braces(count, &mut |printer, _| {
            let start = printer.next().start;
            if let Some(field) = fields.next_if(|field| field.name.span.start as usize == start) {
                printer.field(field);
            } else if let Some(variant) = variants.next() {
                printer.word();
                printer.token();
                printer.braces(variant.fields.len(), &mut |printer, index| printer.field(&variant.fields[index]));
            } else if let Some((targets, _)) = &schema.targets {
                printer.token();
                printer.equals();
                printer.list(targets.len(), &|printer, _| printer.token());
            }
        });
    }

    #[inline(never)]
    pub fn symbol_set(&mut self, set: &SymbolSet) {
        self.word();
        self.verbatim(set.name.span);
        self.braces(set.members.len(), &mut |printer, index| {
            let (member, text) = set.members[index];
            printer.verbatim(member.span);
            if text.is_some() {
                printer.equals();
                printer.token();
            }
        });
    }

    #[inline(never)]
    pub fn table(&mut self, table: &Table) {
        self.keywords(table.name.span.start);
        self.verbatim(table.name.span);
        if let Some(schema) = table.schema {
            self.infix();
            self.verbatim(schema.span);
        }
        self.header_decorators();
        match table.value {
            Some(value) => self.assignment(value),
            None => self.columns_and_rows(&table.columns, &table.rows),
        }
    }

    #[inline(never)]
    pub fn columns_and_rows(&mut self, columns: &[Field], rows: &[Row]) {
        let mut cells = Vec::new();
        self.braces(columns.len() + rows.len(), &mut |printer, index| match columns.get(index) {
            Some(column) => printer.field(column),
            None => printer.row(&rows[index - columns.len()], &mut cells),
        });
        let mut widths = vec![0; rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)];
        // One very long cell does not stretch every row.
        for cell in cells.iter().filter(|cell| cell.width <= LINE_WIDTH) {
            widths[cell.column] = cell.width.max(widths[cell.column]);
        }
        for cell in cells {
            self.ops[cell.padding] = Op::Spaces(widths[cell.column].saturating_sub(cell.width) + 1);
        }
    }

    /// Line breaks end rows, so one that holds a comment or spans lines is copied as it is.
    fn row(&mut self, row: &Row, cells: &mut Vec<Cell>) {
        let comments = &self.tree.comments;
        let comment = comments.get(comments.partition_point(|comment| comment.start < row.span.start));
        if comment.is_some_and(|&comment| row.span.contains(comment)) || self.text[row.span.range()].contains('\n') {
            return self.verbatim(row.span);
        }
        self.is_flat = true;
        self.bar();
        for (column, cell) in row.cells.iter().enumerate() {
            self.gap(Gap::Space);
            let first = self.ops.len();
            if let Some(value) = *cell {
                self.expression(value);
            }
            let widths = self.ops[first..].iter().map(|op| match op {
                Op::Text(text) => width(text),
                Op::Spaces(count) => *count,
                _ => 0,
            });
            cells.push(Cell { column, width: widths.sum(), padding: self.ops.len() });
            self.ops.push(Op::Spaces(1));
            self.bar();
        }
        self.is_flat = false;
    }

    /// Copies one `|`, which may be half of a `||`.
    fn bar(&mut self) {
        self.replace(self.next().start + 1, "|");
    }
}
