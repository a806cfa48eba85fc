//! The Node addon: it carries requests to [`wcl_js`]. `addon.ts` describes it to JavaScript.

mod job;
mod owners;
mod stopping;

use napi::bindgen_prelude::{Either3, Float64ArraySlice, FnArgs, Function};
use napi::{Env, Result};
use napi_derive::napi;
use wcl_js::{QuickCall, QuickReply, Tape};

/// A tape from JavaScript.
#[napi(object, object_to_js = false)]
pub struct Written {
    pub cells: Vec<f64>,
    pub texts: Vec<String>,
}

impl From<Written> for Tape {
    fn from(Written { cells, texts }: Written) -> Self {
        Tape { cells, texts }
    }
}

/// A tape for JavaScript.
type Sent<'a> = (Float64ArraySlice<'a>, Vec<String>);

/// Copies the cells, as a lent buffer would be freed only when the event loop next turns.
fn sent<'a>(env: &Env, tape: Tape) -> Result<Sent<'a>> {
    Ok((Float64ArraySlice::copy_from(env, tape.cells)?, tape.texts))
}

/// Whether a request succeeded, and the result or the failure.
type Reply<'a> = (bool, Float64ArraySlice<'a>, Vec<String>);

fn reply<'a>(env: &Env, outcome: std::result::Result<Tape, Tape>) -> Result<Reply<'a>> {
    let succeeded = outcome.is_ok();
    let (cells, texts) = sent(env, outcome.unwrap_or_else(|failure| failure))?;
    Ok((succeeded, cells, texts))
}

type Ask<'a> = Option<Function<'a, FnArgs<Sent<'a>>, Written>>;

fn put<'a>(env: &Env, ask: &Ask<'a>, question: Tape) -> std::result::Result<Tape, String> {
    let ask = ask.as_ref().ok_or("there are no callbacks")?;
    // Without a scope of its own, every call's handles would last to the end of the evaluation.
    let answer = env.run_in_scope(|| ask.call(sent(env, question)?.into()));
    answer.map(Tape::from).map_err(|error| error.reason.clone())
}

/// Carries out a request.
#[napi(catch_unwind)]
pub fn send<'a>(env: &'a Env, request: Written, ask: Ask<'a>) -> Result<Reply<'a>> {
    let mut ask = |question| put(env, &ask, question);
    reply(env, stopping::watch(env, || wcl_js::answer(request.into(), stopping::PLATFORM, &mut ask)))
}

/// Makes the call in `cells`. It gives `undefined` if it cannot read that.
#[napi(catch_unwind)]
pub fn call<'a>(env: &'a Env, cells: Float64ArraySlice<'a>, ask: Ask<'a>) -> Result<Either3<bool, Reply<'a>, ()>> {
    // A callback may fill the buffer again, so it is read first.
    let Some(call) = QuickCall::read(&cells) else { return Ok(Either3::C(())) };
    match stopping::watch(env, || call.run(stopping::PLATFORM, &mut |question| put(env, &ask, question))) {
        QuickReply::Bool(result) => Ok(Either3::A(result)),
        QuickReply::Other(outcome) => reply(env, outcome).map(Either3::B),
    }
}
