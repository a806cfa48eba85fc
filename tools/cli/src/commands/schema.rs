//! `wcl schema`

use wcl::__private::bindings::write_json;
use wcl_tooling::describe;

use std::path::PathBuf;

use crate::failure::{Failure, Outcome};
use crate::flags::EvalFlags;
use crate::host_types::{csharp, go, java, json_schema, python, rust, typescript};
use crate::input::Input;
use crate::output;
use crate::report::Reporter;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Target {
    JsonSchema,
    Python,
    Typescript,
    Go,
    Rust,
    Csharp,
    Java,
}

/// Print the types of a document's values, as JSON Schema or in a host's language
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wcl schema main.wcl --to typescript -o config.ts")]
pub struct Args {
    /// The document, or - for standard input
    file: Input,
    /// The language to write
    #[arg(long, value_enum, value_name = "TARGET")]
    to: Target,
    /// The Go or Java package, or the C# namespace
    #[arg(long, value_name = "NAME", default_value = "config")]
    package: String,
    /// Write to this file, once the result is complete
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    flags: EvalFlags,
}

pub fn run(args: Args, reporter: &mut Reporter) -> Outcome {
    if args.to == Target::Go && !go::is_package_name(&args.package) {
        return Err(Failure::Usage(format!("`{}` cannot be the name of a Go package", args.package)));
    }
    if args.to == Target::Java && !java::is_package_name(&args.package) {
        return Err(Failure::Usage(format!("`{}` cannot be the name of a Java package", args.package)));
    }
    let records = describe(args.flags.evaluate(&args.file, reporter)?).map_err(Failure::refusal)?;
    if args.to == Target::Java && !java::fits_a_record(&records[0]) {
        let reason = "the top level has more keys than a Java record can hold; move some into blocks";
        return Err(Failure::Refused(reason.to_owned()));
    }
    output::write_to(args.output.as_deref(), |sink| {
        let code = match args.to {
            Target::JsonSchema => {
                write_json((&json_schema::generate(&records)).into(), true, sink)?;
                "\n".to_owned()
            }
            Target::Python => python::generate(&records),
            Target::Typescript => typescript::generate(&records),
            Target::Go => go::generate(&records, &args.package),
            Target::Rust => rust::generate(&records),
            Target::Csharp => csharp::generate(&records, &args.package),
            Target::Java => java::generate(&records, &args.package),
        };
        sink.write_all(code.as_bytes())
    })
}
