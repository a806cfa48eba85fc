//! A tag that names no variant, so that no variant's fields are checked: in a block, a row or a map under `ref`.

use foldhash::{HashMap, HashSet};

use super::Linter;
use crate::base::diagnostic::{Code, Help, Problem, Remedy};
use crate::base::limits::MAX_NESTING;
use crate::base::source::Span;
use crate::base::text::{Sym, did_you_mean};
use crate::data::heap::{BlockId, HeapValue, MapRef, NodeId};
use crate::engine::graph::{EnvId, Role, Stage};
use crate::engine::schema::scalar_fits;
use crate::load::{FieldRule, SchemaRule};
use crate::syntax::{BuiltInDecorator, Decorator, Type, TypeKind};

/// By name, the schemas whose values can hold a tag, each with its fields that can hold a further one.
type Tagged<'a> = HashMap<Sym, (&'a SchemaRule, Vec<&'a FieldRule>)>;

/// A search of the value of one node.
#[derive(Clone, Copy)]
struct Search<'s, 'a> {
    tagged: &'s Tagged<'a>,
    node: NodeId,
    depth: usize,
}

impl<'a> Linter<'_, 'a> {
    pub(super) fn check_tags(&mut self) {
        let (program, tagged) = (self.machine.program, self.tagged_schemas());
        if tagged.is_empty() {
            return;
        }
        for block in self.machine.graph().block_ids() {
            let found = &self.machine.graph()[block];
            let is_final = !found.is_aside() && found.stage == Stage::Sealed;
            for position in 0..if is_final { found.schemas().count() } else { 0 } {
                let number = self.machine.graph()[block].schemas().nth(position);
                if let Some((schema, holders)) =
                    number.and_then(|number| tagged.get(&program.schemas[number as usize].name.sym))
                {
                    self.check_tags_in_block(block, schema, holders, &tagged);
                }
            }
        }
        self.check_tags_in_lets(&tagged);
        for node in if program.has_tables { self.nodes_where(|node| node.role == Role::Table) } else { Vec::new() } {
            self.check_tags_in_table(Search { tagged: &tagged, node, depth: 0 });
        }
    }

    fn check_tags_in_lets(&mut self, tagged: &Tagged<'a>) {
        let tree = self.machine.tree;
        if !tree.let_types.iter().any(|(_, ty)| ty.has_ref()) {
            return;
        }
        for node in self.nodes_where(|node| node.role == Role::Let) {
            if let Some(ty) = tree.type_of_let(&tree[self.machine.graph()[node].item()].kind) {
                self.check_tags_in(self.machine.graph()[node].value, ty, Search { tagged, node, depth: 0 });
            }
        }
    }

    fn tagged_schemas(&mut self) -> Tagged<'a> {
        let schemas = &self.machine.program.schemas;
        let own = schemas.iter().filter(|schema| schema.tag.is_some() && !schema.variants.is_empty());
        let mut tagged: Tagged<'a> = own.map(|schema| (schema.name.sym, (schema, Vec::new()))).collect();
        let mut known = 0;
        while known < tagged.len() {
            known = tagged.len();
            for schema in schemas.iter().take_while(|schema| self.can_afford(schema.weight * 4)) {
                let holders = holders_in(schema, &tagged);
                if !holders.is_empty() {
                    tagged.insert(schema.name.sym, (schema, holders));
                }
            }
        }
        tagged
    }

    fn check_tags_in_block(
        &mut self,
        block: BlockId,
        schema: &SchemaRule,
        holders: &[&FieldRule],
        tagged: &Tagged<'a>,
    ) {
        if let Some(node) = schema.tag.and_then(|tag| self.machine.graph().member(block, tag, false)) {
            self.check_tag(self.machine.graph()[node].value, schema, node, &|linter| linter.machine.value_span(node));
        }
        for field in holders {
            if let Some(node) = self.machine.graph().member(block, field.name.sym, false) {
                self.check_tags_in(self.machine.graph()[node].value, &field.ty, Search { tagged, node, depth: 0 });
            }
        }
    }

    fn check_tags_in_table(&mut self, search: Search<'_, 'a>) {
        let Some(table) = self.machine.evaluator_ref().rows_of(search.node) else { return };
        let Some(schema) = table.layout.map(|layout| self.machine.evaluator_ref().rule_of(layout)) else { return };
        let holders = holders_in(schema, search.tagged);
        for (position, &row) in
            table.rows.iter().enumerate().take_while(|_| schema.tag.is_some() || !holders.is_empty())
        {
            let place = |linter: &Self| linter.machine.evaluator_ref().cell_place(&table, position, schema.tag).span;
            self.check_tags_in_map(row, schema, &holders, &place, search);
        }
    }

    fn check_tags_in_map(
        &mut self,
        map: MapRef,
        schema: &SchemaRule,
        holders: &[&FieldRule],
        place: &dyn Fn(&Self) -> Span,
        search: Search<'_, 'a>,
    ) {
        if let Some(tag) = schema.tag.and_then(|tag| self.machine.heap().get(map, tag)) {
            self.check_tag(tag, schema, search.node, place);
        }
        self.machine.charge(holders.len());
        for field in holders {
            if let Some(value) = self.machine.heap().get(map, field.name.sym) {
                self.check_tags_in(value, &field.ty, search);
            }
        }
    }

    /// Looks for maps under `ref("s")`. Blocks are looked at on their own.
    fn check_tags_in(&mut self, value: HeapValue, ty: &Type, search: Search<'_, 'a>) {
        // A value can nest deeper, but a small stack is safe only for so many of these frames.
        if !self.can_afford(4) || search.depth > MAX_NESTING / 4 {
            return;
        }
        let search = Search { depth: search.depth + 1, ..search };
        let (elements, element) = match (&ty.kind, value) {
            (TypeKind::Ref(name), HeapValue::Map(map)) => {
                let Some((schema, holders)) = search.tagged.get(&name.sym) else { return };
                return self.check_tags_in_map(
                    map,
                    schema,
                    holders,
                    &|linter| linter.machine.value_span(search.node),
                    search,
                );
            }
            (TypeKind::Union(members), _) => {
                // With several members that could fit, it is not known which is meant.
                let mut fitting = members.iter().filter(|member| scalar_fits(value, &member.kind) != Some(false));
                if let (Some(only), None) = (fitting.next(), fitting.next()) {
                    self.check_tags_in(value, only, search);
                }
                return;
            }
            (TypeKind::List(Some(element)) | TypeKind::Set(Some(element)), HeapValue::List(list)) => (list, &**element),
            (TypeKind::Map(Some(parts)), HeapValue::Map(map)) => (map.values, &parts.1),
            _ => return,
        };
        for cell in elements.range() {
            self.check_tags_in(self.machine.heap().cell(cell), element, search);
        }
    }

    fn check_tag(&mut self, tag: HeapValue, schema: &SchemaRule, node: NodeId, place: &dyn Fn(&Self) -> Span) {
        let is_scalar = self.machine.text_of(tag).is_some() || matches!(tag, HeapValue::Int(_) | HeapValue::Bool(_));
        if !is_scalar
            || !self.can_afford(schema.variants.len())
            || schema.variants.is_empty()
            || self.machine.schemas_ref().variant_named(schema, tag).is_some()
        {
            return;
        }
        let field = schema.tag.and_then(|name| schema.any_field(name));
        let span = place(self);
        if field.is_some_and(|field| self.declares_value(field, tag, self.machine.graph().file_env(schema.file)))
            || span.touches(&self.errors)
            || self.has_reported(Code::W022, span)
        {
            return;
        }
        let may_suggest = self.machine.resolver().may_suggest();
        let heap = self.machine.heap();
        let variants = schema.variants.iter().map(|variant| &heap[variant.name.sym]);
        let listed: Vec<&str> = variants.clone().take(12).collect();
        let help = match self.machine.text_of(tag) {
            Some(text) => did_you_mean(text, variants.take_while(|_| may_suggest)),
            None => Some(Help::Advice("only a string, symbol or identifier can name a variant".to_owned())),
        };
        let message = format!(
            "the tag {} names no variant of `{}`, so no variant's fields are checked",
            self.machine.quote(tag),
            &heap[schema.name.sym]
        );
        let problem = Problem::new(Code::W022, span, message)
            .related(field.map_or(schema.name.span, FieldRule::span), "the tag is declared here")
            .help(format!("use one of `{}`, or add a variant for it, which may be empty", listed.join("`, `")))
            .maybe_help(help)
            .remedy(|| Remedy::AddVariant(schema.name.span));
        self.warn_about(problem, self.machine.graph()[node].env, node);
    }

    /// Whether the field itself says that it may have this value: as its default, or by a list of its values.
    fn declares_value(&mut self, field: &FieldRule, tag: HeapValue, home: EnvId) -> bool {
        let default = field
            .default
            .and_then(|default| self.machine.complete(field.span(), home, |machine| machine.ask(default, home)));
        let lists_values = |linter: &mut Self, decorator: &Decorator| {
            let arguments =
                linter.machine.complete(decorator.span, home, |machine| machine.schemas().arguments(decorator, home));
            arguments.is_some_and(|arguments| {
                arguments.get("one_of").is_some()
                    || arguments.get("name").is_some_and(|set| linter.machine.text_of(set) != Some("all"))
            })
        };
        let rules = self.machine.tree[field.decorators].iter();
        default.is_some_and(|default| matches!(self.machine.evaluator().equal(default, tag), Ok(true)))
            || rules
                .filter(|rule| matches!(rule.built_in, Some(BuiltInDecorator::Validate | BuiltInDecorator::SymbolSet)))
                .any(|rule| lists_values(self, rule))
    }
}

/// The fields whose values can hold a tag. One that several variants declare is left out, as its type is not known.
fn holders_in<'a>(schema: &'a SchemaRule, tagged: &Tagged<'_>) -> Vec<&'a FieldRule> {
    let (mut seen, mut repeated) = (HashSet::default(), HashSet::default());
    repeated.extend(schema.all_fields().map(|field| field.name.sym).filter(|&name| !seen.insert(name)));
    let is_holder = |field: &&FieldRule| {
        field.ty.refers_to(&|ty| matches!(ty.kind, TypeKind::Ref(name) if tagged.contains_key(&name.sym)))
            && !repeated.contains(&field.name.sym)
    };
    schema.all_fields().filter(is_holder).collect()
}
