//! Misspellings that a schema lets through: a tag that names no variant, and a child block for a field.

use foldhash::{HashMap, HashSet};

use super::Linter;
use crate::base::diagnostic::{Code, Help, Problem};
use crate::base::limits::MAX_NESTING;
use crate::base::source::Span;
use crate::base::text::{Sym, did_you_mean};
use crate::data::heap::{BlockId, HeapValue, MapRef, NodeId};
use crate::engine::graph::{EnvId, Member, Role, Stage};
use crate::engine::schema::scalar_fits;
use crate::load::{FieldRule, SchemaRule};
use crate::syntax::{BuiltInDecorator, Decorator, Type, TypeKind};

/// What is worth a look in the blocks of one schema.
#[derive(Clone, Copy, Default)]
struct Interest {
    /// It, or a schema that it refers to, has variants.
    tags: bool,
    /// It is closed, and has a field that a child block can fill.
    children: bool,
}

impl<'a> Linter<'_, 'a> {
    pub(super) fn check_shapes(&mut self) {
        let program = self.machine.program;
        let interests = self.interests();
        if interests.iter().all(|interest| !interest.tags && !interest.children) {
            return;
        }
        let mut meant = HashMap::default();
        for block in (0..self.machine.graph.blocks.len() as u32).map(BlockId) {
            let found = &self.machine.graph[block];
            if found.is_snapshot || found.stage != Stage::Sealed {
                continue;
            }
            for position in 0.. {
                let Some(number) = self.machine.graph[block].schemas().nth(position) else { break };
                let (schema, interest) = (&program.schemas[number as usize], interests[number as usize]);
                if interest.tags && self.can_afford(schema.weight) {
                    self.check_tags_in_block(block, schema, &interests);
                }
                if interest.children && !self.machine.graph[block].children().is_empty() {
                    self.check_children(block, schema, &mut meant);
                }
            }
        }
        if program.has_tables && interests.iter().any(|interest| interest.tags) {
            let tables: Vec<NodeId> =
                self.nodes().filter(|&node| self.machine.graph[node].role == Role::Table).collect();
            tables.into_iter().for_each(|node| self.check_tags_in_table(node, &interests));
        }
    }

    /// For each schema.
    fn interests(&mut self) -> Vec<Interest> {
        let (tree, program) = (self.machine.tree, self.machine.program);
        let own = |schema: &SchemaRule| Interest {
            tags: schema.tag.is_some() && !schema.variants.is_empty(),
            children: !schema.is_open
                && !tree.has_decorator(tree[schema.item].decorators, BuiltInDecorator::Children)
                && schema.all_fields().any(|field| takes_blocks(&field.ty)),
        };
        let mut interests: Vec<Interest> = program.schemas.iter().map(own).collect();
        let mut has_grown = interests.iter().any(|interest| interest.tags);
        while std::mem::take(&mut has_grown) {
            for (number, schema) in program.schemas.iter().enumerate() {
                if !interests[number].tags
                    && self.can_afford(schema.weight)
                    && schema.all_fields().any(|field| self.may_hold_tags(&field.ty, &interests))
                {
                    (interests[number].tags, has_grown) = (true, true);
                }
            }
        }
        interests
    }

    fn may_hold_tags(&self, ty: &Type, interests: &[Interest]) -> bool {
        match &ty.kind {
            TypeKind::Ref(name) => {
                self.machine.program.schema_named.get(&name.sym).is_some_and(|&number| interests[number as usize].tags)
            }
            TypeKind::List(Some(element)) | TypeKind::Set(Some(element)) => self.may_hold_tags(element, interests),
            TypeKind::Map(Some(parts)) => self.may_hold_tags(&parts.1, interests),
            TypeKind::Union(members) => members.iter().any(|member| self.may_hold_tags(member, interests)),
            _ => false,
        }
    }

    fn check_tags_in_block(&mut self, block: BlockId, schema: &'a SchemaRule, interests: &[Interest]) {
        for position in self.machine.graph[block].output_members() {
            let Member { name, node } = self.machine.graph.members[position];
            let found = self.machine.graph[node];
            if schema.tag == Some(name) && found.role != Role::Default {
                self.check_tag(found.value, schema, node, &|linter| linter.machine.value_span(node));
            } else if let Some(field) = schema.field(name).or_else(|| only_field(schema, name)) {
                self.check_tags_in(found.value, &field.ty, node, interests, 0);
            }
        }
    }

    fn check_tags_in_table(&mut self, node: NodeId, interests: &[Interest]) {
        let Some(table) = self.machine.rows_of(node) else { return };
        let Some(schema) = table.layout.map(|layout| self.machine.rule_of(layout)) else { return };
        for (position, &row) in table.rows.iter().enumerate() {
            let place = |linter: &Self| linter.machine.cell_place(&table, position, schema.tag).span;
            self.check_tags_in_map(row, schema, node, &place, interests, 0);
        }
    }

    fn check_tags_in_map(
        &mut self,
        map: MapRef,
        schema: &SchemaRule,
        node: NodeId,
        place: &dyn Fn(&Self) -> Span,
        interests: &[Interest],
        depth: usize,
    ) {
        for position in 0..map.values.len() {
            let (name, value) = (self.machine.heap.keys(map)[position], self.machine.heap[map.values][position]);
            if schema.tag == Some(name) {
                self.check_tag(value, schema, node, place);
            } else if let Some(field) = schema.field(name).or_else(|| only_field(schema, name)) {
                self.check_tags_in(value, &field.ty, node, interests, depth + 1);
            }
        }
    }

    /// Looks for maps under `ref("s")` in the value of `node`. Blocks are looked at on their own.
    fn check_tags_in(&mut self, value: HeapValue, ty: &Type, node: NodeId, interests: &[Interest], depth: usize) {
        // A value can nest deeper, but a small stack is safe only for so many of these frames.
        if !self.can_afford(4) || depth > MAX_NESTING / 4 || !self.may_hold_tags(ty, interests) {
            return;
        }
        let (elements, element) = match (&ty.kind, value) {
            (TypeKind::Ref(name), HeapValue::Map(map)) => {
                let schema = &self.machine.program.schemas[self.machine.program.schema_named[&name.sym] as usize];
                return self.check_tags_in_map(
                    map,
                    schema,
                    node,
                    &|linter| linter.machine.value_span(node),
                    interests,
                    depth,
                );
            }
            (TypeKind::Union(members), _) => {
                // With several members that could fit, it is not known which is meant.
                let mut fitting = members.iter().filter(|member| scalar_fits(value, &member.kind) != Some(false));
                if let (Some(only), None) = (fitting.next(), fitting.next()) {
                    self.check_tags_in(value, only, node, interests, depth + 1);
                }
                return;
            }
            (TypeKind::List(Some(element)) | TypeKind::Set(Some(element)), HeapValue::List(list)) => (list, &**element),
            (TypeKind::Map(Some(parts)), HeapValue::Map(map)) => (map.values, &parts.1),
            _ => return,
        };
        for cell in elements.range() {
            self.check_tags_in(self.machine.heap.cells[cell], element, node, interests, depth + 1);
        }
    }

    fn check_tag(&mut self, tag: HeapValue, schema: &SchemaRule, node: NodeId, place: &dyn Fn(&Self) -> Span) {
        let is_scalar = self.machine.text_of(tag).is_some() || matches!(tag, HeapValue::Int(_) | HeapValue::Bool(_));
        if !is_scalar
            || !self.can_afford(schema.variants.len())
            || schema.variants.is_empty()
            || self.machine.variant_named(schema, tag).is_some()
        {
            return;
        }
        let field = schema.tag.and_then(|name| schema.any_field(name));
        let span = place(self);
        if field.is_some_and(|field| self.declares_value(field, tag, EnvId(schema.file.0)))
            || span.touches(&self.errors)
            || self.seen.contains(&(Code::W022.name(), span))
        {
            return;
        }
        let may_suggest = self.machine.may_suggest();
        let heap = &self.machine.heap;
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
            .maybe_help(help);
        self.warn_about(problem, self.machine.graph[node].env, node);
    }

    /// Whether the field itself says that it may have this value: as its default, or by a list of its values.
    fn declares_value(&mut self, field: &FieldRule, tag: HeapValue, home: EnvId) -> bool {
        let default = field
            .default
            .and_then(|default| self.machine.complete(field.span(), home, |machine| machine.ask(default, home)));
        let lists_values = |linter: &mut Self, decorator: &Decorator| {
            let arguments = linter.machine.complete(decorator.span, home, |machine| machine.arguments(decorator, home));
            arguments.is_some_and(|arguments| {
                arguments.get("one_of").is_some()
                    || arguments.get("name").is_some_and(|set| linter.machine.text_of(set) != Some("all"))
            })
        };
        let rules = self.machine.tree[field.decorators].iter();
        default.is_some_and(|default| matches!(self.machine.equal(default, tag), Ok(true)))
            || rules
                .filter(|rule| matches!(rule.built_in, Some(BuiltInDecorator::Validate | BuiltInDecorator::SymbolSet)))
                .any(|rule| lists_values(self, rule))
    }

    /// `meant` remembers, for a schema's name and a kind, the field that it is a misspelling of.
    fn check_children(
        &mut self,
        block: BlockId,
        schema: &'a SchemaRule,
        meant: &mut HashMap<(Sym, Sym), Option<&'a FieldRule>>,
    ) {
        let program = self.machine.program;
        for position in self.machine.graph[block].output_members() {
            let Member { name, node } = self.machine.graph.members[position];
            if self.machine.graph[node].role != Role::Kind || schema.any_field(name).is_some() {
                continue;
            }
            let Some(field) =
                *meant.entry((schema.name.sym, name)).or_insert_with(|| self.misspelt_field(name, schema))
            else {
                continue;
            };
            let (graph, span) = (&self.machine.graph, self.machine.name_span(node));
            let is_declared =
                graph[block].schemas().any(|other| program.schemas[other as usize].any_field(name).is_some());
            let is_given = graph.member(block, field.name.sym, false).is_some_and(|given| graph[given].is_attribute());
            if !is_declared && !is_given && !span.touches(&self.errors) {
                let heap = &self.machine.heap;
                let message = format!(
                    "`{}` is not a field of `{}`, so nothing checks this block",
                    &heap[name], &heap[schema.name.sym]
                );
                let problem = Problem::new(Code::W023, span, message)
                    .related(field.span(), "a field of nearly that name")
                    .maybe_help(Some(Help::Suggestion(heap[field.name.sym].to_owned())));
                let child = graph.groups[graph[node].group()].blocks[0];
                self.warn_about(problem, graph[graph[child].declaration].env, NodeId::NONE);
            }
        }
    }

    fn misspelt_field(&mut self, kind: Sym, schema: &'a SchemaRule) -> Option<&'a FieldRule> {
        let tree = self.machine.tree;
        let is_known = self.machine.program.schema_named.contains_key(&kind);
        (!is_known && self.can_afford(schema.weight.saturating_mul(64))).then_some(())?;
        let heap = &self.machine.heap;
        let decorators = schema.variants.iter().map(|variant| variant.decorators).chain([tree[schema.item].decorators]);
        let rules = decorators
            .flat_map(|all| &tree[all])
            .filter(|rule| matches!(rule.built_in, Some(BuiltInDecorator::Child | BuiltInDecorator::Children)));
        let allowed: HashSet<&str> = self.words_in(rules).collect();
        let is_meant =
            |field: &&FieldRule| takes_blocks(&field.ty) && is_misspelling(&heap[kind], &heap[field.name.sym]);
        schema.all_fields().find(is_meant).filter(|_| !allowed.contains(&heap[kind]))
    }
}

/// The field of this name, if just one variant has it.
fn only_field(schema: &SchemaRule, name: Sym) -> Option<&FieldRule> {
    let mut fields = schema.all_fields().filter(|field| field.name.sym == name);
    fields.next().filter(|_| fields.next().is_none())
}

/// Whether child blocks can be the value of a field of this type.
fn takes_blocks(ty: &Type) -> bool {
    match &ty.kind {
        TypeKind::Any | TypeKind::Map(_) | TypeKind::Ref(_) | TypeKind::List(None) => true,
        TypeKind::List(Some(element)) => takes_blocks(element),
        TypeKind::Union(members) => members.iter().any(takes_blocks),
        _ => false,
    }
}

/// Stricter than a suggestion, since nothing else says that the word is wrong: `egress` is not `ingress`, nor `ipv6` `ipv4`.
fn is_misspelling(written: &str, known: &str) -> bool {
    let letters = |word: &str| word.replace(|letter: char| letter.is_ascii_digit(), "");
    let allowed = if known.len() >= 9 && written.as_bytes().first() == known.as_bytes().first() { 2 } else { 1 };
    let is_comparable = (3..=64).contains(&known.len()) && written.len().abs_diff(known.len()) <= allowed;
    is_comparable
        && letters(written) != letters(known)
        && strsim::osa_distance(&written.to_lowercase(), &known.to_lowercase()) <= allowed
}
