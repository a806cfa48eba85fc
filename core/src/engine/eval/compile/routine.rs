//! Code that is compiled before it is needed: all of a program's items, and what a host runs again and again.

use super::Compiler;
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::eval::Evaluator;
use crate::engine::eval::bytecode::{CallHints, Chunk, Op};
use crate::engine::graph::{EnvId, Node, Role};
use crate::syntax::{ExprId, ItemId, ItemKind, LetForm};

/// Compiled code whose first locals are values from the host.
#[derive(Clone, Copy, Debug)]
pub struct Routine {
    /// What it runs as, so that its reads and faults have an owner.
    pub node: NodeId,
    pub(in crate::engine) chunk: Chunk,
}

/// What a [`Routine`] does.
#[derive(Clone, Copy, Debug)]
pub enum RoutineBody<'n> {
    /// Evaluates an expression at the top level, in which these names are the host's values.
    Expression(ExprId, &'n [Sym]),
    /// Calls the function in this `let` with so many of them.
    Call(NodeId, u32),
}

impl Evaluator<'_> {
    pub fn compile_routine(&mut self, body: RoutineBody<'_>) -> Routine {
        let start = self.machine.code.ops.len() as u32;
        let mut compiler = Compiler::new(&mut self.machine, EnvId::ENTRY);
        let (node, span) = match body {
            RoutineBody::Expression(expr, names) => {
                names.iter().for_each(|&name| compiler.bind(name));
                compiler.expr(expr);
                (compiler.machine.node_at_top_level(expr), compiler.tree[expr].span)
            }
            RoutineBody::Call(function, arguments) => {
                let (found, span) = (compiler.machine.graph[function], compiler.machine.name_span(function));
                let ItemKind::Let { value, .. } = compiler.tree[found.item()].kind else { unreachable!("it is a let") };
                (0..arguments).for_each(|local| _ = compiler.emit(Op::Local(local), span));
                compiler.constant(found.value, span);
                compiler.emit(Op::Call { arguments, hints: CallHints::default() }, span);
                let node = Node::part(found.env, value, NodeId::NONE).done(HeapValue::Null(None));
                let node = compiler.machine.graph.add_node(node);
                compiler.machine.note_read_by(node, function);
                (node, span)
            }
        };
        compiler.emit(Op::Return, span);
        let chunk = Chunk { start, end: compiler.here(), is_guarded: compiler.is_guarded, has_totals: false };
        self.machine.heap.pin();
        if let RoutineBody::Expression(expr, _) = body {
            self.machine.code.chunks.push(chunk);
            self.machine.code.of_expr.insert(expr, self.machine.code.chunks.len() as u32);
            if chunk.is_guarded {
                self.machine.resolver().note_guarded(node);
            }
        }
        Routine { node, chunk }
    }

    /// Compiles every attribute, `let` and header. Code belongs to its item, so the nodes here are only stand-ins.
    pub fn compile_items(&mut self) {
        for (item, id) in self.machine.tree.items.iter().zip((0..).map(ItemId)) {
            let node = match item.kind {
                ItemKind::Attribute { value, .. } if self.machine.literal(value).is_some() => continue,
                ItemKind::Attribute { name, .. } => Node::named(Role::Attribute, EnvId::ENTRY, id, name.sym),
                ItemKind::Let { form: LetForm::Partial, .. } => continue,
                ItemKind::Let { name, .. } => Node::named(Role::Let, EnvId::ENTRY, id, name.sym),
                ItemKind::For(_) => Node::unnamed(Role::For, EnvId::ENTRY, id),
                ItemKind::If(_) => Node::unnamed(Role::If, EnvId::ENTRY, id),
                _ => continue,
            };
            let node = self.machine.graph.add_node(node);
            self.compile(node, self.machine.program.module_at(item.span));
            self.machine.graph.nodes.pop();
        }
    }
}
