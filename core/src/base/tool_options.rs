//! What the command and the bindings can ask of an evaluation beyond the public options.

use std::any::Any;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexMap;

use super::data_options::DataOptions;

/// No part of the public API.
#[derive(Clone, Default)]
pub struct ToolOptions {
    /// An expression to evaluate at the entry file's top level. Its value is the document's result.
    pub expression: Option<String>,
    pub data: DataOptions,
    pub root_origin: RootOrigin,
    /// Keep the files that functions read, so that a value can be traced to its line in one.
    pub keeps_data_files: bool,
    /// Apply no policy, whoever names one: this is no result that will be used, but a file of variables or a test.
    pub skips_policies: bool,
    /// A text in `files` also stands in for its file where a link leads to that, as an editor's unsaved text must.
    pub files_follow_links: bool,
    /// Do without indexes and remembered results, so that a test can compare the two ways.
    pub takes_no_shortcuts: bool,
    /// How many blocks of one declaration are expanded before the rest get a plan, if not the usual number. A tool that
    /// will ask for the whole graph gives `u32::MAX`.
    pub blocks_before_plans: Option<u32>,
    /// External variables that were given as text. They win over `variables`.
    ///
    /// The core reads them, because only the document says whether `1.10` is meant as a number.
    pub variable_texts: IndexMap<String, VariableText>,
    /// The values of the entries of `variables` that only hold their places there. Whoever replaces such an entry removes
    /// its value here.
    pub packed_variables: PackedVariables,
    /// What `env_prefix` reads in place of the environment, for a host whose language keeps a copy of its own.
    pub environment: Option<IndexMap<String, String>>,
    /// The variables are meant for this very document, so an unused one that looks like a mistake is an error. A host
    /// may well pass the same set to every document.
    pub refuses_stray_variables: bool,
    /// Asked on the calling thread about every 20 ms, in later queries too. `true` ends the work with E111.
    pub is_interrupted: Option<fn() -> bool>,
    /// The time since any fixed moment, where the standard library has no clock.
    pub clock: Option<fn() -> Duration>,
}

/// Each is a `Packed`, which belongs to a later layer.
pub type PackedVariables = IndexMap<String, Arc<dyn Any + Send + Sync>>;

/// Who chose the option `root_dir`.
#[derive(Clone, Debug, Default)]
pub enum RootOrigin {
    /// So nothing may leave it, not even a path dependency.
    #[default]
    Caller,
    /// The search for a `wcl.toml`. `ignored` is one on the way that another user owns.
    Search { is_project: bool, ignored: Option<PathBuf> },
}

/// An external variable as it was typed.
#[derive(Clone, Debug)]
pub struct VariableText {
    pub text: String,
    /// Where no `let` decides by its type or default, text from the environment is a string, and other text is read as JSON first.
    pub is_from_environment: bool,
    /// The lets that it replaces count as `@sensitive`.
    pub is_secret: bool,
}
