//! Marks where the body of a loop compares its element with something from outside; see `eval/shortcuts/searches.rs`.
//!
//! Locals are numbered from the outside in, so a loop is known by its first local, and the highest local that some code
//! reads tells which loops it depends on.

use std::ops::Range;

use super::Compiler;
use super::invariants::Input;
use super::shortcuts::MOST_EXPRESSIONS;
use crate::base::source::Span;
use crate::base::text::Sym;
use crate::engine::eval::Evaluator;
use crate::engine::eval::bytecode::{Chunk, Op, Relation, Test, Watch};
use crate::engine::eval::shortcuts::Site;
use crate::engine::graph::EnvId;
use crate::syntax::{ExprId, For};

/// What decides whether a turn of a loop of blocks makes anything.
pub struct Trial {
    pub lets: Vec<(Sym, ExprId)>,
    pub gates: Vec<Gate>,
}

/// An `if`. With each condition go the `if`s that its body consists of; there are none if that has anything else.
pub struct Gate {
    pub branches: Vec<(ExprId, Vec<Gate>)>,
}

/// A loop whose body is being compiled.
pub(super) struct OpenLoop {
    first_local: u32,
    start: u32,
    /// The code of what its tests seek, up to the first that has a key.
    sought: Vec<Range<u32>>,
    first_test: Option<u32>,
}

impl Evaluator<'_> {
    /// Has a part node of `condition` give the positions of the elements that pass a trial, where the variable of
    /// the loop holds the whole list. Tells whether an index can help with that.
    pub(in crate::engine) fn compile_join(&mut self, each: &For, trial: &Trial, condition: ExprId, env: EnvId) -> bool {
        let mut compiler = Compiler::new(&mut self.machine, env);
        let (start, is_search) = (compiler.here(), compiler.positions_that_pass(each, trial));
        let (end, code) = (compiler.emit(Op::Return, Span::default()) + 1, &mut self.machine.code);
        code.chunks.push(Chunk { start, end, ..Chunk::default() });
        code.of_expr.insert(condition, code.chunks.len() as u32);
        self.machine.heap.pin();
        is_search
    }
}

impl Compiler<'_, '_> {
    pub(super) fn open_loop(&mut self, first_local: usize) {
        let (first_local, start) = (first_local as u32, self.here());
        self.loops.push(OpenLoop { first_local, start, sought: Vec::new(), first_test: None });
    }

    /// The site of the loop, if it is a search. Its names and locals are those that lead up to its first test.
    #[inline(never)]
    pub(super) fn close_loop(&mut self, start: ExprId) -> Option<u32> {
        let open = self.loops.pop()?;
        let first_test = open.first_test.filter(|at| (at - open.start) as usize <= MOST_EXPRESSIONS * 2)?;
        let code = open.start..self.here();
        let mut site = Site { first_test, first_local: open.first_local, ..Site::new(code, start) };
        site.is_guarded = open.sought.len() > 1;
        for at in (open.start..first_test).filter(|at| !open.sought.iter().any(|sought| sought.contains(at))) {
            match self.input_of(self.machine.code.ops[at as usize]) {
                Some(Input::Local(local)) if local < open.first_local => site.locals.push(local),
                Some(Input::Name(name, is_callee)) => site.names.push((name, is_callee)),
                Some(Input::Local(_)) | None => {}
                Some(_) => return None,
            }
        }
        self.machine.code.sites.push(site);
        Some(self.machine.code.sites.len() as u32 - 1)
    }

    /// How many of the locals some code may depend on; `None` if it is a constant.
    fn depth_of(&self, code: Range<u32>) -> Option<u32> {
        let all = self.locals.len() as u32;
        if code.len() > MOST_EXPRESSIONS * 2 {
            return Some(all);
        }
        let depth = |at: u32| match self.input_of(self.machine.code.ops[at as usize])? {
            Input::Local(local) => (local < all).then_some(local + 1),
            Input::Itself => Some(all),
            _ => Some(0),
        };
        code.filter_map(depth).max()
    }

    /// Follows the operands of a comparison, whose code starts at `left` and at `right`. A guard has no left one.
    #[inline(never)]
    pub(super) fn watch_test(&mut self, relation: Relation, left: u32, right: u32) {
        if self.loops.is_empty() || !self.machine.settings.takes_shortcuts {
            return;
        }
        let at = self.here();
        let left_depth = if relation == Relation::Guard { Some(u32::MAX) } else { self.depth_of(left..right) };
        let (Some(left_depth), Some(right_depth)) = (left_depth, self.depth_of(right..at)) else { return };
        let seeks_right = right_depth < left_depth;
        // The loops around an invariant part may skip it.
        let from = left_depth.min(right_depth).max(self.locals_around_site);
        let test = Test { relation, seeks_right, from, to: left_depth.max(right_depth) };
        let (sought, mut is_of_use) = (if seeks_right { right..at } else { left..right }, false);
        for open in self.loops.iter_mut().filter(|open| test.serves(open.first_local)) {
            is_of_use |= relation != Relation::Guard || open.first_test.is_none();
            if open.first_test.is_none() {
                open.sought.push(sought.clone());
                open.first_test = (relation != Relation::Guard).then_some(at);
            }
        }
        if !is_of_use {
            return;
        }
        // The test answers for what the sought value reads, unless a loop in there needs those marks too.
        let ops = &mut self.machine.code.ops[sought.start as usize..sought.end as usize];
        if !ops.iter().any(|op| matches!(op, Op::Watch(Watch::Test(_)))) {
            for (op, next) in ops.iter_mut().zip(sought.start + 1..).filter(|(op, _)| matches!(op, Op::Watch(_))) {
                *op = Op::Jump(next);
            }
        }
        self.emit(Op::Watch(Watch::Test(test)), Span::default());
    }

    /// Precedes what reads from outside of a loop that has had a test.
    #[inline(never)]
    pub(super) fn watch_input(&mut self, input: Option<Input>) {
        let Some(depth) = input.map(|input| if let Input::Local(local) = input { local + 1 } else { 0 }) else {
            return;
        };
        if self.loops.iter().any(|open| open.first_test.is_some() && depth <= open.first_local) {
            self.emit(Op::Watch(Watch::Input(depth)), Span::default());
        }
    }
}
