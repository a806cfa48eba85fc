//! Compiles calls, fields and indices.

use std::num::NonZeroU32;

use super::Compiler;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::HeapValue;
use crate::engine::eval::builtins::{self, Body};
use crate::engine::eval::bytecode::{CallHints, Op, Relation};
use crate::engine::eval::iterate::Mode;
use crate::load::{Own, Uses};
use crate::syntax::layout_slips::hyphenated_field;
use crate::syntax::{Arg, Expr, ExprId, ExprKind, Name, Seq, Suffix, SuffixKind};

/// What the code so far has left on the stack.
#[derive(Clone, Copy)]
pub(super) enum Left {
    Anything,
    /// A list that nothing else holds.
    NewList,
    /// Such a list that `map` and `filter` have made from a `range`. The instruction at `start` does nothing yet.
    Range {
        start: u32,
        bounds: Seq<Arg>,
    },
    /// What a `let` of this name holds, or what `map` and `filter` have made of that. Every run comes this way.
    Named {
        name: ExprId,
        is_new_list: bool,
    },
    /// A string literal without letters or digits.
    Separator,
}

impl Left {
    pub(super) fn is_new_list(self) -> bool {
        matches!(self, Self::NewList | Self::Range { .. } | Self::Named { is_new_list: true, .. })
    }
}

impl Compiler<'_, '_> {
    /// Compiles an argument, and tells what it leaves.
    pub(super) fn argument(&mut self, id: ExprId) -> Left {
        match self.tree[id].kind {
            ExprKind::Postfix(base, suffixes) => return self.postfix(base, suffixes),
            ExprKind::Name(name) if self.may_start_chain(name) => return self.start_of_chain(id),
            _ => {}
        }
        self.expr(id);
        if self.is_separator(id) { Left::Separator } else { Left::Anything }
    }

    fn is_separator(&self, id: ExprId) -> bool {
        self.tree.is_separator(id, &self.machine.heap.texts)
    }

    #[inline(never)]
    pub(super) fn postfix(&mut self, base: ExprId, suffixes: Seq<Suffix>) -> Left {
        self.chain(base, suffixes)
    }

    fn chain(&mut self, base: ExprId, run: Seq<Suffix>) -> Left {
        let (start, suffixes, code) = (self.tree[base].span, &self.tree[run], self.here());
        let mut site = self.invariant_prefix(base, suffixes).map(|length| (self.open_site(base), length));
        let qualified = self.qualified(base, run);
        let (mut left, rest) = match (self.tree[base].kind, suffixes.first()) {
            _ if qualified > 0 => (Left::Anything, &suffixes[qualified..]),
            (ExprKind::Name(sym), Some(&Suffix { kind: SuffixKind::Call(args), span })) => {
                (self.call(Name { sym, span: start }, None, args, start.to(span), code), &suffixes[1..])
            }
            (ExprKind::Name(name), Some(first)) if self.is_self(name, start) && self.own(first, start) => {
                (Left::Anything, &suffixes[1..])
            }
            _ => (self.argument(base), suffixes),
        };
        for (suffix, done) in rest.iter().zip(suffixes.len() - rest.len()..) {
            site.take_if(|(_, length)| *length <= done).into_iter().for_each(|(site, _)| self.close_site(site));
            left = match suffix.kind {
                SuffixKind::Method(name, args) => self.call(name, Some(left), args, suffix.span, code),
                _ => self.plain_suffix(suffix, start),
            };
        }
        site.into_iter().for_each(|(site, _)| self.close_site(site));
        left
    }

    /// Compiles `net.port` or `net.f(x)`, if that is how a chain starts, and tells how many suffixes that takes.
    #[inline(never)]
    fn qualified(&mut self, base: ExprId, run: Seq<Suffix>) -> usize {
        let Expr { kind: ExprKind::Name(sym), span } = self.tree[base] else { return 0 };
        let path = self.machine.program.qualified(Name { sym, span }, &self.tree[run]);
        let Some(path) = path.filter(|_| self.local(sym).is_none()) else { return 0 };
        let last = &self.tree[run][path.suffixes - 1];
        self.is_guarded |= self.guards > 0;
        self.machine.code.qualified.push((Name { sym, span }, path, Seq::new(run.start as usize, path.suffixes)));
        self.emit(Op::Qualified(self.machine.code.qualified.len() as u32 - 1), span.to(path.member.span));
        if let SuffixKind::Method(..) = last.kind {
            self.plain_suffix(last, span);
        }
        path.suffixes
    }

    /// The hints of a call that say only which of its arguments have names.
    fn hints_for(&mut self, args: Seq<Arg>) -> CallHints {
        let has_names = self.tree[args].last().is_some_and(|last| last.name.is_some());
        self.machine.code.named_calls.extend(has_names.then_some(args));
        CallHints {
            names: NonZeroU32::new(self.machine.code.named_calls.len() as u32).filter(|_| has_names),
            ..CallHints::default()
        }
    }

    fn plain_suffix(&mut self, suffix: &Suffix, start: Span) -> Left {
        match suffix.kind {
            SuffixKind::Field(name) => {
                if let Some(written) = hyphenated_field(self.machine.sources, name.span) {
                    self.emit(Op::NoteHyphenatedKey, written);
                }
                self.emit(Op::Field(name.sym), name.span);
            }
            SuffixKind::Index(index) => self.unary(index, Op::Index, start.to(suffix.span)),
            SuffixKind::Call(args) | SuffixKind::Method(_, args) => {
                self.arguments(args);
                self.emit(Op::Raise(args.len), suffix.span);
                let hints = self.hints_for(args);
                self.emit(Op::Call { arguments: args.len, hints }, start.to(suffix.span));
            }
        }
        Left::Anything
    }

    /// Compiles `self.kind` and the like, if that is what this is.
    #[inline(never)]
    fn own(&mut self, suffix: &Suffix, start: Span) -> bool {
        let Some((_, own)) = Own::of_suffix(suffix, &self.machine.heap.texts) else { return false };
        if let SuffixKind::Method(_, args) = suffix.kind {
            self.arguments(args);
        }
        self.emit(Op::Own(own), start.to(suffix.span));
        true
    }

    /// Compiles arguments in the order that they are written, and tells what the first leaves.
    fn arguments(&mut self, args: Seq<Arg>) -> Left {
        self.arguments_with(args, None)
    }

    /// As [`Self::arguments`], where one may be a name that is looked up as if it were `called`.
    fn arguments_with(&mut self, args: Seq<Arg>, called: Option<ExprId>) -> Left {
        let mut first = None;
        for arg in &self.tree[args] {
            let start = self.here();
            match self.tree[arg.value].kind {
                ExprKind::Name(name) if called == Some(arg.value) => {
                    // It is called only if the list has an element.
                    self.guards += 1;
                    self.callee(Name { sym: name, span: self.tree[arg.value].span });
                    self.guards -= 1;
                    first = first.or(Some(Left::Anything));
                }
                _ => first = first.or(Some(self.argument(arg.value))),
            }
            self.last_argument = start;
        }
        first.unwrap_or(Left::Anything)
    }

    /// The built-in that `name` means wherever it is called here.
    pub(super) fn certain_builtin(&self, name: Sym) -> Option<u32> {
        let is_free = self.local(name).is_none()
            && !self.is_own_name(name)
            && !self.machine.program.uses(name).any(Uses::LET | Uses::BOUND);
        if let Some(HeapValue::Builtin(number)) = self.machine.resolver_ref().provided_function(name, self.module) {
            is_free.then_some(number)
        } else {
            None
        }
    }

    /// In an imported file, the built-in that is passed by name where only a function will do, as in `map(names, upper)`.
    /// As a plain name, it could find data of the entry file. A lambda that passes itself is in the same position.
    #[inline(never)]
    fn function_argument(&self, callee: Sym, receivers: usize, args: Seq<Arg>) -> Option<ExprId> {
        let program = self.machine.program;
        if program.files.len() == 1 && self.recursive.is_empty() {
            return None;
        }
        let HeapValue::Builtin(callee) = self.machine.resolver_ref().provided_function(callee, self.module)? else {
            return None;
        };
        let is_data = |arg: &Arg| {
            matches!(
                self.tree[arg.value].kind,
                ExprKind::Map(_) | ExprKind::List(_) | ExprKind::Str(_) | ExprKind::Int(_)
            )
        };
        let function = match (builtins::get(callee).body, self.tree[args].get(1 - receivers..)?) {
            (Body::Iterating(Mode::Reduce), [start, function] | [function, start]) if is_data(start) => function,
            (Body::Iterating(_), [function]) => function,
            _ => return None,
        };
        let ExprKind::Name(name) = self.tree[function.value].kind else { return None };
        let span = self.tree[function.value].span;
        let is_imported = program[program.file_of_text(span)].position > 0;
        let is_built_in = is_imported && self.machine.resolver_ref().provided_function(name, self.module).is_some();
        (self.local(name).is_none() && (is_built_in || self.is_own_name(name))).then_some(function.value)
    }

    fn callee(&mut self, name: Name) {
        if !self.own_name(name.sym, true, name.span) {
            self.is_guarded |= self.guards > 0;
            self.emit(Op::Callee(name.sym), name.span);
        }
    }

    /// `name(args)`, or with a `receiver` on the stack `.name(args)`. The code of its chain starts at `code`.
    fn call(&mut self, name: Name, receiver: Option<Left>, args: Seq<Arg>, span: Span, code: u32) -> Left {
        let (arguments, first) = match (receiver, &self.tree[args]) {
            (None, [only]) if self.text_of(name.sym) == "has" && only.name.is_none() && self.has_field(only.value) => {
                (2, Left::Anything)
            }

            _ => {
                let function = self.function_argument(name.sym, usize::from(receiver.is_some()), args);
                let first = self.arguments_with(args, function);
                let count = args.len + u32::from(receiver.is_some());
                let is_membership = matches!(self.text_of(name.sym), "contains" | "has")
                    && count == 2
                    && self.tree[args].iter().all(|arg| arg.name.is_none());
                if is_membership && self.certain_builtin(name.sym).is_some() {
                    self.watch_test(Relation::Holds, code, self.last_argument);
                }
                (count, receiver.unwrap_or(first))
            }
        };
        let last_is_separator = self.tree[args].last().is_some_and(|last| self.is_separator(last.value));
        let hints = CallHints {
            separator_first: matches!(first, Left::Separator) && !last_is_separator,
            owns_list: first.is_new_list(),
            ..self.hints_for(args)
        };
        let call = Op::Call { arguments, hints };
        match first {
            _ if receiver.is_none() && self.text_of(name.sym) == "range" => self.call_range(name, call, args, span),
            Left::Range { .. } | Left::Named { .. } => self.call_in_chain(name, receiver, call, args, span, first),
            _ => self.callee_and_call(name, receiver, call, args.len, span),
        }
    }

    #[inline(never)]
    pub(super) fn callee_and_call(
        &mut self,
        name: Name,
        receiver: Option<Left>,
        call: Op,
        written: u32,
        span: Span,
    ) -> Left {
        let may_be_map = matches!(receiver, Some(Left::Anything | Left::Named { is_new_list: false, .. }));
        let method =
            may_be_map.then(|| self.emit(Op::MapMethod { name: name.sym, arguments: written, after: 0 }, span));
        // Each call takes an instruction for each local of its name, so the code can far outgrow the text.
        let locals = self.positions.get(&name.sym).filter(|locals| self.machine.reserve_cells(locals.len()).is_ok());
        let locals = locals.cloned().unwrap_or_default();
        let shortcuts: Vec<u32> =
            locals.iter().rev().map(|&local| self.emit(Op::LocalCallee { local, found: 0 }, name.span)).collect();
        let may_be_bound =
            self.machine.program.uses(name.sym).any(Uses::LET | Uses::BOUND) || self.is_own_name(name.sym);
        let fixed = self.machine.resolver_ref().provided_function(name.sym, self.module).filter(|_| !may_be_bound);
        match fixed {
            Some(function) => self.constant(function, name.span),
            None => self.callee(name),
        }
        shortcuts.iter().for_each(|&shortcut| self.land(shortcut));
        self.emit(call, span);
        method.into_iter().for_each(|method| self.land(method));
        let builds_list = matches!(fixed, Some(HeapValue::Builtin(number)) if builtins::gives_new_list(number));
        if builds_list && !may_be_map && shortcuts.is_empty() { Left::NewList } else { Left::Anything }
    }

    /// Compiles the `x.name` of `has(x.name)` as the two arguments `x` and `"name"`, if that is what it is.
    #[inline(never)]
    fn has_field(&mut self, argument: ExprId) -> bool {
        let ExprKind::Postfix(base, suffixes) = self.tree[argument].kind else { return false };
        let Some(last) = self.tree[suffixes].last() else { return false };
        let before = Seq::new(suffixes.start as usize, suffixes.len() - 1);
        match last.kind {
            SuffixKind::Field(name) => {
                self.chain(base, before);
                self.constant(HeapValue::Symbol(name.sym), name.span);
            }
            SuffixKind::Index(key) => {
                self.chain(base, before);
                self.expr(key);
            }
            _ => return false,
        }
        true
    }
}
