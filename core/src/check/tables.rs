//! Rows against their columns or schema, and `@table_index`.

use super::Checker;
use crate::base::diagnostic::{Code, Problem};
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::eval::TableRecord;
use crate::engine::{Batch, Machine, MayWait};
use crate::load::SchemaRule;
use crate::syntax::{BuiltInDecorator, Decorator};

impl Checker<'_, '_> {
    pub(super) fn check_table(&mut self, block: BlockId, node: NodeId) -> MayWait<()> {
        self.check_table_parent(block, node)?;
        let Some(table) = self.machine.evaluator_ref().rows_of(node) else { return Ok(()) };
        let mut batch = Batch::default();
        if let Some(rule) = table.layout.map(|layout| self.machine.evaluator_ref().rule_of(layout)) {
            batch.take(self.check_parent(block, node, rule, None))?;
            batch.take(self.check_rows(&table, rule, node))?;
        }
        for fragment in self.machine.graph().declarations_of(node) {
            for decorator in self.machine.decorators_on(fragment, BuiltInDecorator::TableIndex) {
                batch.take(self.check_index(&table, decorator, fragment))?;
            }
        }
        batch.ready()
    }

    fn check_rows(&mut self, table: &TableRecord, rule: &SchemaRule, node: NodeId) -> MayWait<()> {
        let (home, env) = (self.machine.evaluator_ref().env_of_rule(table, node), self.machine.graph()[node].env);
        // A column that a file lacks, or has too many, is one fault and not one for each row.
        let mut reported = foldhash::HashSet::<Sym>::default();
        for (position, &row) in table.rows.iter().enumerate() {
            let (variant, mut known) = (self.machine.schemas().variant_of_map(rule, row, home)?, 0);
            for field in rule.fields_with(variant) {
                self.machine.spend(4)?;
                let name = field.name.sym;
                let place = |machine: &Machine<'_>| {
                    let place = machine.evaluator_ref().cell_place(table, position, Some(name));
                    (place.words, place.span)
                };
                match self.machine.heap().get(row, name) {
                    Some(value) if TableRecord::is_failed_cell(value) => known += 1,
                    Some(value) => {
                        known += 1;
                        if !field.decorators.is_empty()
                            || crate::engine::schema::scalar_fits(value, &field.ty.kind) != Some(true)
                        {
                            self.check_value(value, field, home, node, &place)?;
                        }
                        if field.is_deprecated && reported.insert(name) {
                            self.warn_if_deprecated(
                                field.decorators,
                                home,
                                &format!("`{}`", &self.machine.heap()[name]),
                                self.machine.name_span(node),
                            )?;
                        }
                    }
                    None if field.is_required() && (table.is_written(position) || reported.insert(name)) => {
                        let place = self.machine.evaluator_ref().cell_place(table, position, None);
                        let message = format!(
                            "{} has no value for the required column `{}`",
                            place.words,
                            &self.machine.heap()[name]
                        );
                        self.machine.report_in(
                            Problem::new(Code::E070, place.span, message)
                                .related(field.span(), "the column is declared here"),
                            env,
                        );
                    }
                    None => {}
                }
            }
            for column in (0..row.values.len()).filter(|_| known < row.values.len() && !rule.is_open) {
                let key = self.machine.heap().keys(row)[column];
                if rule.any_field(key).is_none() && reported.insert(key) {
                    let problem = self.unknown_field(
                        key,
                        &self.machine.quote_name(key),
                        self.machine.evaluator_ref().cell_place(table, position, Some(key)).span,
                        rule,
                    );
                    // The keys of computed rows are values, but a CSV file's header is not one that can be sensitive.
                    let is_header = self.machine.evaluator_ref().place_in_sheet(row, None).is_some();
                    self.machine.report_about(problem, env, if is_header { NodeId::NONE } else { node });
                }
            }
        }
        Ok(())
    }

    fn check_index(&mut self, table: &TableRecord, decorator: &Decorator, node: NodeId) -> MayWait<()> {
        let env = self.machine.graph()[node].env;
        let arguments = self.machine.schemas().arguments(decorator, env)?;
        let mut known: Vec<Sym> = table
            .layout
            .iter()
            .flat_map(|&layout| self.machine.evaluator_ref().rule_of(layout).all_fields())
            .map(|field| field.name.sym)
            .collect();
        known.extend(table.rows.first().map_or(&[][..], |&row| self.machine.heap().keys(row)));
        let names = self.machine.schemas().names_in(arguments.get("columns"));
        let columns: Vec<Sym> = names.iter().map(|name| self.machine.name(name)).collect();
        self.machine.spend(known.len().saturating_mul(1 + columns.len() / 8))?;
        let unknown: Vec<Sym> =
            columns.iter().copied().filter(|column| !known.is_empty() && !known.contains(column)).collect();
        for &column in &unknown {
            let help = self.machine.resolver().suggest_among(column, known.iter().copied());
            let message =
                format!("the table `{}` has no column `{}`", self.machine.label(node), &self.machine.heap()[column]);
            self.machine.report_in(Problem::new(Code::E090, decorator.span, message).maybe_help(help), env);
        }
        if !unknown.is_empty()
            || columns.is_empty()
            || table.has_failed
            || !matches!(arguments.get("unique"), Some(HeapValue::Bool(true)))
        {
            return Ok(());
        }
        self.machine.reserve_cells(table.rows.len().saturating_mul(columns.len() + 2))?;
        let mut keys = Vec::with_capacity(table.rows.len());
        for &row in &table.rows {
            let cells: Vec<HeapValue> = columns
                .iter()
                .map(|&column| self.machine.heap().get(row, column).unwrap_or(HeapValue::Null(None)))
                .collect();
            keys.push(if let [only] = cells[..] { only } else { HeapValue::List(self.machine.add_list(cells)) });
        }
        let keys = self.machine.add_list(keys);
        for (position, first) in self
            .machine
            .evaluator()
            .first_equals(keys)?
            .into_iter()
            .enumerate()
            .filter(|&(position, first)| position != first as usize)
        {
            let (place, earlier) = (
                self.machine.evaluator_ref().cell_place(table, position, None),
                self.machine.evaluator_ref().cell_place(table, first as usize, None),
            );
            let message = format!(
                "{} repeats {} in the unique index on `{}`",
                place.words,
                self.machine.quote(self.machine.heap()[keys][position]),
                names.join("`, `")
            );
            self.machine.report_about(
                Problem::new(Code::E091, place.span, message).related(earlier.span, "it is first here"),
                env,
                node,
            );
            self.machine.spend(1)?;
        }
        Ok(())
    }
}
