//! Host functions that live on the other side of the ABI.

use std::ffi::{CString, c_char, c_void};

use wcl::__private::bindings::{Host, call_within_limit, check_value, to_json, with_stack};
use wcl::{Error, Value};

use super::boundary::{bytes, json};

/// Where a callback puts its answer. It is valid until the callback returns; the last answer given counts.
pub struct WclReply(Result<Value, String>, Option<u32>);

/// Runs the host function `name` on the JSON array `arguments_json`, and answers with `wcl_reply_value` or
/// `wcl_reply_error`. No answer is an error.
///
/// It is called on the thread of the call that was given it, only until that call returns, and may call this library again, up to 8
/// callbacks deep. It must return: no exception or `longjmp` may leave it. Its strings are lent for the call.
pub type WclCallback = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        name: *const c_char,
        arguments_json: *const c_char,
        reply: *mut WclReply,
    ),
>;

/// Answers a call with a value. The text is copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_reply_value(reply: *mut WclReply, value_json: *const c_char) {
    // SAFETY: the caller's contract.
    if let Some(reply) = unsafe { reply.as_mut() } {
        // SAFETY: the caller's contract.
        let value = unsafe { json(value_json, "the result") }.map_err(|error| error.to_string());
        let checked = |value| check_value(&value).map(|()| value).map_err(|why| format!("the result {why}"));
        *reply = WclReply(with_stack(|| value.and_then(checked)), None);
    }
}

/// Fails a call, which gives the diagnostic E056 with this message. The text is copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_reply_error(reply: *mut WclReply, message: *const c_char, message_length: isize) {
    // SAFETY: the caller's contract.
    if let Some(reply) = unsafe { reply.as_mut() } {
        // SAFETY: the caller's contract.
        let message = unsafe { bytes(message, message_length, "the message") }.unwrap_or(b"an error without a message");
        *reply = WclReply(Err(String::from_utf8_lossy(message).into_owned()), None);
    }
}

/// As `wcl_reply_error`. The diagnostic has `failure` as its "host_failure", by which the caller can find its own error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_reply_failure(
    reply: *mut WclReply,
    message: *const c_char,
    message_length: isize,
    failure: u32,
) {
    // SAFETY: the caller's contract.
    unsafe {
        wcl_reply_error(reply, message, message_length);
        reply.as_mut().into_iter().for_each(|reply| reply.1 = Some(failure));
    }
}

/// The functions that one callback answers to.
pub struct CallbackHost {
    names: Vec<String>,
    callback: WclCallback,
    context: *mut c_void,
    failure: Option<u32>,
}

impl CallbackHost {
    pub fn new(names: Vec<String>, callback: WclCallback, context: *mut c_void) -> Result<Self, Error> {
        if callback.is_none() && !names.is_empty() {
            return Err(Error::Invalid("the option `functions` needs a callback".to_owned()));
        }
        Ok(Self { callback, context, ..Self::without_callback(names) })
    }

    /// For compiling, which calls no function.
    pub fn without_callback(names: Vec<String>) -> Self {
        Self { names, callback: None, context: std::ptr::null_mut(), failure: None }
    }

    /// For a call on a document, which knows its functions' names. There is none without a callback.
    pub fn for_call(callback: WclCallback, context: *mut c_void) -> Option<Self> {
        callback.map(|_| Self { callback, context, ..Self::without_callback(Vec::new()) })
    }
}

impl Host for CallbackHost {
    fn function_names(&self) -> Vec<String> {
        self.names.clone()
    }

    fn call(&mut self, name: &str, arguments: Vec<Value>) -> Result<Value, String> {
        let terminated = |text: String| CString::new(text).map_err(|error| error.to_string());
        let arguments = with_stack(|| to_json((&Value::List(arguments)).into()));
        let (name, arguments) = (terminated(name.to_owned())?, terminated(arguments)?);
        call_within_limit(|| {
            let mut reply = WclReply(Err("the callback gave no reply".to_owned()), None);
            if let Some(callback) = self.callback {
                // SAFETY: the caller's contract; the three pointers outlive the call.
                unsafe { callback(self.context, name.as_ptr(), arguments.as_ptr(), &mut reply) };
            }
            self.failure = reply.1;
            reply.0
        })
    }

    fn take_failure(&mut self) -> Option<u32> {
        self.failure.take()
    }
}
