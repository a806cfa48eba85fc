//! Warnings about merged blocks, which need their values.

use super::Checker;
use crate::base::diagnostic::{Code, Problem};
use crate::base::few::Few;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::MayWait;
use crate::syntax::BuiltInDecorator;

impl Checker<'_, '_> {
    pub(super) fn check_partials(&mut self, block: BlockId) -> MayWait<()> {
        let declarations: Few<NodeId> = self.machine.graph()[block].declarations().collect();
        for &node in &declarations {
            for decorator in self.machine.decorators_on(node, BuiltInDecorator::PartialRequires) {
                let env = self.machine.graph()[node].env;
                let required = self.machine.schemas().arguments(decorator, env)?.get("names");
                for name in self.machine.schemas().names_in(required) {
                    let is_there = self
                        .machine
                        .heap()
                        .texts
                        .names
                        .get(&name)
                        .is_some_and(|name| self.machine.graph().member(block, name, false).is_some());
                    if !is_there && !self.may_lack_items(block) {
                        let message = format!("no fragment of {} sets `{name}`", self.machine.block_label(block));
                        self.machine.report_in(
                            Problem::new(Code::W006, decorator.span, message),
                            self.machine.graph()[node].env,
                        );
                    }
                }
            }
        }
        let with_arguments: Vec<NodeId> = declarations
            .into_iter()
            .filter(|&node| !self.machine.declaration(node).args.is_empty() && !self.is_override(block, node))
            .collect();
        let mut batch = crate::engine::Batch::default();
        let mut lists = Vec::new();
        for &node in with_arguments.iter().filter(|_| with_arguments.len() > 1) {
            lists.extend(batch.take(self.machine.expander().all_arguments(node))?);
        }
        batch.finish()?;
        for (&node, &list) in with_arguments.iter().zip(&lists).skip(1) {
            if !self.machine.evaluator().equal(lists[0], list)? {
                let message = format!("the fragments of {} differ in their arguments", self.machine.block_label(block));
                let problem = Problem::new(Code::W003, self.machine.name_span(node), message);
                self.machine.report_in(
                    problem.related(self.machine.name_span(with_arguments[0]), "these are used"),
                    self.machine.graph()[node].env,
                );
            }
        }
        Ok(())
    }
}
