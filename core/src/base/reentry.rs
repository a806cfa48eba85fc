//! Bounds how deep host functions nest by parsing again, which a document may be able to make them do without end.

use std::cell::Cell;

use crate::base::stack::is_stack_used_up;
use crate::base::value::Value;

/// An evaluation that waits for a function holds up to 18 KB of stack.
const MAX_NESTED_CALLS: u32 = 8;

thread_local! {
    /// A temporary thread starts with the count of the one that waits for it.
    pub(super) static RUNNING_CALLS: Cell<u32> = const { Cell::new(0) };
}

/// Uncounts its call when dropped, so also after a panic.
struct RunningCall;

impl Drop for RunningCall {
    fn drop(&mut self) {
        RUNNING_CALLS.set(RUNNING_CALLS.get() - 1);
    }
}

/// Runs a host function, unless too many are running on this thread. A [`super::host::Host`] whose language has several
/// stacks to a thread, as Ruby has fibers, must count for itself.
pub fn call_within_limit(function: impl FnOnce() -> Result<Value, String>) -> Result<Value, String> {
    if RUNNING_CALLS.get() == MAX_NESTED_CALLS {
        return Err(format!("host functions nest deeper than the limit of {MAX_NESTED_CALLS} calls"));
    } else if RUNNING_CALLS.get() > 0 && is_stack_used_up() {
        return Err("host functions nest deeper than this thread's stack allows".to_owned());
    }
    RUNNING_CALLS.set(RUNNING_CALLS.get() + 1);
    let _running = RunningCall;
    function()
}
