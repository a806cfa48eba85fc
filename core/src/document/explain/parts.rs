//! A map that blocks amend or a type completes is explained key by key.

use indexmap::IndexSet;

use super::Explainer;
use crate::base::source::Span;
use crate::data::PathStep;
use crate::data::heap::NodeId;
use crate::trace::{At, Source};

impl Explainer<'_, '_> {
    /// Leaves the other keys out of each such map that a part of `node` has come through. Tells where it was made.
    pub(super) fn narrow_to(&mut self, node: NodeId, steps: &[PathStep]) -> Option<Span> {
        let path = steps.iter().map(|step| self.trace.key_of_step(step)).collect();
        let part = Some(At { term: self.trace.node(node), path }).filter(|part| !part.path.is_empty())?;
        for at in self.trace.way_back(part.clone()).into_iter().filter(|at| !at.path.is_empty()) {
            let Source::Node(whole) = self.trace.source(at.term) else { continue };
            let Some(giver) = self.trace.giver_of_part(at.clone()) else { continue };
            self.narrowed.insert(whole, vec![giver]);
            let graph = self.trace.machine.graph();
            let own = graph.nodes_of(graph[giver].env).heads().find(|&head| self.is_self(head));
            if let (Some(own), Some(default)) = (own, self.trace.default_at(&at)) {
                let map = At::new(at.term, &at.path[..(at.path.len() - default.path.len()).saturating_sub(1)]);
                let mut others = self.givers_of_parts(&map);
                others.retain(|&other| other != giver);
                self.narrowed.insert(own, others);
            }
        }
        self.trace.made_at(part)
    }

    /// What gives each entry or element of a map or list.
    pub(super) fn givers_of_parts(&mut self, whole: &At) -> Vec<NodeId> {
        let keys = self.trace.value_at(whole).map_or(Vec::new(), |value| self.trace.keys_of(value));
        let mut givers = IndexSet::new();
        for key in keys {
            let part = At { term: whole.term, path: [&whole.path[..], &[key]].concat() };
            givers.extend(self.trace.giver_of_part(part));
            if !self.trace.may_work(20) {
                break;
            }
        }
        givers.into_iter().collect()
    }

    /// `node`, or for a key that an amendment found in its map, what gave that key.
    pub(super) fn past_amendments(&mut self, node: NodeId) -> Option<NodeId> {
        if self.trace.machine.expander_ref().map_source_of(node).is_none() {
            return Some(node);
        }
        let key = At::whole(self.trace.node(node));
        self.trace.giver_of_part(key)
    }

    /// Where such a key was made, and its text there unless that may be secret.
    pub(super) fn place_of_key(&mut self, entry: NodeId) -> (Option<Span>, Option<Span>) {
        let key = At::whole(self.trace.node(entry));
        let place = self.trace.made_at(key.clone());
        (place, place.filter(|_| !self.trace.is_secret(&key)))
    }
}
