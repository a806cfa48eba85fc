//! What there is to say about a name: its type, values, parameters and documentation.

use std::ops::Range;
use std::path::Path;

use super::cursor::Cursor;
use super::index::{Definition, DefinitionKind, Site, Usage, Word};
use super::{Analysis, Request, secrets_of};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::engine::eval::builtins::{self, Builtin};
use crate::load::Own;
use crate::load::SELF;
use crate::syntax::{BuiltInDecorator, ExprKind, ItemKind, Param};
use wcl_tooling::docs::{paragraphs, written_docs};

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
        self.answer(|request| {
            let word = request.index.words[request.word_at(path, offset)?];
            let mut definitions = request.meaning(&word);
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
            let (text, point) = (&request.file(path)?.text, request.point(path, offset)?);
            let call = Cursor::at(text, offset).call()?;
            let site = Site { scope: request.index.scope_at(point), item: None, excluded: None };
            let usages: &[Usage] = match call.is_decorator {
                true => &[Usage::Decorator],
                false if call.receiver.is_some_and(|name| request.retained.program.is_self(name, point)) => {
                    &[Usage::SelfMember, Usage::Callee(None)]
                }
                false if call.starts_item => &[Usage::Macro, Usage::Callee(None)],
                false => &[Usage::Callee(None), Usage::Macro],
            };
            let callee = usages.iter().find_map(|&usage| match request.retained.heap.texts.names.get(call.name) {
                Some(sym) => {
                    let word = Word { span: point, sym, usage, site };
                    request.describe_word(&word, &request.candidates(&word).spans)
                }
                None => built_in(call.name, usage),
            })?;
            let parameters = callee.parameters.as_ref()?;
            let is_labelled = |parameter: &String| parameter.split([':', '?', ' ']).next() == call.label;
            let last = if parameters.len() == 1 && call.receiver == Some(SELF) {
                0
            } else if parameters.last().is_some_and(|last| last == "…") {
                parameters.len() - 1
            } else {
                usize::MAX
            };
            let active = parameters.iter().position(is_labelled).unwrap_or(call.position.min(last));
            Some(Signature { callee, active })
        })
    }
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
    fn describe_word(&self, word: &Word, definitions: &[Span]) -> Option<Description> {
        let Some(&definition) = definitions.first() else { return built_in(self.name(word.sym), word.usage) };
        let mut description = self.describe(word.sym, definition)?;
        // An override seldom repeats the type and the docs of what it amends.
        let overridden = self.index.overridden_by(definition, word.sym);
        if let Some(base) = overridden.first().and_then(|&span| self.describe(word.sym, span)) {
            description.ty = description.ty.or(base.ty);
            description.doc = paragraphs([description.doc, base.doc]).unwrap_or_default();
        }
        if let Some(declared) = self.declaration_of(definition, word.sym).and_then(|span| self.describe(word.sym, span))
        {
            description.ty = declared.ty;
            description.doc = paragraphs([description.doc, declared.doc]).unwrap_or_default();
        }
        Some(description)
    }

    pub(super) fn describe(&self, name: Sym, span: Span) -> Option<Description> {
        let (definition, tree) = (self.index.definitions.get(&span)?, &self.retained.program.tree);
        let text = |span| self.retained.sources.text(span).to_owned();
        let parameter = |param: &Param| {
            let ty = param.ty.as_ref().map_or(String::new(), |ty| format!(": {}", text(ty.span)));
            format!("{}{}{ty}", self.name(param.name.sym), if param.default.is_some() { "?" } else { "" })
        };
        let mut description = Description::bare(self.name(name), definition.kind);
        (description.ty, description.doc) = (definition.ty.map(text), self.docs(span, definition));
        if let Some(ExprKind::Lambda(params, _)) = definition.value.map(|value| tree[value].kind) {
            description.parameters = Some(tree[params].iter().map(|param| text(param.span)).collect());
        }
        match definition.item.map(|item| &tree[item].kind) {
            Some(ItemKind::Macro(found)) => description.parameters = Some(found.params.iter().map(parameter).collect()),
            Some(ItemKind::Declare(found)) => {
                description.parameters = Some(found.params.iter().map(parameter).collect());
                description.ty = found.result.as_ref().map(|ty| text(ty.span));
            }
            Some(ItemKind::DecoratorSchema(schema)) => {
                let fields =
                    schema.fields.iter().map(|field| format!("{}: {}", text(field.name.span), text(field.ty.span)));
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
