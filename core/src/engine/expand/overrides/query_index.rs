//! Spares a block the tests of the `@override query(…)`s that cannot find it, where a scope has many.
//!
//! Queries that differ only in their IDs and operands, the *keys*, make a *class*. It is split by the first key in
//! which they differ, and its large parts are split again. A block meets an operand only after the earliest query of
//! the class has tested it as usual. If no later layer could change what that test has read, every other would read
//! the same, and only those that seek the block's value are left.

use std::mem::{Discriminant, discriminant};

use foldhash::HashMap;
use indexmap::IndexMap;

use super::finding::Sought;
use super::layers;
use crate::base::cache::Cache;
use crate::base::few::Few;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::eval::LARGE;
use crate::engine::expand::{Expander, Want};
use crate::engine::graph::NONE;
use crate::engine::{Batch, MayWait, Stop};
use crate::syntax::{Operator, Query, QueryStep, Subject, Test};

/// A plan repeats each test of its exemplar. With more queries, the general way and the index are quicker.
const MOST_IN_A_PLAN: usize = 128;

#[derive(Clone, Debug, Default)]
pub(super) struct QueryIndex {
    /// By scope, kind and what is wanted.
    selections: Cache<HashMap<(BlockId, Sym, Want), Selection>>,
    classes: Cache<Vec<Class>>,
    /// How often a block has gone through them.
    uses: usize,
    /// What has been looked up in each copy that a query reads, or in the blocks inside it.
    asked: HashMap<BlockId, Few<Want, 2>>,
}

/// How many queries a scope had, and the classes of those that may give what is wanted.
type Selection = (usize, Vec<usize>);

type Groups<K> = IndexMap<K, Vec<u32>, foldhash::fast::RandomState>;

#[derive(Debug)]
struct Class {
    /// Their positions among the queries of their scope.
    members: Vec<u32>,
    /// The one that applies first.
    earliest: NodeId,
    /// They are known to agree in so many segments, and then steps.
    level: usize,
    split: Split,
}

/// By the key at the level of a class.
#[derive(Debug)]
enum Split {
    /// If some keys have been asked for: a query whose key had to wait.
    Unknown(Option<NodeId>),
    /// The class is small, or a key has failed, or the keys are not of one plain type.
    Never,
    /// Their type, and the class for each.
    By(Discriminant<HeapValue>, HashMap<u64, usize>),
}

/// What the queries of a class find in a block at their level.
enum Reading {
    Unknown,
    /// All of them miss the block before that.
    NotReached,
    /// The IDs on its path; or the value that the step compares, if it has one.
    Values(Few<HeapValue>),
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
        let needs_all_tests = count <= MOST_IN_A_PLAN && self.machine.planner_ref().is_drafting();
        if count < LARGE as usize || needs_all_tests || !self.machine.settings.takes_shortcuts {
            positions = self.queries_that_may_give(scope, kind, want)?;
        } else {
            let (mut pending, mut batch) = (self.classes_for(scope, kind, want)?, Batch::default());
            self.query_index().uses += 1;
            while let Some(class) = pending.pop() {
                match batch.take(self.narrower_classes(scope, class, path, before))?.flatten() {
                    Some(narrower) => pending.extend(narrower),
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

    /// How often a block may have been spared a test.
    pub(in crate::engine) fn uses_of_query_index(&self) -> usize {
        self.machine.memo.expand.overrides.query_index.uses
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

    fn classes_for(&mut self, scope: BlockId, kind: Sym, want: Want) -> MayWait<Vec<usize>> {
        let count = self.queries_in(scope).len();
        if let Some((_, classes)) = self.query_index().selections.get(&(scope, kind, want)).filter(|it| it.0 == count) {
            return Ok(classes.clone());
        }
        let mut by_outline = Groups::default();
        for position in self.queries_that_may_give(scope, kind, want)? {
            let outline = self.outline_of(self.text_of_query(self.queries_in(scope)[position as usize]));
            self.machine.spend(40 + outline.len())?;
            by_outline.entry(outline).or_default().push(position);
        }
        let classes: Vec<usize> = by_outline.into_values().map(|members| self.add_class(scope, members, 0)).collect();
        self.machine.budget.other_bytes += 64;
        self.query_index().selections.insert((scope, kind, want), (count, classes.clone()));
        Ok(classes)
    }

    /// All of a query but its keys, as numbers.
    fn outline_of(&self, query: &Query) -> Vec<u32> {
        let (tree, mut outline) = (self.machine.tree, vec![query.path.len]);
        for segment in &tree[query.path] {
            outline.extend([
                segment.kind.map_or(NONE, |kind| kind.sym.0),
                segment.deep.into(),
                segment.id.is_some().into(),
            ]);
        }
        // No class is split from a step on that asks for a decorator.
        for step in &query.steps {
            let Subject::Path(names) = step.subject else { break };
            let test = match step.test {
                Test::Compare(operator, _) => 2 + operator as u32,
                test => matches!(test, Test::Has(false)).into(),
            };
            outline.extend([test, names.len].into_iter().chain(tree[names].iter().map(|name| name.sym.0)));
        }
        outline
    }

    fn add_class(&mut self, scope: BlockId, members: Vec<u32>, level: usize) -> usize {
        let is_large = members.len() >= LARGE as usize;
        let queries = members.iter().take_while(|_| is_large).map(|&member| self.queries_in(scope)[member as usize]);
        let earliest = queries.min_by_key(|&query| self.order_of(query)).unwrap_or(NodeId::NONE);
        self.machine.budget.charge(members.len() * 40);
        self.machine.budget.other_bytes += size_of::<Class>() + 48 + members.len() * 4;
        let (index, split) = (self.query_index(), if is_large { Split::Unknown(None) } else { Split::Never });
        index.classes.push(Class { members, earliest, level, split });
        index.classes.len() - 1
    }

    /// The parts of a class that may find a block; `None` if all its members have to test that.
    fn narrower_classes(
        &mut self,
        scope: BlockId,
        class: usize,
        path: &[BlockId],
        before: Option<&[u32]>,
    ) -> MayWait<Option<Vec<usize>>> {
        let Class { earliest, level, ref split, .. } = self.query_index().classes[class];
        if matches!(split, Split::Never) {
            return Ok(None);
        }
        let values = match self.reading(earliest, level, path, before)? {
            Reading::Unknown => return Ok(None),
            Reading::NotReached => return Ok(Some(Vec::new())),
            Reading::Values(values) => values,
        };
        if matches!(self.query_index().classes[class].split, Split::Unknown(_)) {
            // The plain way would not evaluate the keys of the queries that come too late.
            let is_split = match before {
                None => self.split(scope, class).map(|()| true)?,
                Some(_) => self.machine.without_waiting(|machine| machine.expander().split(scope, class)).is_some(),
            };
            return Ok(is_split.then(|| vec![class]));
        }
        let mut parts = Vec::new();
        for value in values {
            let (number, index) = (self.number_of(value)?, self.query_index());
            match &index.classes[class].split {
                Split::By(of_type, by_key) if *of_type == discriminant(&value) => {
                    parts.extend(number.and_then(|it| by_key.get(&it)).copied())
                }
                // The comparison may be a slip.
                _ => return Ok(None),
            }
        }
        Ok(Some(parts))
    }

    fn reading(
        &mut self,
        earliest: NodeId,
        level: usize,
        path: &[BlockId],
        before: Option<&[u32]>,
    ) -> MayWait<Reading> {
        let (query, layer) =
            (self.text_of_query(earliest), layers::lifted(&self.order_of(earliest), path.len() as u32 - 1));
        self.machine.spend(40)?;
        if before.is_some_and(|before| *layer >= *before) {
            return Ok(Reading::NotReached);
        }
        let Some(step) = level.checked_sub(query.path.len()) else {
            return Ok(Reading::Values(
                path.iter().filter_map(|&block| self.machine.graph[block].id).map(HeapValue::Symbol).collect(),
            ));
        };
        if !self.selects(earliest, path)? {
            return Ok(Reading::NotReached);
        }
        let Some(own @ QueryStep { subject: Subject::Path(_), .. }) = query.steps.get(step) else {
            return Ok(Reading::Unknown);
        };
        self.attach_if_found(earliest, path, before)?;
        let test = self.copy_for(earliest, path[0]);
        let Some(copy) = self.block_before_query(test) else { return Ok(Reading::Unknown) };
        let is_reached = self.machine.evaluator().passes_steps(copy, &query.steps[..step], test)?;
        let is_compared = is_reached && matches!(own.test, Test::Compare(..));
        let value = if is_compared { self.machine.evaluator().subject_in(copy, own, test)? } else { None };
        Ok(match is_reached {
            _ if !self.stays_the_same(path[0], copy, &layer) => Reading::Unknown,
            true => Reading::Values(value.into_iter().filter(|value| !matches!(value, HeapValue::Null(_))).collect()),
            false => Reading::NotReached,
        })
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

    /// Splits a class by the key at its level; or if all have the same, goes on to the next level.
    fn split(&mut self, scope: BlockId, class: usize) -> MayWait<()> {
        let Class { earliest, level, ref split, .. } = self.query_index().classes[class];
        // Many blocks may ask before any key is evaluated.
        if let Split::Unknown(Some(query)) = *split
            && let Err(Stop::Wait) = self.key_at(query, level)
        {
            return Err(Stop::Wait);
        }
        let members = self.query_index().classes[class].members.clone();
        let (mut batch, mut keys) = (Batch::default(), Vec::new());
        self.machine.spend(members.len() * 24)?;
        for &member in &members {
            let query = self.queries_in(scope)[member as usize];
            let key = self.key_at(query, level);
            if let Err(Stop::Wait) = key {
                self.query_index().classes[class].split = Split::Unknown(Some(query));
            }
            keys.extend(batch.take(key)?);
        }
        batch.ready()?;
        let (mut parts, mut is_plain) = (Groups::default(), !batch.has_failed);
        for (&key, &member) in keys.iter().zip(&members) {
            match self.number_of(key)?.filter(|_| discriminant(&key) == discriminant(&keys[0])) {
                Some(number) => parts.entry(number).or_default().push(member),
                None => is_plain = false,
            }
        }
        let query = self.text_of_query(earliest);
        let step = level.checked_sub(query.path.len()).map(|step| query.steps[step].test);
        let split = if is_plain && parts.len() == 1 {
            self.query_index().classes[class].level += 1;
            Split::Unknown(None)
        } else if is_plain && matches!(step, None | Some(Test::Compare(Operator::Equal, _))) {
            let parts = parts.into_iter().map(|(key, members)| (key, self.add_class(scope, members, level + 1)));
            Split::By(discriminant(&keys[0]), parts.collect())
        } else {
            Split::Never
        };
        self.query_index().classes[class].split = split;
        Ok(())
    }

    /// The ID of a segment or the operand of a step; null if it has none.
    fn key_at(&mut self, query: NodeId, level: usize) -> MayWait<HeapValue> {
        let (written, env) = (self.text_of_query(query), self.machine.graph[query].env);
        match level.checked_sub(written.path.len()).map(|step| written.steps[step].test) {
            Some(Test::Compare(_, operand)) => self.machine.ask(operand, env),
            Some(_) => Ok(HeapValue::Null(None)),
            None => {
                let id =
                    self.machine.tree[written.path][level].id.map(|id| self.id_in_selector(id, env)).transpose()?;
                Ok(id.map_or(HeapValue::Null(None), HeapValue::Symbol))
            }
        }
    }

    /// A number that just the equal values of its type have, if it is a scalar.
    fn number_of(&mut self, value: HeapValue) -> MayWait<Option<u64>> {
        Ok(Some(match value {
            HeapValue::Null(_) => 0,
            HeapValue::Bool(flag) => flag.into(),
            HeapValue::Int(number) => number as u64,
            // Adding zero turns -0.0, which equals 0.0, into it.
            HeapValue::Float(number) => (number + 0.0).to_bits(),
            HeapValue::Str(text) => self.machine.intern(text)?.0.into(),
            HeapValue::Symbol(name) => name.0.into(),
            _ => return Ok(None),
        }))
    }
}
