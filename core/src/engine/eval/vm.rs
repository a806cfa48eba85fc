//! The stack machine. Its stacks are on the heap, so calls and long dependency chains take no native stack.
//!
//! An instruction that has to wait leaves the stacks as they were, and runs again later. One that fails pushes
//! [`HeapValue::Error`], and evaluation goes on: each independent fault of an expression is found in one run.

use super::Evaluator;
use super::bytecode::{Op, PRELUDE, Sought};
use super::iterate::Iteration;
use super::operators::apply_to_int;
use super::shortcuts::Search;
use crate::base::diagnostic::{Code, Problem};
use crate::base::source::{HERE, Span};
use crate::base::text::{Sym, same_bytes};
use crate::data::heap::{BlockId, HeapValue, MapRef, NodeId, ShapeId};
use crate::engine::graph::Role;
use crate::engine::plan::{Outcome, PLANS_BLOCKS};
use crate::engine::{MAX_TRAIL, Machine, MayWait, Stop, fault};
use crate::syntax::Operator;

/// Where code is running.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cursor {
    /// The next instruction.
    pub next: u32,
    /// Where the running function's locals start.
    pub base: u32,
    /// The node whose scope names are looked up in.
    pub owner: NodeId,
    /// How many lambdas are running.
    pub depth: u32,
}

#[derive(Debug, Default)]
pub struct Stacks {
    pub(super) values: Vec<HeapValue>,
    pub(super) locals: Vec<HeapValue>,
    /// Where each running call returns to.
    pub(super) callers: Vec<Cursor>,
    pub(super) iterations: Vec<Iteration>,
    pub(super) searches: Vec<Search>,
    /// Room for a built-in's arguments.
    pub(super) arguments: Vec<HeapValue>,
}

/// What a paused node needs to go on: its cursor, and the heights of the stacks below it.
#[derive(Clone, Copy, Debug)]
pub struct Resume {
    cursor: Cursor,
    values: u32,
    locals: u32,
    callers: u32,
    iterations: u32,
}

const NOT_STARTED: u32 = u32::MAX;

/// Comparing a text up to this long counts as no more than any other instruction.
const SHORT_TEXT: u32 = 64;

impl Resume {
    pub fn has_started(&self) -> bool {
        self.cursor.next != NOT_STARTED
    }
}

impl Stacks {
    pub fn bytes(&self) -> usize {
        (self.values.len() + self.locals.len()) * size_of::<HeapValue>() + size_of_val(&self.callers[..])
    }

    pub fn fresh(&self, owner: NodeId) -> Resume {
        let locals = self.locals.len() as u32;
        let cursor = Cursor { next: NOT_STARTED, base: locals, owner, depth: 0 };
        let (values, callers) = (self.values.len() as u32, self.callers.len() as u32);
        Resume { cursor, values, locals, callers, iterations: self.iterations.len() as u32 }
    }

    /// A `fresh` node, made to start at this instruction with these locals.
    pub fn enter(&mut self, fresh: Resume, next: u32, locals: &[HeapValue]) -> Resume {
        self.locals.extend_from_slice(locals);
        Resume { cursor: Cursor { next, ..fresh.cursor }, ..fresh }
    }

    #[inline]
    pub(in crate::engine) fn locals_from(&self, base: u32) -> &[HeapValue] {
        &self.locals[base as usize..]
    }

    #[inline]
    pub(in crate::engine) fn bind(&mut self, value: HeapValue) {
        self.locals.push(value);
    }

    /// Drops all that a node has left on the stacks.
    pub(in crate::engine) fn unwind(&mut self, resume: Resume) {
        self.values.truncate(resume.values as usize);
        self.locals.truncate(resume.locals as usize);
        self.callers.truncate(resume.callers as usize);
        self.iterations.truncate(resume.iterations as usize);
        while self.searches.pop_if(|search| search.frame.0 >= resume.locals).is_some() {}
    }

    /// The innermost search.
    pub(super) fn search(&mut self) -> &mut Search {
        self.searches.last_mut().expect("a search is running")
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> HeapValue {
        self.values.pop().expect("compiled code keeps the stack balanced")
    }

    #[inline(always)]
    fn last_mut(&mut self) -> &mut HeapValue {
        self.values.last_mut().expect("compiled code keeps the stack balanced")
    }

    /// An int has often just been written in parts, and is quickest to read in the same parts.
    #[inline(always)]
    fn push_local(&mut self, local: u32) {
        match self.locals[local as usize] {
            HeapValue::Int(number) => self.values.push(HeapValue::Int(number)),
            ref other => self.values.push(*other),
        }
    }

    /// The value this far below the top.
    #[inline(always)]
    pub(super) fn peek(&self, below: usize) -> HeapValue {
        self.values[self.values.len() - 1 - below]
    }

    #[inline(always)]
    pub(super) fn top(&self, count: usize) -> &[HeapValue] {
        &self.values[self.values.len() - count..]
    }

    #[inline(always)]
    pub(super) fn replace_top(&mut self, count: usize, value: HeapValue) {
        if count == 0 {
            return self.values.push(value);
        }
        let first = self.values.len() - count;
        self.values[first] = value;
        self.values.truncate(first + 1);
    }
}

impl Evaluator<'_> {
    /// Runs a node's code until it ends or waits.
    #[inline(always)]
    pub(in crate::engine) fn run(&mut self, node: NodeId, resume: &mut Resume) -> MayWait<HeapValue> {
        if resume.cursor.next == NOT_STARTED {
            let chunk = self.chunk_of(node);
            self.machine.spend((chunk.end - chunk.start) as usize)?;
            if chunk.is_guarded {
                self.machine.resolver().note_guarded(node);
            }
            resume.cursor.next = if chunk.has_totals { self.start_of_totals(node, chunk) } else { chunk.start };
        }
        let outcome = self.execute(&mut resume.cursor, resume.callers as usize);
        match outcome {
            Err(Stop::Wait) => resume.cursor.next -= 1,
            Err(Stop::Fault(problem)) => {
                return Err(self.report_running(*problem, &resume.cursor, resume.callers as usize));
            }
            Err(Stop::Failed) => self
                .machine
                .place_exhaustion(self.running_span(&resume.cursor), self.machine.graph[resume.cursor.owner].env),
            Ok(_) => {}
        }
        outcome
    }

    /// The text of the instruction that has just been taken.
    pub(super) fn running_span(&self, cursor: &Cursor) -> Span {
        let mut cursors = [cursor].into_iter().chain(self.machine.stacks.callers.iter().rev());
        let written = cursors.find(|cursor| cursor.next as usize > PRELUDE.len());
        written.map_or(Span::default(), |cursor| self.machine.code.spans[cursor.next as usize - 1])
    }

    /// If the instruction that has just run noted a slip, gives that its place.
    #[inline(always)]
    pub(super) fn place_slip(&mut self, cursor: &Cursor) {
        if self.machine.slips.unplaced.is_some() {
            self.machine.place_slip_at(self.running_span(cursor));
        }
    }

    #[cold]
    fn report_running(&mut self, mut problem: Problem, cursor: &Cursor, floor: usize) -> Stop {
        if self.machine.expander().gives_up_trial() {
            return Stop::Failed;
        }
        if problem.span == HERE {
            problem.span = self.running_span(cursor);
        }
        let mut calls: Vec<Span> = Vec::new();
        for caller in
            self.machine.stacks.callers[floor..].iter().rev().filter(|caller| caller.next as usize > PRELUDE.len())
        {
            let span = self.machine.code.spans[caller.next as usize - 1];
            if span != problem.span && !calls.contains(&span) && calls.len() < MAX_TRAIL {
                calls.push(span);
            }
        }
        problem.related.extend(calls.into_iter().map(|span| (span, "in this call".to_owned())));
        self.machine.report_in(problem, self.machine.graph[self.machine.current()].env);
        Stop::Failed
    }

    /// The value that an instruction leaves. Only waiting, or a limit, stops the node.
    #[inline(always)]
    pub(super) fn settle(&mut self, outcome: MayWait<HeapValue>, cursor: &Cursor, floor: usize) -> MayWait<HeapValue> {
        match outcome {
            Ok(value) => Ok(value),
            Err(stop) => self.settle_stop(stop, *cursor, floor),
        }
    }

    #[inline(never)]
    fn settle_stop(&mut self, stop: Stop, cursor: Cursor, floor: usize) -> MayWait<HeapValue> {
        match stop {
            Stop::Wait => return Err(Stop::Wait),
            Stop::Fault(problem) if problem.code == Code::E110.name() => return Err(Stop::Fault(problem)),
            Stop::Fault(problem) => drop(self.report_running(*problem, &cursor, floor)),
            Stop::Failed => {}
        }
        if self.machine.budget.is_exhausted { Err(Stop::Failed) } else { Ok(HeapValue::Error) }
    }

    /// The hot loop. What is rare or long is in [`Self::operate`].
    #[inline(never)]
    fn execute(&mut self, cursor: &mut Cursor, floor: usize) -> MayWait<HeapValue> {
        loop {
            cursor.next += 1;
            match self.machine.code.ops[cursor.next as usize - 1] {
                Op::Int(number) => self.machine.stacks.values.push(HeapValue::Int(number.into())),
                Op::Constant(index) => self.machine.stacks.values.push(self.machine.code.constants[index as usize]),
                Op::Local(local) => self.machine.stacks.push_local(cursor.base + local),
                Op::Jump(target) => cursor.next = target,
                Op::BinaryInt(operator, right) => {
                    if apply_to_int(operator, self.machine.stacks.last_mut(), right.into()).is_none() {
                        self.operate_last(1, cursor, floor)?;
                    }
                }
                Op::Binary(operator) => {
                    let result = match &mut self.machine.stacks.values[..] {
                        [.., left, HeapValue::Int(right)] => apply_to_int(operator, left, *right),
                        [.., left, HeapValue::Null(_)] if is_equality(operator) && !left.is_error() => {
                            *left =
                                HeapValue::Bool(matches!(left, HeapValue::Null(_)) == (operator == Operator::Equal));
                            Some(())
                        }
                        [.., left, HeapValue::Str(right)] if is_equality(operator) => match *left {
                            HeapValue::Str(text) if right.len <= SHORT_TEXT && self.machine.budget.take(4) => {
                                let texts = &self.machine.heap.texts;
                                let is_equal =
                                    text.len == right.len && same_bytes(texts.bytes_of(text), texts.bytes_of(*right));
                                *left = HeapValue::Bool(is_equal == (operator == Operator::Equal));
                                Some(())
                            }
                            _ => None,
                        },
                        _ => None,
                    };
                    match result {
                        Some(()) => drop(self.machine.stacks.pop()),
                        None => self.operate_last(2, cursor, floor)?,
                    }
                }
                Op::LocalInt(operator, local, right) => {
                    self.machine.stacks.push_local(cursor.base + local);
                    if apply_to_int(operator, self.machine.stacks.last_mut(), right.into()).is_none() {
                        self.operate(Op::BinaryInt(operator, right), 1, cursor, floor)?;
                    }
                }
                Op::BinaryLocal(operator, local) => {
                    let result = match self.machine.stacks.locals[(cursor.base + local) as usize] {
                        HeapValue::Int(right) => apply_to_int(operator, self.machine.stacks.last_mut(), right),
                        _ => None,
                    };
                    if result.is_none() {
                        self.operate_with_local(cursor, floor)?;
                    }
                }
                Op::Name(name) => self.push_name(name, cursor, floor)?,
                Op::Slot(name, slot) => match self.machine.resolver_ref().node_in_slot(cursor.owner, slot) {
                    Some(node) if !self.machine.graph[node].value.is_error() => {
                        self.machine.value(node)?;
                        self.machine.stacks.values.push(self.machine.graph[node].value);
                    }
                    _ => self.push_name(name, cursor, floor)?,
                },
                Op::Variable(name) => self.push_variable(name, cursor, floor)?,
                Op::Branch { otherwise, end, is_header } => match self.machine.stacks.pop() {
                    HeapValue::Bool(true) => {}
                    HeapValue::Bool(false) => cursor.next = otherwise,
                    other => {
                        let code = if is_header { Code::E026 } else { Code::E050 };
                        let failed = self.settle_stop(not_bool(code, "a condition", other), *cursor, floor)?;
                        self.machine.stacks.values.push(failed);
                        cursor.next = end;
                    }
                },
                Op::ShortCircuit(operator, end) => match self.machine.stacks.peek(0) {
                    HeapValue::Bool(left) if left == (operator == Operator::Or) => cursor.next = end,
                    HeapValue::Bool(_) => drop(self.machine.stacks.pop()),
                    _ => {
                        self.operate(Op::ExpectBool(operator), 1, cursor, floor)?;
                        cursor.next = end;
                    }
                },
                Op::Coalesce(end) => match self.machine.stacks.peek(0) {
                    HeapValue::Null(_) => drop(self.machine.stacks.pop()),
                    _ => cursor.next = end,
                },
                Op::Build(step) => self.build(step, cursor, floor)?,
                Op::Slices { moment, start, arguments } => {
                    self.run_in_slices(moment, start, arguments as usize, cursor)?
                }
                Op::Recall(site) => cursor.next = self.recall(site, cursor.owner).unwrap_or(cursor.next),
                Op::Keep(site) => self.keep(site),
                Op::Totalled(_) => {}
                Op::Watch(_) if self.machine.stacks.searches.is_empty() => {}
                Op::Watch(watch) => self.watch(watch, cursor),
                Op::EndSearchTurn { site, turn } => {
                    self.end_loop_turn(site, cursor);
                    cursor.next = turn;
                }
                Op::NextTurn(end) => self.next_turn(end, cursor)?,
                Op::Bind => {
                    let value = self.machine.stacks.pop();
                    self.machine.stacks.locals.push(value);
                }
                Op::IfGiven { .. } | Op::Store(_) => self.prepare_argument(cursor),
                Op::Unbind(count) => {
                    self.machine.stacks.locals.truncate(self.machine.stacks.locals.len() - count as usize)
                }
                Op::LocalCallee { local, found } => {
                    let value = self.machine.stacks.locals[(cursor.base + local) as usize];
                    if value.is_function() || value.is_error() {
                        self.machine.stacks.values.push(value);
                        cursor.next = found;
                    }
                }
                Op::Raise(arguments) => {
                    let start = self.machine.stacks.values.len() - arguments as usize - 1;
                    self.machine.stacks.values[start..].rotate_left(1);
                }
                Op::Call { arguments, hints } => self.call(arguments as usize, hints, cursor, floor)?,
                Op::MapMethod { name, arguments, after } => {
                    self.call_method(name, arguments as usize, after, cursor, floor)?
                }
                Op::Blank(_) | Op::Steps(..) | Op::RefAround(..) if !PLANS_BLOCKS => {
                    unreachable!("only plans have these")
                }
                Op::Blank(position) => {
                    let value = self.machine.planner().blank(position);
                    self.machine.stacks.values.push(value);
                }
                Op::Owner(node) => cursor.owner = node,
                Op::MoveBase(by) => cursor.base = cursor.base.wrapping_add_signed(by),
                Op::Steps(first, end) => {
                    if !self.take_steps(first, end, cursor)? {
                        return Ok(HeapValue::Null(None));
                    }
                }
                Op::Iterate => self.iterate(cursor, floor)?,
                Op::CallElement => self.call_element(cursor, floor)?,
                Op::Return if self.machine.stacks.callers.len() == floor => return Ok(self.machine.stacks.pop()),
                Op::Return => {
                    if !self.repeat_lambda(cursor) {
                        self.return_to_caller(cursor);
                    }
                }
                Op::Text(count) => {
                    if !self.join_short_texts(count as usize) {
                        self.operate_last(count as usize, cursor, floor)?
                    }
                }
                Op::Map(shape, count) => {
                    if !self.collect_values(Some(shape), count as usize) {
                        self.operate_last(count as usize, cursor, floor)?
                    }
                }
                Op::List(count) => {
                    if !self.collect_values(None, count as usize) {
                        self.operate_last(count as usize, cursor, floor)?
                    }
                }
                Op::Query(_, count) => self.operate_last(count as usize, cursor, floor)?,
                Op::ComputedMap(map) => self.operate_last(self.entries_of(map).len() * 2, cursor, floor)?,
                Op::Index => match *self.machine.stacks.top(2) {
                    [HeapValue::List(list), HeapValue::Int(index)] if (0..i64::from(list.len)).contains(&index) => {
                        self.machine.stacks.replace_top(2, self.machine.heap[list][index as usize]);
                    }
                    _ => self.operate_last(2, cursor, floor)?,
                },
                Op::Field(name) => {
                    let ready = match self.machine.stacks.peek(0) {
                        HeapValue::Map(map) => self.machine.heap.get(map, name),
                        HeapValue::Block(block) => self.machine.resolver().ready_field(block, name),
                        _ => None,
                    };
                    match ready {
                        Some(value) if self.machine.budget.take(4) => *self.machine.stacks.last_mut() = value,
                        _ => self.read_fields(cursor, floor)?,
                    }
                }
                Op::ExpectBool(_)
                    if matches!(self.machine.stacks.peek(0), HeapValue::Bool(_)) && self.machine.budget.take(4) => {}
                Op::Not
                | Op::Negate
                | Op::ExpectBool(_)
                | Op::NoteHyphenatedKey
                | Op::Ref(_)
                | Op::RefAround(_, Sought::Operand(_))
                | Op::ExpectParameter(..)
                | Op::ExpectArgument(..)
                | Op::OwnName(_)
                | Op::Complete => {
                    self.operate_last(1, cursor, floor)?;
                }
                Op::Own(own) => self.operate_last(usize::from(own.is_method()), cursor, floor)?,
                Op::KnownCallee { .. } => self.push_known_callee(cursor, floor)?,
                Op::Callee(_)
                | Op::Qualified(_)
                | Op::Closure(_)
                | Op::RefWord(_)
                | Op::RefAround(_, Sought::Word(_))
                | Op::SpreadValue
                | Op::Fail(_) => self.operate_last(0, cursor, floor)?,
            }
        }
    }

    #[inline(never)]
    fn push_variable(&mut self, name: Sym, cursor: &Cursor, floor: usize) -> MayWait<()> {
        let Some(variable) = self.machine.resolver().ready_variable(cursor.owner, name) else {
            return self.push_name(name, cursor, floor);
        };
        self.machine.note_read(variable);
        self.machine.stacks.values.push(self.machine.graph[variable].value);
        Ok(())
    }

    /// Reads a field; or several in a row, if they lead into the children of a planned block, which so need not be made.
    #[inline(never)]
    fn read_fields(&mut self, cursor: &mut Cursor, floor: usize) -> MayWait<()> {
        let whole = self.machine.stacks.peek(0);
        let found = self
            .machine
            .planner_ref()
            .path_in_output(whole, &mut self.machine.code.fields_from(cursor.next as usize - 1));
        let Some((value, taken)) = found else { return self.operate_last(1, cursor, floor) };
        *self.machine.stacks.last_mut() = value;
        cursor.next += taken as u32 - 1;
        self.machine.spend(4 * taken)
    }

    /// Makes a list of the top values, or with a `shape` a map, unless one has failed or it is time to look at the limits.
    #[inline(never)]
    fn collect_values(&mut self, shape: Option<ShapeId>, count: usize) -> bool {
        let Machine { stacks, heap, budget, .. } = &mut self.machine;
        let is_plain = !stacks.top(count).iter().any(|value| value.is_error()) && budget.take(4);
        if is_plain {
            let start = heap.cells.len();
            heap.cells.extend_from_slice(stacks.top(count));
            let values = heap.list_since(start);
            stacks.replace_top(
                count,
                shape.map_or(HeapValue::List(values), |shape| HeapValue::Map(MapRef { shape, values })),
            );
        }
        is_plain
    }

    /// Takes some steps of a plan, and tells whether that plan or another goes on.
    #[inline(never)]
    fn take_steps(&mut self, first: u32, end: u32, cursor: &mut Cursor) -> MayWait<bool> {
        match self.machine.planner().take_steps(first, end, cursor.base)? {
            Outcome::Passes => {}
            Outcome::Misses(None) => return Ok(false),
            Outcome::Misses(Some(next)) => {
                self.machine.stacks.locals.truncate(cursor.base as usize);
                cursor.next = next;
            }
        }
        Ok(true)
    }

    #[inline(never)]
    fn push_name(&mut self, name: Sym, cursor: &Cursor, floor: usize) -> MayWait<()> {
        let meaning = self.machine.resolver().resolve(cursor.owner, name);
        if let Ok(crate::engine::scope::Meaning::Node(node)) = meaning
            && (cursor.depth > 0
                || self.machine.stacks.locals.len() > cursor.base as usize
                || matches!(self.machine.graph.env_of(cursor.owner), env if env.loop_depth > 0 || env.root != BlockId::ROOT))
            && let Some(quicker) = self.quicker_lookup(cursor.owner, name, node)
        {
            self.machine.code.ops[cursor.next as usize - 1] = quicker;
        }
        let found = meaning.and_then(|meaning| self.machine.resolver().value_of(meaning));
        let value = self.settle(found, cursor, floor)?;
        self.machine.stacks.values.push(value);
        self.machine.spend(4)
    }

    #[inline(never)]
    fn operate_with_local(&mut self, cursor: &Cursor, floor: usize) -> MayWait<()> {
        let Op::BinaryLocal(operator, local) = self.machine.code.ops[cursor.next as usize - 1] else {
            unreachable!("it is running")
        };
        self.machine.stacks.push_local(cursor.base + local);
        self.operate(Op::Binary(operator), 2, cursor, floor).inspect_err(|_| _ = self.machine.stacks.pop())
    }

    #[inline(never)]
    fn push_known_callee(&mut self, cursor: &Cursor, floor: usize) -> MayWait<()> {
        match self.machine.code.ops[cursor.next as usize - 1] {
            Op::KnownCallee { owner, binding, .. } if owner == cursor.owner => {
                self.machine.note_read(binding);
                self.machine.stacks.values.push(self.machine.graph[binding].value);
                Ok(())
            }
            _ => self.operate_last(0, cursor, floor),
        }
    }

    /// An instruction that finds what `name` has just meant without a full lookup.
    fn quicker_lookup(&self, asker: NodeId, name: Sym, found: NodeId) -> Option<Op> {
        let is_bound = matches!(self.machine.graph[found].role, Role::Variable | Role::Parameter);
        match self.machine.resolver_ref().slot_of(asker, found) {
            Some(slot) => Some(Op::Slot(name, slot)),
            None => (is_bound && self.machine.settings.takes_shortcuts).then_some(Op::Variable(name)),
        }
    }

    #[inline(always)]
    pub(super) fn return_to_caller(&mut self, cursor: &mut Cursor) {
        self.machine.stacks.locals.truncate(cursor.base as usize);
        *cursor = self.machine.stacks.callers.pop().expect("a call is running");
    }

    /// Reads the instruction again, so that the hot loop need not keep a copy of each.
    #[inline(always)]
    pub(super) fn operate_last(&mut self, operands: usize, cursor: &Cursor, floor: usize) -> MayWait<()> {
        self.operate(self.machine.code.ops[cursor.next as usize - 1], operands, cursor, floor)
    }

    /// Runs an instruction that turns `operands` values into one. If any of them has failed, so has the result.
    #[inline(never)]
    fn operate(&mut self, op: Op, operands: usize, cursor: &Cursor, floor: usize) -> MayWait<()> {
        let mut result = HeapValue::Error;
        if !self.machine.stacks.top(operands).iter().any(|operand| operand.is_error()) {
            let outcome = self.machine.spend(4).and_then(|()| self.result_of(op, operands, cursor));
            result = self.settle(outcome, cursor, floor)?;
        }
        self.machine.stacks.replace_top(operands, result);
        Ok(())
    }

    fn result_of(&mut self, op: Op, operands: usize, cursor: &Cursor) -> MayWait<HeapValue> {
        let top = if operands > 0 { self.machine.stacks.peek(0) } else { HeapValue::Null(None) };
        match op {
            Op::List(_) | Op::Map(..) => {
                let values = self.machine.heap.list(self.machine.stacks.top(operands).iter().copied());
                Ok(if let Op::Map(shape, _) = op {
                    HeapValue::Map(MapRef { shape, values })
                } else {
                    HeapValue::List(values)
                })
            }
            Op::ComputedMap(map) => self.computed_map(map),
            Op::Text(_) => self.interpolate(operands, cursor),
            Op::Build(step) => self.built_value(step, operands, cursor),
            Op::Not => {
                if let HeapValue::Bool(value) = top {
                    Ok(HeapValue::Bool(!value))
                } else {
                    Err(not_bool(Code::E050, "`!`", top))
                }
            }
            Op::Negate => super::operators::negate(top),
            Op::Binary(operator @ (Operator::Equal | Operator::NotEqual)) => {
                let is_equal = self.equal(self.machine.stacks.peek(1), top)?;
                self.place_slip(cursor);
                Ok(HeapValue::Bool(is_equal == (operator == Operator::Equal)))
            }
            Op::Binary(operator) => self.binary(operator, self.machine.stacks.peek(1), top),
            Op::BinaryInt(operator, right) => {
                let result = self.binary(operator, top, HeapValue::Int(right.into()));
                self.place_slip(cursor);
                result
            }
            Op::ExpectBool(_) if matches!(top, HeapValue::Bool(_)) => Ok(top),
            Op::ExpectBool(operator) => Err(not_bool(Code::E050, &format!("`{}`", operator.text()), top)),
            Op::Field(name) => self.field(cursor, top, name),
            Op::NoteHyphenatedKey => {
                self.machine.note_hyphenated_key(cursor.owner, top, self.running_span(cursor)).map(|()| top)
            }
            Op::Index => self.index(cursor, self.machine.stacks.peek(1), top),
            Op::Callee(name) | Op::KnownCallee { name, .. } => {
                let (function, nearest) = self.machine.resolver().callee_and_binding(cursor.owner, name)?;
                if let Some(binding) = nearest.filter(|_| cursor.depth > 0 && self.machine.settings.takes_shortcuts) {
                    self.machine.code.ops[cursor.next as usize - 1] =
                        Op::KnownCallee { name, owner: cursor.owner, binding };
                }
                Ok(function)
            }
            Op::Qualified(number) => self.qualified(number, cursor),
            Op::OwnName(own) => Ok(self.machine.resolver().instead_of_itself(cursor.owner, own)?.unwrap_or(top)),
            Op::ExpectArgument(body, position) => self.expect_argument(body, position as usize, top, cursor),
            Op::Closure(lambda) => {
                let count = self.machine.code.lambdas[lambda as usize].captures as usize;
                self.machine.reserve_cells(count)?;
                let captures =
                    self.machine.heap.list(self.machine.stacks.locals[cursor.base as usize..][..count].iter().copied());
                Ok(HeapValue::Closure { lambda, captures: captures.start, owner: cursor.owner })
            }
            Op::RefWord(word) => self.machine.resolver().ref_by_word(cursor.owner, word),
            Op::Ref(kind) => self.machine.resolver().ref_by_value(cursor.owner, top, kind),
            Op::RefAround(declaration, sought) if PLANS_BLOCKS => {
                self.machine.planner().ref_around(declaration as usize, sought, top)
            }
            Op::Query(query, _) => {
                let found = self.query(query, self.machine.stacks.top(operands).to_vec(), cursor.owner);
                self.place_slip(cursor);
                found
            }
            Op::Own(own) => self.own(own, top, cursor.owner),
            Op::ExpectParameter(definition, position) => {
                let (param, owner) =
                    (&self.machine.program.macro_at(definition).params[position as usize], cursor.owner);
                self.expect_parameter(param, Code::E024, top, self.machine.graph.holder_of(owner))
            }
            Op::Complete => self.machine.schemas().complete_node(cursor.owner, top),
            Op::SpreadValue => {
                self.machine.note_read(self.machine.spread_of(cursor.owner));
                Ok(self.machine.graph[cursor.owner].value)
            }
            Op::Fail(index) => Err(self.machine.code.faults[index as usize].clone().into()),
            _ => unreachable!("the hot loop runs the other instructions"),
        }
    }
}

#[cold]
fn not_bool(code: Code, what: &str, found: HeapValue) -> Stop {
    if found.is_error() {
        Stop::Failed
    } else {
        fault(code, format!("{what} needs a bool, but this is {}", found.a_type()))
    }
}

fn is_equality(operator: Operator) -> bool {
    matches!(operator, Operator::Equal | Operator::NotEqual)
}
