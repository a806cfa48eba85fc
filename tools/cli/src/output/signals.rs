//! Holds back the signals that would end the process while it has temporary files, or has replaced only some outputs.
//!
//! This uses C's `signal`, since `signal-hook` cannot put back what was there: under `nohup`, a hang-up stays ignored.

use std::io;
use std::sync::atomic::{AtomicI32, Ordering};

use libc::{c_int, sighandler_t};

#[cfg(unix)]
const ENDING: &[c_int] = {
    use libc::{SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};
    &[SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ]
};

/// Ctrl-C, and Ctrl-Break, for which the `libc` crate has no name.
#[cfg(windows)]
const ENDING: &[c_int] = &[libc::SIGINT, 21];

/// The signal that is held back, or 0.
static ARRIVED: AtomicI32 = AtomicI32::new(0);

/// While it lives, those signals are only noted. Dropping it delivers the one that came.
pub struct HeldSignals(Vec<(c_int, sighandler_t)>);

extern "C" fn note(signal: c_int) {
    ARRIVED.store(signal, Ordering::SeqCst);
    // Windows takes a handler away each time that it calls it.
    if cfg!(windows) {
        set_handler(signal, noting());
    }
}

fn noting() -> sighandler_t {
    note as extern "C" fn(c_int) as sighandler_t
}

/// Gives the handler that was there.
fn set_handler(signal: c_int, handler: sighandler_t) -> sighandler_t {
    // SAFETY: the handler is one that the system gave back, or `note`, which does only what a handler may.
    unsafe { libc::signal(signal, handler) }
}

impl HeldSignals {
    pub fn start() -> Self {
        let hold = |&signal: &c_int| {
            let before = set_handler(signal, noting());
            if before == libc::SIG_IGN {
                set_handler(signal, before);
                let _ = ARRIVED.compare_exchange(signal, 0, Ordering::SeqCst, Ordering::SeqCst);
            }
            (signal, before)
        };
        Self(ENDING.iter().map(hold).collect())
    }

    /// Fails if a signal has come, for work that can still be given up.
    pub fn check(&self) -> io::Result<()> {
        if ARRIVED.load(Ordering::SeqCst) == 0 { Ok(()) } else { Err(io::Error::other("a signal stopped the command")) }
    }
}

impl Drop for HeldSignals {
    fn drop(&mut self) {
        for &(signal, before) in &self.0 {
            set_handler(signal, before);
        }
        match ARRIVED.swap(0, Ordering::SeqCst) {
            0 => {}
            // SAFETY: any signal may be raised.
            signal => _ = unsafe { libc::raise(signal) },
        }
    }
}
