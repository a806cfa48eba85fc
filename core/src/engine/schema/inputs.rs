//! Inputs: the lets that have a type, and those that an external variable replaces.

use super::Schemas;
use crate::base::diagnostic::{Cause, Code, Problem};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::base::value::check_value;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::data::json::read_json;
use crate::engine::graph::{EnvKind, Node, Role};
use crate::engine::schema::{Giver, scalar_fits};
use crate::engine::{MayWait, Sampler, Stop};
use crate::load::{Uses, implied_default};
use crate::syntax::{ExprId, ExprKind, ItemId, ItemKind, Tree, Type, TypeKind};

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

    /// What a `let` has for a `value` that the expression of `giver` gives it.
    pub(super) fn typed_value(&mut self, node: NodeId, mut value: HeapValue, giver: NodeId) -> MayWait<HeapValue> {
        let Node { env, .. } = self.machine.graph[node];
        let own = self.machine.tree.type_of_let(&self.machine.tree[self.machine.graph[node].item()].kind);
        let is_plain = |ty: &Type| !ty.has_float() && scalar_fits(value, &ty.kind) == Some(true);
        if own.is_some_and(is_plain) && !self.machine.program.features.has_written_amendments {
            return Ok(value);
        }
        for ty in self.types_of_let(node)? {
            value = self.completed(value, ty, Giver::Document, env)?;
            self.expect_type(value, ty, node, giver)?;
        }
        Ok(value)
    }

    /// Whether this `let` is an input of a module: it is at the top level, and has a type or overrides one that has.
    #[inline]
    pub fn is_input_of_module(&self, node: NodeId) -> bool {
        let (graph, found) = (&self.machine.graph, &self.machine.graph[node]);
        graph[found.env].root != BlockId::ROOT
            && found.role == Role::Let
            && self.machine.program.uses(found.name()).any(Uses::TYPED)
            && (graph[found.env].kind == EnvKind::File
                || graph[self.machine.expander_ref().home_of_let(node)].kind == EnvKind::File)
            && (self.machine.tree.type_of_let(&self.machine.tree[found.item()].kind).is_some()
                || (self.machine.resolver_ref().is_overriding_let(node)
                    && self.machine.has_input(graph[found.env].root, found.name())))
    }

    /// The attribute of an instance that gives this `let` its value.
    pub fn setter_for(&mut self, node: NodeId) -> MayWait<Option<NodeId>> {
        let (root, name) = (self.machine.graph.env_of(node).root, self.machine.graph[node].name());
        let may_be_set = self.machine.graph[root].is_instance() && self.is_input_of_module(node);
        if may_be_set { self.machine.expander().setter_of(root, name) } else { Ok(None) }
    }

    /// What a module's input has, unless its own expression decides.
    #[inline(never)]
    pub(in crate::engine) fn input_value(&mut self, node: NodeId) -> MayWait<Option<HeapValue>> {
        let (root, name) = (self.machine.graph.env_of(node).root, self.machine.graph[node].name());
        let is_instance = self.machine.graph[root].is_instance();
        match if is_instance { self.machine.expander().setter_of(root, name)? } else { None } {
            Some(setter) => {
                let value = self.machine.value(setter)?;
                self.typed_value(node, value, setter).map(Some)
            }
            None if default_of_let(self.machine.tree, self.machine.graph[node].item()).is_some() => Ok(None),
            None => Err(self.unset_input(node)),
        }
    }

    #[cold]
    fn unset_input(&mut self, node: NodeId) -> Stop {
        let (root, name) = (self.machine.graph.env_of(node).root, self.machine.label(node));
        let declared = self.machine.value_span(node);
        if self.machine.resolver_ref().is_uncertain(root) {
            return Stop::Failed;
        } else if !self.machine.graph[root].is_instance() {
            let problem = Problem::new(
                Code::E070,
                declared,
                format!("this needs the input `{name}`, which only an instance can set"),
            );
            let problem = self
                .machine
                .readers_outside(root)
                .fold(problem, |problem, span| problem.related(span, "read here through the module's name"));
            return problem
                .help("make an instance that sets it, and read from that; or give the input a default")
                .into();
        }
        let message = format!("{} lacks the required input `{name}`", self.machine.block_label(root));
        let problem = Problem::new(Code::E070, self.machine.block_span(root), message)
            .related(declared, "the input is declared here");
        let env = self.machine.graph[self.machine.graph[root].declaration].env;
        self.machine.report_in(problem.help(format!("set it in the instance: `{name} = …`")), env);
        Stop::Failed
    }

    /// A node for what an input of an instance is where nothing sets it.
    pub(in crate::engine) fn default_of_input(&mut self, instance: BlockId, name: Sym) -> MayWait<Option<NodeId>> {
        let Some(input) = self.machine.resolver().input_of(instance, name)? else { return Ok(None) };
        let default = default_of_let(self.machine.tree, self.machine.graph[input].item());
        Ok(default.map(|default| self.machine.part(default, self.machine.graph[input].env, input)))
    }

    /// What a `let` has for the external variable that replaces it.
    #[inline(never)]
    pub(in crate::engine) fn external_value(&mut self, node: NodeId) -> MayWait<HeapValue> {
        let name = self.machine.graph[node].name();
        let mut value = self.machine.value(self.machine.graph.externals[&name])?;
        let (types, env) = (self.types_of_let(node)?, self.machine.graph[node].env);
        if types.is_empty() {
            return self.read_like_default(node, value);
        }
        for ty in types {
            value = self.completed(value, ty, Giver::Host, env)?;
            if !self.fits_at(value, ty, env, 0)?
                && let Some(other) = self.other_reading(name, takes_text(ty))
            {
                value = self.completed(other, ty, Giver::Host, env)?;
            }
            self.expect_type(value, ty, node, self.machine.graph.externals[&name])?;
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

    /// Reports all that keeps the value that `giver` gives a `let` from being of the type.
    fn expect_type(&mut self, value: HeapValue, ty: &Type, node: NodeId, giver: NodeId) -> MayWait<()> {
        let mismatches = self.mismatches(value, ty, self.machine.graph[node].env)?;
        if mismatches.is_empty() {
            return Ok(());
        }
        let name = self.machine.label(node);
        let (subject, span) = match self.machine.graph[giver].role {
            Role::External => (format!("the variable `{name}`"), self.machine.name_span(node)),
            _ if giver != node => (format!("the input `{name}`"), self.machine.value_span(giver)),
            _ => (format!("`{name}`"), self.machine.value_span(node)),
        };
        let problem = Problem::new(Code::E071, span, subject).related(ty.span, "the type is declared here");
        let is_external = self.machine.graph[giver].role == Role::External;
        self.report_mismatches(mismatches, &problem, if is_external { node } else { giver });
        Err(Stop::Failed)
    }
}

/// The expression of a `let`, or the one that its type implies. A required input has none.
pub fn default_of_let(tree: &Tree, item: ItemId) -> Option<ExprId> {
    match tree[item].kind {
        ItemKind::Let { value, .. } if !matches!(tree[value].kind, ExprKind::Required) => Some(value),
        ref other => implied_default(tree, tree.type_of_let(other)?),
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
