//! Finds blocks by ID, for plain names and for `ref`.
//!
//! A header cannot wait for every loop that might compute some ID: most of them would be waiting for it in turn.
//! So it takes what it finds first and notes that as an assumption, which is checked once the document is complete.

use super::resolve::Lookup;
use super::{Meaning, Resolver};
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::HERE;
use crate::base::text::{Sym, did_you_mean};
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::expand::{Class, Reach, Space, Want};
use crate::engine::graph::{Env, EnvKind, Role, Stage};
use crate::engine::{Batch, MayWait, Stop, fault};

/// A lookup saw only these blocks of an ID in a scope, or with [`BlockId::NONE`] in the whole document.
#[derive(Clone, Debug)]
pub(super) struct Assumption {
    scope: BlockId,
    id: Sym,
    kind: Option<Sym>,
    seen: Vec<BlockId>,
    asker: NodeId,
    /// The lookup had to wait, and may have got its answer in another way.
    is_withdrawn: bool,
}

impl Resolver<'_> {
    /// Whether the body of the asking header made this block.
    fn is_made_by_asker(&self, block: BlockId, lookup: &Lookup) -> bool {
        let Some(item) = lookup.skipped else { return false };
        let declaration = self.machine.graph[block].declaration;
        let makers =
            self.machine.graph.lineage(self.machine.graph[declaration].env).map(|env| self.machine.graph[env].origin);
        [declaration]
            .into_iter()
            .chain(makers)
            .any(|node| node != NodeId::NONE && self.machine.graph[node].item() == item)
    }

    /// The blocks of `scope` with the ID that is looked up; for a macro's `space`, only those that it made.
    pub(super) fn blocks_with_id(
        &mut self,
        space: Space,
        scope: BlockId,
        lookup: &Lookup,
        kind: Option<Sym>,
        reach: Reach,
    ) -> MayWait<Vec<BlockId>> {
        let (id, is_whole_scope) = (lookup.name, space == Space::Scope(scope));
        let want = if reach == Reach::Written { Want::Named(Class::Id, id) } else { Want::Id(id, reach, false) };
        let is_final = is_whole_scope && self.machine.graph[scope].stage == Stage::Sealed;
        self.machine.spend(6)?;
        let mut batch = Batch::default();
        let mut blocks = Vec::new();
        if !is_final {
            let found = self.machine.expander().walk(space, want, lookup.skipped)?;
            batch.has_failed = !found.failed.is_empty();
            blocks = self.machine.expander().declare_all(&found.nodes, &mut batch)?;
            batch.ready()?;
        }
        if is_whole_scope {
            blocks = self.machine.graph.with_id(scope, id).collect();
            self.machine.budget.charge(blocks.len() * 4);
        }
        let fits = |block: BlockId| {
            self.machine.graph[block].id == Some(id) && kind.is_none_or(|kind| self.machine.graph[block].kind == kind)
        };
        blocks.retain(|&block| fits(block) && (is_final || !self.is_made_by_asker(block, lookup)));
        if blocks.is_empty() {
            batch.finish()?;
            self.machine.expander().refuse_if_incomplete(scope, want)?;
        }
        if is_whole_scope && !is_final {
            self.assume(scope, lookup, kind, &blocks);
        }
        Ok(blocks)
    }

    fn assume(&mut self, scope: BlockId, lookup: &Lookup, kind: Option<Sym>, seen: &[BlockId]) {
        if self.machine.program.has_computed_ids {
            self.assume_always(scope, lookup, kind, seen);
        }
    }

    fn assume_always(&mut self, scope: BlockId, lookup: &Lookup, kind: Option<Sym>, seen: &[BlockId]) {
        let memo = &mut self.machine.memo.scope;
        // A lookup that waits and tries again replaces what it assumed before.
        let position = *memo.assumed.entry((scope, lookup.name, kind, lookup.asker)).or_insert(memo.assumptions.len());
        let assumption =
            Assumption { scope, id: lookup.name, kind, seen: seen.to_vec(), asker: lookup.asker, is_withdrawn: false };
        match memo.assumptions.get_mut(position) {
            Some(earlier) => *earlier = assumption,
            None => {
                self.machine.budget.other_bytes += 96;
                memo.assumptions.push(assumption);
            }
        }
    }

    /// Reports each lookup that a block made later would have changed.
    pub fn check_assumptions(&mut self) {
        let assumptions = std::mem::take(&mut self.machine.memo.scope.assumptions);
        for Assumption { scope, id, kind, seen, asker, .. } in assumptions.into_iter().filter(|it| !it.is_withdrawn) {
            let lookup = self.lookup(asker, id);
            let env = self.machine.graph[asker].env;
            let blocks = match scope {
                BlockId::NONE if self.machine.graph[self.machine.graph[env].root].is_aside() => continue,
                BlockId::NONE => self
                    .machine
                    .without_waiting(|machine| machine.resolver().everywhere_from(env, id))
                    .unwrap_or_default(),
                _ => self.machine.graph.with_id(scope, id).collect(),
            };
            let is_missed = |&block: &BlockId| {
                kind.is_none_or(|kind| self.machine.graph[block].kind == kind)
                    && !seen.contains(&block)
                    && !self.is_made_by_asker(block, &lookup)
            };
            if let Some(missed) = blocks.into_iter().find(is_missed) {
                let message = format!(
                    "`{}` is needed to expand the document, but a block that is then made has that ID",
                    &self.machine.heap[id]
                );
                let problem = Problem::new(Code::E041, self.machine.value_span(asker), message)
                    .related(self.machine.block_span(missed), "this block would change what the name means")
                    .help("rename one of the two");
                self.machine.report_in(problem, self.machine.graph[asker].env);
            }
        }
        self.machine.memo.scope.assumed.clear();
    }

    fn anywhere(&mut self, lookup: &Lookup, kind: Option<Sym>, reach: Reach) -> MayWait<Vec<BlockId>> {
        let (id, root) = (lookup.name, self.machine.graph.env_of(lookup.asker).root);
        if root != BlockId::ROOT {
            let mut blocks = self.descendants(root, Want::Id(id, reach, true), lookup.skipped)?;
            blocks.retain(|&block| {
                self.machine.graph[block].id == Some(id)
                    && kind.is_none_or(|kind| self.machine.graph[block].kind == kind)
            });
            if !self.machine.graph.is_complete {
                self.assume(BlockId::NONE, lookup, kind, &blocks);
            }
            return Ok(blocks);
        } else if !self.machine.graph.is_complete
            && let Some(&known) = self.machine.memo.scope.found_anywhere.get(&(id, kind))
            && !self.is_made_by_asker(known, lookup)
        {
            self.assume_always(BlockId::NONE, lookup, kind, &[known]);
            return Ok(vec![known]);
        }
        let mut blocks = match self.machine.graph.is_complete {
            true => self.everywhere(id),
            false => match self.indexed_with_id(id, reach, lookup.skipped) {
                Some(blocks) => blocks,
                None => self.descendants(BlockId::ROOT, Want::Id(id, reach, true), lookup.skipped)?,
            },
        };
        blocks.retain(|&block| {
            self.machine.graph[block].id == Some(id) && kind.is_none_or(|kind| self.machine.graph[block].kind == kind)
        });
        if !self.machine.graph.is_complete {
            self.assume(BlockId::NONE, lookup, kind, &blocks);
            if let [only] = blocks[..] {
                self.machine.memo.scope.found_anywhere.insert((id, kind), only);
            }
        }
        Ok(blocks)
    }

    /// The nearest block of this ID: in the enclosing scopes, then anywhere. `reaches` says how hard to look.
    fn find_block(&mut self, lookup: &Lookup, kind: Option<Sym>, reaches: &[Reach]) -> MayWait<Option<BlockId>> {
        if let Some(block) = self
            .only_block_nearby(lookup)
            .filter(|&block| kind.is_none_or(|kind| self.machine.graph[block].kind == kind))
        {
            return Ok(Some(block));
        }
        for &reach in reaches.iter().filter(|&&reach| reach == Reach::Written || self.machine.program.has_computed_ids)
        {
            for (space, scope) in self.scopes_of_module(self.machine.graph[lookup.asker].env) {
                let blocks = self.blocks_with_id(space, scope, lookup, kind, reach)?;
                if !blocks.is_empty() {
                    return self.only_block(lookup.name, &blocks).map(Some);
                }
            }
            // Searching every block is slow, so a likely loop at the top level gets its turn first.
            if reach != Reach::Written
                || self.machine.graph.is_complete
                || self.machine.program.uses(lookup.name).any(crate::load::Uses::ID)
                || !self.machine.program.has_computed_ids
            {
                let blocks = self.anywhere(lookup, kind, reach)?;
                if !blocks.is_empty() {
                    return self.only_block(lookup.name, &blocks).map(Some);
                }
            }
        }
        Ok(None)
    }

    /// The usual case: the nearest scope that has children at all is sealed, and has one block of the ID.
    fn only_block_nearby(&self, lookup: &Lookup) -> Option<BlockId> {
        let Env { scope: own, root, .. } = *self.machine.graph.env_of(lookup.asker);
        (root == BlockId::ROOT).then_some(())?;
        let is_leaf = self.machine.graph[own].is_leaf() && own != BlockId::ROOT;
        let scope = if is_leaf { self.machine.graph[own].parent } else { own };
        let block = self.machine.graph.with_id(scope, lookup.name).next()?;
        (self.machine.graph[scope].stage == Stage::Sealed && self.machine.graph[block].namesake == BlockId::NONE)
            .then_some(block)
    }

    fn only_block(&self, id: Sym, blocks: &[BlockId]) -> MayWait<BlockId> {
        if let [only] = blocks {
            return Ok(*only);
        }
        let mut blocks = blocks.to_vec();
        blocks.sort_by_key(|&block| self.machine.block_span(block));
        let problem = Problem::new(
            Code::E053,
            HERE,
            format!("{} blocks have the ID {}", blocks.len(), self.machine.quote_name(id)),
        )
        .help("say which one with `ref(kind#id)`, or reach it through its parent");
        let place = |problem: Problem, &block| {
            problem.related(
                self.machine.block_span(block),
                format!("a `{}` block", &self.machine.heap[self.machine.graph[block].kind]),
            )
        };
        Err(blocks.iter().take(4).fold(problem, place).into())
    }

    /// `ref(word)`: the word is an ID, unless it is a variable or only a `let` has it.
    pub fn ref_by_word(&mut self, asker: NodeId, word: Sym) -> MayWait<HeapValue> {
        let mut lookup = self.lookup(asker, word);
        if let Some(variable) = self.substitution(&mut lookup)? {
            let held = self.machine.value(variable)?;
            return self.ref_by_value(asker, held, None);
        } else if let Some(block) = self.find_block(&lookup, None, &[Reach::Written])? {
            return Ok(HeapValue::Block(block));
        }
        if let Some(Meaning::Node(node)) = self.defined(&mut lookup)?
            && matches!(self.machine.graph[node].role, Role::Let | Role::External)
            && let held @ (HeapValue::Str(_) | HeapValue::Identifier(..) | HeapValue::Block(_)) =
                self.machine.value(node)?
        {
            return self.ref_by_value(asker, held, None);
        }
        self.ref_by_id(asker, word, None)
    }

    pub fn ref_by_value(&mut self, asker: NodeId, target: HeapValue, kind: Option<Sym>) -> MayWait<HeapValue> {
        let id = match target {
            HeapValue::Block(_) => return Ok(target),
            HeapValue::Identifier(_, block) if block != BlockId::NONE => return Ok(HeapValue::Block(block)),
            HeapValue::Identifier(id, _) => id,
            HeapValue::Str(text) => self.machine.intern(text)?,
            other => {
                return Err(fault(
                    Code::E050,
                    format!("`ref` needs an ID or a string, but this is {}", other.a_type()),
                ));
            }
        };
        self.ref_by_id(asker, id, kind)
    }

    /// The block that a `ref` finds first in a complete document.
    pub(in crate::engine) fn nearest_block(
        &mut self,
        asker: NodeId,
        id: Sym,
        kind: Option<Sym>,
    ) -> MayWait<Option<BlockId>> {
        self.find_block(&self.lookup(asker, id), kind, &[Reach::Written])
    }

    fn ref_by_id(&mut self, asker: NodeId, id: Sym, kind: Option<Sym>) -> MayWait<HeapValue> {
        let mut lookup = self.lookup(asker, id);
        // Unlike a plain name, a `ref` in a header does see that header's own body: as a cycle.
        let own_body = lookup.skipped;
        let root = self.machine.graph.env_of(asker).root;
        let (near, far): (&[Reach], &[Reach]) =
            match self.machine.graph.is_complete && !self.machine.graph[root].is_aside() {
                true => (&[Reach::Written], &[]),
                false => (&[Reach::Written, Reach::Likely], &[Reach::Started, Reach::Anything]),
            };
        if let Some(block) = self.find_block(&lookup, kind, near)? {
            return Ok(HeapValue::Block(block));
        }
        let mut env = self.machine.graph[asker].env;
        while kind.is_none() && env != crate::engine::graph::EnvId::NONE {
            let found = self.machine.graph[env];
            if matches!(found.kind, EnvKind::Block | EnvKind::File)
                && let Some(node) = self.attribute_at(env, &mut lookup)?
            {
                return self.machine.value(node);
            }
            env = found.parent;
        }
        if let Some(block) = self.find_block(&lookup, kind, far)? {
            return Ok(HeapValue::Block(block));
        }
        let scope = self.machine.graph.env_of(asker).scope;
        if matches!(self.machine.graph[asker].role, Role::For | Role::If)
            && self.machine.expander().may_give(asker, Want::Id(id, Reach::Likely, true))
        {
            return self.machine.value(asker);
        } else if self.machine.graph[scope].stage != Stage::Sealed
            && let Some(busy) =
                self.machine.expander().walk(Space::Scope(scope), Want::Id(id, Reach::Likely, false), own_body)?.busy
        {
            return self.machine.value(busy);
        }
        Err(self.no_such_block(asker, id, kind))
    }

    #[cold]
    fn no_such_block(&mut self, asker: NodeId, id: Sym, kind: Option<Sym>) -> Stop {
        let may_be_lost = (0..self.machine.graph.incomplete.len()).any(|position| {
            let block = self.machine.graph.incomplete[position];
            self.machine.expander().refuse_if_incomplete(block, Want::Id(id, Reach::Anything, true)).is_err()
        });
        if may_be_lost || self.machine.program.lacks_files {
            return Stop::Failed;
        }
        let of_kind = kind.map_or(String::new(), |kind| format!("`{}` ", &self.machine.heap[kind]));
        let problem =
            Problem::new(Code::E053, HERE, format!("no {of_kind}block has the ID {}", self.machine.quote_name(id)));
        let may_suggest = self.may_suggest();
        if let Some(removal) = self.machine.expander().place_of_removal(id) {
            return problem.related(removal, "this removes something of that name").into();
        }
        let (graph, root) = (&self.machine.graph, self.machine.graph.env_of(asker).root);
        let blocks = graph
            .block_ids()
            .take_while(|_| may_suggest)
            .filter(|&block| graph.upward(block).any(|outer| outer == root));
        let ids = blocks.filter_map(|block| graph[block].id).take(5000);
        problem.maybe_help(did_you_mean(&self.machine.heap[id], ids.map(|known| &self.machine.heap[known]))).into()
    }

    /// The children that `kind#id` selects.
    pub(in crate::engine) fn children_with_id(
        &mut self,
        parent: BlockId,
        kind: Option<Sym>,
        id: Sym,
        asker: NodeId,
    ) -> MayWait<Vec<BlockId>> {
        self.machine.expander().open(parent)?;
        self.machine.spend(8)?;
        let mut found =
            self.blocks_with_id(Space::Scope(parent), parent, &self.lookup(asker, id), kind, Reach::Written)?;
        if found.is_empty() && self.machine.graph[parent].stage != Stage::Sealed {
            let all =
                self.children(parent, kind.map_or(Want::Blocks, |kind| Want::Fragment(kind, Some(id), false)), None);
            let memo = &mut self.machine.memo.scope;
            if let (Err(Stop::Wait), Some(&position)) = (&all, memo.assumed.get(&(parent, id, kind, asker))) {
                memo.assumptions[position].is_withdrawn = true;
            }
            found = all?;
            found.retain(|&block| self.machine.graph[block].id == Some(id));
            self.assume(parent, &self.lookup(asker, id), kind, &found);
        }
        found.sort();
        Ok(found)
    }

    /// The block whose fields an identifier gives.
    pub(in crate::engine) fn block_of_identifier(
        &mut self,
        asker: NodeId,
        id: Sym,
        known: BlockId,
    ) -> MayWait<BlockId> {
        if known != BlockId::NONE {
            return Ok(known);
        }
        self.machine.evaluator().note_impure_step();
        self.machine.planner().note_search_from(asker);
        let lookup = self.lookup(asker, id);
        let found =
            self.find_block(&lookup, None, &[Reach::Written, Reach::Likely, Reach::Started, Reach::Anything])?;
        found.ok_or_else(|| self.no_such_block(asker, id, None))
    }
}
