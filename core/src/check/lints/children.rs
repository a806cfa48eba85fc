//! A misspelt child block. A closed schema refuses unknown attributes, but lets any child through unchecked.

use foldhash::HashMap;

use super::Linter;
use super::spelling::{is_misspelling, is_plain_misspelling};
use crate::base::diagnostic::{Code, Help, Problem};
use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::graph::Role;
use crate::load::SchemaRule;
use crate::syntax::{BuiltInDecorator, Name, Type, TypeKind};

impl Linter<'_, '_> {
    pub(super) fn check_children(&mut self) {
        let program = self.machine.program;
        // For a schema's number and a kind, the field or schema that the kind is a misspelling of.
        let mut meanings = HashMap::<(u32, Sym), Option<Name>>::default();
        for group in (0..self.machine.graph().groups().len()).take_while(|_| !program.schemas.is_empty()) {
            let Some(&child) = self.machine.graph().groups()[group].blocks.first() else { continue };
            let found = &self.machine.graph()[child];
            let (parent, kind) = (found.parent, found.kind);
            if found.is_aside() || found.is_root() || found.schemas().next().is_some() {
                continue;
            }
            for position in 0..self.machine.graph()[parent].schemas().count() {
                let Some(number) = self.machine.graph()[parent].schemas().nth(position) else { break };
                let schema = &program.schemas[number as usize];
                if let Some(meant) = *meanings.entry((number, kind)).or_insert_with(|| self.meant_by(kind, schema)) {
                    self.warn_of_child(child, schema, meant);
                }
            }
        }
    }

    fn meant_by(&mut self, kind: Sym, schema: &SchemaRule) -> Option<Name> {
        let (tree, schemas) = (self.machine.tree, &self.machine.program.schemas);
        let is_unknown = !schema.is_open && schema.any_field(kind).is_none();
        (is_unknown && self.can_afford((schema.weight + schemas.len()).saturating_mul(8))).then_some(())?;
        let (heap, written) = (self.machine.heap(), &self.machine.heap()[kind]);
        let decorators = schema.variants.iter().map(|variant| variant.decorators).chain([schema.decorators]);
        let rules = decorators.flat_map(|all| &tree[all]);
        let rules =
            rules.filter(|rule| matches!(rule.built_in, Some(BuiltInDecorator::Child | BuiltInDecorator::Children)));
        let mut fields = schema.all_fields().filter(|field| takes_blocks(&field.ty)).map(|field| field.name);
        let program = self.machine.program;
        let is_beside =
            |other: &&SchemaRule| !other.is_record && program[other.file].module == program[schema.file].module;
        // A plural often only holds blocks of the kind, as `routes` does `route`.
        let is_plural = |name: &Name| written.starts_with(&heap[name.sym]) || heap[name.sym].starts_with(written);
        let is_near_kind = |name: &Name| !is_plural(name) && is_plain_misspelling(written, &heap[name.sym]);
        let meant = fields.find(|name| is_misspelling(written, &heap[name.sym]));
        let meant = meant.or_else(|| schemas.iter().filter(is_beside).map(|other| other.name).find(is_near_kind));
        meant.filter(|_| self.words_in(rules).all(|allowed| allowed != written))
    }

    fn warn_of_child(&mut self, child: BlockId, schema: &SchemaRule, meant: Name) {
        let (graph, heap, span) = (self.machine.graph(), self.machine.heap(), self.machine.block_span(child));
        let (parent, kind) = (graph[child].parent, graph[child].kind);
        let is_declared =
            graph[parent].schemas().any(|other| self.machine.program.schemas[other as usize].any_field(kind).is_some());
        let is_given = graph
            .member(parent, meant.sym, false)
            .is_some_and(|given| !matches!(graph[given].role, Role::Kind | Role::Default));
        if !is_declared && !is_given && !span.touches(&self.errors) {
            let message = format!(
                "`{}` is not a field of `{}` and has no schema, so nothing checks it",
                &heap[kind], &heap[schema.name.sym]
            );
            let problem = Problem::new(Code::W023, span, message)
                .related(meant.span, "this has nearly that name")
                .maybe_help(Some(Help::suggestion(&heap[kind], &heap[meant.sym])));
            self.warn_about(problem, graph[graph[child].declaration].env, NodeId::NONE);
        }
    }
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
