//! JSON as WCL needs it. General libraries refuse `1e999`, round integers beyond 64 bits and stop at 128 levels.

mod read;
mod write;

pub(super) use read::read_commented;
pub use read::read_json;
pub use write::{to_json, write_json};
