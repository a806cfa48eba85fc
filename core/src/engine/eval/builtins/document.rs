//! Functions that ask about the document.

use super::Args;
use crate::data::heap::HeapValue;
use crate::engine::{Machine, MayWait, Stop};

/// Null has nothing, so that `has(m.a.b)` can be asked without `has(m.a)`.
pub(super) fn has(machine: &mut Machine<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    if !matches!(args.values[0], HeapValue::Map(_) | HeapValue::Block(_) | HeapValue::Identifier(..) | HeapValue::Null)
    {
        return Err(args.wrong(0, "a map or a block"));
    }
    let name = machine.key_of(args.values[1])?;
    machine.has_field(args.owner, args.values[0], name).map(HeapValue::Bool)
}

pub(super) fn has_decorator(machine: &mut Machine<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let block = machine.as_block(args.owner, args.values[0])?.ok_or_else(|| args.wrong(0, "a block"))?;
    let name = machine.key_of(args.values[1])?;
    Ok(HeapValue::Bool(machine.decorator_of_block(block, name, None)?.is_some()))
}

pub(super) fn has_schema(machine: &mut Machine<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let name = machine.key_of(args.values[0])?;
    let is_declared = machine.program.schema_named.contains_key(&name);
    if is_declared || !machine.program.lacks_files { Ok(HeapValue::Bool(is_declared)) } else { Err(Stop::Failed) }
}
