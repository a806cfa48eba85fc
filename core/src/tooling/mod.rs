//! What the tools ask of a document: an editor's questions, edits to its text, the types of its output, and dumps.

pub mod docs;
pub mod dump;
#[cfg(feature = "editor")]
pub mod ide;
pub mod output_types;
pub mod rewrite;
