//! `wcl explain`

use wcl::__private::bindings::explanation_value;
use wcl::Value;

use crate::failure::Outcome;
use crate::flags::EvalFlags;
use crate::input::Input;
use crate::output::{self, TextOrJson};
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
    format: TextOrJson,
    #[command(flatten)]
    flags: EvalFlags,
}

pub fn run(args: Args, reporter: &mut Reporter) -> Outcome {
    let explanation = args.flags.evaluate(&args.file, reporter)?.explain(&args.path)?;
    match args.format {
        TextOrJson::Text => output::print(format!("{explanation}\n")),
        TextOrJson::Json => {
            let mut tree = explanation_value(&explanation);
            if let Value::Map(root) = &mut tree {
                root.shift_remove("rendered");
            }
            output::print_json(&tree)
        }
    }
}
