//! The bounds that stop a runaway template before it writes anything.

use wcl::__private::tools::{Problem, Span};

use crate::fault::Fault;

/// Blocks, brackets, `not`s and strings inside one another, all together.
pub const MAX_NESTING: usize = 100;
pub const MAX_INCLUDE_DEPTH: usize = 16;
pub const MAX_TEMPLATE_BYTES: u64 = 16 << 20;
pub const MAX_PATH_BYTES: usize = 1024;
/// What common file systems allow a file's name.
pub const MAX_NAME_BYTES: usize = 255;
/// Below what systems allow one argument of a process.
pub const MAX_COMMAND_BYTES: usize = 64 << 10;
/// How many operations a look at the disk counts as.
pub const FILE_OPERATIONS: usize = 20;

/// Runs `work` with the stack that one file's nesting needs. With includes, all of it can be more than a thread has.
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(2 << 20, 8 << 20, work)
}

/// Something that a run has only so much of.
#[derive(Clone, Copy)]
pub enum Resource {
    Iterations,
    Operations,
    Bytes,
    Steps,
}

impl Resource {
    fn limit(self) -> (usize, &'static str) {
        match self {
            Self::Iterations => (100_000, "100,000 iterations of `repeat`"),
            Self::Operations => (10_000_000, "10,000,000 operations"),
            Self::Bytes => (1 << 30, "1 GiB of text built and files read"),
            Self::Steps => (100_000, "100,000 files, folders and commands"),
        }
    }
}

/// How much of each [`Resource`] a run has used.
#[derive(Default)]
pub struct Budget([usize; 4]);

impl Budget {
    pub fn spend(&mut self, resource: Resource, amount: usize, span: Span) -> Result<(), Problem> {
        let used = &mut self.0[resource as usize];
        *used = used.saturating_add(amount);
        let (limit, name) = resource.limit();
        if *used <= limit { Ok(()) } else { Err(Fault::Limit.at(span, format!("the run exceeds the limit of {name}"))) }
    }
}
