//! Looks up the names that a running plan reads from around its block.

use super::Planner;
use super::steps::Expected;
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::MayWait;
use crate::engine::graph::{EnvKind, NONE, Node, Role};
use crate::engine::scope::{Meaning, Slot};
use crate::load::Uses;
use crate::syntax::{ExprKind, ItemId};

impl Planner<'_> {
    pub(super) fn read(
        &mut self,
        declaration: usize,
        name: Sym,
        is_callee: bool,
        expected: Expected,
        place: Option<Slot>,
    ) -> MayWait<bool> {
        let (asker, resolver) = (self.asker_at(declaration), self.machine.resolver());
        let ready = place.and_then(|place| resolver.node_in_slot(asker, place));
        let meaning = match ready.or_else(|| if is_callee { None } else { resolver.ready_variable(asker, name) }) {
            Some(node) => Meaning::Node(node),
            None if is_callee => Meaning::Node(resolver.called_binding(asker, name)?.unwrap_or(NodeId::NONE)),
            None => self.meaning_at(declaration, name)?,
        };
        Ok(match (expected, meaning) {
            (_, Meaning::Node(found)) if self.may_hide_let(found, name) => false,
            (Expected::Same(node), Meaning::Node(found)) => found == node,
            (_, Meaning::Node(NodeId::NONE)) => false,
            _ if self.sort_of(meaning) == expected => {
                let value = self.machine.resolver().value_of(meaning)?;
                self.machine.stacks.bind(value);
                true
            }
            _ => false,
        })
    }

    /// Whether a node is a default that may be read in place of a `let`. That is a slip or not, by their values.
    fn may_hide_let(&self, found: NodeId, name: Sym) -> bool {
        let (graph, uses) = (&self.machine.graph, self.machine.program.uses(name));
        graph.node(found).is_some_and(|found| found.role == Role::Default)
            && (uses.any(Uses::LET | Uses::PARTIAL_LET) || graph.variable(name).is_some())
    }

    #[inline]
    fn meaning_at(&mut self, declaration: usize, name: Sym) -> MayWait<Meaning> {
        let run = &self.machine.memo.plan.run;
        let (graph, place) = (&self.machine.graph, name.index() % run.recent_names.len());
        let mut env = graph[run.declarations[declaration]].env;
        // A turn of a loop gives only these a meaning of its own.
        while graph[env].kind == EnvKind::Iteration
            && !self.machine.program.uses(name).any(Uses::LET | Uses::PARTIAL_LET | Uses::BOUND)
        {
            env = graph[env].parent;
        }
        if let Some((.., meaning)) = run.recent_names[place].filter(|known| (known.0, known.1) == (env, name)) {
            return Ok(meaning);
        }
        let asker = self.asker_at(declaration);
        let meaning = self.machine.resolver().resolve(asker, name)?;
        if self.machine.graph[env].kind == EnvKind::File
            && !matches!(meaning, Meaning::Value(value) if value.holds_storage())
        {
            self.machine.memo.plan.run.recent_names[place] = Some((env, name, meaning));
        }
        Ok(meaning)
    }

    pub(super) fn read_blank(&mut self, declaration: usize, blank: usize) -> MayWait<bool> {
        let tree = self.machine.tree;
        let (kind, is_ref) = match tree[self.machine.memo.plan.forms.blanks[blank].expr].kind {
            ExprKind::Ref(target) => (tree[target].kind, true),
            kind => (kind, false),
        };
        let ExprKind::Name(name) = kind else { return Ok(false) };
        let value = if is_ref {
            let asker = self.asker_at(declaration);
            self.machine.resolver().ref_by_word(asker, name)?
        } else {
            let meaning = self.meaning_at(declaration, name)?;
            self.machine.resolver().value_of(meaning)?
        };
        self.machine.memo.plan.forms.blanks[blank].value = value;
        Ok(true)
    }

    /// A node that stands where the running block's declaration at this position does.
    #[inline]
    pub(super) fn asker_at(&mut self, declaration: usize) -> NodeId {
        let (graph, run) = (&mut self.machine.graph, &mut self.machine.memo.plan.run);
        let env = graph[run.declarations[declaration]].env;
        let stand_in = Node::unnamed(Role::Output, env, ItemId(NONE)).done(HeapValue::Null(None));
        let asker = *run.asker.get_or_insert_with(|| graph.add_node(stand_in));
        graph[asker].env = env;
        asker
    }

    #[inline]
    pub(super) fn sort_of(&self, meaning: Meaning) -> Expected {
        match meaning {
            Meaning::Node(node) => match self.machine.graph[node].role {
                Role::Variable | Role::Parameter => Expected::Bound,
                Role::Kind => Expected::Other,
                _ => Expected::Defined,
            },
            Meaning::Value(_) => Expected::Other,
        }
    }
}
