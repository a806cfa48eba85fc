//! Deep values on a thread with a small stack.

use pyo3::exceptions::PyRecursionError;
use pyo3::prelude::*;
// Check it before each call of Python, which since 3.14 aborts the process if it finds under 16 KiB.
pub use wcl::__private::bindings::is_stack_used_up;

/// Refuses to enter a list or map at `depth` if the stack is nearly used up.
#[inline]
pub fn check_stack(depth: usize) -> PyResult<()> {
    // Everyday values are not checked, and work on any thread that Python does.
    const SHALLOW: usize = 8;
    match depth >= SHALLOW && is_stack_used_up() {
        true => Err(PyRecursionError::new_err("a value nests deeper than this thread's stack allows")),
        false => Ok(()),
    }
}
