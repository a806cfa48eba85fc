//! The forms of nodes: attributes, lets, loop variables, tables and the rest.

use super::{At, Form, Key, Member, Operation, Scope, Share, TermId, Tracer};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::eval::TableRecord;
use crate::engine::graph::Role;
use crate::engine::schema::default_of_let;
use crate::syntax::{IdValue, ItemKind, Row};

impl Tracer<'_, '_> {
    pub(super) fn span_of_node(&self, node: NodeId) -> Option<Span> {
        match self.machine.graph()[node].role {
            Role::External | Role::Variable | Role::Kind | Role::Output => None,
            _ if self.machine.expander_ref().map_source_of(node).is_some() => None,
            _ => Some(self.machine.name_span(node)),
        }
    }

    pub(super) fn form_of_node(&mut self, id: NodeId) -> Form {
        let (node, tree) = (self.machine.graph()[id], self.machine.tree);
        match node.role {
            Role::External => Form::Variable(node.name()),
            Role::Let | Role::PartialLet if node.is_overridden => {
                let external = self.machine.graph().variable(node.name());
                external.map_or(Form::Written, |external| Form::Same(self.node(external)))
            }
            Role::Let => match self.setter_for(id) {
                Some(setter) => Form::Same(self.node(setter)),
                None => self.written_value(id).map_or(Form::Written, Form::Same),
            },
            Role::Attribute if self.machine.amends_map(id) => self.amended_map(id),
            Role::Variable if matches!(tree[node.item()].kind, ItemKind::Schema(_)) => match node.value {
                HeapValue::Block(own) => Form::Same(self.block(own)),
                _ => Form::Written,
            },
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
            Role::InlineId => Form::Same(self.node(self.machine.graph().env_of(id).origin)),
            Role::Kind | Role::Call | Role::Copy | Role::Inert | Role::Remove => Form::Written,
            _ => match &tree[node.item()].kind {
                &ItemKind::Spread(map) if node.role == Role::Spread => {
                    if let Some(source) = self.machine.expander_ref().map_source_of(id) {
                        return self.map_before(id, source);
                    }
                    let map = self.expr_of(map, id);
                    Form::Same(self.as_block(map, Scope::of(id)))
                }
                ItemKind::Spread(_) => {
                    let spread = self.node(self.machine.spread_of(id));
                    Form::Same(self.part(spread, Key::Name(node.name())))
                }
                &ItemKind::ComputedAttribute { name, value } => {
                    Form::Same(self.expr_of(if node.role == Role::Spread { name } else { value }, id))
                }
                ItemKind::For(each) => Form::Same(self.expr_of(each.list, id)),
                ItemKind::If(choice) => {
                    let conditions =
                        choice.branches.iter().map(|&(condition, _)| self.expr_of(condition, id)).collect();
                    self.choice(conditions, |_, _| None)
                }
                ItemKind::Block(_) => match self.machine.declaration(id).id.map(|id| id.value) {
                    Some(IdValue::Interpolated(template)) => Form::Same(self.expr_of(template, id)),
                    Some(IdValue::Literal(word)) if matches!(node.value, HeapValue::Str(_)) => {
                        self.meaning(word, Scope::of(id)).map_or(Form::Written, Form::Same)
                    }
                    _ => Form::Written,
                },
                _ => self.written_value(id).map_or(Form::Written, Form::Same),
            },
        }
    }

    /// The expression of an attribute or `let`.
    fn written_value(&mut self, node: NodeId) -> Option<TermId> {
        match self.machine.tree[self.machine.graph()[node].item()].kind {
            ItemKind::Attribute { value, .. } => Some(self.expr_of(value, node)),
            ItemKind::Let { value, .. } => {
                Some(self.expr_of(
                    default_of_let(self.machine.tree, self.machine.graph()[node].item()).unwrap_or(value),
                    node,
                ))
            }
            _ => None,
        }
    }

    fn loop_variable(&mut self, id: NodeId) -> Form {
        let graph = self.machine.graph();
        let (env, header) = (graph[id].env, graph.env_of(id).origin);
        if header == NodeId::NONE || graph[header].role != Role::For {
            return Form::Written;
        }
        let (is_element, turn) = (graph.nodes_of(env).first == id, graph.turn_of(env));
        let list = self.node(header);
        if is_element { Form::Pick { from: list, key: Key::Index(turn), by: None } } else { self.position_in(list) }
    }

    /// A loop's index, which changes when elements come or go.
    pub(super) fn position_in(&mut self, list: TermId) -> Form {
        Form::Operation(Operation { inputs: vec![list], only_counts: true, ..Operation::default() })
    }

    fn fragments(&self, node: NodeId) -> Vec<NodeId> {
        self.machine.graph().declarations_of(node)
    }

    fn partial_let(&mut self, node: NodeId) -> Form {
        let mut members = Vec::new();
        for fragment in self.fragments(node) {
            let term = self.written_value(fragment);
            members.extend(term.map(|term| Member { fragment: Some(fragment), ..self.member(term, Share::Many) }));
        }
        let is_list = matches!(self.machine.force(node), HeapValue::List(_));
        Form::Join(self.join(members, is_list))
    }

    fn table(&mut self, node: NodeId) -> Form {
        let Some(table) = self.machine.evaluator_ref().rows_of(node) else { return Form::Written };
        let fragments = self.fragments(node);
        let computed = self.machine.evaluator_ref().table_syntax(node).value.filter(|_| fragments.len() == 1);
        let computed =
            computed.map(|value| self.expr_of(value, node)).filter(|&rows| self.keys(rows).len() == table.rows.len());
        if let Some(rows) = computed {
            return self.each(rows, true, |tracer, key, given| {
                let Key::Index(row) = key else { return (given, Share::Element) };
                (tracer.computed_row(node, &table, row as usize, given), Share::Element)
            });
        }
        let rows_of = |&fragment: &NodeId| {
            self.machine.evaluator_ref().table_syntax(fragment).rows.iter().map(move |row| (fragment, row))
        };
        let written: Vec<(NodeId, &Row)> = fragments.iter().flat_map(rows_of).collect();
        let mut rest = &written[..];
        let members = (0..table.rows.len()).map(|row| {
            // Macros take rows out and add others, but keep the order.
            let span = self.machine.evaluator_ref().cell_place(&table, row, None).span;
            let position = table.is_written(row).then(|| rest.iter().position(|(_, row)| row.span == span)).flatten();
            let source = position.map(|position| rest[position]);
            rest = &rest[position.map_or(0, |position| position + 1)..];
            let term = self.row(node, &table, row, source);
            Member { fragment: source.map(|(fragment, _)| fragment), ..self.member(term, Share::Element) }
        });
        let members = members.collect();
        Form::Join(self.join(members, true))
    }

    /// The default of a column in `row`.
    fn default_cell(&mut self, node: NodeId, table: &TableRecord, row: TermId, name: Sym) -> Option<TermId> {
        let column = self.machine.evaluator_ref().rule_of(table.layout?).any_field(name)?;
        let part =
            self.machine.part(column.default?, self.machine.evaluator_ref().env_of_rule(table, node), NodeId::NONE);
        Some(if column.is_computed { self.default_beside(row, part) } else { self.node(part) })
    }

    /// Gives a row its cells. Its term is made before them, since a default may read it.
    fn fill_row(&mut self, row: TermId, cells: Vec<Member>) -> TermId {
        let join = self.join(cells, false);
        self.terms[row.0 as usize].form = Some(Form::Join(join).into());
        row
    }

    /// A row of the list after a table's `=`, with the defaults for what it lacks.
    fn computed_row(&mut self, node: NodeId, table: &TableRecord, row: usize, given: TermId) -> TermId {
        let (map, mut members) = (table.rows[row], vec![self.member(given, Share::Many)]);
        let own = self.implied(Form::Written, Some(HeapValue::Map(map)), None);
        for name in self.machine.heap().keys(map).to_vec() {
            let cell = self.value_at(&At::new(given, &[Key::Name(name)]));
            let default = cell.is_none().then(|| self.default_cell(node, table, own, name)).flatten();
            members.extend(default.map(|default| self.member(default, Share::Entry(name, None))));
        }
        self.fill_row(own, members)
    }

    /// `source` is the row's text and its fragment, unless a macro or a value gave it.
    fn row(&mut self, node: NodeId, table: &TableRecord, row: usize, source: Option<(NodeId, &Row)>) -> TermId {
        let (map, whole) = (table.rows[row], self.machine.evaluator_ref().cell_place(table, row, None).span);
        let own = self.implied(Form::Written, Some(HeapValue::Map(map)), Some(whole));
        let mut members = Vec::with_capacity(map.values.len());
        for (position, cell) in map.values.range().enumerate() {
            let (name, value) = (self.machine.heap().keys(map)[position], self.machine.heap().cell(cell));
            let span = self.machine.evaluator_ref().cell_place(table, row, Some(name)).span;
            let written = source.and_then(|(fragment, row)| {
                Some((*row.cells.iter().flatten().find(|&&cell| self.machine.tree[cell].span == span)?, fragment))
            });
            let term = match written {
                Some((cell, fragment)) => Some(self.expr_of(cell, fragment)),
                None if span == whole && table.is_written(row) => self.default_cell(node, table, own, name),
                None => None,
            };
            let term = term.unwrap_or_else(|| self.implied(Form::Written, Some(value), Some(span)));
            members.push(self.member(term, Share::Entry(name, None)));
        }
        self.fill_row(own, members)
    }
}
