//! Deep values on a thread or fiber with a small stack.

#![allow(unsafe_code)]

use std::ops::Range;

use magnus::{Error, Ruby};
use wcl::__private::bindings::{Host, on_temporary_thread};

/// Refuses to enter an array or hash if the stack is nearly used up. Only Ruby knows the size of a fiber's.
#[inline(never)]
pub fn check_stack(ruby: &Ruby) -> Result<(), Error> {
    // Ruby makes the same check in each method call. This room lets ours, with its clearer message, fail first.
    let room_for_calls = std::mem::MaybeUninit::<[u8; 4096]>::uninit();
    std::hint::black_box(&room_for_calls);
    // SAFETY: this is a Ruby thread, as `Ruby` shows, and the call does not raise.
    match unsafe { rb_sys::ruby_stack_check() } {
        0 => Ok(()),
        _ => Err(Error::new(ruby.exception_sys_stack_error(), "a value nests deeper than this stack allows")),
    }
}

/// Runs a call into the core where the core can tell how much stack is left, which on a fiber it cannot.
pub fn off_fiber<T: Send>(host: &mut dyn Host, work: impl FnOnce(&mut dyn Host) -> T + Send) -> T {
    thread_local! {
        static THREAD_STACK: Option<Range<usize>> = thread_stack();
    }
    let local = 0_u8;
    let here = (&raw const local).addr();
    let is_on_thread_stack = THREAD_STACK.with(|stack| stack.as_ref().is_some_and(|stack| stack.contains(&here)));
    if is_on_thread_stack { work(host) } else { on_temporary_thread(host, work) }
}

#[cfg(target_os = "linux")]
fn thread_stack() -> Option<Range<usize>> {
    let (mut attributes, mut low, mut size) = (std::mem::MaybeUninit::uninit(), std::ptr::null_mut(), 0);
    // SAFETY: the attributes are read and destroyed only once they have been filled in.
    unsafe {
        if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) != 0 {
            return None;
        }
        libc::pthread_attr_getstack(attributes.as_ptr(), &mut low, &mut size);
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
    }
    Some(low.addr()..low.addr() + size)
}

#[cfg(target_os = "macos")]
fn thread_stack() -> Option<Range<usize>> {
    // SAFETY: both calls only read this thread's description.
    let (high, size) = unsafe {
        let thread = libc::pthread_self();
        (libc::pthread_get_stackaddr_np(thread).addr(), libc::pthread_get_stacksize_np(thread))
    };
    Some(high - size..high)
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn thread_stack() -> Option<Range<usize>> {
    None
}
