//! What the server knows between `initialize` and `shutdown`, and the dispatch of each request and notification.

use std::panic::{AssertUnwindSafe, catch_unwind};

use lsp_server::{ErrorCode, Message, Notification, Request};
use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{MessageType, ShowMessageParams, Uri};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use wcl::__private::bindings::panic_message;
use wcl::CancelToken;

use crate::diagnostics::Published;
use crate::handshake::{Abilities, Agreement};
use crate::watch::Watches;
use crate::workspace::Workspace;
use crate::{annotate, assist, fit, fixes, help, hover, navigate, settings, symbols};

type Answer = Result<Value, (ErrorCode, String)>;

pub struct Session {
    workspace: Workspace,
    abilities: Abilities,
    watches: Watches,
    published: Published,
    /// Something has changed since the last diagnostics.
    is_stale: bool,
    /// It may have changed a buffer's hints or colours, and the client cannot know that: it did not edit that buffer.
    needs_refresh: bool,
    requests_sent: i32,
    pub outbox: Vec<Message>,
}

/// Runs a request's handler, whose `Err` is a refusal for the user to read.
pub fn call<P: DeserializeOwned, R: Serialize>(params: Value, handler: impl FnOnce(P) -> Result<R, String>) -> Answer {
    let params = serde_json::from_value(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
    handler(params).map(|result| json!(result)).map_err(|reason| (ErrorCode::RequestFailed, reason))
}

fn params_of<N: notice::Notification>(params: Value) -> Result<N::Params, String> {
    serde_json::from_value(params).map_err(|error| format!("a `{}` was ignored: {error}", N::METHOD))
}

impl Session {
    pub fn new(agreement: &Agreement, settings: &Value) -> Self {
        let mut session = Self {
            workspace: Workspace::new(agreement.unit),
            abilities: agreement.abilities,
            watches: Watches::default(),
            published: Published::default(),
            is_stale: false,
            needs_refresh: false,
            requests_sent: 0,
            outbox: Vec::new(),
        };
        session.workspace.change_folders(&[], &agreement.folders);
        session.configure(settings);
        session
    }

    /// A panic costs one answer, and what had been evaluated.
    pub fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Result<T, String> {
        catch_unwind(AssertUnwindSafe(|| work(self))).map_err(|panic| {
            self.workspace.reload();
            format!("internal error: {}", panic_message(&*panic))
        })
    }

    fn notify<N: notice::Notification>(&mut self, params: N::Params) {
        self.outbox.push(Notification::new(N::METHOD.to_owned(), params).into());
    }

    /// Sends a request whose answer does not matter.
    fn ask(&mut self, method: &str, params: Value) {
        self.requests_sent = self.requests_sent.wrapping_add(1);
        self.outbox.push(Request::new(self.requests_sent.into(), method.to_owned(), params).into());
    }

    pub fn warn(&mut self, message: String) {
        self.notify::<notice::ShowMessage>(ShowMessageParams {
            typ: MessageType::WARNING,
            message: format!("wcl: {message}"),
        });
    }

    /// Brings the client up to date, unless `token` stops that; then it is left for the next time.
    pub fn publish(&mut self, token: CancelToken) -> Result<(), String> {
        if !std::mem::take(&mut self.is_stale) {
            return Ok(());
        }
        self.workspace.cancel = token;
        let Some(updates) = self.published.refresh(&mut self.workspace) else {
            self.is_stale = true;
            return Ok(());
        };
        self.watch_files();
        if std::mem::take(&mut self.needs_refresh) {
            if self.abilities.refreshes_hints {
                self.ask(request::InlayHintRefreshRequest::METHOD, Value::Null);
            }
            if self.abilities.refreshes_tokens {
                self.ask(request::SemanticTokensRefresh::METHOD, Value::Null);
            }
        }
        for mut update in updates {
            update.diagnostics.iter_mut().for_each(|found| fit::diagnostic(found, self.abilities));
            self.notify::<notice::PublishDiagnostics>(update);
        }
        Ok(())
    }

    fn watch_files(&mut self) {
        if let Some(registration) = self.watches.cover(&self.workspace, self.abilities) {
            self.ask(request::RegisterCapability::METHOD, registration);
        }
    }

    fn configure(&mut self, settings: &Value) {
        match settings::read(settings, &self.workspace.home()) {
            Ok(options) => self.workspace.options = options,
            Err(reason) => self.warn(format!("the settings were ignored: {reason}")),
        }
        match settings::code_link(settings) {
            Some(Ok(link)) => self.workspace.code_link = link,
            Some(Err(reason)) => self.warn(format!("`codeLink` was ignored: {reason}")),
            None => {}
        }
        self.workspace.reload();
    }

    pub fn answer(&mut self, method: &str, params: Value, token: CancelToken) -> Answer {
        self.workspace.cancel = token;
        // A request is about the text under its own URI, also if the file is open under another.
        let uri = params["textDocument"]["uri"].as_str().and_then(|uri| uri.parse::<Uri>().ok());
        let displaced = uri.and_then(|uri| self.workspace.bring_forward(&uri));
        let answer = self.guarded(|session| session.dispatch(method, params));
        if let Some(uri) = displaced {
            self.workspace.bring_forward(&uri);
        }
        answer.unwrap_or_else(|message| Err((ErrorCode::InternalError, message)))
    }

    fn dispatch(&mut self, method: &str, params: Value) -> Answer {
        let (workspace, abilities) = (&mut self.workspace, self.abilities);
        match method {
            request::HoverRequest::METHOD => call(params, |at| Ok(hover::hover(workspace, at, abilities))),
            request::Completion::METHOD => call(params, |at| Ok(assist::completion(workspace, at))),
            request::SignatureHelpRequest::METHOD => call(params, |at| Ok(assist::signature(workspace, at, abilities))),
            request::Formatting::METHOD => call(params, |of| assist::format(workspace, of)),
            request::DocumentSymbolRequest::METHOD => call(params, |of| Ok(symbols::of_file(workspace, of, abilities))),
            request::WorkspaceSymbolRequest::METHOD => call(params, |query| Ok(symbols::search(workspace, query))),
            request::CodeActionRequest::METHOD => {
                call(params, |at| Ok(fit::actions(fixes::actions(workspace, at), abilities)))
            }
            request::GotoDefinition::METHOD => call(params, |at| Ok(navigate::definition(workspace, at))),
            request::DocumentLinkRequest::METHOD => call(params, |of| Ok(navigate::links(workspace, of))),
            request::References::METHOD => call(params, |at| Ok(navigate::references(workspace, at))),
            request::DocumentHighlightRequest::METHOD => call(params, |at| Ok(navigate::highlights(workspace, at))),
            request::PrepareRenameRequest::METHOD => call(params, |at| navigate::prepare_rename(workspace, at)),
            request::Rename::METHOD => call(params, |at| navigate::rename(workspace, at)),
            request::InlayHintRequest::METHOD => call(params, |of| Ok(annotate::hints(workspace, of))),
            request::FoldingRangeRequest::METHOD => call(params, |of| Ok(annotate::folds(workspace, of))),
            request::SemanticTokensFullRequest::METHOD => call(params, |of| Ok(annotate::all_tokens(workspace, of))),
            request::SemanticTokensRangeRequest::METHOD => call(params, |of| Ok(annotate::tokens_in(workspace, of))),
            help::METHOD => call(params, help::answer),
            _ => Err((ErrorCode::MethodNotFound, format!("unknown method `{method}`"))),
        }
    }

    pub fn notice(&mut self, Notification { method, params }: Notification) -> Result<(), String> {
        self.needs_refresh |= match method.as_str() {
            notice::Initialized::METHOD => {
                self.watch_files();
                false
            }
            notice::DidOpenTextDocument::METHOD => {
                self.workspace.open(params_of::<notice::DidOpenTextDocument>(params)?.text_document)
            }
            notice::DidChangeTextDocument::METHOD => {
                let edit = params_of::<notice::DidChangeTextDocument>(params)?;
                self.workspace.change(&edit.text_document.uri, edit.text_document.version, edit.content_changes)
            }
            notice::DidCloseTextDocument::METHOD => {
                self.workspace.close(&params_of::<notice::DidCloseTextDocument>(params)?.text_document.uri)
            }
            notice::DidSaveTextDocument::METHOD | notice::DidChangeWatchedFiles::METHOD => {
                self.workspace.reload();
                true
            }
            notice::DidChangeConfiguration::METHOD => {
                // Clients also send this with nothing in it, or with the settings of others.
                let settings = params_of::<notice::DidChangeConfiguration>(params)?.settings;
                settings.get("wcl").inspect(|settings| self.configure(settings)).is_some()
            }
            notice::DidChangeWorkspaceFolders::METHOD => {
                let event = params_of::<notice::DidChangeWorkspaceFolders>(params)?.event;
                let [removed, added] = [event.removed, event.added]
                    .map(|folders| folders.into_iter().map(|folder| folder.uri).collect::<Vec<_>>());
                self.workspace.change_folders(&removed, &added);
                true
            }
            _ => return Ok(()),
        };
        self.is_stale = true;
        Ok(())
    }
}
