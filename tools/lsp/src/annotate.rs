//! What an editor draws over the text: inlay hints, folds and semantic tokens.

use lsp_types::{
    FoldingRange, FoldingRangeKind, FoldingRangeParams, InlayHint, InlayHintLabel, InlayHintParams, Position, Range,
    SemanticToken, SemanticTokenModifier, SemanticTokenType, SemanticTokens, SemanticTokensLegend,
    SemanticTokensParams, SemanticTokensRangeParams, Uri,
};
use wcl_ide::{DefinitionKind, FoldKind};

use crate::workspace::Workspace;

const TOKEN_TYPES: [SemanticTokenType; 9] = [
    SemanticTokenType::VARIABLE,
    SemanticTokenType::PARAMETER,
    SemanticTokenType::PROPERTY,
    SemanticTokenType::NAMESPACE,
    SemanticTokenType::TYPE,
    SemanticTokenType::MACRO,
    SemanticTokenType::DECORATOR,
    SemanticTokenType::FUNCTION,
    SemanticTokenType::ENUM,
];

/// A token names its type by position here, and each of its modifiers by a bit.
pub fn legend() -> SemanticTokensLegend {
    let token_modifiers = vec![SemanticTokenModifier::DECLARATION, SemanticTokenModifier::DEFAULT_LIBRARY];
    SemanticTokensLegend { token_types: TOKEN_TYPES.into(), token_modifiers }
}

fn token_type(kind: DefinitionKind) -> Option<u32> {
    use DefinitionKind::*;
    let wanted = match kind {
        Let | Variable => SemanticTokenType::VARIABLE,
        Parameter => SemanticTokenType::PARAMETER,
        Attribute | Table | Field | Column => SemanticTokenType::PROPERTY,
        Block | Module => SemanticTokenType::NAMESPACE,
        Kind | Schema | Type => SemanticTokenType::TYPE,
        Macro => SemanticTokenType::MACRO,
        Decorator => SemanticTokenType::DECORATOR,
        Function => SemanticTokenType::FUNCTION,
        SymbolSet => SemanticTokenType::ENUM,
        Validation | Keyword => return None,
    };
    TOKEN_TYPES.iter().position(|known| *known == wanted).map(|position| position as u32)
}

pub fn all_tokens(workspace: &mut Workspace, params: SemanticTokensParams) -> Option<SemanticTokens> {
    tokens(workspace, &params.text_document.uri, None)
}

pub fn tokens_in(workspace: &mut Workspace, params: SemanticTokensRangeParams) -> Option<SemanticTokens> {
    tokens(workspace, &params.text_document.uri, Some(params.range))
}

fn tokens(workspace: &mut Workspace, uri: &Uri, range: Option<Range>) -> Option<SemanticTokens> {
    let (path, lines) = workspace.lines_of(uri)?;
    let bytes = range.map_or(0..usize::MAX, |range| lines.bytes(range));
    let names = workspace.analyses_of(&path).first()?.classified_names(&path, &bytes);
    // Each token's place is given from the start of the one before.
    let mut last = Position::default();
    let data = names.into_iter().filter_map(|name| {
        let (token_type, Range { start, end }) = (token_type(name.kind)?, lines.range(&name.range));
        let length = end.character.checked_sub(start.character).filter(|_| start.line == end.line)?;
        let before = std::mem::replace(&mut last, start);
        Some(SemanticToken {
            delta_line: start.line - before.line,
            delta_start: start.character - if start.line == before.line { before.character } else { 0 },
            length,
            token_type,
            token_modifiers_bitset: u32::from(name.is_definition) | u32::from(name.is_built_in) << 1,
        })
    });
    Some(SemanticTokens { result_id: None, data: data.collect() })
}

pub fn hints(workspace: &mut Workspace, params: InlayHintParams) -> Option<Vec<InlayHint>> {
    let (path, lines) = workspace.lines_of(&params.text_document.uri)?;
    let analyses = workspace.analyses_of(&path);
    let hints = wcl_ide::value_hints(analyses.iter().map(|analysis| &**analysis), &path, &lines.bytes(params.range));
    let hints = hints.into_iter().map(|hint| InlayHint {
        position: lines.range(&(hint.offset..hint.offset)).start,
        label: InlayHintLabel::String(hint.label),
        kind: None,
        text_edits: None,
        tooltip: None,
        padding_left: Some(true),
        padding_right: None,
        data: None,
    });
    Some(hints.collect())
}

pub fn folds(workspace: &Workspace, params: FoldingRangeParams) -> Option<Vec<FoldingRange>> {
    let (path, lines) = workspace.lines_of(&params.text_document.uri)?;
    let folds = wcl_ide::folds(workspace.source_of(&path)?).into_iter().map(|fold| {
        let Range { start, end } = lines.range(&fold.range);
        let kind = match fold.kind {
            FoldKind::Code => None,
            FoldKind::Comment => Some(FoldingRangeKind::Comment),
            FoldKind::Imports => Some(FoldingRangeKind::Imports),
        };
        FoldingRange { start_line: start.line, end_line: end.line, kind, ..FoldingRange::default() }
    });
    Some(folds.collect())
}
