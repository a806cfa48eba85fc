//! The source text to mask: the literals that a secret is made from, and all of a secret that is mistyped.
//!
//! Without its quotes, or with a `${` in it, a secret parses as names, calls and operators. It then has no value, so
//! only its place tells that it is one.

use foldhash::HashSet;

use super::marks::Marks;
use super::needles::SHORTEST_PART;
use super::{SecretFinder, Secrets};
use crate::base::diagnostic::{Code, Help};
use crate::base::source::{SourceFile, Span, merge_spans};
use crate::base::text::Sym;
use crate::check::diagnostics::is_unknown_name;
use crate::data::DataFormat;
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::graph::{Node, Progress, Role};
use crate::load::{SELF, SchemaRule, Uses};
use crate::syntax::{Decorator, Expr, ExprKind, Item, ItemKind, Key, Name, PieceKind, SuffixKind, overflow_of};

impl SecretFinder<'_, '_> {
    pub(super) fn hide_source(&self, made_from: &HashSet<NodeId>, marks: &Marks, secrets: &mut Secrets) {
        let machine = self.machine;
        let mut values = self.declared_regions(made_from, marks);
        let (mut functions, mut failed, mut ids) = (Vec::new(), Vec::new(), Vec::new());
        for &node in made_from {
            let found = &machine.graph()[node];
            match found.role {
                Role::Table | Role::Arguments => values.push(machine.tree[found.item()].span),
                Role::InlineId if secrets.marks(node) => ids.extend(machine.declaration(node).id.map(|id| id.span)),
                Role::External | Role::Kind | Role::Output | Role::Variable | Role::Block | Role::InlineId => {}
                // Its spread has no text, and the attributes of its blocks are met by themselves.
                _ if machine.amends_map(node) || machine.expander_ref().map_source_of(node).is_some() => {}
                // A function is not a secret that has lost its quotes, and may well serve other values.
                _ if matches!(found.value, HeapValue::Closure { .. }) => functions.push(machine.value_span(node)),
                _ => {
                    values.push(machine.value_span(node));
                    failed.extend(found.value.is_error().then(|| machine.value_span(node)));
                }
            }
        }
        secrets.values = merge_spans(values);
        let regions = merge_spans([&secrets.values[..], &functions].concat());
        let doubts = merge_spans([failed, self.stray_names(secrets)].concat());
        secrets.overflows = self.overflows(&secrets.values, &doubts);

        let is_hidden = |expr: &&Expr| match expr.kind {
            ExprKind::Str(_)
            | ExprKind::Template(_)
            | ExprKind::Int(_)
            | ExprKind::Float(_)
            | ExprKind::Symbol(_)
            | ExprKind::Identifier(_) => expr.span.is_within(&regions) || self.repeats_secret(expr.span, secrets),
            ExprKind::Required => false,
            _ => expr.span.touches(&doubts) && expr.span.is_within(&secrets.values),
        };
        let exprs = machine.tree.exprs.iter().filter(is_hidden).map(|expr| expr.span).chain(ids);
        secrets.hidden =
            merge_spans(exprs.chain(self.data_files(made_from)).chain(secrets.overflows.iter().copied()).collect());
    }

    fn repeats_secret(&self, literal: Span, secrets: &Secrets) -> bool {
        !secrets.has_too_many_texts
            && literal.range().len() > SHORTEST_PART
            && secrets.is_in(self.machine.sources().text(literal))
    }

    /// What is sensitive by its name or decorator. Some of it was not evaluated: overridden, or in a branch not taken.
    pub(super) fn declared_regions(&self, made_from: &HashSet<NodeId>, marks: &Marks) -> Vec<Span> {
        let (tree, program) = (self.machine.tree, self.machine.program);
        let is_marked = |name: Name| marks.has_name(program, name);
        let tables = made_from.iter().map(|&node| &self.machine.graph()[node]).filter(|node| node.role == Role::Table);
        let (tables, misspelt): (HashSet<Sym>, _) = (tables.map(Node::name).collect(), self.misspelt_fields(marks));
        let is_sensitive = |item: &&Item| {
            tree.has_mark(item.decorators)
                || match &item.kind {
                    ItemKind::Attribute { name, .. } | ItemKind::Let { name, .. } => {
                        is_marked(*name) || misspelt.contains(&name.span)
                    }
                    ItemKind::Table(table) => {
                        table.columns.iter().any(|column| is_marked(column.name))
                            || table
                                .schema
                                .and_then(|name| program.schema_named(name, &self.machine.heap().texts))
                                .is_some_and(|schema| marks.has_schema(&program.schemas[schema as usize]))
                            || (table.partial && tables.contains(&table.name.sym))
                    }
                    // `password "text"` lacks its `=`.
                    &ItemKind::Block(block) => tree[block].text.is_some() && is_marked(tree[block].kind),
                    _ => false,
                }
        };
        let named = tree.args.iter().filter(|arg| arg.name.is_some_and(is_marked)).map(|arg| arg.value);
        let fields = program.schemas.iter().chain(program.decorator_schemas()).flat_map(SchemaRule::all_fields);
        let types = program.sensitive_types();
        let fields = fields.filter(|field| is_marked(field.name) || field.name.span.is_within(&types));
        let defaults = fields.filter_map(|field| field.default);
        // A map that fails gives no attribute to its block, so nothing else leads to its entries.
        let keyed = tree.all_entries().filter(|entry| matches!(entry.key, Key::Literal(key) if is_marked(key)));
        let named = named.chain(keyed.map(|entry| entry.value));
        let has_secret_parameter = |decorator: &&Decorator| {
            let schema = program.decorator_schema_named(decorator.name, &self.machine.heap().texts);
            schema.is_some_and(|schema| marks.has_schema(schema))
        };
        let items = tree.items.iter().filter(is_sensitive).map(|item| match item.kind {
            // The rules that stand between a let's type and its value are no secret.
            ItemKind::Let { value, .. } => tree[value].span,
            _ => item.span,
        });
        let decorators = tree.decorators.iter().filter(has_secret_parameter).map(|decorator| decorator.span);
        items.chain(named.chain(defaults).map(|expr| tree[expr].span)).chain(decorators).collect()
    }

    /// The names of the attributes that have been refused as misspellings of a sensitive field.
    fn misspelt_fields(&self, marks: &Marks) -> HashSet<Span> {
        let problems = self.machine.findings().iter().map(|finding| &finding.problem);
        let is_sensitive = |meant: &str, span: Span| {
            let meant = self.machine.heap().texts.names.get(meant);
            meant.is_some_and(|sym| marks.has_name(self.machine.program, Name { sym, span }))
        };
        let misspelt = problems.filter(|problem| {
            problem.code == Code::E072.name()
                && matches!(&problem.help, Some(Help::Suggestion(misspelling)) if is_sensitive(&misspelling.meant, problem.span))
        });
        misspelt.map(|problem| problem.span).collect()
    }

    /// The names in sensitive values that mean nothing, or that are themselves the text of a secret.
    fn stray_names(&self, secrets: &Secrets) -> Vec<Span> {
        let (machine, tree, known) = (self.machine, self.machine.tree, self.defined_names());
        let is_stray = |&(name, span): &(Sym, Span)| {
            let means_something = || {
                known.contains(&name)
                    || machine
                        .program
                        .uses(name)
                        .any(Uses::LET | Uses::PARTIAL_LET | Uses::KIND | Uses::ID | Uses::BOUND | Uses::MODULE)
                    || machine.resolver_ref().provided_function(name, machine.program.module_at(span)).is_some()
                    || &machine.heap()[name] == SELF
            };
            span.is_within(&secrets.values) && (!means_something() || secrets.texts.contains(&machine.heap()[name]))
        };
        let plain = tree
            .exprs
            .iter()
            .filter_map(|expr| if let ExprKind::Name(name) = expr.kind { Some((name, expr.span)) } else { None });
        let methods = tree.suffixes.iter().filter_map(|suffix| {
            if let SuffixKind::Method(name, _) = suffix.kind { Some((name.sym, name.span)) } else { None }
        });
        let reported =
            machine.findings().iter().map(|finding| &finding.problem).filter(|problem| is_unknown_name(problem));
        let reported = reported.map(|problem| problem.span).filter(|span| span.is_within(&secrets.values));
        plain.chain(methods).filter(is_stray).map(|(_, span)| span).chain(reported).collect()
    }

    /// The names that are defined somewhere, besides those that [`Uses`] knows.
    fn defined_names(&self) -> HashSet<Sym> {
        let (tree, graph) = (self.machine.tree, self.machine.graph());
        let locals = tree.names.iter().chain(tree.locals.iter().map(|local| &local.name)).map(|name| name.sym);
        let named = graph.all_members().iter().map(|member| member.name).chain(graph.variables().map(|(name, _)| name));
        let in_pieces = tree.all_pieces().flat_map(|piece| match &piece.kind {
            PieceKind::Let(local) => [Some(local.name), None],
            PieceKind::For(each) => [Some(each.item), each.index],
            _ => [None, None],
        });
        locals
            .chain(in_pieces.flatten().map(|name| name.sym))
            .chain(named)
            .chain(self.machine.program.modules.iter().flat_map(|module| module.declared_functions.keys().copied()))
            .collect()
    }

    /// What follows sensitive values on their lines, and may be more of them.
    fn overflows(&self, values: &[Span], doubts: &[Span]) -> Vec<Span> {
        let tree = self.machine.tree;
        let written = tree.items.iter().filter_map(|item| match item.kind {
            ItemKind::Attribute { value, .. } | ItemKind::Let { value, .. } => Some(tree[value].span),
            _ => None,
        });
        let overflow = |span: Span| {
            let is_bare = !self.machine.sources().text(span).starts_with(['"', '[', '{', '<']);
            overflow_of(span, is_bare && span.touches(doubts), self.machine.sources())
        };
        merge_spans(
            written.filter(|span| span.is_within(values)).map(overflow).filter(|rest| rest.start < rest.end).collect(),
        )
    }

    /// All of each data file, if a secret may have come from one. From a CSV file, it comes as rows.
    fn data_files(&self, made_from: &HashSet<NodeId>) -> impl Iterator<Item = Span> {
        let (graph, program) = (self.machine.graph(), self.machine.program);
        let may_be_rows = |&node: &NodeId| {
            matches!(graph[node].value, HeapValue::List(_) | HeapValue::Error) || graph[node].progress != Progress::Done
        };
        let reads_sheet = made_from.iter().any(may_be_rows);
        let has_secret = !made_from.is_empty();
        let may_hold_secret =
            move |file: &&SourceFile| reads_sheet || (has_secret && DataFormat::of_file(&file.name).is_some());
        let files = self.machine.sources().files().iter().filter(may_hold_secret);
        let files = files.map(|file| Span::new(file.base as usize, file.base as usize + file.text.len()));
        files.filter(move |&file| program[program.file_around(file)].body.span.end < file.start)
    }
}
