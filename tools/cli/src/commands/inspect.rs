//! `wcl inspect`

use wcl_tooling::{Dump, dump};

use crate::failure::{Failure, Outcome};
use crate::flags::EvalFlags;
use crate::input::Input;
use crate::output;
use crate::report::Reporter;

/// Show a document's syntax tree, resolved form, scopes or dependencies
#[derive(clap::Args)]
#[command(after_help = "Example:\n  wcl inspect --scopes --deps main.wcl\n\nThe layout is for people, and may change.")]
pub struct Args {
    /// The document, or - for standard input
    file: Input,
    /// The syntax tree of this one file
    #[arg(long)]
    ast: bool,
    /// The document after imports, macros, loops and merges, with its values (the default)
    #[arg(long)]
    hir: bool,
    /// Each scope and the names that it defines
    #[arg(long)]
    scopes: bool,
    /// What each binding reads
    #[arg(long)]
    deps: bool,
    #[command(flatten)]
    flags: EvalFlags,
}

pub fn run(args: Args, reporter: &mut Reporter) -> Outcome {
    if args.ast {
        args.file.require_wcl()?;
    }
    let is_default = !(args.ast || args.scopes || args.deps);
    let views = [
        (args.hir || is_default, "resolved document", Dump::Resolved),
        (args.scopes, "scopes", Dump::Scopes),
        (args.deps, "dependencies", Dump::Dependencies),
    ];
    let wanted = views.into_iter().filter(|&(is_wanted, ..)| is_wanted);
    // The tree alone is also there for a file with errors. It is still evaluated, to learn what is secret.
    let document = match wanted.clone().next() {
        Some(_) => args.flags.evaluate(&args.file, reporter)?,
        None => &args.file.evaluate(args.flags.options(reporter)?)?,
    };
    let mut sections = Vec::new();
    for (_, title, view) in args.ast.then_some((true, "syntax tree", Dump::Syntax)).into_iter().chain(wanted) {
        sections.push((title, dump(document, view).map_err(Failure::refusal)?));
    }
    match &sections[..] {
        [(_, only)] => output::print(only),
        _ => output::print(
            sections.iter().map(|(title, text)| format!("# {title}\n{text}")).collect::<Vec<_>>().join("\n"),
        ),
    }
}
