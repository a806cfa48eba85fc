//! `format`: a template's `{}`, and specs such as `{:>8.2f}`, which are a subset of Python's.

use std::ops::Range;

use super::Args;
use super::decimals::{fixed, scientific, steps_to_expand};
use super::text::part;
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::HERE;
use crate::base::text::count;
use crate::data::heap::HeapValue;
use crate::engine::eval::Evaluator;
use crate::engine::eval::operators::as_float;
use crate::engine::{MayWait, Stop};

const SPEC_HELP: &str = "a value's place is `{}` or `{:[[fill]align][+][0][width][,][.precision][type]}`, \
                         where align is one of `<>^` and type one of `sdxXobfe%`";

const MAX_DECIMALS: usize = 100;

struct Spec {
    fill: Option<char>,
    align: Option<char>,
    has_plus: bool,
    has_zeros: bool,
    width: usize,
    has_commas: bool,
    precision: Option<usize>,
    kind: Option<char>,
}

fn take_one_of(rest: &mut &str, wanted: &str) -> Option<char> {
    let first = rest.chars().next().filter(|&first| wanted.contains(first))?;
    *rest = &rest[1..];
    Some(first)
}

fn take_number(rest: &mut &str) -> Option<usize> {
    let digits = std::iter::from_fn(|| take_one_of(rest, "0123456789")).map(|digit| digit as usize - '0' as usize);
    digits.reduce(|number, digit| number.saturating_mul(10).saturating_add(digit))
}

impl Spec {
    /// The spec that `text` starts with, and its length with the braces.
    fn read(text: &str) -> Option<(Self, usize)> {
        let rest = &mut text.strip_prefix("{:")?;
        let has_fill = |&fill: &char| fill != '}' && rest[fill.len_utf8()..].starts_with(['<', '>', '^']);
        let fill = rest.chars().next().filter(has_fill);
        *rest = &rest[fill.map_or(0, char::len_utf8)..];
        let spec = Self {
            fill,
            align: take_one_of(rest, "<>^"),
            has_plus: take_one_of(rest, "+").is_some(),
            has_zeros: take_one_of(rest, "0").is_some(),
            width: take_number(rest).unwrap_or(0),
            has_commas: take_one_of(rest, ",").is_some(),
            precision: if take_one_of(rest, ".").is_some() { Some(take_number(rest)?) } else { None },
            kind: take_one_of(rest, "sdxXobfe%"),
        };
        take_one_of(rest, "}").map(|_| (spec, text.len() - rest.len()))
    }

    /// A number without its sign, or else what is wrong with the spec. `plain` is what `{}` gives.
    fn digits(&self, value: HeapValue, plain: &str) -> Result<String, &'static str> {
        let decimals = self.precision.unwrap_or(6);
        let size = as_float(value).unwrap_or(0.0).abs();
        Ok(match (self.kind, value) {
            (Some('f' | 'e' | '%'), _) if decimals > MAX_DECIMALS => return Err("has more than 100 decimals"),
            // Beyond 2^53, a float would change its digits.
            (Some('f'), HeapValue::Int(_)) => [plain, &"."[..decimals.min(1)], &"0".repeat(decimals)].concat(),
            (Some('f'), _) => fixed(size, decimals),
            (Some('%'), _) if (size * 100.0).is_infinite() => return Err("makes the number too large"),
            (Some('%'), _) => fixed(size * 100.0, decimals) + "%",
            (Some('e'), _) => scientific(size, decimals),
            _ if self.precision.is_some() => return Err("needs the type `f`, `e` or `%` to round a number"),
            (None, _) | (Some('d'), HeapValue::Int(_)) => plain.to_owned(),
            (_, HeapValue::Float(_)) => return Err("is for an int, but is given a float"),
            _ if self.has_commas => return Err("can have `,` only for decimal digits"),
            (Some('x'), HeapValue::Int(number)) => format!("{:x}", number.unsigned_abs()),
            (Some('X'), HeapValue::Int(number)) => format!("{:X}", number.unsigned_abs()),
            (Some('o'), HeapValue::Int(number)) => format!("{:o}", number.unsigned_abs()),
            (_, HeapValue::Int(number)) => format!("{:b}", number.unsigned_abs()),
            _ => plain.to_owned(),
        })
    }

    fn number(&self, value: HeapValue, plain: &str) -> Result<String, &'static str> {
        let (sign, plain) = plain.split_at(usize::from(plain.starts_with('-')));
        let sign = if sign.is_empty() && self.has_plus { "+" } else { sign };
        let digits = self.digits(value, plain)?;
        let whole_end = digits.find(|next: char| self.has_commas && !next.is_ascii_digit());
        let (whole, rest) = digits.split_at(whole_end.unwrap_or(digits.len()));
        // Zeros go between the sign and the digits, and are grouped with them.
        let has_zeros = self.has_zeros && self.align.is_none();
        let least = if has_zeros { self.width.saturating_sub(sign.len() + rest.len()) } else { 0 };
        let (mut whole, mut backwards) = (whole.chars().rev().peekable(), String::new());
        while whole.peek().is_some() || backwards.len() < least {
            backwards.extend((self.has_commas && backwards.len() % 4 == 3).then_some(','));
            backwards.push(whole.next().unwrap_or('0'));
        }
        Ok(sign.chars().chain(backwards.chars().rev()).chain(rest.chars()).collect())
    }

    fn apply(&self, value: HeapValue, plain: &str) -> Result<String, &'static str> {
        let is_number = matches!(value, HeapValue::Int(_) | HeapValue::Float(_)) && self.kind != Some('s');
        let text = if is_number {
            self.number(value, plain)?
        } else if self.has_plus || self.has_commas || self.kind.is_some_and(|kind| kind != 's') {
            return Err("is for a number, but is given another value; convert text with `to_int` or `to_float`");
        } else {
            plain.chars().take(self.precision.unwrap_or(usize::MAX)).collect()
        };
        let lacking = self.width.saturating_sub(text.chars().count());
        let before = match self.align {
            Some('^') => lacking / 2,
            Some('>') => lacking,
            None if is_number => lacking,
            _ => 0,
        };
        let fill = self.fill.unwrap_or(if self.has_zeros { '0' } else { ' ' }).to_string();
        Ok([fill.repeat(before), text, fill.repeat(lacking - before)].concat())
    }
}

/// Where each value goes. Specs are text if the `{}` alone take all the values, as in a template that writes a template.
fn places(template: &str, values: usize) -> impl Iterator<Item = (Range<usize>, Option<Spec>)> {
    let (has_specs, mut end) = (template.matches("{}").count() != values, 0);
    template.match_indices('{').filter_map(move |(start, _)| {
        let rest = Some(&template[start..]).filter(|_| start >= end)?;
        let (spec, length) = match rest.starts_with("{}") {
            true => (None, 2),
            false => Spec::read(rest).filter(|_| has_specs).map(|(spec, length)| (Some(spec), length))?,
        };
        end = start + length;
        Some((start..end, spec))
    })
}

#[cold]
fn misfit(message: &str) -> Stop {
    Problem::new(Code::E050, HERE, format!("`format` {message}")).help(SPEC_HELP).into()
}

fn formatted(eval: &mut Evaluator<'_>, spec: &Spec, value: HeapValue, position: usize) -> MayWait<HeapValue> {
    let HeapValue::Str(plain) = eval.join_as_text(&[value], None)? else { return Ok(value) };
    let length = spec.width.saturating_add(plain.len as usize);
    eval.machine.reserve(length.saturating_mul(12))?;
    let decimals = as_float(value).filter(|_| matches!(spec.kind, Some('f' | 'e' | '%'))).map_or(0, steps_to_expand);
    eval.machine.spend(length.saturating_add(60 + decimals))?;
    let text = spec.apply(value, &eval.machine.heap[plain]);
    eval.new_string(&text.map_err(|why| misfit(&format!("cannot write value {}: its spec {why}", position + 1)))?)
}

pub(super) fn format(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (template, values) = (eval.scanned(args, 0)?, &args.values[1..]);
    let text = &eval.machine.heap[template];
    let mut all = places(text, values.len());
    let found: Vec<_> = all.by_ref().take(values.len()).collect();
    let total = found.len() + all.count();
    eval.machine.budget.charge(20 + memchr::memchr_iter(b'{', text.as_bytes()).count() * 8);
    if total != values.len() {
        let (places, values) = (count(total, "place"), count(values.len(), "value"));
        return Err(misfit(&format!("has {places} in its template, but is given {values}")));
    }
    let (mut parts, mut at) = (Vec::with_capacity(total * 2 + 1), 0);
    for (position, ((place, spec), &value)) in found.into_iter().zip(values).enumerate() {
        let value = spec.map_or(Ok(value), |spec| formatted(eval, &spec, value, position))?;
        parts.extend([part(template, at..place.start), value]);
        at = place.end;
    }
    parts.push(part(template, at..template.len as usize));
    eval.join_as_text(&parts, None)
}
