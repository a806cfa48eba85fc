//! The WebAssembly module: it carries requests to [`wcl_js`]. `instance.ts` is its only caller.

mod unpack;

use std::time::Duration;

use wasm_bindgen::prelude::wasm_bindgen;
use wcl_js::{Platform, Tape};

#[wasm_bindgen]
extern "C" {
    /// A tape from JavaScript.
    pub type Written;

    #[wasm_bindgen(method, getter)]
    fn cells(this: &Written) -> Vec<f64>;

    #[wasm_bindgen(method, getter)]
    fn texts(this: &Written) -> Vec<String>;

    /// Who made a request. The cells that it gets are a view of this module's memory, good only during the call.
    pub type Caller;

    #[wasm_bindgen(method)]
    fn ask(this: &Caller, cells: &[f64], texts: Vec<String>) -> Written;

    #[wasm_bindgen(method)]
    fn reply(this: &Caller, succeeded: bool, cells: &[f64], texts: Vec<String>);
}

#[wasm_bindgen(raw_module = "../src/clock.js")]
extern "C" {
    fn milliseconds() -> f64;
}

/// WebAssembly has no clock of its own.
const PLATFORM: Platform =
    Platform { is_interrupted: None, clock: Some(|| Duration::from_micros((milliseconds() * 1000.0) as u64)) };

fn tape(written: &Written) -> Tape {
    Tape { cells: written.cells(), texts: written.texts() }
}

/// Carries out a request, and replies with the result or the failure.
#[wasm_bindgen]
pub fn send(request: &Written, caller: &Caller) {
    let mut ask = |question: Tape| Ok(tape(&caller.ask(&question.cells, question.texts)));
    let reply = wcl_js::answer(tape(request), PLATFORM, &mut ask);
    let succeeded = reply.is_ok();
    let Tape { cells, texts } = reply.unwrap_or_else(|failure| failure);
    caller.reply(succeeded, &cells, texts);
}
