//! Calls of lambdas, built-ins and host functions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::Evaluator;
use super::builtins::{self, Args, Body, Builtin};
use super::bytecode::{CallHints, Op};
use super::parameters::takes_no_names;
use super::shortcuts::Question;
use super::vm::Cursor;
use crate::base::diagnostic::{Cause, Code, Problem, quoted};
use crate::base::host::panic_message;
use crate::base::limits::MAX_NESTING;
use crate::base::reentry::call_within_limit;
use crate::base::source::HERE;
use crate::base::text::{Sym, count};
use crate::base::value::{Value, check_value};
use crate::data::View;
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::graph::EnvId;
use crate::engine::schema::Giver;
use crate::engine::{Batch, MayWait, Stop, fault, too_deep};
use crate::syntax::{ItemKind, Type};

impl Evaluator<'_> {
    /// Calls the function on top of the stack with the values below it.
    #[inline(never)]
    pub(super) fn call(
        &mut self,
        arguments: usize,
        hints: CallHints,
        cursor: &mut Cursor,
        floor: usize,
    ) -> MayWait<()> {
        let outcome = match self.machine.stacks.peek(0) {
            _ if self.machine.stacks.top(arguments + 1).iter().any(|value| value.is_error()) => Err(Stop::Failed),
            HeapValue::Closure { lambda, captures, owner } => {
                match self.machine.code.lambdas[lambda as usize].params as usize {
                    params if params == arguments && hints.names.is_none() => {
                        self.enter_lambda(lambda, captures, owner, cursor)?;
                        let first = self.machine.stacks.values.len() - 1 - arguments;
                        self.machine
                            .stacks
                            .locals
                            .extend_from_slice(&self.machine.stacks.values[first..first + arguments]);
                        self.machine.stacks.values.truncate(first);
                        return Ok(());
                    }
                    _ => match self.arguments_for(self.machine.code.lambdas[lambda as usize], arguments, hints) {
                        Ok(locals) => {
                            self.enter_lambda(lambda, captures, owner, cursor)?;
                            self.machine.stacks.locals.extend(locals);
                            self.machine.stacks.values.truncate(self.machine.stacks.values.len() - 1 - arguments);
                            return Ok(());
                        }
                        Err(stop) => Err(stop),
                    },
                }
            }
            HeapValue::Builtin(number) => match self.call_builtin(number, arguments, hints, cursor) {
                Ok(None) => return Ok(()),
                Ok(Some(result)) => Ok(result),
                Err(stop) => Err(stop),
            },
            HeapValue::HostFunction(_) if hints.names.is_some() => Err(takes_no_names()),
            HeapValue::HostFunction(name) => self.call_host(name, arguments, self.machine.graph[cursor.owner].env),
            other => Err(fault(Code::E050, format!("only a function can be called, but this is {}", other.a_type()))),
        };
        let result = self.settle(outcome, cursor, floor)?;
        self.machine.stacks.replace_top(arguments + 1, result);
        Ok(())
    }

    /// Starts a lambda. Its arguments are still to be pushed as locals.
    #[inline(always)]
    pub(super) fn enter_lambda(
        &mut self,
        lambda: u32,
        captures: u32,
        owner: NodeId,
        cursor: &mut Cursor,
    ) -> MayWait<()> {
        let code = self.machine.code.lambdas[lambda as usize];
        if cursor.depth as usize >= MAX_NESTING {
            return Err(too_deep("function calls"));
        }
        self.machine.spend((code.length + code.captures) as usize + 2)?;
        self.machine.stacks.callers.push(*cursor);
        *cursor =
            Cursor { next: code.start, base: self.machine.stacks.locals.len() as u32, owner, depth: cursor.depth + 1 };
        if code.captures > 0 {
            self.machine
                .stacks
                .locals
                .extend_from_slice(&self.machine.heap.cells[captures as usize..][..code.captures as usize]);
        }
        Ok(())
    }

    /// The function that `receiver` holds under this name, if it is a map.
    #[inline]
    pub fn method_of(&self, receiver: HeapValue, name: Sym) -> Option<HeapValue> {
        let HeapValue::Map(map) = receiver else { return None };
        self.machine.heap.get(map, name).filter(|found| found.is_function())
    }

    /// `x.f(a)` where `x` may be a map that holds the function `f`; if it does not, the next instructions call `f(x, a)`.
    #[inline(never)]
    pub(super) fn call_method(
        &mut self,
        name: Sym,
        arguments: usize,
        after: u32,
        cursor: &mut Cursor,
        floor: usize,
    ) -> MayWait<()> {
        let receiver = self.machine.stacks.peek(arguments);
        let Some(function) = self.method_of(receiver, name) else { return Ok(()) };
        self.machine.stacks.values.remove(self.machine.stacks.values.len() - 1 - arguments);
        self.machine.stacks.values.push(function);
        // The call is made as if by the instruction before `after`, which is the other form of this call.
        let mut caller = Cursor { next: after, ..*cursor };
        let names =
            if let Op::Call { hints, .. } = self.machine.code.ops[after as usize - 1] { hints.names } else { None };
        let outcome = self.call(arguments, CallHints { names, ..CallHints::default() }, &mut caller, floor);
        if let Err(Stop::Wait) = outcome {
            self.machine.stacks.values.pop();
            self.machine.stacks.values.insert(self.machine.stacks.values.len() - arguments, receiver);
        } else {
            *cursor = caller;
        }
        outcome
    }

    /// The result; or `None` if the built-in has started a loop, which will leave one.
    fn call_builtin(
        &mut self,
        number: u32,
        arguments: usize,
        hints: CallHints,
        cursor: &mut Cursor,
    ) -> MayWait<Option<HeapValue>> {
        let builtin = builtins::get(number);
        let named = hints.names.map(|_| self.named_for(builtin, arguments, hints)).transpose()?;
        builtin.check_count(named.as_ref().map_or(arguments, Vec::len))?;
        self.machine.spend(8)?;
        let mut values = std::mem::take(&mut self.machine.stacks.arguments);
        values.clear();
        values.extend_from_slice(named.as_deref().unwrap_or(&self.machine.stacks.top(arguments + 1)[..arguments]));
        let args = Args { name: builtin.name, values: &values, hints, owner: cursor.owner };
        let (key, steps) = (self.key_for(Question::Call(number, cursor.next), &values), self.machine.budget.steps());
        let outcome = match (key.and_then(|key| self.remembered(key)), builtin.body) {
            (Some(known), _) => Ok(Some(known)),
            (_, Body::Plain(function)) => function(self, &args).map(Some),
            (_, Body::Picking(_, by_key)) if arguments == builtin.most => by_key(self, &args).map(Some),
            (_, Body::Iterating(mode) | Body::Picking(mode, _)) => {
                self.start_iteration(mode, &args, key, cursor).map(|()| None)
            }
        };
        if let (Some(key), &Ok(Some(result)), false) = (key, &outcome, hints.updates_total) {
            self.remember(key, &values, result, steps);
        }
        self.machine.stacks.arguments = values;
        self.place_slip(cursor);
        outcome
    }

    /// A built-in's arguments, some of which have names. Those that are left out are null.
    #[inline(never)]
    fn named_for(&mut self, builtin: &Builtin, arguments: usize, hints: CallHints) -> MayWait<Vec<HeapValue>> {
        let names = Some(builtin.argument_names()).filter(|names| !names.is_empty()).ok_or_else(takes_no_names)?;
        let slots = self.by_position(arguments, hints, names, &format!("`{}`", builtin.name))?;
        Ok(slots.into_iter().map(|slot| slot.unwrap_or(HeapValue::Null(None))).collect())
    }

    /// `env` is that of the call, whose module may declare the function.
    #[inline(never)]
    fn call_host(&mut self, name: Sym, arguments: usize, env: EnvId) -> MayWait<HeapValue> {
        self.note_impure_step();
        self.check_declared_arguments(name, arguments, env)?;
        let declared =
            self.machine.program[self.machine.graph.module_of(env)].declared_functions.get(&name).and_then(|&item| {
                match &self.machine.tree[item].kind {
                    ItemKind::Declare(declared) => Some(declared),
                    _ => None,
                }
            });
        let mut batch = Batch::default();
        let (mut plain, mut bytes) = (Vec::with_capacity(arguments), 0);
        for (position, below) in (1..=arguments).rev().enumerate() {
            let ty = declared.and_then(|declared| declared.params[position].ty.as_ref());
            let exported = self
                .with_floats(self.machine.stacks.peek(below), ty, env)
                .and_then(|value| self.machine.exporter().export(value));
            plain.extend(batch.take(exported)?.map(|exported| {
                bytes += exported.bytes;
                exported.value
            }));
        }
        batch.finish()?;
        // A host's values are several times the size of ours, and crossing into it is slow.
        self.machine.reserve(bytes.saturating_mul(4))?;
        self.machine.spend(200)?;
        let plain = plain.into_iter().map(|value| View::in_heap(&self.machine.heap, value).to_value()).collect();
        let result = self.host_result(name, plain);
        // The steps say nothing of how long the host took.
        self.machine.heed_watchdog()?;
        let result = result.map_err(|why| {
            let why = quoted(&why, "its message is withheld, as it may hold a sensitive value");
            let cause = self.machine.callbacks().and_then(|lent| lent.host.take_failure());
            let cause = cause.map(|number| Cause::HostFailure(number.to_le_bytes()));
            let message = format!("the host function `{}` failed: {why}", &self.machine.heap[name]);
            Problem { cause, ..Problem::new(Code::E056, HERE, message) }
        })?;
        let (before, value) = (self.machine.heap.bytes(), self.machine.heap.import(&result));
        self.machine.budget.other_bytes += 64 + (self.machine.heap.bytes() - before) * 4;
        self.machine.reserve(self.machine.heap.bytes() - before)?;
        if self.machine.outside.is_some() {
            let node = self.machine.current();
            self.machine.memo.eval.host_results.entry(node).or_default().push(result);
        }
        // The host must not be called again, so this cannot wait. Only a `ref` in the type could make it.
        let ty = declared.and_then(|declared| declared.result.as_ref()).filter(|ty| !ty.has_ref());
        self.with_floats(value, ty, env)
    }

    /// An argument or result of a declared function. Some hosts cannot tell `1.0` from `1`.
    fn with_floats(&mut self, value: HeapValue, ty: Option<&Type>, env: EnvId) -> MayWait<HeapValue> {
        ty.filter(|ty| ty.has_float())
            .map_or(Ok(value), |ty| self.machine.schemas().completed(value, ty, Giver::Document, env))
    }

    /// Checks the arguments on the stack against the function's `declare`, if it has one.
    fn check_declared_arguments(&mut self, name: Sym, given: usize, env: EnvId) -> MayWait<()> {
        let declaration = self.machine.program[self.machine.graph.module_of(env)]
            .declared_functions
            .get(&name)
            .map(|&item| &self.machine.tree[item]);
        let Some((ItemKind::Declare(declared), span)) = declaration.map(|item| (&item.kind, item.span)) else {
            return Ok(());
        };
        let wrong =
            |message: String| Err(Problem::new(Code::E050, HERE, message).related(span, "declared here").into());
        let required = declared.params.iter().filter(|param| param.default.is_none()).count();
        if !(required..=declared.params.len()).contains(&given) {
            return wrong(format!(
                "`{}` takes {}, but is given {given}",
                &self.machine.heap[name],
                count(declared.params.len(), "argument")
            ));
        }
        for (param, below) in declared.params.iter().zip((1..=given).rev()) {
            if let Some(mismatch) = param.ty.as_ref().map_or(Ok(None), |ty| {
                let given = self.machine.stacks.peek(below);
                self.machine.schemas().mismatch(given, ty, env)
            })? {
                return wrong(mismatch.describe(&format!("the argument `{}`", &self.machine.heap[param.name.sym])));
            }
        }
        Ok(())
    }

    fn host_result(&mut self, name: Sym, arguments: Vec<Value>) -> Result<Value, String> {
        let name = self.machine.heap[name].to_owned();
        let Some(outside) = self.machine.callbacks() else {
            let recorded = self
                .machine
                .memo
                .eval
                .host_results
                .get(&self.machine.current())
                .and_then(|all| all.get(self.machine.memo.eval.replayed));
            self.machine.memo.eval.replayed += 1;
            return recorded
                .cloned()
                .ok_or_else(|| "host functions can only be called while the document is evaluated".to_owned());
        };
        let called = catch_unwind(AssertUnwindSafe(|| match outside.functions.get(&name) {
            Some(function) => call_within_limit(|| function(&arguments)),
            None => outside.host.call(&name, arguments),
        }));
        let result = called.map_err(|panic| format!("it panicked: {}", panic_message(&*panic)))??;
        match check_value(&result) {
            Ok(()) => Ok(result),
            Err(why) => {
                result.dismantle();
                Err(format!("its result {why}"))
            }
        }
    }
}
