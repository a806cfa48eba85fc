//! A long list that a `let` holds is not built for the sake of its total.
//!
//! The `let`'s expression is compiled into that of the total, and so goes through it in slices. That leaves the `let`
//! without a value, as a plan leaves a block without nodes; so faults and questions are dealt with as under a plan.

use super::Planner;
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::eval::{Inlined, Origin};
use crate::engine::graph::{Progress, Role};
use crate::engine::scope::Meaning;
use crate::load::SchemaRule;
use crate::syntax::{Arg, Expr, ExprId, ExprKind, Item, ItemKind, Seq};

/// A range is long if it has this many numbers for each of the [`PlanRules::general_blocks`](super::PlanRules).
const NUMBERS_PER_BLOCK: u64 = 1024;
/// How many lets one chain may lead through, and all chains together.
const MOST_LETS: usize = 6;
const MOST_INLINED: usize = 64;
/// Each reader of a `let` runs its expression again. That costs little only if it is a bare `range`.
const MOST_RUNS: usize = 2;
const MOST_RUNS_OF_RANGE: usize = 16;

impl Planner<'_> {
    /// The lets that lead from a long `range` to a `name` in the expression of `reader`, if they need no value.
    pub(in crate::engine) fn lets_to_inline(&mut self, reader: NodeId, name: ExprId) -> Option<Vec<Inlined>> {
        let lets = self.lets_from_range(reader, name)?;
        // The text of a block runs again for each that extends it.
        let is_first = self.machine.memo.plan.inlined.iter().all(|earlier| earlier.name != name);
        (is_first && self.are_read_seldom(&lets) && self.leave_general_way()).then_some(())?;
        self.machine.memo.plan.inlined.extend_from_slice(&lets);
        Some(lets)
    }

    /// Whether a `let` has been evaluated as a part of another expression.
    pub(in crate::engine) fn is_inlined(&self, node: NodeId) -> bool {
        self.machine.memo.plan.inlined.iter().any(|found| found.holder == node)
    }

    fn lets_from_range(&mut self, mut reader: NodeId, mut name: ExprId) -> Option<Vec<Inlined>> {
        let long = u64::from(self.machine.memo.plan.rules?.general_blocks) * NUMBERS_PER_BLOCK;
        let mut lets = Vec::new();
        while lets.len() < MOST_LETS && self.is_own_text(reader) && self.machine.memo.plan.inlined.len() < MOST_INLINED
        {
            let holder = self.node_named(reader, self.machine.tree[name])?;
            let value = self.value_of_plain_let(holder).filter(|_| self.is_own_text(holder))?;
            lets.push(Inlined { name, holder, value });
            match self.machine.evaluator().origin_of(holder, value)? {
                Origin::Name(next) => (reader, name) = (holder, next),
                Origin::Range(bounds) => return self.reaches(holder, bounds, long).then_some(lets),
            }
        }
        None
    }

    /// Whether a node is the only one of its text, and no exemplar's.
    fn is_own_text(&self, node: NodeId) -> bool {
        let is_early = self.machine.memo.plan.first_late_node.is_none_or(|first| node < first);
        is_early && self.machine.graph[node].is_item() && self.machine.graph.env_of(node).is_used_once()
    }

    fn node_named(&mut self, reader: NodeId, name: Expr) -> Option<NodeId> {
        let ExprKind::Name(name) = name.kind else { return None };
        let meaning = self.machine.without_waiting(|machine| machine.resolver().resolve(reader, name))?;
        if let Meaning::Node(node) = meaning { Some(node) } else { None }
    }

    /// The expression of a `let` that has not been evaluated, and that no type or decorator asks anything of.
    fn value_of_plain_let(&self, node: NodeId) -> Option<ExprId> {
        let (tree, found) = (self.machine.tree, &self.machine.graph[node]);
        let is_due = found.role == Role::Let && found.progress == Progress::Unset && !found.is_overridden;
        let item = is_due.then(|| &tree[found.item()])?;
        let ItemKind::Let { value, .. } = item.kind else { return None };
        let is_plain = item.decorators.is_empty() && tree.type_of_let(&item.kind).is_none();
        (is_plain && matches!(tree[value].kind, ExprKind::Postfix(..))).then_some(value)
    }

    /// Whether the bounds of a range mention a number as large as `long`. A wrong guess changes only the cost.
    fn reaches(&mut self, holder: NodeId, bounds: Seq<Arg>, long: u64) -> bool {
        let tree = self.machine.tree;
        tree[bounds].iter().flat_map(|bound| tree.exprs_in(bound.value)).any(|&expr| {
            match (expr.kind, self.node_named(holder, expr).map(|node| self.machine.graph[node].value)) {
                (ExprKind::Int(number), _) | (_, Some(HeapValue::Int(number))) => number.unsigned_abs() >= long,
                _ => false,
            }
        })
    }

    /// Whether no expression of these lets can run often, and no lint compares their values with a namesake's.
    fn are_read_seldom(&mut self, lets: &[Inlined]) -> bool {
        let (tree, mut runs) = (self.machine.tree, 1);
        self.machine.budget.charge(lets.len() * (tree.exprs.len() + tree.items.len()) / 8);
        lets.iter().all(|found| {
            let name = self.machine.graph[found.holder].name();
            runs *= tree.exprs.iter().filter(|expr| matches!(expr.kind, ExprKind::Name(read) if read == name)).count();
            let most = if self.is_bare_range(found.value) { MOST_RUNS_OF_RANGE } else { MOST_RUNS };
            runs <= most && !self.has_namesake(name)
        })
    }

    fn is_bare_range(&self, value: ExprId) -> bool {
        let tree = self.machine.tree;
        let ExprKind::Postfix(base, suffixes) = tree[value].kind else { return false };
        suffixes.len() == 1 && matches!(tree[base].kind, ExprKind::Name(name) if &self.machine.heap[name] == "range")
    }

    fn has_namesake(&self, name: Sym) -> bool {
        let defines = |item: &&Item| matches!(item.kind, ItemKind::Let { name: own, .. } if own.sym == name);
        let mut fields = self.machine.program.schemas.iter().flat_map(SchemaRule::all_fields);
        self.machine.tree.items.iter().filter(defines).count() > 1 || fields.any(|field| field.name.sym == name)
    }
}
