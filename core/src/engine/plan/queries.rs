//! Plans for blocks that an `@override query(…)` tests. Each test reads a copy of the block as it was before that
//! override, so the plan works out the copy's fields too, and makes sure that each step decides as for the exemplar.

use super::Planner;
use super::draft::Draft;
use super::steps::Step;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::eval::{Op, Source};
use crate::engine::graph::Role;
use crate::engine::scope::Meaning;
use crate::load::Uses;
use crate::syntax::{Name, QueryStep, Subject, Test};

impl Planner<'_> {
    /// Whether the same queries select all blocks of a family. They do at the top level, unless one asks for an ID.
    pub(super) fn suits_queries(&self) -> bool {
        let tree = self.machine.tree;
        let mut segments =
            tree.blocks.iter().filter_map(|block| tree.query_of(block)).flat_map(|query| &tree[query.path]);
        segments.all(|segment| segment.id.is_none())
    }

    /// How many of the queries at the top level apply before an override.
    pub(super) fn queries_before(&self, declaration: NodeId) -> u32 {
        let expander = self.machine.expander_ref();
        let order = expander.order_of(declaration);
        expander.queries_in(BlockId::ROOT).iter().filter(|&&query| expander.order_of(query) < order).count() as u32
    }
}

impl Draft<'_, '_> {
    /// The nodes from this one on that have tested a block of the exemplar, each with the copy that it has read.
    fn tests_since(&self, first_node: u32) -> Vec<(NodeId, BlockId)> {
        let has_queries = self.machine.program.features.has_query_overrides;
        let later = (first_node..self.machine.graph.nodes.len() as u32).map(NodeId).take_while(|_| has_queries);
        let tests = later.filter(|&node| self.machine.graph[node].role == Role::Copy);
        let with_copies = tests.filter_map(|node| Some((node, self.machine.expander_ref().block_before_query(node)?)));
        with_copies.filter(|&(_, copy)| self.is_inner_block(copy)).collect()
    }

    pub(super) fn guard_queries(&mut self, first_node: u32) -> Option<()> {
        for (test, copy) in self.tests_since(first_node) {
            for step in &self.machine.tree.query_of(self.machine.declaration(test))?.steps {
                if !self.guard_step(test, copy, step)? {
                    break;
                }
            }
        }
        Some(())
    }

    /// It tells whether the exemplar's `copy` has passed.
    fn guard_step(&mut self, test: NodeId, copy: BlockId, step: &QueryStep) -> Option<bool> {
        let Subject::Path(path) = step.subject else { return None };
        let field = self.field_at(copy, &self.machine.tree[path])?;
        let (Test::Compare(operator, operand), Some(field)) = (step.test, field) else {
            return Some(field.is_some() != matches!(step.test, Test::Has(false)));
        };
        let (env, value) = (self.machine.graph[test].env, self.machine.graph[field].value);
        let part = self.machine.part(operand, env, NodeId::NONE);
        let operand = self.ask(|machine| machine.value(part))?;
        let like = self.ask(|machine| machine.evaluator().binary(operator, value, operand))?;
        let sources =
            [self.source(field)?, if self.is_inner(part) { self.source(part)? } else { Source::Constant(operand) }];
        if sources.iter().any(|source| source.local().is_some()) {
            sources.into_iter().for_each(|source| self.push(source));
            self.emit(Op::Binary(operator));
            let local = self.bound().local()?;
            self.step(Step::Shapes { local, like });
        }
        Some(matches!(like, HeapValue::Bool(true)))
    }

    /// The attribute or default at the end of a path through single children, if there is one.
    fn field_at(&mut self, block: BlockId, path: &[Name]) -> Option<Option<NodeId>> {
        let (name, rest) = path.split_first().map(|(name, rest)| (name.sym, rest))?;
        self.guard_presence(block, name)?;
        let words = self.machine.settings.words;
        match self.ask(|machine| machine.resolver().own_field(block, name))? {
            None => (name != words.id && name != words.kind).then_some(None),
            Some(Meaning::Node(kind)) if self.machine.graph[kind].role == Role::Kind => match self.constant(kind)? {
                Source::Constant(HeapValue::Block(child)) => self.field_at(child, rest),
                _ => None,
            },
            Some(Meaning::Node(field)) if rest.is_empty() => self.source(field).map(|_| Some(field)),
            _ => None,
        }
    }

    /// Makes sure that a member is null, and so counts as absent, just where it is in the exemplar.
    fn guard_presence(&mut self, block: BlockId, name: Sym) -> Option<()> {
        let may_be_absent = self.machine.program.uses(name).any(Uses::NULL_IS_ABSENT);
        let member = self.machine.graph.member(block, name, false);
        if let Some(member) = member.filter(|&member| may_be_absent && self.machine.graph[member].role != Role::Kind)
            && let Source::Local(local) = self.source(member)?
        {
            self.step(Step::IsNull { local, is_null: matches!(self.machine.graph[member].value, HeapValue::Null(_)) });
        }
        Some(())
    }
}
