//! The loop behind `map`, `filter` and the other functions that call a function for each element.

use super::Evaluator;
use super::builtins::Args;
use super::bytecode::{CallHints, ITERATE};
use super::shortcuts::Key;
use super::vm::{Cursor, Stacks};
use crate::base::diagnostic::Code;
use crate::base::limits::MAX_NESTING;
use crate::data::heap::{HeapValue, List, MapRef, Mark};
use crate::engine::{MayWait, Stop, fault, too_deep};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Map,
    Filter,
    Every,
    Some,
    Count,
    Reduce,
    SortBy,
    FlatMap,
    MapValues,
    GroupBy,
    IndexBy,
    RemoveRows,
    UpdateRows,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Iteration {
    mode: Mode,
    name: &'static str,
    function: HeapValue,
    /// The function's code, if it is a lambda that takes what the loop gives.
    lambda: Option<super::bytecode::Lambda>,
    /// For the modes that give a list, a copy that the results overwrite.
    list: List,
    /// The elements handed out so far.
    taken: u32,
    /// The elements kept, or counted.
    kept: u32,
    /// The total of `reduce`, the changes of `update_rows`, or else the list or map that was given.
    carried: HeapValue,
    /// What a call makes above this is garbage, unless its result is kept.
    mark: Mark,
    /// The mode that was asked for, if the loop has an index. Then it only counts for `filter`, and needs no copy.
    searching: Option<Mode>,
    /// Up to this many elements, a lambda may be repeated in its frame.
    repeats: u32,
    /// The cells of the total of a `reduce`, if nothing else holds them.
    pub owned_total: List,
    /// What to remember the result under, and the count of steps at the start.
    remembering: Option<(Key, u64)>,
}

impl Stacks {
    /// The loop that has called the running lambda, if one has.
    #[inline(always)]
    fn calling_iteration(&mut self) -> Option<&mut Iteration> {
        let is_called_by_loop = matches!(self.callers.last(), Some(Cursor { next: ITERATE, .. }));
        self.iterations.last_mut().filter(|iteration| is_called_by_loop && iteration.lambda.is_some())
    }

    pub(super) fn owned_total(&mut self) -> Option<&mut List> {
        self.calling_iteration()
            .filter(|iteration| iteration.mode == Mode::Reduce)
            .map(|iteration| &mut iteration.owned_total)
    }
}

impl Evaluator<'_> {
    pub(super) fn start_iteration(
        &mut self,
        mode: Mode,
        args: &Args<'_>,
        key: Option<Key>,
        cursor: &mut Cursor,
    ) -> MayWait<()> {
        let remembering = key.filter(|_| args.values.len() == 2).map(|key| (key, self.machine.budget.steps()));
        let map = if mode == Mode::MapValues { Some(self.map_argument(args, 0)?) } else { None };
        let mut list = map.map_or_else(|| args.list(0), |map| Ok(map.values))?;
        let is_start_first = mode == Mode::Reduce && !args.values[1].is_function();
        let function = args.function(if is_start_first { 2 } else { 1 })?;
        let carried = match mode {
            Mode::Reduce => args.values[if is_start_first { 1 } else { 2 }],
            Mode::UpdateRows => HeapValue::Map(self.map_argument(args, 2)?),
            _ => map.map_or(HeapValue::List(list), HeapValue::Map),
        };
        if cursor.depth as usize >= MAX_NESTING {
            return Err(too_deep("function calls"));
        }
        let overwrites = matches!(mode, Mode::Map | Mode::FlatMap | Mode::Filter | Mode::RemoveRows | Mode::UpdateRows);
        let needs_copy = matches!(mode, Mode::SortBy | Mode::GroupBy | Mode::IndexBy | Mode::MapValues);
        let lambda = if let HeapValue::Closure { lambda, .. } = function {
            Some(self.machine.code.lambdas[lambda as usize])
        } else {
            None
        };
        let lambda = lambda.filter(|code| code.params == 1 + u32::from(mode == Mode::Reduce));
        let owns_list = args.hints.owns_list && !self.is_remembered(list);
        let is_search = matches!(mode, Mode::Filter | Mode::Count | Mode::Some | Mode::Every)
            && !owns_list
            && lambda.and_then(|code| self.search_with(code.search?, function, list)).is_some();
        if needs_copy || (overwrites && !owns_list && !is_search) {
            self.machine.reserve_cells(list.len())?;
            list = self.machine.heap.copy_list(list);
        }
        self.machine.stacks.values.truncate(self.machine.stacks.values.len() - args.values.len() - 1);
        self.machine.stacks.iterations.push(Iteration {
            mode: if is_search && mode == Mode::Filter { Mode::Count } else { mode },
            name: args.name,
            function,
            lambda,
            list,
            taken: 0,
            kept: 0,
            carried,
            mark: self.machine.heap.mark(),
            searching: is_search.then_some(mode),
            repeats: if is_search { 0 } else { list.len },
            owned_total: List::default(),
            remembering: remembering.filter(|_| !owns_list),
        });
        self.machine.stacks.callers.push(*cursor);
        // A lambda counts itself, but a built-in that is called in turn does not.
        let depth = cursor.depth + u32::from(!matches!(function, HeapValue::Closure { .. }));
        *cursor = Cursor { next: ITERATE, base: self.machine.stacks.locals.len() as u32, depth, ..*cursor };
        Ok(())
    }

    fn search_with(&mut self, site: u32, function: HeapValue, list: List) -> Option<()> {
        let HeapValue::Closure { captures, owner, .. } = function else { return None };
        let captured = |eval: &Self, local: usize| eval.machine.heap.cells[captures as usize + local];
        self.start_search(site, list, (self.machine.stacks.locals.len() as u32, owner), &captured)
    }

    /// Takes the result of the last call, and starts the next one or ends the loop.
    #[inline(never)]
    pub(super) fn iterate(&mut self, cursor: &mut Cursor, floor: usize) -> MayWait<()> {
        let top = self.machine.stacks.iterations.len() - 1;
        if self.machine.stacks.iterations[top].taken > 0 {
            let result = self.machine.stacks.pop();
            if let Some(outcome) = self.take_result(top, result) {
                return self.end_iteration(outcome, cursor, floor);
            }
            if let Iteration { searching: Some(mode), list, taken, .. } = self.machine.stacks.iterations[top] {
                let counts = matches!(result, HeapValue::Bool(true)) && mode != Mode::Every;
                if counts && mode == Mode::Filter {
                    self.machine.stacks.search().kept.push(self.machine.heap[list][taken as usize - 1]);
                }
                self.machine.stacks.iterations[top].taken = self.next_position(!counts);
            }
        }
        let iteration = &mut self.machine.stacks.iterations[top];
        if iteration.taken == iteration.list.len {
            let outcome = self.final_result(self.machine.stacks.iterations[top]);
            return self.end_iteration(outcome, cursor, floor);
        }
        let element = self.machine.heap.cells[(iteration.list.start + iteration.taken) as usize];
        iteration.taken += 1;
        let (function, total) = (iteration.function, (iteration.mode == Mode::Reduce).then_some(iteration.carried));
        if let HeapValue::Closure { lambda, captures, owner } = function
            && iteration.lambda.is_some()
        {
            cursor.next = ITERATE;
            self.enter_lambda(lambda, captures, owner, cursor)?;
            if let Some(total) = total {
                self.machine.stacks.locals.push(total);
            }
            self.machine.stacks.locals.push(element);
        } else {
            self.machine.stacks.values.extend(total.into_iter().chain([element, function]));
        }
        Ok(())
    }

    /// At the end of a lambda that a loop called: if nothing is out of the ordinary, takes its result and starts it
    /// again on the next element, in the frame that it has.
    #[inline(always)]
    pub(super) fn repeat_lambda(&mut self, cursor: &mut Cursor) -> bool {
        let stacks = &mut self.machine.stacks;
        let (Some(Cursor { next: ITERATE, .. }), Some(iteration)) =
            (stacks.callers.last(), stacks.iterations.last_mut())
        else {
            return false;
        };
        let (Some(lambda), Some(result)) = (iteration.lambda, stacks.values.last()) else { return false };
        if iteration.taken >= iteration.repeats || !self.machine.budget.take(lambda.length + 2) {
            return false;
        }
        let cell = (iteration.list.start + iteration.taken) as usize;
        let argument = (cursor.base + lambda.captures) as usize;
        match (iteration.mode, result) {
            (Mode::Map | Mode::SortBy, &HeapValue::Int(number)) => {
                self.machine.heap.cells[cell - 1] = HeapValue::Int(number)
            }
            (Mode::Map | Mode::SortBy, HeapValue::Float(_) | HeapValue::Bool(_)) => {
                self.machine.heap.cells[cell - 1] = *result
            }
            (Mode::Reduce, &HeapValue::Int(number)) => stacks.locals[argument] = HeapValue::Int(number),
            (Mode::Reduce, HeapValue::Float(_) | HeapValue::Bool(_)) => stacks.locals[argument] = *result,
            (Mode::Filter, HeapValue::Bool(true)) => {
                self.machine.heap.cells[(iteration.list.start + iteration.kept) as usize] =
                    self.machine.heap.cells[cell - 1];
                iteration.kept += 1;
            }
            (Mode::Count, &HeapValue::Bool(holds)) => iteration.kept += u32::from(holds),
            (Mode::Filter | Mode::Some, HeapValue::Bool(false)) | (Mode::Every, HeapValue::Bool(true)) => {}
            _ => return false,
        }
        self.machine.heap.release(iteration.mark);
        stacks.values.pop();
        stacks.locals[argument + usize::from(iteration.mode == Mode::Reduce)] = self.machine.heap.cells[cell];
        iteration.taken += 1;
        cursor.next = lambda.start;
        true
    }

    /// Calls a function that is no lambda, and so may have to wait.
    #[inline(never)]
    pub(super) fn call_element(&mut self, cursor: &mut Cursor, floor: usize) -> MayWait<()> {
        let is_reduce = self.machine.stacks.iterations.last().is_some_and(|iteration| iteration.mode == Mode::Reduce);
        let mut caller = Cursor { next: ITERATE, ..*cursor };
        self.call(1 + usize::from(is_reduce), CallHints::default(), &mut caller, floor)?;
        *cursor = caller;
        Ok(())
    }

    /// The loop's outcome, if this result ends it early.
    #[inline(always)]
    fn take_result(&mut self, top: usize, result: HeapValue) -> Option<MayWait<HeapValue>> {
        let iteration = &mut self.machine.stacks.iterations[top];
        let cell = (iteration.list.start + iteration.taken - 1) as usize;
        match (iteration.mode, result) {
            (_, HeapValue::Error) => return Some(Err(Stop::Failed)),
            (Mode::Map | Mode::SortBy | Mode::FlatMap | Mode::MapValues | Mode::GroupBy | Mode::IndexBy, _) => {
                self.machine.heap.cells[cell] = result
            }
            (Mode::Reduce, _) => iteration.carried = result,
            (Mode::Filter, HeapValue::Bool(true)) | (Mode::RemoveRows, HeapValue::Bool(false)) => {
                self.machine.heap.cells[(iteration.list.start + iteration.kept) as usize] =
                    self.machine.heap.cells[cell];
                iteration.kept += 1;
            }
            (Mode::Every, HeapValue::Bool(false)) | (Mode::Some, HeapValue::Bool(true)) => return Some(Ok(result)),
            (Mode::Count, HeapValue::Bool(true)) => iteration.kept += 1,
            (Mode::UpdateRows, HeapValue::Bool(true)) => return self.update_row(top, cell).err().map(Err),
            (_, HeapValue::Bool(_)) => {}
            _ => return Some(Err(not_a_test(iteration.name, result))),
        }
        if result.holds_storage() {
            iteration.mark = self.machine.heap.mark()
        } else {
            self.machine.heap.release(iteration.mark)
        }
        None
    }

    #[inline(never)]
    fn update_row(&mut self, top: usize, cell: usize) -> MayWait<()> {
        let (HeapValue::Map(row), HeapValue::Map(changes)) =
            (self.machine.heap.cells[cell], self.machine.stacks.iterations[top].carried)
        else {
            return Err(fault(
                Code::E050,
                format!(
                    "`update_rows` needs rows that are maps, but one is {}",
                    self.machine.heap.cells[cell].a_type()
                ),
            ));
        };
        self.machine.heap.cells[cell] = HeapValue::Map(self.merge(row, changes)?);
        self.machine.stacks.iterations[top].mark = self.machine.heap.mark();
        Ok(())
    }

    #[inline(never)]
    fn final_result(&mut self, iteration: Iteration) -> MayWait<HeapValue> {
        let Iteration { mode, list, kept, carried, .. } = iteration;
        Ok(match (mode, carried) {
            (Mode::Map | Mode::UpdateRows, _) => HeapValue::List(list),
            (Mode::Count, _) if iteration.searching == Some(Mode::Filter) => {
                self.machine.reserve_cells(kept as usize)?;
                HeapValue::List(self.machine.heap.list(std::mem::take(&mut self.machine.stacks.search().kept)))
            }
            (Mode::Filter | Mode::RemoveRows, _) => HeapValue::List(self.machine.heap.shorten(list, kept)),
            (Mode::Every | Mode::Some, _) => HeapValue::Bool(mode == Mode::Every),
            (Mode::Count, _) => HeapValue::Int(kept.into()),
            (Mode::SortBy, HeapValue::List(elements)) => self.sorted("sort_by", elements, list)?,
            (Mode::GroupBy, HeapValue::List(elements)) => self.grouped(elements, list)?,
            (Mode::IndexBy, HeapValue::List(elements)) => self.indexed(elements, list)?,
            (Mode::MapValues, HeapValue::Map(map)) => HeapValue::Map(MapRef { values: list, ..map }),
            (Mode::FlatMap, _) => self.flattened(list)?,
            (Mode::Reduce | Mode::SortBy | Mode::GroupBy | Mode::IndexBy | Mode::MapValues, _) => carried,
        })
    }

    #[inline(never)]
    fn end_iteration(&mut self, outcome: MayWait<HeapValue>, cursor: &mut Cursor, floor: usize) -> MayWait<()> {
        let iteration = self.machine.stacks.iterations.pop();
        if iteration.is_some_and(|iteration| iteration.searching.is_some()) {
            self.end_search();
        }
        if let (Some(Iteration { remembering: Some((key, steps)), carried, .. }), &Ok(result)) = (iteration, &outcome) {
            self.remember(key, &[carried], result, steps);
        }
        self.return_to_caller(cursor);
        let result = self.settle(outcome, cursor, floor)?;
        self.machine.stacks.values.push(result);
        Ok(())
    }
}

#[cold]
fn not_a_test(name: &str, result: HeapValue) -> Stop {
    fault(Code::E050, format!("the function given to `{name}` must give a bool, but gives {}", result.a_type()))
}
