//! A loop or condition whose header reads the very children that its overrides amend.
//!
//! ```text
//! for r in query(group.rule) {
//!   @override
//!   group g { rule ${r.id} { … } }
//! }
//! ```
//!
//! The text cannot tell whether that `rule` amends a block or adds one. So while the header is evaluated, its overrides
//! are assumed to add and remove none of the blocks that it reads. That is checked once the document is complete.

use foldhash::HashMap;
use indexmap::IndexSet;

use super::children::Decided;
use crate::base::diagnostic::{Code, Problem};
use crate::base::few::Few;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::expand::{Class, Expander, Want};
use crate::engine::graph::{Progress, Role};
use crate::engine::{Machine, MayWait};
use crate::syntax::{ItemId, ItemKind};

#[derive(Clone, Debug, Default)]
pub(super) struct PassedLoops {
    /// The headers that have been passed over while they were evaluated.
    pub headers: Few<NodeId>,
    /// The scopes and kinds whose children were decided on meanwhile, and may yet be amended by those overrides.
    pub undecided: HashMap<(BlockId, Sym), Decided>,
    /// What each header has read of the children of each block.
    assumptions: IndexSet<(NodeId, BlockId, Want), foldhash::fast::RandomState>,
    /// See [`Expander::blocks_in`].
    blocks: HashMap<(ItemId, Sym), Option<Few<ItemId>>>,
}

impl PassedLoops {
    pub fn is_empty(&self) -> bool {
        self.undecided.is_empty() && self.assumptions.is_empty()
    }
}

impl Expander<'_> {
    pub(super) fn running_headers(&self) -> impl Iterator<Item = NodeId> {
        let headers = self.machine.memo.expand.overrides.loops.headers.iter().copied();
        headers.filter(|&header| self.machine.graph[header].progress == Progress::Running)
    }

    /// Whether what is found now may lack the overrides of a header that is being evaluated.
    #[inline]
    pub(in crate::engine) fn is_provisional(&self) -> bool {
        self.running_headers().next().is_some()
    }

    #[inline]
    pub(super) fn note_assumption(&mut self, block: BlockId, want: Want) {
        if self.is_provisional() && want.is_about_blocks() {
            for header in Few::<NodeId>::from_iter(self.running_headers()) {
                self.machine.budget.other_bytes += 32;
                self.machine.memo.expand.overrides.loops.assumptions.insert((header, block, want));
            }
        }
    }

    /// Lets a block that a header has read meet the overrides of that header's body, if they could change what is wanted.
    #[inline]
    pub(super) fn catch_up_with_loops(&mut self, block: BlockId, want: Want) -> MayWait<()> {
        let (undecided, found) = (&self.machine.memo.expand.overrides.loops.undecided, &self.machine.graph[block]);
        let (parent, kind) = (found.parent, found.kind);
        let Some(decided) = undecided.get(&(parent, kind)) else { return Ok(()) };
        for header in decided.headers.clone() {
            let blocks = self.blocks_in(self.machine.graph[header].item(), kind);
            let is_running = self.machine.graph[header].progress == Progress::Running;
            if !(is_running && want.is_about_blocks())
                && blocks.is_none_or(|blocks| blocks.into_iter().any(|item| self.override_may_give(item, want)))
            {
                // This waits, and so finds the cycle, if the header is still being evaluated.
                self.machine.peek(header)?;
                return self.decide_kind(parent, kind);
            }
        }
        Ok(())
    }

    /// The declarations of a kind at any depth in an item. `None` if a macro may make more.
    fn blocks_in(&mut self, item: ItemId, kind: Sym) -> Option<Few<ItemId>> {
        let Machine { tree, memo, budget, .. } = &mut self.machine;
        let find = || {
            // The parser adds the items of a body before the item that has it.
            let before = (0..item.0).map(ItemId).filter(|&inner| tree[item].span.contains(tree[inner].span));
            budget.charge(item.0 as usize / 2);
            let mut blocks = Few::new();
            for inner in before {
                match tree[inner].kind {
                    ItemKind::Call { .. } => return None,
                    ItemKind::Block(_) if tree[tree[inner].decorators].iter().any(|found| found.built_in.is_none()) => {
                        return None;
                    }
                    ItemKind::Block(block) if tree[block].kind.sym == kind => blocks.push(inner),
                    _ => {}
                }
            }
            Some(blocks)
        };
        memo.expand.overrides.loops.blocks.entry((item, kind)).or_insert_with(find).clone()
    }

    /// Reports each header whose body has added or removed a block that it would have read.
    pub(in crate::engine) fn check_passed_loops(&mut self) {
        let assumptions = std::mem::take(&mut self.machine.memo.expand.overrides.loops.assumptions);
        if !assumptions.is_empty() && self.machine.planner_ref().has_plans() {
            self.machine.planner().abandon();
        }
        let mut removed = HashMap::<BlockId, Vec<(NodeId, BlockId)>>::default();
        for (removal, nodes) in if assumptions.is_empty() { Vec::new() } else { self.all_removals() } {
            let graph = &self.machine.graph;
            let declared = nodes
                .into_iter()
                .filter(|&node| graph[node].role == Role::Block && graph[node].block() != BlockId::NONE);
            removed
                .entry(graph.env_of(removal.node).scope)
                .or_default()
                .extend(declared.map(|node| (removal.node, graph[node].block())));
        }
        for (header, block, want) in assumptions {
            if self.machine.spend(8 + self.machine.graph.children_of(block).len() * 8).is_err() {
                return;
            }
            let graph = &self.machine.graph;
            let added = graph.children_of(block).iter().map(|&child| (graph[child].declaration, child));
            let is_in_body = |node: NodeId| graph.lineage(graph[node].env).any(|env| graph[env].origin == header);
            let mut changes = added.chain(removed.get(&block).into_iter().flatten().copied());
            if let Some((cause, _)) =
                changes.find(|&(cause, child)| is_in_body(cause) && self.would_be_read(child, want))
            {
                let message =
                    format!("this `{}` reads blocks that its own body adds or removes", self.machine.label(header));
                let problem = Problem::new(Code::E041, self.machine.name_span(header), message)
                    .related(self.machine.name_span(cause), "here")
                    .help("its overrides may amend the blocks that it reads, but must leave them the same blocks");
                self.machine.report_in(problem, self.machine.graph[header].env);
            }
        }
    }

    fn would_be_read(&self, block: BlockId, want: Want) -> bool {
        let (graph, mut pending) = (&self.machine.graph, vec![block]);
        while let Some(next) = pending.pop() {
            let (is_read, goes_deep) = match want {
                Want::Named(class @ (Class::Id | Class::DeepId), id) => {
                    (graph[next].id == Some(id), class == Class::DeepId)
                }
                Want::Named(class, kind) => (graph[next].kind == kind, class == Class::DeepKind),
                Want::Id(id, _, goes_deep) => (graph[next].id == Some(id), goes_deep),
                Want::Fragment(kind, id, _) => ((graph[next].kind, graph[next].id) == (kind, id), false),
                _ => (true, false),
            };
            if is_read {
                return true;
            }
            pending.extend(graph.children_of(next).iter().filter(|_| goes_deep));
        }
        false
    }
}
