//! Finds the part of a condition that an index can answer; see `eval/shortcuts/indexes.rs`.

use super::Compiler;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::engine::eval::Evaluator;
use crate::engine::eval::bytecode::{Narrowed, Op};
use crate::engine::eval::shortcuts::Search;
use crate::engine::graph::EnvId;
use crate::syntax::{Expr, ExprId, ExprKind, Operand, Operator, Suffix, SuffixKind};

/// `element.key == wanted`, the reverse, or `contains(element.key, wanted)`.
#[derive(Clone, Copy, Debug)]
pub struct KeyTest {
    pub search: Search,
    pub whole: ExprId,
    pub wanted: ExprId,
    /// The operator, or the last argument; and how far below the top of the stack `wanted` is after that.
    place: Span,
    below: u8,
}

impl Evaluator<'_> {
    /// The test of a key that the condition of an item starts with.
    pub(in crate::engine) fn first_key_test(&mut self, condition: ExprId, element: Sym, env: EnvId) -> Option<KeyTest> {
        let mut compiler = Compiler::new(&mut self.machine, env);
        let first = compiler.conjuncts(condition)[0];
        compiler.key_test(first, element)
    }
}

impl Compiler<'_, '_> {
    /// If only elements with some key can pass a test, has an [`Op::Narrow`] put where that key is compared.
    #[inline(never)]
    pub(super) fn narrow_at(&mut self, test: ExprId, element: Sym, scope: Narrowed) -> bool {
        // A test inside another may find that one still waiting for its place.
        if !self.machine.settings.takes_shortcuts || self.narrowing.is_some() {
            return false;
        }
        let mut best = None;
        for (position, conjunct) in self.conjuncts(test).into_iter().enumerate() {
            if let Some(found) = self.key_test(conjunct, element) {
                let found = KeyTest { search: Search { is_guarded: position > 0, ..found.search }, ..found };
                // A literal, as in `kind == "web"`, tends to leave many elements.
                if self.machine.literal(found.wanted).is_none() {
                    best = Some(found);
                    break;
                }
                best = best.or(Some(found).filter(|_| position == 0));
            }
            if !self.is_same_for_all(conjunct, element) && !self.reads_only(conjunct, element) {
                break;
            }
        }
        self.narrowing = best.map(|KeyTest { search, place, below, .. }| (place, Op::Narrow { search, below, scope }));
        best.is_some()
    }

    /// The operands of the `&&`s that a test consists of.
    fn conjuncts(&self, test: ExprId) -> Vec<ExprId> {
        let (mut found, mut pending) = (Vec::new(), vec![test]);
        while let Some(next) = pending.pop().map(|next| self.without_brackets(next)) {
            match self.tree[next].kind {
                ExprKind::Binary(first, rest) if self.tree[rest].iter().all(|it| it.operator == Operator::And) => {
                    pending.extend(self.tree[rest].iter().rev().map(|operand| operand.value).chain([first]))
                }
                _ => found.push(next),
            }
        }
        found
    }

    fn key_test(&mut self, test: ExprId, element: Sym) -> Option<KeyTest> {
        let tree = self.tree;
        let (is_membership, place, ways) = match tree[test].kind {
            ExprKind::Binary(left, operands) => match tree[operands] {
                // A comparison with a literal int has an instruction of its own, and is no lookup.
                [Operand { value, .. }] if matches!(tree[value].kind, ExprKind::Int(_)) => return None,
                [Operand { operator: Operator::Equal, operator_span, value: right }] => {
                    let ways = [(self.path_from(left, element), right, 0), (self.path_from(right, element), left, 1)];
                    (false, operator_span, ways.to_vec())
                }
                _ => return None,
            },
            ExprKind::Postfix(base, suffixes) => {
                let (last, before) = tree[suffixes].split_last()?;
                let (name, path, wanted) = match (tree[base].kind, last.kind) {
                    (ExprKind::Name(name), SuffixKind::Call(args)) if before.is_empty() => {
                        let [list, wanted] = &tree[args] else { return None };
                        (name, self.path_from(list.value, element), wanted)
                    }
                    (_, SuffixKind::Method(name, args)) if self.is_name(base, element) => {
                        let [wanted] = &tree[args] else { return None };
                        (name.sym, self.fields_in(before), wanted)
                    }
                    _ => return None,
                };
                (self.text_of(name) == "contains" && wanted.name.is_none()).then_some(())?;
                self.certain_builtin(name)?;
                (true, tree[wanted.value].span, vec![(path, wanted.value, 0)])
            }
            _ => return None,
        };
        let (path, wanted, below) =
            ways.into_iter().find(|&(ref path, wanted, _)| path.is_some() && self.is_same_for_all(wanted, element))?;
        let search = Search { path: self.machine.heap.shape(&path?), is_membership, is_guarded: false };
        Some(KeyTest { search, whole: test, wanted, place, below })
    }

    /// The fields in `element.a.b`.
    fn path_from(&mut self, id: ExprId, element: Sym) -> Option<Vec<Sym>> {
        match self.tree[id].kind {
            ExprKind::Name(name) => (name == element).then(Vec::new),
            ExprKind::Postfix(base, suffixes) if self.is_name(base, element) => self.fields_in(&self.tree[suffixes]),
            _ => None,
        }
    }

    fn fields_in(&mut self, suffixes: &[Suffix]) -> Option<Vec<Sym>> {
        let field = |suffix: &Suffix| match suffix.kind {
            SuffixKind::Field(name) => Some(name.sym),
            SuffixKind::Index(key) => match self.tree[key].kind {
                ExprKind::Str(text) => Some(self.machine.heap.texts.intern_str(text)),
                _ => None,
            },
            _ => None,
        };
        suffixes.iter().map(field).collect()
    }

    /// Whether an expression has the same value for every element. A host's function may give another each time.
    fn is_same_for_all(&self, id: ExprId, element: Sym) -> bool {
        let may_call_host = !self.machine.settings.host_functions.is_empty();
        let may_differ = |expr: &&Expr| match expr.kind {
            ExprKind::Name(name) => name == element,
            ExprKind::Postfix(_, suffixes) => self.tree[suffixes].iter().any(|suffix| match suffix.kind {
                SuffixKind::Method(name, _) => may_call_host || name.sym == element,
                SuffixKind::Call(_) => may_call_host,
                _ => false,
            }),
            _ => false,
        };
        self.parts_of(id).is_some_and(|parts| !parts.iter().any(may_differ))
    }

    /// Whether it needs only the element and built-ins, so that it fails for an element always or never.
    fn reads_only(&self, id: ExprId, element: Sym) -> bool {
        let is_built_in =
            |name: Sym| self.certain_builtin(name).is_some() && !self.machine.program.uses(name).any(u32::MAX);
        let is_own = |expr: &&Expr| match expr.kind {
            ExprKind::Name(name) => name == element || is_built_in(name),
            ExprKind::Postfix(_, suffixes) => self.tree[suffixes]
                .iter()
                .all(|suffix| !matches!(suffix.kind, SuffixKind::Method(name, _) if !is_built_in(name.sym))),
            ExprKind::Ref(_) | ExprKind::RefKind(_) | ExprKind::Query(_) => false,
            _ => true,
        };
        self.parts_of(id).is_some_and(|parts| parts.iter().all(is_own))
    }
}
