//! What every other layer needs: text, sources, diagnostics, limits, plain values, options and the host.

pub mod data_options;
pub mod deny;
pub mod diagnostic;
pub mod error;
pub mod few;
pub mod float;
pub mod host;
pub mod limits;
pub mod options;
pub mod reentry;
pub mod source;
pub mod spare;
pub mod stack;
pub mod text;
pub mod tool_options;
pub mod value;
pub mod watchdog;
