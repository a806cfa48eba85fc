//! Stopping an evaluation from outside: by a token, a timeout, or a signal that the host's language has received.

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::diagnostic::{Code, Problem};
use super::source::HERE;
use super::stack::on_calling_thread;

/// Cancels the evaluations that were given it, from any thread. Its clones are the same token.
///
/// ```
/// let token = wcl::CancelToken::new();
/// let options = wcl::ParseOptions { cancel: Some(token.clone()), ..Default::default() };
/// token.cancel();
/// assert_eq!(wcl::parse("a = 1", options).errors()[0].code, "E111");
/// ```
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops the evaluations that run with this token, and any that start with it later. They get the error E111.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Self::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// What can stop one call on a document that has been evaluated. The default never does.
#[derive(Clone, Debug, Default)]
pub struct Cancel {
    pub token: Option<CancelToken>,
    /// Whether the host's language has received a signal.
    pub is_interrupted: Option<fn() -> bool>,
}

impl Cancel {
    /// Whether the token has been cancelled.
    pub fn is_requested(&self) -> bool {
        self.token.as_ref().is_some_and(CancelToken::is_cancelled)
    }

    pub(crate) fn watchdog(&self) -> Watchdog {
        Watchdog::start(StopRules { is_interrupted: self.is_interrupted, ..StopRules::default() }, self.token.clone())
    }
}

/// What can stop a document's evaluation, and each later question to it.
#[derive(Clone, Copy, Debug, Default)]
pub struct StopRules {
    pub timeout_ms: Option<u64>,
    pub is_interrupted: Option<fn() -> bool>,
    pub clock: Option<fn() -> Duration>,
}

/// Asking the host may mean waiting for its interpreter's lock, so it is done no more often than this.
const ASK_EVERY: Duration = Duration::from_millis(20);

/// Small pieces of work between two looks at the token and the clock.
const TICKS_PER_LOOK: u32 = 512;

/// Tells one call's work when to stop. Its clones share their state, and the default never fires.
#[derive(Clone, Debug, Default)]
pub struct Watchdog(Option<Arc<Watch>>);

#[derive(Debug)]
struct Watch {
    cancel: Option<CancelToken>,
    rules: StopRules,
    started: Start,
    /// One thread uses these. They are atomic only so that a compiled program can hold an idle watchdog.
    last_ask_ms: AtomicU64,
    ticks: AtomicU32,
    reason: OnceLock<Reason>,
}

#[derive(Clone, Copy, Debug)]
enum Reason {
    Cancelled,
    TimedOut { limit_ms: u64 },
}

#[derive(Debug)]
enum Start {
    System(Instant),
    /// WebAssembly has no clock but its host's.
    Host(fn() -> Duration, Duration),
}

impl Watchdog {
    pub fn start(rules: StopRules, cancel: Option<CancelToken>) -> Self {
        let is_needed = cancel.is_some() || rules.timeout_ms.is_some() || rules.is_interrupted.is_some();
        Self(is_needed.then(|| {
            let started = match rules.clock {
                Some(clock) => Start::Host(clock, clock()),
                None if cfg!(all(target_arch = "wasm32", target_os = "unknown")) => {
                    Start::Host(|| Duration::ZERO, Duration::ZERO)
                }
                None => Start::System(Instant::now()),
            };
            let (last_ask_ms, ticks, reason) = Default::default();
            Arc::new(Watch { cancel, rules, started, last_ask_ms, ticks, reason })
        }))
    }

    /// Whether the work must stop. Once that is true, it stays true.
    #[inline]
    pub fn must_stop(&self) -> bool {
        self.0.as_ref().is_some_and(|watch| watch.look())
    }

    /// As [`Self::must_stop`], for a loop whose turns are too short to read the clock in each.
    #[inline]
    pub fn tick(&self) -> bool {
        self.0.as_ref().is_some_and(|watch| {
            let ticks = watch.ticks.load(Ordering::Relaxed).wrapping_add(1);
            watch.ticks.store(ticks, Ordering::Relaxed);
            ticks % TICKS_PER_LOOK == 0 && watch.look()
        })
    }

    /// Whether work has been told to stop. It does not look again.
    pub fn has_fired(&self) -> bool {
        self.0.as_ref().is_some_and(|watch| watch.reason.get().is_some())
    }

    /// The error to report, if work has been told to stop.
    pub fn problem(&self) -> Option<Problem> {
        Some(match *self.0.as_ref()?.reason.get()? {
            Reason::Cancelled => Problem::new(Code::E111, HERE, "the evaluation was cancelled"),
            Reason::TimedOut { limit_ms } => {
                Problem::new(Code::E112, HERE, format!("evaluation takes longer than the limit of {limit_ms} ms"))
                    .help("if this is meant, raise `timeout_ms` (`--timeout`)")
            }
        })
    }
}

impl Watch {
    #[inline(never)]
    fn look(&self) -> bool {
        self.reason.get().or_else(|| self.reason_to_stop().map(|reason| self.reason.get_or_init(|| reason))).is_some()
    }

    fn reason_to_stop(&self) -> Option<Reason> {
        if self.cancel.as_ref().is_some_and(CancelToken::is_cancelled) {
            return Some(Reason::Cancelled);
        }
        if self.rules.timeout_ms.is_none() && self.rules.is_interrupted.is_none() {
            return None;
        }
        let elapsed = self.elapsed();
        if let Some(limit_ms) = self.rules.timeout_ms.filter(|&limit| elapsed >= Duration::from_millis(limit)) {
            return Some(Reason::TimedOut { limit_ms });
        }
        let next_ask = Duration::from_millis(self.last_ask_ms.load(Ordering::Relaxed)) + ASK_EVERY;
        let is_interrupted = self.rules.is_interrupted.filter(|_| elapsed >= next_ask)?;
        let answer = on_calling_thread(move |_| is_interrupted()).unwrap_or_else(is_interrupted);
        self.last_ask_ms.store(self.elapsed().as_millis() as u64, Ordering::Relaxed);
        answer.then_some(Reason::Cancelled)
    }

    fn elapsed(&self) -> Duration {
        match self.started {
            Start::System(start) => start.elapsed(),
            Start::Host(clock, start) => clock().saturating_sub(start),
        }
    }
}
