//! All that the bindings written in Rust use beyond the public API.

pub use super::{
    Spelling, VERSION, block_value, diagnostic_value, evaluate, explanation_value, files_value, set_option,
    values_view, without_errors,
};
pub use crate::base::host::{Host, NoHost, panic_message};
pub use crate::base::limits::MAX_NESTING;
pub use crate::base::stack::{on_temporary_thread, with_stack};
pub use crate::base::value::{DeepValue, check_value};
pub use crate::data::json::{read_json, to_json, write_json};
pub use crate::data::{Key, View, to_yaml};
pub use crate::document::{Entry, memory_of, to_toml};
