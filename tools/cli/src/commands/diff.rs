//! `wcl diff`

use std::io::{self, IsTerminal};
use std::path::Path;

use wcl::{Document, ParseOptions};
use wcl_tooling::diff;

use crate::failure::{Failure, Outcome};
use crate::flags::EvalFlags;
use crate::input::Input;
use crate::output::{self, TextOrJson};
use crate::report::Reporter;
use crate::revision::Revision;
use crate::variables;

/// Show which values a change adds, removes or alters, and the source lines that cause each
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wcl diff staging.wcl production.wcl
  wcl diff --git HEAD main.wcl -e objects
  wcl diff main.wcl --old-var env=staging --new-var env=prod")]
pub struct Args {
    /// The old document, or - for standard input; the only one with --git, --old-var or --new-var
    #[arg(value_name = "OLD")]
    first: Input,
    /// The new document
    #[arg(value_name = "NEW", required_unless_present_any = ["git", "old_var", "new_var"])]
    second: Option<Input>,
    /// Take the old side, with all the files that it reads, from this Git revision
    #[arg(long, value_name = "REV")]
    git: Option<String>,
    /// As --var, on the old side only (repeatable)
    #[arg(long, value_name = "KEY=VALUE")]
    old_var: Vec<String>,
    /// As --var, on the new side only (repeatable)
    #[arg(long, value_name = "KEY=VALUE")]
    new_var: Vec<String>,
    /// Compare this expression's values, as each document's top level sees it
    #[arg(short, long, value_name = "EXPR", allow_hyphen_values = true)]
    expression: Option<String>,
    /// The format of the output
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    /// Exit with 1 if anything differs
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    flags: EvalFlags,
}

pub fn run(args: Args, reporter: &mut Reporter) -> Outcome {
    let (old_file, new_file) = (&args.first, args.second.as_ref().unwrap_or(&args.first));
    if old_file.is_stream() && (args.git.is_some() || args.second.is_none()) {
        return Err(Failure::Usage(format!("{} can be read only once; compare a file", old_file.name())));
    }
    let shared = args.flags.options(reporter)?;
    let prefix = args.git.as_ref().map_or(String::new(), |revision| format!("{revision}:"));
    let (old, copied_to) = match (&args.git, old_file) {
        (Some(revision), Input::File(path)) => evaluate_in_revision(revision, path, &args, reporter)?,
        _ => (old_file.evaluate(args.for_old_side(shared.clone())?)?, String::new()),
    };
    let new = new_file.evaluate(args.for_side(shared, "--new-var", &args.new_var)?)?;
    // The old side's warnings are of no use to whoever reviews the new one.
    let mut old_errors: Vec<_> =
        old.errors().into_iter().filter(|error| !error.code.starts_with('W')).cloned().collect();
    for error in &mut old_errors {
        for file in error.related.iter_mut().map(|related| &mut related.file).chain([&mut error.file]) {
            *file = format!("{prefix}{}", file.strip_prefix(&copied_to).unwrap_or(file));
        }
    }
    old_errors.retain(|error| !new.diagnostics.contains(error));
    reporter.check(&[old_errors, new.diagnostics.clone()].concat())?;

    let mut changes = diff(&old, &new)?;
    changes.strip_old_folder(&copied_to);
    let is_same = changes.is_empty();
    match args.format {
        TextOrJson::Text => {
            let has_color =
                io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
            output::print(changes.to_text(&prefix, has_color))?;
        }
        TextOrJson::Json => {
            let changes = changes.into_value();
            output::print_json(&changes)?;
        }
    }
    if args.check && !is_same { Err(Failure::Reported) } else { Ok(()) }
}

impl Args {
    /// The change may well be what makes a policy pass.
    fn for_old_side(&self, mut options: ParseOptions) -> Outcome<ParseOptions> {
        options.__tools.skips_policies = true;
        self.for_side(options, "--old-var", &self.old_var)
    }

    fn for_side(&self, mut options: ParseOptions, flag: &str, assignments: &[String]) -> Outcome<ParseOptions> {
        assignments.iter().try_for_each(|assignment| variables::assign(&mut options, flag, assignment))?;
        options.__tools.keeps_data_files = true;
        options.__tools.data.takes_any_entry = true;
        options.__tools.expression = self.expression.clone();
        Ok(options)
    }
}

/// The old side, and the folder that its files were copied to. That shows in the names of those outside the root.
fn evaluate_in_revision(name: &str, path: &Path, args: &Args, reporter: &mut Reporter) -> Outcome<(Document, String)> {
    let mut revision = Revision::open(name, path)?;
    if revision.file(path)?.is_none() {
        return Err(Failure::Usage(format!("{} is not in {name}", args.first.name())));
    }
    let options = args.flags.options_in(Some(&mut revision), reporter)?;
    let options = args.first.locate(args.for_old_side(options)?);
    Ok((revision.evaluate(path, options)?, revision.copy_path.display().to_string()))
}
