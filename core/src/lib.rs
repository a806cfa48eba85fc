//! WCL is a typed, block-structured configuration language. This crate evaluates it.
//!
//! ```
//! use wcl::{ParseOptions, Value};
//!
//! let source = "let port = 80\nserver web { url = \"http://localhost:${port}\" }";
//! let mut opts = ParseOptions::default();
//! opts.variables.insert("port".into(), Value::Int(8080));
//! let doc = wcl::parse(source, opts);
//!
//! assert!(!doc.has_errors());
//! assert_eq!(doc.values["server"]["web"]["url"].as_str(), Some("http://localhost:8080"));
//! ```

#![deny(unsafe_code)]

mod check;
mod diagnostic;
mod document;
mod edit;
#[cfg(feature = "editor")]
mod editor;
mod embed;
mod error;
mod eval;
mod expand;
mod explanation;
#[cfg(feature = "ffi")]
mod ffi;
mod heap;
mod inspect;
mod json;
mod load;
mod machine;
mod options;
mod output;
mod pipeline;
mod scope;
#[cfg(feature = "serde")]
mod serde;
mod source;
mod syntax;
mod text;
mod types;
mod value;

pub use diagnostic::{Diagnostic, Related, Severity};
pub use document::{Block, Decorator, Document, Values, parse, parse_file};
pub use error::Error;
pub use explanation::Explanation;
pub use options::{HostFunction, MergeConflictMode, ParseOptions};
#[cfg(feature = "serde")]
pub use serde::{from_str, from_value, to_string};
pub use syntax::format::format;
pub use value::{Map, Value};

/// What this repository's bindings and tools build on. It is no part of the public API and changes without notice.
#[doc(hidden)]
pub mod __private {
    pub use crate::check::{BUILT_IN_DECORATORS, BuiltInDecorator};
    pub use crate::diagnostic::{Code, Problem, printable, render};
    pub use crate::edit::Edit;
    pub use crate::embed::*;
    pub use crate::eval::builtins::{Builtin, all as builtins};
    pub use crate::inspect::{Dump, dump, to_toml};
    pub use crate::json::{JsonError, read_json, to_json, write_json};
    pub use crate::load::encoding::*;
    pub use crate::options::{LIMIT_NAMES, MAX_NESTING};
    pub use crate::output::{Key, ListView, MapView, View, push_float, to_wcl_document, to_yaml};
    pub use crate::source::{Position, SourceFile, Sources, Span, Unit, normalize};
    pub use crate::text::{Names, Str, Sym, Texts, abbreviate, did_you_mean, is_id_byte, is_name, nearest};

    #[cfg(feature = "editor")]
    pub mod editor {
        pub use crate::editor::*;
    }

    pub mod types {
        pub use crate::types::*;
    }

    pub mod syntax {
        pub use crate::syntax::*;
    }
}
