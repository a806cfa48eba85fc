//! A loop whose body is only `let`s and then `if`s on a key, as in a join. A *trial* runs those over the list as a
//! search, which tells the turns that can make anything. It reports nothing: if it meets a fault or a slip, all turns
//! are taken.

use foldhash::HashMap;

use super::{Class, Expander, Want};
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, List, NodeId};
use crate::engine::eval::{Gate, LARGE, Trial, builtins};
use crate::engine::graph::{Env, EnvId, Progress};
use crate::engine::{MayWait, Stop};
use crate::load::Uses;
use crate::syntax::{Expr, ExprId, ExprKind, For, ItemId, ItemKind, LetForm, Seq, SuffixKind};

#[derive(Clone, Debug, Default)]
pub(super) struct Joins {
    /// The first condition of each loop that is tried ahead.
    conditions: HashMap<ItemId, Option<ExprId>>,
    /// The trial of each loop's node.
    trials: HashMap<NodeId, NodeId>,
}

/// A loop whose gates are being read.
struct Join {
    item: ItemId,
    env: EnvId,
    /// Its variables and lets.
    own_names: Vec<Sym>,
    /// How many more conditions it may have.
    room: usize,
}

/// A trial has at most so many `let`s, and so many conditions.
const MOST_ITEMS: usize = 16;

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
        let later = |value: &HeapValue| if let &HeapValue::Int(at @ 1..) = value { Some(at as u32) } else { None };
        let mut turns: Vec<u32> = [0].into_iter().chain(self.machine.heap[passed].iter().filter_map(later)).collect();
        turns.dedup();
        let has_first = matches!(self.machine.heap[passed].first(), Some(HeapValue::Int(0)));
        // Those that have passed are about to be counted again.
        self.machine.budget.forget_iterations(turns.len() as u32 - u32::from(!has_first));
        Ok(Some(turns))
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
        let items = Some(each.body.items).filter(|items| items.len() <= MOST_ITEMS)?.ids().collect::<Vec<_>>();
        let is_let = |&&inner: &&ItemId| matches!(self.machine.tree[inner].kind, ItemKind::Let { .. });
        let (bindings, choices) = items.split_at(items.iter().take_while(is_let).count());
        let lets = self.lets_of_join(item, each, bindings, choices)?;
        let variables = [Some(each.item), each.index].into_iter().flatten().map(|variable| variable.sym);
        let own_names = variables.chain(lets.iter().map(|own| own.0)).collect();
        let gates = self.gates_of(&mut Join { item, env, own_names, room: MOST_ITEMS }, choices, &[], false)?;
        let first = gates[0].branches[0].0;
        let is_free = self.summary(item).amendments.is_empty();
        (is_free && self.machine.evaluator().compile_join(each, &Trial { lets, gates }, first, env)).then_some(first)
    }

    /// The names and values of the lets that start the body of the loop `item`, if locals can stand for them.
    fn lets_of_join(
        &mut self,
        item: ItemId,
        each: &For,
        bindings: &[ItemId],
        choices: &[ItemId],
    ) -> Option<Vec<(Sym, ExprId)>> {
        let (tree, mut lets) = (self.machine.tree, Vec::<(Sym, ExprId)>::new());
        // From the last on, since a `let` also sees those after it, which a local does not.
        for &binding in bindings.iter().rev() {
            let ItemKind::Let { name, value, form: LetForm::Plain } = tree[binding].kind else { return None };
            let variables = [Some(each.item), each.index].into_iter().flatten().map(|variable| variable.sym);
            let is_taken = variables.chain(lets.iter().map(|later| later.0)).any(|other| other == name.sym)
                || self.may_bind(choices, name.sym);
            let is_as_written = tree[binding].decorators.is_empty()
                && !self.machine.program.uses(name.sym).any(Uses::TYPED | Uses::OVERRIDDEN)
                && self.machine.graph.variable(name.sym).is_none();
            lets.insert(0, (name.sym, value));
            let mut names = tree.exprs_in(value).flat_map(|expr| tree.names_of(expr));
            let looks_ahead = names.any(|name| lets.iter().any(|later| later.0 == name));
            (is_as_written && !is_taken && !looks_ahead && self.suits_trial(value, item, choices)).then_some(())?;
        }
        Some(lets)
    }

    /// Those of some items in a join, if all are `if`s without an `else`. They see the lets of the `others`.
    fn gates_of(
        &mut self,
        join: &mut Join,
        choices: &[ItemId],
        others: &[ItemId],
        is_nested: bool,
    ) -> Option<Vec<Gate>> {
        let (tree, mut gates) = (self.machine.tree, Vec::new());
        for &own in choices {
            let ItemKind::If(choice) = &tree[own].kind else { return None };
            join.room = join.room.checked_sub(choice.branches.len()).filter(|_| choice.otherwise.is_none())?;
            let others = Vec::from_iter(others.iter().chain(choices).copied().filter(|&other| other != own));
            let mut branches = Vec::new();
            for &(condition, body) in &choice.branches {
                (self.suits_trial(condition, join.item, &others)
                    && (!is_nested || self.needs_no_lint(condition, join)))
                .then_some(())?;
                let inner = Vec::from_iter(body.items.ids().take(MOST_ITEMS + 1));
                branches.push((condition, self.gates_of(join, &inner, &others, true).unwrap_or_default()));
            }
            gates.push(Gate { branches });
        }
        Some(gates).filter(|gates| !gates.is_empty())
    }

    /// The lints see only text that has a node, and no turn that is taken may reach a nested condition.
    fn needs_no_lint(&mut self, condition: ExprId, join: &Join) -> bool {
        let (tree, program) = (self.machine.tree, self.machine.program);
        self.machine.budget.charge(tree.suspects.len());
        let is_certain = |name: Sym| {
            let uses = program.uses(name);
            join.own_names.contains(&name)
                || (!uses.any(Uses::LET | Uses::PARTIAL_LET)
                    && self.machine.resolver().nearest_head(join.env, name).is_some())
                || (!uses.any(u32::MAX) && builtins::find(&self.machine.heap[name]).is_some())
        };
        tree.exprs_in(condition).flat_map(|expr| tree.names_of(expr)).all(is_certain)
            && !tree.suspects.iter().any(|suspect| tree[condition].span.contains(suspect.0.span))
    }

    /// Whether an expression in the loop `item` means the same in its trial, which lacks the lets of these `choices`.
    fn suits_trial(&mut self, whole: ExprId, item: ItemId, choices: &[ItemId]) -> bool {
        let tree = self.machine.tree;
        tree.exprs_in(whole)
            .all(|expr| self.is_repeatable(expr, item) && !tree.names_of(expr).any(|name| self.may_bind(choices, name)))
    }

    fn may_bind(&mut self, choices: &[ItemId], name: Sym) -> bool {
        choices.iter().any(|&choice| self.item_may_give(choice, Want::Named(Class::Let, name), false))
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
