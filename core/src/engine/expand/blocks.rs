//! A block's first two steps: it is declared once its ID is known, and opened once its fragments are.

use smallvec::smallvec;

use super::Expander;
use super::directives::PlannedPatch;
use super::summary::Want;
use super::walk::Space;
use crate::base::diagnostic::{Code, Problem};
use crate::base::few::Few;
use crate::base::limits::MAX_NESTING;
use crate::base::text::{Sym, is_bare_id};
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::graph::{Env, EnvId, EnvKind, Extra, Fragment, NONE, Node, Patch, Presence, Progress, Role, Stage};
use crate::engine::{Batch, MayWait, too_deep};
use crate::load::Uses;
use crate::syntax::{BlockDecl, BuiltInDecorator, Decorator, IdForm, IdValue, Type, TypeKind};

/// The steps that declaring, opening and sealing a block count as.
const BLOCK_STEPS: usize = 60;
/// What a fragment with decorators or partners takes beyond that, and each of its decorators.
const FRAGMENT_STEPS: usize = 60;
const DECORATOR_STEPS: usize = 20;

impl<'a> Expander<'a> {
    /// The block that a declaration makes or joins; `None` if it has been removed.
    #[inline]
    pub(in crate::engine) fn declare(&mut self, node: NodeId) -> MayWait<Option<BlockId>> {
        self.prepare_id(node);
        match self.machine.graph[node].block() {
            BlockId::NONE if self.machine.graph[node].progress != Progress::Done => {
                self.machine.peek(node).map(|_| None)
            }
            BlockId::NONE => self.declare_new(node).map_err(|stop| self.fail_node(node, stop)),
            block => Ok(Some(block)),
        }
    }

    fn declare_new(&mut self, node: NodeId) -> MayWait<Option<BlockId>> {
        let (syntax, id) = (self.machine.declaration(node), self.declared_id(node)?);
        let (kind, Env { scope, part, .. }) = (syntax.kind.sym, *self.machine.graph.env_of(node));
        if (part as usize) < self.machine.graph[scope].fragments().len() {
            self.patch_children(scope, part, kind)?;
        }
        if self.machine.program.features.has_amendments
            && let Some(amended) = self.amended_sibling(node, id)?
        {
            let block = self.declare(amended)?;
            block.into_iter().for_each(|block| self.machine.graph[node].set_block(block));
            return Ok(block);
        } else if self.machine.graph[node].is_overridden {
            return Ok(None);
        } else if self.machine.graph[scope].depth as usize >= MAX_NESTING {
            return Err(too_deep("blocks"));
        }
        self.machine.spend(BLOCK_STEPS)?;
        let (program, mut ty) = (self.machine.program, None);
        let module = program.instance_of(syntax);
        if let Some(module) = module {
            self.check_instance_id(node, module, id)?;
        } else if program.uses(kind).any(Uses::BLOCK_FIELD) || program.features.has_maps_of_records {
            ty = self.machine.schemas().type_under(scope, kind, false)?;
        }
        let new = BlockId(self.machine.graph.blocks.len() as u32);
        let mut namesake = BlockId::NONE;
        let block = match id {
            None if syntax.partial => *self.machine.graph.anonymous.entry((scope, kind)).or_insert(new),
            None => new,
            Some(id) => {
                let mut same_kind = None;
                if *self.machine.graph.latest_with_id(scope, id) != BlockId::NONE {
                    self.machine.spend(self.machine.graph.with_id(scope, id).count())?;
                    same_kind =
                        self.machine.graph.with_id(scope, id).find(|&other| self.machine.graph[other].kind == kind);
                }
                same_kind.unwrap_or_else(|| {
                    namesake = std::mem::replace(self.machine.graph.latest_with_id(scope, id), new);
                    new
                })
            }
        };
        if block == new {
            self.add_block(kind, id, scope, node);
            self.machine.graph[block].namesake = namesake;
            module.into_iter().for_each(|module| self.make_root(block, module));
            ty.into_iter().for_each(|ty| self.give_type(block, ty));
        }
        self.machine.graph[node].set_block(block);
        Ok(Some(block))
    }

    /// Lets the type of its parent's field govern a new block.
    #[inline(never)]
    fn give_type(&mut self, block: BlockId, ty: &Type) {
        let (graph, program) = (&mut self.machine.graph, self.machine.program);
        let own = ty.of_one_block(graph[block].id.is_some());
        let schema = own.and_then(|own| program.schema_of_type(own, &self.machine.heap.texts));
        if schema.is_none() && !own.is_some_and(|own| matches!(own.kind, TypeKind::Map(_))) {
            return;
        }
        graph[block].is_typed_list = Some(ty.is_list());
        let Some(schema) = schema else { return };
        // What a module's macro declares keeps that module's schema too.
        let (root, of_kind) = (graph.root_of(block), std::mem::replace(&mut graph[block].schema, schema));
        let is_from_macro = graph[root].presence == Presence::ThroughName && root != graph.root_of(graph[block].parent);
        if is_from_macro && ![NONE, schema].contains(&of_kind) {
            graph[block].extra_mut().named_schemas.push(of_kind);
        }
    }

    #[inline(always)]
    fn prepare_id(&mut self, node: NodeId) {
        if self.machine.graph[node].progress == Progress::Unset && self.machine.settings.takes_shortcuts {
            self.machine.evaluator().join_id_if_ready(node);
        }
    }

    /// A declaration's ID, written or computed.
    pub fn declared_id(&mut self, node: NodeId) -> MayWait<Option<Sym>> {
        self.prepare_id(node);
        let (computed, Some(id)) = (self.machine.peek(node)?, self.machine.declaration(node).id) else {
            return Ok(None);
        };
        let HeapValue::Str(text) = computed else {
            return Ok(if let IdValue::Literal(word) = id.value { Some(word) } else { None });
        };
        if id.form != IdForm::Quoted && !is_bare_id(&self.machine.heap[text]) {
            return Err(Problem::new(
                Code::E027,
                id.span,
                format!("{} is not a valid ID", self.machine.quote(computed)),
            )
            .help("an ID holds letters, digits, `_` and `-`; in quotes it may hold anything")
            .into());
        }
        self.machine.spend_on_bytes(text.len as usize)?;
        Ok(Some(self.machine.heap.texts.intern_str(text)))
    }

    /// Declares each of these, and gives their blocks without repeats.
    pub(in crate::engine) fn declare_all(&mut self, nodes: &[NodeId], batch: &mut Batch) -> MayWait<Vec<BlockId>> {
        let mut blocks = Vec::with_capacity(nodes.len());
        let mut seen = foldhash::HashSet::default();
        for &node in nodes {
            blocks.extend(batch.take(self.declare(node))?.flatten().filter(|&block| seen.insert(block)));
        }
        self.machine.spend(nodes.len() * 4)?;
        Ok(blocks)
    }

    /// Gives a block's bodies their environments.
    #[inline]
    pub(in crate::engine) fn open(&mut self, block: BlockId) -> MayWait<()> {
        if self.machine.graph[block].stage == Stage::Declared { self.open_declared(block) } else { Ok(()) }
    }

    fn open_declared(&mut self, block: BlockId) -> MayWait<()> {
        let first = self.machine.graph[block].declaration;
        let is_plain = self.machine.graph[block].extra.is_none()
            && self.machine.tree[self.machine.graph[first].item()].decorators.is_empty()
            && !self.machine.declaration(first).partial
            && !self.machine.graph[block].is_root()
            && self.takes_nothing_from_parent(block);
        if !is_plain {
            return self.open_fragments(block);
        }
        self.reserve_envs(1, self.machine.declaration(first).body.items.len())?;
        self.machine.graph[block].env = self.add_block_env(block, first, 0, Some(first));
        self.machine.graph[block].stage = Stage::Open;
        Ok(())
    }

    /// Whether the fragments and macros of its parent leave a block's one declaration as it is written.
    fn takes_nothing_from_parent(&self, block: BlockId) -> bool {
        let (found, parent) = (&self.machine.graph[block], &self.machine.graph[self.machine.graph[block].parent]);
        let Some(extra) = parent.extra.as_ref().filter(|extra| !extra.fragments.is_empty()) else { return true };
        let has_all_declarations = parent.stage == Stage::Sealed || parent.is_root();
        self.machine.settings.takes_shortcuts
            && has_all_declarations
            && !extra.last_wins
            && !self.machine.graph.updates.contains_key(&found.declaration)
    }

    pub(super) fn open_fragments(&mut self, block: BlockId) -> MayWait<()> {
        let found = &self.machine.graph[block];
        let original = found.snapshot().map_or(block, |snapshot| snapshot.original);
        let declarations =
            match found.presence == Presence::BeforeQuery && found.base().is_some_and(|base| base.before.is_some()) {
                true => Few::new(),
                false => self.declarations_in_merge_order(original)?,
            };
        let mut fragments: Vec<Fragment> = match self.machine.program.features.has_amendments {
            true => self.with_template(block, &declarations)?,
            false => declarations.iter().map(|&declaration| Fragment::of(declaration, None)).collect(),
        };
        fragments.retain(|fragment| !self.is_after_snapshot(block, fragment));
        self.open_with(block, fragments)
    }

    /// Opens a block with these fragments, which have no environments or patches yet.
    pub(super) fn open_with(&mut self, block: BlockId, fragments: Vec<Fragment>) -> MayWait<()> {
        let (found, mut batch) = (&self.machine.graph[block], Batch::default());
        let inherits_last_wins = self.machine.graph[found.parent].extra.as_ref().is_some_and(|extra| extra.last_wins);
        let mut last_wins = inherits_last_wins && !found.is_root();
        let mut named_schemas = found.extra.as_ref().map_or(Vec::new(), |extra| extra.named_schemas.clone());
        let (mut plans, mut nodes) = (Few::<Vec<PlannedPatch>>::new(), self.nodes_in_files(block));
        for fragment @ &Fragment { declaration: node, .. } in &fragments {
            let decorators = self.machine.tree[self.machine.graph[node].item()].decorators;
            self.machine.spend(FRAGMENT_STEPS + decorators.len() * DECORATOR_STEPS)?;
            nodes += self.machine.declaration(node).body.items.len() + 2;
            if decorators.is_empty() && self.machine.graph.updates.is_empty() {
                plans.push(Vec::new());
                continue;
            }
            let strategy = batch.take(self.decorator_argument(node, BuiltInDecorator::MergeStrategy))?.flatten();
            last_wins |= matches!(strategy, Some((HeapValue::Str(text), _)) if &self.machine.heap[text] == "last_wins");
            self.add_named_schemas(block, node, &mut named_schemas, &mut batch)?;
            plans.push(batch.take(self.plan_patches(block, fragment))?.unwrap_or_default());
        }
        batch.ready()?;
        // A layer grows with each base that it is inherited through.
        let layer_bytes: usize = fragments
            .iter()
            .filter_map(|fragment| fragment.layer.as_deref())
            .map(|layer| 16 + size_of_val(layer))
            .sum();
        self.machine.budget.other_bytes += size_of::<Extra>() + fragments.len() * size_of::<Fragment>() + layer_bytes;
        self.machine.budget.other_bytes += plans.iter().map(|plan| plan.len() * size_of::<Patch>()).sum::<usize>();
        self.reserve_envs(1, nodes + plans.iter().flatten().map(|step| step.nodes()).sum::<usize>())?;

        // From here on nothing waits.
        let own = fragments.iter().filter(|fragment| fragment.layer.is_none()).map(|fragment| fragment.declaration);
        let mut with_arguments =
            own.clone().find(|&node| !self.machine.declaration(node).args.is_empty()).or({ own }.next());
        let extra = self.machine.graph[block].extra_mut();
        let first = extra.fragments.len();
        (extra.last_wins, extra.named_schemas) = (last_wins, named_schemas);
        if first == 0 {
            extra.fragments = fragments
        } else {
            extra.fragments.extend(fragments)
        }
        if self.machine.graph[block].is_root() {
            self.add_file_envs(block);
        }
        for (plan, part) in plans.into_iter().zip(first..) {
            let Fragment { declaration, ref layer, .. } = self.machine.graph[block].fragments()[part];
            let replaces_arguments = layer.is_some() && !self.machine.declaration(declaration).args.is_empty();
            let with_arguments = if replaces_arguments { Some(declaration) } else { with_arguments.take() };
            let env = self.fill_fragment(block, part, plan, with_arguments);
            let is_own = self.machine.graph[declaration].role != Role::Copy
                || part + 1 == self.machine.graph[block].fragments().len();
            if self.machine.graph[block].env == EnvId::NONE && is_own {
                self.machine.graph[block].env = env;
            }
        }
        self.machine.graph[block].stage = Stage::Open;
        Ok(())
    }

    /// Gives one of a block's fragments its environment and its patches.
    pub(super) fn fill_fragment(
        &mut self,
        block: BlockId,
        part: usize,
        plan: Vec<PlannedPatch>,
        with_arguments: Option<NodeId>,
    ) -> EnvId {
        let declaration = self.machine.graph[block].fragments()[part].declaration;
        let env = self.add_block_env(block, declaration, part as u32, with_arguments);
        let patches = plan.into_iter().zip(1..).map(|(step, stage)| self.apply(step, env, stage)).collect();
        let fragment = &mut self.machine.graph[block].extra_mut().fragments[part];
        (fragment.env, fragment.patches) = (env, patches);
        env
    }

    /// How many nodes the files of an instance take, with room for their environments.
    fn nodes_in_files(&self, block: BlockId) -> usize {
        let (program, found) = (self.machine.program, &self.machine.graph[block]);
        let files = if found.is_root() { &program[found.module].files[..] } else { &[] };
        files.iter().map(|&file| program[file].body.items.len() + 2).sum()
    }

    /// Adds the schemas that a declaration names with `@schema`.
    pub(super) fn add_named_schemas(
        &mut self,
        block: BlockId,
        node: NodeId,
        named: &mut Vec<u32>,
        batch: &mut Batch,
    ) -> MayWait<()> {
        for decorator in self.machine.decorators_on(node, BuiltInDecorator::Schema) {
            let env = self.machine.graph[node].env;
            let schema = batch.take(self.machine.schemas().schema_named_by(decorator, env))?.flatten();
            named.extend(schema.filter(|found| *found != self.machine.graph[block].schema && !named.contains(found)));
        }
        Ok(())
    }

    /// Whether plain children of one kind and ID merge here, as they do between the fragments of a block.
    pub(super) fn merges_children(&self, scope: BlockId) -> bool {
        self.machine.graph[scope].own_fragments().len() > 1
    }

    pub(super) fn declarations_in_merge_order(&mut self, block: BlockId) -> MayWait<Few<NodeId>> {
        let found = &self.machine.graph[block];
        let (first, parent, merges_plain) = (found.declaration, found.parent, self.merges_children(found.parent));
        let mut declarations: Few<NodeId> = smallvec![first];
        if self.machine.graph[parent].stage == Stage::Sealed {
            declarations.extend_from_slice(found.extra.as_ref().map_or(&[], |extra| &extra.more_declarations));
        } else if self.machine.declaration(first).partial || (merges_plain && found.id.is_some()) {
            let want = Want::Fragment(found.kind, found.id, !merges_plain);
            declarations = self.walk(Space::Scope(parent), want, None)?.nodes.into();
            let mut batch = Batch::default();
            self.declare_all(&declarations, &mut batch)?;
            batch.ready()?;
            declarations.retain(|&mut node| self.machine.graph[node].block() == block && !self.is_amending(node));
        }
        let is_ranked =
            |&node: &NodeId| self.machine.decorators_on(node, BuiltInDecorator::MergeOrder).next().is_some();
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

    /// The only argument of a built-in decorator on a node, and that decorator.
    pub(super) fn decorator_argument(
        &mut self,
        node: NodeId,
        wanted: BuiltInDecorator,
    ) -> MayWait<Option<(HeapValue, &'a Decorator)>> {
        let Some(decorator) = self.machine.decorators_on(node, wanted).next() else { return Ok(None) };
        let Some(argument) = self.machine.tree[decorator.args].first() else { return Ok(None) };
        Ok(Some((self.machine.ask(argument.value, self.machine.graph[node].env)?, decorator)))
    }

    /// The environment of one fragment. Its heads are the text, and the ID and arguments of `with_arguments`.
    pub(super) fn add_block_env(
        &mut self,
        block: BlockId,
        declaration: NodeId,
        part: u32,
        with_arguments: Option<NodeId>,
    ) -> EnvId {
        let (first, syntax) = (self.machine.graph.nodes.len(), self.machine.declaration(declaration));
        if let Some(source) = with_arguments {
            self.add_argument_nodes(block, source);
        }
        let env = self.inner_env(EnvKind::Block, declaration, syntax.body.items);
        if let Some(text) = syntax.text {
            let node =
                Node::of_expr(Role::Inline, self.machine.graph.next_env(), text, self.machine.settings.words.content);
            self.machine.graph.add_node(self.with_literal(node, text));
        }
        self.add_env(Env { scope: block, part, stage: 0, is_repeated: false, ..env }, first)
    }

    /// The `@inline` fields of a block's schemas, in order of position.
    fn inline_fields(&self, block: BlockId) -> Vec<&'a crate::load::FieldRule> {
        let schemas = self.machine.graph[block].schemas().map(|schema| &self.machine.program.schemas[schema as usize]);
        let schemas = schemas.filter(|schema| schema.has_inline_fields);
        let mut fields: Vec<_> =
            schemas.flat_map(|schema| &schema.fields).filter(|field| field.inline.is_some()).collect();
        fields.sort_by_key(|field| field.inline);
        fields
    }

    fn add_argument_nodes(&mut self, block: BlockId, source: NodeId) {
        let (syntax, id, env) =
            (self.machine.declaration(source), self.machine.graph[block].id, self.machine.graph.next_env());
        if syntax.args.is_empty() && self.machine.graph[block].schemas().next().is_none() {
            return;
        }
        self.machine.schemas().charge_for_schemas(block);
        self.machine.budget.charge(syntax.args.len());
        let fields = self.inline_fields(block);
        let item = self.machine.graph[source].item();
        for field in &fields {
            let node = match (field.inline.unwrap_or(0), id) {
                (0, Some(id)) => {
                    let is_quoted = syntax.id.is_some_and(|id| id.form == IdForm::Quoted);
                    let value = match field.ty.kind {
                        TypeKind::Identifier => HeapValue::Identifier(id, block),
                        TypeKind::String => HeapValue::Str(self.machine.heap.str_of_name(id)),
                        _ if is_quoted => HeapValue::Str(self.machine.heap.str_of_name(id)),
                        _ => HeapValue::Identifier(id, block),
                    };
                    self.machine.heap.pin();
                    Node::named(Role::InlineId, env, item, field.name.sym).done(value)
                }
                (position, _) => match self.machine.tree[syntax.args].get(position - usize::from(id.is_some())) {
                    Some(&arg) => {
                        let node = Node::of_expr(Role::Inline, self.machine.graph[source].env, arg, field.name.sym);
                        if self.may_be_completed(field.name.sym, arg) { node } else { self.with_literal(node, arg) }
                    }
                    None => continue,
                },
            };
            self.machine.graph.add_node(node);
        }
        if spare_arguments(syntax, &fields).next().is_some() {
            self.machine.graph.add_node(Node::named(Role::Arguments, env, item, self.machine.settings.words.args));
        }
    }

    /// The value of `_args`.
    #[inline(never)]
    pub(in crate::engine) fn build_arguments(&mut self, node: NodeId) -> MayWait<HeapValue> {
        let block = self.machine.graph.env_of(node).scope;
        let item = self.machine.graph[node].item();
        let source = self.machine.graph[block].declarations().find(|&other| self.machine.graph[other].item() == item);
        let source = source.expect("the arguments come from one of the block's declarations");
        let positions: Vec<usize> =
            spare_arguments(self.machine.declaration(source), &self.inline_fields(block)).collect();
        self.arguments_at(source, positions)
    }

    /// Some of a declaration's arguments, as a list.
    pub(super) fn arguments_at(
        &mut self,
        declaration: NodeId,
        positions: impl IntoIterator<Item = usize>,
    ) -> MayWait<HeapValue> {
        let (args, env) =
            (&self.machine.tree[self.machine.declaration(declaration).args], self.machine.graph[declaration].env);
        let (mut batch, mut values) = (Batch::default(), Vec::new());
        for position in positions {
            values.extend(batch.take(self.machine.ask(args[position], env))?);
        }
        self.machine.reserve_cells(values.len())?;
        batch.finish()?;
        Ok(HeapValue::List(self.machine.heap.list(values)))
    }

    /// The arguments of a block's declaration, as a list.
    pub fn all_arguments(&mut self, declaration: NodeId) -> MayWait<HeapValue> {
        self.arguments_at(declaration, 0..self.machine.declaration(declaration).args.len())
    }
}

/// The positions of the arguments that no `@inline` field takes.
fn spare_arguments(syntax: &BlockDecl, fields: &[&crate::load::FieldRule]) -> impl Iterator<Item = usize> {
    let before = usize::from(syntax.id.is_some());
    (0..syntax.args.len())
        .filter(move |position| fields.binary_search_by_key(&Some(position + before), |field| field.inline).is_err())
}
