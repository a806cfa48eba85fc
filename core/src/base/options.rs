//! What a host can set for one evaluation.

use std::path::PathBuf;
use std::sync::Arc;

use indexmap::IndexMap;

use crate::base::tool_options::ToolOptions;
use crate::base::value::{Map, Value};
use crate::base::watchdog::{CancelToken, StopRules};

/// The options that take a number.
pub const LIMIT_NAMES: [&str; 7] = [
    "max_import_depth",
    "max_macro_depth",
    "max_loop_depth",
    "max_iterations",
    "max_steps",
    "max_memory",
    "max_source_bytes",
];

/// A function that a document can call. An `Err` or a panic becomes the diagnostic E056.
pub type HostFunction = Arc<dyn Fn(&[Value]) -> Result<Value, String> + Send + Sync>;

/// What happens when two fragments of a partial block set one attribute.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MergeConflictMode {
    /// It is the error E031.
    #[default]
    Strict,
    /// The later fragment wins.
    LastWins,
}

/// The settings of one evaluation. Start from `ParseOptions::default()`.
#[derive(Clone)]
pub struct ParseOptions {
    /// External variables, which replace the lets of their names.
    pub variables: Map,
    /// Sets each input that has no variable from the environment: with `APP_`, `port` from `APP_PORT`.
    pub env_prefix: Option<String>,
    /// Sets each remaining input from the file of its name in this folder, as a sensitive value.
    pub secrets_dir: Option<PathBuf>,
    /// Functions that the document can call while it is evaluated, and in later calls and expressions.
    pub functions: IndexMap<String, HostFunction>,
    /// The folder that imports cannot leave: by default the file's project, or else its folder. Without it, text reads
    /// nothing from disk.
    pub root_dir: Option<PathBuf>,
    /// Texts by path, relative to the root. They are consulted before any disk.
    pub files: IndexMap<String, String>,
    /// With `false`, every `import`, and every function that reads a file, is E011.
    pub allow_imports: bool,
    /// Folders searched for `import <library.wcl>`.
    pub lib_paths: Vec<PathBuf>,
    /// Leaves the system's data folders out of that search, as text without a root always does.
    pub no_default_lib_paths: bool,
    /// Files whose schemas apply as if the entry imported them. They are sought as `policies` are.
    pub schemas: Vec<PathBuf>,
    /// Files that check the result, which each gets as its input `output`. The document cannot affect them.
    ///
    /// A path is sought in `files`, then on disk from the working directory; `<name.wcl>` is sought as an import is.
    pub policies: Vec<PathBuf>,
    /// What happens when two fragments of a partial block set one attribute.
    pub merge_conflict_mode: MergeConflictMode,
    /// Makes an error of every warning.
    pub strict: bool,
    /// Makes errors of the warnings with these codes, such as `"W002"`, or of every warning with `"all"`.
    /// An entry that is neither gives the document the error E050.
    pub deny: Vec<String>,
    /// The entry's name in diagnostics. For text it is also its path under the root, where its imports start.
    pub file_name: Option<String>,
    /// How deep imports may nest (32).
    pub max_import_depth: u64,
    /// How deep macro calls may nest (64).
    pub max_macro_depth: u64,
    /// How deep `for` and `if` may nest (32).
    pub max_loop_depth: u64,
    /// Iterations of all loops together (2,000,000).
    pub max_iterations: u64,
    /// Units of work; the default is about five seconds' worth.
    pub max_steps: u64,
    /// Bytes of values, expanded items and output (1 GiB).
    pub max_memory: u64,
    /// Bytes of one file (256 MiB).
    pub max_source_bytes: u64,
    /// Milliseconds after which the evaluation ends with E112. Each later query has as long again.
    pub timeout_ms: Option<u64>,
    /// Ends the evaluation with E111 when it is cancelled. Later queries are not affected.
    pub cancel: Option<CancelToken>,
    #[doc(hidden)]
    pub __tools: ToolOptions,
    /// Keeps `..Default::default()` necessary, so that options can be added.
    #[doc(hidden)]
    pub __non_exhaustive: (),
}

impl Default for ParseOptions {
    fn default() -> Self {
        Self {
            variables: Map::new(),
            env_prefix: None,
            secrets_dir: None,
            functions: IndexMap::new(),
            root_dir: None,
            files: IndexMap::new(),
            allow_imports: true,
            lib_paths: Vec::new(),
            no_default_lib_paths: false,
            schemas: Vec::new(),
            policies: Vec::new(),
            merge_conflict_mode: MergeConflictMode::Strict,
            strict: false,
            deny: Vec::new(),
            file_name: None,
            max_import_depth: 32,
            max_macro_depth: 64,
            max_loop_depth: 32,
            max_iterations: 2_000_000,
            max_steps: 750_000_000,
            max_memory: 1 << 30,
            max_source_bytes: 256 << 20,
            timeout_ms: None,
            cancel: None,
            __tools: ToolOptions::default(),
            __non_exhaustive: (),
        }
    }
}

impl ParseOptions {
    /// Replaces the variable, in whichever form it had its value.
    #[doc(hidden)]
    pub fn set_variable(&mut self, name: String, value: Value) {
        self.__tools.packed_variables.swap_remove(&name);
        self.variables.insert(name, value);
    }

    pub(crate) fn stop_rules(&self) -> StopRules {
        let ToolOptions { is_interrupted, clock, .. } = self.__tools;
        StopRules { timeout_ms: self.timeout_ms, is_interrupted, clock }
    }

    /// The limit of this name in [`LIMIT_NAMES`].
    pub(crate) fn limit_mut(&mut self, name: &str) -> Option<&mut u64> {
        let limits = [
            &mut self.max_import_depth,
            &mut self.max_macro_depth,
            &mut self.max_loop_depth,
            &mut self.max_iterations,
            &mut self.max_steps,
            &mut self.max_memory,
            &mut self.max_source_bytes,
        ];
        LIMIT_NAMES.into_iter().zip(limits).find(|(known, _)| *known == name).map(|(_, limit)| limit)
    }
}

/// Variables' values are left out, as they may be secrets.
impl std::fmt::Debug for ParseOptions {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("ParseOptions")
            .field("variables", &self.variables.keys())
            .field("functions", &self.functions.keys())
            .field("root_dir", &self.root_dir)
            .field("file_name", &self.file_name)
            .finish_non_exhaustive()
    }
}
