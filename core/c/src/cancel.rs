//! Cancelling an evaluation from another thread.

use wcl::__private::bindings::Cancel;
use wcl::CancelToken;

/// Stops the calls that were given it. Any number of threads and calls may use one at once.
pub struct WclCancelToken(pub(super) CancelToken);

/// What a token, or NULL, means to one call.
pub(super) unsafe fn cancel_by(token: *const WclCancelToken) -> Cancel {
    // SAFETY: the caller's contract.
    Cancel { token: unsafe { token.as_ref() }.map(|token| token.0.clone()), is_interrupted: None }
}

/// A token that is not cancelled. It is never NULL; free it with `wcl_cancel_token_free`.
#[unsafe(no_mangle)]
pub extern "C" fn wcl_cancel_token_new() -> *mut WclCancelToken {
    Box::into_raw(Box::new(WclCancelToken(CancelToken::new())))
}

/// Stops the calls that run with this token, and any that start with it later.
///
/// It does not wait for them, and is safe in a signal handler. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_cancel_token_cancel(token: *const WclCancelToken) {
    // SAFETY: the caller's contract.
    if let Some(token) = unsafe { token.as_ref() } {
        token.0.cancel();
    }
}

/// Frees a token, which no thread may then use. Documents that were parsed with it stay valid. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_cancel_token_free(token: *mut WclCancelToken) {
    if !token.is_null() {
        // SAFETY: the caller's contract.
        drop(unsafe { Box::from_raw(token) });
    }
}
