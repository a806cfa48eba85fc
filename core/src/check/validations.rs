//! Phase 11: `validation` items.

use crate::base::diagnostic::{Code, Problem, Severity};
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::Machine;
use crate::engine::graph::{Env, EnvKind, Role};
use crate::syntax::{BuiltInDecorator, ItemKind, Validation};

impl Machine<'_> {
    /// The nodes of the validations, each with an environment for its body. Its lets are then evaluated like any other.
    pub fn open_validations(&mut self) -> Vec<(NodeId, Env)> {
        let mut validations = Vec::new();
        for node in (0..self.graph.nodes.len() as u32).map(NodeId).take_while(|_| self.program.has_validations) {
            if self.graph[node].role == Role::Inert
                && let ItemKind::Validation(validation) = &self.tree[self.graph[node].item()].kind
                && !self.graph[self.graph.env_of(node).scope].is_snapshot
                && self
                    .complete(validation.name.span, self.graph[node].env, |machine| {
                        machine.reserve_envs(1, validation.body.items.len())
                    })
                    .is_some()
            {
                let env = Env { keeps_lets: true, ..self.inner_env(EnvKind::Iteration, node, validation.body.items) };
                let env = self.add_env(env, self.graph.nodes.len());
                validations.push((node, self.graph[env]));
            }
        }
        validations
    }

    pub fn run_validations(&mut self, validations: Vec<(NodeId, Env)>) {
        for (node, env) in validations {
            if let ItemKind::Validation(validation) = &self.tree[self.graph[node].item()].kind {
                self.run_validation(node, validation, &env);
            }
        }
    }

    fn run_validation(&mut self, node: NodeId, validation: &Validation, env: &Env) {
        let mut lets = foldhash::HashMap::default();
        let (mut check, mut message) = (None, None);
        for item in env.item_nodes().map(NodeId) {
            // Other items are syntax errors, which only an editor's evaluation gets past.
            if !matches!(self.graph[item].role, Role::Attribute | Role::Let) {
                continue;
            }
            match (self.graph[item].role, &self.heap[self.graph[item].name()]) {
                (Role::Attribute, "check") => check = Some(item),
                (Role::Attribute, _) => message = Some(item),
                _ => lets
                    .insert(self.graph[item].name(), item)
                    .into_iter()
                    .for_each(|first| self.report_second_let(first, item)),
            }
        }
        let Some(check) = check else { return };
        let (span, inner) = (self.value_span(check), self.graph[check].env);
        // The message is not evaluated unless it is needed, but its names are still checked.
        self.memo.scope.guarded.extend(message);
        match self.force(check) {
            HeapValue::Bool(true) | HeapValue::Error => return,
            HeapValue::Bool(false) => {}
            other => {
                return self.report_in(
                    Problem::new(Code::E050, span, format!("`check` needs a bool, but this is {}", other.a_type())),
                    inner,
                );
            }
        }
        let text = message.and_then(|message| {
            let value = self.force(message);
            let text = self
                .complete(span, inner, |machine| machine.join_as_text(&[value], None))
                .filter(|_| !value.is_error())?;
            let text: String = self.text_of(text)?.chars().take(4000).collect();
            Some(format!(
                ": {}",
                self.quote_text(text.trim_end(), "its message is withheld, as it holds a sensitive value")
            ))
        });
        let title = format!("validation \"{}\" failed{}", &self.heap[validation.name.sym], text.unwrap_or_default());
        let mut problem = Problem::new(Code::E080, span, title);
        if self.decorators_on(node, BuiltInDecorator::Warning).next().is_some() {
            problem.severity = Severity::Warning;
        }
        self.report_about(problem, inner, message.unwrap_or(check));
    }
}
