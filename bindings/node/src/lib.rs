//! The Node addon: it carries requests to [`wcl_js`]. `index.ts` is its only caller.

mod owners;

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

/// Carries out a request. It gives whether that succeeded, and the result or the failure.
#[napi(catch_unwind)]
pub fn send<'a>(
    env: &'a Env,
    request: Written,
    ask: Option<Function<'a, FnArgs<Sent<'a>>, Written>>,
) -> Result<(bool, Float64ArraySlice<'a>, Vec<String>)> {
    let mut put = |question| {
        let ask = ask.as_ref().ok_or("there are no callbacks")?;
        // Without a scope of its own, every call's handles would last to the end of the evaluation.
        let answer = env.run_in_scope(|| ask.call(sent(env, question)?.into()));
        answer.map(Tape::from).map_err(|error| error.reason.clone())
    };
    let reply = wcl_js::answer(request.into(), &mut put);
    let succeeded = reply.is_ok();
    let (cells, texts) = sent(env, reply.unwrap_or_else(|failure| failure))?;
    Ok((succeeded, cells, texts))
}
