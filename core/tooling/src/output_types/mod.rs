//! The types of a document's output: what its schemas declare, and elsewhere what its values show.

mod declared;
mod given;
mod infer;
mod model;
mod names;
mod patterns;
mod prune;
mod records;
mod survey;

pub use model::{Field, Others, Record, Rules, Type};

use crate::base::error::Error;
use crate::base::value::Map;
use crate::document::Document;
use crate::inputs::top_level_lets;
use crate::trace::Tracer;

/// The records in a document's output, of which the top level is the first, and then those of its inputs.
///
/// Nothing is taken for a constant that comes from the variables in `stand_ins`. What failed to evaluate has any type.
pub fn describe(document: &Document, stand_ins: &Map) -> Result<Vec<Record>, Error> {
    document.with_retained(|retained| {
        let machine = &mut retained.machine()?;
        let secrets = Tracer::for_showing(machine, document.result()).secrets;
        let mut lets = top_level_lets(machine);
        lets.retain(|&name, _| stand_ins.contains_key(&machine.heap()[name]));
        survey::Survey::of(machine, secrets, lets.into_values().flatten().collect()).into_records()
    })
}

/// A value of the right type for each required input that has none, with which the document shows its types.
pub fn stand_ins(document: &Document) -> Result<Map, Error> {
    let records = describe(document, &Map::new())?;
    let Some(inputs) = records.iter().find(|record| record.is_input) else { return Ok(Map::new()) };
    document.with_retained(|retained| {
        retained.with_machine(|machine| {
            let lets = top_level_lets(machine).into_values().map(|lets| machine.graph()[lets[0]]);
            let missing =
                inputs.fields.iter().zip(lets).filter(|(field, node)| field.is_required && !node.is_overridden);
            missing.map(|(field, _)| (field.name.clone(), given::stand_in(field, &records))).collect()
        })
    })
}
