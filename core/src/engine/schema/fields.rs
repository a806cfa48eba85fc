//! Which fields of its schemas apply to a block.

use crate::data::heap::{BlockId, HeapValue};
use crate::engine::graph::{EnvId, Stage};
use crate::engine::{Batch, Machine, MayWait};
use crate::load::{FieldRule, SchemaRule};

impl<'a> Machine<'a> {
    /// For each of an open block's schemas whose tag names a variant, that schema and variant.
    pub fn variants_of(&mut self, block: BlockId) -> MayWait<Vec<(u32, usize)>> {
        let tagged =
            self.graph[block].schemas().filter_map(|number| Some((number, self.program.schemas[number as usize].tag?)));
        let (mut variants, mut batch) = (Vec::new(), Batch::default());
        for (number, tag) in tagged.collect::<Vec<_>>() {
            let schema = &self.program.schemas[number as usize];
            self.spend(schema.variants.len())?;
            let is_sealed = self.graph[block].stage == Stage::Sealed;
            let node =
                if is_sealed { self.attribute(block, tag, None) } else { self.written_attribute(block, tag, None) };
            let value = node.and_then(|node| match (node, schema.field(tag).and_then(|field| field.default)) {
                (Some(node), _) => self.value(node),
                (None, Some(default)) => {
                    let default = self.default_node(default, EnvId(schema.file.0), tag);
                    self.value(default)
                }
                (None, None) => Ok(HeapValue::Null),
            });
            variants.extend(
                batch.take(value)?.and_then(|value| self.variant_named(schema, value)).map(|variant| (number, variant)),
            );
        }
        batch.ready().map(|()| variants)
    }

    /// The fields that apply to a block with these variants.
    pub fn fields_of(&mut self, block: BlockId, variants: &[(u32, usize)]) -> Vec<(&'a SchemaRule, &'a FieldRule)> {
        self.charge_for_schemas(block);
        let of_schema = |number: u32| {
            let schema = &self.program.schemas[number as usize];
            schema.fields_with(variant_for(variants, number)).map(move |field| (schema, field))
        };
        self.graph[block].schemas().flat_map(of_schema).collect()
    }

    /// Counts going through a block's schemas once.
    #[inline]
    pub fn charge_for_schemas(&mut self, block: BlockId) {
        self.graph[block].schemas().for_each(|schema| self.budget.charge(self.program.schemas[schema as usize].weight));
    }
}

pub fn variant_for(variants: &[(u32, usize)], schema: u32) -> Option<usize> {
    variants.iter().find(|(number, _)| *number == schema).map(|&(_, variant)| variant)
}
