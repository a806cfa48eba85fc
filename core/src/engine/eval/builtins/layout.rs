//! Functions that lay text out, or make it safe to put into a URL or a command.

use std::fmt::Write;

use super::Args;
use crate::data::heap::HeapValue;
use crate::engine::{Machine, MayWait};

/// An int argument that says how many of something there are.
fn amount(machine: &Machine<'_>, args: &Args<'_>, position: usize) -> MayWait<usize> {
    match args.int(position)? {
        ..0 => {
            Err(args
                .refuse(&format!("needs a count of 0 or more, but is given {}", machine.quote(args.values[position]))))
        }
        count => Ok(usize::try_from(count).unwrap_or(usize::MAX)),
    }
}

pub(super) fn indent(machine: &mut Machine<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (text, width) = (machine.scanned(args, 0)?, amount(machine, args, 1)?);
    let has_text = |line: &&str| !matches!(*line, "\n" | "\r\n");
    let added = machine.heap[text].split_inclusive('\n').filter(has_text).count().saturating_mul(width);
    machine.reserve(added.saturating_add(text.len as usize).saturating_mul(2))?;
    machine.spend(text.len as usize)?;
    let mut indented = String::with_capacity(added + text.len as usize);
    for line in machine.heap[text].split_inclusive('\n') {
        indented.extend(std::iter::repeat_n(' ', if has_text(&line) { width } else { 0 }));
        indented.push_str(line);
    }
    machine.new_string(&indented)
}

/// The text, and the fill that it lacks to have the width.
fn padding(machine: &mut Machine<'_>, args: &Args<'_>) -> MayWait<(String, String)> {
    let (text, width) = (machine.scanned(args, 0)?, usize::try_from(args.int(1)?.max(0)).unwrap_or(usize::MAX));
    let fill = if args.values.len() == 3 { Some(args.text(2)?) } else { None };
    if fill.is_some_and(|fill| fill.len == 0) {
        return Err(args.refuse("cannot fill with an empty string"));
    }
    let lacking = width.saturating_sub(machine.heap[text].chars().count());
    machine.reserve(lacking.saturating_mul(4).saturating_add(text.len as usize).saturating_mul(3))?;
    let fill = fill.map_or(" ", |fill| &machine.heap[fill]);
    Ok((machine.heap[text].to_owned(), fill.chars().cycle().take(lacking).collect()))
}

pub(super) fn pad_left(machine: &mut Machine<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (text, fill) = padding(machine, args)?;
    machine.new_string(&(fill + &text))
}

pub(super) fn pad_right(machine: &mut Machine<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (text, fill) = padding(machine, args)?;
    machine.new_string(&(text + &fill))
}

pub(super) fn repeat(machine: &mut Machine<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (text, times) = (args.text(0)?, amount(machine, args, 1)?);
    machine.reserve((text.len as usize).saturating_mul(times).saturating_mul(2))?;
    machine.new_string(&machine.heap[text].repeat(times))
}

/// Keeps only the characters that RFC 3986 calls unreserved, so the result is safe in every part of a URL.
pub(super) fn url_encode(machine: &mut Machine<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let text = args.text(0)?;
    machine.reserve((text.len as usize).saturating_mul(6))?;
    machine.spend((text.len as usize).saturating_mul(4))?;
    let mut encoded = String::new();
    for byte in machine.heap[text].bytes() {
        match byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) {
            true => encoded.push(byte as char),
            false => drop(write!(encoded, "%{byte:02X}")),
        }
    }
    machine.new_string(&encoded)
}

/// Always quotes, as a bare word can be a keyword, an alias or an assignment, depending on where it stands.
pub(super) fn shell_quote(machine: &mut Machine<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let text = args.text(0)?;
    machine.reserve((text.len as usize).saturating_mul(8))?;
    if machine.heap[text].contains('\0') {
        return Err(args.refuse("is given a NUL character, which no shell word can hold"));
    }
    machine.new_string(&["'", &machine.heap[text].replace('\'', r"'\''"), "'"].concat())
}
