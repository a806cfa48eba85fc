//! Instances and extensions: blocks whose own bodies amend a *template*, which is a module's files or another block's
//! fragments. From there on they are blocks with overrides like any other.

use super::Expander;
use super::overrides::layers;
use super::summary::Want;
use crate::base::diagnostic::{Code, Problem};
use crate::base::few::Few;
use crate::base::limits::MAX_NESTING;
use crate::base::source::HERE;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::engine::graph::{AppliesAs, Base, Extra, Fragment, NONE, Node, Role, Stage};
use crate::engine::{Machine, MayWait, Stop, too_deep};
use crate::load::ModuleId;
use crate::syntax::{BuiltInDecorator, Decorator};

impl Expander<'_> {
    /// A name that is both the ID of an instance and an export would have two meanings after the module's name.
    #[inline(never)]
    pub(super) fn check_instance_id(&mut self, node: NodeId, module: ModuleId, id: Option<Sym>) -> MayWait<()> {
        let Some(id) = id.filter(|id| self.machine.program[module].exports.contains_key(id)) else { return Ok(()) };
        let (kind, id) = (&self.machine.heap[self.machine.declaration(node).kind.sym], &self.machine.heap[id]);
        let message = format!("the module exports `{id}`, so `{kind}.{id}` could not mean this instance");
        Err(Problem::new(Code::E042, HERE, message).help("give the instance another ID").into())
    }

    /// The node that stands for `declaration` in a further `block`.
    pub(super) fn copy_for(&mut self, declaration: NodeId, block: BlockId) -> NodeId {
        let Machine { graph, memo, budget, .. } = &mut self.machine;
        *memo.expand.copies.entry((declaration, block)).or_insert_with(|| {
            let mut copy = Node::unnamed(Role::Copy, graph[declaration].env, graph[declaration].item());
            copy.set_block(block);
            budget.other_bytes += 32;
            graph.add_node(copy.done(HeapValue::Bool(true)))
        })
    }

    /// The fragments that a block starts with: those of its base, if it has one, and its own `declarations`.
    pub(super) fn with_template(&mut self, block: BlockId, declarations: &[NodeId]) -> MayWait<Vec<Fragment>> {
        self.open_bases(block, declarations)?;
        let (mut fragments, found) = (Vec::with_capacity(declarations.len()), &self.machine.graph[block]);
        let has_template = found.is_root() || found.base().is_some();
        if let Some(base) = found.base().map(|base| base.block) {
            let inherited = self.machine.graph[base].fragments().iter();
            let count = inherited.take_while(|fragment| fragment.applies_as == AppliesAs::Declaration).count().max(1);
            fragments.extend((0..count).filter_map(|part| self.inherited(block, part)));
            self.base_mut(block).seen = count;
        }
        let own = declarations.iter().zip(0..);
        fragments.extend(own.map(|(&node, position)| Fragment::of(node, has_template.then(|| layers::own(position)))));
        Ok(fragments)
    }

    fn base_mut(&mut self, block: BlockId) -> &mut Base {
        self.machine.graph[block].extra_mut().base.as_mut().expect("the block has a base")
    }

    /// What `block` makes of the fragment at this position in its base, if it takes that.
    fn inherited(&mut self, block: BlockId, part: usize) -> Option<Fragment> {
        let found = &self.machine.graph[block];
        let base = found.base()?;
        let original = &self.machine.graph[base.block];
        let plain = Fragment::of(original.declaration, None);
        let source = original.fragments().get(part).unwrap_or(&plain);
        let layer = match (&base.before, &source.layer) {
            (Some(before), Some(layer)) if layer >= before => return None,
            (Some(_), layer) => layer.clone(),
            // A query amends just the blocks that it finds.
            (None, _) if source.applies_as == AppliesAs::Query => return None,
            (None, None) if !found.is_root() => None,
            (None, layer) => Some(layers::inherited(layer.as_deref().unwrap_or_default())),
        };
        // A loop that overrides every block of a kind must not reach this one twice.
        let item = self.machine.graph[source.declaration].item();
        let is_direct = |own: &Fragment| {
            let declaration = &self.machine.graph[own.declaration];
            declaration.role != Role::Copy && declaration.item() == item
        };
        self.machine.budget.charge(20 + found.fragments().len());
        if source.applies_as == AppliesAs::Override && found.fragments().iter().any(is_direct) {
            return None;
        }
        let (declaration, applies_as) = (source.declaration, source.applies_as);
        Some(Fragment { applies_as, ..Fragment::of(self.copy_for(declaration, block), layer) })
    }

    /// Takes in the overrides that the base of an open block has, as far as they could change what is wanted.
    pub(super) fn inherit_overrides(&mut self, block: BlockId, want: Want) -> MayWait<()> {
        let Some(Base { block: base, before, .. }) = self.machine.graph[block].base().cloned() else { return Ok(()) };
        self.amend_before(base, want, Some(before.as_deref().unwrap_or_default()))?;
        while self.base_mut(block).seen < self.machine.graph[base].fragments().len() {
            let part = self.base_mut(block).seen;
            if let Some(fragment) = self.inherited(block, part) {
                self.attach(block, fragment)?;
            }
            self.base_mut(block).seen += 1;
        }
        Ok(())
    }

    /// Finds the base of a block, and opens it. A base may have one of its own, so this starts from the farthest.
    fn open_bases(&mut self, block: BlockId, declarations: &[NodeId]) -> MayWait<()> {
        let Some(mut base) = self.find_base(block, declarations)? else { return Ok(()) };
        let mut unopened = vec![block];
        while self.machine.graph[base].stage == Stage::Declared {
            self.machine.spend(8 + unopened.len() / 4)?;
            if unopened.contains(&base) {
                let last = unopened[unopened.len() - 1];
                self.refuse_base(last, self.extends_itself(last));
                unopened.truncate(if last == block { 0 } else { unopened.len() });
                break;
            }
            unopened.push(base);
            let declarations = self.declarations_in_merge_order(base)?;
            let Some(next) = self.find_base(base, &declarations)? else { break };
            base = next;
        }
        unopened.iter().skip(1).rev().try_for_each(|&base| self.open(base))?;
        let bases = std::iter::successors(Some(block), |&next| Some(self.machine.graph[next].base()?.block));
        if bases.take(MAX_NESTING + 2).count() > MAX_NESTING + 1 {
            self.refuse_base(block, too_deep("extensions"));
        }
        Ok(())
    }

    fn extends_itself(&self, block: BlockId) -> Stop {
        let message = format!("{} extends itself, directly or through others", self.machine.block_label(block));
        Problem::new(Code::E041, HERE, message).into()
    }

    /// Leaves a block without a base. What it then lacks is not reported too.
    #[cold]
    fn refuse_base(&mut self, block: BlockId, why: Stop) {
        let (span, env) =
            (self.machine.block_span(block), self.machine.graph[self.machine.graph[block].declaration].env);
        let _ = self.machine.reported::<()>(Err(why), span, env);
        let extra = self.machine.graph[block].extra_mut();
        (extra.base, extra.is_uncertain) = (None, true);
    }

    fn find_base(&mut self, block: BlockId, declarations: &[NodeId]) -> MayWait<Option<BlockId>> {
        match self.machine.graph[block].extra.as_deref() {
            Some(Extra { base: Some(base), .. }) => return Ok(Some(base.block)),
            Some(Extra { is_uncertain: true, .. }) => return Ok(None),
            _ => {}
        }
        let uses = declarations.iter().flat_map(|&node| {
            self.machine.decorators_on(node, BuiltInDecorator::Extends).map(move |found| (node, found))
        });
        let uses: Few<(NodeId, &Decorator)> = uses.collect();
        let base = match uses[..] {
            [] => return Ok(None),
            [(node, decorator)] => self.base_named_by(block, node, decorator).map_err(|stop| stop.at(decorator.span)),
            [_, (_, again), ..] => Err(Problem::new(Code::E061, again.span, "a block extends only one other").into()),
        };
        match base {
            Ok(base) => self.start_from(block, base),
            Err(Stop::Wait) => return Err(Stop::Wait),
            Err(why) => self.refuse_base(block, why),
        }
        Ok(self.machine.graph[block].base().map(|base| base.block))
    }

    fn base_named_by(&mut self, block: BlockId, node: NodeId, decorator: &Decorator) -> MayWait<BlockId> {
        let argument = self.machine.tree[decorator.args].first().ok_or(Stop::Failed)?.value;
        let asker = self.machine.part(argument, self.machine.graph[node].env, NodeId::NONE);
        let value = self.machine.peek(asker)?;
        let Some(base) = self.machine.evaluator().as_block(asker, value)? else {
            let problem = Problem::new(
                Code::E063,
                HERE,
                format!("the base of a block is a block, but this is {}", value.a_type()),
            );
            return Err(problem
                .help("name it by its ID, without quotes; for a map, write `...map` in the body")
                .into());
        };
        let (graph, item) = (&self.machine.graph, self.machine.graph[node].item());
        let is_repeat = |outer: BlockId| {
            let declaration = graph[outer].declaration;
            outer != block && declaration != NodeId::NONE && graph[declaration].item() == item
        };
        if graph.upward(block).any(|outer| outer == base || is_repeat(outer)) {
            return Err(self.extends_itself(block));
        } else if graph[base].is_root() && (graph[base].module != graph[block].module || !graph[base].is_instance()) {
            let message =
                format!("{} can be extended only by an instance of its module", self.machine.block_label(base));
            return Err(Problem::new(Code::E063, HERE, message).into());
        }
        Ok(base)
    }

    fn start_from(&mut self, block: BlockId, base: BlockId) {
        let graph = &mut self.machine.graph;
        graph[block].extra_mut().base = Some(Box::new(Base { block: base, seen: 0, before: None }));
        // The same kind may have another schema in the base's module, and the base's text relies on that.
        let schema = graph[base].schema;
        if graph[base].kind == graph[block].kind && ![NONE, graph[block].schema].contains(&schema) {
            graph[block].extra_mut().named_schemas.push(schema);
        }
    }
}
