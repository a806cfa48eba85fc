//! JSON as WCL needs it. General libraries refuse `1e999`, round integers beyond 64 bits and stop at 128 levels.

mod read;
mod write;

pub(super) use read::read_commented;
pub use read::{JsonError, read_json, read_json_into};
pub use write::{to_json, write_json};
