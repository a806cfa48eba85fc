//! Sizes the arenas for a long loop, so that they are not copied again and again as its blocks are expanded.

use super::Expander;
use crate::base::IS_BUILT_FOR_SIZE;
use crate::data::heap::HeapValue;
use crate::engine::graph::{Block, Env, Node};
use crate::syntax::{Item, ItemKind, Seq, Tree};

/// Growing costs little for fewer turns.
const MANY_TURNS: usize = 512;

/// Beyond this the arenas grow as they are filled, whatever the memory limit allows.
const MOST_BYTES: u64 = 256 << 20;

/// A guess; with more, the arenas grow once.
const MOST_EXEMPLARS: usize = 32;

/// Cells and names for the rest of the document, lest a few more double their arena.
const SPARE: usize = 256;

/// What one use of a body makes, without what lies behind a condition or in a macro. An inner loop counts once.
#[derive(Default)]
struct Size {
    items: usize,
    blocks: usize,
}

impl Size {
    fn without_bodies(tree: &Tree, items: Seq<Item>) -> Self {
        let blocks = tree[items].iter().filter(|item| matches!(item.kind, ItemKind::Block(_))).count();
        Self { items: items.len(), blocks }
    }

    fn add(&mut self, tree: &Tree, items: Seq<Item>) {
        self.items += items.len();
        for item in &tree[items] {
            match &item.kind {
                &ItemKind::Block(block) => {
                    self.blocks += 1;
                    self.add(tree, tree[block].body.items);
                }
                ItemKind::For(each) => self.add(tree, each.body.items),
                _ => {}
            }
        }
    }
}

impl Expander<'_> {
    pub(super) fn make_room_for_loop(&mut self, turns: usize, body: Seq<Item>) {
        if turns < MANY_TURNS {
            return;
        }
        let mut size = Size::default();
        size.add(self.machine.tree, body);
        self.machine.budget.charge(size.items);
        if IS_BUILT_FOR_SIZE || size.items as u64 * turns as u64 > MOST_BYTES {
            return;
        }
        // Most of the blocks will be planned, and then nothing in them is expanded.
        let (own, expanded) = match self.machine.planner_ref().blocks_before_plans() {
            Some(general) => {
                (Size::without_bodies(self.machine.tree, body), turns.min(general.saturating_add(MOST_EXEMPLARS)))
            }
            None => (Size::default(), turns),
        };
        let total = |of_own: usize, of_all: usize| (turns - expanded) * of_own + expanded * of_all;
        let (items, blocks) = (total(own.items, size.items), total(own.blocks, size.blocks));
        // Each turn has a variable, and each block that is expanded has an environment and an output.
        let envs = expanded * size.blocks;
        let nodes = turns + items + envs;
        let cells = expanded * size.items + SPARE;
        let bytes = [
            (nodes, size_of::<Node>()),
            (envs, size_of::<Env>()),
            (blocks, size_of::<Block>()),
            (cells, size_of::<HeapValue>()),
        ];
        let bytes: u64 = bytes.into_iter().map(|(count, each)| count as u64 * each as u64).sum();
        if bytes < self.machine.room().min(MOST_BYTES) {
            self.machine.graph.reserve_for(nodes, turns, envs, blocks, expanded * size.items);
            self.machine.heap.cells.reserve_exact(cells);
            // Blocks in a loop mostly have IDs of their own.
            self.machine.heap.texts.names.reserve(turns * own.blocks.min(1) + SPARE);
        }
    }
}
