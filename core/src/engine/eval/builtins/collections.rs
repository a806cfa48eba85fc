//! Functions on lists, and those that take any collection.

use super::Args;
use crate::base::text::Sym;
use crate::data::heap::{HeapValue, List};
use crate::engine::eval::Evaluator;
use crate::engine::{Batch, MayWait};

fn names_of(eval: &mut Evaluator<'_>, args: &Args<'_>, wanted: &str) -> MayWait<Vec<Sym>> {
    match (args.values[0], eval.as_block(args.owner, args.values[0])?) {
        (HeapValue::Map(map), _) => Ok(eval.machine.heap.keys(map).to_vec()),
        (_, Some(block)) => Ok(eval.members_of(block)?.iter().map(|member| member.name).collect()),
        _ => Err(args.wrong(0, wanted)),
    }
}

pub(super) fn len(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let length = match args.values[0] {
        HeapValue::List(list) => list.len(),
        HeapValue::Map(map) => map.values.len(),
        HeapValue::Str(text) => {
            eval.machine.spend_on_bytes(text.len as usize / 4).map(|()| eval.machine.heap[text].chars().count())?
        }
        _ => names_of(eval, args, "a list, a map or a string")?.len(),
    };
    Ok(HeapValue::Int(length as i64))
}

pub(super) fn keys(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let names = names_of(eval, args, "a map")?;
    eval.machine.reserve(names.iter().map(|&name| eval.machine.heap[name].len() + 16).sum())?;
    let keys = names.into_iter().map(|name| HeapValue::Str(eval.machine.heap.str_of_name(name))).collect();
    eval.new_list(keys)
}

pub(super) fn values(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    Ok(HeapValue::List(eval.map_argument(args, 0)?.values))
}

pub(super) fn flatten(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    eval.flattened(args.list(0)?)
}

impl Evaluator<'_> {
    pub(in crate::engine::eval) fn flattened(&mut self, outer: List) -> MayWait<HeapValue> {
        self.machine.reserve_cells(outer.len())?;
        let spliced = |cell: usize| {
            if let HeapValue::List(inner) = self.machine.heap.cells[cell] {
                inner
            } else {
                List { start: cell as u32, len: 1 }
            }
        };
        let lists: Vec<List> = outer.range().map(spliced).collect();
        self.concatenate(&lists)
    }
}

/// The result shares the cells or bytes of the argument.
pub(super) fn slice(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (from, to) = (args.int(1)?, if args.values.len() == 3 { args.int(2)? } else { i64::MAX });
    match args.values[0] {
        HeapValue::List(list) => {
            let length = i64::from(list.len);
            let [from, to] = [from, to].map(|at| if at < 0 { (length + at).max(0) } else { at.min(length) } as u32);
            Ok(HeapValue::List(if from < to {
                List { start: list.start + from, len: to - from }
            } else {
                List::default()
            }))
        }
        HeapValue::Str(whole) => {
            let [(from, first_scan), (to, second_scan)] =
                [from, to].map(|at| byte_offset(&eval.machine.heap[whole], at));
            eval.machine.spend((first_scan + second_scan) / 2)?;
            Ok(super::text::part(whole, from..to.max(from)))
        }
        _ => Err(args.wrong(0, "a list or a string")),
    }
}

/// Where the character at `position` starts, counted from the end if it is negative, and the bytes read to find out.
fn byte_offset(text: &str, position: i64) -> (usize, usize) {
    let mut starts = text.char_indices().map(|(at, _)| at);
    match usize::try_from(position.unsigned_abs()).ok().filter(|&count| count < text.len()) {
        None => (if position < 0 { 0 } else { text.len() }, 0),
        Some(count) if position < 0 => starts.nth_back(count - 1).map_or((0, text.len()), |at| (at, text.len() - at)),
        Some(count) => starts.nth(count).map_or((text.len(), text.len()), |at| (at, at)),
    }
}

pub(super) fn concat(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let lists = (0..args.values.len()).map(|position| args.list(position)).collect::<MayWait<Vec<_>>>()?;
    eval.concatenate(&lists)
}

fn without_repeats(eval: &mut Evaluator<'_>, list: List) -> MayWait<HeapValue> {
    let firsts = eval.first_equals(list)?;
    eval.machine.reserve_cells(list.len())?;
    let start = eval.machine.heap.cells.len();
    for (position, _) in firsts.into_iter().enumerate().filter(|&(position, first)| position == first as usize) {
        eval.machine.heap.cells.push(eval.machine.heap[list][position]);
    }
    Ok(HeapValue::List(eval.machine.heap.list_since(start)))
}

pub(super) fn distinct(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    without_repeats(eval, args.list(0)?)
}

pub(super) fn set(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let list = if let &[HeapValue::List(only)] = args.values {
        only
    } else {
        eval.machine.heap.list(args.values.iter().copied())
    };
    without_repeats(eval, list)
}

pub(super) fn sort(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    eval.sorted(args.name, args.list(0)?, args.list(0)?)
}

pub(super) fn reverse(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let list = args.list(0)?;
    eval.machine.reserve_cells(list.len())?;
    let copy = eval.machine.heap.copy_list(list);
    eval.machine.heap.cells[copy.range()].reverse();
    Ok(HeapValue::List(copy))
}

fn position_of(eval: &mut Evaluator<'_>, args: &Args<'_>, wanted: &str) -> MayWait<Option<usize>> {
    match args.values[0] {
        HeapValue::Str(text) => {
            let part = args.text(1)?;
            eval.machine.spend((text.len as usize + part.len as usize) / 4)?;
            let text = &eval.machine.heap[text];
            Ok(text.find(&eval.machine.heap[part]).map(|at| text[..at].chars().count()))
        }
        HeapValue::List(list) => {
            for position in eval.positions_to_search(list, None, args.values[1]) {
                eval.machine.spend(1)?;
                if eval.equal(eval.machine.heap[list][position], args.values[1])? {
                    eval.machine.withdraw_slip();
                    return Ok(Some(position));
                }
            }
            Ok(None)
        }
        _ => Err(args.wrong(0, wanted)),
    }
}

pub(super) fn contains(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    match args.values[0] {
        HeapValue::Map(_) | HeapValue::Block(_) => super::document::has(eval, args),
        _ => Ok(HeapValue::Bool(position_of(eval, args, "a list, a string or a map")?.is_some())),
    }
}

pub(super) fn index_of(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    Ok(HeapValue::Int(position_of(eval, args, "a list or a string")?.map_or(-1, |position| position as i64)))
}

pub(super) fn range(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (from, to) = (args.int(0)?, args.int(1)?);
    let step = if args.values.len() == 3 { args.int(2)? } else { 1 };
    if step == 0 {
        return Err(args.refuse("cannot have a step of 0"));
    }
    let count = if (step > 0) == (to > from) { to.abs_diff(from).div_ceil(step.unsigned_abs()) } else { 0 };
    let count = usize::try_from(count).unwrap_or(usize::MAX);
    eval.machine.reserve_cells(count)?;
    Ok(HeapValue::List(
        eval.machine
            .heap
            .list((0..count).map(|position| HeapValue::Int(from.wrapping_add(step.wrapping_mul(position as i64))))),
    ))
}

pub(super) fn zip(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (left, right) = (args.list(0)?, args.list(1)?);
    let (count, first) = (left.len.min(right.len), eval.machine.heap.cells.len() as u32);
    eval.machine.reserve_cells((count as usize).saturating_mul(3))?;
    for (left, right) in left.range().zip(right.range()) {
        eval.machine.heap.cells.extend([eval.machine.heap.cells[left], eval.machine.heap.cells[right]]);
    }
    Ok(HeapValue::List(
        eval.machine.heap.list((0..count).map(|pair| HeapValue::List(List { start: first + pair * 2, len: 2 }))),
    ))
}

pub(super) fn merge(eval: &mut Evaluator<'_>, args: &Args<'_>) -> MayWait<HeapValue> {
    let (mut batch, mut maps) = (Batch::default(), Vec::new());
    for position in 0..args.values.len() {
        maps.extend(batch.take(eval.map_argument(args, position))?);
    }
    batch.finish()?;
    let merge = if args.hints.updates_total { Evaluator::merge_into_total } else { Evaluator::merge };
    maps[1..].iter().try_fold(maps[0], |merged, &changes| merge(eval, merged, changes)).map(HeapValue::Map)
}
