//! Phase 11: `validation` items.

use super::Checker;
use crate::base::diagnostic::{Code, Problem, Severity, quoted};
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::graph::{Env, Role};
use crate::syntax::{BuiltInDecorator, ItemKind, Validation};

impl Checker<'_, '_> {
    /// The nodes of the validations, each with an environment for its body. Its lets are then evaluated like any other.
    pub fn open_validations(&mut self) -> Vec<(NodeId, Env)> {
        let mut validations = Vec::new();
        for node in self.machine.graph().node_ids().take_while(|_| self.machine.program.has_validations) {
            if self.machine.graph()[node].role == Role::Inert
                && let ItemKind::Validation(validation) = &self.machine.tree[self.machine.graph()[node].item()].kind
                && !self.machine.graph()[self.machine.graph().env_of(node).scope].is_snapshot
                && self
                    .complete(validation.name.span, self.machine.graph()[node].env, |checker| {
                        checker.machine.expander().reserve_envs(1, validation.body.items.len())
                    })
                    .is_some()
            {
                let env = self.machine.expander().open_validation(node, validation.body.items);
                validations.push((node, self.machine.graph()[env]));
            }
        }
        validations
    }

    pub fn run_validations(&mut self, validations: Vec<(NodeId, Env)>) {
        for (node, env) in validations {
            if let ItemKind::Validation(validation) = &self.machine.tree[self.machine.graph()[node].item()].kind {
                self.run_validation(node, validation, &env);
            }
        }
    }

    fn run_validation(&mut self, node: NodeId, validation: &Validation, env: &Env) {
        let mut lets = foldhash::HashMap::default();
        let (mut check, mut message) = (None, None);
        for item in env.item_nodes().map(NodeId) {
            // Other items are syntax errors, which only an editor's evaluation gets past.
            if !matches!(self.machine.graph()[item].role, Role::Attribute | Role::Let) {
                continue;
            }
            match (self.machine.graph()[item].role, &self.machine.heap()[self.machine.graph()[item].name()]) {
                (Role::Attribute, "check") => check = Some(item),
                (Role::Attribute, _) => message = Some(item),
                _ => lets
                    .insert(self.machine.graph()[item].name(), item)
                    .into_iter()
                    .for_each(|first| self.machine.expander().report_second_let(first, item)),
            }
        }
        let Some(check) = check else { return };
        let (span, inner) = (self.machine.value_span(check), self.machine.graph()[check].env);
        // The message is not evaluated unless it is needed, but its names are still checked.
        message.into_iter().for_each(|message| self.machine.resolver().inspect_later(message));
        match self.machine.force(check) {
            HeapValue::Bool(true) | HeapValue::Error => return,
            HeapValue::Bool(false) => {}
            other => {
                return self.machine.report_in(
                    Problem::new(Code::E050, span, format!("`check` needs a bool, but this is {}", other.a_type())),
                    inner,
                );
            }
        }
        let text = message.and_then(|message| {
            let value = self.machine.force(message);
            let text = self
                .complete(span, inner, |checker| checker.machine.evaluator().join_as_text(&[value], None))
                .filter(|_| !value.is_error())?;
            let text: String = self.machine.text_of(text)?.chars().take(4000).collect();
            Some(format!(": {}", quoted(text.trim_end(), "its message is withheld, as it holds a sensitive value")))
        });
        let title =
            format!("validation \"{}\" failed{}", &self.machine.heap()[validation.name.sym], text.unwrap_or_default());
        let mut problem = Problem::new(Code::E080, span, title);
        if self.machine.decorators_on(node, BuiltInDecorator::Warning).next().is_some() {
            problem.severity = Severity::Warning;
        }
        self.machine.report_about(problem, inner, message.unwrap_or(check));
    }
}
