//! Notices that a worker is being terminated. V8 can only interrupt JavaScript, so native code has to ask.

use std::cell::Cell;
use std::ptr::null_mut;

use napi::{Env, sys};
use wcl_js::Platform;

thread_local! {
    /// The environment whose request this thread is carrying out.
    static CALLER: Cell<sys::napi_env> = const { Cell::new(null_mut()) };
}

/// With it the core stops when the caller of [`watch`] does, in a parse and in later calls.
pub const PLATFORM: Platform = Platform { is_interrupted: Some(is_stopping), clock: None };

/// Runs `work` on behalf of `env`.
pub fn watch<T>(env: &Env, work: impl FnOnce() -> T) -> T {
    struct Restore(sys::napi_env);
    impl Drop for Restore {
        fn drop(&mut self) {
            CALLER.set(self.0);
        }
    }
    let _outer = Restore(CALLER.replace(env.raw()));
    work()
}

/// Node-API has no call for this, but refuses every call that could run JavaScript once its environment is stopping.
fn is_stopping() -> bool {
    let env = CALLER.get();
    let (mut undefined, mut is_equal) = (null_mut(), false);
    // SAFETY: `watch` keeps the environment here only during a call from it, on its thread.
    !env.is_null()
        && unsafe {
            sys::napi_get_undefined(env, &mut undefined) != sys::Status::napi_ok
                || sys::napi_strict_equals(env, undefined, undefined, &mut is_equal) != sys::Status::napi_ok
        }
}
