//! Finds the amendments in a scope, expanding only the loops and conditions that could hold those that are sought.

use foldhash::HashMap;
use indexmap::IndexMap;

use super::OverrideMemo;
use crate::base::few::Few;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::expand::summary::Summary;
use crate::engine::expand::{Class, Expander, Reach, Want};
use crate::engine::graph::{EnvId, Fragment, NONE, Progress, Role, Selector, Which};
use crate::engine::{Batch, MayWait, Stop};
use crate::syntax::{BuiltInDecorator, Decorator, DirectiveTarget, Id, IdValue, ItemId, ItemKind, Pick};

/// One target of a `remove`.
#[derive(Clone, Copy, Debug)]
pub struct Removal {
    pub node: NodeId,
    /// Its position in the list.
    pub position: u32,
    pub selector: Selector,
}

/// What is known so far of the amendments that stand in one scope.
#[derive(Clone, Debug, Default)]
pub(super) struct ScopeAmendments {
    /// How many of the scope's fragments have been searched.
    searched: usize,
    /// By item: the amendments whose IDs, and the loops and conditions whose headers, have yet to be evaluated.
    pending: IndexMap<ItemId, Vec<NodeId>, foldhash::fast::RandomState>,
    /// By [`kind_and_id`].
    overrides: IndexMap<u64, Few<NodeId>, foldhash::fast::RandomState>,
    pub queries: Vec<NodeId>,
    /// By name, and then by ID where they have one.
    removals: HashMap<Sym, HashMap<Option<Sym>, Vec<Removal>>>,
}

impl OverrideMemo {
    /// Those that have been found in a scope, and name this block.
    #[inline]
    pub(super) fn overrides_of(&self, scope: BlockId, kind: Sym, id: Option<Sym>) -> &[NodeId] {
        let latest = id.map_or(Some(0), |id| self.latest_by_id.get(id.index())?.checked_sub(1));
        let found = latest.and_then(|latest| {
            let (overrides, key) = (&self.scopes.get(&scope)?.overrides, kind_and_id(kind, id));
            let likely = overrides.get_index(latest as usize).filter(|entry| *entry.0 == key);
            likely.map(|entry| entry.1).or_else(|| overrides.get(&key))
        });
        found.map_or(&[], Few::as_slice)
    }

    fn note_position(&mut self, id: Sym, position: usize) {
        if id.index() >= self.latest_by_id.len() {
            self.latest_by_id.resize(id.index() + 64, 0);
        }
        self.latest_by_id[id.index()] = position as u32 + 1;
    }
}

/// One number is several times as quick to hash and compare as the two are.
#[inline]
fn kind_and_id(kind: Sym, id: Option<Sym>) -> u64 {
    u64::from(kind.0) << 32 | u64::from(id.map_or(NONE, |id| id.0))
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Sought {
    /// Those of one block that could give it what is wanted.
    Overrides {
        kind: Sym,
        id: Option<Sym>,
        want: Want,
    },
    /// The queries that could find a block of this kind, and give it what is wanted.
    Queries {
        kind: Sym,
        want: Want,
    },
    AttributeRemovals(Sym),
    /// Those that could remove the block of this kind and ID.
    BlockRemovals(Sym, Option<Sym>),
    KindRemovals(Sym),
    Everything,
}

impl Expander<'_> {
    /// Finds all the amendments in a scope that could be among the `sought`.
    #[inline]
    pub(super) fn find_amendments(&mut self, scope: BlockId, sought: Sought) -> MayWait<()> {
        let (found, features) = (&self.machine.graph[scope], &self.machine.program.features);
        let may_remove =
            features.has_removals && (found.is_root() || found.has_overrides() || features.has_nested_overrides);
        let may_find = match sought {
            Sought::AttributeRemovals(_) | Sought::BlockRemovals(..) | Sought::KindRemovals(_) => may_remove,
            _ => may_remove || features.has_nested_overrides || (found.is_root() && features.has_written_amendments),
        };
        if may_find { self.search_amendments(scope, sought) } else { Ok(()) }
    }

    #[inline(never)]
    fn search_amendments(&mut self, scope: BlockId, sought: Sought) -> MayWait<()> {
        let (found, scopes) = (&self.machine.graph[scope], &self.machine.memo.expand.overrides.scopes);
        let is_whole =
            |known: &ScopeAmendments| known.pending.is_empty() && known.searched == found.fragments().len().max(1);
        if scopes.get(&scope).is_some_and(is_whole) || (found.is_instance() && !self.may_have_amendments(scope)) {
            return Ok(());
        }
        let mut known = self.machine.memo.expand.overrides.scopes.remove(&scope).unwrap_or_else(|| {
            self.machine.budget.other_bytes += size_of::<ScopeAmendments>() * 2;
            ScopeAmendments::default()
        });
        let outcome = self.find_among(scope, sought, &mut known);
        self.machine.memo.expand.overrides.scopes.insert(scope, known);
        outcome
    }

    /// Whether, by their text, the files of an instance or the bodies that amend it may hold an amendment.
    pub(super) fn may_have_amendments(&mut self, instance: BlockId) -> bool {
        self.machine.program.features.has_written_amendments && {
            let found = &self.machine.graph[instance];
            let items: Few<ItemId> = found.declarations().map(|node| self.machine.graph[node].item()).collect();
            self.machine.budget.charge(items.len() * 4);
            let has_any = |summary: &Summary| summary.is_unknown || !summary.amendments.is_empty();
            has_any(&self.module_summary(found.module, 0)) || items.into_iter().any(|item| has_any(&self.summary(item)))
        }
    }

    fn find_among(&mut self, scope: BlockId, sought: Sought, known: &mut ScopeAmendments) -> MayWait<()> {
        let mut nodes = Vec::new();
        for env in self.unsearched_envs(scope, known) {
            self.add_amendments_in(env, &mut nodes);
        }
        self.machine.spend(8 + known.pending.len() * 4)?;
        known.pending.retain(|&item, waiting| {
            let fits = self.may_hold(item, sought);
            if fits {
                nodes.append(waiting);
            }
            !fits
        });
        let (mut batch, mut next) = (Batch::default(), 0);
        while let Some(&node) = nodes.get(next) {
            next += 1;
            self.machine.spend(8)?;
            let item = self.machine.graph[node].item();
            let is_due = self.needs_no_value(node) || (self.may_hold(item, sought) && !self.passes_over(node, sought));
            let outcome = if is_due { self.take_in(node, known, &mut nodes) } else { Ok(()) };
            if !is_due || matches!(outcome, Err(Stop::Wait)) {
                known.pending.entry(item).or_default().push(node);
            }
            batch.take(outcome)?;
        }
        batch.ready()
    }

    fn unsearched_envs(&self, scope: BlockId, known: &mut ScopeAmendments) -> Vec<EnvId> {
        let (found, searched) = (&self.machine.graph[scope], known.searched);
        known.searched = found.fragments().len().max(1);
        let mut envs: Vec<EnvId> = match searched {
            0 if found.is_root() => self.file_envs_of(scope).collect(),
            0 if found.fragments().is_empty() => vec![found.env],
            _ => Vec::new(),
        };
        envs.extend(found.fragments().iter().skip(searched).flat_map(Fragment::roots));
        envs
    }

    fn add_amendments_in(&mut self, env: EnvId, nodes: &mut Vec<NodeId>) {
        self.machine.budget.charge(self.machine.graph[env].items.len());
        for node in self.machine.graph.nodes_of(env).items().map(NodeId) {
            let counts = match self.machine.graph[node].role {
                Role::Override | Role::Remove => true,
                Role::For | Role::If | Role::Call => {
                    let summary = self.summary(self.machine.graph[node].item());
                    summary.is_unknown || !summary.amendments.is_empty()
                }
                _ => false,
            };
            nodes.extend(counts.then_some(node));
        }
    }

    /// Whether this is a header that is being evaluated, and asks which blocks there are. See [`super::loops`].
    fn passes_over(&mut self, node: NodeId, sought: Sought) -> bool {
        let found = &self.machine.graph[node];
        let passes = matches!(found.role, Role::For | Role::If)
            && found.progress == Progress::Running
            && matches!(sought, Sought::Overrides { want, .. } if want.is_about_blocks());
        let (graph, headers) = (&self.machine.graph, &mut self.machine.memo.expand.overrides.loops.headers);
        if passes {
            headers.retain(|&mut other| other != node && graph[other].progress == Progress::Running);
            headers.push(node);
        }
        passes
    }

    /// Whether taking it in evaluates nothing, and so cannot lead to a cycle.
    fn needs_no_value(&self, node: NodeId) -> bool {
        let is_computed =
            |target: &DirectiveTarget| matches!(target.pick, Pick::Id(Id { value: IdValue::Interpolated(_), .. }));
        match &self.machine.tree[self.machine.graph[node].item()].kind {
            ItemKind::Remove(targets) => !targets.iter().any(is_computed),
            _ => self.machine.graph[node].progress == Progress::Done,
        }
    }

    /// Records an amendment, or adds those that a loop, condition or call makes to the `nodes`.
    fn take_in(&mut self, node: NodeId, known: &mut ScopeAmendments, nodes: &mut Vec<NodeId>) -> MayWait<()> {
        match &self.machine.tree[self.machine.graph[node].item()].kind {
            &ItemKind::Block(block) if self.machine.tree[block].query.is_some() => known.queries.push(node),
            &ItemKind::Block(block) => {
                let id = self.declared_id(node).map_err(|stop| self.fail_node(node, stop))?;
                self.machine.budget.other_bytes += 64;
                let entry = known.overrides.entry(kind_and_id(self.machine.tree[block].kind.sym, id));
                id.into_iter().for_each(|id| self.machine.memo.expand.overrides.note_position(id, entry.index()));
                entry.or_default().push(node);
            }
            ItemKind::Remove(targets) => {
                let env = self.machine.graph[node].env;
                let selectors: MayWait<Vec<Selector>> =
                    targets.iter().map(|target| self.selector(target, env)).collect();
                self.machine.budget.other_bytes += targets.len() * 96;
                for (selector, position) in selectors.map_err(|stop| self.fail_node(node, stop))?.into_iter().zip(0..) {
                    let id = if let Which::Id(id) = selector.which { Some(id) } else { None };
                    known.removals.entry(selector.name).or_default().entry(id).or_default().push(Removal {
                        node,
                        position,
                        selector,
                    });
                }
            }
            _ => {
                let before = nodes.len();
                self.expand(node)?.for_each(|env| self.add_amendments_in(EnvId(env), nodes));
                known.overrides.reserve(nodes.len() - before);
            }
        }
        Ok(())
    }

    /// Whether an amendment, or any that a loop, condition or call makes, could be among the `sought`.
    pub(super) fn may_hold(&mut self, item: ItemId, sought: Sought) -> bool {
        match (&self.machine.tree[item].kind, sought) {
            (_, Sought::Everything) => true,
            (&ItemKind::Block(block), Sought::Overrides { kind, id, want }) => {
                let block = &self.machine.tree[block];
                block.kind.sym == kind
                    && block.query.is_none()
                    && id.map_or(block.id.is_none(), |id| self.may_have_id(block, id, Reach::Anything))
                    && self.override_may_give(item, want)
            }
            (&ItemKind::Block(block), Sought::Queries { kind, want }) => {
                let block = &self.machine.tree[block];
                block.query.is_some()
                    && (block.kind.sym == kind || &self.machine.heap[block.kind.sym] == "*")
                    && self.override_may_give(item, want)
            }
            (ItemKind::Block(_), _) => false,
            (ItemKind::Remove(targets), _) => targets.iter().any(|target| self.may_select(target, sought)),
            _ => {
                let summary = self.summary(item);
                self.machine.budget.charge(summary.amendments.len() * 4);
                summary.is_unknown || summary.amendments.iter().any(|&inner| self.may_hold(inner, sought))
            }
        }
    }

    pub(super) fn override_may_give(&mut self, item: ItemId, want: Want) -> bool {
        use BuiltInDecorator::{Hidden, List, Schema};
        let ItemKind::Block(block) = self.machine.tree[item].kind else { return false };
        let block = &self.machine.tree[block];
        let changes_shape = |decorator: &Decorator| matches!(decorator.built_in, Some(Schema | List | Hidden));
        let may_give_anything = !block.args.is_empty()
            || block.text.is_some()
            || self.machine.tree[self.machine.tree[item].decorators].iter().any(changes_shape);
        // An override's own ID is often `${block.id}`, so only its text can make `id` an attribute.
        match want {
            Want::Named(class, name) if name == self.machine.settings.words.id => {
                class != Class::Dynamic && self.item_may_give(item, want, true)
            }
            // A query in it may amend any block below.
            _ if want.is_about_blocks() && self.summary(item).has_queries => true,
            _ => may_give_anything || self.item_may_give(item, want, true),
        }
    }

    fn may_select(&self, target: &DirectiveTarget, sought: Sought) -> bool {
        let (name, is_table) = (target.name.sym, &self.machine.heap[target.name.sym] == "table");
        let may_be = |id: Id, wanted: Option<Sym>| !matches!(id.value, IdValue::Literal(id) if Some(id) != wanted);
        match (sought, target.pick) {
            (Sought::AttributeRemovals(wanted), Pick::Named) => name == wanted,
            (Sought::AttributeRemovals(wanted), Pick::Id(id)) => is_table && may_be(id, Some(wanted)),
            (Sought::BlockRemovals(kind, wanted), Pick::Id(id)) => name == kind && may_be(id, wanted),
            (Sought::BlockRemovals(kind, _) | Sought::KindRemovals(kind), _) => name == kind,
            _ => false,
        }
    }

    /// The overrides without an ID that name this kind in a scope.
    pub(in crate::engine::expand) fn overrides_of_kind(&mut self, scope: BlockId, kind: Sym) -> MayWait<Vec<NodeId>> {
        self.find_amendments(scope, Sought::Overrides { kind, id: None, want: Want::Everything })?;
        Ok(self.machine.memo.expand.overrides.overrides_of(scope, kind, None).to_vec())
    }

    /// Whether a `remove` that has been found names this attribute.
    #[inline]
    pub(in crate::engine::expand) fn may_be_removed(&self, scope: BlockId, name: Sym) -> bool {
        self.machine.program.features.has_removals
            && self
                .machine
                .memo
                .expand
                .overrides
                .scopes
                .get(&scope)
                .is_some_and(|known| known.removals.contains_key(&name))
    }

    /// The removals of a name that have been found, in order: those without an ID, and those with one of the `ids`;
    /// or all of them.
    pub(super) fn removals_of(&mut self, scope: BlockId, name: Sym, ids: Option<&[Sym]>) -> Vec<Removal> {
        let known = self.machine.memo.expand.overrides.scopes.get(&scope).and_then(|known| known.removals.get(&name));
        let Some(by_id) = known else { return Vec::new() };
        let mut removals: Vec<Removal> = match ids {
            Some(ids) => {
                ids.iter().copied().map(Some).chain([None]).filter_map(|id| by_id.get(&id)).flatten().copied().collect()
            }
            None => by_id.values().flatten().copied().collect(),
        };
        removals.sort_by_cached_key(|removal| (self.order_of(removal.node), removal.position));
        self.machine.budget.charge(removals.len() * 30);
        removals
    }

    pub(super) fn note_removed(&mut self, removal: Removal, node: NodeId) {
        self.machine.memo.expand.overrides.removed.entry((removal.node, removal.position)).or_default().insert(node);
    }

    /// The first `remove` found so far that names this attribute or ID.
    pub(in crate::engine) fn place_of_removal(&mut self, name: Sym) -> Option<Span> {
        let scopes = &self.machine.memo.expand.overrides.scopes;
        self.machine.budget.charge(scopes.len());
        let naming = scopes.values().flat_map(|known| &known.removals).flat_map(|(&kind, by_id)| {
            by_id.get(&Some(name)).into_iter().chain(by_id.get(&None).filter(|_| kind == name)).flatten()
        });
        naming.map(|removal| removal.node).min().map(|node| self.machine.tree[self.machine.graph[node].item()].span)
    }

    /// Every target of every `remove` in the expanded document, with what it has removed.
    pub fn all_removals(&self) -> Vec<(Removal, Vec<NodeId>)> {
        let memo = &self.machine.memo.expand.overrides;
        let removals =
            memo.scopes.values().flat_map(|known| known.removals.values()).flat_map(HashMap::values).flatten();
        let removed = |removal: &Removal| {
            memo.removed.get(&(removal.node, removal.position)).into_iter().flatten().copied().collect()
        };
        let mut all: Vec<(Removal, Vec<NodeId>)> = removals.map(|removal| (*removal, removed(removal))).collect();
        all.sort_by_key(|(removal, _)| (removal.node, removal.position));
        all
    }
}
