//! A copy of a value without its secrets.

use super::{At, Key, TermId, Tracer};
use crate::base::value::{Map, Value};
use crate::data::View;
use crate::data::heap::HeapValue;

impl Tracer<'_, '_> {
    /// `exported`, which is the value of `term`, with `mask` for each secret. Every part keeps its position.
    pub fn masked(&mut self, term: TermId, exported: HeapValue, mask: &str) -> Value {
        self.mask_part(&mut At::whole(term), exported, mask, true)
    }

    /// Unless `may_be_secret`, no secret goes into `value`, though a text in it may still repeat one.
    fn mask_part(&mut self, at: &mut At, value: HeapValue, mask: &str, may_be_secret: bool) -> Value {
        let is_secret = may_be_secret && self.is_secret(at);
        let cells = match value {
            HeapValue::List(_) | HeapValue::Map(_) if is_secret && self.has_secret_keys(at) => return mask.into(),
            HeapValue::List(list) => list,
            HeapValue::Map(map) => map.values,
            _ => {
                let scalar = View::in_heap(self.machine.heap(), value);
                return if is_secret || self.secrets.is_in_value(scalar) { mask.into() } else { scalar.to_value() };
            }
        };
        let (mut elements, mut entries) = (Vec::new(), Map::new());
        for (key, cell) in self.keys_of(value).into_iter().zip(cells.range()) {
            at.path.push(key);
            let part = self.mask_part(at, self.machine.heap().cell(cell), mask, is_secret);
            at.path.pop();
            let Key::Name(name) = key else {
                elements.push(part);
                continue;
            };
            let name = &self.machine.heap()[name];
            let is_secret = self.secrets.is_in_value(View::Str(name));
            entries.insert(if is_secret { format!("{mask}{}", entries.len()) } else { name.to_owned() }, part);
        }
        if matches!(value, HeapValue::List(_)) { Value::List(elements) } else { Value::Map(entries) }
    }
}
