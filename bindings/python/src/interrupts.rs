//! What stops the core early: a signal handler that raises, or a cancel token.

use std::cell::RefCell;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use wcl::__private::bindings::Cancel;

use crate::stack::is_stack_used_up;

pyo3::create_exception!(wcl, CancelledError, PyException, "A call was stopped by its `CancelToken`.");

/// Lets one thread stop the calls of another. Once cancelled, it stays so.
#[pyclass(frozen, module = "wcl")]
pub struct CancelToken(pub wcl::CancelToken);

#[pymethods]
impl CancelToken {
    #[new]
    fn new() -> Self {
        Self(wcl::CancelToken::new())
    }

    /// Make every call that is given this token raise `CancelledError`.
    fn cancel(&self) {
        self.0.cancel();
    }

    /// Whether `cancel` has been called.
    #[getter]
    fn cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}

/// What makes the core heed the token, and signals.
pub fn stopped_by(token: Option<&CancelToken>) -> Cancel {
    Cancel { token: token.map(|token| token.0.clone()), is_interrupted: Some(is_interrupted) }
}

/// The state of one call into the core.
#[derive(Default)]
struct Watch {
    token: Option<wcl::CancelToken>,
    /// An exception that is meant for the program, and is raised once the core has returned.
    interruption: Option<PyErr>,
    /// Only the main thread runs signal handlers, so no other need wait for the GIL to ask.
    is_off_main_thread: bool,
}

thread_local! {
    /// Never borrowed while Python code runs, as that may call the core again.
    static WATCH: RefCell<Watch> = RefCell::default();
}

/// Runs `work`, and raises what interrupted it, if anything did.
pub fn watching<T>(token: Option<&CancelToken>, work: impl FnOnce() -> T) -> PyResult<T> {
    let check_token = || match token.is_some_and(CancelToken::cancelled) {
        true => Err(CancelledError::new_err("the call was cancelled")),
        false => Ok(()),
    };
    check_token()?;
    let outer = WATCH.replace(Watch { token: token.map(|token| token.0.clone()), ..Watch::default() });
    let result = work();
    WATCH.replace(outer).interruption.map_or_else(check_token, Err)?;
    Ok(result)
}

/// Runs Python code in the middle of a call. It may switch to a greenlet that is in the middle of another.
pub fn in_python<T>(work: impl FnOnce(Python<'_>) -> T) -> Option<T> {
    let watch = WATCH.take();
    let result = Python::try_attach(work);
    WATCH.replace(watch);
    result
}

/// Stops the call in progress, which then raises `exception`.
pub fn interrupt(exception: PyErr) {
    WATCH.with_borrow_mut(|watch| watch.interruption = Some(exception));
}

/// Whether the call in progress is to stop.
pub fn is_stopping() -> bool {
    WATCH.with_borrow(|watch| {
        watch.interruption.is_some() || watch.token.as_ref().is_some_and(wcl::CancelToken::is_cancelled)
    })
}

/// What the core asks every few milliseconds. It runs the handlers of the signals that have arrived.
pub fn is_interrupted() -> bool {
    if !is_stopping() && !WATCH.with_borrow(|watch| watch.is_off_main_thread) && !is_stack_used_up() {
        match in_python(|py| py.check_signals().and_then(|()| is_main_thread(py))) {
            Some(Ok(true)) => {}
            Some(Ok(false)) | None => WATCH.with_borrow_mut(|watch| watch.is_off_main_thread = true),
            Some(Err(exception)) => interrupt(exception),
        }
    }
    is_stopping()
}

fn is_main_thread(py: Python<'_>) -> PyResult<bool> {
    let threading = py.import("threading")?;
    threading.call_method0("main_thread")?.getattr("ident")?.eq(threading.call_method0("get_ident")?)
}
