//! The lines of a plan that hold a block to its exemplar's shape and rules, and that build its output.

use super::draft::Draft;
use super::steps::{Step, Usual};
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::eval::{Build, Line, Op, Source};
use crate::engine::graph::{EnvId, EnvKind, Member, Patch, Progress, Role};
use crate::engine::schema::{scalar_fits, variant_for};
use crate::load::{FieldRule, Uses};
use crate::syntax::{BuiltInDecorator, Collection, IdForm, TypeKind};

impl Draft<'_, '_> {
    /// Whether the general way has done what it did with the exemplar because of this node's value.
    pub(super) fn shapes_block(&self, node: NodeId) -> bool {
        match self.machine.graph[node].role {
            Role::For | Role::If | Role::Spread | Role::Part => true,
            Role::Block | Role::Override => !self.is_only_a_key(node),
            _ => false,
        }
    }

    /// Whether a declaration's ID may be any that its siblings lack: nothing merges with its block, or picks it by ID.
    fn is_only_a_key(&self, node: NodeId) -> bool {
        let (graph, program) = (&self.machine.graph, self.machine.program);
        let Some(block) = graph.block(graph[node].block()) else { return false };
        let is_partial = |&other: &BlockId| self.machine.declaration(graph[other].declaration).partial;
        let picks =
            |patch: &Patch| matches!(patch, Patch::Remove(aim) | Patch::Update(aim, _) if aim.name == block.kind);
        graph[node].role == Role::Block
            && !block.is_aside()
            && !graph[block.parent].fragments().iter().flat_map(|fragment| &fragment.patches).any(picks)
            && (graph[block.parent].is_root() || !graph[block.parent].has_overrides())
            && (graph[block.parent].is_root() || block.declarations().count() == 1)
            && !program.uses(block.kind).any(Uses::OVERRIDDEN | Uses::REMOVED | Uses::MODULE | Uses::MAP_OR_BLOCK)
            && !(graph[block.parent].is_root() && program.uses(block.kind).any(Uses::IN_OVERRIDE))
            && !graph.children_of(block.parent).iter().any(is_partial)
            && self.group_of(graph[node].block()).iter().all(|&other| graph[other].id.is_some())
            && !self.checks_ids(graph[node].block())
    }

    fn group_of(&self, block: BlockId) -> &[BlockId] {
        let graph = &self.machine.graph;
        let kind = graph.member(graph[block].parent, graph[block].kind, false);
        kind.filter(|&kind| graph[kind].role == Role::Kind).map_or(&[], |kind| &graph.group_of(kind).blocks)
    }

    /// Adds the lines for a node, if it is a header, an ID or the like.
    pub(super) fn guard(&mut self, node: NodeId) -> Option<()> {
        let found = self.machine.graph[node];
        if matches!(found.role, Role::Block | Role::Override) && self.blank_id_of(node).is_some() {
            return self.is_only_a_key(node).then_some(());
        }
        let counts = match found.role {
            Role::For | Role::If | Role::Spread | Role::Part => true,
            Role::Block | Role::Override => matches!(found.value, HeapValue::Str(_)),
            _ => false,
        };
        if counts { self.source(node).map(drop) } else { Some(()) }
    }

    /// Makes sure that each block extends the one that it does here.
    pub(super) fn guard_bases(&mut self, blocks: &[BlockId]) -> Option<()> {
        for &block in blocks {
            for declaration in Vec::from_iter(self.machine.graph[block].declarations()) {
                let extends = self.machine.decorators_on(declaration, BuiltInDecorator::Extends).next();
                if let Some(extends) = extends.filter(|_| self.machine.graph[declaration].role != Role::Copy) {
                    let base = self.machine.tree[extends.args].first()?.value;
                    let base = self.machine.part(base, self.machine.graph[declaration].env, NodeId::NONE);
                    self.source(base)?;
                }
            }
        }
        Some(())
    }

    /// Adds the lines for a sealed block's members, and then for all that is checked of them.
    pub(super) fn check_members(&mut self, block: BlockId) -> Option<()> {
        let variants = self.ask(|machine| machine.schemas().variants_of(block))?;
        let mut locals = Vec::new();
        for position in self.machine.graph[block].output_members() {
            let node = self.machine.graph.members[position].node;
            locals.push(match self.machine.graph[node].role {
                Role::Kind => self.check_ids(node).map(|()| None)?,
                _ => self.source(node)?.local(),
            });
        }
        let mut members = self.machine.graph[block].output_members().zip(locals);
        members.try_for_each(|(position, local)| {
            self.check_member(block, self.machine.graph.members[position], local, &variants)
        })
    }

    fn check_member(
        &mut self,
        block: BlockId,
        member: Member,
        local: Option<u32>,
        variants: &[(u32, usize)],
    ) -> Option<()> {
        let (Member { name, node }, program, mut steps) = (member, self.machine.program, Vec::new());
        let like = self.machine.graph[node].value;
        let mut usual = match like {
            HeapValue::Str(_) => Some(Usual::Text),
            HeapValue::Bool(_) => Some(Usual::Bool),
            HeapValue::Float(_) => Some(Usual::Float),
            HeapValue::Int(_) => Some(Usual::IntBetween(i64::MIN, i64::MAX)),
            _ => None,
        };
        for number in Vec::from_iter(self.machine.graph[block].schemas()) {
            let schema = &program.schemas[number as usize];
            let field = schema.fields_with(variant_for(variants, number)).find(|field| field.name.sym == name);
            let Some(field) = field else { continue };
            self.allows_field(node, field)?;
            let home = self.machine.home(schema.file, self.machine.graph[block].env);
            self.ask(|machine| machine.schemas().is_written_as_it_is(like, field, home))?.then_some(())?;
            let Some(local) = local else { continue };
            let position = schema.all_fields().position(|other| std::ptr::eq(other, field))?;
            steps.push(Step::Field { local, schema: number, position, home });
            steps.extend((schema.tag == Some(name)).then_some(Step::Shapes { local, like }));
            usual =
                usual.filter(|_| schema.tag != Some(name)).and_then(|usual| self.usual_under(usual, like, field, home));
        }
        let Some(local) = local else { return Some(()) };
        if program.uses(name).any(Uses::NULL_IS_ABSENT) {
            steps.push(Step::IsNull { local, is_null: matches!(like, HeapValue::Null(_)) });
        }
        if program.uses(name).any(Uses::COMPLETED) && self.machine.graph[node].role == Role::Attribute {
            steps.push(Step::AsBlocks { local, attribute: node });
        }
        // A hidden value need not be data.
        steps.extend((!self.machine.exporter_ref().is_hidden(node)).then_some(Step::Output { local }));
        let skip = usual.map(|is| Step::Usually { local, is, skipped: steps.len() as u32 });
        skip.into_iter().chain(steps).for_each(|step| self.step(step));
        Some(())
    }

    /// Those of the `usual` values, which are of the sort of `like`, that a field is sure to take.
    fn usual_under(&mut self, mut usual: Usual, like: HeapValue, field: &FieldRule, home: EnvId) -> Option<Usual> {
        use TypeKind::*;
        let takes_all = matches!(field.ty.kind, Any | String | Bool | Int)
            || matches!((&field.ty.kind, usual), (Float, Usual::Float));
        (takes_all && scalar_fits(like, &field.ty.kind) == Some(true)).then_some(())?;
        for rule in self.machine.tree[field.decorators].iter().filter(|found| found.is_rule_on_value()) {
            (rule.built_in == Some(BuiltInDecorator::Validate)).then_some(())?;
            for argument in self.ask(|machine| machine.schemas().arguments(rule, home))?.0.iter() {
                usual = match (usual, argument.name.as_str(), argument.value) {
                    (Usual::IntBetween(least, most), "min", HeapValue::Int(bound)) => {
                        Usual::IntBetween(least.max(bound), most)
                    }
                    (Usual::IntBetween(least, most), "max", HeapValue::Int(bound)) => {
                        Usual::IntBetween(least, most.min(bound))
                    }
                    _ => return None,
                };
            }
        }
        Some(usual)
    }

    /// Makes sure that the blocks of a kind's node have IDs that differ.
    fn check_ids(&mut self, kind: NodeId) -> Option<()> {
        let blocks = self.machine.graph.group_of(kind).blocks.clone();
        let ids = self.varying_ids(&blocks)?;
        for (position, (source, block)) in ids.into_iter().zip(blocks).enumerate() {
            let id = self.machine.declaration(self.machine.graph[block].declaration).id?;
            let local = source.local().or_else(|| {
                self.push(source);
                self.bound().local()
            })?;
            let is_quoted = id.form == IdForm::Quoted || source.local().is_none();
            self.step(Step::Id { local, is_quoted, is_first: position == 0 });
        }
        Some(())
    }

    /// The IDs of these siblings; or nothing, if every block has the same.
    fn varying_ids(&mut self, blocks: &[BlockId]) -> Option<Vec<Source>> {
        let ids: Vec<Source> = blocks.iter().map(|&block| self.id_of(block)).collect::<Option<_>>()?;
        let vary = ids.iter().any(|id| id.local().is_some());
        self.has_varying_ids |= vary;
        Some(if vary { ids } else { Vec::new() })
    }

    /// That of a descendant.
    fn id_of(&mut self, block: BlockId) -> Option<Source> {
        let declaration = self.machine.graph[block].declaration;
        let is_computed = matches!(self.machine.graph[declaration].value, HeapValue::Str(_));
        if (is_computed || self.blank_id_of(declaration).is_some()) && self.is_only_a_key(declaration) {
            return self.source(declaration);
        }
        let id = self.machine.resolver().id_of(block);
        self.machine.heap.pin();
        Some(Source::Constant(id))
    }

    /// The position of a declaration's ID among those that are blanks.
    pub(super) fn blank_id_of(&self, declaration: NodeId) -> Option<usize> {
        let own = self.machine.declaration(declaration).id?.span;
        self.machine.memo.plan.forms.ids.iter().position(|&(_, span)| span == own)
    }

    /// That of a field which holds its block's ID.
    pub(super) fn source_of_id(&mut self, field: NodeId) -> Option<Source> {
        let block = self.machine.graph.env_of(field).scope;
        // An identifier would name the exemplar's block.
        matches!(self.machine.graph[field].value, HeapValue::Str(_)).then_some(())?;
        if block != self.exemplar {
            return self.id_of(block);
        }
        self.step(Step::OwnId);
        Some(self.added())
    }

    /// Adds the lines for a node that is evaluated or checked although it may be no member.
    pub(super) fn check_node(&mut self, node: NodeId) -> Option<()> {
        let (graph, found) = (&self.machine.graph, self.machine.graph[node]);
        let (winner, env) = (graph.replacement_of(node), &graph[found.env]);
        let is_in_validation = env.kind == EnvKind::Iteration && graph[env.origin].role == Role::Inert;
        if found.role == Role::Let {
            self.check_hides_nothing(node);
        }
        match found.role {
            Role::Let | Role::Parameter if winner.is_none() => drop(self.source(node)?),
            Role::Attribute if is_in_validation && &self.machine.heap[found.name()] == "check" => {
                let local = self.source(node)?.local();
                local.into_iter().for_each(|local| self.step(Step::Shapes { local, like: HeapValue::Bool(true) }));
            }
            // Its message is not evaluated, but the names in that must mean something.
            Role::Attribute if is_in_validation => drop(self.sources_of_names(node)?),
            _ => {}
        }
        let has_rules =
            matches!(found.role, Role::Attribute | Role::Let) && !self.machine.tree[found.item()].decorators.is_empty();
        if has_rules
            && (winner.is_some() || self.machine.graph[node].progress == Progress::Done)
            && let Source::Local(local) = self.source(winner.unwrap_or(node))?
        {
            self.step(Step::Rules { local, of: node });
        }
        Some(())
    }

    /// Adds the lines that leave a block's output on the stack, in the form that it has here.
    pub(super) fn build(&mut self, block: BlockId) -> Option<()> {
        let start = self.lines.len();
        let whole @ HeapValue::Map(output) = self.output_of(block)? else { return None };
        for position in 0..output.values.len() {
            let member = self.machine.graph.member(block, self.machine.heap.keys(output)[position], false)?;
            if self.machine.graph[member].role == Role::Kind {
                self.build_group(member, self.machine.heap[output.values][position])?;
            } else {
                let source = self.source(member)?;
                let exported = Source::Constant(self.machine.heap[output.values][position]);
                // A planned block's fields are read from its output, in which a block would be a map.
                (source.local().is_some() || self.is_plain_data(member)).then_some(())?;
                self.push(if source.local().is_some() { source } else { exported });
            }
        }
        self.close(start, Op::Map(output.shape, output.values.len), whole);
        Some(())
    }

    fn is_plain_data(&mut self, node: NodeId) -> bool {
        let value = self.machine.graph[node].value;
        self.ask(|machine| machine.exporter().export(value)).is_some_and(|exported| exported.is_just(value))
    }

    fn output_of(&self, block: BlockId) -> Option<HeapValue> {
        self.machine.graph.node(self.machine.graph[block].output).map(|output| output.value)
    }

    fn build_group(&mut self, kind: NodeId, whole: HeapValue) -> Option<()> {
        let (start, blocks) = (self.lines.len(), self.machine.exporter_ref().output_group(kind).blocks);
        let ids = self.varying_ids(&blocks)?;
        let op = match whole {
            HeapValue::List(list) => Op::List(list.len),
            _ if blocks.iter().all(|&block| self.machine.graph[block].id.is_none()) => return self.build(blocks[0]),
            HeapValue::Map(map) if ids.is_empty() => Op::Map(map.shape, map.values.len),
            _ => {
                self.emit(Op::Build(Build::Begin));
                for (id, block) in ids.into_iter().zip(blocks) {
                    self.push(id);
                    self.emit(Op::Build(Build::Key));
                    self.build(block)?;
                }
                self.emit(Op::Build(Build::End(Collection::Map)));
                return Some(());
            }
        };
        blocks.into_iter().try_for_each(|block| self.build(block))?;
        self.close(start, op, whole);
        Some(())
    }

    /// Ends a list or map whose lines start at `start`. If nothing in it differs, every block shares the exemplar's.
    fn close(&mut self, start: usize, op: Op, whole: HeapValue) {
        if self.lines[start..].iter().all(|line| matches!(line, Line::Push(Source::Constant(_)))) {
            self.lines.truncate(start);
            self.push(Source::Constant(whole));
        } else {
            self.emit(op);
        }
    }
}
