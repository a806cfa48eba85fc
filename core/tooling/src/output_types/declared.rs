//! What a schema's text says: its fields' types and rules, and its documentation.

use std::cmp::Ordering;

use foldhash::HashSet;

use super::model::{Field, Rules, Type};
use super::patterns::portable;
use super::survey::Survey;
use crate::base::source::Span;
use crate::base::value::{Map, Value};
use crate::data::View;
use crate::data::heap::{HeapValue, NodeId};
use crate::docs::docs_of;
use crate::engine::graph::{EnvId, EnvKind, Role};
use crate::load::{FieldRule, SchemaRule};
use crate::syntax;
use crate::syntax::{BuiltInDecorator, Decorator, ItemKind, Name, Seq, SizedNumber, TypeKind};

/// The text of an argument.
pub(super) fn text(arguments: &Map, name: &str) -> Option<String> {
    arguments.get(name)?.as_str().map(str::to_owned)
}

fn number(value: &Value) -> Option<f64> {
    match *value {
        Value::Int(number) => Some(number as f64),
        Value::Float(number) => Some(number),
        _ => None,
    }
}

/// A regular expression for a pattern in which `*` is any text and `?` any character.
pub(super) fn wildcard_expression(pattern: &str) -> String {
    let part = |character: char| match character {
        '*' => "[\\s\\S]*".to_owned(),
        '?' => "[\\s\\S]".to_owned(),
        _ if "\\^$.|+()[]{}".contains(character) => format!("\\{character}"),
        _ => character.to_string(),
    };
    format!("^{}$", pattern.chars().map(part).collect::<String>())
}

impl Survey<'_, '_> {
    /// The value of `node` as plain data, unless it is secret or holds for some instances only. No value gets into a
    /// type but through here.
    fn public(&mut self, node: NodeId, value: HeapValue, span: Span, env: EnvId) -> Option<Value> {
        (!self.differs_by_instance(node)).then_some(())?;
        let plain = self.machine.complete(span, env, |machine| machine.exporter().export(value))?.value;
        let is_secret = [value, plain].into_iter().any(|value| self.secrets.hides(self.machine, node, value));
        (!is_secret).then(|| View::in_heap(self.machine.heap(), plain).to_value())
    }

    /// Whether a value is made from an input or output of a module, which each of its instances may have changed,
    /// or from a stand-in.
    fn differs_by_instance(&mut self, node: NodeId) -> bool {
        let (mut pending, mut seen) =
            (Vec::from_iter(self.machine.graph().node(node).map(|_| node)), HashSet::default());
        while let Some(next) = pending.pop().filter(|_| !self.instantiated.is_empty() || !self.stood_in.is_empty()) {
            let found = self.machine.graph()[next];
            let is_open = found.is_attribute()
                || matches!(found.role, Role::Kind | Role::Output | Role::Block)
                || self.machine.schemas().is_input_of_module(next);
            if is_open && self.instantiated.contains(&self.machine.graph().module_of(found.env))
                || self.stood_in.contains(&next)
            {
                return true;
            }
            self.machine.force(next);
            pending.extend(self.machine.evaluator().reads_of(next).into_iter().filter(|&read| seen.insert(read)));
        }
        false
    }

    /// `env`, unless it is a file's and a schema has inherited the text at `span` from another.
    fn env_of_text(&self, span: Span, env: EnvId) -> EnvId {
        let graph = self.machine.graph();
        if graph[env].kind == EnvKind::File { graph.file_env(self.machine.program.file_of_text(span)) } else { env }
    }

    /// The arguments of each use of a built-in among these decorators, without the secret ones.
    pub(super) fn arguments(&mut self, decorators: Seq<Decorator>, wanted: BuiltInDecorator, env: EnvId) -> Vec<Map> {
        let mut found = Vec::new();
        for decorator in &self.machine.tree[decorators] {
            if decorator.built_in == Some(wanted) {
                let env = self.env_of_text(decorator.span, env);
                let bound =
                    self.machine.complete(decorator.span, env, |machine| machine.schemas().arguments(decorator, env));
                let bound = bound.iter().flat_map(|all| all.0.iter());
                let public = bound.filter_map(|one| {
                    let computed = one.written.filter(|&written| self.machine.literal(written).is_none());
                    let node = computed.map_or(NodeId::NONE, |expr| self.machine.part(expr, env, NodeId::NONE));
                    // Bound arguments are remembered, so this node may not have read anything yet.
                    if node != NodeId::NONE && self.machine.program.has_secrets {
                        self.machine.force(node);
                    }
                    Some((one.name.clone(), self.public(node, one.value, decorator.span, env)?))
                });
                found.push(public.collect());
            }
        }
        found
    }

    pub(super) fn declared_type(&self, ty: &syntax::Type) -> Type {
        let inner = |ty: Option<&syntax::Type>| Box::new(ty.map_or(Type::Any, |ty| self.declared_type(ty)));
        match &ty.kind {
            TypeKind::String | TypeKind::Identifier | TypeKind::Symbol => Type::String,
            TypeKind::Int => Type::Int,
            TypeKind::Float | TypeKind::Sized(SizedNumber::Float(64)) => Type::Float,
            TypeKind::Sized(SizedNumber::Signed(64)) => Type::Int,
            TypeKind::Sized(size) => Type::Sized(*size),
            TypeKind::Bool => Type::Bool,
            TypeKind::Null => Type::Null,
            TypeKind::Any => Type::Any,
            TypeKind::List(element) => Type::List(inner(element.as_deref())),
            TypeKind::Set(element) => Type::Set(inner(element.as_deref())),
            TypeKind::Map(parts) => Type::Map(inner(parts.as_ref().map(|parts| &parts.1))),
            TypeKind::Union(members) => Type::union(members.iter().map(|member| self.declared_type(member))),
            TypeKind::Ref(_) | TypeKind::Record(_) => {
                let record = self.draft_of_type(ty).map(Type::Record);
                let id = self.given_by_id.contains(&ty.span).then_some(Type::String);
                Type::union([record.unwrap_or(Type::Map(inner(None)))].into_iter().chain(id))
            }
        }
    }

    /// What all uses of `@validate`, or of `@each`, ask together.
    pub(super) fn rules(&mut self, decorators: Seq<Decorator>, decorator: BuiltInDecorator, env: EnvId) -> Rules {
        let uses = self.arguments(decorators, decorator, env);
        let bounds =
            |name| uses.iter().filter_map(move |arguments| arguments.get(name)).filter(|bound| number(bound).is_some());
        let order = |a: &&Value, b: &&Value| number(a).partial_cmp(&number(b)).unwrap_or(Ordering::Equal);
        let choices = uses.iter().filter_map(|arguments| arguments.get("one_of")?.as_list()).map(<[Value]>::to_vec);
        let is_same = |a: &Value, b: &Value| a == b || number(a).is_some() && number(a) == number(b);
        Rules {
            min: bounds("min").max_by(order).cloned(),
            max: bounds("max").min_by(order).cloned(),
            patterns: uses.iter().filter_map(|arguments| portable(&text(arguments, "pattern")?)).collect(),
            one_of: choices
                .reduce(|all, next| all.into_iter().filter(|a| next.iter().any(|b| is_same(a, b))).collect()),
        }
    }

    /// A field as its schema declares it.
    pub(super) fn declared_field(&mut self, rule: &FieldRule, schema: &SchemaRule, env: EnvId) -> Field {
        let is_required = rule.is_required() || rule.default.is_some();
        let mut field = Field::new(&self.machine.heap()[rule.name.sym], self.declared_type(&rule.ty), is_required);
        let env = self.env_of_text(rule.name.span, env);
        field.doc = docs_of(self.machine, &mut self.secrets, rule.name.span.start, rule.decorators, env);
        let deprecation = self.arguments(rule.decorators, BuiltInDecorator::Deprecated, env);
        field.deprecation = deprecation.first().map(|arguments| text(arguments, "message").unwrap_or_default());
        field.rules = self.rules(rule.decorators, BuiltInDecorator::Validate, env);
        field.each = self.rules(rule.decorators, BuiltInDecorator::Each, env);
        if matches!(rule.ty.kind, TypeKind::Symbol | TypeKind::Identifier) {
            // They are output as strings, but have no length.
            (field.rules.min, field.rules.max) = (None, None);
        }
        let is_sensitive = rule.is_sensitive
            || rule.name.span.is_within(&self.sensitive_types)
            || self.machine.tree.has_mark(schema.decorators);
        if let Some(default) = rule.default.filter(|_| !is_sensitive && !rule.is_computed && rule.has_written_default())
        {
            let node = self.machine.default_node(default, env, rule.name.sym);
            let value = self.machine.force(node);
            field.default = (!value.is_error()).then(|| self.public(node, value, rule.span(), env)).flatten();
        }
        field.is_sensitive = is_sensitive;
        if is_sensitive {
            (field.rules.one_of, field.each.one_of) = (None, None);
        }
        self.apply_symbol_set(&mut field, rule, env);
        field
    }

    /// The members of a field's symbol set, each with the text that it is output as.
    pub(super) fn symbols(&mut self, rule: &FieldRule, env: EnvId) -> Option<Vec<(Value, Value)>> {
        let name = text(self.arguments(rule.decorators, BuiltInDecorator::SymbolSet, env).first()?, "name")?;
        let (heap, program) = (self.machine.heap(), self.machine.program);
        let ItemKind::SymbolSet(set) = &program.tree[program
            .symbol_set_named(Name { sym: heap.texts.names.get(&name)?, span: rule.name.span }, &heap.texts)?]
        .kind
        else {
            return None;
        };
        let spelt = |name: Name| Value::from(&heap[name.sym]);
        Some(set.members.iter().map(|&(member, text)| (spelt(member), spelt(text.unwrap_or(member)))).collect())
    }

    /// Limits a field to the members of its set, as they are output.
    fn apply_symbol_set(&mut self, field: &mut Field, rule: &FieldRule, env: EnvId) -> Option<()> {
        let mut members = self.symbols(rule, env)?;
        for allowed in [&field.rules.one_of, &field.each.one_of].into_iter().flatten() {
            members.retain(|(member, _)| allowed.contains(member));
        }
        let defaults = match &mut field.default {
            Some(Value::List(elements)) => &mut elements[..],
            default => default.as_mut_slice(),
        };
        for default in defaults {
            if let Some((_, text)) = members.iter().find(|(member, _)| member == default) {
                *default = text.clone();
            }
        }
        // A pattern is about the symbols' names.
        (field.rules.patterns, field.each) = Default::default();
        field.rules.one_of = Some(members.into_iter().map(|(_, text)| text).collect());
        Some(())
    }
}
