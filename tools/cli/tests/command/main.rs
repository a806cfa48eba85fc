//! End-to-end tests of the command, a module for each subcommand.

mod canary;
#[cfg(unix)]
mod codes;
mod convert;
mod data_files;
mod diff;
mod edit;
mod eval;
mod explain;
mod expression;
mod files;
mod flags;
mod fmt;
mod formats;
mod help;
mod inputs;
mod interruptions;
mod manual;
mod modes;
mod options;
mod out_dir;
mod outside_schema;
mod packages;
mod policies;
mod query;
mod scaffold;
mod scaffold_prompts;
mod schema;
mod secrets;
mod secrets_in_editors;
mod slips;
mod stale;
mod support;
mod validate;
mod variables;
mod watch;
