//! Compiles lambdas, with their defaults, their types and their calls of themselves.

use super::Compiler;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::engine::eval::bytecode::{Lambda, Op, OwnName};
use crate::syntax::{Expr, ExprId, ExprKind, Name, Param};

/// A lambda that is being compiled, and that a `let` holds.
pub(super) struct Recursive {
    name: Sym,
    lambda: u32,
    /// How many conditions and lambdas lie around its body.
    guards: (u32, u64),
}

impl Compiler<'_, '_> {
    pub(super) fn value_of_let(&mut self, name: Sym, value: ExprId) {
        let inner = self.without_brackets(value);
        if matches!(self.tree[inner].kind, ExprKind::Lambda(..)) {
            self.lambda(inner, Some(name))
        } else {
            self.expr(value)
        }
    }

    pub(super) fn is_own_name(&self, name: Sym) -> bool {
        self.recursive.iter().any(|around| around.name == name)
    }

    /// Compiles a name if it is that of a lambda around it. The lambda's captures are the first locals of any frame
    /// in it, so it can be made again.
    #[inline]
    pub(super) fn own_name(&mut self, name: Sym, is_callee: bool, span: Span) -> bool {
        let Some(around) = self.recursive.iter().rfind(|around| around.name == name) else { return false };
        let (lambda, is_conditional) = (around.lambda, (self.guards, self.generators) != around.guards);
        self.machine.code.lambdas[lambda as usize].is_recursive = true;
        self.emit(Op::Closure(lambda), span);
        self.emit(Op::OwnName(OwnName { name, is_callee, is_conditional }), span);
        true
    }

    #[inline(never)]
    pub(super) fn lambda(&mut self, id: ExprId, name: Option<Sym>) {
        let Expr { kind: ExprKind::Lambda(params, body), span } = self.tree[id] else { unreachable!("it is a lambda") };
        let may_search = params.len == 1 && self.tree.signature_of(body).is_none();
        if may_search {
            self.open_loop(self.locals.len());
        }
        let lambda = self.function(&self.tree[params], body, span, name);
        self.machine.code.lambdas[lambda as usize].search = may_search.then(|| self.close_loop(body)).flatten();
        self.machine.code.lambdas[lambda as usize].expr = id.0;
    }

    /// Compiles a lambda, or the body of a loop as one, and gives its number.
    #[inline(never)]
    pub(super) fn function(&mut self, params: &[Name], body: ExprId, span: Span, name: Option<Sym>) -> u32 {
        let (over, captures) = (self.emit(Op::Jump(0), span), self.locals.len() as u32);
        let (signature, lambda) = (self.tree.signature_of(body), self.machine.code.lambdas.len() as u32);
        self.machine.code.lambdas.push(Lambda::default());
        self.guards += 1;
        self.recursive.extend(name.map(|name| Recursive { name, lambda, guards: (self.guards, self.generators) }));
        match signature {
            Some(signature) => self.signature(signature, body),
            None => params.iter().for_each(|param| self.bind(param.sym)),
        }
        self.unary(body, Op::Return, span);
        if let ([total, _], None) = (params, signature) {
            self.mark_updates_of_total(body, total.sym, over);
        }
        self.recursive.truncate(self.recursive.len() - usize::from(name.is_some()));
        self.guards -= 1;
        self.unbind(params.len());
        self.land(over);
        self.machine.code.lambdas[lambda as usize] = Lambda {
            start: over + 1,
            length: self.here() - over,
            params: params.len() as u32,
            captures,
            is_closed: self.is_closed(over, captures),
            ..self.machine.code.lambdas[lambda as usize]
        };
        self.emit(Op::Closure(lambda), span);
        lambda
    }

    /// Binds the parameters one by one, so that a default sees only those before it.
    #[inline(never)]
    fn signature(&mut self, params: &[Param], body: ExprId) {
        let first = self.locals.len() as u32;
        self.locals.extend(params.iter().map(|param| param.name.sym));
        for (param, position) in params.iter().zip(0..) {
            let local = first + position;
            if let Some(default) = param.default {
                let given = self.emit(Op::IfGiven { local, end: 0 }, param.name.span);
                self.guards += 1;
                self.unary(default, Op::Store(local), param.name.span);
                self.guards -= 1;
                self.land(given);
            }
            if param.ty.is_some() {
                for op in [Op::Local(local), Op::ExpectArgument(body, position), Op::Store(local)] {
                    self.emit(op, param.name.span);
                }
            }
            self.positions.entry(param.name.sym).or_default().push(local);
        }
    }
}
