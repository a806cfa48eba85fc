//! The table of a module's inputs, or of a schema's fields. A type that is written in place adds a row for each field.

use super::Page;
use super::markdown::{self, code};
use crate::base::source::Span;
use crate::engine::schema::default_of_let;
use crate::inputs::{DocumentInput, InputDefault};
use crate::load::FieldRule;
use crate::syntax::{Decorator, ItemId, ItemKind, Name, Seq, Type, TypeKind};

const HEADS: [&str; 4] = ["Name", "Type", "Default", "Description"];

/// An input or a field.
struct Row<'a> {
    name: Name,
    /// Where its doc comment ends.
    start: u32,
    ty: &'a Type,
    decorators: Seq<Decorator>,
    default: IfAbsent,
    is_secret: bool,
}

/// What holds where no value is given.
enum IfAbsent {
    Required,
    Optional,
    Written(Span),
    /// Its type's fields have theirs.
    Implied,
}

impl<'a> Row<'a> {
    fn of_field(page: &Page<'_, '_>, field: &'a FieldRule) -> Self {
        let default = match field.default {
            Some(value) if field.has_written_default() => IfAbsent::Written(page.machine.tree[value].span),
            Some(_) => IfAbsent::Implied,
            None if field.is_optional => IfAbsent::Optional,
            None => IfAbsent::Required,
        };
        let FieldRule { name, ref ty, decorators, is_sensitive, .. } = *field;
        Self { name, start: name.span.start, ty, decorators, default, is_secret: is_sensitive }
    }
}

#[derive(Default)]
struct Table {
    rows: Vec<Vec<String>>,
    /// A cell cannot hold these, so they follow the table.
    examples: Vec<String>,
}

impl Page<'_, '_> {
    pub(super) fn input_table(&mut self, items: &[ItemId], known: &[DocumentInput]) {
        let (tree, mut table) = (self.machine.tree, Table::default());
        for &id in items {
            let item = &tree[id];
            let (&ItemKind::Let { name, .. }, Some(ty)) = (&item.kind, tree.type_of_let(&item.kind)) else { continue };
            let input = known.iter().find(|input| input.name == self.machine.heap()[name.sym]);
            // An `@override` may have given it another default.
            let value = default_of_let(tree, input.map_or(id, |input| input.item));
            let default = match (value, &ty.kind) {
                (Some(value), TypeKind::Record(record)) if record.empty == value => IfAbsent::Implied,
                (Some(value), _) => IfAbsent::Written(tree[value].span),
                (None, _) => IfAbsent::Required,
            };
            let is_secret = matches!(default, IfAbsent::Written(_))
                && input.is_some_and(|input| matches!(input.default, InputDefault::Sensitive));
            let row = Row { name, start: item.span.start, ty, decorators: item.decorators, default, is_secret };
            self.add_row(&mut table, "", row);
        }
        self.add_table(table);
    }

    pub(super) fn field_table(&mut self, fields: &[FieldRule]) {
        let mut table = Table::default();
        fields.iter().for_each(|field| self.add_row(&mut table, "", Row::of_field(self, field)));
        self.add_table(table);
    }

    fn add_table(&mut self, Table { rows, examples }: Table) {
        self.blocks.extend((!rows.is_empty()).then(|| markdown::table(&HEADS, &rows)));
        self.blocks.extend(examples);
    }

    fn add_row(&mut self, table: &mut Table, prefix: &str, row: Row<'_>) {
        let path = format!("{prefix}{}", self.source(row.name.span));
        let is_secret = row.is_secret || self.suspects.names.contains(&row.name.sym);
        let default = match row.default {
            IfAbsent::Required => "required".to_owned(),
            IfAbsent::Optional => "optional".to_owned(),
            IfAbsent::Implied => code("{}"),
            IfAbsent::Written(_) if is_secret => "hidden".to_owned(),
            IfAbsent::Written(span) => self.code(span),
        };
        let mut description = self.docs(row.start, row.decorators);
        description.extend(self.rules(row.decorators, is_secret));
        let mut records = Vec::new();
        let ty = self.type_text(row.ty, &path, &mut records);
        table.rows.push(vec![code(&path), code(&ty), default, description.join("<br>")]);
        for example in self.examples(row.decorators) {
            table.examples.extend([format!("An example for {}:", code(&path)), example]);
        }
        let program = self.machine.program;
        for (path, schema) in records {
            for field in program.rule_of_item(schema).into_iter().flat_map(|rule| &rule.fields) {
                self.add_row(table, &format!("{path}."), Row::of_field(self, field));
            }
        }
    }

    /// A type with `{…}` for each that is written in place. Those are added to `records`, with the paths of their values.
    pub(super) fn type_text(&self, ty: &Type, path: &str, records: &mut Vec<(String, ItemId)>) -> String {
        match &ty.kind {
            TypeKind::Record(record) => {
                records.push((path.to_owned(), record.schema));
                "{…}".to_owned()
            }
            TypeKind::List(Some(element)) => {
                format!("list({})", self.type_text(element, &format!("{path}[]"), records))
            }
            TypeKind::Set(Some(element)) => format!("set({})", self.type_text(element, &format!("{path}[]"), records)),
            TypeKind::Map(Some(parts)) => {
                let value = self.type_text(&parts.1, &format!("{path}.*"), records);
                format!("map({}, {value})", self.source(parts.0.span))
            }
            TypeKind::Union(members) => {
                let members: Vec<String> = members.iter().map(|member| self.type_text(member, path, records)).collect();
                format!("union({})", members.join(", "))
            }
            _ => self.source(ty.span),
        }
    }
}
