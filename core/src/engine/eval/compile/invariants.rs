//! Finds the parts of an expression that are the same in every turn of a loop; see `eval/shortcuts/invariants.rs`.

use super::Compiler;
use super::shortcuts::MOST_EXPRESSIONS;
use crate::base::text::Sym;
use crate::engine::eval::bytecode::Op;
use crate::engine::eval::shortcuts::Site;
use crate::syntax::{Expr, ExprId, ExprKind, Operand, Operator, Seq, Suffix, SuffixKind};

/// A site whose code is being compiled.
#[derive(Clone, Copy)]
pub(super) struct OpenSite {
    recall: u32,
    start: ExprId,
}

/// What an instruction reads besides its operands.
#[derive(Clone, Copy)]
pub(super) enum Input {
    Local(u32),
    /// A name, and whether it is called.
    Name(Sym, bool),
    /// Blocks that are the same for all who have one root.
    Blocks,
    /// The lambda around it, with all that it has captured.
    Itself,
    /// Something that depends on who asks.
    Context,
}

impl Compiler<'_, '_> {
    #[inline(never)]
    pub(super) fn input_of(&self, op: Op) -> Option<Input> {
        Some(match op {
            Op::Local(local)
            | Op::LocalInt(_, local, _)
            | Op::BinaryLocal(_, local)
            | Op::LocalCallee { local, .. } => Input::Local(local),
            Op::Name(name) => Input::Name(name, false),
            Op::Callee(name) => Input::Name(name, true),
            Op::Qualified(number) => Input::Name(self.machine.code.qualified[number as usize].0.sym, false),
            Op::Query(query, _) if self.tree[self.tree[query].path].iter().all(|step| step.id.is_none()) => {
                Input::Blocks
            }
            Op::OwnName(_) => Input::Itself,
            Op::Query(..) | Op::RefWord(_) | Op::Ref(_) | Op::Own(_) | Op::ExpectArgument(..) | Op::Blank(_) => {
                Input::Context
            }
            _ => return None,
        })
    }

    fn seeks_invariants(&self) -> bool {
        (self.is_repeated || !self.locals.is_empty()) && !self.is_in_site && self.machine.settings.takes_shortcuts
    }

    fn is_invariant(&self, whole: ExprId) -> bool {
        let graph = &self.machine.graph;
        let is_of_turn = |name: Sym| {
            self.turn.is_some_and(|turn| graph.nodes_of(turn).heads().any(|head| graph[head].name() == name))
        };
        let varies =
            |expr: &Expr| matches!(expr.kind, ExprKind::Name(name) if self.local(name).is_some() || is_of_turn(name));
        self.tree.exprs_in(whole).enumerate().all(|(count, expr)| count < MOST_EXPRESSIONS && !varies(expr))
    }

    /// How many suffixes the invariant start of a chain has, if it has one that calls something.
    pub(super) fn invariant_prefix(&self, base: ExprId, suffixes: &[Suffix]) -> Option<usize> {
        let is_call = |suffix: &Suffix| matches!(suffix.kind, SuffixKind::Call(_) | SuffixKind::Method(..));
        if !self.seeks_invariants() || !suffixes.iter().any(is_call) || !self.is_invariant(base) {
            return None;
        }
        let is_invariant = |suffix: &&Suffix| match suffix.kind {
            SuffixKind::Field(_) => true,
            SuffixKind::Index(key) => self.is_invariant(key),
            SuffixKind::Call(args) | SuffixKind::Method(_, args) => {
                self.tree[args].iter().all(|arg| self.is_invariant(arg.value))
            }
        };
        let length = suffixes.iter().take_while(is_invariant).count();
        suffixes[..length].iter().any(is_call).then_some(length)
    }

    /// Other operators cost too little to be worth a site.
    pub(super) fn may_join_lists(&self, operands: Seq<Operand>) -> bool {
        let Operand { operator, value, .. } = self.tree[operands][0];
        operator == Operator::Add && !matches!(self.tree[value].kind, ExprKind::Int(_) | ExprKind::Str(_))
    }

    /// Compiles a whole expression, as a site if it is invariant.
    pub(super) fn once_if_invariant(&mut self, whole: ExprId, compile: &dyn Fn(&mut Self)) {
        let site = (self.seeks_invariants() && self.is_invariant(whole)).then(|| self.open_site(whole));
        compile(self);
        site.into_iter().for_each(|site| self.close_site(site));
    }

    pub(super) fn open_site(&mut self, start: ExprId) -> OpenSite {
        self.watch_input(Some(Input::Context));
        (self.is_in_site, self.locals_around_site) = (true, self.locals.len() as u32);
        OpenSite { recall: self.emit(Op::Jump(self.here() + 1), self.tree[start].span), start }
    }

    /// Code that depends on more than the meanings of its names is left as it is.
    #[inline(never)]
    pub(super) fn close_site(&mut self, OpenSite { recall, start }: OpenSite) {
        (self.is_in_site, self.locals_around_site) = (false, 0);
        let mut site = Site::new(recall..self.here() + 1, start);
        for &op in &self.machine.code.ops[recall as usize..] {
            match self.input_of(op) {
                Some(Input::Name(name, is_callee)) if !site.names.contains(&(name, is_callee)) => {
                    site.names.push((name, is_callee))
                }
                Some(Input::Local(local)) if (local as usize) < self.locals.len() => return,
                Some(Input::Itself | Input::Context) if !matches!(op, Op::ExpectArgument(..)) => return,
                _ => {}
            }
        }
        let number = self.machine.code.sites.len() as u32;
        self.emit(Op::Keep(number), self.tree[start].span);
        self.machine.code.ops[recall as usize] = Op::Recall(number);
        self.machine.code.sites.push(site);
    }
}
