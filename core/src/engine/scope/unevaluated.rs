//! Undefined names and cycles where evaluation did not go: on the untaken side of a condition, or in a lambda.

use foldhash::HashMap;

use super::{Meaning, Resolver};
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::eval::Mention;
use crate::engine::graph::Role;

/// Tarjan's search for strongly connected nodes, on a stack of its own.
#[derive(Default)]
struct Search {
    /// When each node was first met; [`FINISHED`] once its component is known.
    order: HashMap<NodeId, u32>,
    unfinished: Vec<NodeId>,
    path: Vec<Visit>,
}

const FINISHED: u32 = u32::MAX;

struct Visit {
    node: NodeId,
    needs: std::vec::IntoIter<NodeId>,
    /// The earliest unfinished node that it reaches.
    reaches: u32,
}

impl Resolver<'_> {
    /// A cycle that evaluation missed passes through a guarded name, so the search starts only from those.
    pub fn inspect_guarded_names(&mut self) {
        let mut search = Search::default();
        for start in std::mem::take(&mut self.machine.memo.scope.guarded) {
            if !search.order.contains_key(&start) {
                self.visit(start, &mut search);
            }
            while let Some(visit) = search.path.last_mut().filter(|_| !self.machine.budget.is_exhausted) {
                match visit.needs.next().map(|next| (next, search.order.get(&next))) {
                    Some((next, None)) => self.visit(next, &mut search),
                    Some((_, Some(&order))) => visit.reaches = visit.reaches.min(order),
                    None => self.leave(&mut search),
                }
            }
        }
    }

    /// Has the names in a node's expression checked at the end, even if it is never evaluated.
    pub fn inspect_later(&mut self, node: NodeId) {
        self.machine.memo.scope.guarded.push(node);
    }

    fn visit(&mut self, node: NodeId, search: &mut Search) {
        let (order, needs) = (search.order.len() as u32, self.named_by(node));
        search.order.insert(node, if needs.is_empty() { FINISHED } else { order });
        if !needs.is_empty() {
            search.unfinished.push(node);
            search.path.push(Visit { node, needs: needs.into_iter(), reaches: order });
        }
    }

    fn leave(&mut self, search: &mut Search) {
        let Visit { node, reaches, .. } = search.path.pop().expect("a node is being visited");
        if reaches < search.order[&node] {
            search.path.last_mut().into_iter().for_each(|above| above.reaches = above.reaches.min(reaches));
            return;
        }
        let start = search.unfinished.iter().rposition(|&other| other == node).unwrap_or(0);
        let component = &search.unfinished[start..];
        search.order.extend(component.iter().map(|&member| (member, FINISHED)));
        // Functions may call each other.
        let is_function = |&node: &NodeId| {
            self.machine.graph[node].role == Role::Let
                && matches!(self.machine.graph[node].value, HeapValue::Closure { .. })
        };
        if component.len() > 1 && !component.iter().all(is_function) {
            self.report_component(component);
        }
        search.unfinished.truncate(start);
    }

    /// Shows each node its own shortest cycle, unless there are so many that this would be slow.
    fn report_component(&mut self, component: &[NodeId]) {
        if component.len() > 64 {
            return self.machine.report_cycle(component);
        }
        let needs: HashMap<NodeId, Vec<NodeId>> = component.iter().map(|&node| (node, self.named_by(node))).collect();
        for &start in component {
            let mut paths = std::collections::VecDeque::from([vec![start]]);
            let mut met = vec![start];
            while let Some(path) = paths.pop_front().filter(|_| !self.machine.graph[start].is_cyclic) {
                for &next in needs[&path[path.len() - 1]].iter().filter(|next| needs.contains_key(next)) {
                    if next == start && !self.machine.graph[start].is_cyclic {
                        self.machine.report_in_cycle(start, path.iter().copied(), path.len());
                    } else if !met.contains(&next) {
                        met.push(next);
                        paths.push_back([&path[..], &[next]].concat());
                    }
                }
            }
        }
    }

    /// The nodes with expressions that the plain names in a node's own mean. Undefined names are reported.
    fn named_by(&mut self, node: NodeId) -> Vec<NodeId> {
        let env = self.machine.graph[node].env;
        let mut needs = Vec::new();
        for (alias, path) in self.machine.evaluator().qualified_names(node) {
            self.machine.complete(alias.span, env, |machine| {
                match machine.resolver().hides_module(node, alias.sym)? {
                    true => Ok(()),
                    false => machine.resolver().member_of_module(node, alias, path).map(drop),
                }
            });
        }
        let mut last_found = None;
        for Mention { name, span, is_callee, slot } in self.machine.evaluator().mentions(node) {
            if !is_callee && last_found == Some(name) {
                continue;
            }
            let in_slot = slot.and_then(|slot| self.node_in_slot(node, slot));
            if let Some(known) = in_slot.or_else(|| if is_callee { None } else { self.ready_variable(node, name) }) {
                needs.extend(self.machine.evaluator_ref().has_code(known).then_some(known));
            } else if is_callee {
                let candidates = self.machine.complete(span, env, |machine| {
                    let mut lookup = machine.resolver().lookup(node, name);
                    machine.resolver().callee_candidates(&mut lookup)
                });
                needs.extend(
                    candidates.iter().flatten().find(|&&callee| self.machine.graph[callee].value.is_function()),
                );
            } else if let Some(Meaning::Node(needed)) =
                self.machine.complete(span, env, |machine| machine.resolver().resolve(node, name))
            {
                last_found = Some(name);
                needs.extend(self.machine.evaluator_ref().has_code(needed).then_some(needed));
            }
        }
        needs
    }

    /// Has the names of a node inspected at the end, since its evaluation may skip some.
    #[inline]
    pub(in crate::engine) fn note_guarded(&mut self, node: NodeId) {
        self.machine.memo.scope.guarded.push(node);
    }
}
