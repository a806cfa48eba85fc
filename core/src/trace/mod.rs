//! Follows one part of a value back to the text that made it.
//!
//! Evaluation records nothing for this. A *term* is something that has a value: a node, a block, or an expression with
//! the locals around it. Its [`Form`] says in one step how that value is put together from other terms. Forms are worked
//! out on demand, and every value comes from the evaluator, so nothing here computes what a document means.

mod calls;
mod collections;
mod defaults;
mod expressions;
mod faults;
mod files;
mod form;
mod masking;
mod modules;
mod nodes;
mod origin;
mod public_names;
mod secrecy;
mod values;

use std::rc::Rc;

use foldhash::HashMap;

pub use collections::Giver;
pub use faults::place_faulty_parts;
pub use form::{At, Form, Join, Key, Member, Operation, Share};
pub use values::hash_of;

use crate::base::source::Span;
use crate::base::text::Sym;
use crate::check::Secrets;
use crate::data::heap::{BlockId, HeapValue, List, MapRef, NodeId};
use crate::engine::Machine;
use crate::engine::eval::builtins::ReadAs;
use crate::engine::eval::{Piece, Probe, Probes};
use crate::engine::graph::EnvId;
use crate::syntax::{ExprId, ExprKind, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TermId(u32);

/// What a term stands for.
#[derive(Clone, Copy, Debug)]
pub enum Source {
    Node(NodeId),
    Block,
    Expr(Piece, Scope),
    /// A step that has no text of its own, such as one turn of a loop. It is made with its form.
    Implied,
}

/// What the names in an expression mean.
#[derive(Clone, Copy, Debug)]
pub struct Scope {
    /// The node whose expression it is part of.
    owner: NodeId,
    /// The innermost local, as a position in [`Tracer::locals`].
    last_local: Option<u32>,
    /// How many calls of lambdas led here.
    calls: u32,
}

impl Scope {
    fn of(owner: NodeId) -> Self {
        Self { owner, last_local: None, calls: 0 }
    }
}

/// A lambda's parameter, or a `let` or loop variable inside an expression.
#[derive(Clone, Copy)]
struct Local {
    name: Sym,
    term: TermId,
    previous: Option<u32>,
}

struct Term {
    source: Source,
    span: Option<Span>,
    form: Option<Rc<Form>>,
    value: Option<HeapValue>,
}

/// The memory that a term counts as, with its form and what is remembered about it.
const TERM_BYTES: usize = 128;

/// The terms of one evaluated document.
pub struct Tracer<'m, 'a> {
    pub machine: &'m mut Machine<'a>,
    pub secrets: Secrets,
    probes: Probes,
    terms: Vec<Term>,
    locals: Vec<Local>,
    of_node: HashMap<NodeId, TermId>,
    of_block: HashMap<BlockId, TermId>,
    /// For each kind, a node for those of its blocks that are output.
    shown_kinds: HashMap<NodeId, NodeId>,
    fingerprints: HashMap<(List, Option<MapRef>), u64>,
    taken: HashMap<TermId, origin::Taken>,
    /// For an operation that only moves values, the parts of its inputs.
    moved: HashMap<TermId, Rc<origin::Parts>>,
    /// For a key that `keys` or `entries` gave, the entry that has it.
    entry_of_key: HashMap<TermId, At>,
    /// The name of each argument that has one.
    labels: HashMap<TermId, Sym>,
    /// The term of each default that a map's other fields give, by the part that it is.
    computed_defaults: HashMap<At, TermId>,
    /// The type of the parameter that has completed each argument, and where that type is written.
    completed: HashMap<TermId, (&'a Type, EnvId)>,
    secrecy: HashMap<At, bool>,
    data_files: HashMap<(String, ReadAs), Rc<files::DataFile>>,
}

impl<'m, 'a> Tracer<'m, 'a> {
    pub fn new(machine: &'m mut Machine<'a>) -> Self {
        Self {
            secrets: Secrets::of(machine),
            machine,
            probes: Probes::default(),
            terms: Vec::new(),
            locals: Vec::new(),
            of_node: HashMap::default(),
            of_block: HashMap::default(),
            shown_kinds: HashMap::default(),
            fingerprints: HashMap::default(),
            taken: HashMap::default(),
            moved: HashMap::default(),
            entry_of_key: HashMap::default(),
            labels: HashMap::default(),
            computed_defaults: HashMap::default(),
            completed: HashMap::default(),
            secrecy: HashMap::default(),
            data_files: HashMap::default(),
        }
    }

    /// Counts some work, and tells whether the limits allow more.
    pub fn may_work(&mut self, steps: usize) -> bool {
        !self.machine.is_exhausted() && self.machine.spend(steps).and_then(|()| self.machine.reserve(0)).is_ok()
    }

    fn add(&mut self, term: Term) -> TermId {
        self.machine.count_bytes(TERM_BYTES);
        self.terms.push(term);
        TermId(self.terms.len() as u32 - 1)
    }

    /// The term of the document's result.
    pub fn result(&mut self) -> TermId {
        match self.machine.program.expression.map(|expression| self.machine.node_at_top_level(expression)) {
            Some(node) => self.node(node),
            None => self.block(BlockId::ROOT),
        }
    }

    pub fn node(&mut self, node: NodeId) -> TermId {
        if let Some(&known) = self.of_node.get(&node) {
            return known;
        }
        let span = self.span_of_node(node);
        let term = self.add(Term { source: Source::Node(node), span, form: None, value: None });
        *self.of_node.entry(node).or_insert(term)
    }

    pub fn block(&mut self, block: BlockId) -> TermId {
        if let Some(&known) = self.of_block.get(&block) {
            return known;
        }
        let span = (self.machine.graph()[block].parent != BlockId::NONE).then(|| self.machine.block_span(block));
        let (form, value) = (Some(Rc::new(Form::Block(block))), Some(HeapValue::Block(block)));
        let term = self.add(Term { source: Source::Block, span, form, value });
        *self.of_block.entry(block).or_insert(term)
    }

    fn expr(&mut self, expr: ExprId, scope: Scope) -> TermId {
        self.piece(Piece { expr, dropped: 0 }, self.machine.tree[expr].span, scope)
    }

    fn piece(&mut self, piece: Piece, span: Span, scope: Scope) -> TermId {
        self.add(Term { source: Source::Expr(piece, scope), span: Some(span), form: None, value: None })
    }

    /// An expression that is written directly in a node.
    pub fn expr_of(&mut self, expr: ExprId, owner: NodeId) -> TermId {
        self.expr(expr, Scope::of(owner))
    }

    fn implied(&mut self, form: Form, value: Option<HeapValue>, span: Option<Span>) -> TermId {
        self.add(Term { source: Source::Implied, span, form: Some(Rc::new(form)), value })
    }

    /// One entry or element of a term.
    pub fn part(&mut self, from: TermId, key: Key) -> TermId {
        let whole = self.value(from);
        let value = self.step(whole, key).unwrap_or(HeapValue::Null(None));
        self.implied(Form::Pick { from, key, by: None }, Some(value), None)
    }

    fn bind(&mut self, scope: Scope, name: Sym, term: TermId) -> Scope {
        self.locals.push(Local { name, term, previous: scope.last_local });
        Scope { last_local: Some(self.locals.len() as u32 - 1), ..scope }
    }

    /// Innermost first.
    fn locals_of(&self, scope: Scope) -> impl Iterator<Item = Local> {
        let at = |position: Option<u32>| position.map(|position| self.locals[position as usize]);
        std::iter::successors(at(scope.last_local), move |local| at(local.previous))
    }

    pub fn source(&self, term: TermId) -> Source {
        self.terms[term.0 as usize].source
    }

    /// Where a term is written, if anywhere.
    pub fn span(&self, term: TermId) -> Option<Span> {
        self.terms[term.0 as usize].span
    }

    pub fn form(&mut self, term: TermId) -> Rc<Form> {
        if let Some(known) = &self.terms[term.0 as usize].form {
            return known.clone();
        }
        let form = match self.source(term) {
            Source::Node(node) => self.form_of_node(node),
            Source::Expr(piece, scope) => self.form_of_expr(term, piece, scope),
            Source::Block | Source::Implied => Form::Written,
        };
        self.terms[term.0 as usize].form.insert(Rc::new(form)).clone()
    }

    /// [`HeapValue::Error`] for a term that has none of its own, such as the body of a loop.
    pub fn value(&mut self, term: TermId) -> HeapValue {
        if let Some(known) = self.terms[term.0 as usize].value {
            return known;
        }
        let value = match self.source(term) {
            Source::Node(node) => self.machine.force(node),
            Source::Expr(piece, scope) => self.evaluate(piece, scope).value,
            Source::Block | Source::Implied => HeapValue::Error,
        };
        *self.terms[term.0 as usize].value.insert(value)
    }

    fn evaluate(&mut self, piece: Piece, scope: Scope) -> Probe {
        if let Some(literal) = self.machine.literal(piece.expr) {
            return literal.into();
        }
        if let ExprKind::Name(name) = self.machine.tree[piece.expr].kind
            && let Some(target) =
                self.meaning(name, scope).filter(|&target| matches!(self.source(target), Source::Node(_)))
        {
            return self.value(target).into();
        }
        // Outermost first, so that each finds those before it known, and a long run of lets takes no stack.
        let locals: Vec<Local> = self.locals_of(scope).collect();
        let locals: Vec<_> = locals.iter().rev().map(|local| (local.name, self.value(local.term))).collect();
        self.machine.evaluator().probe(&mut self.probes, piece, scope.owner, &locals)
    }
}
