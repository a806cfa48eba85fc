//! Compiles calls, fields and indices.

use super::Compiler;
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::base::text::did_you_mean;
use crate::data::heap::HeapValue;
use crate::engine::eval::builtins::{self, Body};
use crate::engine::eval::bytecode::{CallHints, Op};
use crate::engine::eval::iterate::Mode;
use crate::load::{FileId, Own, Uses};
use crate::syntax::layout_slips::hyphenated_field;
use crate::syntax::{Arg, ExprId, ExprKind, Name, Seq, Suffix, SuffixKind};

/// What the code so far has left on the stack.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Left {
    Anything,
    /// A list that nothing else holds.
    NewList,
    /// A string literal without letters or digits.
    Separator,
}

impl Compiler<'_, '_> {
    /// Compiles an argument, and tells what it leaves.
    fn argument(&mut self, id: ExprId) -> Left {
        if let ExprKind::Postfix(base, suffixes) = self.tree[id].kind {
            return self.postfix(base, suffixes);
        }
        self.expr(id);
        if self.is_separator(id) { Left::Separator } else { Left::Anything }
    }

    fn is_separator(&self, id: ExprId) -> bool {
        matches!(self.tree[id].kind, ExprKind::Str(text) if text.len > 0 && !self.machine.heap[text].contains(char::is_alphanumeric))
    }

    #[inline(never)]
    pub(super) fn postfix(&mut self, base: ExprId, suffixes: Seq<Suffix>) -> Left {
        self.chain(base, &self.tree[suffixes])
    }

    fn chain(&mut self, base: ExprId, suffixes: &[Suffix]) -> Left {
        let start = self.tree[base].span;
        let (mut left, rest) = match (self.tree[base].kind, suffixes.first()) {
            (ExprKind::Name(sym), Some(&Suffix { kind: SuffixKind::Call(args), span })) => {
                (self.call(Name { sym, span: start }, None, args, start.to(span)), &suffixes[1..])
            }
            (ExprKind::Name(name), Some(first)) if self.is_self(name, start) && self.own(first, start) => {
                (Left::Anything, &suffixes[1..])
            }
            _ => (self.argument(base), suffixes),
        };
        for suffix in rest {
            left = match suffix.kind {
                SuffixKind::Method(name, args) => self.call(name, Some(left), args, suffix.span),
                _ => self.plain_suffix(suffix, start),
            };
        }
        left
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
                self.emit(Op::Call { arguments: args.len, hints: CallHints::default() }, start.to(suffix.span));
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

    /// Compiles positional arguments, and tells what the first leaves.
    fn arguments(&mut self, args: Seq<Arg>) -> Left {
        self.arguments_with(args, None)
    }

    /// As [`Self::arguments`], where one may be a name that is looked up as if it were `called`.
    fn arguments_with(&mut self, args: Seq<Arg>, called: Option<ExprId>) -> Left {
        let mut first = None;
        for arg in &self.tree[args] {
            match (arg.name, self.tree[arg.value].kind) {
                (Some(name), _) => self.unwanted_name(name),
                (None, ExprKind::Name(name)) if called == Some(arg.value) => {
                    self.is_guarded |= self.guards > 0;
                    self.emit(Op::Callee(name), self.tree[arg.value].span);
                    first = first.or(Some(Left::Anything));
                }
                (None, _) => first = first.or(Some(self.argument(arg.value))),
            }
        }
        first.unwrap_or(Left::Anything)
    }

    /// The built-in that `name` means wherever it is called here.
    pub(super) fn certain_builtin(&self, name: Sym) -> Option<u32> {
        let is_free = self.local(name).is_none() && !self.machine.program.uses(name).any(Uses::LET | Uses::BOUND);
        if let Some(HeapValue::Builtin(number)) = self.machine.resolver_ref().provided_function(name) {
            is_free.then_some(number)
        } else {
            None
        }
    }

    /// In an imported file, the built-in that is passed by name where only a function will do, as in `map(names, upper)`.
    /// As a plain name, it could find data of the entry file.
    #[inline(never)]
    fn function_argument(&self, callee: Sym, receivers: usize, args: Seq<Arg>) -> Option<ExprId> {
        let program = self.machine.program;
        if program.files.len() == 1 {
            return None;
        }
        let HeapValue::Builtin(callee) = self.machine.resolver_ref().provided_function(callee)? else { return None };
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
        let file = program.file_around(span);
        // The command's `-e` lies after all the files.
        let is_imported = file != FileId::ENTRY && program[file].body.span.contains(span);
        (is_imported && self.local(name).is_none() && self.machine.resolver_ref().provided_function(name).is_some())
            .then_some(function.value)
    }

    #[cold]
    fn unwanted_name(&mut self, name: Name) {
        let problem = Problem::new(Code::E050, name.span, "this function takes no named arguments");
        self.fail(
            problem.help("give the value by its position; only `import_table`, `import_data`, `import_raw` and `yaml_decode` have named arguments"),
        );
    }

    /// `name(args)`, or with a `receiver` on the stack `.name(args)`.
    fn call(&mut self, name: Name, receiver: Option<Left>, args: Seq<Arg>, span: Span) -> Left {
        let names: &[&str] = match self.text_of(name.sym) {
            "import_table" => &["path", "separator", "headers", "columns", "encoding", "comment", "decimal"],
            "import_data" => &["path", "stream", "yaml", "encoding"],
            "import_raw" => &["path", "encoding"],
            "yaml_decode" => &["s", "yaml"],
            "json_encode" => &["value", "indent"],
            _ => &[],
        };
        let (arguments, first) = match (receiver, &self.tree[args]) {
            (None, [only]) if self.text_of(name.sym) == "has" && self.has_field(only.value) => (2, Left::Anything),
            (_, list) if !names.is_empty() && list.iter().any(|arg| arg.name.is_some()) => {
                (self.named_arguments(name.sym, names, usize::from(receiver.is_some()), list), Left::Anything)
            }
            _ => {
                let function = self.function_argument(name.sym, usize::from(receiver.is_some()), args);
                let first = self.arguments_with(args, function);
                (args.len + u32::from(receiver.is_some()), receiver.unwrap_or(first))
            }
        };
        let last_is_separator = self.tree[args].last().is_some_and(|last| self.is_separator(last.value));
        let hints = CallHints {
            separator_first: first == Left::Separator && !last_is_separator,
            owns_list: first == Left::NewList,
            updates_total: false,
        };
        self.callee_and_call(name, receiver, Op::Call { arguments, hints }, args.len, span)
    }

    #[inline(never)]
    fn callee_and_call(&mut self, name: Name, receiver: Option<Left>, call: Op, written: u32, span: Span) -> Left {
        let may_be_map = receiver == Some(Left::Anything);
        let method =
            may_be_map.then(|| self.emit(Op::MapMethod { name: name.sym, arguments: written, after: 0 }, span));
        // Each call takes an instruction for each local of its name, so the code can far outgrow the text.
        let locals = self.positions.get(&name.sym).filter(|locals| self.machine.reserve_cells(locals.len()).is_ok());
        let locals = locals.cloned().unwrap_or_default();
        let shortcuts: Vec<u32> =
            locals.iter().rev().map(|&local| self.emit(Op::LocalCallee { local, found: 0 }, name.span)).collect();
        let may_be_bound = self.machine.program.uses(name.sym).any(Uses::LET | Uses::BOUND);
        let fixed = self.machine.resolver_ref().provided_function(name.sym).filter(|_| !may_be_bound);
        match fixed {
            Some(function) => self.constant(function, name.span),
            None => {
                self.is_guarded |= self.guards > 0;
                self.emit(Op::Callee(name.sym), name.span);
            }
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
        let Some((last, before)) = self.tree[suffixes].split_last() else { return false };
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

    /// Puts named arguments in their positions, with null for those left out. The `receivers` are on the stack.
    #[inline(never)]
    fn named_arguments(&mut self, function: Sym, names: &[&str], receivers: usize, args: &[Arg]) -> u32 {
        let (open, mut slots) = (&names[receivers..], vec![None; names.len() - receivers]);
        for (index, arg) in args.iter().enumerate() {
            let written = arg.name.map_or("", |name| self.text_of(name.sym));
            let position =
                if arg.name.is_some() { open.iter().position(|&known| known == written) } else { Some(index) };
            let slot = position.and_then(|position| slots.get_mut(position)).filter(|slot| slot.is_none());
            let Some(slot) = slot else {
                let span = arg.name.map_or(self.tree[arg.value].span, |name| name.span);
                let message = format!("`{}` has no such argument, or is given it twice", self.text_of(function));
                let problem = Problem::new(Code::E050, span, message)
                    .help(format!("after the first, it takes `{}`", names[1..].join("`, `")))
                    .maybe_help(did_you_mean(written, names.iter().copied()));
                self.fail(problem);
                return 1 + receivers as u32;
            };
            *slot = Some(arg.value);
        }
        for slot in slots {
            match slot {
                Some(value) => self.expr(value),
                None => self.constant(HeapValue::Null(None), Span::default()),
            }
        }
        names.len() as u32
    }
}
