//! Finds the parts of an expression that are the same in every turn of a loop; see `eval/shortcuts/invariants.rs`.

use super::Compiler;
use super::shortcuts::MOST_EXPRESSIONS;
use crate::base::text::Sym;
use crate::engine::eval::bytecode::Op;
use crate::engine::eval::shortcuts::Site;
use crate::syntax::{Expr, ExprId, ExprKind, Suffix, SuffixKind};

/// A site whose code is being compiled.
#[derive(Clone, Copy)]
pub(super) struct OpenSite {
    recall: u32,
    start: ExprId,
}

impl Compiler<'_, '_> {
    fn seeks_invariants(&self) -> bool {
        (self.is_repeated || !self.locals.is_empty()) && !self.is_in_site && self.machine.settings.takes_shortcuts
    }

    fn is_invariant(&self, whole: ExprId) -> bool {
        let graph = &self.machine.graph;
        let is_of_turn =
            |name: Sym| self.turn.is_some_and(|turn| graph[turn].head_nodes().any(|head| graph[head].name() == name));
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

    /// Compiles a whole expression, as a site if it is invariant.
    pub(super) fn once_if_invariant(&mut self, whole: ExprId, compile: impl FnOnce(&mut Self)) {
        let site = (self.seeks_invariants() && self.is_invariant(whole)).then(|| self.open_site(whole));
        compile(self);
        site.into_iter().for_each(|site| self.close_site(site));
    }

    pub(super) fn open_site(&mut self, start: ExprId) -> OpenSite {
        self.is_in_site = true;
        OpenSite { recall: self.emit(Op::Jump(self.here() + 1), self.tree[start].span), start }
    }

    /// Code that depends on more than the meanings of its names is left as it is.
    #[inline(never)]
    pub(super) fn close_site(&mut self, OpenSite { recall, start }: OpenSite) {
        self.is_in_site = false;
        let (code, outer, mut names) = (&self.machine.code, self.locals.len() as u32, Vec::<(Sym, bool)>::new());
        for op in &code.ops[recall as usize..] {
            let name = match *op {
                Op::Name(name) => (name, false),
                Op::Callee(name) => (name, true),
                Op::Qualified(number) => (code.qualified[number as usize].0.sym, false),
                Op::Local(local)
                | Op::LocalInt(_, local, _)
                | Op::BinaryLocal(_, local)
                | Op::LocalCallee { local, .. }
                    if local < outer =>
                {
                    return;
                }
                Op::Query(query, _) if self.tree[self.tree[query].path].iter().any(|step| step.id.is_some()) => return,
                Op::RefWord(_) | Op::Ref(_) | Op::Own(_) | Op::OwnName(_) => return,
                _ => continue,
            };
            names.extend((!names.contains(&name)).then_some(name));
        }
        let site = code.sites.len() as u32;
        let keep = self.emit(Op::Keep(site), self.tree[start].span);
        self.machine.code.ops[recall as usize] = Op::Recall(site);
        self.machine.code.sites.push(Site { recall, keep, start, names, misses: 0 });
    }
}
