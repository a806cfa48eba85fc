//! What the document itself calls sensitive.

use foldhash::{HashMap, HashSet};

use super::SecretFinder;
use crate::base::limits::MAX_NESTING;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::graph::{Block, EnvId, Role};
use crate::load::{ModuleId, Program, SchemaRule};
use crate::syntax::{BuiltInDecorator, Item, ItemId, ItemKind, Name, Type};

/// What `@sensitive` stands on, directly or not.
#[derive(Default)]
pub(super) struct Marks {
    pub items: HashSet<ItemId>,
    /// By the item of their schema or table.
    pub fields: HashSet<(ItemId, Sym)>,
    /// The names that are sensitive anywhere, each with the modules that say so.
    names: HashMap<Sym, HashSet<ModuleId>>,
    /// Those among them that are fields.
    pub field_names: HashSet<Sym>,
    /// The schemas that have a sensitive field, directly or by `ref`, by the place of their name.
    schemas: HashSet<Span>,
    /// For each block and environment, whether all in it is sensitive.
    blocks: Vec<bool>,
    envs: Vec<bool>,
}

impl Marks {
    pub fn has_schema(&self, schema: &SchemaRule) -> bool {
        self.schemas.contains(&schema.name.span)
    }

    /// Whether a name is sensitive where it is written. What an importer calls so is nothing to its modules.
    pub fn has_name(&self, program: &Program, name: Name) -> bool {
        self.names.get(&name.sym).is_some_and(|markers| match program.module_at(name.span) {
            ModuleId::ENTRY => true,
            module => markers.contains(&module) || !markers.is_disjoint(&program.modules_seen_by(module)),
        })
    }

    fn add_name(&mut self, program: &Program, name: Name) {
        self.names.entry(name.sym).or_default().insert(program.module_at(name.span));
    }
}

impl SecretFinder<'_, '_> {
    /// With `follows_types`, a field or `let` is marked if its type has a sensitive field.
    pub(super) fn find_marks(&self, follows_types: bool) -> Marks {
        let tree = self.machine.tree;
        let items = tree.items.iter().zip((0..).map(ItemId));
        let items = items.filter(|(item, _)| tree.has_mark(item.decorators) || self.is_mounted_secret(item));
        let mut marks = Marks { items: items.map(|(_, id)| id).collect(), ..Marks::default() };
        self.mark_fields(&mut marks, follows_types);
        self.mark_scopes(&mut marks);
        marks
    }

    /// Whether it is a `let` whose value came from `secrets_dir`.
    fn is_mounted_secret(&self, item: &Item) -> bool {
        let ItemKind::Let { name, .. } = item.kind else { return false };
        self.machine.graph().variable_text(name.sym).is_some_and(|given| given.is_secret)
    }

    fn mark_fields(&self, marks: &mut Marks, follows_types: bool) {
        let program = self.machine.program;
        // A value nests no deeper than this, so more rounds could not matter.
        for _ in 0..MAX_NESTING {
            let before = marks.fields.len();
            for schema in program.all_rules() {
                for field in schema.all_fields() {
                    if field.is_sensitive
                        || program.tree.has_mark(schema.decorators)
                        || (follows_types && field.ty.refers_to(&|ty| self.has_secret_field(ty, marks)))
                    {
                        marks.fields.insert((schema.item, field.name.sym));
                        marks.schemas.insert(schema.name.span);
                        marks.add_name(program, field.name);
                    }
                }
            }
            if before == marks.fields.len() {
                break;
            }
        }
        marks.field_names = marks.names.keys().copied().collect();
        // A `let` of such a schema's type holds the secret as a field does.
        let tree = self.machine.tree;
        for (item, id) in
            tree.items.iter().zip((0..).map(ItemId)).take_while(|_| follows_types && !tree.let_types.is_empty())
        {
            if tree.type_of_let(&item.kind).is_some_and(|ty| ty.refers_to(&|ty| self.has_secret_field(ty, marks))) {
                marks.items.insert(id);
            }
        }
        for item in marks.items.clone() {
            if let ItemKind::Attribute { name, .. } | ItemKind::Let { name, .. } = self.machine.tree[item].kind {
                marks.add_name(program, name);
            }
        }
    }

    fn has_secret_field(&self, ty: &Type, marks: &Marks) -> bool {
        let program = self.machine.program;
        let schema = program.schema_of_type(ty, &self.machine.heap().texts);
        schema.is_some_and(|schema| marks.has_schema(&program.schemas[schema as usize]))
    }

    /// A block or environment comes after the one that made it, so one pass hands the marks down.
    fn mark_scopes(&self, marks: &mut Marks) {
        let is_decorated =
            |node: NodeId| node != NodeId::NONE && marks.items.contains(&self.machine.graph()[node].item());
        for block in self.machine.graph().blocks() {
            let is_inherited = marks.blocks.get(block.parent.0 as usize) == Some(&true);
            marks
                .blocks
                .push(is_inherited || self.gives_sensitive_field(block) || block.declarations().any(is_decorated));
        }
        for (env, _) in self.machine.graph().envs() {
            let is_inherited =
                env.origin != NodeId::NONE && marks.envs[self.machine.graph()[env.origin].env.0 as usize];
            marks.envs.push(is_inherited || is_decorated(env.origin) || marks.blocks[env.scope.0 as usize]);
        }
    }

    /// Whether a block is the value of a field that its parent's schema calls sensitive.
    fn gives_sensitive_field(&self, block: &Block) -> bool {
        let program = self.machine.program;
        let is_sensitive = |schema: &SchemaRule| {
            let mut fields = schema.all_fields().filter(|field| field.name.sym == block.kind);
            fields.any(|field| field.is_sensitive || program.tree.has_mark(schema.decorators))
        };
        block.parent != BlockId::NONE
            && self.machine.graph()[block.parent]
                .schemas()
                .any(|schema| is_sensitive(&program.schemas[schema as usize]))
    }

    /// Whether the document says that this node is sensitive.
    pub(super) fn is_marked(&self, id: NodeId, marks: &Marks) -> bool {
        let (node, program) = (&self.machine.graph()[id], self.machine.program);
        let is_field =
            |schema: u32| marks.fields.contains(&(self.machine.program.schemas[schema as usize].item, node.name()));
        let holder: EnvId = match node.role {
            Role::InlineId => {
                return self.machine.graph()[self.machine.graph()[node.env].scope].schemas().any(is_field);
            }
            Role::Default => {
                return marks.has_name(program, Name { sym: node.name(), span: self.machine.value_span(id) });
            }
            Role::External => return marks.names.contains_key(&node.name()),
            Role::Inline => self.machine.graph().holder_of(id),
            Role::Attribute | Role::Table | Role::Arguments | Role::Let | Role::PartialLet => node.env,
            _ => return false,
        };
        let is_decorated = |node: NodeId| {
            self.machine.graph()[node].is_item() && marks.items.contains(&self.machine.graph()[node].item())
        };
        let schema_of_its_name =
            || program[program.module_at(self.machine.name_span(id))].schema_named.get(&node.name());
        let sets_marked_input = || {
            let module = self.machine.graph()[self.machine.graph()[node.env].scope].module;
            marks.items.contains(&self.machine.program[module].inputs[&node.name()])
        };
        self.machine.graph().with_replaced(id).any(is_decorated)
            || (self.machine.sets_input(id) && sets_marked_input())
            || (node.role == Role::Table
                && self.rule_of_table(id).is_some_and(|rule| marks.has_schema(rule)))
            || (node.is_attribute() && self.machine.graph()[self.machine.graph()[holder].scope].schemas().any(is_field))
            // It may be data that the schema of its name governs.
            || (matches!(node.role, Role::Attribute | Role::Table)
                && matches!(node.value, HeapValue::Map(_) | HeapValue::List(_) | HeapValue::Error)
&& schema_of_its_name().is_some_and(|&schema| marks.has_schema(&program.schemas[schema as usize])))
            || marks.envs[holder.0 as usize]
    }

    /// A table's columns or schema, also if it failed.
    pub(super) fn rule_of_table(&self, node: NodeId) -> Option<&SchemaRule> {
        if let Some(layout) = self.machine.evaluator_ref().rows_of(node).and_then(|table| table.layout) {
            return Some(self.machine.evaluator_ref().rule_of(layout));
        }
        let decorator = self.machine.decorators_on(node, BuiltInDecorator::Schema).next();
        let by_decorator = || {
            self.machine.heap().texts.names.get(
                self.machine
                    .tree
                    .word_of(self.machine.tree[decorator?.args].first()?.value, &self.machine.heap().texts)?,
            )
        };
        let schema = self.machine.evaluator_ref().table_syntax(node).schema.map(|name| name.sym).or_else(by_decorator);
        let named = schema
            .and_then(|sym| {
                self.machine
                    .program
                    .schema_named(Name { sym, span: self.machine.name_span(node) }, &self.machine.heap().texts)
            })
            .map(|schema| &self.machine.program.schemas[schema as usize]);
        named.or_else(|| self.machine.program.table_columns.get(&self.machine.graph()[node].item()))
    }
}
