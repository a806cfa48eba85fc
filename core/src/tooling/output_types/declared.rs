//! What a schema's text says: its fields' types and rules, and its documentation.

use super::model::{Field, Type};
use super::survey::Survey;
use crate::base::source::Span;
use crate::base::value::{Map, Value};
use crate::check::Secrets;
use crate::data::View;
use crate::data::heap::HeapValue;
use crate::data::json::to_json;
use crate::engine::graph::EnvId;
use crate::load::{FieldRule, SchemaRule};
use crate::syntax;
use crate::syntax::{BuiltInDecorator, Decorator, ItemKind, Seq, TypeKind};
use crate::tooling::docs::docs_of;

/// The text of an argument.
pub(super) fn text(arguments: &Map, name: &str) -> Option<String> {
    arguments.get(name)?.as_str().map(str::to_owned)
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
    fn plain(&mut self, value: HeapValue, span: Span, env: EnvId) -> Option<Value> {
        let exported = self.machine.complete(span, env, |machine| machine.export(value))?;
        Some(View::in_heap(&self.machine.heap, exported.value).to_value())
    }

    /// The arguments of each use of a built-in among these decorators.
    pub(super) fn arguments(&mut self, decorators: Seq<Decorator>, wanted: BuiltInDecorator, env: EnvId) -> Vec<Map> {
        let mut found = Vec::new();
        for decorator in &self.machine.tree[decorators] {
            if decorator.built_in == Some(wanted) {
                let bound = self.machine.complete(decorator.span, env, |machine| machine.arguments(decorator, env));
                let bound = bound.iter().flat_map(|all| all.0.iter());
                found.push(
                    bound
                        .filter_map(|one| Some((one.name.clone(), self.plain(one.value, decorator.span, env)?)))
                        .collect(),
                );
            }
        }
        found
    }

    fn declared_type(&self, ty: &syntax::Type) -> Type {
        let inner = |ty: Option<&syntax::Type>| Box::new(ty.map_or(Type::Any, |ty| self.declared_type(ty)));
        match &ty.kind {
            TypeKind::String | TypeKind::Identifier | TypeKind::Symbol => Type::String,
            TypeKind::Int => Type::Int,
            TypeKind::Float => Type::Float,
            TypeKind::Bool => Type::Bool,
            TypeKind::Null => Type::Null,
            TypeKind::Any => Type::Any,
            TypeKind::List(element) => Type::List(inner(element.as_deref())),
            TypeKind::Set(element) => Type::Set(inner(element.as_deref())),
            TypeKind::Map(parts) => Type::Map(inner(parts.as_ref().map(|parts| &parts.1))),
            TypeKind::Union(members) => Type::union(members.iter().map(|member| self.declared_type(member))),
            TypeKind::Ref(name) => {
                let record = self.of_schema.get(&name.sym).map(|&draft| Type::Record(draft));
                let id = self.given_by_id.contains(&ty.span).then_some(Type::String);
                Type::union([record.unwrap_or(Type::Map(inner(None)))].into_iter().chain(id))
            }
        }
    }

    /// A field as its schema declares it.
    pub(super) fn declared_field(
        &mut self,
        rule: &FieldRule,
        schema: &SchemaRule,
        env: EnvId,
        secrets: &Secrets,
    ) -> Field {
        let is_required = rule.is_required() || rule.default.is_some();
        let mut field = Field::new(&self.machine.heap[rule.name.sym], self.declared_type(&rule.ty), is_required);
        field.doc = docs_of(self.machine, rule.name.span.start, rule.decorators, env);
        let deprecation = self.arguments(rule.decorators, BuiltInDecorator::Deprecated, env);
        field.deprecation = deprecation.first().map(|arguments| text(arguments, "message").unwrap_or_default());
        for mut arguments in self.arguments(rule.decorators, BuiltInDecorator::Validate, env) {
            field.min = field.min.or(arguments.swap_remove("min"));
            field.max = field.max.or(arguments.swap_remove("max"));
            field.pattern = field.pattern.or(text(&arguments, "pattern"));
            field.one_of = field.one_of.or(arguments.get("one_of").and_then(Value::as_list).map(<[Value]>::to_vec));
        }
        let is_sensitive = rule.is_sensitive
            || !self.arguments(self.machine.tree[schema.item].decorators, BuiltInDecorator::Sensitive, env).is_empty();
        if let Some(default) = rule.default.filter(|_| !is_sensitive) {
            let node = self.machine.default_node(default, env, rule.name.sym);
            let value = self.machine.force(node);
            let value =
                (!value.is_error() && !secrets.taints(node)).then(|| self.plain(value, rule.span(), env)).flatten();
            field.default = value.filter(|value| !secrets.is_in(&to_json(value.into())));
        }
        if is_sensitive {
            field.one_of = None;
        }
        self.apply_symbol_set(&mut field, rule, env);
        field
    }

    /// Limits a field to the members of its set, as they are output.
    fn apply_symbol_set(&mut self, field: &mut Field, rule: &FieldRule, env: EnvId) -> Option<()> {
        let name = text(self.arguments(rule.decorators, BuiltInDecorator::SymbolSet, env).first()?, "name")?;
        let (heap, program) = (&self.machine.heap, self.machine.program);
        let ItemKind::SymbolSet(set) = &program.tree[*program.symbol_sets.get(&heap.texts.names.get(&name)?)?].kind
        else {
            return None;
        };
        let members = set
            .members
            .iter()
            .map(|(member, text)| (Value::from(&heap[member.sym]), Value::from(&heap[text.unwrap_or(*member).sym])));
        let members: Vec<_> = members
            .filter(|(member, _)| field.one_of.as_ref().is_none_or(|allowed| allowed.contains(member)))
            .collect();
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
        field.pattern = None;
        field.one_of = Some(members.into_iter().map(|(_, text)| text).collect());
        Some(())
    }
}
