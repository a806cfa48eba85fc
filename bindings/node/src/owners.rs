//! Frees each document or program once the JavaScript object that owns it has been collected.
//!
//! Finalizers would not do: Node runs them only between tasks, so a loop that parses would keep all that it made.
//! A weak reference is cleared by the collection itself, and can be looked at any time.

use std::cell::RefCell;
use std::ptr::null_mut;

use napi::bindgen_prelude::Object;
use napi::{Env, JsValue, Result, check_status, sys};
use napi_derive::napi;

/// The least growth between two sweeps.
const SWEEP_BYTES: i64 = 1 << 20;

/// The collector advances by a step for each report of memory, however large, so a large document makes several.
const REPORT_BYTES: i64 = 256 << 10;
const MAX_REPORTS: i64 = 256;

struct Owner {
    weak: sys::napi_ref,
    document: i64,
    bytes: i64,
}

#[derive(Default)]
struct Owners {
    all: Vec<Owner>,
    bytes: i64,
    next_sweep: i64,
}

/// References belong to one environment, and each worker has its own.
fn owners(env: &Env) -> Result<&'static RefCell<Owners>> {
    if let Some(owners) = env.get_instance_data::<RefCell<Owners>>()? {
        return Ok(owners);
    }
    env.set_instance_data(RefCell::<Owners>::default(), (), |closing| {
        closing.value.take().all.iter().for_each(|owner| owner.release(&closing.env));
    })?;
    owners(env)
}

impl Owner {
    fn is_collected(&self, env: &Env) -> bool {
        let mut object = null_mut();
        // SAFETY: the reference is this environment's, and only `release` deletes it.
        let status = unsafe { sys::napi_get_reference_value(env.raw(), self.weak, &mut object) };
        status == sys::Status::napi_ok && object.is_null()
    }

    fn release(&self, env: &Env) {
        // SAFETY: as above; an owner is released once, as it leaves the list.
        unsafe { sys::napi_delete_reference(env.raw(), self.weak) };
        wcl_js::release(self.document);
    }
}

/// Ties a document's life to `owner`, and tells the collector how much depends on it.
#[napi(catch_unwind)]
pub fn own(env: &Env, owner: Object, document: i64, bytes: i64) -> Result<()> {
    let mut weak = null_mut();
    // SAFETY: `owner` is an object of this environment.
    check_status!(unsafe { sys::napi_create_reference(env.raw(), owner.raw(), 0, &mut weak) })?;
    let is_due = {
        let mut owners = owners(env)?.borrow_mut();
        owners.all.push(Owner { weak, document, bytes });
        owners.bytes += bytes;
        owners.bytes > owners.next_sweep
    };
    let reports = (bytes / REPORT_BYTES).clamp(1, MAX_REPORTS);
    for report in 0..reports {
        // The parts add up to exactly `bytes`.
        env.adjust_external_memory((bytes + report) / reports)?;
    }
    if is_due {
        sweep(env)?;
    }
    Ok(())
}

/// Frees the documents whose owners are gone, and tells whether any others are left.
#[napi(catch_unwind)]
pub fn sweep(env: &Env) -> Result<bool> {
    let mut owners = owners(env)?.borrow_mut();
    let mut freed = 0;
    for owner in owners.all.extract_if(.., |owner| owner.is_collected(env)) {
        owner.release(env);
        freed += owner.bytes;
    }
    owners.bytes -= freed;
    // In proportion, so that sweeps cost a constant for each document however many stay.
    owners.next_sweep = owners.bytes + SWEEP_BYTES.max(owners.bytes / 8);
    env.adjust_external_memory(-freed)?;
    Ok(!owners.all.is_empty())
}
