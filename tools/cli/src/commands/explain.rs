//! `wcl explain`

use wcl::__private::bindings::{explanation_value, write_json};
use wcl::Value;

use crate::failure::Outcome;
use crate::flags::EvalFlags;
use crate::input::Input;
use crate::output;
use crate::report::Reporter;

/// Show where a value came from
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wcl explain --var env=prod main.wcl 'service#api.port'")]
pub struct Args {
    /// The document, or - for standard input
    file: Input,
    /// The value, as in service#api.tls.port or ports[0].name
    path: String,
    /// How the tree is printed
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    flags: EvalFlags,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
}

pub fn run(args: Args, reporter: &mut Reporter) -> Outcome {
    let explanation = args.flags.evaluate(&args.file, reporter)?.explain(&args.path)?;
    match args.format {
        Format::Text => output::print(format!("{explanation}\n")),
        Format::Json => {
            let mut tree = explanation_value(&explanation);
            if let Value::Map(root) = &mut tree {
                root.shift_remove("rendered");
            }
            output::write_to(None, |sink| {
                write_json((&tree).into(), true, sink)?;
                sink.write_all(b"\n")
            })
        }
    }
}
