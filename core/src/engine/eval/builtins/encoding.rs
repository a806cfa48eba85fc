//! Hashes, base64 and JSON.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sha2::{Digest, Sha256};

use super::Args;
use crate::base::value::check_value;
use crate::data::View;
use crate::data::heap::HeapValue;
use crate::data::json::{read_json, to_json};
use crate::engine::eval::Evaluator;
use crate::engine::{MayWait, too_deep};

pub(super) fn sha256(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let text = args.text(0)?;
    eval.machine.spend(60 + text.len as usize)?;
    let digits = Sha256::digest(&eval.machine.heap[text]).into_iter().flat_map(|byte| [byte >> 4, byte & 0xF]);
    eval.new_string(&digits.map(|digit| b"0123456789abcdef"[usize::from(digit)] as char).collect::<String>())
}

pub(super) fn base64_encode(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let text = args.text(0)?;
    eval.machine.reserve((text.len as usize).saturating_mul(3))?;
    eval.new_string(&STANDARD.encode(&eval.machine.heap[text]))
}

pub(super) fn base64_decode(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let text = args.text(0)?;
    eval.machine.reserve((text.len as usize).saturating_mul(2))?;
    // Tools wrap base64 in lines, and a heredoc or file ends in a line break.
    let unwrapped = eval.machine.heap[text].replace(['\n', '\r'], "");
    let bytes =
        STANDARD.decode(unwrapped).map_err(|_| args.refuse("is given text that is not standard, padded base64"))?;
    eval.new_string(&String::from_utf8(bytes).map_err(|_| args.refuse("gives bytes that are not UTF-8 text"))?)
}

pub(super) fn json_encode(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let exported = eval.machine.exporter().export(args.values[0])?;
    // An escape takes up to six bytes.
    eval.machine.reserve(exported.bytes.saturating_mul(6))?;
    eval.new_string(&to_json(View::in_heap(&eval.machine.heap, exported.value)))
}

pub(super) fn json_decode(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let text = args.text(0)?;
    let parts = eval.machine.heap[text].bytes().filter(|byte| matches!(byte, b',' | b'[' | b'{' | b':')).count();
    eval.machine.reserve(parts.saturating_mul(160).saturating_add(text.len as usize * 2))?;
    match read_json(&eval.machine.heap[text]) {
        Ok(value) if check_value(&value).is_ok() => Ok(eval.machine.heap.import(&value)),
        Err(error) if !error.is_too_deep => Err(args.refuse(&format!("cannot read its text: {error}"))),
        _ => Err(too_deep("values")),
    }
}
