//! What client and server agree on at the start.

use lsp_types::{
    CodeActionKind, CodeActionOptions, CompletionOptions, DiagnosticTag, DocumentLinkOptions, InitializeParams,
    InitializeResult, MarkupKind, OneOf, PositionEncodingKind, RenameOptions, SemanticTokensFullOptions,
    SemanticTokensOptions, ServerCapabilities, ServerInfo, SignatureHelpOptions, TextDocumentSyncKind,
    TextDocumentSyncOptions, Uri, WorkspaceFoldersServerCapabilities, WorkspaceServerCapabilities,
};
use wcl::__private::bindings::VERSION;
use wcl::__private::tools::Unit;

use crate::annotate;

const ENCODINGS: [(PositionEncodingKind, Unit); 3] = [
    (PositionEncodingKind::UTF16, Unit::Utf16),
    (PositionEncodingKind::UTF8, Unit::Byte),
    (PositionEncodingKind::UTF32, Unit::Char),
];

/// What the client can show and do.
#[derive(Clone, Copy)]
pub struct Abilities {
    pub markdown: bool,
    pub nested_symbols: bool,
    pub label_offsets: bool,
    /// It makes a link of a diagnostic's code.
    pub code_links: bool,
    /// It shows a diagnostic's other places.
    pub related_places: bool,
    pub fades_unused: bool,
    pub strikes_deprecated: bool,
    /// It takes code actions that hold their edits. Others take only commands, of which this server has none.
    pub action_literals: bool,
    pub preferred_actions: bool,
    pub prepares_rename: bool,
    pub watches: bool,
    /// It also watches outside the workspace.
    pub watches_any_folder: bool,
    pub refreshes_hints: bool,
    pub refreshes_tokens: bool,
}

pub struct Agreement {
    pub folders: Vec<Uri>,
    encoding: PositionEncodingKind,
    pub unit: Unit,
    pub abilities: Abilities,
}

impl Agreement {
    pub fn of(params: &InitializeParams) -> Self {
        let client = &params.capabilities;
        // The client lists encodings in its order of preference.
        let mut offered = client.general.iter().flat_map(|general| general.position_encodings.iter().flatten());
        let known = offered.find_map(|offer| ENCODINGS.into_iter().find(|(encoding, _)| encoding == offer));
        let (encoding, unit) = known.unwrap_or((PositionEncodingKind::UTF16, Unit::Utf16));

        #[expect(deprecated, reason = "clients without workspace folders still send it")]
        let root = params.root_uri.iter().filter(|_| params.workspace_folders.as_ref().is_none_or(Vec::is_empty));
        let folders = params.workspace_folders.iter().flatten().map(|folder| &folder.uri).chain(root);

        let text = client.text_document.clone().unwrap_or_default();
        let formats = text.hover.and_then(|hover| hover.content_format).unwrap_or_default();
        let parameters = text.signature_help.and_then(|help| help.signature_information?.parameter_information);
        let workspace = client.workspace.clone().unwrap_or_default();
        let watching = workspace.did_change_watched_files.unwrap_or_default();
        let diagnostics = text.publish_diagnostics.unwrap_or_default();
        let tags = diagnostics.tag_support.map(|tags| tags.value_set).unwrap_or_default();
        let actions = text.code_action.unwrap_or_default();
        let abilities = Abilities {
            // These too are in its order of preference.
            markdown: formats.first() == Some(&MarkupKind::Markdown),
            nested_symbols: text.document_symbol.and_then(|it| it.hierarchical_document_symbol_support) == Some(true),
            label_offsets: parameters.and_then(|parameters| parameters.label_offset_support) == Some(true),
            code_links: diagnostics.code_description_support == Some(true),
            related_places: diagnostics.related_information == Some(true),
            fades_unused: tags.contains(&DiagnosticTag::UNNECESSARY),
            strikes_deprecated: tags.contains(&DiagnosticTag::DEPRECATED),
            action_literals: actions.code_action_literal_support.is_some(),
            preferred_actions: actions.is_preferred_support == Some(true),
            prepares_rename: text.rename.and_then(|it| it.prepare_support) == Some(true),
            watches: watching.dynamic_registration == Some(true),
            watches_any_folder: watching.relative_pattern_support == Some(true),
            refreshes_hints: workspace.inlay_hint.and_then(|it| it.refresh_support) == Some(true),
            refreshes_tokens: workspace.semantic_tokens.and_then(|it| it.refresh_support) == Some(true),
        };
        Self { folders: folders.cloned().collect(), encoding, unit, abilities }
    }

    pub fn result(&self) -> InitializeResult {
        let characters = |characters: &str| Some(characters.chars().map(String::from).collect());
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(lsp_types::TextDocumentSyncSaveOptions::Supported(true)),
            ..Default::default()
        };
        let folders =
            WorkspaceFoldersServerCapabilities { supported: Some(true), change_notifications: Some(OneOf::Left(true)) };
        let rename = RenameOptions { prepare_provider: Some(true), work_done_progress_options: Default::default() };
        let fixes = CodeActionOptions { code_action_kinds: Some(vec![CodeActionKind::QUICKFIX]), ..Default::default() };
        let tokens = SemanticTokensOptions {
            legend: annotate::legend(),
            range: Some(true),
            full: Some(SemanticTokensFullOptions::Bool(true)),
            ..Default::default()
        };
        let capabilities = ServerCapabilities {
            position_encoding: Some(self.encoding.clone()),
            text_document_sync: Some(sync.into()),
            hover_provider: Some(true.into()),
            completion_provider: Some(CompletionOptions {
                trigger_characters: characters(".@\""),
                ..Default::default()
            }),
            signature_help_provider: Some(SignatureHelpOptions {
                trigger_characters: characters("(,"),
                ..Default::default()
            }),
            code_action_provider: self.abilities.action_literals.then(|| fixes.into()),
            inlay_hint_provider: Some(OneOf::Left(true)),
            document_link_provider: Some(DocumentLinkOptions {
                resolve_provider: None,
                work_done_progress_options: Default::default(),
            }),
            folding_range_provider: Some(true.into()),
            semantic_tokens_provider: Some(tokens.into()),
            document_highlight_provider: Some(OneOf::Left(true)),
            workspace_symbol_provider: Some(OneOf::Left(true)),
            definition_provider: Some(OneOf::Left(true)),
            references_provider: Some(OneOf::Left(true)),
            rename_provider: Some(if self.abilities.prepares_rename {
                OneOf::Right(rename)
            } else {
                OneOf::Left(true)
            }),
            document_symbol_provider: Some(OneOf::Left(true)),
            document_formatting_provider: Some(OneOf::Left(true)),
            workspace: Some(WorkspaceServerCapabilities { workspace_folders: Some(folders), file_operations: None }),
            ..Default::default()
        };
        InitializeResult {
            capabilities,
            server_info: Some(ServerInfo { name: "wcl".into(), version: Some(VERSION.into()) }),
        }
    }
}
