//! A document's inputs: the top-level lets, which external variables replace.

use std::cell::RefCell;

use indexmap::IndexMap;

use super::docs::docs_of;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::error::Error;
use crate::base::source::{Span, Unit};
use crate::base::text::Sym;
use crate::base::value::Value;
use crate::check::Secrets;
use crate::data::View;
use crate::data::heap::{BlockId, HeapValue, NodeId};
use crate::document::Document;
use crate::engine::Machine;
use crate::engine::graph::{EnvKind, Role};
use crate::engine::schema::default_of_let;
use crate::load::{FieldRule, SchemaRule};
use crate::syntax::{BuiltInDecorator, Decorator, ExprId, ExprKind, Item, ItemId, Seq, Type, TypeKind};

/// The last phase in which an error means that a file, and so some inputs, may be missing.
const LAST_LOADING_PHASE: u8 = 3;

/// One name that a variable can set. The lets of that name in all files make one input.
#[derive(Debug)]
pub struct DocumentInput {
    pub name: String,
    /// As it is declared, or else that of the default. A type in place has only the names of its fields.
    pub ty: String,
    pub default: InputDefault,
    /// Whether it is `@sensitive`, or made from or into such a value.
    pub is_sensitive: bool,
    /// Its `@validate` and `@each`, as they are written.
    pub rules: Vec<String>,
    pub docs: Option<String>,
    pub file: String,
    /// From 1.
    pub line: usize,
    /// The `let` that decides the default, or the type that has the field.
    pub(crate) item: ItemId,
    /// The fields of the types that are written in place in its own.
    pub fields: Vec<DocumentInput>,
}

impl DocumentInput {
    /// As `wcl inputs --format json` and the bindings give it.
    pub fn into_value(self) -> Value {
        let is_required = matches!(self.default, InputDefault::Required);
        let (expression, default) = match self.default {
            InputDefault::Written(expression, value) => (expression.into(), value.unwrap_or(Value::Null)),
            InputDefault::Required | InputDefault::Optional | InputDefault::Sensitive => (Value::Null, Value::Null),
        };
        let fields = [
            ("name", self.name.into()),
            ("type", self.ty.into()),
            ("required", is_required.into()),
            ("sensitive", self.is_sensitive.into()),
            ("default", default),
            ("expression", expression),
            ("rules", Value::List(self.rules.into_iter().map(Value::from).collect())),
            ("doc", self.docs.map_or(Value::Null, Value::from)),
            ("file", self.file.into()),
            ("line", Value::Int(self.line as i64)),
        ];
        let inner = (!self.fields.is_empty())
            .then(|| ("fields", Value::List(self.fields.into_iter().map(Self::into_value).collect())));
        Value::Map(fields.into_iter().chain(inner).map(|(name, value)| (name.to_owned(), value)).collect())
    }
}

/// What an input is where no variable sets it.
#[derive(Debug)]
pub enum InputDefault {
    Required,
    /// A field that may be left out.
    Optional,
    Sensitive,
    /// The expression, and its value unless that needs a missing input or a variable has replaced it.
    Written(String, Option<Value>),
}

/// The inputs, those of the entry file first. The document may have errors, as long as all its files were read.
pub fn inputs(document: &Document) -> Result<Vec<DocumentInput>, Error> {
    let is_from_loading = |error: &&Diagnostic| {
        Code::ALL.iter().any(|code| code.name() == error.code && code.phase() <= LAST_LOADING_PHASE)
    };
    let errors = || Error::Document(document.errors().into_iter().cloned().collect());
    if document.errors().iter().any(is_from_loading) {
        return Err(errors());
    }
    let listed = document.with_retained(|retained| {
        retained.with_machine(|machine| {
            let mut secrets = Secrets::of(machine);
            top_level_lets(machine).values().map(|lets| describe(machine, &mut secrets, lets)).collect()
        })
    });
    listed.map_err(|_| errors())
}

/// By name, with the one that decides the default first. Functions are left out, as no variable can give one.
pub(crate) fn top_level_lets(machine: &Machine<'_>) -> IndexMap<Sym, Vec<NodeId>> {
    let is_input = |&id: &NodeId| {
        let node = &machine.graph()[id];
        let is_top_level = || {
            let mut envs = machine.graph().outward(node.env).map(|env| &machine.graph()[env]);
            envs.all(|env| env.scope == BlockId::ROOT && matches!(env.kind, EnvKind::File | EnvKind::Branch))
        };
        let is_lambda = |default: ExprId| matches!(machine.tree[default].kind, ExprKind::Lambda(..));
        node.role == Role::Let
            && is_top_level()
            && !node.value.is_function()
            && !default_of_let(machine.tree, node.item()).is_some_and(is_lambda)
    };
    let mut lets: Vec<NodeId> = machine.graph().node_ids().filter(is_input).collect();
    lets.sort_by_key(|&id| machine.name_span(id));
    let mut by_name = IndexMap::<Sym, Vec<NodeId>>::new();
    lets.into_iter().for_each(|id| by_name.entry(machine.graph()[id].name()).or_default().push(id));
    // One file's default does not help another file that requires the name, unless it is an `@override`.
    let has_default = |&id: &NodeId| default_of_let(machine.tree, machine.graph()[id].item()).is_some();
    by_name
        .values_mut()
        .for_each(|lets| lets.sort_by_key(|id| (machine.graph().replacement_of(*id).is_some(), has_default(id))));
    by_name
}

/// The first of the `lets` gives the default and the place. Any of them may give the type, rules and docs.
fn describe(machine: &mut Machine<'_>, secrets: &mut Secrets, lets: &[NodeId]) -> DocumentInput {
    let (tree, first) = (machine.tree, machine.graph()[lets[0]]);
    let items: Vec<&Item> = lets.iter().map(|&id| &tree[machine.graph()[id].item()]).collect();
    let expression = default_of_let(tree, first.item());
    let value = match first.is_overridden {
        true => expression.and_then(|expression| machine.literal(expression)),
        false => Some(first.value).filter(|value| !value.is_error()),
    };
    let span = machine.name_span(lets[0]);
    let plain = value.and_then(|value| machine.complete(span, first.env, |machine| machine.exporter().export(value)));
    let plain = plain.map(|exported| exported.value);
    let is_sensitive = lets.iter().any(|&id| secrets.taints(id))
        || expression.is_some_and(|expression| tree[expression].span.touches(secrets.hidden_source()))
        || value.into_iter().chain(plain).any(|value| secrets.hides(machine, lets[0], value));
    let plain = plain.map(|plain| View::in_heap(machine.heap(), plain).to_value());

    let docs = lets
        .iter()
        .zip(&items)
        .find_map(|(&id, item)| docs_of(machine, secrets, item.span.start, item.decorators, machine.graph()[id].env));
    let declared = items.iter().find_map(|item| tree.type_of_let(&item.kind));
    let is_marked = items.iter().any(|item| tree.has_mark(item.decorators));
    let fields = declared.map_or(Vec::new(), |ty| fields_in(machine, secrets, ty, is_marked));
    let inferred = value.filter(|value| !matches!(value, HeapValue::Null(_))).map_or("any", |value| value.type_name());
    let file = machine.sources().file_of(span);
    DocumentInput {
        name: machine.heap()[first.name()].to_owned(),
        ty: declared.map_or(inferred.to_owned(), |ty| machine.type_text(ty)),
        default: match expression {
            None => InputDefault::Required,
            Some(_) if is_sensitive => InputDefault::Sensitive,
            Some(expression) => InputDefault::Written(default_text(machine, secrets, expression, declared), plain),
        },
        is_sensitive,
        // The choices of a secret would give it away.
        rules: items
            .iter()
            .filter(|_| !is_sensitive)
            .flat_map(|item| rules(machine, secrets, item.decorators))
            .collect(),
        docs,
        file: file.name.clone(),
        line: file.position(file.local(span).start, Unit::Byte).line + 1,
        item: first.item(),
        fields,
    }
}

fn masked_text(machine: &Machine<'_>, secrets: &Secrets, span: Span) -> String {
    let file = machine.sources().file_of(span);
    secrets.source(file, file.local(span))
}

/// A default as it is written. The one that a type in place implies has no text of its own.
fn default_text(machine: &Machine<'_>, secrets: &Secrets, default: ExprId, ty: Option<&Type>) -> String {
    match ty.map(|ty| &ty.kind) {
        Some(TypeKind::Record(record)) if record.empty == default => "{}".to_owned(),
        _ => masked_text(machine, secrets, machine.tree[default].span),
    }
}

fn rules(machine: &Machine<'_>, secrets: &Secrets, decorators: Seq<Decorator>) -> Vec<String> {
    let all = machine.tree[decorators].iter();
    let rules = all.filter(|found| matches!(found.built_in, Some(BuiltInDecorator::Validate | BuiltInDecorator::Each)));
    rules.map(|rule| masked_text(machine, secrets, rule.span)).collect()
}

/// The fields of each type in place in `ty`. With `is_marked`, all of them are parts of a secret.
fn fields_in(machine: &mut Machine<'_>, secrets: &mut Secrets, ty: &Type, is_marked: bool) -> Vec<DocumentInput> {
    let (program, schemas) = (machine.program, RefCell::new(Vec::new()));
    ty.refers_to(&|inner| {
        if let TypeKind::Record(record) = inner.kind {
            schemas.borrow_mut().extend(program.rule_of_item(record.schema));
        }
        false
    });
    let fields =
        schemas.into_inner().into_iter().flat_map(|schema| schema.fields.iter().map(move |field| (field, schema)));
    fields
        .map(|(field, schema)| describe_field(machine, secrets, field, schema, is_marked || field.is_sensitive))
        .collect()
}

fn describe_field(
    machine: &mut Machine<'_>,
    secrets: &mut Secrets,
    field: &FieldRule,
    schema: &SchemaRule,
    is_marked: bool,
) -> DocumentInput {
    let (env, span) = (machine.graph().file_env(schema.file), field.name.span);
    let node =
        field.default.filter(|_| !field.is_computed).map(|default| machine.default_node(default, env, field.name.sym));
    let value = node.map(|node| machine.force(node)).filter(|value| !value.is_error());
    let plain = value.and_then(|value| machine.complete(span, env, |machine| machine.exporter().export(value)));
    let plain = plain.map(|exported| exported.value);
    let is_sensitive = is_marked
        || field.default.is_some_and(|default| machine.tree[default].span.touches(secrets.hidden_source()))
        || node.is_some_and(|node| value.into_iter().chain(plain).any(|value| secrets.hides(machine, node, value)));
    let plain = plain.map(|plain| View::in_heap(machine.heap(), plain).to_value());
    let source = machine.sources().file_of(span);
    DocumentInput {
        name: machine.heap()[field.name.sym].to_owned(),
        ty: machine.type_text(&field.ty),
        default: match field.default {
            None if field.is_required() => InputDefault::Required,
            None => InputDefault::Optional,
            Some(_) if is_sensitive => InputDefault::Sensitive,
            Some(default) => InputDefault::Written(default_text(machine, secrets, default, Some(&field.ty)), plain),
        },
        is_sensitive,
        rules: if is_sensitive { Vec::new() } else { rules(machine, secrets, field.decorators) },
        file: source.name.clone(),
        line: source.position(source.local(span).start, Unit::Byte).line + 1,
        docs: docs_of(machine, secrets, span.start, field.decorators, env),
        item: schema.item,
        fields: fields_in(machine, secrets, &field.ty, is_marked),
    }
}
