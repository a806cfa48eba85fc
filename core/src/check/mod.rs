//! Phases 9 to 11: decorators, schemas and validations.

mod arguments;
mod constraints;
mod containment;
mod decorators;
mod partials;
mod rules;
mod schemas;
mod secrets;
mod tables;
mod types;
mod validations;

use std::sync::Arc;

use foldhash::HashMap;

pub use arguments::{BUILT_IN_DECORATORS, BuiltInDecorator};
pub use rules::{FieldRule, SchemaRule};
pub use secrets::{Secrets, hide_in_broken_text};
pub use types::scalar_fits;

use crate::heap::BlockId;
use crate::machine::Machine;
use crate::machine::graph::{EnvId, Stage};

#[derive(Clone, Debug, Default)]
pub struct CheckMemo {
    /// The arguments of decorators on declarations, by offset and file.
    arguments: HashMap<(u32, EnvId), arguments::Arguments>,
    /// The text of each member of each symbol set, by set.
    symbol_texts: HashMap<crate::text::Sym, Arc<HashMap<crate::text::Sym, crate::text::Sym>>>,
}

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
