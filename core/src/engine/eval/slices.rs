//! Takes a long `range` through `map` and `filter` in slices, where all that is wanted of it is a total.
//!
//! The code of the whole chain runs once for each slice. Below its operands, the stack holds a [`Rest`].

use super::Evaluator;
use super::vm::Cursor;
use crate::data::heap::{HeapValue, List, Mark};
use crate::engine::MayWait;

/// The cells of so many fit the processor's cache.
const SLICE_LENGTH: i64 = 4096;

/// The function that ends a chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    Reduce,
    Sum,
    /// Also `len`.
    Count,
}

/// Where an instruction stands in a chain.
#[derive(Clone, Copy, Debug)]
pub enum Moment {
    BeforeRange,
    BeforeFold(Fold),
    AfterFold(Fold),
}

/// What is left of the range, and what has come of the earlier slices.
#[derive(Clone, Copy)]
struct Rest {
    from: i64,
    to: i64,
    step: i64,
    /// What a slice makes above this is garbage, unless the total holds it.
    mark: Mark,
    /// It is [`HeapValue::Error`] during the first slice.
    total: HeapValue,
}

const SLOTS: usize = 5;

impl Rest {
    fn slots(self) -> [HeapValue; SLOTS] {
        let [from, to, step, mark] = [self.from, self.to, self.step, self.mark.to_int()].map(HeapValue::Int);
        [from, to, step, mark, self.total]
    }

    fn of(slots: &[HeapValue]) -> Self {
        use HeapValue::Int;
        let [Int(from), Int(to), Int(step), Int(mark), total, ..] = *slots else { unreachable!("a chain is running") };
        Self { from, to, step, mark: Mark::from_int(mark), total }
    }
}

impl Evaluator<'_> {
    /// `start` is the position of the instruction before the `range`, which has so many `arguments`.
    #[inline(never)]
    pub(super) fn run_in_slices(
        &mut self,
        moment: Moment,
        start: u32,
        arguments: usize,
        cursor: &mut Cursor,
    ) -> MayWait<()> {
        let (fold, operands) = match moment {
            Moment::BeforeRange => {
                self.begin_slices(arguments);
                return Ok(());
            }
            Moment::BeforeFold(Fold::Reduce) => {
                self.pass_total_to_reduce();
                return Ok(());
            }
            Moment::BeforeFold(fold) | Moment::AfterFold(fold) => (fold, self.machine.stacks.top(SLOTS + 1)),
        };
        let (rest, result) = (Rest::of(operands), operands[SLOTS]);
        let total = match (moment, rest.total, result) {
            (Moment::BeforeFold(_), _, HeapValue::List(slice)) => {
                let numbers = self.after_total(rest.total, slice)?;
                self.machine.stacks.replace_top(1, HeapValue::List(numbers));
                // A sum may leave the range of ints and come back, so such numbers are kept for one call on all.
                if rest.from == rest.to || self.has_sum_in_range(numbers) {
                    return Ok(());
                }
                HeapValue::List(numbers)
            }
            (Moment::BeforeFold(_), ..) => return Ok(()),
            (_, HeapValue::Int(earlier), HeapValue::Int(more)) if fold == Fold::Count => HeapValue::Int(earlier + more),
            _ => result,
        };
        self.machine.stacks.replace_top(SLOTS + 1, total);
        if rest.from != rest.to && !total.is_error() {
            self.machine.stacks.pop();
            self.push_slice(Rest { total, ..rest }, arguments);
            cursor.next = start + 1;
        }
        Ok(())
    }

    fn begin_slices(&mut self, arguments: usize) {
        use HeapValue::Int;
        let (mark, first) = (self.machine.heap.mark(), self.machine.stacks.values.len() - arguments);
        let (from, to, step) = match *self.machine.stacks.top(arguments) {
            [Int(from), Int(to)] => (from, to, 1),
            [Int(from), Int(to), Int(step)] => (from, to, step),
            _ => (0, 0, 0),
        };
        let rest = Rest { from, to, step, mark, total: HeapValue::Error };
        let count = to.abs_diff(from).checked_div(step.unsigned_abs());
        // What `range` refuses, it refuses here too.
        if count.is_some_and(|count| count < self.machine.room() / size_of::<HeapValue>() as u64) {
            self.machine.stacks.values.truncate(first);
            self.push_slice(rest, arguments);
        } else {
            self.machine.stacks.values.extend_from_slice(&Rest { to: from, ..rest }.slots());
            self.machine.stacks.values[first..].rotate_left(arguments);
        }
    }

    /// Pushes what is left after the next slice, and the arguments of `range` for that slice.
    fn push_slice(&mut self, rest: Rest, arguments: usize) {
        let Rest { from, to, step, mark, total } = rest;
        let end = step.checked_mul(SLICE_LENGTH).and_then(|length| from.checked_add(length));
        // A total that grows is extended in place only within one call.
        let end = end.filter(|&end| if step > 0 { end < to } else { end > to } && !total.holds_storage()).unwrap_or(to);
        if !total.holds_storage() {
            self.machine.heap.release(mark);
        }
        self.machine.stacks.values.extend_from_slice(&Rest { from: end, ..rest }.slots());
        self.machine.stacks.values.extend_from_slice(&[from, end, step].map(HeapValue::Int)[..arguments]);
    }

    /// Makes the total the start. That goes last, where it may be a function too.
    fn pass_total_to_reduce(&mut self) {
        let total = Rest::of(self.machine.stacks.top(SLOTS + 3)).total;
        if let ([.., first, second], false) = (&mut self.machine.stacks.values[..], total.is_error()) {
            (*first, *second) = (if first.is_function() { *first } else { *second }, total);
        }
    }

    fn after_total(&mut self, total: HeapValue, slice: List) -> MayWait<List> {
        let earlier = match total {
            HeapValue::Error => return Ok(slice),
            HeapValue::List(numbers) => numbers,
            _ => self.machine.heap.list([total]),
        };
        self.machine.reserve_cells(earlier.len() + slice.len())?;
        let (start, heap) = (self.machine.heap.cells.len(), &mut self.machine.heap);
        [earlier, slice].into_iter().for_each(|list| heap.cells.extend_from_within(list.range()));
        Ok(heap.list_since(start))
    }

    fn has_sum_in_range(&self, numbers: List) -> bool {
        let ints = self.machine.heap[numbers].iter().map(|number| match *number {
            HeapValue::Int(number) => i128::from(number),
            _ => 0,
        });
        i64::try_from(ints.sum::<i128>()).is_ok()
    }
}
