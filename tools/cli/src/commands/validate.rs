//! `wcl validate`

use std::path::PathBuf;

use crate::failure::Outcome;
use crate::flags::EvalFlags;
use crate::input::{Input, expand_wildcards, require_files};
use crate::outside_schema::OutsideSchema;
use crate::packages::project_entries;
use crate::report::Reporter;

/// Check documents, and print only their errors and warnings
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wcl validate --strict --schema schemas.wcl dev.wcl prod.wcl")]
pub struct Args {
    /// The documents, or - for standard input [default: the `entries` of wcl.toml]
    #[arg(value_name = "FILE")]
    files: Vec<Input>,
    /// Also apply the schemas of this file (repeatable)
    #[arg(long, value_name = "FILE")]
    schema: Vec<PathBuf>,
    /// Check each result against this JSON Schema, OpenAPI file or CRD (repeatable)
    #[arg(long, value_name = "FILE")]
    json_schema: Vec<Input>,
    /// Take this expression's value as the result, as the document's top level sees it
    #[arg(short, long, value_name = "EXPR", allow_hyphen_values = true)]
    expression: Option<String>,
    /// The result is a list of documents, each of which must fit the JSON Schema
    #[arg(long, requires = "json_schema")]
    stream: bool,
    #[command(flatten)]
    flags: EvalFlags,
}

pub fn run(args: Args, reporter: &mut Reporter) -> Outcome {
    let mut options = args.flags.options_for_values(reporter)?;
    require_files(&args.schema)?;
    options.schemas.clone_from(&args.schema);
    options.__tools.keeps_data_files = !args.json_schema.is_empty();
    options.__tools.expression = args.expression;
    options.__tools.data.takes_any_entry = true;
    let schema = OutsideSchema::load(&args.json_schema, &options)?;
    let files = if args.files.is_empty() { project_entries(&options)? } else { expand_wildcards(&args.files) };
    let mut files = files.into_iter().peekable();
    while let Some(file) = files.next() {
        match file.evaluate(options.clone()) {
            Ok(document) => {
                reporter.add(&document.diagnostics);
                if let Some(schema) = schema.as_ref().filter(|_| !document.has_errors()) {
                    schema.check(&document, args.stream, reporter).unwrap_or_else(|failure| reporter.fail(failure));
                }
                if files.peek().is_none() {
                    // The process is about to end, which frees it faster.
                    std::mem::forget(document);
                }
            }
            Err(failure) => reporter.fail(failure),
        }
    }
    Ok(())
}
