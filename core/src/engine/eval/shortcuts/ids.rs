//! A computed ID that only joins text with loop variables and parameters, as `web-${i}` and `${user.name}` do. It
//! cannot wait or fail, so it needs no task, and its scope is not walked a second time for its sake.

use crate::data::heap::{HeapValue, NodeId};
use crate::engine::eval::Evaluator;
use crate::load::{SELF, Uses};
use crate::syntax::{ExprId, ExprKind, Id, IdValue, Part, Seq, SuffixKind};

/// About what a task would count for each part.
const PART_STEPS: usize = 8;

impl Evaluator<'_> {
    /// Gives a declaration the value of its ID, if that is such a one.
    #[inline(never)]
    pub(in crate::engine) fn join_id_if_ready(&mut self, declaration: NodeId) {
        let (tree, height) = (self.machine.tree, self.machine.stacks.values.len());
        let Some(Id { value: IdValue::Interpolated(template), .. }) = self.machine.declaration(declaration).id else {
            return;
        };
        let ExprKind::Template(parts) = tree[template].kind else { return };
        let is_ready = tree[parts].iter().all(|&part| {
            let value = match part {
                Part::Text(text) => Some(HeapValue::Str(text)),
                Part::Value(expr) => self.ready_value(declaration, expr),
            };
            value.map(|value| self.machine.stacks.values.push(value)).is_some()
        });
        if is_ready && self.join_short_texts(parts.len()) {
            self.machine.heap.pin();
            self.machine.budget.charge(parts.len() * PART_STEPS);
            let node = &mut self.machine.graph[declaration];
            *node = node.done(self.machine.stacks.peek(0));
        }
        self.machine.stacks.values.truncate(height);
    }

    /// That of a loop variable or parameter, or of a field in one that takes only a look.
    #[inline]
    fn ready_value(&mut self, asker: NodeId, expr: ExprId) -> Option<HeapValue> {
        let tree = self.machine.tree;
        let (base, path) = match tree[expr].kind {
            ExprKind::Postfix(base, suffixes) => (base, suffixes),
            _ => (expr, Seq::EMPTY),
        };
        let ExprKind::Name(name) = tree[base].kind else { return None };
        if self.machine.program.uses(name).any(Uses::MODULE) || self.machine.heap.texts.names.is(name, SELF) {
            return None;
        }
        let variable = self.machine.resolver().ready_variable(asker, name)?;
        if self.machine.memo.reads.is_some() {
            self.machine.note_read_by(asker, variable);
        }
        tree[path].iter().try_fold(self.machine.graph[variable].value, |value, suffix| match (value, suffix.kind) {
            (HeapValue::Map(map), SuffixKind::Field(field)) => self.machine.heap.get(map, field.sym),
            // With secrets, the read would count for whichever task is running.
            (HeapValue::Block(block), SuffixKind::Field(field)) if self.machine.memo.reads.is_none() => {
                self.machine.resolver().ready_field(block, field.sym)
            }
            _ => None,
        })
    }
}
