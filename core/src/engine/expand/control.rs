//! Phase 5: `for` and `if`.

use std::ops::Range;

use super::Expander;
use crate::base::diagnostic::{Code, Problem};
use crate::base::limits::loops_too_deep;
use crate::base::source::HERE;
use crate::data::heap::{HeapValue, List, NodeId};
use crate::engine::graph::{Env, EnvId, EnvKind, Node, Role};
use crate::engine::{MayWait, Stop};
use crate::syntax::{For, If, Item, ItemKind, Seq};

/// A loop's steps are counted ahead, so it has to look for itself whether it has been cancelled.
const TURNS_PER_LOOK: usize = 4096;

impl Expander<'_> {
    /// The environments that a loop, condition or macro call makes. A failure is reported once, and remembered.
    pub(in crate::engine) fn expand(&mut self, node: NodeId) -> MayWait<Range<u32>> {
        let header = self.machine.peek(node)?;
        let expanded = match &self.machine.tree[self.machine.graph[node].item()].kind {
            ItemKind::For(each) => self.expand_loop(node, each, header),
            ItemKind::If(choice) => self.expand_choice(node, choice, header),
            _ => self.expand_call(node).map(|env| env.0..env.0 + 1),
        };
        expanded.map_err(|stop| self.fail_node(node, stop))
    }

    /// Reports why `node` cannot be expanded or declared, and marks it as failed.
    #[cold]
    pub(super) fn fail_node(&mut self, node: NodeId, stop: Stop) -> Stop {
        let (span, env) = (self.machine.name_span(node), self.machine.graph[node].env);
        match stop.at(span) {
            Stop::Wait => return Stop::Wait,
            Stop::Failed => self.machine.place_exhaustion(span, env),
            Stop::Fault(problem) => self.machine.report_about(*problem, env, node),
        }
        self.machine.graph[node].value = HeapValue::Error;
        Stop::Failed
    }

    fn nested_env(&self, kind: EnvKind, node: NodeId, items: Seq<Item>) -> MayWait<Env> {
        let (env, limit) = (self.inner_env(kind, node, items), self.machine.settings.limits.loop_depth);
        if u64::from(env.loop_depth) >= limit {
            return Err(loops_too_deep(limit).into());
        }
        Ok(Env { loop_depth: env.loop_depth + 1, ..env })
    }

    fn expand_loop(&mut self, node: NodeId, each: &For, header: HeapValue) -> MayWait<Range<u32>> {
        let list = list_of_loop(header).map_err(|stop| stop.at(self.machine.tree[each.list].span))?;
        if self.machine.graph[node].first_env() == EnvId::NONE {
            let is_fixed = !each.body.items.ids().any(|item| self.may_add_let(item));
            let env =
                Env { is_repeated: true, is_fixed, ..self.nested_env(EnvKind::Iteration, node, each.body.items)? };
            let is_nested = env.loop_depth > 1 || env.macro_depth > 0;
            let turns = if is_nested { self.turns_of_join(node, each, list, env)? } else { None };
            let count = turns.as_ref().map_or(list.len(), Vec::len);
            self.machine.count_iterations(count as u32)?;
            self.reserve_envs(count, 2 + env.items.len())?;
            self.make_room_for_loop(count, each.body.items);
            let first = self.machine.graph.next_env();
            self.machine.graph[node].set_first_env(first);
            for turn in 0..count {
                if turn % TURNS_PER_LOOK == TURNS_PER_LOOK - 1 {
                    self.machine.heed_watchdog()?;
                }
                let index = turns.as_ref().map_or(turn, |turns| turns[turn] as usize);
                if turn == 0 {
                    self.add_turn(node, each, list, index, env);
                } else {
                    let (id, start) = (self.machine.graph.next_env(), self.add_variables(node, each, list, index));
                    self.machine.graph.push_env_like(first, start);
                    self.add_item_nodes(id, &env);
                }
            }
            self.machine.graph.joined_turns.extend(turns.map(|turns| (node, turns)));
        }
        let (first, turns) = (self.machine.graph[node].first_env().0, self.machine.graph.joined_turns.get(&node));
        Ok(first..first + turns.map_or(list.len, |turns| turns.len() as u32))
    }

    /// Adds `env` as the turn of a loop for the element at `index`.
    pub(super) fn add_turn(&mut self, node: NodeId, each: &For, list: List, index: usize, env: Env) -> EnvId {
        let first = self.add_variables(node, each, list, index);
        self.add_env(env, first)
    }

    /// Adds the head nodes of the next environment, which is that turn, and gives the position of the first.
    #[inline]
    fn add_variables(&mut self, node: NodeId, each: &For, list: List, index: usize) -> usize {
        let (first, id, item) =
            (self.machine.graph.nodes.len(), self.machine.graph.next_env(), self.machine.graph[node].item());
        let variable = Node::named(Role::Variable, id, item, each.item.sym).done(self.machine.heap[list][index]);
        let variable = self.machine.graph.add_node(variable);
        if self.machine.memo.reads.is_some() {
            self.machine.note_read_by(variable, node);
        }
        if let Some(name) = each.index {
            self.machine
                .graph
                .add_node(Node::named(Role::Variable, id, item, name.sym).done(HeapValue::Int(index as i64)));
        }
        first
    }

    /// The header of an `if` evaluates to the position of the chosen branch.
    fn expand_choice(&mut self, node: NodeId, choice: &If, header: HeapValue) -> MayWait<Range<u32>> {
        let HeapValue::Int(position) = header else { unreachable!("the header of an `if` gives a position") };
        let Some(body) = choice.branches.get(position as usize).map(|(_, body)| body).or(choice.otherwise.as_ref())
        else {
            return Ok(0..0);
        };
        if self.machine.graph[node].first_env() == EnvId::NONE {
            let env = self.nested_env(EnvKind::Branch, node, body.items)?;
            self.reserve_envs(1, env.items.len())?;
            let env = self.add_env(env, self.machine.graph.nodes.len());
            self.machine.graph[node].set_first_env(env);
        }
        let env = self.machine.graph[node].first_env().0;
        Ok(env..env + 1)
    }
}

/// The value of a `for`'s header, which must be a list.
pub fn list_of_loop(header: HeapValue) -> MayWait<List> {
    let help = match header {
        HeapValue::List(list) => return Ok(list),
        HeapValue::Map(_) | HeapValue::Block(_) => Some("loop over its `entries(…)`, `keys(…)` or `values(…)`"),
        HeapValue::Null(_) => Some("for a list that may be missing, write `list ?? []`"),
        _ => None,
    };
    let message = format!("`for` needs a list, but this is {}", header.a_type());
    Err(Problem::new(Code::E025, HERE, message).maybe_help(help.map(str::to_owned)).into())
}
