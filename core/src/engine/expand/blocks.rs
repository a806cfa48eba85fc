//! A block's first two steps: it is declared once its ID is known, and opened once its fragments are.

use smallvec::smallvec;

use super::directives::PlannedPatch;
use super::summary::Want;
use super::walk::Space;
use crate::base::diagnostic::{Code, Problem};
use crate::base::few::Few;
use crate::base::limits::MAX_NESTING;
use crate::base::text::{Sym, is_id_byte};
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::graph::{Env, EnvId, EnvKind, Extra, Fragment, Node, Patch, Role, Stage};
use crate::engine::{Batch, Machine, MayWait, too_deep};
use crate::syntax::{BlockDecl, BuiltInDecorator, Decorator, IdForm, IdValue, TypeKind};

/// The steps that declaring, opening and sealing a block count as.
const BLOCK_STEPS: usize = 60;
/// What a fragment with decorators or partners takes beyond that, and each of its decorators.
const FRAGMENT_STEPS: usize = 60;
const DECORATOR_STEPS: usize = 20;

impl<'a> Machine<'a> {
    /// The block that a declaration makes or joins; `None` if it has been removed.
    #[inline]
    pub fn declare(&mut self, node: NodeId) -> MayWait<Option<BlockId>> {
        match self.graph[node].block() {
            BlockId::NONE => self.declare_new(node).map_err(|stop| self.fail_node(node, stop)),
            block => Ok(Some(block)),
        }
    }

    fn declare_new(&mut self, node: NodeId) -> MayWait<Option<BlockId>> {
        let (syntax, id) = (self.declaration(node), self.declared_id(node)?);
        let (kind, Env { scope, part, .. }) = (syntax.kind.sym, *self.graph.env_of(node));
        if !self.graph[scope].fragments().is_empty() {
            self.patch_children(scope, part, kind)?;
        }
        if self.program.features.has_amendments
            && let Some(amended) = self.amended_sibling(node, id)?
        {
            let block = self.declare(amended)?;
            block.into_iter().for_each(|block| self.graph[node].set_block(block));
            return Ok(block);
        } else if self.graph[node].is_overridden {
            return Ok(None);
        } else if self.graph[scope].depth as usize >= MAX_NESTING {
            return Err(too_deep("blocks"));
        }
        self.spend(BLOCK_STEPS)?;
        let new = BlockId(self.graph.blocks.len() as u32);
        let mut namesake = BlockId::NONE;
        let block = match id {
            None if syntax.partial => *self.graph.anonymous.entry((scope, kind)).or_insert(new),
            None => new,
            Some(id) => {
                let mut same_kind = None;
                if *self.graph.latest_with_id(scope, id) != BlockId::NONE {
                    self.spend(self.graph.with_id(scope, id).count())?;
                    same_kind = self.graph.with_id(scope, id).find(|&other| self.graph[other].kind == kind);
                }
                same_kind.unwrap_or_else(|| {
                    namesake = std::mem::replace(self.graph.latest_with_id(scope, id), new);
                    new
                })
            }
        };
        if block == new {
            self.add_block(kind, id, scope, node);
            self.graph[block].namesake = namesake;
        }
        self.graph[node].set_block(block);
        Ok(Some(block))
    }

    /// A declaration's ID, written or computed.
    pub fn declared_id(&mut self, node: NodeId) -> MayWait<Option<Sym>> {
        let (computed, Some(id)) = (self.peek(node)?, self.declaration(node).id) else { return Ok(None) };
        let HeapValue::Str(text) = computed else {
            return Ok(if let IdValue::Literal(word) = id.value { Some(word) } else { None });
        };
        if id.form != IdForm::Quoted && (text.len == 0 || !self.heap[text].bytes().all(is_id_byte)) {
            return Err(Problem::new(Code::E027, id.span, format!("{} is not a valid ID", self.quote(computed)))
                .help("an ID holds letters, digits, `_` and `-`; in quotes it may hold anything")
                .into());
        }
        self.spend_on_bytes(text.len as usize)?;
        Ok(Some(self.heap.texts.intern_str(text)))
    }

    /// Declares each of these, and gives their blocks without repeats.
    pub fn declare_all(&mut self, nodes: &[NodeId], batch: &mut Batch) -> MayWait<Vec<BlockId>> {
        let mut blocks = Vec::with_capacity(nodes.len());
        let mut seen = foldhash::HashSet::default();
        for &node in nodes {
            blocks.extend(batch.take(self.declare(node))?.flatten().filter(|&block| seen.insert(block)));
        }
        self.spend(nodes.len() * 4)?;
        Ok(blocks)
    }

    /// Gives a block's bodies their environments.
    #[inline]
    pub fn open(&mut self, block: BlockId) -> MayWait<()> {
        if self.graph[block].stage == Stage::Declared { self.open_declared(block) } else { Ok(()) }
    }

    fn open_declared(&mut self, block: BlockId) -> MayWait<()> {
        let first = self.graph[block].declaration;
        let is_plain = self.graph[block].extra.is_none()
            && self.tree[self.graph[first].item()].decorators.is_empty()
            && !self.declaration(first).partial
            && self.takes_nothing_from_parent(block);
        if !is_plain {
            return self.open_fragments(block);
        }
        self.reserve_envs(1, self.declaration(first).body.items.len())?;
        self.graph[block].env = self.add_block_env(block, first, 0, Some(first));
        self.graph[block].stage = Stage::Open;
        Ok(())
    }

    /// Whether the fragments and macros of its parent leave a block's one declaration as it is written.
    fn takes_nothing_from_parent(&self, block: BlockId) -> bool {
        let (found, parent) = (&self.graph[block], &self.graph[self.graph[block].parent]);
        let Some(extra) = parent.extra.as_ref().filter(|extra| !extra.fragments.is_empty()) else { return true };
        self.settings.takes_shortcuts
            && parent.stage == Stage::Sealed
            && !extra.last_wins
            && !self.program.features.has_amendments
            && !self.graph.updates.contains_key(&found.declaration)
    }

    fn open_fragments(&mut self, block: BlockId) -> MayWait<()> {
        let snapshot_of = self.graph[block].extra.as_ref().and_then(|extra| extra.snapshot_of);
        let declarations = self.declarations_in_merge_order(snapshot_of.map_or(block, |(original, ..)| original))?;
        let mut batch = Batch::default();
        let mut last_wins = self.graph[self.graph[block].parent].extra.as_ref().is_some_and(|extra| extra.last_wins);
        let mut named_schemas = Vec::new();
        let mut plans: Few<Vec<PlannedPatch>> = Few::new();
        for &node in &declarations {
            self.spend(FRAGMENT_STEPS + self.tree[self.graph[node].item()].decorators.len() * DECORATOR_STEPS)?;
            let strategy = batch.take(self.decorator_argument(node, BuiltInDecorator::MergeStrategy))?.flatten();
            last_wins |= matches!(strategy, Some((HeapValue::Str(text), _)) if &self.heap[text] == "last_wins");
            self.add_named_schemas(block, node, &mut named_schemas, &mut batch)?;
            let macros = snapshot_of.map(|(_, declaration, macros)| if declaration == node { macros } else { 0 });
            plans.push(batch.take(self.plan_patches(node, macros))?.unwrap_or_default());
        }
        batch.ready()?;
        let nodes = declarations.iter().map(|&node| self.declaration(node).body.items.len() + 2).sum::<usize>();
        self.budget.other_bytes += size_of::<Extra>() + declarations.len() * size_of::<Fragment>();
        self.budget.other_bytes += plans.iter().map(|plan| plan.len() * size_of::<Patch>()).sum::<usize>();
        self.reserve_envs(1, nodes + plans.iter().flatten().map(|step| step.nodes()).sum::<usize>())?;

        let extra = self.graph[block].extra_mut();
        (extra.last_wins, extra.named_schemas) = (last_wins, named_schemas);
        let mut with_arguments = declarations.iter().copied().find(|&node| !self.declaration(node).args.is_empty());
        with_arguments = with_arguments.or(declarations.first().copied());
        let mut fragments = Vec::with_capacity(declarations.len());
        for ((&declaration, plan), part) in declarations.iter().zip(plans).zip(0..) {
            let env = self.add_block_env(block, declaration, part, with_arguments.take());
            let patches = plan.into_iter().zip(1..).map(|(step, stage)| self.apply(step, env, stage)).collect();
            fragments.push(Fragment { declaration, env, patches, layer: None });
        }
        self.graph[block].env = fragments[0].env;
        self.graph[block].extra_mut().fragments = fragments;
        self.graph[block].stage = Stage::Open;
        Ok(())
    }

    /// Adds the schemas that a declaration names with `@schema`.
    pub(super) fn add_named_schemas(
        &mut self,
        block: BlockId,
        node: NodeId,
        named: &mut Vec<u32>,
        batch: &mut Batch,
    ) -> MayWait<()> {
        for decorator in self.decorators_on(node, BuiltInDecorator::Schema) {
            let schema = batch.take(self.schema_named_by(decorator, self.graph[node].env))?.flatten();
            named.extend(schema.filter(|found| *found != self.graph[block].schema && !named.contains(found)));
        }
        Ok(())
    }

    /// Whether plain children of one kind and ID merge here, as they do between the fragments of a block.
    pub(super) fn merges_children(&self, scope: BlockId) -> bool {
        self.graph[scope].own_fragments().len() > 1
    }

    fn declarations_in_merge_order(&mut self, block: BlockId) -> MayWait<Few<NodeId>> {
        let found = &self.graph[block];
        let (first, parent, merges_plain) = (found.declaration, found.parent, self.merges_children(found.parent));
        let mut declarations: Few<NodeId> = smallvec![first];
        if self.graph[parent].stage == Stage::Sealed {
            declarations.extend_from_slice(found.extra.as_ref().map_or(&[], |extra| &extra.more_declarations));
        } else if self.declaration(first).partial || (merges_plain && found.id.is_some()) {
            let want = Want::Fragment(found.kind, found.id, !merges_plain);
            declarations = self.walk(Space::Scope(parent), want, None)?.nodes.into();
            let mut batch = Batch::default();
            self.declare_all(&declarations, &mut batch)?;
            batch.ready()?;
            declarations.retain(|&mut node| self.graph[node].block() == block && !self.is_amending(node));
        }
        let is_ranked = |&node: &NodeId| self.decorators_on(node, BuiltInDecorator::MergeOrder).next().is_some();
        if declarations.len() == 1 || !declarations.iter().any(is_ranked) {
            return Ok(declarations);
        }
        let mut batch = Batch::default();
        let mut ranked = Vec::with_capacity(declarations.len());
        for node in declarations {
            let order = batch.take(self.decorator_argument(node, BuiltInDecorator::MergeOrder))?.flatten();
            ranked.push((if let Some((HeapValue::Int(order), _)) = order { order } else { 0 }, node));
        }
        batch.ready()?;
        ranked.sort_by_key(|&(order, _)| order);
        Ok(ranked.into_iter().map(|(_, node)| node).collect())
    }

    /// The uses of a built-in decorator on a node's item.
    pub fn decorators_on(
        &self,
        node: NodeId,
        wanted: BuiltInDecorator,
    ) -> impl Iterator<Item = &'a Decorator> + use<'a> {
        self.tree.uses_of(self.tree[self.graph[node].item()].decorators, wanted)
    }

    /// The only argument of a built-in decorator on a node, and that decorator.
    pub fn decorator_argument(
        &mut self,
        node: NodeId,
        wanted: BuiltInDecorator,
    ) -> MayWait<Option<(HeapValue, &'a Decorator)>> {
        let Some(decorator) = self.decorators_on(node, wanted).next() else { return Ok(None) };
        let Some(argument) = self.tree[decorator.args].first() else { return Ok(None) };
        Ok(Some((self.ask(argument.value, self.graph[node].env)?, decorator)))
    }

    /// The environment of one fragment. Its heads are the text, and the ID and arguments of `with_arguments`.
    pub(super) fn add_block_env(
        &mut self,
        block: BlockId,
        declaration: NodeId,
        part: u32,
        with_arguments: Option<NodeId>,
    ) -> EnvId {
        let (first, syntax) = (self.graph.nodes.len(), self.declaration(declaration));
        if let Some(source) = with_arguments {
            self.add_argument_nodes(block, source);
        }
        let env = self.inner_env(EnvKind::Block, declaration, syntax.body.items);
        if let Some(text) = syntax.text {
            let node = Node::of_expr(Role::Inline, self.next_env(), text, self.settings.words.content);
            self.graph.add_node(self.with_literal(node, text));
        }
        self.add_env(Env { scope: block, part, stage: 0, is_repeated: false, ..env }, first)
    }

    /// The `@inline` fields of a block's schemas, in order of position.
    fn inline_fields(&self, block: BlockId) -> Vec<&'a crate::load::FieldRule> {
        let schemas = self.graph[block].schemas().map(|schema| &self.program.schemas[schema as usize]);
        let schemas = schemas.filter(|schema| schema.has_inline_fields);
        let mut fields: Vec<_> =
            schemas.flat_map(|schema| &schema.fields).filter(|field| field.inline.is_some()).collect();
        fields.sort_by_key(|field| field.inline);
        fields
    }

    fn add_argument_nodes(&mut self, block: BlockId, source: NodeId) {
        let (syntax, id, env) = (self.declaration(source), self.graph[block].id, self.next_env());
        if syntax.args.is_empty() && self.graph[block].schemas().next().is_none() {
            return;
        }
        self.charge_for_schemas(block);
        self.budget.charge(syntax.args.len());
        let fields = self.inline_fields(block);
        let item = self.graph[source].item();
        for field in &fields {
            let node = match (field.inline.unwrap_or(0), id) {
                (0, Some(id)) => {
                    let is_quoted = syntax.id.is_some_and(|id| id.form == IdForm::Quoted);
                    let value = match field.ty.kind {
                        TypeKind::Identifier => HeapValue::Identifier(id, block),
                        TypeKind::String => HeapValue::Str(self.heap.str_of_name(id)),
                        _ if is_quoted => HeapValue::Str(self.heap.str_of_name(id)),
                        _ => HeapValue::Identifier(id, block),
                    };
                    self.heap.pin();
                    Node::named(Role::InlineId, env, item, field.name.sym).done(value)
                }
                (position, _) => match self.tree[syntax.args].get(position - usize::from(id.is_some())) {
                    Some(&arg) => {
                        self.with_literal(Node::of_expr(Role::Inline, self.graph[source].env, arg, field.name.sym), arg)
                    }
                    None => continue,
                },
            };
            self.graph.add_node(node);
        }
        if spare_arguments(syntax, &fields).next().is_some() {
            self.graph.add_node(Node::named(Role::Arguments, env, item, self.settings.words.args));
        }
    }

    /// The value of `_args`.
    #[inline(never)]
    pub fn build_arguments(&mut self, node: NodeId) -> MayWait<HeapValue> {
        let block = self.graph.env_of(node).scope;
        let item = self.graph[node].item();
        let source = self.graph[block].declarations().find(|&other| self.graph[other].item() == item);
        let source = source.expect("the arguments come from one of the block's declarations");
        let positions: Vec<usize> = spare_arguments(self.declaration(source), &self.inline_fields(block)).collect();
        self.arguments_at(source, positions)
    }

    /// Some of a declaration's arguments, as a list.
    pub fn arguments_at(
        &mut self,
        declaration: NodeId,
        positions: impl IntoIterator<Item = usize>,
    ) -> MayWait<HeapValue> {
        let (args, env) = (&self.tree[self.declaration(declaration).args], self.graph[declaration].env);
        let (mut batch, mut values) = (Batch::default(), Vec::new());
        for position in positions {
            values.extend(batch.take(self.ask(args[position], env))?);
        }
        self.reserve_cells(values.len())?;
        batch.finish()?;
        Ok(HeapValue::List(self.heap.list(values)))
    }
}

/// The positions of the arguments that no `@inline` field takes.
fn spare_arguments(syntax: &BlockDecl, fields: &[&crate::load::FieldRule]) -> impl Iterator<Item = usize> {
    let before = usize::from(syntax.id.is_some());
    (0..syntax.args.len())
        .filter(move |position| fields.binary_search_by_key(&Some(position + before), |field| field.inline).is_err())
}
