//! A host's call reads no files, and a module's `let` waits until it is needed. So in a document that exports
//! something, those lets read their files ahead. A fault of one counts only for a call that needs it.

use crate::data::heap::NodeId;
use crate::engine::Machine;
use crate::engine::graph::{Node, Presence, Progress, Role};
use crate::load::ModuleId;
use crate::syntax::{Expr, ExprKind, ItemKind};

pub(super) fn read_files_for_calls(machine: &mut Machine<'_>) {
    let (program, tree, graph) = (machine.program, machine.tree, machine.graph());
    let has_exports = || program[ModuleId::ENTRY].files.iter().any(|&file| !program[file].exports.is_empty());
    if !program.has_modules() || !has_exports() || machine.is_exhausted() {
        return;
    }
    let reads_file =
        |expr: &Expr| matches!(expr.kind, ExprKind::Name(name) if machine.heap()[name].starts_with("import_"));
    let is_waiting = |node: &Node| {
        node.role == Role::Let
            && node.progress == Progress::Unset
            && graph[graph[node.env].scope].presence == Presence::ThroughName
            && matches!(tree[node.item()].kind, ItemKind::Let { value, .. } if tree.exprs_in(value).any(reads_file))
    };
    let waiting: Vec<NodeId> = graph.nodes().filter(|(node, _)| is_waiting(node)).map(|(_, id)| id).collect();
    let (_, limit) = machine.off_the_record(|machine| waiting.into_iter().for_each(|node| _ = machine.force(node)));
    limit.into_iter().for_each(|limit| machine.add_finding(limit));
}
