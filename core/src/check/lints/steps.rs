//! A query's step that can keep nothing, or everything, as it asks for what no selected block or row can have.

use foldhash::HashMap;

use super::Linter;
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::Span;
use crate::base::text::{Sym, did_you_mean};
use crate::data::heap::NodeId;
use crate::engine::graph::{EnvId, Role};
use crate::load::{SchemaRule, Uses};
use crate::syntax::layout_slips::since;
use crate::syntax::{BuiltInDecorator, IdValue, Name, Segment, Subject, TypeKind};

/// What a selector or a field stands for, if closed schemas describe all of it.
#[derive(Clone, Default)]
struct Selected<'a> {
    schemas: Vec<&'a SchemaRule>,
    /// The kind of block. Rows and maps have none.
    kind: Option<Sym>,
}

impl<'a> Linter<'_, 'a> {
    pub(super) fn check_steps(&mut self) {
        let queries = since(self.from, &self.machine.tree.queries, |query| query.path_span);
        self.in_each_module(queries.iter().map(|query| query.path_span), Self::check_steps_of_module);
    }

    fn check_steps_of_module(&mut self) {
        let (tree, program) = (self.machine.tree, self.machine.program);
        let (mut selections, mut problems) = (HashMap::default(), Vec::new());
        for query in since(self.from, &tree.queries, |query| query.path_span).iter().filter(|_| !program.lacks_files) {
            for step in if self.is_judged(query.path_span) { &query.steps[..] } else { &[] } {
                problems.extend(match (step.subject, tree[query.path].last()) {
                    (Subject::Decorator(name, argument), _) => self.unknown_decorator(name, argument),
                    (Subject::Path(path), Some(segment)) => {
                        let key = (segment.kind.map(|kind| kind.sym), self.table_of(segment));
                        let selected = selections.entry(key).or_insert_with(|| match key {
                            (_, Some(table)) => self.rows_named(table),
                            (Some(kind), None) => self.blocks_of_kind(kind),
                            (None, None) => None,
                        });
                        selected.clone().and_then(|selected| self.unknown_field(selected, &tree[path]))
                    }
                    (Subject::Path(_), None) => None,
                });
            }
        }
        let dormant = if problems.is_empty() { Vec::new() } else { self.dormant_text() };
        problems.retain(|problem| !problem.span.is_within(&dormant) && !problem.span.touches(&self.errors));
        problems.into_iter().for_each(|problem| self.warn(problem));
    }

    fn table_of(&self, segment: &Segment) -> Option<Sym> {
        let IdValue::Literal(name) = segment.id?.value else { return None };
        self.selects_table(segment).then_some(name)
    }

    fn rows_named(&mut self, name: Sym) -> Option<Selected<'a>> {
        self.can_afford(self.machine.graph().node_ids().len() / 8).then_some(())?;
        let tables = self.nodes_where(|node| node.role == Role::Table && node.name() == name);
        let graph = self.machine.graph();
        let tables = tables.into_iter().filter(|&node| self.horizon.sees(self.machine.tree[graph[node].item()].span));
        let records = tables.filter_map(|node: NodeId| self.machine.evaluator_ref().rows_of(node));
        let schemas: Option<_> =
            records.map(|table| Some(self.machine.evaluator_ref().rule_of(table.layout?))).collect();
        closed(Selected { schemas: schemas?, kind: None })
    }

    fn blocks_of_kind(&mut self, kind: Sym) -> Option<Selected<'a>> {
        let program = self.machine.program;
        let mut numbers = Vec::from_iter(self.module().schema_named.get(&kind).copied());
        // A schema of the kind's name applies to all its blocks. Without one, each needs a `@schema`.
        if numbers.is_empty() || program.has_modules() || program.uses(kind).any(Uses::BLOCK_FIELD) {
            (!program.schemas.is_empty() && self.can_afford(self.machine.graph().block_ids().len() / 8))
                .then_some(())?;
            for block in self
                .machine
                .graph()
                .blocks()
                .filter(|block| block.kind == kind && !block.is_aside() && self.sees_block(block))
            {
                numbers.push(block.schemas().next()?);
            }
            numbers.sort();
            numbers.dedup();
        }
        let schemas = numbers.into_iter().map(|number| &program.schemas[number as usize]).collect();
        closed(Selected { schemas, kind: Some(kind) })
    }

    /// Follows a path for as long as closed schemas say what it leads to.
    fn unknown_field(&mut self, mut selected: Selected<'a>, path: &[Name]) -> Option<Problem> {
        let program = self.machine.program;
        for &name in path {
            let mut fields = selected.schemas.iter().flat_map(|schema| schema.all_fields());
            let mut fields = fields.by_ref().filter(|field| field.name.sym == name.sym);
            selected = match (fields.next().map(|field| &field.ty.kind), fields.next()) {
                (Some(TypeKind::Ref(target)), None) => {
                    let schema = &program.schemas[program.schema_named(*target, &self.machine.heap().texts)? as usize];
                    closed(Selected { schemas: vec![schema], kind: Some(target.sym) })?
                }
                (Some(_), _) => return None,
                (None, _) if selected.kind.is_some_and(|kind| self.may_have_undeclared(kind, name)) => return None,
                (None, _) => return Some(self.lacking_field(&selected.schemas, name)),
            };
        }
        None
    }

    /// Whether a block of this kind may have the name, though its schema does not list it: a child, for instance.
    fn may_have_undeclared(&mut self, kind: Sym, Name { sym, span }: Name) -> bool {
        let (program, words) = (self.machine.program, self.machine.settings.words);
        if [words.id, words.kind, words.args].contains(&sym)
            || program.uses(kind).any(Uses::MODULE)
            || self.sees_kind(sym)
            || !self.can_afford(self.machine.graph().block_ids().len() + self.machine.tree.items.len())
            || self.table_names().contains(&sym)
            || self.kinds_in_rules().contains(&self.machine.heap()[sym])
            || self.is_id_of_list(sym)
        {
            return true;
        }
        self.machine.graph().block_ids().any(|block| {
            let found = &self.machine.graph()[block];
            let declares = |number: u32| program.schemas[number as usize].any_field(sym).is_some();
            let has_it = |linter: &mut Self| {
                linter
                    .machine
                    .complete(span, EnvId::ENTRY, |machine| Ok(machine.resolver().own_field(block, sym)?.is_some()))
            };
            found.kind == kind
                && !found.is_aside()
                && self.sees_block(found)
                && (found.schemas().any(declares) || has_it(self) != Some(false))
        })
    }

    /// Whether some `@list(id = …)` makes a field of this name.
    fn is_id_of_list(&self, name: Sym) -> bool {
        let lists = self.machine.tree.decorators.iter().filter(|found| found.built_in == Some(BuiltInDecorator::List));
        self.words_in(lists.filter(|list| self.horizon.sees(list.span))).any(|word| word == &self.machine.heap()[name])
    }

    fn lacking_field(&mut self, schemas: &[&SchemaRule], name: Name) -> Problem {
        let fields = schemas.iter().flat_map(|schema| schema.all_fields()).map(|field| field.name.sym);
        let suggestion = self.machine.resolver().suggest_among(name.sym, fields);
        let (owner, field) = (&self.machine.heap()[schemas[0].name.sym], self.machine.quote_name(name.sym));
        Problem::new(Code::W028, name.span, format!("`{owner}` has no field {field} for this query to find"))
            .related(schemas[0].name.span, "its fields are declared here")
            .help("declare the field, with `@optional` if it may be left out")
            .maybe_help(suggestion)
    }

    /// A step on a decorator that nothing declares is a slip only if it looks misspelt, as a library may ask for one.
    fn unknown_decorator(&mut self, name: Name, argument: Option<Name>) -> Option<Problem> {
        let heap = self.machine.heap();
        let slip = |span: Span, message: String| Problem::new(Code::W028, span, message);
        if let Some(schema) = self.module().decorator_schemas.get(&name.sym) {
            let argument = argument.filter(|argument| schema.any_field(argument.sym).is_none())?;
            let message =
                format!("`@{}` has no argument `{}` for this query to find", &heap[name.sym], &heap[argument.sym]);
            let known = schema.fields.iter().map(|field| &heap[field.name.sym]);
            let problem = slip(argument.span, message).related(schema.name.span, "its arguments are declared here");
            return Some(problem.maybe_help(did_you_mean(&heap[argument.sym], known)));
        }
        if BuiltInDecorator::named(&heap[name.sym]).is_some() || self.module().macros.contains_key(&name.sym) {
            return None;
        }
        let declared =
            self.module().decorator_schemas.keys().chain(self.module().macros.keys()).map(|&known| &heap[known]);
        let known = declared.chain(BuiltInDecorator::ALL.iter().map(|known| known.name()));
        let known = known.filter(|known| super::spelling::is_plain_misspelling(&heap[name.sym], known));
        let suggestion = did_you_mean(&heap[name.sym], known)?;
        let message = format!("there is no decorator `@{}` for this query to find", &heap[name.sym]);
        Some(slip(name.span, message).maybe_help(Some(suggestion)))
    }
}

fn closed(selected: Selected<'_>) -> Option<Selected<'_>> {
    (!selected.schemas.is_empty() && selected.schemas.iter().all(|schema| !schema.is_open)).then_some(selected)
}
