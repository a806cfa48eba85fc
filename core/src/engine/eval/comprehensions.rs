//! Runs the instructions that build a list or map with `for`, `if` and `...`.

use indexmap::IndexMap;

use super::Evaluator;
use super::bytecode::{Build, LOOP_LOCALS};
use super::vm::Cursor;
use crate::base::IS_BUILT_FOR_SIZE;
use crate::base::diagnostic::Code;
use crate::base::few::Few;
use crate::base::text::Sym;
use crate::data::heap::{BlockId, HeapValue, List, MapRef, Mark};
use crate::engine::expand::list_of_loop;
use crate::engine::{MayWait, Stop, fault};
use crate::syntax::Collection;

/// A key that is written out waits on the stack as an identifier, with the position of its instruction in place of a
/// block. That tells it from a spread map, and gives its place if it is written twice.
fn written_key(name: Sym, instruction: u32) -> HeapValue {
    HeapValue::Identifier(name, BlockId(instruction))
}

impl Evaluator<'_> {
    #[inline(never)]
    pub(super) fn build(&mut self, step: Build, cursor: &Cursor, floor: usize) -> MayWait<()> {
        match step {
            Build::Begin => self.machine.stacks.locals.push(HeapValue::Int(self.machine.stacks.values.len() as i64)),
            Build::StartLoop | Build::StartSearch(_) => {
                let list = self.machine.stacks.pop();
                // A list that has failed stays behind, and makes the comprehension fail.
                self.machine.stacks.values.extend(list.is_error().then_some(list));
                let (heap, stack) = (self.machine.heap.mark().to_int(), self.machine.stacks.values.len() as i64);
                let locals: [HeapValue; LOOP_LOCALS] =
                    [list, HeapValue::Int(heap), HeapValue::Int(stack), HeapValue::Null(None), HeapValue::Int(-1)];
                self.machine.stacks.locals.extend(locals);
                if let Build::StartSearch(site) = step {
                    self.start_loop_search(site, cursor);
                }
            }
            Build::Unpack => {
                if let HeapValue::List(list) = self.machine.stacks.peek(0) {
                    self.machine.reserve_cells(list.len())?;
                    self.machine.stacks.pop();
                    self.machine.stacks.values.extend_from_slice(&self.machine.heap[list]);
                }
            }
            Build::End(_) => {
                let Some(HeapValue::Int(height)) = self.machine.stacks.locals.pop() else {
                    unreachable!("`Begin` came first")
                };
                self.operate_last(self.machine.stacks.values.len() - height as usize, cursor, floor)?;
            }
            Build::Join | Build::JoinTotal => self.operate_last(2, cursor, floor)?,
            Build::LoopList | Build::Spread(_) | Build::Key => self.operate_last(1, cursor, floor)?,
        }
        Ok(())
    }

    /// The value that a step leaves in place of its `operands`, none of which has failed.
    pub(super) fn built_value(&mut self, step: Build, operands: usize, cursor: &Cursor) -> MayWait<HeapValue> {
        match (step, self.machine.stacks.top(operands)) {
            (Build::LoopList, &[header]) => self.machine.count_iterations(list_of_loop(header)?.len).map(|()| header),
            (Build::Spread(Collection::List), &[value]) => match value {
                HeapValue::List(_) => Ok(value),
                HeapValue::Null(_) => Ok(HeapValue::List(List::default())),
                _ => Err(cannot_spread(value, "a list")),
            },
            (Build::Spread(Collection::Map), &[value]) => match (value, self.as_block(cursor.owner, value)?) {
                (HeapValue::Map(_), _) => Ok(value),
                (HeapValue::Null(_), _) => Ok(HeapValue::Map(self.machine.heap.map(&[], []))),
                (_, Some(block)) => self.block_as_map(block).map(HeapValue::Map),
                _ => Err(cannot_spread(value, "a map or a block")),
            },
            (Build::Key, &[key]) => Ok(written_key(self.key_of(key)?, cursor.next - 1)),
            (Build::Join, &[HeapValue::List(left), HeapValue::List(right)]) => {
                self.join_lists(left, right).map(HeapValue::List)
            }
            (Build::Join, &[HeapValue::Map(left), HeapValue::Map(right)]) => {
                self.merge(left, right).map(HeapValue::Map)
            }
            (Build::JoinTotal, &[HeapValue::Map(total), HeapValue::Map(changes)]) => {
                self.merge_into_total(total, changes).map(HeapValue::Map)
            }
            (Build::End(Collection::List), _) => {
                self.machine.reserve_cells(operands)?;
                Ok(HeapValue::List(self.machine.heap.list(self.machine.stacks.top(operands).iter().copied())))
            }
            (Build::End(Collection::Map), _) => self.collect_map(operands),
            _ => unreachable!("`build` runs the other steps"),
        }
    }

    /// Ends one turn of a loop and starts the next, or leaves the loop for the instruction at `end`.
    #[inline(always)]
    pub(super) fn next_turn(&mut self, end: u32, cursor: &mut Cursor) -> MayWait<()> {
        let first = self.machine.stacks.locals.len() - LOOP_LOCALS;
        if let [HeapValue::List(list), HeapValue::Int(heap), HeapValue::Int(stack), element, HeapValue::Int(index)] =
            &mut self.machine.stacks.locals[first..]
        {
            let added = &self.machine.stacks.values[*stack as usize..];
            *index += 1;
            if *index < i64::from(list.len) && !added.iter().any(|value| value.is_error()) {
                if added.iter().any(|value| value.holds_storage()) {
                    *heap = self.machine.heap.mark().to_int();
                } else {
                    self.machine.heap.release(Mark::from_int(*heap));
                }
                let steps = (end - cursor.next) as usize + added.len();
                (*stack, *element) =
                    (self.machine.stacks.values.len() as i64, self.machine.heap[*list][*index as usize]);
                return self.machine.spend(steps);
            }
        }
        self.machine.stacks.locals.truncate(first);
        cursor.next = end;
        Ok(())
    }

    fn collect_map(&mut self, operands: usize) -> MayWait<HeapValue> {
        self.machine.reserve_cells(operands.saturating_mul(3))?;
        if let Some(map) = self.small_map(operands) {
            return Ok(HeapValue::Map(map));
        }
        // With each value goes the instruction that wrote its key, if one has.
        let mut entries = IndexMap::<Sym, (HeapValue, Option<u32>), foldhash::fast::RandomState>::default();
        entries.reserve(operands / 2);
        let mut position = self.machine.stacks.values.len() - operands;
        while let Some(&next) = self.machine.stacks.values.get(position) {
            position += 1;
            match next {
                HeapValue::Identifier(key, BlockId(instruction)) => {
                    let earlier = entries.insert(key, (self.machine.stacks.values[position], Some(instruction)));
                    if let Some((_, Some(first))) = earlier {
                        let spans = &self.machine.code.spans;
                        return Err(self.repeated_key(key, spans[first as usize], spans[instruction as usize]));
                    }
                    position += 1;
                }
                HeapValue::Map(map) => {
                    self.machine.reserve_cells(map.values.len() * 3)?;
                    for (&key, &value) in self.machine.heap.keys(map).iter().zip(&self.machine.heap[map.values]) {
                        entries.entry(key).or_insert((value, None)).0 = value;
                    }
                }
                _ => unreachable!("a map's pieces leave keys, values and maps"),
            }
        }
        let keys: Vec<Sym> = entries.keys().copied().collect();
        Ok(HeapValue::Map(self.machine.heap.map(&keys, entries.into_values().map(|(value, _)| value))))
    }

    /// The quick way, for a few keys that are all written out and all differ.
    fn small_map(&mut self, operands: usize) -> Option<MapRef> {
        const MOST_KEYS: usize = 8;
        let entries =
            Some(self.machine.stacks.top(operands)).filter(|all| all.len() <= MOST_KEYS * 2 && !IS_BUILT_FOR_SIZE)?;
        let mut keys = Few::<Sym, MOST_KEYS>::new();
        for entry in entries.chunks(2) {
            match *entry {
                [HeapValue::Identifier(key, _), _] if !keys.contains(&key) => keys.push(key),
                _ => return None,
            }
        }
        Some(self.machine.heap.map(&keys, entries.iter().skip(1).step_by(2).copied()))
    }
}

#[cold]
pub fn cannot_spread(value: HeapValue, wanted: &str) -> Stop {
    fault(Code::E050, format!("here `...` needs {wanted}, but this is {}", value.a_type()))
}
