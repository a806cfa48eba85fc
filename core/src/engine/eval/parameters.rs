//! The parameters of lambdas: their types and defaults, and the arguments that name them.
//!
//! A lambda's code starts with a step for each default and type. An argument that is left out reaches it as
//! [`HeapValue::Error`], which no call passes otherwise.

use super::Evaluator;
use super::bytecode::{CallHints, Lambda, Op};
use super::vm::Cursor;
use crate::base::diagnostic::{Code, Problem};
use crate::base::few::Few;
use crate::base::source::HERE;
use crate::base::text;
use crate::base::text::did_you_mean;
use crate::data::heap::HeapValue;
use crate::engine::graph::EnvId;
use crate::engine::schema::Giver;
use crate::engine::{MayWait, Stop, fault};
use crate::syntax::{ExprId, ExprKind, Param};

impl Evaluator<'_> {
    /// Runs the [`Op::IfGiven`] or [`Op::Store`] that has just been taken.
    #[inline(never)]
    pub(super) fn prepare_argument(&mut self, cursor: &mut Cursor) {
        let stacks = &mut self.machine.stacks;
        match self.machine.code.ops[cursor.next as usize - 1] {
            Op::IfGiven { local, end } if !stacks.locals[(cursor.base + local) as usize].is_error() => {
                cursor.next = end
            }
            Op::Store(local) => stacks.locals[(cursor.base + local) as usize] = stacks.pop(),
            _ => {}
        }
    }

    /// The values that a lambda has taken from around it.
    pub(in crate::engine) fn captures_of(&self, function: HeapValue) -> &[HeapValue] {
        let HeapValue::Closure { lambda, captures, .. } = function else { return &[] };
        let count = self.machine.code.lambdas[lambda as usize].captures as usize;
        if count == 0 { &[] } else { &self.machine.heap.cells[captures as usize..][..count] }
    }

    pub fn is_recursive(&self, function: HeapValue) -> bool {
        matches!(function, HeapValue::Closure { lambda, .. } if self.machine.code.lambdas[lambda as usize].is_recursive)
    }

    /// A fault is shown at the call, since that is where the argument is.
    pub(super) fn expect_argument(
        &mut self,
        body: ExprId,
        position: usize,
        value: HeapValue,
        cursor: &Cursor,
    ) -> MayWait<HeapValue> {
        let params = self.machine.tree.signature_of(body).expect("the lambda has a type");
        let (param, env) = (&params[position], self.machine.graph[cursor.owner].env);
        let value = match param.ty.as_ref().filter(|_| cursor.depth == 1 && self.machine.runs_routine()) {
            Some(ty) => self.machine.schemas().completed(value, ty, Giver::Host, env)?,
            None => value,
        };
        let checked = self.expect_parameter(param, Code::E050, value, env);
        checked.map_err(|stop| stop.at(self.running_span(self.machine.stacks.callers.last().unwrap_or(cursor))))
    }

    /// What a parameter of a lambda or macro, whose text is in `env`, makes of its argument.
    pub fn expect_parameter(&mut self, param: &Param, code: Code, value: HeapValue, env: EnvId) -> MayWait<HeapValue> {
        let Some(ty) = &param.ty else { return Ok(value) };
        let mismatches = self.machine.schemas().mismatches(value, ty, env)?;
        let Some(first) = mismatches.first() else {
            return self.machine.schemas().completed(value, ty, Giver::Document, env);
        };
        let subject = format!("the argument `{}`", &self.machine.heap[param.name.sym]);
        let problem =
            Problem::new(code, HERE, subject).related(param.name.span.to(ty.span), "the parameter is declared here");
        if code == Code::E050 {
            return Err(Problem { message: first.describe(&problem.message), ..problem }.into());
        }
        let argument = self.machine.current();
        let problem = Problem { span: self.machine.value_span(argument), ..problem };
        self.machine.schemas().report_mismatches(mismatches, &problem, argument);
        Err(Stop::Failed)
    }

    /// The `count` arguments below the function on the stack, each at the position of its name among the `names`.
    pub(super) fn by_position(
        &mut self,
        count: usize,
        hints: CallHints,
        names: &[&str],
        function: &str,
    ) -> MayWait<Few<Option<HeapValue>>> {
        let written = hints
            .names
            .map_or(&[][..], |number| &self.machine.tree[self.machine.code.named_calls[number.get() as usize - 1]]);
        let (given, mut slots) = (&self.machine.stacks.top(count + 1)[..count], Few::from_elem(None, names.len()));
        self.machine.budget.charge(count.saturating_mul(names.len()));
        // A receiver comes before the arguments that are written.
        let labels = std::iter::repeat_n(None, count - written.len()).chain(written.iter().map(|arg| arg.name));
        for (index, (label, &value)) in labels.zip(given).enumerate() {
            let Some(label) = label else {
                let too_many = || {
                    fault(
                        Code::E050,
                        format!("{function} takes {}, but is given {count}", text::count(names.len(), "argument")),
                    )
                };
                *slots.get_mut(index).ok_or_else(too_many)? = Some(value);
                continue;
            };
            let word = &self.machine.heap[label.sym];
            let problem =
                match names.iter().position(|&name| name == word).map(|position| slots[position].replace(value)) {
                    Some(None) => continue,
                    Some(Some(_)) => {
                        Problem::new(Code::E050, label.span, format!("the argument `{word}` is given twice"))
                    }
                    None => Problem::new(Code::E050, label.span, format!("{function} has no parameter `{word}`"))
                        .help(format!("it takes `{}`", names.join("`, `")))
                        .maybe_help(did_you_mean(word, names.iter().copied())),
                };
            return Err(problem.into());
        }
        Ok(slots)
    }

    /// The locals for a call that names arguments or leaves some out.
    #[inline(never)]
    pub(super) fn arguments_for(&mut self, lambda: Lambda, count: usize, hints: CallHints) -> MayWait<Few<HeapValue>> {
        let tree = self.machine.tree;
        let ExprKind::Lambda(params, body) = tree[ExprId(lambda.expr)].kind else {
            unreachable!("the code is a lambda's")
        };
        let names: Few<String> = tree[params].iter().map(|param| self.machine.heap[param.sym].to_owned()).collect();
        let slots =
            self.by_position(count, hints, &Few::<&str>::from_iter(names.iter().map(String::as_str)), "this function")?;
        let signature = tree.signature_of(body);
        let is_missing = |&position: &usize| {
            slots[position].is_none() && signature.is_none_or(|params| params[position].default.is_none())
        };
        let message = match (0..slots.len()).find(is_missing) {
            None => return Ok(slots.into_iter().map(|slot| slot.unwrap_or(HeapValue::Error)).collect()),
            Some(position) if signature.is_some() || hints.names.is_some() => {
                format!("this function needs the argument `{}`", names[position])
            }
            Some(_) => format!("this function takes {}, but is given {count}", text::count(names.len(), "argument")),
        };
        Err(fault(Code::E050, message))
    }
}

#[cold]
pub(super) fn takes_no_names() -> Stop {
    Problem::new(Code::E050, HERE, "this function takes no named arguments")
        .help("give each value by its position")
        .into()
}
