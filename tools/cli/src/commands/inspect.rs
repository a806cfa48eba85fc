//! `wcl inspect`

use wcl::__private::tools::{Dump, Syntax, dump, format_named};

use crate::failure::{Failure, Outcome};
use crate::flags::EvalFlags;
use crate::input::Input;
use crate::output;
use crate::report::Reporter;
use crate::text_file::TextFile;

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
    let is_default = !(args.ast || args.scopes || args.deps);
    let views = [
        (args.hir || is_default, "resolved document", Dump::Resolved),
        (args.scopes, "scopes", Dump::Scopes),
        (args.deps, "dependencies", Dump::Dependencies),
    ];
    let mut sections = Vec::new();
    if views.iter().any(|&(is_wanted, ..)| is_wanted) {
        let document = args.flags.evaluate(&args.file, reporter)?;
        if args.ast {
            sections.push(("syntax tree", dump(document, Dump::Syntax)?));
        }
        for (_, title, view) in views.into_iter().filter(|&(is_wanted, ..)| is_wanted) {
            sections.push((title, dump(document, view)?));
        }
    } else {
        // The tree alone is also there for a file that does not evaluate.
        let (name, text) = (args.file.name(), TextFile::read(&args.file)?.text);
        format_named(&name, &text).map_err(Failure::refusal)?;
        sections.push(("syntax tree", Syntax::parse(&name, text).outline()));
    }
    match &sections[..] {
        [(_, only)] => output::print(only),
        _ => output::print(
            sections.iter().map(|(title, text)| format!("# {title}\n{text}")).collect::<Vec<_>>().join("\n"),
        ),
    }
}
