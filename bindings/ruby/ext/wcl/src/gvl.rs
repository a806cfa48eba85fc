//! Letting other Ruby threads run, for which magnus has no safe call.

#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::{ptr, thread};

use magnus::rb_sys::protect;
use magnus::{Error, Ruby};

/// Runs `work` without Ruby's global lock; being `Send`, it holds no Ruby object.
///
/// Ruby sets `is_wanted` when it has an interrupt for this thread, as from `Timeout` or a signal. The interrupt is
/// handled once `work` returns, and the call fails if that raises. A panic is caught and returned.
pub fn without_gvl<T: Send>(
    _: &Ruby,
    is_wanted: &AtomicBool,
    work: impl FnOnce() -> T + Send,
) -> Result<thread::Result<T>, Error> {
    unsafe extern "C" fn trampoline(task: *mut c_void) -> *mut c_void {
        // SAFETY: this is the pointer to `task` below, which outlives the call.
        unsafe { (*task.cast::<&mut dyn FnMut()>())() };
        ptr::null_mut()
    }

    unsafe extern "C" fn unblock(is_wanted: *mut c_void) {
        // SAFETY: this is the pointer to `is_wanted`, which outlives the call.
        unsafe { &*is_wanted.cast::<AtomicBool>() }.store(true, Ordering::Relaxed);
    }

    let (mut work, mut result) = (Some(work), None);
    let mut task: &mut dyn FnMut() = &mut || result = work.take().map(|work| catch_unwind(AssertUnwindSafe(work)));
    let task = (&raw mut task).cast();
    let is_wanted = ptr::from_ref(is_wanted).cast_mut().cast();
    // `unblock` may be called from a signal handler, which spares Ruby a thread for each call.
    let flags = rb_sys::RB_NOGVL_UBF_ASYNC_SAFE as c_int;
    protect(|| {
        // SAFETY: the lock is held, as `Ruby` shows, and the task does not unwind. An interrupt jumps only as far as
        // `protect`, past nothing that needs dropping.
        unsafe { rb_sys::rb_nogvl(Some(trampoline), task, Some(unblock), is_wanted, flags) };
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
