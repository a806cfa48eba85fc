//! The types of a document's output: what its schemas declare, and elsewhere what its values show.

mod declared;
mod infer;
mod model;
mod names;
mod patterns;
mod prune;
mod records;
mod survey;

pub use model::{Field, Others, Record, Rules, Type};

use crate::base::error::Error;
use crate::document::Document;
use crate::trace::Tracer;

/// The records in the output of a document without errors. The top level is the first.
pub fn describe(document: &Document) -> Result<Vec<Record>, Error> {
    document.with_retained(|retained| {
        let machine = &mut retained.machine()?;
        let secrets = Tracer::for_showing(machine, document.result()).secrets;
        survey::Survey::of(machine, secrets).into_records()
    })
}
