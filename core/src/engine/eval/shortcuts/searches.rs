//! Skips the turns of a loop that are sure to find nothing.
//!
//! In `filter(rows, r => r.on && lower(r.name) == wanted)`, `wanted` matters only through a *test*: an `==`, `!=`,
//! `contains` or `has` between a *key*, which depends on the element, and a sought value, which does not. So a turn in
//! which no test matches goes the same way whatever is sought. If such a turn gives nothing and has no diagnostic, the
//! index learns its keys, and later searches skip that element unless they seek one of those.
//!
//! Nothing is evaluated ahead: a search learns what it seeks when a turn reaches the test, and skips no element that
//! needs a test until then. Whatever else is read before the first test is part of the index's identity, and whatever
//! else is read after it keeps the turn from being learnt.
//!
//! In `r.zone == zone && r.name == name`, the first test may match many elements. A search for such a value goes on in a
//! *narrower* index, whose identity has that value. There the first test is plain code, and the second can be learnt.

use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::HashMap;

use super::indexes::Index;
use super::invariants::Key;
use super::results::plain_handle;
use super::{LARGE, Types};
use crate::data::heap::{HeapValue, List, NodeId};
use crate::engine::eval::Evaluator;
use crate::engine::eval::bytecode::{LOOP_LOCALS, Relation, Test, Watch};
use crate::engine::eval::vm::Cursor;

/// Each turn looks through the tests, so only about this many are followed.
const MOST_TESTS: usize = 32;

/// A value is common if a search for it has to take the turns of one in so many elements.
const COMMON_SHARE: usize = 256;

/// A running loop that has an index.
#[derive(Debug)]
pub struct Search {
    key: Key,
    index: Arc<Index>,
    list: List,
    /// Where the locals of its body start, and the node whose names it sees.
    pub frame: (u32, NodeId),
    position: u32,
    /// The positions that need a turn, last first. So do the index's unknown ones from the one at `next_unknown`, and
    /// all from `all_from` on.
    pending: Vec<u32>,
    next_unknown: usize,
    all_from: u32,
    /// The tests whose sought values are part of the index's identity.
    fixed: Vec<u32>,
    has_learnt: bool,
    /// The tests whose sought values are known, with the types of those; and their hashes.
    answered: Vec<(u32, Types)>,
    sought: HashMap<u64, u32>,
    /// Something is sought that has no hash, so every element needs a turn, and none tells anything.
    is_blind: bool,
    /// The hashes of this turn's keys, while it can still be learnt.
    learning: Option<Vec<u64>>,
    /// The counts of steps and of disturbances when this turn started.
    started: (u64, usize),
    /// The elements that a `filter` has kept.
    pub kept: Vec<HeapValue>,
}

impl Search {
    fn sought_by(&self, test: u32) -> Option<Types> {
        self.answered.iter().find(|answer| answer.0 == test).map(|answer| answer.1)
    }
}

impl Evaluator<'_> {
    /// Tells whether a loop that is about to take its first turn has an index. `outer` gives the locals around it.
    #[inline(never)]
    pub(in crate::engine::eval) fn start_search(
        &mut self,
        site: u32,
        list: List,
        frame: (u32, NodeId),
        outer: &dyn Fn(&Self, usize) -> HeapValue,
    ) -> Option<()> {
        // Finding what a name means may read it, and an explanation lists the reads in order.
        let may_read = self.machine.is_evaluating() || self.machine.code.sites[site as usize].names.is_empty();
        (list.len >= LARGE && may_read).then_some(())?;
        let mut key = self.machine.without_waiting(|machine| machine.evaluator().key_of_site(site, frame.1))??;
        for &local in &self.machine.code.sites[site as usize].locals {
            let value = outer(self, local as usize);
            key.2.push(self.handle_of(value).filter(|_| !self.is_running_total(value))?);
        }
        let index = self.take_index(&mut key, list)?;
        // A search around this one will not see all of its tests.
        let end = self.machine.code.sites[site as usize].code.end;
        self.stop_learning(end - 1, 0);
        self.machine.budget.charge(24);
        let (all_from, (pending, next_unknown, fixed, has_learnt)) = (index.is_known.len() as u32, Default::default());
        let (position, answered, sought, is_blind, learning, started, kept) = Default::default();
        let search = Search {
            key,
            index,
            list,
            frame,
            position,
            pending,
            next_unknown,
            all_from,
            fixed,
            has_learnt,
            answered,
            sought,
            is_blind,
            learning,
            started,
            kept,
        };
        self.machine.stacks.searches.push(search);
        self.start_turn(0);
        Some(())
    }

    fn start_turn(&mut self, position: u32) {
        let (started, room) = ((self.machine.budget.steps(), self.disturbances()), self.room_for_shortcuts());
        let search = self.machine.stacks.search();
        let is_new = search.index.is_known.get(position as usize) != Some(&true) && search.index.bytes() * 2 < room;
        (search.position, search.started, search.learning) =
            (position, started, (is_new && !search.is_blind).then(Vec::new));
    }

    /// Ends a turn of the innermost search, and gives the position of the next, or the length of the list.
    #[inline(never)]
    pub(in crate::engine::eval) fn next_position(&mut self, gave_nothing: bool) -> u32 {
        let &mut Search { position, list, started, key: (site, ..), .. } = self.machine.stacks.search();
        let mut learnt = self.machine.stacks.search().learning.take();
        learnt.take_if(|_| !gave_nothing || !self.is_undisturbed(started));
        let site = &self.machine.code.sites[site as usize];
        let reads_nodes = learnt.is_some()
            && (site.names.len() + site.locals.len() > 0
                || !self.holds_only(self.machine.heap[list][position as usize], false, &mut 64));
        // Whoever uses the index gets the secrets that its reader got, although a guard may keep a search from them all.
        let may_spread_secrets = site.is_guarded && self.machine.memo.reads.is_some();
        learnt.take_if(|_| reads_nodes && (may_spread_secrets || self.machine.expander_ref().is_provisional()));
        self.machine.budget.charge(8 + learnt.as_ref().map_or(0, |hashes| hashes.len() * 8));
        let (current, search) = (self.machine.current(), self.machine.stacks.search());
        if search.index.is_known.len() == position as usize {
            let index = Arc::make_mut(&mut search.index);
            index.is_known.push(false);
            index.unknown.push(position);
        }
        if let Some(hashes) = learnt {
            let index = Arc::make_mut(&mut search.index);
            index.is_known[position as usize] = true;
            search.has_learnt = true;
            index.reader = if reads_nodes { Some(current) } else { index.reader };
            hashes.into_iter().for_each(|hash| index.add(hash, position));
        }
        while search.pending.pop_if(|next| *next <= position).is_some() {}
        let unknown = &search.index.unknown;
        search.next_unknown += unknown[search.next_unknown..].partition_point(|&next| next <= position);
        let listed = search.pending.last().into_iter().chain(unknown.get(search.next_unknown)).copied();
        let open = search.index.keys.iter().filter(|keys| search.sought_by(keys.test).is_none());
        let next = open.map(|keys| keys.first).chain(listed).fold(search.all_from, u32::min);
        let next = next.max(position + 1).min(list.len);
        self.start_turn(next);
        next
    }

    /// Ends the innermost search.
    pub(in crate::engine::eval) fn end_search(&mut self) {
        let Some(Search { key, index, has_learnt, .. }) = self.machine.stacks.searches.pop() else { return };
        self.put_away(&key, index, has_learnt);
    }

    fn put_away(&mut self, key: &Key, mut index: Arc<Index>, has_learnt: bool) {
        if has_learnt {
            let Index { unknown, is_known, .. } = Arc::make_mut(&mut index);
            self.machine.budget.charge(unknown.len() / 4);
            unknown.retain(|&position| !is_known[position as usize]);
        }
        self.return_index(key, index);
    }

    /// Has a search go on in the narrower index for what its first test seeks, if there is one yet.
    #[inline(never)]
    fn narrow(&mut self, number: usize, at: u32, sought: HeapValue, hash: u64) -> Option<()> {
        let handle = match sought {
            HeapValue::Str(text) => (10, self.machine.intern(text).ok()?.0, 0),
            HeapValue::Symbol(name) => (11, name.0, 0),
            _ => plain_handle(sought).filter(|_| !sought.holds_storage())?,
        };
        let Search { ref key, list, position, .. } = self.machine.stacks.searches[number];
        let mut key = key.clone();
        key.2.extend([(0, at, 0), handle]);
        let mut index = self.take_index(&mut key, list)?;
        let search = &mut self.machine.stacks.searches[number];
        if index.is_known.len() <= position as usize {
            Arc::make_mut(&mut index).start_from(&search.index, at, hash, position);
            self.machine.budget.charge(index.is_known.len() / 16 + index.unknown.len() * 4);
        }
        (search.next_unknown, search.all_from) = (0, index.is_known.len() as u32);
        search.pending.clear();
        search.fixed.push(at);
        let (key, wider) = (std::mem::replace(&mut search.key, key), std::mem::replace(&mut search.index, index));
        let has_learnt = std::mem::take(&mut search.has_learnt);
        self.put_away(&key, wider, has_learnt);
        Some(())
    }

    /// Which of the searches is the innermost with this instruction in its body.
    fn search_around(&self, at: u32) -> Option<usize> {
        let sites = &self.machine.code.sites;
        self.machine.stacks.searches.iter().rposition(|search| sites[search.key.0 as usize].code.contains(&at))
    }

    /// The instruction at `at` depends on the first `depth` locals, or on names, and no test answers for that.
    fn stop_learning(&mut self, at: u32, depth: u32) {
        let Some(search) = self.search_around(at).map(|number| &mut self.machine.stacks.searches[number]) else {
            return;
        };
        let site = &self.machine.code.sites[search.key.0 as usize];
        search.learning.take_if(|_| at > site.first_test && depth <= site.first_local);
    }

    #[inline(never)]
    pub(in crate::engine::eval) fn watch(&mut self, watch: Watch, cursor: &Cursor) {
        let at = cursor.next - 1;
        self.machine.budget.charge(self.machine.stacks.searches.len());
        match (watch, self.search_around(at)) {
            (Watch::Input(depth), _) => self.stop_learning(at, depth),
            (Watch::Test(test), Some(number)) => {
                let (search, locals) = (&self.machine.stacks.searches[number], &self.machine.stacks.locals);
                let ((base, owner), site) = (search.frame, &self.machine.code.sites[search.key.0 as usize]);
                if !test.serves(site.first_local) {
                    return self.stop_learning(at, 0);
                }
                // Another call may be running the same code, and seek something else.
                let is_same = |local: u32| {
                    let [own, other] = [base, cursor.base].map(|base| plain_handle(locals[(base + local) as usize]));
                    own.is_some() && own == other
                };
                let is_own = base == cursor.base || (owner == cursor.owner && (0..test.from).all(is_same));
                if !is_own || self.learn_from(test, at, number).is_none() {
                    self.machine.stacks.searches[number].learning = None;
                }
            }
            _ => {}
        }
    }

    /// Takes note of the operands of a test; `None` if this turn cannot be learnt.
    fn learn_from(&mut self, test: Test, at: u32, number: usize) -> Option<()> {
        let search = &self.machine.stacks.searches[number];
        if search.fixed.contains(&at) {
            return Some(());
        }
        let (started, is_learning, most) = (search.started, search.learning.is_some(), search.list.len());
        let known = search.index.keys.iter().find(|keys| keys.test == at).map(|keys| keys.types);
        (known.is_some() || search.index.keys.len() + search.answered.len() < MOST_TESTS).then_some(())?;
        let mut types = Types::default();
        if (is_learning || known.is_some()) && search.sought_by(at).is_none() {
            let passes =
                test.relation != Relation::Guard || matches!(self.machine.stacks.peek(0), HeapValue::Bool(true));
            (passes && self.is_undisturbed(started)).then_some(())?;
            let hashes = self.hashes_of_operand(test, test.seeks_right, at, most, &mut types);
            let search = &mut self.machine.stacks.searches[number];
            search.answered.push((at, types));
            let Some(hashes) = hashes.filter(|_| !known.unwrap_or_default().may_look_like(types)) else {
                (search.all_from, search.is_blind) = (0, true);
                return None;
            };
            let first =
                hashes.first().copied().filter(|_| test.relation == Relation::Equal && search.sought.is_empty());
            if let Some(hash) = first.filter(|hash| search.index.common.contains(hash)) {
                let sought = self.machine.stacks.peek(usize::from(!test.seeks_right));
                // This turn has begun in the wider index, so neither learns it.
                self.narrow(number, at, sought, hash).is_none().then_some(())?;
            }
            let search = &mut self.machine.stacks.searches[number];
            for hash in hashes.into_iter().filter(|&hash| search.sought.insert(hash, 0).is_none()) {
                search.pending.extend(search.index.positions(hash));
            }
            let turns = search.pending.len() + search.index.unknown.len();
            if let Some(hash) = first.filter(|_| turns >= (most / COMMON_SHARE).max(LARGE as usize)) {
                let common = &mut Arc::make_mut(&mut search.index).common;
                common.extend((common.len() < COMMON_SHARE).then_some(hash));
            }
            search.pending.sort_unstable();
            search.pending.reverse();
            self.machine.budget.charge(search.pending.len() * 2);
        }
        is_learning.then_some(())?;
        types = known.unwrap_or_default();
        let hashes = self.hashes_of_operand(test, !test.seeks_right, at, usize::MAX, &mut types)?;
        let search = &mut self.machine.stacks.searches[number];
        let may_match =
            search.sought_by(at)?.may_look_like(types) || hashes.iter().any(|hash| search.sought.contains_key(hash));
        (!may_match).then_some(())?;
        let keys = Arc::make_mut(&mut search.index).keys_of(at);
        (keys.first, keys.types) = (keys.first.min(search.position), types);
        search.learning.as_mut().map(|all| all.extend(hashes))
    }

    /// The hashes of one side of a test, unless there are more than `most`. Each test has its own.
    fn hashes_of_operand(
        &mut self,
        test: Test,
        is_right: bool,
        at: u32,
        most: usize,
        types: &mut Types,
    ) -> Option<Vec<u64>> {
        let mut hashes = Vec::new();
        if test.relation == Relation::Guard {
            return Some(hashes);
        }
        match (self.machine.stacks.peek(usize::from(!is_right)), test.relation == Relation::Holds && !is_right) {
            (value, false) => hashes.push(self.hash_of_key(value, types)?),
            (HeapValue::List(list), _) if list.len() <= most => {
                for cell in list.range() {
                    hashes.push(self.hash_of_key(self.machine.heap.cells[cell], types)?);
                }
            }
            (HeapValue::Map(map), _) if map.values.len() <= most => {
                let heap = &self.machine.heap;
                self.machine.budget.charge(map.values.len() * 4);
                for (&key, value) in heap.keys(map).iter().zip(&heap[map.values]) {
                    // `m.has(k)` would call it.
                    (!value.is_function()).then_some(())?;
                    hashes.push(heap.hasher.hash_one(&heap[key]));
                }
                types.add_keys();
            }
            _ => return None,
        }
        hashes.iter_mut().for_each(|hash| *hash ^= u64::from(at));
        Some(hashes)
    }

    /// Follows the start of a comprehension's loop.
    #[inline(never)]
    pub(in crate::engine::eval) fn start_loop_search(&mut self, site: u32, cursor: &Cursor) {
        if let HeapValue::List(list) = self.machine.stacks.locals[self.machine.stacks.locals.len() - LOOP_LOCALS] {
            let outer = |eval: &Self, local: usize| eval.machine.stacks.locals[cursor.base as usize + local];
            self.start_search(site, list, (cursor.base, cursor.owner), &outer);
        }
    }

    /// Ends a turn of that loop, and sets its index to the one before the next turn's.
    #[inline(never)]
    pub(in crate::engine::eval) fn end_loop_turn(&mut self, site: u32, cursor: &Cursor) {
        let stacks = &self.machine.stacks;
        let search = stacks.searches.last().filter(|search| (search.key.0, search.frame.0) == (site, cursor.base));
        let (Some(&Search { position, list, .. }), &[.., HeapValue::Int(height), _, _]) = (search, &stacks.locals[..])
        else {
            return;
        };
        let added = &stacks.values[height as usize..];
        if added.iter().any(|value| value.is_error()) {
            return self.end_search();
        }
        let next = self.next_position(added.is_empty());
        self.machine.budget.forget_iterations(next - position - 1);
        self.machine
            .stacks
            .locals
            .last_mut()
            .into_iter()
            .for_each(|index| *index = HeapValue::Int(i64::from(next) - 1));
        if next == list.len {
            self.end_search();
        }
    }
}
