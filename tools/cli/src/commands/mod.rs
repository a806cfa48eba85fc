//! The subcommands. Each is a file with an `Args` and a `run`, and a variant here.

mod completions;
mod convert;
mod diff;
mod doc;
mod edit;
mod eval;
mod explain;
mod fmt;
pub mod help;
mod inputs;
mod inspect;
mod lsp;
mod pkg;
mod query;
mod scaffold;
mod schema;
mod test;
mod validate;

use crate::failure::Outcome;
use crate::report::Reporter;

/// A subcommand. Its help comes from its `Args`.
#[derive(clap::Subcommand)]
pub enum Command {
    Eval(eval::Args),
    Validate(validate::Args),
    Test(test::Args),
    Diff(diff::Args),
    Inputs(inputs::Args),
    Schema(schema::Args),
    Fmt(fmt::Args),
    Set(edit::SetArgs),
    Add(edit::AddArgs),
    Remove(edit::RemoveArgs),
    Query(query::Args),
    Explain(explain::Args),
    Inspect(inspect::Args),
    Convert(convert::Args),
    Doc(doc::Args),
    Pkg(pkg::Args),
    Completions(completions::Args),
    Lsp(lsp::Args),
    Scaffold(scaffold::Args),
    #[command(skip)]
    CodeHelp(help::Args),
}

/// The one subcommand that must start quickly.
#[derive(clap::Subcommand)]
pub enum OnlyEval {
    Eval(eval::Args),
}

impl OnlyEval {
    pub fn run(self, reporter: &mut Reporter) -> Outcome {
        let Self::Eval(args) = self;
        eval::run(args, reporter)
    }
}

impl Command {
    /// Not inlined, so that [`OnlyEval`] does not make all this code resident.
    #[inline(never)]
    pub fn run(self, reporter: &mut Reporter) -> Outcome {
        match self {
            Command::Eval(args) => eval::run(args, reporter),
            Command::Validate(args) => validate::run(args, reporter),
            Command::Test(args) => test::run(args, reporter),
            Command::Diff(args) => diff::run(args, reporter),
            Command::Inputs(args) => inputs::run(args, reporter),
            Command::Schema(args) => schema::run(args, reporter),
            Command::Fmt(args) => fmt::run(args, reporter),
            Command::Set(args) => edit::set(args, reporter),
            Command::Add(args) => edit::add(args, reporter),
            Command::Remove(args) => edit::remove(args, reporter),
            Command::Query(args) => query::run(args, reporter),
            Command::Explain(args) => explain::run(args, reporter),
            Command::Inspect(args) => inspect::run(args, reporter),
            Command::Convert(args) => convert::run(args, reporter),
            Command::Doc(args) => doc::run(args, reporter),
            Command::Pkg(args) => pkg::run(args),
            Command::Completions(args) => completions::run(args),
            Command::Lsp(args) => lsp::run(args),
            Command::Scaffold(args) => scaffold::run(args, reporter),
            Command::CodeHelp(args) => help::run(args),
        }
    }
}
