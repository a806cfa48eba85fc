//! Completion, signature help and formatting.

use std::collections::BTreeMap;

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionParams, CompletionResponse, CompletionTextEdit,
    DocumentFormattingParams, Documentation, ParameterInformation, ParameterLabel, SignatureHelp, SignatureHelpParams,
    SignatureInformation, SymbolKind, TextEdit,
};
use wcl::__private::tools::Unit;
use wcl_ide::{DefinitionKind, Signature, prepare_completion};

use crate::handshake::Abilities;
use crate::text::{Lines, with_line_ends_of};
use crate::workspace::{Target, Workspace};

pub fn completion(workspace: &mut Workspace, params: CompletionParams) -> Option<CompletionResponse> {
    let Target { path, offset, lines } = Target::of(workspace, &params.text_document_position)?;
    let prepared = prepare_completion(&workspace.source_of(&path)?, offset)?;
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

pub fn kinds(kind: DefinitionKind) -> (CompletionItemKind, SymbolKind) {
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
        DefinitionKind::Module => (CompletionItemKind::MODULE, SymbolKind::NAMESPACE),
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
    let analyses = workspace.analyses_of(&path);
    let Signature { callee, active } = analyses.iter().find_map(|analysis| analysis.signature(&path, offset))?;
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

/// Text with syntax errors is left as it is; its diagnostics say why.
pub fn format(workspace: &Workspace, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>, String> {
    let Some(buffer) = workspace.buffers.front(&workspace.path_of(&params.text_document.uri)) else { return Ok(None) };
    match wcl::format(&buffer.text) {
        Ok(formatted) => Ok(Some(replacement(&buffer.text, formatted, workspace.unit).into_iter().collect())),
        Err(wcl::Error::Document(_)) => Ok(None),
        Err(error) => Err(error.to_string()),
    }
}

/// One edit of the lines that differ, which keeps the text's line ends and byte-order mark.
fn replacement(old: &str, formatted: String, unit: Unit) -> Option<TextEdit> {
    let mark = if old.starts_with('\u{feff}') { "\u{feff}" } else { "" };
    let new = mark.to_owned() + &with_line_ends_of(old, &formatted);
    let shared = |(old, new): (&str, &str)| (old == new).then_some(old.len());
    let start: usize = old.split_inclusive('\n').zip(new.split_inclusive('\n')).map_while(shared).sum();
    let ends = old[start..].split_inclusive('\n').rev().zip(new[start..].split_inclusive('\n').rev());
    let end: usize = ends.map_while(shared).sum();
    let range = Lines::new(old.to_owned(), unit).range(&(start..old.len() - end));
    (old != new).then(|| TextEdit::new(range, new[start..new.len() - end].to_owned()))
}
