//! Recognises the code that can take a shortcut; see `eval/shortcuts`.

use super::Compiler;
use super::invariants::Input;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::HeapValue;
use crate::engine::eval::bytecode::{Build, Op};
use crate::syntax::{Collection, Expr, ExprId, ExprKind, Piece, PieceKind, SuffixKind};

/// Larger expressions are not searched, which keeps compiling linear however deep they nest.
pub(super) const MOST_EXPRESSIONS: usize = 200;

/// The built-ins that keep no hold on a map that is their first argument.
const READERS: [&str; 4] = ["has", "get", "len", "contains"];

impl Compiler<'_, '_> {
    pub(super) fn without_brackets(&self, mut id: ExprId) -> ExprId {
        loop {
            id = match self.tree[id].kind {
                ExprKind::Paren(inner) => inner,
                ExprKind::Scoped(locals, inner) if locals.is_empty() => inner,
                _ => return id,
            };
        }
    }

    fn is_name(&self, id: ExprId, name: Sym) -> bool {
        matches!(self.tree[id].kind, ExprKind::Name(found) if found == name)
    }

    /// Whether the code from `start` on uses nothing but its own locals and built-ins.
    #[inline(never)]
    pub(super) fn is_closed(&self, start: u32, captures: u32) -> bool {
        let code = &self.machine.code;
        let reaches_out = |value: &HeapValue| matches!(value, HeapValue::HostFunction(_) | HeapValue::Identifier(..));
        let is_own = |op: &Op| match (*op, self.input_of(*op)) {
            (Op::Constant(index), _) => match code.constants[index as usize] {
                HeapValue::List(list) => !self.machine.heap[list].iter().any(reaches_out),
                constant => !reaches_out(&constant),
            },
            (_, Some(Input::Local(local))) => local >= captures,
            (_, input) => input.is_none(),
        };
        let ops = &code.ops[start as usize..];
        ops.len() <= MOST_EXPRESSIONS * 2 && ops.iter().all(is_own)
    }

    /// In the lambda that starts at `start`, marks each `merge(total, …)`, `deep_merge(total, …)` and `{ ...total, … }`
    /// that gives its result, provided that everywhere else it only reads from `total`, and so cannot keep it.
    #[inline(never)]
    pub(super) fn mark_updates_of_total(&mut self, body: ExprId, total: Sym, start: u32) {
        let (mut updates, mut in_results) = (Vec::new(), 0);
        let parts: Vec<&Expr> = self.tree.exprs_in(body).take(MOST_EXPRESSIONS).collect();
        if parts.len() == MOST_EXPRESSIONS || !self.machine.settings.takes_shortcuts {
            return;
        }
        self.find_updates(body, total, &mut updates, &mut in_results);
        let mentions: Vec<Span> = parts
            .iter()
            .filter(|expr| matches!(expr.kind, ExprKind::Name(name) if name == total))
            .map(|expr| expr.span)
            .collect();
        let captures = |expr: &&Expr| {
            matches!(expr.kind, ExprKind::Lambda(..)) && mentions.iter().any(|&span| expr.span.contains(span))
        };
        let reads = parts.iter().filter(|expr| self.only_reads(expr, total)).count();
        let code = &mut self.machine.code;
        let calls_local = code.ops[start as usize..].iter().any(|op| matches!(op, Op::LocalCallee { .. }));
        if in_results + reads != mentions.len() || parts.iter().any(captures) || calls_local {
            return;
        }
        for (op, _) in
            code.ops.iter_mut().zip(&code.spans).skip(start as usize).filter(|(_, span)| updates.contains(span))
        {
            match op {
                Op::Call { hints, .. } => hints.updates_total = true,
                Op::Build(step @ Build::Join) => *step = Build::JoinTotal,
                _ => {}
            }
        }
    }

    /// Collects the places of the updates among the results of `id`, and counts the results that mention `total`.
    fn find_updates(&self, id: ExprId, total: Sym, updates: &mut Vec<Span>, mentions: &mut usize) {
        let (tree, span) = (self.tree, self.tree[id].span);
        let update = match tree[id].kind {
            ExprKind::Name(name) => return *mentions += usize::from(name == total),
            ExprKind::Paren(result) | ExprKind::Scoped(_, result) => {
                return self.find_updates(result, total, updates, mentions);
            }
            ExprKind::Ternary(arms, last) | ExprKind::If(arms, last) => {
                let results = tree[arms].iter().map(|arm| arm.value).chain([last]);
                return results.for_each(|result| self.find_updates(result, total, updates, mentions));
            }
            ExprKind::Postfix(_, suffixes) if suffixes.len() == 1 => self
                .builtin_call_on(&tree[id], total)
                .filter(|&(name, _)| matches!(name, "merge" | "deep_merge"))
                .map(|(_, call)| call),
            // With another spread last, there would be two joins, and that spread would see the first one's changes.
            ExprKind::Comprehension(id) if tree[id].collection == Collection::Map => match &tree[id].pieces[..] {
                [_, _, .., Piece { kind: PieceKind::Spread(_), .. }] => None,
                [Piece { kind: PieceKind::Spread(first), .. }, _, ..] => self.is_name(*first, total).then_some(span),
                _ => None,
            },
            _ => None,
        };
        *mentions += usize::from(update.is_some());
        updates.extend(update);
    }

    /// Whether this takes one field of `total`, or passes it to one of the [`READERS`].
    fn only_reads(&self, expr: &Expr, total: Sym) -> bool {
        let ExprKind::Postfix(base, suffixes) = expr.kind else { return false };
        let is_field = matches!(self.tree[suffixes][0].kind, SuffixKind::Field(_) | SuffixKind::Index(_));
        (is_field && self.is_name(base, total))
            || self.builtin_call_on(expr, total).is_some_and(|(name, _)| READERS.contains(&name))
    }

    /// For `f(total, …)` or `total.f(…)` with a built-in `f`: its name, and the place of the call's instruction.
    fn builtin_call_on(&self, expr: &Expr, total: Sym) -> Option<(&str, Span)> {
        let ExprKind::Postfix(base, suffixes) = expr.kind else { return None };
        let first = self.tree[suffixes][0];
        let (name, span) = match (self.tree[base].kind, first.kind) {
            (ExprKind::Name(name), SuffixKind::Call(args)) if self.is_name(self.tree[args].first()?.value, total) => {
                (name, self.tree[base].span.to(first.span))
            }
            (ExprKind::Name(name), SuffixKind::Method(method, _)) if name == total => (method.sym, first.span),
            _ => return None,
        };
        self.certain_builtin(name).map(|_| (self.text_of(name), span))
    }
}
