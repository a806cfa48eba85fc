//! `@override` and `remove`, which are called amendments here.
//!
//! An override becomes one more fragment of the block that it amends, with a *layer* that orders it among the others.
//! Like everything else this happens on demand: a lookup takes in only the overrides whose text could change its
//! answer. So a loop over `query(app)` can read the blocks that its own body overrides.

mod attributes;
mod children;
mod finding;
mod order;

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
    /// The scopes and kinds whose children have been matched with the overrides' children and removals.
    decided_kinds: HashSet<(BlockId, Sym)>,
    /// For each child of an override that amends another, that other's first declaration.
    amended: HashMap<NodeId, NodeId>,
    /// The other way round.
    amending: HashMap<NodeId, Vec<NodeId>>,
    /// What each target of each `remove` has removed.
    removed: HashMap<(NodeId, u32), indexmap::IndexSet<NodeId>>,
    /// The files that a file imports, directly or not.
    imports: HashMap<FileId, HashSet<FileId>>,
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
        if self.machine.program.features.has_amendments { self.amend_open(block, want) } else { Ok(()) }
    }

    #[inline(never)]
    fn amend_open(&mut self, block: BlockId, want: Want) -> MayWait<()> {
        if self.machine.graph[block].stage != Stage::Open || self.machine.graph[block].is_snapshot {
            return Ok(());
        } else if block != BlockId::ROOT {
            for node in self.new_overrides_of(block, want)? {
                self.attach(block, node)?;
            }
        }
        match want {
            Want::Named(Class::Attribute | Class::Dynamic, name) => {
                self.find_amendments(block, Sought::AttributeRemovals(name))
            }
            Want::Everything => self.find_amendments(block, Sought::Everything),
            _ => Ok(()),
        }
    }

    /// The known overrides of a block that are not yet its fragments. Both lists only grow, at their ends.
    fn new_overrides_of(&mut self, block: BlockId, want: Want) -> MayWait<Vec<NodeId>> {
        let (kind, id, parent) =
            (self.machine.graph[block].kind, self.machine.graph[block].id, self.machine.graph[block].parent);
        if self.machine.program.uses(kind).any(Uses::OVERRIDDEN) {
            self.find_amendments(parent, Sought::Overrides { kind, id, want })?;
        }
        let (found, memo) = (&self.machine.graph[block], &self.machine.memo.expand.overrides);
        let attached = found.fragments().len() - found.own_fragments().len();
        let own = found.declarations().take(found.own_fragments().len().max(1));
        let children = own.filter_map(|declaration| memo.amending.get(&declaration)).flatten();
        let explicit = memo.scopes.get(&parent).map_or(&[][..], |scope| scope.overrides_of(kind, id));
        self.machine.budget.charge(8 + found.fragments().len() / 4);
        Ok(children.chain(explicit).skip(attached).copied().collect())
    }

    fn attach(&mut self, block: BlockId, declaration: NodeId) -> MayWait<()> {
        self.machine.spend(OVERRIDE_STEPS)?;
        self.machine.graph[declaration].set_block(block);
        let (mut batch, mut schemas) = (Batch::default(), self.machine.graph[block].extra_mut().named_schemas.clone());
        self.add_named_schemas(block, declaration, &mut schemas, &mut batch)?;
        let plan = batch.take(self.plan_patches(declaration, None))?.unwrap_or_default();
        batch.ready()?;
        let syntax = self.machine.declaration(declaration);
        self.reserve_envs(1, syntax.body.items.len() + 2 + plan.iter().map(|step| step.nodes()).sum::<usize>())?;

        // From here on nothing waits.
        let (own, env, layer) =
            (self.machine.graph[block].declaration, self.machine.graph[block].env, self.order_of(declaration));
        self.machine.budget.other_bytes += size_of::<Extra>() + size_of::<Fragment>() * 2 + size_of_val(&layer[..]);
        let next_env = self.next_env();
        let extra = self.machine.graph[block].extra_mut();
        if extra.fragments.is_empty() {
            extra.fragments.push(Fragment { declaration: own, env, patches: Vec::new(), layer: None });
        }
        let part = extra.fragments.len();
        extra.named_schemas = schemas;
        extra.fragments.push(Fragment { declaration, env: next_env, patches: Vec::new(), layer: Some(layer.into()) });
        let env = self.add_block_env(block, declaration, part as u32, (!syntax.args.is_empty()).then_some(declaration));
        let patches = plan.into_iter().zip(1..).map(|(step, stage)| self.apply(step, env, stage)).collect();
        self.machine.graph[block].extra_mut().fragments[part].patches = patches;
        Ok(())
    }
}
