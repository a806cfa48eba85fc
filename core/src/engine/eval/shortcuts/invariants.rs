//! Evaluates once the parts of an expression that do not depend on the loop around them.
//!
//! The compiler puts such a part between [`Op::Recall`] and [`Op::Keep`]. Its value is kept under what its names mean,
//! so any later run in which they mean the same can skip it.

use std::ops::Range;

use foldhash::HashMap;

use super::results::Handle;
use crate::base::few::Few;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::MayWait;
use crate::engine::eval::Evaluator;
use crate::engine::eval::bytecode::Op;
use crate::engine::graph::{Node, Progress};
use crate::engine::scope::Meaning;
use crate::load::Uses;
use crate::syntax::ExprId;

/// Work of fewer steps costs less than finding its key does.
const COSTLY_STEPS: u64 = 200;
/// After this many runs in a row that gained nothing, a site is given up.
const MOST_MISSES: u8 = 12;

/// One such part, or the body of a search.
#[derive(Clone, Debug)]
pub struct Site {
    pub code: Range<u32>,
    /// The expression that it starts with.
    pub start: ExprId,
    /// The names that it depends on, and whether each is called.
    pub names: Vec<(Sym, bool)>,
    pub misses: u8,
    /// For a search: the locals around it that it depends on, its own first one, and where its first test is.
    pub locals: Vec<u32>,
    pub first_local: u32,
    pub first_test: u32,
    /// A guard comes before that test.
    pub is_guarded: bool,
}

impl Site {
    pub fn new(code: Range<u32>, start: ExprId) -> Self {
        let (names, misses, locals, first_local, first_test, is_guarded) = Default::default();
        Self { code, start, names, misses, locals, first_local, first_test, is_guarded }
    }
}

/// A site, the root that it runs in, and what its names mean.
pub(super) type Key = (u32, BlockId, Few<Handle>);

/// A run of a site whose value may be kept.
#[derive(Clone, Debug)]
struct Attempt {
    key: Key,
    /// The node that runs, and how many calls are open in it.
    place: (NodeId, usize),
    /// It takes the reads, so that whoever uses the value depends on just those.
    reader: NodeId,
    steps: u64,
    /// What must not have changed by the end.
    disturbances: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Invariants {
    values: HashMap<Key, (HeapValue, NodeId)>,
    attempts: Vec<Attempt>,
    /// How often evaluation has done something whose result depends on who asks, or when.
    impure_steps: usize,
    bytes: usize,
}

impl Evaluator<'_> {
    pub(in crate::engine) fn note_impure_step(&mut self) {
        self.invariants().impure_steps += 1;
    }

    fn invariants(&mut self) -> &mut Invariants {
        &mut self.machine.memo.eval.shortcuts.invariants
    }

    pub(super) fn disturbances(&mut self) -> usize {
        self.invariants().impure_steps + self.machine.report.attempts
    }

    /// Whether nothing has been reported or noted since then, or done that depends on who asks.
    pub(super) fn is_undisturbed(&mut self, (steps, disturbances): (u64, usize)) -> bool {
        disturbances == self.disturbances() && self.machine.slips.last_step.is_none_or(|noted| noted < steps)
    }

    /// If the site's value is known, pushes it and tells where to go on.
    #[inline(never)]
    pub(in crate::engine::eval) fn recall(&mut self, site: u32, owner: NodeId) -> Option<u32> {
        // An explanation lists all that was read.
        if !self.machine.is_evaluating() && !self.machine.runs_routine() {
            return None;
        }
        let key = self.machine.without_waiting(|machine| machine.evaluator().key_of_site(site, owner))??;
        if let Some(&(value, reader)) = self.invariants().values.get(&key) {
            self.machine.note_read(reader);
            self.machine.stacks.values.push(value);
            let site = &mut self.machine.code.sites[site as usize];
            site.misses = 0;
            return Some(site.code.end);
        }
        let mut reader = NodeId::NONE;
        if self.machine.memo.reads.is_some() {
            let (env, start) = (self.machine.graph[owner].env, self.machine.code.sites[site as usize].start);
            reader = self.machine.graph.add_node(Node::part(env, start, NodeId::NONE).done(HeapValue::Null(None)));
            self.machine.note_read(reader);
        }
        let (steps, disturbances) = (self.machine.budget.steps(), self.disturbances());
        let attempt = Attempt { key, place: self.place_of_run(), reader, steps, disturbances };
        self.invariants().attempts.push(attempt);
        self.redirect_reads();
        None
    }

    fn place_of_run(&self) -> (NodeId, usize) {
        (self.machine.current(), self.machine.stacks.callers.len())
    }

    /// Drops the attempts of nodes that a cycle or a limit has ended, and lets the last of the others take the reads.
    fn redirect_reads(&mut self) {
        let (graph, memo) = (&self.machine.graph, &mut self.machine.memo);
        let attempts = &mut memo.eval.shortcuts.invariants.attempts;
        while attempts.pop_if(|last| graph[last.place.0].progress != Progress::Running).is_some() {}
        memo.reader_in_place_of = attempts.last().map(|last| (last.place.0, last.reader));
    }

    pub(super) fn key_of_site(&mut self, site: u32, owner: NodeId) -> MayWait<Option<Key>> {
        let (env, mut handles) = (self.machine.graph[owner].env, Few::new());
        for position in 0..self.machine.code.sites[site as usize].names.len() {
            self.machine.spend(8)?;
            let (name, is_callee) = self.machine.code.sites[site as usize].names[position];
            let meaning = match is_callee {
                true => self.machine.resolver().called_binding(owner, name)?.map(Meaning::Node),
                false => self.machine.resolver().find_name(owner, name)?,
            };
            let is_alike_for_all = || {
                self.machine.program.uses(name).any(Uses::MODULE)
                    || self.machine.resolver_ref().provided_function(name, self.machine.graph.module_of(env)).is_some()
            };
            let handle = match meaning {
                Some(Meaning::Node(node)) => Some((u8::MAX, node.0, 0)),
                Some(Meaning::Value(value)) => self.handle_of(value),
                None => is_alike_for_all().then(Handle::default),
            };
            let Some(handle) = handle else { return Ok(None) };
            handles.push(handle);
        }
        Ok(Some((site, self.machine.graph[env].root, handles)))
    }

    #[inline(never)]
    pub(in crate::engine::eval) fn keep(&mut self, site: u32) {
        self.redirect_reads();
        let place = self.place_of_run();
        let attempt = self.invariants().attempts.pop_if(|last| last.key.0 == site && last.place == place);
        self.redirect_reads();
        attempt.into_iter().for_each(|attempt| self.finish_attempt(attempt));
        let code = &mut self.machine.code;
        let Site { code: own, misses, .. } = &mut code.sites[site as usize];
        *misses = misses.saturating_add(1);
        let mut running = self.machine.memo.eval.shortcuts.invariants.attempts.iter();
        if *misses >= MOST_MISSES && running.all(|other| other.key.0 != site) {
            [own.start, own.end - 1].into_iter().for_each(|at| code.ops[at as usize] = Op::Jump(at + 1));
        }
    }

    fn finish_attempt(&mut self, Attempt { key, reader, steps, disturbances, .. }: Attempt) {
        let (value, cost) = (self.machine.stacks.peek(0), self.machine.budget.steps().saturating_sub(steps));
        let bytes = 128 + self.machine.heap.unpinned_bytes();
        if cost >= COSTLY_STEPS
            && self.is_undisturbed((steps, disturbances))
            && !self.machine.expander_ref().is_provisional()
            && self.invariants().bytes + bytes <= self.room_for_shortcuts()
            && self.holds_only(value, true, &mut cost.saturating_mul(64))
        {
            self.hold_result(value);
            self.invariants().bytes += bytes;
            self.invariants().values.insert(key, (value, reader));
        }
    }
}
