//! Functions that lay text out, or make it safe to put into a URL or a command.

use std::fmt::Write;

use super::Args;
use crate::data::heap::HeapValue;
use crate::engine::MayWait;
use crate::engine::eval::Evaluator;

/// An int argument that says how many of something there are.
fn amount(eval: &Evaluator<'_>, args: &Args<'_>, position: usize) -> MayWait<usize> {
    match args.int(position)? {
        ..0 => Err(args.refuse(&format!(
            "needs a count of 0 or more, but is given {}",
            eval.machine.quote(args.values[position])
        ))),
        count => Ok(usize::try_from(count).unwrap_or(usize::MAX)),
    }
}

pub(super) fn indent(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (text, width) = (eval.scanned(args, 0)?, amount(eval, args, 1)?);
    let has_text = |line: &&str| !matches!(*line, "\n" | "\r\n");
    let added = eval.machine.heap[text].split_inclusive('\n').filter(has_text).count().saturating_mul(width);
    eval.machine.reserve(added.saturating_add(text.len as usize).saturating_mul(2))?;
    eval.machine.spend(text.len as usize)?;
    let mut indented = String::with_capacity(added + text.len as usize);
    for line in eval.machine.heap[text].split_inclusive('\n') {
        indented.extend(std::iter::repeat_n(' ', if has_text(&line) { width } else { 0 }));
        indented.push_str(line);
    }
    eval.new_string(&indented)
}

/// The text, and the fill that it lacks to have the width.
fn padding(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<(String, String)> {
    let (text, width) = (eval.scanned(args, 0)?, usize::try_from(args.int(1)?.max(0)).unwrap_or(usize::MAX));
    let fill = if args.values.len() == 3 { Some(args.text(2)?) } else { None };
    if fill.is_some_and(|fill| fill.len == 0) {
        return Err(args.refuse("cannot fill with an empty string"));
    }
    let lacking = width.saturating_sub(eval.machine.heap[text].chars().count());
    eval.machine.reserve(lacking.saturating_mul(4).saturating_add(text.len as usize).saturating_mul(3))?;
    let fill = fill.map_or(" ", |fill| &eval.machine.heap[fill]);
    Ok((eval.machine.heap[text].to_owned(), fill.chars().cycle().take(lacking).collect()))
}

pub(super) fn pad_left(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (text, fill) = padding(eval, args)?;
    eval.new_string(&(fill + &text))
}

pub(super) fn pad_right(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (text, fill) = padding(eval, args)?;
    eval.new_string(&(text + &fill))
}

pub(super) fn repeat(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (text, times) = (args.text(0)?, amount(eval, args, 1)?);
    eval.machine.reserve((text.len as usize).saturating_mul(times).saturating_mul(2))?;
    eval.new_string(&eval.machine.heap[text].repeat(times))
}

/// Keeps only the characters that RFC 3986 calls unreserved, so the result is safe in every part of a URL.
pub(super) fn url_encode(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let text = args.text(0)?;
    eval.machine.reserve((text.len as usize).saturating_mul(6))?;
    eval.machine.spend((text.len as usize).saturating_mul(4))?;
    let mut encoded = String::new();
    for byte in eval.machine.heap[text].bytes() {
        match byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) {
            true => encoded.push(byte as char),
            false => drop(write!(encoded, "%{byte:02X}")),
        }
    }
    eval.new_string(&encoded)
}

/// Always quotes, as a bare word can be a keyword, an alias or an assignment, depending on where it stands.
pub(super) fn shell_quote(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let text = args.text(0)?;
    eval.machine.reserve((text.len as usize).saturating_mul(8))?;
    if eval.machine.heap[text].contains('\0') {
        return Err(args.refuse("is given a NUL character, which no shell word can hold"));
    }
    eval.new_string(&["'", &eval.machine.heap[text].replace('\'', r"'\''"), "'"].concat())
}
