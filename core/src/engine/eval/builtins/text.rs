//! Functions on strings. A result that is part of an argument shares its bytes.

use std::ops::Range;

use super::Args;
use super::replacement::{Piece, pieces};
use crate::base::text::Str;
use crate::data::heap::HeapValue;
use crate::engine::eval::Evaluator;
use crate::engine::{MayWait, Slip};

pub(super) fn part(whole: Str, bytes: Range<usize>) -> HeapValue {
    HeapValue::Str(Str { start: whole.start + bytes.start as u32, len: bytes.len() as u32 })
}

fn recased(eval: &mut Evaluator<'_>, args: &Args<'_>, change: fn(&str) -> String) -> MayWait<HeapValue> {
    let text = args.text(0)?;
    // A character's other case can be three times as long.
    eval.machine.reserve((text.len as usize).saturating_mul(3))?;
    eval.machine.spend(if eval.machine.heap[text].is_ascii() { 0 } else { text.len as usize * 2 })?;
    eval.new_string(&change(&eval.machine.heap[text]))
}

pub(super) fn upper(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    recased(eval, args, str::to_uppercase)
}

pub(super) fn lower(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    recased(eval, args, str::to_lowercase)
}

pub(super) fn trim(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let whole = args.text(0)?;
    let text = &eval.machine.heap[whole];
    let (start, kept) = (text.len() - text.trim_start().len(), text.trim().len());
    eval.machine.spend(whole.len as usize - kept)?;
    Ok(part(whole, start..start + kept))
}

pub(super) fn trim_prefix(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (text, prefix) = (args.text(0)?, eval.scanned(args, 1)?);
    let start = if eval.machine.heap[text].starts_with(&eval.machine.heap[prefix]) { prefix.len } else { 0 };
    Ok(part(text, start as usize..text.len as usize))
}

pub(super) fn trim_suffix(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (text, suffix) = (args.text(0)?, eval.scanned(args, 1)?);
    Ok(part(
        text,
        0..eval.machine.heap[text].strip_suffix(&eval.machine.heap[suffix]).map_or(text.len as usize, str::len),
    ))
}

pub(super) fn starts_with(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (text, prefix) = (args.text(0)?, eval.scanned(args, 1)?);
    Ok(HeapValue::Bool(eval.machine.heap[text].starts_with(&eval.machine.heap[prefix])))
}

pub(super) fn ends_with(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (text, suffix) = (args.text(0)?, eval.scanned(args, 1)?);
    Ok(HeapValue::Bool(eval.machine.heap[text].ends_with(&eval.machine.heap[suffix])))
}

/// How often `wanted` is in `text`, with the search paid for.
fn occurrences(eval: &mut Evaluator<'_>, text: Str, wanted: Str) -> MayWait<usize> {
    eval.machine.spend((text.len as usize + wanted.len as usize) / 2)?;
    let found = eval.machine.heap[text].matches(&eval.machine.heap[wanted]).count();
    eval.machine.spend(found.saturating_mul(4)).map(|()| found)
}

pub(super) fn replace(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (text, from, to) = (args.text(0)?, args.text(1)?, args.text(2)?);
    let added = occurrences(eval, text, from)?.saturating_mul(to.len as usize);
    eval.machine.reserve(added.saturating_add(text.len as usize).saturating_mul(2))?;
    eval.new_string(&eval.machine.heap[text].replace(&eval.machine.heap[from], &eval.machine.heap[to]))
}

/// Whether the text to split looks like a separator, and the separator like a text that is split by it.
fn looks_swapped(text: &str, separator: &str) -> bool {
    let is_framed = |text: &str| !text.starts_with(char::is_alphanumeric) && !text.ends_with(char::is_alphanumeric);
    let is_in_it = !text.is_empty() && is_framed(text) && separator.contains(text);
    let is_padded = separator.starts_with(' ') && separator.ends_with(' ');
    (is_in_it || matches!(text, "," | ";" | "|" | "\t" | "\n"))
        && separator.contains(char::is_alphanumeric)
        && !is_padded
}

pub(super) fn split(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (first, second) = (args.text(0)?, args.text(1)?);
    let (text, separator) = if args.hints.separator_first { (second, first) } else { (first, second) };
    let parts = occurrences(eval, text, separator)? + 1;
    if parts == 1 && text.len < separator.len && looks_swapped(&eval.machine.heap[text], &eval.machine.heap[separator])
    {
        eval.machine.note_slip(Slip::SwappedSplit);
    }
    eval.machine.reserve_cells(parts)?;
    let (whole, start) = (&eval.machine.heap.texts[text], eval.machine.heap.cells.len());
    if separator.len == 0 {
        eval.machine
            .heap
            .cells
            .extend(whole.char_indices().map(|(at, character)| part(text, at..at + character.len_utf8())));
    } else {
        let mut at = 0;
        for piece in whole.split(&eval.machine.heap.texts[separator]) {
            eval.machine.heap.cells.push(part(text, at..at + piece.len()));
            at += piece.len() + separator.len as usize;
        }
    }
    Ok(HeapValue::List(eval.machine.heap.list_since(start)))
}

pub(super) fn join(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let list_position = usize::from(matches!(args.values, [HeapValue::Str(_), HeapValue::List(_)]));
    let (list, separator) = (args.list(list_position)?, args.text(1 - list_position)?);
    eval.machine.reserve_cells(list.len())?;
    eval.join_as_text(&Vec::from(&eval.machine.heap[list]), Some(separator))
}

pub(super) fn substr(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    if let Some(position) = args.values.iter().rposition(|value| matches!(value, HeapValue::Int(..0))) {
        eval.machine.note_slip(Slip::NegativeSubstr(position));
    }
    let (whole, start) = (args.text(0)?, args.int(1)?.max(0));
    let end = if args.values.len() == 3 { args.int(2)?.max(start) } else { i64::MAX };
    let text = &eval.machine.heap[whole];
    let skip = |text: &str, characters: i64| match usize::try_from(characters) {
        Ok(characters) if characters < text.len() => {
            text.char_indices().nth(characters).map_or(text.len(), |(at, _)| at)
        }
        _ => text.len(),
    };
    let from = skip(text, start);
    let to = from + skip(&text[from..], end - start);
    eval.machine.spend(if end == i64::MAX { from } else { to } / 4)?;
    Ok(part(whole, from..to))
}

pub(super) fn regex_match(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    eval.is_match(args.text(0)?, args.text(1)?).map(HeapValue::Bool)
}

pub(super) fn regex_capture(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (text, mut groups) = (args.text(0)?, Vec::new());
    let pattern = eval.pattern(args.text(1)?)?;
    eval.for_matches(text, &pattern, 1, &mut |_, captures| {
        let group =
            |number| captures.get_group(number).map_or(HeapValue::Null(None), |group| part(text, group.range()));
        groups.extend((1..=pattern.captures).map(group));
        Ok(())
    })?;
    eval.new_list(groups)
}

pub(super) fn regex_find_all(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (text, start) = (args.text(0)?, eval.machine.heap.cells.len());
    let pattern = eval.pattern(args.text(1)?)?;
    eval.for_matches(text, &pattern, usize::MAX, &mut |eval, captures| {
        eval.machine.heap.cells.extend(captures.get_group(0).map(|whole| part(text, whole.range())));
        Ok(())
    })?;
    Ok(HeapValue::List(eval.machine.heap.list_since(start)))
}

pub(super) fn regex_replace(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (text, to) = (args.text(0)?, eval.scanned(args, 2)?);
    let (mut replaced, mut at) = (String::new(), 0);
    let (pattern, references) = (eval.pattern(args.text(1)?)?, eval.machine.heap[to].matches('$').count());
    eval.machine.reserve(references.saturating_mul(size_of::<Piece>()))?;
    let pieces = pieces(&eval.machine.heap[to], &pattern)?;
    eval.for_matches(text, &pattern, usize::MAX, &mut |eval, captures| {
        let matched = captures.get_group(0).map_or(0..0, |whole| whole.range());
        let most = references.saturating_mul(matched.len()).saturating_add(to.len as usize);
        eval.machine.spend_on_bytes(most.saturating_add(pieces.len() * 8))?;
        eval.machine.check_room(most.saturating_add(replaced.len()).saturating_mul(2))?;
        replaced.push_str(&eval.machine.heap[text][at..matched.start]);
        for piece in &pieces {
            let group = piece.group.and_then(|group| captures.get_group(group)).map_or(0..0, |group| group.range());
            replaced.extend([&eval.machine.heap[to][piece.text.clone()], &eval.machine.heap[text][group]]);
        }
        at = matched.end;
        Ok(())
    })?;
    replaced.push_str(&eval.machine.heap[text][at..]);
    eval.new_string(&replaced)
}

pub(super) fn regex_split(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (text, start, mut at) = (args.text(0)?, eval.machine.heap.cells.len(), 0);
    let pattern = eval.pattern(args.text(1)?)?;
    eval.for_matches(text, &pattern, usize::MAX, &mut |eval, captures| {
        let matched = captures.get_group(0).map_or(0..0, |whole| whole.range());
        eval.machine.heap.cells.push(part(text, at..matched.start));
        at = matched.end;
        Ok(())
    })?;
    eval.machine.heap.cells.push(part(text, at..text.len as usize));
    Ok(HeapValue::List(eval.machine.heap.list_since(start)))
}
