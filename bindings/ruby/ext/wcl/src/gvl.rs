//! Letting other Ruby threads run, for which magnus has no safe call.

#![allow(unsafe_code)]

use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{ptr, thread};

use magnus::rb_sys::protect;
use magnus::{Error, Ruby};

/// The Ruby thread that made a call, which stays alive and in place for as long as the call lasts.
#[derive(Clone, Copy)]
pub struct CallingThread(rb_sys::VALUE);

impl CallingThread {
    pub fn current(_: &Ruby) -> Self {
        // SAFETY: this is a Ruby thread, as `Ruby` shows.
        Self(unsafe { rb_sys::rb_thread_current() })
    }

    /// Whether an interrupt waits for it, as from `Timeout` or a signal.
    ///
    /// Ruby's callback for this, the unblocking function, can miss a signal in a program that has had a second thread.
    pub fn has_interrupt(self) -> bool {
        // SAFETY: this reads a flag, and Ruby's `thread.c` lists it among the calls that need no lock.
        unsafe { rb_sys::rb_thread_interrupted(self.0) != 0 }
    }
}

/// Runs `work` without Ruby's global lock; being `Send`, it holds no Ruby object.
///
/// An interrupt is handled once `work` returns, and the call fails if that raises. A panic is caught and returned.
pub fn without_gvl<T: Send>(_: &Ruby, work: impl FnOnce() -> T + Send) -> Result<thread::Result<T>, Error> {
    unsafe extern "C" fn trampoline(task: *mut c_void) -> *mut c_void {
        // SAFETY: this is the pointer to `task` below, which outlives the call.
        unsafe { (*task.cast::<&mut dyn FnMut()>())() };
        ptr::null_mut()
    }

    let (mut work, mut result) = (Some(work), None);
    let mut task: &mut dyn FnMut() = &mut || result = work.take().map(|work| catch_unwind(AssertUnwindSafe(work)));
    let task = (&raw mut task).cast();
    protect(|| {
        // SAFETY: the lock is held, as `Ruby` shows, and the task does not unwind. An interrupt jumps only as far as
        // `protect`, past nothing that needs dropping.
        unsafe { rb_sys::rb_thread_call_without_gvl(Some(trampoline), task, None, ptr::null_mut()) };
        rb_sys::Qnil.into()
    })?;
    Ok(result.expect("Ruby runs the task unless it raises"))
}

/// Since 3.3 Ruby may move a Ractor's thread to another native thread, which Rust frames must not live through.
pub fn stay_on_this_native_thread(_: &Ruby) {
    // SAFETY: the name is a C string. It is looked up because earlier versions of Ruby lack it.
    let found = unsafe { libc::dlsym(libc::RTLD_DEFAULT, c"rb_thread_lock_native_thread".as_ptr()) };
    // SAFETY: this is the function's signature in `ruby/thread.h`, and null is `None`.
    if let Some(lock) = unsafe { std::mem::transmute::<*mut c_void, Option<unsafe extern "C" fn() -> bool>>(found) } {
        // SAFETY: this is a Ruby thread, as `Ruby` shows.
        unsafe { lock() };
    }
}
