//! `wcl set`, `wcl add` and `wcl remove`

use wcl::__private::bindings::Entry;
use wcl::__private::tools::evaluate_for_command;
use wcl::{Diagnostic, Document, ParseOptions, Severity};
use wcl_tooling::rewrite::new_errors;
use wcl_tooling::{Edit, slips_written};

use crate::failure::{Failure, Outcome};
use crate::flags::EvalFlags;
use crate::input::Input;
use crate::report::Reporter;
use crate::text_file::TextFile;

/// Set an attribute, a let, a part of a list or map, or a row or cell of a table
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  wcl set main.wcl service#api.port 8443\n  wcl set main.wcl env '\"prod\"'")]
pub struct SetArgs {
    /// The file to change, or - to read standard input and print the result
    file: Input,
    /// What to set, such as service#api.tls.port
    path: String,
    /// The new value, as WCL
    #[arg(value_name = "EXPR", allow_hyphen_values = true)]
    expression: String,
    #[command(flatten)]
    flags: EvalFlags,
}

/// Add an empty block, or a row to a table
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  wcl add main.wcl 'route health' --in service#api\n  wcl add main.wcl '{ name = \"web\", port = 80 }' --in ports"
)]
pub struct AddArgs {
    /// The file to change, or - to read standard input and print the result
    file: Input,
    /// The block's kind and any ID, as one argument; or a row, as a map or as cells between bars
    #[arg(value_name = "BLOCK|ROW")]
    block: String,
    /// The block or table to add it to [default: the top level]
    #[arg(long = "in", value_name = "PATH")]
    parent: Option<String>,
    #[command(flatten)]
    flags: EvalFlags,
}

/// Remove a block, an attribute, a let, a table, a row, a cell's value, or a part of a list or map
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wcl remove main.wcl service#api.tls")]
pub struct RemoveArgs {
    /// The file to change, or - to read standard input and print the result
    file: Input,
    /// What to remove, such as service#api.tls.port
    path: String,
    #[command(flatten)]
    flags: EvalFlags,
}

pub fn set(args: SetArgs, reporter: &mut Reporter) -> Outcome {
    run(&Edit::set(&args.path, &args.expression)?, &args.file, &args.flags, reporter)
}

pub fn add(args: AddArgs, reporter: &mut Reporter) -> Outcome {
    run(&Edit::add(args.parent.as_deref(), &args.block)?, &args.file, &args.flags, reporter)
}

pub fn remove(args: RemoveArgs, reporter: &mut Reporter) -> Outcome {
    run(&Edit::remove(&args.path)?, &args.file, &args.flags, reporter)
}

fn run(edit: &Edit, input: &Input, flags: &EvalFlags, reporter: &mut Reporter) -> Outcome {
    input.require_wcl()?;
    let options = flags.options(reporter)?;
    let warnings = TextFile::edit(input, options.max_source_bytes, |old| {
        let before = evaluate_as(input, old, &options)?;
        let text = edit.apply(&before).map_err(Failure::refusal)?;
        let after = evaluate_as(input, &text, &options)?;
        let slips = slips_written(&before, &after);
        if !slips.is_empty() {
            return Err(Failure::Diagnostics(slips));
        }
        let mut brought = new_errors(&before, &after);
        // A change may take several edits, with errors on the way.
        brought.iter_mut().for_each(|error| error.severity = Severity::Warning);
        flags.deny_warnings(&mut brought);
        if brought.iter().any(Diagnostic::is_error) { Err(Failure::Diagnostics(brought)) } else { Ok((text, brought)) }
    })?;
    reporter.check(&warnings)
}

/// Evaluates `text` as if it were what `input` holds.
fn evaluate_as(input: &Input, text: &str, options: &ParseOptions) -> Outcome<Document> {
    let entry = match input {
        Input::Stdin => Entry::Text(text.to_owned()),
        Input::File(path) => Entry::Unsaved(path.clone(), text.to_owned()),
    };
    Ok(evaluate_for_command(entry, input.locate(options.clone()))?)
}
