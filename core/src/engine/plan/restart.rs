//! Giving plans up, and evaluating again without them.

use super::{PlanRules, Planner};
use crate::base::diagnostic::{Code, Problem, Severity};
use crate::base::text::Sym;
use crate::data::heap::NodeId;
use crate::engine::{Machine, State};

impl Planner<'_> {
    /// See [`Machine::evaluate`].
    pub(in crate::engine) fn evaluate<T>(
        &mut self,
        rules: Option<PlanRules>,
        phases: &mut dyn FnMut(&mut Machine<'_>) -> T,
    ) -> T {
        let machine = &mut self.machine;
        let (heap, budget, files) = (machine.heap.checkpoint(), machine.budget.clone(), machine.sources.files().len());
        let known = machine.report.findings.len();
        // A host function must not be called twice.
        machine.memo.plan.rules = rules.filter(|_| machine.settings.host_functions.is_empty());
        machine.memo.plan.is_repeating = machine.outside.is_none();
        let mut result = phases(machine);
        let is_in_vain = self.machine.memo.plan.first_late_node.is_some() && !self.is_all_well();
        let machine = &mut self.machine;
        if (is_in_vain || machine.memo.plan.is_abandoned) && !machine.budget.watchdog.has_fired() {
            machine.heap.rewind(heap);
            machine.sources.truncate(files);
            machine.start_over(budget, known);
            result = phases(machine);
        }
        machine.memo.plan.is_repeating = false;
        result
    }

    /// Whether the evaluation may leave the general way. If so, it starts over at any fault from now on.
    pub(super) fn leave_general_way(&mut self) -> bool {
        let may_leave =
            self.machine.memo.plan.first_late_node.is_some() || (self.is_all_well() && self.suits_document());
        let memo = &mut self.machine.memo.plan;
        match may_leave {
            true => memo.first_late_node = memo.first_late_node.or(Some(NodeId::NONE)),
            false => memo.rules = None,
        }
        may_leave
    }

    /// Whether this is the second evaluation of a document that had plans, for the sake of its whole graph.
    pub(in crate::engine) fn is_repeating(&self) -> bool {
        self.machine.memo.plan.is_repeating
    }

    /// Whether nothing has happened that the general way might report differently.
    fn is_all_well(&self) -> bool {
        let machine = &self.machine;
        !machine.budget.is_exhausted
            && !machine.has_sightings()
            && machine.report.findings.iter().all(|finding| self.is_about_text(&finding.problem))
    }

    /// Whether a problem is the same however often its text is used. Hiding a secret in it would need the whole graph.
    fn is_about_text(&self, problem: &Problem) -> bool {
        problem.severity == Severity::Warning
            && [Code::W001, Code::W002, Code::W004].iter().any(|code| code.name() == problem.code)
            && !self.machine.program.has_secrets
            && !self.machine.memo.plan.written_exemplars.iter().any(|text| text.contains(problem.span))
    }

    /// Ends an evaluation that has plans, so that it starts over without them.
    #[cold]
    pub(in crate::engine) fn abandon(&mut self) {
        if self.machine.memo.plan.first_late_node.is_some() {
            self.machine.memo.plan.is_abandoned = true;
            self.machine.budget.halt();
        }
    }

    pub(in crate::engine) fn note_problem(&mut self, problem: &Problem) {
        if !self.is_about_text(problem) {
            self.abandon();
        }
    }

    /// For before a search of all blocks by ID, which would miss those that plans stand for.
    pub(in crate::engine) fn note_search_by_id(&mut self, id: Sym) {
        if self.may_hide_id(id) {
            self.abandon();
        }
    }

    /// For before a search that starts where `node` stands. If that is in an exemplar, it holds for no other block.
    pub(in crate::engine) fn note_search_from(&mut self, node: NodeId) {
        if self.machine.memo.plan.first_late_node.is_some_and(|first| node >= first) {
            self.abandon();
        }
    }
}

impl State {
    /// Whether plans stand for some blocks or lets.
    pub fn has_plans(&self) -> bool {
        !self.memo.plan.plans.is_empty() || !self.memo.plan.inlined.is_empty()
    }

    /// With or without plans, the graph is then not fit for questions.
    pub fn has_left_general_way(&self) -> bool {
        self.memo.plan.first_late_node.is_some()
    }

    /// What to evaluate the document from once more, with the same heap and without reading any file.
    pub fn before_evaluation(&self) -> Self {
        let mut state = Self { graph: self.graph.with_variables_only(), ..Self::default() };
        *state.memo.eval = self.memo.eval.with_files_only();
        state.memo.reads = self.memo.reads.as_ref().map(|_| Default::default());
        state
    }
}
