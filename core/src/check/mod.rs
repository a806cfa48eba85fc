//! Phases 9 to 11: decorators, schemas and validations.

mod containment;
mod data;
mod decorators;
mod diagnostics;
mod instances;
mod lints;
mod overrides;
mod partials;
mod schemas;
mod secrets;
mod tables;
mod validations;

pub use diagnostics::{take_diagnostics, take_diagnostics_hiding};
pub use lints::{check_question, warn_about_slips};
pub use secrets::{Redactor, SENSITIVE, Secrets};
pub use validations::Rule;

use crate::base::source::Span;
use crate::data::heap::BlockId;
use crate::data::heap::NodeId;
use crate::engine::graph::Presence;
use crate::engine::graph::{EnvId, Stage};
use crate::engine::{Machine, MayWait};

/// Checks a document that has been expanded. Checking may still evaluate, as for a decorator's argument.
pub struct Checker<'m, 'a> {
    machine: &'m mut Machine<'a>,
}

impl<'m, 'a> Checker<'m, 'a> {
    pub fn new(machine: &'m mut Machine<'a>) -> Self {
        Self { machine }
    }

    /// See [`Machine::complete`].
    fn complete<T>(
        &mut self,
        span: Span,
        env: EnvId,
        mut work: impl FnMut(&mut Checker<'_, 'a>) -> MayWait<T>,
    ) -> Option<T> {
        self.machine.complete(span, env, |machine| work(&mut Checker { machine }))
    }

    pub fn check_document(&mut self) {
        self.check_declarations();
        let decorated = self.decorated_nodes();
        self.check_amendments(&decorated);
        self.check_instances();
        self.check_decorators(&decorated);
        self.check_data_named_like_schemas();
        for block in self.machine.graph().block_ids() {
            let found = &self.machine.graph()[block];
            // What is read through a module's name is checked if it has been output.
            let is_output = found.presence == Presence::ThroughName && found.output != NodeId::NONE;
            if (!found.is_aside() || is_output) && found.stage == Stage::Sealed {
                self.check_sealed(block);
            }
        }
    }

    #[inline]
    pub fn check_sealed(&mut self, block: BlockId) {
        if self.has_rules(block) {
            self.machine.complete_block(block, |machine| Checker { machine }.check_block(block));
        }
    }
}
