//! A loop whose body is one `if` on a key, as in a join, perhaps behind `let`s and then other `if`s. A *trial* runs those
//! over the list as a search, which tells the turns that can make anything. It reports nothing: if it meets a fault or
//! a slip, all turns are taken.

use foldhash::HashMap;

use super::{Class, Expander, Want};
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, List, NodeId};
use crate::engine::eval::{Gate, LARGE};
use crate::engine::graph::{Env, EnvId, Progress};
use crate::engine::{MayWait, Stop};
use crate::load::Uses;
use crate::syntax::{Expr, ExprId, ExprKind, For, Item, ItemId, ItemKind, LetForm, Seq, SuffixKind};

#[derive(Clone, Debug, Default)]
pub(super) struct Joins {
    /// The first condition of each loop that is tried ahead.
    conditions: HashMap<ItemId, Option<ExprId>>,
    /// The trial of each loop's node.
    trials: HashMap<NodeId, NodeId>,
}

/// About so many `let`s and conditions may lead to the body of a join.
const MOST_GATES: usize = 16;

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
        let (item, env) = (self.machine.graph[node].item(), self.machine.graph[node].env);
        let (mut gates, mut items) = (Vec::new(), each.body.items);
        while let Some(inner) =
            (gates.len() < MOST_GATES).then(|| self.add_gates(items, item, each, &mut gates)).flatten()
        {
            items = inner;
        }
        let first = gates.iter().find(|gate| gate.name.is_none())?.expr;
        let is_free = self.summary(item).amendments.is_empty();
        (is_free && self.machine.evaluator().compile_join(each, &gates, first, env)).then_some(first)
    }

    /// Adds the gates of a body in the loop `item`, if that is some `let`s and then one `if`. It gives the body of that.
    fn add_gates(&mut self, body: Seq<Item>, item: ItemId, each: &For, gates: &mut Vec<Gate>) -> Option<Seq<Item>> {
        let (tree, last) = (self.machine.tree, body.ids().last().filter(|_| body.len() <= MOST_GATES)?);
        let ItemKind::If(choice) = &tree[last].kind else { return None };
        let (&[(condition, inner)], None) = (&choice.branches[..], &choice.otherwise) else { return None };
        // The lints need a node of each `let`, and only those of the first turn itself are sure to have one.
        (gates.is_empty() || body.len() == 1).then_some(())?;
        let mut own = Vec::new();
        for binding in &tree[body][..body.len() - 1] {
            let ItemKind::Let { name, value, form: LetForm::Plain } = binding.kind else { return None };
            let is_taken = [Some(each.item), each.index].into_iter().flatten().any(|variable| variable.sym == name.sym)
                || own.iter().any(|gate: &Gate| gate.name == Some(name.sym))
                || self.item_may_give(last, Want::Named(Class::Let, name.sym), false);
            let is_as_written = binding.decorators.is_empty()
                && !self.machine.program.uses(name.sym).any(Uses::TYPED | Uses::OVERRIDDEN)
                && self.machine.graph.variable(name.sym).is_none();
            (is_as_written && !is_taken).then_some(())?;
            own.push(Gate { name: Some(name.sym), expr: value });
        }
        own.push(Gate { name: None, expr: condition });
        for (position, gate) in own.iter().enumerate() {
            for expr in tree.exprs_in(gate.expr) {
                // A `let` of a turn also sees those after it, which a local of the trial does not.
                let is_later = |expander: &mut Self, name: Sym| {
                    own[position..].iter().any(|later| later.name == Some(name))
                        || expander.item_may_give(last, Want::Named(Class::Let, name), false)
                };
                let looks_ahead = gate.name.is_some() && tree.names_of(expr).any(|name| is_later(self, name));
                (self.is_repeatable(expr, item) && !looks_ahead).then_some(())?;
            }
        }
        gates.extend(own);
        Some(inner.items)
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
