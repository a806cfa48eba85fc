//! `wcl convert`

use std::path::PathBuf;

use wcl::__private::tools::{CommentedData, FaultKind, is_name};

use crate::data::Format;
use crate::failure::{Failure, Outcome};
use crate::flags::EvalFlags;
use crate::input::Input;
use crate::output::{self, Destination};
use crate::report::Reporter;
use crate::text_file::TextFile;

/// Turn WCL into JSON, YAML or TOML, or those into WCL
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("direction").required(true).args(["to", "from"]),
    after_help = "Examples:\n  wcl convert main.wcl --to yaml\n  wcl convert compose.yaml --from yaml -o compose.wcl"
)]
pub struct Args {
    /// The file to convert, or - for standard input
    file: Input,
    /// Evaluate FILE, and write its values in this format
    #[arg(long, value_enum, value_name = "FORMAT")]
    to: Option<Format>,
    /// Read FILE in this format, and write WCL that evaluates to the same data
    #[arg(long, value_enum, value_name = "FORMAT")]
    from: Option<Format>,
    /// With --from: put the data under this name, as a YAML stream or other data that is not a map needs
    #[arg(long, value_name = "NAME", conflicts_with = "to", value_parser = name)]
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
    let path = args.output.as_deref();
    let Some(format) = args.from else {
        let format = args.to.map(|format| match format {
            Format::Json => output::Format::Json,
            Format::Yaml => output::Format::Yaml,
            Format::Toml => output::Format::Toml,
        });
        let destination = Destination { format, output: args.output, ..Destination::default() };
        return destination.write(args.flags.evaluate(&args.file, reporter)?, &args.flags, reporter);
    };
    let name = args.file.name();
    let file = TextFile::read_up_to(&args.file, args.flags.options(reporter)?.max_source_bytes)?;
    let data = CommentedData::read(format.into(), &file.text, args.under.is_some()).map_err(|fault| {
        let is_stream = fault.kind == FaultKind::SecondDocument;
        let help = if is_stream { "\n`--under NAME` gives a list of all the documents" } else { "" };
        Failure::Refused(format.describe(fault, &name, &file.text) + help)
    })?;
    let text = data.to_wcl(args.under.as_deref()).map_err(|why| {
        let needs_name = args.under.is_none() && !data.is_map();
        let help = if needs_name { "\n`--under NAME` keeps all of the data, one level down" } else { "" };
        Failure::Refused(format!("cannot convert {name}: {why}{help}"))
    })?;
    output::write_to(path, |sink| sink.write_all(text.as_bytes()))
}
