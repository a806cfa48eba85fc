//! Phase 8: expressions. Each is compiled once to bytecode, and runs on a stack machine that can pause for a value.

mod access;
pub mod builtins;
mod bytecode;
mod calls;
mod compare;
mod compile;
mod comprehensions;
mod iterate;
mod list_order;
mod matcher;
mod operators;
mod parameters;
mod print;
mod query;
mod re2;
mod regexes;
mod replay;
mod shortcuts;
mod slices;
mod tables;
mod vm;

use foldhash::HashMap;
use ref_cast::RefCast;

pub(super) use bytecode::{Build, Op, Sought};
pub use bytecode::{Bytecode, Mention, OwnName};
pub(super) use compile::{Gate, Inlined, Line, Origin, Source, Trial};
pub use compile::{Inquiry, Piece, Probe, Probes, Routine, RoutineBody};
pub(super) use print::push_wcl;
pub use regexes::parse_pattern;
pub use shortcuts::{LARGE, Question};
pub use tables::{Layout, TableRecord};
pub use vm::{Resume, Stacks};

use crate::base::value::Value;
use crate::data::heap::NodeId;
use crate::engine::Machine;

/// Compiles and runs expressions, queries and tables.
#[derive(RefCast)]
#[repr(transparent)]
pub struct Evaluator<'a> {
    machine: Machine<'a>,
}

/// What only the [`Evaluator`] keeps.
#[derive(Clone, Debug, Default)]
pub struct EvalMemo {
    queries: query::QueryCache,
    inquiries: compile::Inquiries,
    regexes: regexes::Regexes,
    shortcuts: shortcuts::Shortcuts,
    tables: tables::TableMemo,
    files: builtins::FileCache,
    /// What host functions gave each node, in order, so that it can be explained without calling them again.
    host_results: HashMap<NodeId, Vec<Value>>,
    /// How many of those have been given again.
    replayed: usize,
}

impl EvalMemo {
    pub(super) fn with_files_only(&self) -> Self {
        Self { files: self.files.clone(), ..Self::default() }
    }
}
