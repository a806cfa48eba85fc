//! Using a program or an evaluated document again and again, without leaving anything behind.

use indexmap::IndexMap;

use super::eval::Routine;
use super::{Machine, State};
use crate::base::few::Few;
use crate::base::host::Host;
use crate::base::options::HostFunction;
use crate::data::heap::{Heap, HeapValue};

/// Whoever answers the calls of host functions.
pub struct Callbacks<'a> {
    pub host: &'a mut dyn Host,
    pub functions: &'a IndexMap<String, HostFunction>,
}

impl<'a> Machine<'a> {
    /// Runs a routine, and gives its value as plain data. Neither that nor the `arguments`, whose depth has been
    /// checked, are pinned. `finish` sees the machine while the routine's node still has its value.
    pub fn run_routine<T>(
        &mut self,
        routine: Routine,
        arguments: impl FnOnce(&mut Heap) -> Few<HeapValue>,
        callbacks: Option<Callbacks<'a>>,
        finish: impl FnOnce(&mut Self, Option<HeapValue>, bool) -> T,
    ) -> T {
        self.callbacks = callbacks;
        self.budget.charge((routine.chunk.end - routine.chunk.start) as usize);
        let (node, arguments) = (routine.node, arguments(&mut self.heap));
        self.force_from(node, routine.chunk.start, arguments);
        let value = self.complete(self.value_span(node), self.graph[node].env, |machine| {
            let exported = machine.peek(node).and_then(|value| machine.exporter().export(value))?;
            machine.check_room(exported.bytes.saturating_add(exported.copy_bytes)).map(|()| exported.value)
        });
        self.callbacks = None;
        let has_met_slips = self.slips.last_step.is_some();
        let result = finish(self, value, has_met_slips);
        self.graph[node] = self.graph[node].done(HeapValue::Null(None));
        result
    }

    /// What answers host functions now, if anything does.
    pub(super) fn callbacks(&mut self) -> Option<Callbacks<'_>> {
        match (&mut self.outside, &mut self.callbacks) {
            (Some(outside), _) => Some(Callbacks { host: outside.host, functions: outside.functions }),
            (_, Some(lent)) => Some(Callbacks { host: lent.host, functions: lent.functions }),
            _ => None,
        }
    }
}

impl State {
    /// Only the bytecode, for an evaluation to start from.
    pub fn into_code(self) -> Self {
        Self { code: self.code, ..Self::default() }
    }

    /// A copy that compiles regular expressions for itself, so that threads touch no common memory to match them.
    pub fn unshared_copy(&self) -> Self {
        let mut copy = self.clone();
        *copy.memo.eval.regexes_mut() = Default::default();
        copy
    }

    /// This state with the regular expressions of `later`, if that has compiled more and they are worth keeping.
    pub fn with_regexes_of(&self, later: &Self) -> Option<Self> {
        /// Each evaluation copies the table, and more than these are likely made from its inputs.
        const MOST_KEPT: usize = 256;
        let compiled = later.memo.eval.regexes();
        (self.memo.eval.regexes().count() < compiled.count() && compiled.count() <= MOST_KEPT).then(|| {
            let mut copy = self.clone();
            *copy.memo.eval.regexes_mut() = compiled.clone();
            copy
        })
    }
}
