//! Keeps the core's recursion off a stack that is too small for it, such as musl's 128 KiB.
//!
//! The work then runs on a temporary thread, while the caller waits and runs the host's callbacks. Switching stacks
//! within the thread would be cheaper, but Go, the JVM and Ruby cannot be called back from a stack that they do not know.

use std::cell::RefCell;
use std::panic::resume_unwind;
use std::path::Path;
use std::sync::mpsc::{Sender, channel};
use std::thread;

use super::host::{Host, NoHost};
use super::reentry::RUNNING_CALLS;
use super::value::Value;

/// Enough for unoptimised code too. Only the pages that are used cost memory.
const THREAD_BYTES: usize = 8 << 20;

type Errand = Box<dyn FnOnce(&mut dyn Host) + Send>;

thread_local! {
    /// On a temporary thread, the way to the thread that waits for it.
    static CALLER: RefCell<Option<Sender<Errand>>> = const { RefCell::new(None) };
}

#[cfg(not(target_arch = "wasm32"))]
use stacker::remaining_stack;

/// The browser module's stack is sized when it is linked.
#[cfg(target_arch = "wasm32")]
fn remaining_stack() -> Option<usize> {
    None
}

fn is_stack_short() -> bool {
    /// The tests hold the deepest document to the first. The second leaves room for an optimiser that inlines more.
    const NEEDED_BYTES: usize = if cfg!(debug_assertions) { 480 << 10 } else { 768 << 10 };
    remaining_stack().is_some_and(|left| left < NEEDED_BYTES)
}

/// Whether too little is left for a host's function to call again, and for that call to start a temporary thread.
pub fn is_stack_used_up() -> bool {
    // None at all means that this is a coroutine's stack, of unknown size.
    remaining_stack().is_some_and(|left| (1..24 << 10).contains(&left))
}

/// Runs `work` with enough stack.
pub fn with_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    with_stack_and_host(&mut NoHost, |_| work())
}

/// As [`with_stack`], for work that cannot leave this thread and calls only Rust.
#[cfg(feature = "serde")]
pub fn with_stack_here<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(not(target_arch = "wasm32"))]
    if is_stack_short() {
        return stacker::grow(THREAD_BYTES, work);
    }
    work()
}

/// As [`with_stack`]. Whatever `work` asks of its host is asked of `host`, on this thread.
pub fn with_stack_and_host<T: Send>(host: &mut dyn Host, work: impl FnOnce(&mut dyn Host) -> T + Send) -> T {
    if is_stack_short() { on_temporary_thread(host, work) } else { work(host) }
}

/// As [`with_stack_and_host`], for a caller on a stack that the system does not know, such as a fiber's.
pub fn on_temporary_thread<T: Send>(host: &mut dyn Host, work: impl FnOnce(&mut dyn Host) -> T + Send) -> T {
    let (mut work, mut result) = (Some(work), None);
    run_on_thread(host, &mut |host| result = work.take().map(|work| work(host)));
    result.expect("the work has run")
}

#[cold]
fn run_on_thread(host: &mut dyn Host, work: &mut (dyn FnMut(&mut dyn Host) + Send)) {
    let running_calls = RUNNING_CALLS.get();
    let has_run = thread::scope(|scope| {
        let (caller, errands) = channel::<Errand>();
        let started = thread::Builder::new().stack_size(THREAD_BYTES).spawn_scoped(scope, || {
            RUNNING_CALLS.set(running_calls);
            let _connection = Connection::open(caller);
            work(&mut Relay);
        });
        errands.into_iter().for_each(|errand| errand(host));
        started.map(|worker| worker.join().unwrap_or_else(|panic| resume_unwind(panic))).is_ok()
    });
    // The system has no thread to give. All but deeply nested documents fit the stack that there is.
    if !has_run {
        work(host);
    }
}

/// Lets the waiting thread go on when dropped, so also after a panic.
struct Connection;

impl Connection {
    fn open(caller: Sender<Errand>) -> Self {
        CALLER.set(Some(caller));
        Self
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        CALLER.set(None);
    }
}

/// On a temporary thread, has the waiting one run `errand`. On any other thread it does nothing, and gives `None`.
pub fn on_calling_thread<T: Send + 'static>(errand: impl FnOnce(&mut dyn Host) -> T + Send + 'static) -> Option<T> {
    if cfg!(target_arch = "wasm32") {
        return None;
    }
    let caller = CALLER.with_borrow(Clone::clone)?;
    let (reply, answer) = channel();
    // If the caller has panicked, the errand is dropped and no answer comes.
    let _ = caller.send(Box::new(move |host| drop(reply.send(errand(host)))));
    Some(answer.recv().unwrap_or_else(|_| resume_unwind(Box::new("the calling thread has panicked"))))
}

/// The host, as seen from a temporary thread.
struct Relay;

fn relay<T: Send + 'static>(errand: impl FnOnce(&mut dyn Host) -> T + Send + 'static) -> T {
    on_calling_thread(errand).expect("a relay is used only on its own thread")
}

impl Host for Relay {
    fn function_names(&self) -> Vec<String> {
        relay(|host| host.function_names())
    }

    fn call(&mut self, name: &str, arguments: Vec<Value>) -> Result<Value, String> {
        let name = name.to_owned();
        relay(move |host| host.call(&name, arguments))
    }

    fn take_failure(&mut self) -> Option<u32> {
        relay(|host| host.take_failure())
    }

    fn resolves_imports(&self) -> bool {
        relay(|host| host.resolves_imports())
    }

    fn resolve_import(&mut self, path: &str) -> Result<Option<String>, String> {
        let path = path.to_owned();
        relay(move |host| host.resolve_import(&path))
    }

    fn prepare_file(&mut self, path: &Path) -> Result<(), String> {
        let path = path.to_owned();
        relay(move |host| host.prepare_file(&path))
    }

    fn prepare_glob(&mut self, folder: &Path, pattern: &str) -> Result<(), String> {
        let (folder, pattern) = (folder.to_owned(), pattern.to_owned());
        relay(move |host| host.prepare_glob(&folder, &pattern))
    }

    fn evaluates_broken_text(&mut self) -> bool {
        relay(|host| host.evaluates_broken_text())
    }

    fn only_reads_files(&self) -> bool {
        relay(|host| host.only_reads_files())
    }
}
