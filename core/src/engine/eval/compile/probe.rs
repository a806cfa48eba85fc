//! Evaluates a piece of an expression once more, for the tools that follow a value back to its source.

use foldhash::HashMap;
use indexmap::IndexSet;

use super::Compiler;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::eval::Evaluator;
use crate::engine::eval::bytecode::{Chunk, Op};
use crate::engine::graph::{Node, Role};
use crate::syntax::{ExprId, ExprKind, Seq};

/// An expression; of a chain such as `a.b[0].c`, only the start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Piece {
    pub expr: ExprId,
    /// How many suffixes are left off the end.
    pub dropped: u32,
}

/// What is kept from one probe to the next.
#[derive(Default)]
pub struct Probes {
    /// The number of each piece's chunk, and the first of the constants that hold its locals.
    code: HashMap<Piece, (u32, usize)>,
    /// For each owner, a node that sees the same names and can be evaluated again and again.
    stand_ins: HashMap<NodeId, NodeId>,
}

/// Something that an expression asks of a block without reading a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Inquiry {
    /// Whether it has this field.
    Field(Sym),
    /// Which fields it has.
    Fields,
    /// Whether it has this decorator, and with which arguments.
    Decorator(Sym),
}

/// What one probe found.
pub struct Probe {
    pub value: HeapValue,
    pub reads: Vec<NodeId>,
    pub inquiries: Vec<(BlockId, Inquiry)>,
}

impl From<HeapValue> for Probe {
    fn from(value: HeapValue) -> Self {
        Self { value, reads: Vec::new(), inquiries: Vec::new() }
    }
}

/// The inquiries of the probe that is running. At any other time nothing is kept.
#[derive(Clone, Debug, Default)]
pub struct Inquiries(Option<IndexSet<(BlockId, Inquiry), foldhash::fast::RandomState>>);

impl Inquiries {
    #[inline]
    pub fn note(&mut self, block: BlockId, inquiry: Inquiry) {
        if let Some(all) = &mut self.0 {
            all.insert((block, inquiry));
        }
    }
}

impl Evaluator<'_> {
    /// The value of a piece of the expression of `owner`, and what that depends on.
    ///
    /// `locals` are the parameters and lets around the piece, outermost first; each call must give the same names.
    pub fn probe(&mut self, probes: &mut Probes, piece: Piece, owner: NodeId, locals: &[(Sym, HeapValue)]) -> Probe {
        let (number, first) = *probes.code.entry(piece).or_insert_with(|| self.compile_piece(piece, owner, locals));
        for (constant, &(_, value)) in self.machine.code.constants[first..].iter_mut().zip(locals) {
            *constant = value;
        }
        let found = self.machine.graph[owner];
        let fresh =
            Node::part(found.env, piece.expr, if found.role == Role::Part { found.definition() } else { owner });
        let node = *probes.stand_ins.entry(owner).or_insert_with(|| self.machine.graph.add_node(fresh));
        self.machine.graph[node] = fresh;

        let own_code = self.machine.code.of_expr.insert(piece.expr, number).unwrap_or(0);
        let recorded = self.machine.memo.reads.replace(Default::default());
        // A remembered query would not read its blocks again.
        let queries = std::mem::take(&mut self.machine.memo.eval.queries);
        self.machine.memo.eval.inquiries.0 = Some(IndexSet::default());
        let value = self.machine.force(node);
        let inquiries = self.machine.memo.eval.inquiries.0.take().into_iter().flatten().collect();
        self.machine.memo.eval.queries = queries;
        let reads = std::mem::replace(&mut self.machine.memo.reads, recorded).unwrap_or_default();
        self.machine.code.of_expr.insert(piece.expr, own_code);
        let reads = reads.into_iter().filter(|&(reader, _)| reader == node).map(|(_, read)| read).collect();
        Probe { value, reads, inquiries }
    }

    fn compile_piece(&mut self, piece: Piece, owner: NodeId, locals: &[(Sym, HeapValue)]) -> (u32, usize) {
        let found = self.machine.graph[owner];
        let (start, first) = (self.machine.code.ops.len() as u32, self.machine.code.constants.len());
        self.machine.code.constants.resize(first + locals.len(), HeapValue::Null(None));
        let mut compiler = Compiler::new(&mut self.machine, found.env);
        for (&(name, _), constant) in locals.iter().zip(first as u32..) {
            compiler.emit(Op::Constant(constant), Span::default());
            compiler.emit(Op::Bind, Span::default());
            compiler.bind(name);
        }
        match compiler.tree[piece.expr].kind {
            ExprKind::Postfix(base, all) => {
                compiler.postfix(base, Seq::new(all.start as usize, all.len() - piece.dropped as usize));
            }
            _ => compiler.expr(piece.expr),
        }
        compiler.emit(Op::Return, Span::default());
        self.machine.heap.pin();
        self.machine.code.chunks.push(Chunk { start, end: self.machine.code.ops.len() as u32, ..Chunk::default() });
        (self.machine.code.chunks.len() as u32, first)
    }
}
