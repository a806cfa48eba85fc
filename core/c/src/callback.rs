//! Host functions that live on the other side of the ABI.

use std::ffi::{CString, c_char, c_void};

use wcl::__private::bindings::{Host, call_within_limit, check_value, to_json, with_stack};
use wcl::Value;

use super::boundary::{bytes, json};

/// Where a callback puts its answer. It is valid until the callback returns; the last answer given counts.
pub struct WclReply(Result<Value, String>);

/// Runs the host function `name` on the JSON array `arguments_json`, and answers with `wcl_reply_value` or
/// `wcl_reply_error`. No answer is an error.
///
/// It is called on the parsing thread, only until the parsing call returns, and may call this library again, up to 8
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
        reply.0 = with_stack(|| value.and_then(checked));
    }
}

/// Fails a call, which gives the diagnostic E056 with this message. The text is copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wcl_reply_error(reply: *mut WclReply, message: *const c_char, message_length: isize) {
    // SAFETY: the caller's contract.
    if let Some(reply) = unsafe { reply.as_mut() } {
        // SAFETY: the caller's contract.
        let message = unsafe { bytes(message, message_length, "the message") }.unwrap_or(b"an error without a message");
        reply.0 = Err(String::from_utf8_lossy(message).into_owned());
    }
}

/// The functions that one callback answers to.
pub struct CallbackHost {
    pub names: Vec<String>,
    pub callback: WclCallback,
    pub context: *mut c_void,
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
            let mut reply = WclReply(Err("the callback gave no reply".to_owned()));
            if let Some(callback) = self.callback {
                // SAFETY: the caller's contract; the three pointers outlive the call.
                unsafe { callback(self.context, name.as_ptr(), arguments.as_ptr(), &mut reply) };
            }
            reply.0
        })
    }
}
