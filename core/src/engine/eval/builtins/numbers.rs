//! Functions on numbers, and totals of lists.
//!
//! The systems' own float functions differ in the last digit, and every host must get the same value. So all come from
//! `libm`, and `clippy.toml` refuses the others.

use std::cmp::Ordering;

use super::Args;
use crate::base::float::parse_float;
use crate::data::heap::HeapValue;
use crate::engine::MayWait;
use crate::engine::eval::Evaluator;
use crate::engine::eval::operators::{as_float, float, overflow};

pub(super) fn abs(_: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    match args.values[0] {
        HeapValue::Int(number) => number.checked_abs().map(HeapValue::Int).ok_or_else(|| overflow("abs")),
        _ => Ok(HeapValue::Float(args.number(0)?.abs())),
    }
}

/// The int of a float that has no fraction.
pub(super) fn whole(number: f64, function: &str) -> MayWait<HeapValue> {
    const LIMIT: f64 = 9_223_372_036_854_775_808.0;
    if (-LIMIT..LIMIT).contains(&number) { Ok(HeapValue::Int(number as i64)) } else { Err(overflow(function)) }
}

fn rounded(args: &Args<'_>, round: fn(f64) -> f64) -> MayWait<HeapValue> {
    if let HeapValue::Int(_) = args.values[0] { Ok(args.values[0]) } else { whole(round(args.number(0)?), args.name) }
}

pub(super) fn floor(_: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    rounded(args, libm::floor)
}

pub(super) fn ceil(_: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    rounded(args, libm::ceil)
}

pub(super) fn round(_: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    rounded(args, libm::round)
}

pub(super) fn sqrt(_: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    float(libm::sqrt(args.number(0)?), "sqrt")
}

pub(super) fn pow(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    eval.machine.spend(8)?;
    let (base, exponent) = (args.number(0)?, args.number(1)?);
    // Powers of ten are the ones that people check, so they are read as literals are: exactly.
    let is_power_of_ten = base == 10.0 && libm::trunc(exponent) == exponent && exponent.abs() < 400.0;
    let exact = is_power_of_ten.then(|| parse_float(&format!("1e{}", exponent as i32))).flatten();
    float(exact.unwrap_or_else(|| libm::pow(base, exponent)), "pow")
}

/// The first value that no other is `beyond`. An int that meets a float becomes one.
fn extreme(eval: &mut Evaluator<'_>, args: &Args<'_>, values: &[HeapValue], beyond: Ordering) -> MayWait<HeapValue> {
    let mut best = *values.first().ok_or_else(|| args.refuse("has no result for an empty list"))?;
    eval.machine.spend(values.len() * 2)?;
    for &value in values {
        let refuse = || {
            args.refuse(&format!(
                "compares numbers or strings, but is given {} beside {}",
                value.a_type(),
                best.a_type()
            ))
        };
        if eval.order(value, best)?.ok_or_else(refuse)? == beyond {
            best = value;
        }
    }
    let has_float = values.iter().any(|value| matches!(value, HeapValue::Float(_)));
    Ok(as_float(best).filter(|_| has_float).map_or(best, HeapValue::Float))
}

pub(super) fn min(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    extreme(eval, args, args.values, Ordering::Less)
}

pub(super) fn max(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    extreme(eval, args, args.values, Ordering::Greater)
}

pub(super) fn min_of(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    extreme(eval, args, &Vec::from(&eval.machine.heap[args.list(0)?]), Ordering::Less)
}

pub(super) fn max_of(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    extreme(eval, args, &Vec::from(&eval.machine.heap[args.list(0)?]), Ordering::Greater)
}

/// The exact total of the ints, and the total of everything if there is a float.
fn totals(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<(i128, Option<f64>)> {
    let list = args.list(0)?;
    eval.machine.spend(list.len() / 2)?;
    let (mut ints, mut floats) = (0i128, None::<f64>);
    for &value in &eval.machine.heap[list] {
        match (value, &mut floats) {
            (HeapValue::Int(number), None) => ints += i128::from(number),
            (HeapValue::Int(number), Some(total)) => *total += number as f64,
            (HeapValue::Float(number), _) => floats = Some(floats.unwrap_or(ints as f64) + number),
            _ => return Err(args.refuse(&format!("needs numbers, but the list holds {}", value.a_type()))),
        }
    }
    Ok((ints, floats))
}

pub(super) fn sum(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    match totals(eval, args)? {
        (_, Some(total)) => float(total, "sum"),
        (total, None) => total.try_into().map(HeapValue::Int).map_err(|_| overflow("sum")),
    }
}

pub(super) fn avg(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (ints, floats) = totals(eval, args)?;
    match args.list(0)?.len {
        0 => Err(args.refuse("has no result for an empty list")),
        count => float(floats.unwrap_or(ints as f64) / f64::from(count), "avg"),
    }
}
