//! Finds nodes in a scope that is not sealed, in document order, expanding only what could hold them.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;

use super::Expander;
use super::summary::{Class, Want, names_of_block};
use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::graph::{EnvId, EnvKind, Progress, Role};
use crate::engine::{Batch, MayWait, Stop};
use crate::syntax::{Item, ItemId, ItemKind, Seq};

/// Where a walk starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Space {
    Scope(BlockId),
    /// The fragments of an instance, without the files of its module.
    Layers(BlockId),
    /// One fragment of a block.
    Fragment(BlockId, u32),
    Env(EnvId),
    /// All that one use of an attribute macro has added to the fragment that holds this environment.
    Additions(EnvId),
}

#[derive(Clone, Debug, Default)]
pub struct Found {
    pub nodes: Vec<NodeId>,
    /// Those that failed, and could have made more.
    pub failed: Vec<NodeId>,
    /// One that could make more, but is being evaluated and so was passed over.
    pub busy: Option<NodeId>,
}

impl Found {
    /// The first node; with none, a failure may have kept it from being made.
    pub fn first(self) -> MayWait<Option<NodeId>> {
        if self.nodes.is_empty() { self.whole().map(|_| None) } else { Ok(Some(self.nodes[0])) }
    }

    /// The nodes, unless a failure leaves some of them unknown.
    pub fn whole(self) -> MayWait<Vec<NodeId>> {
        if self.failed.is_empty() { Ok(self.nodes) } else { Err(Stop::Failed) }
    }
}

/// Bodies up to this long are scanned; longer ones get an index.
pub(super) const SHORT_BODY: usize = 24;

const MOST_SPARE_NODES: usize = 1024;

/// The positions of the items that may define each name, and of those that may define any.
#[derive(Clone, Debug, Default)]
pub(super) struct BodyIndex {
    by_name: HashMap<Sym, Arc<Vec<u32>>>,
    always: Vec<u32>,
}

/// What is left to visit at one level.
#[derive(Clone, Debug)]
pub(super) enum Level {
    Envs(Range<u32>),
    Nodes(Range<u32>),
    /// Positions after a first node, and the next of them to take.
    Picked(u32, Arc<Vec<u32>>, usize),
}

impl Expander<'_> {
    /// The nodes that are wanted. What the item `skipped` makes is left out: a header does not see its own body.
    pub fn walk(&mut self, space: Space, want: Want, skipped: Option<ItemId>) -> MayWait<Found> {
        if let Want::Named(..) = want
            && let Some(found) = self.machine.memo.expand.walks.get(&(space, want))
        {
            let found = found.clone();
            self.machine.spend(found.nodes.len() / 4)?;
            return Ok(found);
        }
        if let Space::Scope(block) | Space::Layers(block) = space {
            self.amend(block, want)?;
        }
        let mut levels = std::mem::take(&mut *self.machine.memo.expand.spare_levels);
        self.add_roots(space, want, &mut levels);
        let (mut found, mut batch) = (Found::default(), Batch::default());
        let (mut visited, mut has_skipped) = (levels.len(), false);
        self.machine.spend(16 + visited)?;
        while let Some(level) = levels.last_mut() {
            let next = match level {
                Level::Envs(range) => range.next(),
                Level::Nodes(range) => {
                    let taken = self.take_definitions(range, want, &mut found.nodes);
                    visited += taken;
                    self.machine.spend(taken * 2)?;
                    range.next()
                }
                Level::Picked(first, positions, taken) => {
                    *taken += 1;
                    positions.get(*taken - 1).map(|position| *first + position)
                }
            };
            let Some(next) = next else {
                levels.pop();
                continue;
            };
            visited += 1;
            self.machine.spend(2)?;
            if let Level::Envs(_) = level {
                self.enter_env(EnvId(next), want, &mut levels);
                continue;
            }
            let node = NodeId(next);
            let role = self.machine.graph[node].role;
            match role {
                Role::Override | Role::Remove => {}
                Role::For | Role::If | Role::Call | Role::Block | Role::Spread if !self.may_give(node, want) => {}
                Role::For | Role::If | Role::Block if skipped == Some(self.machine.graph[node].item()) => {
                    has_skipped = true
                }
                Role::For | Role::If | Role::Block
                    if matches!(want, Want::Id(..)) && self.machine.graph[node].progress == Progress::Running =>
                {
                    found.busy = Some(node);
                }
                Role::Block => found.nodes.push(node),
                Role::Spread => match batch.take(self.attributes_made_by(node, want))? {
                    Some(made) => found.nodes.extend(made.map(NodeId)),
                    None => found.failed.push(node),
                },
                Role::For | Role::If | Role::Call => match batch.take(self.expand(node))? {
                    Some(envs) => levels.push(Level::Envs(envs)),
                    None => found.failed.push(node),
                },
                Role::Inert if matches!(want, Want::Named(Class::Let, _)) => {}
                Role::Inert => self.add_included(node, &mut levels),
                _ if self.is_wanted(node, want) => found.nodes.push(node),
                _ => {}
            }
        }
        *self.machine.memo.expand.spare_levels = levels;
        batch.ready()?;
        if visited > SHORT_BODY && !has_skipped && matches!(want, Want::Named(..)) && !self.is_provisional() {
            self.machine.budget.other_bytes += 128 + found.nodes.len() * 4;
            self.machine.memo.expand.walks.insert((space, want), found.clone());
        }
        Ok(found)
    }

    /// As [`Self::walk`] for [`Want::Everything`] in a block that has all its amendments. Each seal needs this, so it is lean.
    pub(super) fn walk_all(&mut self, block: BlockId) -> MayWait<Found> {
        let mut levels = std::mem::take(&mut *self.machine.memo.expand.spare_levels);
        self.add_roots(Space::Scope(block), Want::Everything, &mut levels);
        let nodes = std::mem::take(&mut *self.machine.memo.expand.spare_nodes);
        let (mut found, mut batch, mut range) = (Found { nodes, ..Found::default() }, Batch::default(), 0..0);
        loop {
            let Some(node) = range.next().map(NodeId) else {
                range = match levels.last_mut() {
                    Some(Level::Envs(envs)) if envs.start < envs.end => {
                        let (graph, env) = (&self.machine.graph, EnvId(envs.start));
                        envs.start += 1;
                        let own = graph.nodes_of(env);
                        let nodes = if graph[env].kind == EnvKind::Block { own.all() } else { own.items() };
                        self.machine.spend(4 + nodes.len() * 2)?;
                        nodes
                    }
                    Some(_) => {
                        if let Some(Level::Nodes(rest)) = levels.pop() {
                            rest
                        } else {
                            0..0
                        }
                    }
                    None => break,
                };
                continue;
            };
            let inner = match self.machine.graph[node].role {
                Role::Override | Role::Remove => continue,
                Role::Spread => {
                    match batch.take(self.attributes_made_by(node, Want::Everything))? {
                        Some(made) => found.nodes.extend(made.map(NodeId)),
                        None => found.failed.push(node),
                    }
                    continue;
                }
                Role::For | Role::If | Role::Call => batch.take(self.expand(node))?,
                Role::Inert => {
                    levels.push(Level::Nodes(std::mem::take(&mut range)));
                    self.add_included(node, &mut levels);
                    continue;
                }
                _ => {
                    found.nodes.push(node);
                    continue;
                }
            };
            match inner {
                Some(envs) if envs.is_empty() => {}
                Some(envs) => {
                    levels.push(Level::Nodes(std::mem::take(&mut range)));
                    levels.push(Level::Envs(envs));
                }
                None => found.failed.push(node),
            }
        }
        *self.machine.memo.expand.spare_levels = levels;
        if let Err(wait) = batch.ready() {
            self.give_back_nodes(found.nodes);
            return Err(wait);
        }
        Ok(found)
    }

    /// Adds the top levels of the files that an `import` is the first to give.
    fn add_included(&self, import: NodeId, levels: &mut Vec<Level>) {
        let files = self.machine.program.included.get(&self.machine.graph[import].item()).into_iter().flatten();
        let envs = files.rev().map(|&file| self.machine.top_level_for(file, self.machine.graph[import].env));
        levels.extend(envs.map(|env| Level::Envs(env.0..env.0 + 1)));
    }

    /// Keeps the room of a walk's result for the next one.
    pub(super) fn give_back_nodes(&mut self, mut nodes: Vec<NodeId>) {
        if (self.machine.memo.expand.spare_nodes.capacity()..=MOST_SPARE_NODES).contains(&nodes.capacity()) {
            nodes.clear();
            *self.machine.memo.expand.spare_nodes = nodes;
        }
    }

    /// Passes the attributes and lets at the start of `range`, which need no expansion, and gives their number.
    #[inline]
    fn take_definitions(&self, range: &mut Range<u32>, want: Want, found: &mut Vec<NodeId>) -> usize {
        let start = range.start;
        while range.start < range.end
            && matches!(self.machine.graph[NodeId(range.start)].role, Role::Attribute | Role::Let)
        {
            if self.is_wanted(NodeId(range.start), want) {
                found.push(NodeId(range.start));
            }
            range.start += 1;
        }
        (range.start - start) as usize
    }

    /// Whether this walk has been made, was long, and gives the same to whoever makes it again.
    pub(in crate::engine) fn is_walk_kept(&self, space: Space, want: Want) -> bool {
        self.machine.memo.expand.walks.contains_key(&(space, want))
    }

    #[inline(always)]
    fn is_wanted(&self, node: NodeId, want: Want) -> bool {
        let node = &self.machine.graph[node];
        match want {
            Want::Named(Class::Let, name) => node.role == Role::Let && node.name() == name,
            Want::Named(Class::PartialLet, name) => node.role == Role::PartialLet && node.name() == name,
            Want::Named(Class::Attribute, name) => node.is_attribute() && node.name() == name,
            Want::Tables => node.role == Role::Table,
            _ => want == Want::Everything,
        }
    }

    /// The environments that a space consists of, in order.
    pub(in crate::engine) fn roots_of(&self, space: Space) -> Vec<EnvId> {
        let mut roots = Vec::new();
        self.for_each_root(space, &mut |env| roots.push(env));
        roots
    }

    /// The environments of the files of an open root.
    pub(in crate::engine) fn file_envs_of(&self, root: BlockId) -> impl Iterator<Item = EnvId> + use<> {
        let found = &self.machine.graph[root];
        (found.env.0..).take(self.machine.program[found.module].files.len()).map(EnvId)
    }

    fn for_each_root(&self, space: Space, visit: &mut dyn FnMut(EnvId)) {
        let fragments = |block: BlockId| self.machine.graph[block].fragments();
        match space {
            Space::Env(env) => visit(env),
            Space::Scope(block) if self.machine.graph[block].is_root() => {
                let files = &self.machine.program[self.machine.graph[block].module].roots;
                files.iter().filter_map(|&file| self.machine.top_level_in(file, block)).for_each(&mut *visit);
                self.for_each_root(Space::Layers(block), visit)
            }
            Space::Scope(block) if fragments(block).is_empty() => visit(self.machine.graph[block].env),
            Space::Scope(block) | Space::Layers(block)
                if fragments(block).len() > 1 && self.machine.graph[block].has_overrides() =>
            {
                let parts = self.machine.graph[block].parts_in_order();
                parts.into_iter().flat_map(|part| fragments(block)[part as usize].roots()).for_each(visit)
            }
            Space::Scope(block) | Space::Layers(block) => {
                fragments(block).iter().flat_map(|fragment| fragment.roots()).for_each(visit)
            }
            Space::Fragment(block, part) => fragments(block)[part as usize].roots().for_each(visit),
            Space::Additions(env) => {
                let env = &self.machine.graph[env];
                let added = fragments(env.scope)[env.part as usize].roots().skip(1);
                added.filter(|&other| self.machine.graph[other].parent == env.parent).for_each(visit)
            }
        }
    }

    /// Fills the empty `levels` with the environments that a walk starts from, last first.
    fn add_roots(&self, space: Space, want: Want, levels: &mut Vec<Level>) {
        // The lets of an `inject` stay inside it, like those of any macro.
        let skips_macros = matches!((space, want), (Space::Scope(_) | Space::Layers(_), Want::Named(Class::Let, _)));
        self.for_each_root(space, &mut |env| {
            if !skips_macros || self.machine.graph[env].kind != EnvKind::Macro {
                levels.push(Level::Envs(env.0..env.0 + 1));
            }
        });
        levels.reverse();
    }

    fn enter_env(&mut self, id: EnvId, want: Want, levels: &mut Vec<Level>) {
        let (env, nodes) = (self.machine.graph[id], self.machine.graph.nodes_of(id));
        let items = nodes.items();
        match want {
            Want::Named(class, name)
                if env.items.len() > SHORT_BODY
                    && !matches!(class, Class::DeepKind | Class::DeepId | Class::Dynamic) =>
            {
                levels.push(Level::Picked(items.start, self.positions(env.items, class, name), 0));
            }
            _ => levels.push(Level::Nodes(items)),
        }
        if env.kind == EnvKind::Block && env.heads > 0 {
            levels.push(Level::Nodes(nodes.first.0..nodes.items().start));
        }
    }

    /// The positions in a long body of the items that may define `name`.
    fn positions(&mut self, items: Seq<Item>, class: Class, name: Sym) -> Arc<Vec<u32>> {
        if !self.machine.memo.expand.indexes.contains_key(&(items.start, class)) {
            let index = self.index_body(items, class);
            self.machine.memo.expand.indexes.insert((items.start, class), index);
        }
        let index = &self.machine.memo.expand.indexes[&(items.start, class)];
        let named = index.by_name.get(&name).cloned().unwrap_or_default();
        if index.always.is_empty() {
            return named;
        }
        let mut positions = [&named[..], &index.always].concat();
        positions.sort();
        Arc::new(positions)
    }

    fn index_body(&mut self, items: Seq<Item>, class: Class) -> BodyIndex {
        let mut index = BodyIndex::default();
        for (item, position) in items.ids().zip(0..) {
            let mut add = |(found, name): (Class, Sym)| {
                if found == class {
                    Arc::make_mut(index.by_name.entry(name).or_default()).push(position);
                }
            };
            match &self.machine.tree[item].kind {
                _ if self.is_amendment(item) => {}
                &ItemKind::Block(block) => names_of_block(&self.machine.tree[block]).for_each(add),
                ItemKind::For(_) | ItemKind::Call { .. } | ItemKind::Import(_) if class == Class::Let => {}
                ItemKind::Import(_) => index.always.push(position),
                ItemKind::For(_) | ItemKind::If(_) | ItemKind::Call { .. } => match self.summary(item) {
                    summary if summary.is_unknown || self.machine.spend(summary.names.len() * 4).is_err() => {
                        index.always.push(position)
                    }
                    summary => summary.names.iter().copied().for_each(add),
                },
                _ => self.defined_name(item).into_iter().for_each(&mut add),
            }
        }
        index
    }
}
