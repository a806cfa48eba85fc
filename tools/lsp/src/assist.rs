//! Hover, completion, signature help, symbols and formatting.

use std::collections::BTreeMap;

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionParams, CompletionResponse, CompletionTextEdit,
    DocumentFormattingParams, DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, Documentation, Hover,
    HoverContents, HoverParams, Location, MarkupContent, MarkupKind, ParameterInformation, ParameterLabel,
    SignatureHelp, SignatureHelpParams, SignatureInformation, SymbolInformation, SymbolKind, TextEdit, Uri,
};
use wcl::__private::tools::{DefinitionKind, Signature, Symbol, Unit, normalize, outline, prepare_completion};

use crate::text::{Lines, uses_crlf};
use crate::workspace::{Target, Workspace};

/// What the client can show.
#[derive(Clone, Copy, Default)]
pub struct Abilities {
    pub markdown: bool,
    pub nested_symbols: bool,
    pub label_offsets: bool,
}

/// A code block that no text can break out of.
fn fenced(language: &str, text: &str) -> String {
    let fence = "`".repeat(text.split(|next| next != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
    format!("{fence}{language}\n{text}\n{fence}")
}

/// A doc comment is shown as it is written: it makes no link, image or HTML.
fn escaped(text: &str) -> String {
    let mut out = String::new();
    for character in text.chars() {
        out.extend(matches!(character, '\\' | '<' | '[' | ']' | '*' | '_' | '#' | '&').then_some('\\'));
        out.push(character);
    }
    out
}

pub fn hover(workspace: &mut Workspace, params: HoverParams, abilities: Abilities) -> Option<Hover> {
    let Target { path, offset, lines } = Target::of(workspace, &params.text_document_position_params)?;
    let found = workspace.projects_of(&path).iter().find_map(|project| project.analysis.hover(&path, offset))?;
    let (heading, doc) = (found.description.heading(), found.description.doc);
    let code = match &found.values[..] {
        [only] => format!("{heading} = {only}"),
        several => several.iter().fold(heading, |code, value| format!("{code}\n  = {value}")),
    };
    let (kind, code, doc) = match abilities.markdown {
        // Between backticks, a backslash would be shown.
        true => {
            let parts = doc.split('`').enumerate().map(|(at, part)| match at % 2 == 1 && is_plain_code(part) {
                true => part.to_owned(),
                false => escaped(part),
            });
            (MarkupKind::Markdown, fenced("wcl", &code), parts.collect::<Vec<_>>().join("`"))
        }
        false => (MarkupKind::PlainText, code, doc),
    };
    let value = if doc.is_empty() { code } else { format!("{code}\n\n{doc}") };
    Some(Hover {
        contents: HoverContents::Markup(MarkupContent { kind, value }),
        range: Some(lines.range(&found.range)),
    })
}

/// Whether text is harmless even if its backticks do not pair up.
fn is_plain_code(text: &str) -> bool {
    !text.contains(['<', '[', '\\'])
}

pub fn completion(workspace: &mut Workspace, params: CompletionParams) -> Option<CompletionResponse> {
    let Target { path, offset, lines } = Target::of(workspace, &params.text_document_position)?;
    let prepared = prepare_completion(&normalize(workspace.buffers[&path].text.clone()), offset)?;
    let entry = workspace.first_entry_of(&path);
    let analysis = workspace.analyse(&entry, &BTreeMap::from([(path.clone(), prepared.text.clone())]))?;
    let range = lines.range(&prepared.range);
    let items = analysis.completions(&path, &prepared).into_iter().enumerate().map(|(rank, found)| CompletionItem {
        kind: Some(kinds(found.kind).0),
        detail: Some(found.heading()),
        sort_text: Some(format!("{rank:06}")),
        text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(range, found.name.clone()))),
        documentation: documentation(found.doc),
        label: found.name,
        ..CompletionItem::default()
    });
    Some(CompletionResponse::Array(items.collect()))
}

fn documentation(doc: String) -> Option<Documentation> {
    (!doc.is_empty()).then_some(Documentation::String(doc))
}

fn kinds(kind: DefinitionKind) -> (CompletionItemKind, SymbolKind) {
    match kind {
        DefinitionKind::Let | DefinitionKind::Variable | DefinitionKind::Parameter => {
            (CompletionItemKind::VARIABLE, SymbolKind::VARIABLE)
        }
        DefinitionKind::Attribute => (CompletionItemKind::PROPERTY, SymbolKind::PROPERTY),
        DefinitionKind::Field | DefinitionKind::Column => (CompletionItemKind::FIELD, SymbolKind::FIELD),
        DefinitionKind::Table => (CompletionItemKind::VALUE, SymbolKind::ARRAY),
        DefinitionKind::Block => (CompletionItemKind::REFERENCE, SymbolKind::MODULE),
        DefinitionKind::Kind | DefinitionKind::Schema | DefinitionKind::Type => {
            (CompletionItemKind::CLASS, SymbolKind::CLASS)
        }
        DefinitionKind::Macro | DefinitionKind::Decorator | DefinitionKind::Function => {
            (CompletionItemKind::FUNCTION, SymbolKind::FUNCTION)
        }
        DefinitionKind::SymbolSet => (CompletionItemKind::ENUM, SymbolKind::ENUM),
        DefinitionKind::Validation | DefinitionKind::Keyword => (CompletionItemKind::KEYWORD, SymbolKind::BOOLEAN),
    }
}

pub fn signature(
    workspace: &mut Workspace,
    params: SignatureHelpParams,
    abilities: Abilities,
) -> Option<SignatureHelp> {
    let Target { path, offset, .. } = Target::of(workspace, &params.text_document_position_params)?;
    let projects = workspace.projects_of(&path);
    let Signature { callee, active } = projects.iter().find_map(|project| project.analysis.signature(&path, offset))?;
    let label = callee.heading();
    // Clients count these offsets in UTF-16, whatever positions are in.
    let width = |text: &str| text.encode_utf16().count() as u32;
    let mut start = width(label.split('(').next()?) + 1;
    let parameters = callee.parameters?.into_iter().map(|parameter| {
        let bounds = [start, start + width(&parameter)];
        start = bounds[1] + width(", ");
        let label = if abilities.label_offsets {
            ParameterLabel::LabelOffsets(bounds)
        } else {
            ParameterLabel::Simple(parameter)
        };
        ParameterInformation { label, documentation: None }
    });
    let (parameters, documentation) = (Some(parameters.collect()), documentation(callee.doc));
    let signature = SignatureInformation { label, documentation, parameters, active_parameter: None };
    Some(SignatureHelp {
        signatures: vec![signature],
        active_signature: Some(0),
        active_parameter: Some(active as u32),
    })
}

pub fn symbols(
    workspace: &Workspace,
    params: DocumentSymbolParams,
    abilities: Abilities,
) -> Option<DocumentSymbolResponse> {
    let buffer = workspace.buffers.get(&workspace.path_of(&params.text_document.uri))?;
    let (found, lines) = (outline(normalize(buffer.text.clone())), Lines::of_buffer(&buffer.text, workspace.unit));
    Some(match abilities.nested_symbols {
        true => DocumentSymbolResponse::Nested(nested(found, &lines)),
        false => DocumentSymbolResponse::Flat(flat(&found, None, &buffer.uri, &lines)),
    })
}

#[expect(deprecated, reason = "the type has no other way to be built")]
fn nested(symbols: Vec<Symbol>, lines: &Lines) -> Vec<DocumentSymbol> {
    let convert = |symbol: Symbol| DocumentSymbol {
        name: symbol.name,
        detail: None,
        kind: kinds(symbol.kind).1,
        tags: None,
        deprecated: None,
        range: lines.range(&symbol.range),
        selection_range: lines.range(&symbol.name_range),
        children: Some(nested(symbol.children, lines)),
    };
    symbols.into_iter().map(convert).collect()
}

#[expect(deprecated, reason = "the type has no other way to be built")]
fn flat(symbols: &[Symbol], container: Option<&str>, uri: &Uri, lines: &Lines) -> Vec<SymbolInformation> {
    let mut found = Vec::new();
    for symbol in symbols {
        found.push(SymbolInformation {
            name: symbol.name.clone(),
            kind: kinds(symbol.kind).1,
            tags: None,
            deprecated: None,
            location: Location::new(uri.clone(), lines.range(&symbol.range)),
            container_name: container.map(str::to_owned),
        });
        found.extend(flat(&symbol.children, Some(&symbol.name), uri, lines));
    }
    found
}

/// Text with syntax errors is left as it is; its diagnostics say why.
pub fn format(workspace: &Workspace, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>, String> {
    let Some(buffer) = workspace.buffers.get(&workspace.path_of(&params.text_document.uri)) else { return Ok(None) };
    match wcl::format(&buffer.text) {
        Ok(formatted) => Ok(Some(replacement(&buffer.text, formatted, workspace.unit).into_iter().collect())),
        Err(wcl::Error::Document(_)) => Ok(None),
        Err(error) => Err(error.to_string()),
    }
}

/// One edit of the lines that differ, which keeps the text's line ends and byte-order mark.
fn replacement(old: &str, formatted: String, unit: Unit) -> Option<TextEdit> {
    let mark = if old.starts_with('\u{feff}') { "\u{feff}" } else { "" };
    let new = mark.to_owned() + &if uses_crlf(old) { formatted.replace('\n', "\r\n") } else { formatted };
    let shared = |(old, new): (&str, &str)| (old == new).then_some(old.len());
    let start: usize = old.split_inclusive('\n').zip(new.split_inclusive('\n')).map_while(shared).sum();
    let ends = old[start..].split_inclusive('\n').rev().zip(new[start..].split_inclusive('\n').rev());
    let end: usize = ends.map_while(shared).sum();
    let range = Lines::new(old.to_owned(), unit).range(&(start..old.len() - end));
    (old != new).then(|| TextEdit::new(range, new[start..new.len() - end].to_owned()))
}
