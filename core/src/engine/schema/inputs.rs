//! Inputs: the lets that have a type, and those that an external variable replaces.

use super::Schemas;
use crate::base::diagnostic::{Cause, Code, Problem};
use crate::base::source::{HERE, Span};
use crate::base::text::Sym;
use crate::base::value::check_value;
use crate::data::heap::{HeapValue, NodeId};
use crate::data::json::read_json;
use crate::engine::MayWait;
use crate::engine::Sampler;
use crate::engine::schema::Giver;
use crate::syntax::{Type, TypeKind};

impl<'a> Schemas<'a> {
    /// The types that a let's value must have: its own, and those of the lets that it overrides.
    pub fn types_of_let(&mut self, node: NodeId) -> MayWait<Vec<&'a Type>> {
        let overridden = if self.machine.resolver_ref().is_overriding_let(node) {
            self.machine.resolver().imported_lets(node)?
        } else {
            Vec::new()
        };
        let lets = [node].into_iter().chain(overridden);
        Ok(lets
            .filter_map(|node| self.machine.tree.type_of_let(&self.machine.tree[self.machine.graph[node].item()].kind))
            .collect())
    }

    /// What a `let` has for the `value` of its own expression.
    pub(super) fn typed_value(&mut self, node: NodeId, mut value: HeapValue) -> MayWait<HeapValue> {
        for ty in self.types_of_let(node)? {
            value = self.completed(value, ty, Giver::Document)?;
            self.expect_type(value, ty, &format!("`{}`", self.machine.label(node)))?;
        }
        Ok(value)
    }

    /// What a `let` has for the external variable that replaces it.
    #[inline(never)]
    pub(in crate::engine) fn external_value(&mut self, node: NodeId) -> MayWait<HeapValue> {
        let (name, span) = (self.machine.graph[node].name(), self.machine.name_span(node));
        let mut value = self.machine.value(self.machine.graph.externals[&name])?;
        let types = self.types_of_let(node)?;
        if types.is_empty() {
            return self.read_like_default(node, value);
        }
        for ty in types {
            value = self.completed(value, ty, Giver::Host)?;
            if !self.fits_at(value, ty, 0)?
                && let Some(other) = self.other_reading(name, takes_text(ty))
            {
                value = self.completed(other, ty, Giver::Host)?;
            }
            self.expect_type(value, ty, &format!("the variable `{}`", self.machine.label(node)))
                .map_err(|stop| stop.at(span))?;
        }
        Ok(value)
    }

    /// Without a type, the default stands in for one. A value that is still of another type is left for W013.
    fn read_like_default(&mut self, node: NodeId, value: HeapValue) -> MayWait<HeapValue> {
        let sample = Sampler { machine: &mut self.machine }.of_default(node)?;
        let (wants_text, is_text) = (self.machine.text_of(sample).is_some(), matches!(value, HeapValue::Str(_)));
        let is_misread = wants_text != is_text && !matches!(sample, HeapValue::Null(_));
        let other = is_misread.then(|| self.other_reading(self.machine.graph[node].name(), wants_text)).flatten();
        Sampler { machine: &mut self.machine }.adapted(other.unwrap_or(value), sample)
    }

    /// The command reads `--var` text as JSON first and the environment as a string first. This is the other way.
    fn other_reading(&mut self, name: Sym, takes_text: bool) -> Option<HeapValue> {
        match self.machine.graph.external_texts.get(&name)? {
            given if given.is_from_environment => {
                let value = read_json(&given.text).ok().filter(|value| check_value(value).is_ok())?;
                Some(self.machine.heap.import(&value))
            }
            given => takes_text.then(|| self.machine.heap.string(&given.text)),
        }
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
