//! Compiles a plan: the expressions of many nodes as one piece of code, in which their names are locals and constants.

use super::Compiler;
use super::comprehensions::UNNAMED;
use crate::base::source::Span;
use crate::base::text::{Str, Sym};
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::eval::Evaluator;
use crate::engine::eval::bytecode::{Op, Sought};
use crate::engine::graph::EnvId;
use crate::load::{Own, Uses};
use crate::syntax::ExprId;

/// Where a plan has a value.
#[derive(Clone, Copy, Debug)]
pub enum Source {
    /// It is the same for every block.
    Constant(HeapValue),
    Local(u32),
}

impl Source {
    pub fn local(self) -> Option<u32> {
        if let Self::Local(local) = self { Some(local) } else { None }
    }
}

/// A piece of a plan.
pub enum Line {
    Op(Op),
    Push(Source),
    /// A node's code, where there are so many locals. With each name goes whether it is called.
    Code {
        node: NodeId,
        locals: u32,
        names: Vec<(Sym, bool, Source)>,
        has_blanks: bool,
        /// See [`Op::RefAround`].
        refs_from: Option<u32>,
    },
}

impl Evaluator<'_> {
    fn ops_of(&mut self, node: NodeId) -> std::ops::Range<usize> {
        let chunk = self.chunk_of(node);
        chunk.start as usize..chunk.end as usize
    }

    pub(in crate::engine) fn is_one_name(&mut self, node: NodeId) -> bool {
        let ops = self.ops_of(node);
        matches!(self.machine.code.ops[ops], [Op::Name(_) | Op::Slot(..) | Op::Variable(_), Op::Return])
    }

    /// Whether a node's code gives the same wherever its names, `ref`s and `self` do. A query in an instance does not.
    pub(in crate::engine) fn needs_only_names(&mut self, node: NodeId, is_in_instance: bool) -> bool {
        let (ops, program, tree) = (self.ops_of(node), self.machine.program, self.machine.tree);
        self.machine.code.ops[ops].iter().all(|op| match *op {
            Op::OwnName(_) => false,
            Op::Query(query, _) => !is_in_instance && tree[tree[query].path].iter().all(|step| step.id.is_none()),
            Op::Qualified(number) => {
                let (alias, path, _) = self.machine.code.qualified[number as usize];
                !program.uses(alias.sym).any(Uses::LET | Uses::PARTIAL_LET | Uses::BOUND | Uses::ATTRIBUTE)
                    && program[path.module].exports.contains_key(&path.member.sym)
            }
            _ => true,
        })
    }

    /// What each `ref` in a node's code looks for.
    pub(in crate::engine) fn refs_in(&mut self, node: NodeId) -> Vec<Sought> {
        let ops = self.ops_of(node);
        self.machine.code.ops[ops].iter().filter_map(sought_by).collect()
    }

    /// What a node's code asks of `self`.
    pub(in crate::engine) fn owns_in(&mut self, node: NodeId) -> Vec<Own> {
        let ops = self.ops_of(node);
        self.machine.code.ops[ops]
            .iter()
            .filter_map(|op| if let Op::Own(own) = *op { Some(own) } else { None })
            .collect()
    }

    /// For each instruction in a node's code that `is_start`, the fields that are at once read from its value.
    pub(in crate::engine) fn paths_after(&mut self, node: NodeId, is_start: &dyn Fn(Op) -> bool) -> Vec<Vec<Sym>> {
        let (ops, code) = (self.ops_of(node), &self.machine.code);
        ops.filter(|&position| is_start(code.ops[position]))
            .map(|position| code.fields_from(position + 1).collect())
            .collect()
    }

    /// Gives the position of the first instruction.
    pub(in crate::engine) fn compile_plan(&mut self, lines: &[Line]) -> u32 {
        let start = self.machine.code.ops.len() as u32;
        for line in lines.iter().chain([&Line::Op(Op::Return)]) {
            let mut compiler = Compiler::new(&mut self.machine, EnvId::ENTRY);
            match *line {
                Line::Op(op) => drop(compiler.emit(op, Span::default())),
                Line::Push(Source::Local(local)) => drop(compiler.emit(Op::Local(local), Span::default())),
                Line::Push(Source::Constant(value)) => compiler.constant(value, Span::default()),
                Line::Code { node, locals, ref names, has_blanks, refs_from } => {
                    let (ops, env) = (self.ops_of(node), self.machine.graph[node].env);
                    let ops = &self.machine.code.ops[ops];
                    let makes_closures = ops.iter().any(|op| matches!(op, Op::Closure(_)));
                    if !ops.iter().all(needs_no_owner) {
                        Compiler::new(&mut self.machine, env).emit(Op::Owner(node), Span::default());
                    }
                    let first = self.machine.code.ops.len();
                    Compiler { has_blanks, ..Compiler::new(&mut self.machine, env) }.in_plan(
                        node,
                        locals,
                        names,
                        makes_closures,
                    );
                    for op in &mut self.machine.code.ops[first..] {
                        *op = refs_from.zip(sought_by(op)).map_or(*op, |(from, sought)| Op::RefAround(from, sought));
                    }
                }
            }
        }
        self.machine.heap.pin();
        start
    }
}

impl Compiler<'_, '_> {
    /// Compiles an expression, or this `text` of a template, if that is a blank.
    #[inline(never)]
    pub(super) fn blank(&mut self, expr: ExprId, text: Option<Str>) -> bool {
        let position = self.machine.planner_ref().blank_at(expr, text);
        position.map(|position| self.emit(Op::Blank(position), self.tree[expr].span)).is_some()
    }

    fn in_plan(&mut self, node: NodeId, locals: u32, names: &[(Sym, bool, Source)], makes_closures: bool) {
        let (span, varying) =
            (Span::default(), names.iter().filter_map(|&(name, _, source)| Some((name, source.local()?))));
        // A closure copies all the locals around it, so such code gets a frame with only its own.
        if makes_closures {
            for (name, local) in varying {
                self.emit(Op::Local(local), span);
                self.emit(Op::Bind, span);
                self.bind(name);
            }
            self.emit(Op::MoveBase(locals as i32), span);
        } else {
            self.locals.resize(locals as usize, UNNAMED);
            varying.for_each(|(name, local)| self.positions.entry(name).or_default().push(local));
        }
        let start = self.here() as usize;
        self.is_repeated = true;
        self.node(node);
        self.complete(node);
        let code = &mut self.machine.code;
        for op in &mut code.ops[start..] {
            let (Op::Name(name) | Op::Callee(name)) = *op else { continue };
            let meant = (name, matches!(op, Op::Callee(_)));
            code.constants.push(match names.iter().find(|known| (known.0, known.1) == meant) {
                Some(&(.., Source::Constant(value))) => value,
                // The local of this name holds no function here, so the plan does not fit.
                _ => HeapValue::Error,
            });
            *op = Op::Constant(code.constants.len() as u32 - 1);
        }
        if makes_closures {
            self.emit(Op::Unbind(self.locals.len() as u32), span);
            self.emit(Op::MoveBase(-(locals as i32)), span);
        }
    }
}

/// Whether an instruction does the same for any node of a plan, once its names are locals and constants.
fn needs_no_owner(op: &Op) -> bool {
    use Op::*;
    matches!(
        op,
        Int(_) | Constant(_) | Name(_) | Slot(..) | Variable(_) | Text(_) | List(_) | Map(..) | Field(_) | Index
    ) || matches!(op, Binary(_) | BinaryInt(..) | ShortCircuit(..) | ExpectBool(_) | Branch { .. } | Jump(_) | Return)
}

fn sought_by(op: &Op) -> Option<Sought> {
    match *op {
        Op::RefWord(word) => Some(Sought::Word(word)),
        Op::Ref(kind) => Some(Sought::Operand(kind)),
        _ => None,
    }
}
