//! Under `last_wins`, a child block without an ID that each fragment gives once: it is not replaced, but becomes a list.

use super::Linter;
use crate::base::diagnostic::{Code, Problem, Remedy};
use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::graph::{Group, Role};
use crate::syntax::{BuiltInDecorator, TypeKind};

impl Linter<'_, '_> {
    pub(super) fn check_merges(&mut self) {
        let (tree, everywhere) = (self.machine.tree, self.machine.settings.last_wins);
        if !everywhere && tree.decorators.iter().all(|found| found.built_in != Some(BuiltInDecorator::MergeStrategy)) {
            return;
        }
        for number in 0..self.machine.graph().groups().len() {
            let graph = self.machine.graph();
            let group = &graph.groups()[number];
            let [first, .., last] = group.blocks[..] else { continue };
            let (parent, kind) = (graph[first].parent, graph[first].kind);
            let last_wins = everywhere || graph[parent].extra.as_ref().is_some_and(|extra| extra.last_wins);
            if !last_wins
                || graph[parent].is_aside()
                || !self.has_one_from_each(group, parent)
                || self.is_declared_as_many(parent, kind)
                || graph.member(parent, kind, false).is_some_and(|node| {
                    graph[node].role == Role::Kind && self.machine.exporter_ref().output_group(node).is_list
                })
            {
                continue;
            }
            let (name, holder) = (&self.machine.heap()[kind], self.machine.block_label(parent));
            let message = format!("this `{name}` does not replace the earlier one, so {holder} has a list of them");
            let problem = Problem::new(Code::W024, self.machine.block_span(last), message)
                .related(self.machine.block_span(first), "the earlier one")
                .help(format!("to merge them, write each as `partial {name} {{ … }}`; for a list, add `@list`"))
                .remedy(|| {
                    Remedy::MergeOrList(group.blocks.iter().map(|&block| self.machine.block_span(block)).collect())
                });
            self.warn_about(problem, graph[graph[last].declaration].env, NodeId::NONE);
        }
    }

    /// Whether the blocks have no IDs or arguments, and each is the only one of a fragment of `parent`.
    fn has_one_from_each(&self, group: &Group, parent: BlockId) -> bool {
        let (graph, mut parts) = (self.machine.graph(), foldhash::HashSet::default());
        let is_alone = |&block: &BlockId| {
            let declaration = graph[block].declaration;
            graph[block].id.is_none()
                && graph[declaration].role == Role::Block
                && !graph.is_in_override(graph.env_of(declaration))
                && self.machine.declaration(declaration).args.is_empty()
                && parts.insert(graph.env_of(declaration).part)
        };
        graph[parent].fragments().len() > 1 && !group.is_repeated && group.blocks.iter().all(is_alone)
    }

    /// Whether a schema of `parent` expects several blocks of this kind.
    fn is_declared_as_many(&self, parent: BlockId, kind: Sym) -> bool {
        let (tree, program) = (self.machine.tree, self.machine.program);
        self.machine.graph()[parent].schemas().map(|number| &program.schemas[number as usize]).any(|schema| {
            let limits = tree.uses_of(tree[schema.item].decorators, BuiltInDecorator::Child);
            schema.any_field(kind).is_some_and(|field| matches!(field.ty.kind, TypeKind::List(_) | TypeKind::Set(_)))
                || self.words_in(limits).any(|word| word == &self.machine.heap()[kind])
        })
    }
}
