//! The life of a connection: `initialize`, the loop over its messages, and `shutdown`.

use std::io::{self, Write};

use lsp_server::{ErrorCode, Message, Request, Response};
use lsp_types::InitializeParams;
use lsp_types::notification::{Exit, Notification as _};
use lsp_types::request::{Initialize, Request as _, Shutdown};
use serde_json::{Value, json};

use crate::handshake::Agreement;
use crate::inbox::Inbox;
use crate::session::{Session, call};
use crate::transport;

pub struct Server<W> {
    output: W,
    /// There is none before `initialize`.
    session: Option<Session>,
    is_shut_down: bool,
}

impl<W: Write> Server<W> {
    pub fn new(output: W) -> Self {
        Self { output, session: None, is_shut_down: false }
    }

    pub fn run(mut self, inbox: &Inbox) -> io::Result<()> {
        loop {
            // Diagnostics wait until no message does, so that of several edits only the last is evaluated.
            let next = match inbox.waiting() {
                Ok(next) => next,
                Err(token) => {
                    self.in_session(|session| session.publish(token))?;
                    inbox.wait()
                }
            };
            match next {
                Some(Ok(Message::Request(request))) => self.respond(request, inbox)?,
                Some(Ok(Message::Notification(notification))) if notification.method != Exit::METHOD => {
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
        session.outbox.drain(..).try_for_each(|message| transport::write(message, &mut self.output))
    }

    fn respond(&mut self, Request { id, method, params }: Request, inbox: &Inbox) -> io::Result<()> {
        let answer = match (&mut self.session, method.as_str()) {
            _ if self.is_shut_down => Err((ErrorCode::InvalidRequest, "the server has been shut down".to_owned())),
            (None, Initialize::METHOD) => call(params, |params| Ok(self.initialize(params))),
            (None, _) => Err((ErrorCode::ServerNotInitialized, "`initialize` must come first".to_owned())),
            (_, Initialize::METHOD) => Err((ErrorCode::InvalidRequest, "`initialize` came before".to_owned())),
            (_, Shutdown::METHOD) => {
                (self.session, self.is_shut_down) = (None, true);
                Ok(Value::Null)
            }
            (Some(session), method) => {
                let token = inbox.token_of(&id);
                let answer = if token.is_cancelled() { Ok(Value::Null) } else { session.answer(method, params, token) };
                // What was stopped may be incomplete.
                inbox.finish(&id).map_or(answer, Err)
            }
        };
        inbox.finish(&id);
        let response = match answer {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        };
        transport::write(response.into(), &mut self.output)
    }

    fn initialize(&mut self, params: InitializeParams) -> Value {
        let agreement = Agreement::of(&params);
        self.session = Some(Session::new(&agreement, &params.initialization_options.unwrap_or_default()));
        json!(agreement.result())
    }
}
