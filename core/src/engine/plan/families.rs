//! Which of the waiting blocks can share a plan, and when a new one is worth making.

use foldhash::HashMap;

use super::draft::Draft;
use super::{PLANS_BLOCKS, Planner};
use crate::base::few::Few;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, NodeId};
use crate::engine::graph::{Block, EnvKind, NONE, Role, Stage};

/// All that decides how a block is expanded, besides values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Key {
    /// For each declaration: its item or form, its root, how deep in loops it is, how many queries come before it,
    /// and the macros that led to it.
    text: Few<u32, 12>,
    /// The nearest root that the block is in.
    around: BlockId,
    parent_kind: Option<Sym>,
    depth: u32,
    schema: u32,
    is_typed_list: Option<bool>,
    key_of_id: Option<Sym>,
    last_wins: bool,
}

/// The blocks of one [`Key`].
#[derive(Clone, Copy, Debug, Default)]
struct Family {
    /// Its first plan and its last.
    plans: Option<(u16, u16)>,
    count: u32,
    /// How many of its blocks a plan did and did not fit.
    hits: u32,
    misses: u32,
    /// How many runs have been [`COSTLY_STEPS`].
    costly: u32,
    is_retired: bool,
}

#[derive(Debug, Default)]
pub(super) struct Families {
    all: Vec<Family>,
    by_key: HashMap<Key, usize>,
    /// Neighbours are usually of a few families. Where no macro has made them, their parent, root and texts tell which.
    recent: [Option<([u32; 4], usize)>; 16],
}

/// A family's plans are tried in turn, so more would cost what they save.
const MOST_PLANS: u32 = 32;
/// A family is retired when it has this many more misses than hits.
const MOST_MISSES: u32 = 16;
/// A plan is not worth making for a family of only so many.
const FEW_BLOCKS: u32 = 3;
/// A plan gains little for blocks whose expressions take this much longer than expanding them does. It may even lose,
/// as it cannot tell what an inner loop leaves unchanged.
const COSTLY_STEPS: u64 = 2000;
const MOST_COSTLY: u32 = 8;
/// What so many blocks have put on the heap tells how much room the rest need.
const SAMPLE: usize = 128;

impl Planner<'_> {
    /// Gives each waiting block its output, or else seals it. It tells whether there were any.
    pub(in crate::engine) fn fill_waiting(&mut self) -> bool {
        let (memo, graph) = (&mut self.machine.memo.plan, &mut self.machine.graph);
        let waiting = std::mem::take(&mut memo.waiting.blocks);
        if !PLANS_BLOCKS || waiting.is_empty() {
            return false;
        }
        memo.first_late_node = memo.first_late_node.min(Some(NodeId(graph.nodes.len() as u32)));
        (graph.is_complete, graph.has_late_blocks) = (true, true);
        graph.nodes.reserve(if self.machine.memo.reads.is_some() { waiting.len() } else { 0 });
        let mut mark = self.machine.heap.mark();
        for (position, &block) in waiting.iter().enumerate() {
            if position % SAMPLE == SAMPLE - 1 {
                let (left, room) = (waiting.len() - position, self.machine.room());
                // Each block takes a cell in its group as well, and each member of the others one in their output.
                let cells = self.machine.graph.blocks.len() + self.machine.graph.members.len();
                self.machine.heap.expect_growth(mark, left.div_ceil(SAMPLE), cells, room);
                mark = self.machine.heap.mark();
            }
            if self.machine.budget.is_exhausted {
                break;
            } else if !self.fill(block) {
                self.machine.complete_block(block, |machine| machine.expander().seal(block));
            }
        }
        true
    }

    /// Whether the block has been dealt with.
    fn fill(&mut self, block: BlockId) -> bool {
        let mut knows_key = !self.machine.exporter_ref().may_take_key_of_sibling(block);
        if !knows_key {
            self.machine.complete_block(block, |machine| {
                machine.exporter().find_key_of_siblings(block).map(|()| knows_key = true)
            });
        }
        let Some(number) = knows_key.then(|| self.family_of(block)).flatten() else { return false };
        let mut family = self.machine.memo.plan.families.all[number];
        if family.is_retired {
            return false;
        }
        let steps = self.machine.budget.steps();
        let is_filled = match family.plans.and_then(|(first, _)| self.run(block, first)) {
            Some(expected) => {
                family.hits += 1;
                family.costly += u32::from(self.machine.budget.steps() - steps > expected as u64 * 4 + COSTLY_STEPS);
                true
            }
            None => {
                family.misses += 1;
                let general_blocks = self.machine.memo.plan.rules.map_or(0, |rules| rules.general_blocks);
                family.misses > general_blocks.min(FEW_BLOCKS) && self.add_plan(block, &mut family)
            }
        };
        family.is_retired |= family.costly > MOST_COSTLY || family.misses > MOST_MISSES + family.hits;
        self.machine.memo.plan.families.all[number] = family;
        is_filled
    }

    /// Makes a block the exemplar of one more plan, if that is worth it. It tells whether the block has been sealed.
    #[cold]
    fn add_plan(&mut self, block: BlockId, family: &mut Family) -> bool {
        let number = self.machine.memo.plan.plans.len() as u16;
        if family.count == MOST_PLANS || number == Block::NO_PLAN || self.machine.graph[block].stage != Stage::Declared
        {
            return false;
        }
        let uses = self.machine.expander_ref().uses_of_query_index();
        self.machine.memo.plan.is_drafting = true;
        let plan = Draft::plan(&mut self.machine, block);
        self.machine.memo.plan.is_drafting = false;
        // A test that the index has left out has no guard.
        let plan = plan.filter(|_| self.machine.expander_ref().uses_of_query_index() == uses);
        match (plan.is_some_and(|plan| self.adopt(plan)), family.plans) {
            (true, earlier) => {
                let plans = &mut self.machine.memo.plan.plans;
                earlier.into_iter().for_each(|(_, last)| plans[usize::from(last)].next = Some(number));
                family.plans = Some((earlier.map_or(number, |(first, _)| first), number));
                family.count += 1;
            }
            (false, Some(_)) => family.misses += 3,
            (false, None) => family.is_retired = true,
        }
        true
    }

    /// The position of a block's family, if it can have a plan. Its declarations are noted for the run.
    fn family_of(&mut self, block: BlockId) -> Option<usize> {
        let found = &self.machine.graph[block];
        // What a map's type says of the blocks in it depends on all that is around them.
        if found.stage != Stage::Declared || (found.is_typed_list.is_some() && found.schema == NONE) {
            return None;
        }
        let mut declarations = std::mem::take(&mut self.machine.memo.plan.run.declarations);
        let has_only_those = self.machine.expander_ref().declarations_to_apply(block, &mut declarations);
        let number = if has_only_those { self.family_for(block, &declarations) } else { None };
        self.machine.memo.plan.run.declarations = declarations;
        number
    }

    #[inline]
    fn family_for(&mut self, block: BlockId, declarations: &[NodeId]) -> Option<usize> {
        self.machine.memo.plan.forms.clear_blanks();
        let (first, second) = match *declarations {
            [only] => (self.text_of(only)?, NONE),
            [first, second] if !self.machine.program.features.has_query_overrides => {
                (self.text_of(first)?, self.text_of(second)?)
            }
            _ => {
                let texts: Option<Few<u32>> = declarations.iter().map(|&node| self.text_of(node)).collect();
                return Some(self.family_by_key(block, declarations, &texts?));
            }
        };
        let graph = &self.machine.graph;
        let (first_env, last_env) = (graph.env_of(declarations[0]), graph.env_of(declarations[declarations.len() - 1]));
        let is_told = first_env.macro_depth + last_env.macro_depth == 0 && last_env.root == first_env.root;
        let brief = [graph[block].parent.0, first_env.root.0, first, second];
        let recent = &self.machine.memo.plan.families.recent;
        if let Some(&(_, number)) =
            recent.iter().map_while(Option::as_ref).find(|(known, _)| is_told && *known == brief)
        {
            return Some(number);
        }
        let number = self.family_by_key(block, declarations, &[first, second]);
        if is_told {
            let recent = &mut self.machine.memo.plan.families.recent;
            recent.rotate_right(1);
            recent[0] = Some((brief, number));
        }
        Some(number)
    }

    /// The number of a declaration's item; or if no other block has that, of its form. Those come after the items.
    #[inline(always)]
    fn text_of(&mut self, declaration: NodeId) -> Option<u32> {
        let found = &self.machine.graph[declaration];
        match self.machine.graph[found.env].is_used_once() {
            true => Some(self.machine.tree.items.len() as u32 + self.form_of(declaration)?),
            false => Some(found.item().0),
        }
    }

    #[inline(never)]
    fn family_by_key(&mut self, block: BlockId, declarations: &[NodeId], texts: &[u32]) -> usize {
        let key = self.key_of(block, declarations, texts);
        let families = &mut self.machine.memo.plan.families;
        *families.by_key.entry(key).or_insert_with_key(|key| {
            self.machine.budget.other_bytes += 256 + key.text.len() * 4;
            families.all.push(Family::default());
            families.all.len() - 1
        })
    }

    fn key_of(&mut self, block: BlockId, declarations: &[NodeId], texts: &[u32]) -> Key {
        let key_of_id = self.machine.exporter().key_of_id(block);
        let (graph, mut text) = (&self.machine.graph, Few::new());
        for (&declaration, &own) in declarations.iter().zip(texts) {
            let env = graph.env_of(declaration);
            text.extend_from_slice(&[own, env.root.0, env.loop_depth, env.macro_depth]);
            if self.machine.program.features.has_query_overrides && graph[declaration].role == Role::Override {
                text.push(self.queries_before(declaration));
            }
            let makers = graph.lineage(graph[declaration].env).map(|env| &graph[env]);
            for maker in makers.take_while(|maker| maker.macro_depth > 0).filter(|maker| maker.kind == EnvKind::Macro) {
                // An `@allow` on a call holds for the blocks of that call alone.
                text.push(
                    if self.machine.program.allowed.is_empty() { maker.definition } else { graph[maker.origin].item() }
                        .0,
                );
            }
        }
        let Block { parent, depth, schema, is_typed_list, .. } = graph[block];
        Key {
            text,
            around: graph.upward(parent).find(|&outer| graph[outer].is_root()).unwrap_or(BlockId::ROOT),
            parent_kind: (!graph[parent].is_root()).then_some(graph[parent].kind),
            depth,
            schema,
            is_typed_list,
            key_of_id,
            last_wins: graph[parent].extra.as_ref().is_some_and(|extra| extra.last_wins),
        }
    }
}
