//! The flags that every evaluating command takes.

use std::path::PathBuf;

use wcl::__private::tools::{YamlVersion, check_deny_entry, deny_warnings};
use wcl::{Diagnostic, Document, ParseOptions};

use crate::data::yaml_version;
use crate::failure::{Failure, Outcome};
use crate::input::{Input, require_files};
use crate::report::Reporter;
use crate::revision::Revision;
use crate::variables::Variables;

// Flattened into a command's arguments. A doc comment here would become that command's help.
#[derive(clap::Args)]
#[command(next_help_heading = "Evaluation")]
pub struct EvalFlags {
    #[command(flatten)]
    variables: Variables,
    /// Set each input that has no variable from the environment: with APP_, port from APP_PORT
    #[arg(long, value_name = "PREFIX")]
    env_prefix: Option<String>,
    /// Set each remaining input from the file of its name in this folder, as a sensitive value
    #[arg(long, value_name = "DIR")]
    secrets_dir: Option<PathBuf>,
    /// The folder that imports cannot leave [default: the working directory, or the folder of a file outside it]
    #[arg(long, value_name = "DIR")]
    root: Option<PathBuf>,
    /// Search this folder for `import <library.wcl>` (repeatable)
    #[arg(long, value_name = "DIR")]
    lib_path: Vec<PathBuf>,
    /// Do not search the system's data folders for libraries
    #[arg(long)]
    no_default_lib_paths: bool,
    /// Refuse imports, and the functions that read files
    #[arg(long)]
    no_imports: bool,
    /// Read YAML as version 1.1 or 1.2, where the two differ and nothing else says which
    #[arg(long, value_name = "VERSION", value_parser = yaml_version)]
    yaml: Option<YamlVersion>,
    /// Check the result with this policy, a file or <package/file.wcl> (repeatable)
    #[arg(long, value_name = "FILE")]
    pub policy: Vec<PathBuf>,
    /// Count every warning as an error
    #[arg(long)]
    strict: bool,
    /// Count the warning with this code, or all warnings, as errors (repeatable)
    #[arg(long, value_name = "CODE|all", value_parser = |entry: &str| check_deny_entry(entry).map(|()| entry.to_owned()))]
    deny: Vec<String>,
    #[command(flatten)]
    limits: Limits,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
struct Limits {
    /// How deep imports may nest
    #[arg(long, value_name = "N", default_value_t = ParseOptions::default().max_import_depth)]
    max_import_depth: u64,
    /// How deep macro calls may nest
    #[arg(long, value_name = "N", default_value_t = ParseOptions::default().max_macro_depth)]
    max_macro_depth: u64,
    /// How deep `for` and `if` may nest
    #[arg(long, value_name = "N", default_value_t = ParseOptions::default().max_loop_depth)]
    max_loop_depth: u64,
    /// Iterations of all loops together
    #[arg(long, value_name = "N", default_value_t = ParseOptions::default().max_iterations)]
    max_iterations: u64,
    /// Steps of evaluation
    #[arg(long, value_name = "N", default_value_t = ParseOptions::default().max_steps)]
    max_steps: u64,
    /// Bytes of values, expanded items and output
    #[arg(long, value_name = "BYTES", default_value_t = ParseOptions::default().max_memory)]
    max_memory: u64,
    /// Bytes of one file
    #[arg(long, value_name = "BYTES", default_value_t = ParseOptions::default().max_source_bytes)]
    max_source_bytes: u64,
    /// Time for one evaluation, with its unit, such as 500ms or 2s [default: no limit]
    #[arg(long, value_name = "TIME", value_parser = milliseconds)]
    timeout: Option<u64>,
}

/// A bare number is refused: the option of the bindings counts milliseconds, and most commands count seconds.
fn milliseconds(text: &str) -> Result<u64, String> {
    const UNITS: [(&str, f64); 3] = [("ms", 1.0), ("s", 1000.0), ("m", 60_000.0)];
    let scaled = UNITS.iter().find_map(|(unit, scale)| Some(text.strip_suffix(unit)?.parse::<f64>().ok()? * scale));
    let valid = scaled.filter(|count| count.is_finite() && *count >= 0.0);
    valid.map(|count| count.round() as u64).ok_or_else(|| "write a number and ms, s or m, as in 500ms or 2s".to_owned())
}

impl EvalFlags {
    /// The options that these flags give, with the variable files read. [`Input::evaluate`] adds what depends on a file.
    pub fn options(&self, reporter: &mut Reporter) -> Outcome<ParseOptions> {
        self.options_in(None, reporter)
    }

    /// As [`Self::options`], for a command that needs only values and diagnostics.
    pub fn options_for_values(&self, reporter: &mut Reporter) -> Outcome<ParseOptions> {
        let mut options = self.options(reporter)?;
        options.__tools.blocks_before_plans = None;
        Ok(options)
    }

    /// As [`Self::options`], with each variable file as a revision has it. One that it lacks is read as it is now.
    pub fn options_in(&self, revision: Option<&mut Revision>, reporter: &mut Reporter) -> Outcome<ParseOptions> {
        if let Some(root) = self.root.as_ref().filter(|root| !root.is_dir()) {
            return Err(Failure::Usage(format!("the root {} is not a folder", root.display())));
        }
        require_files(&self.policy)?;
        let mut options = ParseOptions {
            env_prefix: self.env_prefix.clone(),
            secrets_dir: self.secrets_dir.clone(),
            root_dir: self.root.clone(),
            lib_paths: self.lib_path.clone(),
            no_default_lib_paths: self.no_default_lib_paths,
            allow_imports: !self.no_imports,
            policies: self.policy.clone(),
            strict: self.strict,
            deny: self.deny.clone(),
            max_import_depth: self.limits.max_import_depth,
            max_macro_depth: self.limits.max_macro_depth,
            max_loop_depth: self.limits.max_loop_depth,
            max_iterations: self.limits.max_iterations,
            max_steps: self.limits.max_steps,
            max_memory: self.limits.max_memory,
            max_source_bytes: self.limits.max_source_bytes,
            timeout_ms: self.limits.timeout,
            ..ParseOptions::default()
        };
        options.__tools.data.yaml = self.yaml;
        // A command that asks about blocks would have to evaluate a planned document again.
        options.__tools.blocks_before_plans = Some(u32::MAX);
        self.variables.add_to(&options, revision, reporter)
    }

    pub fn variable_files(&self) -> &[Input] {
        &self.variables.files
    }

    /// Applies `--strict` and `--deny` to warnings that arise after an evaluation.
    pub fn deny_warnings(&self, warnings: &mut [Diagnostic]) {
        deny_warnings(warnings, &ParseOptions { strict: self.strict, deny: self.deny.clone(), ..Default::default() });
    }

    /// Evaluates a command's one document, reports its diagnostics, and stops if it has errors.
    ///
    /// The document is never dropped: ending the process frees it faster.
    pub fn evaluate(&self, input: &Input, reporter: &mut Reporter) -> Outcome<&'static Document> {
        let document = Box::leak(Box::new(input.evaluate(self.options(reporter)?)?));
        reporter.check(&document.diagnostics)?;
        Ok(document)
    }
}
