//! `wcl eval`

use std::mem::ManuallyDrop;
use std::path::PathBuf;

use wcl::Document;

use crate::failure::Outcome;
use crate::flags::EvalFlags;
use crate::input::{Input, require_files};
use crate::output::{Destination, Format};
use crate::outside_schema::OutsideSchema;
use crate::report::Reporter;
use crate::watch;

/// Evaluate a document and print its values
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wcl eval --var env=prod main.wcl -o config.json
  wcl eval main.wcl -e objects --format yaml-stream
  wcl eval main.wcl -e files --out-dir deploy --watch")]
pub struct Args {
    /// The document, or - for standard input
    file: Input,
    /// Print this expression's value, as the document's top level sees it
    #[arg(short, long, value_name = "EXPR", allow_hyphen_values = true)]
    expression: Option<String>,
    #[command(flatten)]
    destination: Destination,
    /// Also apply the schemas of this file (repeatable)
    #[arg(long, value_name = "FILE")]
    schema: Vec<PathBuf>,
    /// Check the result against this JSON Schema, OpenAPI file or CRD; of a yaml-stream, each document (repeatable)
    #[arg(long, value_name = "FILE")]
    json_schema: Vec<Input>,
    /// Run again whenever a file that was read, or the matches of a glob, change
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    flags: EvalFlags,
}

pub fn run(args: Args, reporter: &mut Reporter) -> Outcome {
    let write = |document: &Document, reporter: &mut Reporter| {
        args.destination.write(document, &args.file, &args.flags, reporter)
    };
    if !args.watch {
        // The process is about to end, which frees the document faster.
        return write(&ManuallyDrop::new(evaluate(&args, reporter)?), reporter);
    }
    match args
        .flags
        .variable_files()
        .iter()
        .chain([&args.file])
        .chain(&args.json_schema)
        .find(|input| input.is_stream())
    {
        Some(stream) => Err(watch::cannot_watch(&stream.name())),
        None => watch::repeat(reporter, |reporter| evaluate(&args, reporter), write, args.destination.written_file()),
    }
}

fn evaluate(args: &Args, reporter: &mut Reporter) -> Outcome<Document> {
    let mut options = args.flags.options_for_values(reporter)?;
    require_files(&args.schema)?;
    options.schemas.clone_from(&args.schema);
    options.__tools.keeps_data_files = !args.json_schema.is_empty();
    options.__tools.expression = args.expression.clone();
    options.__tools.data.takes_any_entry = true;
    options.__tools.data.written_as = args.destination.data_format();
    let schema = OutsideSchema::load(&args.json_schema, &options)?;
    let document = args.file.evaluate(options)?;
    reporter.check(&document.diagnostics)?;
    if let Some(schema) = schema {
        schema.check(&document, args.destination.format == Some(Format::YamlStream), reporter)?;
    }
    Ok(document)
}
