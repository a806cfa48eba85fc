//! Looks up the function that a call means: a `let` or parameter that holds one, else the host's, else a built-in.

use super::Resolver;
use super::resolve::Lookup;
use crate::base::few::Few;
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::MayWait;
use crate::engine::eval::builtins;
use crate::engine::graph::{EnvId, EnvKind};
use crate::load::Uses;
use crate::syntax::{ExprKind, ItemKind, Operator, SuffixKind};

impl Resolver<'_> {
    /// A host function, or else a built-in. A `declare` hides the built-in of its name.
    pub fn provided_function(&self, name: Sym) -> Option<HeapValue> {
        if self.machine.settings.host_functions.contains(&name) {
            return Some(HeapValue::HostFunction(name));
        }
        builtins::find(&self.machine.heap[name])
            .filter(|_| !self.machine.program.module.declared_functions.contains_key(&name))
            .map(HeapValue::Builtin)
    }

    /// The lets and parameters that a call of `name` could mean, innermost first.
    pub(super) fn callee_candidates(&mut self, lookup: &mut Lookup) -> MayWait<Few<NodeId>> {
        let mut candidates = Few::new();
        let (mut env, may_be_let) =
            (self.machine.graph[lookup.asker].env, self.machine.program.uses(lookup.name).any(Uses::LET));
        while env != EnvId::NONE {
            let found = self.machine.graph[env];
            self.machine.spend(4 + found.heads as usize / 2)?;
            if may_be_let && let Some(binding) = self.let_at(env, lookup)?.filter(|&node| self.may_hold_function(node))
            {
                candidates.push(binding);
            }
            let heads = found.head_nodes().filter(|_| found.kind != EnvKind::Block);
            if let Some(head) =
                lookup.unless_itself({ heads }.find(|&head| self.machine.graph[head].name() == lookup.name))
            {
                candidates.push(head);
            }
            let goes_on_to_entry =
                found.kind == EnvKind::File && env != EnvId::ENTRY && self.provided_function(lookup.name).is_none();
            env = if goes_on_to_entry { EnvId::ENTRY } else { found.parent };
        }
        Ok(candidates)
    }

    /// The nearest let or parameter of the name that holds a function.
    #[inline]
    fn function_binding(&mut self, lookup: &mut Lookup) -> MayWait<Option<NodeId>> {
        for candidate in self.callee_candidates(lookup)? {
            if self.machine.value(candidate)?.is_function() {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }

    /// The let or parameter that a call of `name` means, if it means one.
    pub fn called_binding(&mut self, asker: NodeId, name: Sym) -> MayWait<Option<NodeId>> {
        self.function_binding(&mut self.lookup(asker, name))
    }

    /// The function that a call of `name` means.
    pub fn resolve_callee(&mut self, asker: NodeId, name: Sym) -> MayWait<HeapValue> {
        let mut lookup = self.lookup(asker, name);
        if let Some(binding) = self.function_binding(&mut lookup)? {
            return Ok(self.machine.graph[binding].value);
        }
        match self.provided_function(name) {
            Some(function) => Ok(function),
            None if lookup.met_itself && !self.machine.program.module.declared_functions.contains_key(&name) => {
                Err(self.sees_only_itself(&lookup))
            }
            None => Err(self.unknown_function(&lookup)),
        }
    }

    /// Tells from its text, so that `let len = len(sorted)` is not evaluated, into a cycle, by each call of `len`.
    pub(super) fn may_hold_function(&self, node: NodeId) -> bool {
        let ItemKind::Let { value, .. } = self.machine.tree[self.machine.graph[node].item()].kind else { return true };
        let hidden = self.provided_function(self.machine.graph[node].name());
        let gives_data = |name: Sym| {
            self.provided_function(name).is_some()
                && !matches!(&self.machine.heap[name], "reduce" | "get")
                && !self.machine.program.names_lambda(name)
        };
        match self.machine.tree[value].kind {
            ExprKind::Postfix(base, suffixes) if hidden.is_some() => {
                match (self.machine.tree[base].kind, &self.machine.tree[suffixes]) {
                    (ExprKind::Name(name), [only]) if matches!(only.kind, SuffixKind::Call(_)) => !gives_data(name),
                    (_, [.., last]) => !matches!(last.kind, SuffixKind::Method(name, _) if gives_data(name.sym)),
                    _ => true,
                }
            }
            ExprKind::Lambda(..) | ExprKind::Name(_) | ExprKind::Paren(_) | ExprKind::Postfix(..) => true,
            ExprKind::Ternary(..) | ExprKind::If(..) | ExprKind::Scoped(..) => true,
            ExprKind::Binary(_, operands) => {
                self.machine.tree[operands].iter().any(|it| it.operator == Operator::Coalesce)
            }
            _ => false,
        }
    }
}
