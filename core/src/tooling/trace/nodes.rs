//! The forms of nodes: attributes, lets, loop variables, tables and the rest.

use foldhash::HashMap;

use super::{Form, Key, Member, Operation, Share, TermId, Tracer};
use crate::base::source::Span;
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::eval::TableRecord;
use crate::engine::graph::Role;
use crate::syntax::{ExprId, IdValue, ItemKind};

impl Tracer<'_, '_> {
    pub(super) fn span_of_node(&self, node: NodeId) -> Option<Span> {
        match self.machine.graph[node].role {
            Role::External | Role::Variable | Role::Kind | Role::Output => None,
            _ => Some(self.machine.name_span(node)),
        }
    }

    pub(super) fn form_of_node(&mut self, id: NodeId) -> Form {
        let (node, tree) = (self.machine.graph[id], self.machine.tree);
        match node.role {
            Role::External => Form::Variable(node.name()),
            Role::Let | Role::PartialLet if node.is_overridden => {
                let external = self.machine.graph.externals.get(&node.name()).copied();
                external.map_or(Form::Written, |external| Form::Same(self.node(external)))
            }
            Role::Variable => self.loop_variable(id),
            Role::Table => self.table(id),
            Role::PartialLet => self.partial_let(id),
            Role::Inline | Role::Parameter | Role::Default | Role::Part => Form::Same(self.expr_of(node.expr(), id)),
            Role::Output => Form::Same(self.block(node.block())),
            Role::Arguments => {
                let written = &tree[self.machine.declaration(id).args];
                let inputs = written.iter().map(|&argument| self.expr_of(argument, id)).collect();
                Form::Operation(Operation { inputs, only_moves: true, ..Operation::default() })
            }
            Role::InlineId => Form::Same(self.node(self.machine.graph.env_of(id).origin)),
            Role::Kind | Role::Call | Role::Inert => Form::Written,
            _ => match &tree[node.item()].kind {
                ItemKind::For(each) => Form::Same(self.expr_of(each.list, id)),
                ItemKind::If(choice) => {
                    let conditions =
                        choice.branches.iter().map(|&(condition, _)| self.expr_of(condition, id)).collect();
                    self.choice(conditions, |_, _| None)
                }
                ItemKind::Block(_) => match self.machine.declaration(id).id.map(|id| id.value) {
                    Some(IdValue::Interpolated(template)) => Form::Same(self.expr_of(template, id)),
                    Some(IdValue::Literal(word)) if matches!(node.value, HeapValue::Str(_)) => {
                        self.meaning(word, super::Scope::of(id)).map_or(Form::Written, Form::Same)
                    }
                    _ => Form::Written,
                },
                _ => self.written_value(id).map_or(Form::Written, Form::Same),
            },
        }
    }

    /// The expression of an attribute or `let`.
    fn written_value(&mut self, node: NodeId) -> Option<TermId> {
        match self.machine.tree[self.machine.graph[node].item()].kind {
            ItemKind::Attribute { value, .. } | ItemKind::Let { value, .. } => Some(self.expr_of(value, node)),
            _ => None,
        }
    }

    fn loop_variable(&mut self, id: NodeId) -> Form {
        let graph = &self.machine.graph;
        let (env, header) = (graph[id].env, graph.env_of(id).origin);
        if header == NodeId::NONE || graph[header].role != Role::For {
            return Form::Written;
        }
        let (is_element, turn) = (graph[env].first == id.0, env.0 - graph[header].first_env().0);
        let list = self.node(header);
        if is_element { Form::Pick { from: list, key: Key::Index(turn), by: None } } else { self.position_in(list) }
    }

    /// A loop's index, which changes when elements come or go.
    pub(super) fn position_in(&mut self, list: TermId) -> Form {
        Form::Operation(Operation { inputs: vec![list], only_counts: true, ..Operation::default() })
    }

    fn fragments(&self, node: NodeId) -> Vec<NodeId> {
        self.machine.graph.partials.get(&node).cloned().unwrap_or_else(|| vec![node])
    }

    fn partial_let(&mut self, node: NodeId) -> Form {
        let terms: Vec<TermId> = self.fragments(node).into_iter().filter_map(|part| self.written_value(part)).collect();
        let members = terms.into_iter().map(|term| self.member(term, Share::Many)).collect();
        let is_list = matches!(self.machine.force(node), HeapValue::List(_));
        Form::Join(self.join(members, is_list))
    }

    fn table(&mut self, node: NodeId) -> Form {
        let Some(table) = self.machine.rows_of(node) else { return Form::Written };
        let fragments = self.fragments(node);
        if let (&[_], Some(value)) = (&fragments[..], self.machine.table_syntax(node).value) {
            let rows = self.expr_of(value, node);
            if self.keys(rows).len() == table.rows.len() {
                return Form::Same(rows);
            }
        }
        let mut cells = HashMap::default();
        for &fragment in &fragments {
            let written = self.machine.table_syntax(fragment).rows.iter().flat_map(|row| row.cells.iter().flatten());
            cells.extend(written.map(|&cell| (self.machine.tree[cell].span, (cell, fragment))));
        }
        let members = (0..table.rows.len()).map(|row| self.row(&table, row, &cells)).collect();
        Form::Join(self.join(members, true))
    }

    /// `cells` has the expression of each written cell, by its place, and the fragment that it is in.
    fn row(&mut self, table: &TableRecord, row: usize, cells: &HashMap<Span, (ExprId, NodeId)>) -> Member {
        let map = table.rows[row];
        let mut members = Vec::with_capacity(map.values.len());
        for (position, cell) in map.values.range().enumerate() {
            let (name, value) = (self.machine.heap.keys(map)[position], self.machine.heap.cells[cell]);
            let span = self.machine.cell_place(table, row, Some(name)).span;
            let term = match cells.get(&span) {
                Some(&(expr, fragment)) => self.expr_of(expr, fragment),
                None => self.implied(Form::Written, Some(value), Some(span)),
            };
            members.push(self.member(term, Share::Entry(name, None)));
        }
        let (join, span) = (self.join(members, false), self.machine.cell_place(table, row, None).span);
        let term = self.implied(Form::Join(join), Some(HeapValue::Map(map)), Some(span));
        self.member(term, Share::Element)
    }
}
