//! Reads messages ahead of the server, on a thread of its own, and stops the work that they make pointless.
//!
//! - `$/cancelRequest` stops its request, whether that is running or waiting.
//! - An edit stops the evaluation for diagnostics at once.
//! - An edit stops the requests before it only after [`GRACE`]. The protocol asks servers to answer those, as an
//!   answer about older text is often still of use; but a client that never cancels would otherwise make each keystroke
//!   in a runaway document wait for a limit.

use std::collections::HashMap;
use std::io::{self, BufReader, Read};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, RequestId};
use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::request::{Request as _, Shutdown};
use wcl::CancelToken;

use crate::transport::{self, Malformed};

const GRACE: Duration = Duration::from_millis(250);

pub type Incoming = Result<Message, Malformed>;

/// Tokens to cancel at a time.
type Alarm = (Instant, Vec<CancelToken>);

pub struct Inbox {
    messages: Receiver<Incoming>,
    work: Arc<Mutex<Work>>,
}

/// What the reader can stop.
#[derive(Default)]
struct Work {
    diagnostics: CancelToken,
    /// Those that have been read and not yet answered.
    requests: HashMap<RequestId, Pending>,
}

#[derive(Default)]
struct Pending {
    token: CancelToken,
    is_withdrawn: bool,
}

fn lock(work: &Mutex<Work>) -> MutexGuard<'_, Work> {
    work.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Inbox {
    pub fn start(input: impl Read + Send + 'static) -> io::Result<Self> {
        let ((sender, messages), (alarms, due)) = (mpsc::channel(), mpsc::channel::<Alarm>());
        let inbox = Self { messages, work: Arc::default() };
        let work = inbox.work.clone();
        thread::Builder::new().spawn(move || {
            for (time, tokens) in due {
                thread::sleep(time.saturating_duration_since(Instant::now()));
                tokens.iter().for_each(CancelToken::cancel);
            }
        })?;
        thread::Builder::new().spawn(move || {
            let mut input = BufReader::new(input);
            while let Some(incoming) = transport::read(&mut input) {
                // Sent under the lock, so that `waiting` either finds the message or has its token cancelled by it.
                let mut work = lock(&work);
                incoming.iter().for_each(|message| work.note(message, &alarms));
                if sender.send(incoming).is_err() {
                    return;
                }
            }
            let work = lock(&work);
            drop(sender);
            work.diagnostics.cancel();
        })?;
        Ok(inbox)
    }

    /// The next message if one is waiting, or `Ok(None)` at the end of the input. Otherwise there is time for
    /// diagnostics, and this gives the token that the next edit will cancel.
    pub fn waiting(&self) -> Result<Option<Incoming>, CancelToken> {
        let mut work = lock(&self.work);
        match self.messages.try_recv() {
            Ok(incoming) => Ok(Some(incoming)),
            Err(mpsc::TryRecvError::Disconnected) => Ok(None),
            Err(mpsc::TryRecvError::Empty) => {
                work.diagnostics = CancelToken::new();
                Err(work.diagnostics.clone())
            }
        }
    }

    pub fn wait(&self) -> Option<Incoming> {
        self.messages.recv().ok()
    }

    pub fn token_of(&self, id: &RequestId) -> CancelToken {
        lock(&self.work).requests.get(id).map(|pending| pending.token.clone()).unwrap_or_default()
    }

    /// Forgets a request. If it was stopped, this gives the error to answer it with.
    pub fn finish(&self, id: &RequestId) -> Option<(ErrorCode, String)> {
        let pending = lock(&self.work).requests.remove(id).filter(|pending| pending.token.is_cancelled())?;
        Some(match pending.is_withdrawn {
            true => (ErrorCode::RequestCanceled, "the request was cancelled".to_owned()),
            false => (ErrorCode::ContentModified, "the text changed before the answer was ready".to_owned()),
        })
    }
}

impl Work {
    fn note(&mut self, message: &Message, alarms: &Sender<Alarm>) {
        match message {
            Message::Request(request) => {
                self.requests.insert(request.id.clone(), Pending::default());
                if request.method == Shutdown::METHOD {
                    self.diagnostics.cancel();
                }
            }
            Message::Notification(notification) => self.note_notification(notification, alarms),
            Message::Response(_) => {}
        }
    }

    fn note_notification(&mut self, Notification { method, params }: &Notification, alarms: &Sender<Alarm>) {
        match method.as_str() {
            notice::Cancel::METHOD => {
                let id = serde_json::from_value(params["id"].clone()).ok();
                if let Some(pending) = id.and_then(|id: RequestId| self.requests.get_mut(&id)) {
                    pending.is_withdrawn = true;
                    pending.token.cancel();
                }
            }
            notice::DidChangeTextDocument::METHOD => {
                self.diagnostics.cancel();
                if !self.requests.is_empty() {
                    let tokens = self.requests.values().map(|pending| pending.token.clone()).collect();
                    _ = alarms.send((Instant::now() + GRACE, tokens));
                }
            }
            // Changes on disk are not among these: a busy build could hold diagnostics back for ever.
            notice::DidOpenTextDocument::METHOD
            | notice::DidCloseTextDocument::METHOD
            | notice::DidChangeConfiguration::METHOD
            | notice::Exit::METHOD => self.diagnostics.cancel(),
            _ => {}
        }
    }
}
