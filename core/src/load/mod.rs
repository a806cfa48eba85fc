//! Phases 2 and 3: the host's files, their encodings, and imports.

mod allowed;
mod data_entry;
pub mod encoding;
mod exports;
mod features;
mod files;
mod footprint;
mod glob;
mod imports;
mod inheritance;
mod module;
mod named;
mod names;
mod own;
mod paths;
mod program;
pub mod project;
mod rules;
mod uses;

pub use data_entry::other_format;
pub use files::{Files, is_named, read_bounded};
pub use footprint::{FileIdentity, Footprint};
pub use glob::{is_glob, matches_wildcards};
pub use imports::{Contents, Loader, Root};
pub use module::{Module, ModuleId};
pub use named::library_name;
pub use names::{Definitions, Qualified};
pub use own::Own;
pub use own::SELF;
pub use paths::{real_path, watchable_path};
pub use program::{FileId, Program};
pub use rules::{FieldRule, SchemaRule, implied_default, reads_self};
pub use uses::Uses;
