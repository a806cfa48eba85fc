//! Evaluates a piece of an expression once more, for the tools that follow a value back to its source.

use foldhash::HashMap;

use super::Compiler;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::Machine;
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

impl Machine<'_> {
    /// The value of a piece of the expression of `owner`, and the nodes that it reads.
    ///
    /// `locals` are the parameters and lets around the piece, outermost first; each call must give the same names.
    pub fn probe(
        &mut self,
        probes: &mut Probes,
        piece: Piece,
        owner: NodeId,
        locals: &[(Sym, HeapValue)],
    ) -> (HeapValue, Vec<NodeId>) {
        let (number, first) = *probes.code.entry(piece).or_insert_with(|| self.compile_piece(piece, locals));
        for (constant, &(_, value)) in self.code.constants[first..].iter_mut().zip(locals) {
            *constant = value;
        }
        let found = self.graph[owner];
        let fresh =
            Node::part(found.env, piece.expr, if found.role == Role::Part { found.definition() } else { owner });
        let node = *probes.stand_ins.entry(owner).or_insert_with(|| self.graph.add_node(fresh));
        self.graph[node] = fresh;

        let own_code = self.code.of_expr.insert(piece.expr, number).unwrap_or(0);
        let recorded = self.memo.reads.replace(Default::default());
        // A remembered query would not read its blocks again.
        let queries = std::mem::take(&mut self.memo.eval.queries);
        let value = self.force(node);
        self.memo.eval.queries = queries;
        let reads = std::mem::replace(&mut self.memo.reads, recorded).unwrap_or_default();
        self.code.of_expr.insert(piece.expr, own_code);
        (value, reads.into_iter().filter(|&(reader, _)| reader == node).map(|(_, read)| read).collect())
    }

    fn compile_piece(&mut self, piece: Piece, locals: &[(Sym, HeapValue)]) -> (u32, usize) {
        let (start, first) = (self.code.ops.len() as u32, self.code.constants.len());
        self.code.constants.resize(first + locals.len(), HeapValue::Null);
        let mut compiler = Compiler::new(self);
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
        self.heap.pin();
        self.code.chunks.push(Chunk { start, end: self.code.ops.len() as u32, is_guarded: false });
        (self.code.chunks.len() as u32, first)
    }
}
