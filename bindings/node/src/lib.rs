//! The Node addon: it carries requests to [`wcl_js`]. `addon.ts` describes it to JavaScript.

mod job;
mod owners;
mod stopping;

use napi::bindgen_prelude::{Float64ArraySlice, FnArgs, Function};
use napi::{Env, Result};
use napi_derive::napi;
use wcl_js::Tape;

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

/// Carries out a request.
#[napi(catch_unwind)]
pub fn send<'a>(
    env: &'a Env,
    request: Written,
    ask: Option<Function<'a, FnArgs<Sent<'a>>, Written>>,
) -> Result<Reply<'a>> {
    let mut put = |question| {
        let ask = ask.as_ref().ok_or("there are no callbacks")?;
        // Without a scope of its own, every call's handles would last to the end of the evaluation.
        let answer = env.run_in_scope(|| ask.call(sent(env, question)?.into()));
        answer.map(Tape::from).map_err(|error| error.reason.clone())
    };
    reply(env, stopping::watch(env, || wcl_js::answer(request.into(), stopping::PLATFORM, &mut put)))
}
