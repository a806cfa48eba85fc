//! Values and data formats: the heap, a `View` that reads values without copying them, and each format's reader and writer.

mod comments;
pub mod csv;
mod env;
pub mod heap;
pub mod json;
mod outline;
mod path;
mod places;
mod read;
mod toml;
mod view;
mod wcl_document;
mod wcl_text;
mod yaml;

pub use env::{EnvFault, env_line};
pub use path::{ValueStep, path_text};
pub use places::Places;
pub use read::{DataFormat, FaultKind, ReadFault};
pub(crate) use read::{Reading, only_document};
pub use toml::write_toml;
pub use view::{Key, ListView, MapView, View};
pub use wcl_document::{CommentedData, to_wcl_document};
pub use wcl_text::{is_spelt_infinity, push_float, push_key, push_quoted, with_float_text};
pub use yaml::{to_yaml, to_yaml_stream, write_yaml, write_yaml_stream};
