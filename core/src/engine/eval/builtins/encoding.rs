//! Hashes, UUIDs, base64 and JSON.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use md5::Md5;
use sha1::Sha1;
use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::Args;
use crate::base::limits::MAX_NESTING;
use crate::data::heap::{Builder, HeapValue};
use crate::data::json::{read_json_into, to_json, write_json};
use crate::data::{DataFormat, View};
use crate::engine::eval::Evaluator;
use crate::engine::{MayWait, too_deep};

const MAX_INDENT: i64 = 16;

fn hexadecimal(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 0xF]);
    digits.map(|digit| b"0123456789abcdef"[usize::from(digit)] as char).collect()
}

fn hash<Hash: Digest>(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let text = args.text(0)?;
    eval.machine.spend(60 + text.len as usize)?;
    eval.new_string(&hexadecimal(&Hash::digest(&eval.machine.heap[text])))
}

pub(super) fn sha256(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    hash::<Sha256>(eval, args)
}

pub(super) fn sha1(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    hash::<Sha1>(eval, args)
}

pub(super) fn md5(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    hash::<Md5>(eval, args)
}

pub(super) fn uuid5(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    const HELP: &str = "the namespace comes first: a UUID, or `dns`, `url`, `oid` or `x500`";
    let namespace = eval.parsed(args, 0, HELP, |text| match text {
        "dns" => Some(Uuid::NAMESPACE_DNS),
        "url" => Some(Uuid::NAMESPACE_URL),
        "oid" => Some(Uuid::NAMESPACE_OID),
        "x500" => Some(Uuid::NAMESPACE_X500),
        _ => Uuid::try_parse(text).ok(),
    })?;
    let name = args.text(1)?;
    eval.machine.spend(60 + name.len as usize)?;
    // The crate's own `new_v5` would bring a second SHA-1.
    let digest = Sha1::new_with_prefix(namespace).chain_update(&eval.machine.heap[name]).finalize();
    let uuid = uuid::Builder::from_sha1_bytes(std::array::from_fn(|at| digest[at])).into_uuid();
    eval.new_string(uuid.hyphenated().encode_lower(&mut Uuid::encode_buffer()))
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
    let indent = match args.values.get(1) {
        None | Some(HeapValue::Null(_)) => 0,
        Some(&HeapValue::Int(indent @ 0..=MAX_INDENT)) => indent as usize,
        Some(HeapValue::Int(_)) => return Err(eval.out_of_range(args, 1, "an `indent`", 0, MAX_INDENT)),
        Some(_) => return Err(args.wrong(1, "an int")),
    };
    let exported = eval.machine.exporter().export(args.values[0])?;
    // An escape takes up to six bytes.
    eval.machine.reserve(exported.bytes.saturating_mul(6))?;
    if indent == 0 {
        return eval.new_string(&to_json(View::in_heap(&eval.machine.heap, exported.value)));
    }
    // Each part has up to two lines, and counts as at least two bytes.
    eval.machine.check_room(exported.bytes.saturating_mul(12 + exported.depth * (indent + 2)))?;
    let mut pretty = Vec::new();
    write_json(View::in_heap(&eval.machine.heap, exported.value), true, &mut pretty).expect("a vector takes all");
    // The writer indents by two. No string holds a line break, so every line starts with its indent.
    let mut text = String::new();
    for line in String::from_utf8_lossy(&pretty).split_inclusive('\n') {
        let content = line.trim_start_matches(' ');
        text.extend(std::iter::repeat_n(' ', (line.len() - content.len()) / 2 * indent));
        text.push_str(content);
    }
    eval.machine.spend(text.len() / 2)?;
    eval.new_string(&text)
}

pub(super) fn json_decode(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let text = args.text(0)?;
    eval.machine.reserve(DataFormat::Json.peak_bytes(&eval.machine.heap[text]))?;
    let text = eval.machine.heap[text].to_owned();
    match read_json_into(&text, &mut Builder::new(&mut eval.machine.heap)) {
        Ok(value) if eval.machine.heap.nests_within(value, MAX_NESTING) => Ok(value),
        Err(error) if !error.is_too_deep => Err(args.refuse(&format!("cannot read its text: {error}"))),
        _ => Err(too_deep("values")),
    }
}
