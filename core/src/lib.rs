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
//! let values = &doc.checked()?.values;
//! assert_eq!(values["server"]["web"]["url"].as_str(), Some("http://localhost:8080"));
//! # Ok::<(), wcl::Error>(())
//! ```

#![forbid(unsafe_code)]

// The layers. Each imports only from those listed before it; see docs/architecture.md.
mod base;

mod syntax;

mod data;

mod load;

mod engine;

mod check;

mod trace;

mod document;

mod api;

#[cfg(feature = "serde")]
pub use api::serde::{from_str, from_value, to_string};
pub use api::watcher::Watcher;
pub use base::diagnostic::{Diagnostic, Related, Severity};
pub use base::error::Error;
pub use base::options::{HostFunction, MergeConflictMode, ParseOptions};
pub use base::value::{Map, Value};
pub use base::watchdog::CancelToken;
pub use document::{Block, Cancellable, Decorator, Document, Explanation, Program, Values};
pub use document::{compile, compile_file, load, load_file, parse, parse_file};
pub use syntax::format::format;

/// What this repository's bindings and tools build on. It is no part of the public API and changes without notice.
#[doc(hidden)]
pub mod __private {
    pub use crate::api::{for_bindings as bindings, for_tools as tools};

    /// For the crates `wcl-tooling` and `wcl-ide`, which are later layers.
    pub mod layers {
        macro_rules! share {
            ($($layer:ident)*) => {$( pub mod $layer { pub use crate::$layer::*; } )*};
        }
        share!(base syntax data load engine check trace document);
    }
}
