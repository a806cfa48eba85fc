//! End-to-end tests of the command, a module for each subcommand.

mod convert;
mod edit;
mod eval;
mod explain;
mod flags;
mod fmt;
mod manual;
mod options;
mod query;
mod scaffold;
mod scaffold_prompts;
mod schema;
mod support;
mod validate;
