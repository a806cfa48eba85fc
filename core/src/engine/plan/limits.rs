//! What no plan stands for, since it differs between blocks in ways that the steps of a plan do not test.

use super::Planner;
use super::draft::Draft;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::graph::Role;
use crate::load::{FieldRule, ModuleId, SELF};
use crate::syntax::BuiltInDecorator::{self, *};
use crate::syntax::{Decorator, Expr, ExprKind, Type, TypeKind};

impl Planner<'_> {
    pub(super) fn has_decorator(&self, is_wanted: impl Fn(&Decorator) -> bool) -> bool {
        self.machine.tree.decorators.iter().any(is_wanted)
    }

    /// Whether plans can allow for all that amends or checks blocks which it finds by searching below others.
    pub(super) fn suits_document(&self) -> bool {
        let (tree, heap) = (self.machine.tree, &self.machine.heap);
        let limits_depth = |found: &Decorator| {
            let mut names = tree[found.args].iter().filter_map(|arg| arg.name);
            found.built_in == Some(Child) && (found.args.len() > 3 || names.any(|name| &heap[name.sym] == "max_depth"))
        };
        (!self.machine.program.features.has_query_overrides || self.suits_queries())
            && !self.has_decorator(limits_depth)
    }
}

impl Draft<'_, '_> {
    pub(super) fn allows_block(&self, block: BlockId) -> Option<()> {
        let (graph, program) = (&self.machine.graph, self.machine.program);
        let (found, features) = (&graph[block], &program.features);
        let with_arguments = found.declarations().filter(|&node| !self.machine.declaration(node).args.is_empty());
        let base = found.base().map(|base| base.block);
        let is_plain = with_arguments.count() <= 1
            && found.declarations().all(|node| self.has_fixed_decorators(node))
            && !base.is_some_and(|base| self.is_inner_block(base))
            && (!found.is_root() || self.has_fixed_schemas(found.module));
        // A planned block shows its parent only its first declaration, and the schema of its kind or field.
        let has_named_schemas = found.extra.as_ref().is_some_and(|extra| !extra.named_schemas.is_empty());
        let shapes_parent = |node: NodeId| {
            let mut decorators = program.tree[program.tree[graph[node].item()].decorators].iter();
            // A block that extends a hidden one is not hidden by that.
            let is_inherited = graph[node].role == Role::Copy && self.machine.declaration(node).query.is_none();
            let counts = |built_in| built_in == List || (built_in == Hidden && !is_inherited);
            node != found.declaration && decorators.any(|found| found.built_in.is_some_and(counts))
        };
        let shows_all = || {
            !(has_named_schemas && (features.has_hidden || features.has_lists || !program.tree.queries.is_empty()))
                && !found.declarations().any(shapes_parent)
                && !self.has_rule(block, IdPattern)
                && !(found.is_root() && found.schemas().next().is_some() && features.has_lists)
        };
        (is_plain && (block != self.exemplar || shows_all())).then_some(())
    }

    fn has_rule(&self, block: BlockId, rule: BuiltInDecorator) -> bool {
        let program = self.machine.program;
        let mut schemas = self.machine.graph[block].schemas().map(|schema| &program.schemas[schema as usize]);
        schemas.any(|schema| program.tree.has_decorator(schema.decorators, rule))
    }

    /// Whether a rule on a block's ID, or a lint on a misspelt one, needs to see it.
    pub(super) fn checks_ids(&self, block: BlockId) -> bool {
        let tree = self.machine.tree;
        self.has_rule(block, IdPattern)
            || tree.segments.iter().any(|segment| segment.id.is_some())
            || tree.suspects.iter().any(|suspect| matches!(suspect.0.kind, ExprKind::Identifier(_)))
    }

    pub(super) fn allows_node(&self, node: NodeId) -> Option<()> {
        let (graph, found) = (&self.machine.graph, &self.machine.graph[node]);
        let is_allowed = match found.role {
            Role::Table | Role::PartialLet | Role::Arguments => false,
            // The trial of a join.
            Role::Part => graph.node(found.definition()).is_none_or(|whole| whole.role != Role::For),
            Role::Let => {
                let ty = self.machine.tree.type_of_let(&self.machine.tree[found.item()].kind);
                !(ty.is_some_and(Type::has_ref) && self.has_tags())
            }
            _ => true,
        };
        (is_allowed && (!found.is_item() || self.has_fixed_decorators(node))).then_some(())
    }

    /// The lint on tags looks into the maps under a `ref`.
    fn has_tags(&self) -> bool {
        self.machine.program.schemas.iter().any(|schema| schema.tag.is_some())
    }

    pub(super) fn allows_field(&self, member: NodeId, field: &FieldRule) -> Option<()> {
        let (graph, program) = (&self.machine.graph, self.machine.program);
        let is_allowed = match graph[member].role {
            // Then the type asks for no more than the children's own schema does.
            Role::Kind => graph.group_of(member).blocks.iter().all(|&block| {
                let own = field.ty.of_one_block(graph[block].id.is_some());
                let mut decorators = program.tree[field.decorators].iter();
                own.is_some_and(|own| {
                    matches!(own.kind, TypeKind::Any | TypeKind::Map(None))
                        || program.schema_of_type(own, &self.machine.heap.texts) == Some(graph[block].schema)
                }) && !decorators.any(|found| found.is_rule_on_value())
                    && !field.ty.admits(|kind| matches!(kind, TypeKind::Set(_)))
            }),
            // A null would bring in the exemplar's default.
            _ if field.is_computed && field.null_is_absent => false,
            _ => !(field.has_ref && self.has_tags()),
        };
        is_allowed.then_some(())
    }

    /// Whether the arguments of a node's decorators are the same for all blocks, or are dealt with as nodes.
    fn has_fixed_decorators(&self, node: NodeId) -> bool {
        let (program, tree) = (self.machine.program, self.machine.tree);
        let item = &tree[self.machine.graph[node].item()];
        tree[item.decorators].iter().all(|decorator| {
            let is_macro =
                decorator.built_in.is_none() && program.macro_named(decorator.name, &self.machine.heap.texts).is_some();
            is_macro || decorator.built_in == Some(Extends) || self.is_fixed(decorator)
        })
    }

    /// Whether a decorator reads no name but `self`, and finds no block.
    fn is_fixed(&self, decorator: &Decorator) -> bool {
        let tree = self.machine.tree;
        let is_fixed = |expr: &Expr| match expr.kind {
            ExprKind::Name(name) => decorator.built_in == Some(Allow) || &self.machine.heap[name] == SELF,
            ExprKind::Query(_) | ExprKind::Ref(_) | ExprKind::RefKind(_) | ExprKind::Identifier(_) => false,
            _ => true,
        };
        decorator.built_in != Some(Ref) && tree[decorator.args].iter().all(|arg| tree.exprs_in(arg.value).all(is_fixed))
    }

    /// Whether the defaults and rules of a module's schemas are the same in each of its instances.
    fn has_fixed_schemas(&self, module: ModuleId) -> bool {
        let program = self.machine.program;
        program.all_rules().filter(|rule| program[rule.file].module == module).all(|rule| {
            let runs = rule.all_fields().map(|field| field.decorators).chain([rule.decorators]);
            let runs = runs.chain(rule.variants.iter().map(|variant| variant.decorators));
            runs.flat_map(|run| &program.tree[run]).all(|found| found.built_in == Some(Extends) || self.is_fixed(found))
        })
    }
}
