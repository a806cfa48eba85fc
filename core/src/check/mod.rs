//! Phases 9 to 11: decorators, schemas and validations.

mod containment;
mod decorators;
mod names;
mod partials;
mod schemas;
mod secrets;
mod tables;
mod validations;

pub use secrets::Secrets;

use crate::data::heap::BlockId;
use crate::engine::Machine;
use crate::engine::graph::Stage;

impl Machine<'_> {
    pub fn check_document(&mut self) {
        self.check_declarations();
        self.check_decorators();
        for block in (0..self.graph.blocks.len() as u32).map(BlockId) {
            let found = &self.graph[block];
            if !found.is_snapshot && found.stage == Stage::Sealed && !self.budget.is_exhausted {
                self.complete_block(block, |machine| machine.check_block(block));
            }
        }
    }
}
