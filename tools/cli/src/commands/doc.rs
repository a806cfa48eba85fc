//! `wcl doc`

use std::path::{Path, PathBuf};

use wcl::__private::bindings::Entry;
use wcl::__private::tools::{evaluate_for_command, library_name};
use wcl::ParseOptions;
use wcl_tooling::reference;

use crate::failure::Outcome;
use crate::flags::EvalFlags;
use crate::input::Input;
use crate::report::Reporter;
use crate::{files_read, output};

/// Describe a module's inputs, exports, macros and schemas, as Markdown
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wcl doc app.wcl -o README.md")]
pub struct Args {
    /// The module's file, <package/file.wcl>, or - for standard input
    file: Input,
    /// Write to this file
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    flags: EvalFlags,
}

pub fn run(args: Args, reporter: &mut Reporter) -> Outcome {
    args.file.require_wcl()?;
    // Nothing is checked here, so no warning can be an error.
    let mut options = ParseOptions { strict: false, deny: Vec::new(), ..args.flags.options(reporter)? };
    options.__tools.skips_policies = true;
    let name = args.file.name();
    let library = library_name(Path::new(&name)).filter(|path| !args.file.is_stream() && !path.contains(['>', '\n']));
    let document = match library {
        Some(path) => evaluate_for_command(Entry::Text(format!("import <{path}>\n")), options)?,
        None => args.file.evaluate(options)?,
    };
    files_read::add_imports_of(&document);
    // Without its folder, so that the page is the same from any working directory.
    let title = Path::new(library.unwrap_or(&name)).file_name().unwrap_or_default().to_string_lossy();
    let page = reference(&document, &title)?;
    output::write_to(args.output.as_deref(), |sink| sink.write_all(page.as_bytes()))
}
