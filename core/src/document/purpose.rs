//! Where a policy or a test takes part in an evaluation.

use crate::check::Checker;
use crate::data::heap::NodeId;
use crate::engine::Machine;
use crate::engine::graph::EnvId;

/// What a document is evaluated for. None of this is called after a syntax error.
pub trait Purpose {
    /// Whether it reads the graph, of which plans would leave parts out.
    fn needs_graph(&self) -> bool {
        true
    }

    /// Before anything is expanded.
    fn start(&mut self, _machine: &mut Machine<'_>) {}

    /// Phase 11.
    fn validate(&mut self, machine: &mut Machine<'_>, validations: Vec<(NodeId, EnvId)>) {
        Checker::new(machine).run_validations(validations);
    }

    /// After the last phase, before the findings become diagnostics.
    fn finish(&mut self, _machine: &mut Machine<'_>) {}
}

/// A document that is evaluated for its values.
pub(super) struct Plain;

impl Purpose for Plain {
    fn needs_graph(&self) -> bool {
        false
    }
}
