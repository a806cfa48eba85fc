//! An external variable whose value is not what was meant: `"no"` for `true`, or the number 1.1 for the tag `1.10`.

use foldhash::HashSet;

use super::Linter;
use crate::base::diagnostic::{Code, Problem, quoted};
use crate::base::source::Span;
use crate::base::text::{Sym, abbreviate};
use crate::data::View;
use crate::data::heap::{HeapValue, NodeId};
use crate::engine::graph::{EnvId, Role};
use crate::engine::{Sampler, takes_text};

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

impl Linter<'_, '_> {
    pub(super) fn check_variable_values(&mut self) {
        if self.machine.graph().variables().len() == 0 {
            return;
        }
        let mut lets = self.nodes_where(|node| matches!(node.role, Role::Let | Role::PartialLet) && node.is_overridden);
        let mut seen = HashSet::default();
        // An `@override` says what the default is.
        lets.retain(|node| {
            self.machine.graph().replacement_of(*node).is_none() && seen.insert(self.machine.graph()[*node].item())
        });
        for node in lets {
            self.check_replaced_let(node);
        }
        for (name, variable) in self.variables() {
            if let Some(reader) = self.machine.resolver_ref().reader_of_variable(name) {
                self.check_reads_back(name, variable, self.machine.name_span(reader));
            }
        }
    }

    /// The names and nodes of the variables, in the order that they were given.
    pub(super) fn variables(&self) -> Vec<(Sym, NodeId)> {
        let mut variables: Vec<_> = self.machine.graph().variables().collect();
        variables.sort_by_key(|&(_, node)| node);
        variables
    }

    fn check_replaced_let(&mut self, node: NodeId) -> Option<()> {
        let (found, span) = (self.machine.graph()[node], self.machine.name_span(node));
        let types = self.machine.complete(span, found.env, |machine| machine.schemas().types_of_let(node))?;
        if !types.is_empty() {
            // A type that takes both numbers and text does not say which is meant.
            return types.into_iter().all(takes_text).then(|| self.check_reads_back(found.name(), node, span));
        }
        let sample = self.machine.complete(span, found.env, |machine| Sampler { machine }.of_default(node))?;
        match Family::of(found.value).zip(Family::of(sample)) {
            Some((given, wanted)) if given != wanted => {
                let name = &self.machine.heap()[found.name()];
                let (wanted, advice) = wanted.words(name);
                let message = format!("the variable `{name}` is {}, but its default is {wanted}", found.value.a_type());
                self.warn_about(Problem::new(Code::W013, span, message).help(advice), EnvId::ENTRY, node);
            }
            _ if matches!(sample, HeapValue::Float(_)) => {}
            _ => self.check_reads_back(found.name(), node, span),
        }
        Some(())
    }

    /// W014, if `node` has read the variable's text as a number that prints differently.
    fn check_reads_back(&mut self, name: Sym, node: NodeId, span: Span) {
        let machine = &*self.machine;
        let Some(given) = machine.graph().variable_text(name) else { return };
        let number @ (HeapValue::Int(_) | HeapValue::Float(_)) = machine.graph()[node].value else { return };
        let (typed, read) = (given.text.trim(), View::in_heap(machine.heap(), number).to_wcl());
        // A type may have made a float of an int.
        if typed == read || read.strip_suffix(".0") == Some(typed) {
            return;
        }
        let written = abbreviate(&machine.heap()[name]);
        let change = quoted(
            &format!("`{}`, which is read as the number {read}", abbreviate(typed)),
            "a number that reads back differently",
        );
        let problem =
            Problem::new(Code::W014, span, format!("the variable `{written}` is given as {change}")).help(format!(
                "for text, pass it with `--var-string`; or say which it is, with `let {written}: string` or `: float`"
            ));
        self.warn_about(problem, EnvId::ENTRY, self.machine.graph().variable(name).unwrap_or(NodeId::NONE));
    }
}
