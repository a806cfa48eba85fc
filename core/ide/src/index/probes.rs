//! Expressions that the document does not have, added to its tree so that the evaluator can be asked about a part of
//! another expression.
//!
//! The `a.b` of `a.b.c` can be evaluated on its own. The `s.port` of `[for s in servers { s.port + 1 }]` cannot, as it
//! needs `s`. Its probe is `[for s in servers { s.port }]`, which gives every value that it took.

use super::build::IndexBuilder;
use crate::base::source::Span;
use crate::syntax::{
    Collection, Comprehension, ComprehensionId, Expr, ExprId, ExprKind, For, If, Local, Name, Piece, PieceBody,
    PieceKind, Seq, Suffix,
};

/// A probe repeats all that encloses its expression, so there are none deeper in than this.
const MOST_ENCLOSURES: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Probe {
    /// It gives the value.
    Single(ExprId),
    /// It gives a list of the values.
    Repeated(ExprId),
}

/// Something around an expression that binds a local for it, or decides whether it is evaluated.
#[derive(Clone, Copy)]
pub enum Enclosure {
    For {
        item: Name,
        index: Option<Name>,
        list: ExprId,
    },
    /// The condition, and the value that it has there.
    If(ExprId, bool),
    Let(Local),
    /// Nothing tells what its arguments will be, so no local in it can be probed.
    Lambda,
}

/// What is to be appended to the tree's arenas.
#[derive(Default)]
pub struct Additions {
    pub exprs: Vec<Expr>,
    pub comprehensions: Vec<Comprehension>,
}

impl IndexBuilder<'_> {
    fn add_expr(&mut self, kind: ExprKind, span: Span) -> ExprId {
        self.additions.exprs.push(Expr { kind, span });
        ExprId((self.tree.exprs.len() + self.additions.exprs.len() - 1) as u32)
    }

    /// The probe of `base` with these suffixes.
    pub fn probe_chain(&mut self, base: ExprId, suffixes: Seq<Suffix>, uses_locals: bool) -> Option<Probe> {
        let span = self.tree[suffixes].last().map_or(self.tree[base].span, |last| self.tree[base].span.to(last.span));
        let chain = if suffixes.is_empty() { base } else { self.add_expr(ExprKind::Postfix(base, suffixes), span) };
        if uses_locals { self.enclosed(chain, span) } else { Some(Probe::Single(chain)) }
    }

    /// Records how to get the values of a local, which one of the enclosures binds.
    pub fn probe_local(&mut self, name: Name) {
        let mention = self.add_expr(ExprKind::Name(name.sym), name.span);
        if let Some(probe) = self.enclosed(mention, name.span) {
            self.index.local_probes.insert(name.span, probe);
        }
    }

    fn enclosed(&mut self, expr: ExprId, span: Span) -> Option<Probe> {
        if self.enclosures.len() > MOST_ENCLOSURES {
            return None;
        }
        let body = |pieces| PieceBody { pieces, span };
        let mut pieces = vec![Piece { kind: PieceKind::Element(expr), span }];
        // A `let` can stand only in a body, so all is put in that of an `if true`.
        let always = Enclosure::If(self.add_expr(ExprKind::Bool(true), span), true);
        for &enclosure in self.enclosures.iter().rev().chain([&always]) {
            let kind = match enclosure {
                Enclosure::Lambda => return None,
                Enclosure::Let(local) => PieceKind::Let(local),
                Enclosure::For { item, index, list } => {
                    PieceKind::For(Box::new(For { item, index, list, body: body(std::mem::take(&mut pieces)) }))
                }
                Enclosure::If(condition, holds) => {
                    let (inner, empty) = (body(std::mem::take(&mut pieces)), body(Vec::new()));
                    let (then, otherwise) = if holds { (inner, empty) } else { (empty, inner) };
                    PieceKind::If(Box::new(If { branches: vec![(condition, then)], otherwise: Some(otherwise) }))
                }
            };
            pieces.insert(0, Piece { kind, span });
        }
        let id = ComprehensionId((self.tree.comprehensions.len() + self.additions.comprehensions.len()) as u32);
        self.additions.comprehensions.push(Comprehension { collection: Collection::List, pieces });
        Some(Probe::Repeated(self.add_expr(ExprKind::Comprehension(id), span)))
    }
}
