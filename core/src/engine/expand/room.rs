//! Sizes the arenas for a long loop, so that they are not copied again and again as its blocks are expanded.

use super::Expander;
use crate::engine::graph::{Block, Env, Member, Node};
use crate::syntax::{Item, ItemKind, Seq, Tree};

/// Growing costs little for fewer turns.
const MANY_TURNS: usize = 512;

/// Beyond this the arenas grow as they are filled, whatever the memory limit allows.
const MOST_BYTES: u64 = 256 << 20;

/// Cells for the rest of the document, lest a few more double their arena.
const SPARE_CELLS: usize = 256;

/// What one use of a body makes, without what lies behind a condition or in a macro. An inner loop counts once.
#[derive(Default)]
struct Size {
    items: usize,
    blocks: usize,
}

impl Size {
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
        // Each turn has a variable, and each block an output.
        let (nodes, envs) = (1 + size.items + size.blocks, 1 + size.blocks);
        let bytes = nodes * size_of::<Node>()
            + envs * size_of::<Env>()
            + size.blocks * size_of::<Block>()
            + size.items * size_of::<Member>();
        if (bytes as u64).saturating_mul(turns as u64) < self.machine.room().min(MOST_BYTES) {
            self.machine.graph.reserve_for(turns * size.items, turns * size.blocks, turns);
            self.machine.heap.cells.reserve(turns * size.items + SPARE_CELLS);
        }
    }
}
