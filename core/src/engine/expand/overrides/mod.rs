//! `@override` and `remove`, which are called amendments here.
//!
//! An override becomes one more fragment of the block that it amends, with a *layer* that orders it among the others.
//! Like everything else this happens on demand: a lookup takes in only the overrides whose text could change its
//! answer. So a loop over `query(app)` can read the blocks that its own body overrides.

mod attributes;
mod children;
mod finding;
pub(super) mod layers;
mod loops;
mod order;
mod queries;
mod query_index;
mod siblings;

use crate::base::cache::Cache;
use crate::base::few::Few;
use crate::engine::graph::AppliesAs;
use crate::engine::graph::Block;
use crate::engine::graph::Presence;
use foldhash::{HashMap, HashSet};

pub use finding::Removal;
use finding::{ScopeAmendments, Sought};

use super::Expander;
use super::summary::{Class, Want};
use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::graph::{Extra, Fragment, Stage};
use crate::engine::{Batch, MayWait};
use crate::load::{FileId, Uses};
use crate::syntax::{BuiltInDecorator, ItemId, ItemKind};

#[derive(Clone, Debug, Default)]
pub(super) struct OverrideMemo {
    scopes: HashMap<BlockId, ScopeAmendments>,
    /// By symbol: 1 more than the position, among those of its scope, of the latest override that has this ID; or 0.
    /// Most blocks so need no search.
    latest_by_id: Vec<u32>,
    /// The scopes and kinds whose children have been matched with the overrides' children and removals.
    decided_kinds: HashSet<(BlockId, Sym)>,
    /// For each child of an override that amends another, that other's first declaration.
    amended: HashMap<NodeId, NodeId>,
    /// The other way round.
    amending: HashMap<NodeId, Vec<NodeId>>,
    /// What each target of each `remove` has removed.
    removed: HashMap<(NodeId, u32), indexmap::IndexSet<NodeId>>,
    /// For a name in a block of many layers, and whether it is an input: the attribute that counts before each.
    earlier: HashMap<(BlockId, Sym, bool), Vec<Option<NodeId>>>,
    loops: loops::PassedLoops,
    query_index: query_index::QueryIndex,
    /// See [`Expander::any_override_may_give`].
    written: Cache<HashMap<Option<Sym>, Vec<ItemId>>>,
    may_be_given: Cache<HashMap<(Option<Sym>, Want), bool>>,
    /// The files that a file imports, directly or not.
    imports: Cache<HashMap<FileId, HashSet<FileId>>>,
}

/// The steps that making an override a fragment counts as.
const OVERRIDE_STEPS: usize = 150;

impl Expander<'_> {
    /// Whether this is an `@override` block or a `remove`.
    #[inline]
    pub(super) fn is_amendment(&self, item: ItemId) -> bool {
        self.machine.program.features.has_amendments
            && match self.machine.tree[item].kind {
                ItemKind::Block(_) => {
                    self.machine.tree.has_decorator(self.machine.tree[item].decorators, BuiltInDecorator::Override)
                }
                ItemKind::Remove(_) => true,
                _ => false,
            }
    }

    /// Brings an open block up to date with the amendments that could change what is wanted from it.
    #[inline]
    pub(in crate::engine) fn amend(&mut self, block: BlockId, want: Want) -> MayWait<()> {
        let features = &self.machine.program.features;
        let may_be_amended = features.has_amendments
            && (features.has_written_amendments
                || !self.machine.memo.expand.overrides.amending.is_empty()
                || !self.machine.memo.expand.overrides.loops.undecided.is_empty()
                || self.machine.graph[block].base().is_some());
        if may_be_amended { self.amend_before(block, want, None) } else { Ok(()) }
    }

    /// As [`Self::amend`]; with `before`, only the queries of earlier layers are asked.
    #[inline(never)]
    pub(super) fn amend_before(&mut self, block: BlockId, want: Want, before: Option<&[u32]>) -> MayWait<()> {
        let found = &self.machine.graph[block];
        if found.stage != Stage::Open
            || (found.presence == Presence::BeforeMacro && !self.is_in_layered_snapshot(block))
        {
            return Ok(());
        }
        let is_copy = found.base().is_some_and(|base| base.before.is_some());
        let takes_overrides = found.parent != BlockId::NONE && found.presence != Presence::InMap && !is_copy;
        if found.is_aside() && self.machine.program.features.has_query_overrides {
            self.note_lookup_in_copy(block, want);
        }
        if takes_overrides {
            self.attach_overrides(block, want)?;
        }
        if self.machine.graph[block].base().is_some() {
            self.inherit_overrides(block, want)?;
        }
        if takes_overrides && self.machine.program.features.has_query_overrides {
            self.attach_queries(block, want, before)?;
        }
        self.note_assumption(block, want);
        match want {
            Want::Named(Class::Attribute | Class::Dynamic, name) => {
                self.find_amendments(block, Sought::AttributeRemovals(name))
            }
            Want::Everything => self.find_amendments(block, Sought::Everything),
            _ => Ok(()),
        }
    }

    /// Makes fragments of the children of its parent's overrides that amend a block, and of the overrides that name it.
    fn attach_overrides(&mut self, block: BlockId, want: Want) -> MayWait<()> {
        self.catch_up_with_loops(block, want)?;
        let Block { kind, id, parent, .. } = self.machine.graph[block];
        let may_be_named = self.machine.program.uses(kind).any(Uses::OVERRIDDEN);
        if may_be_named {
            self.find_amendments(parent, Sought::Overrides { kind, id, want })?;
        } else if self.machine.memo.expand.overrides.amending.is_empty() {
            return Ok(());
        }
        let (found, memo) = (&self.machine.graph[block], &self.machine.memo.expand.overrides);
        let own = found.fragments().iter().take_while(|fragment| fragment.applies_as == AppliesAs::Declaration).count();
        let children = found.declarations().take(own.max(1)).filter_map(|own| memo.amending.get(&own)).flatten();
        let named = if may_be_named { memo.overrides_of(parent, kind, id) } else { &[] };
        // Both lists only grow, at their ends.
        let [old_children, old_named] = found.extra.as_ref().map_or([0, 0], |extra| extra.attached);
        let children = children.skip(old_children as usize).map(|&node| (0, node));
        let new: Few<(usize, NodeId)> =
            children.chain(named.iter().skip(old_named as usize).map(|&node| (1, node))).collect();
        self.machine.budget.charge(8 + own / 4);
        for (list, declaration) in new {
            let original = self.machine.graph[block].snapshot().map_or(block, |snapshot| snapshot.original);
            self.machine.graph[declaration].set_block(original);
            let fragment = Fragment::of(declaration, Some(self.order_of(declaration).into()));
            self.attach(block, Fragment { applies_as: AppliesAs::Override, ..fragment })?;
            self.machine.graph[block].extra_mut().attached[list] += 1;
        }
        Ok(())
    }

    /// Fills `all` with the declarations of a block in a sealed scope: its own, and then its overrides as they apply. It
    /// tells whether those are all that is done to the block.
    #[inline]
    pub(in crate::engine) fn declarations_to_apply(&self, block: BlockId, all: &mut Vec<NodeId>) -> bool {
        let (graph, memo) = (&self.machine.graph, &self.machine.memo.expand.overrides);
        let Block { kind, id, parent, declaration, ref extra, .. } = graph[block];
        all.clear();
        all.push(declaration);
        if let Some(extra) = extra {
            all.extend_from_slice(&extra.more_declarations);
        }
        let own = all.len();
        for position in 0..if graph[parent].has_overrides() { own } else { 0 } {
            all.extend_from_slice(memo.amending.get(&all[position]).map_or(&[], |amending| amending));
        }
        if self.machine.program.uses(kind).any(Uses::OVERRIDDEN) {
            memo.overrides_of(parent, kind, id).iter().for_each(|&node| all.push(node));
        }
        if all.len() > own + 1 {
            all[own..].sort_by_cached_key(|&node| self.order_of(node));
        }
        graph[parent].stage == Stage::Sealed
            && memo.loops.is_empty()
            && (graph.updates.is_empty() || all.iter().all(|node| !graph.updates.contains_key(node)))
    }

    /// Whether, by its text, any override that may find this kind could give what is wanted. Without a kind, that is
    /// any `@override query(…)`.
    pub(in crate::engine) fn any_override_may_give(&mut self, kind: Option<Sym>, want: Want) -> bool {
        if let Some(&known) = self.machine.memo.expand.overrides.may_be_given.get(&(kind, want)) {
            return known;
        }
        let (tree, heap) = (self.machine.tree, &self.machine.heap);
        let fits = |&item: &ItemId| {
            let ItemKind::Block(block) = tree[item].kind else { return false };
            let (own, is_query) = (tree[block].kind.sym, tree[block].query.is_some());
            tree.has_decorator(tree[item].decorators, BuiltInDecorator::Override)
                && kind.map_or(is_query, |kind| own == kind || &heap[own] == "*")
        };
        let items = self.machine.memo.expand.overrides.written.entry(kind).or_insert_with(|| {
            self.machine.budget.charge(tree.items.len());
            (0..tree.items.len() as u32).map(ItemId).filter(fits).collect()
        });
        let may_give = items.clone().iter().any(|&item| self.override_may_give(item, want));
        self.machine.budget.other_bytes += 32;
        *self.machine.memo.expand.overrides.may_be_given.entry((kind, want)).or_insert(may_give)
    }

    /// Adds a fragment with a layer to an open block.
    pub(super) fn attach(&mut self, block: BlockId, fragment: Fragment) -> MayWait<()> {
        self.machine.spend(OVERRIDE_STEPS)?;
        if self.is_after_snapshot(block, &fragment) {
            return Ok(());
        }
        let declaration = fragment.declaration;
        let (mut batch, mut schemas) = (Batch::default(), self.machine.graph[block].extra_mut().named_schemas.clone());
        self.add_named_schemas(block, declaration, &mut schemas, &mut batch)?;
        let plan = batch.take(self.plan_patches(block, &fragment))?.unwrap_or_default();
        batch.ready()?;
        let syntax = self.machine.declaration(declaration);
        self.reserve_envs(1, syntax.body.items.len() + 2 + plan.iter().map(|step| step.nodes()).sum::<usize>())?;

        // From here on nothing waits.
        let Block { declaration: own, env, .. } = self.machine.graph[block];
        let layer_bytes = fragment.layer.as_deref().map_or(0, size_of_val);
        self.machine.budget.other_bytes += size_of::<Extra>() + size_of::<Fragment>() * 2 + layer_bytes;
        let extra = self.machine.graph[block].extra_mut();
        if extra.fragments.is_empty() {
            extra.fragments.push(Fragment { env, ..Fragment::of(own, None) });
        }
        let part = extra.fragments.len();
        extra.named_schemas = schemas;
        extra.fragments.push(fragment);
        self.fill_fragment(block, part, plan, (!syntax.args.is_empty()).then_some(declaration));
        Ok(())
    }
}
