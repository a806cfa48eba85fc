//! `wcl scaffold`

use std::path::PathBuf;

use wcl::__private::tools::YamlVersion;
use wcl::ParseOptions;
use wcl_scaffold::{Answers, Error, Given, Plan, Prompter, Template, Terminal};
use wcl_tooling::secrecy_of_entries;

use crate::data::yaml_version;
use crate::failure::{Failure, Outcome};
use crate::input::Input;
use crate::output;
use crate::report::Reporter;

const CHECK_EXAMPLE: &str = "Example:\n  wcl scaffold check service.spud";
const RUN_EXAMPLE: &str = "Example:\n  wcl scaffold run service.spud --out projects --var name=orders";

/// Create a project's folders and files from a Spudlang template
#[derive(clap::Args)]
#[command(after_help = RUN_EXAMPLE)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Report a template's errors, asking nothing
    #[command(after_help = CHECK_EXAMPLE)]
    Check {
        /// The .spud template
        file: PathBuf,
    },
    /// Check a template, ask its questions, and then write the project
    #[command(after_help = RUN_EXAMPLE)]
    Run(RunArgs),
}

#[derive(clap::Args)]
struct RunArgs {
    /// The .spud template
    file: PathBuf,
    /// The folder to write in; nothing in it is overwritten
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,
    /// Answer a question (repeatable)
    #[arg(long, value_name = "NAME=VALUE")]
    var: Vec<String>,
    /// Take answers from the top level of a WCL, JSON, YAML or TOML file (--var wins)
    #[arg(long, value_name = "FILE")]
    answers: Option<Input>,
    /// Read YAML answers as version 1.1 or 1.2, where the two differ
    #[arg(long, value_name = "VERSION", value_parser = yaml_version)]
    yaml: Option<YamlVersion>,
    /// Print the plan; write and run nothing
    #[arg(long)]
    dry_run: bool,
    /// Run the template's commands without asking
    #[arg(long)]
    allow_run: bool,
}

pub fn run(args: Args, reporter: &mut Reporter) -> Outcome {
    match args.action {
        Action::Check { file } => Ok(Template::load(&file).map(drop)?),
        Action::Run(args) => create(&args, reporter),
    }
}

fn create(args: &RunArgs, reporter: &mut Reporter) -> Outcome {
    let template = Template::load(&args.file)?;
    let (answers, secrets) = given_answers(args, reporter)?;
    let mut terminal = Terminal::attached();
    let mut plan =
        template.plan(&args.out, &answers, terminal.as_mut().map(|terminal| terminal as &mut dyn Prompter))?;
    plan.keep_private(&secrets);
    if !args.dry_run {
        if !args.allow_run {
            get_consent(&plan, terminal)?;
        }
        plan.apply()?;
    }
    output::print(plan.to_string())
}

/// The answers, and the texts of those that are secrets.
fn given_answers(args: &RunArgs, reporter: &mut Reporter) -> Outcome<(Answers, Vec<String>)> {
    let (mut answers, mut secrets) = (Answers::new(), Vec::new());
    if let Some(file) = &args.answers {
        let mut options = ParseOptions::default();
        options.__tools.data.yaml = args.yaml;
        let document = file.evaluate(options)?;
        reporter.check(&document.diagnostics)?;
        answers.extend(document.values.iter().map(|(name, value)| (name.clone(), Given::Value(value.clone()))));
        let values = document.values.values().zip(secrecy_of_entries(&document));
        secrets
            .extend(values.filter_map(|(value, secrecy)| Some(value.as_str().filter(|_| secrecy.value)?.to_owned())));
    }
    for assignment in &args.var {
        let Some((name, text)) = assignment.split_once('=') else {
            return Err(Failure::Usage("--var takes NAME=VALUE, as in --var port=8080".to_owned()));
        };
        answers.insert(name.to_owned(), Given::Text(text.to_owned()));
    }
    Ok((answers, secrets))
}

/// Stops unless the plan has no commands, or the user has seen them and agreed.
fn get_consent(plan: &Plan<'_>, terminal: Option<Terminal>) -> Outcome {
    let commands = plan.commands();
    if commands.is_empty() {
        return Ok(());
    }
    let reason = match terminal.map(|mut terminal| terminal.agrees_to(&commands)) {
        Some(Ok(true)) => return Ok(()),
        Some(Ok(false)) => "the commands were declined".to_owned(),
        Some(Err(error)) => format!("the commands were not agreed to: {error}"),
        None => format!("with no terminal to ask on, these commands need --allow-run:\n{}", commands.join("\n")),
    };
    Err(Failure::Refused(format!("nothing was written; {reason}")))
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Diagnostics(diagnostics) => Failure::Diagnostics(diagnostics),
            Error::Usage(message) => Failure::Usage(message),
        }
    }
}
