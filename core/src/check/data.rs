//! Attributes and tables against the schema of their name.

use super::Checker;
use crate::base::diagnostic::{Code, Problem};
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::MayWait;
use crate::engine::eval::Layout;
use crate::engine::graph::{Member, Role};
use crate::load::Uses;

impl Checker<'_, '_> {
    pub(super) fn check_data_named_like_schemas(&mut self) {
        let program = self.machine.program;
        let is_written = program
            .schemas
            .iter()
            .any(|schema| !schema.is_record && program.uses(schema.name.sym).any(Uses::ATTRIBUTE));
        if program.schemas.is_empty() || !(is_written || program.features.has_dynamic_names) {
            return;
        }
        for position in 0..self.machine.graph().all_members().len() {
            let Member { name, node } = self.machine.graph().all_members()[position];
            let found = self.machine.graph()[node];
            if matches!(found.role, Role::Attribute | Role::Table)
                && matches!(found.value, HeapValue::Map(_) | HeapValue::List(_) | HeapValue::Block(_))
                && program.uses(name).any(Uses::COMPLETED)
                && !self.machine.graph()[self.machine.graph()[found.env].scope].is_aside()
            {
                self.complete(self.machine.value_span(node), found.env, |checker| checker.check_as_blocks(node));
            }
        }
    }

    fn check_as_blocks(&mut self, node: NodeId) -> MayWait<()> {
        let (found, value) = (self.machine.graph()[node], self.machine.value(node)?);
        let is_nested = !self.machine.graph()[self.machine.graph()[found.env].scope].is_root();
        // A table's rows are checked against its schema one by one.
        if let Some(Layout::Schema(own)) = self.machine.evaluator_ref().rows_of(node).and_then(|table| table.layout)
            && (is_nested || self.machine.program.schemas[own as usize].name.sym == found.name())
        {
            return Ok(());
        }
        let Some(ty) = self.machine.schemas().type_as_blocks(node, value)? else { return Ok(()) };
        let mismatches = self.machine.schemas().mismatches(value, ty, found.env)?;
        if !mismatches.is_empty() {
            let subject = format!("`{}`", self.machine.label(node));
            let help = match is_nested {
                true => {
                    "if it is something else, declare it as a field of this block, or limit the schema with `@parent`"
                }
                false => "if it is something else, rename it or the schema",
            };
            let problem = Problem::new(Code::E071, self.machine.value_span(node), subject)
                .related(ty.span, "this schema governs all that is output under its name")
                .help(help);
            self.machine.schemas().report_mismatches(mismatches, &problem, node);
        }
        Ok(())
    }
}
