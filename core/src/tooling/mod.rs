//! What the tools ask of a document: an editor's questions, edits to its text, the types of its output, the causes of
//! a difference, and dumps.

pub mod diff;
pub mod docs;
pub mod dump;
#[cfg(feature = "editor")]
pub mod ide;
pub mod inputs;
#[cfg(any(feature = "ffi", feature = "serde"))]
pub mod locate;
pub mod output_types;
pub mod rewrite;
mod trace;
pub mod violations;
pub mod write_faults;
