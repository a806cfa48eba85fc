//! Stopping the core for `Timeout`, `Thread#raise`, `Thread#kill` and signals.
//!
//! Ruby code may switch fibers, so the thread-locals here hold something only while no Ruby code runs.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use magnus::rb_sys::protect;
use magnus::{Error, Ruby};
use wcl::__private::bindings::Cancel;

use crate::gvl::{CallingThread, stay_on_this_native_thread, without_gvl};

const POLL_INTERVAL: Duration = Duration::from_millis(10);

thread_local! {
    /// Set while the core works without Ruby's lock.
    static STOP: RefCell<Option<Arc<Stop>>> = const { RefCell::new(None) };
    /// What stops work that keeps the lock: an exception, `throw` or kill, which is resumed once the core has returned.
    static INTERRUPTION: RefCell<Option<Error>> = const { RefCell::new(None) };
}

#[derive(Default)]
struct Stop {
    /// Set if any interrupt of this thread is a wish to stop.
    caller: Option<CallingThread>,
    is_wanted: AtomicBool,
    /// Whether the core saw the wish, so that its result is incomplete.
    was_heeded: AtomicBool,
}

impl Stop {
    fn watch<T>(self: &Arc<Self>, work: impl FnOnce() -> T) -> thread::Result<T> {
        STOP.set(Some(Arc::clone(self)));
        let outcome = catch_unwind(AssertUnwindSafe(work));
        STOP.set(None);
        outcome
    }

    fn heed(&self) -> bool {
        let is_wanted = self.is_wanted.load(Ordering::Relaxed) || self.caller.is_some_and(CallingThread::has_interrupt);
        self.was_heeded.store(is_wanted, Ordering::Relaxed);
        is_wanted
    }
}

/// Runs `work`, which must have no effects, while other Ruby threads go on.
///
/// An interrupt cannot be handled in the middle of it: taking the lock back there may raise through the core's frames.
/// So the work stops, and if the interrupt proves harmless, it starts again on a thread that need not stop.
pub fn unlocked<T: Send>(ruby: &Ruby, work: impl Fn() -> T + Sync) -> Result<thread::Result<T>, Error> {
    let stop = Arc::new(Stop { caller: Some(CallingThread::current(ruby)), ..Stop::default() });
    let outcome = without_gvl(ruby, || stop.watch(&work))?;
    if !stop.was_heeded.load(Ordering::Relaxed) {
        return Ok(outcome.and_then(|outcome| outcome));
    }
    drop(outcome);
    on_another_thread(ruby, work)
}

fn on_another_thread<T: Send>(ruby: &Ruby, work: impl Fn() -> T + Sync) -> Result<thread::Result<T>, Error> {
    let stop = Arc::<Stop>::default();
    stay_on_this_native_thread(ruby);
    let (sender, mut receiver) = mpsc::channel();
    thread::scope(|scope| {
        thread::Builder::new()
            .spawn_scoped(scope, || drop(sender.send(stop.watch(&work))))
            .map_err(|why| Error::new(ruby.exception_thread_error(), format!("cannot start a thread: {why}")))?;
        loop {
            // A receiver is `Send` but not `Sync`.
            let receiver = &mut receiver;
            match without_gvl(ruby, move || receiver.recv_timeout(POLL_INTERVAL)) {
                Ok(Ok(Ok(outcome))) => return Ok(outcome),
                Ok(_) => {}
                Err(interruption) => {
                    stop.is_wanted.store(true, Ordering::Relaxed);
                    return Err(interruption);
                }
            }
        }
    })
}

/// Runs `work`, which calls Ruby code and so keeps the lock, and resumes what interrupted it, if anything did.
pub fn locked<T>(ruby: &Ruby, work: impl FnOnce() -> T) -> Result<thread::Result<T>, Error> {
    stay_on_this_native_thread(ruby);
    let outcome = catch_unwind(AssertUnwindSafe(work));
    INTERRUPTION.take().map_or(Ok(outcome), Err)
}

/// Runs Ruby code within [`locked`] work. An `Err` stops that work, and no Ruby code may run until it is resumed.
pub fn in_ruby<T>(code: impl FnOnce() -> Result<T, Error>) -> Option<T> {
    if INTERRUPTION.with_borrow(Option::is_some) {
        return None;
    }
    code().map_err(|interruption| INTERRUPTION.set(Some(interruption))).ok()
}

/// What makes the core heed Ruby's interrupts.
pub fn interruptible() -> Cancel {
    Cancel { token: None, is_interrupted: Some(is_interrupted) }
}

/// What the core asks every few milliseconds.
pub fn is_interrupted() -> bool {
    if let Some(is_wanted) = STOP.with_borrow(|stop| stop.as_ref().map(|stop| stop.heed())) {
        return is_wanted;
    }
    // Gives other threads a turn, as one may wish to interrupt this one, and then handles interrupts.
    let pass = |ruby: Ruby| {
        protect(|| {
            ruby.thread_schedule();
            rb_sys::Qnil.into()
        })
    };
    Ruby::get().is_ok_and(|ruby| in_ruby(|| pass(ruby)).is_none())
}
