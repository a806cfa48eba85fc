//! Gives a body an environment, with a node for each item.

use super::Expander;
use crate::base::diagnostic::{Code, Problem, Remedy};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::MayWait;
use crate::engine::graph::{Block, Env, EnvId, EnvKind, NONE, Node, Presence, Role, Stage};
use crate::load::{ModuleId, SELF, Uses};
use crate::syntax::{
    BlockDecl, BuiltInDecorator, ExprId, ExprKind, IdForm, IdValue, Item, ItemId, ItemKind, LetForm, Seq,
};

/// The steps that making one node counts as.
const NODE_STEPS: usize = 6;

impl Expander<'_> {
    /// Makes the top level of the document, and that of each module as it is read through its name.
    pub fn instantiate_files(&mut self) {
        let (items, blocks) = (self.machine.tree.items.len(), self.machine.tree.blocks.len());
        self.machine.graph.reserve_for(items + blocks, 0, blocks, blocks, items);
        self.machine.heap.cells.reserve(self.machine.tree.exprs.len() + 128);
        self.machine.graph.file_envs = vec![EnvId::NONE; self.machine.program.files.len()];
        for (module, id) in self.machine.program.modules.iter().zip((0..).map(ModuleId)) {
            let root = self.add_block(self.machine.settings.words.root, None, BlockId::NONE, NodeId::NONE);
            self.make_root(root, id);
            let found = &mut self.machine.graph[root];
            (found.stage, found.is_placed) = (Stage::Open, true);
            found.presence = if id == ModuleId::ENTRY { Presence::Document } else { Presence::ThroughName };
            for (file, env) in module.files.iter().zip(self.machine.graph.next_env().0..) {
                self.machine.graph.file_envs[file.index()] = EnvId(env);
            }
            self.add_file_envs(root);
        }
    }

    /// Makes a block the top level of a module.
    pub(super) fn make_root(&mut self, block: BlockId, module: ModuleId) {
        let schema = self.machine.program[module].schema_named.get(&self.machine.settings.words.root).copied();
        (self.machine.graph[block].module, self.machine.graph[block].schema) = (module, schema.unwrap_or(NONE));
    }

    /// Gives each file of a root's module an environment.
    pub(super) fn add_file_envs(&mut self, root: BlockId) {
        self.machine.graph[root].env = self.machine.graph.next_env();
        for &file in &self.machine.program[self.machine.graph[root].module].files {
            let env = Env {
                kind: EnvKind::File,
                is_repeated: false,
                is_fixed: true,
                keeps_lets: root != BlockId::ROOT,
                parent: EnvId::NONE,
                outer_binder: EnvId::NONE,
                scope: root,
                root,
                origin: self.machine.graph[root].declaration,
                heads: 0,
                items: self.machine.program[file].body.items,
                part: Env::part_of_file(file),
                stage: 0,
                definition: ItemId(NONE),
                loop_depth: 0,
                macro_depth: 0,
            };
            self.add_env(env, self.machine.graph.nodes.len());
        }
    }

    /// An environment in `home` that has only the name `self`, for the computed defaults of one block or map.
    pub(in crate::engine) fn add_self_env(
        &mut self,
        home: EnvId,
        value: HeapValue,
        schema: ItemId,
        origin: NodeId,
    ) -> EnvId {
        let (first, name) = (self.machine.graph.nodes.len(), self.machine.heap.texts.names.intern(SELF));
        self.machine
            .graph
            .add_node(Node::named(Role::Variable, self.machine.graph.next_env(), schema, name).done(value));
        self.machine.heap.pin();
        self.machine.budget.charge(NODE_STEPS * 8);
        let env = Env { kind: EnvKind::Branch, parent: home, origin, items: Seq::EMPTY, ..self.machine.graph[home] };
        self.add_env(env, first)
    }

    pub(super) fn add_block(&mut self, kind: Sym, id: Option<Sym>, parent: BlockId, declaration: NodeId) -> BlockId {
        let above = self.machine.graph.blocks.get(parent.0 as usize);
        let module = match self.machine.program.has_modules() && declaration != NodeId::NONE {
            true => self.machine.graph.module_of(self.machine.graph[declaration].env),
            false => ModuleId::ENTRY,
        };
        let block = Block {
            kind,
            id,
            parent,
            declaration,
            env: EnvId::NONE,
            first_member: 0,
            lets: 0,
            members: 0,
            children: 0..0,
            output: NodeId::NONE,
            namesake: BlockId::NONE,
            schema: self.machine.program[module].schema_named.get(&kind).copied().unwrap_or(NONE),
            depth: above.map_or(0, |parent| parent.depth + 1),
            output_bytes: 0,
            output_depth: 0,
            stage: Stage::Declared,
            module: ModuleId::NONE,
            is_typed_list: None,
            presence: above.map_or(Presence::Document, |parent| parent.presence),
            is_placed: false,
            has_gaps: false,
            plan: Block::NO_PLAN,
            first_cell: 0,
            extra: None,
        };
        self.machine.graph.blocks.push(block);
        BlockId(self.machine.graph.blocks.len() as u32 - 1)
    }

    /// An environment inside the one of `origin`, to be adjusted and then added.
    pub(super) fn inner_env(&self, kind: EnvKind, origin: NodeId, items: Seq<Item>) -> Env {
        Env { kind, origin, items, parent: self.machine.graph[origin].env, ..*self.machine.graph.env_of(origin) }
    }

    /// Makes sure that `count` environments of this many nodes fit the limits.
    pub(in crate::engine) fn reserve_envs(&mut self, count: usize, nodes: usize) -> MayWait<()> {
        self.machine.reserve(count.saturating_mul(size_of::<Env>() + nodes * size_of::<Node>()))?;
        self.machine.spend(count.saturating_mul(NODE_STEPS * (1 + nodes)))
    }

    /// Adds `env`. Its head nodes are those from `first` on.
    pub(in crate::engine) fn add_env(&mut self, mut env: Env, first: usize) -> EnvId {
        let id = self.machine.graph.next_env();
        env.heads = (self.machine.graph.nodes.len() - first) as u32;
        env.outer_binder =
            if env.parent == EnvId::NONE { EnvId::NONE } else { self.machine.graph.binder_of(env.parent) };
        // A block's environment can only become fixed when it is sealed. A file has just the one.
        env.is_fixed = match env.kind {
            EnvKind::File | EnvKind::Branch => true,
            EnvKind::Iteration => env.is_fixed,
            EnvKind::Block | EnvKind::Macro | EnvKind::Application => false,
        };
        self.machine.graph.push_env(env, first);
        self.add_item_nodes(id, &env);
        id
    }

    pub(super) fn add_item_nodes(&mut self, id: EnvId, env: &Env) {
        self.machine.graph.nodes.reserve(env.items.len());
        for item in env.items.ids() {
            let node = self.node_for(item, id, env);
            self.machine.graph.nodes.push(node);
        }
    }

    /// The value of a literal, or of a list of them, which is built now. Most data is this, and then needs no code.
    #[inline]
    pub(in crate::engine) fn flat_value(&mut self, expr: ExprId) -> Option<HeapValue> {
        let ExprKind::List(elements) = self.machine.tree[expr].kind else { return self.machine.literal(expr) };
        let start = self.machine.heap.cells.len();
        for &element in &self.machine.tree[elements] {
            let Some(value) = self.machine.literal(element) else {
                self.machine.heap.cells.truncate(start);
                return None;
            };
            self.machine.heap.cells.push(value);
        }
        self.machine.heap.pin();
        Some(HeapValue::List(self.machine.heap.list_since(start)))
    }

    /// `node`, already done if its expression is a single literal.
    #[inline]
    pub(super) fn with_literal(&self, node: Node, expr: ExprId) -> Node {
        self.machine.literal(expr).map_or(node, |value| node.done(value))
    }

    /// Whether a schema may change this literal of a field: a null to a default, or an int to a float.
    #[inline]
    pub(super) fn may_be_completed(&self, field: Sym, value: ExprId) -> bool {
        self.machine.program.uses(field).any(Uses::COMPLETED)
            && matches!(self.machine.tree[value].kind, ExprKind::Null | ExprKind::Int(_) | ExprKind::List(_))
    }

    #[inline]
    fn node_for(&mut self, item: ItemId, id: EnvId, env: &Env) -> Node {
        let named = |role: Role, name: Sym| Node::named(role, id, item, name);
        let unnamed = |role: Role| Node::unnamed(role, id, item);
        let inert = unnamed(Role::Inert).done(HeapValue::Null(None));
        self.machine.budget.charge(self.machine.tree[item].decorators.len() * 2);
        match &self.machine.tree[item].kind {
            &ItemKind::Attribute { name, value } if self.may_be_completed(name.sym, value) => {
                named(Role::Attribute, name.sym)
            }
            // In a loop, macro or module, a list is compiled instead, so that all its uses share it.
            &ItemKind::Attribute { name, value } if env.is_used_once() => {
                let attribute = named(Role::Attribute, name.sym);
                self.flat_value(value).map_or(attribute, |value| attribute.done(value))
            }
            &ItemKind::Attribute { name, value } => self.with_literal(named(Role::Attribute, name.sym), value),
            &ItemKind::Block(block) => {
                let is_override =
                    self.machine.tree.has_decorator(self.machine.tree[item].decorators, BuiltInDecorator::Override);
                let declaration = unnamed(if is_override { Role::Override } else { Role::Block });
                if self.has_computed_id(&self.machine.tree[block], id) {
                    declaration
                } else {
                    declaration.done(HeapValue::Null(None))
                }
            }
            ItemKind::ComputedAttribute { .. } | ItemKind::Spread(_) => unnamed(Role::Spread),
            ItemKind::Remove(_) if env.is_top_level() || self.machine.graph.is_in_override(env) => {
                unnamed(Role::Remove).done(HeapValue::Null(None))
            }
            &ItemKind::Let { name, value, form } => {
                if form == LetForm::Export && env.kind != EnvKind::File {
                    self.misplaced(item, id);
                } else if form == LetForm::Partial && !env.is_top_level() && self.machine.graph[env.scope].is_root() {
                    self.misplaced(item, id);
                    return inert;
                }
                let binding = named(if form == LetForm::Partial { Role::PartialLet } else { Role::Let }, name.sym);
                let is_typed = self.machine.program.uses(name.sym).any(Uses::TYPED) && form != LetForm::Partial;
                if !env.keeps_lets && self.machine.graph.externals.contains_key(&name.sym) {
                    binding.overridden()
                } else if is_typed || form == LetForm::Partial {
                    binding
                } else {
                    self.with_literal(binding, value)
                }
            }
            ItemKind::Table(table) => named(Role::Table, table.name.sym),
            ItemKind::For(_) => unnamed(Role::For),
            ItemKind::If(_) => unnamed(Role::If),
            ItemKind::Call { .. } => unnamed(Role::Call).done(HeapValue::Null(None)),
            ItemKind::Validation(_) => inert,
            _ if env.kind == EnvKind::File => inert,
            _ => {
                self.misplaced(item, id);
                inert
            }
        }
    }

    #[cold]
    fn misplaced(&mut self, item: ItemId, env: EnvId) {
        let (code, what) = match self.machine.tree[item].kind {
            ItemKind::Remove(_) => {
                let problem = Problem::new(
                    Code::E001,
                    self.machine.tree[item].span,
                    "`remove` can only stand at the top level, or in an override",
                );
                return self
                    .machine
                    .report_in(problem.help("a child of an override amends only a child that is there already"), env);
            }
            ItemKind::Let { form: LetForm::Partial, .. } => {
                let problem =
                    Problem::new(Code::E001, self.machine.tree[item].span, "an instance cannot add to a `partial let`");
                return self
                    .machine
                    .report_in(problem.help("the lets of a module are its own; set one of its inputs"), env);
            }
            ItemKind::Let { .. } | ItemKind::Export(_) => (Code::E036, "an export"),
            ItemKind::Import(_) => (Code::E001, "an import"),
            ItemKind::Macro(_) => (Code::E001, "a macro"),
            ItemKind::SymbolSet(_) => (Code::E001, "a symbol set"),
            ItemKind::Declare(_) => (Code::E001, "a `declare`"),
            _ => (Code::E001, "a schema"),
        };
        let problem = Problem::new(
            code,
            self.machine.tree[item].span,
            format!("{what} can only stand at the top level of a file"),
        );
        self.machine.report_in(problem.help("move it out of the block, loop, condition or macro"), env);
    }

    /// Whether the ID interpolates, or is a bare word that names a parameter of the macro around it.
    fn has_computed_id(&mut self, block: &BlockDecl, env: EnvId) -> bool {
        let (word, span) = match block.id.map(|id| (id.value, id.form, id.span)) {
            Some((IdValue::Interpolated(_), ..)) => return true,
            Some((IdValue::Literal(word), IdForm::Bare, span)) if self.machine.graph[env].macro_depth > 0 => {
                (word, span)
            }
            _ => return false,
        };
        if !self.machine.program.uses(word).any(Uses::LET | Uses::BOUND) {
            return false;
        }
        let bodies =
            self.machine.graph.outward(env).map(|env| &self.machine.graph[env]).filter(|env| env.kind != EnvKind::File);
        if self.machine.spend(bodies.map(|env| 1 + (env.heads + env.items.len) as usize / 4).sum()).is_err() {
            return false;
        }
        let graph = &self.machine.graph;
        let bodies = || graph.outward(env).filter(|&env| graph[env].kind != EnvKind::File);
        let mut parameters = bodies().filter(|&env| matches!(graph[env].kind, EnvKind::Macro | EnvKind::Application));
        if parameters.any(|env| graph.nodes_of(env).heads().any(|head| graph[head].name() == word)) {
            return true;
        }
        drop(parameters);
        let rival = bodies().flat_map(|env| &self.machine.tree[graph[env].items]).find_map(|item| match item.kind {
            ItemKind::Let { name, .. } if name.sym == word => Some(name.span),
            _ => None,
        });
        if let Some(rival) = rival {
            self.machine.report_in(ambiguous_id(&self.machine.heap[word], span, rival), env);
        }
        false
    }

    /// The environment of a validation's body, whose lets no variable replaces.
    pub fn open_validation(&mut self, node: NodeId, items: Seq<Item>) -> MayWait<EnvId> {
        self.reserve_envs(1, items.len())?;
        let env = Env { keeps_lets: true, is_fixed: false, ..self.inner_env(EnvKind::Iteration, node, items) };
        Ok(self.add_env(env, self.machine.graph.nodes.len()))
    }
}

/// A parameter gives its value to an ID of its name. For a macro's `let`, that is as often an accident as meant.
#[cold]
fn ambiguous_id(word: &str, span: Span, rival: Span) -> Problem {
    Problem::new(Code::E042, span, format!("the ID `{word}` is also the name of a `let` of this macro"))
        .related(rival, "the `let`")
        .help(format!("write `${{{word}}}` for the value of the `let`, or `#{word}` for the ID `{word}` itself"))
        .remedy(|| Remedy::SpellOutId)
}
