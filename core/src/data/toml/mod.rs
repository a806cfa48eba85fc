//! TOML, which the `toml` crate parses.

mod read;
mod write;

pub use read::check_toml_nesting;
pub(super) use read::{peak_bytes, read};
pub use write::{write_toml, write_toml_until};
