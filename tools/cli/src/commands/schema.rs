//! `wcl schema`

use wcl::__private::bindings::{Code, write_json};
use wcl::__private::tools::{Cause, cause_of};
use wcl::{Diagnostic, Map, ParseOptions};
use wcl_tooling::{Record, describe, stand_ins};

use std::path::PathBuf;

use crate::failure::{Failure, Outcome};
use crate::flags::EvalFlags;
use crate::host_types::{csharp, go, java, json_schema, pydantic, python, rust, typescript};
use crate::input::{Input, expand_wildcards};
use crate::output;
use crate::outside_schema::to_wcl::{self, Source};
use crate::report::Reporter;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Target {
    JsonSchema,
    Python,
    Pydantic,
    Typescript,
    Go,
    Rust,
    Csharp,
    Java,
}

/// Write a document's types for a host's language, or another tool's types as WCL schemas
#[derive(clap::Args)]
#[command(after_help = "Examples:
  wcl schema main.wcl --to typescript -o config.ts
  wcl schema --from crd crds/*.yaml -o types.wcl")]
#[command(group = clap::ArgGroup::new("direction").required(true).args(["to", "from"]))]
pub struct Args {
    /// The document, or the files of --from; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<Input>,
    /// The language to write
    #[arg(long, value_enum, value_name = "TARGET")]
    to: Option<Target>,
    /// Write WCL schemas for files of this kind, in JSON or YAML
    #[arg(long, value_enum, value_name = "SOURCE", conflicts_with = "package")]
    from: Option<Source>,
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
    match (args.from, args.to, &args.files[..]) {
        (Some(source), ..) => from_other_tool(source, &args, reporter),
        (_, Some(target), [file]) => for_host(file, target, &args, reporter),
        _ => Err(Failure::Usage("--to takes one document".to_owned())),
    }
}

fn from_other_tool(source: Source, args: &Args, reporter: &mut Reporter) -> Outcome {
    let options = args.flags.options(reporter)?;
    let module = to_wcl::translate(source, &expand_wildcards(&args.files), &options)?;
    if (options.strict || options.deny.iter().any(|code| code == "all")) && !module.left_open.is_empty() {
        module.left_open.into_iter().for_each(|gap| reporter.fail(Failure::Refused(gap)));
        return Ok(());
    }
    module.left_open.into_iter().for_each(|gap| reporter.warn(gap));
    output::write_to(args.output.as_deref(), |sink| sink.write_all(module.text.as_bytes()))
}

/// Evaluates the document, and once more with stand-ins if all that it lacks is required inputs.
fn records_of(file: &Input, args: &Args, reporter: &mut Reporter) -> Outcome<Vec<Record>> {
    let options = args.flags.options(reporter)?;
    let entry = file.entry(&options)?;
    let document = file.evaluate_entry(entry.clone(), options.clone())?;
    let (missing, others): (Vec<Diagnostic>, Vec<Diagnostic>) =
        document.diagnostics.iter().cloned().partition(|found| cause_of(found) == Some(Cause::MissingInput));
    reporter.check(&others)?;
    if missing.is_empty() {
        return describe(&document, &Map::new()).map_err(Failure::refusal);
    }
    let given = stand_ins(&document).map_err(Failure::refusal)?;
    let is_strict = options.strict;
    // No rule about the values is meant for stand-ins.
    let mut options = ParseOptions { strict: false, deny: Vec::new(), ..options };
    options.__tools.skips_policies = true;
    given.iter().for_each(|(name, value)| options.set_variable(name.clone(), value.clone()));
    let document = file.evaluate_entry(entry, options)?;
    if let Some(failure) = document.errors().into_iter().find(|found| !is_broken_rule(found)) {
        let names = given.keys().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
        let gap = format!(
            "{}:{} does not evaluate without a real value, so some types are open or missing; give {names} with --var",
            failure.file, failure.line
        );
        if is_strict {
            return Err(Failure::Refused(gap));
        }
        reporter.warn(gap);
    }
    describe(&document, &given).map_err(Failure::refusal)
}

/// Whether an error comes from a check of values that did evaluate.
fn is_broken_rule(error: &Diagnostic) -> bool {
    const LAST_EVALUATING_PHASE: u8 = 9;
    Code::ALL.iter().any(|code| code.name() == error.code && code.phase() > LAST_EVALUATING_PHASE)
}

fn for_host(file: &Input, target: Target, args: &Args, reporter: &mut Reporter) -> Outcome {
    if target == Target::Go && !go::is_package_name(&args.package) {
        return Err(Failure::Usage(format!("`{}` cannot be the name of a Go package", args.package)));
    }
    if target == Target::Java && !java::is_package_name(&args.package) {
        return Err(Failure::Usage(format!("`{}` cannot be the name of a Java package", args.package)));
    }
    let records = records_of(file, args, reporter)?;
    if target == Target::Java && !java::fits_a_record(&records[0]) {
        let reason = "the top level has more keys than a Java record can hold; move some into blocks";
        return Err(Failure::Refused(reason.to_owned()));
    }
    output::write_to(args.output.as_deref(), |sink| {
        let code = match target {
            Target::JsonSchema => {
                write_json((&json_schema::generate(&records)).into(), true, sink)?;
                "\n".to_owned()
            }
            Target::Python => python::generate(&records),
            Target::Pydantic => pydantic::generate(&records),
            Target::Typescript => typescript::generate(&records),
            Target::Go => go::generate(&records, &args.package),
            Target::Rust => rust::generate(&records),
            Target::Csharp => csharp::generate(&records, &args.package),
            Target::Java => java::generate(&records, &args.package),
        };
        sink.write_all(code.as_bytes())
    })
}
