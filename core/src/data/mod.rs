//! Values and data formats: the heap, a `View` that reads values without copying them, and each format's reader and writer.

mod as_tree;
mod comments;
pub mod csv;
mod dotenv;
mod env;
pub mod heap;
mod ini;
pub mod json;
mod misfits;
mod outline;
mod path;
mod places;
mod properties;
mod read;
mod tags;
mod toml;
mod view;
mod wcl_document;
mod wcl_text;
mod xml;
mod yaml;

pub(crate) use as_tree::read_as_tree;
pub use env::{EnvReader, write_env};
pub use ini::write_ini;
pub use misfits::Written;
pub use path::{PathStep, ValueStep, path_text};
pub use places::Places;
pub use properties::write_properties;
pub use read::{DataFormat, FaultKind, ReadFault};
pub(crate) use read::{Reading, only_document};
pub use toml::{check_toml_nesting, write_toml, write_toml_until};
pub use view::{Key, ListView, MapView, View};
pub use wcl_document::{CommentedData, to_wcl_document};
pub use wcl_text::{is_spelt_infinity, push_float, push_key, push_quoted, with_float_text};
pub use xml::write_xml;
pub use yaml::{to_yaml, to_yaml_stream, write_yaml, write_yaml_stream};
