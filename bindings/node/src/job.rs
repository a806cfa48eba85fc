//! A request on a thread of its own; `jobs.ts` is the other end.
//!
//! Node's pool of threads would not do. It has four, which a slow document would take from the program's files and
//! name lookups, and which a callback that awaits a file needs itself. And Node cannot exit while one of them works.

use std::cell::OnceCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use std::time::{Duration, Instant};

use napi::bindgen_prelude::Function;
use napi::threadsafe_function::ThreadsafeFunctionCallMode;
use napi::{Env, Error, Result};
use napi_derive::napi;
use wcl::__private::bindings::panic_message;
use wcl::CancelToken;
use wcl_js::{Request, Tape};

use crate::{Reply, Written, reply, stopping};

/// Enough for the core to work on this thread, whatever `RUST_MIN_STACK` says.
const STACK_BYTES: usize = 2 << 20;

type Outcome = std::result::Result<wcl_js::Outcome, wcl::Error>;

/// What the thread has for JavaScript.
enum Message {
    Question(Tape),
    Finished(thread::Result<Outcome>),
}

#[napi]
pub struct Job {
    token: CancelToken,
    messages: Receiver<Message>,
    /// Dropped to wake the thread from waiting for an answer.
    answers: Option<Sender<Tape>>,
}

#[napi]
impl Job {
    /// Starts the thread, which has `wake` called once for each message.
    #[napi(constructor, catch_unwind)]
    pub fn new(request: Written, wake: Function<(), ()>) -> Result<Self> {
        let wake = wake.build_threadsafe_function::<()>().build()?;
        let (outbox, messages) = channel();
        let (answers, inbox) = channel();
        let token = CancelToken::new();
        let mut defaults = stopping::PLATFORM.options();
        defaults.cancel = Some(token.clone());
        defaults.__tools.clock = Some(clock);
        let request = Request::new(request.into(), defaults);
        thread::Builder::new().name("wcl".to_owned()).stack_size(STACK_BYTES).spawn(move || {
            let post = |message| {
                // Nobody listens once the environment has ended.
                if outbox.send(message).is_ok() {
                    wake.call((), ThreadsafeFunctionCallMode::NonBlocking);
                }
            };
            let outcome = catch_unwind(AssertUnwindSafe(|| run(request?, &post, &inbox)));
            post(Message::Finished(outcome));
        })?;
        Ok(Self { token, messages, answers: Some(answers) })
    }

    /// The next message: whether it is the last, and then the reply to the request or else a question.
    #[napi(catch_unwind)]
    pub fn receive<'a>(&self, env: &'a Env) -> Result<(bool, Reply<'a>)> {
        match self.messages.try_recv().map_err(|error| Error::from_reason(error.to_string()))? {
            Message::Question(question) => Ok((false, reply(env, Ok(question))?)),
            Message::Finished(outcome) => {
                let outcome = outcome.map_err(|panic| Error::from_reason(panic_message(&*panic)))?;
                Ok((true, reply(env, wcl_js::conclude(outcome))?))
            }
        }
    }

    /// Answers the latest question, if the thread still waits for that.
    #[napi(catch_unwind)]
    pub fn answer(&self, answer: Written) {
        if let Some(answers) = &self.answers {
            answers.send(answer.into()).ok();
        }
    }

    /// Makes the thread finish soon.
    #[napi(catch_unwind)]
    pub fn cancel(&mut self) {
        self.token.cancel();
        self.answers = None;
    }
}

/// A job that is still running is only dropped as its environment ends.
impl Drop for Job {
    fn drop(&mut self) {
        self.cancel();
    }
}

fn run(request: Request, post: &dyn Fn(Message), answers: &Receiver<Tape>) -> Outcome {
    let timeout = request.timeout_ms().map_or(Duration::MAX, Duration::from_millis);
    request.run(&mut |question| {
        post(Message::Question(question));
        // The core then finds that it is cancelled or out of time, and reports that instead.
        answers.recv_timeout(timeout.saturating_sub(clock())).map_err(|_| "it did not answer".to_owned())
    })
}

/// The time since this thread first asked, which the core does as it starts. So a wait ends when its timeout does.
fn clock() -> Duration {
    thread_local! {
        static STARTED: OnceCell<Instant> = const { OnceCell::new() };
    }
    let now = Instant::now();
    now - STARTED.with(|started| *started.get_or_init(|| now))
}
