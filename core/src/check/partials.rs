//! Warnings about merged blocks, which need their values.

use crate::base::diagnostic::{Code, Problem};
use crate::data::heap::{BlockId, NodeId};
use crate::engine::{Machine, MayWait};
use crate::syntax::BuiltInDecorator;

impl Machine<'_> {
    pub(super) fn check_partials(&mut self, block: BlockId) -> MayWait<()> {
        let declarations: Vec<NodeId> = self.graph[block].declarations().collect();
        for &node in &declarations {
            for decorator in self.decorators_on(node, BuiltInDecorator::PartialRequires) {
                let required = self.arguments(decorator, self.graph[node].env)?.get("names");
                for name in self.names_in(required) {
                    let is_there = self
                        .heap
                        .texts
                        .names
                        .get(&name)
                        .is_some_and(|name| self.graph.member(block, name, false).is_some());
                    if !is_there && !self.may_lack_items(block) {
                        let message = format!("no fragment of {} sets `{name}`", self.block_label(block));
                        self.report_in(Problem::new(Code::W006, decorator.span, message), self.graph[node].env);
                    }
                }
            }
        }
        let with_arguments: Vec<NodeId> =
            declarations.into_iter().filter(|&node| !self.declaration(node).args.is_empty()).collect();
        let mut batch = crate::engine::Batch::default();
        let mut lists = Vec::new();
        for &node in with_arguments.iter().filter(|_| with_arguments.len() > 1) {
            lists.extend(batch.take(self.arguments_at(node, 0..self.declaration(node).args.len()))?);
        }
        batch.finish()?;
        for (&node, &list) in with_arguments.iter().zip(&lists).skip(1) {
            if !self.equal(lists[0], list)? {
                let message = format!("the fragments of {} differ in their arguments", self.block_label(block));
                let problem = Problem::new(Code::W003, self.name_span(node), message);
                self.report_in(
                    problem.related(self.name_span(with_arguments[0]), "these are used"),
                    self.graph[node].env,
                );
            }
        }
        Ok(())
    }
}
