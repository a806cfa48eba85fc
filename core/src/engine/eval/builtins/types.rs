//! Conversions between types.

use std::num::IntErrorKind;

use super::Args;
use super::numbers::whole;
use crate::base::float::parse_float;
use crate::data::heap::HeapValue;
use crate::data::is_spelt_infinity;
use crate::engine::eval::Evaluator;
use crate::engine::eval::operators::overflow;
use crate::engine::{MayWait, Stop};

fn inconvertible(eval: &Evaluator<'_>, args: &Args<'_>) -> Stop {
    match args.values[0] {
        text @ HeapValue::Str(_) => args.refuse(&format!("cannot convert the text {}", eval.machine.quote(text))),
        other => args.refuse(&format!("cannot convert {}", other.a_type())),
    }
}

pub(super) fn to_string(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    match args.values[0] {
        text @ HeapValue::Str(_) => Ok(text),
        // Unlike a null that strays into other text, this one is asked for.
        HeapValue::Null(_) => eval.join_as_text(args.values, None).inspect(|_| eval.machine.withdraw_slip()),
        _ => eval.join_as_text(args.values, None),
    }
}

pub(super) fn to_int(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    match args.values[0] {
        HeapValue::Int(_) => Ok(args.values[0]),
        HeapValue::Float(number) => whole(libm::trunc(number), args.name),
        HeapValue::Bool(value) => Ok(HeapValue::Int(value.into())),
        HeapValue::Str(_) => {
            let text = eval.scanned(args, 0)?;
            let text = eval.machine.heap[text].trim();
            let is_digits = text.bytes().skip(1).all(|byte| byte.is_ascii_digit());
            text.parse().map(HeapValue::Int).map_err(|error| match error.kind() {
                IntErrorKind::PosOverflow | IntErrorKind::NegOverflow if is_digits => overflow(args.name),
                _ => inconvertible(eval, args),
            })
        }
        _ => Err(inconvertible(eval, args)),
    }
}

pub(super) fn to_float(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let number = match args.values[0] {
        HeapValue::Int(_) | HeapValue::Float(_) => Some(args.number(0)?),
        HeapValue::Bool(value) => Some(f64::from(u8::from(value))),
        HeapValue::Str(_) => {
            let text = eval.scanned(args, 0)?;
            // The standard library would also read `inf` and `nan`.
            let is_decimal = |text: &&str| text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte));
            let text = Some(eval.machine.heap[text].trim()).filter(is_decimal);
            text.and_then(|text| parse_float(text).filter(|number| number.is_finite() || is_spelt_infinity(text)))
        }
        _ => None,
    };
    number.map(HeapValue::Float).ok_or_else(|| inconvertible(eval, args))
}

pub(super) fn to_bool(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    match args.values[0] {
        HeapValue::Bool(_) => Ok(args.values[0]),
        HeapValue::Int(_) | HeapValue::Float(_) => Ok(HeapValue::Bool(args.number(0)? != 0.0)),
        HeapValue::Str(text) if matches!(&eval.machine.heap[text], "true" | "false") => {
            Ok(HeapValue::Bool(&eval.machine.heap[text] == "true"))
        }
        _ => Err(inconvertible(eval, args)),
    }
}

pub(super) fn type_of(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    eval.new_string(args.values[0].type_name())
}
