//! What client and server agree on at the start.

use std::path::PathBuf;

use lsp_types::{
    CodeActionKind, CodeActionOptions, CompletionOptions, InitializeParams, InitializeResult, MarkupKind, OneOf,
    PositionEncodingKind, RenameOptions, ServerCapabilities, ServerInfo, SignatureHelpOptions, TextDocumentSyncKind,
    TextDocumentSyncOptions, WorkspaceFoldersServerCapabilities, WorkspaceServerCapabilities,
};
use wcl::__private::bindings::VERSION;
use wcl::__private::tools::Unit;

use crate::assist::Abilities;
use crate::uri;

const ENCODINGS: [(PositionEncodingKind, Unit); 3] = [
    (PositionEncodingKind::UTF16, Unit::Utf16),
    (PositionEncodingKind::UTF8, Unit::Byte),
    (PositionEncodingKind::UTF32, Unit::Char),
];

pub struct Agreement {
    pub folders: Vec<PathBuf>,
    encoding: PositionEncodingKind,
    pub unit: Unit,
    pub abilities: Abilities,
    pub can_watch: bool,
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
        let abilities = Abilities {
            markdown: formats.contains(&MarkupKind::Markdown),
            nested_symbols: text.document_symbol.and_then(|it| it.hierarchical_document_symbol_support) == Some(true),
            label_offsets: parameters.and_then(|parameters| parameters.label_offset_support) == Some(true),
        };
        let watching = client.workspace.as_ref().and_then(|it| it.did_change_watched_files?.dynamic_registration);
        Self {
            folders: folders.filter_map(uri::to_path).collect(),
            encoding,
            unit,
            abilities,
            can_watch: watching == Some(true),
        }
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
        let capabilities = ServerCapabilities {
            position_encoding: Some(self.encoding.clone()),
            text_document_sync: Some(sync.into()),
            hover_provider: Some(true.into()),
            completion_provider: Some(CompletionOptions { trigger_characters: characters(".@"), ..Default::default() }),
            signature_help_provider: Some(SignatureHelpOptions {
                trigger_characters: characters("(,"),
                ..Default::default()
            }),
            code_action_provider: Some(fixes.into()),
            definition_provider: Some(OneOf::Left(true)),
            references_provider: Some(OneOf::Left(true)),
            rename_provider: Some(OneOf::Right(rename)),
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
