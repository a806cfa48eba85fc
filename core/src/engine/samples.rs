//! The type of a default that a variable has replaced, and which is therefore not evaluated.
//!
//! The type is told by a *sample*: some value of that type, or null where the text does not say.

use std::mem::discriminant;

use super::eval::builtins;
use super::graph::Role;
use super::scope::Meaning;
use super::{Batch, Machine, MayWait, Stop, fault};
use crate::base::diagnostic::Code;
use crate::base::float::exact_float;
use crate::base::text::{Str, Sym};
use crate::data::heap::{BlockId, HeapValue, MapRef, NodeId};
use crate::load::{ModuleId, Uses};
use crate::syntax::{Collection, ExprId, ExprKind, ItemKind, Key, Operator, Suffix, SuffixKind};

/// How far into a default, and through how many names, its type is sought.
const MAX_DEPTH: usize = 12;

const UNKNOWN: HeapValue = HeapValue::Null(None);

pub struct Sampler<'m, 'a> {
    pub machine: &'m mut Machine<'a>,
}

impl Sampler<'_, '_> {
    /// A sample of what the expression of this `let` gives.
    pub fn of_default(&mut self, node: NodeId) -> MayWait<HeapValue> {
        self.of_item(node, 0)
    }

    /// A variable's `value`, with a float, symbol or identifier wherever the `sample` has one. A host may have none.
    pub(in crate::engine) fn adapted(&mut self, value: HeapValue, sample: HeapValue) -> MayWait<HeapValue> {
        let machine = &mut *self.machine;
        machine.spend(4)?;
        Ok(match (value, sample) {
            (HeapValue::Int(number), HeapValue::Float(_)) => {
                HeapValue::Float(exact_float(number).ok_or_else(|| {
                    let shown = machine.quote(value);
                    fault(
                        Code::E071,
                        format!("a variable replaces this float with {shown}, which a float cannot hold exactly"),
                    )
                })?)
            }
            (HeapValue::Str(text), HeapValue::Symbol(_)) => HeapValue::Symbol(machine.intern(text)?),
            (HeapValue::Str(text), HeapValue::Identifier(..)) => {
                HeapValue::Identifier(machine.intern(text)?, BlockId::NONE)
            }
            (HeapValue::List(list), HeapValue::List(samples)) => {
                machine.reserve_cells(list.len() + samples.len())?;
                let (sample, copy) = (common(&machine.heap[samples]), machine.heap.copy_list(list));
                for cell in copy.range() {
                    self.machine.heap.cells[cell] = self.adapted(self.machine.heap.cells[cell], sample)?;
                }
                HeapValue::List(copy)
            }
            (HeapValue::Map(map), HeapValue::Map(samples)) => {
                machine.reserve_cells(map.values.len())?;
                let values = machine.heap.copy_list(map.values);
                for (position, cell) in values.range().enumerate() {
                    let heap = &self.machine.heap;
                    let sample = heap.get(samples, heap.keys(map)[position]).unwrap_or(UNKNOWN);
                    self.machine.heap.cells[cell] = self.adapted(heap.cells[cell], sample)?;
                }
                HeapValue::Map(MapRef { values, ..map })
            }
            _ => value,
        })
    }

    fn of_item(&mut self, node: NodeId, depth: usize) -> MayWait<HeapValue> {
        match self.machine.tree[self.machine.graph[node].item()].kind {
            ItemKind::Let { value, .. } | ItemKind::Attribute { value, .. } => self.of_expr(value, node, depth),
            _ => Ok(UNKNOWN),
        }
    }

    /// `owner` is the item that `expr` is written in.
    fn of_expr(&mut self, expr: ExprId, owner: NodeId, depth: usize) -> MayWait<HeapValue> {
        let (tree, depth) = (self.machine.tree, depth + 1);
        self.machine.spend(8)?;
        Ok(match tree[expr].kind {
            _ if depth > MAX_DEPTH => UNKNOWN,
            ExprKind::Template(_) => HeapValue::Str(Str::default()),
            ExprKind::List(elements) => {
                let samples = self.of_all(tree[elements].iter().copied(), owner, depth)?;
                HeapValue::List(self.machine.heap.list(samples))
            }
            ExprKind::Map(entries) => {
                let (keys, values): (Vec<Sym>, Vec<ExprId>) = tree[entries]
                    .iter()
                    .filter_map(
                        |entry| if let Key::Literal(key) = entry.key { Some((key.sym, entry.value)) } else { None },
                    )
                    .unzip();
                let samples = self.of_all(values, owner, depth)?;
                HeapValue::Map(self.machine.heap.map(&keys, samples))
            }
            ExprKind::Comprehension(id) if tree[id].collection == Collection::Map => {
                HeapValue::Map(self.machine.heap.map(&[], []))
            }
            ExprKind::Comprehension(_) | ExprKind::Query(_) => HeapValue::List(self.machine.heap.list([])),
            ExprKind::Not(_) => HeapValue::Bool(false),
            ExprKind::Negate(inner) => number(&[self.of_expr(inner, owner, depth)?]),
            ExprKind::Paren(inner) => self.of_expr(inner, owner, depth)?,
            ExprKind::Scoped(locals, inner) if locals.is_empty() => self.of_expr(inner, owner, depth)?,
            ExprKind::Name(name) => self.of_name(name, owner, depth)?,
            ExprKind::Postfix(base, suffixes) => self.of_chain(base, &tree[suffixes], owner, depth)?,
            ExprKind::Binary(first, rest) => {
                let operands = [first].into_iter().chain(tree[rest].iter().map(|operand| operand.value));
                let operator = tree[rest][0].operator;
                if operator != Operator::Coalesce && operator.precedence() < Operator::Add.precedence() {
                    return Ok(HeapValue::Bool(false));
                }
                let samples = self.of_all(operands, owner, depth)?;
                match (operator, samples.iter().copied().find(|sample| !matches!(sample, HeapValue::Null(_)))) {
                    (Operator::Add, Some(HeapValue::Int(_))) => number(&samples),
                    (Operator::Add | Operator::Coalesce, known) => known.unwrap_or(UNKNOWN),
                    _ => number(&samples),
                }
            }
            ExprKind::Ternary(arms, last) | ExprKind::If(arms, last) => {
                common(&self.of_all(tree[arms].iter().map(|arm| arm.value).chain([last]), owner, depth)?)
            }
            _ => self.machine.literal(expr).unwrap_or(UNKNOWN),
        })
    }

    fn of_all(
        &mut self,
        exprs: impl IntoIterator<Item = ExprId>,
        owner: NodeId,
        depth: usize,
    ) -> MayWait<Vec<HeapValue>> {
        let (mut samples, mut batch) = (Vec::new(), Batch::default());
        for expr in exprs {
            samples.push(batch.take(self.of_expr(expr, owner, depth))?.unwrap_or(UNKNOWN));
        }
        batch.ready()?;
        self.machine.reserve_cells(samples.len()).map(|()| samples)
    }

    /// What a name means is evaluated only if it reads no other name, since that might lead back to the variable.
    fn of_name(&mut self, name: Sym, owner: NodeId, depth: usize) -> MayWait<HeapValue> {
        let machine = &mut *self.machine;
        let node = match known(machine.resolver().find_name(owner, name))?.flatten() {
            Some(Meaning::Node(node)) => node,
            Some(Meaning::Value(value)) => return Ok(value),
            None => return Ok(UNKNOWN),
        };
        let found = machine.graph[node];
        let is_plain = match found.role {
            Role::Let if found.is_overridden => !machine.schemas().types_of_let(node)?.is_empty(),
            Role::Let | Role::Attribute => machine.evaluator().mentions(node).iter().all(|mention| mention.is_callee),
            Role::PartialLet | Role::Table => return Ok(HeapValue::List(machine.heap.list([]))),
            Role::Variable => true,
            _ => return Ok(UNKNOWN),
        };
        // The default of an override may name what it replaces, and that may be a call of `error`.
        if is_plain && (found.is_overridden || !machine.program.uses(name).any(Uses::OVERRIDDEN)) {
            Ok(known(machine.peek(node))?.unwrap_or(UNKNOWN))
        } else {
            self.of_item(node, depth)
        }
    }

    fn of_chain(&mut self, base: ExprId, suffixes: &[Suffix], owner: NodeId, depth: usize) -> MayWait<HeapValue> {
        let Some((last, before)) = suffixes.split_last() else { return self.of_expr(base, owner, depth) };
        Ok(match (last.kind, self.machine.tree[base].kind) {
            _ if depth > MAX_DEPTH => UNKNOWN,
            (SuffixKind::Method(name, _), _) => self.of_call(name.sym),
            (SuffixKind::Call(_), ExprKind::Name(name)) if before.is_empty() => self.of_call(name),
            (SuffixKind::Call(_), _) => UNKNOWN,
            (SuffixKind::Field(name), _) => match self.of_chain(base, before, owner, depth + 1)? {
                HeapValue::Map(map) => self.machine.heap.get(map, name.sym).unwrap_or(UNKNOWN),
                _ => UNKNOWN,
            },
            (SuffixKind::Index(_), _) => match self.of_chain(base, before, owner, depth + 1)? {
                HeapValue::List(values) | HeapValue::Map(MapRef { values, .. }) => {
                    self.machine.spend(values.len())?;
                    common(&self.machine.heap[values])
                }
                _ => UNKNOWN,
            },
        })
    }

    fn of_call(&self, name: Sym) -> HeapValue {
        match self.machine.resolver_ref().provided_function(name, ModuleId::ENTRY) {
            Some(HeapValue::Builtin(number)) if !self.machine.program.names_lambda(ModuleId::ENTRY, name) => {
                builtins::sample_result(number).unwrap_or(UNKNOWN)
            }
            _ => UNKNOWN,
        }
    }
}

/// The result, unless it has failed. That is reported where it happened.
fn known<T>(outcome: MayWait<T>) -> MayWait<Option<T>> {
    match outcome {
        Err(Stop::Failed) => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// What arithmetic on these gives.
fn number(operands: &[HeapValue]) -> HeapValue {
    operands.iter().copied().find(|operand| matches!(operand, HeapValue::Float(_))).unwrap_or(HeapValue::Int(0))
}

/// One sample for all of these. Ints among floats are numbers that need not be floats.
fn common(samples: &[HeapValue]) -> HeapValue {
    match samples {
        [] => UNKNOWN,
        [first, rest @ ..] if rest.iter().all(|other| discriminant(other) == discriminant(first)) => *first,
        _ if samples.iter().all(|sample| matches!(sample, HeapValue::Int(_) | HeapValue::Float(_))) => {
            HeapValue::Int(0)
        }
        _ => UNKNOWN,
    }
}
