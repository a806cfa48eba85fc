//! Finds the chains from a `range` to a total; see `eval/slices.rs`.

use super::Compiler;
use super::calls::Left;
use super::shortcuts::MOST_EXPRESSIONS;
use crate::base::source::Span;
use crate::engine::eval::bytecode::Op;
use crate::engine::eval::slices::{Fold, Moment};
use crate::syntax::{Arg, ExprKind, Name, Seq};

impl Compiler<'_, '_> {
    #[inline(never)]
    pub(super) fn call_range(&mut self, name: Name, call: Op, args: Seq<Arg>, span: Span) -> Left {
        let start = self.emit(Op::Jump(self.here() + 1), span);
        match self.callee_and_call(name, None, call, args.len, span) {
            // A search counts on each of its instructions running once in a turn.
            Left::NewList if self.loops.is_empty() && matches!(args.len, 2 | 3) => Left::Range(start),
            left => left,
        }
    }

    /// A call whose first argument has come from the `range` that follows the instruction at `start`.
    #[inline(never)]
    pub(super) fn call_on_range(
        &mut self,
        name: Name,
        receiver: Option<Left>,
        call: Op,
        args: Seq<Arg>,
        span: Span,
        start: u32,
    ) -> Left {
        let (others, ops) =
            (&self.tree[args][usize::from(receiver.is_none())..], &self.machine.code.ops[start as usize..]);
        // They are evaluated again for each slice.
        let is_cheap = |arg: &Arg| {
            let is_word = matches!(self.tree[arg.value].kind, ExprKind::Lambda(..) | ExprKind::Name(_));
            arg.name.is_none() && (is_word || self.machine.literal(arg.value).is_some())
        };
        // A site would keep one slice as the value of its part of the chain.
        let is_kept =
            |op: &Op| matches!(*op, Op::Keep(site) if self.machine.code.sites[site as usize].code.start < start);
        let goes_on = others.iter().all(is_cheap)
            && self.certain_builtin(name.sym).is_some()
            && ops.len() <= MOST_EXPRESSIONS * 2
            && !ops.iter().any(is_kept);
        let fold = match (self.text_of(name.sym), others.len()) {
            ("reduce", 2) => Some(Fold::Reduce),
            ("sum", 0) => Some(Fold::Sum),
            ("len", 0) | ("count", 1) => Some(Fold::Count),
            _ => None,
        };
        let (Some(fold), Op::Call { arguments, .. }, true) = (fold, ops[2], goes_on) else {
            let is_stage = goes_on && matches!(self.text_of(name.sym), "map" | "filter") && others.len() == 1;
            let left = self.callee_and_call(name, receiver, call, args.len, span);
            return if is_stage { Left::Range(start) } else { left };
        };
        let at = |moment| Op::Slices { moment, start, arguments };
        self.machine.code.ops[start as usize] = at(Moment::BeforeRange);
        if fold != Fold::Count {
            self.emit(at(Moment::BeforeFold(fold)), span);
        }
        self.callee_and_call(name, receiver, call, args.len, span);
        self.emit(at(Moment::AfterFold(fold)), span);
        Left::Anything
    }
}
