//! Gives a body an environment, with a node for each item.

use crate::base::diagnostic::{Code, Problem};
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::graph::{Block, Env, EnvId, EnvKind, NONE, Node, Role, Stage};
use crate::engine::{Machine, MayWait};
use crate::load::Uses;
use crate::syntax::{
    BlockDecl, BuiltInDecorator, ExprId, ExprKind, IdForm, IdValue, Item, ItemId, ItemKind, LetForm, Seq,
};

/// The steps that making one node counts as.
const NODE_STEPS: usize = 6;

impl Machine<'_> {
    /// Makes the root block, and an environment for each file.
    pub fn instantiate_files(&mut self) {
        self.graph.reserve_for(self.tree.items.len(), self.tree.blocks.len(), 0);
        self.heap.cells.reserve(self.tree.exprs.len() + 128);
        let root = self.add_block(self.settings.words.root, None, BlockId::NONE, NodeId::NONE);
        (self.graph[root].stage, self.graph[root].env, self.graph[root].is_placed) = (Stage::Open, EnvId::ENTRY, true);
        for (module, part) in self.program.modules.iter().zip(0..) {
            let env = Env {
                kind: EnvKind::File,
                is_repeated: false,
                is_fixed: true,
                keeps_lets: false,
                parent: EnvId::NONE,
                binder: EnvId::NONE,
                scope: root,
                origin: NodeId::NONE,
                first: 0,
                heads: 0,
                items: module.body.items,
                part,
                stage: 0,
                definition: ItemId(NONE),
                loop_depth: 0,
                macro_depth: 0,
            };
            self.add_env(env, self.graph.nodes.len());
        }
    }

    pub fn add_block(&mut self, kind: Sym, id: Option<Sym>, parent: BlockId, declaration: NodeId) -> BlockId {
        let above = self.graph.blocks.get(parent.0 as usize);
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
            schema: self.program.schema_named.get(&kind).copied().unwrap_or(NONE),
            depth: above.map_or(0, |parent| parent.depth + 1),
            output_bytes: 0,
            output_depth: 0,
            stage: Stage::Declared,
            is_snapshot: above.is_some_and(|parent| parent.is_snapshot),
            is_placed: false,
            has_gaps: false,
            extra: None,
        };
        self.graph.blocks.push(block);
        BlockId(self.graph.blocks.len() as u32 - 1)
    }

    /// The ID that the next environment will have, for its head nodes.
    pub fn next_env(&self) -> EnvId {
        EnvId(self.graph.envs.len() as u32)
    }

    /// An environment inside the one of `origin`, to be adjusted and then added.
    pub fn inner_env(&self, kind: EnvKind, origin: NodeId, items: Seq<Item>) -> Env {
        Env { kind, origin, items, parent: self.graph[origin].env, ..*self.graph.env_of(origin) }
    }

    /// Makes sure that `count` environments of this many nodes fit the limits.
    pub fn reserve_envs(&mut self, count: usize, nodes: usize) -> MayWait<()> {
        self.reserve(count.saturating_mul(size_of::<Env>() + nodes * size_of::<Node>()))?;
        self.spend(count.saturating_mul(NODE_STEPS * (1 + nodes)))
    }

    /// Adds `env`. Its head nodes are those from `first` on.
    pub fn add_env(&mut self, mut env: Env, first: usize) -> EnvId {
        let id = self.next_env();
        (env.first, env.heads) = (first as u32, (self.graph.nodes.len() - first) as u32);
        if env.heads > 0 && env.kind != EnvKind::Block {
            env.binder = id;
        }
        env.is_fixed = self.is_born_fixed(&env);
        self.graph.envs.push(env);
        self.graph.nodes.reserve(env.items.len());
        for item in env.items.ids() {
            let node = self.node_for(item, id, &env);
            self.graph.nodes.push(node);
        }
        id
    }

    /// A block's environment can only become fixed when it is sealed. A file has just the one.
    fn is_born_fixed(&self, env: &Env) -> bool {
        let items = || self.tree[env.items].iter().map(|item| &item.kind);
        match env.kind {
            EnvKind::File | EnvKind::Branch => true,
            EnvKind::Iteration => {
                self.graph[env.origin].role == Role::For && !items().any(|item| matches!(item, ItemKind::If(_)))
            }
            EnvKind::Block | EnvKind::Macro | EnvKind::Application => false,
        }
    }

    /// The value of an expression that is a single literal.
    #[inline]
    pub fn literal(&self, expr: ExprId) -> Option<HeapValue> {
        Some(match self.tree[expr].kind {
            ExprKind::Null => HeapValue::Null,
            ExprKind::Bool(value) => HeapValue::Bool(value),
            ExprKind::Int(value) => HeapValue::Int(value),
            ExprKind::Float(value) => HeapValue::Float(value),
            ExprKind::Str(text) => HeapValue::Str(text),
            ExprKind::Symbol(name) => HeapValue::Symbol(name),
            ExprKind::Identifier(name) => HeapValue::Identifier(name, BlockId::NONE),
            _ => return None,
        })
    }

    /// The value of a literal, or of a list of them, which is built now. Most data is this, and then needs no code.
    #[inline]
    pub fn flat_value(&mut self, expr: ExprId) -> Option<HeapValue> {
        let ExprKind::List(elements) = self.tree[expr].kind else { return self.literal(expr) };
        let start = self.heap.cells.len();
        for &element in &self.tree[elements] {
            let Some(value) = self.literal(element) else {
                self.heap.cells.truncate(start);
                return None;
            };
            self.heap.cells.push(value);
        }
        self.heap.pin();
        Some(HeapValue::List(self.heap.list_since(start)))
    }

    /// `node`, already done if its expression is a single literal.
    #[inline]
    pub fn with_literal(&self, node: Node, expr: ExprId) -> Node {
        self.literal(expr).map_or(node, |value| node.done(value))
    }

    #[inline]
    fn node_for(&mut self, item: ItemId, id: EnvId, env: &Env) -> Node {
        let named = |role: Role, name: Sym| Node::named(role, id, item, name);
        let unnamed = |role: Role| Node::unnamed(role, id, item);
        let inert = unnamed(Role::Inert).done(HeapValue::Null);
        self.budget.charge(self.tree[item].decorators.len() * 2);
        match &self.tree[item].kind {
            // A default may stand in for it.
            &ItemKind::Attribute { name, value }
                if matches!(self.tree[value].kind, ExprKind::Null)
                    && self.program.uses(name.sym).any(Uses::COMPLETED) =>
            {
                named(Role::Attribute, name.sym)
            }
            // In a loop or macro, a list is compiled instead, so that all its uses share it.
            &ItemKind::Attribute { name, value } if env.loop_depth + env.macro_depth == 0 => {
                let attribute = named(Role::Attribute, name.sym);
                self.flat_value(value).map_or(attribute, |value| attribute.done(value))
            }
            &ItemKind::Attribute { name, value } => self.with_literal(named(Role::Attribute, name.sym), value),
            &ItemKind::Block(block) => {
                let is_override = self.tree.has_decorator(self.tree[item].decorators, BuiltInDecorator::Override);
                let declaration = unnamed(if is_override { Role::Override } else { Role::Block });
                if self.has_computed_id(&self.tree[block], id) {
                    declaration
                } else {
                    declaration.done(HeapValue::Null)
                }
            }
            ItemKind::ComputedAttribute { .. } | ItemKind::Spread(_) => unnamed(Role::Spread),
            ItemKind::Remove(_) if env.scope == BlockId::ROOT || self.graph.is_in_override(env) => {
                unnamed(Role::Remove).done(HeapValue::Null)
            }
            &ItemKind::Let { name, value, form } => {
                if form == LetForm::Export && env.kind != EnvKind::File {
                    self.misplaced(item, id);
                }
                let binding = named(if form == LetForm::Partial { Role::PartialLet } else { Role::Let }, name.sym);
                let is_typed = self.program.uses(name.sym).any(Uses::TYPED) && form != LetForm::Partial;
                match self.graph.externals.get(&name.sym).filter(|_| !env.keeps_lets) {
                    Some(_) if is_typed => binding.overridden(),
                    Some(&external) => {
                        let replaced = NodeId(self.graph.nodes.len() as u32);
                        self.note_read_by(replaced, external);
                        binding.done(self.graph[external].value).overridden()
                    }
                    None if is_typed || form == LetForm::Partial => binding,
                    None => self.with_literal(binding, value),
                }
            }
            ItemKind::Table(table) => named(Role::Table, table.name.sym),
            ItemKind::For(_) => unnamed(Role::For),
            ItemKind::If(_) => unnamed(Role::If),
            ItemKind::Call { .. } => unnamed(Role::Call).done(HeapValue::Null),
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
        let (code, what) = match self.tree[item].kind {
            ItemKind::Remove(_) => {
                let problem = Problem::new(
                    Code::E001,
                    self.tree[item].span,
                    "`remove` can only stand at the top level, or in an override",
                );
                return self
                    .report_in(problem.help("a child of an override amends only a child that is there already"), env);
            }
            ItemKind::Let { .. } | ItemKind::Export(_) => (Code::E036, "an export"),
            ItemKind::Import(_) => (Code::E001, "an import"),
            ItemKind::Macro(_) => (Code::E001, "a macro"),
            ItemKind::SymbolSet(_) => (Code::E001, "a symbol set"),
            ItemKind::Declare(_) => (Code::E001, "a `declare`"),
            _ => (Code::E001, "a schema"),
        };
        let problem =
            Problem::new(code, self.tree[item].span, format!("{what} can only stand at the top level of a file"));
        self.report_in(problem.help("move it out of the block, loop, condition or macro"), env);
    }

    /// Whether the ID interpolates, or is a bare word that names a parameter or `let` of the macro around it.
    fn has_computed_id(&mut self, block: &BlockDecl, env: EnvId) -> bool {
        let word = match block.id.map(|id| (id.value, id.form)) {
            Some((IdValue::Interpolated(_), _)) => return true,
            Some((IdValue::Literal(word), IdForm::Bare)) if self.graph[env].macro_depth > 0 => word,
            _ => return false,
        };
        if !self.program.uses(word).any(Uses::LET | Uses::BOUND) {
            return false;
        }
        let bodies = self.graph.outward(env).map(|env| &self.graph[env]).filter(|env| env.kind != EnvKind::File);
        if self.spend(bodies.map(|env| 1 + (env.heads + env.items.len) as usize / 4).sum()).is_err() {
            return false;
        }
        let is_word = |item: &Item| matches!(item.kind, ItemKind::Let { name, .. } if name.sym == word);
        let binds_word = |env: &Env| match env.kind {
            EnvKind::File => false,
            EnvKind::Macro | EnvKind::Application if env.head_nodes().any(|head| self.graph[head].name() == word) => {
                true
            }
            _ => self.program.uses(word).any(Uses::LET) && self.tree[env.items].iter().any(is_word),
        };
        self.graph.outward(env).any(|env| binds_word(&self.graph[env]))
    }
}
