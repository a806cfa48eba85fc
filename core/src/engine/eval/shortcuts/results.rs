//! Remembers what a call or a type check gave for a large value, as when a loop decodes one file in every turn.

use foldhash::{HashMap, HashSet};

use super::LARGE;
use crate::base::few::Few;
use crate::data::heap::{BlockId, HeapValue, List, MapRef};
use crate::engine::eval::Evaluator;

/// A result is kept once it has been worked out this often.
const PLAIN_CALLS: u8 = 2;
/// Work of fewer steps is not worth remembering.
const COSTLY_STEPS: u64 = 48;
/// Beyond this many questions without a kept answer, they are forgotten.
const MOST_COUNTED: usize = 4096;

/// What is asked of some values. A call's place is part of it, since its warnings and hints belong to that place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Question {
    /// The built-in, and the position of the instruction after the call.
    Call(u32, u32),
    /// Whether it is of the type at this offset, in this root; with `true`, once all blocks are known.
    Fits(u32, BlockId, bool),
    /// What the type at this offset adds to it.
    Completion(u32, BlockId),
}

/// Stands for a value that is never freed: its sort, and two numbers.
pub(super) type Handle = (u8, u32, u64);

/// A question and the handles of its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key(Question, [Handle; 3]);

#[derive(Clone, Debug, Default)]
pub(super) struct Results {
    counts: HashMap<Key, u8>,
    answers: HashMap<Key, HeapValue>,
    /// The answers that are lists, which no later call may take for its own and overwrite.
    lists: HashSet<List>,
    bytes: usize,
}

/// The handle of a value, which holds only for as long as the value lives.
pub(super) fn plain_handle(value: HeapValue) -> Option<Handle> {
    let pair = |high: u32, low: u32| u64::from(high) << 32 | u64::from(low);
    Some(match value {
        HeapValue::Null(None) => (2, 0, 0),
        HeapValue::Bool(flag) => (3, flag.into(), 0),
        HeapValue::Int(number) => (4, 0, number as u64),
        HeapValue::Str(text) => (5, 0, pair(text.start, text.len)),
        HeapValue::List(list) => (6, 0, pair(list.start, list.len)),
        HeapValue::Map(map) => (7, map.shape.number(), pair(map.values.start, map.values.len)),
        HeapValue::Identifier(name, block) if block != BlockId::NONE => (8, name.0, block.0.into()),
        HeapValue::Block(block) => (9, block.0, 0),
        _ => return None,
    })
}

impl Evaluator<'_> {
    /// The key for a question, if its first value is large and all have handles.
    #[inline]
    pub(in crate::engine) fn key_for(&self, question: Question, values: &[HeapValue]) -> Option<Key> {
        let is_large = match values.first()? {
            HeapValue::Str(text) => text.len >= LARGE * 8,
            HeapValue::List(cells) | HeapValue::Map(MapRef { values: cells, .. }) => cells.len >= LARGE,
            _ => false,
        };
        if is_large && self.machine.settings.takes_shortcuts { self.key_for_large(question, values) } else { None }
    }

    #[inline(never)]
    fn key_for_large(&self, question: Question, values: &[HeapValue]) -> Option<Key> {
        let mut key = Key(question, Default::default());
        for (position, &value) in values.iter().enumerate() {
            // No answer is kept for such a list before it is pinned.
            let is_first_list = position == 0 && matches!(value, HeapValue::List(_));
            *key.1.get_mut(position)? = if is_first_list { plain_handle(value) } else { self.handle_of(value) }?;
        }
        Some(key)
    }

    pub(super) fn handle_of(&self, value: HeapValue) -> Option<Handle> {
        match value {
            HeapValue::Closure { lambda, .. } => {
                self.machine.code.lambdas[lambda as usize].is_closed.then_some((1, lambda, 0))
            }
            _ => plain_handle(value).filter(|_| self.machine.heap.is_pinned(value)),
        }
    }

    #[inline]
    pub(in crate::engine) fn remembered(&mut self, key: Key) -> Option<HeapValue> {
        let answers = &self.machine.memo.eval.shortcuts.results.answers;
        if answers.is_empty() { None } else { answers.get(&key).copied() }
    }

    pub(in crate::engine::eval) fn is_remembered(&self, list: List) -> bool {
        list.len > 0 && self.machine.memo.eval.shortcuts.results.lists.contains(&list)
    }

    /// Offers the answer for `values`, which was worked out since the count of steps was `steps_before`.
    #[inline]
    pub(in crate::engine) fn remember(&mut self, key: Key, values: &[HeapValue], answer: HeapValue, steps_before: u64) {
        if self.machine.budget.steps() - steps_before >= COSTLY_STEPS {
            self.remember_costly(key, values, answer, self.machine.budget.steps() - steps_before);
        }
    }

    #[inline(never)]
    fn remember_costly(&mut self, key: Key, values: &[HeapValue], answer: HeapValue, steps: u64) {
        if self.machine.slips.last_step.is_some_and(|noted| noted >= self.machine.budget.steps() - steps) {
            return;
        }
        let (room, bytes) = (self.room_for_shortcuts(), 128 + self.machine.heap.unpinned_bytes());
        // Another list may take the place of one that is not pinned, so the indexes must tell whether it is the same.
        let is_repeated = match values[0] {
            HeapValue::List(list) if !self.machine.heap.is_pinned(values[0]) => {
                let (Question::Call(_, at) | Question::Fits(at, ..) | Question::Completion(at, _)) = key.0;
                if self.take_index(&mut (u32::MAX - 1, BlockId(at), Few::new()), list).is_none() {
                    return;
                }
                true
            }
            _ => false,
        };
        let results = &mut self.machine.memo.eval.shortcuts.results;
        if results.counts.len() == MOST_COUNTED {
            results.counts.clear();
        }
        let count = results.counts.entry(key).or_default();
        *count = count.saturating_add(1);
        if (*count != PLAIN_CALLS && !is_repeated)
            || results.bytes + bytes > room
            || values.iter().any(|&value| self.is_running_total(value))
        {
            return;
        }
        // With a block or a function in it, the answer may depend on who asks, and reads nodes that must be recorded.
        let mut visits = steps.saturating_mul(64);
        if !values.iter().all(|&value| self.holds_only(value, false, &mut visits)) {
            return;
        }
        self.hold_result(answer);
        let results = &mut self.machine.memo.eval.shortcuts.results;
        results.bytes += bytes;
        results.answers.insert(key, answer);
    }

    /// Keeps a value from being freed or overwritten.
    pub(super) fn hold_result(&mut self, value: HeapValue) {
        self.machine.heap.pin();
        self.machine.memo.eval.shortcuts.results.lists.extend(if let HeapValue::List(list) = value {
            Some(list)
        } else {
            None
        });
    }

    /// Whether a value surely holds only data, functions that use nothing else, and blocks if those are allowed.
    pub(super) fn holds_only(&self, value: HeapValue, allows_blocks: bool, visits: &mut u64) -> bool {
        let mut pending = vec![value];
        while let Some(value) = pending.pop() {
            match value {
                HeapValue::List(cells) | HeapValue::Map(MapRef { values: cells, .. })
                    if u64::from(cells.len) <= *visits =>
                {
                    *visits -= u64::from(cells.len);
                    pending.extend(
                        self.machine.heap[cells]
                            .iter()
                            .filter(|inner| !matches!(inner, HeapValue::Int(_) | HeapValue::Str(_))),
                    );
                }
                HeapValue::Closure { lambda, .. } if self.machine.code.lambdas[lambda as usize].is_closed => {}
                HeapValue::Null(_)
                | HeapValue::Bool(_)
                | HeapValue::Int(_)
                | HeapValue::Float(_)
                | HeapValue::Str(_)
                | HeapValue::Symbol(_) => {}
                HeapValue::Block(_) | HeapValue::Identifier(..) if allows_blocks => {}
                _ => return false,
            }
        }
        true
    }
}
