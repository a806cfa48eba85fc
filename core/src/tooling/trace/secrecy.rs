//! Which parts of a value may not be shown.
//!
//! [`Secrets`](crate::check::Secrets) judges whole nodes. One secret in a list of manifests would so hide them all; here
//! a part is secret only if a secret goes into that part.

use super::{At, Form, Share, Source, Tracer};
use crate::base::source::Span;
use crate::data::View;
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::graph::Role;

/// What is known of a part from its own term.
enum Finding {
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
            let finding = match self.secrecy.get(&next) {
                Some(false) => continue,
                Some(true) => Finding::Secret,
                None => self.examine(&next),
            };
            match finding {
                Finding::LikeAnyOf(sources) if self.may_work(20 + sources.len()) => {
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

    fn examine(&mut self, at: &At) -> Finding {
        if let Source::Node(node) = self.source(at.term) {
            let (role, is_tainted) = (self.machine.graph[node].role, self.secrets.taints(node));
            let is_opaque = matches!(role, Role::External | Role::Output | Role::Table | Role::Variable);
            let is_loop_variable = role == Role::Variable && !matches!(*self.form(at.term), Form::Written);
            if self.secrets.marks(node) || (is_tainted && is_opaque && !is_loop_variable) {
                return Finding::Secret;
            } else if !is_tainted {
                // To hold a block is not to read it, so its secrets do not taint the holder.
                return Finding::LikeAnyOf(self.blocks_in(at));
            }
        }
        let form = self.form(at.term);
        let mut sources: Vec<At> = self.step_back(at).into_iter().collect();
        let is_followed = !sources.is_empty();
        match &*form {
            Form::Written | Form::Operation(_) if self.span(at.term).is_some_and(|span| self.is_hidden(span)) => {
                return Finding::Secret;
            }
            // The way back is lost, so nothing shows that the part is public.
            Form::Join(_) if !is_followed && !at.path.is_empty() && self.value_at(at).is_some() => {
                return Finding::Secret;
            }
            Form::Choice { conditions, outcome, .. }
                if conditions.iter().take(*outcome as usize).any(|&condition| self.value(condition).is_error()) =>
            {
                return Finding::Secret;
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
        Finding::LikeAnyOf(sources)
    }

    /// The defaults that a node's type may have put somewhere inside a part.
    fn defaults_within(&mut self, at: &At) -> Vec<At> {
        let Source::Node(node) = self.source(at.term) else { return Vec::new() };
        if !matches!(self.value_at(at), Some(HeapValue::List(_) | HeapValue::Map(_)))
            || self.declared_type(node).is_none()
        {
            return Vec::new();
        }
        let mut reads = self.machine.reads_of(node);
        reads.retain(|&read| self.machine.graph[read].role == Role::Default);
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
                HeapValue::List(cells) => pending.extend(&self.machine.heap[cells]),
                HeapValue::Map(map) => pending.extend(&self.machine.heap[map.values]),
                HeapValue::Block(block) => blocks.push(At::whole(self.block(block))),
                _ => {}
            }
        }
        blocks
    }

    /// Whether a part was computed from a secret as a whole, as by `json_decode`, so that its keys are secret too.
    pub fn has_secret_keys(&mut self, at: &At) -> bool {
        let origin = self.machine.program.has_secrets.then(|| self.way_back(at.clone()).pop()).flatten();
        origin.is_some_and(|origin| {
            matches!(&*self.form(origin.term), Form::Operation(operation) if !operation.only_moves)
                && self.is_secret(at)
        })
    }

    fn is_hidden(&self, span: Span) -> bool {
        let hidden = &self.secrets.hidden;
        hidden.get(hidden.partition_point(|other| other.end < span.end)).is_some_and(|other| other.contains(span))
    }

    /// Whether `value`, which is output for the part `at`, is a secret or repeats the text of one.
    pub fn must_mask(&mut self, at: &At, value: HeapValue) -> bool {
        self.is_secret(at) || self.secrets.is_in_value(View::in_heap(&self.machine.heap, value))
    }

    /// A text without the secrets that it may repeat.
    pub fn scrubbed(&self, text: &str) -> String {
        self.secrets.scrub(text, NodeId::NONE)
    }
}
