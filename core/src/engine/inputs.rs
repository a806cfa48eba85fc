//! Lets that have a type: their own values and external variables are checked against it.

use super::schema::Giver;
use crate::base::diagnostic::{Cause, Code, Problem};
use crate::base::source::{HERE, Span};
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, NodeId};
use crate::data::json::read_json;
use crate::engine::{Machine, MayWait};
use crate::syntax::{Type, TypeKind};

impl<'a> Machine<'a> {
    /// The types that a let's value must have: its own, and those of the lets that it overrides.
    fn types_of_let(&mut self, node: NodeId) -> MayWait<Vec<&'a Type>> {
        let overridden = if self.is_overriding_let(node) { self.imported_lets(node)? } else { Vec::new() };
        let lets = [node].into_iter().chain(overridden);
        Ok(lets.filter_map(|node| self.tree.type_of_let(&self.tree[self.graph[node].item()].kind)).collect())
    }

    /// What a `let` has for the `value` of its own expression.
    pub(super) fn typed_value(&mut self, node: NodeId, mut value: HeapValue) -> MayWait<HeapValue> {
        for ty in self.types_of_let(node)? {
            value = self.completed(value, ty, Giver::Document)?;
            self.expect_type(value, ty, &format!("`{}`", self.label(node)))?;
        }
        Ok(value)
    }

    /// What a `let` has for the external variable that replaces it.
    #[inline(never)]
    pub(super) fn external_value(&mut self, node: NodeId) -> MayWait<HeapValue> {
        let (name, span) = (self.graph[node].name(), self.name_span(node));
        let mut value = self.value(self.graph.externals[&name])?;
        for ty in self.types_of_let(node)? {
            value = self.completed(value, ty, Giver::Host)?;
            if !self.fits_at(value, ty, 0)? {
                value = self.other_reading(name, ty)?.unwrap_or(value);
            }
            self.expect_type(value, ty, &format!("the variable `{}`", self.label(node)))
                .map_err(|stop| stop.at(span))?;
        }
        Ok(value)
    }

    /// The command reads `--var` text as JSON first and the environment as a string first. This is the other way.
    fn other_reading(&mut self, name: Sym, ty: &Type) -> MayWait<Option<HeapValue>> {
        let value = match self.graph.external_texts.get(&name) {
            Some(given) if given.is_from_environment => match read_json(&given.text) {
                Ok(value) => self.heap.import(&value),
                Err(_) => return Ok(None),
            },
            Some(given) if takes_text(ty) => self.heap.string(&given.text),
            _ => return Ok(None),
        };
        self.completed(value, ty, Giver::Host).map(Some)
    }

    fn expect_type(&mut self, value: HeapValue, ty: &Type, subject: &str) -> MayWait<()> {
        let Some(mismatch) = self.mismatch(value, ty)? else { return Ok(()) };
        Err(Problem::new(Code::E071, HERE, mismatch.describe(subject))
            .related(ty.span, "the type is declared here")
            .into())
    }
}

/// Whether a host's string can be of this type.
pub fn takes_text(ty: &Type) -> bool {
    ty.admits(|kind| matches!(kind, TypeKind::String | TypeKind::Symbol | TypeKind::Identifier))
}

/// The fault of a `let` that has a type, and no value from anywhere.
pub fn missing_input(name: &str, is_sensitive: bool, span: Span) -> Problem {
    let advice = match is_sensitive {
        // Other users can read a command's arguments.
        true => format!("pass it with `--var-env {name}=VARIABLE` or in the option `variables`"),
        false => format!("pass it with `--var {name}=…` or in the option `variables`, or give it a default with `=`"),
    };
    Problem::new(Code::E070, span, format!("the input `{name}` is required, but is not given"))
        .help(advice)
        .caused_by(Cause::MissingInput)
}
