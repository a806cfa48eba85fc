//! A loop whose body is one `if` on a key, as in a join. A *trial* runs the condition over the list as a search, which
//! tells the turns that can make anything. It reports nothing: if it meets a fault or a slip, all turns are taken.

use foldhash::HashMap;

use super::{Class, Expander, Want};
use crate::data::heap::{HeapValue, List, NodeId};
use crate::engine::eval::LARGE;
use crate::engine::graph::{Env, EnvId, Progress};
use crate::engine::{MayWait, Stop};
use crate::syntax::{Expr, ExprId, ExprKind, For, ItemId, ItemKind, Seq, SuffixKind};

#[derive(Clone, Debug, Default)]
pub(super) struct Joins {
    /// The condition of each loop that is tried ahead.
    conditions: HashMap<ItemId, Option<ExprId>>,
    /// The trial of each loop's node.
    trials: HashMap<NodeId, NodeId>,
}

impl Expander<'_> {
    /// The positions of the elements that need a turn, if those are known. The first always has one.
    #[inline(never)]
    pub(super) fn turns_of_join(
        &mut self,
        node: NodeId,
        each: &For,
        list: List,
        turn: Env,
    ) -> MayWait<Option<Vec<u32>>> {
        if list.len < LARGE || !self.machine.settings.takes_shortcuts {
            return Ok(None);
        }
        let item = self.machine.graph[node].item();
        if !self.machine.memo.expand.joins.conditions.contains_key(&item) {
            let condition = self.condition_of_join(node, each);
            self.machine.memo.expand.joins.conditions.insert(item, condition);
        }
        let Some(condition) = self.machine.memo.expand.joins.conditions[&item] else { return Ok(None) };
        let trial = match self.machine.memo.expand.joins.trials.get(&node) {
            Some(&known) => known,
            None => {
                self.reserve_envs(1, 3)?;
                let env = self.add_turn(node, each, list, 0, Env { items: Seq::EMPTY, ..turn });
                let variable = self.machine.graph.first_node(env);
                self.machine.graph[variable].value = HeapValue::List(list);
                let trial = self.machine.part(condition, env, node);
                *self.machine.memo.expand.joins.trials.entry(node).or_insert(trial)
            }
        };
        // What the condition needs may ask for this very loop.
        if self.machine.graph[trial].progress == Progress::Running {
            return Ok(None);
        }
        let passed = match self.machine.peek(trial) {
            Ok(HeapValue::List(passed)) => passed,
            Err(Stop::Wait) => return Err(Stop::Wait),
            _ => return Ok(None),
        };
        // Those turns are about to be counted again.
        self.machine.budget.forget_iterations(passed.len);
        let later = |value: &HeapValue| if let &HeapValue::Int(at @ 1..) = value { Some(at as u32) } else { None };
        Ok(Some([0].into_iter().chain(self.machine.heap[passed].iter().filter_map(later)).collect()))
    }

    /// The environment of a loop for the element at `turn`. If a join has left it out, it is made now, so that a tool
    /// can ask why it gives nothing.
    pub fn env_of_turn(&mut self, header: NodeId, turn: u32) -> Option<EnvId> {
        let (tree, node) = (self.machine.tree, self.machine.graph[header]);
        let first = Some(node.first_env()).filter(|&first| first != EnvId::NONE)?;
        let turns = self.machine.graph.joined_turns.get(&header);
        if let Ok(number) = turns.map_or(Ok(turn as usize), |turns| turns.binary_search(&turn)) {
            return Some(EnvId(first.0 + number as u32));
        }
        let (ItemKind::For(each), HeapValue::List(list)) = (&tree[node.item()].kind, node.value) else { return None };
        let env = self.add_turn(header, each, list, turn as usize, self.machine.graph[first]);
        self.machine.graph.late_turns.push((env, turn));
        Some(env)
    }

    /// Whether a trial is running, which is then the last of its loop.
    #[cold]
    pub(in crate::engine) fn gives_up_trial(&mut self) -> bool {
        let (current, joins) = (self.machine.current(), &mut self.machine.memo.expand.joins);
        let Some(header) = self.machine.graph.node(current).map(|node| self.machine.graph[node.env].origin) else {
            return false;
        };
        let is_trial = joins.trials.get(&header) == Some(&current);
        if is_trial {
            joins.conditions.insert(self.machine.graph[header].item(), None);
            self.machine.evaluator().note_impure_step();
        }
        is_trial
    }

    fn condition_of_join(&mut self, node: NodeId, each: &For) -> Option<ExprId> {
        let (tree, item, env) = (self.machine.tree, self.machine.graph[node].item(), self.machine.graph[node].env);
        let [only] = &tree[each.body.items] else { return None };
        let ItemKind::If(choice) = &only.kind else { return None };
        let (&[(condition, _)], None) = (&choice.branches[..], &choice.otherwise) else { return None };
        let is_free = self.summary(item).amendments.is_empty()
            && tree.exprs_in(condition).all(|expr| self.is_repeatable(expr, item));
        (is_free && self.machine.evaluator().compile_join(each, condition, env)).then_some(condition)
    }

    /// A header does not see its own body, so what the body of `item` could make must not be sought from anywhere
    /// else. And a host's function must not be called more often.
    fn is_repeatable(&mut self, expr: &Expr, item: ItemId) -> bool {
        use Class::*;
        match expr.kind {
            ExprKind::Name(name) => [Let, PartialLet, Attribute, Dynamic, Kind, PartialKind, Id]
                .into_iter()
                .all(|class| !self.item_may_give(item, Want::Named(class, name), false)),
            ExprKind::Postfix(_, suffixes) if !self.machine.settings.host_functions.is_empty() => self.machine.tree
                [suffixes]
                .iter()
                .all(|it| matches!(it.kind, SuffixKind::Field(_) | SuffixKind::Index(_))),
            ExprKind::Ref(_) | ExprKind::RefKind(_) | ExprKind::Query(_) => false,
            _ => true,
        }
    }
}
