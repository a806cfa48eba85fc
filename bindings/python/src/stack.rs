//! Deep values on a thread with a small stack.

use pyo3::exceptions::PyRecursionError;
use pyo3::prelude::*;

/// Whether too little is left to call Python, which since 3.14 aborts the process if it finds under 16 KiB.
pub fn is_stack_used_up() -> bool {
    stacker::remaining_stack().is_some_and(|left| left < 24 * 1024)
}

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
