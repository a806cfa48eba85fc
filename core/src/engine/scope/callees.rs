//! Looks up the function that a call means: a `let` or parameter that holds one, else the host's, else a built-in.

use super::Resolver;
use super::resolve::{Lookup, Meaning};
use crate::base::few::Few;
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::MayWait;
use crate::engine::eval::{OwnName, builtins};
use crate::engine::graph::{EnvId, EnvKind};
use crate::load::{ModuleId, Uses};
use crate::syntax::{ExprKind, ItemId, ItemKind, Operator, SuffixKind};

impl Resolver<'_> {
    /// A host function, or else a built-in. A `declare` hides the built-in of its name. An imported module has only
    /// the host functions that it declares.
    pub fn provided_function(&self, name: Sym, module: ModuleId) -> Option<HeapValue> {
        let is_declared = self.machine.program[module].declared_functions.contains_key(&name);
        if (is_declared || module == ModuleId::ENTRY) && self.machine.settings.host_functions.contains(&name) {
            return Some(HeapValue::HostFunction(name));
        }
        builtins::find(&self.machine.heap[name]).filter(|_| !is_declared).map(HeapValue::Builtin)
    }

    pub(super) fn provided_to(&self, lookup: &Lookup) -> Option<HeapValue> {
        self.provided_function(lookup.name, self.machine.graph.module_of(self.machine.graph[lookup.asker].env))
    }

    /// The `declare` of the name in the asker's module.
    pub(super) fn declaration_for(&self, lookup: &Lookup) -> Option<ItemId> {
        let module = self.machine.graph.module_of(self.machine.graph[lookup.asker].env);
        self.machine.program[module].declared_functions.get(&lookup.name).copied()
    }

    /// What a lambda's own name means in it, unless it means the lambda itself. A definition further out comes first.
    /// So does a built-in, unless the name stands under a condition and so may start a recursion that ends.
    pub(in crate::engine) fn instead_of_itself(&mut self, asker: NodeId, own: OwnName) -> MayWait<Option<HeapValue>> {
        let mut lookup = self.lookup(asker, own.name);
        let outer = match own.is_callee {
            true => self.function_binding(&mut lookup)?.map(Meaning::Node),
            false => self.find_name(asker, own.name)?,
        };
        match outer {
            Some(outer) => self.value_of(outer).map(Some),
            None => Ok(self.provided_to(&lookup).filter(|_| !own.is_conditional)),
        }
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
            let heads = self.machine.graph.nodes_of(env).heads().filter(|_| found.kind != EnvKind::Block);
            if let Some(head) =
                lookup.unless_itself({ heads }.find(|&head| self.machine.graph[head].name() == lookup.name))
            {
                candidates.push(head);
            }
            let entry = self.machine.graph[found.root].env;
            let goes_on_to_entry = found.kind == EnvKind::File && env != entry && self.provided_to(lookup).is_none();
            env = if goes_on_to_entry { entry } else { found.parent };
        }
        Ok(candidates)
    }

    /// The nearest let or parameter of the name that holds a function.
    #[inline]
    fn function_binding(&mut self, lookup: &mut Lookup) -> MayWait<Option<NodeId>> {
        Ok(self.find_function(lookup)?.map(|(binding, _)| binding))
    }

    /// The first candidate that holds a function, and whether it is the nearest.
    fn find_function(&mut self, lookup: &mut Lookup) -> MayWait<Option<(NodeId, bool)>> {
        for (position, candidate) in self.callee_candidates(lookup)?.into_iter().enumerate() {
            if self.machine.value(candidate)?.is_function() {
                return Ok(Some((candidate, position == 0)));
            }
        }
        Ok(None)
    }

    /// The let or parameter that a call of `name` means, if it means one.
    pub fn called_binding(&mut self, asker: NodeId, name: Sym) -> MayWait<Option<NodeId>> {
        self.function_binding(&mut self.lookup(asker, name))
    }

    /// The nearest let or parameter that a call of `name` could mean, whatever it holds.
    pub(in crate::engine) fn nearest_callee(&mut self, asker: NodeId, name: Sym) -> MayWait<Option<NodeId>> {
        Ok(self.callee_candidates(&mut self.lookup(asker, name))?.first().copied())
    }

    /// The function that a call of `name` means.
    pub fn resolve_callee(&mut self, asker: NodeId, name: Sym) -> MayWait<HeapValue> {
        self.callee_and_binding(asker, name).map(|(function, _)| function)
    }

    /// As [`Self::resolve_callee`], with the node that holds the function if no other had to be read.
    pub(in crate::engine) fn callee_and_binding(
        &mut self,
        asker: NodeId,
        name: Sym,
    ) -> MayWait<(HeapValue, Option<NodeId>)> {
        let mut lookup = self.lookup(asker, name);
        if let Some((binding, is_nearest)) = self.find_function(&mut lookup)? {
            return Ok((self.machine.graph[binding].value, is_nearest.then_some(binding)));
        }
        match self.provided_to(&lookup) {
            Some(function) => Ok((function, None)),
            None if lookup.met_itself && self.declaration_for(&lookup).is_none() => Err(self.sees_only_itself(&lookup)),
            None => Err(self.unknown_function(&lookup)),
        }
    }

    /// Tells from its text, so that `let len = len(sorted)` is not evaluated, into a cycle, by each call of `len`.
    pub(super) fn may_hold_function(&self, node: NodeId) -> bool {
        let ItemKind::Let { value, .. } = self.machine.tree[self.machine.graph[node].item()].kind else { return true };
        if matches!(self.machine.tree[value].kind, ExprKind::Lambda(..)) {
            return true;
        }
        let module = self.machine.graph.module_of(self.machine.graph[node].env);
        let hidden = self.provided_function(self.machine.graph[node].name(), module);
        let gives_data = |name: Sym| {
            self.provided_function(name, module).is_some()
                && !matches!(&self.machine.heap[name], "reduce" | "get")
                && !self.machine.program.names_lambda(module, name)
        };
        match self.machine.tree[value].kind {
            // An instance may set it to anything.
            _ if hidden.is_none() && self.machine.schemas_ref().is_input_of_module(node) => true,
            ExprKind::Postfix(base, suffixes) if hidden.is_some() => {
                match (self.machine.tree[base].kind, &self.machine.tree[suffixes]) {
                    (ExprKind::Name(name), [only]) if matches!(only.kind, SuffixKind::Call(_)) => !gives_data(name),
                    (_, [.., last]) => !matches!(last.kind, SuffixKind::Method(name, _) if gives_data(name.sym)),
                    _ => true,
                }
            }
            ExprKind::Name(_) | ExprKind::Paren(_) | ExprKind::Postfix(..) => true,
            ExprKind::Ternary(..) | ExprKind::If(..) | ExprKind::Scoped(..) => true,
            ExprKind::Binary(_, operands) => {
                self.machine.tree[operands].iter().any(|it| it.operator == Operator::Coalesce)
            }
            _ => false,
        }
    }
}
