//! A document's values without its secrets, for a log or a status page.

use crate::base::error::Error;
use crate::base::value::{Map, Value};
use crate::check::SENSITIVE;
use crate::data::View;
use crate::data::heap::HeapValue;
use crate::document::Document;
use crate::trace::{At, Key, Tracer};

impl Document {
    /// The values, with `"<sensitive>"` for each that is a secret or is made from one, and `***` in such a key.
    pub fn masked_values(&self) -> Result<Value, Error> {
        let values = self.checked()?.values.view();
        self.ask(|retained| {
            if !retained.program.has_secrets {
                return Ok(values.to_value());
            }
            let mut machine = retained.machine()?;
            let mut tracer = Tracer::for_showing(&mut machine, self.result());
            let mut whole = At::whole(tracer.result());
            Ok(masked_parts(&mut tracer, &mut whole, self.result()))
        })
    }
}

fn masked_parts(tracer: &mut Tracer<'_, '_>, at: &mut At, value: HeapValue) -> Value {
    let mut part = |tracer: &mut Tracer<'_, '_>, key: Key, cell: usize| {
        at.path.push(key);
        let masked = masked(tracer, at, tracer.machine.heap().cell(cell));
        at.path.pop();
        masked
    };
    match value {
        HeapValue::List(list) => {
            Value::List(list.range().zip(0..).map(|(cell, index)| part(tracer, Key::Index(index), cell)).collect())
        }
        HeapValue::Map(map) => {
            let mut entries = Map::new();
            for (position, cell) in map.values.range().enumerate() {
                let name = tracer.machine.heap().keys(map)[position];
                let mut key = tracer.secrets.scrub(&tracer.machine.heap()[name]);
                // Several keys may be masked alike.
                while entries.contains_key(&key) {
                    key = format!("{key} ({})", position + 1);
                }
                entries.insert(key, part(tracer, Key::Name(name), cell));
            }
            Value::Map(entries)
        }
        scalar => View::in_heap(tracer.machine.heap(), scalar).to_value(),
    }
}

fn masked(tracer: &mut Tracer<'_, '_>, at: &mut At, value: HeapValue) -> Value {
    let is_secret = match value {
        HeapValue::List(_) | HeapValue::Map(_) => tracer.has_secret_keys(at),
        scalar => tracer.must_mask(at, scalar),
    };
    if is_secret { SENSITIVE.into() } else { masked_parts(tracer, at, value) }
}
