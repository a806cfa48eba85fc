//! A loop whose body is one `if` on a key, as in a join. An index tells which of its turns can make anything.

use foldhash::HashMap;

use super::Expander;
use crate::data::heap::{List, NodeId};
use crate::engine::eval::{KeyTest, LARGE};
use crate::engine::graph::{Env, EnvId, Progress};
use crate::engine::{MayWait, Stop};
use crate::load::Uses;
use crate::syntax::{Expr, ExprKind, For, ItemId, ItemKind, Seq};

#[derive(Clone, Debug, Default)]
pub(super) struct Joins {
    tests: HashMap<ItemId, Option<KeyTest>>,
    /// For each loop, the nodes of its test on the first element, and of the key that it seeks.
    parts: HashMap<NodeId, [NodeId; 2]>,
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
        if !self.machine.memo.expand.joins.tests.contains_key(&item) {
            let test = self.key_test_of(node, each);
            self.machine.memo.expand.joins.tests.insert(item, test);
        }
        let Some(test) = self.machine.memo.expand.joins.tests[&item] else { return Ok(None) };
        let parts = match self.machine.memo.expand.joins.parts.get(&node) {
            Some(&known) => known,
            None => {
                // The test comes first, as in the first turn, so that a fault is reported just as it would be there.
                self.reserve_envs(1, 4)?;
                let env = self.add_turn(node, each, list, 0, Env { items: Seq::EMPTY, ..turn });
                let parts = [test.whole, test.wanted].map(|expr| self.machine.part(expr, env, NodeId::NONE));
                *self.machine.memo.expand.joins.parts.entry(node).or_insert(parts)
            }
        };
        // What the test needs may ask for this very loop.
        if parts.iter().any(|&part| self.machine.graph[part].progress == Progress::Running) {
            return Ok(None);
        }
        match parts.map(|part| self.machine.peek(part)) {
            [Ok(_), Ok(wanted)] => Ok(self.machine.evaluator().turns_to_take(list, test.search, 0, wanted)),
            [Err(Stop::Wait), _] | [_, Err(Stop::Wait)] => Err(Stop::Wait),
            _ => Ok(None),
        }
    }

    fn key_test_of(&mut self, node: NodeId, each: &For) -> Option<KeyTest> {
        let (tree, env) = (self.machine.tree, self.machine.graph[node].env);
        let ([only], None) = (&tree[each.body.items], each.index) else { return None };
        let ItemKind::If(choice) = &only.kind else { return None };
        let ([(condition, _)], None) = (&choice.branches[..], &choice.otherwise) else { return None };
        let summary = self.summary(self.machine.graph[node].item());
        (!summary.is_unknown && summary.amendments.is_empty()).then_some(())?;
        let test = self.machine.evaluator().first_key_test(*condition, each.item.sym, env)?;
        tree.exprs_in(test.wanted).all(|expr| self.means_the_same_outside(expr, env)).then_some(test)
    }

    /// A header does not see its own body, so what the body could make must not be sought from anywhere else.
    fn means_the_same_outside(&self, expr: &Expr, env: EnvId) -> bool {
        let graph = &self.machine.graph;
        match expr.kind {
            ExprKind::Name(name) => {
                let uses = self.machine.program.uses(name);
                let is_provided =
                    || self.machine.resolver_ref().provided_function(name, graph.module_of(env)).is_some();
                !uses.any(Uses::ATTRIBUTE | Uses::KIND | Uses::ID | Uses::PARTIAL_LET)
                    && (uses.any(Uses::BOUND | Uses::LET) || is_provided())
            }
            ExprKind::Ref(_) | ExprKind::RefKind(_) | ExprKind::Query(_) => false,
            _ => true,
        }
    }
}
