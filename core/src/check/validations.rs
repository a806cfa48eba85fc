//! Phase 11: `validation` items.

use super::Checker;
use crate::base::diagnostic::{Code, Problem, Severity, quoted};
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, NodeId};
use crate::data::{PathStep, path_text};
use crate::engine::Finding;
use crate::engine::graph::{EnvId, Role};
use crate::syntax::{BuiltInDecorator, ItemKind};

/// One use of a validation, with the nodes of its attributes.
pub struct Rule {
    pub node: NodeId,
    pub name: Sym,
    /// The environment of its body.
    pub env: EnvId,
    pub check: NodeId,
    pub message: Option<NodeId>,
    pub at: Option<NodeId>,
}

impl Checker<'_, '_> {
    /// The nodes of the validations, each with an environment for its body. Its lets are then evaluated like any other.
    pub fn open_validations(&mut self) -> Vec<(NodeId, EnvId)> {
        let mut validations = Vec::new();
        for node in self.machine.graph().node_ids().take_while(|_| self.machine.program.has_validations) {
            if self.machine.graph()[node].role == Role::Inert
                && let ItemKind::Validation(validation) = &self.machine.tree[self.machine.graph()[node].item()].kind
                && self.machine.graph()[self.machine.graph().env_of(node).scope].is_checked()
                && let Some(env) = self.complete(validation.name.span, self.machine.graph()[node].env, |checker| {
                    checker.machine.expander().open_validation(node, validation.body.items)
                })
            {
                validations.push((node, env));
            }
        }
        validations
    }

    pub fn run_validations(&mut self, validations: Vec<(NodeId, EnvId)>) {
        for (node, env) in validations {
            self.rule(node, env).inspect(|rule| self.run_rule(rule));
        }
    }

    pub fn run_rule(&mut self, rule: &Rule) {
        if self.holds(rule) == Some(false) {
            // With its path in the message, the failure of one value is no repeat of another's.
            let place = self.path_of(rule).filter(|path| !path.is_empty()).map_or(String::new(), |path| {
                format!(" at {}", quoted(&format!("`{}`", path_text(path.iter().map(PathStep::as_step))), "`***`"))
            });
            let title = self.title(rule) + &place;
            let Finding { problem, subject, .. } = self.failure(rule, title);
            self.machine.report_about(problem, rule.env, subject);
        }
    }

    /// What an opened validation says. There is nothing if it lacks its `check`.
    pub fn rule(&mut self, node: NodeId, env: EnvId) -> Option<Rule> {
        let ItemKind::Validation(validation) = &self.machine.tree[self.machine.graph()[node].item()].kind else {
            return None;
        };
        let mut lets = foldhash::HashMap::default();
        let (mut check, mut message, mut at) = (None, None, None);
        for item in self.machine.graph().nodes_of(env).items().map(NodeId) {
            // Other items are syntax errors, which only an editor's evaluation gets past.
            if !matches!(self.machine.graph()[item].role, Role::Attribute | Role::Let) {
                continue;
            }
            match (self.machine.graph()[item].role, &self.machine.heap()[self.machine.graph()[item].name()]) {
                (Role::Attribute, "check") => check = Some(item),
                (Role::Attribute, "at") => at = Some(item),
                (Role::Attribute, _) => message = Some(item),
                _ => lets
                    .insert(self.machine.graph()[item].name(), item)
                    .into_iter()
                    .for_each(|first| self.machine.expander().report_second_let(first, item)),
            }
        }
        // These are not evaluated unless they are needed, but their names are still checked.
        message.into_iter().chain(at).for_each(|part| self.machine.resolver().inspect_later(part));
        Some(Rule {
            node,
            name: validation.name.sym,
            env: self.machine.graph()[check?].env,
            check: check?,
            message,
            at,
        })
    }

    /// The value of the `check`, unless that has an error.
    pub fn holds(&mut self, rule: &Rule) -> Option<bool> {
        match self.machine.force(rule.check) {
            HeapValue::Bool(holds) => Some(holds),
            HeapValue::Error => None,
            other => {
                let message = format!("`check` needs a bool, but this is {}", other.a_type());
                self.machine
                    .report_in(Problem::new(Code::E050, self.machine.value_span(rule.check), message), rule.env);
                None
            }
        }
    }

    /// The steps of the `at`, if there is one without an error.
    pub fn path_of(&mut self, rule: &Rule) -> Option<Vec<PathStep>> {
        let at = rule.at?;
        let value = Some(self.machine.force(at)).filter(|value| !value.is_error())?;
        let step = |&step: &HeapValue| match (step, self.machine.text_of(step)) {
            (_, Some(key)) => Ok(PathStep::Name(key.to_owned())),
            (HeapValue::Int(index), _) => {
                usize::try_from(index).map(PathStep::Index).or(Err("holds a negative index".into()))
            }
            _ => Err(format!("holds {}", step.a_type())),
        };
        let steps: Result<Vec<PathStep>, String> = match value {
            HeapValue::List(steps) => self.machine.heap()[steps].iter().map(step).collect(),
            _ => Err(format!("is {}", value.a_type())),
        };
        let span = self.machine.value_span(at);
        let steps = steps.map_err(|fault| {
            let problem =
                Problem::new(Code::E050, span, format!("`at` needs a list of keys and indexes, but this {fault}"));
            self.machine.report_in(problem.help("write a path as in `at = [\"spec\", \"ports\", 0]`"), rule.env);
        });
        let steps = steps.ok()?;
        let bytes = steps.iter().map(|step| 32 + if let PathStep::Name(key) = step { key.len() } else { 0 }).sum();
        self.complete(span, rule.env, |checker| checker.machine.reserve(bytes)).map(|()| steps)
    }

    /// How the message of a failure starts.
    pub fn title(&self, rule: &Rule) -> String {
        format!("validation \"{}\" failed", &self.machine.heap()[rule.name])
    }

    /// The E080 of a rule, at its `check`.
    pub fn failure(&mut self, rule: &Rule, title: String) -> Finding {
        let span = self.machine.value_span(rule.check);
        let text = rule.message.and_then(|message| {
            let value = self.machine.force(message);
            let text = self
                .complete(span, rule.env, |checker| checker.machine.evaluator().join_as_text(&[value], None))
                .filter(|_| !value.is_error())?;
            let text: String = self.machine.text_of(text)?.chars().take(4000).collect();
            Some(format!(": {}", quoted(text.trim_end(), "its message is withheld, as it holds a sensitive value")))
        });
        let mut problem = Problem::new(Code::E080, span, title + &text.unwrap_or_default());
        if self.machine.decorators_on(rule.node, BuiltInDecorator::Warning).next().is_some() {
            problem.severity = Severity::Warning;
        }
        Finding::new(problem, rule.message.unwrap_or(rule.check), rule.env)
    }
}
