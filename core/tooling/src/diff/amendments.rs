//! Why a key of an amended map differs, or an input of an instance.
//!
//! The two sides may have any number of amendments, so those that leave the key alone are passed over on each.

use super::causes::{Findings, Question};
use super::{Differ, both};
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::graph::Presence;
use crate::trace::{At, Form, Key, Share, Source, Tracer};

/// Where a part is before the amendments that leave it alone.
enum Passed {
    To(At),
    /// An amendment found this entry in its map, and took it out.
    Removed(NodeId),
}

impl Differ<'_, '_> {
    /// Whether either side is at an amended map. If so, it goes on to what gives the part there.
    pub(super) fn amendments(&mut self, question: &Question, findings: &mut Findings) -> bool {
        let passed = both(|side| self.past_amendments(side, &question[side]));
        if passed.iter().all(Option::is_none) {
            return false;
        }
        let (mut next, before) = (question.clone(), findings.len());
        for (side, passed) in passed.into_iter().enumerate() {
            match passed {
                Some(Passed::To(at)) => next[side] = at,
                Some(Passed::Removed(entry)) => return self.is_removed_by_item(side, entry, findings),
                None => next[side] = self.sides[side].default_at(&question[side]).unwrap_or(question[side].clone()),
            }
        }
        for side in [0, 1] {
            let own = &mut self.sides[side];
            let giver = match (own.source(next[side].term), own.value(next[side].term)) {
                (Source::Block, HeapValue::Block(block)) => own.machine.graph()[block].declaration,
                (Source::Node(node), _) if own.machine.graph()[node].is_attribute() => node,
                _ => continue,
            };
            let graph = own.machine.graph();
            let is_key = graph[graph.env_of(giver).scope].presence == Presence::InMap || next[side].path.is_empty();
            match self.sides[1 - side].value_at(&question[1 - side]) {
                None if is_key && self.is_explained_as_lone(side, giver, findings) => {}
                _ => drop(self.is_displaced(side, giver, findings)),
            }
        }
        if findings.len() == before {
            findings.questions.push(next);
        }
        true
    }

    /// Whether a condition, a loop or a `remove` decides which of two inputs is set. If so, it asks why.
    pub(super) fn other_setter(&mut self, inputs: [NodeId; 2], findings: &mut Findings) -> bool {
        match both(|side| self.setter_of(side, inputs[side])) {
            [Some(old), None] => self.is_displaced(0, old, findings),
            [None, Some(new)] => self.is_displaced(1, new, findings),
            _ => false,
        }
    }

    fn setter_of(&mut self, side: usize, node: NodeId) -> Option<NodeId> {
        let own = &mut self.sides[side];
        own.machine.schemas().is_input_of_module(node).then(|| own.setter_for(node))?
    }

    fn past_amendments(&mut self, side: usize, start: &At) -> Option<Passed> {
        let node = self.node_of(side, start.term)?;
        let node = self.setter_of(side, node).unwrap_or(node);
        let own = &mut self.sides[side];
        let is_passed = |own: &Tracer<'_, '_>, node: NodeId, at: &At| {
            own.is_amendment(node) && !(own.machine.amends_map(node) && at.path.is_empty())
        };
        is_passed(own, node, start).then_some(())?;
        let mut at = start.clone();
        while own.may_work(20) {
            at = match (own.step_back(&at), &*own.form(at.term)) {
                (Some(earlier), _) => earlier,
                (None, &Form::Block(block))
                    if own.machine.graph()[block].presence == Presence::InMap && !at.path.is_empty() =>
                {
                    let graph = own.machine.graph();
                    let spread = graph.nodes_of(graph[block].fragments()[0].env).first;
                    let position = own.keys_of(graph[spread].value).into_iter().position(|key| key == at.path[0]);
                    if let Some(position) = position {
                        return Some(Passed::Removed(NodeId(graph[spread].first_made().0 + position as u32)));
                    }
                    At::new(own.node(spread), &at.path)
                }
                (None, Form::Join(join)) if join.is_list() || at.path.first() == Some(&Key::Gap) => return None,
                (None, Form::Join(join)) if join.members[0].share == Share::Many => {
                    At::new(join.members[0].term, &at.path)
                }
                (None, _) => break,
            };
            match own.source(at.term) {
                Source::Node(node) if !is_passed(own, node, &at) => break,
                Source::Expr(..) => break,
                _ => {}
            }
        }
        Some(Passed::To(at))
    }
}
