//! Which parts of a value may not be shown.
//!
//! [`Secrets`](crate::check::Secrets) judges whole nodes. One secret in a list of manifests would so hide them all; here
//! a part is secret only if a secret goes into that part.

use super::{At, Form, Key, Share, Source, Tracer};
use crate::base::diagnostic::{Diagnostic, Problem};
use crate::base::source::Span;
use crate::check::Redactor;
use crate::data::View;
use crate::data::heap::HeapValue;
use crate::engine::Finding;
use crate::engine::graph::Role;

/// What is known of a part from its own term.
enum Verdict {
    Secret,
    /// It is secret if one of these is.
    LikeAnyOf(Vec<At>),
}

impl Tracer<'_, '_> {
    /// Whether a part holds a secret, or was computed from or chosen by one. When in doubt, it does.
    pub fn is_secret(&mut self, at: &At) -> bool {
        if !self.machine.program.has_secrets {
            return false;
        }
        // The way from `at` to the part in hand, and what else each on it depends on.
        let mut way: Vec<(Option<At>, Vec<At>)> = vec![(None, vec![at.clone()])];
        while let Some((_, pending)) = way.last_mut() {
            let Some(next) = pending.pop() else {
                way.pop();
                continue;
            };
            let verdict = match self.secrecy.get(&next) {
                Some(false) => continue,
                Some(true) => Verdict::Secret,
                None => self.examine(&next),
            };
            match verdict {
                Verdict::LikeAnyOf(sources) if self.may_work(20 + sources.len()) => {
                    self.secrecy.insert(next.clone(), false);
                    way.push((Some(next), sources));
                }
                _ => {
                    self.secrecy.extend(way.into_iter().filter_map(|(part, _)| Some((part?, true))));
                    return true;
                }
            }
        }
        false
    }

    fn examine(&mut self, at: &At) -> Verdict {
        if let Source::Node(node) = self.source(at.term) {
            let (role, is_tainted) = (self.machine.graph()[node].role, self.secrets.taints(node));
            let is_opaque = matches!(role, Role::External | Role::Output | Role::Table | Role::Variable);
            let is_loop_variable = role == Role::Variable && !matches!(*self.form(at.term), Form::Written);
            if self.secrets.marks(node) || (is_tainted && is_opaque && !is_loop_variable) {
                return Verdict::Secret;
            } else if !is_tainted {
                // To hold a block is not to read it, so its secrets do not taint the holder.
                return Verdict::LikeAnyOf(self.blocks_in(at));
            }
        }
        if self.secrets.has_names() && self.value_at(at).is_some_and(|value| self.shows_secret_name(value)) {
            return Verdict::Secret;
        }
        if let Some(entry) = self.entry_of_key.get(&at.term).cloned() {
            return Verdict::LikeAnyOf(self.makers_of_key(entry));
        }
        let form = self.form(at.term);
        let mut sources: Vec<At> = self.step_back(at).into_iter().collect();
        let is_followed = !sources.is_empty();
        match &*form {
            Form::Written | Form::Operation(_) if self.span(at.term).is_some_and(|span| self.is_hidden(span)) => {
                return Verdict::Secret;
            }
            // The way back is lost, so nothing shows that the part is public.
            Form::Join(_) if !is_followed && !at.path.is_empty() && self.value_at(at).is_some() => {
                return Verdict::Secret;
            }
            Form::Choice { conditions, outcome, .. }
                if conditions.iter().take(*outcome as usize).any(|&condition| self.value(condition).is_error()) =>
            {
                return Verdict::Secret;
            }
            Form::Written if !is_followed => sources = self.blocks_in(at),
            Form::File(arguments) => sources.push(At::whole(arguments[0])),
            Form::Same(_) => sources.extend(self.defaults_within(at)),
            Form::Choice { conditions, .. } => sources.extend(conditions.iter().copied().map(At::whole)),
            Form::Pick { by, .. } => sources.extend(by.map(At::whole)),
            Form::Block(_) if at.path.is_empty() => {
                sources.extend(self.keys(at.term).into_iter().map(|key| At::new(at.term, &[key])));
            }
            Form::Join(join) if at.path.is_empty() || join.is_deep => {
                for member in &join.members {
                    sources.push(At::new(member.term, &at.path));
                    sources.extend(if let Share::Entry(_, by) = member.share { by.map(At::whole) } else { None });
                }
            }
            Form::Operation(_) if !is_followed && !at.path.is_empty() => sources.push(At::whole(at.term)),
            Form::Operation(operation) if !is_followed => {
                sources.extend(operation.inputs.iter().copied().map(At::whole));
                let fields = self.fields_read(at.term, operation);
                sources.extend(fields.iter().map(|&node| At::whole(self.node(node))));
                sources.extend(self.blocks_in(at));
            }
            _ => {}
        }
        Verdict::LikeAnyOf(sources)
    }

    /// What may have computed the key of an entry. A key that was written has none.
    pub fn makers_of_key(&mut self, entry: At) -> Vec<At> {
        let mut makers = Vec::new();
        for earlier in self.way_back(entry).iter().take_while(|earlier| !earlier.path.is_empty()) {
            match &*self.form(earlier.term) {
                Form::Operation(_) => makers.push(At::whole(earlier.term)),
                Form::Join(join) if earlier.path.len() == 1 => {
                    let share = self.giver(join, &earlier.path).map(|(position, _)| &join.members[position].share);
                    makers.extend(if let Some(&Share::Entry(_, by)) = share { by.map(At::whole) } else { None });
                }
                _ => {}
            }
        }
        makers
    }

    /// The defaults that a type may have put somewhere inside a part; or for an argument, all that is inside it.
    fn defaults_within(&mut self, at: &At) -> Vec<At> {
        let Source::Node(node) = self.source(at.term) else {
            let value = self.completed.contains_key(&at.term).then(|| self.value_at(at)).flatten();
            let keys = value.map_or(Vec::new(), |value| self.keys_of(value));
            return keys.into_iter().map(|key| At { term: at.term, path: [&at.path[..], &[key]].concat() }).collect();
        };
        if !matches!(self.value_at(at), Some(HeapValue::List(_) | HeapValue::Map(_)))
            || self.declared_type(node).is_none()
        {
            return Vec::new();
        }
        let mut reads = self.machine.evaluator().reads_of(node);
        reads.retain(|&read| self.machine.graph()[read].role == Role::Default);
        reads.into_iter().map(|default| At::whole(self.node(default))).collect()
    }

    /// The block that a part lies in, or else those that lie in it.
    fn blocks_in(&mut self, at: &At) -> Vec<At> {
        if let Some((block, taken)) = self.block_on_way(at) {
            return vec![At::new(self.block(block), &at.path[taken..])];
        }
        let (mut pending, mut blocks) = (Vec::from_iter(self.value_at(at)), Vec::new());
        while let Some(value) = pending.pop().filter(|_| self.may_work(1)) {
            match value {
                HeapValue::List(cells) => pending.extend(&self.machine.heap()[cells]),
                HeapValue::Map(map) => pending.extend(&self.machine.heap()[map.values]),
                HeapValue::Block(block) => blocks.push(At::whole(self.block(block))),
                _ => {}
            }
        }
        blocks
    }

    /// Whether a value is a secret name, or has one among its own keys.
    fn shows_secret_name(&self, value: HeapValue) -> bool {
        let keys = if matches!(value, HeapValue::List(_)) { Vec::new() } else { self.keys_of(value) };
        self.machine.text_of(value).is_some_and(|text| self.secrets.hides_name(text))
            || keys.into_iter().any(|key| self.is_secret_key(key))
    }

    fn is_secret_key(&self, key: Key) -> bool {
        matches!(key, Key::Name(name) if self.secrets.hides_name(&self.machine.heap()[name]))
    }

    /// Whether nothing of a part can be shown: it was computed from a secret as a whole, as by `json_decode`, or it is
    /// a map of secret keys and secret values.
    pub fn has_secret_keys(&mut self, at: &At) -> bool {
        if !self.machine.program.has_secrets {
            return false;
        }
        let map = self.value_at(at).filter(|value| matches!(value, HeapValue::Map(_)) && self.secrets.has_names());
        let keys = map.map_or(Vec::new(), |map| self.keys_of(map));
        let is_secret_entry = |&key: &Key| {
            self.is_secret_key(key) && self.is_secret(&At { term: at.term, path: [&at.path[..], &[key]].concat() })
        };
        if !keys.is_empty() && keys.iter().all(is_secret_entry) {
            return true;
        }
        self.way_back(at.clone()).pop().is_some_and(|origin| {
            matches!(&*self.form(origin.term), Form::Operation(operation) if !operation.only_moves)
                && self.is_secret(at)
        })
    }

    fn is_hidden(&self, span: Span) -> bool {
        let hidden = self.secrets.hidden_source();
        hidden.get(hidden.partition_point(|other| other.end < span.end)).is_some_and(|other| other.contains(span))
    }

    /// Whether `scalar`, which is output for the part `at`, is a secret or repeats the text of one.
    pub fn must_mask(&mut self, at: &At, scalar: HeapValue) -> bool {
        self.is_secret(at) || self.secrets.is_in_value(View::in_heap(self.machine.heap(), scalar))
    }

    /// The diagnostics for problems that quote no value for which [`Self::must_mask`] holds.
    pub fn diagnostics(&self, mut problems: Vec<Problem>) -> Vec<Diagnostic> {
        let redactor = Redactor::of_traced(self.machine, &self.secrets);
        problems.sort_by_key(|problem| problem.span.start);
        problems.into_iter().map(|problem| redactor.diagnostic(Finding::from(problem), &[])).collect()
    }
}
