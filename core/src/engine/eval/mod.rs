//! Phase 8: expressions. Each is compiled once to bytecode, and runs on a stack machine that can pause for a value.

mod access;
pub mod builtins;
mod bytecode;
mod calls;
mod compare;
mod compile;
mod comprehensions;
mod iterate;
mod matcher;
mod operators;
mod print;
mod query;
mod re2;
mod regexes;
mod shortcuts;
mod tables;
mod vm;

use foldhash::HashMap;

pub use bytecode::{Bytecode, Mention};
pub use compile::{Piece, Probes};
pub use regexes::parse_pattern;
pub use shortcuts::Question;
pub use tables::{Layout, TableRecord};
pub use vm::{Resume, Stacks};

use crate::base::value::Value;
use crate::data::heap::NodeId;

#[derive(Clone, Debug, Default)]
pub struct EvalMemo {
    pub queries: query::QueryCache,
    regexes: regexes::Regexes,
    shortcuts: shortcuts::Shortcuts,
    pub tables: tables::TableMemo,
    files: builtins::FileCache,
    /// What host functions gave each node, in order, so that it can be explained without calling them again.
    host_results: HashMap<NodeId, Vec<Value>>,
    /// How many of those have been given again.
    pub replayed: usize,
}
