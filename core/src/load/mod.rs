//! Phases 2 and 3: the host's files, their encodings, and imports.

mod allowed;
mod code_page;
pub mod encoding;
mod exports;
mod features;
mod files;
mod footprint;
mod glob;
mod imports;
mod own;
mod paths;
mod program;
mod rules;
mod uses;

pub use code_page::decode_sheet;
pub use files::{Files, read_bounded};
pub use footprint::{FileIdentity, Footprint};
pub use glob::matches_wildcards;
pub use imports::{Contents, Loader, Root};
pub use own::Own;
#[cfg(feature = "editor")]
pub use own::SELF;
pub use paths::{real_path, watchable_path};
pub use program::{FileId, Program};
pub use rules::{FieldRule, SchemaRule};
pub use uses::Uses;
