//! Plans: a block that is made again and again is expanded only until its shape is known.
//!
//! One such block, the *exemplar*, is expanded and evaluated in the general way. What that has settled (the members
//! and their order, the fragment that wins, the schema, what each name means) becomes one piece of code, in which each
//! node is a local. That code gives the output of every further block of the same text or [form](forms), which so needs
//! no environments, nodes or children. Where a value has shaped the exemplar, as a condition does, the code first makes
//! sure that it is the same; a block for which it is not becomes the exemplar of one more plan.
//!
//! A plan knows only how things go right. At the first fault or slip the evaluation starts over without plans, so
//! every diagnostic comes from the general way. So does every answer that needs the whole graph.

mod asides;
mod draft;
mod families;
mod fields;
mod form_reader;
mod forms;
mod limits;
mod lists;
mod names;
mod queries;
mod reads;
mod refs;
mod restart;
mod shape;
mod steps;
mod unopened;
mod waiting;

use ref_cast::RefCast;

pub(super) use steps::Outcome;

use super::Machine;
use super::eval::Inlined;
use super::graph::Stage;
use crate::base::IS_BUILT_FOR_SIZE;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, List, MapRef, NodeId};
use crate::syntax::ItemId;

/// A build for size leaves every block to the general way, and so does without the code for this.
pub(super) const PLANS_BLOCKS: bool = !IS_BUILT_FOR_SIZE;

/// Makes and runs plans.
#[derive(RefCast)]
#[repr(transparent)]
pub struct Planner<'a> {
    machine: Machine<'a>,
}

/// What the pipeline says of plans.
#[derive(Clone, Copy, Debug)]
pub struct PlanRules {
    /// So many blocks of each declaration, or of each kind if they are written out, come before those that are planned.
    pub general_blocks: u32,
    /// Checks a sealed block, as a later phase will.
    pub check_block: fn(&mut Machine<'_>, BlockId),
}

/// What only the [`Planner`] keeps. No copy needs it, as an evaluation is repeated without plans before it is copied.
#[derive(Debug, Default)]
pub struct PlanMemo {
    /// There are none where plans are not used.
    rules: Option<PlanRules>,
    waiting: waiting::Waiting,
    unopened: unopened::Unopened,
    forms: forms::Forms,
    families: families::Families,
    plans: Vec<Plan>,
    steps: Vec<steps::Step>,
    run: steps::Run,
    /// The lets that [stay without a value](lists).
    inlined: Vec<Inlined>,
    /// Once the evaluation has [left the general way](Planner::leave_general_way): the first node of the waiting blocks.
    first_late_node: Option<NodeId>,
    /// The text of the exemplars that stands for other text of its form.
    written_exemplars: Vec<Span>,
    is_abandoned: bool,
    /// An exemplar is being evaluated.
    is_drafting: bool,
    /// See [`Planner::is_repeating`].
    is_repeating: bool,
}

#[derive(Debug)]
struct Plan {
    /// Its first instruction.
    start: u32,
    /// The one of its family to try if this one does not fit.
    next: Option<u16>,
    exemplar: BlockId,
    /// That of the exemplar. Each block's has the same keys.
    output: MapRef,
    /// Those of the exemplar's descendants.
    kinds: Vec<Sym>,
    /// If it has a `ref`: the declarations whose text may give one of those an ID.
    id_givers: Vec<ItemId>,
    saving: Saving,
}

/// About what the general way spends on a block beyond what its plan does. It counts all the same, so that the limits
/// end a document about where they would without plans, and hold for a second evaluation too.
#[derive(Clone, Copy, Debug, Default)]
struct Saving {
    steps: usize,
    bytes: usize,
    turns: u32,
}

impl Saving {
    /// Adds what `work` takes.
    fn count<T>(&mut self, machine: &mut Machine<'_>, work: impl FnOnce(&mut Machine<'_>) -> T) -> T {
        let (steps, room) = (machine.budget.steps(), machine.room());
        let result = work(machine);
        self.steps = self.steps.saturating_add((machine.budget.steps() - steps) as usize);
        self.bytes = self.bytes.saturating_add(room.saturating_sub(machine.room()) as usize);
        result
    }
}

impl Planner<'_> {
    /// The plan that has given a block its output, unless the block has been opened since.
    #[inline]
    fn plan_of(&self, block: BlockId) -> Option<&Plan> {
        let found = &self.machine.graph[block];
        self.machine
            .memo
            .plan
            .plans
            .get(usize::from(found.plan))
            .filter(|_| PLANS_BLOCKS && found.stage == Stage::Declared)
    }

    /// The output that a plan has given a block.
    #[inline]
    pub(in crate::engine) fn output_of(&self, block: BlockId) -> Option<HeapValue> {
        let found = &self.machine.graph[block];
        let like = self.machine.memo.plan.plans.get(usize::from(found.plan))?.output;
        Some(HeapValue::Map(MapRef { values: List { start: found.first_cell, ..like.values }, ..like }))
    }

    pub(in crate::engine) fn is_drafting(&self) -> bool {
        self.machine.memo.plan.is_drafting
    }

    pub(in crate::engine) fn has_plans(&self) -> bool {
        !self.machine.memo.plan.plans.is_empty()
    }

    /// How many blocks of a declaration are expanded before the rest are planned, if they may be.
    pub(in crate::engine) fn blocks_before_plans(&self) -> Option<usize> {
        self.machine.memo.plan.rules.map(|rules| rules.general_blocks as usize)
    }

    /// Whether a plan has given a block its output. Then its first declaration has all that shapes its parent's.
    #[inline]
    pub(in crate::engine) fn is_planned(&self, block: BlockId) -> bool {
        self.plan_of(block).is_some()
    }

    /// Whether a block's plan shows that it holds none of this kind, at any depth.
    pub(in crate::engine) fn lacks_kind(&self, block: BlockId, kind: Sym) -> bool {
        self.plan_of(block).is_some_and(|plan| !plan.kinds.contains(&kind))
    }
}

/// The declarations of a block: its own, and then its overrides in the order that they apply.
type Declarations = Vec<NodeId>;
