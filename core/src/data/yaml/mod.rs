//! YAML. The syntax is `granit-parser`'s job; what scalars, tags and aliases mean is decided here.

mod plain;
mod read;
mod scalar;
mod write;

pub(super) use read::read;
pub(super) use write::push_double_quoted;
pub use write::{to_yaml, to_yaml_stream, write_yaml, write_yaml_stream};
