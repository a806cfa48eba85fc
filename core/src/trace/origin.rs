//! From a part of a value to the one place that it comes from.

use std::rc::Rc;

use foldhash::HashMap;

use super::{At, Form, Key, Operation, Source, TermId, Tracer};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::eval::{Inquiry, Probe};
use crate::engine::graph::Role;

/// A value that has been handed on more often than this is placed where the search stops.
const MAX_WAY: usize = 300;

/// How far below an operation's inputs a moved value is looked for.
const MOVED_DEPTH: usize = 2;

/// Parts of values by fingerprint, and also by the key that they stand under. `None` where there are several.
pub(super) type Parts = HashMap<(u64, Option<Sym>), Option<At>>;

/// What an operation takes from blocks, besides its inputs.
pub(super) struct Taken {
    reads: Rc<[NodeId]>,
    inquiries: Rc<[(BlockId, Inquiry)]>,
}

fn last_name(path: &[Key]) -> Option<Sym> {
    if let Some(&Key::Name(name)) = path.last() { Some(name) } else { None }
}

impl Tracer<'_, '_> {
    /// Where a part was before its term took it over unchanged.
    pub fn step_back(&mut self, at: &At) -> Option<At> {
        let form = self.form(at.term);
        if self.may_hold_blocks(at.term, &form)
            && let Some((block, taken)) = self.block_on_way(at)
        {
            return Some(At::new(self.block(block), &at.path[taken..]));
        }
        if let Some(default) = self.default_at(at) {
            return Some(default);
        }
        match &*form {
            Form::Written | Form::Variable(_) | Form::File(_) => None,
            Form::Same(inner) | Form::Named { target: inner, .. } => Some(At::new(*inner, &at.path)),
            Form::Choice { chosen, .. } => Some(At::new((*chosen)?, &at.path)),
            Form::Pick { from, key, .. } => Some(At::under(*from, *key, &at.path)),
            Form::Join(join) => self.giver(join, &at.path).map(|(_, inner)| inner),
            Form::Block(block) => {
                let (&key, rest) = at.path.split_first()?;
                self.member_of(*block, key).map(|member| At::new(self.node(member), rest))
            }
            Form::Operation(operation) => self.before_move(at, operation),
        }
    }

    /// Whether to look at a term's value for a block on the way. That skips whatever found the block.
    pub fn may_hold_blocks(&self, term: TermId, form: &Form) -> bool {
        match self.source(term) {
            Source::Block => false,
            Source::Node(_) => true,
            Source::Implied => !matches!(form, Form::Join(_) | Form::Choice { .. }),
            Source::Expr(..) => matches!(form, Form::Written | Form::Operation(_) | Form::Named { .. }),
        }
    }

    /// `at`, and each place where that part was before, back to where it was made.
    pub fn way_back(&mut self, at: At) -> Vec<At> {
        let mut way = vec![at];
        while way.len() < MAX_WAY
            && self.may_work(20)
            && let Some(earlier) = self.step_back(&way[way.len() - 1])
        {
            way.push(earlier);
        }
        way
    }

    /// Where a part is written, as nearly as its own term can tell.
    pub fn place(&mut self, at: &At) -> Option<Span> {
        self.place_in_file(at).map(|found| found.nearest).or(self.span(at.term))
    }

    /// Where a part was made.
    pub fn made_at(&mut self, at: At) -> Option<Span> {
        self.way_back(at).iter().rev().find_map(|earlier| self.place(earlier))
    }

    /// Where the last key on the way to a part is written.
    pub fn key_place(&mut self, at: At) -> Option<Span> {
        for earlier in self.way_back(at.clone()).iter().filter(|earlier| earlier.path.len() == 1) {
            let found = match &*self.form(earlier.term) {
                Form::Join(join) => self
                    .giver(join, &earlier.path)
                    .and_then(|(position, inner)| join.members[position].span.filter(|_| inner.path.is_empty())),
                &Form::Block(block) => self.member_of(block, earlier.path[0]).map(|node| self.machine.name_span(node)),
                _ => None,
            };
            if found.is_some() {
                return found;
            }
        }
        self.made_at(at)
    }

    /// The members of blocks that an operation reads by itself, in the order of those blocks.
    pub fn fields_read(&mut self, term: TermId, operation: &Operation) -> Rc<[NodeId]> {
        self.taken_from_blocks(term, operation).reads.clone()
    }

    /// What it asks of blocks without reading a member, in the same order.
    pub fn inquiries(&mut self, term: TermId, operation: &Operation) -> Rc<[(BlockId, Inquiry)]> {
        self.taken_from_blocks(term, operation).inquiries.clone()
    }

    fn taken_from_blocks(&mut self, term: TermId, operation: &Operation) -> &Taken {
        if !self.taken.contains_key(&term) {
            let can_read = operation.is_query || operation.inputs.iter().any(|&input| self.leads_to_blocks(input));
            let Probe { mut reads, mut inquiries, .. } = match self.source(term) {
                Source::Expr(piece, scope) if can_read => self.evaluate(piece, scope),
                _ => HeapValue::Error.into(),
            };
            reads.retain(|&node| self.holder(node).is_some() || self.machine.graph()[node].role == Role::Default);
            reads.sort_by_key(|&node| self.holder(node));
            inquiries.sort_by_key(|&(block, _)| block);
            self.taken.insert(term, Taken { reads: reads.into(), inquiries: inquiries.into() });
        }
        &self.taken[&term]
    }

    fn leads_to_blocks(&mut self, input: TermId) -> bool {
        let mut pending = vec![self.value(input)];
        while let Some(value) = pending.pop() {
            match value {
                _ if !self.may_work(1) => break,
                HeapValue::List(cells) => pending.extend(&self.machine.heap()[cells]),
                HeapValue::Map(map) => pending.extend(&self.machine.heap()[map.values]),
                HeapValue::Block(_) | HeapValue::Identifier(..) | HeapValue::Closure { .. } => return true,
                _ => {}
            }
        }
        false
    }

    /// Finds a part of an operation's result among what it reads, by its value.
    pub fn before_move(&mut self, at: &At, operation: &Operation) -> Option<At> {
        if operation.is_walk {
            return self.before_walk(at, *operation.inputs.first()?);
        }
        let parts = operation.only_moves.then(|| self.parts_read(at.term, operation))?;
        let mut value = self.value(at.term);
        for taken in 0..=at.path.len() {
            let (print, (done, rest)) = (self.fingerprint(value), at.path.split_at(taken));
            // A number or string that is the whole result was computed, even if an input happens to equal it.
            let is_candidate = taken > 0 || matches!(value, HeapValue::Map(_));
            let found = [last_name(done), None].into_iter().find_map(|name| parts.get(&(print, name))?.as_ref());
            if let Some(found) = found.filter(|_| is_candidate) {
                return Some(At { term: found.term, path: [&found.path, rest].concat() });
            }
            value = self.step(value, *rest.first()?)?;
        }
        None
    }

    /// Where the `value` of an element of `walk(whole)` is in `whole`.
    fn before_walk(&mut self, at: &At, whole: TermId) -> Option<At> {
        let [path, value] = ["path", "value"].map(|name| Key::Name(self.machine.name(name)));
        let (&[element, _], rest) = at.path.split_first_chunk().filter(|(start, _)| start[1] == value)?;
        let HeapValue::List(steps) = self.value_at(&At::new(at.term, &[element, path]))? else { return None };
        let keys = steps.range().map(|cell| self.key_of(self.machine.heap().cell(cell)));
        Some(At { term: whole, path: keys.chain(rest.iter().copied()).collect() })
    }

    fn parts_read(&mut self, term: TermId, operation: &Operation) -> Rc<Parts> {
        if let Some(known) = self.moved.get(&term) {
            return known.clone();
        }
        let fields = if operation.is_query { self.fields_read(term, operation).to_vec() } else { Vec::new() };
        let mut wholes: Vec<TermId> = fields.into_iter().map(|node| self.node(node)).collect();
        wholes.extend(operation.inputs.iter().filter(|_| !operation.is_query));
        let mut pending: Vec<_> = wholes.into_iter().map(|whole| (At::whole(whole), self.value(whole))).collect();
        let mut parts = Parts::default();
        while let Some((at, value)) = pending.pop().filter(|_| self.may_work(30)) {
            if at.path.len() < MOVED_DEPTH && !matches!(value, HeapValue::Block(_)) {
                for key in self.keys_of(value) {
                    let inner = At { term: at.term, path: [&at.path[..], &[key]].concat() };
                    pending.extend(self.step(value, key).map(|part| (inner, part)));
                }
            }
            let print = self.fingerprint(value);
            for name in last_name(&at.path).map(Some).into_iter().chain([None]) {
                parts.entry((print, name)).and_modify(|known| *known = None).or_insert(Some(at.clone()));
            }
        }
        self.moved.entry(term).or_insert(Rc::new(parts)).clone()
    }
}
