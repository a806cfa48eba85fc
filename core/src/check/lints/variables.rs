//! An external variable of another type than the `let` that it replaces, as `"no"` for `true`.

use foldhash::HashSet;

use super::Linter;
use crate::base::diagnostic::{Code, Problem};
use crate::data::heap::HeapValue;
use crate::engine::graph::{EnvId, Progress, Role};
use crate::load::Uses;
use crate::syntax::{Collection, ExprId, ExprKind, Operator};

/// Types, as far as a variable can tell them apart: it cannot be a symbol, and `2` may stand for `2.0`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    Bool,
    Number,
    Text,
    List,
    Map,
}

impl Family {
    /// Null has none: it stands for any value that is not given.
    fn of(value: HeapValue) -> Option<Self> {
        Some(match value {
            HeapValue::Bool(_) => Self::Bool,
            HeapValue::Int(_) | HeapValue::Float(_) => Self::Number,
            HeapValue::Str(_) | HeapValue::Symbol(_) | HeapValue::Identifier(..) => Self::Text,
            HeapValue::List(_) => Self::List,
            HeapValue::Map(_) => Self::Map,
            _ => return None,
        })
    }

    /// What it is called, and how to pass one.
    fn words(self, name: &str) -> (&'static str, String) {
        match self {
            Self::Bool => ("a bool", "pass `true` or `false`".to_owned()),
            Self::Number => ("a number", "pass a number, without quotes or a unit".to_owned()),
            Self::Text => ("text", format!("pass a string, as `--var-string {name}=…` does")),
            Self::List => ("a list", format!("pass a list, as in `--var '{name}=[\"a\"]'`")),
            Self::Map => ("a map", format!("pass a map, as in `--var '{name}={{\"a\": 1}}'`")),
        }
    }
}

/// How far into a default its type is sought.
const MAX_DEPTH: usize = 8;

impl Linter<'_, '_> {
    pub(super) fn check_variable_types(&mut self) {
        if self.machine.graph.externals.is_empty() {
            return;
        }
        let mut lets = self.nodes_where(|node| matches!(node.role, Role::Let | Role::PartialLet) && node.is_overridden);
        let mut seen = HashSet::default();
        lets.retain(|&node| seen.insert(self.machine.graph[node].item()));
        for node in lets {
            let (found, span) = (self.machine.graph[node], self.machine.name_span(node));
            // A type says what the variable may be, and an `@override` what its default is.
            let has_no_say = self.machine.program.uses(found.name()).any(Uses::TYPED)
                || self.machine.graph.replaced_by.contains_key(&node);
            let Some(default) = self.expression_of(node).filter(|_| !has_no_say) else { continue };
            if let Some((given, wanted)) = Family::of(found.value).zip(self.family_of(default, found.env, 0))
                && given != wanted
            {
                let name = &self.machine.heap[found.name()];
                let (wanted, advice) = wanted.words(name);
                let message = format!("the variable `{name}` is {}, but its default is {wanted}", found.value.a_type());
                self.warn_about(Problem::new(Code::W013, span, message).help(advice), EnvId::ENTRY, node);
            }
        }
    }

    /// What the text of an expression tells of its type. A replaced default is never evaluated.
    fn family_of(&mut self, expr: ExprId, env: EnvId, depth: usize) -> Option<Family> {
        let tree = self.machine.tree;
        if depth > MAX_DEPTH || !self.can_afford(8) {
            return None;
        }
        match tree[expr].kind {
            ExprKind::Template(_) => Some(Family::Text),
            ExprKind::List(_) | ExprKind::Query(_) => Some(Family::List),
            ExprKind::Map(_) => Some(Family::Map),
            ExprKind::Comprehension(id) if tree[id].collection == Collection::List => Some(Family::List),
            ExprKind::Comprehension(_) => Some(Family::Map),
            ExprKind::Not(_) => Some(Family::Bool),
            ExprKind::Negate(_) => Some(Family::Number),
            ExprKind::Paren(inner) => self.family_of(inner, env, depth + 1),
            ExprKind::Scoped(locals, inner) if locals.is_empty() => self.family_of(inner, env, depth + 1),
            ExprKind::Name(name) => {
                let node = self.node_named(env, name).map(|node| self.machine.graph[node])?;
                Family::of(node.value).filter(|_| node.progress == Progress::Done && !node.is_overridden)
            }
            ExprKind::Binary(first, operands) => match (tree[operands][0].operator, tree[operands][0].value) {
                (Operator::Add | Operator::Coalesce, second) => {
                    self.family_of(first, env, depth + 1).or_else(|| self.family_of(second, env, depth + 1))
                }
                (Operator::Subtract | Operator::Multiply | Operator::Divide | Operator::Remainder, _) => {
                    Some(Family::Number)
                }
                (Operator::Or | Operator::And | Operator::Equal | Operator::NotEqual | Operator::Matches, _) => {
                    Some(Family::Bool)
                }
                (Operator::Less | Operator::Greater | Operator::LessEqual | Operator::GreaterEqual, _) => {
                    Some(Family::Bool)
                }
            },
            ExprKind::Ternary(arms, last) | ExprKind::If(arms, last) => {
                let family = self.family_of(last, env, depth + 1)?;
                tree[arms].iter().all(|arm| self.family_of(arm.value, env, depth + 1) == Some(family)).then_some(family)
            }
            _ => Family::of(self.machine.literal(expr)?),
        }
    }
}
