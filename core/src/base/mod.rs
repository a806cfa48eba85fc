//! What every other layer needs: text, sources, diagnostics, limits, plain values, options and the host.

pub mod cache;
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

/// The browser module is downloaded before it runs, so it does without code that only makes large documents quicker.
/// Such code counts no steps or memory, and so all hosts still stop at the same point.
pub const IS_BUILT_FOR_SIZE: bool = cfg!(target_arch = "wasm32");
