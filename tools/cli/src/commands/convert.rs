//! `wcl convert`

use std::path::PathBuf;

use wcl::__private::tools::{CommentedData, DataFormat, FaultKind, is_name};

use crate::data;
use crate::failure::{Failure, Outcome};
use crate::flags::EvalFlags;
use crate::input::Input;
use crate::output::{self, Destination, Format};
use crate::report::Reporter;
use crate::text_file::TextFile;

/// Turn a WCL or data file into another format
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wcl convert main.wcl --to yaml
  wcl convert compose.yaml -o compose.wcl
  wcl convert - --from yaml --to json")]
pub struct Args {
    /// The file to convert, or - for standard input
    file: Input,
    /// The format to write [default: by the extension of OUT, or else wcl for a data file]
    #[arg(long, value_enum, value_name = "FORMAT")]
    to: Option<Format>,
    /// The format of FILE [default: by its extension, or else WCL]
    #[arg(long, value_enum, value_name = "FORMAT")]
    from: Option<data::Format>,
    /// For WCL output: put the data under this name, as a YAML stream or other data that is not a map needs
    #[arg(long, value_name = "NAME", value_parser = name)]
    under: Option<String>,
    /// Write to this file, once the result is complete
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    flags: EvalFlags,
}

fn name(argument: &str) -> Result<String, &'static str> {
    if is_name(argument) {
        Ok(argument.to_owned())
    } else {
        Err("a name has letters, digits and `_`, and no digit first")
    }
}

pub fn run(args: Args, reporter: &mut Reporter) -> Outcome {
    let from = args.from.map(DataFormat::from).or_else(|| DataFormat::of_file(&args.file.name()));
    let to = args.to.or_else(|| args.output.as_deref().and_then(Format::of_file));
    match (from, to) {
        (Some(format), None | Some(Format::Wcl)) => to_wcl(format, &args, reporter),
        (None, None) => Err(Failure::Usage("say which format to write with --to, or which to read with --from".into())),
        _ if args.under.is_some() => Err(Failure::Usage("--under is only for turning data into WCL".into())),
        _ => {
            let mode = output::Mode::of_copy(&args.file);
            let destination = Destination { format: to, output: args.output, mode, ..Destination::default() };
            let mut options = args.flags.options_for_values(reporter)?;
            let data = &mut options.__tools.data;
            (data.entry_format, data.written_as, data.takes_any_entry) = (from, destination.data_format(), true);
            let document = args.file.evaluate(options)?;
            reporter.check(&document.diagnostics)?;
            destination.write(&document, &args.file, &args.flags, reporter)
        }
    }
}

/// It keeps the comments, which a document's values do not have.
fn to_wcl(format: DataFormat, args: &Args, reporter: &mut Reporter) -> Outcome {
    if !args.flags.policy.is_empty() {
        return Err(Failure::Usage(
            "data that is turned into WCL is not evaluated; `wcl validate` takes --policy".into(),
        ));
    }
    let (name, options) = (args.file.name(), args.flags.options(reporter)?);
    let file = TextFile::read_up_to(&args.file, options.max_source_bytes)?;
    let data =
        CommentedData::read(format, &file.text, args.under.is_some(), options.__tools.data.yaml).map_err(|fault| {
            let is_stream = fault.kind == FaultKind::SecondDocument;
            let help = if is_stream { "\n`--under NAME` gives a list of all the documents" } else { "" };
            Failure::Refused(data::describe(format, fault, &name, &file.text) + help)
        })?;
    let text = data.to_wcl(args.under.as_deref()).map_err(|why| {
        let needs_name = args.under.is_none() && !data.is_map();
        let help = if needs_name { "\n`--under NAME` keeps all of the data, one level down" } else { "" };
        Failure::Refused(format!("cannot convert {name}: {why}{help}"))
    })?;
    output::write_with_mode(
        args.output.as_deref(),
        || output::Mode::of_copy(&args.file),
        |sink| sink.write_all(text.as_bytes()),
    )
}
