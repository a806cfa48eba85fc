//! Durations, sizes and cores, from text such as `1h30m`, `512Mi` and `500m`. The arithmetic is exact.

use super::Args;
use crate::base::float::parse_float;
use crate::data::heap::HeapValue;
use crate::engine::MayWait;
use crate::engine::eval::Evaluator;
use crate::engine::eval::operators::{as_float, overflow};

pub(super) const DURATION_HELP: &str =
    "write numbers with units, as in `1h30m`; the units are w, d, h, m, s, ms, us and ns";

const NANOSECONDS_PER_SECOND: u128 = 1_000_000_000;

/// With more decimals, a product with the largest unit might not fit 128 bits.
const MAX_DECIMALS: usize = 18;

/// A number without a sign, and the letters after it.
struct Quantity<'t> {
    whole: &'t str,
    decimals: &'t str,
    unit: &'t str,
}

impl<'t> Quantity<'t> {
    /// Takes one from the start of `text`, with the spaces around its unit.
    fn take(text: &mut &'t str) -> Option<Self> {
        let mut take_while = |belongs: fn(char) -> bool| {
            let (taken, rest) = text.split_at(text.find(|next| !belongs(next)).unwrap_or(text.len()));
            *text = rest.trim_start_matches(' ');
            taken
        };
        let number = take_while(|next| next.is_ascii_digit() || next == '.');
        let (whole, decimals) = number.split_once('.').unwrap_or((number, ""));
        let is_number = whole.len() + decimals.len() > 0 && !decimals.contains('.') && decimals.len() <= MAX_DECIMALS;
        is_number.then(|| Self { whole, decimals, unit: take_while(char::is_alphabetic) })
    }

    /// The number times `factor`, rounded up. It stops at the largest number, which no caller takes.
    fn times(&self, factor: u128) -> u128 {
        let value = |digits: &str| {
            digits.bytes().fold(0u128, |value, digit| value.saturating_mul(10).saturating_add((digit - b'0').into()))
        };
        let fraction = (value(self.decimals) * factor).div_ceil(10u128.pow(self.decimals.len() as u32));
        value(self.whole).saturating_mul(factor).saturating_add(fraction)
    }
}

fn nanoseconds(mut text: &str) -> Option<u128> {
    if text == "0" {
        return Some(0);
    }
    let mut total = 0u128;
    loop {
        let part = Quantity::take(&mut text)?;
        total = total.saturating_add(part.times(match part.unit {
            "ns" => 1,
            "us" | "µs" | "μs" => 1000,
            "ms" => 1_000_000,
            "s" => NANOSECONDS_PER_SECOND,
            "m" => 60 * NANOSECONDS_PER_SECOND,
            "h" => 3600 * NANOSECONDS_PER_SECOND,
            "d" => 86_400 * NANOSECONDS_PER_SECOND,
            "w" => 604_800 * NANOSECONDS_PER_SECOND,
            _ => return None,
        }));
        if text.is_empty() {
            return Some(total);
        }
    }
}

/// It stops at the largest number, which no caller takes.
pub(super) fn signed_nanoseconds(text: &str) -> Option<i128> {
    let (sign, text) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    Some(sign * i128::try_from(nanoseconds(text)?).unwrap_or(i128::MAX))
}

pub(super) fn to_seconds(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let total = eval.parsed(args, 0, DURATION_HELP, signed_nanoseconds)?;
    let (sign, total) = (total.signum() as i64, total.unsigned_abs());
    let seconds = i64::try_from(total / NANOSECONDS_PER_SECOND).map_err(|_| overflow(args.name))?;
    Ok(match total % NANOSECONDS_PER_SECOND {
        0 => HeapValue::Int(sign * seconds),
        _ => HeapValue::Float(sign as f64 * total as f64 / NANOSECONDS_PER_SECOND as f64),
    })
}

/// A small `m` or `g` is no unit: `512m` is 512 MiB to Docker, and half a byte to Kubernetes.
fn bytes(mut text: &str) -> Option<u128> {
    let size = Quantity::take(&mut text).filter(|_| text.is_empty())?;
    let prefix = size.unit.strip_suffix('B').unwrap_or(size.unit);
    let (letter, base) = prefix.strip_suffix('i').map_or((prefix, 1000u128), |letter| (letter, 1024));
    let power = match (letter, base) {
        ("", 1000) => 0,
        ("k", 1000) => 1,
        _ => 1 + ["K", "M", "G", "T", "P", "E"].iter().position(|&known| known == letter)?,
    };
    Some(size.times(base.pow(power as u32)))
}

pub(super) fn to_bytes(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    const HELP: &str = "write a number and a unit, as in `512Mi`: k, M, G, T, P and E count in thousands, \
                        and Ki, Mi, Gi, Ti, Pi and Ei in 1024s";
    let total = eval.parsed(args, 0, HELP, bytes)?;
    i64::try_from(total).map(HeapValue::Int).map_err(|_| overflow(args.name))
}

fn cores(mut text: &str) -> Option<f64> {
    let Quantity { whole, decimals, unit } = Quantity::take(&mut text).filter(|_| text.is_empty())?;
    let exponent = ["e0", "e-3", "e-6", "e-9"][["", "m", "u", "n"].iter().position(|&known| known == unit)?];
    parse_float(&["0", whole, ".", decimals, "0", exponent].concat()).filter(|cores| cores.is_finite())
}

/// A number passes, since YAML gives `cpu: 2` as one.
pub(super) fn to_cores(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    const HELP: &str =
        "write a number, as in `0.5`, or one of thousandths, as in `500m`; `u` and `n` are smaller units";
    match (args.values[0], as_float(args.values[0])) {
        (HeapValue::Str(_), _) => eval.parsed(args, 0, HELP, cores).map(HeapValue::Float),
        (_, Some(cores)) if cores >= 0.0 => Ok(HeapValue::Float(cores)),
        (_, Some(_)) => Err(args.refuse("is given a negative number")),
        _ => Err(args.wrong(0, "a string or a number")),
    }
}
