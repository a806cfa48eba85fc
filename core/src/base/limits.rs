//! The bounds of one evaluation, and the diagnostics for reaching them.

use crate::base::diagnostic::{Code, Problem};
use crate::base::options::ParseOptions;
use crate::base::source::HERE;

/// How deep syntax, values and calls may nest. It is fixed, as it is what keeps a small stack safe.
pub const MAX_NESTING: usize = 200;

/// More would not be read, and would take memory without bound.
pub const MAX_FINDINGS: usize = 200_000;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub macro_depth: u64,
    pub loop_depth: u64,
    pub iterations: u64,
    pub steps: u64,
    pub memory: u64,
}

impl Limits {
    pub fn new(options: &ParseOptions) -> Self {
        // Arenas are indexed by 32 bits.
        const ADDRESSABLE: u64 = 0xF000_0000;
        Self {
            macro_depth: options.max_macro_depth,
            loop_depth: options.max_loop_depth,
            iterations: options.max_iterations,
            // The count stops at the largest number, which must then be beyond the limit.
            steps: options.max_steps.min(u64::MAX / 2),
            memory: options.max_memory.min(ADDRESSABLE),
        }
    }
}

pub fn over_limit(code: Code, message: &str, option: &str) -> Problem {
    let help = format!("if this is meant, raise `{option}` (`--{}`)", option.replace('_', "-"));
    Problem::new(code, HERE, message).help(help)
}

pub fn out_of_steps(limit: u64) -> Problem {
    over_limit(Code::E110, &format!("evaluation takes more than the limit of {limit} steps"), "max_steps")
}

pub fn out_of_memory(limit: u64) -> Problem {
    over_limit(Code::E110, &format!("the document needs more memory than the limit of {limit} bytes"), "max_memory")
}

pub fn loops_too_deep(limit: u64) -> Problem {
    over_limit(Code::E029, &format!("`for` and `if` nest deeper than the limit of {limit}"), "max_loop_depth")
}
