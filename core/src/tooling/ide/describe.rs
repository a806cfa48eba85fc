//! What there is to say about a name: its type, values, parameters and documentation.

use std::ops::Range;
use std::path::Path;

use super::cursor::Cursor;
use super::index::{Definition, DefinitionKind, Site, Usage, Word};
use super::{Analysis, Inquiry};
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::engine::eval::builtins;
use crate::engine::eval::builtins::Builtin;
use crate::syntax::{BuiltInDecorator, ExprKind, ItemKind, Param};

#[derive(Clone, Debug)]
pub struct Description {
    pub name: String,
    pub sort: DefinitionKind,
    pub ty: Option<String>,
    /// For what can be called: each parameter, as in `port: int`.
    pub parameters: Option<Vec<String>>,
    pub doc: String,
}

impl Description {
    pub(super) fn bare(name: &str, sort: DefinitionKind) -> Self {
        Self { name: name.to_owned(), sort, ty: None, parameters: None, doc: String::new() }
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
        let keyword = match self.sort {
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
            (Some(list), None) if list.is_empty() && self.sort == DefinitionKind::Decorator => format!("@{name}"),
            (Some(list), None) => format!("{keyword}{name}({})", list.join(", ")),
            (Some(list), Some(ty)) => format!("{keyword}{name}({}) -> {ty}", list.join(", ")),
            (None, Some(kind)) if self.sort == DefinitionKind::Block => format!("{kind} {name}"),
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
        self.inquire(|inquiry| {
            let word = inquiry.index.words[inquiry.word_at(path, offset)?];
            let mut definitions = inquiry.meaning(&word);
            definitions.retain(|&span| inquiry.index.sort_of(span).is_some());
            let mut values = inquiry.evaluated(|evaluated| evaluated.values(&word, &definitions)).unwrap_or_default();
            // The decorator that makes a value secret may have been lost with a broken item.
            let files = inquiry.retained.sources.files();
            if self.has_syntax_errors && files.iter().any(|file| file.text.contains("@sensitive")) {
                values.texts.clear();
            }
            let mut description = inquiry.describe_word(&word, &definitions).or_else(|| {
                (!values.types.is_empty()).then(|| Description::bare(inquiry.name(word.sym), DefinitionKind::Attribute))
            })?;
            if description.ty.is_none() && description.parameters.is_none() && !values.types.is_empty() {
                description.ty = Some(values.types.join(" | "));
            }
            Some(Hover { range: inquiry.place(word.span).range, description, values: values.texts })
        })
    }

    /// It reads the text before the offset, so the call need not be complete.
    pub fn signature(&self, path: &Path, offset: usize) -> Option<Signature> {
        self.inquire(|inquiry| {
            let (text, point) = (&inquiry.file(path)?.text, inquiry.point(path, offset)?);
            let call = Cursor::at(text, offset).call()?;
            let site = Site { scope: inquiry.index.scope_at(point), item: None, unseen: None };
            let usages: &[Usage] = match call.is_decorator {
                true => &[Usage::Decorator],
                false if call.starts_item => &[Usage::Macro, Usage::Callee],
                false => &[Usage::Callee, Usage::Macro],
            };
            let callee = usages.iter().find_map(|&usage| match inquiry.retained.heap.texts.names.get(call.name) {
                Some(sym) => {
                    let word = Word { span: point, sym, usage, site };
                    inquiry.describe_word(&word, &inquiry.candidates(&word).spans)
                }
                None => built_in(call.name, usage),
            })?;
            let parameters = callee.parameters.as_ref()?;
            let is_labelled = |parameter: &String| parameter.split([':', '?', ' ']).next() == call.label;
            let last =
                if parameters.last().is_some_and(|last| last == "…") { parameters.len() - 1 } else { usize::MAX };
            let active = parameters.iter().position(is_labelled).unwrap_or(call.position.min(last));
            Some(Signature { callee, active })
        })
    }
}

fn built_in(name: &str, usage: Usage) -> Option<Description> {
    match usage {
        Usage::Decorator => BuiltInDecorator::named(name).map(Description::of_decorator),
        Usage::Name | Usage::Callee => builtins::all().find(|found| found.name == name).map(Description::of_function),
        _ => None,
    }
}

impl Inquiry<'_> {
    fn describe_word(&self, word: &Word, definitions: &[Span]) -> Option<Description> {
        let Some(&definition) = definitions.first() else { return built_in(self.name(word.sym), word.usage) };
        let mut description = self.describe(word.sym, definition)?;
        if let Some(declared) = self.declaration_of(definition, word.sym).and_then(|span| self.describe(word.sym, span))
        {
            description.ty = declared.ty;
            description.doc = paragraphs([description.doc, declared.doc]);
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
        let mut description = Description::bare(self.name(name), definition.sort);
        (description.ty, description.doc) = (definition.ty.map(text), self.documentation(definition));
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
            Some(&ItemKind::Block(block)) if definition.sort == DefinitionKind::Block => {
                description.ty = Some(text(tree[block].kind.span));
            }
            _ => {}
        }
        Some(description)
    }

    /// The `///` lines before a definition or between its decorators, and the text of its `@doc`.
    fn documentation(&self, definition: &Definition) -> String {
        let (tree, sources) = (&self.retained.program.tree, &self.retained.sources);
        let decorators = &tree[definition.decorators];
        let starts = decorators.iter().map(|found| found.span.start).filter(|&start| start < definition.start);
        let comments = starts.chain([definition.start]).map(|start| {
            let point = Span { start, end: start };
            let file = sources.file_of(point);
            let mut lines = file.text[..file.local(point).start].rsplit('\n').map(str::trim);
            let starts_line = lines.next() == Some("");
            let lines = lines.map_while(|line| line.strip_prefix("///").filter(|_| starts_line));
            let mut lines: Vec<&str> = lines.map(|line| line.strip_prefix(' ').unwrap_or(line)).collect();
            lines.reverse();
            lines.join("\n")
        });
        let docs = decorators.iter().filter(|decorator| decorator.built_in == Some(BuiltInDecorator::Doc));
        let docs = docs.filter_map(|decorator| match tree[tree[decorator.args].first()?.value].kind {
            ExprKind::Str(text) => Some(self.retained.heap[text].to_owned()),
            _ => None,
        });
        paragraphs(comments.chain(docs))
    }
}

fn paragraphs(texts: impl IntoIterator<Item = String>) -> String {
    texts.into_iter().filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\n\n")
}
