//! Finds the chains from a `range` to a total; see `eval/slices.rs`. One may lead through lets; see `plan/lists.rs`.

use super::Compiler;
use super::calls::Left;
use super::shortcuts::MOST_EXPRESSIONS;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::NodeId;
use crate::engine::eval::Evaluator;
use crate::engine::eval::bytecode::{Chunk, Op};
use crate::engine::eval::slices::{Fold, Moment};
use crate::load::Uses;
use crate::syntax::{Arg, ExprId, ExprKind, Name, Seq};

/// What a list comes from, by way of `map` and `filter` alone.
pub enum Origin {
    Range(Seq<Arg>),
    Name(ExprId),
}

/// A `let` whose expression is compiled in the place of a `name`.
#[derive(Clone, Copy, Debug)]
pub struct Inlined {
    pub name: ExprId,
    pub holder: NodeId,
    pub value: ExprId,
}

impl Evaluator<'_> {
    /// What the `value` of a `let` comes from. The code that is compiled to tell is never run.
    pub(in crate::engine) fn origin_of(&mut self, holder: NodeId, value: ExprId) -> Option<Origin> {
        let env = self.machine.graph[holder].env;
        match Compiler::new(&mut self.machine, env).argument(value) {
            Left::Range { bounds, .. } => Some(Origin::Range(bounds)),
            Left::Named { name, .. } => Some(Origin::Name(name)),
            _ => None,
        }
    }

    /// Where a node's code starts. If it takes the totals of long lists that lets hold, that is code for this run alone.
    #[inline(never)]
    pub(in crate::engine::eval) fn start_of_totals(&mut self, node: NodeId, chunk: Chunk) -> u32 {
        let mut inlined = Vec::new();
        for position in chunk.start..chunk.end {
            if let Op::Totalled(name) = self.machine.code.ops[position as usize] {
                inlined.extend_from_slice(&self.machine.planner().lets_to_inline(node, name).unwrap_or_default());
            }
        }
        if inlined.is_empty() {
            return chunk.start;
        }
        for holder in inlined.iter().map(|found: &Inlined| found.holder) {
            if self.chunk_of(holder).is_guarded {
                self.machine.resolver().note_guarded(holder);
            }
        }
        let env = self.machine.graph[node].env;
        let start = Compiler { inlined, owner: node, ..Compiler::new(&mut self.machine, env) }.chunk(node).start;
        self.machine.heap.pin();
        start
    }
}

impl Compiler<'_, '_> {
    #[inline]
    pub(super) fn may_start_chain(&self, name: Sym) -> bool {
        self.guards == 0 && self.locals.is_empty() && self.machine.program.uses(name).any(Uses::LET)
    }

    #[inline(never)]
    pub(super) fn start_of_chain(&mut self, name: ExprId) -> Left {
        let Some(&Inlined { holder, value, .. }) = self.inlined.iter().find(|found| found.name == name) else {
            self.expr(name);
            return Left::Named { name, is_new_list: false };
        };
        let reader = std::mem::replace(&mut self.owner, holder);
        self.restore_owner();
        let left = self.argument(value);
        self.owner = reader;
        self.restore_owner();
        left
    }

    /// Has the names that follow looked up from the expression that they are written in.
    fn restore_owner(&mut self) {
        if !self.inlined.is_empty() && self.guards == 0 {
            self.emit(Op::Owner(self.owner), Span::default());
        }
    }

    #[inline(never)]
    pub(super) fn call_range(&mut self, name: Name, call: Op, bounds: Seq<Arg>, span: Span) -> Left {
        let start = self.emit(Op::Jump(self.here() + 1), span);
        let left = self.callee_and_call(name, None, call, bounds.len, span);
        // Each further slice comes here from the end of the chain.
        self.restore_owner();
        match left {
            // A search counts on each of its instructions running once in a turn.
            Left::NewList if self.loops.is_empty() && matches!(bounds.len, 2 | 3) => Left::Range { start, bounds },
            _ => left,
        }
    }

    /// A call whose `first` argument has come from a `range` or a `let`.
    #[inline(never)]
    pub(super) fn call_in_chain(
        &mut self,
        name: Name,
        receiver: Option<Left>,
        call: Op,
        args: Seq<Arg>,
        span: Span,
        first: Left,
    ) -> Left {
        let others = &self.tree[args][usize::from(receiver.is_none())..];
        let (fold, is_stage) = match (self.text_of(name.sym), others.len()) {
            ("reduce", 2) => (Some(Fold::Reduce), false),
            ("sum", 0) => (Some(Fold::Sum), false),
            ("len", 0) | ("count", 1) => (Some(Fold::Count), false),
            (text, count) => (None, matches!(text, "map" | "filter") && count == 1),
        };
        let goes_on = (is_stage || fold.is_some()) && self.can_repeat(name.sym, others, first);
        match (fold.filter(|_| goes_on), first) {
            (Some(fold), Left::Range { start, bounds }) => {
                let at = |moment| Op::Slices { moment, start, arguments: bounds.len };
                self.machine.code.ops[start as usize] = at(Moment::BeforeRange);
                if fold != Fold::Count {
                    self.emit(at(Moment::BeforeFold(fold)), span);
                }
                self.callee_and_call(name, receiver, call, args.len, span);
                self.emit(at(Moment::AfterFold(fold)), span);
                return Left::Anything;
            }
            (Some(_), Left::Named { name, .. }) => {
                self.has_totals = true;
                self.emit(Op::Totalled(name), span);
            }
            _ => {}
        }
        let left = self.callee_and_call(name, receiver, call, args.len, span);
        match first {
            Left::Named { name, .. } if goes_on && is_stage => Left::Named { name, is_new_list: left.is_new_list() },
            _ if goes_on && is_stage => first,
            _ => left,
        }
    }

    /// Whether the chain so far, and a call of `function` with its `others` arguments, can run once for each slice.
    fn can_repeat(&self, function: Sym, others: &[Arg], first: Left) -> bool {
        let is_cheap = |arg: &Arg| {
            let is_word = matches!(self.tree[arg.value].kind, ExprKind::Lambda(..) | ExprKind::Name(_));
            arg.name.is_none() && (is_word || self.machine.literal(arg.value).is_some())
        };
        let start = if let Left::Range { start, .. } = first { start } else { self.here() };
        let ops = &self.machine.code.ops[start as usize..];
        // A site would keep one slice as the value of its part of the chain.
        let is_kept =
            |op: &Op| matches!(*op, Op::Keep(site) if self.machine.code.sites[site as usize].code.start < start);
        others.iter().all(is_cheap)
            && self.certain_builtin(function).is_some()
            && ops.len() <= MOST_EXPRESSIONS * 2
            && !ops.iter().any(is_kept)
    }
}
