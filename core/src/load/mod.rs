//! Phases 2 and 3: the host's files, their encodings, and imports.

pub mod csv;
pub mod encoding;
