//! Functions that ask about the document, or make it fail.

use super::Args;
use crate::base::diagnostic::{Code, quoted};
use crate::data::heap::HeapValue;
use crate::engine::eval::Evaluator;
use crate::engine::{MayWait, Stop, fault};
use crate::syntax::Name;

/// Null has nothing, so that `has(m.a.b)` can be asked without `has(m.a)`.
pub(super) fn has(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    if !matches!(
        args.values[0],
        HeapValue::Map(_) | HeapValue::Block(_) | HeapValue::Identifier(..) | HeapValue::Null(_)
    ) {
        return Err(args.wrong(0, "a map or a block"));
    }
    let name = eval.key_of(args.values[1])?;
    eval.has_field(args.owner, args.values[0], name).map(HeapValue::Bool)
}

pub(super) fn has_decorator(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let block = eval.as_block(args.owner, args.values[0])?.ok_or_else(|| args.wrong(0, "a block"))?;
    let name = eval.key_of(args.values[1])?;
    Ok(HeapValue::Bool(eval.machine.schemas().decorator_of_block(block, name, None)?.is_some()))
}

pub(super) fn has_schema(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let name = eval.key_of(args.values[0])?;
    let is_declared = eval
        .machine
        .program
        .schema_named(Name { sym: name, span: eval.machine.name_span(args.owner) }, &eval.machine.heap.texts)
        .is_some();
    if is_declared || !eval.machine.program.lacks_files { Ok(HeapValue::Bool(is_declared)) } else { Err(Stop::Failed) }
}

pub(super) fn error(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let text = eval.scanned(args, 0)?;
    eval.machine.reserve((text.len as usize).saturating_mul(4))?;
    let message = match eval.machine.heap[text].trim() {
        "" => "`error` is called".to_owned(),
        text => quoted(text, "`error` is called; its message is withheld, as it may hold a sensitive value"),
    };
    Err(fault(Code::E057, message))
}
