//! The life of a session, and the dispatch of its messages.

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Receiver;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{InitializeParams, MessageType, ShowMessageParams};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use wcl::__private::bindings::panic_message;

use crate::assist::{self, Abilities};
use crate::diagnostics::Published;
use crate::handshake::Agreement;
use crate::transport::Malformed;
use crate::watch::Watches;
use crate::workspace::{Buffer, Workspace};
use crate::{fixes, navigate, settings, uri};

type Answer = Result<Value, (ErrorCode, String)>;

pub struct Server<W> {
    output: W,
    /// There is none before `initialize`.
    session: Option<Session>,
    is_shut_down: bool,
}

struct Session {
    workspace: Workspace,
    abilities: Abilities,
    /// There are none if the client cannot watch files.
    watches: Option<Watches>,
    published: Published,
    /// Something has changed since the last diagnostics.
    is_stale: bool,
    outbox: Vec<Message>,
}

impl<W: Write> Server<W> {
    pub fn new(output: W) -> Self {
        Self { output, session: None, is_shut_down: false }
    }

    pub fn run(mut self, inbox: &Receiver<Result<Message, Malformed>>) -> io::Result<()> {
        loop {
            let mut next = inbox.try_recv().ok();
            if next.is_none() {
                self.in_session(Session::publish)?;
                next = inbox.recv().ok();
            }
            match next {
                Some(Ok(Message::Request(request))) => self.respond(request)?,
                Some(Ok(Message::Notification(notification))) if notification.method != notice::Exit::METHOD => {
                    self.in_session(|session| session.notice(notification))?;
                }
                Some(Ok(Message::Response(_))) => {}
                Some(Err(malformed)) => malformed.answer(&mut self.output)?,
                _ if self.is_shut_down => return Ok(()),
                _ => return Err(io::Error::other("the client left without a `shutdown` request")),
            }
        }
    }

    /// Runs work that has no request to answer, and sends what it has to say. Its failure is shown to the user.
    fn in_session(&mut self, work: impl FnOnce(&mut Session) -> Result<(), String>) -> io::Result<()> {
        let Some(session) = &mut self.session else { return Ok(()) };
        if let Err(message) = session.guarded(work).and_then(|outcome| outcome) {
            session.warn(message);
        }
        session.outbox.drain(..).try_for_each(|message| message.write(&mut self.output))
    }

    fn respond(&mut self, Request { id, method, params }: Request) -> io::Result<()> {
        let answer = match (&mut self.session, method.as_str()) {
            _ if self.is_shut_down => Err((ErrorCode::InvalidRequest, "the server has been shut down".to_owned())),
            (None, request::Initialize::METHOD) => call(params, |params| Ok(self.initialize(params))),
            (None, _) => Err((ErrorCode::ServerNotInitialized, "`initialize` must come first".to_owned())),
            (_, request::Initialize::METHOD) => Err((ErrorCode::InvalidRequest, "`initialize` came before".to_owned())),
            (_, request::Shutdown::METHOD) => {
                (self.session, self.is_shut_down) = (None, true);
                Ok(Value::Null)
            }
            (Some(session), method) => session
                .guarded(|session| session.answer(method, params))
                .unwrap_or_else(|message| Err((ErrorCode::InternalError, message))),
        };
        let response = match answer {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        };
        Message::from(response).write(&mut self.output)
    }

    fn initialize(&mut self, params: InitializeParams) -> Value {
        let agreement = Agreement::of(&params);
        let mut session = Session {
            workspace: Workspace::new(agreement.folders.clone(), agreement.unit),
            abilities: agreement.abilities,
            watches: agreement.can_watch.then(Watches::default),
            published: Published::default(),
            is_stale: false,
            outbox: Vec::new(),
        };
        session.configure(&params.initialization_options.unwrap_or_default());
        self.session = Some(session);
        json!(agreement.result())
    }
}

/// Runs a request's handler, whose `Err` is a refusal for the user to read.
fn call<P: DeserializeOwned, R: Serialize>(params: Value, handler: impl FnOnce(P) -> Result<R, String>) -> Answer {
    let params = serde_json::from_value(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
    handler(params).map(|result| json!(result)).map_err(|reason| (ErrorCode::RequestFailed, reason))
}

fn params_of<N: notice::Notification>(params: Value) -> Result<N::Params, String> {
    serde_json::from_value(params).map_err(|error| format!("a `{}` was ignored: {error}", N::METHOD))
}

impl Session {
    /// A panic costs one answer, and what had been evaluated.
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Result<T, String> {
        catch_unwind(AssertUnwindSafe(|| work(self))).map_err(|panic| {
            self.workspace.reload();
            format!("internal error: {}", panic_message(&*panic))
        })
    }

    fn notify<N: notice::Notification>(&mut self, params: N::Params) {
        self.outbox.push(Notification::new(N::METHOD.to_owned(), params).into());
    }

    fn warn(&mut self, message: String) {
        self.notify::<notice::ShowMessage>(ShowMessageParams {
            typ: MessageType::WARNING,
            message: format!("wcl: {message}"),
        });
    }

    fn publish(&mut self) -> Result<(), String> {
        if std::mem::take(&mut self.is_stale) {
            let updates = self.published.refresh(&mut self.workspace);
            self.watch_files();
            for update in updates {
                self.notify::<notice::PublishDiagnostics>(update);
            }
        }
        Ok(())
    }

    fn watch_files(&mut self) {
        self.outbox.extend(self.watches.as_mut().and_then(|watches| watches.cover(self.workspace.paths_looked_at())));
    }

    fn configure(&mut self, settings: &Value) {
        match settings::read(settings, &self.workspace.home()) {
            Ok(options) => self.workspace.options = options,
            Err(reason) => self.warn(format!("the settings were ignored: {reason}")),
        }
        self.workspace.reload();
    }

    fn answer(&mut self, method: &str, params: Value) -> Answer {
        let (workspace, abilities) = (&mut self.workspace, self.abilities);
        match method {
            request::HoverRequest::METHOD => call(params, |at| Ok(assist::hover(workspace, at, abilities))),
            request::Completion::METHOD => call(params, |at| Ok(assist::completion(workspace, at))),
            request::SignatureHelpRequest::METHOD => call(params, |at| Ok(assist::signature(workspace, at, abilities))),
            request::DocumentSymbolRequest::METHOD => call(params, |of| Ok(assist::symbols(workspace, of, abilities))),
            request::Formatting::METHOD => call(params, |of| assist::format(workspace, of)),
            request::CodeActionRequest::METHOD => call(params, |at| Ok(fixes::actions(workspace, at))),
            request::GotoDefinition::METHOD => call(params, |at| Ok(navigate::definition(workspace, at))),
            request::References::METHOD => call(params, |at| Ok(navigate::references(workspace, at))),
            request::PrepareRenameRequest::METHOD => call(params, |at| navigate::prepare_rename(workspace, at)),
            request::Rename::METHOD => call(params, |at| navigate::rename(workspace, at)),
            _ => Err((ErrorCode::MethodNotFound, format!("unknown method `{method}`"))),
        }
    }

    fn notice(&mut self, Notification { method, params }: Notification) -> Result<(), String> {
        match method.as_str() {
            notice::Initialized::METHOD => self.watch_files(),
            notice::DidOpenTextDocument::METHOD => {
                let opened = params_of::<notice::DidOpenTextDocument>(params)?.text_document;
                self.workspace.open(Buffer { uri: opened.uri, version: opened.version, text: opened.text });
            }
            notice::DidChangeTextDocument::METHOD => {
                let edit = params_of::<notice::DidChangeTextDocument>(params)?;
                self.workspace.change(&edit.text_document.uri, edit.text_document.version, edit.content_changes);
            }
            notice::DidCloseTextDocument::METHOD => {
                self.workspace.close(&params_of::<notice::DidCloseTextDocument>(params)?.text_document.uri);
            }
            notice::DidSaveTextDocument::METHOD | notice::DidChangeWatchedFiles::METHOD => self.workspace.reload(),
            notice::DidChangeConfiguration::METHOD => {
                // Clients also send this with nothing in it, or with the settings of others.
                let settings = params_of::<notice::DidChangeConfiguration>(params)?.settings;
                settings.get("wcl").into_iter().for_each(|settings| self.configure(settings));
            }
            notice::DidChangeWorkspaceFolders::METHOD => {
                let event = params_of::<notice::DidChangeWorkspaceFolders>(params)?.event;
                let removed: Vec<_> = event.removed.iter().filter_map(|folder| uri::to_path(&folder.uri)).collect();
                self.workspace.folders.retain(|folder| !removed.contains(folder));
                self.workspace.folders.extend(event.added.iter().filter_map(|folder| uri::to_path(&folder.uri)));
                self.workspace.reload();
            }
            _ => return Ok(()),
        }
        self.is_stale = true;
        Ok(())
    }
}
