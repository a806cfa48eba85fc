//! `wcl query`

use std::io::{self, IsTerminal};
use std::path::Path;

use wcl::__private::bindings::{View, to_yaml};
use wcl::__private::tools::project::choose_root;
use wcl::__private::tools::{Code, printable, query_with_warnings, to_wcl_document};
use wcl::{Diagnostic, Document, Map, Value};

use crate::failure::{Failure, Outcome};
use crate::flags::EvalFlags;
use crate::input::{Input, root_for_folder, wcl_files_under};
use crate::report::Reporter;
use crate::{csv, output};

/// Select blocks, rows or values from a document
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wcl query main.wcl 'service | .port > 1024 | .host'")]
pub struct Args {
    /// The document, or - for standard input; with --recursive, a folder
    file: Input,
    /// A selector and its steps, as in the language's query(…)
    pipeline: String,
    /// How the results are printed
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Print only how many results there are
    #[arg(long)]
    count: bool,
    /// Query each .wcl file under the folder, and join the results
    #[arg(short, long)]
    recursive: bool,
    #[command(flatten)]
    flags: EvalFlags,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
    #[value(alias = "yml")]
    Yaml,
    Csv,
    Wcl,
}

pub fn run(args: Args, reporter: &mut Reporter) -> Outcome {
    let results = match (&args.file, args.recursive) {
        (Input::File(folder), true) if folder.is_dir() => query_folder(folder, &args, reporter)?,
        (Input::File(folder), false) if folder.is_dir() => {
            return Err(Failure::Usage(format!("{} is a folder; add --recursive", folder.display())));
        }
        (file, true) => return Err(Failure::Usage(format!("--recursive needs a folder, and {} is none", file.name()))),
        (file, false) => query(args.flags.evaluate(file, reporter)?, &args, reporter)?,
    };
    match args.format {
        _ if args.count => output::print(format!("{}\n", results.len())),
        Format::Text => output::print(lines(&results)),
        Format::Csv => output::print(csv::table(&results)),
        Format::Json => output::print_json(&Value::List(results)),
        Format::Yaml => output::print(to_yaml((&Value::List(results)).into())),
        Format::Wcl => {
            let document = Map::from([("results".to_owned(), results.into())]);
            output::print(to_wcl_document((&document).into()).map_err(|why| Failure::Refused(why.to_string()))?)
        }
    }
}

/// The results, and the query's warnings.
fn ask(document: &Document, args: &Args) -> Outcome<(Vec<Value>, Vec<Diagnostic>)> {
    let (found, warnings) = query_with_warnings(document, &args.pipeline).map_err(|error| match error {
        wcl::Error::Document(errors) => Failure::BadArgument(errors),
        other => other.into(),
    })?;
    Ok((if let Value::List(results) = found { results } else { vec![found] }, warnings))
}

fn query(document: &Document, args: &Args, reporter: &mut Reporter) -> Outcome<Vec<Value>> {
    let (results, mut warnings) = ask(document, args)?;
    args.flags.deny_warnings(&mut warnings);
    reporter.check(&warnings).map(|()| results)
}

/// Whether it says that the query names a kind or ID that the document lacks.
fn is_about_absence(diagnostic: &Diagnostic) -> bool {
    [Code::W011.name(), Code::W012.name()].contains(&diagnostic.code)
}

/// Goes on after a file with errors, so that one run reports them all.
fn query_folder(folder: &Path, args: &Args, reporter: &mut Reporter) -> Outcome<Vec<Value>> {
    let options = args.flags.options(reporter)?;
    let (mut results, mut checked) = (Vec::new(), Ok(()));
    // What the query names need be in only one of the files.
    let (mut absences, mut is_present) = (Vec::<Diagnostic>::new(), false);
    for path in wcl_files_under(folder)? {
        let mut options = options.clone();
        choose_root(&mut options, path.parent().unwrap_or(folder), || root_for_folder(folder));
        let document = Input::File(path).evaluate(options)?;
        checked = checked.and(reporter.check(&document.diagnostics));
        if checked.is_err() {
            continue;
        }
        let (found, diagnostics) = match ask(&document, args) {
            Err(Failure::BadArgument(errors)) if errors.iter().all(is_about_absence) => (Vec::new(), errors),
            answer => answer?,
        };
        let (absent, mut warnings): (Vec<_>, Vec<_>) = diagnostics.into_iter().partition(is_about_absence);
        is_present |= absent.is_empty();
        if !absences.iter().any(Diagnostic::is_error) {
            absences = absent;
        }
        args.flags.deny_warnings(&mut warnings);
        reporter.check(&warnings)?;
        results.extend(found);
    }
    checked?;
    match absences.iter().any(Diagnostic::is_error) {
        _ if is_present => Ok(results),
        true => Err(Failure::BadArgument(absences)),
        false => {
            args.flags.deny_warnings(&mut absences);
            reporter.check(&absences).map(|()| results)
        }
    }
}

/// A result to a line: strings bare, as a script wants them, and the rest as WCL.
fn lines(results: &[Value]) -> String {
    let is_terminal = io::stdout().is_terminal();
    let line = |result: &Value| match result {
        Value::String(text) if is_terminal => printable(text) + "\n",
        Value::String(text) => format!("{text}\n"),
        _ => View::from(result).to_wcl() + "\n",
    };
    results.iter().map(line).collect()
}
