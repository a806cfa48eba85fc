//! Spares a block the tests of the `@override query(…)`s that cannot find it, where a scope has many.
//!
//! Queries that differ first in the value after an `==`, or in an ID of the selector, make a *class*, and are indexed by
//! that. For a value, the block is tested by the earliest of the class as usual. If no later layer could change what
//! that test has read, every other would read the same, and only those that seek the block's value are left.

use std::mem::{Discriminant, discriminant};
use std::sync::Arc;

use foldhash::HashMap;
use indexmap::IndexMap;

use super::finding::Sought;
use super::layers;
use crate::base::few::Few;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::eval::LARGE;
use crate::engine::expand::{Expander, Want};
use crate::engine::{Batch, MayWait, Stop};
use crate::syntax::{IdValue, Operator, Query, Subject, Test};

#[derive(Clone, Debug, Default)]
pub(super) struct QueryIndex {
    /// By scope, kind and what is wanted.
    selections: HashMap<(BlockId, Sym, Want), Arc<Selection>>,
    classes: Vec<Class>,
    /// What has been looked up in each copy that a query reads, or in the blocks inside it.
    asked: HashMap<BlockId, Few<Want, 2>>,
}

/// The queries that could give what is wanted. Here and below, a query is its position among those of its scope.
#[derive(Debug)]
struct Selection {
    /// How many the scope had.
    known: usize,
    unindexed: Vec<u32>,
    classes: Vec<usize>,
}

#[derive(Clone, Debug)]
struct Class {
    members: Arc<[u32]>,
    /// The step that has the `==`, and the query that applies first. Without it, the key is a selector's last ID.
    step: Option<(usize, NodeId)>,
    index: Index,
}

#[derive(Clone, Debug)]
enum Index {
    Unbuilt,
    /// Some key has failed, or two have different types, whose comparison may be a slip.
    Useless,
    /// The type of the keys, and the members by the hashes of those.
    Built(Discriminant<HeapValue>, HashMap<u64, Few<u32>>),
}

impl<'a> Expander<'a> {
    /// The queries of a scope that have to test a block. `path` has the block, and those around it below that scope.
    pub(super) fn queries_to_try(
        &mut self,
        scope: BlockId,
        path: &[BlockId],
        want: Want,
        before: Option<&[u32]>,
    ) -> MayWait<Few<NodeId>> {
        let (kind, count) = (self.machine.graph[path[0]].kind, self.queries_in(scope).len());
        let mut positions = Few::<u32>::new();
        if count < LARGE as usize || !self.machine.settings.takes_shortcuts {
            positions = self.queries_that_may_give(scope, kind, want)?;
        } else {
            let (selection, mut batch) = (self.selection(scope, kind, want)?, Batch::default());
            positions.extend_from_slice(&selection.unindexed);
            for &class in &selection.classes {
                match batch.take(self.candidates(scope, class, path, before))?.flatten() {
                    Some(some) => positions.extend(some),
                    None if batch.ready().is_err() => {}
                    None => positions.extend_from_slice(&self.query_index().classes[class].members),
                }
            }
            batch.ready()?;
            positions.sort_unstable();
            positions.dedup();
            self.machine.spend(16 + positions.len() * 8)?;
        }
        Ok(positions.into_iter().map(|position| self.queries_in(scope)[position as usize]).collect())
    }

    /// Whether some block may not have been tested by a query that selects its kind.
    pub(in crate::engine) fn indexes_queries(&self) -> bool {
        !self.machine.memo.expand.overrides.query_index.classes.is_empty()
    }

    /// For each lookup in a copy that a query reads, or in a block inside one.
    #[inline(never)]
    pub(super) fn note_lookup_in_copy(&mut self, block: BlockId, want: Want) {
        let graph = &self.machine.graph;
        let is_copy = |&outer: &BlockId| graph[outer].base().is_some_and(|base| base.before.is_some());
        let Some(copy) = graph.upward(block).find(is_copy) else { return };
        let asked = self.query_index().asked.entry(copy).or_default();
        let (count, is_new) = (asked.len(), !asked.contains(&want));
        asked.extend(is_new.then_some(want));
        self.machine.budget.charge(8 + count);
        self.machine.budget.other_bytes += if is_new { 48 } else { 0 };
    }

    fn query_index(&mut self) -> &mut QueryIndex {
        &mut self.machine.memo.expand.overrides.query_index
    }

    fn text_of_query(&self, query: NodeId) -> &'a Query {
        self.machine.tree.query_of(self.machine.declaration(query)).expect("the override has a query")
    }

    fn queries_that_may_give(&mut self, scope: BlockId, kind: Sym, want: Want) -> MayWait<Few<u32>> {
        let mut positions = Few::new();
        for position in 0..self.queries_in(scope).len() {
            self.machine.spend(8)?;
            let item = self.machine.graph[self.queries_in(scope)[position]].item();
            positions.extend(self.may_hold(item, Sought::Queries { kind, want }).then_some(position as u32));
        }
        Ok(positions)
    }

    fn selection(&mut self, scope: BlockId, kind: Sym, want: Want) -> MayWait<Arc<Selection>> {
        let known = self.queries_in(scope).len();
        if let Some(selection) = self.query_index().selections.get(&(scope, kind, want)).filter(|it| it.known == known)
        {
            return Ok(selection.clone());
        }
        let positions = self.queries_that_may_give(scope, kind, want)?;
        self.machine.spend(positions.len() * 100)?;
        self.machine.budget.other_bytes += 128 + positions.len() * 48;
        let (mut unindexed, mut classes) = (Vec::new(), Vec::new());
        for (key, members) in self.group_queries(scope, &positions) {
            let Some(step) = key.filter(|_| members.len() >= LARGE as usize) else {
                unindexed.extend(members);
                continue;
            };
            let queries = members.iter().map(|&member| self.queries_in(scope)[member as usize]);
            let step = step.zip(queries.min_by_key(|&query| self.order_of(query)));
            classes.push(self.query_index().classes.len());
            self.query_index().classes.push(Class { members: members.into(), step, index: Index::Unbuilt });
        }
        let selection = Arc::new(Selection { known, unindexed, classes });
        self.query_index().selections.insert((scope, kind, want), selection.clone());
        Ok(selection)
    }

    /// With each group goes its key, if it has one: a step, or else the last ID.
    fn group_queries(&self, scope: BlockId, positions: &[u32]) -> Vec<(Option<Option<usize>>, Vec<u32>)> {
        let query_at = |position: u32| self.text_of_query(self.queries_in(scope)[position as usize]);
        let mut counts = HashMap::<&str, u32>::default();
        for (_, start) in positions.iter().flat_map(|&position| self.possible_keys(query_at(position))) {
            *counts.entry(start).or_default() += 1;
        }
        let mut groups = IndexMap::<&str, (Option<Option<usize>>, Vec<u32>), foldhash::fast::RandomState>::default();
        for &position in positions {
            let query = query_at(position);
            let (name, key) = match self.possible_keys(query).into_iter().rfind(|(_, start)| counts[start] >= LARGE) {
                Some((step, start)) => (start, Some(Some(step))),
                None if self.machine.tree[query.path].iter().any(|segment| segment.id.is_some()) => ("#", Some(None)),
                None => ("", None),
            };
            groups.entry(name).or_insert((key, Vec::new())).1.push(position);
        }
        groups.into_values().collect()
    }

    /// Each `==` before which a query has no names, with its text up to there.
    fn possible_keys(&self, query: &Query) -> Few<(usize, &str)> {
        let (tree, mut keys) = (self.machine.tree, Few::new());
        let mut ids = tree[query.path].iter().filter_map(|segment| segment.id);
        let is_fixed = ids.all(|id| matches!(id.value, IdValue::Literal(_)));
        let steps = query.steps.iter().take_while(|step| is_fixed && matches!(step.subject, Subject::Path(_)));
        for (position, step) in steps.enumerate() {
            let Test::Compare(operator, operand) = step.test else { continue };
            let start = self.machine.sources.text(Span { end: tree[operand].span.start, ..query.path_span });
            keys.extend((operator == Operator::Equal).then_some((position, start)));
            if self.machine.literal(operand).is_none() {
                break;
            }
        }
        keys
    }

    /// The members of a class that may find a block, if that is known.
    fn candidates(
        &mut self,
        scope: BlockId,
        class: usize,
        path: &[BlockId],
        before: Option<&[u32]>,
    ) -> MayWait<Option<Few<u32>>> {
        let step = self.query_index().classes[class].step;
        let keys: Few<HeapValue> = match step {
            None => path.iter().filter_map(|&block| self.machine.graph[block].id).map(HeapValue::Symbol).collect(),
            Some((step, earliest)) => match self.value_for_step(earliest, step, path, before)? {
                Some(value) => value.into_iter().collect(),
                None => return Ok(None),
            },
        };
        if matches!(self.query_index().classes[class].index, Index::Unbuilt) && (step.is_none() || !keys.is_empty()) {
            // The plain way would not evaluate the keys of the queries that come too late.
            let built = match before {
                None => self.build_index(scope, class),
                Some(_) => {
                    let built = self.machine.without_waiting(|machine| machine.expander().build_index(scope, class));
                    Ok(built.unwrap_or(Index::Unbuilt))
                }
            };
            self.query_index().classes[class].index = built?;
        }
        let mut members = Few::new();
        for key in keys {
            let Index::Built(of_type, _) = self.query_index().classes[class].index else { return Ok(None) };
            if discriminant(&key) != of_type {
                return Ok(None);
            }
            let hash = self.machine.evaluator().hash(key)?;
            if let Index::Built(_, by_hash) = &self.query_index().classes[class].index {
                members.extend_from_slice(by_hash.get(&hash).map_or(&[], |found| found));
            }
        }
        Ok(Some(members))
    }

    /// The value that every query of a class would compare in a block, if that is known. It has none if all are sure
    /// to miss the block.
    fn value_for_step(
        &mut self,
        earliest: NodeId,
        step: usize,
        path: &[BlockId],
        before: Option<&[u32]>,
    ) -> MayWait<Option<Option<HeapValue>>> {
        let layer = layers::lifted(&self.order_of(earliest), path.len() as u32 - 1);
        if before.is_some_and(|before| *layer >= *before) || !self.selects(earliest, path)? {
            return Ok(Some(None));
        }
        self.attach_if_found(earliest, path, before)?;
        let test = self.copy_for(earliest, path[0]);
        let Some(copy) = self.block_before_query(test) else { return Ok(None) };
        let steps = &self.text_of_query(earliest).steps;
        let passes = self.machine.evaluator().passes_steps(copy, &steps[..step], test)?;
        let value = if passes { self.machine.evaluator().subject_in(copy, &steps[step], test)? } else { None };
        let is_settled = self.stays_the_same(path[0], copy, &layer);
        Ok(is_settled.then_some(value.filter(|value| !matches!(value, HeapValue::Null(_)))))
    }

    /// Whether no layer from this one on could change what has been looked up in the `copy` of a block.
    fn stays_the_same(&mut self, block: BlockId, copy: BlockId, layer: &[u32]) -> bool {
        let asked = self.query_index().asked.get(&copy).cloned().unwrap_or_default();
        let graph = &self.machine.graph;
        // Those lookups have brought in every override that names the block and could matter.
        let later = graph[block].fragments().iter().filter(|fragment| fragment.layer.as_deref() >= Some(layer));
        let later: Few<_> = later.map(|fragment| graph[fragment.declaration].item()).collect();
        self.machine.budget.charge(graph[block].fragments().len() * 2);
        !self.is_provisional()
            && self.machine.memo.expand.overrides.loops.undecided.is_empty()
            && asked.into_iter().all(|want| {
                !self.any_override_may_give(None, want) && !later.iter().any(|&item| self.override_may_give(item, want))
            })
    }

    fn build_index(&mut self, scope: BlockId, class: usize) -> MayWait<Index> {
        let Class { members, step, .. } = self.query_index().classes[class].clone();
        let (mut batch, mut keys) = (Batch::default(), Vec::new());
        self.machine.spend(members.len() * 16)?;
        for &member in members.iter() {
            let key = self.key_of_query(self.queries_in(scope)[member as usize], step.map(|(step, _)| step));
            keys.extend(batch.take(key)?);
        }
        batch.ready()?;
        let is_scalar = |key: &HeapValue| {
            matches!(key, HeapValue::Str(_) | HeapValue::Int(_) | HeapValue::Symbol(_) | HeapValue::Bool(_))
        };
        if batch.has_failed || !keys.iter().all(|key| is_scalar(key) && discriminant(key) == discriminant(&keys[0])) {
            return Ok(Index::Useless);
        }
        let mut by_hash = HashMap::<u64, Few<u32>>::default();
        for (&key, &member) in keys.iter().zip(members.iter()) {
            by_hash.entry(self.machine.evaluator().hash(key)?).or_default().push(member);
        }
        Ok(Index::Built(discriminant(&keys[0]), by_hash))
    }

    fn key_of_query(&mut self, query: NodeId, step: Option<usize>) -> MayWait<HeapValue> {
        let (written, env) = (self.text_of_query(query), self.machine.graph[query].env);
        if let Some(Test::Compare(_, operand)) = step.map(|step| written.steps[step].test) {
            return self.machine.ask(operand, env);
        }
        let mut ids = self.machine.tree[written.path].iter().filter_map(|segment| segment.id);
        ids.try_fold(None, |_, id| self.id_in_selector(id, env).map(Some))?.map(HeapValue::Symbol).ok_or(Stop::Failed)
    }
}
