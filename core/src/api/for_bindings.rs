//! All that the bindings written in Rust use beyond the public API.

pub use super::sensitive::is_sensitive;
pub use super::settings::set_packed_option;
pub use super::variable_file::add_variable_file;
pub use super::{
    Spelling, VERSION, block_value, diagnostic_value, evaluate, explanation_value, host_failure_of, set_option,
    values_view,
};
pub use crate::base::diagnostic::Code;
pub use crate::base::host::{Host, NoHost, panic_message};
pub use crate::base::limits::MAX_NESTING;
pub use crate::base::reentry::call_within_limit;
pub use crate::base::stack::{on_temporary_thread, with_stack, with_stack_and_host};
pub use crate::base::text::abbreviate;
pub use crate::base::value::{DeepValue, check_value};
pub use crate::base::watchdog::Cancel;
pub use crate::data::json::{read_json, to_json, write_json};
pub use crate::data::{Key, Packed, View, to_yaml};
pub use crate::document::locate;
pub use crate::document::path::PathStep;
pub use crate::document::{Cancellable, Entry, JsonQuestion, Lent, Question, memory_of, to_toml};
