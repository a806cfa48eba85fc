//! What there is to say about a name: its type, values, parameters and documentation.

use std::ops::Range;
use std::path::Path;

use super::cursor::{Call, Cursor};
use super::index::{Definition, DefinitionKind, Site, Usage, Word};
use super::{Analysis, Request, secrets_of};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::check::SENSITIVE;
use crate::engine::eval::builtins::{self, Builtin};
use crate::load::Own;
use crate::load::SELF;
use crate::modules::module_at_path;
use crate::syntax::{BuiltInDecorator, ExprKind, Field, Item, ItemKind, Param, Type, TypeKind};
use wcl_tooling::docs::{paragraphs, written_docs};

/// How many fields of a type that is written in place are shown.
const MOST_FIELDS: usize = 8;
const LONGEST_DEFAULT: usize = 40;

#[derive(Clone, Debug)]
pub struct Description {
    pub name: String,
    pub kind: DefinitionKind,
    pub ty: Option<String>,
    /// For what can be called: each parameter, as in `port: int`.
    pub parameters: Option<Vec<String>>,
    pub doc: String,
}

impl Description {
    pub(super) fn bare(name: &str, kind: DefinitionKind) -> Self {
        Self { name: name.to_owned(), kind, ty: None, parameters: None, doc: String::new() }
    }

    pub(super) fn of_function(function: &Builtin) -> Self {
        // `s, start[, end]` has the parameters `s`, `start` and `end?`.
        let (required, optional) = function.params.split_once('[').unwrap_or((function.params, ""));
        let optional = optional.split([',', '[', ']']).map(str::trim).filter(|name| !name.is_empty());
        let parameters = required.split(", ").map(str::to_owned).chain(optional.map(|name| format!("{name}?")));
        let doc = function.summary.to_owned();
        Self { parameters: Some(parameters.collect()), doc, ..Self::bare(function.name, DefinitionKind::Function) }
    }

    pub(super) fn of_decorator(decorator: BuiltInDecorator) -> Self {
        let parameters = Some(decorator.params().iter().map(|&(name, _)| name.to_owned()).collect());
        Self {
            parameters,
            doc: decorator.summary().to_owned(),
            ..Self::bare(decorator.name(), DefinitionKind::Decorator)
        }
    }

    /// One line, such as `let port: int` or `macro service(name, port: int)`.
    pub fn heading(&self) -> String {
        let keyword = match self.kind {
            DefinitionKind::Let => "let ",
            DefinitionKind::Variable => "for ",
            DefinitionKind::Table => "table ",
            DefinitionKind::Macro => "macro ",
            DefinitionKind::Decorator => "@",
            DefinitionKind::Schema => "schema ",
            DefinitionKind::SymbolSet => "symbol_set ",
            _ => "",
        };
        let name = &self.name;
        match (&self.parameters, &self.ty) {
            (Some(list), None) if list.is_empty() && self.kind == DefinitionKind::Decorator => format!("@{name}"),
            (Some(list), None) => format!("{keyword}{name}({})", list.join(", ")),
            (Some(list), Some(ty)) => format!("{keyword}{name}({}) -> {ty}", list.join(", ")),
            (None, Some(kind)) if self.kind == DefinitionKind::Block => format!("{kind} {name}"),
            (None, Some(path)) if self.kind == DefinitionKind::Module => format!("import {path} as {name}"),
            (None, Some(ty)) => format!("{keyword}{name}: {ty}"),
            (None, None) => format!("{keyword}{name}"),
        }
    }
}

#[derive(Debug)]
pub struct Hover {
    pub range: Range<usize>,
    pub description: Description,
    /// As WCL, with secrets withheld; several in a loop or macro.
    pub values: Vec<String>,
}

/// The call that an offset is in.
#[derive(Debug)]
pub struct Signature {
    pub callee: Description,
    /// The position of the parameter that is being given.
    pub active: usize,
}

impl Analysis {
    pub fn hover(&self, path: &Path, offset: usize) -> Option<Hover> {
        let words = self.answer(|request| request.words_at(path, offset));
        let mut hovers = words.into_iter().filter_map(|word| self.hover_of(word));
        let mut first = hovers.next()?;
        for value in hovers.flat_map(|other| other.values) {
            first.values.extend((!first.values.contains(&value)).then_some(value));
        }
        // What is secret in one module may be computed from the same text in another.
        if self.answer(|request| request.points(path, offset).len()) > 1
            && first.values.iter().any(|it| it == SENSITIVE)
        {
            first.values = vec![SENSITIVE.to_owned()];
        }
        Some(first)
    }

    fn hover_of(&self, word: Word) -> Option<Hover> {
        self.answer(|request| {
            let mut definitions = request.meaning_with_modules(&word);
            // What is computed or is a map's key has no definition, and is not the built-in of its name either.
            let is_built_in = definitions.is_empty() && !request.is_key_of_receiver(&word);
            definitions.retain(|&span| request.index.kind_of(span).is_some());
            let local = definitions.first().and_then(|definition| request.index.local_probes.get(definition)).copied();
            let values = request.evaluated(|evaluated| match local {
                Some(probe) => evaluated.values_of_probe(probe, word.site),
                None => evaluated.values(&word, &definitions),
            });
            let mut values = values.unwrap_or_default();
            if self.may_have_lost_secrets(request.retained) {
                values.texts.clear();
            }
            let mut description = request
                .describe_word(&word, &definitions)
                .filter(|_| is_built_in || !definitions.is_empty())
                .or_else(|| {
                    (!values.types.is_empty())
                        .then(|| Description::bare(request.name(word.sym), DefinitionKind::Attribute))
                })?;
            if description.ty.is_none() && description.parameters.is_none() && !values.types.is_empty() {
                description.ty = Some(values.types.join(" | "));
            }
            description.doc = secrets_of(request.retained).scrub_prose(&description.doc);
            Some(Hover { range: request.place(word.span).range, description, values: values.texts })
        })
    }

    /// It reads the text before the offset, so the call need not be complete.
    pub fn signature(&self, path: &Path, offset: usize) -> Option<Signature> {
        self.answer(|request| {
            let (text, point) = (&request.file(path)?.text, *request.points(path, offset).first()?);
            let call = Cursor::at(text, offset).call()?;
            let (callee, position) = request.callee_of(call, point)?;
            let parameters = callee.parameters.as_ref()?;
            let is_labelled = |parameter: &String| Some(label_of(parameter)) == call.label;
            let last = if parameters.len() == 1 && call.receiver == Some(SELF) {
                0
            } else if parameters.last().is_some_and(|last| last == "…") {
                parameters.len() - 1
            } else {
                usize::MAX
            };
            let active = parameters.iter().position(is_labelled).unwrap_or(position.min(last));
            Some(Signature { callee, active })
        })
    }
}

/// The `port` of `port?: int`.
pub(super) fn label_of(parameter: &str) -> &str {
    parameter.split([':', '?', ' ']).next().unwrap_or("")
}

/// What may follow `self.` in an attribute macro.
pub(super) fn self_members() -> impl Iterator<Item = Description> {
    Own::MEMBERS.iter().map(|&(name, member, summary)| Description {
        parameters: member.is_method().then(|| vec!["name".to_owned()]),
        doc: summary.to_owned(),
        ..Description::bare(name, if member.is_method() { DefinitionKind::Function } else { DefinitionKind::Attribute })
    })
}

fn built_in(name: &str, usage: Usage) -> Option<Description> {
    match usage {
        Usage::Decorator => BuiltInDecorator::named(name).map(Description::of_decorator),
        Usage::SelfBlock => {
            let doc = "The decorated block, as it was before this macro.".to_owned();
            Some(Description { doc, ..Description::bare(name, DefinitionKind::Keyword) })
        }
        Usage::SelfMember => self_members().find(|member| member.name == name),
        Usage::Name | Usage::Callee(_) => {
            builtins::all().find(|found| found.name == name).map(Description::of_function)
        }
        _ => None,
    }
}

impl Request<'_> {
    /// What is being called, and the position of the parameter that the current argument is for.
    pub(super) fn callee_of(&self, call: Call<'_>, point: Span) -> Option<(Description, usize)> {
        let (program, texts) = (&self.retained.program, &self.retained.heap.texts);
        let site = Site { scope: self.index.scope_at(point), item: None, excluded: None };
        let named = module_at_path(program, texts, call.path, point);
        let usages: &[Usage] = match call.is_decorator {
            true => &[Usage::Decorator],
            false if call.receiver.is_some_and(|name| program.is_self(name, point)) => {
                &[Usage::SelfMember, Usage::Callee(None)]
            }
            false if call.starts_item => &[Usage::Macro, Usage::Callee(None)],
            false => &[Usage::Callee(None), Usage::Macro],
        };
        let callee = usages.iter().find_map(|&usage| {
            let Some(sym) = texts.names.get(call.name) else { return built_in(call.name, usage) };
            let word = Word { span: point, sym, usage, site, module: named.unwrap_or(program.module_at(point)) };
            let definitions = match named.filter(|_| usage == Usage::Callee(None)) {
                Some(module) => self.exports(module, Some(sym)).into_iter().map(|(_, span)| span).collect(),
                None => self.candidates(&word).spans,
            };
            let passed_on = self.passed_on(definitions.clone()).into_iter().filter_map(|span| self.describe(sym, span));
            let mut functions = passed_on.filter(|found| found.parameters.is_some());
            functions
                .next()
                .or_else(|| built_in(call.name, usage).filter(|_| definitions.is_empty() && named.is_none()))
        })?;
        Some((callee, call.position.saturating_sub(usize::from(named.is_some()))))
    }

    /// A type as it is written, but one written in place has only the names and types of its first fields.
    fn type_text(&self, ty: &Type, is_inner: bool) -> String {
        let all = |types: &[&Type]| types.iter().map(|ty| self.type_text(ty, is_inner)).collect::<Vec<_>>().join(", ");
        match &ty.kind {
            TypeKind::Record(_) if is_inner => "{ … }".to_owned(),
            &TypeKind::Record(record) => {
                let fields = self.retained.program.tree.fields_of(record);
                let field = |field: &Field| {
                    format!("{}: {}", self.retained.sources.text(field.name.span), self.type_text(&field.ty, true))
                };
                let more = (fields.len() > MOST_FIELDS).then(|| "…".to_owned());
                let shown: Vec<String> = fields.iter().take(MOST_FIELDS).map(field).chain(more).collect();
                if shown.is_empty() { "{}".to_owned() } else { format!("{{ {} }}", shown.join(", ")) }
            }
            TypeKind::List(Some(element)) => format!("list({})", all(&[element])),
            TypeKind::Set(Some(element)) => format!("set({})", all(&[element])),
            TypeKind::Map(Some(parts)) => format!("map({})", all(&[&parts.0, &parts.1])),
            TypeKind::Union(members) => format!("union({})", all(&Vec::from_iter(members))),
            _ => self.retained.sources.text(ty.span).to_owned(),
        }
    }

    /// `by: int = 2`. A default that is long, or may be a secret, is not shown.
    fn lambda_parameter(&self, param: &Param) -> String {
        let (program, name) = (&self.retained.program, self.name(param.name.sym));
        let is_marked = |item: &Item| item.span.contains(param.name.span) && program.tree.has_mark(item.decorators);
        let default = param.default.map(|default| match self.retained.sources.text(program.tree[default].span) {
            text if text.len() > LONGEST_DEFAULT || text.contains('\n') => "…",
            _ if program.has_secrets && program.tree.items.iter().any(is_marked) => "…",
            text => text,
        });
        let ty = param.ty.as_ref().map_or(String::new(), |ty| format!(": {}", self.type_text(ty, false)));
        format!("{name}{ty}{}", default.map_or(String::new(), |default| format!(" = {default}")))
    }

    fn describe_word(&self, word: &Word, definitions: &[Span]) -> Option<Description> {
        let Some(&definition) = definitions.first() else { return built_in(self.name(word.sym), word.usage) };
        let mut description = self.describe(word.sym, definition)?;
        // An override seldom repeats the type and the docs of what it amends.
        let overridden = self.index.overridden_by(definition, word.sym);
        if let Some(base) = overridden.first().and_then(|&span| self.describe(word.sym, span)) {
            description.ty = description.ty.or(base.ty);
            description.doc = paragraphs([description.doc, base.doc]).unwrap_or_default();
        }
        let declaration =
            [&definition].into_iter().chain(overridden.first()).find_map(|&it| self.declaration_of(it, word.sym));
        if let Some(declared) = declaration
            .filter(|_| description.kind != DefinitionKind::Field)
            .and_then(|span| self.describe(word.sym, span))
        {
            // A block that is an instance, or the value of a field or an input, is described as that.
            if description.kind == DefinitionKind::Kind && declared.kind != DefinitionKind::Schema {
                description.kind = declared.kind;
            }
            description.ty = declared.ty;
            description.doc = paragraphs([description.doc, declared.doc]).unwrap_or_default();
        }
        Some(description)
    }

    pub(super) fn describe(&self, name: Sym, span: Span) -> Option<Description> {
        let (definition, tree) = (self.index.definitions.get(&span)?, &self.retained.program.tree);
        let text = |span| self.retained.sources.text(span).to_owned();
        let parameter = |param: &Param| {
            let ty = param.ty.as_ref().map_or(String::new(), |ty| format!(": {}", self.type_text(ty, false)));
            format!("{}{}{ty}", self.name(param.name.sym), if param.default.is_some() { "?" } else { "" })
        };
        let mut description = Description::bare(self.name(name), definition.kind);
        description.ty = self.index.types.get(&span).map(|ty| self.type_text(ty, false));
        description.doc = self.docs(span, definition);
        if let Some(ExprKind::Lambda(names, body)) = definition.value.map(|value| tree[value].kind) {
            description.parameters = Some(match tree.signature_of(body) {
                Some(params) => params.iter().map(|param| self.lambda_parameter(param)).collect(),
                None => tree[names].iter().map(|name| text(name.span)).collect(),
            });
        }
        match definition.item.map(|item| &tree[item].kind) {
            Some(ItemKind::Macro(found)) => description.parameters = Some(found.params.iter().map(parameter).collect()),
            Some(ItemKind::Import(import)) => description.ty = Some(text(import.path_span)),
            Some(ItemKind::Declare(found)) => {
                description.parameters = Some(found.params.iter().map(parameter).collect());
                description.ty = found.result.as_ref().map(|ty| text(ty.span));
            }
            Some(ItemKind::DecoratorSchema(schema)) => {
                let fields = schema
                    .fields
                    .iter()
                    .map(|field| format!("{}: {}", text(field.name.span), self.type_text(&field.ty, false)));
                description.parameters = Some(fields.collect());
            }
            Some(&ItemKind::Block(block)) if definition.kind == DefinitionKind::Block => {
                description.ty = Some(text(tree[block].kind.span));
            }
            _ => {}
        }
        Some(description)
    }

    fn docs(&self, span: Span, definition: &Definition) -> String {
        let (tree, texts) = (&self.retained.program.tree, &self.retained.heap.texts);
        let written = || written_docs(tree, texts, &self.retained.sources, definition.start, definition.decorators);
        self.index.computed_docs.get(&span).cloned().or_else(written).unwrap_or_default()
    }
}
