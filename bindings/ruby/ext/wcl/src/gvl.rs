//! Letting other Ruby threads run, for which magnus has no safe call.

#![allow(unsafe_code)]

use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{ptr, thread};

use magnus::rb_sys::protect;
use magnus::{Error, Ruby};

/// Runs `work` without Ruby's global lock; being `Send`, it holds no Ruby object.
///
/// It fails if the thread is interrupted meanwhile, as by `Timeout`. A panic is caught and returned.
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
