//! Compiles lists and maps that have `for`, `if` or `...` in them.

use super::{Compiler, Gate, Trial};
use crate::base::diagnostic::Problem;
use crate::base::limits::loops_too_deep;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::HeapValue;
use crate::engine::eval::builtins;
use crate::engine::eval::bytecode::{Build, CallHints, LOOP_LOCALS, Op};
use crate::syntax::{
    Collection, Comprehension, ExprId, ExprKind, For, If, Key, Name, Piece, PieceBody, PieceKind, SuffixKind,
};

/// The name of the locals that only the compiled code uses.
pub(super) const UNNAMED: Sym = Sym(u32::MAX);

impl Compiler<'_, '_> {
    /// A `...` at either end is joined to the rest as by `+` or `merge`, which extend a large value without copying
    /// it. That keeps `reduce` linear where each step is `[...total, more]`.
    #[inline(never)]
    pub(super) fn comprehension(&mut self, &Comprehension { collection, ref pieces }: &Comprehension, span: Span) {
        let spread = |piece: Option<&Piece>| match piece?.kind {
            PieceKind::Spread(value) => Some(value),
            _ => None,
        };
        let first = spread(pieces.first());
        let rest = &pieces[usize::from(first.is_some())..];
        let last = spread(rest.last());
        let middle = &rest[..rest.len() - usize::from(last.is_some())];
        first.into_iter().for_each(|value| self.spread(value, collection));
        if !middle.is_empty() {
            self.collect(middle, collection, span);
            if first.is_some() {
                self.emit(Op::Build(Build::Join), span);
            }
        }
        if let Some(value) = last {
            self.spread(value, collection);
            self.emit(Op::Build(Build::Join), span);
        }
    }

    pub(super) fn spread(&mut self, value: ExprId, collection: Collection) {
        self.unary(value, Op::Build(Build::Spread(collection)), self.tree[value].span);
    }

    fn collect(&mut self, pieces: &[Piece], collection: Collection, span: Span) {
        if let [Piece { kind: PieceKind::For(each), .. }] = pieces
            && let [Piece { kind: PieceKind::Element(element), .. }] = each.body.pieces[..]
            && each.index.is_none()
            && !self.is_too_deep()
        {
            return self.as_call_of_map(each, element);
        }
        self.emit(Op::Build(Build::Begin), span);
        self.bind(UNNAMED);
        self.pieces(pieces, collection);
        self.unbind(1);
        self.emit(Op::Build(Build::End(collection)), span);
    }

    /// `[for x in list { element }]` runs in the loop of `map`, which writes its results in place.
    #[inline(never)]
    fn as_call_of_map(&mut self, each: &For<PieceBody>, element: ExprId) {
        let hints = CallHints { owns_list: self.is_new_range(each.list), ..CallHints::default() };
        // With the place of the element, the call adds no note to a fault in it.
        let span = self.tree[element].span;
        self.unary(each.list, Op::Build(Build::LoopList), self.tree[each.list].span);
        self.generators += 1;
        self.function(&[each.item], element, span, None);
        self.generators -= 1;
        self.constant(HeapValue::Builtin(builtins::find("map").expect("`map` is built in")), span);
        self.emit(Op::Call { arguments: 2, hints }, span);
    }

    /// Whether this is a call of the built-in `range`, whose list nothing else holds.
    fn is_new_range(&self, list: ExprId) -> bool {
        let ExprKind::Postfix(base, suffixes) = self.tree[list].kind else { return false };
        let (ExprKind::Name(name), [only]) = (self.tree[base].kind, &self.tree[suffixes]) else { return false };
        matches!(only.kind, SuffixKind::Call(_))
            && self.text_of(name) == "range"
            && self.certain_builtin(name).is_some()
    }

    fn is_too_deep(&self) -> bool {
        self.generators >= self.machine.settings.limits.loop_depth
    }

    fn pieces(&mut self, pieces: &[Piece], collection: Collection) {
        let outer = self.locals.len();
        for piece in pieces {
            match &piece.kind {
                &PieceKind::Element(value) => self.expr(value),
                PieceKind::Entry(entry) => {
                    self.key(entry.key);
                    self.expr(entry.value);
                }
                &PieceKind::Spread(value) => {
                    self.spread(value, collection);
                    if collection == Collection::List {
                        self.emit(Op::Build(Build::Unpack), piece.span);
                    }
                }
                PieceKind::Let(local) => self.define(local, outer as u32),
                PieceKind::For(_) | PieceKind::If(_) if self.is_too_deep() => self.refuse_depth(piece.span),
                PieceKind::For(each) => self.loop_over(each, collection),
                PieceKind::If(choice) => self.choose(choice, collection),
            }
        }
        let lets = self.locals.len() - outer;
        if lets > 0 {
            self.emit(Op::Unbind(lets as u32), Span::default());
            self.unbind(lets);
        }
    }

    #[inline(never)]
    fn key(&mut self, key: Key) {
        match key {
            Key::Literal(name) => {
                self.constant(HeapValue::Symbol(name.sym), name.span);
                self.emit(Op::Build(Build::Key), name.span);
            }
            Key::Template(key) | Key::Computed(key, _) => self.unary(key, Op::Build(Build::Key), self.tree[key].span),
        }
    }

    #[cold]
    fn refuse_depth(&mut self, span: Span) {
        self.fail(Problem { span, ..loops_too_deep(self.machine.settings.limits.loop_depth) });
    }

    #[inline(never)]
    fn loop_over(&mut self, each: &For<PieceBody>, collection: Collection) {
        let span = self.tree[each.list].span;
        self.unary(each.list, Op::Build(Build::LoopList), span);
        self.turns(each.item, each.index, each.list, &|compiler| compiler.pieces(&each.body.pieces, collection));
    }

    /// A loop over the list on top of the stack, which `list` has given. Tells whether it is a search.
    fn turns(&mut self, item: Name, index: Option<Name>, list: ExprId, body: &dyn Fn(&mut Self)) -> bool {
        let span = self.tree[list].span;
        let start = self.emit(Op::Build(Build::StartLoop), span);
        self.open_loop(self.locals.len());
        let names: [Sym; LOOP_LOCALS] = [UNNAMED, UNNAMED, UNNAMED, item.sym, index.map_or(UNNAMED, |index| index.sym)];
        names.into_iter().for_each(|name| self.bind(name));
        let turn = self.emit(Op::NextTurn(0), span);
        (self.guards, self.generators) = (self.guards + 1, self.generators + 1);
        body(self);
        (self.guards, self.generators) = (self.guards - 1, self.generators - 1);
        let site = self.close_loop(list);
        self.machine.code.ops[start as usize] = Op::Build(site.map_or(Build::StartLoop, Build::StartSearch));
        self.emit(site.map_or(Op::Jump(turn), |site| Op::EndSearchTurn { site, turn }), span);
        self.land(turn);
        self.unbind(LOOP_LOCALS);
        site.is_some()
    }

    /// `[for item, index in item { let …, if … { index } }]`. Tells whether it is a search.
    pub(super) fn positions_that_pass(&mut self, each: &For, trial: &Trial) -> bool {
        let span = self.tree[each.list].span;
        self.emit(Op::Build(Build::Begin), span);
        self.bind(UNNAMED);
        self.emit(Op::Name(each.item.sym), span);
        self.emit(Op::Build(Build::LoopList), span);
        let is_search = self.turns(each.item, each.index, each.list, &|compiler| {
            let index = compiler.locals.len() as u32 - 1;
            for &(name, value) in &trial.lets {
                compiler.expr(value);
                compiler.emit(Op::Bind, span);
                compiler.bind(name);
            }
            compiler.local_behind(&trial.gates, index);
            if !trial.lets.is_empty() {
                compiler.emit(Op::Unbind(trial.lets.len() as u32), span);
                compiler.unbind(trial.lets.len());
            }
        });
        self.emit(Op::Build(Build::End(Collection::List)), span);
        is_search
    }

    /// Leaves a local on the stack for each way through the gates.
    fn local_behind(&mut self, gates: &[Gate], local: u32) {
        if gates.is_empty() {
            self.emit(Op::Local(local), Span::default());
        }
        for Gate { branches } in gates {
            self.choice(&mut branches.iter().map(|&(condition, _)| condition), true, &|compiler, position| {
                branches.get(position).into_iter().for_each(|(_, inner)| compiler.local_behind(inner, local));
            });
        }
    }

    #[inline(never)]
    fn choose(&mut self, choice: &If<PieceBody>, collection: Collection) {
        self.generators += 1;
        self.choice(&mut choice.branches.iter().map(|&(condition, _)| condition), true, &|compiler, position| {
            let body = choice.branches.get(position).map(|(_, body)| body).or(choice.otherwise.as_ref());
            body.into_iter().for_each(|body| compiler.pieces(&body.pieces, collection));
        });
        self.generators -= 1;
    }
}
