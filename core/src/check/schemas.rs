//! Phase 10: blocks against their schemas.

use super::Checker;
use crate::base::diagnostic::{Code, Problem, Remedy};
use crate::base::few::Few;
use crate::base::source::Span;
use crate::base::text::{Sym, did_you_mean};
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::expand::{Class, Want};
use crate::engine::graph::{EnvId, Member, NONE, Role};
use crate::engine::schema::{means_absent, variant_for};
use crate::engine::{Batch, Machine, MayWait};
use crate::load::{FieldRule, SchemaRule, matches_wildcards};
use crate::syntax::{BuiltInDecorator, ItemKind, TypeKind};

impl<'a> Checker<'_, 'a> {
    /// Faults of schemas and symbol sets themselves.
    pub(super) fn check_declarations(&mut self) {
        for schema in self.machine.program.schemas.iter().chain(self.machine.program.table_columns.values()) {
            for field in schema.all_fields().filter(|field| field.is_text || field.has_symbol_set) {
                let env = self.machine.graph().file_env(schema.file);
                self.complete(field.span(), env, |checker| checker.check_field_declaration(field, env));
            }
        }
        for &item in self.machine.program.modules.iter().flat_map(|module| module.symbol_sets.values()) {
            let ItemKind::SymbolSet(set) = &self.machine.tree[item].kind else { continue };
            let mut first_places = foldhash::HashMap::default();
            for (member, _) in &set.members {
                let first = *first_places.entry(member.sym).or_insert(member.span);
                if first != member.span {
                    let problem = Problem::new(
                        Code::E103,
                        member.span,
                        format!("`:{}` is in this set twice", &self.machine.heap()[member.sym]),
                    );
                    self.machine.report_in(problem.related(first, "first listed here"), EnvId::ENTRY);
                }
            }
        }
    }

    fn check_field_declaration(&mut self, field: &FieldRule, env: EnvId) -> MayWait<()> {
        for decorator in &self.machine.tree[field.decorators] {
            let is_written =
                self.machine.tree[decorator.args].iter().all(|arg| self.machine.literal(arg.value).is_some());
            if decorator.built_in == Some(BuiltInDecorator::SymbolSet) && is_written {
                let arguments = self.machine.schemas().arguments(decorator, env)?;
                self.machine.schemas().symbol_set(&arguments, decorator.span)?;
            }
        }
        if field.is_text && !self.is_content_field(field) {
            return Err(Problem::new(
                Code::E094,
                field.span(),
                "a `@text` field must be declared as `content: string`",
            )
            .into());
        }
        Ok(())
    }

    fn is_content_field(&self, field: &FieldRule) -> bool {
        field.name.sym == self.machine.settings.words.content && matches!(field.ty.kind, TypeKind::String)
    }

    /// Whether [`Self::check_block`] has anything to do, as it has not for most blocks.
    #[inline]
    pub(super) fn has_rules(&self, block: BlockId) -> bool {
        let found = &self.machine.graph()[block];
        let is_bare = found.schema == NONE
            && found.extra.is_none()
            && !self.machine.program.has_tables
            && !self.machine.program.features.has_text_blocks;
        !is_bare && !self.machine.is_exhausted()
    }

    pub(super) fn check_block(&mut self, block: BlockId) -> MayWait<()> {
        let mut batch = Batch::default();
        let is_text =
            self.machine.graph()[block].declarations().any(|node| self.machine.declaration(node).text.is_some());
        if !self.machine.graph()[block].fragments().is_empty() {
            batch.take(self.check_partials(block))?;
        }
        for position in self.machine.graph()[block].output_members().filter(|_| self.machine.program.has_tables) {
            let node = self.machine.graph().all_members()[position].node;
            if self.machine.graph()[node].role == Role::Table {
                batch.take(self.check_table(block, node))?;
            }
        }
        if (is_text && !self.takes_text(block)) || self.machine.graph()[block].schemas().next().is_none() {
            return batch.ready();
        }
        let variants = self.machine.schemas().variants_of(block)?;
        self.machine.schemas().charge_for_schemas(block);
        let mut known = 0;
        for position in 0.. {
            let Some(number) = self.machine.graph()[block].schemas().nth(position) else { break };
            let schema = &self.machine.program.schemas[number as usize];
            known = 0;
            for field in schema.fields_with(variant_for(&variants, number)) {
                self.machine.spend(4)?;
                match self.machine.graph().member(block, field.name.sym, false) {
                    Some(node) => {
                        known += 1;
                        let fits = crate::engine::schema::scalar_fits(self.machine.graph()[node].value, &field.ty.kind)
                            == Some(true);
                        if !fits || !field.decorators.is_empty() {
                            batch.take(self.check_field(block, node, field, schema))?;
                        }
                    }
                    None if field.is_required() => drop(batch.take(self.report_missing(block, field))?),
                    None => {}
                }
            }
            if schema.may_have_block_rules {
                batch.take(self.check_block_as_whole(block, schema, variant_for(&variants, number)))?;
            }
        }
        if known < self.machine.graph()[block].output_members().len() {
            self.check_closed(block);
        }
        batch.ready()
    }

    /// Whether a text block's schema is fit for it. If it is not, that is the one thing reported.
    fn takes_text(&mut self, block: BlockId) -> bool {
        let text_field = self.machine.schemas().fields_of(block, &[]).into_iter().find(|(_, field)| field.is_text);
        if text_field.is_none() && !self.machine.program.lacks_files {
            let kind = &self.machine.heap()[self.machine.graph()[block].kind];
            let help = format!(
                "for an attribute, write `{kind} = …`; for a text block, declare `schema \"{kind}\" {{ content: string @text }}`"
            );
            let message =
                format!("{} is a text block, but has no schema with a `@text` field", self.machine.block_label(block));
            self.machine.report_in(
                Problem::new(Code::E093, self.machine.block_span(block), message).help(help),
                self.machine.graph()[block].env,
            );
        }
        text_field.is_some_and(|(_, field)| self.is_content_field(field))
    }

    fn report_missing(&mut self, block: BlockId, field: &FieldRule) -> MayWait<()> {
        self.machine.expander().refuse_if_incomplete(block, Want::Named(Class::Attribute, field.name.sym))?;
        self.machine.expander().refuse_if_incomplete(block, Want::Named(Class::Kind, field.name.sym))?;
        if !self.may_lack_items(block) {
            let message = format!(
                "{} lacks the required field `{}`",
                self.machine.block_label(block),
                &self.machine.heap()[field.name.sym]
            );
            let problem = Problem::new(Code::E070, self.machine.block_span(block), message)
                .related(field.span(), "the field is declared here")
                .remedy(|| Remedy::AddField(field.name.span));
            self.machine.report_in(problem, self.machine.graph()[block].env);
        }
        Ok(())
    }

    /// Whether a macro or import that failed could have added to this block.
    pub(super) fn may_lack_items(&self, block: BlockId) -> bool {
        let is_open_ended = self.machine.graph()[block].is_root()
            || self.machine.declaration(self.machine.graph()[block].declaration).partial;
        self.machine.resolver_ref().is_uncertain(block) || (self.machine.program.lacks_files && is_open_ended)
    }

    #[inline(never)]
    fn check_field(&mut self, block: BlockId, node: NodeId, field: &FieldRule, schema: &SchemaRule) -> MayWait<()> {
        let value = self.machine.value(node)?;
        if means_absent(value, field) {
            return Ok(());
        }
        let home = self.machine.home(schema.file, self.machine.graph()[block].env);
        let place =
            |machine: &Machine<'_>| (format!("`{}`", &machine.heap()[field.name.sym]), machine.value_span(node));
        self.check_value(value, field, home, node, &place)?;
        if field.is_deprecated && self.machine.graph()[node].role != Role::Default {
            self.warn_if_deprecated(field.decorators, home, &place(self.machine).0, self.machine.name_span(node))?;
        }
        Ok(())
    }

    /// Checks one value of `node` against a field. `place` gives the words for it and its span.
    pub(super) fn check_value(
        &mut self,
        value: HeapValue,
        field: &FieldRule,
        home: EnvId,
        node: NodeId,
        place: &dyn Fn(&Machine<'_>) -> (String, Span),
    ) -> MayWait<()> {
        let env = self.machine.graph()[node].env;
        let outcome = self.machine.schemas().mismatches(value, &field.ty, home).and_then(|mismatches| {
            if mismatches.is_empty() {
                return self.machine.schemas().violations(value, field.decorators, home);
            }
            let (subject, span) = place(self.machine);
            let problem = Problem::new(Code::E071, span, subject).related(field.span(), "the field is declared here");
            self.machine.schemas().report_mismatches(mismatches, &problem, node);
            Ok(Vec::new())
        });
        let outcome = outcome.map_err(|stop| stop.at(place(self.machine).1));
        for violation in self.machine.reported(outcome, field.span(), home)? {
            let (subject, span) = place(self.machine);
            self.machine.report_about(violation.problem(&subject, span), env, node);
        }
        Ok(())
    }

    fn check_closed(&mut self, block: BlockId) {
        let schemas: Few<&SchemaRule> = self.machine.graph()[block]
            .schemas()
            .map(|number| &self.machine.program.schemas[number as usize])
            .collect();
        let Some(closed) = schemas.iter().find(|schema| !schema.is_open) else { return };
        let closes_children = schemas.iter().all(|schema| self.stands_for_map(block, schema));
        for position in self.machine.graph()[block].output_members() {
            let Member { name, node } = self.machine.graph().all_members()[position];
            let role = self.machine.graph()[node].role;
            if (role == Role::Attribute || (role == Role::Kind && closes_children))
                && schemas.iter().all(|schema| schema.any_field(name).is_none())
            {
                let problem = self.unknown_field(
                    name,
                    &format!("`{}`", &self.machine.heap()[name]),
                    self.machine.name_span(node),
                    closed,
                );
                let graph = self.machine.graph();
                let node = if role == Role::Kind { graph[graph.group_of(node).blocks[0]].declaration } else { node };
                self.machine.report_in(problem, self.machine.graph()[node].env);
            }
        }
    }

    /// Whether a block is as closed to unknown children as a map is to unknown keys. It is, where a schema without
    /// rules for children comes to it from a field's type or from another module, and not from its kind.
    fn stands_for_map(&self, block: BlockId, schema: &SchemaRule) -> bool {
        let (graph, program) = (self.machine.graph(), self.machine.program);
        let is_by_type =
            schema.is_record || (graph[block].is_typed_list.is_some() && schema.name.sym != graph[block].kind);
        let is_by_name =
            graph[block].schema == NONE && program[schema.file].module != graph[graph.root_of(block)].module;
        let mut rules = schema
            .variants
            .iter()
            .map(|variant| variant.decorators)
            .chain([schema.decorators])
            .flat_map(|run| &program.tree[run]);
        (is_by_type || is_by_name)
            && !rules.any(|rule| matches!(rule.built_in, Some(BuiltInDecorator::Child | BuiltInDecorator::Children)))
    }

    pub(super) fn unknown_field(&mut self, name: Sym, shown: &str, span: Span, schema: &SchemaRule) -> Problem {
        let may_suggest = self.machine.resolver().may_suggest();
        let known = schema.all_fields().take_while(|_| may_suggest).map(|field| &self.machine.heap()[field.name.sym]);
        Problem::new(Code::E072, span, format!("{shown} is not a field of `{}`", &self.machine.heap()[schema.name.sym]))
            .related(schema.name.span, "its fields are declared here")
            .help(if schema.is_record { "add it to the type" } else { "declare the field, or mark the schema `@open`" })
            .maybe_help(did_you_mean(&self.machine.heap()[name], known))
    }

    /// The rules that a schema's own decorators make.
    fn check_block_as_whole(&mut self, block: BlockId, schema: &SchemaRule, variant: Option<usize>) -> MayWait<()> {
        let (decorators, home) = (schema.decorators, self.machine.home(schema.file, self.machine.graph()[block].env));
        for decorator in &self.machine.tree[decorators] {
            match decorator.built_in {
                Some(BuiltInDecorator::Deprecated) => {
                    let subject = format!("the schema `{}`", &self.machine.heap()[schema.name.sym]);
                    self.warn_if_deprecated(decorators, home, &subject, self.machine.block_span(block))?;
                }
                Some(BuiltInDecorator::IdPattern) => {
                    let (Some(HeapValue::Str(pattern)), Some(id)) = (
                        self.machine.schemas().arguments(decorator, home)?.get("pattern"),
                        self.machine.graph()[block].id,
                    ) else {
                        continue;
                    };
                    self.machine.spend((pattern.len as usize + 4).saturating_mul(self.machine.heap()[id].len()))?;
                    if !matches_wildcards(&self.machine.heap()[pattern], &self.machine.heap()[id]) {
                        let message = format!(
                            "the ID of {} must match {}",
                            self.machine.block_label(block),
                            self.machine.preview(HeapValue::Str(pattern))
                        );
                        let looks_like_regex =
                            self.machine.heap()[pattern].contains(['[', '(', '^', '$', '+', '?', '\\']);
                        let help = "this is not a regular expression: `*` is any text, and all else stands for itself";
                        let problem = Problem::new(Code::E077, self.machine.block_span(block), message)
                            .related(decorator.span, "the rule")
                            .maybe_help(looks_like_regex.then(|| help.to_owned()));
                        self.machine.report_in(problem, self.machine.graph()[block].env);
                    }
                }
                _ => {}
            }
        }
        self.check_containment(block, schema, variant)
    }
}
