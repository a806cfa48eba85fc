//! `wcl inputs`

use wcl::__private::bindings::View;
use wcl::__private::tools::printable;
use wcl::{ParseOptions, Value};
use wcl_tooling::{DocumentInput, InputDefault, inputs};

use crate::failure::Outcome;
use crate::flags::EvalFlags;
use crate::input::Input;
use crate::output::{self, TextOrJson};
use crate::report::Reporter;

/// A default is cut to one line of about this many characters.
const LONGEST_DEFAULT: usize = 80;

/// List the variables that a document takes, with their types, defaults and docs
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wcl inputs main.wcl")]
pub struct Args {
    /// The document, or - for standard input
    file: Input,
    /// How the list is printed
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    #[command(flatten)]
    flags: EvalFlags,
}

pub fn run(args: Args, reporter: &mut Reporter) -> Outcome {
    // Nothing is checked here, so no warning can be an error.
    let mut options = ParseOptions { strict: false, deny: Vec::new(), ..args.flags.options(reporter)? };
    options.__tools.skips_policies = true;
    let inputs = inputs(&args.file.evaluate(options)?)?;
    match args.format {
        TextOrJson::Text => output::print(inputs.iter().map(as_text).collect::<String>()),
        TextOrJson::Json => {
            output::print_json(&Value::List(inputs.into_iter().map(DocumentInput::into_value).collect()))
        }
    }
}

fn as_text(input: &DocumentInput) -> String {
    let default = match &input.default {
        InputDefault::Required if input.is_sensitive => " (required, sensitive)".to_owned(),
        InputDefault::Required => " (required)".to_owned(),
        InputDefault::Optional => " (optional)".to_owned(),
        InputDefault::Sensitive => " = <sensitive>".to_owned(),
        // The text of a long expression may have comments, which one line cannot hold.
        InputDefault::Written(expression, Some(value)) if expression.contains('\n') => {
            format!(" = {}", one_line(&View::from(value).to_wcl()))
        }
        InputDefault::Written(expression, _) => format!(" = {}", one_line(expression)),
    };
    let heading = printable(&format!("{}: {}{default}", input.name, input.ty));
    let fields: Vec<String> = input.fields.iter().map(as_text).collect();
    let details = input.docs.iter().chain(&input.rules).chain(&fields).flat_map(|text| text.lines());
    details.fold(heading, |text, line| text + format!("\n  {}", printable(line)).trim_end_matches(' ')) + "\n"
}

fn one_line(expression: &str) -> String {
    let line = expression.lines().map(str::trim).collect::<Vec<_>>().join(" ");
    match line.char_indices().nth(LONGEST_DEFAULT) {
        Some((cut, _)) => format!("{}…", &line[..cut]),
        None => line,
    }
}
