//! `@override let`, which replaces the lets of its name in the files that its own imports.

use super::Resolver;
use super::resolve::Lookup;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::graph::{EnvId, EnvKind, Role};
use crate::engine::{Batch, MayWait, Stop};
use crate::load::FileId;
use crate::syntax::{BuiltInDecorator, ItemId};

impl Resolver<'_> {
    /// Whether this is a `let` with `@override` at the top level of a file.
    pub fn is_overriding_let(&self, node: NodeId) -> bool {
        self.machine.graph[node].role == Role::Let
            && self.machine.decorators_on(node, BuiltInDecorator::Override).next().is_some()
            && self.machine.graph[self.machine.expander_ref().home_of_let(node)].kind == EnvKind::File
    }

    /// What a file's top level has under a name that some `@override` has.
    #[inline(never)]
    pub(super) fn overridden_let_at(&mut self, file: EnvId, lookup: &mut Lookup) -> MayWait<Option<NodeId>> {
        let definition = lookup.definition;
        if definition != NodeId::NONE
            && self.is_overriding_let(definition)
            && self.machine.graph[definition].name() == lookup.name
        {
            let stack = self.stack_of(definition, None)?;
            // An override of nothing has its own error.
            return stack.into_iter().take_while(|&node| node != definition).last().map(Some).ok_or(Stop::Failed);
        }
        match self.let_of_file(file, lookup)? {
            Some(found) if self.machine.graph[found].role == Role::Let => {
                self.winning_let(found, lookup.skipped).map(Some)
            }
            other => Ok(other),
        }
    }

    fn winning_let(&mut self, node: NodeId, skipped: Option<ItemId>) -> MayWait<NodeId> {
        if let Some(&known) = self.machine.memo.scope.winning_lets.get(&node).filter(|_| skipped.is_none()) {
            return Ok(known);
        }
        let winner = self.stack_of(node, skipped)?.pop().unwrap_or(node);
        if skipped.is_none() {
            self.machine.memo.scope.winning_lets.insert(node, winner);
        }
        Ok(winner)
    }

    /// The plain `let` that this one is or overrides, and then all overrides of that, in the order that they apply.
    fn stack_of(&mut self, node: NodeId, skipped: Option<ItemId>) -> MayWait<Vec<NodeId>> {
        let name = self.machine.graph[node].name();
        let base = match self.is_overriding_let(node) {
            true => self.imported_lets(node)?.into_iter().rfind(|&other| !self.is_overriding_let(other)),
            false => Some(node),
        };
        let Some(base) = base else { return Ok(Vec::new()) };
        let own = self.machine.file_of(base);
        let root = self.machine.graph.env_of(node).root;
        let mut stack =
            self.lets_in_files(root, name, skipped, |resolver, file| resolver.machine.expander().imports(file, own))?;
        stack.retain(|&other| self.is_overriding_let(other));
        stack.insert(0, base);
        Ok(stack)
    }

    /// The lets of this one's name in the files that its own imports.
    pub fn imported_lets(&mut self, node: NodeId) -> MayWait<Vec<NodeId>> {
        let own = self.machine.file_of(node);
        self.lets_in_files(
            self.machine.graph.env_of(node).root,
            self.machine.graph[node].name(),
            None,
            |resolver, file| resolver.machine.expander().imports(own, file),
        )
    }

    fn lets_in_files(
        &mut self,
        root: BlockId,
        name: Sym,
        skipped: Option<ItemId>,
        is_wanted: impl Fn(&mut Self, FileId) -> bool,
    ) -> MayWait<Vec<NodeId>> {
        let (mut lets, mut batch) = (Vec::new(), Batch::default());
        for &file in self.machine.program.features.let_files.get(&name).into_iter().flatten() {
            self.machine.spend(8)?;
            if let Some(env) = self.machine.top_level_in(file, root).filter(|_| is_wanted(self, file)) {
                lets.extend(batch.take(self.private_let(env, &mut Lookup::from_outside(name, skipped)))?.flatten());
            }
        }
        batch.finish().map(|()| lets)
    }

    /// Records which lets have been replaced, so that they are not evaluated for their errors alone.
    pub(in crate::engine) fn note_replaced_lets(&mut self) {
        let mut names: Vec<Sym> = self.machine.program.features.let_files.keys().copied().collect();
        names.sort();
        let is_checked_root =
            |&block: &BlockId| self.machine.graph[block].is_root() && !self.machine.graph[block].is_aside();
        let roots: Vec<BlockId> =
            self.machine.graph.block_ids().take_while(|_| !names.is_empty()).filter(is_checked_root).collect();
        for (root, &name) in roots.into_iter().flat_map(|root| names.iter().map(move |name| (root, name))) {
            self.machine.complete(Span::default(), EnvId::ENTRY, |machine| {
                let lets = machine.resolver().lets_in_files(root, name, None, |_, _| true)?;
                let winners =
                    lets.iter().map(|&node| machine.resolver().winning_let(node, None)).collect::<MayWait<Vec<_>>>()?;
                for (node, winner) in lets.into_iter().zip(winners).filter(|(node, winner)| node != winner) {
                    machine.graph.replacements.insert(node, winner);
                    machine.graph.replaced.entry(winner).or_default().push(node);
                }
                Ok(())
            });
        }
    }
}
